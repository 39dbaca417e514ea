"""Columns that say, row by row, what another column's unit is."""

from __future__ import annotations

from collections.abc import Sequence

from .. import units
from . import headings, vocabulary
from .headings import KINDS, UNIT, Heading, P, find_unit
from .numbers import with_unit


def unit_columns(at: int, header: list[set[str]], found: dict[int, Heading], sample: list[Sequence[str]]) -> list[int]:
    """Return the columns that give the unit of the quantity `at` that position, or say whether it is gauge."""
    if (role := found[at].role) not in KINDS:
        return []
    names = {role.lower()} | headings.WORDS[role]
    chosen = [k for k, other in found.items() if other == Heading(UNIT, component=role)]
    chosen += [at] * any(find_unit(with_unit(cell)[1], role) for cell in set(sample[at]))
    for k, words in enumerate(header):
        other, left = found.get(k), found.get(k - 1)
        subject = words - vocabulary.UNIT - {"type", "mode", "reference", "ref"}
        # A bare "Unit" is its left neighbour's, unless that is plainly another quantity.
        related = k == at + 1 or (subject <= header[at] | names and (left.role != role if left else bool(subject)))
        if k == at or not related or (other and (other.role != role or other.unit)):
            continue
        # Unless the heading says so, a single letter could be anything. Under "Unit", A and G are parts of the plant.
        headed = words != subject
        cells = {cell.strip() for cell in sample[k] if len(cell.strip()) > (not headed)}
        datums = {cell for cell in cells if role == P and vocabulary.datum(cell) and (len(cell) > 1 or subject)}
        fitting = sum(bool(find_unit(cell, role)) or cell in datums for cell in cells)
        if fitting > (0 if headed else len(cells) / 2) or (cells and words & vocabulary.UNIT and subject & names):
            chosen.append(k)
    return chosen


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
    return unit._replace(gauge=datum == "gauge") if datum else unit.with_datum(is_gauge)
