"""Share one stability test: among rows of similar composition, or among repeated calls in a fixed cell of T and p."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..._base.arrays import Array, Mask, Selection, blocks, by_blocks, subdivide
from ..._base.caches import clearable
from ..multifluid.equation import density
from ..multifluid.equation.mixture import Mixture, spread_out
from ..multifluid.phases.tp_flash import CHUNK
from ..requests import Fractions
from . import helmholtz_series
from .box_stability import Certified, Spread, Uncertified, certify_one_phase
from .boxes import MIXTURE_MARGINS, Box, FitFailure, frame, halve

# Rows that are grouped together at most, which bounds the memory for copies.
_SLAB = 2**20
# The size, over the fewest rows, from which a group that is mostly split is halved.
_WORTH_IF_SPLIT = 16
# The same for a diverse group, such as one of different wells.
_WORTH_IF_DIVERSE = 100
# The mean deviation, over the mean, that most components of a diverse group exceed.
_DIVERSE = 0.4
# The size, over the fewest rows, from which a group that is too wide for a series is halved.
_WORTH_IF_ROUGH = 128
# The cells' widths in K and in ln p, which are tried in turn.
_WIDTHS = ((32.0, 2.8), (8.0, 0.7), (2.0, 0.175))
# The temperatures and pressures that have cells.
_CELLS = Box(T_low=40.0, T_high=2000.0, p_low=1.0, p_high=1e9)


def densities(mixture: Mixture, T: Array, p: Array, x: Array, branch: str | None, fewest: int) -> Array:
    """Return the densities of rows that are certified in groups of at least `fewest`, and NaN for the others."""
    rho = np.full(T.size, np.nan)
    for slab in blocks(T.size, _SLAB):
        rows = _Rows(mixture, T[slab], p[slab], x[:, slab], branch, fewest, rho[slab])
        subdivide(rows.T.size, fewest, rows.attempt, shared=True)
    return rho


class _Rows(NamedTuple):
    """States with their own compositions, and the array that takes their densities."""

    mixture: Mixture
    T: Array
    p: Array
    x: Array
    branch: str | None
    fewest: int
    rho: Array

    def attempt(self, index: Selection) -> Mask | None:
        """Solve a group if it is one phase throughout. Otherwise return one half of it, or None to give it up."""
        T, p = self.T[index], self.p[index]
        x = self.x if isinstance(index, slice) else self.x.take(index, axis=1)
        tight, spread = Box.around(T, p), Spread.of(x)
        framed = frame(tight, MIXTURE_MARGINS)
        if isinstance(framed, FitFailure):
            return self._half(T, p, x, spread, Uncertified(0), framed)
        verdict = certify_one_phase(self.mixture, *framed, spread, self.branch)
        if isinstance(verdict, Uncertified):
            return self._half(T, p, x, spread, verdict, FitFailure.PHASES)

        rho = helmholtz_series.densities(self.mixture, T, p, x, verdict, spread)
        if isinstance(rho, FitFailure):
            if (
                T.size >= _WORTH_IF_ROUGH * self.fewest
                and (half := halve(tight, rho, MIXTURE_MARGINS, T, p)) is not None
            ):
                return half
            rho = np.full(T.size, np.nan)
        missed = np.flatnonzero(np.isnan(rho))

        def by_the_equation(block: slice) -> Array:
            some = missed[block]
            return density.densities(self.mixture, T[some], p[some], spread_out(x, some, some.size), self.branch)

        rho[missed] = by_blocks(by_the_equation, missed.size, CHUNK)
        self.rho[index] = rho
        return None

    def _half(self, T: Array, p: Array, x: Array, spread: Spread, verdict: Uncertified, why: FitFailure) -> Mask | None:
        """Return one half of a group that was not certified, unless it is too small to repay another attempt."""
        deviations = np.abs(x - spread.centre).mean(axis=1)
        is_diverse = (deviations > _DIVERSE * spread.centre[:, 0]).mean() > 0.5
        if is_diverse and T.size < _WORTH_IF_DIVERSE * self.fewest:
            return None
        if verdict.mostly_split and T.size < _WORTH_IF_SPLIT * self.fewest:
            return None
        if not verdict.by_composition and (half := halve(Box.around(T, p), why, MIXTURE_MARGINS, T, p)) is not None:
            return half
        # The cut is at the middle of the component's range, which sets a stray analysis apart at once.
        is_lean: Mask = x[verdict.component] <= (spread.low + spread.high)[verdict.component, 0] / 2
        return is_lean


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
