"""A table with one row a sample."""

from __future__ import annotations

import pickle
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain, islice

from .. import limits
from ..doubts import Doubt
from ..files.text import Row


@dataclass
class Table:
    header: list[str]
    units: list[str]  # with whatever else the header's other rows say
    rows: Iterator[Row]
    position: str = "line"  # what a row's number counts in the file
    # Of rows that are still the lines of a text file, whose lengths therefore mean something.
    delimiter: str | None = None
    written_width: int = 0  # the header's, with its empty last cells
    titles: list[str] = field(default_factory=list)  # and whatever else is said of every row
    # Comments and footnotes, with their lines. The list grows as the rows are read.
    remarks: list[tuple[int, str]] = field(default_factory=list)
    # Whatever of the file is not among the rows, as far as they were read.
    left_out: set[str] = field(default_factory=set)
    hint: str = ""  # for an error about missing columns
    layout: str = "rows"
    doubts: list[Doubt] = field(default_factory=list)
    gathered: dict[str, str] = field(default_factory=dict)  # the meanings of columns that a long layout used up

    @property
    def labels(self) -> list[str]:
        """The headings with their units, to write back."""
        return [f"{name} [{unit}]" if unit else name for name, unit in zip(self.header, self.units, strict=True)]


def held(rows: Iterator[Row], most_rows: float = float("inf")) -> Iterator[Row]:
    """Pass on the rows of a layout that must be held whole. They are counted first, packed to a tenth of their size."""
    packed, count, total = [], 0, 0
    while batch := list(islice(rows, 64)):
        count, total = count + len(batch), total + sum(len(cells) for _, cells in batch)
        if total > limits.CELLS_IN_MEMORY or count > most_rows:
            raise too_large(count > most_rows)
        packed.append(pickle.dumps(batch))
    return chain.from_iterable(map(pickle.loads, packed))


def too_large(by_rows: bool = False) -> ValueError:
    limit = f"{limits.COLUMNS} rows" if by_rows else f"{limits.CELLS_IN_MEMORY} cells"
    return ValueError(f"in this layout the limit is {limit}; write one row a sample")


def too_short(length: int, width: int, delimiter: str | None) -> str:
    cause = "with spaces between columns, write - in an empty cell" if delimiter == " " else "is it cut short?"
    return f"has {length} of {width} cells; {cause}"
