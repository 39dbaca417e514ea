"""The phases that the located states have: the whole fluid, its vapour and its liquids."""

from __future__ import annotations

from collections.abc import Callable, Collection
from functools import partial

import numpy as np

from .._base.arrays import Array, Index, average
from .._base.failures import Failures, Reason
from .._base.messages import Advice, Fault, Sentence
from ..eos.equilibrium import EDGE, Equilibrium
from ..eos.phase_kinds import PhaseCode, PhaseCodes, counts_as_liquid, counts_as_vapor
from .backend_choice import is_aqueous, is_solute
from .choices import Choices
from .inputs import Known
from .locate import Located, with_unit_of_T
from .phase import Phase
from .screening import LIGHTEST, LIQUID
from .setup import Setup
from .solved_states import SIDES, Needs, Place, SolvedStates

# The mole fraction of water, alcohols and glycols under which neither of two liquids is aqueous.
_WET = 0.1

# Gives one phase's ε − 1 in the same states by another set-up; None if that lacks the fluid.
ByOther = Callable[[Needs, Setup], Array | None]


def evaluate(setup: Setup, known: Known, located: Located, needs: Needs, by_other: ByOther) -> SolvedStates:
    """Return the fluid as one phase, and its vapour and liquids if they are needed."""
    maker = _PhaseMaker(setup, known, located, by_other)
    bulk = maker.given_bulk() if located.flashed is None or known.has_T_and_rho else maker.flashed_bulk(located.flashed)
    states = SolvedStates(setup, known, located.flashed, {Needs.BULK: bulk}, located.is_two_phase)
    if located.flashed is None:
        return states
    for side in needs & SIDES:
        make = maker.side if side in Needs.VAPOR | Needs.LIQUID else maker.one_liquid
        states.phases[side], states.places[side] = make(bulk, states.equilibrium, side, states.single_phases)
    return states


