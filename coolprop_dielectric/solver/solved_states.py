"""What a quantity is, what it may need, and what it reads."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from enum import Flag, auto
from typing import Any, NamedTuple

from .._base.arrays import Mask
from .._base.failures import Failures
from .._base.lazy import lazy
from ..eos.equilibrium import Equilibrium
from ..eos.phase_kinds import PhaseCodes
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


@dataclass(frozen=True, eq=False)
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
    def single_phases(self) -> PhaseCodes:
        """The code that each flashed state would have as one phase."""
        flashed = self.equilibrium
        return self.setup.eos.single_phases(self.known.x, flashed.T, flashed.p, flashed.rho)

    @lazy
    def phase_codes(self) -> PhaseCodes:
        return self.equilibrium.phase_codes(self.single_phases)


class Quantity(NamedTuple):
    name: str
    needs: Needs
    read: Callable[[SolvedStates], Column]
    outputs: tuple[str, ...] = ()  # CoolProp's keys that the flash must give
    dtype: Any = float
