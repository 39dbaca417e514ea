"""Newton's method in ρ and T on a pure fluid's state, which must have a phase imposed so that it does not flash."""

from __future__ import annotations

from math import exp

from CoolProp import CoolProp as CP

from ..._base.failures import RefusedError
from ..._base.messages import Fault
from .keys import DT, RHO, T

_MOST_STEPS = 60
# The longest step in ln ρ and ln T together.
_LONGEST_STEP = 0.25
# The share by which ln ρ counts in a thin gas, where every property is nearly linear in it or does not depend on it.
_SHARE_IN_THIN_GAS = 0.03
_THIN = 1e-3  # of the critical density
# A start that needs no longer step than this is the solution, and keeps its digits.
_SOLVED = 1e-9
# After a shorter step than this, what remains is about its square.
_LAST_STEP = 1e-7


def solve(
    state: CP.AbstractState, keys: tuple[CP.parameters, CP.parameters], a: float, b: float, rho: float, kelvin: float
) -> tuple[float, float]:
    """Return the ρ and T at which the two keys have the values a and b, and leave the state there; or raise."""
    (first, second), value, slope = keys, state.keyed_output, state.first_partial_deriv
    for taken in range(_MOST_STEPS):
        state.update(DT, rho, kelvin)
        miss_a, a_rho, a_T = a - value(first), slope(first, RHO, T), slope(first, T, RHO)
        miss_b, b_rho, b_T = b - value(second), slope(second, RHO, T), slope(second, T, RHO)
        determinant = a_rho * b_T - a_T * b_rho
        by_rho = (miss_a * b_T - miss_b * a_T) / (determinant * rho)
        by_T = (miss_b * a_rho - miss_a * b_rho) / (determinant * kelvin)
        if (size := abs(by_rho) + abs(by_T)) < _SOLVED and not taken:
            return rho, kelvin
        is_thin = rho < _THIN * state.rhomolar_critical()
        length = abs(by_rho) * (_SHARE_IN_THIN_GAS if is_thin else 1.0) + abs(by_T)
        share = _LONGEST_STEP / max(length, _LONGEST_STEP)
        rho, kelvin = rho * exp(share * by_rho), kelvin * exp(share * by_T)
        if size < _LAST_STEP:
            state.update(DT, rho, kelvin)
            return rho, kelvin
    raise RefusedError(Fault.NOT_CONVERGED)
