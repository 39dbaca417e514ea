"""Write the salts' files, and sea water's: python -m docs.fitting.salts

Zuber's α is as published. The apparent volumes are fitted to Laliberté's densities or CoolProp's, the osmotic
coefficients to CoolProp's freezing points, and the uncertainties to `brines.csv`.
"""

from functools import cache
from pathlib import Path

import chemicals
import numpy as np
import pandas as pd
from CoolProp import CoolProp as CP

from coolprop_dielectric import PropsSI
from coolprop_dielectric.catalogue.compound import rounded
from coolprop_dielectric.eos.freezing import ICE_ENTHALPY
from coolprop_dielectric.models.liquid import T_MIXED
from coolprop_dielectric.models.polarization import CM3, GAS_CONSTANT
from coolprop_dielectric.models.salt import WATER_MOLALITY
from tests.support import data_option, external, reference

from .files import write
from .uncertainties import rounded_up

ZUBER = {"citation": "Zuber et al., Fluid Phase Equilib. 376:116 (2014), by way of pyEQL"}
# Each salt's ions, its full name, and the highest molality for its model: about saturation at most.
SALTS = {
    "NaCl": (("Na", "Cl"), "Sodium chloride", 6.2),
    "KCl": (("K", "Cl"), "Potassium chloride", 4.8),
    "LiCl": (("Li", "Cl"), "Lithium chloride", 5.0),
    "CsCl": (("Cs", "Cl"), "Cesium chloride", 3.0),
    "NaBr": (("Na", "Br"), "Sodium bromide", 5.0),
    "KBr": (("K", "Br"), "Potassium bromide", 5.0),
    "LiBr": (("Li", "Br"), "Lithium bromide", 5.0),
    "NaI": (("Na", "I"), "Sodium iodide", 5.0),
    "KI": (("K", "I"), "Potassium iodide", 5.0),
    "NaNO3": (("Na", "NO3"), "Sodium nitrate", 5.0),
    "CaCl2": (("Ca", "Cl", "Cl"), "Calcium chloride", 3.9),
    "MgCl2": (("Mg", "Cl", "Cl"), "Magnesium chloride", 4.6),
    "Li2SO4": (("Li", "Li", "SO4"), "Lithium sulfate", 2.1),
    "Na2SO4": (("Na", "Na", "SO4"), "Sodium sulfate", 1.5),
}
SEA_SALT = "SeaSalt"
# The mean molar mass of sea salt's ions, kg/mol: TEOS-10, after Millero et al., Deep-Sea Res. I 55:50 (2008).
SEA_SALT_MASS = 0.0314038218
# The mean of Zuber's α over those ions, and the most moles of them in a kilogram of water.
SEA_SALT_ALPHA, SEA_SALT_MOLALITY = 5.17, 4.3
SEA_WATER_SALINITY = 0.035
# CoolProp's brines. The first of each is by mass and starts at pure water.
BRINES = {
    "NaCl": ("MNA", "MNA2", "VNA"),
    "CaCl2": ("MCA", "MCA2", "VCA"),
    "MgCl2": ("MMG", "MMG2", "VMG"),
    "LiCl": ("MLI",),
    "LiBr": ("LiBr",),
    SEA_SALT: ("MITSW",),
}
# The volume of Cs+ less that of K+, cm³/mol: Durchschlag & Zipper, Prog. Colloid Polym. Sci. 94:20, as in pyEQL.
CAESIUM_OVER_POTASSIUM = 17.5 - 5.2
# ε's relative uncertainty over the square root of its relative fall, where few measurements or none are at hand: for
# two ions, and for three. They are those of the worst measured salts.
UNTESTED = {2: 0.1, 3: 0.15}
FLOOR = 0.025
T_MIN, T_MAX = 238.0, 423.15


def molar_mass(name):
    if name == SEA_SALT:
        return SEA_SALT_MASS
    return chemicals.molecular_weight(chemicals.simple_formula_parser(name)) / 1000


def ions(name):
    return 1 if name == SEA_SALT else len(SALTS[name][0])


def alpha(name):
    if name == SEA_SALT:
        return SEA_SALT_ALPHA
    table = reference("zuber_coefficients")
    by_ion = dict(zip(table.ion.str.partition("[")[0], table.alpha, strict=True))
    return round(sum(by_ion[ion] for ion in SALTS[name][0]), 2)


def highest_molality(name):
    return SEA_SALT_MOLALITY if name == SEA_SALT else SALTS[name][2]


@cache
def _laliberte():
    path = Path(chemicals.__file__).with_name("Electrolytes") / "Laliberte2009.tsv"
    return pd.read_csv(path, sep="\t", index_col="Formula")


def _apparent_volume(name, T, w):
    """Return it in m³/mol, at the salt's mass fraction w."""
    if name in _laliberte().index:
        row, celsius = _laliberte().loc[name], T - 273.15
        density = (row.c0 * w + row.c1) * np.exp(1e-6 * (celsius + row.c4) ** 2) / (w + row.c2 + row.c3 * celsius)
        return molar_mass(name) / density
    brine = BRINES[name][0]
    solution, water = (
        np.array(
            [
                CP.PropsSI("D", "T", kelvin, "P", 1e6, f"INCOMP::{brine}[{x:.8f}]")
                for kelvin, x in zip(T, each, strict=True)
            ]
        )
        for each in (w, 0 * w)
    )
    return molar_mass(name) * (1 / solution - (1 - w) / water) / w


