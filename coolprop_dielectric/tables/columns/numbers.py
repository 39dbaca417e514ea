"""Cells to numbers, with decimal commas and thousands separators."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from decimal import Decimal

import numpy as np

from ..._base.arrays import Array
from ..files.cells import Formatted, Number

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


def with_unit(cell: str) -> tuple[str, str]:
    """Return the number and the unit of a cell such as "6.5 barg"."""
    match = _WITH_UNIT.fullmatch(cell.strip()) if len(cell) <= _LONGEST else None
    return (match[1], match[2]) if match and not is_number(cell) else (cell, "")


def marks_shown(cells: Iterable[str]) -> set[str]:
    """Return the decimal marks that some cell can only be read with."""
    return {next(iter(found)) for found in map(readings, set(cells)) if len(found) == 1}


class NumberColumn:
    """Reads one column. A cell such as 1,234 or 1.234 is read only where the rest of the table settles it."""

    undetected_as_zero = False

    def __init__(self, label: str, sample: Sequence[str], stated: str | None, marks: set[str], percent: bool) -> None:
        self.label, self._percent, self._stated = label, percent, stated
        shown = marks_shown(sample)
        # The column's own cells may show that a mark groups thousands. Other columns only show that it is decimal.
        self._mark = stated or (min(shown) if len(shown) == 1 else None)
        self._trusted = min(marks) if len(marks) == 1 else None
        written = [digits for cell in set(sample) if (digits := self._digits(cell))]
        # The value of the last digit in the sample's most finely written cell, and the most significant digits.
        self.finest_digit = 10.0 ** max(-300, min((exponent for exponent, _ in written), default=0))
        self._significant = max((count for _, count in written), default=1)
        numbers = (cell for cell in dict.fromkeys(sample) if self._percent or "%" not in cell)
        unsettled = (cell for cell in numbers if len(set(readings(cell).values())) > 1)
        self.ambiguity = next((self._both_readings(cell) for cell in unsettled if not self._mark_of(cell)), "")

    def _mark_of(self, cell: str) -> str | None:
        """Return the decimal mark, if the table settles it for this cell."""
        return self._mark or (self._trusted if self._trusted and self._trusted in cell else None)

    def _both_readings(self, cell: str) -> str:
        found = readings(cell)
        return f"{cell.strip()!r} in {self.label} could be {found['.']:g} or {found[',']:g}"

    def _digits(self, cell: str) -> tuple[int, int] | None:
        """Return the last digit's power of ten, and the number of significant digits."""
        if not (found := readings(cell)):
            return None
        mark = "." if isinstance(cell, Number) else next(m for m in (self._mark, self._trusted, ".", ",") if m in found)
        # A workbook's format shows zeros that the number does not hold.
        shown = re.search(r"\.(0+)", cell.number_format) if isinstance(cell, Formatted) else None
        text = _plain(cell.translate(_TYPOGRAPHY), mark)
        _, digits, exponent = Decimal(text).as_tuple() if len(text.lower().partition("e")[2]) < 6 else (0, (), 0)
        padding = max(0, len(shown[1]) + int(exponent)) if shown else 0
        return min(int(exponent), 300) - padding, len(digits) + padding

    def last_digits(self, values: Array) -> Array:
        """Return each last digit's worth. Tables keep their decimals, or their significant digits."""
        with np.errstate(divide="ignore"):
            by_size = 10.0 ** (np.floor(np.log10(np.abs(values))) + 1 - self._significant)
        return np.asarray(np.maximum(by_size, self.finest_digit))

    def value(self, cell: str) -> float:
        found = readings(cell) if self._percent or "%" not in cell else {}
        found = {mark: value for mark, value in found.items() if self._stated in (None, mark)}
        if len(set(found.values())) == 1:
            return next(iter(found.values()))
        if (is_undetected := self._percent and _UNDETECTED.fullmatch(cell.strip())) and self.undetected_as_zero:
            return 0.0
        if not found:
            why = "; --undetected-as-zero would count it as none" if is_undetected else ", not a number"
            raise ValueError(f"{self.label} is " + (f"{cell.strip()!r:.40}{why}" if cell.strip() else "empty"))
        if mark := self._mark_of(cell):
            return found[mark]
        raise ValueError(f"{self._both_readings(cell)}; settle it with --decimal point or --decimal comma")

    def values(self, cells: Sequence[str], problems: dict[int, str], blank: float | None = None) -> Array:
        """Return the numbers, with NaN for a cell whose reason is then added to `problems`."""
        joined, mark = "\n".join(cells), self._mark or self._trusted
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
                result[i] = blank if blank is not None and cells[i].strip() in ("", "-") else self.value(cells[i])
            except ValueError as error:
                result[i] = np.nan
                problems.setdefault(i, str(error))
        return result


def _float(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return np.nan
