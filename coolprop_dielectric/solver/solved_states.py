"""What a quantity is, what it may need, and what it reads."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import Flag, auto
from typing import Any, NamedTuple

import numpy as np

from .._base.arrays import Array, Index, Mask, columns
from .._base.failures import Failures
from .._base.lazy import lazy
from .._base.messages import Fault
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


class Place(NamedTuple):
    """Where one kind of phase is: in which states, and in which slot of each split."""

    is_present: Mask
    slots: Index


class Shares(NamedTuple):
    """For the vapour, the organic and the aqueous liquid. A share is 0 where a state lacks the phase."""

    by_moles: dict[Needs, Array]
    by_volume: dict[Needs, Array]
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
    places: dict[Needs, Place] = field(default_factory=dict)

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

    @lazy
    def shares(self) -> Shares:
        """They are NaN unless every phase of the state has a name and a value."""
        flashed, splits, sides = self.equilibrium, self.equilibrium.splits, (Needs.VAPOR, Needs.ORGANIC, Needs.AQUEOUS)
        failures, is_failed = Failures(flashed.failures), np.isnan(flashed.rho)
        by_slot, by_moles = splits.shares(columns(self.known.x, splits.states)), {}
        for side in sides:
            phase, (is_present, slots) = self.phases[side], self.places[side]
            if not is_present.any():
                by_moles[side] = np.broadcast_to(0.0, is_present.shape)
                continue
            by_moles[side] = is_present.astype(float)
            by_moles[side][splits.states] *= by_slot[slots, np.arange(slots.size)]
            failures.adopt(is_present & np.isnan(phase.chi), phase.chi_failures)
            is_failed |= is_present & np.isnan(phase.chi)
        unnamed = splits.states[np.abs(sum(share[splits.states] for share in by_moles.values()) - 1) > 1e-9]
        failures.add(unnamed, Fault.TWO_ORGANIC_LIQUIDS)
        is_failed[unnamed] = True
        if is_failed.any():
            by_moles = {side: np.where(is_failed, np.nan, share) for side, share in by_moles.items()}
        if not splits.states.size:
            return Shares(by_moles, by_moles, failures)
        volumes = {side: np.where(share > 0, share / self.phases[side].rho, share) for side, share in by_moles.items()}
        total = sum(volumes.values())
        return Shares(by_moles, {side: volume / total for side, volume in volumes.items()}, failures)


class Quantity(NamedTuple):
    name: str
    needs: Needs
    read: Callable[[SolvedStates], Column]
    outputs: tuple[str, ...] = ()  # CoolProp's keys that the flash must give
    dtype: Any = float
