"""Find the misreadings that normalising a composition would hide."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator

import numpy as np

from ..._base.arrays import Array
from ...composition.analysis import ROUNDING
from ...composition.names import LUMPS
from ..read.chunk import Chunk
from ..schema import TableColumn
from ..words.amounts import SPELLINGS

# The share of a column's rows that must point to it.
_NEARLY_ALL = 0.9
_SAMPLE = 500
_HEAVY = ("Hexane", "Heptane", "Octane", "Nonane", "Decane", "Undecane", "Dodecane")
# The fewest carbon atoms in a heavy end.
_CARBONS = {f"n-{name}": count for count, name in enumerate(_HEAVY, 6)}
_CARBONS |= {name: min(_CARBONS.get(part, 0) for part in parts) for name, parts in LUMPS.items()}
# A component, what speaks against its column, and the meanings that would mend it.
Objection = tuple[str, str, list[str]]


class SumCheck:
    """Gathers evidence against each column, chunk by chunk. Arrays have a row for each column."""

    def __init__(self, columns: list[TableColumn], trusted: Collection[int]) -> None:
        notations = [column.notation for column in columns if column.notation]
        self._names = [column.heading.component for column in columns]
        self._is_bare = np.array([column.scale is None for column in columns])
        self._steps = np.array([[notation.finest_digit] for notation in notations])
        # An analysis is often normalised without what is given in ppm.
        suspects = (
            k for k, column in enumerate(columns) if column.position not in trusted and (column.scale or 1) > 1e-6
        )
        self._suspects = [(k, notations[k].label) for k in suspects]
        self._seen, self._explained = Counter[int](), Counter[tuple[int, float]]()

    def check(self, given: Array, scales: Array, total: Array) -> Iterator[Objection]:
        """Yield each column whose dropping or rescaling explains the sums. A cell times its scale is a fraction."""
        rows = np.flatnonzero(total > 0)
        rows = rows[:: max(1, rows.size // _SAMPLE)]
        raw, x, total, error = given[:, rows], given[:, rows] * scales[:, rows], total[rows], np.abs(total[rows] - 1)
        # How far rounding takes a sum from the whole. Trailing zeros are often left off, so the finest step counts.
        noise = 0.5 * np.min(self._steps * scales[:, rows], axis=0) * np.sqrt(np.sum(raw > 0, axis=0))
        noise = np.clip(noise, ROUNDING, 0.002) * (1 + 1e-9)
        yield from self._subtotals(x, total, noise)
        bare, declared = raw[self._is_bare].sum(axis=0), x[~self._is_bare].sum(axis=0)
        for k, label in self._suspects:
            self._seen[k] += int(np.sum(raw[k] > 0))
            # The column in doubt may itself have decided between percentages and fractions.
            rests = declared + np.outer([0.01, 1], bare - raw[k]) if self._is_bare[k] else np.array([total - x[k]])
            for unit in (1e-6, 0.01, 1.0, 0.0) if self._is_bare[k] else (0.0,):
                left = np.abs(rests + raw[k] * unit - 1).min(axis=0)
                fits = left <= np.minimum(noise, 0.2 * error)
                # An analysis that was never normalised is off by more than its rounding, either way.
                fits |= (left < 0.01) & (error > 0.02) & (unit == 1e-6) & (rows.size > 2)
                fits &= (raw[k] > 0) & (error > noise) & (rests.max(axis=0) > 0)
                self._explained[k, unit] += int(fits.sum())
                if fits.any() and self._explained[k, unit] >= _NEARLY_ALL * self._seen[k]:
                    name, spelled = self._names[k], SPELLINGS.get(unit)
                    text = f"the composition sums to {100 * total[fits][0]:.6g} %, and would be whole "
                    text += f"if {label!r} were in {spelled}" if unit else f"without {label!r}, if that is a subtotal"
                    yield name, text, [f"{name} [{spelled}]"] if unit else []

    def _subtotals(self, x: Array, total: Array, noise: Array) -> Iterator[Objection]:
        """A lump that equals the sum of its parts shows itself even in an analysis that is not normalised."""
        for k, label in self._suspects:
            if (name := self._names[k]) not in LUMPS:
                continue
            inside = {other for other, count in _CARBONS.items() if count >= _CARBONS[name] > 0} or LUMPS[name]
            parts = [other for other in self._names if other != name and other in inside]
            apart = np.abs(x[np.isin(self._names, parts)].sum(axis=0) - x[k])
            same = (x[k] > 0) & (apart <= np.minimum(noise, 0.05 * x[k]))
            is_chance = same.sum() < 3 and (np.abs(total - 1) < np.abs(total - x[k] - 1))[same].all()
            if same.sum() >= _NEARLY_ALL * np.sum(x[k] > 0) and not is_chance:
                yield name, f"{label!r} equals the sum of {', '.join(parts)}, so it seems to be their subtotal", []

    def refuse_odd_cells(self, chunk: Chunk, given: Array, unit: Array, total: Array) -> None:
        """Refuse a row that is exactly whole once a single cell is taken in the other of percent and fraction."""
        rows = np.flatnonzero(np.abs(total - 1) > 2 * ROUNDING)
        if rows.size > (1 - _NEARLY_ALL) * total.size + 1:
            return
        for k, label in self._suspects:
            odd = rows[self._is_bare[k] & (np.abs(total[rows] + given[k, rows] * (1.01 - 2 * unit[rows]) - 1) < 1e-9)]
            reason = f"the composition would be whole if {label} were a percentage among fractions, or the reverse"
            chunk.refuse(odd, reason)
