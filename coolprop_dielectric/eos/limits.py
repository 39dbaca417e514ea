"""Where an equation of state's density can be trusted, and what to say elsewhere."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from .._base.arrays import Array, Mask
from .._base.messages import WarningText

# Limits of T are stretched by this share, so that 273.15 K is inside a range that starts at 273.16 K.
_ROUNDING = 1e-4


class EquationRange(NamedTuple):
    """One pure fluid's limits."""

    T_min: float
    T_max: float
    p_max: float
    rho_max: float = math.inf
    # Gives rising pressures, and the lowest temperature of the fluid at each, which replaces T_min there.
    melting: Callable[[], tuple[list[float], list[float]]] | None = None
    # What is wrong beyond p_max or rho_max, if it is more than an extrapolation.
    density_warning: str = ""


class EquationLimits:
    """A mixture's limits are the mole-fraction averages of its components', as in CoolProp."""

    def __init__(self, ranges: Sequence[EquationRange], backend: str) -> None:
        # For each component: T_min, T_max, p_max and the least molar volume.
        rows = [(r.T_min * (1 - _ROUNDING), r.T_max * (1 + _ROUNDING), r.p_max, 1 / r.rho_max) for r in ranges]
        self._rows = np.array(rows).T
        self._pure = rows[0] if len(rows) == 1 else None
        self._backend = backend
        self._if_too_dense = ranges[0].density_warning
        pressures, temperatures = ranges[0].melting() if self._pure and ranges[0].melting else ([], [])
        self._melting_p = pressures
        self._melting_T = [T * (1 - _ROUNDING) for T in temperatures]

    def contain(self, x: Sequence[float], T: float, p: float, rho: float) -> bool:
        """Return True for one state that is surely inside."""
        T_min, T_max, p_max, volume = self._pure or self._rows.dot(x).tolist()
        if 0 < (k := bisect_right(self._melting_p, p)) < len(self._melting_p):
            T_min = max(self._melting_T[k - 1], self._melting_T[k])
        return T_min <= T <= T_max and p <= p_max and rho * volume <= 1

    def _at(self, x: Array, p: Array) -> tuple[Array, Array, Array, Array]:
        T_min, T_max, p_max, volume = np.array(self._pure)[:, None] if self._pure else self._rows @ x
        if self._melting_p:
            T_min = np.interp(p, self._melting_p, self._melting_T, left=T_min[0])
        return T_min, T_max, p_max, volume

    def is_too_cold(self, x: Array, T: Array, p: Array) -> Mask:
        return T < self._at(x, p)[0]

    def outside(self, x: Array, T: Array, p: Array, rho: Array) -> Mask | None:
        """Return the states that have a density and are beyond the limits; None if there are none."""
        T_min, T_max, p_max, volume = self._rows if x.shape[1] > 1 or self._pure else self._rows @ x
        highest = np.fmax.reduce(p, initial=0.0)
        coldest = max([T_min.max(), *self._melting_T[: bisect_right(self._melting_p, highest) + 1]])
        # Most calls' extremes are inside every component's limits, and warmer than the melting line.
        is_inside = highest <= p_max.min() and coldest <= np.fmin.reduce(T, initial=np.inf)
        if is_inside and np.fmax.reduce(T, initial=0.0) <= T_max.min() and not volume.any():
            return None
        T_min, T_max, p_max, volume = self._at(x, p)
        outside = ((T < T_min) | (T > T_max) | (p > p_max) | (rho * volume > 1)) & ~np.isnan(rho + p)
        return outside if outside.any() else None

    def excess(self, x: Array, T: Array, p: Array, rho: Array) -> Array | None:
        """Return how far each state is beyond the limits of T and p, in their logarithms; None if none is.

        A tenth of the pressure's counts, since the density depends far less on it.
        """
        if self.outside(x, T, p, rho) is None:
            return None
        T_min, T_max, p_max, _ = self._at(x, p)
        beyond: Array = np.log(np.fmax(np.fmax(T_min / T, T / T_max), np.fmax(p / p_max, 1.0) ** 0.1))
        return beyond

    def warning(self, x: Array, T: Array, p: Array, rho: Array, told: Mask | None = None) -> str | None:
        """Return the warning for states beyond the limits, unless the user is `told` that they are extrapolations."""
        if (outside := self.outside(x, T, p, rho)) is None:
            return None
        T_min, T_max, p_max, volume, _ = np.broadcast_arrays(*self._at(x, p), T)
        if self._if_too_dense and (outside & ((p > p_max) | (rho * volume > 1))).any():
            return self._if_too_dense
        if told is not None:
            outside = outside & ~told
        if not outside.any():
            return None
        i = int(outside.argmax())
        return WarningText.BEYOND_EQUATION.text(
            T=T[i],
            p=p[i],
            backend=self._backend,
            T_min=T_min[i] / (1 - _ROUNDING),
            T_max=T_max[i] / (1 + _ROUNDING),
            MPa_max=p_max[i] / 1e6,
        )
