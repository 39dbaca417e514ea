"""Evaluate several series models at one reduced density, sharing its powers."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .._base.arrays import BLOCK, Array, blocks, product
from ..models.polarization import CM3
from ..models.series import Series


class SeriesMatrix:
    """Kirkwood's polarizations of the models, as one matrix times the powers of T and the reduced density."""

    def __init__(self, models: Sequence[Series], volumes: Sequence[float]) -> None:
        # Entries by (power of the reduced density, power of T), then by model.
        entries: dict[tuple[float, int], dict[int, float]] = {}
        for row, (model, volume) in enumerate(zip(models, volumes, strict=True)):
            for power, *factors in model.terms:
                for T_power, factor in zip((0, 1, -1), factors, strict=True):
                    if factor:
                        column = entries.setdefault((power, T_power), {})
                        column[row] = column.get(row, 0.0) + factor * (CM3 / volume) ** power
        self._powers = sorted({power for power, _ in entries})
        products = sorted(key for key in entries if key[1])
        self._products = [(self._powers.index(power), T_power > 0) for power, T_power in products]
        keys = [(power, 0) for power in self._powers] + products
        self._exponents = np.array(keys, dtype=float).T[:, :, None]
        self._matrix = np.array([[entries.get(key, {}).get(row, 0.0) for key in keys] for row in range(len(models))])
        self._converted = sum(not model.is_kirkwood for model in models)
        if any(model.is_kirkwood for model in models[: self._converted]):
            raise ValueError("the Clausius–Mossotti models must come first")

    def _basis(self, T: Array, reduced: Array) -> Array:
        if T.size == 1:
            # For one state the cost is in the number of calls.
            return np.asarray(reduced ** self._exponents[0] * T ** self._exponents[1])
        basis = np.empty((self._matrix.shape[1], T.size))
        whole = {1.0: reduced, 2.0: reduced * reduced}
        logarithm = None
        for row, power in zip(basis, self._powers, strict=False):
            if power in whole:
                row[:] = whole[power]
            elif power == 3.0:
                np.multiply(whole[2.0], reduced, out=row)
            else:
                logarithm = np.log(reduced) if logarithm is None else logarithm
                np.exp(power * logarithm, out=row)
        inverse = 1 / T
        for row, (source, rising) in zip(basis[len(self._powers) :], self._products, strict=True):
            np.multiply(basis[source], T if rising else inverse, out=row)
        return basis

    def polarizations(self, T: Array, reduced: Array) -> Array:
        result = product(self._matrix, self._basis(T, reduced))
        # A few rows at a time, so that the temporaries stay in the processor's cache.
        for rows in blocks(self._converted, max(1, BLOCK // max(T.size, 1))):
            _make_kirkwood(result[: self._converted][rows])
        return result


def _make_kirkwood(a: Array) -> None:
    """`kirkwood_from_clausius_mossotti` in place, as (a + a²)/(1 + a − 2a²). It is most of a long array's time."""
    square = a * a
    below = a + 1.0
    a += square
    below -= square
    below -= square
    a /= below
