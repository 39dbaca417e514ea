"""The phases that the located states have: the whole fluid, its vapour and its liquids."""

from __future__ import annotations

from collections.abc import Callable, Collection
from functools import partial

import numpy as np

from .._base.arrays import Array, Index
from .._base.errors import Failures
from ..catalogue.records import WATERS
from ..eos.equilibrium import EDGE, Equilibrium
from .choices import Choices
from .inputs import Known
from .locate import Located, with_unit_of_T
from .phase import Phase
from .screening import BY_VOLUME, LIGHTEST, LIQUID
from .setup import Setup
from .solved_states import SIDES, Kinds, Needs, SolvedStates

_TWO_LIQUIDS = "the state has two liquid phases, as the equation of state predicts"
_TWO_LIQUIDS_UNDER_VAPOR = "the state has three phases, and so no one liquid; epsilon_vapor gives the vapour's value"
# Of two liquids, one with less water than this is not aqueous. Water with an alcohol or a glycol in it has more.
_WET = 0.1

# Gives one phase's ε − 1 in the same states by the reference equations of state; None if they lack the fluid.
ByReference = Callable[[Needs], Array | None]


def evaluate(setup: Setup, known: Known, located: Located, needs: Needs, by_reference: ByReference) -> SolvedStates:
    """Return the fluid as one phase, and its vapour and liquids if they are needed."""
    maker = _PhaseMaker(setup, known, located, by_reference)
    bulk = maker.given_bulk() if located.found is None or known.has_T_and_rho else maker.flashed_bulk(located.found)
    states = SolvedStates(setup, known, located.found, {Needs.BULK: bulk}, located.is_two_phase)
    for side in needs & SIDES if located.found else ():
        make = maker.side if side in Needs.VAPOR | Needs.LIQUID else maker.one_liquid
        states.phases[side] = make(bulk, states.equilibrium, side, states.kinds)
    return states


