"""Flash an array of states one by one, on several threads where that pays."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from itertools import groupby

import numpy as np
from CoolProp import CoolProp as CP

from ..._base import threads
from ..._base.arrays import Array, Index, blocks
from ..._base.errors import Failures
from ..equilibrium import EDGE, Equilibrium, Splits
from ..requests import VOLUMETRIC, Keys, Names, Request, in_order
from . import pool, pure
from .keys import input_pair, phase_index, reader
from .loops import FAILURES
from .pool import Analysis
from .pure_flash import pure_flash
from .root_checks import GuardedState, Split, impose

AnalysisStates = tuple[Analysis, Index]

# States a task: enough to pay for handing it out, few enough to stop soon after an interrupt.
_TASK = 64
# The lowest T, over the triple point's, at which a supercooled liquid is offered.
_SUPERCOOLED = 0.85


class Worksheet:
    """An `Equilibrium` while it is being filled in."""

    def __init__(self, request: Request) -> None:
        def empty() -> Array:
            return np.full(request.size, np.nan)

        self.T, self.p = (request.inputs[key] if key in request.inputs else empty() for key in ("T", "P"))
        self.rho = empty()
        self.failures = Failures()
        self.splits: dict[int, tuple[Names, Split]] = {}
        self.readers = {key: reader(key) for key in request.outputs}
        self.outputs = {key: empty() for key in request.outputs}
        self.output_errors: dict[str, str] = {}

    def freeze(self, names: Names, gas_constant: Array) -> Equilibrium:
        """Return the result, with the phases' mole fractions in the components `names`."""
        states = sorted(self.splits)
        numbers, x = np.empty((3, len(states))), np.zeros((2, len(names), len(states)))
        two_liquids = np.empty(len(states), dtype=bool)
        for k, (present, split) in enumerate(map(self.splits.__getitem__, states)):
            numbers[:, k], two_liquids[k] = (split.quality, split.rho_liquid, split.rho_vapor), split.two_liquids
            x[:, [names.index(name) for name in present], k] = split.x_liquid, split.x_vapor
        splits = Splits.of(np.array(states, dtype=np.intp), numbers[0], numbers[1], x[0], numbers[2], x[1], two_liquids)
        return Equilibrium(
            self.T, self.p, self.rho, gas_constant, self.failures, splits, self.outputs, self.output_errors
        )


def flash_groups(result: Worksheet, request: Request, groups: Sequence[AnalysisStates]) -> None:
    """Fill in each group's elements of `result`."""
    # A pure fluid's flash is over before another thread could take the interpreter's lock.
    slow = sum(index.size for analysis, index in groups if analysis.is_mixture)
    count = min(threads.available(), slow // 2) if slow >= 4 else 1
    # Making a state costs as much as several flashes, so a task with a fresh one must be longer.
    step = max(1, min(_TASK, slow // (count * (1 if _needs_fresh_state(request) else 4))))
    if count > 1:
        groups = [(analysis, index[block]) for analysis, index in groups for block in blocks(index.size, step)]
    threads.each(lambda task: _flash(result, request, *task), groups, 2 if count > 1 else len(groups) + 1)


def _needs_fresh_state(request: Request) -> bool:
    return bool(request.outputs) or not VOLUMETRIC.issuperset(request.inputs)


def _flash(result: Worksheet, request: Request, analysis: Analysis, index: Index) -> None:
    keys, phase = in_order(request.inputs), phase_index(request.phase)
    a, b = (request.inputs[key] for key in keys)
    saturated = any(key.startswith("Q") for key in keys)
    messages: dict[int, str] = {}
    with pool.borrow(analysis.engine, analysis.names, _needs_fresh_state(request)) as state:
        guarded = GuardedState(state, analysis, phase)
        if request.is_density_from_pressure and not analysis.is_mixture and request.phase == request.branch:
            T, p = result.T[index].tolist(), result.p[index].tolist()
            result.rho[index] = pure.densities(analysis.engine, analysis.names[0], request.phase, T, p)
            index = index[np.isnan(result.rho[index])]
        solve_one = _solver(guarded, analysis, keys, phase)
        for i, u, v in zip(index.tolist(), a[index].tolist(), b[index].tolist(), strict=True):
            try:
                solve_one(u, v)
                _record(result, request, analysis, guarded, i, saturated)
            except FAILURES as error:
                messages[i] = str(error)
                # A flash that throws can leave the phase that it was trying imposed.
                impose(state, phase)
    result.failures.add(
        np.array(list(messages), dtype=np.intp),
        lambda i: request.no_state(
            analysis.engine.traits, i, _explain(messages[i], analysis, request.take(slice(i, i + 1)))
        ),
    )


def _solver(
    guarded: GuardedState, analysis: Analysis, keys: Keys, phase: CP.phases | None
) -> Callable[[float, float], None]:
    """Return the function that leaves the state at a checked solution for the two inputs, or raises."""
    if not analysis.is_mixture:
        return partial(pure_flash(analysis.engine, analysis.names[0], keys, phase).solve, guarded.state)
    pair, is_swapped = input_pair(*keys)
    solve = guarded.solver(pair, saturated=any(key.startswith("Q") for key in keys))
    return (lambda a, b: solve(b, a)) if is_swapped else solve


def _explain(error: str, analysis: Analysis, request: Request) -> str:
    """Add a remedy to CoolProp's message for one state."""
    message, given = " ".join(error.split()), {key: values.item() for key, values in request.inputs.items()}
    remedy = ""
    if "Saturation pressure" in message or "Two-phase inputs" in message:
        remedy = ". The state is saturated: give the vapour fraction Q in place of T or P"
        remedy += "" if not analysis.engine.traits.can_impose_phase else ", or impose a phase"
    elif request.phase:
        remedy = ". Impose only a phase that is known to exist"
    elif analysis.is_mixture and any(key.startswith("Q") for key in given):
        remedy = ". Its saturation solver can fail where a point exists; give T and P on either side of it"
    elif given.keys() == {"T", "P"} and analysis.engine.traits.can_impose_phase:
        energies = {name: _gibbs_energy(name, analysis, given["T"], given["P"]) for name in ("gas", "liquid")}
        if (least := min(energies.values())) < math.inf:
            name = "gas" if energies["gas"] == least else "liquid"
            remedy = f". For the {name}, impose it ('T|{name}', or phase='{name}')"
    return message + remedy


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
    result: Worksheet, request: Request, analysis: Analysis, guarded: GuardedState, i: int, saturated: bool
) -> None:
    state = guarded.state
    T, p, rho, quality = state.T(), state.p(), state.rhomolar(), state.Q()
    if not (0 < rho < math.inf and 0 < T < math.inf and math.isfinite(p)):
        raise ValueError(f"it returned a density of {rho:g} mol/m3 at {T:g} K and {p:g} Pa")
    values = [_read(result, key, state) for key in result.readers]
    if 0 <= quality <= 1:
        wanted = request.with_phases or analysis.is_mixture or 0 < quality <= EDGE
        split = guarded.split(quality, own_labels=saturated) if wanted else Split(quality, math.nan, [1], math.nan, [1])
        result.splits[i] = analysis.names, split
    result.rho[i] = rho
    if "T" not in request.inputs:
        result.T[i] = T
    if "P" not in request.inputs:
        result.p[i] = p
    for output, value in zip(result.outputs.values(), values, strict=True):
        output[i] = value


def _read(result: Worksheet, key: str, state: CP.AbstractState) -> float:
    try:
        return result.readers[key](state)
    except FAILURES as error:
        result.output_errors.setdefault(key, str(error))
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
