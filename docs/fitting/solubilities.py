"""Fit how water splits from other fluids, and write the pair files' "phase_split" blocks.

python -m docs.fitting.solubilities
"""

import json
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
from CoolProp import CoolProp as CP
from scipy.optimize import least_squares

from coolprop_dielectric.catalogue.registry import shipped
from coolprop_dielectric.eos.backend import open_backend
from coolprop_dielectric.eos.multifluid.equation.properties import Detail, fugacities
from coolprop_dielectric.eos.multifluid.equation.reducing import Reducing
from coolprop_dielectric.eos.traits import TRAITS

from . import supplied_pairs
from .files import FOLDER, write
from .solubility_data import (
    ASSUMED,
    CARBONS,
    IN_GAS,
    IN_LIQUID,
    IN_WATER,
    T_ROOM,
    along_series,
    assumed,
    measured,
    targets,
)
from .solubility_limits import WATER_CRITICAL, citation, limit_blocks, measured_blocks

BACKENDS = ("HEOS", "GERG2008", "GERG2004")
KEYS = {"beta_T": "betaT", "gamma_T": "gammaT", "beta_v": "betaV", "gamma_v": "gammaV", "F": "Fij"}
GASES = ("Nitrogen", "CarbonDioxide", "HydrogenSulfide", "Hydrogen", "Helium", "Oxygen", "Argon", "CarbonMonoxide")
# HEOS's own parameters for these were fitted to phase equilibria, and a fit here gains little.
KEPT = {("HEOS", name) for name in ("Oxygen", "Argon", "CarbonMonoxide")}
# The deviation in ln x that counts as one. The form cannot follow the minimum of a solubility in water.
SCALES = {IN_GAS: 0.03, IN_LIQUID: 0.06, IN_WATER: 0.2}
# Other backends warn above these. Any liquid alkane dissolves 2e-4 of water at 298 K, and 2e-4 of a gas in water
# changes its permittivity by under 0.1 %. At one atmosphere water dissolves more CO2 and H2S than is given here.
SOLUBLE = {"CarbonDioxide": 5e-4, "HydrogenSulfide": 1e-3}
SOLUBLE_ELSE = 2e-4
NOTES = {
    "Methane": "The measurements leave gamma_v/beta_v loose. It is set so that the water content near 273 K is that of "
    "the CPA equation (NeqSim 3.26), which is about 4 % more than a free fit gives.",
    "Ethane": "Water in the liquid is not measured here: it follows from the gas and the dense fluid at 311 K.",
    "Helium": "Water in the gas is not measured here, and is left as CoolProp has it.",
    "Oxygen": "Water in the gas is not measured here: GERG's is assumed to be like that in nitrogen and argon.",
}
NOTES["CarbonMonoxide"] = NOTES["Oxygen"]


def coolprops(backend, name):
    """Return CoolProp's parameters with water second, or None if it lacks the pair."""
    try:
        state = CP.AbstractState(backend, f"{name}&Water")
    except ValueError:
        return None
    return {key: state.get_binary_interaction_double(0, 1, theirs) for key, theirs in KEYS.items()}


@cache
def _equation(backend, name):
    return open_backend(TRAITS[backend]).mixture((name, "Water"))


def equation(backend, name, parameters):
    own = _equation(backend, name)
    T, volume = (each.value(np.eye(2) + 1e-100) for each in own.reducing)
    crosses = np.sqrt(np.outer(T, T)), np.add.outer(np.cbrt(volume), np.cbrt(volume)) ** 3 / 8
    return replace(own, reducing=Reducing.of(*crosses, {(0, 1): tuple(parameters)}), corrected=None)


def deviations(backend, name, parameters, rows):
    """Return ln(calculated/given), from the fugacities with one phase at the given composition."""
    mixture, size = equation(backend, name, parameters), len(rows)
    T, p, x = (np.tile(rows[key].to_numpy(), 2) for key in ("T", "p", "x"))
    liquid = np.concatenate([rows.liquid, np.ones(size, dtype=bool)])
    given = np.concatenate([rows.kind != IN_WATER, rows.kind == IN_WATER])
    # The lesser fraction: water's in the first half, and the other fluid's in the second.
    found = np.full(2 * size, 1e-9)
    for _ in range(3):
        lesser = np.where(given, x, found)
        water = np.concatenate([lesser[:size], 1 - lesser[size:]])
        with np.errstate(all="ignore"):
            ln_phi = fugacities(mixture, T, p, np.array([1 - water, water]), liquid, Detail.VALUES).ln_phi
            K, K_water = np.exp(np.nan_to_num(ln_phi[:, :size] - ln_phi[:, size:]).clip(-60, 60))
        dissolved = np.minimum(K * (1 - np.minimum(1 / K_water, 0.999)) / np.maximum(1 - K / K_water, 0.1), 1e3)
        calculated = np.concatenate([(1 - np.minimum(dissolved, 0.05)) / K_water, dissolved])
        found = np.minimum(calculated, np.repeat([0.999, 0.05], size))
    return np.log(calculated / x)[given].take(np.argsort(np.flatnonzero(given) % size))


def parameters_of(ends):
    """Return β and γ from the logarithms of γ/β and βγ, which alone count in the dry and in the watery phase."""
    dry_T, wet_T, dry_v, wet_v = ends
    return np.exp([wet_T - dry_T, wet_T + dry_T, wet_v - dry_v, wet_v + dry_v]) ** 0.5


