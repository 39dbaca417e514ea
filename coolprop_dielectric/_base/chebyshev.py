"""Chebyshev series through Lobatto points: the fit, its truncation, and its evaluation."""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import cheb2poly, chebpts2, chebvander
from numpy.polynomial.polynomial import polyvander

from .arrays import Array


class Interval(NamedTuple):
    middle: float
    half: float

    @classmethod
    def between(cls, low: float, high: float) -> Interval:
        """It has some width even if the ends are equal."""
        return cls((low + high) / 2, (high - low) / 2 * (1 + 1e-9) + 1e-12 * (1 + abs(high)))

    def nodes(self, count: int) -> Array:
        return self.middle + self.half * nodes(count)

    def polynomials(self, values: Array, count: int) -> Array:
        """Return rows of T_k at the values."""
        return np.asarray(chebvander(self.scale(values), count - 1).T, dtype=float)

    def scale(self, values: Array) -> Array:
        return (values - self.middle) / self.half


def nodes(count: int) -> Array:
    """Return points from −1 to 1, ascending."""
    return chebpts2(count)


@cache
def _to_coefficients(count: int) -> Array:
    return np.asarray(np.linalg.inv(chebvander(nodes(count), count - 1)), dtype=float)


def fit(values: Array, variables: int = 1) -> Array:
    """Return the series through `values`, whose last axis or last two run over `nodes`."""
    series = values @ _to_coefficients(values.shape[-1]).T
    return series if variables == 1 else _to_coefficients(values.shape[-2]) @ series


def orders_needed(size: Array, tolerance: float) -> list[int]:
    """Return how many orders of each of two variables to keep, if those dropped may sum to `tolerance` in `size`."""
    return [max(2, int((size.sum(axis)[::-1].cumsum() > tolerance).sum())) for axis in (1, 0)]


def powers(scaled: Array, count: int) -> Array:
    """Return rows of scaled^k."""
    return np.asarray(polyvander(scaled, count - 1).T, dtype=float)


def in_powers(series: Array) -> Array:
    """Return a series in its last two axes as a polynomial. One that converges loses no digit that matters."""
    return _to_powers(series.shape[-2]).T @ series @ _to_powers(series.shape[-1])


@cache
def _to_powers(count: int) -> Array:
    """Row k holds the coefficients of T_k."""
    return np.array([np.pad(cheb2poly(np.eye(count)[k]), (0, count - 1 - k)) for k in range(count)])
