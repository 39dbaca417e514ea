"""A simulator's loop and a gauge's log: python -m tests.benchmarks.loops [case ...]

Each figure is our time over CoolProp's for the density at the same inputs, at worst over the case's fluids and inputs.
"""

import warnings

import numpy as np
from CoolProp import CoolProp as CP

import coolprop_dielectric as ours

from .harness import Ratio, best_of, main, median_ratio, seconds
from .speed import LNG, states

# A box of T and p in which each fluid is one phase, and the temperatures of its saturated states.
PURE = {
    "Methane": ((270, 340), (1e5, 12e6), (100, 185)),
    "Nitrogen": ((66, 76), (2e5, 2e6), (65, 120)),
    "Water": ((285, 360), (1e5, 1e7), (280, 620)),
    "R134a": ((320, 360), (1e5, 8e5), (230, 360)),
    "CO2": ((320, 400), (3e6, 12e6), (220, 300)),
    "Air": ((250, 400), (1e5, 1e7), (70, 120)),
    "R410A": ((310, 360), (2e5, 1.5e6), (230, 330)),
}
# Every pair that CoolProp takes for all of these fluids.
PAIRS = ("TP", "TD", "TQ", "PD", "PQ", "TS", "PH", "PS", "PU", "DH", "DS", "DU", "HS")
ROUNDS = 41
# From an energy, a call is CoolProp's own flash on a new state and then a check of its root, so it cannot be faster.
CHECKED_FLASH = 1.5
LIQUIDS = {
    LNG: ((108, 118), (5e5, 2e6)),
    "Propane[0.6]&n-Butane[0.4]": ((270, 310), (1.5e6, 3e6)),
    "R32[0.5]&R1234yf[0.5]": ((250, 290), (2e6, 3e6)),
    "Nitrogen[0.79]&Oxygen[0.21]": ((72, 82), (5e5, 1e6)),
    "Water[0.7]&Ethanol[0.3]": ((290, 330), (1e5, 1e6)),
    "CO2[0.97]&Nitrogen[0.03]": ((240, 280), (9e6, 15e6)),
}


def worst(what, ratios, at_most):
    name = max(ratios, key=ratios.get)
    return Ratio(f"{what}, at worst ({name:.30})", ratios[name], at_most=at_most)


def over_coolprop(fluid, first, a, second, b, rounds=ROUNDS):
    """a and b have a row for each round, or one for all."""
    a, b = (np.broadcast_to(values, (rounds, values.shape[-1])).tolist() for values in (a, b))
    calls = [list(zip(u, v, strict=True)) for u, v in zip(a, b, strict=True)]
    mine, theirs = iter(calls), iter(calls)
    # CoolProp would hand a density that it was given straight back.
    density = "Dmolar" if "D" in (first, second) else "D"
    return median_ratio(
        rounds,
        lambda: [ours.PropsSI("epsilon", first, u, second, v, fluid) for u, v in next(mine)],
        lambda: [CP.PropsSI(density, first, u, second, v, fluid) for u, v in next(theirs)],
    )


def from_pair(fluid, pair, *given):
    """No state is asked for twice."""
    a, b = (CP.PropsSI(key, *given, fluid).reshape(ROUNDS, -1) for key in pair)
    return over_coolprop(fluid, pair[0], a, pair[1], b)


def pure_scalars():
    ratios = {}
    for fluid, (temperatures, pressures, saturated) in PURE.items():
        for pair in PAIRS:
            T, p = states(60 * ROUNDS, saturated if "Q" in pair else temperatures, pressures)
            given = ("T", T, "Q", 0 * T) if "Q" in pair else ("T", T, "P", p)
            ratios[f"{fluid}, {' and '.join(pair)}"] = from_pair(fluid, pair, *given)
    by_energy = {name: ratios.pop(name) for name in list(ratios) if name[-1] in "HSU"}
    yield worst("Scalar calls of a pure fluid, from T, p, Q or density", ratios, 1)
    yield Ratio("The same, the median", float(np.median([*ratios.values()])))
    yield worst("With an energy or an entropy", by_energy, CHECKED_FLASH)
    yield Ratio("The same, the median", float(np.median([*by_energy.values()])))


