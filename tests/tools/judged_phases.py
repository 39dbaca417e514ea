"""Have `tests/judge.py` check states near critical points and envelope edges: python -m tests.tools.judged_phases

Give a number of states for each mixture, and any mixtures of your own, after the command.
"""

import sys
import warnings
from concurrent.futures import ProcessPoolExecutor
from itertools import combinations
from multiprocessing import get_context

import numpy as np
from CoolProp import CoolProp as CP

from coolprop_dielectric import Fluid
from coolprop_dielectric.eos.multifluid.equation import estimates
from coolprop_dielectric.eos.multifluid.phases.continuation import trace
from coolprop_dielectric.eos.requests import Request
from coolprop_dielectric.fluid import setup_of

from ..judge import Judge

# CoolProp lets no GERG pair be changed, so the wet ones are on HEOS.
MIXTURES = [
    *("C1=98, H2S=2", "C1=90, H2S=10", "C1=99.983, C6=0.017", "C1=99.9, C7=0.1", "C1=97.24, CO2=2.76", "C1=90, C3=10"),
    *("C1=66.08, C10=33.92", "CO2=82, C10=18", "CO2=96, N2=4", "CO2=96, O2=4", "CO2=98, H2=2", "CO2=99.5, Ar=0.5"),
    *("CO2=92, CO=8", "CO2=60, C2=40", "N2=99.9999, C3=0.0001", "N2=95, C2=5", "N2=50, C1=50", "C2=50, C7=50"),
    *(
        "C1=95, He=5",
        "C1=90, H2=10",
        "C2=99, C10=1",
        "R32=70, R125=30",
        "GERG2008::C1=96, H2S=4",
        "GERG2008::CO2=95, C1=5",
    ),
    *("C1=99.9, H2O=0.1", "C3=99.8, H2O=0.2", "CO2=99.7, H2O=0.3", "C2=99.9, H2O=0.1"),
    "C1=90, C2=5, N2=3, CO2=2",
    "C1=92, C2=5.8, C3=1.2, nC4=0.3, nC5=0.1, N2=0.6",
    "GERG2008::C1=70, C2=10, C3=8, nC4=5, nC5=3, C6=2, CO2=2",
    "C1=93, H2S=3, CO2=3, C6=0.05, N2=0.95",
    "C1=50, H2S=40, CO2=10",
    "CO2=94, N2=3, Ar=1, H2=1, C1=1",
    "C1=80, H2=15, C3=5",
    "C1=85, C3=10, C7=4.9, H2O=0.1",
]
_COLDEST_WATER = 240.0


