"""The one table of quantities, for `PropsSI`, `Fluid`, the sensors and the budgets. A new output is one entry."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np

from .._base.failures import Failures, Reason
from .._base.messages import Fault
from ..eos.phase_kinds import PHASE_NAMES, PhaseCode
from ..models.polarization import GAS_CONSTANT
from .phase import Phase
from .solved_states import SIDES, Column, Needs, Quantity, SolvedStates
from .warnings import beyond_equation

_SUFFIXES = {Needs.BULK: "", Needs.VAPOR: "_vapor", Needs.LIQUID: "_liquid"}
_SUFFIXES |= {Needs.AQUEOUS: "_aqueous", Needs.ORGANIC: "_organic"}

Reader = Callable[[SolvedStates], Column]

TABLE: dict[str, Quantity] = {}


def _entry(name: str, needs: Needs, dtype: Any = float) -> Callable[[Reader], Quantity]:
    def enter(read: Reader) -> Quantity:
        TABLE[name] = Quantity(name, needs, read, dtype=dtype)
        return TABLE[name]

    return enter


def _for_each_phase(name: str, sides: Needs = Needs.BULK | SIDES) -> None:
    """Enter a `Phase`'s attribute for the whole fluid, and with _vapor and so on."""
    for side in sides:

        def column(states: SolvedStates, side: Needs = side) -> Column:
            phase = states.phases[side]
            return Column(getattr(phase, name), phase.chi_failures)

        TABLE[name + _SUFFIXES[side]] = Quantity(name + _SUFFIXES[side], side | Needs.ONE_PHASE, column)


_for_each_phase("epsilon")
_for_each_phase("uncertainty")
_for_each_phase("rho", SIDES)
_for_each_phase("rho_mass", SIDES)
EPSILON = TABLE["epsilon"]


@_entry("molar_polarizability", Needs.BULK | Needs.ONE_PHASE)
def MOLAR_POLARIZABILITY(states: SolvedStates) -> Column:
    return Column(*states.bulk.molar_polarizability())


@_entry("rho", Needs.ONE_PHASE)
def RHO(states: SolvedStates) -> Column:
    if not states.known.has_T_and_rho:
        return Column(states.equilibrium.rho, states.equilibrium.failures)
    rho = states.bulk.rho
    if states.is_two_phase is not None and states.is_two_phase.any() and not states.known.from_epsilon:
        rho = np.where(states.is_two_phase, states.known.inputs["Dmolar"], rho)
    return Column(rho, states.bulk.failures)


@_entry("rho_mass", Needs.ONE_PHASE)
def RHO_MASS(states: SolvedStates) -> Column:
    rho, failures = RHO.read(states)
    try:
        return Column(rho * states.setup.eos.molar_mass(states.known.x), failures)
    except ValueError as error:
        failures = Failures(failures)
        return Column(failures.refuse(rho, ~np.isnan(rho), str(error)), failures)


@_entry("T", Needs.ONE_PHASE)
def T(states: SolvedStates) -> Column:
    return Column(states.bulk.T, RHO.read(states).failures)


@_entry("p", Needs.FLASH | Needs.ONE_PHASE)
def P(states: SolvedStates) -> Column:
    return Column(states.equilibrium.p, states.equilibrium.failures)


@_entry("Z", Needs.FLASH | Needs.ONE_PHASE)
def Z(states: SolvedStates) -> Column:
    return Column(states.equilibrium.Z, states.equilibrium.failures)


@_entry("equilibrium_rho", Needs.FLASH)
def EQUILIBRIUM_RHO(states: SolvedStates) -> Column:
    """NaN where the equation of state has no such state, even if the density was given."""
    return Column(states.equilibrium.rho, states.equilibrium.failures)


@_entry("measured_rho", Needs.BULK)
def MEASURED_RHO(states: SolvedStates) -> Column:
    """From ε and the model alone, so CoolProp is not asked about the two-phase region."""
    return Column(states.bulk.rho, states.bulk.failures)


@_entry("measured_Z", Needs.BULK)
def MEASURED_Z(states: SolvedStates) -> Column:
    bulk = states.bulk
    failures = Failures(bulk.failures)
    rho = failures.refuse(bulk.rho, bulk.rho == 0, Fault.VACUUM_HAS_NO_Z)
    return Column(states.known.inputs["P"] / (rho * GAS_CONSTANT * bulk.T), failures)


