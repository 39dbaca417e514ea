"""Fit the density of superfluid helium at its vapour pressure: python -m docs.fitting.superfluid

It prints the constant that eos/superfluid.py holds, from Donnelly & Barenghi's recommended values.
"""

import numpy as np
from numpy.polynomial import polynomial

from coolprop_dielectric.eos.superfluid import T_LAMBDA
from tests.support import data_option, external

DEGREE = 7


def measured():
    rows = external("helium4_saturated_liquid").dropna(subset="rho_mol_m3")
    return rows[rows.T_K < T_LAMBDA]


def coefficients():
    """The density has a cusp at the lambda point, which the root of the distance from it takes out."""
    rows = measured()
    return [float(f"{c:.8g}") for c in polynomial.polyfit(np.sqrt(T_LAMBDA - rows.T_K), rows.rho_mol_m3, DEGREE)]


if __name__ == "__main__":
    with data_option():
        rows = measured()
        worst = np.abs(polynomial.polyval(np.sqrt(T_LAMBDA - rows.T_K), coefficients()) / rows.rho_mol_m3 - 1).max()
        print(f"_DENSITY = {tuple(coefficients())}\nThe {len(rows)} values are met within {worst:.1g}.")
