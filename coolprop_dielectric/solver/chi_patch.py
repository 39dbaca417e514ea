"""A patch for χ, in place of the models, for a long array of one composition."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from .._base.arrays import Array
from ..eos.patches.cover import AGREEMENT
from ..eos.patches.patch import Box, Patch, Refusal

Susceptibility = Callable[[Array, Array], Array]

# It is compared with the models at about this many of the states.
_CHECKED = 500
# The box is wider by this share, so that an isotherm or an isochore has one too.
_MARGIN = 1e-6


def fit(exact: Susceptibility, T: Array, rho: Array, ends: tuple[float, float, float, float]) -> Susceptibility | None:
    """Return χ from T and ρ by a series for χ/ρ, if one matches. `ends` are the extremes of T, and then of ρ.

    The series is in √ρ, in which the correlations' fractional powers converge down to zero density.
    """

    def sample(T: Array, root: Array) -> Array:
        ratio = exact(T, root * root) / (root * root)
        return np.where((ratio > 0) & (ratio < math.inf), ratio, np.nan)

    T_low, T_high, rho_low, rho_high = ends
    narrower, wider = 1 - _MARGIN, 1 + _MARGIN
    box = Box(T_low * narrower, T_high * wider, math.sqrt(rho_low) * narrower, math.sqrt(rho_high) * wider)
    # With no critical density, the values are not scaled as a gas's densities are.
    if isinstance(patch := Patch.fit(sample, box, critical_volume=math.inf), Refusal):
        return None

    def series(T: Array, rho: Array) -> Array:
        return patch.at(T, np.sqrt(rho)) * rho

    some = slice(None, None, T.size // _CHECKED + 1)
    return None if (np.abs(series(T[some], rho[some]) / exact(T[some], rho[some]) - 1) > AGREEMENT).any() else series
