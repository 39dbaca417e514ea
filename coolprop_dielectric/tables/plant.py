"""A plant's table as states and compositions: the input of `batch`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from .._base.arrays import Array, Index, Mask
from .analyses import Components
from .chunk import Chunk, distinct
from .columns import headings
from .columns.amounts import MOLE
from .doubts import option, tell
from .fluid_column import take_fluid_column, with_names
from .reader import Reader, Sources


class States(NamedTuple):
    """One chunk. A row that cannot be used is NaN, with its reason in the chunk's problems."""

    T: Array
    T_rounding: Array
    p: Array
    p_rounding: Array
    named: Any  # each row's fluid string, or None where its amounts or the option give the fluid
    bases: Any
    normalised: Mask
    amounts: dict[str, Array]

    def part(self, rows: slice | Index) -> States:
        columns: list[Any] = [values[rows] for values in self[:-1]]
        return States._make([*columns, {name: values[rows] for name, values in self.amounts.items()}])

    def groups(self) -> Iterator[tuple[str | dict[str, Array], str, Index]]:
        """Yield the fluid, its basis and the rows, for each `Fluid` that is needed."""
        for (name, basis), rows in distinct(zip(self.named.tolist(), self.bases.tolist(), strict=True)).items():
            yield self.part(rows).amounts if name is None else name, basis, rows


class Plant:
    """Chooses the columns once, and then reads each chunk."""

    def __init__(self, reader: Reader, state: Sources, fluid: str | None, undetected_as_zero: bool = False) -> None:
        self._reader, self._state = reader, state
        # A measured permittivity only adds columns, so headings that are less than sure stop nothing.
        found = reader.candidates(headings.EPSILON)
        is_vague = len(found) > 1 and all(reader.headings[k].certainty < headings.NAMED for k in found)
        position = None if is_vague else reader.single(headings.EPSILON)
        self._epsilon = None if position is None else reader.column(position)
        self._components, self._named = (None, None) if fluid else self._choose_composition(undetected_as_zero)
        # None if rows name their own fluids.
        self.component_names = list(self._components.columns) if self._components and self._named is None else None
        if fluid:
            tell(f"the fluid is {fluid} in every row, from --fluid")
        reader.finish()

    def _choose_composition(self, undetected_as_zero: bool) -> tuple[Components | None, int | None]:
        reader, before = self._reader, len(self._reader.doubts)
        components = Components(reader, undetected_as_zero)
        is_sound, named = len(reader.doubts) == before, take_fluid_column(reader, bool(components.columns))
        if named is None and not components.columns and len(reader.doubts) == before:
            naming = dict.fromkeys(with_names(reader), ("fluid",))
            text = "no column is a component in mole percent or fraction (the columns are "
            text += f"{reader.listed(range(len(reader.labels)))}); give --fluid, or name each with --column"
            each = [option("column", f"{reader.keys[k]}=fluid") for k in naming] + ["--layout long"] * bool(naming)
            reader.doubt(text + "; or say what the fluids' names are" * bool(naming), naming, *each)
        elif components.columns and reader.doubts and is_sound:
            # The run will stop, so what the sums have to say must be heard now.
            components.read(reader.first_rows, named)
        return components if components.columns else None, named

    def read(self, chunk: Chunk) -> States:
        T, p = (source.read(chunk) for source in self._state.values())
        size, amounts = len(chunk.numbers), dict[str, Array]()
        named = np.array([None] * size if self._named is None else chunk.cells[self._named], dtype=object)
        bases, normalised = np.full(size, self._reader.options.basis or MOLE, dtype=object), np.zeros(size, dtype=bool)
        if self._components:
            amounts, own_bases, is_empty, normalised = self._components.read(chunk, self._named)
            self._reader.settle()
            by_amounts = ~is_empty | [not (name and name.strip()) for name in named]
            named[by_amounts], bases[by_amounts] = None, own_bases[by_amounts]
        chunk.blank(T[0])
        return States(*T, *p, named, bases, normalised, amounts)

    def measured(self, chunk: Chunk, problems: dict[int, str]) -> Array | None:
        """A bad reading leaves the rest of its row good, so its reason is kept apart."""
        own = Chunk(chunk.numbers, chunk.cells, problems, chunk.parsed)
        return self._epsilon.read(own)[0] if self._epsilon else None