def volume(name):
    """Return the coefficients, weighted by the salt's share of the solution's volume."""
    if name == "CsCl":
        first, *others = volume("KCl")
        return rounded([first + CAESIUM_OVER_POTASSIUM, *others], 5)
    hottest = min(_laliberte()["Max T"].get(name, 100.0), 100.0) + 273.15
    grid = np.meshgrid(np.linspace(275.0, hottest, 12), np.linspace(0.1, 0.99, 12) * highest_molality(name))
    T, molality = (axis.ravel() for axis in grid)
    w = molality * molar_mass(name) / (1 + molality * molar_mass(name))
    design = np.array([np.ones_like(T), T - T_MIXED, (T - T_MIXED) ** 2, np.sqrt(ions(name) * molality)]).T
    volumes = _apparent_volume(name, T, w) / CM3
    return rounded(np.linalg.lstsq(design * molality[:, None], volumes * molality, rcond=None)[0], 5)


def osmotic(name):
    """A salt for which CoolProp has no freezing points takes those of NaCl, ion for ion."""
    if name not in ("NaCl", "CaCl2", "MgCl2", "LiCl"):
        return osmotic("NaCl")
    molality = np.linspace(0.3, 1.0, 15) * min(highest_molality(name), 5.0 if ions(name) == 2 else 2.7)
    w = molality * molar_mass(name) / (1 + molality * molar_mass(name))
    T = np.array([CP.PropsSI("T_freeze", "T", 290, "P", 1e5, f"INCOMP::{BRINES[name][0]}[{x:.8f}]") for x in w])
    coefficient = ICE_ENTHALPY / GAS_CONSTANT * (1 / T - 1 / 273.15) * WATER_MOLALITY / (ions(name) * molality)
    return rounded(np.polynomial.polynomial.polyfit(ions(name) * molality, coefficient, 1), 4)


def measured(name):
    """Return the rows that the model is to hold for."""
    rows = external("brines").dropna(subset="molality_mol_kg")
    return rows[(rows.salt == name) & (rows.molality_mol_kg <= highest_molality(name))]


def uncertainty(name):
    """Return the RMS miss over the square root of the fall in ε."""
    rows = measured("NaCl" if name == SEA_SALT else name)
    if len(rows) < 5:
        return {"relative": UNTESTED[ions(name)], "basis": "Judged from the other salts."}
    salt, molality = rows.salt.iloc[0], rows.molality_mol_kg
    decrement = alpha(salt) * molality / (WATER_MOLALITY + ions(salt) * molality)
    water = PropsSI("epsilon", "T", 298.15, "P", 1e5, "Water")
    miss, fall = water / (1 + decrement) / rows.epsilon - 1, decrement / (1 + decrement)
    relative = np.sqrt((miss**2).sum() / fall.sum()) * (2 if name == SEA_SALT else 1.25)
    basis = "Twice NaCl's." if name == SEA_SALT else f"A quarter more than the miss of {len(rows)} points at 25 °C."
    return {"relative": rounded_up(max(relative, FLOOR)), "basis": basis}


def _tested(name):
    if name == SEA_SALT:
        return [{"T_min_K": 271.15, "T_max_K": 313.15, "molality_max": 1.4}]
    if ions(name) > 2 and not len(measured(name)):
        return []
    boxes = [{"T_min_K": 273.15, "T_max_K": 313.15, "molality_max": 1.0}]
    return boxes + [{"T_min_K": 293.15, "T_max_K": 303.15, "molality_max": 5.2}] * (name == "NaCl")


def document(name):
    density = "Laliberté's, as in the chemicals package" if name in _laliberte().index else "CoolProp's"
    model = {
        "kind": "zuber",
        "quality": "reference",
        "coefficients": {"ions": ions(name), "alpha": alpha(name), "volume": volume(name), "osmotic": osmotic(name)},
        "units": {"volume": "cm3/mol"},
        "source": ZUBER,
        "range": {"T_min_K": T_MIN, "T_max_K": T_MAX, "molality_max": highest_molality(name), "tested": _tested(name)},
        "uncertainty": uncertainty(name),
        "note": "The volume is KCl's, with the ions' difference." if name == "CsCl" else f"The density is {density}.",
    }
    return {
        "format_version": 4,
        "name": name,
        **({} if name == SEA_SALT else {"cas": chemicals.CAS_from_any(SALTS[name][1]), "aliases": [SALTS[name][1]]}),
        "molar_mass": {"value": round(molar_mass(name), 10), "unit": "kg/mol"},
        "models": {"zuber": model},
    }


def sea_water():
    moles = np.array([(1 - SEA_WATER_SALINITY) / CP.PropsSI("M", "Water"), SEA_WATER_SALINITY / SEA_SALT_MASS])
    fractions = dict(zip(("Water", SEA_SALT), rounded(moles / moles.sum(), 10), strict=True))
    blend = {"mole_fractions": fractions, "source": {"citation": "A salinity of 35 g/kg, with TEOS-10's sea salt"}}
    return {"format_version": 4, "name": "SeaWater", "blend": blend}


def pair(name):
    states = {brine: CP.AbstractState("INCOMP", brine) for brine in BRINES[name]}
    liquids = {
        brine: {"lowest": state.keyed_output(CP.ifraction_min), "highest": state.keyed_output(CP.ifraction_max)}
        for brine, state in states.items()
    }
    source = {"citation": "The ranges of CoolProp's incompressible solutions"}
    return {"format_version": 4, "pair": [name, "Water"], "incompressible": {"liquids": liquids, "source": source}}


def documents():
    return [*map(document, (*SALTS, SEA_SALT)), sea_water(), *map(pair, BRINES)]


if __name__ == "__main__":
    with data_option():
        for each in documents():
            write(each)
