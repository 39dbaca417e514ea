"""Some rows of a table by column, and one column of them as numbers."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ..._base.arrays import Array, Index, Mask
from .. import units
from ..files.numbers import is_number, with_unit
from ..files.text import Row
from ..questions import tell
from ..schema import RowShape, Schema, TableColumn
from ..words import headings
from ..words.row_units import row_unit
from .arrange import too_short

# How far below zero a chromatograph's baseline may leave a component that is not there.
_BASELINE = 5e-4


def distinct(cells: Iterable[Any]) -> dict[Any, Index]:
    """Return the rows of each different cell. To look at each once keeps a long table fast."""
    rows = defaultdict(list)
    for i, cell in enumerate(cells):
        rows[cell].append(i)
    return {cell: np.array(index) for cell, index in rows.items()}


@dataclass
class Chunk:
    """`problems` holds the first reason why a row cannot be used, and `parsed` the columns read as numbers."""

    numbers: list[int]
    cells: list[Sequence[str]]
    problems: dict[int, str] = field(default_factory=dict)
    parsed: dict[int, Array] = field(default_factory=dict)

    @classmethod
    def of(cls, rows: list[Row], shape: RowShape) -> Chunk:
        """Bring the rows to the header's width. A workbook's end where they like, and so do some programs' lines."""
        width, cells, problems = shape.width, [row[1] for row in rows], {}
        for i, row in enumerate(cells):
            if len(row) == width:
                continue
            cells[i] = (row + [""] * width)[:width]
            has_surplus = len(row) > width and (
                "".join(row[width:]).strip() or (shape.delimiter == "," and len(row) > shape.most)
            )
            if has_surplus and not shape.delimiter:
                tell("notes to the right of the table are not copied")
            elif has_surplus:
                cells[i][-1] = " | ".join(row[width - 1 :])
                if len(row) != shape.with_text or any(map(is_number, row[width - 1 :])):
                    problems[i] = (
                        f"the row has {len(row)} cells and the header {width}; does a number hold the delimiter?"
                    )
            elif shape.delimiter and len(row) < shape.least:
                problems[i] = f"the row {too_short(len(row), width, shape.delimiter)}"
        return cls([row[0] for row in rows], list(zip(*cells, strict=True)), problems)

    @property
    def size(self) -> int:
        return len(self.numbers)

    def refuse(self, rows: Mask | Index, reason: str) -> None:
        for i in (np.flatnonzero(rows) if rows.dtype == bool else rows).tolist():
            self.problems.setdefault(i, reason)

    def blank(self, *columns: Array) -> None:
        """Put NaN into the rows that cannot be used."""
        for values in columns:
            values[list(self.problems)] = np.nan

    def apart(self) -> Chunk:
        """Return the same rows with a list of problems of their own, for a column that the rest can do without."""
        return Chunk(self.numbers, self.cells, {}, self.parsed)


class Reading(NamedTuple):
    """A quantity in SI units, with a gauge pressure's atmosphere added."""

    values: Array
    rounding: Array  # half of the last digit's worth
    by_mass: Mask  # where a density is in kg/m³
    has_datum: Mask  # where a pressure is said to be gauge or absolute


def quantity(chunk: Chunk, column: TableColumn, atmosphere: float = units.STANDARD_ATMOSPHERE) -> Reading:
    assert column.notation is not None
    cells, unit_cells = chunk.cells[column.position], {k: chunk.cells[k] for k in column.unit_columns}
    if column.position in unit_cells:
        cells, unit_cells[column.position] = zip(*map(with_unit, cells), strict=True)
    chunk.parsed[column.position] = written = column.notation.values(cells, chunk.problems)
    reading = constant(chunk, None)._replace(rounding=column.notation.last_digits(written) / 2)
    rows_by_unit = distinct(zip(*unit_cells.values(), strict=True)) if unit_cells else {(): np.arange(chunk.size)}
    for said, rows in rows_by_unit.items():
        try:
            # A capacitance that is divided by its own column's vacuum reading needs no unit.
            unit = row_unit(column.heading, column.unit, said) if said else column.unit or units.Unit(1.0)
        except ValueError as error:
            chunk.refuse(rows, str(error))
            continue
        reading.values[rows] = unit.to_si(written[rows], atmosphere)
        reading.rounding[rows] *= unit.scale
        reading.by_mass[rows] = unit.by_mass
        reading.has_datum[rows] = unit.has_datum or bool(column.unit and column.unit.has_datum)
    return reading


def constant(chunk: Chunk, value: float | None) -> Reading:
    """Return an option's value in every row, or NaN."""
    values = np.full(chunk.size, np.nan if value is None else value)
    return Reading(values, np.zeros(chunk.size), np.zeros(chunk.size, dtype=bool), np.ones(chunk.size, dtype=bool))


def state_quantity(chunk: Chunk, schema: Schema, role: str) -> Reading:
    """Return T or p, from its option or its column. It is NaN if it has neither."""
    given = schema.given.T if role == headings.T else schema.given.p
    if given is None and (column := schema.column(role)):
        return quantity(chunk, column, schema.given.atmosphere)
    return constant(chunk, given)


def amount(chunk: Chunk, column: TableColumn, blank: float | None = None) -> tuple[Array, Array]:
    """Return the numbers, and the fraction that one of each is, or NaN. A percent sign overrules the heading."""
    assert column.notation is not None
    cells, scales = chunk.cells[column.position], np.full(chunk.size, column.scale or np.nan)
    if column.scale != 0.01 and "%" in "".join(cells):
        scales[["%" in cell for cell in cells]] = 0.01
    chunk.parsed[column.position] = values = column.notation.values(cells, chunk.problems, blank)
    return values.copy(), scales


def clear_baseline(chunk: Chunk, column: TableColumn, values: Array, scales: Array) -> None:
    """Set the slightly negative amounts to zero. Their rows fail, unless the user has said that they are none."""
    assert column.notation is not None
    is_slight = (values < 0) & (values * scales >= -_BASELINE)
    values[is_slight] = 0.0
    if not column.notation.undetected_as_zero:
        chunk.refuse(
            is_slight, f"{column.notation.label} is slightly negative; --undetected-as-zero would count it as none"
        )


def unused_numbers(chunk: Chunk, schema: Schema, position: int) -> Array:
    """Return what numbers there are in a column that is not in use, with NaN for the rest."""
    cells = chunk.cells[position]
    if not any(map(is_number, cells[:: max(1, len(cells) // 200)])):
        return np.full(len(cells), np.nan)
    return schema.unused_notation.values(cells, {})
