"""What a quantity is, what it may need, and what it reads."""

from __future__ import annotations

from collections.abc import Callable
from enum import Flag, auto
from typing import Any, NamedTuple

import numpy as np

from .._base import threads
from .._base.arrays import Mask, blocks, columns
from .._base.errors import Failures
from .._base.lazy import lazy
from .._base.record import record
from ..eos.equilibrium import Equilibrium
from .inputs import Known
from .phase import Phase
from .setup import Setup


class Needs(Flag):
    """The work behind a quantity. The fluid as one phase is always there."""

    NOTHING = 0
    FLASH = auto()  # even where T and ρ are known
    BULK = auto()  # a model's value for the whole fluid, so that its range is warned of
    VAPOR = auto()
    LIQUID = auto()
    AQUEOUS = auto()
    ORGANIC = auto()
    ONE_PHASE = auto()  # a refusal if a given density is in the two-phase region


# The phases that a split may have.
SIDES = Needs.VAPOR | Needs.LIQUID | Needs.AQUEOUS | Needs.ORGANIC


class Column(NamedTuple):
    """Flat values, and why any are NaN."""

    values: Any
    failures: Failures


class Kinds(NamedTuple):
    """Where the flashed T, and ρ, are at or above their critical values."""

    is_hot: Mask
    is_dense: Mask


@record
class SolvedStates:
    """The solved states. What no quantity needed is absent."""

    setup: Setup
    known: Known
    flashed: Equilibrium | None
    phases: dict[Needs, Phase]
    # The states whose given T and density are in the two-phase region, if that was looked at.
    is_two_phase: Mask | None = None

    @property
    def equilibrium(self) -> Equilibrium:
        if self.flashed is None:
            raise LookupError("no quantity asked for a flash")
        return self.flashed

    @property
    def bulk(self) -> Phase:
        return self.phases[Needs.BULK]

    @lazy
    def kinds(self) -> Kinds:
        found, x, sides = self.equilibrium, self.known.x, np.empty((2, self.equilibrium.T.size), dtype=bool)

        def fill(block: slice) -> None:
            reduced = self.setup.eos.reduce(columns(x, block), found.T[block], found.rho[block])
            sides[:, block] = np.greater_equal(reduced, 1)

        threads.each(fill, blocks(found.T.size))
        return Kinds(*sides)


class Quantity(NamedTuple):
    name: str
    needs: Needs
    read: Callable[[SolvedStates], Column]
    outputs: tuple[str, ...] = ()  # CoolProp's keys that the flash must give
    dtype: Any = float
    # The long work behind it, which shares itself among threads, and is kept.
    prepare: Callable[[SolvedStates], object] = id
