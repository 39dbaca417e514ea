"""Chebyshev series through Lobatto points: the fit, its truncation, and its evaluation."""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

import numpy as np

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
        return polynomials(self.scale(values), np.empty((count, values.size)))

    def scale(self, values: Array) -> Array:
        return (values - self.middle) / self.half


def nodes(count: int) -> Array:
    """Return points from −1 to 1, ascending."""
    return np.cos(np.linspace(-np.pi, 0, count))


@cache
def _to_coefficients(count: int) -> Array:
    return np.asarray(np.linalg.inv(polynomials(nodes(count), np.empty((count, count))).T), dtype=float)


def fit(values: Array, variables: int = 1) -> Array:
    """Return the series through `values`, whose last axis or last two run over `nodes`."""
    series = values @ _to_coefficients(values.shape[-1]).T
    return series if variables == 1 else _to_coefficients(values.shape[-2]) @ series


def orders_needed(size: Array, tolerance: float) -> list[int]:
    """Return how many orders of each of two variables to keep, if those dropped may sum to `tolerance` in `size`."""
    return [max(2, int((size.sum(axis)[::-1].cumsum() > tolerance).sum())) for axis in (1, 0)]


def polynomials(scaled: Array, out: Array) -> Array:
    """Write T_k(scaled) into each out[k], by T_k = 2 x T_(k−1) − T_(k−2)."""
    out[0], out[1] = 1.0, scaled
    orders, twice = list(out), 2 * scaled
    for order, one_below, two_below in zip(orders[2:], orders[1:], orders, strict=False):
        np.multiply(twice, one_below, out=order)
        order -= two_below
    return out


def powers(scaled: Array, count: int) -> Array:
    """Return rows of scaled^k, in half the operations of `polynomials` and far fewer calls."""
    table, done = np.empty((max(count, 2), scaled.size)), 1
    table[0], table[1] = 1.0, scaled
    while (more := min(done, count - 1 - done)) > 0:
        np.multiply(table[1 : more + 1], table[done], out=table[done + 1 : done + more + 1])
        done += more
    return table[:count]


def in_powers(series: Array) -> Array:
    """Return a series in its last two axes as a polynomial. One that converges loses no digit that matters."""
    return _to_powers(series.shape[-2]).T @ series @ _to_powers(series.shape[-1])


@cache
def _to_powers(count: int) -> Array:
    """Row k holds the coefficients of T_k."""
    rows = np.eye(count)
    for k in range(2, count):
        rows[k] = 2 * np.roll(rows[k - 1], 1) - rows[k - 2]
    return rows
