"""One state of a pure fluid from an energy or an entropy, by way of a like state that was solved before.

Only a new CoolProp state has the present zero of energy. Making it costs most of a call, so the flash must be quick.
"""

from __future__ import annotations

from collections.abc import Callable
from math import exp, log, nan

from CoolProp import CoolProp as CP

from ...models.polarization import GAS_CONSTANT
from ..backend import Keys, Point
from ..equilibrium import EDGE
from . import dome, pool
from .iterations import in_both, on_isochore, on_isotherm
from .keys import mass_exponent, parameter
from .loops import FAILURES, GAS, PQ, QT, RHO, T

# States are alike within this span of s/R, or of an energy over R Tc. It keeps a cycle's liquid and vapour apart.
_ALIKE = 0.25
# A cell is such a span by this width in the logarithm of the first input, which is narrower for T.
_NEAR, _NEAR_IN_T = 0.2, 0.02
_MOST_STARTS = 2048
# This share of a span from the saturated value is a vapour fraction far below `EDGE`.
_ON_LINE = 4e-10

Flash = Callable[[CP.AbstractState, float, float], Point | None]
_Cell = tuple[float, float]
# ln |a| and b of a solved state; its T, with the slopes of ln T by those two; and the same of ρ.
_Start = tuple[float, float, float, float, float, float, float, float]


class Solver:
    """The second key is the energy or the entropy. `flash` is asked where there is no like state.

    What is remembered only says where to look: each answer is solved and checked on the new state.
    """

    def __init__(self, name: str, keys: Keys, flash: Flash) -> None:
        self._name, self._flash, self._backend = name, flash, pool.REFERENCE.traits.name
        self._first, self._second = parameter(keys[0]), parameter(keys[1])
        T_critical, self._rho_critical, _, molar_mass = pool.constants(name)
        self._per_mole = {"Dmolar": 1.0, "Dmass": molar_mass}.get(keys[0])
        self._is_at_T, self._is_at_p = keys[0] == "T", keys[0] == "P"
        unit = GAS_CONSTANT * (1 if keys[1][0] == "S" else T_critical) * molar_mass ** mass_exponent(keys[1])
        self._span, self._width = _ALIKE * unit, _NEAR_IN_T if self._is_at_T else _NEAR
        self._T_min, self._is_clear = pool.reference_range(name).T_min, dome.outline_test(name)
        if self._is_at_T:
            # Where the liquid shrinks on warming, as cold water does, two densities have one entropy.
            grid, _, liquid = dome.outline(name)
            self._T_min = grid[liquid.index(max(liquid)) + 1]
        # From a cell's start one of Halley's steps is mostly enough. A span's has no slopes, and serves new cells.
        self._starts: dict[_Cell | float, _Start] = {}
        # The Q, 0 or 1, of the cells that have had a state on the saturation line.
        self._ends: dict[_Cell, float] = {}

    def solve(self, a: float, b: float) -> Point | None:
        state, ln_a = CP.AbstractState(self._backend, self._name), log(abs(a) or 1.0)
        cell = b // self._span, ln_a // self._width
        try:
            if cell in self._ends and (found := self._on_line(state, a, b, self._ends[cell])):
                return found
            if found := self._from_start(state, a, ln_a, b, cell):
                return found
        except FAILURES:
            pass
        self._starts.pop(cell, None)
        self._starts.pop(cell[0], None)
        try:
            return self._by_flash(state, a, b, cell)
        except FAILURES:
            return None

    def _on_line(self, state: CP.AbstractState, a: float, b: float, Q: float) -> Point | None:
        try:
            if self._is_at_p:
                state.update(PQ, a, Q)
            else:
                state.update(QT, Q, a)
        except FAILURES:
            return None
        if not (abs(state.keyed_output(self._second) - b) < _ON_LINE * self._span and state.T() >= self._T_min):
            return None
        rho = state.rhomolar()
        return state.T(), state.p(), rho, (Q, nan, rho) if Q else (Q, rho, nan)

    def _from_start(self, state: CP.AbstractState, a: float, ln_a: float, b: float, cell: _Cell) -> Point | None:
        if not (start := (near := self._starts.get(cell)) or self._starts.get(cell[0])):
            return None
        ln_a0, b0, kelvin, T_a, T_b, rho, rho_a, rho_b = start
        kelvin = a if self._is_at_T else kelvin * exp(T_a * (ln_a - ln_a0) + T_b * (b - b0))
        rho = a / self._per_mole if self._per_mole else rho * exp(rho_a * (ln_a - ln_a0) + rho_b * (b - b0))
        state.specify_phase(GAS)
        if self._is_at_T:
            rho = on_isotherm(state, self._second, b, rho, kelvin)
        elif self._per_mole:
            kelvin = on_isochore(state, self._second, b, rho, kelvin)
        else:
            rho, kelvin = in_both(state, self._first, a, self._second, b, rho, kelvin)
        # The state is one small step from the solution, which is near enough for its pressure and slopes.
        p = a if self._is_at_p else state.p()
        if not (p > 0.0 < rho and kelvin >= self._T_min):
            return None
        if not near:
            if len(self._starts) > _MOST_STARTS:
                self._starts.clear()
            slope, first, second = state.first_partial_deriv, self._first, self._second
            of_T = kelvin, slope(T, first, second) * a / kelvin, slope(T, second, first) / kelvin
            of_rho = rho, slope(RHO, first, second) * a / rho, slope(RHO, second, first) / rho
            self._starts[cell], self._starts[cell[0]] = (ln_a, b, *of_T, *of_rho), _without_slopes(kelvin, rho)
        if self._is_clear(kelvin, rho) or dome.is_outside(state, kelvin, rho, self._rho_critical):
            return kelvin, p, rho, None
        return None

    def _by_flash(self, state: CP.AbstractState, a: float, b: float, cell: _Cell) -> Point | None:
        state.unspecify_phase()
        if (found := self._flash(state, a, b)) is None:
            return None
        kelvin, _, rho, saturated = found
        if saturated and EDGE < saturated[0] < 1 - EDGE:
            return found
        if not saturated and (self._is_clear(kelvin, rho) or dome.is_outside(state, kelvin, rho, self._rho_critical)):
            self._starts[cell[0]] = _without_slopes(kelvin, rho)
        elif self._is_at_T or self._is_at_p:
            self._ends[cell] = float(saturated[0] > 0.5 if saturated else rho < self._rho_critical)
        return found


def _without_slopes(kelvin: float, rho: float) -> _Start:
    return 0.0, 0.0, kelvin, 0.0, 0.0, rho, 0.0, 0.0
