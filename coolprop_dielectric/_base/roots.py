"""Roots of many equations at once: inside a bracket, and by Newton's method for a density."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from .arrays import Array, Index

# Bisection needs about 50 steps to close a bracket to rounding, and at worst every second step bisects.
_MOST_BRACKET_STEPS = 120
_MOST_NEWTON_STEPS = 12
# The most equations for which a costly function takes several points in the time of one.
_FEW = 4
# Those points, as shares of the bracket.
_EVENLY = np.array([[0.25], [0.5], [0.75]])
# More of them, as offsets from the secant's root, whose error grows with the function's rise.
_AROUND = np.array([[-0.2], [-0.02], [0.02], [0.2]])
# The most rounds of such points.
_MOST_ROUNDS = 10
# How many steps a rise is continued, to see whether it reaches zero near the edge of the domain.
_STEPS_AHEAD = 2.0


def close_bracket(
    function: Callable[[Index, Array], Array],
    ends: Array,
    values: Array,
    tolerance: Array | float,
    narrowest: float = 1e-14,
) -> tuple[Array, Array]:
    """Return the point nearest to each root, and the value there, by Anderson and Björck's regula falsi.

    `function` takes the equations' numbers and a point for each. `ends` and their `values` have two rows. One value
    may be NaN, and the search then closes in on the edge of the function's domain, or on a root before it. It stops
    within `tolerance` of zero, or at a relative width of `narrowest`.
    """
    (old, new), (at_old, at_new) = ends.copy(), values.copy()
    active, weight, stalled = np.flatnonzero(~np.isnan(old + new)), at_old.copy(), np.zeros(old.size, dtype=bool)
    for _ in range(_MOST_BRACKET_STEPS):
        is_open = ~(np.abs(at_new) <= tolerance) & (np.abs(old - new) > narrowest * np.abs(new))
        if not (active := active[is_open[active]]).size:
            break
        a, b, at_a, at_b = old[active], new[active], at_old[active], at_new[active]
        guess = b - at_b * (b - a) / (at_b - weight[active])
        guess = np.where(((guess - a) * (guess - b) <= 0) & ~stalled[active], guess, (a + b) / 2)
        value = function(active, guess)
        passed = np.where(np.isnan(at_a), ~(value * at_b > 0), value * at_a > 0)
        stalled[active] = ~(np.abs(value) < np.abs(np.where(passed, at_a, at_b)) / 2)
        old[active], at_old[active] = np.where(passed, b, a), np.where(passed, at_b, at_a)
        # An end that stays put counts for less each time.
        weight[active] = np.where(passed, at_b, weight[active] * np.fmax(1 - value / at_b, 0.5))
        new[active], at_new[active] = guess, value
    better = (np.abs(at_old) < np.abs(at_new)) | np.isnan(at_new)
    return np.where(better, old, new), np.where(better, at_old, at_new)


def find_crossing(function: Callable[[Index, Array], Array], trials: Array, tolerance: float) -> Array:
    """Return where a costly `function` first rises through zero along the rows of `trials`, or jumps; NaN if never.

    It stops once its values on either side are so near that the secant's root is within about `tolerance` of zero.
    """

    def table(index: Index, rows: Array) -> Array:
        return function(np.tile(index, len(rows)), rows.ravel()).reshape(rows.shape)

    root, active = np.full(trials.shape[1], np.nan), np.arange(trials.shape[1])
    values = table(active, trials)
    # The root may also lie just before the edge of the function's domain, if the rise would soon reach zero.
    at_edge = (
        (values[1:-1] < 0) & (values[1:-1] + _STEPS_AHEAD * np.diff(values[:-1], axis=0) > 0) & np.isnan(values[2:])
    )
    for count in range(_MOST_ROUNDS):
        crossed = (values[:-1] <= 0) & (values[1:] >= 0)
        if count < 2:
            crossed[1 - count :] |= (at_edge if not count else (values[:-1] < 0) & np.isnan(values[1:])) & ~crossed.any(
                axis=0
            )
        where = np.add.outer([0, 1], crossed.argmax(axis=0)), np.arange(active.size)
        ends, values = (np.where(crossed.any(axis=0), rows[where], np.nan) for rows in (trials, values))
        if active.size > _FEW:
            return close_bracket(function, ends, values, tolerance)[0]
        rise, width = values[1] - values[0], ends[1] - ends[0]
        share = np.nan_to_num(-values[0] / rise, nan=0.5)
        root[active] = ends[0] + share * width
        if not (going := ~np.isnan(width) & ~(rise**2 < tolerance)).any():
            break
        shares = np.vstack([share + _AROUND * np.fmin(rise, 1.0), np.tile(_EVENLY, share.size)]).clip(0, 1)
        active, inner = active[going], (ends[0] + width * np.sort(shares, axis=0))[:, going]
        trials = np.vstack([ends[0, going], inner, ends[1, going]])
        values = np.vstack([values[0, going], table(active, inner), values[1, going]])
    return root


def newton_density(
    pressure: Callable[[Any], tuple[Any, Any]], target: Any, start: Any, low: Any, high: Any, tolerance: float
) -> Array:
    """Return the density from `low` to `high` at which a rising `pressure` is `target`; NaN where none was reached.

    `pressure` gives its value and its slope. It takes arrays, or plain floats. After a relative step under
    `tolerance`, the error is about that step's square.
    """
    density = start
    tools: Any = (min, max, bool) if type(target) is float else (np.minimum, np.maximum, np.count_nonzero)
    lesser, greater, count = tools
    for _ in range(_MOST_NEWTON_STEPS):
        value, slope = pressure(density)
        step, before = (target - value) / slope, density
        density = lesser(greater(density + step * (slope > 0), low), high)
        if not count(abs(density - before) > tolerance * before):
            break
    return np.where((slope > 0) & (abs(step) <= tolerance * before), density, np.nan)
