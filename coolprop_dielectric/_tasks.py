"""The calculations behind `Fluid`'s methods, on plain arrays. For lazy inputs, Dask runs one on each chunk."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

from . import state as states
from ._base.arrays import Array
from ._migrations import refuse_task
from .solver import pickling
from .solver.inputs import Given
from .solver.lazy_analyses import Recipe
from .solver.quantities import EPSILON, MEASURED_RHO, MEASURED_Z
from .solver.setup import Setup
from .solver.solve import Solved, solve
from .solver.solved_states import Column
from .state import State

# By the name that a labelled result takes.
_RESULTS = {"epsilon": EPSILON, "rho": MEASURED_RHO, "Z": MEASURED_Z}


@dataclass
class Task:
    """Takes the values of the inputs `keys`, and returns the result's columns in their shape.

    After the inputs come the amounts that a `Recipe` takes, or else any numbers of the set-up's analyses.
    """

    fluid: Setup | Recipe
    result: str | None  # one of `_RESULTS`, or None for a whole `State`
    keys: tuple[str, ...]
    phase: str | None
    layout: tuple[str, ...] | None  # of the program that made a lazy task

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"fluid": pickling.store(self.fluid) if isinstance(self.fluid, Setup) else self.fluid}

    def __setstate__(self, saved: dict[str, Any]) -> None:
        vars(self).update(saved)
        if isinstance(saved["fluid"], dict):
            self.fluid = pickling.restore(saved["fluid"])

    def __call__(self, *values: Any) -> tuple[Any, ...]:
        if self.layout is not None and self.layout != layout():
            refuse_task()
        inputs, further = dict(zip(self.keys, values, strict=False)), values[len(self.keys) :]
        if isinstance(self.fluid, Recipe):
            setup, rows = self.fluid.setup(further), None
            setup.warn_of_composition()
        else:
            setup, rows = self.fluid, further[0] if further else None
        solved = _solve(setup, self.result, Given(inputs, self.phase, rows))
        if not solved.shape:
            return tuple(column.values.item() for column in solved.columns)
        arrays = [column.values for column in solved.columns]
        if self.result is None:
            arrays = states.with_own_memory(arrays, values, is_eager=self.layout is None)
        return tuple(array.reshape(solved.shape) for array in arrays)


@cache
def layout() -> tuple[str, ...]:
    """What a task graph takes for granted, since it reads a task's results by position: the version, and the fields."""
    from importlib.metadata import version

    return version("coolprop-dielectric"), *(quantity.name for quantity in states.quantities(()))


def single_state(setup: Setup, given: Given) -> State:
    columns = _solve(setup, None, given).columns
    values = (column.values.item() for column in columns)
    return states.assemble(setup.composition.names, values, map(_reason, columns))


def read_rows(recipe: Recipe, read: Callable[[Setup], Array], *amounts: Any) -> tuple[Any, ...]:
    """Return the rows that `read` gives for the analyses with these amounts."""
    setup = recipe.setup(amounts)
    return tuple(row.reshape(setup.composition.shape) for row in read(setup))


def _solve(setup: Setup, result: str | None, given: Given) -> Solved:
    """Raise if a single state fails, or else give the warnings."""
    wanted = [_RESULTS[result]] if result else states.quantities(setup.composition.names)
    solved = solve(setup, given, wanted)
    if not solved.shape and result and (reason := _reason(solved.columns[0])):
        raise ValueError(reason)
    if not solved.shape and not result:
        table = {quantity.name: column for quantity, column in zip(wanted, solved.columns, strict=True)}
        has_failed = _reason(table["rho"]) or ("epsilon" in given.inputs and _reason(table["p"]))
        if has_failed and (status := table["status"].values[0]) != "ok":
            raise ValueError(status)
    solved.warn()
    return solved


def _reason(column: Column) -> str | None:
    """Return why a single state's value is missing."""
    value = column.values.item()
    return column.failures.first() if isinstance(value, float) and math.isnan(value) else None
