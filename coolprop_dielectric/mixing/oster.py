"""Oster's rule, as Harvey & Lemmon (2005) give it in Eq. 7."""

from __future__ import annotations

import numpy as np

from .._base.arrays import Array
from .._base.messages import Fault
from .base import Rule


class Oster(Rule):
    """Mix by mole fraction the molar polarizations of the pure fluids at the mixture's T and p."""

    needs_eos = True
    no_value = Fault.NO_PURE_STATE
    # Harvey & Lemmon (section 3.2) find five times the error of Harvey–Prausnitz.
    nonpolar_uncertainty = 5 * Rule.nonpolar_uncertainty

    def contributions(self, x: Array, T: Array, rho: Array) -> Array:
        eos = self.ingredients.volumetrics
        p = eos.pressure(x, T, rho)[0]
        molar = []
        for i, model in enumerate(self.models):
            pure = eos.pure_density(i, T, p)[0]
            molar.append(model.polarization(T, pure) / pure)
        return np.where((x > 0) & (rho != 0), x * rho * molar, 0.0)

    def slopes(self, x: Array, T: Array, rho: Array) -> tuple[Array, Array]:
        eos = self.ingredients.volumetrics
        p, p_by_T, p_by_rho = eos.pressure(x, T, rho)
        by_T, by_rho = np.zeros_like(T), np.zeros_like(T)
        for i, model in enumerate(self.models):
            pure, pure_by_T, pure_by_p = eos.pure_density(i, T, p)
            molar = model.polarization(T, pure) / pure
            slope_T, slope_rho = model.slopes(T, pure)
            molar_by_pure = (slope_rho - molar) / pure
            by_T += x[i] * rho * (slope_T / pure + molar_by_pure * (pure_by_T + pure_by_p * p_by_T))
            by_rho += x[i] * (molar + rho * molar_by_pure * pure_by_p * p_by_rho)
        return by_T, by_rho
