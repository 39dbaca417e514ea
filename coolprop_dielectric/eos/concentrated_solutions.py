"""The densities of water's solutions at any concentration, up to the pure solute."""

from __future__ import annotations

from functools import cache, partial

import numpy as np
from CoolProp import CoolProp as CP
from numpy.polynomial import polynomial

from .._base.arrays import Array, blank_like
from .._base.failures import Failures, Reason
from .._base.messages import Fault
from ..composition.solutions import WATER, Solution, component, molar_mass
from ..models.liquid import T_MIXED
from ..models.polarization import GAS_CONSTANT
from .equilibrium import Equilibrium, Splits
from .requests import Request

# The temperatures of the table of water's vapour pressure, K.
_BOILING_RANGE = (240.0, 373.15)
# In that span no polyol's vapour pressure is above this share of water's.
_VOLATILITY = 0.04
_STEP = 1e-3  # K


class Surface:
    """One of Melinder's solutions at any mass fraction, on arrays.

    His density is a polynomial, cubic in T and quintic in the fraction, so a fit of that form recovers it. Beyond his
    highest fraction the specific volume goes on as a parabola with the same slope, to the pure solute's.
    """

    def __init__(self, solution: Solution) -> None:
        self._solution = solution
        self._fractions = np.linspace(solution.lowest, solution.highest, 121)
        fluids = [solution.string(w) for w in self._fractions.tolist()]
        self.T_max: float = CP.PropsSI("Tmax", fluids[0])
        self._freezing = np.array([CP.PropsSI("T_freeze", "T", 290, "P", 1e5, fluid) for fluid in fluids])
        self.T_min = float(self._freezing.min())
        T = np.linspace(self._freezing[::10] + 0.1, self.T_max, 8).T
        density = [CP.PropsSI("Dmass", "T", list(row), "P", 1e5, f) for row, f in zip(T, fluids[::10], strict=True)]
        design = polynomial.polyvander2d(self._scaled(T).ravel(), self._fractions[::10].repeat(8), [3, 5])
        self._terms = np.linalg.lstsq(design, np.ravel(density), rcond=None)[0].reshape(4, 6)

    @staticmethod
    def _scaled(T: Array) -> Array:
        return (T - T_MIXED) / 100

    def freezing_point(self, w: Array) -> Array:
        """Beyond CoolProp's fractions it is not known, and the last one's is returned."""
        T: Array = np.interp(w, self._fractions, self._freezing)
        return T

    def mass_density(self, w: Array, T: Array) -> Array:
        edge = self._solution.highest
        by_w = polynomial.polyval(self._scaled(T), self._terms)
        inside = polynomial.polyval(np.minimum(w, edge), by_w, tensor=False)
        slope = -polynomial.polyval(edge, polynomial.polyder(by_w), tensor=False) / inside**2
        pure = polynomial.polyval(T - T_MIXED, component(self._solution.solute).liquid_density)
        beyond, span = np.maximum(w - edge, 0.0), 1 - edge
        density: Array = 1 / (
            1 / inside + slope * beyond + (1 / pure - 1 / inside - slope * span) * (beyond / span) ** 2
        )
        return density

    def _moles(self, w: Array) -> tuple[Array, Array]:
        """Return the mole fractions, water's first, and the molar mass."""
        x = self._solution.to_moles(w)
        mass = x * molar_mass(self._solution.solute) + (1 - x) * molar_mass(WATER)
        return np.array([1 - x, x]), mass

    def state(self, w: Array, T: Array) -> tuple[Array, Array]:
        """Return the mole fractions, water's first, and the molar density."""
        x, mass = self._moles(w)
        return x, self.mass_density(w, T) / mass

    def expansion(self, w: Array, T: Array) -> Array:
        """Return the molar density's slope in T."""
        return (self.state(w, T + _STEP)[1] - self.state(w, T - _STEP)[1]) / (2 * _STEP)

    def flash(self, w: Array, request: Request, components: int) -> Equilibrium:
        """Nothing but the density is known of these liquids."""
        inputs, solute, failures = request.inputs, self._solution.solute, Failures()
        nothing, percent = np.full(w.size, np.nan), 100 * self._solution.highest
        reason = partial(Reason, solute=solute, percent=percent)
        T, p = inputs.get("T", nothing), inputs.get("P", nothing)
        has_density = inputs.keys() == {"T", "Dmolar"}
        failures.add(np.isnan(T + p), reason(Fault.NO_PRESSURE if has_density else Fault.CONCENTRATED_INPUTS))
        low, high = np.where(
            w < 1, np.array([[self.T_min], [self.T_max]]), np.array([component(solute).liquid_range]).T
        )
        (x, mass), density = self._moles(w), self.mass_density(w, T)
        rho = failures.refuse(
            inputs["Dmolar"] if has_density else blank_like(density / mass, p),
            (T < low) | (T > high),
            reason(Fault.CONCENTRATED_OUT_OF_RANGE, low=low, high=high, T=T),
        )
        boiling = np.maximum(x[0], _VOLATILITY) * np.exp(np.interp(-1 / T, *_vapor_pressure_of_water()))
        rho = failures.refuse(rho, p < boiling, reason(Fault.CONCENTRATED_MAY_BOIL, T=T, p=boiling))
        known = {
            "Dmolar": rho,
            "Dmass": rho * mass,
            "molar_mass": blank_like(mass, rho),
            "Z": p / (rho * GAS_CONSTANT * T),
        }
        outputs = {key: known.get(key, nothing) for key in request.outputs}
        errors = dict.fromkeys(outputs, f"it does not have {solute} above {percent:g} % by mass")
        return Equilibrium(T, p, rho, np.array([GAS_CONSTANT]), failures, Splits.none(components), outputs, errors)


@cache
def _vapor_pressure_of_water() -> tuple[Array, Array]:
    """Return −1/T and ln p, between which it is nearly straight."""
    T = np.linspace(*_BOILING_RANGE, 20)
    return -1 / T, np.log(CP.PropsSI("P", "T", T, "Q", 0, WATER))


surface = cache(Surface)
