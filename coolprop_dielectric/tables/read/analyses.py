"""The composition in each row of a plant's table."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..._base.arrays import Array, Mask
from ...catalogue import registry
from ...composition.analysis import ROUNDING, SUM_TOLERANCE
from ...composition.names import find_name
from ..questions import tell
from ..schema import Schema
from ..words import amounts, headings
from ..words.amounts import MASS, VOLUME
from .chunk import Chunk, amount, clear_baseline, distinct


class Analyses(NamedTuple):
    """A chunk's. `written` and `scales` have a row for each column of amounts. Their product is a fraction."""

    written: Array
    scales: Array
    unit: Array  # the fraction that one of `amounts` is: 0.01 or 1
    total: Array  # of the fractions
    amounts: dict[str, Array]  # in the unit of each row's own sum, so that an error quotes the sum that the user sees
    bases: Any
    is_balanced: Mask  # by the fluid that the row names

    @property
    def is_normalised(self) -> Mask:
        """The rows whose sum is off by more than rounding."""
        return np.asarray((self.total > 0) & (np.abs(self.total - 1) > ROUNDING + 1e-12))


def read_analyses(chunk: Chunk, schema: Schema) -> Analyses:
    columns = schema.amounts()
    written, scales = np.array([amount(chunk, column, blank=0.0) for column in columns]).transpose(1, 0, 2)
    bare, declared = np.sum(written, axis=0, where=np.isnan(scales)), np.sum(written * np.nan_to_num(scales), axis=0)
    # Beside declared cells, the others are in whichever unit brings the sum nearer to the whole.
    in_percent = np.abs(declared + bare / 100 - 1) < np.abs(declared + bare - 1)
    if None not in (stated := [column.scale for column in columns]):
        in_percent[:] = 0.01 in stated
    unit = np.where(in_percent, 0.01, 1.0)
    scales = np.where(np.isnan(scales), unit, scales)
    for column, values, scale in zip(columns, written, scales, strict=True):
        clear_baseline(chunk, column, values, scale)
    total = np.sum(written * scales, axis=0)
    by_name = dict(zip((column.heading.component for column in columns), written * (scales / unit), strict=True))
    is_balanced = _add_balance(chunk, schema, by_name, total, unit, bare)
    total[is_balanced] = 1.0
    return Analyses(written, scales, unit, total, by_name, _bases(chunk, schema), is_balanced)


def _bases(chunk: Chunk, schema: Schema) -> Any:
    bases = np.full(chunk.size, schema.basis, dtype=object)
    of_units = [k for k, column in schema.columns.items() if column.heading == headings.AMOUNT_UNIT]
    for cell, rows in (pair for k in of_units for pair in distinct(chunk.cells[k]).items()):
        if not (amounts.other_basis(cell, shares_only=True) or amounts.says_moles(cell)):
            continue
        if (basis := amounts.share(cell)[0]) == amounts.UNREADABLE:
            chunk.refuse(rows, f"the composition {amounts.not_readable(cell)}")
        elif not schema.stated_basis:
            bases[rows] = basis
        elif (schema.stated_basis == MASS) != (basis == MASS):
            chunk.refuse(rows, f"the row's composition is by {basis}, and the table's by {schema.stated_basis}")
    if VOLUME in bases:
        tell("amounts by volume are taken as an ideal gas's, and so as by moles")
    return bases


def _add_balance(
    chunk: Chunk, schema: Schema, by_name: dict[str, Array], total: Array, unit: Array, bare: Array
) -> Mask:
    """Let a row's named fluid make up what its amounts lack, or else agree with them. Other text is only a label."""
    catalogue, is_balanced = registry.current(), np.zeros(total.size, dtype=bool)
    if (column := schema.column(headings.FLUID)) is None:
        return is_balanced
    for cell, rows in sorted(distinct(chunk.cells[column.position]).items()):
        if (name := find_name(catalogue, cell)) is None:
            continue
        rows = rows[total[rows] > 0]
        listed = by_name.get(name, np.zeros(total.size))
        is_short = (total[rows] < 1 - SUM_TOLERANCE) & (listed[rows] == 0)
        short, others = rows[is_short], rows[~is_short]
        if short.size:
            listed[short], is_balanced[short] = (1 - total[short]) / unit[short], True
            by_name[name] = listed
            # Without a unit, 30 could be percent or ppm, and 0.3 a fraction too.
            reason = f"{name} would be the balance, but the amounts have no unit; add it to their headings"
            chunk.refuse(short[bare[short] > 0], reason)
        if name in catalogue.fluids and not catalogue.fluids[name].components:
            reason = f"the fluid is named as {name}, but the analysis is mostly of other components; "
            reason += "--column 'fluid=ignore' uses the analysis"
            chunk.refuse(others[listed[others] * unit[others] < 0.5 * total[others]], reason)
    return is_balanced