@_entry("epsilon_as_one_phase", Needs.FLASH)
def EPSILON_AS_ONE_PHASE(states: SolvedStates) -> Column:
    """For searches: with its bulk density a two-phase state has a value that joins those on either side."""
    flashed = states.equilibrium
    phase = Phase(states.setup, states.known.x, flashed.T, flashed.rho, flashed.failures, p=flashed.p)
    return Column(phase.epsilon, phase.chi_failures)


@_entry("is_saturated", Needs.FLASH, bool)
def IS_SATURATED(states: SolvedStates) -> Column:
    """Whether there are two phases, if only a first bubble or drop."""
    flashed = states.equilibrium
    return Column(np.isin(np.arange(flashed.rho.size), flashed.splits.states), flashed.failures)


@_entry("bulk", Needs.BULK, object)
def BULK(states: SolvedStates) -> Column:
    """The fluid as one `Phase`, for callers inside the package that need several of its properties."""
    return Column(states.bulk, states.bulk.failures)


@_entry("phase", Needs.FLASH, np.dtype("U13"))
def PHASE(states: SolvedStates) -> Column:
    return Column(np.array(PHASE_NAMES)[states.phase_codes], states.equilibrium.failures)


@_entry("vapor_fraction", Needs.FLASH)
def VAPOR_FRACTION(states: SolvedStates) -> Column:
    flashed = states.equilibrium
    codes = states.phase_codes
    fraction = np.select([codes == PhaseCode.GAS, codes == PhaseCode.LIQUID], [1.0, 0.0], np.nan)
    fraction[flashed.splits.states] = flashed.splits.quality
    fraction[flashed.two_liquids] = np.nan
    failures = Failures(flashed.failures)
    failures.add(flashed.two_liquids, Fault.NO_FRACTION_OF_LIQUIDS)
    failures.add(np.isnan(fraction), Fault.NO_FRACTION_IF_SUPERCRITICAL)
    return Column(fraction, failures)


@_entry("in_range", Needs.BULK | SIDES, bool)
def IN_RANGE(states: SolvedStates) -> Column:
    in_range = ~np.isnan(states.bulk.chi)
    in_range[states.equilibrium.two_phase] = True
    for side, phase in states.phases.items():
        for outside in (phase.outside, beyond_equation(states, side)):
            if outside is not None:
                in_range &= ~outside
    return Column(in_range, states.bulk.failures)


@_entry("status", Needs.FLASH, object)
def STATUS(states: SolvedStates) -> Column:
    flashed, bulk = states.equilibrium, states.bulk
    no_epsilon = np.isnan(bulk.chi)
    status = bulk.chi_failures.statuses(no_epsilon)
    no_state = np.flatnonzero(np.isnan(flashed.rho) & ~no_epsilon)
    status[no_state] = flashed.failures.reasons(no_state)
    return Column(status, bulk.chi_failures)


def mole_fraction(name: str, side: Needs, row: int) -> Quantity:
    """Return one component's mole fraction in the vapour or the liquid."""

    def read(states: SolvedStates) -> Column:
        phase = states.phases[side]
        return Column(phase.mole_fraction(row), phase.failures)

    return Quantity(name, side, read)


@lru_cache(maxsize=256)
def coolprop_output(key: str) -> Quantity:
    """Return any other of CoolProp's outputs."""

    def read(states: SolvedStates) -> Column:
        flashed = states.equilibrium
        values, failures = flashed.outputs[key], Failures(flashed.failures)
        if key in ("Q", "Qmass"):
            values = failures.refuse(
                values, np.isin(np.arange(values.size), flashed.two_liquids), Fault.NO_FRACTION_OF_LIQUIDS
            )
        failures.add(
            np.isnan(values), Reason(Fault.NO_SUCH_OUTPUT, key=key, detail=flashed.output_errors.get(key, "no value"))
        )
        return Column(values, failures)

    return Quantity(key, Needs.FLASH | Needs.ONE_PHASE, read, (key,))


def only_with(quantity: Quantity, condition: Quantity) -> Quantity:
    """Return `quantity`, failed wherever `condition` fails."""

    def read(states: SolvedStates) -> Column:
        (values, failures), (other, reasons) = quantity.read(states), condition.read(states)
        failed = np.isnan(other)
        both = Failures()
        both.adopt(failed, reasons)
        both.extend(failures)
        return Column(np.where(failed, np.nan, values), both)

    return quantity._replace(needs=quantity.needs | condition.needs, read=read)
