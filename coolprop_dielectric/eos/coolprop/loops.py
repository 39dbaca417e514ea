"""Tell a root of p(ρ) on a loop of the isotherm. The state must have a phase imposed, so that it does not flash."""

from __future__ import annotations

from CoolProp import CoolProp as CP

PT = CP.PT_INPUTS
DT = CP.DmolarT_INPUTS
QT = CP.QT_INPUTS
PQ = CP.PQ_INPUTS
P = CP.iP
T = CP.iT
RHO = CP.iDmolar
GAS = CP.iphase_gas

# CoolProp's C++ exceptions arrive as any of these.
FAILURES = (ValueError, RuntimeError, IndexError, ArithmeticError)

# The reduced densities between which a multiparameter equation has loops with no physical meaning.
LOOP_DENSITIES = (0.3, 2.2)
# The T over the reducing temperature below which it has them.
LOOP_TEMPERATURE = 1.1
_SURELY_LIQUID = 3.0
# ∂p/∂ρ over RT at the critical point is zero to within this.
FLAT = 1e-9


def may_be_on_a_loop(state: CP.AbstractState, rho: float, temperature: float) -> bool:
    if temperature >= LOOP_TEMPERATURE * state.T_reducing():
        return False
    return LOOP_DENSITIES[0] < rho / state.rhomolar_reducing() < LOOP_DENSITIES[1]


def is_on_a_loop(state: CP.AbstractState, rho: float, temperature: float) -> bool:
    """Return whether neither the gas's nor the liquid's part of the isotherm leads to `rho`."""
    if not may_be_on_a_loop(state, rho, temperature):
        return False
    starts = sorted((0.0, _SURELY_LIQUID * state.rhomolar_reducing()), key=lambda start: abs(start - 1.5 * rho))
    return not any(rises(state, start, rho, temperature) for start in starts)


def rises(state: CP.AbstractState, start: float, end: float, temperature: float, points: int = 12) -> bool:
    """Return whether the pressure rises with the density from `start` to `end`. This moves the state."""
    for k in range(points):
        state.update(DT, end + (start - end) * k / points, temperature)
        if not state.first_partial_deriv(P, RHO, T) > 0:
            return False
    return True
