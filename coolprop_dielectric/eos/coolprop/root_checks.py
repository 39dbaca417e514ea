"""Solve one state with CoolProp, and guard against the false solutions that it is known to return."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from CoolProp import CoolProp as CP

from ..._base.coolprop_versions import slow_update
from ..._base.failures import RefusedError
from ..._base.messages import Fault
from ..phase_kinds import is_liquid, liquid_likeness
from .keys import DT, FAILURES, GAS, PQ, PT, RHO, P, T
from .pool import Analysis, borrow, constants

# The reduced densities between which a multiparameter equation has loops with no physical meaning.
LOOP_DENSITIES = (0.3, 2.2)
# The T over the reducing temperature below which it has them.
LOOP_TEMPERATURE = 1.1
# A reduced density that is on the liquid's branch.
_SURELY_LIQUID = 3.0
# ∂p/∂ρ over RT at the critical point is zero to within this.
FLAT = 1e-9


def may_be_on_a_loop(state: CP.AbstractState, rho: float, temperature: float) -> bool:
    if temperature >= LOOP_TEMPERATURE * state.T_reducing():
        return False
    return LOOP_DENSITIES[0] < rho / state.rhomolar_reducing() < LOOP_DENSITIES[1]


def is_on_a_loop(state: CP.AbstractState, rho: float, temperature: float) -> bool:
    """Return whether neither the gas's nor the liquid's part of the isotherm leads to `rho`.

    The state must have a phase imposed, so that it does not flash.
    """
    if not may_be_on_a_loop(state, rho, temperature):
        return False
    # The likelier branch is tried first.
    starts = sorted((0.0, _SURELY_LIQUID * state.rhomolar_reducing()), key=lambda start: abs(start - 1.5 * rho))
    return not any(rises(state, start, rho, temperature) for start in starts)


def rises(state: CP.AbstractState, start: float, end: float, temperature: float, points: int = 12) -> bool:
    """Return whether the pressure rises with the density from `start` to `end`. This moves the state."""
    for k in range(points):
        state.update(DT, end + (start - end) * k / points, temperature)
        if not state.first_partial_deriv(P, RHO, T) > 0:
            return False
    return True


# The relative difference under which two densities are one root.
_SAME_DENSITY = 1e-6
# The relative difference in density under which two phases may be the trivial solution.
_ALIKE_IN_RHO = 0.05
# They are, if no mole fraction differs by more than this.
_ALIKE_IN_X = 0.02


class TwoPhases(NamedTuple):
    """Two phases in equilibrium, with fractions in the analysis's components."""

    quality: float
    rho_liquid: float
    x_liquid: list[float]
    rho_vapor: float
    x_vapor: list[float]
    two_liquids: bool = False


def impose(state: CP.AbstractState, phase: CP.phases | None) -> None:
    try:
        if phase is None:
            state.unspecify_phase()
        else:
            state.specify_phase(phase)
    except FAILURES:
        if phase is not None:
            raise ValueError(f"{state.backend_name()} cannot impose a phase") from None


