"""What an equation of state is asked. CoolProp is not loaded here."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from .._base.arrays import Array, Index, Mask, columns
from .._base.failures import Reason
from .._base.messages import Advice, Fault, Sentence
from .traits import Traits

Names = tuple[str, ...]
Fractions = tuple[float, ...]
# Two inputs' short names. Their order is T, P, a density, the enthalpy, the entropy, the internal energy, Q.
Keys = tuple[str, str]

# The inputs that do not depend on the zero of energy or of entropy.
VOLUMETRIC = frozenset({"T", "P", "Dmolar", "Dmass", "Q", "Qmass"})
PRESSURE_AND_SLOPES = ("P", "d(P)/d(T)|Dmolar", "d(P)/d(Dmolar)|T")
_RANKS = {letter: rank for rank, letter in enumerate("TPDHSU")}


def in_order(keys: Iterable[str]) -> Keys:
    first, second = sorted(keys, key=lambda key: _RANKS.get(key[0], len(_RANKS)))
    return first, second


class Unsupported(ValueError):
    """A backend lacks a component or a pair. `sentence` also suits a caller who has given T and the density."""

    def __init__(self, sentence: Sentence) -> None:
        super().__init__(sentence)
        self.sentence = sentence

    def __str__(self) -> str:
        return str(self.sentence.with_advice(Advice.BY_DENSITY.text()))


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

    def no_state(self, traits: Traits, fault: Fault, **numbers: Any) -> Reason:
        """Return the reason for states that a backend could not solve, which shows each one's inputs."""
        return Reason(fault, backend=traits.label, inputs=self._inputs_of, **numbers)

    def _inputs_of(self, i: int) -> str:
        return ", ".join(f"{key} = {values[i]:.8g}" for key, values in self.inputs.items())

    def take(self, index: Index | Mask | slice) -> Request:
        return replace(self, inputs={key: values[index] for key, values in self.inputs.items()})
