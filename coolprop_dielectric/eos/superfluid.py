"""Helium below its lambda point, where CoolProp's equation ends. Only the saturated liquid and vapour are known."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.polynomial import Polynomial

from .._base.arrays import ALL, Array, Mask, blank_like
from .._base.failures import Failures, Reason
from .._base.messages import Fault
from ..models.polarization import GAS_CONSTANT
from .coolprop.dome import dome
from .coolprop.pool import REFERENCE, constants
from .equilibrium import Equilibrium, Splits, gather
from .requests import Request

HELIUM = "Helium"
# The lambda point, K.
T_LAMBDA = 2.1768
# The lowest temperature of the fit, K.
T_LOWEST = 0.5
# CoolProp's own saturation temperature at the lambda point's pressure may be lower by this rounding, K.
_ROUNDING = 1e-6

# The saturated liquid's, in mol/m³, by powers of √(T_λ − T). `python -m docs.fitting.superfluid` prints it.
_DENSITY = (36517.034, -239.63756, -170.72973, -285.09775, 449.36126, 491.86498, -722.60309, 214.93041)
# ITS-90's T in K, by powers of (ln(p/Pa) − 5.6)/2.9. It holds from `_COLDEST_ITS_90` to the lambda point.
_ITS_90 = Polynomial(
    (1.392408, 0.527153, 0.166756, 0.050988, 0.026514, 0.001975, -0.017976, 0.005409, 0.013259),
    domain=(5.6 - 2.9, 5.6 + 2.9),
)
_COLDEST_ITS_90 = 1.25  # K

# The relative standard uncertainty of the liquid's density: the step to CoolProp's at the lambda point.
_OF_LIQUID = 5e-4
# That of the vapour's: a fifth of its greatest departure from the ideal gas. It is taken to double below ITS-90's
# range.
_OF_VAPOR = 0.01


def _vapor_pressure_table() -> tuple[Array, Array]:
    """Return rising T, and ln p.

    Below ITS-90's range the vapour is ideal and the liquid's heat capacity negligible, so ln p = a − L/T + 2.5 ln T.
    """
    ln_p = np.linspace(4.0, 8.6, 4000)
    T = _ITS_90(ln_p)
    ln_p, T = ln_p[T >= _COLDEST_ITS_90], T[T >= _COLDEST_ITS_90]
    latent = T[0] ** 2 / _ITS_90.deriv()(ln_p[0]) - 2.5 * T[0]
    colder = np.linspace(T_LOWEST, T[0], 4000, endpoint=False)
    below = ln_p[0] - latent * (1 / colder - 1 / T[0]) + 2.5 * np.log(colder / T[0])
    return np.concatenate([colder, T]), np.concatenate([below, ln_p])


def is_too_cold(T: Array) -> Mask:
    return T < T_LAMBDA - _ROUNDING


def density_error(T: Array, rho: Array) -> Array:
    """Return the relative standard uncertainty of the densities that are given here, and 0 above the lambda point."""
    of_vapor = _OF_VAPOR * np.where(T < _COLDEST_ITS_90, 2.0, 1.0)
    return np.where(is_too_cold(T), np.where(rho > constants(HELIUM).rho_critical, _OF_LIQUID, of_vapor), 0.0)


def mend(request: Request, flashed: Equilibrium) -> Equilibrium:
    """Return `flashed`, with the saturated states below the lambda point solved here, and other cold ones refused."""
    inputs, is_cold = request.inputs, is_too_cold(flashed.T)
    if "P" in inputs and "T" not in inputs and (inputs.keys() & {"Q", "Qmass"}):
        is_cold |= inputs["P"] < dome(REFERENCE, HELIUM).nodes[0].p_bubble * (1 - _ROUNDING)
    if not (index := np.flatnonzero(is_cold)).size:
        return flashed
    warm = replace(flashed, splits=flashed.splits.take(~is_cold[flashed.splits.states]))
    return gather(request, 1, [(ALL, warm), (index, _saturated(request.take(index)))])


def _saturated(request: Request) -> Equilibrium:
    inputs, nothing, failures = request.inputs, np.full(request.size, np.nan), Failures()
    Q = inputs.get("Q", inputs.get("Qmass", nothing))
    temperatures, ln_pressures = _vapor_pressure_table()
    T, p = inputs.get("T", nothing), inputs.get("P", nothing)
    if "T" not in inputs:
        T = np.interp(np.log(p), ln_pressures, temperatures, left=np.nan)
    if "P" not in inputs:
        p = np.exp(np.interp(blank_like(T, Q), temperatures, ln_pressures, left=np.nan))
    liquid = Polynomial(_DENSITY)(np.sqrt(np.maximum(T_LAMBDA - T, 0.0)))
    # The vapour's second virial coefficient is CoolProp's at the lambda point, and is taken to go as 1/T.
    edge = dome(REFERENCE, HELIUM).nodes[0]
    departure = edge.p_dew / (edge.rho_vapor * GAS_CONSTANT * T_LAMBDA) - 1
    vapor = p / (GAS_CONSTANT * T * (1 + departure * p / edge.p_dew * (T_LAMBDA / T) ** 2))
    rho = 1 / (Q / vapor + (1 - Q) / liquid)
    failures.add(np.isnan(rho), Reason(Fault.ONLY_SATURATED_HELIUM, T_lambda=T_LAMBDA, T_lowest=T_LOWEST))

    states = np.flatnonzero(~np.isnan(rho))
    pure = np.ones((1, states.size))
    splits = Splits.of(states, Q[states], liquid[states], pure, vapor[states], pure)
    mass = constants(HELIUM).molar_mass
    known = {"Dmolar": rho, "Dmass": rho * mass, "Q": Q, "Qmass": Q, "molar_mass": np.full(Q.size, mass)}
    outputs = {key: np.where(np.isnan(rho), np.nan, known.get(key, np.nan)) for key in request.outputs}
    errors = dict.fromkeys(outputs, f"its helium ends at {T_LAMBDA} K")
    return Equilibrium(T, p, rho, np.array([GAS_CONSTANT]), failures, splits, outputs, errors)
