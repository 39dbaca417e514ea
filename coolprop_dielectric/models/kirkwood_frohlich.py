"""The Kirkwood–Fröhlich equation with an empirical g-factor: one model from the gas to the liquid."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from .._base.arrays import Array
from .base import Block, Model
from .polarization import CM3, DEBYE, dipole_term, kirkwood, kirkwood_slope


def frohlich_susceptibility(induced: Array, orientation: Array) -> Array:
    """Solve (ε − ε∞)(2ε + ε∞)/(ε (ε∞ + 2)²) = `orientation` for ε − 1, where ε∞ follows from `induced` by Eq. 1."""
    # Python multiplies floats by floats in half the time that it takes with whole numbers.
    high = 3.0 * induced / (1.0 - induced)
    above = high + 1.0
    drive = orientation * (above + 2.0) * (above + 2.0)
    # With u = ε − ε∞ the equation is 2u² + (3ε∞ − drive) u − drive ε∞ = 0; nothing cancels in a dilute gas.
    middle = 3.0 * above - drive
    root: Array = (middle * middle + 8.0 * drive * above) ** 0.5
    return high + 2.0 * drive * above / (middle + root)


class KirkwoodFrohlich(Model):
    """Induced polarization ρ A (1 + a1 δ), and orientation g ρ Aµ/T with ln g = δ (g0 + g1 (1 − T/Tc)) + g2 δ²."""

    takes_floats = True

    def __init__(self, block: Block) -> None:
        c = {name: float(value) for name, value in block["coefficients"].items()}
        self._a1, self._g0, self._g1, self._g2 = c["a1"], c["g0"], c["g1"], c["g2"]
        self._T_c, self._rho_c = c["T_c"], c["rho_c"]
        self.induced = c["A"] * CM3
        self.dipolar = dipole_term(c["mu"] * DEBYE)

    def polarization(self, T: Array, rho: Array) -> Array:
        delta = rho / self._rho_c
        ln_g: Any = delta * (self._g0 + self._g1 * (1.0 - T / self._T_c) + self._g2 * delta)
        # NumPy's own scalars would slow all that follows.
        g = math.exp(ln_g) if type(ln_g) is float and ln_g < 700.0 else np.exp(ln_g)
        induced = rho * self.induced * (1.0 + self._a1 * delta)
        return kirkwood(frohlich_susceptibility(induced, g * rho * self.dipolar / T))

    def slopes(self, T: Array, rho: Array) -> tuple[Array, Array]:
        delta, linear = rho / self._rho_c, self._g0 + self._g1 * (1.0 - T / self._T_c)
        g = np.exp(delta * (linear + self._g2 * delta))
        induced, orientation = rho * self.induced * (1.0 + self._a1 * delta), g * rho * self.dipolar / T
        orientation_by_T = -orientation * (1 / T + delta * self._g1 / self._T_c)
        orientation_by_rho = g * self.dipolar / T * (1 + delta * (linear + 2 * self._g2 * delta))
        high_by_rho = 3 / (1 - induced) ** 2 * self.induced * (1 + 2 * self._a1 * delta)

        # Implicit differentiation of 2ε − ε∞ − ε∞²/ε − orientation (ε∞ + 2)² = 0.
        chi, high = frohlich_susceptibility(induced, orientation), 1 + 3 * induced / (1 - induced)
        ratio = high / (chi + 1)
        factor = kirkwood_slope(chi) / (2 + ratio * ratio)
        by_high = 1 + 2 * ratio + 2 * orientation * (high + 2)
        return (
            factor * (high + 2) ** 2 * orientation_by_T,
            factor * ((high + 2) ** 2 * orientation_by_rho + by_high * high_by_rho),
        )
