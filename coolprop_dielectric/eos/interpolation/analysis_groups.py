"""Share one stability test: among rows of similar composition, or among repeated calls in a fixed cell of T and p."""

from __future__ import annotations

import math
from functools import lru_cache, partial

import numpy as np

from ..._base.arrays import Array, Index, Mask, Selection, blocks, by_blocks, subdivide
from ..._base.caches import clearable
from ..multifluid.equation import density
from ..multifluid.equation.mixture import Mixture, spread_out
from ..multifluid.phases.tp_flash import CHUNK
from ..requests import Fractions
from . import helmholtz_series
from .box_stability import Certified, Spread, Uncertified, certify_one_phase
from .boxes import MIXTURE_MARGINS, frame, halve
from .patch import Box, FitFailure

# Rows that are grouped together at most, which bounds the memory for copies.
_SLAB = 2**20
# The size, over the fewest rows, from which a group that is mostly split is halved.
_WORTH_IF_SPLIT = 16
# The same for a diverse group, such as one of different wells.
_WORTH_IF_DIVERSE = 100
# The mean deviation, over the mean, that most components of a diverse group exceed.
_DIVERSE = 0.4
# One that is too wide for a series is halved from this many times the fewest rows.
_WORTH_IF_ROUGH = 128
# The cells' widths in K and in ln p, tried in turn, and the ranges that they cover, in K and in Pa.
_WIDTHS = ((32.0, 2.8), (8.0, 0.7), (2.0, 0.175))
_T_LOW = 40.0
_T_HIGH = 2000.0
_P_LOW = 1.0
_P_HIGH = 1e9


def densities(mixture: Mixture, T: Array, p: Array, x: Array, branch: str | None, fewest: int) -> Array:
    """Return the densities of rows that are certified in groups of at least `fewest`, and NaN for the others."""
    rho = np.full(T.size, np.nan)

    def exact(T: Array, p: Array, x: Array, index: Index) -> Array:
        return density.densities(mixture, T[index], p[index], spread_out(x, index, index.size), branch)

    def attempt(T: Array, p: Array, x: Array, rho: Array, index: Selection) -> Mask | None:
        if not isinstance(index, slice):
            T, p, x = T[index], p[index], x.take(index, axis=1)
        tight, spread = Box.around(T, p), Spread.of(x)
        framed = frame(tight, MIXTURE_MARGINS)
        verdict = (
            Uncertified(0) if isinstance(framed, FitFailure) else certify_one_phase(mixture, *framed, spread, branch)
        )
        if isinstance(verdict, Certified):
            found = helmholtz_series.densities(mixture, T, p, x, verdict, spread)
            if isinstance(found, FitFailure):
                lower = halve(tight, found, MIXTURE_MARGINS, T, p) if T.size >= _WORTH_IF_ROUGH * fewest else None
                if lower is not None:
                    return lower
                found = np.full(T.size, np.nan)
            if (missed := np.flatnonzero(np.isnan(found))).size:
                found[missed] = by_blocks(lambda block: exact(T, p, x, missed[block]), missed.size, CHUNK)
            rho[index] = found
            return None
        deviations = np.abs(x - spread.centre).mean(axis=1)
        is_diverse = (deviations > _DIVERSE * spread.centre[:, 0]).mean() > 0.5
        if T.size < fewest * max(_WORTH_IF_SPLIT * verdict.mostly_split, _WORTH_IF_DIVERSE * is_diverse):
            return None
        why = framed if isinstance(framed, FitFailure) else FitFailure.PHASES
        lower = None if verdict.by_composition else halve(tight, why, MIXTURE_MARGINS, T, p)
        # At the middle of the range, which sets a stray analysis apart at once.
        return x[verdict.component] <= (spread.low + spread.high)[verdict.component, 0] / 2 if lower is None else lower

    for slab in blocks(T.size, _SLAB):
        subdivide(T[slab].size, fewest, partial(attempt, T[slab], p[slab], x[:, slab], rho[slab]), shared=True)
    return rho


def stable_cell(mixture: Mixture, x: Fractions, T: float, p: float, branch: str | None = None) -> Certified | None:
    """Return the densities of a cell around the state that is one phase throughout; None says nothing."""
    if _T_LOW < T < _T_HIGH and _P_LOW < p < _P_HIGH:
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
