"""A pure fluid in the barest loops: many states at (T, p), or one at any inputs."""

from __future__ import annotations

import math
from bisect import bisect_right
from functools import lru_cache, partial
from itertools import pairwise
from typing import NamedTuple

from CoolProp import CoolProp as CP

from ..._base.caches import clearable
from ..requests import VOLUMETRIC, Keys, Point, PointSolver
from . import pool
from .dome import dome
from .keys import FAILURES, PQ, PT, phase_index
from .pool import Engine
from .pure_flash import PureFlash, pure_flash
from .root_checks import LOOP_TEMPERATURE, impose

# The number of the saturation table's last intervals in which every root needs its checks.
_NEAR_CRITICAL = 4
# The T over the critical temperature up to which that is so too.
_CLEAR_OF_CRITICAL = 1.02


class _PlainRoots(NamedTuple):
    """The roots that need no further check, in one interval of temperature."""

    gas_below_rho: float = 0.0
    gas_below_p: float = math.inf
    liquid_above_rho: float = math.inf
    liquid_above_p: float = 0.0
    densest: float = math.inf


def _plain_roots(engine: Engine, name: str, phase: str | None) -> tuple[list[float], list[_PlainRoots]]:
    """Return rising temperatures, and what is plainly right below the first, between each two, and above the last."""
    if not engine.traits.is_smooth:
        return [], [_PlainRoots() if phase else _PlainRoots(math.inf)]
    line = dome(engine, name)
    densest, table = 1.05 * line.densest, [_PlainRoots()]
    for cold, warm in pairwise(line.nodes[:-_NEAR_CRITICAL]):
        gas = cold.rho_vapor, math.inf if phase else cold.p_dew
        liquid = min(cold.rho_liquid, warm.rho_liquid), 0.0 if phase else warm.p_bubble
        if phase == "gas":
            liquid = math.inf, 0.0
        if phase == "liquid":
            gas = 0.0, 0.0
        table.append(_PlainRoots(*gas, *liquid, densest))
    # An imposed phase may end on a loop of the isotherm, which reach a little above the critical temperature.
    one_root = line.T[-1] * (LOOP_TEMPERATURE if phase else _CLEAR_OF_CRITICAL)
    return [*line.T[:-_NEAR_CRITICAL], one_root], [*table, _PlainRoots(), _PlainRoots(densest)]


def _new_state(engine: Engine, name: str, phase: CP.phases | None) -> CP.AbstractState:
    state = pool.create_another(engine, (name,))
    impose(state, phase)
    return state


class _PureStates:
    """The states of one fluid that keep one phase imposed, or none."""

    def __init__(self, engine: Engine, name: str, phase: str | None) -> None:
        self._phase = phase_index(phase)
        # This raises if the backend lacks the fluid, or cannot impose the phase.
        impose(pool.create(engine, (name,)), self._phase)
        self.shelf = pool.Shelf(partial(_new_state, engine, name, self._phase))
        self._edges, self._plain = _plain_roots(engine, name, phase)

    def densities(self, temperatures: list[float], pressures: list[float]) -> list[float]:
        state, values = self.shelf.take(), []
        update, density, edges, plain = state.update, state.rhomolar, self._edges, self._plain
        for T, p in zip(temperatures, pressures, strict=True):
            try:
                update(PT, p, T)
                rho = density()
            except FAILURES:
                # A flash that throws can leave another phase imposed.
                impose(state, self._phase)
                rho = math.nan
            gas_rho, gas_p, liquid_rho, liquid_p, densest = plain[bisect_right(edges, T)]
            is_plain = (0.0 < rho < gas_rho and p < gas_p) or (liquid_rho < rho < densest and p > liquid_p)
            values.append(rho if is_plain else math.nan)
        self.shelf.put_back(state)
        return values


@clearable
@lru_cache(maxsize=64)
def _pure_states(engine: Engine, name: str, phase: str | None) -> _PureStates | None:
    if phase and not engine.traits.can_impose_phase:
        return None
    try:
        return _PureStates(engine, name, phase)
    except FAILURES:
        return None


def densities(engine: Engine, name: str, phase: str | None, temperatures: list[float], p: list[float]) -> list[float]:
    """Return CoolProp's roots that are plainly right, and NaN for the rest. `phase` is "gas", "liquid" or None."""
    states = _pure_states(engine, name, phase)
    return states.densities(temperatures, p) if states else [math.nan] * len(temperatures)


def point_solver(engine: Engine, name: str, keys: Keys, phase: str | None) -> PointSolver | None:
    if (states := _pure_states(engine, name, phase)) is None or "Qmass" in keys or (phase and keys != ("T", "P")):
        return None
    solver = partial(_point, states, pure_flash(engine, name, keys, phase_index(phase)), keys)
    return partial(_at_pressure, states, solver) if keys == ("T", "P") else solver


def _at_pressure(states: _PureStates, with_checks: PointSolver, T: float, p: float) -> Point | None:
    (rho,) = states.densities([T], [p])
    return (T, p, rho, None) if rho > 0 else with_checks(T, p)


def _point(states: _PureStates, flash: PureFlash, keys: Keys, a: float, b: float) -> Point | None:
    # Only a new state has the present zero of energy and of entropy.
    is_volumetric = VOLUMETRIC.issuperset(keys)
    try:
        state = states.shelf.take() if is_volumetric else states.shelf.make()
        flash.solve(state, a, b)
        point = _read(state, dict(zip(keys, (a, b), strict=True)))
    except FAILURES:
        return None
    if is_volumetric:
        states.shelf.put_back(state)
    return point


def _read(state: CP.AbstractState, given: dict[str, float]) -> Point | None:
    T, p, rho, Q = given.get("T") or state.T(), given.get("P") or state.p(), state.rhomolar(), state.Q()
    if not (0 < rho < math.inf and 0 < T < math.inf and math.isfinite(p)):
        return None
    if not 0 <= Q <= 1:
        return T, p, rho, None
    ends = [rho, rho]
    for end in (0, 1):
        if Q != end:
            state.update(PQ, p, end)
            ends[end] = state.rhomolar()
    return T, p, rho, (Q, ends[0], ends[1])
