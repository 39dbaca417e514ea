"""The composition in each row of a plant's table."""

from __future__ import annotations

from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from .._base.arrays import Array, Mask
from ..catalogue import registry
from ..composition.analysis import ROUNDING, SUM_TOLERANCE
from ..composition.names import find_name
from .amount_columns import AmountColumn, doubt_traces, preferred
from .chunk import Chunk, distinct
from .columns import amounts, headings, vocabulary
from .columns.amounts import MASS, MOLE, VOLUME
from .columns.headings import AMOUNT_UNIT, IGNORED, Heading
from .doubts import tell
from .reader import Reader
from .sums import SumCheck

# Analyses are rounded, so an unrecognised column may exceed the gap that it fills by this much.
_SLACK = 0.002
_OF_THE_ANALYSIS = vocabulary.UNIT | {"composition", "analysis", "concentration"}


class Components:
    """Chooses the columns of components once, and then reads each chunk."""

    def __init__(self, reader: Reader, undetected_as_zero: bool) -> None:
        self._reader, found = reader, preferred(reader)
        self._basis = self._common_basis(found)
        # A few ppm by mass beside an analysis by moles are a trace too.
        found = {k: replace(h, trace=True) if h.basis == MASS != self._basis else h for k, h in found.items()}
        self._traces = [AmountColumn(reader, k, h, True) for k, h in found.items() if h.trace]
        main = {k: replace(h, basis=h.basis or MASS * (self._basis == MASS)) for k, h in found.items() if not h.trace}
        self.columns = {h.component: AmountColumn(reader, k, h, undetected_as_zero) for k, h in main.items()}
        self._stated = reader.options.basis or next((h.basis for h in main.values() if h.basis), None)
        self._bases = [k for k, heading in reader.chosen.items() if heading == AMOUNT_UNIT]
        self._bases += [k for k in reader.free() if (w := reader.words[k]) & vocabulary.UNIT and w <= _OF_THE_ANALYSIS]
        reader.taken |= dict.fromkeys(self._bases, AMOUNT_UNIT)
        self._sums = SumCheck(self.columns, reader.chosen)

    def _common_basis(self, found: dict[int, Heading]) -> str:
        reader, option = self._reader, self._reader.options.basis
        by_mass = [k for k, heading in found.items() if heading.basis == MASS]
        # A column that names no basis is more likely by moles, unless the user says otherwise.
        others = [k for k, h in found.items() if k not in by_mass and not h.trace and (h.basis or option != MASS)]
        if option != MASS and all(others and (found[k].scale or 1) <= 1e-6 for k in by_mass):
            return VOLUME if option is None and any(heading.basis == VOLUME for heading in found.values()) else MOLE
        if others or option == MOLE:
            text = f"{reader.listed(by_mass)} is by mass" if by_mass else "--basis says mass"
            text += f", and {reader.listed(others) or '--basis'} is not; give all amounts on one basis"
            is_open = bool(others) and not any(found[k].basis or found[k].unit for k in others)
            reader.doubt(text + ", or say that all are by mass" * is_open, None, *["--basis mass"] * is_open)
        return MASS

    def read(self, chunk: Chunk, named: int | None) -> tuple[dict[str, Array], Any, Mask, Mask]:
        """Return the amounts, each row's basis, the empty rows and the normalised. `named` is the column of fluids.

        The amounts are in the unit of each row's own sum, so that an error quotes the sum that the user sees.
        """
        columns = self.columns.values()
        given, scales = np.array([column.read(chunk, blank=0.0) for column in columns]).transpose(1, 0, 2)
        bare, declared = np.sum(given, axis=0, where=np.isnan(scales)), np.sum(given * np.nan_to_num(scales), axis=0)
        # Beside declared cells, the others are in whichever unit brings the sum nearer to the whole.
        in_percent = np.abs(declared + bare / 100 - 1) < np.abs(declared + bare - 1)
        if None not in (stated := [column.scale for column in columns]):
            in_percent[:] = 0.01 in stated
        scales = np.where(np.isnan(scales), unit := np.where(in_percent, 0.01, 1.0), scales)
        for column, values, scale in zip(columns, given, scales, strict=True):
            column.clear_baseline(chunk, values, scale)
        total, found = np.sum(given * scales, axis=0), dict(zip(self.columns, given * (scales / unit), strict=True))
        is_empty, is_balanced = total == 0, _add_balance(chunk, named, found, total, unit, bare)
        total[is_balanced] = 1.0

        self._doubt_unrecognised(chunk, 1 - total, unit)
        # Any further answer would only be another way to the same sum.
        for name, text, likely in islice(self._sums.check(given, scales, np.where(is_balanced, 0.0, total)), 1):
            answers = {self.columns[name].position: [*likely, IGNORED, name]}
            self._reader.doubt(f"{text}; {'say so, ' * bool(likely)}drop it, or confirm it", answers)
        doubt_traces(self._reader, chunk, self._traces, found)
        self._sums.refuse_odd_cells(chunk, given, unit, np.where(is_empty, 1.0, total))
        off = np.abs(total - 1)
        for i in np.flatnonzero((total > 0) & (off > 0.5)).tolist():
            chunk.problems.setdefault(i, f"the composition sums to {100 * total[i]:.6g} %")
        return found, self._row_bases(chunk), is_empty, (off > ROUNDING + 1e-12) & (off <= SUM_TOLERANCE + 1e-12)

    def _row_bases(self, chunk: Chunk) -> Any:
        bases = np.full(len(chunk.numbers), self._basis, dtype=object)
        for cell, rows in (pair for k in self._bases for pair in distinct(chunk.cells[k]).items()):
            if not (amounts.other_basis(cell, shares_only=True) or amounts.says_moles(cell)):
                continue
            if (basis := amounts.share(cell)[0]) == amounts.UNREADABLE:
                chunk.refuse(rows, f"the composition {amounts.not_readable(cell)}")
            elif not self._stated:
                bases[rows] = basis
            elif (self._stated == MASS) != (basis == MASS):
                chunk.refuse(rows, f"the row's composition is by {basis}, and the table's by {self._stated}")
        if VOLUME in bases:
            tell("amounts by volume are taken as an ideal gas's, and so as by moles")
        return bases

    def _doubt_unrecognised(self, chunk: Chunk, gap: Array, unit: Array) -> None:
        """Normalising would hide a component whose heading is not understood."""
        reader, short, suspects, filled = self._reader, (gap < 1) & (gap > ROUNDING), {}, np.zeros(gap.size)
        for k, label in enumerate(reader.labels if short.any() else ()):
            if not (heading := reader.headings.get(k)) or (heading.component and heading.certainty == headings.BY_UNIT):
                values = np.nan_to_num(reader.loose_numbers(chunk, k)) * (amounts.split_unit(label)[1] or unit)
                fits = (values >= 0) & (values <= np.maximum(gap, 0) + _SLACK)
                if values[short].any() and fits[gap < 1].mean() >= 0.9:
                    suspects[k] = [heading.component] if heading else ["C6+", "Nitrogen"]
                    filled += np.where(fits, values, 0.0)
        if (explained := short & (filled > 0)).any() and np.median(filled[explained] / gap[explained]) > 0.5:
            for k, likely in suspects.items():
                text = f"the composition is up to {100 * gap[explained].max():.3g} % short, and {reader.listed([k])} "
                answers = {k: [*(name for name in likely if name not in self.columns), IGNORED]}
                reader.doubt(text + "would fill it but is no known component; say which it is", answers)