class _PhaseMaker:
    def __init__(self, setup: Setup, known: Known, located: Located, by_reference: ByReference) -> None:
        self._setup, self._known, self._located, self._by_reference = setup, known, located, by_reference

    def _phase(self, side: Needs, x: Array, T: Array, rho: Array, failures: Failures, slots: Index | None) -> Phase:
        """`slots` says for each split which of its phases this is."""
        setup, known, (found, split_phases, _) = self._setup, self._known, self._located
        is_calculated, errors = np.broadcast_to(not known.density_given, T.shape), None
        if found is not None and slots is not None and (index := found.splits.states).size:
            if known.density_given and side is not Needs.BULK:
                is_calculated = np.isin(np.arange(T.size), found.two_phase)
            if split_phases is not None:
                errors = np.zeros(T.size)
                errors[index] = split_phases.errors[slots, index]
                for slot, reasons in enumerate(split_phases.failures):
                    refused = index[(slots == slot) & split_phases.refused[slot, index] & ~np.isnan(rho[index])]
                    if refused.size:
                        is_refused = np.isin(np.arange(T.size), refused)
                        failures.extend(reasons.only(is_refused))
                        rho = np.where(is_refused, np.nan, rho)
        choices = Choices(setup, known, found)
        error = partial(
            choices.error, is_calculated=is_calculated, in_splits=errors, by_reference=partial(self._by_reference, side)
        )
        p = known.inputs.get("P") if found is None or known.has_T_and_rho else found.p
        return Phase(setup, x, T, rho, failures, p=p, error_of_choices=error)

    def given_bulk(self) -> Phase:
        setup, known, (found, _, is_two_phase) = self._setup, self._known, self._located
        T, given, failures = known.inputs["T"], known.inputs["Dmolar"], Failures(known.failures)
        rho = np.where(np.isnan(T), np.nan, given) if np.isnan(T.sum()) else given
        if setup.composition.is_by_volume:
            rho = failures.refuse(rho, setup.eos.is_liquid(known.x, T, rho), BY_VOLUME)
        if is_two_phase is not None:
            if found is not None and known.from_epsilon:
                failures.extend(found.failures.only(is_two_phase & np.isnan(found.rho)))
            rho = failures.refuse(
                rho,
                is_two_phase,
                lambda i: (
                    f"{given[i]:.6g} mol/m3 at {T[i]:.6g} K is two-phase, and a permittivity belongs to one phase. Ask "
                    "for epsilon_vapor or epsilon_liquid. If this is a measured density of one phase, impose that phase"
                ),
            )
        return self._phase(Needs.BULK, known.x, T, rho, failures, None)

    def flashed_bulk(self, found: Equilibrium) -> Phase:
        setup, known = self._setup, self._known
        rho, failures, splits = found.rho, Failures(found.failures), found.splits

        def reason(i: int) -> str:
            k, state = splits.position(i), f"the state at {found.T[i]:.6g} K and {found.p[i]:.6g} Pa"
            if splits.two_liquids[k]:
                return (
                    f"{state} is {'three' if splits.three_phases[k] else 'two'} liquids, and a permittivity belongs to "
                    f"one phase{_if_they_mix(setup)}{_each_liquid(setup)}"
                )
            if splits.three_phases[k]:
                return (
                    f"{state} has three phases, a vapour (fraction {splits.quality[k]:.6g}) and two liquids, and a "
                    f"permittivity belongs to one phase. Ask for epsilon_vapor{_or_impose(known.inputs)}"
                    f"{_each_liquid(setup)}"
                )
            return two_phases(found.T[i], found.p[i], splits.quality[k], known.inputs)

        # A trace of vapour is next to none of the moles, but over a cold liquid it may be much of the volume.
        if (trace := (splits.quality > 0) & (splits.quality <= EDGE) & ~np.isnan(rho[splits.states])).any():
            rho = rho.copy()
            rho[splits.states[trace]] = splits.rho_liquid[trace]
        if (index := found.two_phase).size:
            rho = rho.copy()
            rho[index] = np.nan
            failures.add(index, reason)
            failures = with_unit_of_T(setup, known, np.isnan(rho) & ~np.isnan(found.rho), failures)
        return self._phase(
            Needs.BULK, known.x, found.T, rho, failures, np.where(splits.quality > 0.5, LIGHTEST, LIQUID)
        )

    def side(self, bulk: Phase, found: Equilibrium, side: Needs, kinds: Kinds) -> Phase:
        """One phase of each state: the coexisting one, or the whole fluid if it is of that kind."""
        setup, x, splits, is_vapor = self._setup, bulk.x, found.splits, side is Needs.VAPOR
        absent = kinds.is_dense & ~kinds.is_hot if is_vapor else ~kinds.is_dense & ~np.isnan(found.rho)
        name = "vapor" if is_vapor else "liquid"
        rho, failures, index = found.rho, Failures(found.failures), splits.states
        if not index.size and rho is bulk.rho and not absent.any():
            return bulk
        rho = self._without_false_single_phases(found, failures)
        if index.size:
            rho = rho.copy()
            if len(setup.records) > 1:
                x = np.array(np.broadcast_to(x, (x.shape[0], rho.size)))
                x[:, index] = splits.x_vapor if is_vapor else splits.x_liquid
            rho[index], absent[index] = splits.rho_vapor if is_vapor else splits.rho_liquid, False
            several = splits.two_liquids | (splits.three_phases & (not is_vapor))
            failures.add(index[several & ~splits.two_liquids], _TWO_LIQUIDS_UNDER_VAPOR + _each_liquid(setup))
            failures.add(index[several], _TWO_LIQUIDS + _if_they_mix(setup) + _each_liquid(setup))
            failures.add(index[np.isnan(rho[index])], f"the equation of state could not find the {name}'s composition")
            rho[index[several]] = np.nan
        failures.add(absent, no_side(is_vapor))
        rho = _nowhere(found) if absent.all() else np.where(absent, np.nan, rho)
        return self._phase(side, x, found.T, rho, failures, np.full(index.size, LIGHTEST if is_vapor else LIQUID))

    def _without_false_single_phases(self, found: Equilibrium, failures: Failures) -> Array:
        """Return the densities, less those that a cubic takes for one phase and the reference equations for two."""
        if (is_two_phase := self._located.is_two_phase) is None:
            return found.rho
        is_false = is_two_phase & ~np.isin(np.arange(is_two_phase.size), found.splits.states)
        why = f"this density is two-phase, but the {self._setup.traits.name} backend takes it for one; use HEOS"
        return failures.refuse(found.rho, is_false & ~np.isnan(found.rho), why)

    def one_liquid(self, bulk: Phase, found: Equilibrium, side: Needs, kinds: Kinds) -> Phase:
        """Of two liquids the one with more water is aqueous, and the other organic. A lone one is if mostly water."""
        setup, x, splits, failures = self._setup, bulk.x, found.splits, Failures(found.failures)
        water = np.array([name in WATERS for name in setup.composition.names], dtype=float)
        wants_water, index, chosen = side is Needs.AQUEOUS, splits.states, None
        is_there = kinds.is_dense & ((water.any() and water @ x > 0.5) == wants_water)
        rho = _nowhere(found)
        if index.size or is_there.any():
            rho = np.where(is_there, self._without_false_single_phases(found, failures), np.nan)
        if index.size:
            densities = np.array(
                [np.where(splits.two_liquids, splits.rho_vapor, np.nan), splits.rho_liquid, splits.rho_third]
            )
            fractions = np.array([splits.x_vapor, splits.x_liquid, splits.x_third])
            wet = np.where(np.isnan(densities), np.nan, water @ fractions)
            liquids, wettest = (~np.isnan(wet)).sum(axis=0), np.fmax.reduce(wet)
            is_aqueous = (wet == wettest) & (wettest > np.where(liquids > 1, _WET, 0.5))
            candidates = ~np.isnan(wet) & (is_aqueous == wants_water)
            chosen, states = candidates.argmax(axis=0), np.arange(index.size)
            rho[index] = np.where(candidates.sum(axis=0) == 1, densities[chosen, states], np.nan)
            failures.add(index[candidates.sum(axis=0) > 1], "the state has two liquids that are not aqueous")
            if len(setup.records) > 1 and not np.isnan(rho[index]).all():
                x = np.array(np.broadcast_to(x, (x.shape[0], rho.size)))
                x[:, index] = np.where(candidates.any(axis=0), fractions[chosen, :, states].T, x[:, index])
        failures.add(np.isnan(rho), no_liquid(str(side.name).lower()))
        return self._phase(side, x, found.T, rho, failures, chosen)


