"""Rows of a delimited text file, in whatever encoding and with whatever delimiter it was saved."""

from __future__ import annotations

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain, islice
from typing import IO

from ..._base.text import encoding_of
from .. import limits
from ..doubts import tell
from . import aligned

# A row's line number, and its cells.
Row = tuple[int, list[str]]

_SAMPLE_LINES = 300
# What may follow the last line: DOS ends a file with Ctrl-Z, and a logger that lost power leaves zeros.
_PADDING = "\x1a\0"
_UTF_32 = (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)
_UNDECODED = re.compile("[\udc80-\udcff]")


def text_rows(stream: IO[bytes], head: bytes, encoding: str | None, delimiter: str | None) -> tuple[Iterator[Row], str]:
    """Return the rows and their delimiter."""
    lines = _lines(stream, head, encoding)
    sample = list(islice(lines, _SAMPLE_LINES))
    if sample and (declared := re.fullmatch(r'"?sep=(.)"?[\r\n]*', sample[0], re.IGNORECASE)):
        delimiter, sample[0] = delimiter or declared[1], "\n"
    delimiter = delimiter or _delimiter(sample)
    if delimiter == " ":
        return enumerate(map(aligned.splitter(sample), chain(sample, lines)), 1), delimiter
    return _rows(chain(sample, lines), delimiter), delimiter


def _rows(lines: Iterable[str], delimiter: str) -> Iterator[Row]:
    reader = csv.reader(lines, delimiter=delimiter, strict=True, skipinitialspace=True)
    number = 0
    try:
        for cells in reader:
            yield number + 1, cells
            number = reader.line_num
    except csv.Error as error:
        text = f"line {number + 1}: a quotation mark is not closed, or a cell is too long ({error})"
        raise ValueError(text) from None


def _lines(stream: IO[bytes], head: bytes, encoding: str | None) -> Iterator[str]:
    # The padding is no part of the text, but in UTF-32 the last zeros belong to a character.
    length = len(head) if head.startswith(_UTF_32) else len(head.rstrip(_PADDING.encode()))
    if (chosen := encoding or encoding_of(head[:length])) is None:
        raise ValueError("this is not a text file or an xlsx workbook; export it as CSV or xlsx")
    # The head is a small part of the file, so with these each line is UTF-8 if it can be, and else Windows-1252.
    guessing = encoding is None and chosen in ("ascii", "utf-8", "utf-8-sig", "windows-1252")
    try:
        if guessing:
            text = io.TextIOWrapper(stream, "utf-8", "surrogateescape", newline="")
        else:
            text = io.TextIOWrapper(stream, chosen, newline="")
    except LookupError:
        raise ValueError(f"--encoding {chosen} is not a known text encoding") from None
    number = 0
    try:
        while line := text.readline(limits.LINE_CHARACTERS + 2):
            number += 1
            if len(line) > limits.LINE_CHARACTERS and len(line.rstrip("\r\n")) > limits.LINE_CHARACTERS:
                raise ValueError(f"line {number} is longer than the limit of {limits.LINE_CHARACTERS} characters")
            if not line.isascii():
                line = line.removeprefix("\ufeff")
                if guessing and _UNDECODED.search(line):
                    tell("the file is not UTF-8, and is read as Windows-1252; --encoding changes that")
                    line = line.encode(errors="surrogateescape").decode("cp1252", "replace")
            yield line if line[-1:] == "\n" else line.rstrip(_PADDING)
    except UnicodeError as error:
        raise ValueError(f"the text after line {number} is not {chosen} ({error}); give --encoding") from None


def _delimiter(sample: list[str]) -> str:
    """Choose the character that splits the most lines alike. A comma comes last, since it may mark decimals."""
    lines = [line for line in sample if line.strip() and not line.startswith("#")]
    scores = {mark: _agreement(lines, mark) for mark in "\t;|,"}
    # Last of all come columns lined up with spaces, which may hold decimal commas too.
    spaced = len(aligned.data_lines(lines))
    if not any(scores[mark] for mark in "\t;|") and spaced > 0.5 * scores[","]:
        return " "
    best = max(scores.values())
    return next(mark for mark, score in scores.items() if score >= 0.7 * best) if best else ","


def _agreement(lines: list[str], mark: str) -> int:
    """Return how many rows have the commonest width above one."""
    widths: Counter[int] = Counter()
    with suppress(csv.Error):
        widths.update(len(row) for row in csv.reader(lines, delimiter=mark, skipinitialspace=True) if len(row) > 1)
    return max(widths.values(), default=0)
