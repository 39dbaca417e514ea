"""The uncertainty of a Kirkwood–Fröhlich model: boxes around its data, and a growth away from them.

The growth is calibrated for each family, on data that were left out of a fit.
"""

import math
from functools import cache

import numpy as np
import pandas as pd

from coolprop_dielectric.catalogue.uncertainty import relative_uncertainty

from . import recipes
from .kirkwood_fits import deviations, dilute_gas, fit, fitted, groups_of, liquid, model, rises
from .measurements import ASHRAE, WEIGHTS

# The width of a box in ln T. A wider one would claim corners that a saturation curve never comes near.
_BOX = 0.15
_COVERAGE = 0.95
_GROWTHS = np.geomspace(0.01, 2, 47)
_LIQUID = 2.6  # a typical reduced density
# The standard uncertainty of a whole set's ε − 1, which cross-validation within the set cannot see. HFE143m's is
# half of ThermoML's expanded one, at ε = 9. Toluene's two laboratories differ by 0.9 % at 363 K, and each has a share.
_OFFSETS = {"HFE143m": 0.037 * 9 / 8, "Toluene": 0.009 / math.sqrt(2)}


def rounded_up(value):
    step = 10 ** (math.floor(math.log10(value)) - 1)
    return round(math.ceil(value / step - 1e-6) * step, 10)


def _is_polar(fluid):
    return model(dilute_gas(fluid)).is_polar


def _sets(fluid):
    """The handbooks repeat one another, so they count as one set. An apparent dipole's line goes with its anchor."""
    source = liquid(fluid).source
    return source.where(~source.str.contains("CRC|NBS"), "handbooks").where(~source.str.contains("apparent"), ASHRAE)


@cache
def handbook_error(polar):
    """Return by how much a compiled value differs from another source's near the same temperature, as an RMS."""
    errors = []
    for fluid in recipes.fluids():
        data, sets = liquid(fluid), _sets(fluid) if len(liquid(fluid)) else None
        if sets is None or sets.nunique() < 2 or _is_polar(fluid) != polar:
            continue
        for name in sets[data.kind != "thermoml"].unique():
            own, rest = data[sets == name], data[sets != name]
            near = own[own["T"].between(rest["T"].min() - 10, rest["T"].max() + 10)]
            errors += [recipes.rms(deviations(_refit(fluid, rest), near))] if len(near) else []
    return recipes.rms(errors)


