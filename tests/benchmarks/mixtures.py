"""Speed where each row has its own composition, and beyond ε(T, p): python -m tests.benchmarks.mixtures [case ...]

As in `speed`, our call comes first in its process and pays for all its set-up. The peers are warm.
"""

import contextlib
import multiprocessing
import tracemalloc
import warnings
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from CoolProp import CoolProp as CP

import coolprop_dielectric as ours

from .harness import Ratio, best_of, in_processes, main, seconds
from .speed import GAS, LNG, MILLION, NAMES, PIPELINE, states


def station_log(count):
    """Return T, p and the fractions, each scattered by up to 15 % before they are normalised."""
    x = np.random.default_rng(1).uniform(0.85, 1.15, (len(GAS), count)) * np.array([*GAS.values()])[:, None]
    x /= x.sum(axis=0)
    return *states(count, (278, 300), (4e6, 7e6)), x


def by_row(T, p, x):
    return ours.Fluid(dict(zip(NAMES, x, strict=True))).permittivity(T=T, p=p)


def pyaga8_seconds_a_row(T, p, x, count=50_000):
    import pyaga8

    composition, gerg, names = pyaga8.Composition(), pyaga8.Gerg2008(), [name for _, name in GAS]
    rows = list(zip(T[:count].tolist(), (p[:count] / 1e3).tolist(), x.T[:count].tolist(), strict=True))

    def loop():
        for temperature, pressure, fractions in rows:
            for name, fraction in zip(names, fractions, strict=True):
                setattr(composition, name, fraction)
            gerg.set_composition(composition)
            gerg.temperature, gerg.pressure = temperature, pressure
            gerg.calc_density(0)
            _ = gerg.d

    return best_of(3, loop)[0] / count


@in_processes(5)
def whole_states():
    T, p, x = station_log(MILLION)
    found = []
    whole = seconds(lambda: found.append(ours.Fluid(dict(zip(NAMES, x, strict=True))).state(T=T, p=p))) / MILLION
    reading = seconds(found[0].to_dict) / MILLION
    peer = pyaga8_seconds_a_row(T, p, x)
    yield Ratio("1e6 rows, each its own composition, whole states: rate over a pyaga8 loop", peer / whole, at_least=5)
    yield Ratio("The same, with both phases' mole fractions then read", peer / (whole + reading))


def first_call_seconds(count):
    rows = station_log(count)
    return seconds(lambda: by_row(*rows))


def own_compositions_scaling():
    def in_a_new_process(count):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            return process.submit(first_call_seconds, count).result()

    one, ten = (min(in_a_new_process(count) for _ in range(2)) for count in (MILLION, 10 * MILLION))
    yield Ratio("1e7 such rows: time over that of 1e6, each as a first call", ten / one, at_most=11)
    small = station_log(MILLION)
    tracemalloc.start()
    by_row(*small)
    inputs = sum(values.nbytes for values in small)
    yield Ratio(
        "1e6 such rows: peak extra memory over the inputs' size", tracemalloc.get_traced_memory()[1] / inputs, at_most=4
    )


def wells():
    from ..support import well_gases

    table = well_gases()
    warnings.simplefilter("ignore", ours.DielectricWarning)
    own = seconds(lambda: ours.Fluid(table).state(T=289.0, p=3.45e6)) / len(table)
    engines, sample = {}, []
    for row in table.sample(150, random_state=0).to_dict("records"):
        fractions = ours.Fluid(row).composition
        names = "&".join(fractions)
        sample.append(
            (engines.get(names) or engines.setdefault(names, CP.AbstractState("HEOS", names)), [*fractions.values()])
        )

    def loop():
        for engine, fractions in sample:
            engine.set_mole_fractions(fractions)
            with contextlib.suppress(ValueError):
                engine.update(CP.PT_INPUTS, 3.45e6, 289.0)

    peer = best_of(2, loop)[0] / len(sample)
    yield Ratio(f"{len(table)} well gases with their splits: rate over a warm CoolProp loop", peer / own, at_least=100)


def over_density_call(action, count):
    """Return our rate over that of CoolProp's array call for the gas's density."""
    own, (T, p) = seconds(action) / count, states(300)
    return best_of(3, lambda: CP.PropsSI("Dmolar", "T", T, "P", p, PIPELINE))[0] / T.size / own


def pressure_from_epsilon():
    T, epsilon = states(100_000, p=(1.001, 1.09))
    ratio = over_density_call(lambda: ours.PropsSI("P", "T", T, "epsilon", epsilon, PIPELINE), T.size)
    yield Ratio("1e5 states, (T, epsilon) to p: rate over CoolProp's array call for density", ratio, at_least=200)


def derivative():
    T, p = states(100_000)
    ratio = over_density_call(lambda: ours.PropsSI("d(epsilon)/d(T)|P", "T", T, "P", p, PIPELINE), T.size)
    yield Ratio("1e5 derivatives: rate over CoolProp's array call for density", ratio, at_least=200)


def bubble_points():
    T = states(100_000, (105, 150))[0]
    own = seconds(lambda: ours.PropsSI("epsilon", "T", T, "Q", 0, LNG)) / T.size
    (peer,) = best_of(3, lambda: CP.PropsSI("Dmolar", "T", T[:300], "Q", 0, LNG))
    yield Ratio("1e5 bubble points of one LNG: rate over CoolProp's", peer / 300 / own, at_least=50)


def three_liquids():
    T, p = states(MILLION, (285, 320), (1e5, 5e5))
    fluid = "Water[0.5]&Acetonitrile[0.3]&Isopropanol[0.2]"
    own = seconds(lambda: ours.PropsSI("epsilon", "T", T, "P", p, fluid))
    (peer,) = best_of(3, lambda: CP.PropsSI("D", "T", T, "P", p, "INCOMP::MEG-30%"))
    yield Ratio("1e6 states of three liquids: time over CoolProp's for INCOMP::MEG-30%", own / peer, at_most=3)


if __name__ == "__main__":
    cases = whole_states, own_compositions_scaling, wells, pressure_from_epsilon, derivative, bubble_points
    main(__spec__.name, [*cases, three_liquids])
