"""The gas's and the liquid's density at a given pressure.

Between those two branches a multiparameter isotherm has loops with no physical meaning, whose roots can have the
lowest Gibbs energy of all. So the whole isotherm is surveyed first. The gas's branch rises from zero density, and
the liquid's rises from the last place where the pressure falls.
"""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np

from ...._base.arrays import Array, Index, Mask, columns
from ...._base.roots import close_bracket, newton_density
from .mixture import ABSENT, ROUNDING, SURVEY, VACUUM, Isotherms, Mixture

# The reduced density beyond which no loop lies, though an equation may turn over there.
DENSEST_LOOP = 3.5
_LOOPS_END = int(np.searchsorted(SURVEY, DENSEST_LOOP))
_NODES = np.arange(SURVEY.size)
# The relative step in δ after which Newton's method has the root to 1e-9.
ROUGH = 1e-5
# The one after which it has it to rounding.
EXACT = 2e-8
# The size under which a non-analytic term is left out of a rough root.
_ROUGH_TERM = 1e-8
# The share of its cell by which a root may lie outside it, since the survey leaves out slight non-analytic terms.
_SLACK = 0.3


class _Starts(NamedTuple):
    """For each state a first δ, or NaN if the branch does not reach the pressure, and the cell that it is in."""

    delta: Array
    low: Array
    high: Array
    # False at a branch's end, where there may be no root after all.
    bracketed: Mask


def _branches(isotherms: Isotherms, target: Array) -> tuple[_Starts, Mask]:
    """Return starts with one row for the gas and one for the liquid, and where the two are different branches."""
    pressure, slope = isotherms.surveyed()
    # One row a state, and one column a node of the survey.
    falling = ~(slope > 0)
    falling[:, 1:] |= pressure[:, 1:] <= pressure[:, :-1]
    above = pressure >= target[:, None]
    above[:, 0] = False
    states = np.arange(target.size)
    last_fall = _LOOPS_END - falling[:, _LOOPS_END::-1].argmax(axis=1)
    looped = falling[states, last_fall]
    # Each branch's first node above the target pressure. The gas's may instead be the one where its branch ends.
    gas = (above | falling).argmax(axis=1)
    liquid = np.where(looped, (above & (_NODES > last_fall[:, None])).argmax(axis=1), gas)
    upper = np.array([gas, liquid])
    lower = upper - 1

    low, high = SURVEY[lower], SURVEY[upper]
    rise, gap = target - pressure[states, lower], pressure[states, upper] - pressure[states, lower]
    from_low, from_high = rise / slope[states, lower], (gap - rise) / slope[states, upper]
    low_falls, high_falls = falling[states, lower], falling[states, upper]
    # Hermite's cubic for δ(p). Towards a branch's end, the tangent at the rising node stops short of the root.
    t = rise / gap
    inside = (1 - t) ** 2 * (low * (1 + 2 * t) + from_low) + t * t * (high * (3 - 2 * t) - from_high)
    inside = np.where((inside >= low) & (inside <= high), inside, low + t * (high - low))
    delta = np.where(high_falls, low + from_low, np.where(low_falls, high - from_high, inside))
    lowest = np.where(lower > 0, low, 0.0)
    exists = (upper > 0) & (delta >= lowest) & (delta <= high) & ~(low_falls & high_falls)
    exists[1] &= ~(looped & high_falls[1])
    slack = _SLACK * (high - low)
    starts = _Starts(
        np.where(exists, delta, np.nan), np.maximum(low - slack, VACUUM), high + slack, ~(low_falls | high_falls)
    )
    return starts, looped


def _polish(isotherms: Isotherms, target: Array, starts: _Starts, tolerance: float) -> Array:
    """Newton's method inside the cell; where the isotherm is too flat for that, the bracket is closed."""
    result, active = np.full(target.size, np.nan), np.flatnonzero(starts.delta > 0)
    least = ROUNDING if tolerance < ROUGH else _ROUGH_TERM
    if active.size:
        pressure = partial(isotherms.pressure, active if active.size < target.size else slice(None), least)
        start, low, high = (each[active] for each in starts[:3])
        result[active] = newton_density(pressure, target[active], start, low, high, tolerance)
    if (flat := active[np.isnan(result[active]) & starts.bracketed[active]]).size:

        def excess(index: Index, delta: Array) -> Array:
            return np.asarray(isotherms.pressure(flat[index], least, delta)[0] / target[flat[index]] - 1)

        ends = np.array([starts.low[flat], starts.high[flat]])
        delta, miss = close_bracket(
            excess, ends, np.array([excess(np.arange(flat.size), end) for end in ends]), ROUNDING
        )
        result[flat] = np.where(np.abs(miss) < ROUGH, delta, np.nan)
    return result


def _pick(starts: _Starts, liquid: Mask, wanted: Mask | None = None) -> _Starts:
    picked = _Starts._make(np.where(liquid, both[1], both[0]) for both in starts)
    return picked if wanted is None else picked._replace(delta=np.where(wanted, picked.delta, np.nan))


