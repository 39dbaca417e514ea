"""A plant's table as states and compositions: the input of `batch`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from .._base.arrays import Array, Index, Mask
from .check.analyses import AnalysisCheck
from .check.pressures import gauge_questions
from .files.numbers import is_blank
from .questions import Question
from .read.analyses import read_analyses
from .read.chunk import Chunk, Reading, constant, distinct, quantity, state_quantity
from .read.conditions import read_phases, read_water
from .reader import Reader
from .schema import TableColumn
from .words import headings


class States(NamedTuple):
    """One chunk. A row that cannot be used has a T of NaN, and its reason in the chunk's problems."""

    T: Array
    T_rounding: Array
    p: Array
    p_rounding: Array
    density: Array  # NaN where the row has none
    is_by_mass: Mask  # where that is in kg/m³, and not in mol/m³
    phase: Any  # what the row is said to be
    epsilon: Array  # as measured
    water: Array  # the mole fraction of what is in no analysis
    # A bad ε or humidity need not spoil its row, so these reasons are kept apart. They are "" where there is none.
    epsilon_problem: Any
    water_problem: Any
    named: Any  # each row's fluid string, or None where its amounts or the option give the fluid
    bases: Any
    is_normalised: Mask
    amounts: dict[str, Array]

    def part(self, rows: Index) -> States:
        columns: list[Any] = [values[rows] for values in self[:-1]]
        return States._make([*columns, {name: values[rows] for name, values in self.amounts.items()}])

    def groups(self) -> Iterator[Index]:
        """Yield the rows that share a fluid's name, a basis and a phase, and so one calculation."""
        yield from distinct(zip(self.named.tolist(), self.bases.tolist(), self.phase.tolist(), strict=True)).values()


class Plant:
    """Reads each chunk by the schema, and stops where its checks give a question."""

    def __init__(self, reader: Reader) -> None:
        self._reader, self.schema = reader, reader.schema
        self._check = AnalysisCheck(self.schema) if self.schema.amounts() else None
        early: list[Question] = []
        # If the run will stop, what the sums have to say must be heard now.
        if self._check and reader.has_questions and self.schema.has_settled_analysis:
            early = self._check.questions(first := reader.first_rows(), read_analyses(first, self.schema))
        reader.settle(early)

    def read(self, chunk: Chunk) -> States:
        schema = self.schema
        T = state_quantity(chunk, schema, headings.T)
        p, density = self._pressure_and_density(chunk)
        questions = gauge_questions(chunk, schema, p)
        phase = read_phases(chunk, schema)

        names = schema.column(headings.FLUID)
        named = np.array(chunk.cells[names.position] if names else [None] * chunk.size, dtype=object)
        bases, is_normalised = np.full(chunk.size, schema.basis, dtype=object), np.zeros(chunk.size, dtype=bool)
        amounts: dict[str, Array] = {}
        if self._check:
            analyses = read_analyses(chunk, schema)
            questions += self._check.questions(chunk, analyses)
            self._check.refuse_rows(chunk, analyses)
            has_name = np.array([bool(name and name.strip()) for name in named])
            chunk.refuse((analyses.total == 0) & ~has_name, "the row has no analysis")
            by_amounts = (analyses.total != 0) | ~has_name
            named[by_amounts], bases[by_amounts] = None, analyses.bases[by_amounts]
            amounts, is_normalised = analyses.amounts, analyses.is_normalised
        self._reader.ask(questions)

        of_epsilon, of_water, measured = chunk.apart(), chunk.apart(), schema.column(headings.EPSILON)
        epsilon = quantity(of_epsilon, measured) if measured else constant(chunk, None)
        water = (
            np.full(chunk.size, np.nan) if schema.water is None else read_water(of_water, schema, T.values, p.values)
        )
        chunk.blank(T.values)
        of_water.blank(water)
        return States(
            T=T.values,
            T_rounding=T.rounding,
            p=p.values,
            p_rounding=p.rounding,
            density=density.values,
            is_by_mass=density.by_mass,
            phase=phase,
            epsilon=epsilon.values,
            water=water,
            epsilon_problem=_by_row(of_epsilon),
            water_problem=_by_row(of_water),
            named=named,
            bases=bases,
            is_normalised=is_normalised,
            amounts=amounts,
        )

    def _pressure_and_density(self, chunk: Chunk) -> tuple[Reading, Reading]:
        """One of them fixes the state, and the other stands in where its cell is empty."""
        schema = self.schema
        if (of_density := schema.column(headings.DENSITY)) is None:
            return state_quantity(chunk, schema, headings.P), constant(chunk, None)
        p_chunk, density_chunk, of_p = chunk.apart(), chunk.apart(), schema.column(headings.P)
        p, density = state_quantity(p_chunk, schema, headings.P), quantity(density_chunk, of_density)
        if of_density.heading.fixes_state or (of_p is None and schema.given.p is None):
            _keep_problems(chunk, density_chunk, of_density, p)
        elif of_p:
            _keep_problems(chunk, p_chunk, of_p, density)
        return p, density


def _keep_problems(chunk: Chunk, apart: Chunk, column: TableColumn, stand_in: Reading) -> None:
    for i, problem in apart.problems.items():
        if np.isnan(stand_in.values[i]) or not is_blank(chunk.cells[column.position][i]):
            chunk.problems.setdefault(i, problem)


def _by_row(chunk: Chunk) -> Any:
    reasons = np.full(chunk.size, "", dtype=object)
    reasons[list(chunk.problems)] = list(chunk.problems.values())
    return reasons
