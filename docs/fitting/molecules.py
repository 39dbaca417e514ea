"""The dilute gas's constants, dipole moment and molar polarizability, from molecular data."""

import re
from collections import Counter
from functools import cache
from typing import NamedTuple

import numpy as np
from CoolProp import CoolProp as CP

from coolprop_dielectric.models.polarization import CM3, clausius_mossotti, polarizability_term
from tests.support import external, reference

# In order of trust for a gas-phase value. A zero in the first often means that it is unknown.
DIPOLE_SOURCES = {
    "mu_D_pychemqt": "pychemqt",
    "mu_D_cccbdb": "NIST CCCBDB",
    "mu_D_chemsep": "ChemSep",
    "mu_D_muller": "Muller's table in chemicals",
    "mu_D_poling": "Poling et al.",
}
# The compilations list a dipole, or none, for these, although a centre of symmetry forbids one.
CENTROSYMMETRIC = ("CycloHexane", "R1132(E)", "R1336mzz(E)")
# The listed refractive indices are far from what the polarizability and the liquid's permittivity allow.
BAD_INDEX = ("1-Butene", "CarbonylSulfide")
# CCCBDB's value is 11 % below those of both isomers.
BAD_POLARIZABILITY = ("Isopentane",)
ATOMS = ("C", "H", "F", "Cl", "O", "Si", "I", "=")


class Constant(NamedTuple):
    value: float
    source: str


@cache
def table():
    return external("molecular_data").set_index("fluid")


def atoms(fluid):
    """Count the atoms, and under "=" the rings and multiple bonds."""
    formula = {"R1224YDZ": "C3HClF4"}.get(fluid) or re.sub(
        r"[_{}]| .*", "", CP.get_fluid_param_string(fluid, "formula")
    )
    counts = Counter()
    for element, number in re.findall(r"([A-Z][a-z]?)(\d*)", formula):
        counts[element] += int(number or 1)
    counts["="] = counts["C"] + counts["Si"] + 1 - sum(counts[x] for x in ("H", "F", "Cl", "I")) / 2
    return counts


def dipole(fluid):
    """Return the dipole moment in debyes, or None if no source has it."""
    if fluid in CENTROSYMMETRIC:
        return Constant(0.0, "symmetry")
    row, counts = table().loc[fluid], atoms(fluid)
    for column, source in DIPOLE_SOURCES.items():
        # A hydrocarbon's or a perfluorocarbon's zero is believable even in pychemqt.
        believable = column != "mu_D_pychemqt" or not (counts["H"] and counts["F"] + counts["Cl"] + counts["O"])
        if row[column] > 0 or (row[column] == 0 and believable):
            return Constant(round(float(row[column]), 4), source)
    found = reference("found_dipoles").query("fluid == @fluid")
    if given := next(
        reference("published_constants")
        .query("fluid == @fluid and quantity.str.startswith('gas dipole')")
        .itertuples(),
        None,
    ):
        return Constant(given.value, given.source)
    return Constant(float(found.mu_D.iloc[0]), found.source.iloc[0]) if len(found) else None


def _measured_electronic(fluid):
    listed = reference("cccbdb_polarizabilities").set_index("fluid").polarizability_A3
    if fluid in listed and fluid not in BAD_POLARIZABILITY:
        return Constant(polarizability_term(listed[fluid] * 1e-30) / CM3, "NIST CCCBDB")
    index, T = table().loc[fluid, ["nD_crc", "nD_T_K_crc"]]
    if index > 1 and fluid not in BAD_INDEX:
        rho = CP.PropsSI("Dmolar", "T", max(T, CP.PropsSI("Tmin", fluid)), "Q", 0, fluid)
        return Constant(clausius_mossotti(index**2 - 1) / rho / CM3, "the CRC Handbook's refractive index")
    return None


@cache
def _increments():
    """Fit additive atomic increments to the carbon compounds that have a measured value."""
    known = [
        f for f in table().index if "PPF" not in table().CAS[f].upper() and _additive(f) and _measured_electronic(f)
    ]
    design = np.array([[atoms(fluid)[atom] for atom in ATOMS] for fluid in known], dtype=float)
    values = np.array([_measured_electronic(fluid).value for fluid in known])
    return np.linalg.lstsq(design / values[:, None], np.ones(len(known)))[0]


def _additive(fluid):
    return atoms(fluid)["C"] > 0 and set(+atoms(fluid)) <= set(ATOMS) and not fluid.startswith("Carbon")


def electronic(fluid):
    """Return the electronic part of Aε in cm³/mol."""
    if found := _measured_electronic(fluid):
        return found
    return Constant(float(_increments() @ [atoms(fluid)[atom] for atom in ATOMS]), "atomic increments")


@cache
def _vibration_of_a_fluorine_bond():
    """The gap between CF4's static and electronic polarizability, from the CRC Handbook's gas value."""
    gas = external("gases_293K").set_index("components").loc["R14"]
    static = clausius_mossotti(gas.epsilon - 1) / CP.PropsSI("Dmolar", "T", gas.T_K, "P", gas.p_Pa, "R14") / CM3
    return (static - electronic("R14").value) / 4


def polarizability(fluid):
    """Return the static Aε in cm³/mol. Of all bonds, C–F's vibrations add the most, and only they are counted."""
    value, source = electronic(fluid)
    bonds = atoms(fluid)["F"] if atoms(fluid)["C"] else 0
    value += bonds * _vibration_of_a_fluorine_bond()
    return Constant(round(float(value), 3), source + " and the C-F bonds' vibration" * bool(bonds))
