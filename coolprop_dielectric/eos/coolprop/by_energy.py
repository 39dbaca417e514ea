"""One state of a pure fluid from an energy or an entropy, by iterating from a like state that was solved before.

Only a new CoolProp state has the present zero of energy. Making it costs most of a call, so the flash must be quick.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress

from CoolProp import CoolProp as CP

from ...models.polarization import GAS_CONSTANT
from ..backend import Keys, Point, PointSolver
from . import dome, pool
from .keys import mass_exponent, parameter
from .loops import DT, FAILURES, GAS, RHO, P, T

# Newton's method: its most steps, its largest one in ln ρ or ln T, and the one that ends it.
_MOST_STEPS, _LARGEST_STEP, _LAST_STEP = 8, 0.7, 1e-6
# What ends Halley's method: the relative step, plus the slope's change over it. The error is about its cube.
_LAST_CUBIC_STEP = 3e-4
# An isotherm's entropy is so straight in ln ρ, where it has no bend, that the step counts only by this share.
_STRAIGHT = 0.15
# ∂ln p/∂ln ρ at the critical point is zero to within this.
_FLAT = 1e-9
# States are alike within this span of s/R, or of an energy over R Tc. It keeps a cycle's liquid and vapour apart.
_ALIKE = 0.25
# Of |T/Tc − 1|. Beyond it CoolProp's density from p and an energy is good to 1e-8.
_NEAR_CRITICAL = 0.3
_VACUUM = 1e-6  # mol/m³

Flash = Callable[[CP.AbstractState, Keys, float, float, bool], Point | None]


def solver(name: str, keys: Keys, flash: Flash) -> PointSolver:
    """The second key is the energy or the entropy. `flash` is asked where there is no like state of one phase."""
    (T_critical, _, _, molar_mass), backend = pool.constants(name), pool.REFERENCE.traits.name
    first, second, T_min = parameter(keys[0]), parameter(keys[1]), pool.reference_range(name).T_min
    per_mole, is_at_T, is_at_p = {"Dmolar": 1.0, "Dmass": molar_mass}.get(keys[0]), keys[0] == "T", keys[0] == "P"
    span = _ALIKE * GAS_CONSTANT * (1 if keys[1][0] == "S" else T_critical) * molar_mass ** mass_exponent(keys[1])
    if is_at_T:
        # Where the liquid shrinks on warming, as cold water does, two densities have one entropy.
        grid, _, liquid = dome.outline(name)
        T_min = grid[liquid.index(max(liquid)) + 1]
    solved: dict[float, Point] = {}

    def solve(a: float, b: float) -> Point | None:
        state = CP.AbstractState(backend, name)
        if like := solved.pop(kind := b // span, None):
            state.specify_phase(GAS)
            try:
                if per_mole:
                    kelvin = _on_isochore(state, second, b, rho := a / per_mole, like[0])
                elif is_at_T:
                    rho = _on_isotherm(state, second, b, like[2], kelvin := a)
                else:
                    rho, kelvin = _in_both(state, first, a, second, b, like[2], like[0])
                # The state is one small step from the solution, which is near enough for its pressure.
                p = a if is_at_p else state.p()
                if p > 0.0 < rho and (
                    kelvin > T_critical or (kelvin >= T_min and dome.is_outside(name, kelvin, rho, state))
                ):
                    solved[kind] = found = Point(kelvin, p, rho)
                    return found
            except FAILURES:
                pass
            state.unspecify_phase()
        try:
            flashed = flash(state, keys, a, b, True)
        except FAILURES:
            return None
        if flashed and math.isnan(flashed.Q) and dome.is_outside(name, flashed.T, flashed.rho, state):
            solved[kind] = flashed
        return flashed

    return solve


def sharpen(state: CP.AbstractState, keys: Keys, a: float, b: float) -> None:
    """Correct CoolProp's flash of a pure fluid's Helmholtz equation from an energy or an entropy, the second key."""
    if 0 <= state.Q() <= 1:
        return
    rho, kelvin = flashed = state.rhomolar(), state.T()
    # It stops once T has settled, which near the critical point leaves ρ up to 5 % off.
    is_loose = keys[0] == "P" and abs(kelvin / state.T_critical() - 1) < _NEAR_CRITICAL
    # It gives a vacuum for the entropy at the critical density.
    is_lost = rho < _VACUUM and keys[0][0] != "D"
    if not (is_loose or is_lost):
        return
    state.specify_phase(state.phase())
    first, second, start = parameter(keys[0]), parameter(keys[1]), rho if is_loose else state.rhomolar_critical()
    with suppress(*FAILURES):
        if keys[0] == "T":
            rho = _on_isotherm(state, second, b, start, kelvin)
        else:
            rho, kelvin = _in_both(state, first, a, second, b, start, kelvin)
    state.update(DT, *((rho, kelvin) if rho > 0 < kelvin else flashed))
    state.unspecify_phase()


def _on_isochore(state: CP.AbstractState, key: CP.parameters, wanted: float, rho: float, temperature: float) -> float:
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
    return math.nan


def _on_isotherm(state: CP.AbstractState, key: CP.parameters, wanted: float, rho: float, temperature: float) -> float:
    """Return ρ by Halley's method in its logarithm, in which a gas's entropy is linear; or NaN."""
    for taken in range(_MOST_STEPS):
        state.update(DT, rho, temperature)
        step = (wanted - state.keyed_output(key)) / (rho * (slope := state.first_partial_deriv(key, RHO, T)))
        if taken and abs(step) < _LAST_STEP:
            return rho * (1.0 + step)
        bend = 0.5 * step * (1.0 + rho * state.second_partial_deriv(key, RHO, T, RHO, T) / slope)
        rho *= math.exp(step / (1.0 + bend))
        if _STRAIGHT * abs(step) + abs(bend) < _LAST_CUBIC_STEP:
            return rho
    return math.nan


def _in_both(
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
            return rho, kelvin if slope(P, RHO, T) * rho > -_FLAT * state.p() else math.nan
    return math.nan, math.nan
