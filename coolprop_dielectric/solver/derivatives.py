"""Derivatives that involve ε, from its slopes in (T, ρ) and the equation of state's."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np

from .._base.arrays import Array, columns
from .._base.failures import Failures, Reason
from .._base.messages import Advice, Fault
from .phase import Phase
from .solved_states import Column, Needs, Quantity, SolvedStates

SATURATION = "sigma"
_ALONG_SATURATION = "d(Dmolar)/d(T)|sigma"
# The variables that need no equation of state.
_DIRECT = frozenset({"epsilon", "T", "Dmolar", "Dmass"})


# A second derivative is a fourth-order difference of the exact first one: its points and their weights.
_POINTS = np.array([-2.0, -1.0, 1.0, 2.0])
_WEIGHTS = np.array([1.0, -8.0, 8.0, -1.0]) / 12
# The step of that difference, as a share of T or of ρ.
_RELATIVE_STEP = 3e-5
# The step in a thin gas, which is so nearly ideal that rounding would hide a smaller one. It is at most 0.3 % of ρ.
_DILUTE_STEP = 0.1  # mol/m³
# The lowest density that has a second derivative.
_THINNEST = 1e-6  # mol/m³


class Step(NamedTuple):
    """One differentiation, in CoolProp's short names, "epsilon" or "sigma"."""

    by: str
    constant: str


def derivative(of: str, *steps: Step) -> Quantity:
    """Return the first or the second derivative of a variable."""
    name = of
    for by, constant in steps:
        name = f"d({name})/d({by})|{constant}"
    is_direct = {of}.union(*steps) <= _DIRECT
    needs = Needs.BULK | Needs.ONE_PHASE | (Needs.NOTHING if is_direct else Needs.FLASH)
    outputs = (_ALONG_SATURATION,) if steps[-1].constant == SATURATION else ()
    return Quantity(name, needs, partial(_read, name, of, steps, is_direct), outputs)


def _read(name: str, of: str, steps: tuple[Step, ...], is_direct: bool, states: SolvedStates) -> Column:
    """Differentiate along the direction in (T, ρ) that keeps the last step's `constant` fixed."""
    bulk, traits, (by, constant) = states.bulk, states.setup.traits, steps[-1]
    if traits.is_incompressible and not is_direct and any(step.constant != "P" for step in steps):
        raise ValueError(f"the {traits.name} backend has derivatives at constant P only, and so no {name}")
    # PCP-SAFT is there for the pairs that HEOS lacks.
    remedy = "" if traits.is_saft else Advice.USE_HEOS.text()
    if constant == SATURATION:
        direction = np.ones_like(bulk.T), states.equilibrium.outputs[_ALONG_SATURATION]
        reason = Reason(Fault.NOT_SATURATED)
        if not traits.has_saturation_slopes:
            reason = Reason(Fault.NO_SATURATION_SLOPES, advice=remedy, backend=traits.name)
    else:
        direction = _keeping(bulk, constant)
        reason = Reason(Fault.INFINITE_SLOPE, name=name)
        if not traits.has_slopes:
            reason = Reason(Fault.NO_SLOPES, advice=remedy, backend=traits.name, name=name)
    change = _along(bulk, of, direction) if len(steps) == 1 else _change_of_first(bulk, of, steps[0], direction)
    values = change / _along(bulk, by, direction)
    failures = Failures(bulk.chi_failures)
    if states.known.has_T_and_rho and not is_direct:
        # The equation of state's slopes mean nothing at a density that is not a phase.
        flashed = states.equilibrium
        failures = Failures(flashed.failures)
        values[np.isnan(flashed.p)] = np.nan
        failures.extend(bulk.chi_failures)
    return Column(failures.refuse(values, ~np.isfinite(values), reason), failures)


def _keeping(bulk: Phase, constant: str) -> tuple[Array, Array]:
    """Return a direction (ΔT, Δρ) in which a variable stays constant."""
    by_T, by_rho = _slopes(bulk, constant)
    return by_rho, -by_T


def _along(bulk: Phase, name: str, direction: tuple[Array, Array]) -> Array:
    by_T, by_rho = _slopes(bulk, name)
    return by_T * direction[0] + by_rho * direction[1]


def _change_of_first(bulk: Phase, of: str, step: Step, direction: tuple[Array, Array]) -> Array:
    """The neighbours are the same phase, with no flash, so this holds right up to a phase boundary."""
    if not bulk.setup.rule.has_smooth_slopes:
        raise ValueError("this mixing rule's slopes are themselves differences, so it has no second derivatives")
    rho = np.where(bulk.rho > _THINNEST, bulk.rho, np.nan)
    rho_step = np.maximum(_RELATIVE_STEP * rho, np.minimum(3e-3 * rho, _DILUTE_STEP))
    length = 1 / np.maximum(np.abs(direction[0]) / (_RELATIVE_STEP * bulk.T), np.abs(direction[1]) / rho_step)
    T = (bulk.T[:, None] + np.outer(length * direction[0], _POINTS)).ravel()
    rho = (rho[:, None] + np.outer(length * direction[1], _POINTS)).ravel()
    each = np.arange(length.size).repeat(_POINTS.size)
    near = Phase(bulk.setup, columns(bulk.x, each), T, rho, Failures(), p=None if bulk.p is None else bulk.p[each])
    inner = _keeping(near, step.constant)
    first = _along(near, of, inner) / _along(near, step.by, inner)
    change: Array = first.reshape(-1, _POINTS.size) @ _WEIGHTS / length
    return change


def _slopes(bulk: Phase, name: str) -> tuple[Array, Array]:
    """Return ∂/∂T at constant ρ and ∂/∂ρ at constant T."""
    if name == "epsilon":
        return bulk.slopes
    zero, one = np.zeros_like(bulk.T), np.ones_like(bulk.T)
    if name == "T":
        return one, zero
    if name == "Dmolar":
        return zero, one
    if name == "Dmass":
        return zero, one * bulk.setup.eos.molar_mass(bulk.x)
    keys = f"d({name})/d(T)|Dmolar", f"d({name})/d(Dmolar)|T"
    by_T, by_rho = bulk.setup.eos.evaluate(bulk.x, bulk.T, bulk.rho, keys)
    return by_T, by_rho
