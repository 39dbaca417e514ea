"""Fit the Kirkwood–Fröhlich model's dense-fluid terms, with no more of them than cross-validation supports."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd
from CoolProp import CoolProp as CP
from scipy.optimize import brentq, least_squares

from coolprop_dielectric.models import KirkwoodFrohlich
from coolprop_dielectric.models.polarization import DEBYE, dipole_term, susceptibility

from . import molecules
from .measurements import WEIGHTS, apparent_dipole_curve, density, measurements, published

POLAR_TERMS = [("g0",), ("g0", "g1"), ("g0", "g2"), ("g0", "g1", "g2")]
NONPOLAR_TERMS = [("a1",), ("a1", "g0")]
# A further term must cut the cross-validated error to this share, and the error must exceed the data's own.
WORTH_A_TERM = 0.7
# These have an apparent dipole moment in the liquid, and no measurements on more than one isotherm.
APPARENT = ("R123", "R134a", "R152A")
# Offsets of 1 % between their isotherms hide from cross-validation that fewer terms miss the slopes in p by 15 to 30 %.
CHOSEN_TERMS = dict.fromkeys(("Toluene", "HFE143m"), POLAR_TERMS[-1:])
# Its measured ε rises with T although the liquid expands. The fit may follow that, but only as far as the data go.
MEASURED_TO_RISE = ("DimethylCarbonate",)


class Result(NamedTuple):
    coefficients: dict
    terms: tuple
    # Relative deviations in ε − 1 of each liquid point when its group was left out; None if there is one only.
    held_out: np.ndarray | None
    # The terms that were held at a bound, and their values.
    bound: dict


def limits(fluid):
    low = CP.PropsSI("Tmin", fluid)
    densest = max([CP.PropsSI("Dmolar", "T", low, "Q", 0, fluid), *measurements(fluid).rho])
    top = 10 ** (math.floor(math.log10(densest)) - 2)
    hottest = math.ceil(measurements(fluid)["T"].max()) if fluid in MEASURED_TO_RISE else 700
    return {
        "T_min_K": round(min([low, *(T for T in measurements(fluid)["T"] if T < low - 3)]), 4),
        "T_max_K": min(CP.PropsSI("Tmax", fluid), float(hottest)),
        "rho_max_mol_m3": math.ceil(1.05 * densest / top) * top,
    }


def model(coefficients):
    return KirkwoodFrohlich({"coefficients": coefficients})


def deviations(coefficients, data):
    chi = susceptibility(model(coefficients).polarization(data["T"].to_numpy(), data.rho.to_numpy()))
    return chi / (data.epsilon.to_numpy() - 1) - 1


@np.errstate(all="ignore")
def fitted(start, terms, data, weights=None):
    weights = data.kind.map(WEIGHTS).to_numpy() if weights is None else weights

    def misfit(values):
        return deviations(start | dict(zip(terms, values, strict=True)), data) / weights

    # The soft loss keeps a handbook's stray values from pulling against good measurements.
    found = least_squares(
        misfit, [start[term] for term in terms], x_scale="jac", loss="soft_l1", xtol=1e-12, ftol=1e-12
    )
    assert found.success
    return start | {term: round(float(value), 5) for term, value in zip(terms, found.x, strict=True)}


@cache
def dilute_gas(fluid, use_gas_points=True):
    """Return the coefficients with no dense-fluid terms. Measurements on the gas overrule a listed dipole moment."""
    coefficients = {
        "A": molecules.polarizability(fluid).value,
        "mu": molecules.dipole(fluid).value,
        **dict.fromkeys(("a1", "g0", "g1", "g2"), 0.0),
        "T_c": round(CP.PropsSI("Tcrit", fluid), 3),
        "rho_c": round(CP.PropsSI("rhomolar_reducing", fluid), 3),
    }
    gas = measurements(fluid).query("phase == 'gas'")
    if not (use_gas_points and len(gas)):
        return coefficients
    if (gas.kind == "virial").all():
        return fitted(coefficients, ("A",), gas)
    # Their uncertainty is the same in ε at every point.
    return fitted(coefficients, ("mu",), gas, 1 / (gas.epsilon.to_numpy() - 1))


def from_apparent_dipole(fluid):
    """Return the saturated liquid of the one-term model that has the published apparent dipole moment."""
    T = np.linspace(200, 300, 5)
    rho = np.array([density(fluid, each, np.nan, "liquid") for each in T])

    def polarization(g0):
        return model(dilute_gas(fluid) | {"g0": g0}).polarization(T, rho)

    slope = dipole_term(published(fluid, "apparent liquid dipole").value * DEBYE)
    g0 = brentq(lambda g0: np.polyfit(1 / T, polarization(g0) / rho, 1)[0] - slope, -1, 1)
    return pd.DataFrame({"T": T, "rho": rho, "epsilon": 1 + susceptibility(polarization(g0))})


@cache
def liquid(fluid):
    data = measurements(fluid).query("phase == 'liquid'")
    if fluid in APPARENT:
        curve = apparent_dipole_curve(fluid, data if len(data) else from_apparent_dipole(fluid))
        data = pd.concat([data, curve], ignore_index=True) if len(data) else curve.assign(kind="slope alone")
    return data.sort_values("T", kind="stable")


def groups_of(data):
    """Number the groups that are left out in turn: isotherms, or pressures if one isotherm has all the high ones."""
    groups = np.cumsum(np.diff(data["T"], prepend=0) > 2.0)
    compressed = (data.p > 2e7).to_numpy()
    if len(set(groups[compressed])) == 1:
        groups[compressed] = groups.max() + 1 + np.unique(data.p[compressed], return_inverse=True)[1]
    return groups


def rises(fluid, coefficients):
    """Mixing takes a fluid to any reduced density that a liquid has, at temperatures below its own range too."""
    span = limits(fluid)
    T = np.linspace(min(90.0, span["T_min_K"]), span["T_max_K"], 30)[:, None]
    rho = np.linspace(0, max(span["rho_max_mol_m3"], 3.4 * coefficients["rho_c"]), 80)
    return (np.diff(model(coefficients).polarization(T, rho)) > 0).all()


def least_g1(fluid):
    """Below this ε rises with T at constant density, first where hot and dense: g/T falls while 1/T + δ g1/Tc > 0."""
    span, start = limits(fluid), dilute_gas(fluid)
    return math.ceil(-1e5 * start["T_c"] / span["T_max_K"] * start["rho_c"] / span["rho_max_mol_m3"]) / 1e5


def _cross_validated(start, terms, data):
    groups, held_out = groups_of(data), np.empty(len(data))
    for group in set(groups):
        held_out[groups == group] = deviations(fitted(start, terms, data[groups != group]), data[groups == group])
    return held_out


def _best(fluid, choices, bound):
    start, data = dilute_gas(fluid) | bound, liquid(fluid)
    count, weights = groups_of(data).max(), data.kind.map(WEIGHTS).to_numpy()
    held_out = _cross_validated(start, choices[0], data) if count > 1 else None
    best = Result(fitted(start, choices[0], data), choices[0], held_out, bound)

    def score(result):
        return np.mean(np.abs(result.held_out / weights))

    for terms in choices[1:]:
        # A handbook's curve needs more temperatures than measurements over a range of pressure do.
        if count < len(terms) + 1 + (not (data.kind == "thermoml").any()) or score(best) < 1:
            continue
        rival = Result(fitted(start, terms, data), terms, _cross_validated(start, terms, data), bound)
        needed = WORTH_A_TERM if len(terms) > len(best.terms) else 0.9
        if score(rival) < needed * score(best) and rises(fluid, rival.coefficients):
            best = rival
    return best


@cache
def fit(fluid):
    """If the best fit rises with T at constant density, g1 is held at its bound and the other terms are chosen anew."""
    start = dilute_gas(fluid)
    usual = POLAR_TERMS if model(start).is_polar else NONPOLAR_TERMS[: 1 + (start["mu"] > 0)]
    choices = CHOSEN_TERMS.get(fluid, usual)
    best = _best(fluid, choices, {})
    if best.coefficients["g1"] >= least_g1(fluid) or fluid in MEASURED_TO_RISE:
        return best
    others = dict.fromkeys(tuple(term for term in terms if term != "g1") for terms in choices)
    return _best(fluid, list(others), {"g1": least_g1(fluid)})
