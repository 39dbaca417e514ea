"""Where to cut a group of rows that another phase kept from being certified.

All here is an estimate. It decides how quickly the rows are certified, and never whether they are.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._base.arrays import Array, Index, Mask
from .boxes import Box

# The number of rows from which a cut is chosen.
_SAMPLED = 1024
# The shortfall over which a part's odds of failing are judged to grow by e.
_DOUBT = 0.03
# What a part that fails costs for each row, beside its shortfall.
_OF_FAILING = 0.03
# The effect on the shortfall under which an end of a range is passed over.
_SLIGHT = 1e-3


class Shortfall(NamedTuple):
    """By how much the other phase's tpd fails to be clear, as a linear function of the ends of a group's ranges.

    The ranges are those of the mole fractions, then of ln T and ln p.
    """

    offset: float
    by_low: Array
    by_high: Array

    @classmethod
    def of(cls, tpd: float, by_low: Array, by_high: Array, low: Array, high: Array, box: Box) -> Shortfall:
        """It is `tpd` for these ranges."""
        return cls(tpd - cls(0.0, by_low, by_high).within(low, high, box), by_low, by_high)

    def within(self, low: Array, high: Array, box: Box) -> float:
        lows, highs = np.append(low, np.log([box.T_low, box.p_low])), np.append(high, np.log([box.T_high, box.p_high]))
        return float(self.offset + self.by_low @ lows + self.by_high @ highs)


def best_cut(x: Array, T: Array, p: Array, extremes: Index, shortfall: Shortfall) -> Mask | None:
    """Return the rows below the one limit, on a fraction or on T or p, whose two sides are the least short.

    Each side's ranges are those of a sample, with the rows that are `extremes` in it.
    """
    spaced = np.arange(0, T.size, -(-T.size // _SAMPLED))
    rows = np.concatenate([spaced, extremes, [T.argmin(), T.argmax(), p.argmin(), p.argmax()]])
    sample, is_counted = np.vstack([x[:, rows], T[rows], p[rows]]), np.arange(rows.size) < spaced.size
    values = np.vstack([sample[:-2], np.log(sample[-2:])])
    # What each end of each range adds to the shortfall, if it lies at this row.
    ends = np.vstack([shortfall.by_low[:, None] * values, shortfall.by_high[:, None] * values])
    matters = np.ptp(ends, axis=1) > _SLIGHT
    offset, ends = shortfall.offset + ends[~matters].max(axis=1).sum(), ends[matters]

    def costs(order: Index) -> Array:
        """Return the cost of a part that holds the first rows of this order, for each number of them."""
        left = offset + np.maximum.accumulate(ends[:, order], axis=1).sum(axis=0)
        chance_of_failing = (1 + np.tanh(left / (2 * _DOUBT))) / 2
        return np.asarray(is_counted[order].cumsum() * chance_of_failing * (_OF_FAILING + np.maximum(left, 0.0)))

    least, cut = np.inf, None
    for column in np.flatnonzero(matters.reshape(2, -1).any(axis=0)):
        order = sample[column].argsort()
        ascending = sample[column, order]
        total = np.where(np.diff(ascending) > 0, costs(order)[:-1] + costs(order[::-1])[-2::-1], np.inf)
        if total.min() < least:
            least, cut = total.min(), (column, ascending[total.argmin() :][:2].mean())
    if cut is None:
        return None
    is_below: Mask = [*x, T, p][cut[0]] <= cut[1]
    return is_below