def boxes(fluid, data, errors):
    """Yield the regions around each data set. None claims more than its source's grade, or the fit's error there."""
    data = data.assign(error=np.hypot(errors, _OFFSETS.get(fluid, 0.0)))
    for (_, kind), rows in data.sort_values("T").groupby(["source", "kind"], sort=False):
        bins = (np.log(rows["T"] / rows["T"].min()) // _BOX).to_numpy()
        for number in sorted(set(bins)):
            # With the next point, so that no gap is left.
            own = rows.iloc[np.flatnonzero(bins == number)[0] : np.flatnonzero(bins == number)[-1] + 2]
            near = data[
                data["T"].between(own["T"].min() - 10, own["T"].max() + 10) & (data.kind.map(WEIGHTS) <= WEIGHTS[kind])
            ]
            least = 2 * WEIGHTS[kind] if kind == "thermoml" else max(WEIGHTS[kind], handbook_error(_is_polar(fluid)))
            yield {
                "T_min_K": math.floor(own["T"].min()),
                "T_max_K": math.ceil(own["T"].max()),
                "rho_min_mol_m3": math.floor(own.rho.min()),
                "rho_max_mol_m3": math.ceil(own.rho.max()),
                "relative": rounded_up(max(least, recipes.rms(own.error), recipes.rms(near.error))),
            }


def _without_redundant(regions):
    def covers(a, b):
        ends = all(a[key] <= b[key] for key in ("T_min_K", "rho_min_mol_m3", "relative"))
        return ends and all(a[key] >= b[key] for key in ("T_max_K", "rho_max_mol_m3"))

    kept = []
    for region in sorted(regions, key=lambda r: (r["relative"], r["T_min_K"] - r["T_max_K"])):
        kept += [] if any(covers(other, region) for other in kept) else [region]
    return kept


def gas_region(fluid, coefficients):
    """It grows to what the family's recipe misses in a liquid, or to a third of the dense terms' effect."""
    start, dense = dilute_gas(fluid), pd.DataFrame({"T": [0.6 * coefficients["T_c"]], "epsilon": 2.0})
    dense["rho"] = _LIQUID * coefficients["rho_c"]
    effect = abs(math.log((1 + deviations(coefficients, dense)[0]) / (1 + deviations(start, dense)[0])))
    in_liquid = max(recipes.estimate_error(recipes.family(fluid)), effect / 3)
    return {
        "rho_max_mol_m3": round(0.1 * start["rho_c"]),
        "relative": rounded_up(recipes.gas_uncertainty(fluid)),
        "growth": rounded_up(in_liquid * 3 / (_LIQUID - 0.1)),
    }


def block(gas, regions, growth):
    regions = [gas, *({**region, "growth": growth} for region in _without_redundant(regions))]
    worst = max(2 * gas["growth"], *(2 * region["relative"] for region in regions))
    return {"continuous": True, "regions": regions, "elsewhere": rounded_up(min(worst, 1.0))}


def _refit(fluid, rest):
    """Keep as many of the fluid's terms as the remaining data can bear. A term at its bound counts as the second."""
    count = max(1, groups_of(rest).max() - 2)
    terms, bound = fit(fluid).terms[:count], fit(fluid).bound if count > 1 else {}
    coefficients = fitted(dilute_gas(fluid) | bound, terms, rest)
    return coefficients if rises(fluid, coefficients) else fitted(dilute_gas(fluid), terms[:1], rest)


def _trial(fluid, left_out):
    """Return the points that were left out with their errors, and the function from a growth to their uncertainties."""
    data = liquid(fluid)
    rest, points = data[~left_out], data[left_out]
    coefficients = _refit(fluid, rest)
    regions, gas = list(boxes(fluid, rest, deviations(coefficients, rest))), gas_region(fluid, coefficients)

    def uncertainty(growth):
        state = points["T"].to_numpy(), points.rho.to_numpy()
        return relative_uncertainty(block(gas, regions, growth), *state, 1 / coefficients["rho_c"])

    return points.assign(components=fluid, error=deviations(coefficients, points)), uncertainty


@cache
def _sets_left_out(fluid):
    sets = _sets(fluid)
    return [_trial(fluid, (sets == name).to_numpy()) for name in sets.unique() if sets.nunique() > 1]


def _ends_left_out(fluid):
    """Extrapolate from the colder and the hotter third, and from low pressure to high."""
    data = liquid(fluid)
    third = np.ptp(data["T"]) / 3
    choices = [data["T"] > data["T"].min() + third, data["T"] < data["T"].max() - third] if third > 15 else []
    choices += [data.p > 2e7] if 0 < (data.p > 2e7).sum() < len(data) else []
    return [_trial(fluid, choice.to_numpy()) for choice in choices]


@cache
def growth(family):
    """Return the least growth that covers the family's left-out points, each trial counting alike."""
    members = (
        recipes.relatives(family) if family != "siloxanes" else recipes.relatives("nonpolar and weakly polar fluids")
    )
    trials = [trial for fluid in members for trial in (*_sets_left_out(fluid), *_ends_left_out(fluid))]

    def coverage(value):
        # The left-out source has an error of its own, which no growth should have to cover.
        return np.mean([np.mean(p.error.abs() <= 2 * np.hypot(u(value), p.kind.map(WEIGHTS))) for p, u in trials])

    reachable = min(_COVERAGE, coverage(_GROWTHS[-1]) - 0.005)
    return rounded_up(next(value for value in _GROWTHS if coverage(value) >= reachable))


def of_fit(fluid):
    data, result = liquid(fluid), fit(fluid)
    errors = deviations(result.coefficients, data) if result.held_out is None else result.held_out
    return block(
        gas_region(fluid, result.coefficients), list(boxes(fluid, data, errors)), growth(recipes.family(fluid))
    )


def left_out():
    """Return each point of the fluids that have several sets, as predicted without its set: `error` and `ours`."""
    trials = [(fluid, *trial) for fluid in recipes.fluids() if len(liquid(fluid)) for trial in _sets_left_out(fluid)]
    return pd.concat([points.assign(ours=u(growth(recipes.family(fluid)))) for fluid, points, u in trials])