def place(setup, count, random):
    """Return T and p: half of them near the ends of the bubble and dew lines, and half anywhere along them."""
    mixture, x = setup.eos.backend.mixture(setup.composition.names).splitting, setup.composition.x
    with np.errstate(all="ignore"):
        points = trace(mixture, np.repeat(x, 2, axis=1), np.array([0.0, 1.0])).points()
    points = np.unique(np.moveaxis(points, 1, 0).reshape(points.shape[1], -1), axis=1)
    # Far below the equation's range its isotherms have branches that mean nothing.
    coldest = max(0.9 * mixture.T_triple @ x[:, 0], _COLDEST_WATER * (mixture.water is not None), 61)
    T, p = np.exp(points[-2:])
    points = points[:, (T > coldest) & (T < 690) & (p > 3e4) & (p < 7e7)]
    apart = np.abs(points[:-4]).min(axis=0) + np.abs(points[-4] - points[-3])
    weights = np.exp(-(apart - apart.min()) / 0.4)
    # A binary's judge is quicker where temperatures repeat.
    each = 25 if len(x) == 2 and count >= 100 else 5
    chosen = random.choice(apart.size, count // each, p=(weights / weights.sum() + 1 / apart.size) / 2)
    ln_T = (points[-2, chosen] + random.normal(0, 0.004, chosen.size)).repeat(each)
    offset = random.choice([-1, 1], ln_T.size) * 10 ** random.uniform(-3.5, -0.6, ln_T.size)
    return np.exp(ln_T), np.exp(points[-1, chosen].repeat(each) + offset)


def judge_for(setup):
    """Return a judge with the corrected pairs, and whether there are any."""
    names = setup.composition.names
    judge, corrected = Judge(names, setup.traits.name), False
    for pair in setup.eos.backend.pairs.splitting:
        if pair.parameters and {pair.first, pair.second} <= {*names}:
            i, j = names.index(pair.first), names.index(pair.second)
            for key, value in zip(("betaT", "gammaT", "betaV", "gammaV"), pair.parameters, strict=True):
                turned = i > j and key.startswith("beta")
                judge.s.set_binary_interaction_double(min(i, j), max(i, j), key, 1 / value if turned else value)
            corrected = True
    return judge, corrected


def objections(fluid, T, p):
    """Yield each state that fails or that the judge refutes, with the reason."""
    setup = setup_of(fluid)
    (judge, corrected), z = judge_for(setup), setup.composition.x[:, 0]
    with np.errstate(all="ignore"):
        found = setup.eos.flash(setup.composition.x, Request({"T": T, "P": p}))
    for i in range(T.size):
        if np.isnan(found.rho[i]):
            yield T[i], p[i], found.failures.reasons(np.array([i]))[0]
            continue
        phases = [(1.0, z, found.rho[i])]
        if i in found.splits.states:
            split = found.splits.take(found.splits.position(i))
            Q = np.nan if split.three_phases else split.quality
            phases = [(Q, split.x_vapor, split.rho_vapor), (1 - Q, split.x_liquid, split.rho_liquid)]
            phases += [(Q, split.x_third, split.rho_third)] * bool(split.three_phases)
        if corrected:
            # The densities that are reported are those of CoolProp's own pairs.
            phases = [
                (share, x, min((root for _, root in judge.roots(T[i], p[i], x)), key=lambda root: abs(root - rho)))
                for share, x, rho in phases
            ]
        if reason := judge.check(T[i], p[i], z, phases):
            yield T[i], p[i], reason


def check(spec, count, seed=0):
    fluid = Fluid(spec)
    T, p = place(setup_of(fluid), count, np.random.default_rng(seed))
    return T.size, list(objections(fluid, T, p))


def _judge_with_supplied_pairs(setup):
    """CoolProp cannot forget a pair that it is given, so this is for a process of its own."""
    names, lacking = setup.composition.names, []
    for pair in combinations(names, 2):
        try:
            CP.AbstractState("HEOS", "&".join(pair))
        except ValueError:
            lacking.append(pair)
            CP.apply_simple_mixing_rule(*(CP.get_fluid_param_string(name, "CAS") for name in pair), "linear")
    judge = judge_for(setup)[0]
    for pair in lacking:
        if frozenset(pair) not in setup.eos.backend.pairs.supplied:
            T, rho = ([CP.PropsSI(key, name) for name in pair] for key in ("T_reducing", "rhomolar_reducing"))
            gammas = estimates.gammas(pair, T, [1 / each for each in rho], (0, 0))
            for key, value in zip(("gammaT", "gammaV"), gammas, strict=True):
                judge.s.set_binary_interaction_double(*map(names.index, pair), key, value)
    return judge


def _refuted(spec, T, p, states):
    judge, found = _judge_with_supplied_pairs(setup := setup_of(spec)), []
    for kelvin, pascal, phases in zip(T, p, states, strict=True):
        phases = [
            (share, x, min((root for _, root in judge.roots(kelvin, pascal, x)), key=lambda root: abs(root - rho)))
            for share, x, rho in phases
        ]
        if phases and (reason := judge.check(kelvin, pascal, setup.composition.x[:, 0], phases)):
            found.append((kelvin, pascal, reason))
    return found


def check_supplied(spec, count):
    """Return the refuted states of a mixture with a pair that only its file has, over a pipeline's T and p."""
    random = np.random.default_rng(1)
    T, p = random.uniform(275, 360, max(count // 10, 1)).repeat(10)[:count], 10 ** random.uniform(5, 7.2, count)
    phases = Fluid(spec).state(T=T, p=p).phases.values()
    states = [
        [
            (phase.mole_fraction[i], np.array([x[i] for x in phase.composition.values()]), phase.rho[i])
            for phase in phases
            if phase.mole_fraction[i] > 0
        ]
        for i in range(count)
    ]
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(_refuted, spec, T, p, states).result()


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    total = refuted = refused = 0
    for spec in sys.argv[2:] or MIXTURES:
        size, found = check(spec, int(sys.argv[1]) if sys.argv[1:] else 600, seed=1)
        unanswered = sum("found no state" in why for *_, why in found)
        total, refuted, refused = total + size, refuted + len(found) - unanswered, refused + unanswered
        print(
            f"{spec}: {len(found)} of {size}",
            *(f"\n  {T:.9g} K, {p:.9g} Pa: {why}" for T, p, why in found[:4]),
            flush=True,
        )
    print(f"Of {total} states, {refuted} were refuted and {refused} refused")
    sys.exit(refuted > 0)
