"""Write a table as CSV, TSV or xlsx, so that no text of the user's can run as a formula."""

from __future__ import annotations

import csv
import io
import itertools
import math
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import numpy as np

from .._base.extras import extra
from .._base.files import replacing
from . import limits
from .files.cells import Number, Stored, from_workbook, typed
from .files.numbers import is_number, with_unit
from .questions import tell
from .read.chunk import Chunk
from .reader import Reader

# Takes the input's rows and the results for them, by heading.
Write = Callable[[Chunk, Mapping[str, Any]], None]

_FORMULA = re.compile(r"[\t\r]|\s*[=+\-@]")
# On a column's joined cells: a start that is suspect, and is not plainly a negative number.
_ANY_FORMULA = re.compile(r"\x1f(?:[\t\r]|\s*(?:[=+@]|-(?![\d.,]*\x1f)))")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_LONGEST_XLSX_CELL = 32_767


def _own_delimiter(path: Path | None) -> str | None:
    suffix = path.suffix.lower() if path else ""
    return None if suffix == ".xlsx" else "\t" if suffix == ".tsv" else ","


def style_note(path: Path | None, reader: Reader, like_input: bool) -> str:
    """Return a remark for the summary, if the output would not open as the input does."""
    own, given = _own_delimiter(path), reader.source.delimiter
    is_alike = like_input or None in (own, given) or (given in (own, " ") and reader.schema.decimal == ".")
    return "" if is_alike else ". The output's delimiter or decimal mark is not the input's; --like-input keeps them"


@contextmanager
def open_output(path: Path | None, reader: Reader, like_input: bool = False, in_place: bool = False) -> Iterator[Write]:
    """A file appears whole when the block ends, or not at all. It replaces the input only if it holds all of that."""
    labels, delimiter, decimal = reader.schema.labels.texts, _own_delimiter(path), "."
    if like_input and delimiter and reader.source.delimiter:
        # Columns lined up with spaces cannot hold an empty cell.
        delimiter, decimal = reader.source.delimiter.replace(" ", "\t"), reader.schema.decimal
    # Without its mark, Excel would not take the file as Unicode.
    encoding = "utf-8-sig" if like_input and reader.source.has_mark else "utf-8"
    if path is None or str(path) == "-":
        stream = io.TextIOWrapper(sys.stdout.buffer, encoding, newline="")
        try:
            yield _delimited(stream, delimiter or ",", decimal, labels)
        finally:
            stream.detach()
        return
    if (suffix := path.suffix.lower()) in (".xls", ".xlsm", ".ods", ".json", ".parquet"):
        raise ValueError(f"cannot write {suffix} files; use .csv, .tsv or .xlsx")

    def refuse_loss() -> None:
        lost = {"its other sheets, formulas and formats"} if reader.source.delimiter is None else reader.table.left_out
        if in_place and lost:
            raise ValueError(f"{path} is the input, and would lose {' and '.join(sorted(lost))}; write to another file")

    refuse_loss()
    with replacing(path) as draft:
        if delimiter is None:
            yield from _workbook(draft, labels, reader.schema.decimal if reader.source.delimiter else None)
        else:
            with draft.open("w", encoding=encoding, newline="") as stream:
                yield _delimited(stream, delimiter, decimal, labels)
        refuse_loss()
        reader.source.close()  # Windows does not replace a file that is open.


def _header(labels: Sequence[str], added: Sequence[str]) -> list[str]:
    """An input column that has a result's name keeps its cells under another."""
    names = list(labels)
    for k, label in enumerate(labels):
        while label in added and (names[k] == label or names.count(names[k]) > 1):
            names[k] += "_input"
        if names[k] != label:
            tell(f"a result has the name of the column {label!r:.60}, which is written as {names[k]!r:.80}")
    return [*names, *added]


def _inert(cells: Sequence[str]) -> Sequence[str]:
    if not _ANY_FORMULA.search("\x1f" + "\x1f".join(cells) + "\x1f"):
        return cells
    return ["'" + cell if _FORMULA.match(cell) and cell != "-" and not is_number(cell) else cell for cell in cells]


def _delimited(stream: IO[str], delimiter: str, decimal: str, labels: Sequence[str]) -> Write:
    # With both characters as the line end, csv quotes a cell that holds either.
    writer = csv.writer(stream, delimiter=delimiter, lineterminator="\r\n")
    calls = itertools.count()

    def write(chunk: Chunk, results: Mapping[str, Any]) -> None:
        if not next(calls):
            writer.writerow(_inert(_header(labels, list(results))))
        added = [_as_text(values, decimal) for values in results.values()]
        writer.writerows(zip(*map(_inert, chunk.cells), *added, strict=True))
        stream.flush()

    return write


def _as_text(values: Any, decimal: str) -> Sequence[str]:
    if values.dtype != np.float64:
        return _inert(values.tolist())
    texts, known = np.full(values.size, "", dtype=object), ~np.isnan(values)
    texts[known] = list(map(repr, values[known].tolist()))
    return list(texts) if decimal == "." else [text.replace(".", decimal) for text in texts]


def _workbook(path: Path, labels: Sequence[str], decimal: str | None) -> Iterator[Write]:
    """`decimal` is a text file's mark. A workbook's cells keep the types that they have."""
    openpyxl = extra("openpyxl", "xlsx")
    book = openpyxl.Workbook(write_only=True)
    sheet, count = book.create_sheet("results"), 0

    def cell(value: str | float) -> Any:
        if not isinstance(value, str):
            return value if math.isfinite(value) else None
        if isinstance(value, Stored):
            kept = openpyxl.cell.WriteOnlyCell(sheet, value.value)
            kept.number_format = value.number_format
            return kept
        if isinstance(value, Number):
            return float(value)
        value = _NOT_IN_XML.sub(lambda match: f"_x{ord(match[0]):04X}_", value)
        if len(value) > _LONGEST_XLSX_CELL:
            raise ValueError(f"a cell is longer than xlsx's {_LONGEST_XLSX_CELL} characters; write CSV instead")
        text = openpyxl.cell.WriteOnlyCell(sheet, value)
        text.data_type = "s"
        return text if value else None

    def write(chunk: Chunk, results: Mapping[str, Any]) -> None:
        nonlocal count
        if not count:
            header, sheet.freeze_panes = _header(labels, list(results)), "A2"
            for k, values in enumerate([*chunk.cells, *results.values()][: limits.COLUMNS]):
                longest = max(len(text) if isinstance(text, str) else 12 for text in (header[k], *values[:100]))
                sheet.column_dimensions[openpyxl.utils.get_column_letter(k + 1)].width = min(max(longest, 8), 60) + 2
            sheet.append([cell(label) for label in header])
        count += len(chunk.numbers)
        if count >= limits.WORKBOOK_ROWS or len(labels) + len(results) > limits.COLUMNS:
            raise ValueError("the result has more rows or columns than an xlsx sheet holds; write CSV instead")
        given: list[Iterable[Any]] = [
            map(_as_read, cells, chunk.parsed[k].tolist()) if k in chunk.parsed else typed(cells, decimal)
            for k, cells in enumerate(chunk.cells)
        ]
        for row in zip(*given, *(values.tolist() for values in results.values()), strict=True):
            sheet.append([cell(value) for value in row])

    try:
        yield write
    except BaseException:
        sheet.close()
        raise
    book.save(path)


def _as_read(text: str, number: float) -> str | float:
    if isinstance(text, Stored) or not (text.strip() and math.isfinite(number)) or with_unit(text)[1]:
        return text
    return from_workbook(number / 100, "0.0###%") if "%" in text else number
