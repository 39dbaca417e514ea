"""Estimates for fluids with no measurement, and uncertainties measured on the fluids that have some."""

from functools import cache

import numpy as np
import pandas as pd
from CoolProp import CoolProp as CP

from tests.support import ROOT, external, fluid_document

from . import molecules
from .kirkwood_fits import deviations, dilute_gas, fitted, liquid, model
from .measurements import WEIGHTS, measurements

DERIVED = ("HeavyWater", "OrthoHydrogen", "Deuterium", "OrthoDeuterium", "ParaDeuterium")
HYDROGEN_BONDED = ("Ammonia", "Ethanol", "Methanol", "PropyleneGlycol")


def rms(values):
    return float(np.sqrt(np.mean(np.square(values))))


@cache
def fluids():
    """Return the pure fluids that have a known dipole moment and no published or derived model."""

    def has_own_model(name):
        path = ROOT / "fluids" / f"{name}.json"
        return name in DERIVED or (path.exists() and "kirkwood-frohlich" not in fluid_document(name).get("models", ""))

    pure = [name for name, cas in molecules.table().CAS.items() if "PPF" not in cas.upper()]
    return [name for name in pure if not has_own_model(name) and molecules.dipole(name)]


def family(fluid):
    counts = molecules.atoms(fluid)
    if counts["Si"]:
        return "siloxanes"
    if not model(dilute_gas(fluid)).is_polar:
        return "nonpolar and weakly polar fluids"
    if fluid in HYDROGEN_BONDED:
        return "hydrogen-bonded fluids"
    return "polar halocarbons" if counts["C"] and counts["F"] + counts["Cl"] + counts["I"] else "other polar fluids"


@cache
def relatives(name):
    return [
        fluid for fluid in fluids() if family(fluid) == name and len(measurements(fluid).query("phase == 'liquid'"))
    ]


@cache
def _leading_term(fluid):
    term = "g0" if model(dilute_gas(fluid)).is_polar else "a1"
    return term, fitted(dilute_gas(fluid), (term,), liquid(fluid))[term]


def estimate(fluid):
    """Take the leading dense-fluid term as the median of the other fluids of the family."""
    term = "g0" if model(dilute_gas(fluid)).is_polar else "a1"
    values = [
        value
        for other in relatives(family(fluid))
        if other != fluid
        for own, value in [_leading_term(other)]
        if own == term
    ]
    return dilute_gas(fluid, use_gas_points=False) | {term: round(float(np.median(values)), 5)}


@cache
def estimate_error(name):
    """Return the recipe's RMS error in a liquid's ε − 1, each relative being estimated without its own data."""
    return rms([rms(deviations(estimate(fluid), liquid(fluid))) for fluid in relatives(name)])


def _dipolar_share(coefficients):
    own = model(coefficients)
    return own.dipolar / (own.dipolar + 298.15 * own.induced)


@cache
def _gas_errors():
    """Return the recipe's error against the handbook's gases, and that of a dipole term with one source."""
    errors = []
    for row in external("gases_293K").drop_duplicates("components").itertuples():
        if row.components in fluids() and row.components != "R14":
            rho = CP.PropsSI("Dmolar", "T", row.T_K, "P", row.p_Pa, row.components)
            point = pd.DataFrame({"T": [row.T_K], "rho": [rho], "epsilon": [row.epsilon]})
            errors.append(deviations(dilute_gas(row.components, use_gas_points=False), point)[0])
    measured = [f for f in fluids() if len(measurements(f).query("phase == 'gas' and kind != 'virial'"))]
    return rms(errors), rms([(dilute_gas(f, False)["mu"] / dilute_gas(f)["mu"]) ** 2 - 1 for f in measured])


def gas_uncertainty(fluid):
    recipe, lone_dipole = _gas_errors()
    if (measurements(fluid).kind == "virial").any():
        gas = measurements(fluid).query("phase == 'gas'")
        return max(WEIGHTS["virial"], 2 * rms(deviations(dilute_gas(fluid), gas)))
    if (measurements(fluid).phase == "gas").any():
        return recipe
    listed = molecules.table().loc[fluid, list(molecules.DIPOLE_SOURCES)].astype(float)
    listed = listed[listed > 0]
    dipole = 2 * listed.std() / listed.mean() if len(listed) > 1 else lone_dipole
    # An electronic polarizability misses the vibrations, as the nonpolar liquids' own values show.
    share = _dipolar_share(dilute_gas(fluid))
    return float(
        np.hypot(recipe, np.hypot(share * dipole, (1 - share) * estimate_error("nonpolar and weakly polar fluids")))
    )
