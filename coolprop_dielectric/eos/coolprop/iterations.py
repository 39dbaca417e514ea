"""Iterate on a pure fluid's state, with its phase imposed, until it has a given energy or entropy."""

from __future__ import annotations

from math import exp, nan

from CoolProp import CoolProp as CP

from .loops import DT, RHO, P, T

# Newton's method: its most steps, its largest one in ln ρ or ln T, and the one that ends it.
_MOST_STEPS, _LARGEST_STEP, _LAST_STEP = 8, 0.7, 1e-6
# What ends Halley's method: the relative step, plus the slope's change over it. The error is about its cube.
_LAST_CUBIC_STEP = 3e-4
# An isotherm's entropy is so straight in ln ρ, where it has no bend, that the step counts only by this share.
_STRAIGHT = 0.15
# ∂ln p/∂ln ρ at the critical point is zero to within this.
_FLAT = 1e-9


def on_isochore(state: CP.AbstractState, key: CP.parameters, wanted: float, rho: float, temperature: float) -> float:
    """Return T by Halley's method, or NaN."""
    for taken in range(_MOST_STEPS):
        state.update(DT, rho, temperature)
        step = (wanted - state.keyed_output(key)) / (slope := state.first_partial_deriv(key, T, RHO))
        # After one of Halley's steps, so small a step has no bend to speak of.
        if taken and abs(step) < _LAST_STEP * temperature:
            return temperature + step
        bend = 0.5 * step * state.second_partial_deriv(key, T, RHO, T, RHO) / slope
        temperature += step / (1.0 + bend)
        if abs(step / temperature) + abs(bend) < _LAST_CUBIC_STEP:
            return temperature
    return nan


def on_isotherm(state: CP.AbstractState, key: CP.parameters, wanted: float, rho: float, temperature: float) -> float:
    """Return ρ by Halley's method in its logarithm, in which a gas's entropy is linear; or NaN."""
    for taken in range(_MOST_STEPS):
        state.update(DT, rho, temperature)
        step = (wanted - state.keyed_output(key)) / (rho * (slope := state.first_partial_deriv(key, RHO, T)))
        if taken and abs(step) < _LAST_STEP:
            return rho * (1.0 + step)
        bend = 0.5 * step * (1.0 + rho * state.second_partial_deriv(key, RHO, T, RHO, T) / slope)
        rho *= exp(step / (1.0 + bend))
        if _STRAIGHT * abs(step) + abs(bend) < _LAST_CUBIC_STEP:
            return rho
    return nan


def in_both(
    state: CP.AbstractState, first: CP.parameters, a: float, second: CP.parameters, b: float, rho: float, kelvin: float
) -> tuple[float, float]:
    """Return ρ and T by Newton's method in their logarithms; NaN if it fails, or ends on a falling branch."""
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
            return rho, kelvin if slope(P, RHO, T) * rho > -_FLAT * state.p() else nan
    return nan, nan
