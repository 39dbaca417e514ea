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
    drive, above = orientation * (high + 3.0) ** 2, high + 1.0
    # With u = ε − ε∞ the equation is 2u² + (3ε∞ − drive) u − drive ε∞ = 0; nothing cancels in a dilute gas.
    middle = 3.0 * above - drive
    root: Array = (middle * middle + 8.0 * drive * above) ** 0.5
    return high + 2.0 * drive * above / (middle + root)


class KirkwoodFrohlich(Model):
    """Induced polarization ρ A (1 + a1 δ), and orientation g ρ Aµ/T with ln g = δ (g0 + g1 (1 − T/Tc)) + g2 δ²."""

    takes_floats = True

    def __init__(self, block: Block) -> None:
        self._c: dict[str, float] = {name: float(value) for name, value in block["coefficients"].items()}
        self.induced = self._c["A"] * CM3
        self.dipolar = dipole_term(self._c["mu"] * DEBYE)

    def _parts(self, T: Array, rho: Array) -> tuple[Array, Array, Array, Array]:
        """Return δ, the coefficient of δ in ln g, and the two polarizations."""
        c = self._c
        delta = rho / c["rho_c"]
        linear = c["g0"] + c["g1"] * (1.0 - T / c["T_c"])
        ln_g: Any = delta * (linear + c["g2"] * delta)
        # NumPy's own scalars would slow all that follows.
        g = math.exp(ln_g) if type(ln_g) is float and ln_g < 700.0 else np.exp(ln_g)
        return delta, linear, rho * self.induced * (1.0 + c["a1"] * delta), g * rho * self.dipolar / T

    def polarization(self, T: Array, rho: Array) -> Array:
        _, _, induced, orientation = self._parts(T, rho)
        return kirkwood(frohlich_susceptibility(induced, orientation))

    def slopes(self, T: Array, rho: Array) -> tuple[Array, Array]:
        c = self._c
        delta, linear, induced, orientation = self._parts(T, rho)
        g = np.exp(delta * (linear + c["g2"] * delta))
        orientation_by_T = -orientation * (1 / T + delta * c["g1"] / c["T_c"])
        orientation_by_rho = g * self.dipolar / T * (1 + delta * (linear + 2 * c["g2"] * delta))
        high_by_rho = 3 / (1 - induced) ** 2 * self.induced * (1 + 2 * c["a1"] * delta)

        # Implicit differentiation of 2ε − ε∞ − ε∞²/ε − orientation (ε∞ + 2)² = 0.
        chi, high = frohlich_susceptibility(induced, orientation), 1 + 3 * induced / (1 - induced)
        ratio = high / (chi + 1)
        factor = kirkwood_slope(chi) / (2 + ratio * ratio)
        by_high = 1 + 2 * ratio + 2 * orientation * (high + 2)
        return (
            factor * (high + 2) ** 2 * orientation_by_T,
            factor * ((high + 2) ** 2 * orientation_by_rho + by_high * high_by_rho),
        )
