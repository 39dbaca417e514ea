"""The reducing temperature and volume of a mixture (Kunz & Wagner's form), with their derivatives in x."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...._base.arrays import Array, average, product

Pair = tuple[int, int]


class ReducingFunction:
    """Y = Σ x_i² Y_i + Σ 2 β γ Y_ij x_i x_j (x_i + x_j)/(β² x_i + x_j).

    It is kept as a quadratic form, plus c x_i x_j r with r = x_i/(β² x_i + x_j) for each pair whose β is not 1.
    """

    def __init__(self, cross: Array, pairs: Mapping[Pair, Sequence[float]], uneven: Sequence[Pair]) -> None:
        """`cross` holds Y_i and Y_ij, and `pairs` each β and γ. Only the `uneven` may have a β that is not 1."""
        self._form = cross.copy()
        for (i, j), (beta, gamma) in pairs.items():
            self._form[i, j] = self._form[j, i] = beta * gamma * cross[i, j]
        self._i, self._j = (np.array([pair[k] for pair in uneven], dtype=np.intp) for k in (0, 1))
        self._square = np.array([pairs[pair][0] ** 2 for pair in uneven]).reshape(-1, 1)
        self._c = 2 * self._form[self._i, self._j] * (1 - self._square[:, 0])
        # Each adds the pairs' parts, times c, to their first or their second components.
        self._to_i, self._to_j = (np.eye(len(cross))[:, index] * self._c for index in (self._i, self._j))

    def value(self, x: Array, shared: tuple[Array, Array] | None = None) -> Array:
        """No fraction may be exactly zero."""
        products, ratios = shared or self.products_and_ratios(x)
        part = ratios + self._square
        np.divide(products, part, out=part)
        total: Array = np.einsum("ij,ij->j", product(self._form, x), x) + average(self._c, part)
        return total

    def products_and_ratios(self, x: Array) -> tuple[Array, Array]:
        """Return x_i x_j and x_j/x_i of the uneven pairs."""
        a, b = x[self._i], x[self._j]
        return a * b, np.divide(b, a, out=b)

    def _shares(self, x: Array) -> tuple[Array, Array, Array, Array]:
        a, b = x[self._i], x[self._j]
        inverse = 1 / (self._square * a + b)
        return a, b, a * inverse, b * inverse

    def gradient(self, x: Array) -> Array:
        a, b, r, s = self._shares(x)
        total: Array = 2 * (self._form @ x) + self._to_i @ (b * r * (1 + s)) + self._to_j @ (self._square * a * r * r)
        return total

    def add_hessian(self, x: Array, weight: Array, total: Array) -> None:
        """Add `weight` times the second derivatives to `total`, whose last axis is the states'."""
        _, _, r, s = self._shares(x)
        square = self._square * r * r * weight
        mixed = self._c[:, None] * square * (1 + 2 * s)
        total += 2 * self._form[:, :, None] * weight
        total[self._i, self._j] += mixed
        total[self._j, self._i] += mixed
        diagonal = np.arange(len(x))
        total[diagonal, diagonal] += 2 * (self._to_i @ (s * s * s * weight) - self._to_j @ (square * r))


class Reducing(NamedTuple):
    T: ReducingFunction
    volume: ReducingFunction

    @classmethod
    def of(cls, T: Array, volume: Array, pairs: Mapping[Pair, Sequence[float]]) -> Reducing:
        """`pairs` holds β and γ for T, and then for the volume."""
        uneven = [pair for pair, values in pairs.items() if values[0] != 1 or values[2] != 1]
        by_T, by_volume = ({pair: values[k : k + 2] for pair, values in pairs.items()} for k in (0, 2))
        return cls(ReducingFunction(T, by_T, uneven), ReducingFunction(volume, by_volume, uneven))

    def values(self, x: Array) -> tuple[Array, Array]:
        shared = self.T.products_and_ratios(x)
        return self.T.value(x, shared), self.volume.value(x, shared)
