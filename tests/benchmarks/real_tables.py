"""Speed on real tables, and of the inverse problems: python -m tests.benchmarks.real_tables [case ...]

The yardstick is a `pyaga8` loop on pipeline gas. Our call comes first in its process and pays for all its set-up.
"""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from CoolProp import CoolProp as CP

import coolprop_dielectric as ours

from ..eos import analyses
from .harness import Ratio, best_of, in_processes, main, seconds
from .mixtures import pyaga8_seconds_a_row, station_log
from .speed import MILLION, NAMES, PIPELINE, states


def over_pyaga8(action, count):
    own = seconds(action) / count
    return pyaga8_seconds_a_row(*station_log(50_000)) / own


def of_table(table):
    fractions, T, p = table
    return over_pyaga8(lambda: ours.Fluid(fractions).permittivity(T=T, p=p), T.size)


@in_processes(3)
def real_gases():
    yield Ratio("1e6 rows of real pipeline gases", of_table(analyses.real_gases(MILLION)), at_least=3)


@in_processes(3)
def fewer_real_gases():
    yield Ratio("1e5 rows of real pipeline gases", of_table(analyses.real_gases(100_000)), at_least=1)


@in_processes(3)
def log_normal_gas():
    yield Ratio("1e6 rows of one gas, log-normal by 20 %", of_table(analyses.log_normal_gas(MILLION)), at_least=2)


@in_processes(3)
def impure_co2():
    yield Ratio("2e5 rows of CO2 with varying impurities", of_table(analyses.impure_co2(200_000)), at_least=3)


@in_processes(3)
def varying_lng():
    yield Ratio("2e5 rows of varying LNG", of_table(analyses.varying_lng(200_000)), at_least=2)


@in_processes(3)
def even_gas():
    T, p, x = station_log(MILLION)
    table = dict(zip(NAMES, x, strict=True)), T, p
    yield Ratio("1e6 rows of one gas, scattered evenly by 15 %", of_table(table), at_least=10)


@in_processes(3)
def heating_value():
    from docs.pages.energy import readings

    T, p, x = station_log(100_000)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as apart:
        given = apart.submit(readings, dict(zip(NAMES, x, strict=True)), T, p).result()
    noise = {"u_T": 0.05, "u_p": 1500, "u_epsilon": 1e-5, "u_speed_of_sound": 0.2, "u_co2": 5e-4}
    ratio = over_pyaga8(lambda: ours.energy.from_sensors(**given, **noise), T.size)
    yield Ratio("1e5 readings to heating values, with budgets", ratio, at_least=0.3)


@in_processes(3)
def hydrogen_fraction():
    T, p = states(100_000, (278, 300), (4e6, 7e6))
    # About what the gas reads with up to a third of hydrogen.
    epsilon, found = 1 + 2.6e-6 * p / T * np.random.default_rng(2).uniform(0.75, 1.0, T.size), []
    ratio = over_pyaga8(
        lambda: found.append(ours.sensors.blend_fraction(PIPELINE, "H2", T=T, p=p, epsilon=epsilon)), T.size
    )
    assert np.isfinite(found[0].value).mean() > 0.95
    yield Ratio("1e5 readings to a hydrogen fraction", ratio, at_least=0.5)


@in_processes(3)
def temperature():
    T, p = states(100_000)
    rho = CP.PropsSI("Dmolar", "T", T, "P", p, "Methane")
    epsilon, enthalpy = 1 + 1.99e-5 * rho, CP.PropsSI("H", "T", T[:5000], "P", p[:5000], "Methane")
    found = []
    own = seconds(lambda: found.append(ours.PropsSI("T", "P", p, "epsilon", epsilon, "Methane"))) / T.size
    assert np.abs(found[0] / T - 1).max() < 0.05
    (peer,) = best_of(3, lambda: CP.PropsSI("T", "P", p[:5000], "H", enthalpy, "Methane"))
    yield Ratio("1e5 methane states, T from (p, epsilon): over CoolProp's (p, h)", peer / 5000 / own, at_least=1)


if __name__ == "__main__":
    tables = real_gases, fewer_real_gases, log_normal_gas, impure_co2, varying_lng, even_gas
    main(__spec__.name, [*tables, heating_value, hydrogen_fraction, temperature])
