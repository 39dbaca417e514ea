"""A workbook's cells, as text that remembers what else the cell was."""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import datetime
from typing import Any

# In a number format: quoted text, an escaped character, a spacer or filler, and a colour, condition or currency.
_NOT_A_CODE = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[[^\]]*\]')
# Other dates could be day first or month first, and a workbook has no time zones.
_DATE = re.compile(r"(?:19|2\d)\d\d-\d\d-\d\d(?:[ T]\d\d:\d\d(?::\d\d)?)?")
_NUMBER = {mark: re.compile(rf"-?(?:0|[1-9]\d*)(?:[{mark}](\d+))?([eE][-+]\d\d?)?") for mark in ".,"}
# Leading zeros and long runs of digits belong to identifiers.
_IDENTIFIER = re.compile(r"0\d+|\d{12,}|\+\d+")
_MOST_DIGITS = 17


class Number(str):
    """The text of a cell that holds a number, whose point is therefore a decimal point."""

    __slots__ = ()


class Absent(str):
    """The empty cell of a component that a sample does not list, in a table of one row a component."""

    __slots__ = ()


class Stored(str):
    """A cell that is written back with its own value and format, such as a date."""

    value: Any
    number_format: str


class Formatted(Stored, Number):
    """A number whose format shows a percentage or some text."""

    note: str  # that text, which may be a unit


class Covered(str):
    """An empty cell under a merged one. Only the table's layout tells whether the value belongs here too."""

    value: str
    below: int
    beside: int

    def under(self, value: str, below: int, beside: int) -> Covered:
        self.value, self.below, self.beside = value, below, beside
        return self


def from_workbook(value: Any, number_format: str | None) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    shown = number_format or "General"
    cell: Stored
    if isinstance(value, bool) or not isinstance(value, int | float):
        cell = Stored(value)
    elif shown == "General":
        return Number(repr(value))
    else:
        section = shown if (first := shown.partition(";")[0]).count('"') % 2 else first
        # A cell that shows 90 % holds 0.9, unless the sign is a literal or a spacer.
        cell = Formatted(f"{100 * value:.15g}%" if "%" in _NOT_A_CODE.sub("", section) else repr(value))
        cell.note = "".join(map("".join, _NOT_A_CODE.findall(section))).strip()
    cell.value, cell.number_format = value, shown
    return cell


def format_note(cell: str) -> str:
    return cell.note if isinstance(cell, Formatted) else ""


def typed(cells: Sequence[str], decimal: str | None) -> Sequence[str]:
    """Make a text file's unused column numbers or dates, if most cells are and nothing is lost by that."""
    different = set(cells) - {""}
    if decimal is None or any(map(_IDENTIFIER.fullmatch, different)):
        return cells
    for convert in (_number, _date):
        converted = {cell: value for cell in different if (value := convert(cell.strip(), decimal)) is not None}
        if 2 * sum(cell in converted for cell in cells) >= sum(map(bool, cells)):
            return [converted.get(cell, cell) for cell in cells]
    return cells


def _number(text: str, decimal: str) -> str | None:
    if not (match := _NUMBER[decimal].fullmatch(text)) or len(re.sub(r"\D", "", text).lstrip("0")) > _MOST_DIGITS:
        return None
    # The format keeps trailing zeros in sight.
    shown = "0." + "0" * len(match[1]) if (match[1] or "").endswith("0") and not match[2] else None
    return from_workbook(float(text.replace(",", ".")), shown)


def _date(text: str, _: str) -> str | None:
    try:
        return _DATE.fullmatch(text) and from_workbook(datetime.fromisoformat(text), "yyyy-mm-dd hh:mm:ss"[: len(text)])
    except ValueError:
        return None