def _add_balance(chunk: Chunk, at: int | None, found: dict[str, Array], total: Array, unit: Array, bare: Array) -> Mask:
    """Let a row's named fluid make up what its amounts lack, or else agree with them. Other text is only a label."""
    catalogue, balanced = registry.current(), np.zeros(total.size, dtype=bool)
    named = np.array(() if at is None else chunk.cells[at], dtype=object)
    for cell in sorted(set(named)):
        if (name := find_name(catalogue, cell)) is None:
            continue
        own, rows = found.get(name, np.zeros(total.size)), (named == cell) & (total > 0)
        if (short := rows & (total < 1 - SUM_TOLERANCE) & (own == 0)).any():
            found[name], balanced = np.where(short, (1 - total) / unit, own), balanced | short
            # Without a unit, 30 could be percent or ppm, and 0.3 a fraction too.
            reason = f"{name} would be the balance, but the amounts have no unit; add it to their headings"
            chunk.refuse(short & (bare > 0), reason)
        if name in catalogue.fluids and not catalogue.fluids[name].components:
            reason = f"the fluid is named as {name}, but the analysis is mostly of other components; "
            reason += "--column 'fluid=ignore' uses the analysis"
            chunk.refuse(rows & ~short & (own * unit < 0.5 * total), reason)
    return balanced
