"""Where the states lie, by one flash that is screened, and whether a given density is that of one phase."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._base.arrays import Mask
from .._base.failures import Failures, Reason
from .._base.messages import Advice, Fault, Sentence
from ..eos.equilibrium import Equilibrium, gather
from ..eos.requests import Request, Unsupported
from ..eos.traits import DEFAULT
from . import given_density
from .inputs import Known
from .screening import SplitPhases, screen
from .setup import Setup
from .solved_states import SIDES, Needs

# Above this, a frozen state is as likely to be meant in kelvin.
_HOTTEST_CELSIUS = 200.0


class Located(NamedTuple):
    found: Equilibrium | None = None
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
    found, split_phases = _flash(setup, known, outputs, bool(needs & SIDES))
    if known.has_T_and_rho:
        is_two_phase = _two_phase_densities(setup, known, found) if not known.phase else None
        if is_two_phase is not None:
            found = _as_judged(setup, known, found, is_two_phase)
        return Located(_without_two_phases(found, known) if known.from_epsilon else found, split_phases, is_two_phase)
    if known.density_given and "P" in known.inputs and setup.eos.pure_name:
        found = given_density.as_one_phase(found, ~given_density.is_two_phase(setup, known.x, found))
    return Located(found, split_phases)


def _flash(
    setup: Setup, known: Known, outputs: Sequence[str], with_phases: bool
) -> tuple[Equilibrium, SplitPhases | None]:
    inputs = {key: known.inputs[key] for key in ("T", "Dmolar")} if known.has_T_and_rho else known.inputs
    request = Request(inputs, known.phase, outputs, with_phases or known.density_given or known.from_epsilon)
    try:
        found = setup.eos.flash(known.x, request, known.failures)
    except Unsupported as error:
        if not known.has_T_and_rho:
            raise
        # ε needs no equation of state here, so only what does is left out.
        failures = Failures(known.failures)
        lacking = error.sentence
        failures.add(np.arange(request.size), lambda _: lacking)
        return gather(request, len(setup.records), [], failures), None
    found, split_phases = screen(setup, known._replace(inputs=inputs), found)
    if setup.eos.backend.is_blind(setup.eos.names, inputs.keys(), known.phase) and not known.has_T_and_rho:
        found = _without_unseen_splits(setup, known, found)
    if (failed := np.isnan(found.rho)).any():
        found = replace(found, failures=with_unit_of_T(setup, known, failed, found.failures))
    return found, split_phases


def _without_unseen_splits(setup: Setup, known: Known, found: Equilibrium) -> Equilibrium:
    """For a backend that does not look for a second phase."""
    try:
        states = setup.on_reference_equations.eos.flash(known.x, Request({"T": found.T, "P": found.p})).two_phase
    except Unsupported:
        return found
    failures = Failures()
    failures.add(states, Reason(Fault.UNSEEN_SPLIT, backend=setup.traits.name))
    return found.without(states, failures, known.inputs)


def _two_phase_densities(setup: Setup, known: Known, found: Equilibrium | None) -> Mask:
    """Return the states whose T and density are two-phase. Where no equation can tell, none is."""
    judge, T, rho = setup.judge_of_densities, known.inputs["T"], known.inputs["Dmolar"]
    if judge.eos.pure_name:
        return judge.eos.is_inside_dome(T, rho, given_density.NEAR_SATURATED)
    if found is None or judge is not setup:
        found, _ = _flash(judge, known, (), with_phases=True)
    margin = given_density.NEAR_A_CUBICS if judge.traits.is_cubic else given_density.NEAR_SATURATED
    return given_density.is_two_phase(judge, known.x, found, margin)


def _as_judged(setup: Setup, known: Known, found: Equilibrium, is_two_phase: Mask) -> Equilibrium:
    """Return `found` with the densities near saturation as one phase, and without those that the backend misjudges."""
    failures, misjudged = Failures(), np.empty(0, np.intp)
    if setup.traits is not DEFAULT:
        is_own_split = given_density.is_two_phase(setup, known.x, found)
        misjudged = np.flatnonzero(is_own_split & ~is_two_phase)
        failures.add(misjudged, Reason(Fault.TOO_ROUGH_FOR_DENSITY, backend=setup.traits.name))
    return given_density.as_one_phase(found.without(misjudged, failures, ("T",)), ~is_two_phase)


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


def _without_two_phases(found: Equilibrium, known: Known) -> Equilibrium:
    """A mixture of two phases has no permittivity of its own, so none can have been measured in it."""
    splits, failures = found.splits, Failures()

    def phases(i: int) -> str:
        k = splits.position(i)
        return "two liquids" if splits.two_liquids[k] else f"vapour fraction {splits.quality[k]:.6g}"

    failures.add(found.two_phase, Reason(Fault.TWO_PHASE_PERMITTIVITY, rho=found.rho, p=found.p, phases=phases))
    kept = found.without(found.two_phase, failures, ("T",))
    return replace(kept, p=np.where(np.isnan(kept.rho), np.nan, known.inputs["P"])) if "P" in known.inputs else kept
