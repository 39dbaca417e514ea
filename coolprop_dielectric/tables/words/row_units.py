"""Columns that say, row by row, what another column's unit is."""

from __future__ import annotations

from collections.abc import Sequence

from .. import units
from ..files.numbers import with_unit
from . import headings, vocabulary
from .headings import KINDS, UNIT, Heading, P, find_unit


def unit_columns(at: int, header: list[set[str]], known: dict[int, Heading], sample: list[Sequence[str]]) -> list[int]:
    """Return the columns that give the unit of the quantity `at` that position, or say whether it is gauge.

    `header` has each heading's words. The column itself is among them if its cells hold their units.
    """
    if (role := known[at].role) not in KINDS:
        return []
    columns = [k for k, heading in known.items() if heading == Heading(UNIT, component=role)]
    if any(find_unit(with_unit(cell)[1], role) for cell in set(sample[at])):
        columns.append(at)
    for k, words in enumerate(header):
        is_taken = k in known and (known[k].role != role or known[k].unit)
        if k != at and not is_taken and _is_about(k, at, header, known) and _holds_units(words, sample[k], role):
            columns.append(k)
    return columns


def _subject(words: set[str]) -> set[str]:
    """Return what a heading of units says that they are of."""
    return words - vocabulary.UNIT - {"type", "mode", "reference", "ref"}


def _names(role: str) -> frozenset[str]:
    return headings.WORDS[role] | {role.lower()}


def _is_about(k: int, at: int, header: list[set[str]], known: dict[int, Heading]) -> bool:
    """A bare "Unit" is its left neighbour's, unless that is plainly another quantity."""
    role, subject, left = known[at].role, _subject(header[k]), known.get(k - 1)
    if k == at + 1:
        return True
    return subject <= header[at] | _names(role) and (left.role != role if left else bool(subject))


def _holds_units(words: set[str], sample: Sequence[str], role: str) -> bool:
    subject = _subject(words)
    is_headed = words != subject
    # Unless the heading says so, a single letter could be anything. Under "Unit", A and G are parts of the plant.
    cells = {cell.strip() for cell in sample if len(cell.strip()) >= (1 if is_headed else 2)}
    datums = {cell for cell in cells if role == P and vocabulary.datum(cell) and (len(cell) > 1 or subject)}
    fitting = sum(bool(find_unit(cell, role)) or cell in datums for cell in cells)
    if cells and words & vocabulary.UNIT and subject & _names(role):
        return True
    return fitting > (0 if is_headed else len(cells) / 2)


def row_unit(heading: Heading, default: units.Unit | None, cells: Sequence[str]) -> units.Unit:
    """Return one row's unit. `default` is the heading's or the option's, and only the heading's can be contradicted."""
    kind, unit, datum = KINDS[heading.role], default, ""
    for cell in filter(str.strip, cells):
        if heading.role == P and vocabulary.datum(cell):
            datum = vocabulary.datum(cell)
            continue
        unit = units.require_unit(cell, kind)
        if heading.unit and default and unit[:2] != default[:2]:
            raise ValueError(f"the row gives the {kind} in {cell.strip()}, and its heading in another unit")
    if unit is None:
        raise ValueError(f"the row gives no unit of {kind}")
    is_gauge = heading.gauge or bool(default and default.gauge)
    return unit._replace(gauge=datum == "gauge", absolute=datum == "absolute") if datum else unit.with_datum(is_gauge)
