"""Where the states lie, by one flash that is screened, and whether a given density is that of one phase."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._base.arrays import Array, Mask, columns
from .._base.failures import Failures, Reason
from .._base.messages import Advice, Fault, Sentence
from ..eos.equilibrium import Equilibrium, Splits, gather
from ..eos.requests import Request, Unsupported
from ..eos.traits import DEFAULT
from .inputs import Known
from .screening import SplitPhases, screen
from .setup import Setup
from .solved_states import SIDES, Needs

# The relative distance from a saturated phase's density within which a given one is that phase's, measured or rounded.
NEAR_SATURATED = 0.01
# The same where only a cubic equation can judge, whose saturated densities are off by up to a third.
NEAR_A_CUBICS = 0.35


# The highest T that is suspected of being in °C. Above it, a frozen state is as likely to be meant in kelvin.
_HOTTEST_CELSIUS = 200.0


class Located(NamedTuple):
    flashed: Equilibrium | None = None
    split_phases: SplitPhases | None = None
    # The states whose given T and density are in the two-phase region, if that was looked at.
    is_two_phase: Mask | None = None


def locate(setup: Setup, known: Known, needs: Needs, outputs: Sequence[str]) -> Located:
    """Flash, unless T and ρ are known and are all that is needed."""
    is_judged = Needs.ONE_PHASE in needs and not known.phase
    if known.has_T_and_rho and not needs & (Needs.FLASH | SIDES):
        # A mixture's density from a measured ε owes nothing to an equation of state, and is not held to one.
        is_judged = is_judged and (not known.from_epsilon or len(setup.records) == 1)
        return Located(is_two_phase=_two_phase_densities(setup, known, None) if is_judged else None)
    flashed, split_phases = _flash(setup, known, outputs, bool(needs & SIDES))
    if known.has_T_and_rho:
        is_two_phase = None
        if not known.phase:
            is_two_phase = _two_phase_densities(setup, known, flashed)
            flashed = _as_judged(setup, known, flashed, is_two_phase)
        if known.from_epsilon:
            flashed = _without_two_phases(flashed, known)
        return Located(flashed, split_phases, is_two_phase)
    if known.density_given and "P" in known.inputs and setup.eos.pure_name:
        flashed = _as_one_phase(flashed, ~_is_far_from_each_phase(setup, known.x, flashed))
    return Located(flashed, split_phases)


def _flash(
    setup: Setup, known: Known, outputs: Sequence[str], with_phases: bool
) -> tuple[Equilibrium, SplitPhases | None]:
    inputs = {key: known.inputs[key] for key in ("T", "Dmolar")} if known.has_T_and_rho else known.inputs
    request = Request(inputs, known.phase, outputs, with_phases or known.density_given or known.from_epsilon)
    try:
        flashed = setup.eos.flash(known.x, request, known.failures)
    except Unsupported as error:
        if not known.has_T_and_rho:
            raise
        # ε needs no equation of state here, so only what does is left out.
        failures = Failures(known.failures)
        lacking = error.sentence
        failures.add(np.arange(request.size), lambda _: lacking)
        return gather(request, len(setup.records), [], failures), None
    flashed, split_phases = screen(setup, known._replace(inputs=inputs), flashed)
    if setup.eos.is_blind(inputs.keys(), known.phase) and not known.has_T_and_rho:
        flashed = _without_unseen_splits(setup, known, flashed)
    if (failed := np.isnan(flashed.rho)).any():
        flashed = replace(flashed, failures=with_unit_of_T(setup, known, failed, flashed.failures))
    return flashed, split_phases


def _without_unseen_splits(setup: Setup, known: Known, flashed: Equilibrium) -> Equilibrium:
    """For a backend that does not look for a second phase."""
    try:
        states = setup.on_reference_equations.eos.flash(known.x, Request({"T": flashed.T, "P": flashed.p})).two_phase
    except Unsupported:
        return flashed
    failures = Failures()
    failures.add(states, Reason(Fault.UNSEEN_SPLIT, backend=setup.traits.name))
    return flashed.without(states, failures, known.inputs)


def _two_phase_densities(setup: Setup, known: Known, flashed: Equilibrium | None) -> Mask:
    """Return the states whose T and density are two-phase. Where no equation can tell, none is."""
    judge, T, rho = setup.judge_of_densities, known.inputs["T"], known.inputs["Dmolar"]
    if judge.eos.pure_name:
        return judge.eos.is_inside_dome(T, rho, NEAR_SATURATED)
    if flashed is None or judge is not setup:
        flashed, _ = _flash(judge, known, (), with_phases=True)
    margin = NEAR_A_CUBICS if judge.traits.is_cubic else NEAR_SATURATED
    return _is_far_from_each_phase(judge, known.x, flashed, margin)


def _as_judged(setup: Setup, known: Known, flashed: Equilibrium, is_two_phase: Mask) -> Equilibrium:
    """Return `flashed` with densities near saturation as one phase, and without those that the backend misjudges."""
    failures, misjudged = Failures(), np.empty(0, np.intp)
    if setup.traits is not DEFAULT:
        is_own_split = _is_far_from_each_phase(setup, known.x, flashed)
        misjudged = np.flatnonzero(is_own_split & ~is_two_phase)
        failures.add(misjudged, Reason(Fault.TOO_ROUGH_FOR_DENSITY, backend=setup.traits.name))
    return _as_one_phase(flashed.without(misjudged, failures, ("T",)), ~is_two_phase)


def with_unit_of_T(setup: Setup, known: Known, failed: Mask, failures: Failures) -> Failures:
    """A state that fails where the fluid would be frozen was most likely given in °C."""
    if (T := known.inputs.get("T")) is None:
        return failures
    lowest, hinted = np.array([record.range.T_min for record in setup.records]) @ known.x, Failures()
    index = np.flatnonzero(failed & (T > 0) & (T < np.minimum(lowest, _HOTTEST_CELSIUS)))

    def with_hint(i: int, sentence: Sentence) -> Sentence:
        # A pure fluid's advice was tried before it was offered, so it stays.
        kept = sentence if len(setup.records) == 1 else sentence.without_choice()
        return kept.with_advice(Advice.KELVIN.text(celsius=T[i], kelvin=T[i] + 273.15))

    hinted.adopt(index, failures, with_hint)
    hinted.extend(failures)
    return hinted


def _without_two_phases(flashed: Equilibrium, known: Known) -> Equilibrium:
    """A mixture of two phases has no permittivity of its own, so none can have been measured in it."""
    splits, failures = flashed.splits, Failures()

    def phases(i: int) -> str:
        k = splits.position(i)
        return "two liquids" if splits.two_liquids[k] else f"vapour fraction {splits.quality[k]:.6g}"

    failures.add(flashed.two_phase, Reason(Fault.TWO_PHASE_PERMITTIVITY, rho=flashed.rho, p=flashed.p, phases=phases))
    kept = flashed.without(flashed.two_phase, failures, ("T",))
    return replace(kept, p=np.where(np.isnan(kept.rho), np.nan, known.inputs["P"])) if "P" in known.inputs else kept


def _is_far_from_each_phase(setup: Setup, x: Array, flashed: Equilibrium, margin: float = NEAR_SATURATED) -> Mask:
    """Return the split states whose density, or whose polarization at that density, is far from both phases'."""
    splits = flashed.splits.take(flashed.splits.is_inside)
    T, rho, z = flashed.T[splits.states], flashed.rho[splits.states], columns(x, splits.states)
    is_mostly_vapor = _is_mostly_vapor(splits, rho)
    main_x = np.where(is_mostly_vapor, splits.x_vapor, splits.x_liquid)
    main_rho = np.where(is_mostly_vapor, splits.rho_vapor, splits.rho_liquid)
    is_near = np.abs(rho / main_rho - 1) <= margin
    # A wet gas has nearly its vapour's moles in a litre, but far more water.
    whole, main = (setup.rule.gas_limit(each, T) for each in (z, main_x))
    is_far = np.zeros(flashed.rho.size, dtype=bool)
    is_far[splits.states] = ~(is_near & (np.abs(whole / main - 1) <= margin))
    return is_far


def _is_mostly_vapor(splits: Splits, rho: Array) -> Mask:
    """By volume, which tells the phase whose density is the nearer."""
    is_vapor: Mask = splits.quality * rho / splits.rho_vapor > 0.5
    return is_vapor


def _as_one_phase(flashed: Equilibrium, is_one_phase: Mask) -> Equilibrium:
    """Return `flashed`, with these states at the edge of their splits: all vapour or liquid, at the given density."""
    splits = flashed.splits
    if not (moved := splits.is_inside & is_one_phase[splits.states]).any():
        return flashed
    rho = flashed.rho[splits.states]
    is_vapor = moved & _is_mostly_vapor(splits, rho)
    edge = splits._replace(
        quality=np.where(moved, is_vapor, splits.quality),
        rho_vapor=np.where(is_vapor, rho, splits.rho_vapor),
        rho_liquid=np.where(moved & ~is_vapor, rho, splits.rho_liquid),
    )
    # Two liquids and three phases have no edge of this kind.
    has_edge = ~(moved & (splits.two_liquids | splits.three_phases))
    return replace(flashed, splits=edge.take(has_edge))
