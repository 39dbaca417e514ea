"""A pure fluid's saturation line, as a table for quick tests and as exact values."""

from __future__ import annotations

import math
from bisect import bisect_right
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..._base.arrays import Array, Mask
from ..._base.caches import clearable
from . import pool
from .keys import FAILURES, QT
from .pool import Engine

# The temperatures in the table.
_NODES = 65
# The densest saturated liquid over the one at a colder node. Water's is densest at 4 °C.
_DENSEST = 1.001
# The share of the critical temperature within which a fluid counts as not split, since no thermometer could tell.
_CRITICAL = 2e-5
# The lightest supercooled liquid over the liquid at the triple point. Water at 238 K is at 0.975.
_SUPERCOOLED = 0.96


class Saturated(NamedTuple):
    """At one temperature; NaN where CoolProp has no value. Only a pseudo-pure fluid's two pressures differ."""

    rho_vapor: float
    p_dew: float
    rho_liquid: float
    p_bubble: float


class Dome:
    """`T` rises from the equation's lowest temperature to the critical one, and `nodes` has the line at each."""

    def __init__(self, engine: Engine, name: str) -> None:
        self._engine, self._name = engine, name
        with pool.borrow(engine, (name,)) as state:
            self.T: list[float] = np.linspace(pool.reference_range(name).T_min, state.T_critical(), _NODES).tolist()
        self.nodes = [self.at(T) for T in self.T]
        # A backend may have no saturation line at the lowest temperatures.
        self.densest = max((line.rho_liquid for line in self.nodes if line.rho_liquid > 0), default=math.inf)

    def at(self, T: float) -> Saturated:
        values = [math.nan] * 4
        with pool.borrow(self._engine, (self._name,)) as state:
            for k, Q in ((0, 1.0), (2, 0.0)):
                with suppress(*FAILURES):
                    state.unspecify_phase()
                    state.update(QT, Q, T)
                    values[k : k + 2] = state.rhomolar(), state.p()
        return Saturated(*values)

    def vapor_pressure(self, T: Array) -> Array:
        """Return it roughly, with ln p linear in 1/T between the nodes and beyond the ends."""
        known = [
            (-1 / kelvin, math.log(line.p_dew))
            for kelvin, line in zip(self.T, self.nodes, strict=True)
            if line.p_dew > 0
        ]
        inverse, ln_p = np.array(known).T
        k = np.searchsorted(inverse, -1 / T).clip(1, inverse.size - 1)
        slope = (ln_p[k] - ln_p[k - 1]) / (inverse[k] - inverse[k - 1])
        p: Array = np.exp(ln_p[k] + slope * (-1 / T - inverse[k]))
        return p

    def is_clear(self, T: float, rho: float, margin: float) -> bool:
        """Return True for one state that the nodes alone show not to be inside."""
        if T >= self.T[-1]:
            return True
        colder = self.nodes[max(bisect_right(self.T, T) - 1, 0)]
        return rho <= colder.rho_vapor * (1 + margin) or rho >= _DENSEST * colder.rho_liquid * (1 - margin)

    def contains(self, T: Array, rho: Array, margin: float) -> Mask:
        """Return where ρ lies between the two saturated densities, and further than the share `margin` from each."""
        vapor, _, liquid, _ = np.array(self.nodes).T
        inside, T = np.zeros(T.size, dtype=bool), np.where(T < self.T[-1] * (1 - _CRITICAL), T, np.inf)
        cold = np.flatnonzero(T < self.T[-1])
        # The dome narrows with temperature, so the nodes on either side settle most states.
        warmer = np.searchsorted(self.T, T[cold], side="right")
        colder, given = np.maximum(warmer - 1, 0), rho[cold]
        is_clear = (given <= vapor[colder] * (1 + margin)) | (given >= _DENSEST * liquid[colder] * (1 - margin))
        densest = np.where(warmer > 0, liquid[warmer] / _DENSEST, _SUPERCOOLED * liquid[0])
        inside[cold] = (given > vapor[warmer] * (1 + margin)) & (given < densest * (1 - margin))
        for i in cold[~is_clear & ~inside[cold] & (warmer > 0) & ~np.isnan(given)].tolist():
            line = self.at(T[i])
            inside[i] = line.rho_vapor * (1 + margin) < rho[i] < line.rho_liquid * (1 - margin)
        return inside


@clearable
@lru_cache(maxsize=256)
def dome(engine: Engine, name: str) -> Dome:
    return Dome(engine, name)
