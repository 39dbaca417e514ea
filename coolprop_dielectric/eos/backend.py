"""What a backend must offer."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence, Set
from dataclasses import dataclass
from importlib import import_module
from typing import Any

import numpy as np

from .._base.arrays import Array
from .._base.errors import PendingWarning
from ..catalogue.records import Component
from ..models.polarization import GAS_CONSTANT
from .coolprop.pool import constants, reference_range
from .equilibrium import Equilibrium
from .limits import EquationRange
from .miscibility import PairKnowledge
from .multifluid.equation.mixture import Mixture
from .requests import Feed, Fractions, Keys, Names, PointSolver, Request
from .traits import Traits

_NO_PAIRS = PairKnowledge()


@dataclass(frozen=True)
class Backend(ABC):
    """An equation of state on flat arrays. No input is NaN; a result is NaN where there is none.

    A subclass writes `flash` and `evaluate`. The other methods have defaults.
    """

    traits: Traits
    interpolate: bool = False
    pairs: PairKnowledge = _NO_PAIRS
    parameters: str = ""  # from our fluid and pair files, as JSON
    blend: str | None = None  # CoolProp's name for the whole fluid
    components: tuple[tuple[str, Component], ...] = ()  # by name, from the fluid files
    # What γ_T of each pair that CoolProp lacks is moved by, in standard uncertainties.
    shift: float = 0.0

    @abstractmethod
    def flash(self, feed: Feed, request: Request) -> Equilibrium:
        """Return the stable state, or the imposed phase. Raise a ValueError for inputs that it does not take."""

    @abstractmethod
    def evaluate(self, feed: Feed, T: Array, rho: Array, keys: Sequence[str]) -> Array:
        """Return one row for each of CoolProp's `keys`, for homogeneous states. `PRESSURE_AND_SLOPES` are needed."""

    def refresh(self, names: Names) -> None:
        """Take note of what the user has changed in CoolProp for these components."""
        return None

    def unsupported_reason(self, names: Names) -> str | None:
        """Return why it cannot mix `names`, or None if it can."""
        return None

    def is_blind(self, names: Names, keys: Set[str], phase: str | None) -> bool:
        """Return whether it takes every state at these inputs for one phase."""
        return False

    def warnings(self, names: Names, request: Request) -> tuple[PendingWarning, ...]:
        """Return the warnings that go with its answers."""
        return ()

    def molar_mass(self, name: str) -> float:
        """Return a pure fluid's, in kg/mol: its file's, or else CoolProp's."""
        return self.component(name).molar_mass or constants(name).molar_mass

    def component(self, name: str) -> Component:
        return dict(self.components).get(name, Component())

    def critical_point(self, name: str) -> tuple[float, float, float]:
        """Return a pure fluid's T, ρ and p there: its file's, or else CoolProp's."""
        return self.component(name).critical_point or constants(name)[:3]

    def limits(self, name: str) -> EquationRange:
        """Return where its density of a pure fluid can be trusted; by default, where the reference equation's can."""
        return reference_range(name)

    def gas_constant(self, feed: Feed) -> Array:
        """Return the R of its Z = p/(ρRT): one value, or one a composition."""
        return np.array([GAS_CONSTANT])

    def density_error(self, feed: Feed, T: Array, rho: Array) -> Array | None:
        """Return the relative standard uncertainty of its densities, where that is more than a reference equation's."""
        return None

    def partial_volumes(self, feed: Feed, T: Array, rho: Array) -> Array:
        """Return one row a component, for homogeneous states."""
        return np.full((len(feed.names), T.size), np.nan)

    def point_solver(self, names: Names, x: Fractions, keys: Keys, phase: str | None) -> PointSolver | None:
        """Return a function for single states at these inputs, if it has one. It is kept until `clear_caches`."""
        return None

    def has_estimates(self, names: Names) -> bool:
        """Return whether it estimates each pair that CoolProp lacks, and well enough for a liquid."""
        return False

    def mixture(self, names: Names) -> Mixture | None:
        """Return its equation for these components, if `multifluid` can evaluate it on arrays."""
        return None

    def with_outputs(self, feed: Feed, request: Request, flashed: Equilibrium) -> Equilibrium:
        """Add the request's outputs to states that were solved without them."""
        return self.flash(feed, request)


def open_backend(traits: Traits, **settings: Any) -> Backend:
    """Return the backend that the traits name. `settings` are its other fields."""
    module, _, name = traits.home.partition(":")
    backend: Backend = getattr(import_module(module, __package__), name)(traits, **settings)
    return backend
