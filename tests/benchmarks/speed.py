"""The library's speed against its peers: python -m tests.benchmarks.speed [case ...]

Each case has a process of its own. Our call comes first in it, so that it pays for importing the package, reading
the fluid files and CoolProp's own first flash. Only the import of CoolProp and NumPy, which both need, is left out.
"""

import tracemalloc
from functools import partial

import numpy as np
from CoolProp import CoolProp as CP

import coolprop_dielectric as ours

from .harness import Ratio, best_of, in_processes, main, seconds

MILLION = 1_000_000
# CoolProp's Amarillo.mix, with pyaga8's names.
GAS = {
    ("Methane", "methane"): 0.906724,
    ("Nitrogen", "nitrogen"): 0.031284,
    ("CarbonDioxide", "carbon_dioxide"): 0.004676,
    ("Ethane", "ethane"): 0.045279,
    ("Propane", "propane"): 0.00828,
    ("IsoButane", "isobutane"): 0.001037,
    ("n-Butane", "n_butane"): 0.001563,
    ("Isopentane", "isopentane"): 0.000321,
    ("n-Pentane", "n_pentane"): 0.000443,
    ("n-Hexane", "hexane"): 0.000393,
}
NAMES = [name for name, _ in GAS]
LNG = "Methane[0.92]&Ethane[0.058]&Propane[0.012]&n-Butane[0.003]&n-Pentane[0.001]&Nitrogen[0.006]"


def string(fractions):
    return "&".join(f"{name}[{x!r}]" for name, x in zip(NAMES, fractions, strict=True))


PIPELINE = string(GAS.values())


def states(count, T=(270, 340), p=(0.1e6, 12e6)):
    random = np.random.default_rng(0)
    return random.uniform(*T, count), random.uniform(*p, count)


def against_coolprop(fluid, sample, **box):
    """Return the seconds a state of our first call on a million, and of CoolProp's warm call on a sample."""
    T, p = states(MILLION, **box)
    own = seconds(lambda: ours.PropsSI("epsilon", "T", T, "P", p, fluid)) / MILLION
    (peer,) = best_of(3, lambda: CP.PropsSI("Dmolar", "T", T[:sample], "P", p[:sample], fluid))
    return own, peer / sample


@in_processes(9)
def pipeline_gas():
    import pyaga8

    importing = seconds(lambda: ours.PropsSI) / MILLION
    call, peer = against_coolprop(PIPELINE, 500)
    own = importing + call
    composition, gerg = pyaga8.Composition(), pyaga8.Gerg2008()
    for (_, name), x in GAS.items():
        setattr(composition, name, x)
    gerg.set_composition(composition)
    T, p = states(MILLION)
    sample = list(zip(T[:50_000].tolist(), (p[:50_000] / 1e3).tolist(), strict=True))

    def loop():
        for gerg.temperature, gerg.pressure in sample:
            gerg.calc_density(0)
            _ = gerg.d

    rust, warm = best_of(3, loop, lambda: ours.PropsSI("epsilon", "T", T, "P", p, PIPELINE))
    yield Ratio("1e6 gas states: rate over CoolProp's array call", peer / own, at_least=1500)
    yield Ratio("1e6 gas states: rate over a pyaga8 loop", rust / len(sample) / own, at_least=10)
    yield Ratio("The same, after `from coolprop_dielectric import PropsSI`", rust / len(sample) / call)
    yield Ratio("1e6 gas states, a later call: rate over a pyaga8 loop", rust / len(sample) / (warm / MILLION))


def methane():
    own, peer = against_coolprop("Methane", 50_000)
    yield Ratio("1e6 methane states: rate over CoolProp's array call", peer / own, at_least=10)


def lng():
    own, peer = against_coolprop(LNG, 100, T=(105, 125), p=(0.5e6, 8e6))
    yield Ratio("1e6 LNG states, 105-125 K, 0.5-8 MPa: rate over CoolProp's array call", peer / own)


def dense_co2():
    own, peer = against_coolprop("CO2", 20_000, T=(275, 320), p=(9e6, 25e6))
    yield Ratio("1e6 CO2 states, 275-320 K, 9-25 MPa: rate over CoolProp's array call", peer / own)


def both(fluid, calls):
    """Return our best time and CoolProp's for the same calls."""
    return best_of(
        7,
        lambda: [ours.PropsSI("epsilon", "T", T, "P", p, fluid) for T, p in calls],
        lambda: [CP.PropsSI("Dmolar", "T", T, "P", p, fluid) for T, p in calls],
    )


def scalars():
    for name, fluid, count, target in (("methane", "Methane", 2000, 2), ("the gas", PIPELINE, 40, 10)):
        own, peer = both(fluid, list(zip(*(axis.tolist() for axis in states(count)), strict=True)))
        yield Ratio(f"Repeated scalar calls, {name}: rate over CoolProp's", peer / own, at_least=target)


def first_scalars():
    calls = list(zip(*(axis.tolist() for axis in states(10_000)), strict=True))
    own = seconds(lambda: [ours.PropsSI("epsilon", "T", T, "P", p, PIPELINE) for T, p in calls]) / len(calls)
    (peer,) = best_of(3, lambda: [CP.PropsSI("Dmolar", "T", T, "P", p, PIPELINE) for T, p in calls[:50]])
    yield Ratio("The first 10,000 scalar calls, the gas: rate over CoolProp's", peer / 50 / own, at_least=10)


