"""The aqueous liquid of inhibited wet gas, against NeqSim's CPA equation.

NeqSim has no permittivity, so the right value is this package's own at NeqSim's composition: with the gas that is
dissolved, and without it.
"""

import warnings
from functools import cache

import pandas as pd

from coolprop_dielectric import Fluid
from tests.support import reference

from ..fitting.supplied_pairs import fractions

LIQUIDS = ("Water", "Methanol", "EthyleneGlycol")


def _table(texts):
    return pd.DataFrame(map(fractions, texts))


@cache
def deviations():
    """Return each state's inhibitor, whether it has a condensate, and the errors and `u` of ε, over ε.

    A state whose water would be ice has NaN.
    """
    rows, tables = reference("neqsim_reference").dropna(subset="aqueous"), []
    for names, states in rows.groupby(rows.feed.map(lambda feed: tuple(fractions(feed)))):
        T, p, liquid = states.T_K.to_numpy(), 1e6 * states.p_MPa.to_numpy(), _table(states.aqueous)
        with warnings.catch_warnings(action="ignore"):
            state = Fluid({name: x.to_numpy() for name, x in _table(states.feed).items()}).state(T=T, p=p)
            solution = {name: liquid[name].to_numpy() for name in LIQUIDS if name in liquid}
            right = Fluid(solution, normalise=True).permittivity(T=T, p=p, phase="liquid")
            whole = Fluid({name: x.to_numpy() for name, x in liquid.items()}).permittivity(T=T, p=p, phase="liquid")
        aqueous = state.phases["aqueous"]
        table = {"inhibitor": names[-1], "condensate": "n-Heptane" in names, "u": aqueous.uncertainty / whole}
        table |= {"error": aqueous.epsilon / right - 1, "error with gas": aqueous.epsilon / whole - 1}
        tables.append(pd.DataFrame(table))
    return pd.concat(tables, ignore_index=True)
