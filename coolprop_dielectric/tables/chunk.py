"""Some rows of a table, and the columns that read their numbers from them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from .._base.arrays import Array, Index, Mask
from . import units
from .columns.numbers import NumberColumn, with_unit


def distinct(cells: Iterable[Any]) -> dict[Any, Index]:
    """Return the rows of each different cell. To look at each once keeps a long table fast."""
    found = defaultdict(list)
    for i, cell in enumerate(cells):
        found[cell].append(i)
    return {cell: np.array(rows) for cell, rows in found.items()}


@dataclass
class Chunk:
    """Some rows, by column. `problems` holds the first reason why a row cannot be used."""

    numbers: list[int]
    cells: list[Sequence[str]]
    problems: dict[int, str] = field(default_factory=dict)
    parsed: dict[int, Array] = field(default_factory=dict)

    def refuse(self, rows: Mask | Index, reason: str) -> None:
        for i in (np.flatnonzero(rows) if rows.dtype == bool else rows).tolist():
            self.problems.setdefault(i, reason)

    def blank(self, *columns: Array) -> None:
        for values in columns:
            values[list(self.problems)] = np.nan


class Constant(NamedTuple):
    """An option's value, in place of a column."""

    value: float

    def read(self, chunk: Chunk) -> tuple[Array, Array]:
        return np.full(len(chunk.numbers), self.value), np.zeros(len(chunk.numbers))


class TableColumn(NamedTuple):
    position: int
    numbers: NumberColumn
    atmosphere: float
    # The columns that give each row's unit, which may be its own, and the unit that their cells make.
    unit_columns: Sequence[int]
    unit: Callable[[Sequence[str]], units.Unit]

    def read(self, chunk: Chunk) -> tuple[Array, Array]:
        """Return the column in SI, a gauge pressure's atmosphere included, and half of its last digit's worth."""
        cells, said = chunk.cells[self.position], {k: chunk.cells[k] for k in self.unit_columns}
        if self.position in said:
            cells, said[self.position] = zip(*map(with_unit, cells), strict=True)
        chunk.parsed[self.position] = raw = self.numbers.values(cells, chunk.problems)
        values, rounding = np.full(raw.size, np.nan), self.numbers.last_digits(raw) / 2
        for key, rows in (distinct(zip(*said.values(), strict=True)) or {(): np.arange(raw.size)}).items():
            try:
                values[rows] = (unit := self.unit(key)).to_si(raw[rows], self.atmosphere)
                rounding[rows] *= unit.scale
            except ValueError as error:
                chunk.refuse(rows, str(error))
        return values, rounding
