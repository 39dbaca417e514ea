"""Bruggeman's symmetric equation, on the pure fluids and the volume fractions of Harvey & Prausnitz's rule."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .._base.arrays import Array
from ..models.base import Block
from ..models.polarization import kirkwood, kirkwood_slope, susceptibility
from .base import Ingredients
from .harvey_prausnitz import HarveyPrausnitz

_ITERATIONS = 50
_SETTLED = 1e-9


def effective_medium(fractions: Array, pure: Array) -> Array:
    """Return the χ that solves Σ φ_i (χ_i − χ)/(χ_i + 2χ + 3) = 0. Both arguments have one row a component.

    The sum falls and is convex in χ, so Newton's method rises steadily to the root from the harmonic mean of ε.
    """
    weights = fractions / (1 + pure)
    chi: Array = (weights * pure).sum(axis=0) / weights.sum(axis=0)
    for _ in range(_ITERATIONS):
        inverse = 1 / (pure + 2 * chi + 3)
        weights = fractions * inverse
        step = (weights * (pure - chi)).sum(axis=0) / (3 * (weights * inverse * (1 + pure)).sum(axis=0))
        chi += step
        if not (unsettled := np.abs(step) > _SETTLED * np.abs(chi)).any():
            return chi
    return np.where(unsettled, np.nan, chi)


class Bruggeman(HarveyPrausnitz):
    """Each component lies in the field of the mixture itself. The rule has no binary parameter."""

    # From 33 measured binary liquids: see docs/accuracy.md.
    polar_uncertainty, aqueous_uncertainty, dilution_uncertainty = 0.09, 0.28, 0.05

    def _published_pairs(self, ingredients: Ingredients) -> dict[tuple[int, int], Block]:
        return {}

    def _takes_floats(self, x: Sequence[float]) -> bool:
        return False

    def _mixed(self, x: Array, T: Array, rho: Array) -> tuple[Array, Array, Array]:
        """Return the volume fractions, the pure fluids' χ, and the mixture's."""
        fractions, reduced = self._reduce(x, rho)
        pure = susceptibility(np.array([self._pure(i, fractions, T, reduced) for i in range(len(self.models))]))
        return fractions, pure, effective_medium(fractions, pure)

    def contributions(self, x: Array, T: Array, rho: Array) -> Array:
        """χ = Σ φ_i χ_i E_i, with the field E_i = 3ε/(ε_i + 2ε) in each component. P/χ is (2χ + 3)/9ε."""
        fractions, pure, chi = self._mixed(x, T, rho)
        return fractions * pure * (2 * chi + 3) / (3 * (pure + 2 * chi + 3))

    def polarization(self, x: Array, T: Array, rho: Array) -> Array:
        return kirkwood(self._mixed(x, T, rho)[2])

    def slopes(self, x: Array, T: Array, rho: Array) -> tuple[Array, Array]:
        """dε = Σ w_i ε dε_i / Σ w_i ε_i, with w_i = φ_i/(ε_i + 2ε)²."""
        (fractions, pure, chi), reduced = self._mixed(x, T, rho), rho * (self.volumes @ x)
        weights = fractions / (pure + 2 * chi + 3) ** 2
        weights *= (1 + chi) / (weights * (1 + pure)).sum(axis=0) * kirkwood_slope(chi) / kirkwood_slope(pure)
        slopes = np.array([self._pure_slopes(i, fractions, T, reduced) for i in range(len(self.models))])
        by_T, by_reduced = (weights[:, None] * slopes).sum(axis=0)
        return by_T, by_reduced * (self.volumes @ x)
