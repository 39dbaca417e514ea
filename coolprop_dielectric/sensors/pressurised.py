"""A tank of subcooled liquid under a gas that keeps up its pressure."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from .._base.arrays import Array
from .._base.uncertainty import COVERAGE
from ..solver.setup import Setup
from .phase_pair import PhasePair, Phases
from .readings import Readings

_BULK = ("epsilon", "rho_mass")
_VAPOR = ("epsilon_vapor", "rho_mass_vapor")
# Rounding of a saturated tank's T and p, as a share of p.
_SATURATED = 1e-3
# Of its ε − 1, where a pressurant is taken to be as cold as the liquid. It is judged.
_UNKNOWN_WARMTH = 1 / 3


class PressurisedPair(PhasePair):
    """The liquid at T and p, and the ullage. `rho_mass_vapor` counts the fluid's own vapour, and no pressurant."""

    def __init__(self, setup: Setup, readings: Readings, pressurant: Setup | None) -> None:
        if not {"T", "p"} <= readings.values.keys():
            raise ValueError("a pressurised tank needs both T and p")
        super().__init__(readings, "T", "p", "T_ullage")
        self._setup, self._pressurant = setup, pressurant
        if pressurant is None and "T_ullage" in self._state and not setup.eos.pure_name:
            raise ValueError("a mixture's ullage has another composition; name it with pressurant=")
        self._settle()

    def _phases_at(self, state: Mapping[str, Array]) -> Phases:
        T, p, readings = state["T"], state["p"], self._readings
        vapor, density, boiling = self._ask(self._setup, (*_VAPOR, "p"), T=T, Q=0.0)
        if self._is_first:
            # A vapour pressure rises about ten times as fast as the temperature.
            slack = _SATURATED * p + COVERAGE * np.hypot(readings["u_p"], 10 * boiling * readings["u_T"] / T)
            readings.refuse(
                p + slack < boiling,
                lambda i: f"the liquid would boil: at {T[i]:.6g} K it needs {boiling[i]:.6g} Pa, and has {p[i]:.6g}",
            )
        liquid, liquid_density, u_liquid = self._ask(self._setup, (*_BULK, "uncertainty"), "liquid", T=T, P=p)
        vapor, density, u_ullage = self._ullage(state, vapor - 1, density, boiling)
        if self._is_first:
            self._spreads = {"liquid": u_liquid, "ullage": u_ullage}
        return Phases(liquid, 1 + vapor, liquid_density, density)

    def _ullage(
        self, state: Mapping[str, Array], chi: Array, density: Array, boiling: Array
    ) -> tuple[Array, Array, Array]:
        """Return its ε − 1, its density and the first's uncertainty, given the vapour at the liquid's surface."""
        T, p, warm = state["T"], state["p"], state.get("T_ullage")
        if self._pressurant is not None:
            # Each gas fills the ullage at its own partial pressure. The vapour's may be anything up to saturation.
            thinning = 1.0 if warm is None else np.minimum(T / warm, 1.0)
            partial = np.maximum(p - boiling, 1e-6 * p)
            why = "the pressurant would condense; give the ullage's own temperature as T_ullage"
            gas, u = self._ask(
                self._pressurant,
                ("epsilon_vapor", "uncertainty_vapor"),
                why=why,
                T=T if warm is None else warm,
                P=partial,
            )
            u_ullage = np.hypot(u, (gas - 1) * _UNKNOWN_WARMTH if warm is None else chi * thinning / 2)
            return gas - 1 + chi * thinning, density * thinning, u_ullage
        if warm is not None:
            why = "the fluid's own vapour would condense at T_ullage and p; name the pressurant"
            gas, density, u = self._ask(self._setup, (*_VAPOR, "uncertainty_vapor"), why=why, T=warm, P=p)
            return gas - 1, density, u
        # Unknown, it lies between a warm or light gas, which adds nothing, and the fluid's own vapour, saturated at p.
        why = "the pressure is above the fluid's critical one; give T_ullage or the pressurant"
        most, densest = self._ask(self._setup, _VAPOR, why=why, P=p, Q=0.0)
        return (chi + most - 1) / 2, (density + densest) / 2, np.abs(most - 1 - chi) / np.sqrt(12)

    def _shifted(self, phases: Phases, of_liquid: Array, of_gas: Array) -> Phases:
        density_per_chi = 0.0 if self._pressurant else phases.rho_mass_vapor / (phases.epsilon_vapor - 1)
        shifted = super()._shifted(phases, of_liquid, of_gas)
        return shifted._replace(rho_mass_vapor=phases.rho_mass_vapor + density_per_chi * of_gas)
