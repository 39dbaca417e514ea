"""What the solvers here find for an array of states, while it is being filled in."""

from __future__ import annotations

from collections.abc import Sequence
from enum import IntEnum

import numpy as np

from ...._base.arrays import Array, Index
from ...equilibrium import Splits
from ..equation import density
from ..equation.mixture import Mixture
from .ice import COLDEST_WATER
from .phase_state import PhaseState


class Fault(IntEnum):
    NO_DENSITY = 0
    NO_SPLIT = 1
    TOO_MANY_PHASES = 2
    ICE = 3
    NO_SATURATION = 4
    UNSTABLE_SATURATION = 5
    NOT_STABLE = 6


REASONS = {
    Fault.NO_DENSITY: "neither a gas nor a liquid has this pressure; check the units",
    Fault.NO_SPLIT: "one phase is not stable there, and no stable split was found. If you know the phase, impose it "
    "('T|gas', or phase='liquid')",
    Fault.TOO_MANY_PHASES: "it has three phases or more, which could not be resolved. If you know the phase that you "
    "measure in, give its own composition",
    Fault.ICE: f"it holds more water than it can, and below {COLDEST_WATER:g} K the equation has no liquid water, nor "
    "ice or hydrate. Leave the water out, or impose the phase if the water stays in it",
    Fault.NO_SATURATION: "no such saturated state was found. There is none beyond the critical point, beyond the "
    "highest temperature or pressure of two phases, or where a second liquid forms. Give T and P instead",
    Fault.UNSTABLE_SATURATION: "the equation predicts a second liquid there, so three phases, and no stable state of "
    "one liquid and its vapour. Give T and P instead, and impose the liquid phase to treat the liquids as one",
    Fault.NOT_STABLE: "its solution is not the stable state at that temperature and pressure",
}


class FlashResult:
    """rho is NaN where a state failed, and `faults` then says why."""

    def __init__(self, T: Array, p: Array, components: int) -> None:
        self.T, self.p = T, p
        self.rho = np.full(T.size, np.nan)
        self.faults = np.zeros(T.size, dtype=np.int8)
        self._splits = [Splits.none(components)]

    @classmethod
    def along(cls, given: Array, is_T: bool, components: int) -> FlashResult:
        """For states of which only T or only p is known."""
        other = np.full(given.size, np.nan)
        return cls(given, other, components) if is_T else cls(other, given, components)

    @property
    def splits(self) -> Splits:
        return Splits.join(self._splits)

    def fail(self, states: Index, fault: Fault) -> None:
        self.rho[states], self.faults[states] = np.nan, fault

    def add_splits(self, splits: Splits, rho: Array) -> None:
        self._splits.append(splits)
        self.rho[splits.states] = rho

    def add_phases(self, mixture: Mixture, states: Index, shares: Array, phases: Sequence[PhaseState]) -> None:
        """Record two or three phases of `mixture.splitting`, the lightest first."""
        if not states.size:
            return
        x, rho = np.array([phase.x for phase in phases]), np.array([phase.rho for phase in phases])
        if mixture.corrected is not None:
            T, p = (np.tile(each[states], len(phases)) for each in (self.T, self.p))
            rho = density.on_same_branch(mixture, T, p, np.hstack(list(x)), rho.ravel()).reshape(rho.shape)
        third = (rho[2], x[2]) if len(phases) > 2 else (None, None)
        splits = Splits.of(states, shares[0], rho[1], x[1], rho[0], x[0], phases[0].is_liquid, *third)
        self.add_splits(splits, 1 / (shares / rho).sum(axis=0))
