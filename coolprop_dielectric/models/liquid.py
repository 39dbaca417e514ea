"""A liquid with no equation of state: its density and its ε as functions of the temperature alone."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.polynomial import polynomial

from .._base.arrays import Array, Mask
from .._base.failures import Reason
from .._base.messages import Fault
from .base import ROOM_TEMPERATURE, Block, Model
from .polarization import CM3, DEBYE, clausius_mossotti, dipole_term, kirkwood, kirkwood_slope

KIND = "liquid-polynomial"
# The temperature about which the polynomials are written, and at which liquids' volumes are measured out, K.
T_MIXED = 293.15
# The exponent n of ε − 1 ∝ Tⁿ for a liquid with one value: the medians of the CRC Handbook's curves.
NONPOLAR_EXPONENT, POLAR_EXPONENT = -0.5, -1.2
# The ε below which the first of those applies.
NONPOLAR_EPSILON = 3.0
# A curve is continued with the mean exponent of its last so many kelvins, since a polynomial's end may bend any way.
_END_SPAN = 30.0
# How far from its data a liquid's ε is extrapolated, K.
_FURTHEST = 50.0
# The least and the most that the exponent may be.
_EXPONENTS = (-4.5, 1.5)
# The square of an ordinary liquid's refractive index, for a file that gives no polarizability.
_USUAL_SQUARE_INDEX = 2.05
# The relative expansion for each kelvin of a liquid with one density: the median of the shipped liquids'.
_USUAL_EXPANSION = 1e-3


class LiquidDensity(NamedTuple):
    """In kg/m³: a polynomial in T − `T_MIXED` between two temperatures, and its tangent beyond them."""

    coefficients: Sequence[float]
    T_min: float
    T_max: float

    def at(self, T: Array) -> Array:
        inside = T.clip(self.T_min, self.T_max)
        density: Array = polynomial.polyval(inside - T_MIXED, self.coefficients)
        if (beyond := T - inside).any():
            density += self.slope(T) * beyond
        return density

    def slope(self, T: Array) -> Array:
        if len(self.coefficients) == 1:
            return np.where((T < self.T_min) | (T > self.T_max), -_USUAL_EXPANSION * self.coefficients[0], 0.0)
        slope: Array = polynomial.polyval(
            T.clip(self.T_min, self.T_max) - T_MIXED, polynomial.polyder(self.coefficients)
        )
        return slope


def onsager_dipole(epsilon: float, square_index: float, T: float, rho: float) -> float:
    """Return the dipole moment in debyes that gives `epsilon` if the molecules do not order each other."""
    orientation = (epsilon - square_index) * (2 * epsilon + square_index) / (epsilon * (square_index + 2) ** 2)
    return float(np.sqrt(max(orientation, 0.0) * T / rho / dipole_term(DEBYE)))


class LiquidPolynomial(Model):
    """ε is a polynomial in T − `T_MIXED` at the liquid's own density, and P is proportional to the density.

    Beyond the data ε − 1 goes on as a power of T, since a polynomial must never be extrapolated.
    """

    def __init__(self, block: Block, density: LiquidDensity, molar_mass: float) -> None:
        coefficients, span = block["coefficients"], block["range"]
        self._epsilon = np.array(coefficients["epsilon"], dtype=float)
        self._density, self._molar_mass = density, molar_mass
        self.T_min, self.T_max = float(span["T_min_K"]), float(span["T_max_K"])
        self._exponents = self._exponents_at_the_ends(coefficients.get("exponent"))
        T = np.clip([ROOM_TEMPERATURE], self.T_min, self.T_max)
        epsilon, rho = 1 + self.susceptibility(T).item(), self.own_density(T).item()
        usual = clausius_mossotti(np.array(min(epsilon, _USUAL_SQUARE_INDEX) - 1)).item() / rho
        self.induced = coefficients["A"] * CM3 if "A" in coefficients else usual
        square_index = (1 + 2 * self.induced * rho) / (1 - self.induced * rho)
        debyes = coefficients.get("mu", onsager_dipole(epsilon, square_index, T.item(), rho))
        self.dipolar = dipole_term(debyes * DEBYE)

    def too_far(self, name: str, T: Array) -> tuple[Mask, Reason]:
        """Return the temperatures that are too far from the data of the liquid `name`, and the reason to give."""
        low, high = self.T_min - _FURTHEST, self.T_max + _FURTHEST
        return (T < low) | (T > high), Reason(Fault.FAR_FROM_LIQUIDS_DATA, name=name, low=low, high=high, T=T)

    def _exponents_at_the_ends(self, given: float | None) -> list[float]:
        if given is None and self._epsilon.size == 1:
            given = NONPOLAR_EXPONENT if self._epsilon[0] < NONPOLAR_EPSILON else POLAR_EXPONENT
        if given is not None:
            return [given, given]
        ends = np.array([self.T_min, self.T_max])
        inner = ends + np.array([1, -1]) * np.clip(self.T_max - self.T_min, 1.0, _END_SPAN)
        at_ends, inside = (polynomial.polyval(T - T_MIXED, self._epsilon) - 1 for T in (ends, inner))
        exponents = np.log(at_ends / inside) / np.log(ends / inner)
        return [float(exponent) for exponent in exponents.clip(*_EXPONENTS)]

    def own_density(self, T: Array) -> Array:
        """Return the pure liquid's, in mol/m³."""
        return self._density.at(T) / self._molar_mass

    def susceptibility(self, T: Array) -> Array:
        """Return the pure liquid's ε − 1."""
        inside = T.clip(self.T_min, self.T_max)
        chi: Array = polynomial.polyval(inside - T_MIXED, self._epsilon) - 1
        if (T != inside).any():
            chi *= (T / inside) ** np.where(T < inside, *self._exponents)
        return chi

    def polarization(self, T: Array, rho: Array) -> Array:
        return rho * (kirkwood(self.susceptibility(T)) / self.own_density(T))

    def slopes(self, T: Array, rho: Array) -> tuple[Array, Array]:
        chi, own = self.susceptibility(T), self.own_density(T)
        chi_by_T = np.where(
            (T > self.T_min) & (T < self.T_max),
            polynomial.polyval(T - T_MIXED, polynomial.polyder(self._epsilon)),
            np.where(T <= self.T_min, *self._exponents) * chi / T,
        )
        molar = kirkwood(chi) / own
        by_T = kirkwood_slope(chi) * chi_by_T / own - molar * self._density.slope(T) / self._density.at(T)
        return rho * by_T, molar * np.ones_like(rho)
