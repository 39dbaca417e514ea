"""Tell whether densities of a pure fluid lie between its saturated vapour's and liquid's."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache

import numpy as np
from CoolProp import CoolProp as CP

from ..._base.arrays import Array
from ..._base.caches import clearable
from . import pool
from .loops import FAILURES, QT

_MARGIN, _SURELY = 1e-6, 1e-8
# The dome narrows with temperature, so a colder point bounds it; this allows for water at 4 °C.
DENSEST = 1.001


def _saturated(name: str, T: float) -> tuple[float, float]:
    """Return the vapour's and the liquid's density, NaN where there is none."""
    densities = [math.nan, math.nan]
    with pool.borrow(pool.REFERENCE, (name,)) as state:
        state.unspecify_phase()
        for side, quality in enumerate((1.0, 0.0)):
            with suppress(*FAILURES):
                state.update(QT, quality, T)
                densities[side] = state.rhomolar()
    return densities[0], densities[1]


@clearable
@lru_cache(maxsize=256)
def outline(name: str) -> list[list[float]]:
    """Return rising temperatures, and the saturated vapour's and liquid's densities at them."""
    if pool.refusal(pool.REFERENCE, (name,)):
        return [[], [], []]
    grid = np.linspace(pool.reference_range(name).T_min, pool.constants(name).T_critical, 65).tolist()
    return [grid, *map(list, zip(*(_saturated(name, T) for T in grid), strict=True))]


@clearable
@lru_cache(maxsize=256)
def outline_test(name: str) -> Callable[[float, float], bool]:
    """Return a function of T and ρ that is true where the outline alone shows them to be outside."""
    grid, vapor, liquid = outline(name)
    lightest, densest = [math.inf, *vapor[:-1], math.inf], [0.0, *(DENSEST * rho for rho in liquid[:-1]), 0.0]
    return lambda T, rho: rho <= lightest[k := bisect_right(grid, T)] or rho >= densest[k]


def is_inside(name: str, T: float, rho: float, margin: float = _MARGIN) -> bool:
    """A density that was rounded from a saturated one is not."""
    if outline_test(name)(T, rho):
        return False
    vapor, liquid = _saturated(name, T)
    return vapor * (1 + margin) < rho < liquid * (1 - margin)


def is_outside(spare: CP.AbstractState, T: float, rho: float, rho_critical: float) -> bool:
    """Whether it surely is. A liquid a kelvin above its boiling point may be within `_MARGIN` of a saturated one."""
    is_light = rho < rho_critical
    try:
        spare.unspecify_phase()
        spare.update(QT, float(is_light), T)
    except FAILURES:
        return False
    return rho < spare.rhomolar() * (1 - _SURELY) if is_light else rho > spare.rhomolar() * (1 + _SURELY)


def first_inside(name: str, T: Array, rho: Array) -> int | None:
    """Return the index of the first state inside the dome of the reference equation of state."""
    grid, vapor, liquid = np.array(outline(name))
    cold = np.flatnonzero((T < grid.max(initial=0.0)) & (T >= grid.min(initial=np.inf)))
    below = np.searchsorted(grid, T[cold], side="right") - 1
    suspects = cold[~((rho[cold] <= vapor[below]) | (rho[cold] >= DENSEST * liquid[below]))]
    return next((i for i in suspects.tolist() if is_inside(name, T[i], rho[i])), None)
