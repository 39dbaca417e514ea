"""Böttcher's rule with a Redlich–Kister term: Int. J. Thermophys. 41:26 (2020), Eqs. 4 to 7 and 9."""

from __future__ import annotations

import numpy as np

from .._base.arrays import Array, blank_like
from .._base.messages import Fault
from ..models.polarization import kirkwood, susceptibility
from .base import Ingredients, Rule


class Bottcher(Rule):
    """ε = Σ φ_i ε_i(T, p) + Σ φ_i φ_j (d0 + d1 T), with volume fractions from the partial molar volumes."""

    needs_eos = True
    has_smooth_slopes = False
    nonpolar_uncertainty = polar_uncertainty = 0.04
    no_value = Fault.NOT_FOR_BOTTCHER

    def __init__(self, ingredients: Ingredients) -> None:
        super().__init__(ingredients)
        self._pairs = ingredients.pairs_for("bottcher")
        self.T_min = max((pair.get("T_min_K", 0.0) for pair in self._pairs.values()), default=0.0)
        self.T_max = min((pair.get("T_max_K", np.inf) for pair in self._pairs.values()), default=np.inf)

    def contributions(self, x: Array, T: Array, rho: Array) -> Array:
        eos = self.ingredients.volumetrics
        # The Redlich–Kister term does not vanish in a gas.
        rho = np.where(rho * (self.volumes @ x) >= 1, rho, np.nan)
        p = eos.pressure(x, T, rho)[0]
        fractions = x * rho * eos.partial_volumes(x, T, rho)
        pure = [susceptibility(m.polarization(T, eos.pure_density(i, T, p)[0])) for i, m in enumerate(self.models)]
        parts = np.where(x == 0, blank_like(0.0, rho), np.where(fractions > 0, fractions * pure, np.nan))
        ideal = parts.sum(axis=0)
        excess = sum(fractions[i] * fractions[j] * (d["d0"] + d["d1"] * T) for (i, j), d in self._pairs.items())
        shares: Array = parts / ideal * kirkwood(ideal + excess)
        return shares
