"""What the solver asks of whatever gives its densities. CoolProp is not loaded here."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence, Set

import numpy as np

from .._base.arrays import Array, Mask
from .._base.failures import Failures
from .equilibrium import Equilibrium
from .limits import EquationLimits
from .phase_kinds import PhaseCodes, is_liquid, single_phases
from .requests import PRESSURE_AND_SLOPES, Fractions, Keys, Names, PointSolver, Request


class VolumetricModel(ABC):
    """Mole fractions x have one row a component, and one column a state or one column for all.

    A state with a NaN input is passed over. The defaults are those of a fluid with no two-phase region.
    """

    names: Names

    @abstractmethod
    def flash(self, x: Array, request: Request, earlier: Failures | None = None) -> Equilibrium:
        """Solve the states. Those that were passed over keep their `earlier` reasons."""

    @abstractmethod
    def evaluate(self, x: Array, T: Array, rho: Array, keys: Sequence[str]) -> Array:
        """Return one row for each of CoolProp's `keys`, for homogeneous states."""

    @abstractmethod
    def molar_mass(self, x: Array) -> Array:
        """Return it in kg/mol."""

    @abstractmethod
    def reduce(self, x: Array, T: Array, rho: Array) -> tuple[Array, Array]:
        """Return T and ρ over their critical values, which for a mixture are mole-fraction averages."""

    @abstractmethod
    def density_error(self, feed: Array, x: Array, T: Array, p: Array, rho: Array) -> Array | None:
        """Return the relative uncertainty of a phase's densities; None if all are a reference equation's.

        `x` is the phase's composition, and `feed` the whole fluid's.
        """

    @property
    @abstractmethod
    def limits(self) -> EquationLimits:
        """Where its densities can be trusted."""

    @property
    def pure_name(self) -> str | None:
        """The fluid's name, if it is pure or pseudo-pure."""
        return self.names[0] if len(self.names) == 1 else None

    @property
    def may_have_stand_ins(self) -> bool:
        return False

    def error_of_solutes(self, feed: Array, x: Array) -> Array | None:
        """Return the relative uncertainty of ε − 1 that glycols add to a phase of the `feed`, if it has any."""
        return None

    def pressure(self, x: Array, T: Array, rho: Array) -> Array:
        return self.evaluate(x, T, rho, PRESSURE_AND_SLOPES)

    def single_phases(self, x: Array, T: Array, p: Array, rho: Array) -> PhaseCodes:
        """Return each state's code as one phase."""
        return single_phases(*self.reduce(x, T, rho), np.zeros(1, dtype=bool))

    def is_liquid(self, x: Array, T: Array, rho: Array) -> Mask:
        liquids: Mask = is_liquid(*self.reduce(x, T, rho))
        return liquids

    def is_inside_dome(self, T: Array, rho: Array, margin: float) -> Mask:
        return np.zeros(T.size, dtype=bool)

    def is_blind(self, keys: Set[str], phase: str | None) -> bool:
        """Return whether it takes every state at these inputs for one phase, although it may be two."""
        return False

    def point_solver(self, x: Fractions, keys: Keys, phase: str | None) -> PointSolver | None:
        """Return a function for the single states of which `flash` would have nothing to say, if it has one."""
        return None