class GuardedState:
    """A CoolProp state, set to one analysis."""

    def __init__(self, state: CP.AbstractState, analysis: Analysis, phase: CP.phases | None) -> None:
        if phase is not None and not analysis.engine.traits.can_impose_phase:
            raise ValueError(
                f"the {analysis.engine.traits.name} backend cannot impose a phase; leave the phase out, or use HEOS"
            )
        self.state, self._analysis, self._phase = state, analysis, phase
        self._update = slow_update(state) if analysis.is_mixture else state.update
        if analysis.is_mixture:
            state.set_mole_fractions(analysis.fractions)
        impose(state, phase)

    def solver(self, pair: CP.input_pairs, saturated: bool) -> Callable[[float, float], None]:
        """Return the function that leaves a mixture's state at a checked solution, or raises."""
        if saturated:
            check = self._check_distinct
        elif self._phase is not None:
            check = self._check_branch
        else:
            check = self._check_root if pair == PT else self._check_stable

        def solve(a: float, b: float) -> None:
            self._update(pair, a, b)
            check()

        return solve

    def homogeneous(self, rho: float, temperature: float) -> None:
        """Evaluate the equation of state with no flash."""
        impose(self.state, GAS)
        try:
            self.state.update(DT, rho, temperature)
        finally:
            impose(self.state, self._phase)

    def split(self, quality: float, keep_labels: bool) -> TwoPhases:
        """Return the phases of the present state. This may move the state.

        CoolProp's labels of vapour and liquid are kept if `keep_labels`, as where the caller gave Q by them.
        """
        state = self.state
        if self._analysis.is_mixture:
            liquid, vapor = self._phases()
            if not keep_labels and liquid_likeness(*self._reduced(*vapor)) > liquid_likeness(*self._reduced(*liquid)):
                quality, liquid, vapor = 1 - quality, vapor, liquid
            return TwoPhases(quality, *liquid, *vapor, is_liquid(*self._reduced(*vapor)))
        # A pseudo-pure fluid leaves the other phase's density stale, and IF97 has none.
        densities = [state.rhomolar()] * 2
        pressure = state.p()
        for end in (0, 1):
            if quality != end:
                state.update(PQ, pressure, end)
                densities[end] = state.rhomolar()
        return TwoPhases(quality, densities[0], [1.0], densities[1], [1.0])

    def _phases(self) -> list[tuple[float, list[float]]]:
        """Return the density and the mole fractions of what CoolProp calls the liquid, and the vapour."""
        state = self.state
        return [
            (state.saturated_liquid_keyed_output(RHO), state.mole_fractions_liquid()),
            (state.saturated_vapor_keyed_output(RHO), state.mole_fractions_vapor()),
        ]

    def _packing(self, rho: float, x: list[float]) -> float:
        names = self._analysis.names
        return rho * sum(f / constants(name).rho_critical for name, f in zip(names, x, strict=True))

    def _reduced(self, rho: float, x: list[float]) -> tuple[float, float]:
        """Return T and ρ over their critical values, which are mole-fraction averages."""
        critical = sum(f * constants(name).T_critical for name, f in zip(self._analysis.names, x, strict=True))
        return self.state.T() / critical, self._packing(rho, x)

    def _check_distinct(self) -> None:
        (rho_liquid, x_liquid), (rho_vapor, x_vapor) = self._phases()
        if abs(rho_liquid / rho_vapor - 1) < _ALIKE_IN_RHO and np.allclose(x_liquid, x_vapor, rtol=0, atol=_ALIKE_IN_X):
            raise RefusedError(Fault.TRIVIAL_SPLIT)
        self._check_root()

    def _check_stable(self) -> None:
        state = self.state
        if not 0 <= state.Q() <= 1:
            rho = state.rhomolar()
            self._update(PT, state.p(), state.T())
            self._check_root()
            if abs(state.rhomolar() / rho - 1) > _SAME_DENSITY:
                raise RefusedError(Fault.NOT_STABLE)

    def _check_branch(self) -> None:
        state = self.state
        if not 0 <= state.Q() <= 1 and (not state.first_partial_deriv(P, RHO, T) > 0 or self._has_false_root()):
            raise RefusedError(Fault.NO_SUCH_PHASE, rho=state.rhomolar(), what="a false root")

    def _has_false_root(self) -> bool:
        state, temperature = self.state, self.state.T()
        if 0 <= state.Q() <= 1:
            phases = [
                phase for phase in self._phases() if LOOP_DENSITIES[0] < self._packing(*phase) < LOOP_DENSITIES[1]
            ]
        elif may_be_on_a_loop(state, state.rhomolar(), temperature):
            phases = [(state.rhomolar(), list(self._analysis.fractions))]
        else:
            return False
        for rho, x in phases:
            with borrow(self._analysis.engine, self._analysis.names) as helper:
                GuardedState(helper, self._analysis._replace(fractions=tuple(x)), GAS)
                if is_on_a_loop(helper, rho, temperature):
                    return True
        return False

    def _check_root(self) -> None:
        """For about one subcooled LNG state in 500, CoolProp 8.1 ends on a loop of the isotherm."""
        if self._has_false_root():
            raise RefusedError(Fault.FALSE_ROOT, rho=self.state.rhomolar())


def is_false_root(analysis: Analysis, temperature: float, rho: float) -> bool:
    """Return whether the pressure falls with the density there, or the state is on a loop of the isotherm."""
    try:
        with borrow(analysis.engine, analysis.names) as state:
            GuardedState(state, analysis, GAS).homogeneous(rho, temperature)
            is_falling = state.first_partial_deriv(P, RHO, T) < -FLAT * state.gas_constant() * temperature
            return is_falling or is_on_a_loop(state, rho, temperature)
    except FAILURES:
        return False