def preferred(
    isotherms: Isotherms, target: Array, liquid: Mask, tolerance: float, strict: bool = False
) -> tuple[Array, Mask]:
    """Return δ on the liquid's branch or the gas's. Unless `strict`, the other serves where that has no root.

    Also return whether it is the liquid's; on an isotherm with one branch, whether it is dense.
    """
    starts, looped = _branches(isotherms, target)
    if not strict:
        liquid = np.where(np.isnan(starts.delta[1]), False, liquid | np.isnan(starts.delta[0]))
    delta = _polish(isotherms, target, _pick(starts, liquid), tolerance)
    if not strict and (lost := looped & np.isnan(delta)).any():
        delta[lost] = _polish(isotherms, target, _pick(starts, ~liquid, lost), tolerance)[lost]
        liquid = liquid ^ lost
    return delta, np.where(looped, liquid, delta > 1)


def stable(isotherms: Isotherms, target: Array) -> Array:
    """Return the δ that has the lower Gibbs energy."""
    starts, looped = _branches(isotherms, target)
    delta = _polish(isotherms, target, _pick(starts, np.zeros_like(looped)), EXACT)
    if looped.any():
        liquid = _polish(isotherms, target, _pick(starts, looped, looped), EXACT)
        if (~np.isnan(liquid + delta)).any():
            delta[_gibbs(isotherms, target, liquid) < _gibbs(isotherms, target, delta)] = np.nan
        delta = np.where(np.isnan(delta), liquid, delta)
    return delta


def _gibbs(isotherms: Isotherms, target: Array, delta: Array) -> Array:
    """Return G/RT, less what does not depend on the density."""
    shapes = isotherms.mixture.residual.in_delta
    energy = np.einsum("ij,ij->j", isotherms.coefficients, shapes.values(shapes.basis(delta)))
    for component, index, rows in isotherms.mixture.critical_terms(isotherms.tau, delta, isotherms.x):
        energy[index] += columns(isotherms.x, index)[component] * rows[0]
    gibbs: Array = energy + target / delta + np.log(delta)
    return gibbs


def densities(mixture: Mixture, T: Array, p: Array, x: Array, branch: str | None = None) -> Array:
    """Return the molar density of the homogeneous fluid: on the stable branch, or strictly on the one named."""
    rho = np.empty_like(T)
    for block in mixture.blocks(T.size):
        isotherms = mixture.isotherms(T[block], columns(x, block))
        target = isotherms.reduce(p[block])
        if branch is None:
            delta = stable(isotherms, target)
        else:
            delta = preferred(isotherms, target, np.full(target.size, branch == "liquid"), EXACT, strict=True)[0]
        rho[block] = delta / isotherms.volume
    return rho


def on_same_branch(mixture: Mixture, T: Array, p: Array, x: Array, rho: Array) -> Array:
    """Return the mixture's own densities of phases that have `rho` by `mixture.splitting`, or else that one."""
    rho, index = rho.copy(), np.flatnonzero(~np.isnan(rho))
    T, p, x, splitting = T[index], p[index], np.maximum(columns(x, index), ABSENT), mixture.splitting
    liquid = is_liquid_branch(splitting, T, x, rho[index] * splitting.reducing.volume.value(x))
    for branch, where in (("liquid", liquid), ("gas", ~liquid)):
        root = densities(mixture, T[where], p[where], columns(x, where), branch)
        rho[index[where]] = np.where(np.isnan(root), rho[index[where]], root)
    return rho


def least_slopes(
    mixture: Mixture, T: Array, x: Array, low: Array, high: Array, pressures: tuple[float, float] | None = None
) -> Array:
    """Return the least of (∂p/∂ρ)/RT on each isotherm, between two reduced densities and near any `pressures`."""
    least = np.empty_like(T)
    first: Index = np.searchsorted(SURVEY, low, side="right") - 1
    last: Index = np.searchsorted(SURVEY, high)
    for block in mixture.blocks(T.size):
        isotherms = mixture.isotherms(T[block], columns(x, block))
        pressure, slope = isotherms.surveyed()
        between = (_NODES >= first[block, None]) & (_NODES <= last[block, None])
        if pressures:
            lowest, highest = (isotherms.reduce(np.array(p))[:, None] for p in pressures)
            neighbours = np.array([pressure[:, np.clip(_NODES + step, 0, _NODES[-1])] for step in (-1, 0, 1)])
            between &= (neighbours.max(axis=0) >= lowest) & (neighbours.min(axis=0) <= highest)
        least[block] = np.where(between, slope, np.inf).min(axis=1)
    return least


def is_liquid_branch(mixture: Mixture, T: Array, x: Array, delta: Array) -> Mask:
    """Return whether a root is dense, or has a loop below it."""
    below = SURVEY[np.searchsorted(SURVEY, delta) - 1]
    return (delta > 1) | (least_slopes(mixture, T, x, below / 4, below) <= 0)
