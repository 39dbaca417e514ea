"""A pure fluid in the barest loops: many states at (T, p), or one at any inputs."""

from __future__ import annotations

import math
from bisect import bisect_right
from functools import lru_cache

from CoolProp import CoolProp as CP

from ..._base.caches import clearable
from ..backend import Point
from . import dome, pool
from .guards import GuardedState, impose
from .keys import VOLUMETRIC, input_pair, parameter, phase_index
from .loops import DT, FAILURES, GAS, LOOP_TEMPERATURE, PT, RHO, P, T
from .pool import Analysis, Engine

# Newton's method from the last state: its most steps, its largest one in ln ρ or ln T, and the one that ends it.
_MOST_STEPS, _LARGEST_STEP, _LAST_STEP = 8, 0.7, 1e-6
# What ends Halley's method: the relative step, plus the slope's change over it. The error is about its cube.
_LAST_CUBIC_STEP = 3e-4
_DENSITIES = ("Dmolar", "Dmass")


class _Lender:
    """States that keep one phase imposed, or none, and the densities that need no further check."""

    def __init__(self, engine: Engine, name: str, phase: str | None) -> None:
        self.analysis, self.phase = Analysis(engine, (name,)), phase_index(phase)
        self.idle, self.is_reference = [self.new()], engine == pool.REFERENCE
        never, always = (math.inf, 0.0), (0.0, math.inf)
        # By interval of temperature.
        self.edges: list[float] = []
        self.sure = [always]
        # The density and the temperature of the last state that an energy was given for, if it was one phase.
        self.last: tuple[float, float] | None = None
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


@clearable
@lru_cache(maxsize=64)
def _lender(engine: Engine, name: str, phase: str | None) -> _Lender | None:
    try:
        return _Lender(engine, name, phase)
    except FAILURES:
        return None


def densities(engine: Engine, name: str, phase: str | None, temperatures: list[float], p: list[float]) -> list[float]:
    """`phase` is "gas", "liquid" or None. A root not surely of that phase goes through the guards. NaN is a failure."""
    if (lender := _lender(engine, name, phase)) is None:
        return [math.nan] * len(temperatures)
    guarded = lender.lend()
    state, values, (low, high) = guarded.state, [], lender.sure[0]
    update, density = state.update, state.rhomolar
    for temperature, pressure in zip(temperatures, p, strict=True):
        try:
            update(PT, pressure, temperature)
            rho = density()
            if phase:
                low, high = lender.sure[
                    -1 if temperature >= lender.edges[-1] else bisect_right(lender.edges, temperature)
                ]
            if not low < rho < high:
                guarded.check_side()
                rho = rho if 0 < rho < math.inf and not 0 <= state.Q() <= 1 else math.nan
        except FAILURES:
            # A flash that throws can leave another phase imposed.
            impose(state, lender.phase)
            rho = math.nan
        values.append(rho)
    lender.idle.append(guarded)
    return values


def point(engine: Engine, name: str, inputs: dict[str, float], phase: str | None) -> Point | None:
    if (temperature := inputs.get("T")) and (p := inputs.get("P")):
        (rho,) = densities(engine, name, phase, [temperature], [p])
        return Point(temperature, p, rho) if rho > 0 else None
    if phase or "Qmass" in inputs or (lender := _lender(engine, name, None)) is None:
        return None
    try:
        if VOLUMETRIC.issuperset(inputs):
            guarded = lender.lend()
            found = _flash(guarded.state, inputs)
            lender.idle.append(guarded)
            return found
        # Only a new state has the present zero of energy. It costs most of the call, so the flash must be quick.
        state = CP.AbstractState(engine.traits.name, name) if lender.is_reference else pool.create(engine, (name,))
        last = lender.is_reference and "T" not in inputs and "Q" not in inputs and lender.last
        found = (last and _from_last(state, name, inputs, last)) or _flash(state, inputs)
    except FAILURES:
        return None
    lender.last = (found.rho, found.T) if found and math.isnan(found.Q) else None
    return found


