"""Write the table that estimates the pairs which CoolProp lacks: python -m docs.fitting.pair_estimates

It then prints the errors with each known pair left out. Last it writes the named blends that CoolProp cannot load,
which changes CoolProp's pairs for the rest of the process.
"""

import json
import re
from functools import cache
from itertools import combinations

import numpy as np
import pandas as pd
from CoolProp import CoolProp as CP
from scipy.optimize import nnls

from coolprop_dielectric.catalogue import coolprop_names
from coolprop_dielectric.catalogue.compound import rounded
from coolprop_dielectric.catalogue.registry import shipped
from coolprop_dielectric.eos.multifluid.equation import estimates

from .files import write

# The fewest known pairs from which a kind is estimated.
FEWEST = 4
# The least standard uncertainty of ln γ.
FLOOR = 0.015


@cache
def known_pairs():
    """Return each pair's family and contrast, and the logarithms of its equimolar γ over the linear rule's."""
    names, rows = sorted(set(coolprop_names.fluid_spellings().values()) & shipped().fluids.keys()), []
    for pair in combinations(names, 2):
        if not (family := estimates.family(*pair)):
            continue
        try:
            state = CP.AbstractState("HEOS", "&".join(pair))
        except ValueError:
            continue
        state.set_mole_fractions([0.5, 0.5])
        T = tuple(CP.PropsSI("T_reducing", name) for name in pair)
        v = tuple(1 / CP.PropsSI("rhomolar_reducing", name) for name in pair)
        of_T, of_v = 4 * state.T_reducing() / sum(T) - 1, 4 / state.rhomolar_reducing() / sum(v) - 1
        rows.append((pair, family, T, v, estimates.contrast(T), np.log(of_T), np.log(of_v)))
    return pd.DataFrame(rows, columns=["pair", "family", "T_reducing", "v_reducing", "contrast", "T", "v"])


def _terms(contrast, ln_factors):
    """Both ln γ and its uncertainty are linear in the contrast, where there are enough pairs to tell."""
    design = np.array([np.ones_like(contrast), contrast * (contrast.size >= 20)]).T
    factor = np.linalg.lstsq(design, ln_factors, rcond=None)[0]
    # The mean size of a normal error is 0.8 of its standard deviation, and these errors have longer tails.
    spread = 1.5 * nnls(design, np.abs(ln_factors - design @ factor))[0]
    return {"ln_factor": rounded(factor, 3), "u": rounded([max(spread[0], FLOOR), spread[1]], 2)}


def table(pairs):
    return {
        family: {"pairs": len(rows), **{key: _terms(rows.contrast.to_numpy(), rows[key].to_numpy()) for key in "Tv"}}
        for family, rows in pairs.groupby("family")
        if len(rows) >= FEWEST
    }


def _bubble_point(state, T):
    state.update(CP.QT_INPUTS, 0, T)
    return np.log([state.rhomolar(), state.p()])


def left_out(step=1):
    """Return the errors in ln ρ and ln p of each known pair's equimolar boiling liquid, with their uncertainties.

    The pair is estimated from the others, at 0.7 of its mean critical temperature.
    """
    pairs, rows = known_pairs(), []
    for index, known in pairs[::step].iterrows():
        others = table(pairs[pairs.family == known.family].drop(index))
        if not others or known.contrast > 0.3:
            continue
        state, T = CP.AbstractState("HEOS", "&".join(known.pair)), 0.35 * sum(known.T_reducing)
        state.set_mole_fractions([0.5, 0.5])
        try:
            right, estimated = _bubble_point(state, T), []
            for shifts in ((0, 0), (1, 0), (0, 1)):
                gamma_T, gamma_v = estimates.gammas(known.pair, known.T_reducing, known.v_reducing, shifts, others)
                for key, value in {"betaT": 1, "gammaT": gamma_T, "betaV": 1, "gammaV": gamma_v, "Fij": 0}.items():
                    state.set_binary_interaction_double(0, 1, key, value)
                estimated.append(_bubble_point(state, T))
        except ValueError:
            continue
        spread = np.hypot(*(each - estimated[0] for each in estimated[1:]))
        group = "Hydrocarbons" if known.family == "hydrocarbon + hydrocarbon" else "Refrigerants"
        rows.append((group, *(estimated[0] - right), *spread))
    return pd.DataFrame(rows, columns=["group", "rho", "p", "u_rho", "u_p"])


def blends():
    """CoolProp gives a blend's fractions only once it has every pair, so the lacking ones are filled in."""
    lacking = []
    for name in coolprop_names.mixture_names():
        try:
            CP.AbstractState("HEOS", name)
        except ValueError:
            lacking.append(name)
    for name in lacking:
        while True:
            try:
                state = CP.AbstractState("HEOS", name)
                break
            except ValueError as error:
                CP.apply_simple_mixing_rule(*re.search(r"\[([\w-]+),([\w-]+)\]", str(error)).groups(), "linear")
        fractions = dict(zip(state.fluid_names(), state.get_mole_fractions(), strict=True))
        blend = {"mole_fractions": fractions, "source": {"citation": f"{name} in CoolProp 8.2"}}
        yield {"format_version": 1, "name": name.removesuffix(".mix"), "blend": blend}


if __name__ == "__main__":
    source = "Fitted by docs/fitting/pair_estimates.py to the binary parameters of CoolProp 8.2"
    lines = ",\n".join(f"    {json.dumps(key)}: {json.dumps(value)}" for key, value in table(known_pairs()).items())
    estimates.TABLE.write_text(f'{{\n  "source": "{source}",\n  "families": {{\n{lines}\n  }}\n}}\n', encoding="utf-8")
    for group, errors in left_out().groupby("group"):
        for key in ("rho", "p"):
            size = errors[key].abs()
            inside = (size <= 2 * errors[f"u_{key}"]).mean()
            print(f"{group}, {len(errors)} pairs, {key}: median {size.median():.2%}, {inside:.0%} within 2u")
    for each in blends():
        write(each)
