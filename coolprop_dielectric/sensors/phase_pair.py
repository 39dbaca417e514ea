"""The liquid and the vapour in equilibrium, and a budget for any function of them."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from .._base.arrays import Array
from .._base.messages import joined
from .._base.uncertainty import Estimate, propagate
from ..catalogue.records import WATERS
from ..solver.inputs import Given
from ..solver.quantities import EQUILIBRIUM_RHO, IS_SATURATED, TABLE
from ..solver.setup import Setup
from ..solver.solve import solve
from .readings import Readings

_KEYS = {"T": "T", "p": "P"}
_SIDES = ("liquid", "vapor")
_PHASES = [TABLE[f"{name}_{side}"] for name in ("epsilon", "rho_mass") for side in _SIDES]


class Phases(NamedTuple):
    """Permittivities, and mass densities in kg/m³."""

    epsilon_liquid: Array
    epsilon_vapor: Array
    density_liquid: Array
    density_vapor: Array


class PhasePair:
    """With T or p alone, the fluid is the liquid at its bubble point. With both, it is the two phases together."""

    def __init__(self, setup: Setup, readings: Readings) -> None:
        self._setup, self._readings = setup, readings
        self._state = {name: readings[name] for name in _KEYS if name in readings.values}
        if not self._state:
            raise ValueError("give T or p, to fix the state of the two phases")
        for name in _KEYS.keys() - self._state.keys():
            if readings[f"u_{name}"].any():
                raise ValueError(f"u_{name} is given, but {name} is not")
        if len(self._state) == 2 and setup.eos.pure_name:
            raise ValueError("a pure fluid's two phases are fixed by T or by p; give only one")
        spreads = [TABLE[f"uncertainty_{side}"] for side in _SIDES]
        solved = solve(setup, self._given(self._state), [EQUILIBRIUM_RHO, IS_SATURATED, *_PHASES, *spreads])
        rho, saturated, *phases, u_liquid, u_vapor = solved.columns
        names = setup.composition.names
        others = [name for name in names if name not in WATERS]
        oil = repr(others[0]) if len(others) == 1 else "oil"
        advice = f"For water in oil use sensors.water_cut({oil}, T=..., p=..., epsilon=...)"
        advice = advice if 0 < len(others) < len(names) else ""
        readings.refuse(
            saturated.values & np.isnan(phases[0].values) & ~np.isnan(rho.values),
            joined(
                "the fluid has two liquids at this state, and this function is for one liquid and its vapour", advice
            ),
        )
        readings.adopt(np.isnan(rho.values), rho.failures, lambda _, sentence: sentence.with_advice(advice))
        readings.refuse(
            ~saturated.values, "the fluid is one phase at this T and p; give only one of them for its bubble point"
        )
        for epsilon, failures in phases[:2]:
            readings.adopt(np.isnan(epsilon), failures)
        solved.warn()
        self.phases = Phases(*(column.values for column in phases))
        self._spreads = {"liquid": u_liquid.values, "vapor": u_vapor.values}

    def _given(self, state: Mapping[str, Array]) -> Given:
        inputs: dict[str, Any] = {_KEYS[name]: values.reshape(self._readings.shape) for name, values in state.items()}
        return Given(inputs if len(inputs) == 2 else inputs | {"Q": 0.0})

    def _phases_at(self, state: Mapping[str, Array]) -> Phases:
        return Phases(*(column.values for column in solve(self._setup, self._given(state), _PHASES).columns))

    def budget(self, function: Callable[..., Array], *names: str) -> Estimate:
        """Propagate through ``function(phases, **inputs)``, where `names` are the inputs among the readings."""
        readings = self._readings

        def evaluate(**given: Array) -> Array:
            state = {name: given.pop(name) for name in self._state}
            shifts = {name: given.pop(name) for name in self._spreads}
            moved = any(state[name] is not values for name, values in self._state.items())
            return function(self._shifted(self._phases_at(state) if moved else self.phases, shifts), **given)

        values = {name: readings[name] for name in names} | self._state
        spreads = {name: readings[f"u_{name}"] for name in values if f"u_{name}" in readings.values}
        models = {name: np.nan_to_num(spread) for name, spread in self._spreads.items()}
        return propagate(evaluate, values | dict.fromkeys(models, np.zeros(readings.failed.size)), spreads | models)

    def _shifted(self, phases: Phases, shifts: Mapping[str, Array]) -> Phases:
        return phases._replace(
            epsilon_liquid=phases.epsilon_liquid + shifts["liquid"],
            epsilon_vapor=phases.epsilon_vapor + shifts["vapor"],
        )
