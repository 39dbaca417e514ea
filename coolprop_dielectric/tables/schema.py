"""How a table is to be read. `guess` makes it, `read` follows it, and --save-columns writes it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from . import units
from .files.numbers import Notation
from .files.source import ReadingOptions
from .files.text import Row
from .questions import Labels, Question
from .words.headings import COMPONENT, Heading
from .words.statements import Statements

# The layouts: one row a sample, one column a sample, and one row a component.
ROWS = "rows"
COLUMNS = "columns"
LONG = "long"


class RowDefaults(NamedTuple):
    """What a command's options say of every row, in SI units."""

    T: float | None = None
    p: float | None = None
    fluid: str | None = None
    phase: str | None = None
    atmosphere: float = units.STANDARD_ATMOSPHERE
    undetected_as_zero: bool = False
    normalise: bool = False


class Turning(NamedTuple):
    """Which lines of a table of one column a sample are its quantities, and which columns its samples."""

    lines: frozenset[int]
    labels_at: int
    samples: tuple[int, ...]  # counted from 1


class Gathering(NamedTuple):
    """The columns of a table of one row a component, by position."""

    name: int
    amount: int
    unit: int | None
    usual_unit: str  # that of the amounts' heading
    keys: tuple[int, ...]  # they tell the samples apart
    has_sample_column: bool
    meanings: dict[str, str]  # of the first three, by their keys


@dataclass(frozen=True)
class Layout:
    """Where the header and the samples are."""

    kind: str
    header: list[str]
    unit_rows: list[str]  # for each column, what the header's other rows say
    last_header_row: int  # its number, like those of the samples
    header_texts: frozenset[str]  # its rows, which joined files repeat
    written_width: int  # the header's, with its empty last cells
    titles: list[str]  # and whatever else is said of every row
    # The delimiter of rows that are still the lines of a text file, whose lengths therefore mean something.
    delimiter: str | None
    is_workbook: bool
    # The column whose one heading stands over a date and a time.
    date_and_time: int | None = None
    turning: Turning | None = None
    gathering: Gathering | None = None
    hint: str = ""  # for an error about missing columns
    left_out: frozenset[str] = frozenset()  # what of the file is not among the samples
    notes: tuple[str, ...] = ()
    questions: tuple[Question, ...] = ()

    @property
    def position(self) -> str:
        """What a row's number counts in the file."""
        return "column" if self.kind == COLUMNS else "line"


@dataclass
class Table:
    """A table with one row a sample, as its layout gives it. The last two fields grow as the rows are read."""

    layout: Layout
    header: list[str]
    unit_rows: list[str]
    rows: Iterator[Row]
    delimiter: str | None
    questions: list[Question]
    left_out: set[str]
    remarks: list[tuple[int, str]] = field(default_factory=list)  # comments and footnotes, with their lines

    @property
    def labels(self) -> list[str]:
        return labels_of(self.header, self.unit_rows)


def labels_of(header: list[str], unit_rows: list[str]) -> list[str]:
    """Return the headings with their units, as they are written back."""
    return [f"{name} [{unit}]" if unit else name for name, unit in zip(header, unit_rows, strict=True)]


class RowShape(NamedTuple):
    """How many cells a row may have."""

    width: int  # the header's
    least: int
    most: int  # with empty ones at the end
    # The number of cells in a row whose last ones are text that belongs to the last column; 0 if there is none.
    with_text: int
    delimiter: str | None


@dataclass(frozen=True)
class TableColumn:
    """A column that is in use."""

    position: int
    heading: Heading
    notation: Notation | None = None  # None for text
    # A quantity's unit. It may be None if each row has its own.
    unit: units.Unit | None = None
    # The columns that give each row's unit. This one is among them if its cells hold their units.
    unit_columns: tuple[int, ...] = ()
    # The mole or mass fraction that one of an amount is; None where the row's sum must tell.
    scale: float | None = None


@dataclass(frozen=True)
class Schema:
    options: ReadingOptions
    given: RowDefaults
    layout: Layout
    labels: Labels
    shape: RowShape
    columns: dict[int, TableColumn]  # those in use, by position
    water: int | None  # the one among them that tells of water which is in no analysis
    headings: dict[int, Heading]  # of every column that is understood
    statements: dict[int, Statements]  # behind each of those
    chosen: frozenset[int]  # the columns whose meaning the user gave
    meanings: dict[str, str]  # of every column by its key, as --column takes it; empty for one that cannot be read
    remarks: list[str]  # what the titles, footnotes and number formats say of units
    decimal: str  # the table's mark, for writing
    shown_marks: frozenset[str]  # those that its numbers can only be read with
    unused_notation: Notation
    basis: str  # of the amounts
    stated_basis: str | None  # the same, if the file or an option says so
    has_settled_analysis: bool  # no question is about the components' columns
    time: tuple[int, ...]  # the columns that may say when a row was logged
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    questions: tuple[Question, ...]

    def of_role(self, *roles: str) -> list[TableColumn]:
        return [column for column in self.columns.values() if column.heading.role in roles]

    def column(self, role: str) -> TableColumn | None:
        return next(iter(self.of_role(role)), None)

    def amounts(self, trace: bool = False) -> list[TableColumn]:
        """Return the components that make up the fluid, or those that are left out as traces."""
        columns = self.of_role(COMPONENT)
        return [column for column in columns if column.heading.trace == trace and column.position != self.water]
