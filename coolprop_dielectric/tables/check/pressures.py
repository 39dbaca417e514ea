"""Pressures that show a gauge, in a column that does not say which it is."""

from __future__ import annotations

import numpy as np

from ..._base.arrays import Mask
from ..._base.checks import VACUUM_PRESSURE
from .. import units
from ..questions import Question, option
from ..read.chunk import Chunk, Reading
from ..schema import Schema
from ..words import headings

# No gauge reads lower, in Pa. Such a number is a logger's mark for a missing value.
_LOWEST_GAUGE = -1.1 * units.STANDARD_ATMOSPHERE


def gauge_questions(chunk: Chunk, schema: Schema, p: Reading) -> list[Question]:
    """An absolute pressure is never negative, and in a plant never zero."""
    if (column := schema.column(headings.P)) is None or schema.given.p is not None:
        return []
    shows_gauge = (p.values < -VACUUM_PRESSURE) & (p.values > _LOWEST_GAUGE)
    shows_gauge |= _telling_zeros(chunk, schema, p)
    if not (rows := np.flatnonzero(shows_gauge & ~p.has_datum)).size:
        return []
    k, first = column.position, rows[0]
    text = f"{schema.labels.listed([k])} is {chunk.cells[k][first].strip()!r:.40} at {schema.layout.position} "
    text += f"{chunk.numbers[first]}, which shows a gauge; say whether it is gauge or absolute"
    unit = column.unit or units.Unit(abs(p.values[first] / chunk.parsed[k][first]) if p.values[first] else 1e5)
    spellings = [units.spelling(unit._replace(gauge=gauge), units.PRESSURE) for gauge in (True, False)]
    answers = {k: [f"p [{spelling}]" for spelling in spellings]}
    return [schema.labels.question(text, answers, [option("p-unit", spelling) for spelling in spellings])]


def _telling_zeros(chunk: Chunk, schema: Schema, p: Reading) -> Mask:
    """A zero tells nothing in a cell's vacuum reading, at the start of a sweep, or where the logger dropped out."""
    is_zero: Mask = p.values == 0
    if schema.of_role(headings.EPSILON, headings.CAPACITANCE):
        return np.zeros_like(is_zero)
    first, second = (np.append(p.values[n:], [np.nan] * n)[: chunk.size] for n in (1, 2))
    is_zero &= ~((first > 0) & np.isclose(second, 2 * first))
    if temperature := schema.column(headings.T):
        is_zero &= np.nan_to_num(chunk.parsed[temperature.position]) != 0
    return is_zero
