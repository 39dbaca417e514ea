"""The order of work, from two inputs to the quantities asked for."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from operator import or_
from typing import NamedTuple

import numpy as np

from .._base import threads
from .._base.arrays import BLOCK, Shape
from .._base.errors import Notice, warn
from .inputs import Given, check, invert
from .locate import evaluate, locate
from .notices import notices
from .setup import Setup
from .solved_states import Column, Quantity, SolvedStates


class Solved(NamedTuple):
    """One column for each quantity, and the warnings that go with them."""

    columns: tuple[Column, ...]
    shape: Shape
    notices: tuple[Notice, ...]

    def warn(self) -> None:
        for message, category in self.notices:
            warn(message, category)


def solve(setup: Setup, given: Given, wanted: Sequence[Quantity]) -> Solved:
    needs = reduce(or_, (quantity.needs for quantity in wanted))
    outputs = tuple(dict.fromkeys(key for quantity in wanted for key in quantity.outputs))
    # NaN marks the states that failed.
    with np.errstate(all="ignore"):
        known = check(setup, given)
        known = invert(setup, known)
        flashed = locate(setup, known, needs, outputs)
        return report(evaluate(setup, known, flashed, needs), wanted)


def report(states: SolvedStates, wanted: Sequence[Quantity]) -> Solved:
    for quantity in wanted if len(wanted) > 1 else ():
        quantity.prepare(states)
    # The rest mostly fills new memory, which threads share well.
    read = threads.each if states.bulk.T.size > BLOCK else map
    columns = tuple(read(lambda quantity: quantity.read(states), wanted))
    return Solved(columns, states.known.shape, tuple(notices(states, wanted)))
