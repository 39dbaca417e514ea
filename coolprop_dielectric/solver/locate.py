"""Where the states lie, by one flash, and the phases that are there."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from .._base.arrays import Array, Mask
from .._base.errors import Failures, cause_only
from ..catalogue.records import WATERS
from ..eos.backend import Request, Unsupported
from ..eos.equilibrium import EDGE, Equilibrium, gather
from .inputs import Known
from .phase import Phase
from .setup import Setup
from .solved_states import SIDES, Kinds, Needs, SolvedStates

_TWO_LIQUIDS = (
    "the state has two liquid phases, as the equation of state predicts; impose the liquid phase to treat them as one"
)
_TWO_LIQUIDS_UNDER_VAPOR = "the state has three phases, and so no one liquid; epsilon_vapor gives the vapour's value"
# Of two liquids, one with less water than this is not aqueous. Water with an alcohol or a glycol in it has more.
_WET = 0.1
# Above this, a frozen state is as likely to be meant in kelvin.
_HOTTEST_CELSIUS = 200.0


def locate(setup: Setup, known: Known, needs: Needs, outputs: Sequence[str]) -> Equilibrium | None:
    """Flash, unless T and ρ are known and are all that is needed."""
    inputs = known.inputs
    if known.has_T_and_rho:
        if not needs & (Needs.FLASH | SIDES):
            return None
        inputs = {key: inputs[key] for key in ("T", "Dmolar")}
    request = Request(inputs, known.phase, outputs, bool(needs & SIDES))
    try:
        found = setup.eos.flash(known.x, request, known.failures)
    except Unsupported as error:
        if not known.has_T_and_rho:
            raise
        # ε needs no equation of state here, so only what does is left out.
        failures = Failures(known.failures)
        failures.add(np.arange(request.size), error.cause)
        return gather(request, len(setup.records), [], failures)
    if (failed := np.isnan(found.rho)).any():
        found = replace(found, failures=_with_unit_of_T(setup, known, failed, found.failures))
    return _without_two_phases(found, known) if known.from_epsilon else found


def _with_unit_of_T(setup: Setup, known: Known, failed: Mask, failures: Failures) -> Failures:
    """A state that fails where the fluid would be frozen was most likely given in °C."""
    if (T := known.inputs.get("T")) is None:
        return failures
    lowest, hinted = np.array([record.range.T_min for record in setup.records]) @ known.x, Failures()
    index = np.flatnonzero(failed & (T > 0) & (T < np.minimum(lowest, _HOTTEST_CELSIUS)))
    # A pure fluid's advice was tried before it was offered, so it stays.
    kept: Callable[[str], str] = str if len(setup.records) == 1 else cause_only
    causes = cache(lambda: dict(zip(index.tolist(), map(kept, failures.reasons(index)), strict=True)))
    hinted.add(index, lambda i: f"{causes()[i].rstrip('.')}. T is in kelvin: {T[i]:g} °C is {T[i] + 273.15:g} K")
    hinted.extend(failures)
    return hinted


def _without_two_phases(found: Equilibrium, known: Known) -> Equilibrium:
    """A mixture of two phases has no permittivity of its own, so none can have been measured in it."""
    splits, index, failures = found.splits, found.two_phase, Failures(found.failures)

    def reason(i: int) -> str:
        k = splits.position(i)
        phases = "two liquids" if splits.two_liquids[k] else f"vapour fraction {splits.quality[k]:.6g}"
        return (
            f"this permittivity means {found.rho[i]:.6g} mol/m3, which is in the two-phase region (at equilibrium "
            f"{found.p[i]:.6g} Pa, {phases}); no stable phase has it. Near that region's edge, impose the phase for a "
            "metastable state"
        )

    def blanked(values: Array) -> Array:
        values = values.copy()
        values[index] = np.nan
        return values

    failures.add(index, reason)
    rho = blanked(found.rho)
    return replace(
        found,
        p=np.where(np.isnan(rho), np.nan, known.inputs["P"]) if "P" in known.inputs else blanked(found.p),
        rho=rho,
        failures=failures,
        splits=splits.take(~splits.is_inside),
        outputs={key: blanked(values) for key, values in found.outputs.items()},
    )


def evaluate(setup: Setup, known: Known, found: Equilibrium | None, needs: Needs) -> SolvedStates:
    """Return the fluid as one phase, and its vapour and liquid if they are needed."""
    if found is None or known.has_T_and_rho:
        T, rho = known.inputs["T"], known.inputs["Dmolar"]
        bulk = Phase(
            setup, known.x, T, np.where(np.isnan(T), np.nan, rho) if np.isnan(T.sum()) else rho, known.failures
        )
    else:
        bulk = _flashed_bulk(setup, known, found)
    states = SolvedStates(setup, known, found, {Needs.BULK: bulk})
    for side in needs & SIDES if found else ():
        make = _side if side in Needs.VAPOR | Needs.LIQUID else _one_liquid
        states.phases[side] = make(bulk, states.equilibrium, side, states.kinds)
    return states


def _flashed_bulk(setup: Setup, known: Known, found: Equilibrium) -> Phase:
    rho, failures, splits = found.rho, Failures(found.failures), found.splits

    def reason(i: int) -> str:
        k, state = splits.position(i), f"the state at {found.T[i]:.6g} K and {found.p[i]:.6g} Pa"
        if splits.two_liquids[k]:
            return (
                f"{state} is {'three' if splits.three_phases[k] else 'two'} liquids, and a permittivity belongs to one "
                "phase. The split is the equation of state's prediction; if you know that they mix, impose the liquid "
                f"phase to treat them as one{_each_liquid(setup)}"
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
        failures = _with_unit_of_T(setup, known, np.isnan(rho) & ~np.isnan(found.rho), failures)
    return Phase(setup, known.x, found.T, rho, failures, not known.density_given)


def _or_impose(inputs: Collection[str]) -> str:
    """With Q or an energy given, the state has its phases whatever is imposed."""
    return ", or impose a phase" if {*inputs} == {"T", "P"} else ""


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


def _side(bulk: Phase, found: Equilibrium, side: Needs, kinds: Kinds) -> Phase:
    """One phase of each state: the coexisting one, or the whole fluid if it is of that kind."""
    setup, x, splits, is_vapor = bulk.setup, bulk.x, found.splits, side is Needs.VAPOR
    absent = kinds.is_dense & ~kinds.is_hot if is_vapor else ~kinds.is_dense & ~np.isnan(found.rho)
    name = "vapor" if is_vapor else "liquid"
    rho, failures, index = found.rho, Failures(found.failures), splits.states
    if not index.size and rho is bulk.rho and not absent.any():
        return bulk
    if index.size:
        rho = rho.copy()
        if len(setup.records) > 1:
            x = np.array(np.broadcast_to(x, (x.shape[0], rho.size)))
            x[:, index] = splits.x_vapor if is_vapor else splits.x_liquid
        rho[index], absent[index] = splits.rho_vapor if is_vapor else splits.rho_liquid, False
        several = splits.two_liquids | (splits.three_phases & (not is_vapor))
        failures.add(index[several & ~splits.two_liquids], _TWO_LIQUIDS_UNDER_VAPOR + _each_liquid(setup))
        failures.add(index[several], _TWO_LIQUIDS + _each_liquid(setup))
        failures.add(index[np.isnan(rho[index])], f"the equation of state could not find the {name}'s composition")
        rho[index[several]] = np.nan
    failures.add(absent, no_side(is_vapor))
    rho = _nowhere(found) if absent.all() else np.where(absent, np.nan, rho)
    return Phase(setup, x, found.T, rho, failures, bulk.is_flashed)


def _nowhere(found: Equilibrium) -> Array:
    """Return the densities of a phase that no state has. They take no memory."""
    return np.broadcast_to(np.nan, found.rho.shape)


def _each_liquid(setup: Setup) -> str:
    is_wet = not WATERS.isdisjoint(setup.composition.names)
    return ". epsilon_aqueous and epsilon_organic give each liquid's value" if is_wet else ""


def _one_liquid(bulk: Phase, found: Equilibrium, side: Needs, kinds: Kinds) -> Phase:
    """Of two liquids the one with more water is aqueous, and the other organic. A lone one is if it is mostly water."""
    setup, x, splits, failures = bulk.setup, bulk.x, found.splits, Failures(found.failures)
    water = np.array([name in WATERS for name in setup.composition.names], dtype=float)
    wants_water, index = side is Needs.AQUEOUS, splits.states
    is_there = kinds.is_dense & ((water.any() and water @ x > 0.5) == wants_water)
    rho = np.where(is_there, found.rho, np.nan) if index.size or is_there.any() else _nowhere(found)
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
    return Phase(setup, x, found.T, rho, failures)