def saturated_by_energy():
    ratios = {}
    for fluid, (_, _, saturated) in PURE.items():
        T = states(60 * ROUNDS, saturated)[0]
        for pair in ("PH", "PS"):
            ratios[f"{fluid}, {' and '.join(pair)}"] = from_pair(fluid, pair, "T", T, "Q", np.arange(T.size) % 2.0)
    yield worst("Saturated states from p and an energy or an entropy", ratios, CHECKED_FLASH)
    yield Ratio("The same, the median", float(np.median([*ratios.values()])))


def liquid_scalars():
    at_pressure, boiling = {}, {}
    for fluid, box in LIQUIDS.items():
        T, p = states(60, *box)
        at_pressure[fluid] = over_coolprop(fluid, "T", T, "P", p, 5)
        boiling[fluid] = over_coolprop(fluid, "T", T, "Q", 0 * T, 5)
    yield worst("Repeated scalars of a liquid mixture", at_pressure, 1)
    yield worst("Repeated scalar bubble points", boiling, 1)


def air_and_coolant():
    T, p = states(300, (275, 310), (0.9e5, 1.1e5))
    calls = [("T", u, "P", v, "R", 0.5) for u, v in zip(T.tolist(), p.tolist(), strict=True)]
    own, peer = best_of(
        9,
        lambda: [ours.CoolProp.HAPropsSI("epsilon", *c) for c in calls],
        lambda: [CP.HAPropsSI("Vha", *c) for c in calls],
    )
    yield Ratio("Scalar humid air: time over CoolProp's for the volume", own / peer, at_most=10)
    yield Ratio("Scalar INCOMP::MEG-30%", over_coolprop("INCOMP::MEG-30%", "T", T, "P", p), at_most=10)


def pure_states():
    ratios = {}
    for name, (temperatures, pressures, saturated) in PURE.items():
        fluid, (T, p) = ours.Fluid(name), states(100, temperatures, pressures)
        for key, a, b in (("P", T, p), ("Q", states(100, saturated)[0], 0 * T))[: len(fluid.composition) == 1 and 2]:
            calls, word = list(zip(a.tolist(), b.tolist(), strict=True)), key.replace("P", "p")
            own, peer = best_of(
                7,
                lambda c=calls, w=word, f=fluid: [f.state(T=u, **{w: v}) for u, v in c],
                lambda c=calls, k=key, n=name: [CP.PropsSI("D", "T", u, k, v, n) for u, v in c],
            )
            ratios[f"{name}, T and {key}"] = own / peer
    yield worst("Scalar Fluid.state of a pure fluid", ratios, 5)


def saturated_arrays():
    ratios = {}
    for fluid, (_, _, saturated) in PURE.items():
        T = states(100_000, saturated)[0]
        ours.PropsSI("epsilon", "T", T[0], "Q", 0, fluid)
        for key, values in (("T", T), ("P", CP.PropsSI("P", "T", T, "Q", 0, fluid))):
            own = seconds(lambda k=key, v=values, f=fluid: ours.PropsSI("epsilon", k, v, "Q", 0, f))
            (peer,) = best_of(2, lambda k=key, v=values, f=fluid: CP.PropsSI("D", k, v, "Q", 0, f))
            ratios[f"{fluid}, {key} and Q"] = own / peer
    yield worst("1e5 saturated states of a pure fluid", ratios, 1)


if __name__ == "__main__":
    warnings.simplefilter("ignore", ours.DielectricWarning)
    main(
        __spec__.name,
        [pure_scalars, saturated_by_energy, liquid_scalars, air_and_coolant, pure_states, saturated_arrays],
    )
