"""Solve one state with CoolProp, and guard against the false solutions that it is known to return."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from CoolProp import CoolProp as CP

from ..._base.coolprop_versions import slow_update
from ..._base.lazy import lazy
from ..backend import Request
from .loops import DT, FAILURES, GAS, LOOP_DENSITIES, PQ, PT, RHO, P, T, is_on_a_loop, may_be_on_a_loop
from .pool import Analysis, borrow, constants

_SAME_DENSITY = 1e-6
# Of the triple point's temperature. No liquid is found much colder.
_SUPERCOOLED = 0.85
_IS_DENSE = {
    **dict.fromkeys((CP.iphase_liquid, CP.iphase_supercritical_liquid), True),
    **dict.fromkeys((GAS, CP.iphase_supercritical_gas), False),
}


class Split(NamedTuple):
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
        """Return the function that leaves the state at a checked solution, or raises."""
        is_mixture, check = self._analysis.is_mixture, None
        if self._phase is not None and not saturated:
            density_given = pair in (DT, CP.DmassT_INPUTS)
            check = self._check_branch if is_mixture or density_given else self.check_side
        elif is_mixture:
            check = self._check_distinct if saturated else self._check_root if pair == PT else self._check_stable

        def solve(a: float, b: float) -> None:
            self._update(pair, a, b)
            if check:
                check()

        return solve

    def homogeneous(self, rho: float, temperature: float) -> None:
        """Evaluate the equation of state with no flash."""
        impose(self.state, GAS)
        try:
            self.state.update(DT, rho, temperature)
        finally:
            impose(self.state, self._phase)

    def split(self, quality: float, own_labels: bool) -> Split:
        """Return the phases of the present state. This may move the state."""
        state = self.state
        if self._analysis.is_mixture:
            liquid, vapor = self._phases()
            # A compressed gas can hold more moles a litre than the heavy liquid under it.
            if not own_labels and math.prod(self._reduced(*vapor)) > math.prod(self._reduced(*liquid)):
                quality, liquid, vapor = 1 - quality, vapor, liquid
            return Split(quality, *liquid, *vapor, self._is_liquid(*vapor))
        # A pseudo-pure fluid leaves the other phase's density stale, and IF97 has none.
        densities = [state.rhomolar()] * 2
        pressure = state.p()
        for end in (0, 1):
            if quality != end:
                state.update(PQ, pressure, end)
                densities[end] = state.rhomolar()
        return Split(quality, densities[0], [1.0], densities[1], [1.0])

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
        """Return ρ over the critical density, and the critical temperature over T, by mole-fraction averages."""
        critical = sum(f * constants(name).T_critical for name, f in zip(self._analysis.names, x, strict=True))
        return self._packing(rho, x), critical / self.state.T()

    def _is_liquid(self, rho: float, x: list[float]) -> bool:
        """A compressed gas is dense too, but is above its own critical temperature."""
        return min(self._reduced(rho, x)) > 1

    def _check_distinct(self) -> None:
        (rho_liquid, x_liquid), (rho_vapor, x_vapor) = self._phases()
        if abs(rho_liquid / rho_vapor - 1) < 1e-3 and np.allclose(x_liquid, x_vapor, rtol=1e-3):
            raise ValueError("the solver ended at two identical phases")
        self._check_root()

    def _check_stable(self) -> None:
        state = self.state
        if not 0 <= state.Q() <= 1:
            rho = state.rhomolar()
            self._update(PT, state.p(), state.T())
            self._check_root()
            if abs(state.rhomolar() / rho - 1) > _SAME_DENSITY:
                raise ValueError("its solution is not the stable state at that temperature and pressure")

    def _check_branch(self) -> None:
        state = self.state
        if not 0 <= state.Q() <= 1 and (not state.first_partial_deriv(P, RHO, T) > 0 or self._has_false_root()):
            raise ValueError(f"the imposed phase does not exist there ({state.rhomolar():.6g} mol/m3 is a false root)")

    def check_side(self) -> None:
        """Where a pure fluid has only the other phase's root, most backends return that one."""
        self._check_branch()
        state, (T_critical, rho_critical) = self.state, self._critical_point
        if self._phase in _IS_DENSE and state.T() < T_critical and not 0 <= state.Q() <= 1:
            rho = state.rhomolar()
            if (rho > rho_critical) != _IS_DENSE[self._phase]:
                found = "liquid" if rho > rho_critical else "gas"
                raise ValueError(f"the imposed phase does not exist there ({rho:.6g} mol/m3 is the {found})")

    @lazy
    def _critical_point(self) -> tuple[float, float]:
        """The equation's own T and ρ. For a cubic, CoolProp reports an estimate of the real fluid's density."""
        state = self.state
        if Z := self._analysis.engine.traits.cubic_critical_Z:
            return state.T_critical(), state.p_critical() / (Z * state.gas_constant() * state.T_critical())
        return state.T_critical(), state.rhomolar_critical()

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
            raise ValueError("it ended on a root with no physical meaning")


def explain(error: str, analysis: Analysis, request: Request) -> str:
    """Add a remedy to CoolProp's message for one state."""
    message, given = " ".join(error.split()), {key: values.item() for key, values in request.inputs.items()}
    remedy = ""
    if "Saturation pressure" in message or "Two-phase inputs" in message:
        remedy = ". The state is saturated: give the vapour fraction Q in place of T or P"
        remedy += "" if not analysis.engine.traits.can_impose_phase else ", or impose a phase"
    elif request.phase:
        remedy = ". Impose only a phase that is known to exist"
    elif analysis.is_mixture and any(key.startswith("Q") for key in given):
        remedy = ". Its saturation solver can fail where a point exists; give T and P on either side of it"
    elif given.keys() == {"T", "P"} and analysis.engine.traits.can_impose_phase:
        energies = {name: _gibbs_energy(name, analysis, given["T"], given["P"]) for name in ("gas", "liquid")}
        if (least := min(energies.values())) < math.inf:
            name = "gas" if energies["gas"] == least else "liquid"
            remedy = f". For the {name}, impose it ('T|{name}', or phase='{name}')"
    return message + remedy


def _gibbs_energy(phase: str, analysis: Analysis, temperature: float, pressure: float) -> float:
    """Try an imposed phase before it is offered as the remedy. It is infinite where the phase does not exist."""
    try:
        with borrow(analysis.engine, analysis.names) as state:
            guarded = GuardedState(state, analysis, GAS if phase == "gas" else CP.iphase_liquid)
            guarded.solver(PT, saturated=False)(pressure, temperature)
            exists = 0 < state.rhomolar() < math.inf and (phase == "gas" or temperature > _SUPERCOOLED * state.Tmin())
            return state.gibbsmolar() if exists and math.isfinite(state.gibbsmolar()) else math.inf
    except FAILURES:
        return math.inf
