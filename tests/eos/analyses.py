"""Analyses that scatter around one composition."""

import numpy as np

from coolprop_dielectric import Fluid


def scattered(fluid, count, by):
    gas = Fluid(fluid).composition
    x = np.array([*gas.values()])[:, None] * np.random.default_rng(1).uniform(1 - by, 1 + by, (len(gas), count))
    return dict(zip(gas, x / x.sum(axis=0), strict=True))
