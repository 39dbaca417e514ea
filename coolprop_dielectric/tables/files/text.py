"""Rows of a delimited text file, in whatever encoding and with whatever delimiter it was saved."""

from __future__ import annotations

import codecs
import csv
import io
import re
from collections import deque
from collections.abc import Iterator
from itertools import chain
from typing import IO

from ..._base.text import encoding_of
from .. import limits
from ..questions import tell
from . import aligned

# A row's line number, and its cells.
Row = tuple[int, list[str]]

_SAMPLE_LINES = 300
_SAMPLE_CHARACTERS = 2 * limits.LINE_CHARACTERS
# How many of them show the delimiter, and how much of each.
_SNIFFED_LINES = 40
_SNIFFED_CHARACTERS = 2000
_MARKUP = {
    "HTML": re.compile(r"(?is)\s*(?:<\?xml[^>]*>\s*)?<(?:!doctype html|html|table)\b"),
    "XML": re.compile(r"(?s)\s*(?:<\?xml|<[\w:!].*</\w)"),
    "JSON": re.compile(r'\s*(?:\{\s*["}]|\[\s*[\[{])'),
}
# What may follow the last line: DOS ends a file with Ctrl-Z, and a logger that lost power leaves zeros.
_PADDING = "\x1a\0"
_UTF_32 = (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)
_UNDECODED = re.compile("[\udc80-\udcff]")


def text_rows(stream: IO[bytes], head: bytes, encoding: str | None, delimiter: str | None) -> tuple[Iterator[Row], str]:
    """Return the rows and their delimiter."""
    lines = _lines(stream, head, encoding)
    sample: list[str] = []
    characters = 0
    while len(sample) < _SAMPLE_LINES and characters < _SAMPLE_CHARACTERS and (line := next(lines, None)) is not None:
        sample.append(line)
        characters += len(line)
    _refuse_markup("".join(line[:1000] for line in sample))
    if sample and (declared := re.fullmatch(r'"?sep=(.)"?[\r\n]*', sample[0], re.IGNORECASE)):
        delimiter, sample[0] = delimiter or declared[1], "\n"
    delimiter = delimiter or _delimiter(sample)
    if delimiter == " ":
        return enumerate(map(aligned.splitter(sample), chain(sample, lines)), 1), delimiter
    return _rows(chain(sample, lines), delimiter), delimiter


def _rows(lines: Iterator[str], delimiter: str) -> Iterator[Row]:
    number, put_back, of_this_row = 1, deque[str](), list[str]()

    def next_line() -> str:
        of_this_row.append(put_back.popleft() if put_back else next(lines, ""))
        return of_this_row[-1]

    while True:
        try:
            for cells in csv.reader(iter(next_line, ""), delimiter=delimiter, strict=True, skipinitialspace=True):
                yield number, cells
                number += len(of_this_row)
                of_this_row.clear()
            return
        except csv.Error as error:
            if delimiter != "\t" or len(of_this_row[0]) > csv.field_size_limit():
                text = f"line {number}: a quotation mark is not closed, or a cell is too long ({error})"
                raise ValueError(text) from None
        # Between tabs, a quotation mark that does not enclose its cell is only text.
        yield number, of_this_row[0].rstrip("\r\n").split("\t")
        put_back.extendleft(reversed(of_this_row[1:]))
        of_this_row.clear()
        number += 1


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


def _refuse_markup(text: str) -> None:
    for name, start in _MARKUP.items():
        if start.match(text):
            raise ValueError(f"this is {name}, not a table; export it as CSV or xlsx")


def _delimiter(sample: list[str]) -> str:
    from clevercsv import Sniffer

    lines = [line for line in sample if line.strip() and not line.startswith("#")]
    # Columns that are lined up with spaces may hold decimal commas.
    spaced = aligned.data_lines([line for line in lines if not re.search(r"[\t;|]", line)])
    if len(spaced) > 0.5 * sum(bool(re.search(r"[\t;|,]", line)) for line in lines):
        return " "
    # The last lines are data, where the first may be a title.
    text = "".join(line[:_SNIFFED_CHARACTERS] for line in lines[-_SNIFFED_LINES:])
    sniffed = Sniffer().sniff(text.replace("\0", ""), list("\t;|,"))
    return (sniffed and sniffed.delimiter) or ","
