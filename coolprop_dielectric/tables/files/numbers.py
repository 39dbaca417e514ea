"""Cells to numbers, with decimal commas and thousands separators."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from ..._base.arrays import Array
from .cells import Formatted, Number

_WRITTEN = r"[-+]?(?:(?:\d+[{0}]?\d*|[{0}]\d+)(?:[eE][-+]?\d+)?|[1-9]\d{{0,2}}(?:[{1} '’]\d{{3}})+(?:[{0}]\d*)?)"
_NUMBER = {mark: re.compile(_WRITTEN.format(mark, grouping)) for mark, grouping in (".,", ",.")}
_TYPOGRAPHY = str.maketrans("−–\xa0\u202f\u2009", "--   ", "\u200b\ufeff")
# Full-width digits and signs, as East Asian keyboards type them.
_TYPOGRAPHY |= {code: code - 0xFEE0 for code in range(0xFF0B, 0xFF1A)}
_LONGEST = 64
_WITH_UNIT = re.compile(r"([-+−]?[\d.,]+)\s*([a-zA-Z°º℃℉].*)")
_UNDETECTED = re.compile(r"(?i)[<≤]\s*(?:[\d.,]+(?:e-?\d+)?\s*%?|lod|loq|m?dl)|n\.?\s?d\.?|n/d|bdl|not detected")


def readings(cell: str) -> dict[str, float]:
    """Return the cell's value for each decimal mark with which it is a number."""
    if isinstance(cell, Number):
        return dict.fromkeys(".,", float(cell.removesuffix("%")))
    # Spreadsheets put an apostrophe before a number that is to stay text.
    text = cell.translate(_TYPOGRAPHY).strip().removeprefix("'").removesuffix("%").rstrip()
    fitting = (mark for mark in ".," if len(text) <= _LONGEST and _NUMBER[mark].fullmatch(text))
    return {mark: float(_plain(text, mark)) for mark in fitting}


def _plain(text: str, mark: str) -> str:
    return re.sub(rf"[^\deE+\-{mark}]", "", text).replace(",", ".")


def is_number(cell: str) -> bool:
    return (len(cell) <= _LONGEST and cell.replace(".", "", 1).isdecimal()) or bool(readings(cell))


def is_blank(cell: str) -> bool:
    return cell.strip() in ("", "-")


def with_unit(cell: str) -> tuple[str, str]:
    """Return the number and the unit of a cell such as "6.5 barg"."""
    match = _WITH_UNIT.fullmatch(cell.strip()) if len(cell) <= _LONGEST else None
    return (match[1], match[2]) if match and not is_number(cell) else (cell, "")


def marks_shown(cells: Iterable[str]) -> set[str]:
    """Return the decimal marks that some cell can only be read with."""
    return {next(iter(values)) for values in map(readings, set(cells)) if len(values) == 1}


def last_digit(cell: str, marks: Iterable[str | None]) -> tuple[int, int] | None:
    """Return the last digit's power of ten and the number of significant digits, by the first of `marks` that fits."""
    if not (values := readings(cell)):
        return None
    mark = "." if isinstance(cell, Number) else next(mark for mark in (*marks, ".", ",") if mark in values)
    text = _plain(cell.translate(_TYPOGRAPHY), str(mark))
    if len(text.lower().partition("e")[2]) > 5:
        return 0, 0
    _, digits, exponent = Decimal(text).as_tuple()
    # A workbook's format shows zeros that the number does not hold.
    shown = re.search(r"\.(0+)", cell.number_format) if isinstance(cell, Formatted) else None
    padding = max(0, len(shown[1]) + int(exponent)) if shown else 0
    return min(int(exponent), 300) - padding, len(digits) + padding


@dataclass(frozen=True)
class Notation:
    """How one column's numbers are written. A cell such as 1,234 is read only where the table settles its mark."""

    label: str
    stated: str | None  # the decimal mark that the user gave
    own_mark: str | None  # that one, or the one that the column's own cells show, so that the other groups thousands
    table_mark: str | None  # the one that other columns show
    takes_percent: bool = False
    undetected_as_zero: bool = False
    finest_digit: float = 1.0  # the worth of the last digit in the most finely written cell
    significant_digits: int = 1  # the most that a cell has

    def mark_of(self, cell: str) -> str | None:
        """Return the decimal mark, if the table settles it for this cell."""
        return self.own_mark or (self.table_mark if self.table_mark and self.table_mark in cell else None)

    def both_readings(self, cell: str) -> str:
        values = readings(cell)
        return f"{cell.strip()!r} in {self.label} could be {values['.']:g} or {values[',']:g}"

    def last_digits(self, values: Array) -> Array:
        """Return each last digit's worth. Tables keep their decimals, or their significant digits."""
        with np.errstate(divide="ignore"):
            by_size = 10.0 ** (np.floor(np.log10(np.abs(values))) + 1 - self.significant_digits)
        return np.asarray(np.maximum(by_size, self.finest_digit))

    def value(self, cell: str) -> float:
        values = readings(cell) if self.takes_percent or "%" not in cell else {}
        values = {mark: value for mark, value in values.items() if self.stated in (None, mark)}
        if len(set(values.values())) == 1:
            return next(iter(values.values()))
        if values:
            if mark := self.mark_of(cell):
                return values[mark]
            raise ValueError(f"{self.both_readings(cell)}; settle it with --decimal point or --decimal comma")
        if not cell.strip():
            raise ValueError(f"{self.label} is empty")
        if not (self.takes_percent and _UNDETECTED.fullmatch(cell.strip())):
            raise ValueError(f"{self.label} is {cell.strip()!r:.40}, not a number")
        if not self.undetected_as_zero:
            raise ValueError(f"{self.label} is {cell.strip()!r:.40}; --undetected-as-zero would count it as none")
        return 0.0

    def values(self, cells: Sequence[str], problems: dict[int, str], blank: float | None = None) -> Array:
        """Return the numbers, with NaN for a cell whose reason is then added to `problems`."""
        joined, mark = "\n".join(cells), self.own_mark or self.table_mark
        if mark == "," and "." not in joined and joined.count("\n") == len(cells) - 1:
            plain: Sequence[str] = joined.replace(",", ".").split("\n")
        else:
            plain = cells if mark == "." or "." not in joined else ()
        result = np.full(len(cells), np.nan)
        # Python's own float is the fast way, but it also takes "1_000", "nan" and "inf".
        if plain and "_" not in joined:
            try:
                result = np.array(plain, dtype=float)
            except ValueError:
                result = np.array(list(map(_float, plain)))
        for i in np.flatnonzero(~np.isfinite(result)).tolist():
            try:
                result[i] = blank if blank is not None and is_blank(cells[i]) else self.value(cells[i])
            except ValueError as error:
                result[i] = np.nan
                problems.setdefault(i, str(error))
        return result


def _float(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return np.nan
