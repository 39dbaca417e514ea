"""Rows of an xlsx workbook, as text."""

from __future__ import annotations

import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import islice
from typing import IO, Any

from ..._base.extras import extra
from .. import limits
from ..questions import tell
from .cells import Covered, Number, from_workbook
from .text import Row

_MERGE = re.compile(rb"""<(?:\w+:)?mergeCell\s[^>]{0,100}?ref=["']([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})["']""")
# A program that writes formulas without calculating them asks the spreadsheet to do so, and saves 0 for each.
_NEVER_CALCULATED = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")


def workbook_rows(stream: IO[bytes], sheet: str | None) -> Iterator[Row]:
    openpyxl = extra("openpyxl", "xlsx")
    try:
        archive = zipfile.ZipFile(stream)
        _refuse_too_large(archive)
        settings = b"".join(archive.read(name) for name in archive.namelist() if name.endswith("/workbook.xml"))
        if b"purl.oclc.org/ooxml" in settings:
            raise _Refused("this is a Strict Open XML workbook; save it as an ordinary Excel workbook, or as CSV")
        # It warns of every style and extension that it does not keep.
        warnings.filterwarnings("ignore", module="openpyxl")
        book = openpyxl.load_workbook(stream, read_only=True, data_only=True, keep_links=False)
        chosen = _choose(book.worksheets, sheet)
        tell(f"reading the sheet {chosen.title!r}")

        def formulas() -> Iterator[Any]:
            written = openpyxl.load_workbook(stream, read_only=True, keep_links=False)[chosen.title]
            written.reset_dimensions()
            yield from written.iter_rows()

        rows = _cells(chosen, formulas(), was_calculated=not _NEVER_CALCULATED.search(settings))
        for number, cells in enumerate(_unmerged(rows, _merged_ranges(chosen)), 1):
            if number > limits.WORKBOOK_ROWS:
                raise _Refused(f"the sheet has more than the limit of {limits.WORKBOOK_ROWS} rows")
            yield number, cells
    except _Refused:
        raise
    # A damaged workbook makes the zip, XML and openpyxl layers raise nearly anything.
    except Exception as error:
        raise ValueError(f"this is not a readable xlsx workbook ({type(error).__name__}: {error})") from None


class _Refused(ValueError):
    pass


def _refuse_too_large(archive: zipfile.ZipFile) -> None:
    if (unpacked := sum(member.file_size for member in archive.infolist())) > limits.WORKBOOK_BYTES:
        raise _Refused(f"the workbook unpacks to {unpacked} bytes, over the limit of {limits.WORKBOOK_BYTES}")
    held = (member for member in archive.infolist() if re.fullmatch(r"xl/[^/]+\.xml", member.filename))
    if (size := sum(member.file_size for member in held)) > limits.WORKBOOK_HELD_BYTES:
        raise _Refused(
            f"the workbook's texts and styles take {size} bytes, over the limit of {limits.WORKBOOK_HELD_BYTES}"
        )


def _choose(sheets: list[Any], name: str | None) -> Any:
    if name is not None:
        matching = [sheet for sheet in sheets if sheet.title.casefold() == name.casefold()]
    else:
        matching = [sheet for sheet in sheets if any(any(row) for row in islice(_cells(sheet), 1000))] or sheets[:1]
        if len(matching) > 1:
            matching = [sheet for sheet in matching if _has_a_table(sheet)] or matching
            matching = [sheet for sheet in matching if sheet.sheet_state == "visible"] or matching
    if len(matching) != 1:
        raise _Refused(f"the workbook has the sheets {[sheet.title for sheet in sheets]}; choose one with --sheet")
    return matching[0]


def _has_a_table(sheet: Any) -> bool:
    rows = [[cell for cell in row if cell] for row in islice(_cells(sheet), 1000)]
    wide = [row for row in rows if len(row) > 1]
    return len(wide) > 1 and any(isinstance(c, Number) or re.fullmatch(r"[-\d.,% ]+", c) for row in wide for c in row)


def _merged_ranges(sheet: Any) -> list[tuple[int, int, int, int]]:
    """Return first and last column and row, from 1. They are listed after the cells, where streaming comes too late."""
    ranges, tail = set(), b""
    with sheet._get_source() as source:
        while block := source.read(1 << 20):
            if b"mergeCell" in (text := tail + block):
                ranges.update(_MERGE.findall(text))
            tail = text[-200:]
    return list(map(extra("openpyxl.utils", "xlsx").range_boundaries, map(bytes.decode, ranges)))


def _unmerged(rows: Iterator[list[str]], ranges: list[tuple[int, int, int, int]]) -> Iterator[list[str]]:
    """Mark the first column and the first row of each merged range with its value."""
    waiting, active = sorted(ranges, key=lambda bounds: -bounds[1]), list[tuple[int, int, int, str]]()
    width = 0
    for number, cells in enumerate(rows, 1):
        width = max(width, len(cells))
        active = [merge for merge in active if number <= merge[2]]
        for k, top, _, value in active:
            cells += [""] * (k + 1 - len(cells))
            cells[k] = Covered().under(value, number - top, 0)
        while waiting and waiting[-1][1] <= number:
            left, top, right, bottom = waiting.pop()
            if value := "".join(cells[left - 1 : left]) and cells[left - 1]:
                cells[left:right] = [Covered().under(value, 0, k) for k in range(1, min(right, width) - left + 1)]
                active.append((left - 1, top, bottom, value))
        yield cells


def _cells(sheet: Any, formulas: Iterator[Any] | None = None, was_calculated: bool = True) -> Iterator[list[str]]:
    # The size that a sheet claims is often wrong.
    sheet.reset_dimensions()
    placeholders = (None,) if was_calculated else (None, 0)
    passed = 0
    for number, row in enumerate(sheet.iter_rows()):
        cells = [from_workbook(cell.value, cell.number_format) for cell in row]
        # A formula with no value looks like a formatted empty cell, or like 0. Only a second reading tells them apart.
        suspects = [
            k for k, c in enumerate(row) if c.value in placeholders and c.data_type == "n" and hasattr(c, "row")
        ]
        if formulas and suspects:
            written, passed = next(islice(formulas, number - passed, None)), number + 1
            for k in suspects:
                if written[k].data_type == "f":
                    cells[k] = "formula with no saved value"
        yield cells
