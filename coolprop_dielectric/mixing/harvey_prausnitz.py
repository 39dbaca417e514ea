"""Harvey & Prausnitz's rule, as Harvey & Lemmon (2005) give it in Eqs. 9 and 10."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from operator import mul
from typing import Any, NamedTuple

import numpy as np

from .._base.arrays import Array, average, weigh
from ..models.base import Block
from ..models.series import Series
from .base import Ingredients, Rule
from .series_matrix import SeriesMatrix

NAME = "harvey-prausnitz"

# Up to this many components, one state is quicker on plain floats than through the matrix.
_MOST_AS_FLOATS = 12


# Takes a component's position, the volume fractions, T and the reduced density.
_OfComponent = Callable[[int, Array, Array, Array], Array]


class BinaryTerm(NamedTuple):
    """φ_i φ_j k δ (P_i + P_j), with the functions that give those polarizations and their slopes."""

    i: int
    j: int
    k: float
    polarization: _OfComponent
    slopes: _OfComponent


class HarveyPrausnitz(Rule):
    """Mix by characteristic volume the pure fluids at the mixture's temperature and reduced density δ.

    A binary parameter k adds φ_i φ_j k δ (P_i + P_j), which leaves the dilute gas as it is: the second of the
    two ways that their section 3.3 proposes.
    """

    def __init__(self, ingredients: Ingredients) -> None:
        super().__init__(ingredients)
        series = [(i, m) for i, m in enumerate(self.models) if isinstance(m, Series) and self._is_plain(i)]
        series.sort(key=lambda entry: entry[1].is_kirkwood)
        self._stacked = np.array([i for i, _ in series], dtype=np.intp)
        self._others = sorted(set(range(len(self.models))) - set(self._stacked.tolist()))
        self._stack = (
            SeriesMatrix([model for _, model in series], self.volumes[self._stacked].tolist()) if series else None
        )
        self.fitted_pairs = self._published_pairs(ingredients)
        self._binary = self._binary_terms()

    def _published_pairs(self, ingredients: Ingredients) -> dict[tuple[int, int], Block]:
        """Return the blocks whose k was fitted to the rule as published."""
        return ingredients.pairs_for(NAME)

    def _binary_terms(self) -> list[BinaryTerm]:
        pairs = self._published_pairs(self.ingredients)
        return [BinaryTerm(i, j, block["k"], self._pure, self._pure_slopes) for (i, j), block in pairs.items()]

    def _is_plain(self, i: int) -> bool:
        """Return whether `_in_mixture` is the model at the mixture's reduced density, so that one matrix can serve."""
        return True

    def _reduce(self, x: Array, rho: Array) -> tuple[Array, Array]:
        """Return the volume fractions and the reduced density."""
        volume, fractions = average(self.volumes, x), x * self.volumes[:, None]
        fractions /= volume
        return fractions, rho * volume

    def _pure(self, i: int, fractions: Array, T: Array, reduced: Array) -> Array:
        pure = self.models[i].polarization(T, reduced / self.volumes[i])
        # An absent component adds nothing, even where its model has no value.
        return pure if fractions[i].all() else np.where(fractions[i] == 0, 0.0, pure)

    def _pure_slopes(self, i: int, fractions: Array, T: Array, reduced: Array) -> Array:
        """Return rows of the slopes in T and in the reduced density."""
        by_T, by_rho = self.models[i].slopes(T, reduced / self.volumes[i])
        return np.where(fractions[i] == 0, 0.0, [by_T, by_rho / self.volumes[i]])

    def _in_mixture(self, i: int, fractions: Array, T: Array, reduced: Array) -> Array:
        """Return the polarization that a component has among the others. Here it is the pure fluid's."""
        return self._pure(i, fractions, T, reduced)

    def _in_mixture_slopes(self, i: int, fractions: Array, T: Array, reduced: Array) -> Array:
        return self._pure_slopes(i, fractions, T, reduced)

    def _binary_parts(self, fractions: Array, T: Array, reduced: Array) -> list[tuple[int, Array]]:
        return [
            (one, fractions[i] * fractions[j] * k * reduced * polarization(one, fractions, T, reduced))
            for i, j, k, polarization, _ in self._binary
            for one in (i, j)
        ]

    def contributions(self, x: Array, T: Array, rho: Array) -> Array:
        fractions, reduced = self._reduce(x, rho)
        parts = np.empty((len(self.models), T.size))
        if self._stack:
            parts[self._stacked] = fractions[self._stacked] * self._stack.polarizations(T, reduced)
        for i in self._others:
            parts[i] = fractions[i] * self._in_mixture(i, fractions, T, reduced)
        for i, part in self._binary_parts(fractions, T, reduced):
            parts[i] += part
        return parts

    def polarization(self, x: Array, T: Array, rho: Array) -> Array:
        """The sum of `contributions`, without storing them."""
        fractions, reduced = self._reduce(x, rho)
        parts = [fractions[i] * self._in_mixture(i, fractions, T, reduced) for i in self._others]
        parts += [part for _, part in self._binary_parts(fractions, T, reduced)]
        if self._stack:
            parts.append(weigh(fractions[self._stacked], self._stack.polarizations(T, reduced)))
        total: Array = sum(parts[1:], parts[0])
        return total

    def _takes_floats(self, x: Sequence[float]) -> bool:
        return len(x) <= _MOST_AS_FLOATS

    def polarization_function(self, x: Sequence[float]) -> Callable[[Any, Any], Any]:
        if not self._takes_floats(x):
            return self._through_arrays(x)
        volume = sum(map(mul, x, self.volume_list))
        components = zip(x, self.models, self.volume_list, strict=True)
        parts = [(x_i * v_i / volume, model.polarization_of_one, v_i) for x_i, model, v_i in components]

        def of_one(T: float, rho: float) -> float:
            reduced, total = rho * volume, 0.0
            for fraction, pure, v_pure in parts:
                total += fraction * pure(T, reduced / v_pure)
            for i, j, k, _, _ in self._binary:
                weight = parts[i][0] * parts[j][0] * k * reduced
                for _, pure, v_pure in (parts[i], parts[j]):
                    total += weight * pure(T, reduced / v_pure)
            return total

        return of_one

    def slopes(self, x: Array, T: Array, rho: Array) -> tuple[Array, Array]:
        fractions, reduced = self._reduce(x, rho)
        state = fractions, T, reduced
        each = np.array([self._in_mixture_slopes(i, *state) for i in range(len(self.models))])
        by_T, by_reduced = weigh(fractions, each[:, 0]), weigh(fractions, each[:, 1])
        for i, j, k, polarization, slopes in self._binary:
            weight, both = fractions[i] * fractions[j] * k, slopes(i, *state) + slopes(j, *state)
            total = polarization(i, *state) + polarization(j, *state)
            by_T, by_reduced = by_T + weight * reduced * both[0], by_reduced + weight * (total + reduced * both[1])
        return by_T, by_reduced * (self.volumes @ x)
