"""The warnings that go with a result: at most one of each kind."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from .._base.arrays import Array, Mask
from .._base.errors import EstimateWarning, Notice, RangeWarning
from .._base.messages import Caveat
from .solved_states import SIDES, Needs, Quantity, SolvedStates

_PHASES = Needs.BULK | SIDES


def notices(states: SolvedStates, wanted: Sequence[Quantity]) -> Iterator[Notice]:
    setup, known = states.setup, states.known
    if setup.estimated:
        yield Caveat.ESTIMATED_MODEL.text(names=", ".join(setup.estimated)), EstimateWarning
    from_flash = dict.fromkeys(states.flashed.notices if states.flashed is not None else ())
    for kind in dict.fromkeys(kind for _, kind in from_flash):
        yield "; ".join(message for message, own in from_flash if own is kind), kind

    # Only the phases whose values are returned, or that a measured ε was taken to be.
    used = [side for each in wanted for side in each.needs & _PHASES]
    if known.from_epsilon:
        used.insert(0, Needs.BULK)
    used = list(dict.fromkeys(used))
    if Needs.BULK in used:
        # A side that is the whole fluid needs no second look.
        used = [side for side in used if side is Needs.BULK or states.phases[side] is not states.bulk]
    kinds = [(states.phases[side].range_note() for side in used), (states.phases[side].solute_note() for side in used)]
    if states.flashed is not None:
        kinds.append(_equation_note(states, side) for side in used if not states.phases[side].is_void)
    # One note of each kind, from the first phase that has one.
    notes = [note for of_phases in kinds if (note := next(filter(None, of_phases), None))]
    if notes:
        yield "; ".join(notes), RangeWarning


def _equation_densities(states: SolvedStates, side: Needs, if_given: float) -> Array:
    """Return a phase's densities, with `if_given` for those that the equation of state did not give."""
    rho = states.phases[side].rho
    if not states.known.density_given:
        return rho
    # Only the phases of a split have densities other than the given one.
    split = np.isin(np.arange(rho.size), states.equilibrium.two_phase if side is not Needs.BULK else ())
    return np.where(split, rho, if_given * rho)


def beyond_equation(states: SolvedStates, side: Needs) -> Mask | None:
    """Return the states in which a phase has its T or ρ from beyond the equation of state's limits; None if none."""
    if states.phases[side].is_void:
        return None
    phase, rho = states.phases[side], _equation_densities(states, side, np.nan if states.known.has_T_and_rho else 0.0)
    return states.setup.eos.limits.outside(phase.x, phase.T, states.equilibrium.p, rho)


def _equation_note(states: SolvedStates, side: Needs) -> str | None:
    """At a given density it is p and the phase that are in doubt."""
    phase, rho = states.phases[side], _equation_densities(states, side, 0.0)
    return states.setup.eos.limits.caveat(phase.x, phase.T, states.equilibrium.p, rho, phase.outside)
