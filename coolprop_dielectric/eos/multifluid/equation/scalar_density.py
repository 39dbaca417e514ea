"""The density of one state of a fixed composition, in as few NumPy calls as will do."""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np

from ...._base.caches import clearable
from ...._base.roots import newton_density
from .density import EXACT
from .mixture import ABSENT, ROUNDING, VACUUM, Mixture

# The τ under which an isotherm has one root.
_HIGHEST_TAU = 0.8
# The logarithm of a non-analytic term's factor in τ under which its share of Z is lost in rounding.
_LN_NEGLIGIBLE = -21.7
# The δ beyond which an equation may turn over.
_DENSEST = 4.0
# The share beyond the certified densities within which a root is looked for.
_REACH = 0.02
# The relative step that ends the first search.
_NEAR = 1e-6
# The decimals to which its result is rounded, so that the last step does not depend on where the search began.
_DECIMALS = 8


class ScalarIsotherms:
    def __init__(self, mixture: Mixture, fractions: tuple[float, ...]) -> None:
        x, residual = np.maximum(np.array([fractions]).T, ABSENT), mixture.residual
        self._mixture, self._residual = mixture, residual
        self._T, self.volume = (float(function.value(x)[0]) for function in mixture.reducing)
        self._weights = residual.weigh(np.ones((residual.shape.size, 1)), mixture.weights(x))[:, 0]
        self._has_mixture = sum(fraction > 0 for fraction in fractions) > 1
        self._gas_constant = mixture.gas_constant(x).item()
        self._critical = [(x[k, 0], term) for k, term in residual.critical]
        # The non-analytic terms fall off as x exp(−D (τ − 1)²).
        reach = (math.sqrt(max(math.log(x[k, 0]) - _LN_NEGLIGIBLE, 0) / term.D) for k, term in residual.critical)
        self._coldest = max(self._T / min(_HIGHEST_TAU, 1 - max(reach, default=0.0)), mixture.T_limits[0])

    def takes(self, T: float) -> bool:
        return self._has_mixture and self._mixture.T_limits[0] <= T <= self._mixture.T_limits[1]

    def has_one_root(self, T: float) -> bool:
        return self._coldest <= T

    def density(self, T: float, p: float, low: float = VACUUM, high: float = _DENSEST) -> float:
        """Newton's method, for a δ from about `low` to `high` unless there is only one; NaN if that does not settle."""
        residual, tau = self._residual, self._T / T
        factors = residual.in_tau.values(residual.in_tau.basis(np.array([tau])))[:, 0]
        coefficients = np.bincount(residual.shape, factors * self._weights).astype(float, copy=False)
        target = p * self.volume / (self._gas_constant * T)
        critical = () if self.has_one_root(T) else self._critical

        def pressure(delta: float) -> tuple[float, float]:
            a_delta, a_delta2 = residual.in_delta.sums_at(coefficients, delta)
            for share, term in critical:
                if share * math.exp(-term.D * (tau - 1) ** 2 - term.C * (delta - 1) ** 2) > ROUNDING:
                    rows = (share * term.derivatives(np.array([tau]), np.array([delta]))[:, 0]).tolist()
                    a_delta, a_delta2 = a_delta + rows[1], a_delta2 + rows[3]
            return delta * (1 + a_delta), 1 + a_delta + a_delta2

        if self.has_one_root(T):
            start = min(target, _DENSEST / 2)
            return float(newton_density(pressure, target, start, VACUUM, _DENSEST, EXACT)) / self.volume
        start = high if low > 1 else min(max(target, low), high)
        bounds = (1 - _REACH) * low, (1 + _REACH) * high
        near = float(newton_density(pressure, target, start, *bounds, _NEAR))
        if not near > 0:
            return math.nan
        # From a rounded start the last digit does not depend on the bounds, and so not on earlier calls.
        rounded = float(f"{near:.{_DECIMALS}e}")
        return float(newton_density(pressure, target, rounded, *bounds, EXACT)) / self.volume


@clearable
@lru_cache(maxsize=256)
def of(mixture: Mixture, fractions: tuple[float, ...]) -> ScalarIsotherms:
    return ScalarIsotherms(mixture, fractions)
