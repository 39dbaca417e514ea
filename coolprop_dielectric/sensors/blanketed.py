"""A liquid under air or another gas, where no equation of state gives its vapour."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from .._base.arrays import Array, columns
from ..catalogue import registry
from ..eos.liquids.pure import ATMOSPHERE
from ..models.base import ROOM_TEMPERATURE
from ..models.polarization import GAS_CONSTANT
from ..solver.setup import Setup
from .phase_pair import PhasePair, Phases
from .readings import Readings

# The relative uncertainty of ε − 1 for a gas that is not named, and for the liquid's own vapour, which may not
# saturate it. Nitrogen is a third below methane.
_ROUGH = 0.5


class BlanketedPair(PhasePair):
    """The gas is the `pressurant`, or else like air, with the liquid's vapour by Raoult's law. p defaults to 1 atm.

    With no `setup`, the readings must hold the liquid's ε.
    """

    def __init__(self, setup: Setup | None, readings: Readings, pressurant: Setup | None) -> None:
        super().__init__(readings, *(name for name in ("T", "p", "T_ullage") if f"u_{name}" in readings.values))
        self._setup, self._pressurant = setup, pressurant
        if setup and "T" not in self._state:
            raise ValueError("give T: this liquid's boiling point is not known well enough to fix its state")
        if pressurant and not self._state.keys() & {"T", "T_ullage"}:
            raise ValueError("give T or T_ullage, for the pressurant")
        self._settle()

    def _phases_at(self, state: Mapping[str, Array]) -> Phases:
        size = self._readings.failed.size
        T, p = state.get("T", np.full(size, ROOM_TEMPERATURE)), state.get("p", np.full(size, ATMOSPHERE))
        liquid, density, u_liquid = np.full((3, size), np.nan)
        if self._setup:
            names = ("epsilon_liquid", "rho_mass_liquid", "uncertainty_liquid")
            liquid, density, u_liquid = self._ask(self._setup, names, T=T, P=p)
        warm = state.get("T_ullage", T)
        p_vapor, chi_vapor, vapor_density = self._own_vapor(T, p, warm)
        chi_gas, u_gas = self._gas(warm, np.maximum(p - p_vapor, 1e-6 * p))
        if self._is_first:
            self._spreads = {"liquid": u_liquid, "ullage": np.hypot(u_gas, _ROUGH * chi_vapor)}
        return Phases(liquid, 1 + chi_vapor + chi_gas, density, vapor_density)

    def _own_vapor(self, T: Array, p: Array, warm: Array) -> tuple[Array, Array, Array]:
        """Return its pressure, its ε − 1 and its mass density, as an ideal gas."""
        pressure, chi, density = np.zeros((3, T.size))
        if setup := self._setup:
            rows = np.broadcast_to(setup.composition.rows, self._readings.shape).ravel()
            for row, partial in setup.solution.partial_pressures(columns(setup.composition.x, rows), T):
                partial, molecule = np.minimum(partial, p - pressure), setup.rule.ingredients.molecules[row]
                moles = partial / (GAS_CONSTANT * warm)
                pressure += partial
                chi += 3 * moles * (molecule.induced + molecule.dipolar / warm)
                density += moles * setup.solution.pure(row).molar_mass
        return pressure, chi, density

    def _gas(self, T: Array, p: Array) -> tuple[Array, Array]:
        """Return the ε − 1 of the gas that makes up the pressure, and its uncertainty."""
        if self._pressurant:
            why = "the pressurant would condense; give the ullage's own temperature as T_ullage"
            epsilon, u = self._ask(self._pressurant, ("epsilon_vapor", "uncertainty_vapor"), why=why, T=T, P=p)
            return epsilon - 1, u
        chi = 3 * registry.shipped().fluids["Nitrogen"].default.model.induced * p / (GAS_CONSTANT * T)
        return chi, _ROUGH * chi
