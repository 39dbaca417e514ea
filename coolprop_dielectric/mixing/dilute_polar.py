"""A variant of Harvey–Prausnitz for polar components among nonpolar ones."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .._base.arrays import Array
from .._base.lazy import lazy
from .base import Ingredients
from .harvey_prausnitz import HarveyPrausnitz


class DilutePolar(HarveyPrausnitz):
    """A polar component has the molar polarization of the pure fluid at the density of the polar components alone.

    A trace thus has its dilute gas's. When all components are polar, or none is, this is the plain rule.
    """

    def __init__(self, ingredients: Ingredients) -> None:
        super().__init__(ingredients)
        # It applies the pairs' k, but their figures of uncertainty belong to the rule that they were fitted to.
        self.fitted_pairs = {}

    @lazy
    def _polar(self) -> list[int]:
        polar = [i for i, model in enumerate(self.models) if model.is_polar]
        return polar if len(polar) < len(self.models) else []

    def _is_plain(self, i: int) -> bool:
        return i not in self._polar

    def _takes_floats(self, x: Sequence[float]) -> bool:
        return False

    def _share(self, i: int, fractions: Array) -> Array | float:
        """Return the share of the reduced density that a component's model is taken at."""
        return 1.0 if self._is_plain(i) else np.maximum(fractions[self._polar].sum(axis=0), 1e-30)

    def _pure(self, i: int, fractions: Array, T: Array, reduced: Array) -> Array:
        share = self._share(i, fractions)
        return super()._pure(i, fractions, T, reduced * share) / share

    def _pure_slopes(self, i: int, fractions: Array, T: Array, reduced: Array) -> Array:
        share = self._share(i, fractions)
        slopes = super()._pure_slopes(i, fractions, T, reduced * share)
        slopes[0] /= share
        return slopes
