"""Share one stability test: among rows of similar composition, or among repeated calls in a fixed cell of T and p."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..._base.arrays import ALL, Array, Mask, Selection, among, blocks, by_blocks, subdivide
from ..._base.caches import clearable
from ..multifluid.equation import density
from ..multifluid.equation.mixture import Mixture, spread_out
from ..multifluid.phases.tp_flash import CHUNK
from ..requests import Fractions
from . import helmholtz_series
from .box_stability import Certified, Spread, Uncertified, certify_one_phase
from .boxes import MIXTURE_MARGINS, Box, FitFailure, frame, halve
from .cuts import Shortfall, best_cut

# Rows that are grouped together at most, which bounds the memory for copies.
_SLAB = 2**20
# The size, over the fewest rows, from which a group that was not certified is cut. Failed attempts then cost a fraction
# of its flashes.
_WORTH_CUTTING = 3
# The same for a group that is mostly split.
_WORTH_IF_SPLIT = 16
# The estimated shortfall above which a part is cut again without an attempt.
_HOPELESS = 0.06
# The cells' widths in K and in ln p, which are tried in turn.
_WIDTHS = ((32.0, 2.8), (8.0, 0.7), (2.0, 0.175))
# The temperatures and pressures that have cells.
_CELLS = Box(T_low=40.0, T_high=2000.0, p_low=1.0, p_high=1e9)


class _Group(NamedTuple):
    """States with their own compositions, and their places in the table."""

    places: Selection
    T: Array
    p: Array
    x: Array

    def take(self, rows: Selection) -> _Group:
        if isinstance(rows, slice):
            return self
        return _Group(among(self.places, rows), self.T[rows], self.p[rows], self.x.take(rows, axis=1))


def densities(mixture: Mixture, T: Array, p: Array, x: Array, branch: str | None, fewest: int) -> Array:
    """Return the densities of rows that are certified in groups of at least `fewest`, and NaN for the others."""
    rho = np.full(T.size, np.nan)
    for slab in blocks(T.size, _SLAB):
        # Each group comes with the shortfall of the one that it was cut from, if that was attempted.
        pending: list[tuple[_Group, Shortfall | None]] = [(_Group(ALL, T[slab], p[slab], x[:, slab]), None)]
        while pending:
            group, inherited = pending.pop()
            spread = Spread.of(group.x)
            verdict = _verdict(mixture, group, spread, branch, inherited, fewest)
            if isinstance(verdict, Certified):
                rho[slab][group.places] = _certified_densities(mixture, group, spread, verdict, branch, fewest)
            elif group.T.size >= fewest * (_WORTH_IF_SPLIT if verdict.mostly_split else _WORTH_CUTTING):
                half = _half(group, spread, verdict)
                sides = [side for side in (half, ~half) if fewest <= np.count_nonzero(side) < side.size]
                measured = None if verdict.shortfall is inherited else verdict.shortfall
                pending += [(group.take(np.flatnonzero(side)), measured) for side in sides]
    return rho


def _verdict(
    mixture: Mixture, group: _Group, spread: Spread, branch: str | None, inherited: Shortfall | None, fewest: int
) -> Certified | Uncertified:
    tight = Box.around(group.T, group.p)
    if isinstance(framed := frame(tight, MIXTURE_MARGINS), FitFailure):
        return Uncertified()
    # An estimate may spare an attempt, but is not trusted to give a group up.
    is_large = group.T.size >= _WORTH_IF_SPLIT * fewest
    if inherited and is_large and inherited.within(spread.low, spread.high, tight) > _HOPELESS:
        return Uncertified(shortfall=inherited)
    return certify_one_phase(mixture, *framed, spread, branch)


def _half(group: _Group, spread: Spread, verdict: Uncertified) -> Mask:
    _, T, p, x = group
    if verdict.shortfall and (half := best_cut(x, T, p, spread.rows, verdict.shortfall)) is not None:
        return half
    component = verdict.component
    if component is None:
        if (half := halve(Box.around(T, p), FitFailure.PHASES, MIXTURE_MARGINS, T, p)) is not None:
            return half
        component = int(spread.reach.argmax())
    # The cut is at the middle of the component's range, which sets a stray analysis apart at once.
    is_lean: Mask = x[component] <= (spread.low + spread.high)[component, 0] / 2
    return is_lean


def _certified_densities(
    mixture: Mixture, group: _Group, spread: Spread, certified: Certified, branch: str | None, fewest: int
) -> Array:
    """By series, over parts of the group's box if need be. The rows that they miss are solved by the equation."""
    rho = np.full(group.T.size, np.nan)

    def attempt(index: Selection) -> Mask | None:
        _, T, p, x = group.take(index)
        box = Box.around(T, p)
        span = certified if index is ALL else _densities_at_corners(mixture, box, spread.extremes, branch)
        found = helmholtz_series.densities(mixture, T, p, x, span, spread)
        if isinstance(found, FitFailure):
            return halve(box, FitFailure.PHASES, MIXTURE_MARGINS, T, p)
        rho[index] = found
        return None

    subdivide(rho.size, fewest if rho.size < _WORTH_CUTTING * fewest else _WORTH_CUTTING * fewest, attempt)
    missed = np.flatnonzero(np.isnan(rho))

    def by_the_equation(block: slice) -> Array:
        some = missed[block]
        return density.densities(mixture, group.T[some], group.p[some], spread_out(group.x, some, some.size), branch)

    rho[missed] = by_blocks(by_the_equation, missed.size, CHUNK)
    return rho


def _densities_at_corners(mixture: Mixture, box: Box, rows: Array, branch: str | None) -> Certified:
    """Return the range of δ that some rows have in a part of a certified box: from hot and low to cold and high."""
    T, p = (np.repeat(ends, rows.shape[1]) for ends in ((box.T_high, box.T_low), (box.p_low, box.p_high)))
    x = np.tile(rows, 2)
    delta = density.densities(mixture, T, p, x, branch) * mixture.reducing.volume.value(x)
    return Certified(delta.min(), delta.max())


def stable_cell(mixture: Mixture, x: Fractions, T: float, p: float, branch: str | None = None) -> Certified | None:
    """Return the densities of a cell around the state that is one phase throughout; None says nothing."""
    if _CELLS.T_low < T < _CELLS.T_high and _CELLS.p_low < p < _CELLS.p_high:
        for widths in _WIDTHS:
            if cell := _cell(mixture, x, branch, widths, T // widths[0], math.log(p) // widths[1]):
                return cell
    return None


@clearable
@lru_cache(maxsize=8192)
def _cell(
    mixture: Mixture, x: Fractions, branch: str | None, widths: tuple[float, float], i: float, j: float
) -> Certified | None:
    tight = Box(i * widths[0], (i + 1) * widths[0], math.exp(j * widths[1]), math.exp((j + 1) * widths[1]))
    framed, spread = frame(tight, MIXTURE_MARGINS), Spread.of(np.array([x]).T)
    with np.errstate(all="ignore"):
        verdict = None if isinstance(framed, FitFailure) else certify_one_phase(mixture, *framed, spread, branch)
    return verdict if isinstance(verdict, Certified) else None
