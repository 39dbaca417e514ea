"""The order of work, from two inputs to the quantities asked for."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from functools import cache, reduce
from operator import or_
from typing import NamedTuple

import numpy as np

from .._base.arrays import Array, Shape
from .._base.errors import PendingWarning, warn
from ..eos.requests import VOLUMETRIC
from .inputs import Given, Known, check, invert
from .locate import locate
from .setup import Setup
from .sides import evaluate
from .solved_states import Column, Needs, Quantity, SolvedStates
from .warnings import pending_warnings


class Solved(NamedTuple):
    """One column for each quantity, and the warnings that go with them."""

    columns: tuple[Column, ...]
    shape: Shape
    warnings: tuple[PendingWarning, ...]

    def warn(self) -> None:
        for message, category in self.warnings:
            warn(message, category)


def solve(setup: Setup, given: Given, wanted: Sequence[Quantity]) -> Solved:
    needs = reduce(or_, (quantity.needs for quantity in wanted))
    outputs = tuple(dict.fromkeys(key for quantity in wanted for key in quantity.outputs))
    # NaN marks the states that failed.
    with np.errstate(all="ignore"):
        known = check(setup, given)
        known = invert(setup, known)
        return report(_states(setup, known, needs, outputs), wanted)


def _states(setup: Setup, known: Known, needs: Needs, outputs: Sequence[str] = ()) -> SolvedStates:
    located = locate(setup, known, needs, outputs)

    @cache
    def states_of(other: Setup) -> SolvedStates | None:
        same = known
        if located.flashed is not None and other.traits is not setup.traits and not VOLUMETRIC.issuperset(known.inputs):
            # Each backend has its own zero of energy.
            same = known._replace(inputs={"T": located.flashed.T, "P": located.flashed.p})
        with suppress(ValueError), np.errstate(all="ignore"):
            return _states(other, same, needs)
        return None

    def by_other(side: Needs, other: Setup) -> Array | None:
        states = states_of(other)
        return None if states is None else states.phases[side].chi

    return evaluate(setup, known, located, needs, by_other)


def report(states: SolvedStates, wanted: Sequence[Quantity]) -> Solved:
    columns = tuple(quantity.read(states) for quantity in wanted)
    return Solved(columns, states.known.shape, tuple(pending_warnings(states, wanted)))
