"""Tables whose rows have their own compositions. Those with states are the mole fractions by name, T and p."""

import numpy as np

from coolprop_dielectric import Fluid
from docs.fitting import heavy_ends

from ..support import LNG


def scattered(fluid, count, by):
    gas = Fluid(fluid).composition
    x = np.array([*gas.values()])[:, None] * np.random.default_rng(1).uniform(1 - by, 1 + by, (len(gas), count))
    return dict(zip(gas, x / x.sum(axis=0), strict=True))


def _table(names, x, T, p):
    random = np.random.default_rng(0)
    size = x.shape[1]
    return dict(zip(names, x / x.sum(axis=0), strict=True)), random.uniform(*T, size), random.uniform(*p, size)


def _log_normal(fluid, count, by, T, p):
    centre = Fluid(fluid).composition
    noise = np.random.default_rng(1).lognormal(0, by, (len(centre), count))
    return _table(centre, np.array([*centre.values()])[:, None] * noise, T, p)


def pipeline_gases():
    """Return NIST's analyses that a transmission line would carry, in mole percent."""
    return heavy_ends.pipeline_gases().loc["NIST"]


def real_gases(count, T=(278, 300), p=(4e6, 7e6)):
    gases, random = pipeline_gases(), np.random.default_rng(1)
    gases = gases.loc[:, gases.any()]
    x = gases.to_numpy().T[:, random.integers(len(gases), size=count)]
    return _table(gases.columns, x * random.normal(1, 0.02, x.shape), T, p)


def log_normal_gas(count, T=(268, 310), p=(2e6, 9e6)):
    return _log_normal("Amarillo.mix", count, 0.2, T, p)


def varying_lng(count, T=(110, 116), p=(4e5, 9e5)):
    return _log_normal(LNG, count, 0.2, T, p)


def impure_co2(count, T=(278, 305), p=(1e7, 1.5e7)):
    """Each of the impurities lies within a half of its mean, and they make 4 % on average."""
    means = {"N2": 0.02, "Ar": 0.005, "O2": 0.003, "H2": 0.005, "C1": 0.007}
    x = np.array([*means.values()])[:, None] * np.random.default_rng(1).uniform(0.5, 1.5, (len(means), count))
    return _table(["CO2", *means], np.vstack([1 - x.sum(axis=0), x]), T, p)
