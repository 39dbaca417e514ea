"""One state, or a few of a pure fluid, with nothing to report.

CoolProp answers such a call in less time than `solve` takes to set up. Each function returns None wherever there
would be a warning or an error, and the caller then asks `solve`.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from operator import mul
from typing import Any

import numpy as np

from .._base.arrays import as_floats, common_shape, flat
from ..eos.backend import Point
from ..eos.routes import FEWEST_PATCHED_PURE, MOST_AS_FLOATS
from ..models.branch import bin_of_one
from ..models.polarization import susceptibility
from .setup import Setup
from .solutes import TOLERATED_DOUBT

_NUMBERS = (float, int)
# What each input may be. An energy may be negative, and a measured ε is left to `solve`.
_ANY = (-1e30, 1e30)
_BOUNDS = dict.fromkeys(("T", "P", "Dmolar", "Dmass"), (1e-300, 1e30)) | {"Q": (0.0, 1.0), "epsilon": (1.0, 0.0)}


def chi_of(setup: Setup, x: Sequence[float], T: float, rho: float) -> float:
    """Return χ of one phase, or NaN where anything would be said of it."""
    if setup.estimated:
        return math.nan
    if len(x) == 1:
        limits = (record := setup.records[0]).range
        if not (limits.T_min <= T <= limits.T_max and 0 <= rho <= limits.rho_max):
            return math.nan
        return float(susceptibility(record.model.polarization_of_one(T, rho)))
    rule = setup.rule
    reduced = rho * sum(map(mul, x, rule.volume_list))
    if rule.needs_eos or not (rho > 0 and rule.T_min <= T <= rule.T_max and setup.limits.contains_one(x, T, reduced)):
        return math.nan
    if not reduced <= rule.rising_limits.item(bin_of_one(T)):
        return math.nan
    polarization: Any = rule.polarization_of_one(x, T, rho)
    if not (isinstance(polarization, float) and 0 < polarization < math.inf):
        return math.nan
    if setup.solutes is not None and not setup.solutes.doubt_of_one(x, T, rho, polarization) <= TOLERATED_DOUBT:
        return math.nan
    return float(susceptibility(polarization))  # type: ignore[arg-type]


def locate(setup: Setup, inputs: dict[str, Any], phase: str | None) -> Point | None:
    """Return the state at two of CoolProp's inputs, if it is inside the equation's limits."""
    for key, value in inputs.items():
        low, high = _BOUNDS.get(key, _ANY)
        if not (isinstance(value, _NUMBERS) and low <= value <= high):
            return None
        if type(value) is not float:
            inputs[key] = float(value)
    if setup.composition.shape or (found := setup.eos.point(setup.fractions, inputs, phase)) is None:
        return None
    T, p, rho, _, liquid, _ = found
    return found if setup.eos.limits.contain(setup.fractions, T, p, liquid if liquid > 0 else rho) else None


def permittivity(setup: Setup, inputs: dict[str, Any], phase: str | None = None, side: str = "") -> Any:
    """`side` is "" for the whole fluid, or "vapor" or "liquid" for that of a saturated pure fluid."""
    T, p = inputs.get("T"), inputs.get("P")
    if type(T) is type(p) is float and len(x := setup.fractions) == 1 and not (side or setup.composition.shape):
        # The commonest call of all skips the layers between.
        (rho,) = (
            setup.eos.backend.pure_densities(setup.eos.names[0], [T], [p], phase)
            if 0 < T < 1e9 and 0 < p < 1e30
            else (math.nan,)
        )
        chi = chi_of(setup, x, T, rho)
        return 1 + chi if chi >= 0 and setup.eos.limits.contain(x, T, p, rho) else None
    if "T" in inputs and ("Dmolar" in inputs or "Dmass" in inputs):
        return None if side else _at_density(setup, inputs, phase)
    if (found := locate(setup, inputs, phase)) is None:
        is_few = len(setup.records) == 1 and not side and inputs.keys() == {"T", "P"}
        return _at_few_pressures(setup, inputs["T"], inputs["P"], phase) if is_few else None
    rho = found.rho
    if side:
        rho = math.nan if len(setup.records) > 1 else found.rho_vapor if side == "vapor" else found.rho_liquid
    elif 0 < found.Q < 1:
        return None
    chi = chi_of(setup, setup.fractions, found.T, rho)
    return 1 + chi if chi >= 0 else None


def _at_density(setup: Setup, inputs: dict[str, Any], phase: str | None) -> float | None:
    T, rho = inputs["T"], inputs.get("Dmolar", inputs.get("Dmass"))
    if (
        not (isinstance(T, _NUMBERS) and isinstance(rho, _NUMBERS) and 0 <= rho < 1e9 and 0 < T < 1e9)
        or setup.composition.shape
    ):
        return None
    rho = rho / setup.molar_mass if "Dmass" in inputs else rho
    chi = chi_of(setup, setup.fractions, float(T), float(rho))
    return 1 + chi if chi >= 0 and (phase or len(setup.records) > 1 or not setup.eos.is_inside_dome(T, rho)) else None


def _at_few_pressures(setup: Setup, T: Any, p: Any, phase: str | None) -> Any:
    if setup.estimated or setup.composition.shape:
        return None
    if not all(type(value) in (np.ndarray, list, tuple) or isinstance(value, _NUMBERS) for value in (T, p)):
        return None
    T, p = as_floats("T", T), as_floats("P", p)
    shape = common_shape({"T": T.shape, "P": p.shape})
    if not shape or not 0 < math.prod(shape) < FEWEST_PATCHED_PURE:
        return None
    T, p = flat(T, shape), flat(p, shape)
    temperatures, pressures, limits = T.tolist(), p.tolist(), setup.records[0].range
    if not (math.isfinite(sum(temperatures) + sum(pressures)) and (lowest := min(pressures)) > 0):
        return None
    coldest, hottest = min(temperatures), max(temperatures)
    if coldest < limits.T_min or hottest > limits.T_max:
        return None
    densities = setup.eos.backend.pure_densities(setup.eos.names[0], temperatures, pressures, phase)
    if not (sum(densities) > 0 and (densest := max(densities)) <= limits.rho_max):
        return None
    corners = itertools.product((coldest, hottest), (lowest, max(pressures)))
    if not all(setup.eos.limits.contain(setup.fractions, *corner, densest) for corner in corners):
        return None
    if T.size <= MOST_AS_FLOATS:
        values = [chi_of(setup, (1.0,), *state) for state in zip(temperatures, densities, strict=True)]
        return 1 + np.array(values).reshape(shape)
    return 1 + susceptibility(setup.records[0].model.polarization(T, np.array(densities))).reshape(shape)