def _or_impose(inputs: Collection[str]) -> str:
    """With Q or an energy given, the state has its phases whatever is imposed."""
    return ", or impose a phase" if {*inputs} == {"T", "P"} else ""


def _if_they_mix(setup: Setup) -> str:
    """Liquids that are known to split never have their solution's value."""
    if setup.known_splits:
        return ""
    return ". The split is only a prediction; if you know that they mix, impose the liquid phase to treat them as one"


def _each_liquid(setup: Setup) -> str:
    is_wet = not WATERS.isdisjoint(setup.composition.names)
    return ". epsilon_aqueous and epsilon_organic give each liquid's value" if is_wet else ""


def two_phases(T: float, p: float, Q: float, inputs: Collection[str]) -> str:
    return (
        f"the state at {T:.6g} K and {p:.6g} Pa is two-phase (vapour fraction {Q:.6g}), and a permittivity belongs to "
        f"one phase. Ask for epsilon_vapor or epsilon_liquid{_or_impose(inputs)}"
    )


def no_side(is_vapor: bool) -> str:
    name, other = ("vapor", "liquid") if is_vapor else ("liquid", "gas")
    return f"the state is all {other} and has no {name} phase; ask for epsilon"


def no_liquid(kind: str) -> str:
    return f"the state has no {kind} liquid"


def _nowhere(found: Equilibrium) -> Array:
    """Return the densities of a phase that no state has. They take no memory."""
    return np.broadcast_to(np.nan, found.rho.shape)
