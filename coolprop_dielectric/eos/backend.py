"""What a backend is asked, and what it must offer. CoolProp is not loaded here."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence, Set
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .._base.arrays import Array, Index, Mask, columns
from .._base.errors import Notice
from ..models.polarization import GAS_CONSTANT
from .miscibility import PairKnowledge

if TYPE_CHECKING:
    from .equilibrium import Equilibrium
    from .limits import EquationRange
    from .multifluid.equation.mixture import Mixture
    from .multifluid.estimated_pairs import EstimatedPairs
    from .registry import Traits

Names = tuple[str, ...]
Fractions = tuple[float, ...]
# Two inputs' short names. Their order is T, P, a density, the enthalpy, the entropy, the internal energy, Q.
Keys = tuple[str, str]

# The inputs that do not depend on the zero of energy or of entropy.
VOLUMETRIC = frozenset({"T", "P", "Dmolar", "Dmass", "Q", "Qmass"})
PRESSURE_AND_SLOPES = ("P", "d(P)/d(T)|Dmolar", "d(P)/d(Dmolar)|T")
_RANKS = {letter: rank for rank, letter in enumerate("TPDHSU")}
_NO_PAIRS = PairKnowledge()


def in_order(keys: Iterable[str]) -> Keys:
    first, second = sorted(keys, key=lambda key: _RANKS.get(key[0], len(_RANKS)))
    return first, second


class Unsupported(ValueError):
    """A backend lacks a component or a pair. `cause` also suits a caller who has given T and the density."""

    def __init__(self, cause: str) -> None:
        super().__init__(cause)
        self.cause = cause

    def __str__(self) -> str:
        return f"{self.cause}. From T and the density, epsilon needs no backend"


class Feed(NamedTuple):
    """Components that the backend can mix. x has one row each, and one column a state or one column for all."""

    names: Names
    x: Array

    def take(self, index: Index | Mask | slice) -> Feed:
        return Feed(self.names, columns(self.x, index))

    def by_composition(self, size: int) -> Iterator[tuple[Names, Fractions, Index]]:
        """Yield each distinct composition, less its absent components, and those of `size` states that have it."""
        distinct, members = self.x, [np.arange(size)]
        if self.x.shape[1] > 1:
            distinct, inverse, counts = np.unique(self.x, axis=1, return_inverse=True, return_counts=True)
            members = np.split(np.argsort(inverse.ravel(), kind="stable"), np.cumsum(counts))
        for fractions, index in zip(distinct.T.tolist(), members, strict=False):
            present = {name: x for name, x in zip(self.names, fractions, strict=True) if x > 0}
            yield tuple(present), tuple(present.values()), index


# One solved state on plain floats: T, p and ρ; then, if it is saturated, Q with the liquid's and the vapour's ρ, which
# are NaN where they are not known. A class of its own would cost as much as a step of the iteration that finds it.
Point = tuple[float, float, float, tuple[float, float, float] | None]

# Gives what `flash` would for two inputs' values, without its set-up; None where `flash` must be asked.
PointSolver = Callable[[float, float], Point | None]


@dataclass(frozen=True, eq=False)
class Request:
    """Two inputs under CoolProp's short names, and what is wanted beside T, p and ρ."""

    inputs: dict[str, Array]
    phase: str | None = None  # imposed, by one of CoolProp's names
    outputs: Sequence[str] = ()  # CoolProp's keys
    with_phases: bool = False
    # False lets a mixture count as one phase, for a search whose result is tested afterwards.
    tested: bool = True

    @property
    def size(self) -> int:
        return next(iter(self.inputs.values())).size

    @property
    def is_density_from_pressure(self) -> bool:
        return "T" in self.inputs and "P" in self.inputs and not self.outputs

    @property
    def branch(self) -> str | None:
        """The imposed phase as "gas" or "liquid", if it names one branch of the isotherm."""
        if self.phase is None or not self.phase.endswith(("gas", "liquid", "supercritical")):
            return None
        return "liquid" if self.phase.endswith("liquid") else "gas"

    def take(self, index: Index | Mask | slice) -> Request:
        return replace(self, inputs={key: values[index] for key, values in self.inputs.items()})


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

    @abstractmethod
    def flash(self, feed: Feed, request: Request) -> Equilibrium:
        """Return the stable state, or the imposed phase. Raise a ValueError for inputs that it does not take."""

    @abstractmethod
    def evaluate(self, feed: Feed, T: Array, rho: Array, keys: Sequence[str]) -> Array:
        """Return one row for each of CoolProp's `keys`, for homogeneous states. `PRESSURE_AND_SLOPES` are needed."""

    def refresh(self, names: Names) -> None:
        """Take note of what the user has changed in CoolProp for these components."""
        return None

    def refusal(self, names: Names) -> str | None:
        """Return why it cannot mix `names`, or None if it can."""
        return None

    def is_blind(self, names: Names, keys: Set[str], phase: str | None) -> bool:
        """Return whether it takes every state at these inputs for one phase."""
        return False

    def notices(self, names: Names, request: Request) -> tuple[Notice, ...]:
        """Return the warnings that go with its answers."""
        return ()

    def molar_mass(self, name: str) -> float:
        """Return a pure fluid's, in kg/mol."""
        from .coolprop.pool import constants

        return constants(name).molar_mass

    def limits(self, name: str) -> EquationRange:
        """Return where its density of a pure fluid can be trusted; by default, where the reference equation's can."""
        from .coolprop.pool import reference_range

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

    def mixture(self, names: Names) -> Mixture | None:
        """Return its equation for these components, if `multifluid` can evaluate it on arrays."""
        return None

    @property
    def with_estimated_pairs(self) -> EstimatedPairs | None:
        """A backend for the gases that this one cannot pair, if it has one."""
        return None

    def with_outputs(self, feed: Feed, request: Request, found: Equilibrium) -> Equilibrium:
        """Add the request's outputs to states that were solved without them."""
        return self.flash(feed, request)

    def no_state(self, request: Request, i: int, why: str) -> str:
        """Return the message for a state that it could not solve."""
        inputs = ", ".join(f"{key} = {values[i]:.8g}" for key, values in request.inputs.items())
        return f"the equation of state{self.traits.label} found no state at {inputs}: {why}"
