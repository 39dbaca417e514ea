"""A pure fluid in the barest loops: many states at (T, p), or one at any inputs."""

from __future__ import annotations

import math
from bisect import bisect_right
from functools import lru_cache, partial

from CoolProp import CoolProp as CP

from ..._base.caches import clearable
from ..backend import Keys, Point, PointSolver
from . import by_energy, dome, pool
from .corrections import Correction, correction
from .guards import GuardedState, impose
from .keys import VOLUMETRIC, input_pair, phase_index
from .loops import FAILURES, LOOP_TEMPERATURE, PQ, PT
from .pool import Analysis, Engine


class _Lender:
    """States that keep one phase imposed, or none, and the densities that need no further check."""

    def __init__(self, engine: Engine, name: str, phase: str | None) -> None:
        self.analysis, self.phase = Analysis(engine, (name,)), phase_index(phase)
        self.idle, self.is_reference = [self.new()], engine == pool.REFERENCE
        never, always = (math.inf, 0.0), (0.0, math.inf)
        # By interval of temperature.
        self.edges: list[float] = []
        self.sure = [always]
        if phase:
            grid, vapor, liquid = dome.outline(name) if self.is_reference else ([], [], [])
            sure = [(0.0, rho) for rho in vapor] if phase == "gas" else [(dome.DENSEST * r, math.inf) for r in liquid]
            # Far above the critical temperature there is a single root.
            self.edges = [*grid, LOOP_TEMPERATURE * self.idle[0].state.T_critical()]
            self.sure = [never, *sure[:-1], *[never] * bool(grid), always]

    def lend(self) -> GuardedState:
        try:
            return self.idle.pop()
        except IndexError:
            return self.new()

    def new(self) -> GuardedState:
        return GuardedState(pool.create(self.analysis.engine, self.analysis.names), self.analysis, self.phase)

    def densities(self, temperatures: list[float], p: list[float]) -> list[float]:
        """A root that is not surely of the imposed phase goes through the guards."""
        guarded = self.lend()
        state, values, (low, high) = guarded.state, [], self.sure[0]
        update, density = state.update, state.rhomolar
        for temperature, pressure in zip(temperatures, p, strict=True):
            try:
                update(PT, pressure, temperature)
                rho = density()
                if self.edges:
                    low, high = self.sure[
                        -1 if temperature >= self.edges[-1] else bisect_right(self.edges, temperature)
                    ]
                if not low < rho < high:
                    guarded.check_side()
                    rho = rho if 0 < rho < math.inf and not 0 <= state.Q() <= 1 else math.nan
            except FAILURES:
                # A flash that throws can leave another phase imposed.
                impose(state, self.phase)
                rho = math.nan
            values.append(rho)
        self.idle.append(guarded)
        return values


@clearable
@lru_cache(maxsize=64)
def _lender(engine: Engine, name: str, phase: str | None) -> _Lender | None:
    try:
        return _Lender(engine, name, phase)
    except FAILURES:
        return None


def densities(engine: Engine, name: str, phase: str | None, temperatures: list[float], p: list[float]) -> list[float]:
    """`phase` is "gas", "liquid" or None. NaN is a failure."""
    lender = _lender(engine, name, phase)
    return lender.densities(temperatures, p) if lender else [math.nan] * len(temperatures)


def point_solver(engine: Engine, name: str, keys: Keys, phase: str | None) -> PointSolver | None:
    if (lender := _lender(engine, name, phase)) is None:
        return None
    if keys == ("T", "P"):
        return partial(_at_pressure, lender)
    if phase or "Qmass" in keys:
        return None
    if VOLUMETRIC.issuperset(keys):
        return partial(_on_lent_state, lender, keys)
    flash = partial(_flash, keys, correction(lender.analysis, keys))
    # Only a new state has the present zero of energy.
    if lender.is_reference and "Q" not in keys and (keys[0] != "T" or keys[1] in ("Smolar", "Smass")):
        return by_energy.Solver(name, keys, flash).solve
    return partial(_on_new_state, engine, name, flash)


def _at_pressure(lender: _Lender, temperature: float, p: float) -> Point | None:
    (rho,) = lender.densities([temperature], [p])
    return (temperature, p, rho, None) if rho > 0 else None


def _on_lent_state(lender: _Lender, keys: Keys, a: float, b: float) -> Point | None:
    guarded = lender.lend()
    try:
        found = _flash(keys, None, guarded.state, a, b)
    except FAILURES:
        return None
    lender.idle.append(guarded)
    return found


def _on_new_state(engine: Engine, name: str, flash: by_energy.Flash, a: float, b: float) -> Point | None:
    try:
        return flash(pool.create(engine, (name,)), a, b)
    except FAILURES:
        return None


def _flash(keys: Keys, correct: Correction | None, state: CP.AbstractState, a: float, b: float) -> Point | None:
    pair, swapped = input_pair(*keys)
    state.update(pair, *((b, a) if swapped else (a, b)))
    if correct:
        correct(state, a, b)
    temperature, p = a if keys[0] == "T" else state.T(), a if keys[0] == "P" else state.p()
    rho, Q = state.rhomolar(), state.Q()
    if not (0 < rho < math.inf and 0 < temperature < math.inf and math.isfinite(p)):
        return None
    if not 0 <= Q <= 1:
        return temperature, p, rho, None
    ends = [rho, rho]
    for end in (0, 1):
        if Q != end:
            state.update(PQ, p, end)
            ends[end] = state.rhomolar()
    return temperature, p, rho, (Q, ends[0], ends[1])
