"""Flash an array of states one by one, on several threads where that pays."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from itertools import groupby
from typing import Any

import numpy as np
from CoolProp import CoolProp as CP

from ..._base import threads
from ..._base.arrays import Array, Index, blocks
from ..._base.failures import RefusedError
from ..._base.messages import Advice, Fault, Sentence
from ..equilibrium import EDGE, Splits, Worksheet
from ..requests import VOLUMETRIC, Keys, Names, Request, in_order
from . import pool, pure
from .keys import FAILURES, Reader, input_pair, phase_index, reader
from .pool import Analysis
from .pure_flash import pure_flash
from .root_checks import GuardedState, TwoPhases, impose

AnalysisStates = tuple[Analysis, Index]

# The most states in one task: enough to pay for handing it out, few enough to stop soon after an interrupt.
_TASK = 64
# The lowest T, over the triple point's, at which a supercooled liquid is offered.
_SUPERCOOLED = 0.85


def flash_groups(sheet: Worksheet, request: Request, names: Names, groups: Sequence[AnalysisStates]) -> None:
    """Fill in each group's states of the sheet, whose components are `names`."""
    # A pure fluid's flash is over before another thread could take the interpreter's lock.
    mixed_states = sum(index.size for analysis, index in groups if analysis.is_mixture)
    thread_count = min(threads.available(), mixed_states // 2)
    if thread_count < 2:
        for analysis, index in groups:
            _flash(sheet, request, names, analysis, index)
        return
    # Making a state costs as much as several flashes, so a task with a fresh one must be longer.
    task_count = thread_count if _needs_fresh_state(request) else 4 * thread_count
    step = max(1, min(_TASK, mixed_states // task_count))
    tasks = [(analysis, index[block]) for analysis, index in groups for block in blocks(index.size, step)]
    threads.each(lambda task: _flash(sheet, request, names, *task), tasks, fewest=2)


def _needs_fresh_state(request: Request) -> bool:
    return bool(request.outputs) or not VOLUMETRIC.issuperset(request.inputs)


def _flash(sheet: Worksheet, request: Request, names: Names, analysis: Analysis, index: Index) -> None:
    keys, phase = in_order(request.inputs), phase_index(request.phase)
    a, b = (request.inputs[key] for key in keys)
    readers = {key: reader(key) for key in request.outputs}
    splits: dict[int, TwoPhases] = {}
    # The fault of each state that fails, and its numbers.
    errors: dict[int, tuple[Fault, dict[str, Any]]] = {}
    with pool.borrow(analysis.engine, analysis.names, _needs_fresh_state(request)) as state:
        guarded = GuardedState(state, analysis, phase)
        if request.is_density_from_pressure and not analysis.is_mixture and request.phase == request.branch:
            T, p = sheet.T[index].tolist(), sheet.p[index].tolist()
            sheet.rho[index] = pure.densities(analysis.engine, analysis.names[0], request.phase, T, p)
            index = index[np.isnan(sheet.rho[index])]
        solve_one = _solver(guarded, analysis, keys, phase)
        for i, u, v in zip(index.tolist(), a[index].tolist(), b[index].tolist(), strict=True):
            try:
                solve_one(u, v)
                if split := _record(sheet, request, readers, analysis, guarded, i):
                    splits[i] = split
            except FAILURES as error:
                if isinstance(error, RefusedError):
                    errors[i] = error.fault, error.numbers
                else:
                    errors[i] = Fault.NOT_SOLVED, {"detail": " ".join(str(error).split())}
                # A flash that throws can leave the phase that it was trying imposed.
                impose(state, phase)
    if splits:
        sheet.add_splits(_as_arrays(splits, names, analysis.names), sheet.rho[list(splits)])
    sheet.failures.add(np.array(list(errors), dtype=np.intp), lambda i: _explain(request, analysis, i, *errors[i]))


def _as_arrays(splits: dict[int, TwoPhases], names: Names, present: Names) -> Splits:
    """Return the states' phases with a mole fraction for each of `names`, of which they have those `present`."""
    quality, rho_liquid, x_liquid, rho_vapor, x_vapor, two_liquids = map(np.array, zip(*splits.values(), strict=True))
    x = np.zeros((2, len(names), len(splits)))
    x[:, [names.index(name) for name in present]] = x_liquid.T, x_vapor.T
    return Splits.of(np.array(list(splits), dtype=np.intp), quality, rho_liquid, x[0], rho_vapor, x[1], two_liquids)


def _solver(
    guarded: GuardedState, analysis: Analysis, keys: Keys, phase: CP.phases | None
) -> Callable[[float, float], None]:
    """Return the function that leaves the state at a checked solution for the two inputs, or raises."""
    if not analysis.is_mixture:
        return partial(pure_flash(analysis.engine, analysis.names[0], keys, phase).solve, guarded.state)
    pair, is_swapped = input_pair(*keys)
    solve = guarded.solver(pair, saturated=any(key.startswith("Q") for key in keys))
    return (lambda a, b: solve(b, a)) if is_swapped else solve


def _explain(request: Request, analysis: Analysis, i: int, fault: Fault, numbers: dict[str, Any]) -> Sentence:
    """Return the sentence for one state that failed, with a remedy if there is one."""
    sentence = request.no_state(analysis.engine.traits, fault, **numbers).sentence(i)
    can_impose, keys = analysis.engine.traits.can_impose_phase, request.inputs.keys()
    # CoolProp has no codes, so its words are all that tells a saturated state from its other failures.
    if any(words in numbers.get("detail", "") for words in ("Saturation pressure", "Two-phase inputs")):
        return sentence.with_choice((Advice.GIVE_Q_OR_IMPOSE if can_impose else Advice.GIVE_Q).text())
    if request.phase:
        return sentence.with_choice(Advice.IMPOSE_ONLY_WHAT_EXISTS.text())
    if analysis.is_mixture and keys & {"Q", "Qmass"}:
        return sentence.with_choice(Advice.GIVE_T_AND_P.text())
    if keys == {"T", "P"} and can_impose:
        T, p = request.inputs["T"].item(i), request.inputs["P"].item(i)
        energy, phase = min((_gibbs_energy(phase, analysis, T, p), phase) for phase in ("gas", "liquid"))
        if energy < math.inf:
            return sentence.with_choice(Advice.IMPOSE.text(phase=phase))
    return sentence


def _gibbs_energy(phase: str, analysis: Analysis, temperature: float, pressure: float) -> float:
    """Try an imposed phase before it is offered as the remedy. It is infinite where the phase does not exist."""
    try:
        with pool.borrow(analysis.engine, analysis.names) as state:
            imposed = phase_index(phase)
            _solver(GuardedState(state, analysis, imposed), analysis, ("T", "P"), imposed)(temperature, pressure)
            exists = 0 < state.rhomolar() < math.inf and (phase == "gas" or temperature > _SUPERCOOLED * state.Tmin())
            return state.gibbsmolar() if exists and math.isfinite(state.gibbsmolar()) else math.inf
    except FAILURES:
        return math.inf


def _record(
    sheet: Worksheet, request: Request, readers: dict[str, Reader], analysis: Analysis, guarded: GuardedState, i: int
) -> TwoPhases | None:
    """Write the solved state into the sheet, and return its phases if it is saturated or has two."""
    state, split = guarded.state, None
    T, p, rho, quality = state.T(), state.p(), state.rhomolar(), state.Q()
    if not (0 < rho < math.inf and 0 < T < math.inf and math.isfinite(p)):
        raise RefusedError(Fault.NOT_A_NUMBER, rho=rho, T=T, p=p)
    values = {key: _read(sheet, key, read, state) for key, read in readers.items()}
    if 0 <= quality <= 1:
        if request.with_phases or analysis.is_mixture or 0 < quality <= EDGE:
            split = guarded.split(quality, keep_labels=bool(request.inputs.keys() & {"Q", "Qmass"}))
        else:
            split = TwoPhases(quality, math.nan, [1.0], math.nan, [1.0])
    sheet.rho[i] = rho
    if "T" not in request.inputs:
        sheet.T[i] = T
    if "P" not in request.inputs:
        sheet.p[i] = p
    for key, value in values.items():
        sheet.outputs[key][i] = value
    return split


def _read(sheet: Worksheet, key: str, read: Reader, state: CP.AbstractState) -> float:
    try:
        return read(state)
    except FAILURES as error:
        sheet.output_errors.setdefault(key, str(error))
        return math.nan


def evaluate(
    groups: Sequence[AnalysisStates],
    read: Callable[[CP.AbstractState], list[float]],
    rows: int,
    fresh: bool,
    T: Array,
    rho: Array,
) -> Array:
    """Return the `rows` that are `read`, for homogeneous states at (T, ρ) with no flash. NaN marks a failure."""
    values = np.full((rows, T.size), np.nan)
    for (engine, names), alike in groupby(groups, lambda group: group[0][:2]):
        with pool.borrow(engine, names, fresh) as state:
            for analysis, index in alike:
                guarded = GuardedState(state, analysis, None)
                for i in index.tolist():
                    with suppress(*FAILURES):
                        guarded.homogeneous(rho[i], T[i])
                        values[:, i] = read(state)
    return values
