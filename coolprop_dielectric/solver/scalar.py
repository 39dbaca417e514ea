"""One state with nothing to report.

CoolProp answers such a call in less time than `solve` takes to set up. Each function returns None wherever there
would be a warning or an error, and the caller then asks `solve`.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from operator import mul
from typing import Any

import numpy as np

from .._base.caches import clearable
from ..catalogue.records import WARMEST_ICE, WATERS
from ..eos.equilibrium import EDGE
from ..eos.requests import Point, in_order
from ..models.branch import bin_of_one
from ..models.polarization import susceptibility
from .given_density import NEAR_SATURATED
from .setup import Setup

_NUMBERS = (float, int)
# What each input may be. An energy may be negative.
_ANY = (-1e30, 1e30)
_BOUNDS = dict.fromkeys(("T", "P", "Dmolar", "Dmass"), (1e-300, 1e30)) | {"Q": (0.0, 1.0)}


def chi_function(setup: Setup, x: Sequence[float]) -> Callable[[float, float], float]:
    """Return χ of one phase as a function of T and ρ. It gives NaN where anything would be said of χ."""
    rule, limits = setup.rule, setup.records[0].range
    if setup.estimated or setup.better_rule or rule.needs_eos:
        return lambda T, rho: math.nan
    of_one = rule.polarization_function(x) if len(x) > 1 else setup.records[0].model.polarization_of_one
    if len(x) == 1:
        T_min, T_max, rho_min, rho_max = limits.T_min, limits.T_max, limits.rho_min, limits.rho_max
        return lambda T, rho: (
            float(susceptibility(of_one(T, rho))) if T_min <= T <= T_max and rho_min <= rho <= rho_max else math.nan
        )
    volume, T_min, T_max = sum(map(mul, x, rule.volume_list)), rule.T_min, rule.T_max
    contains, rising_limit = setup.limits.contains_one, rule.rising_limits.item

    def of_mixture(T: float, rho: float) -> float:
        reduced = rho * volume
        if not (
            rho > 0.0 and T_min <= T <= T_max and contains(x, T, reduced) and reduced <= rising_limit(bin_of_one(T))
        ):
            return math.nan
        polarization = of_one(T, rho)
        if not (isinstance(polarization, float) and 0.0 < polarization < math.inf):
            return math.nan
        return float(susceptibility(polarization))  # type: ignore[arg-type]

    return of_mixture


def locate(setup: Setup, inputs: dict[str, Any], phase: str | None) -> Point | None:
    """Return the state at two inputs, in the order of `Keys`, if it is inside the equation's limits."""
    (first, a), (second, b) = inputs.items()
    return None if setup.composition.shape else _locator(setup, first, second, phase)(a, b)


def permittivity(setup: Setup, inputs: dict[str, Any], phase: str | None) -> Any:
    (first, a), (second, b) = inputs.items()
    return None if setup.composition.shape else function(setup, first, second, phase)(a, b)


@clearable
@lru_cache(maxsize=256)
def function(setup: Setup, first: str, second: str, phase: str | None, side: str = "") -> Callable[[Any, Any], Any]:
    """Return ε as a function of two inputs' values, with all else settled. The setup has one composition.

    `side` is "" for the whole fluid, or "vapor" or "liquid" for that of a saturated pure fluid.
    """
    if (first, second) != in_order((first, second)):
        ordered = function(setup, second, first, phase, side)
        return lambda a, b: ordered(b, a)
    x, chi_of = setup.fractions, chi_function(setup, setup.fractions)
    if setup.estimated or setup.composition.is_by_volume or (side and len(x) > 1):
        return _nothing
    if first == "T" and second in ("Dmolar", "Dmass"):
        return _nothing if side else partial(_at_density, setup, chi_of, second == "Dmass", phase)
    find = _locator(setup, first, second, phase)

    def epsilon(a: Any, b: Any) -> Any:
        if (found := find(a, b)) is None:
            return None
        T, p, rho, saturated = found
        if saturated:
            Q, liquid, vapor = saturated
            if side:
                rho = vapor if side == "vapor" else liquid
            elif 0.0 < Q < 1.0:
                rho = liquid if Q <= EDGE else vapor if Q >= 1 - EDGE else math.nan
        elif side:
            return None
        chi = chi_of(T, rho)
        if setup.rise_with_pressure and chi >= 0.0:
            return (1.0 + chi) * float(setup.pressure_factor(p))
        return 1.0 + chi if chi >= 0.0 else None

    return epsilon


@clearable
@lru_cache(maxsize=256)
def _locator(setup: Setup, first: str, second: str, phase: str | None) -> Callable[[Any, Any], Point | None]:
    x = setup.fractions
    if (
        "epsilon" in (first, second)
        or setup.composition.is_by_volume
        or (solve := setup.eos.point_solver(x, (first, second), phase)) is None
    ):
        return _nothing
    (a_low, a_high), (b_low, b_high), limits = _BOUNDS.get(first, _ANY), _BOUNDS.get(second, _ANY), setup.eos.limits
    is_screened = setup.uncalculated_splits or not (
        WATERS.isdisjoint(setup.composition.names) or setup.rise_with_pressure
    )

    def find(a: Any, b: Any) -> Point | None:
        if not (isinstance(a, _NUMBERS) and isinstance(b, _NUMBERS) and a_low <= a <= a_high and b_low <= b <= b_high):
            return None
        if (found := solve(float(a), float(b))) is None:
            return None
        T, p, rho, saturated = found
        if is_screened and (saturated or not phase) and _may_be_refused(setup, T, rho, saturated is not None):
            return None
        return found if limits.contain(x, T, p, saturated[1] if saturated and saturated[1] > 0.0 else rho) else None

    return find


def _may_be_refused(setup: Setup, T: float, rho: float, is_saturated: bool) -> bool:
    """Return whether the state has a liquid that may be ice, or may split."""
    if T >= WARMEST_ICE and not setup.uncalculated_splits:
        return False
    return is_saturated or bool(setup.eos.is_liquid(setup.composition.x, np.array([T]), np.array([rho]))[0])


def _nothing(a: Any, b: Any) -> None:
    return None


def _at_density(
    setup: Setup, chi_of: Callable[[float, float], float], is_by_mass: bool, phase: str | None, T: Any, rho: Any
) -> float | None:
    if not (isinstance(T, _NUMBERS) and isinstance(rho, _NUMBERS) and 0 <= rho < 1e9 and 0 < T < 1e9):
        return None
    rho = rho / setup.molar_mass if is_by_mass else rho
    chi = chi_of(float(T), float(rho))
    return 1 + chi if chi >= 0 and (phase or _is_one_phase(setup.judge_of_densities, float(T), float(rho))) else None


def _is_one_phase(setup: Setup, T: float, rho: float) -> bool:
    """A mixture is if its stable state at the density's own pressure has that density."""
    if setup.eos.pure_name:
        return setup.eos.is_clear_of_dome(T, rho, NEAR_SATURATED)
    if setup.eos.may_have_stand_ins:
        return False
    with np.errstate(all="ignore"):
        p = setup.eos.pressure(setup.composition.x, np.array([T]), np.array([rho]))[0].item()
    found = _locator(setup, "T", "P", None)(T, p)
    return found is not None and abs(found[2] - rho) < 1e-6 * rho
