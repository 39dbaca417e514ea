"""Take out of a flash's result the states, and the single phases, that the equation of state cannot vouch for.

They are solids, liquids that would split, and phases that a trace's stand-in spoils. A phase that is kept may get an
error of its own.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._base.arrays import Array, Index, Mask, columns
from .._base.failures import Failures, Reason
from .._base.messages import Advice, Fault
from ..catalogue.records import WARMEST_ICE, WATERS
from ..eos.equilibrium import EDGE, Equilibrium
from ..eos.miscibility import KnownSplit
from ..eos.traits import DEFAULT
from .inputs import Known
from .setup import Setup
from .traces import Portion, Traces, effect_of_fraction
from .validity import relative_uncertainty

# The slots of a split's phases. The first is the vapour, or the lighter of two liquids.
LIGHTEST, LIQUID, THIRD = range(3)

# The greatest share of a phase's ε − 1 by which a stand-in may move it.
_MOST_ERROR = 0.02
# The same where the stand-in may hide another phase.
_NEGLIGIBLE = 0.001
# The mole fraction of a polar trace's stand-in from which a liquid counts as made of it.
_MADE_OF_IT = 0.1
# The mole fraction up to which a fluid that may not dissolve is judged by its effect.
_TRACE = 0.01
# The share by which the vapour pressure of ice falls short of the liquid's, for each kelvin of frost.
_LESS_OVER_ICE = 0.01


class SplitPhases(NamedTuple):
    """What is known against the phases of the splits, with a row for each slot and a column for each state."""

    refused: Mask
    failures: tuple[Failures, ...]
    errors: Array  # relative standard uncertainties of ε − 1

    def screened(self, states: Index, slots: Index, rho: Array, failures: Failures) -> tuple[Array, Array]:
        """Return one phase's densities, less those that are refused, and its errors. Each split has it in a slot."""
        rho, errors = rho.copy(), np.zeros(rho.size)
        errors[states] = self.errors[slots, states]
        for slot, reasons in enumerate(self.failures):
            refused = states[(slots == slot) & self.refused[slot, states] & ~np.isnan(rho[states])]
            failures.adopt(refused, reasons)
            rho[refused] = np.nan
        return rho, errors


