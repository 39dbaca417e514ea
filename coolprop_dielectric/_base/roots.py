"""Roots of many equations at once: inside a bracket, and by Newton's method for a density."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from .arrays import Array, Index

# The most steps inside a bracket. Bisection needs about 50 to close one to rounding.
_MOST_STEPS = 120
# A value that no function here reaches.
_FAR = 1e30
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
    function: Callable[[Index, Array], Array], ends: Array, values: Array, tolerance: float, narrowest: float = 1e-14
) -> tuple[Array, Array]:
    """Return the point nearest to each root, and the value there.

    `function` takes the equations' numbers and a point for each. `ends` and their `values` have two rows, and NaN ends
    are passed over. One value may be NaN, and the search then closes in on the edge of the function's domain, or on a
    root before it. It stops within `tolerance` of zero, or at a relative width of `narrowest`.
    """
    roots, misses = np.full((2, ends.shape[1]), np.nan)
    equations = np.flatnonzero(~np.isnan(ends).any(axis=0) & ~np.isnan(values).all(axis=0))
    if not equations.size:
        return roots, misses

    from scipy.optimize.elementwise import find_root

    # A point with no value counts as lying far beyond the root, as seen from an end that has one.
    beyond = -np.copysign(_FAR, np.where(np.isnan(values[0]), values[1], values[0]))

    def finite(points: Array, index: Index) -> Array:
        at_points = np.where(points == ends[0, index], values[0, index], values[1, index])
        if (is_new := (points != ends[:, index]).all(axis=0)).any():
            at_points[is_new] = function(index[is_new], points[is_new])
        bounded: Array = np.where(np.isnan(at_points), beyond[index], at_points.clip(-_FAR, _FAR))
        return bounded

    tolerances = {"fatol": tolerance, "xrtol": narrowest}
    search = find_root(finite, tuple(ends[:, equations]), args=(equations,), tolerances=tolerances, maxiter=_MOST_STEPS)
    is_first_nearer = np.abs(search.f_bracket[0]) < np.abs(search.f_bracket[1])
    roots[equations] = np.where(is_first_nearer, *search.bracket)
    misses[equations] = np.where(is_first_nearer, *search.f_bracket)
    return roots, misses


def find_crossing(function: Callable[[Index, Array], Array], trials: Array, tolerance: float) -> Array:
    """Return where a costly `function` first rises through zero along the rows of `trials`, or jumps; NaN if never.

    It stops once its values on either side are so near that the secant's root is within about `tolerance` of zero.
    """

    def table(index: Index, rows: Array) -> Array:
        return function(np.tile(index, len(rows)), rows.ravel()).reshape(rows.shape)

    root, active = np.full(trials.shape[1], np.nan), np.arange(trials.shape[1])
    values = table(active, trials)
    for count in range(_MOST_ROUNDS):
        crossed = (values[:-1] <= 0) & (values[1:] >= 0)
        if count < 2:
            # The root may also lie just before the edge of the function's domain.
            at_edge = (values[:-1] < 0) & np.isnan(values[1:]) & ~crossed.any(axis=0)
            if count == 0:
                # Among the first trials, that counts only if the rise before it would soon reach zero.
                at_edge &= values[:-1] + _STEPS_AHEAD * np.diff(values[:-1], axis=0, prepend=np.nan) > 0
            crossed |= at_edge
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
    lesser: Callable[..., Any] = np.minimum
    greater: Callable[..., Any] = np.maximum
    is_any: Callable[..., Any] = np.count_nonzero
    if type(target) is float:
        lesser, greater, is_any = min, max, bool
    for _ in range(_MOST_NEWTON_STEPS):
        value, slope = pressure(density)
        step, before = (target - value) / slope, density
        density = lesser(greater(density + step * (slope > 0), low), high)
        if not is_any(abs(density - before) > tolerance * before):
            break
    return np.where((slope > 0) & (abs(step) <= tolerance * before), density, np.nan)
