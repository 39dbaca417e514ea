"""Open a file or standard input as rows of cells."""

from __future__ import annotations

import codecs
import io
import math
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from .. import limits
from .text import Row, text_rows
from .workbook import workbook_rows

DELIMITERS = {"comma": ",", "semicolon": ";", "tab": "\t", "bar": "|", "space": " "}
DECIMALS = {"point": ".", "comma": ","}
_HEAD = 4096
_FOREIGN = {b"\xd0\xcf\x11\xe0": "an old or encrypted Excel workbook", b"\x1f\x8b": "compressed", b"%PDF": "a PDF"}


@dataclass(frozen=True)
class ReadingOptions:
    """What the user said about a table."""

    columns: dict[str, str] = field(default_factory=dict)
    T_unit: str | None = None
    p_unit: str | None = None
    decimal: str | None = None
    delimiter: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    header_row: int | None = None
    layout: str | None = None
    basis: str | None = None
    save_columns: Path | None = None
    load_columns: Path | None = None
    saved: dict[str, str] = field(default_factory=dict)  # the loaded meanings, by the columns' keys

    def unit_of(self, role: str) -> str | None:
        return {"T": self.T_unit, "p": self.p_unit}.get(role)


@dataclass
class Source:
    rows: Iterator[Row]
    size: int | None  # in bytes, if known
    position: Callable[[], int]
    close: Callable[[], None]
    delimiter: str | None = None  # None for a workbook
    has_mark: bool = False  # a byte-order mark


@contextmanager
def open_source(path: Path, options: ReadingOptions) -> Iterator[Source]:
    with ExitStack() as stack:
        piped = str(path) == "-"
        # The second buffer lets us look at a pipe's first bytes without taking them.
        stream: Any = io.BufferedReader(sys.stdin.buffer if piped else stack.enter_context(path.open("rb")), 1 << 16)  # type: ignore[type-var, unused-ignore]
        head = stream.peek(_HEAD)[:_HEAD]
        for magic, what in _FOREIGN.items():
            if head.startswith(magic):
                raise ValueError(f"the file is {what}; save it as CSV or xlsx")
        if not head.startswith(b"PK\x03\x04"):
            rows, delimiter = text_rows(stream, head, options.encoding, options.delimiter)
            size = path.stat().st_size if path.is_file() and not piped else None
            has_mark = head.startswith((codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
            position = lambda: (size or 0) if stream.closed else stream.tell()  # noqa: E731
            yield Source(_tidy(rows), size, position, stack.close, delimiter, has_mark)
            return
        if not stream.seekable():
            shutil.copyfileobj(stream, stream := stack.enter_context(tempfile.TemporaryFile()))
        yield Source(_tidy(workbook_rows(stream, options.sheet)), None, int, stack.close)


def take(rows: Iterator[Row], most_rows: float, most_cells: float, most_characters: float) -> list[Row]:
    """Return the next rows, up to the one that reaches any of these limits."""
    taken: list[Row] = []
    for row in rows:
        taken.append(row)
        most_cells -= len(row[1])
        most_characters -= len("".join(row[1]))
        if len(taken) >= most_rows or most_cells <= 0 or most_characters <= 0:
            break
    return taken


def take_all(rows: Iterator[Row], advice: str = "write one row a sample") -> list[Row]:
    """Return the rows of a table that must be held whole."""
    taken = take(rows, math.inf, limits.CELLS_IN_MEMORY + 1, limits.CHARACTERS_IN_MEMORY)
    if next(rows, None) or sum(len(cells) for _, cells in taken) > limits.CELLS_IN_MEMORY:
        limit = f"{limits.CELLS_IN_MEMORY} cells and {limits.CHARACTERS_IN_MEMORY} characters"
        raise ValueError(f"this table must be held whole, for which the limit is {limit}; {advice}")
    return taken


def _tidy(rows: Iterator[Row]) -> Iterator[Row]:
    """Drop the rows that hold nothing."""
    for row in rows:
        if len(cells := row[1]) > limits.COLUMNS:
            raise ValueError(f"line {row[0]} has more than the limit of {limits.COLUMNS} columns")
        if cells and (cells[0].strip() or "".join(cells).strip()):
            yield row
