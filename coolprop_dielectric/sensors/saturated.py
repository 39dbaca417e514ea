"""A liquid and its own vapour, in equilibrium."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._base.arrays import Array
from .._base.messages import joined
from ..catalogue.records import WATERS
from ..solver.inputs import Given
from ..solver.quantities import EQUILIBRIUM_RHO, IS_SATURATED, TABLE
from ..solver.setup import Setup
from ..solver.solve import solve
from .phase_pair import PhasePair, Phases
from .readings import Readings

_KEYS = {"T": "T", "p": "P"}
_PHASES = [TABLE[name] for name in Phases._fields]
_CHECKS = [EQUILIBRIUM_RHO, IS_SATURATED, TABLE["uncertainty_liquid"], TABLE["uncertainty_vapor"]]


class SaturatedPair(PhasePair):
    """With T or p alone, the fluid is the liquid at its bubble point. With both, it is the two phases together."""

    def __init__(self, setup: Setup, readings: Readings) -> None:
        if not readings.values.keys() & _KEYS:
            raise ValueError("give T or p, to fix the state of the two phases")
        super().__init__(readings, *_KEYS)
        self._setup = setup
        if len(self._state) == 2 and setup.eos.pure_name:
            raise ValueError("a pure fluid's two phases are fixed by T or by p; give only one")
        self._settle()

    def _phases_at(self, state: Mapping[str, Array]) -> Phases:
        inputs: dict[str, Any] = {_KEYS[name]: values.reshape(self._readings.shape) for name, values in state.items()}
        given = Given(inputs if len(inputs) == 2 else inputs | {"Q": 0.0})
        if not self._is_first:
            return Phases(*(column.values for column in solve(self._setup, given, _PHASES).columns))
        solved, readings = solve(self._setup, given, [*_CHECKS, *_PHASES]), self._readings
        rho, saturated, u_liquid, u_vapor, *phases = solved.columns
        readings.refuse(
            saturated.values & np.isnan(phases[0].values) & ~np.isnan(rho.values),
            joined(
                "the fluid has two liquids at this state, and this function is for one liquid and its vapour",
                self._advice_on_water(),
            ),
        )
        readings.adopt(np.isnan(rho.values), rho.failures, lambda _, why: why.with_advice(self._advice_on_water()))
        readings.refuse(
            ~saturated.values, "the fluid is one phase at this T and p; give only one of them for its bubble point"
        )
        for epsilon, failures in phases[:2]:
            readings.adopt(np.isnan(epsilon), failures)
        solved.warn()
        self._spreads = {"liquid": u_liquid.values, "vapor": u_vapor.values}
        return Phases(*(column.values for column in phases))

    def _advice_on_water(self) -> str:
        names = self._setup.composition.names
        others = [name for name in names if name not in WATERS]
        oil = repr(others[0]) if len(others) == 1 else "oil"
        is_wet = 0 < len(others) < len(names)
        return f"For water in oil use sensors.water_cut({oil}, T=..., p=..., epsilon=...)" if is_wet else ""
