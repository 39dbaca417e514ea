"""A salt in water, by Zuber et al., Fluid Phase Equilib. 376:116 (2014)."""

from __future__ import annotations

import numpy as np
from numpy.polynomial import polynomial

from .._base.arrays import Array
from .base import Block, Model
from .liquid import T_MIXED
from .polarization import CM3

KIND = "zuber"
# The moles of water in a kilogram, as Zuber et al. write it.
WATER_MOLALITY = 55.508


class Salt(Model):
    """It has no polarization of its own. It takes up room, and it lowers its water's ε and activity.

    A mole of it is a mole of its formula, and `ions` moles of ions.
    """

    induced = dipolar = 0.0

    def __init__(self, block: Block) -> None:
        coefficients, span = block["coefficients"], block["range"]
        self.ions = float(coefficients["ions"])
        # The sum of Zuber's α over the ions of the formula.
        self.alpha = float(coefficients["alpha"])
        self._volume = np.array(coefficients["volume"]) * CM3
        self._osmotic = coefficients["osmotic"]
        self.highest_molality = float(span["molality_max"])

    def apparent_volume(self, T: Array, ion_molality: Array) -> Array:
        """Return what a mole adds to the solution's volume, m³, where all salts together have this many mol/kg."""
        volume: Array = polynomial.polyval(T - T_MIXED, self._volume[:-1]) + self._volume[-1] * np.sqrt(ion_molality)
        return volume

    def osmotic_coefficient(self, ion_molality: Array) -> Array:
        coefficient: Array = polynomial.polyval(ion_molality, self._osmotic)
        return coefficient

    def polarization(self, T: Array, rho: Array) -> Array:
        return 0.0 * T * rho

    def slopes(self, T: Array, rho: Array) -> tuple[Array, Array]:
        return self.polarization(T, rho), self.polarization(T, rho)