def scalar_inputs():
    for name, fluid, count in (("methane", "Methane", 5000), ("the gas", PIPELINE, 200)):
        T, p = (axis.tolist() for axis in states(count))
        rho = ours.Fluid(fluid).state(T=T, p=p).rho.tolist()

        def calls(first, second, values, fluid=fluid, T=T):
            return lambda: [ours.PropsSI("epsilon", first, a, second, b, fluid) for a, b in zip(T, values, strict=True)]

        plain, imposed = best_of(15, calls("T", "P", p), calls("T|gas", "P", p))
        tested, dense = best_of(15, calls("T", "Dmolar", rho), calls("T|gas", "Dmolar", rho))
        yield Ratio(f"Scalar calls, {name}, at (T, rho): rate over those at (T, p)", plain / tested)
        yield Ratio("The same, with a phase imposed, which spares its test", plain / dense, at_least=1)
        yield Ratio(f"Scalar calls, {name}, with a phase imposed: rate over those without", plain / imposed)


def imposed_arrays():
    gas = dict(zip(NAMES, GAS.values(), strict=True))
    scatter = np.random.default_rng(1).uniform(0.99, 1.01, (len(gas), 20_000))
    rows = {
        name: x * row / np.dot(list(gas.values()), scatter) for (name, x), row in zip(gas.items(), scatter, strict=True)
    }
    ratios = {}
    for name, fluid, counts in (
        ("methane", "Methane", (20, 1000, 20_000)),
        ("the gas", gas, (20, 200, 2000, 20_000)),
        ("rows", rows, (20_000,)),
    ):
        for count in counts:
            (T, p), made = states(count), ours.Fluid(fluid)
            free, imposed = best_of(9, *(partial(made.state, T=T, p=p, phase=phase) for phase in (None, "gas")))
            ratios[f"{name}, {count}"] = imposed / free
    worst = max(ratios, key=ratios.get)
    yield Ratio(f"Arrays with a phase imposed: time over that without, at worst ({worst})", ratios[worst], at_most=1.1)


def abstract_states():
    for name, names, count, target in (("methane", ["Methane"], 20_000, 3), ("the gas, phase imposed", NAMES, 2000, 1)):
        state = CP.AbstractState("HEOS", "&".join(names))
        if len(names) > 1:
            state.set_mole_fractions(list(GAS.values()))
            state.specify_phase(CP.iphase_gas)
        calls = list(zip(*(axis.tolist() for axis in states(count)), strict=True))

        def run(after, state=state, calls=calls):
            for T, p in calls:
                state.update(CP.PT_INPUTS, p, T)
                after(state)

        update, total = best_of(9, lambda run=run: run(id), lambda run=run: run(ours.permittivity))
        yield Ratio(f"permittivity(state), {name}: time over its (p, T) update", total / update - 1, at_most=target)


def sizes():
    cases = ("methane", "Methane", 100_000, 2000, 10), ("the gas", PIPELINE, 300, 20, 1.2)
    for name, fluid, largest, work, most in cases:
        ratios = {}
        for size in (1, 2, 3, 5, 10, 30, 100, 149, 300, 1000, 1499, 3000, 10_000, 100_000, MILLION):
            if size <= largest:
                own, peer = both(fluid, [states(size)] * max(1, min(200, work // size)))
                peer_rate = peer / size
            else:
                # CoolProp's time is proportional to the size by now, and would run to half an hour.
                T, p = states(size)
                (own,) = best_of(2, lambda T=T, p=p, fluid=fluid: ours.PropsSI("epsilon", "T", T, "P", p, fluid))
                peer = peer_rate * size
            ratios[size] = own / peer
        worst = max(ratios, key=ratios.get)
        yield Ratio(
            f"Arrays of 1 to 1e6, {name}: time over CoolProp's at worst (size {worst})", ratios[worst], at_most=most
        )


def rows():
    T, p = states(2000)
    x = np.array(list(GAS.values())) * np.random.default_rng(1).uniform(0.8, 1.2, (2000, len(GAS)))
    x /= x.sum(axis=1, keepdims=True)
    own = seconds(lambda: ours.Fluid(dict(zip(NAMES, x.T, strict=True))).permittivity(T=T, p=p))
    calls = list(zip(T, p, map(string, x.tolist()), strict=True))
    peer = seconds(lambda: [CP.PropsSI("Dmolar", "T", T, "P", p, fluid) for T, p, fluid in calls])
    yield Ratio("2,000 rows, each its own composition: rate over a CoolProp loop", peer / own, at_least=3)


def inversion():
    gas = ours.Fluid(PIPELINE)
    T, p = states(MILLION)
    epsilon = gas.permittivity(T=T, p=p)
    rho = gas.density(T=T, epsilon=epsilon)
    back, forth = best_of(5, lambda: gas.density(T=T, epsilon=epsilon), lambda: gas.permittivity(T=T, rho=rho))
    yield Ratio("Inverting to density: time over a forward evaluation", back / forth, at_most=6)


def scaling():
    small, large = states(MILLION), states(10 * MILLION)

    def run(T, p):
        ours.clear_caches()
        ours.PropsSI("epsilon", "T", T, "P", p, PIPELINE)

    one, ten = best_of(3, lambda: run(*small), lambda: run(*large))
    yield Ratio("1e7 gas states: time over that of 1e6, each building its series", ten / one, at_most=11)
    tracemalloc.start()
    run(*large)
    yield Ratio(
        "1e7 gas states: peak extra memory over the inputs' size",
        tracemalloc.get_traced_memory()[1] / (2 * large[0].nbytes),
        at_most=4,
    )


if __name__ == "__main__":
    main(
        __spec__.name,
        [
            pipeline_gas,
            methane,
            lng,
            dense_co2,
            scalars,
            first_scalars,
            scalar_inputs,
            imposed_arrays,
            abstract_states,
            sizes,
            rows,
            inversion,
            scaling,
        ],
    )