class _PhaseMaker:
    def __init__(self, setup: Setup, known: Known, located: Located, by_other: ByOther) -> None:
        self._setup, self._known, self._located, self._by_other = setup, known, located, by_other

    def _phase(self, side: Needs, x: Array, T: Array, rho: Array, failures: Failures, slots: Index | None) -> Phase:
        """`slots` says for each split which of its phases this is."""
        setup, known, (flashed, split_phases, _) = self._setup, self._known, self._located
        is_calculated, errors = np.broadcast_to(not known.density_given, T.shape), None
        if flashed is not None and slots is not None and flashed.splits.states.size:
            if known.density_given and side is not Needs.BULK:
                is_calculated = np.isin(np.arange(T.size), flashed.two_phase)
            if split_phases is not None:
                rho, errors = split_phases.screened(flashed.splits.states, slots, rho, failures)
        choices = Choices(setup, known, flashed)
        error = partial(
            choices.error, is_calculated=is_calculated, in_splits=errors, by_other=partial(self._by_other, side)
        )
        p = known.inputs.get("P") if flashed is None or known.has_T_and_rho else flashed.p
        return Phase(setup, x, T, rho, failures, p=p, error_of_choices=error)

    def given_bulk(self) -> Phase:
        setup, known, (flashed, _, is_two_phase) = self._setup, self._known, self._located
        T, given, failures = known.inputs["T"], known.inputs["Dmolar"], Failures(known.failures)
        rho = np.where(np.isnan(T), np.nan, given) if np.isnan(T.sum()) else given
        if setup.composition.is_by_volume:
            rho = failures.refuse(rho, setup.eos.is_liquid(known.x, T, rho), Fault.LIQUID_BY_VOLUME)
        if is_two_phase is not None:
            if flashed is not None and known.from_epsilon:
                failures.adopt(is_two_phase & np.isnan(flashed.rho), flashed.failures)
            rho = failures.refuse(rho, is_two_phase, Reason(Fault.TWO_PHASE_DENSITY, rho=given, T=T))
        return self._phase(Needs.BULK, known.x, T, rho, failures, None)

    def flashed_bulk(self, flashed: Equilibrium) -> Phase:
        setup, known = self._setup, self._known
        rho, failures, splits = flashed.rho, Failures(flashed.failures), flashed.splits
        # No phase can be imposed on a stream with a glycol or a salt.
        inputs = () if any(map(is_solute, setup.records)) else known.inputs

        def reason(i: int) -> Sentence:
            k, state = splits.position(i), {"T": flashed.T[i], "p": flashed.p[i]}
            if splits.two_liquids[k]:
                count, choices = "three" if splits.three_phases[k] else "two", _if_they_mix(setup) + _each_liquid(setup)
                return Reason(Fault.SEVERAL_LIQUIDS, choices=choices, count=count, **state).sentence()
            if splits.three_phases[k]:
                ask = Advice.ASK_FOR_VAPOR_OR_IMPOSE if _can_impose(inputs) else Advice.ASK_FOR_VAPOR
                choices = [ask, *_each_liquid(setup)]
                return Reason(Fault.THREE_PHASES, choices=choices, Q=splits.quality[k], **state).sentence()
            return two_phases(flashed.T[i], flashed.p[i], splits.quality[k], inputs)

        # A trace of vapour is next to none of the moles, but over a cold liquid it may be much of the volume.
        if (trace := (splits.quality > 0) & (splits.quality <= EDGE) & ~np.isnan(rho[splits.states])).any():
            rho = rho.copy()
            rho[splits.states[trace]] = splits.rho_liquid[trace]
        if (index := flashed.two_phase).size:
            rho = rho.copy()
            rho[index] = np.nan
            failures.add(index, reason)
            failures = with_unit_of_T(setup, known, np.isnan(rho) & ~np.isnan(flashed.rho), failures)
        return self._phase(
            Needs.BULK, known.x, flashed.T, rho, failures, np.where(splits.quality > 0.5, LIGHTEST, LIQUID)
        )

    def side(self, bulk: Phase, flashed: Equilibrium, side: Needs, codes: PhaseCodes) -> tuple[Phase, Place]:
        """One phase of each state: the coexisting one, or the whole fluid if it is of that kind."""
        setup, x, splits, is_vapor = self._setup, bulk.x, flashed.splits, side is Needs.VAPOR
        absent = ~counts_as_vapor(codes) if is_vapor else ~counts_as_liquid(codes) & ~np.isnan(flashed.rho)
        name = "vapor" if is_vapor else "liquid"
        rho, failures, index = flashed.rho, Failures(flashed.failures), splits.states
        place = Place(~absent, np.full(index.size, LIGHTEST if is_vapor else LIQUID))
        place.is_present[index] = ~splits.two_liquids
        if not index.size and rho is bulk.rho and not absent.any():
            return bulk, place
        rho = self._without_false_single_phases(flashed, failures)
        if index.size:
            rho = rho.copy()
            if len(setup.records) > 1:
                x = np.array(np.broadcast_to(x, (x.shape[0], rho.size)))
                x[:, index] = splits.x_vapor if is_vapor else splits.x_liquid
            rho[index] = splits.rho_vapor if is_vapor else splits.rho_liquid
            absent[index] = False
            # Two liquids have neither a vapour nor one liquid. Under a vapour they only lack the latter.
            several = splits.two_liquids if is_vapor else splits.two_liquids | splits.three_phases
            failures.add(
                index[several & ~splits.two_liquids], Reason(Fault.TWO_LIQUIDS_UNDER_VAPOR, choices=_each_liquid(setup))
            )
            failures.add(index[several], Reason(Fault.TWO_LIQUIDS, choices=_if_they_mix(setup) + _each_liquid(setup)))
            failures.add(index[np.isnan(rho[index])], Reason(Fault.NO_PHASE_COMPOSITION, side=name))
            rho[index[several]] = np.nan
        failures.add(absent, Fault.NO_VAPOR if is_vapor else Fault.NO_LIQUID)
        rho = _nowhere(flashed) if absent.all() else np.where(absent, np.nan, rho)
        return self._phase(side, x, flashed.T, rho, failures, place.slots), place

    def _without_false_single_phases(self, flashed: Equilibrium, failures: Failures) -> Array:
        """Return the densities, less those that a cubic takes for one phase and the reference equations for two."""
        if (is_two_phase := self._located.is_two_phase) is None:
            return flashed.rho
        is_false = is_two_phase & ~np.isin(np.arange(is_two_phase.size), flashed.splits.states)
        why = Reason(Fault.FALSE_SINGLE_PHASE, backend=self._setup.traits.name)
        return failures.refuse(flashed.rho, is_false & ~np.isnan(flashed.rho), why)

    def one_liquid(self, bulk: Phase, flashed: Equilibrium, side: Needs, codes: PhaseCodes) -> tuple[Phase, Place]:
        """Of two liquids the one with more water, alcohol and glycol is aqueous, and a lone one if it is most of it."""
        setup, x, splits, failures = self._setup, bulk.x, flashed.splits, Failures(flashed.failures)
        water = np.array([is_aqueous(record) for record in setup.records], dtype=float)
        wants_water, index, chosen = side is Needs.AQUEOUS, splits.states, np.empty(0, np.intp)
        is_there = counts_as_liquid(codes) & ((average(water, x) > 0.5) == wants_water)
        rho, is_present = _nowhere(flashed), is_there & (codes == PhaseCode.LIQUID) & ~np.isnan(flashed.rho)
        if index.size or is_there.any():
            rho = np.where(is_there, self._without_false_single_phases(flashed, failures), np.nan)
        if index.size:
            # One row a slot, with NaN where it holds no liquid.
            densities = np.array(
                [np.where(splits.two_liquids, splits.rho_vapor, np.nan), splits.rho_liquid, splits.rho_third]
            )
            fractions = np.array([splits.x_vapor, splits.x_liquid, splits.x_third])
            wet = np.where(np.isnan(densities), np.nan, water @ fractions)
            liquids, wettest = (~np.isnan(wet)).sum(axis=0), np.fmax.reduce(wet)
            is_wettest = (wet == wettest) & (wettest > np.where(liquids > 1, _WET, 0.5))
            candidates = ~np.isnan(wet) & (is_wettest == wants_water)
            chosen, states = candidates.argmax(axis=0), np.arange(index.size)
            is_present[index] = candidates.sum(axis=0) == 1
            rho[index] = np.where(candidates.sum(axis=0) == 1, densities[chosen, states], np.nan)
            failures.add(index[candidates.sum(axis=0) > 1], Fault.TWO_ORGANIC_LIQUIDS)
            if len(setup.records) > 1 and not np.isnan(rho[index]).all():
                x = np.array(np.broadcast_to(x, (x.shape[0], rho.size)))
                x[:, index] = np.where(candidates.any(axis=0), fractions[chosen, :, states].T, x[:, index])
        failures.add(np.isnan(rho), Reason(Fault.NO_SUCH_LIQUID, kind="aqueous" if wants_water else "organic"))
        return self._phase(side, x, flashed.T, rho, failures, chosen), Place(is_present, chosen)


def _can_impose(inputs: Collection[str]) -> bool:
    """With Q or an energy given, the state has its phases whatever is imposed."""
    return {*inputs} == {"T", "P"}


def _if_they_mix(setup: Setup) -> list[Advice]:
    """Liquids that are known to split never have their solution's value."""
    return [] if setup.known_splits else [Advice.IMPOSE_IF_THEY_MIX]


def _each_liquid(setup: Setup) -> list[Advice]:
    return [Advice.ASK_FOR_EACH_LIQUID] if any(map(is_aqueous, setup.records)) else []


def two_phases(T: float, p: float, Q: float, inputs: Collection[str]) -> Sentence:
    ask = Advice.ASK_FOR_A_SIDE_OR_IMPOSE if _can_impose(inputs) else Advice.ASK_FOR_A_SIDE
    return Fault.TWO_PHASES.sentence(T=T, p=p, Q=Q).with_choice(ask.text())


def _nowhere(flashed: Equilibrium) -> Array:
    """Return the densities of a phase that no state has. They take no memory."""
    return np.broadcast_to(np.nan, flashed.rho.shape)