def prior(name):
    """Return the `ends` that a fit is drawn to, and how far each may stray.

    A smaller βγ for the volume follows the solubility in water better, but makes up liquids of middling composition.
    """
    carbons = CARBONS.get(name, 0)
    if carbons >= 3:
        return np.log([0.65, 0.6, 1.25, 0.8]), np.array([1, 1, 0.04, 0.002])
    if name == "Methane":
        return np.log([0.6, 1.2, 1.55, 0.6]), np.array([1, 1, 0.002, 0.002])
    if name == "Helium":
        return np.log([1, 8, 1, 0.6]), np.array([0.002, 1, 0.002, 0.002])
    if name in ("CarbonDioxide", "HydrogenSulfide"):
        return np.log([0.85, 1, 1.1, 0.6]), np.array([1, 1, 0.1, 0.002])
    return np.log([0.67, 1.2, 1.05, 0.6]), np.array([0.3, 1, 0.1, 0.002])


def fit(backend, name, rows=None):
    rows = targets(name) if rows is None else rows
    centre, width = prior(name)
    in_water = (rows.kind == IN_WATER).to_numpy()
    scale = rows.kind.map(SCALES).to_numpy() * np.where(in_water, 1 + np.abs(rows["T"] - T_ROOM) / 25, 1)
    # Too much alkane in water would lower the water's permittivity, and too little does no harm.
    too_much = np.where(in_water & rows.liquid, 3, 1)

    def residuals(ends):
        r = deviations(backend, name, parameters_of(ends), rows) / scale
        r *= np.where(r > 0, too_much, 1)
        # Far from the fit a row counts in proportion, and not as its square.
        return np.concatenate([r * np.sqrt(2 / (1 + np.sqrt(1 + r * r))), (ends - centre) / width])

    found = least_squares(residuals, centre, jac="3-point", diff_step=1e-4, x_scale=0.1, ftol=1e-12)
    return [round(float(each), 4) for each in parameters_of(found.x)]


def note(name):
    text = ["The parameters are fitted to mutual solubilities up to 375 K and 21 MPa."]
    if IN_LIQUID in assumed(name):
        known = (
            "The measurements of water in the liquid are joined by"
            if (measured(name).kind == IN_LIQUID).any()
            else "Water in the liquid is not measured here: it is given by"
        )
        text.append(
            f"{known} values from one function of T and 1/(carbon number), fitted to C3 to C10 with isomers alike."
        )
    if IN_WATER in assumed(name):
        text.append(
            "Its solubility in water is extrapolated from propane to octane, with ln x linear in carbon number."
        )
    return " ".join([*text, *filter(None, [NOTES.get(name)])])


def block(name):
    backends = {}
    for backend in BACKENDS:
        if (backend, name) in KEPT:
            backends[backend] = {}
        elif own := coolprops(backend, name):
            backends[backend] = dict(zip(KEYS, fit(backend, name), strict=False)) | {"replaces": own}
    return {
        "first": name,
        "backends": backends,
        "soluble": SOLUBLE.get(name, SOLUBLE_ELSE),
        "T_max_K": WATER_CRITICAL,
        "source": citation(set(targets(name).source) - {ASSUMED}),
        "note": note(name),
    }


def document(pair, split):
    """Keep the other blocks of an existing file."""
    path = FOLDER / "pairs" / f"{'+'.join(sorted(pair))}.json"
    old = json.loads(path.read_bytes()) if path.exists() else {"format_version": 3, "pair": sorted(pair)}
    return old | {"format_version": 4 if "T_min_K" in split else 3, "phase_split": split}


def _percent(ln_ratios):
    return f"{100 * np.median(np.abs(np.expm1(ln_ratios))):.0f} % ({len(ln_ratios)})" if len(ln_ratios) else ""


def _factors(ln_ratios):
    return " to ".join(f"{each:.2g}" for each in np.exp([ln_ratios.min(), ln_ratios.max()])) if len(ln_ratios) else ""


def table_row(name, split, backend):
    """Give the median deviations of the water contents, and the range of calculated over measured in water."""
    rows = targets(name).query("source != @ASSUMED").drop_duplicates()
    parameters = list((split["backends"][backend] or coolprops(backend, name)).values())[:4]
    found = deviations(backend, name, parameters, rows)
    gas, liquid, water = (found[rows.kind == kind] for kind in (IN_GAS, IN_LIQUID, IN_WATER))
    unseen = ""
    if CARBONS.get(name, 0) >= 5 and len(liquid):
        is_liquid = rows.kind == IN_LIQUID
        blind = fit(backend, name, pd.concat([rows[~is_liquid], along_series(name, IN_LIQUID, without=name)]))
        unseen = _percent(deviations(backend, name, blind, rows[is_liquid])).partition(" (")[0]
    return f"| {name} | {_percent(gas)} | {_percent(liquid)} | {unseen} | {_factors(water)} |"


if __name__ == "__main__":
    blocks = {(name, "Water"): block(name) for name in (*CARBONS, *GASES)}
    for pair, split in (blocks | limit_blocks() | measured_blocks()).items():
        write(document(pair, split))
    shipped.cache_clear()
    for each in supplied_pairs.documents():
        write(each)
    for backend in BACKENDS[:2]:
        print(f"\n{backend}\n| With water | Water in gas | Water in liquid | The same, left out | In water |")
        print(*(table_row(name, split, backend) for (name, _), split in blocks.items()), sep="\n")
