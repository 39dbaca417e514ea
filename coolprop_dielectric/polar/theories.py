"""Valiskó & Boda's theories of the polarizable dipolar hard-sphere fluid, with their equation numbers."""

from __future__ import annotations

from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from .._base.arrays import Array, FloatOrArray, blank_like
from .._base.checks import not_negative, require, result
from .._base.errors import suggestion
from .._base.labels import same_labels
from ..models.kirkwood_frohlich import frohlich_susceptibility
from ..models.polarization import susceptibility
from . import renormalisation

Theory = Literal["DHS1", "DHS2", "KF1", "KF2", "ONS", "MOL1", "MOL2", "Debye"]
THEORIES: tuple[Theory, ...] = get_args(Theory)
"""The names that `theory` takes; `reduced_permittivity` describes them."""

# The triple integral I as a polynomial in the reduced density (Eq. 16).
_INTEGRAL = (18.6426, -0.0352, 2.2950, 2.9831, -0.0665, 2.3666)


@same_labels
def reduced_permittivity(
    theory: Theory,
    *,
    dipole: ArrayLike,
    polarizability: ArrayLike = 0.0,
    density: ArrayLike = 0.8,
    effective_dipole: ArrayLike | None = None,
) -> FloatOrArray:
    """Return ε of a fluid of polarizable dipolar hard spheres of diameter σ.

    Args:
        theory: "DHS1" and "DHS2" ignore the polarizability, "ONS", "KF1" and "KF2" treat it as a continuum, and "MOL1"
            and "MOL2" by renormalising the dipole. "Debye" holds for gases only.
        dipole: The reduced permanent dipole moment, µ/√(kTσ³).
        polarizability: The reduced polarizability, α/σ³.
        density: The reduced density, ρσ³.
        effective_dipole: A reduced moment for MOL1 and MOL2, in place of the one that `effective_dipole` calculates.

    Returns:
        ε.

    Raises:
        ValueError: If any element is impossible, or the theory has no solution there.

    Source:
        Valiskó & Boda, "Relative Permittivity of Polar Liquids" (2005), Eqs. 2 (Debye), 3 (ONS), 15 to 20 (DHS and KF)
        and 25 to 28 (MOL).

    >>> round(reduced_permittivity("KF2", dipole=0.7222, polarizability=0.0774), 1)  # methyl sulfide
    7.4
    """
    name = next((known for known in THEORIES if known.lower() == str(theory).lower()), None)
    if name is None:
        raise ValueError(f"unknown theory {theory!r}.{suggestion(str(theory), THEORIES)} Use one of {THEORIES}")
    mu, alpha, rho = renormalisation.reduced_inputs(dipole, polarizability, density)
    integral: Any = np.polynomial.polynomial.polyval(rho, _INTEGRAL)
    y, induced = 4 * np.pi / 9 * rho * mu**2, 4 * np.pi / 3 * rho * alpha
    if name.startswith("MOL"):
        if effective_dipole is None:
            effective_dipole = renormalisation.effective_dipole(dipole=mu, polarizability=alpha, density=rho)
        # The permanent dipole still lends its shape and its missing values.
        m = blank_like(not_negative("effective_dipole", effective_dipole, "it"), mu)
        z = m**2 / 3 + alpha
        a, b = 4 * np.pi / 3 * z * rho, 4 * np.pi / 3 * integral * (z**3 - alpha**3) * rho**3  # Eqs. 25 and 26
        chi = susceptibility(a + b) if name == "MOL1" else 3 * (a + a**2 + b - a**3)  # Eqs. 27 and 28
    elif name == "Debye":
        require("induced + y", induced + y, induced + y >= 1, "Debye's equation has no solution; it is for gases")
        chi = 3 * (induced + y) / (1 - induced - y)  # Eq. 2
    else:
        chi = _continuum(name, 0 * induced if name.startswith("DHS") else induced, y, 9 * integral / (16 * np.pi**2))
    require("epsilon", 1 + chi, chi < 0, f"the series of {name} fails for so strong a dipole")
    return result(1 + chi)


def _continuum(name: str, induced: Array, y: Array, correlation: Array) -> Array:
    """DHS1 and DHS2 are KF1 and KF2 with ε∞ = 1."""
    if name == "ONS":
        return frohlich_susceptibility(induced, y)  # Eq. 3
    if name.endswith("1"):
        # Eqs. 17 and 19 print g with y; Eq. 15 and the paper's Table 2 have y².
        return frohlich_susceptibility(induced, y * (1 + correlation * y**2))
    high = (1 + 2 * induced) / (1 - induced)  # Eq. 4
    lead, inner = high * (high + 2) ** 2 / (2 * high + 1), ((high + 2) / (2 * high + 1)) ** 2
    return high - 1 + lead * y * (1 + inner * y + (correlation - (2 * high - 1) * inner**2) * y**2)  # Eq. 20
