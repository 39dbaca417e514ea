"""Mend CoolProp's flash of a pure or pseudo-pure fluid from an energy or an entropy."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache, partial
from math import exp, inf, log

from CoolProp import CoolProp as CP

from ..._base.caches import clearable
from ..backend import Keys
from ..equilibrium import EDGE
from . import dome, pool
from .iterations import in_both, on_isotherm
from .keys import VOLUMETRIC, parameter
from .loops import DT, FAILURES, PQ, QT
from .pool import Analysis

# Of |T/Tc − 1|. Beyond it CoolProp's density from p and an energy is good to 1e-8.
_NEAR_CRITICAL = 0.3
_VACUUM = 1e-6  # mol/m³
# Of the critical pressure. Above it a pseudo-pure fluid's bubble and dew lines may cross, or have no density.
_HIGHEST_BOILING = 0.99
# Shares of the saturated density: a boiling liquid's barely moves, and near the critical point it is rough.
_BARELY_INSIDE, _FAR_INSIDE = 1e-9, 1e-4
# A pseudo-pure fluid's saturated states are too rough to tell a smaller share of one phase from none.
_LEAST_Q = 1e-6

# Takes the flashed state and the two inputs, and leaves the state at the right solution.
Correction = Callable[[CP.AbstractState, float, float], None]


@clearable
@lru_cache(maxsize=256)
def correction(analysis: Analysis, keys: Keys, is_imposed: bool = False) -> Correction | None:
    """The energy or the entropy is the second key."""
    engine, (name,), _ = analysis
    if keys[1] in VOLUMETRIC or not engine.traits.takes_patches:
        return None
    if is_imposed or engine != pool.REFERENCE or CP.get_fluid_param_string(name, "pure") == "true":
        return partial(_sharpen, keys)
    return partial(_find_boiling, name, keys)


def _sharpen(keys: Keys, state: CP.AbstractState, a: float, b: float) -> None:
    if -EDGE <= (Q := state.Q()) <= 1 + EDGE:
        # It takes a Q just below 0 at face value, and so removes a volume of vapour from the liquid's.
        if not 0 <= Q <= 1:
            state.update(PQ, state.p(), float(Q > 1))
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
            rho = on_isotherm(state, second, b, start, kelvin)
        else:
            rho, kelvin = in_both(state, first, a, second, b, start, kelvin)
    state.update(DT, *((rho, kelvin) if rho > 0 < kelvin else flashed))
    state.unspecify_phase()


def _find_boiling(name: str, keys: Keys, state: CP.AbstractState, a: float, b: float) -> None:
    """Put a pseudo-pure fluid's two-phase state where p and Q would.

    Other flashes leave out its glide, and take much of the two-phase region for one phase, even at a negative pressure.
    """
    _sharpen(keys, state, a, b)
    is_split, rho, kelvin = 0 <= state.Q() <= 1, state.rhomolar(), state.T()
    is_suspect = is_split or kelvin < state.Tmin() or dome.is_inside(name, kelvin, rho, _BARELY_INSIDE)
    if not is_suspect or (is_split and keys[0] == "P"):
        return
    with pool.borrow(pool.REFERENCE, (name,), fresh=True) as trial, suppress(*FAILURES):
        p = a if keys[0] == "P" else _boiling_pressure(trial, keys, a, b)
        if _LEAST_Q < (Q := _lever(trial, keys, p, b)[0]) < 1 - _LEAST_Q:
            state.update(PQ, p, Q)
            return
    if not is_split and dome.is_inside(name, kelvin, rho, _FAR_INSIDE):
        raise ValueError(f"it is two-phase, and CoolProp's {name} does not tell how far; give P and Q")


def _lever(state: CP.AbstractState, keys: Keys, p: float, b: float) -> tuple[float, float, float]:
    """Return the Q at which the second input is b, and the first input's values in the liquid and in the vapour."""
    ends = []
    for Q in (0.0, 1.0):
        state.update(PQ, p, Q)
        ends.append([state.keyed_output(parameter(key)) for key in keys])
    (a_liquid, b_liquid), (a_vapor, b_vapor) = ends
    return (b - b_liquid) / (b_vapor - b_liquid), a_liquid, a_vapor


def _boiling_pressure(state: CP.AbstractState, keys: Keys, a: float, b: float) -> float:
    from scipy.optimize import brentq

    # It is the volume that is linear in Q. Past the bubble point, an isentrope's enthalpy would fall again.
    power, least_Q = -1 if keys[0][0] == "D" else 1, 0.0 if keys[0][0] == "H" else -inf

    def miss(ln_p: float) -> float:
        Q, liquid, vapor = _lever(state, keys, exp(ln_p), b)
        return float(liquid**power + max(Q, least_Q) * (vapor**power - liquid**power) - a**power)

    state.update(QT, 0.0, state.Tmin())
    return exp(brentq(miss, log(state.p()), log(_HIGHEST_BOILING * state.p_critical())))
