"""A Chebyshev series for the density over a box of temperature and pressure."""

from __future__ import annotations

import math
from collections.abc import Callable
from enum import Enum
from typing import NamedTuple

import numpy as np

from ..._base import chebyshev
from ..._base.arrays import Array, by_blocks, product

# The relative error in density that the series' tail may have.
_TAIL = 2e-10
# The relative error from dropping its highest orders in T, or in p.
_TRUNCATION = 1e-10
# The nodes in T and in p at the first try.
_COARSE = 8
# The most nodes in either.
_FINEST = 28


class Box(NamedTuple):
    T_low: float
    T_high: float
    p_low: float
    p_high: float

    @classmethod
    def around(cls, T: Array, p: Array) -> Box:
        return cls(float(T.min()), float(T.max()), float(p.min()), float(p.max()))

    def at(self, u: Array, v: Array) -> tuple[Array, Array]:
        """Return T and p at coordinates from −1 to 1."""
        return (
            (self.T_low * (1 - u) + self.T_high * (1 + u)) / 2,
            (self.p_low * (1 - v) + self.p_high * (1 + v)) / 2,
        )


class FitFailure(Enum):
    """Why a box has no patch."""

    PHASES = "a phase boundary, or a state that fails"
    ROUGH_IN_T = "the series in T does not converge"
    ROUGH_IN_P = "the series in p does not converge"


class Patch(NamedTuple):
    """The series is for ρT/p in a gas, which stays smooth down to zero pressure, and for ρ in a dense fluid."""

    box: Box
    is_gas: bool
    coefficients: Array  # of the scaled T's powers by row, and the scaled p's by column

    @classmethod
    def fit(cls, sample: Callable[[Array, Array], Array], box: Box, critical_volume: float) -> Patch | FitFailure:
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