def _flash(state: CP.AbstractState, inputs: dict[str, float]) -> Point | None:
    pair, swapped = input_pair(*inputs)
    state.update(pair, *(reversed(inputs.values()) if swapped else inputs.values()))
    temperature, p, rho, Q = inputs.get("T") or state.T(), inputs.get("P") or state.p(), state.rhomolar(), state.Q()
    if not (0 < rho < math.inf and 0 < temperature < math.inf and math.isfinite(p)):
        return None
    if not 0 <= Q <= 1:
        return Point(temperature, p, rho)
    ends = [rho, rho]
    for end in (0, 1):
        if Q != end:
            state.update(CP.PQ_INPUTS, p, end)
            ends[end] = state.rhomolar()
    return Point(temperature, p, rho, Q, *ends)


def _from_last(state: CP.AbstractState, name: str, inputs: dict[str, float], last: tuple[float, float]) -> Point | None:
    """Return the one phase that has these inputs; None if it is not near the `last` ρ and T."""
    (first, a), (second, b) = inputs.items()
    state.specify_phase(GAS)
    try:
        if second in _DENSITIES:
            first, a, second, b = second, b, first, a
        if first in _DENSITIES:
            rho = a if first == "Dmolar" else a / state.molar_mass()
            temperature = _on_isochore(state, _parameter(second), b, rho, last[1])
        else:
            rho, temperature = _in_both(state, _parameter(first), a, _parameter(second), b, *last)
        # The state is one small step from the solution, which is near enough to test it.
        is_stable = temperature >= state.Tmin() and state.first_partial_deriv(P, RHO, T) > 0
        if is_stable and (p := inputs.get("P") or state.p()) > 0 and dome.is_outside(name, temperature, rho):
            return Point(temperature, p, rho)
    except FAILURES:
        pass
    state.unspecify_phase()
    return None


def _on_isochore(state: CP.AbstractState, key: CP.parameters, wanted: float, rho: float, temperature: float) -> float:
    """Return T by Halley's method, or NaN."""
    for _ in range(_MOST_STEPS):
        state.update(DT, rho, temperature)
        step = (wanted - state.keyed_output(key)) / (slope := state.first_partial_deriv(key, T, RHO))
        bend = 0.5 * step * state.second_partial_deriv(key, T, RHO, T, RHO) / slope
        temperature += step / (1.0 + bend)
        if abs(step / temperature) + abs(bend) < _LAST_CUBIC_STEP:
            return temperature
    return math.nan


def _in_both(
    state: CP.AbstractState, first: CP.parameters, a: float, second: CP.parameters, b: float, rho: float, kelvin: float
) -> tuple[float, float]:
    """Return ρ and T by Newton's method in their logarithms, or NaN."""
    value, slope = state.keyed_output, state.first_partial_deriv
    for _ in range(_MOST_STEPS):
        state.update(DT, rho, kelvin)
        miss_a, a_rho, a_T = a - value(first), slope(first, RHO, T), slope(first, T, RHO)
        miss_b, b_rho, b_T = b - value(second), slope(second, RHO, T), slope(second, T, RHO)
        determinant = a_rho * b_T - a_T * b_rho
        by_rho = (miss_a * b_T - miss_b * a_T) / (determinant * rho)
        by_T = (miss_b * a_rho - miss_a * b_rho) / (determinant * kelvin)
        if (size := abs(by_rho) + abs(by_T)) > _LARGEST_STEP:
            by_rho, by_T = by_rho * _LARGEST_STEP / size, by_T * _LARGEST_STEP / size
        rho, kelvin = rho * (1 + by_rho), kelvin * (1 + by_T)
        if size < _LAST_STEP:
            return rho, kelvin
    return math.nan, math.nan


_parameter = lru_cache(maxsize=64)(parameter)
