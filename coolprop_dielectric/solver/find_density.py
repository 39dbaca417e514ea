"""Density from temperature and polarization, on the branch that rises from zero density."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from .._base.arrays import Array, Index, Mask, blocks, columns
from .._base.failures import Failures, Reason
from .._base.messages import Fault
from .._base.roots import close_bracket
from ..mixing.base import Rule
from ..mixing.harvey_prausnitz import HarveyPrausnitz
from ..models.branch import MAX_REDUCED_DENSITY, STEP, temperature_bin
from ..models.polarization import kirkwood, susceptibility

# The most steps of the secant method, after which the root is bracketed.
_SECANT_STEPS = 12
# The relative miss in the polarization at which a search stops.
_ROUNDING = 1e-15
# The miss that it must have reached.
_MATCH = 1e-10


def sure_density(rule: Rule, x: Array, T: Array) -> Array:
    """Return a density up to which the polarization is known to rise."""
    limit: Array = rule.rising_limits[temperature_bin(T)] / (rule.volumes @ x)
    return limit


def density(rule: Rule, x: Array, T: Array, epsilon: Array, failures: Failures) -> Array:
    """Return the density at which the permittivity is `epsilon`, or NaN with the reason in `failures`."""
    target = kirkwood(epsilon - 1)
    if rule.needs_eos:
        # Such a rule jumps wherever a pure component boils, so only the root nearest the default's will do.
        start = density(HarveyPrausnitz(rule.ingredients), x, T, epsilon, failures)
        rho = _secant(rule, x, T, target, start, 2 * start)
        failures.add(np.isnan(rho), Fault.NO_DENSITY_BY_RULE)
        return rho

    rho = np.empty_like(T)
    for block in blocks(T.size):
        part = columns(x, block)
        guess = target[block] / rule.gas_limit(part, T[block])
        rho[block] = _secant(rule, part, T[block], target[block], guess, sure_density(rule, part, T[block]))

    hard = np.flatnonzero(np.isnan(rho))
    hard = hard[~np.isnan(T[hard] + epsilon[hard])]
    if hard.size:
        rho[hard], peak = _bracketed(rule, columns(x, hard), T[hard], target[hard])
        maximum = np.full(T.size, np.nan)
        maximum[hard] = 1 + susceptibility(peak)
        failures.add(hard[np.isnan(rho[hard])], Reason(Fault.ABOVE_MAXIMUM, epsilon=epsilon, maximum=maximum, T=T))
    return rho


def _secant(rule: Rule, x: Array, T: Array, target: Array, guess: Array, ceiling: Array) -> Array:
    """Solve ρ m(ρ) = P, with the molar polarization m taken as linear through its last two values.

    m varies little, so a gas takes three evaluations. What has not converged under `ceiling` is NaN.
    """
    result = np.where((target == 0) & ~np.isnan(T), 0.0, np.nan)
    active = np.arange(T.size)
    rho = np.minimum(guess, ceiling)
    old_rho, old_molar, old_residual = np.zeros_like(T), rule.gas_limit(x, T), np.ones_like(T)
    for _ in range(_SECANT_STEPS):
        polarization = rule.polarization(x, T, rho)
        molar, residual = polarization / rho, np.abs(polarization / target - 1)
        slope = (molar - old_molar) / (rho - old_rho)
        intercept = molar - slope * rho
        new = 2 * target / (intercept + np.sqrt(intercept * intercept + 4 * slope * target))
        # The error of a secant step is about the product of the two before it.
        done = (residual * old_residual < 1e-12) & (residual < 1e-7) & (new <= ceiling)
        going = ~done & (new > 0)
        if not going.all():
            result[active[done]] = new[done]
            if not going.any():
                break
            x, active = columns(x, going), active[going]
            T, target, ceiling = T[going], target[going], ceiling[going]
            rho, molar, residual, new = rho[going], molar[going], residual[going], new[going]
        old_rho, old_molar, old_residual, rho = rho, molar, residual, np.minimum(new, ceiling)
    return result


def _bracketed(rule: Rule, x: Array, T: Array, target: Array) -> tuple[Array, Array]:
    """Return the density from a bracket, and the polarization at the top of the bracket."""
    high, peak = climb(rule, x, T, lambda index, _, polarization: polarization >= target[index])

    def excess(index: Index, rho: Array) -> Array:
        return rule.polarization(columns(x, index), T[index], rho) / target[index] - 1

    ends = np.where(peak >= target * (1 - _MATCH), [np.zeros_like(high), high], np.nan)
    rho, miss = close_bracket(excess, ends, np.array([np.full_like(peak, -1.0), peak / target - 1]), _ROUNDING)
    return np.where(np.abs(miss) < _MATCH, rho, np.nan), peak


def climb(rule: Rule, x: Array, T: Array, enough: Callable[[Index, Array, Array], Mask]) -> tuple[Array, Array]:
    """Follow the rising branch until `enough(index, ρ, P)` or until it ends, and return ρ and P there."""
    step = np.broadcast_to(STEP / (rule.volumes @ x), T.shape)
    rho = sure_density(rule, x, T)
    polarization = rule.polarization(x, T, rho)

    def advance(index: Index, length: Array) -> Mask:
        state = columns(x, index), T[index], rho[index] + length
        higher = rule.polarization(*state)
        rose: Mask = (higher > polarization[index]) & (higher < np.inf) & (rule.slopes(*state)[1] > 0)
        rho[index[rose]], polarization[index[rose]] = state[2][rose], higher[rose]
        return rose

    active, ended = np.arange(T.size), np.zeros(T.size, dtype=bool)
    while active.size:
        room = rho[active] < step[active] * (MAX_REDUCED_DENSITY / STEP)
        active = active[room & ~enough(active, rho[active], polarization[active])]
        rose = advance(active, step[active])
        ended[active[~rose]] = True
        active = active[rose]
    # Where the branch ended, ever shorter steps close in on its top.
    if (summit := np.flatnonzero(ended)).size:
        for halving in range(1, 25):
            advance(summit, step[summit] / 2**halving)
    return rho, polarization