class _Screen:
    def __init__(self, setup: Setup, known: Known, flashed: Equilibrium) -> None:
        self._setup, self._known, self._flashed, self._splits = setup, known, flashed, flashed.splits
        splits, size = flashed.splits, flashed.rho.size
        self.failures, self.refused = Failures(), np.zeros(size, dtype=bool)
        # Zeros take no memory until they are written to.
        self.phases = SplitPhases(
            np.zeros((3, size), dtype=bool), (Failures(), Failures(), Failures()), np.zeros((3, size))
        )
        self._is_single = ~np.isnan(flashed.rho)
        self._is_single[splits.states] = False
        self._z = columns(known.x, splits.states)
        self._shares = splits.shares(self._z)

    def _refuse(self, states: Index, reason: Reason) -> None:
        self.failures.add(states, reason)
        self.refused[states] = True

    def _refuse_phase(self, slot: int, which: Index, reason: Reason) -> None:
        """`which` are positions among the splits. A phase that is the whole fluid takes its state with it."""
        states = self._splits.states[which]
        self.phases.refused[slot, states] = True
        self.phases.failures[slot].add(states, reason)
        self._refuse(states[self._shares[slot, which] > 1 - EDGE], reason)

    def _single(self, states: Index) -> Portion:
        flashed = self._flashed
        return Portion(columns(self._known.x, states), flashed.T[states], flashed.p[states], flashed.rho[states])

    def _in_slot(self, slot: int, which: Index) -> Portion:
        splits, states = self._splits, self._splits.states[which]
        x = (splits.x_vapor, splits.x_liquid, splits.x_third)[slot]
        rho = (splits.rho_vapor, splits.rho_liquid, splits.rho_third)[slot]
        return Portion(x[:, which], self._flashed.T[states], self._flashed.p[states], rho[which])

    def _slots(self, are_liquids: bool = False) -> Iterator[tuple[int, Index]]:
        """Yield each slot with the positions of the splits that have a phase, or a liquid, in it."""
        splits, every = self._splits, np.ones(self._splits.states.size, dtype=bool)
        filled = {LIGHTEST: splits.two_liquids if are_liquids else every, LIQUID: every, THIRD: splits.three_phases}
        for slot, has in filled.items():
            if has.any():
                yield slot, np.flatnonzero(has)

    def _single_liquids(self, among_states: Mask | bool = True) -> Index:
        states = np.flatnonzero(self._is_single & among_states)
        phase = self._single(states)
        return states[self._setup.eos.is_liquid(phase.x, phase.T, phase.rho)]

    def shares_by_volume(self) -> None:
        splits = self._splits
        self._refuse(self._single_liquids(), Reason(Fault.LIQUID_BY_VOLUME))
        self._refuse(splits.states[(splits.quality < 0.5) | splits.two_liquids], Reason(Fault.LIQUID_BY_VOLUME))

    def solid(self) -> None:
        from ..eos.freezing import is_solid_below_range

        flashed, (name,) = self._flashed, self._setup.composition.names
        if is_solid_below_range(name):
            solids = self._single_liquids(self._setup.eos.limits.is_too_cold(self._known.x, flashed.T, flashed.p))
            self._refuse(solids, Reason(Fault.SOLID, T=flashed.T, p=flashed.p, name=name))

    def ice(self) -> None:
        from ..eos.freezing import undercooling

        flashed, names, salts = self._flashed, self._setup.composition.names, self._setup.salts
        reason = Reason(Fault.ICE, T=flashed.T, p=flashed.p)
        if not self._known.has_T_and_rho:
            states = self._single_liquids(flashed.T < WARMEST_ICE)
            self._refuse(states[undercooling(names, salts, *self._single(states)[:3]) > 0], reason)
        if len(names) == 1:
            return
        for slot, which in self._slots(are_liquids=True):
            frost = undercooling(names, salts, *self._in_slot(slot, which)[:3])
            which, frost = which[frost > 0], frost[frost > 0]
            self._refuse_phase(slot, which, reason)
            self._add_error_of_frost(which, frost)

    def _add_error_of_frost(self, which: Index, frost: Array) -> None:
        """The other phases were solved beside liquid water. Beside ice they hold less of it."""
        names, kept = self._setup.composition.names, np.exp(-_LESS_OVER_ICE * frost)
        for slot in (LIGHTEST, LIQUID, THIRD):
            phase = self._in_slot(slot, which)
            for row in (row for row, name in enumerate(names) if name in WATERS):
                effect = effect_of_fraction(self._setup, phase, row, kept * phase.x[row])
                self.phases.errors[slot, self._splits.states[which]] += np.nan_to_num(effect)

    def known_splits(self) -> None:
        setup, flashed = self._setup, self._flashed
        for pair in setup.uncalculated_splits:
            first, second = (setup.composition.names[row] for row in pair[:2])
            fault = Fault.PRESUMED_SPLIT if pair.is_presumed else Fault.UNCALCULATED_SPLIT
            heos_can = DEFAULT.name in pair.backends and not setup.traits.is_incompressible
            advice = Advice.USE_HEOS.text() if heos_can else ""
            reason = Reason(fault, advice=advice, first=first, second=second, backend=setup.traits.name)
            is_fed = pair.exceeded(self._known.x, flashed.T)
            singles = self._single_liquids(is_fed & pair.matters_in(self._known.x))
            self._refuse(singles[~self._is_harmless(pair, singles, self._single(singles))], reason)
            # A reference equation that parts a nonpolar fluid cleanly from a polar one is right: little dissolves.
            is_plain = setup.traits.is_reference and not all(setup.rule.is_polar[row] for row in pair[:2])
            for slot, which in self._slots(are_liquids=True):
                liquid, states = self._in_slot(slot, which), self._splits.states[which]
                is_mixed, matters = pair.exceeded(liquid.x, liquid.T), pair.matters_in(liquid.x)
                is_suspect = matters & (is_mixed | (is_fed[states] & (not is_plain)))
                self._refuse_phase(slot, which[is_suspect & ~self._is_harmless(pair, states, liquid)], reason)
                # A vapour beside a liquid that does not exist is no better than that liquid.
                is_false = np.minimum(liquid.x[pair.first], liquid.x[pair.second]) > _MADE_OF_IT / 2
                self._refuse(states[is_mixed & is_false], reason)

    def _is_harmless(self, pair: KnownSplit, states: Index, liquid: Portion) -> Mask:
        """Return where one of the pair is a trace that moves ε by under half its uncertainty, dissolved or not."""
        setup, feed, is_harmless = self._setup, columns(self._known.x, states), np.zeros(states.size, dtype=bool)
        for row, soluble in zip(pair[:2], pair.soluble, strict=True):
            if (is_trace := np.maximum(feed[row], liquid.x[row]) <= _TRACE).any() and states.size:
                spread = relative_uncertainty(setup.rule, setup.records, liquid.x, liquid.T, liquid.rho)
                effects = (effect_of_fraction(setup, liquid, row, end) for end in (soluble, feed[row]))
                is_harmless |= is_trace & (np.maximum(*effects) < spread / 2)
        return is_harmless

    def stand_ins(self) -> None:
        flashed = self._flashed
        for group in self._setup.equation.groups_with_stand_ins(self._known.x, flashed.T, flashed.rho):
            traces, is_member = Traces(self._setup, group), np.zeros(flashed.rho.size, dtype=bool)
            is_member[group.states] = True
            if not self._known.has_T_and_rho:
                self._stand_ins_in_one_phase(traces, np.flatnonzero(is_member & self._is_single))
            self._stand_ins_in_splits(traces, is_member[self._splits.states])

    def _stand_ins_in_one_phase(self, traces: Traces, states: Index) -> None:
        whole = self._single(states)
        if not self._known.density_given:
            suspects = states[np.broadcast_to(traces.density_ceiling(whole.x) > _MOST_ERROR, states.shape)]
            error = traces.density_error(self._single(suspects))
            self._refuse(suspects[error > _MOST_ERROR], _spoils(traces, "the density"))
        if self._known.phase:
            return
        for row, may_condense in traces.may_condense(whole).items():
            suspects = states[may_condense]
            self._refuse(
                suspects[traces.effect_of_removal(self._single(suspects), [row]) > _NEGLIGIBLE],
                traces.reason(Fault.TRACE_MAY_CONDENSE, name=self._setup.composition.names[row]),
            )

    def _stand_ins_in_splits(self, traces: Traces, is_member: Mask) -> None:
        splits, waters = self._splits, [name in WATERS for name in self._setup.composition.names]
        has_water = (splits.x_liquid[waters].sum(axis=0) > 0.5) | (splits.x_third[waters].sum(axis=0) > 0.5)
        vapor_share, is_T_given = np.where(splits.two_liquids, 0.0, splits.quality), "T" in self._known.inputs
        for slot, which in self._slots():
            which = which[is_member[which]]
            phase, states, z = self._in_slot(slot, which), splits.states[which], columns(self._z, which)
            error = traces.error_in_split(phase, z, self._shares[slot, which], vapor_share[which], has_water[which])
            if self._known.has_Q and slot == LIGHTEST:
                error += traces.error_at_given_Q(phase, splits.x_liquid[:, which], is_T_given)
            self.phases.errors[slot, states] += error
            self._refuse_phase(slot, which[~(error <= _MOST_ERROR)], _spoils(traces, "this phase's epsilon - 1"))
            if slot == LIGHTEST:
                # A liquid at its bubble point and a given T is right whatever its first bubble holds.
                is_felt = ~splits.two_liquids[which] & ((vapor_share[which] > EDGE) | (not is_T_given))
                self._refuse(states[~(error <= _MOST_ERROR) & is_felt], _spoils(traces, "the split"))
            # The phases themselves are then false, unless there is too little of the trace for that to matter.
            is_false = phase.x[traces.polar].sum(axis=0) > _MADE_OF_IT
            feed = Portion(z, phase.T, phase.p, self._flashed.rho[states])
            matters = traces.effect_of_removal(feed, traces.polar) > _NEGLIGIBLE
            self._refuse(states[is_false & matters], _spoils(traces, "the split"))


