"""How a table writes its numbers and ends its rows."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain, pairwise
from typing import NamedTuple

from ..files.numbers import Notation, is_number, last_digit, marks_shown, readings, with_unit
from ..files.source import DECIMALS
from ..files.text import Row
from ..questions import Question
from ..words import headings
from ..words.headings import Heading

_NUMERIC = (*headings.KINDS, headings.EPSILON, headings.RELATIVE_DENSITY, headings.COMPONENT)


class Marks(NamedTuple):
    """The table's decimal marks."""

    stated: str | None  # by the user
    shown: frozenset[str]  # those that some number can only be read with
    possible: frozenset[str]
    for_writing: str

    @classmethod
    def of(
        cls, sample: list[Sequence[str]], known: Mapping[int, Heading], delimiter: str | None, stated: str | None
    ) -> Marks:
        numeric = {cell for k, heading in known.items() if heading.role in _NUMERIC for cell in sample[k]}
        if shown := marks_shown(with_unit(cell)[0] for cell in numeric):
            possible = shown
        elif "," in marks_shown(cell for cell in chain(*sample) if "," in cell):
            # An unused column may hold dates or versions, so its commas only cast doubt on a point.
            possible = {".", ","}
        else:
            # With nothing to go by, a point is a decimal point, unless the delimiter hints at decimal commas.
            possible = set() if delimiter == ";" else {"."}
        has_commas = possible == {","} or ("," in possible and delimiter == ";")
        return cls(stated, frozenset(shown), frozenset(possible), stated or ("," if has_commas else "."))

    def notation(self, label: str, sample: Sequence[str], takes_percent: bool) -> tuple[Notation, Question | None]:
        """Return how a column's numbers are written, with a question if one of them can be read in two ways."""
        cells = list(dict.fromkeys(cell if takes_percent else with_unit(cell)[0] for cell in sample))
        own_mark, table_mark = self.stated or _only(marks_shown(cells)), _only(self.possible)
        digits = [each for cell in cells if (each := last_digit(cell, (own_mark, table_mark)))]
        notation = Notation(label, self.stated, own_mark, table_mark, takes_percent)
        if digits:
            finest = max(-300, min(exponent for exponent, _ in digits))
            notation = replace(notation, finest_digit=10.0**finest, significant_digits=max(n for _, n in digits))
        for cell in cells:
            is_read = takes_percent or "%" not in cell
            if is_read and len(set(readings(cell).values())) > 1 and not notation.mark_of(cell):
                text = f"{notation.both_readings(cell)}; say which"
                return notation, Question.about_setting(text, "decimal", list(DECIMALS))
        return notation, None


def _only(marks: frozenset[str] | set[str]) -> str | None:
    return min(marks) if len(marks) == 1 else None


def with_trailing_text(rows: list[Row], width: int, last_used: int, delimiter: str | None) -> int:
    """Return the rows' length if the delimiter has cut their last column's text in the same way in all, and else 0.

    The surplus must not be able to come from further left, where it would shift the columns in use.
    """
    lengths = {len(cells) for _, cells in rows}
    if not delimiter or len(lengths) > 1 or min(lengths) <= width or last_used >= width - 1:
        return 0
    starts = [cells[: last_used + 2] for _, cells in rows]
    has_text_before = any(re.search(r"[^\W\deE]", cell) for cells in starts for cell in cells[:-1])
    has_number_after = any(is_number(cell) for _, cells in rows for cell in cells[width - 1 :])
    # R writes its row numbers under no heading.
    counts_rows = [cells[0] for cells in starts[:2]] in (["0", "1"], ["1", "2"], ["0"], ["1"])
    may_be_cut = delimiter == "," and any(map(_may_hold_a_cut_number, starts))
    return 0 if has_text_before or has_number_after or counts_rows or may_be_cut else min(lengths)


def _may_hold_a_cut_number(cells: list[str]) -> bool:
    """Return whether two neighbours could be one number with a decimal comma, or with a comma after its thousands."""
    second = r"\d{3}(?:\.\d*)?" if "." in "".join(cells) else r"\d+"
    return any(re.fullmatch(r"-?\d+", left) and re.fullmatch(second, right) for left, right in pairwise(cells))
