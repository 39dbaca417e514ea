"""The warnings that go with a result: at most one of each kind."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from .._base.arrays import Array, Mask, blank_like
from .._base.errors import EstimateWarning, PendingWarning, RangeWarning
from .._base.messages import WarningText
from .solved_states import SIDES, Needs, Quantity, SolvedStates

_PHASES = Needs.BULK | SIDES


def pending_warnings(states: SolvedStates, wanted: Sequence[Quantity]) -> Iterator[PendingWarning]:
    if states.setup.estimated:
        yield WarningText.ESTIMATED_MODEL.text(names=", ".join(states.setup.estimated)), EstimateWarning
    if states.flashed is not None:
        by_kind: dict[type[Warning], list[str]] = {}
        for message, kind in dict.fromkeys(states.flashed.warnings):
            by_kind.setdefault(kind, []).append(message)
        for kind, messages in by_kind.items():
            yield "; ".join(messages), kind

    # Each of these comes from the first phase that has one.
    sides = _sides_in_use(states, wanted)
    beyond_model = (states.phases[side].range_warning() for side in sides)
    overstated = (states.phases[side].solute_warning() for side in sides)
    beyond_eos = (_equation_warning(states, side) for side in sides)
    firsts = [next(filter(None, of_phases), None) for of_phases in (beyond_model, overstated, beyond_eos)]
    if any(firsts):
        yield "; ".join(filter(None, firsts)), RangeWarning


def _sides_in_use(states: SolvedStates, wanted: Sequence[Quantity]) -> list[Needs]:
    """Return the phases whose values are returned, or that a measured ε was taken to be."""
    sides = [Needs.BULK] if states.known.from_epsilon else []
    sides += [side for quantity in wanted for side in quantity.needs & _PHASES]
    if Needs.BULK in sides:
        # A side that is the whole fluid needs no second look.
        sides = [side for side in sides if side is Needs.BULK or states.phases[side] is not states.bulk]
    return list(dict.fromkeys(sides))


def _equation_densities(states: SolvedStates, side: Needs, if_given: float) -> Array:
    """Return a phase's densities, with `if_given` for those that the equation of state did not give."""
    rho = states.phases[side].rho
    if not states.known.density_given:
        return rho
    # Only the phases of a split have densities other than the given one.
    densities = blank_like(if_given, rho)
    if side is not Needs.BULK:
        densities[states.equilibrium.two_phase] = rho[states.equilibrium.two_phase]
    return densities


def beyond_equation(states: SolvedStates, side: Needs) -> Mask | None:
    """Return the states in which a phase has its T or ρ from beyond the equation of state's limits; None if none."""
    if states.phases[side].is_void:
        return None
    phase, rho = states.phases[side], _equation_densities(states, side, np.nan if states.known.has_T_and_rho else 0.0)
    return states.setup.eos.limits.outside(phase.x, phase.T, states.equilibrium.p, rho)


def _equation_warning(states: SolvedStates, side: Needs) -> str | None:
    """At a given density it is p and the phase that are extrapolated."""
    if states.flashed is None or states.phases[side].is_void:
        return None
    phase, rho = states.phases[side], _equation_densities(states, side, 0.0)
    return states.setup.eos.limits.warning(phase.x, phase.T, states.equilibrium.p, rho, phase.outside)
