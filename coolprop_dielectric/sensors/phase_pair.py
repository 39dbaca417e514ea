"""A liquid and the gas above it, and a budget for any function of them."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from .._base.arrays import Array
from .._base.uncertainty import Estimate, propagate
from ..solver.inputs import Given
from ..solver.quantities import TABLE
from ..solver.setup import Setup
from ..solver.solve import solve
from .readings import Readings


class Phases(NamedTuple):
    """Permittivities, and mass densities in kg/m³. A reading under one of these names takes the model's place."""

    epsilon_liquid: Array
    epsilon_vapor: Array
    rho_mass_liquid: Array
    rho_mass_vapor: Array


class PhasePair(ABC):
    """A subclass says where the phases come from. Its constructor ends with `_settle`."""

    def __init__(self, readings: Readings, *state: str) -> None:
        """`state` names the readings that may fix the phases."""
        self._readings = readings
        self._state = {name: readings[name] for name in state if name in readings.values}
        for name in {*state} - self._state.keys():
            if readings[f"u_{name}"].any():
                raise ValueError(f"u_{name} is given, but {name} is not")
        self._known = {name: readings[name] for name in Phases._fields if name in readings.values}
        # The models' uncertainties: first the liquid's and then the gas's, under their names in the budget.
        self._spreads: dict[str, Array] = {}
        # The first evaluation refuses and warns. The later ones are only its neighbours.
        self._is_first = True

    @abstractmethod
    def _phases_at(self, state: Mapping[str, Array]) -> Phases:
        """The first call also sets `_spreads`."""

    def _settle(self) -> None:
        self._modelled = self._phases_at(self._state)
        self._is_first = False
        self.phases = self._modelled._replace(**self._known)
        liquid, vapor = self.phases[:2]
        self._readings.refuse(
            liquid == vapor, "the two phases have the same permittivity, so no sensor tells them apart"
        )

    def _ask(
        self, setup: Setup, names: Sequence[str], phase: str | None = None, why: str = "", **inputs: Array | float
    ) -> list[Array]:
        """Return the solver's quantities. Where the first has no value the reading is refused."""
        shaped = {key: np.reshape(v, self._readings.shape) if np.ndim(v) else v for key, v in inputs.items()}
        solved = solve(setup, Given(shaped, phase), [TABLE[name] for name in names])
        if self._is_first:
            bad = np.isnan(solved.columns[0].values)
            if why:
                self._readings.refuse(bad, why)
            self._readings.adopt(bad, solved.columns[0].failures)
            solved.warn()
        return [column.values for column in solved.columns]

    def budget(self, function: Callable[..., Array], *names: str) -> Estimate:
        """Propagate through ``function(phases, **inputs)``, where `names` are the inputs among the readings."""
        readings = self._readings

        def evaluate(**given: Array) -> Array:
            state = {name: given.pop(name) for name in self._state}
            known = {name: given.pop(name) for name in self._known}
            shifts = [given.pop(name, np.zeros(1)) for name in self._spreads]
            moved = any(state[name] is not values for name, values in self._state.items())
            phases = self._shifted(self._phases_at(state) if moved else self._modelled, *shifts)
            return function(phases._replace(**known), **given)

        values = {name: readings[name] for name in names} | self._state | self._known
        spreads = {name: readings[f"u_{name}"] for name in values if f"u_{name}" in readings.values}
        models = {
            name: np.nan_to_num(spread)
            for (name, spread), field in zip(self._spreads.items(), Phases._fields, strict=False)
            if field not in self._known
        }
        return propagate(evaluate, values | dict.fromkeys(models, np.zeros(readings.failed.size)), spreads | models)

    def _shifted(self, phases: Phases, of_liquid: Array, of_gas: Array) -> Phases:
        return phases._replace(
            epsilon_liquid=phases.epsilon_liquid + of_liquid, epsilon_vapor=phases.epsilon_vapor + of_gas
        )
