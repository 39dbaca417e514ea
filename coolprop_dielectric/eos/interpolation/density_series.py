"""The densities of many (T, p) states of one composition, from a Chebyshev series over each box that is one phase.

The boxes depend on the states of the call alone, never on what is cached, so a result can be repeated.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from ..._base import chebyshev
from ..._base.arrays import ALL, Array, Mask, Selection, by_blocks, product, subdivide
from ..._base.caches import clearable
from ..backend import Backend
from ..coolprop.pool import constants
from ..multifluid.equation import density
from ..requests import Feed, Fractions, Names, Request
from .box_stability import Spread, Uncertified, certify_one_phase
from .boxes import MIXTURE_MARGINS, PURE_MARGINS, Box, FitFailure, Margins, check_points, frame, halve

# The relative error in density that the series' tail may have.
_TAIL = 2e-10
# The relative error from dropping its highest orders in T, or in p.
_TRUNCATION = 1e-10
# The nodes in T and in p at the first try.
_COARSE = 8
# The most nodes in either.
_FINEST = 28
# The largest relative difference in density between a series and the equation, where it is checked.
AGREEMENT = 1e-9
# The temperature below which CoolProp's flash finds a phase of water, misses it or fails, in narrow bands.
_ERRATIC_WATER = 240.0  # K


class DensitySeries(NamedTuple):
    """The series is for ρT/p in a gas, which stays smooth down to zero pressure, and for ρ in a dense fluid."""

    box: Box
    is_gas: bool
    coefficients: Array  # of the scaled T's powers by row, and the scaled p's by column

    @classmethod
    def fit(
        cls, sample: Callable[[Array, Array], Array], box: Box, critical_volume: float
    ) -> DensitySeries | FitFailure:
        """`sample` gives the densities of one branch at T and p. Whether that is the stable one is not asked here."""
        counts = [_COARSE, _COARSE]
        for _ in range(3):
            T, p = box.at(*np.meshgrid(*map(chebyshev.nodes, counts), indexing="ij"))
            rho = sample(T.ravel(), p.ravel()).reshape(T.shape)
            if np.isnan(rho).any():
                return FitFailure.PHASES
            is_gas = bool(rho.min() * critical_volume < 1)
            values = rho * T / p if is_gas else rho
            series = chebyshev.fit(values, variables=2)
            size = np.abs(series) / values.min()
            # The last two orders in T and in p estimate the error from each.
            tails = float(size[-2:].sum()), float(size[:, -2:].sum())
            if sum(tails) < _TAIL:
                in_T, in_p = chebyshev.orders_needed(size, _TRUNCATION)
                return cls(box, is_gas, chebyshev.in_powers(series[:in_T, :in_p]))
            counts = list(map(_nodes_needed, counts, tails))
            if max(counts) > _FINEST:
                break
        return FitFailure.ROUGH_IN_T if tails[0] > tails[1] else FitFailure.ROUGH_IN_P

    def at(self, T: Array, p: Array) -> Array:
        box = self.box
        in_T = chebyshev.Interval((box.T_low + box.T_high) / 2, (box.T_high - box.T_low) / 2).scale(T)
        in_p = chebyshev.Interval((box.p_low + box.p_high) / 2, (box.p_high - box.p_low) / 2).scale(p)
        by_order = product(self.coefficients, chebyshev.powers(in_p, self.coefficients.shape[1]))
        values: Array = by_order[-1]
        for row in by_order[-2::-1]:
            values *= in_T
            values += row
        return values * p / T if self.is_gas else values

    def density(self, T: Array, p: Array) -> Array:
        return by_blocks(lambda block: self.at(T[block], p[block]), T.size)


def _nodes_needed(count: int, tail: float) -> int:
    """Return the number of nodes at which a tail that falls geometrically is well inside the tolerance."""
    if tail < _TAIL / 4:
        return count
    return math.ceil((count - 2) * math.log(_TAIL / 20) / math.log(min(tail, 0.5))) + 2


def densities(
    backend: Backend, names: Names, x: Fractions, phase: str | None, T: Array, p: Array, fewest: int
) -> Array:
    """Return the densities, with NaN where no series is safe, or none would serve the `fewest` states that repay it."""
    floors = MIXTURE_MARGINS if len(names) > 1 else PURE_MARGINS
    served = []

    def attempt(index: Selection) -> Mask | None:
        T_part, p_part = T[index], p[index]
        tight = Box.around(T_part, p_part)
        framed = frame(tight, floors)
        series = framed if isinstance(framed, FitFailure) else _certify(backend, names, x, phase, *framed)
        if isinstance(series, FitFailure):
            return halve(tight, series, floors, T_part, p_part)
        served.append((index, series.density(T_part, p_part)))
        return None

    subdivide(T.size, fewest, attempt)
    if served and served[0][0] is ALL:
        return served[0][1]
    rho = np.full(T.size, np.nan)
    for index, values in served:
        rho[index] = values
    return rho


@clearable
@lru_cache(maxsize=4096)
def _certify(
    backend: Backend, names: Names, fractions: Fractions, phase: str | None, box: Box, margins: Margins
) -> DensitySeries | FitFailure:
    """Return a series for states that lie inside `box` by `margins`, if the box is one phase and the series matches."""
    feed, mixture = Feed(names, np.array([fractions]).T), backend.mixture(names)
    volume = sum(x / constants(name).rho_critical for name, x in zip(names, fractions, strict=True))

    def by_flash(T: Array, p: Array, phase: str | None = phase) -> Array:
        flashed = backend.flash(feed, Request({"T": T, "P": p}, phase))
        return np.full(T.size, np.nan) if flashed.splits.states.size else flashed.rho

    if mixture is not None:
        spread, branch = Spread.of(feed.x), Request({}, phase).branch
        if isinstance(certify_one_phase(mixture, box, margins, spread, branch), Uncertified):
            return FitFailure.PHASES
        sample = exact = partial(density.densities, mixture, x=spread.centre, branch=branch)
    else:
        if len(names) > 1 and "Water" in names and box.T_low < _ERRATIC_WATER:
            return FitFailure.PHASES
        corners = by_flash(*box.at(np.array([1.0, 1.0, -1.0, -1.0]), np.array([-1.0, 1.0, -1.0, 1.0])))
        if np.isnan(corners).any():
            return FitFailure.PHASES
        # A mixture's stability is tested at the check points, so the nodes are spared it.
        likely = None
        if len(names) > 1:
            likely = "liquid" if corners[0] * volume > 1 else "gas"
        sample, exact = partial(by_flash, phase=phase or likely), partial(by_flash)
    series = DensitySeries.fit(sample, box, volume)
    if isinstance(series, FitFailure):
        return series
    # A two-phase region reaches to low temperature and pressure, so it cannot be inside without crossing an edge.
    for T, p in check_points(box, margins, len(names) > 1):
        if not np.abs(series.density(T, p) / exact(T, p) - 1).max() <= AGREEMENT:
            return FitFailure.PHASES
    return series