def _spoils(traces: Traces, what: str) -> Reason:
    return traces.reason(Fault.SPOILT_BY_STAND_IN, what=what, percent=100 * _MOST_ERROR)


def screen(setup: Setup, known: Known, flashed: Equilibrium) -> tuple[Equilibrium, SplitPhases | None]:
    """Return the result without the states that are refused, and what is known against single phases, if anything."""
    is_free = not known.phase or known.has_Q
    is_pure = len(setup.records) == 1 and not setup.traits.is_incompressible
    may_be_solid = is_pure and not (known.phase or known.has_Q or known.has_T_and_rho)
    steps = {
        _Screen.shares_by_volume: setup.composition.is_by_volume,
        _Screen.known_splits: is_free and bool(setup.uncalculated_splits),
        _Screen.solid: may_be_solid
        and setup.eos.limits.outside(known.x, flashed.T, flashed.p, flashed.rho) is not None,
        _Screen.ice: is_free and setup.may_have_ice,
        _Screen.stand_ins: setup.eos.may_have_stand_ins,
    }
    if not any(steps.values()):
        return flashed, None
    work = _Screen(setup, known, flashed)
    for step, is_needed in steps.items():
        if is_needed:
            step(work)
    return flashed.without(np.flatnonzero(work.refused), work.failures, known.inputs), work.phases
