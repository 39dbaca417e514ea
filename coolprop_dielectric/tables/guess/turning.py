"""Find the quantities and the samples in a table of one column a sample."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

from .. import limits
from ..files.numbers import is_number
from ..files.text import Row
from ..read.arrange import across_merged, as_columns, too_short
from ..schema import Turning
from ..words import amounts, headings, remarks
from ..words.meanings import Meanings


class Turned(NamedTuple):
    turning: Turning
    rows: list[Row]  # the table's columns, in the order of a plain table's rows
    start: int  # the position of the headings among them
    titles: list[str]
    notes: list[str]


def turned(rows: list[Row], labels_at: int, delimiter: str | None, meanings: Meanings) -> Turned:
    quantities, sections, titles = _sorted_lines(rows, labels_at, meanings)
    if len(quantities) > limits.COLUMNS:
        raise ValueError(f"in this layout the limit is {limits.COLUMNS} rows; write one row a sample")
    if delimiter:
        _refuse_short(quantities, labels_at, delimiter, meanings)
    columns = as_columns(quantities)
    if len(columns) <= labels_at:
        raise ValueError("the table has labels but no samples")
    labels = columns[labels_at][1]
    samples = [column for column in columns[labels_at + 1 :] if "".join(column[1]).strip()]
    # The units may stand after the samples.
    of_text = [column for column in samples[1:][-2:] if not any(map(is_number, column[1]))]
    of_units = [column for column in of_text if meanings.has_a_unit(column[1], labels)]
    samples = [column for column in samples if column not in of_units]
    not_molar, basis = _on_another_basis(samples, labels, meanings)
    samples = [column for column in samples if column[0] not in not_molar]
    notes = [f"not used, since they are not mole amounts: {', '.join(map(repr, not_molar.values())):.200}"]

    above = columns[:labels_at]
    if any(sections):
        above.append((0, [section or "-" for section in sections]))
        titles = [title for title in titles if not amounts.other_basis(title)]
    if basis:
        titles.append(f"in {basis}")
    turning = Turning(frozenset(number for number, _ in quantities), labels_at, tuple(number for number, _ in samples))
    as_rows = [*above, columns[labels_at], *of_units, *samples]
    return Turned(turning, as_rows, len(above), titles, notes if not_molar else [])


def _sorted_lines(rows: list[Row], labels_at: int, meanings: Meanings) -> tuple[list[Row], list[str], list[str]]:
    """Return the lines of quantities, the basis that each has from the title of its section, and the titles."""
    quantities, sections, titles, section = list[Row](), list[str](), list[str](), ""
    for number, written in rows:
        cells = across_merged(written, labels_at)
        is_component = meanings.role("".join(cells[labels_at : labels_at + 1])) == headings.COMPONENT
        # A simulator lists the components again under "Mole Fractions", "Mass Fractions" and so on.
        if not is_component:
            text = " ".join(cells[: labels_at + 1]).strip()
            basis = None if any(map(is_number, cells)) else remarks.basis_over(text)
            section = basis or ("" if "mol" in text.casefold() else section)
        # A title has nothing beside it. A component with no amounts is kept.
        if "".join(cells[labels_at + 1 :]).strip() or (is_component and quantities):
            quantities.append((number, cells))
            sections.append(section if is_component else "")
        else:
            titles.append(" ".join(cells))
    return quantities, sections, titles


def _refuse_short(rows: list[Row], labels_at: int, delimiter: str, meanings: Meanings) -> None:
    data = [row for row in rows if any(map(is_number, row[1])) and meanings(row[1][labels_at])]
    widths = Counter(len(cells) for _, cells in data)
    if delimiter == " ":
        usual = max(widths, default=0)
    else:
        usual = max(widths, key=lambda width: (widths[width], width), default=0)
        # A last column of units need not be filled.
        if not any(is_number(cells[-1]) for _, cells in data if len(cells) == usual):
            usual -= 1
    for number, cells in data:
        if len(cells) < usual:
            raise ValueError(f"line {number} {too_short(len(cells), usual, delimiter)}")


def _on_another_basis(samples: list[Row], labels: list[str], meanings: Meanings) -> tuple[dict[int, str], str]:
    """Columns headed "Mol %" and "Wt %" are one sample twice. Return those to leave out, and any unit of the rest."""
    not_molar = {k: cells[0] for k, cells in samples if amounts.other_basis(cells[0]) and any(map(is_number, cells))}
    if not not_molar or headings.COMPONENT not in map(meanings.role, labels):
        return {}, ""
    if any(k not in not_molar and amounts.split_unit(cells[0].strip())[1] for k, cells in samples):
        return not_molar, ""
    first, bases = min(not_molar), {amounts.share(text)[0] for text in not_molar.values()}
    if amounts.UNREADABLE in bases:
        raise ValueError(f"column {first} {amounts.not_readable(not_molar[first])}; convert it to mole percent")
    if len(bases) > 1 or len(not_molar) < sum(any(map(is_number, cells)) for _, cells in samples):
        text = f"column {first} is in {not_molar[first]!r:.40}, and other columns are not"
        raise ValueError(f"{text}; give all on one basis")
    return {}, amounts.other_basis(not_molar[first]) or ""
