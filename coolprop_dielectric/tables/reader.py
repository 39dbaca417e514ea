"""Open a table, guess its schema from its head, and hand out its rows in chunks."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import chain
from pathlib import Path

from .._base.errors import DielectricWarning, warn
from . import limits, saved
from .check import late_remarks
from .check.flags import Flag
from .files.source import ReadingOptions, Source, open_source, take, take_all
from .files.text import Row
from .guess.description import Head
from .guess.layout import guess_kind, guess_layout
from .guess.purposes import Purpose, guess
from .questions import Question, tell
from .read.arrange import arrange
from .read.chunk import Chunk
from .read.gather import gather
from .schema import ROWS, RowDefaults, Schema, Table
from .words import headings
from .words.meanings import Meanings

_HEAD_ROWS = 500
_HEAD_CELLS = 500_000
_CHUNK_CELLS = 200_000
# A row of results takes about as much memory as this many cells.
_LEAST_WIDTH = 6
# Of a head or a chunk.
_CHARACTERS = 20_000_000


class Reader:
    """A table with its schema. Call `settle` before reading it."""

    def __init__(self, source: Source, table: Table, head: Head, schema: Schema, open_in_file: list[Question]) -> None:
        self.source, self.table, self.schema, self._head = source, table, schema, head.rows
        self._questions = [*schema.questions, *open_in_file]
        self._flags = [Flag(schema, c) for c in schema.of_role(headings.QUALITY, headings.STATUS, headings.ALARM)]

    @property
    def has_questions(self) -> bool:
        return bool(self._questions)

    def first_rows(self) -> Chunk:
        return Chunk.of(self._head, self.schema.shape)

    def settle(self, more: Sequence[Question] = ()) -> None:
        """Save the schema if that was asked for, and stop if it or the checks of the first rows leave questions."""
        questions = [*self._questions, *more]
        if path := self.schema.options.save_columns:
            saved.save(path, self.schema, questions, self.source.delimiter)
        if len(questions) > 1:
            raise ValueError(
                "\n".join([f"{len(questions)} doubts; settle each with one of its options", *map(str, questions)])
            )
        if questions:
            raise ValueError(str(questions[0]))

    def ask(self, questions: Sequence[Question]) -> None:
        """Stop if the checks of a chunk have given any questions."""
        if questions:
            self.settle(questions)

    def chunks(self) -> Iterator[Chunk]:
        rows = chain(self._head, self.table.rows)
        most_rows = max(1, _CHUNK_CELLS // max(self.schema.shape.width, _LEAST_WIDTH))
        while part := take(rows, most_rows, _CHUNK_CELLS, _CHARACTERS):
            yield self._checked(part)
        self._check_remarks()

    def whole(self) -> Chunk:
        return self._checked(take_all(chain(self._head, self.table.rows), "split the file"))

    def _checked(self, rows: list[Row]) -> Chunk:
        chunk = Chunk.of(rows, self.schema.shape)
        for flag in self._flags:
            flag.check(chunk)
        self._check_remarks()
        if self.source.delimiter is None:
            late_remarks.check_formats(chunk, self.schema)
        return chunk

    def _check_remarks(self) -> None:
        late_remarks.refuse_contradicting(self.schema, self.table.remarks)
        self.table.remarks.clear()


@contextmanager
def open_table(path: Path, options: ReadingOptions, given: RowDefaults, purpose: Purpose) -> Iterator[Reader]:
    tell.cache_clear()
    loaded = saved.load(options.load_columns, purpose.is_laboratory) if options.load_columns else None
    options = loaded.applied_to(options) if loaded else options
    meanings = Meanings(
        (loaded.telling(purpose.is_laboratory) if loaded else {}) | options.columns, purpose.is_laboratory
    )
    with open_source(path, options) as source:
        table = _one_row_a_sample(source, options, meanings)
        head = _head(table, source)
        schema = guess(head, options, given, meanings, purpose)
        if loaded:
            loaded.compare(schema)
        for note in schema.notes:
            tell(note)
        for text in schema.warnings:
            warn(text, DielectricWarning)
        yield Reader(source, table, head, schema, loaded.open_questions(schema) if loaded else [])


def _one_row_a_sample(source: Source, options: ReadingOptions, meanings: Meanings) -> Table:
    above, rows = _skip_to(source.rows, options.header_row or 0)
    first = [*above, *take(rows, limits.ROWS_BEFORE_HEADER + 1, math.inf, limits.CHARACTERS_IN_MEMORY)]
    if (kind := guess_kind(first, options, meanings)) != ROWS:
        first = take_all(chain(first, rows))
    layout = guess_layout(first, kind, source.delimiter, options, meanings)
    table = arrange(chain(first, rows), layout, meanings)
    return gather(table, layout.gathering, meanings) if layout.gathering else table


def _skip_to(rows: Iterator[Row], header_row: int) -> tuple[list[Row], Iterator[Row]]:
    """Return the last rows above that line, which may be titles, and the rest."""
    above = deque[Row](maxlen=limits.ROWS_BEFORE_HEADER)
    for row in rows:
        if row[0] >= header_row:
            return list(above), chain([row], rows)
        above.append(row)
    raise ValueError(f"the table ends before --header-row {header_row}" if above else "the table is empty")


def _head(table: Table, source: Source) -> Head:
    """Take the first rows off the table, with the remarks that hold for all of it."""
    rows = take(table.rows, _HEAD_ROWS, _HEAD_CELLS, _CHARACTERS)
    if not rows:
        raise ValueError("the table has a header but no rows")
    following = next(table.rows, None)
    if following:
        table.rows = chain([following], table.rows)
    # A remark between the rows may hold for only some of them, so it is checked and not used.
    first, last = rows[0][0], math.inf if following else rows[-1][0]
    titles = [*table.layout.titles, *(text for line, text in table.remarks if not first < line < last)]
    table.remarks[:] = [(line, text) for line, text in table.remarks if first < line < last]
    return Head(
        layout=table.layout,
        header=table.header,
        unit_rows=table.unit_rows,
        rows=rows,
        is_whole=following is None,
        titles=titles,
        delimiter=table.delimiter,
        file_delimiter=source.delimiter,
        questions=tuple(table.questions),
    )
