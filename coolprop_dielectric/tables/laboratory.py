"""A laboratory's table as temperatures, pressures and permittivities: the input of `reduce`, `fit` and `plot`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .. import metrology
from .._base.arrays import Array, Index, Mask
from .._base.checks import ISOTHERM_WIDTH, VACUUM_NOISE, VACUUM_PRESSURE
from ..catalogue import registry
from ..composition.names import find_name
from ..fluid import Fluid
from ..solver.volumetric import pure_name
from .chunk import Chunk, TableColumn
from .columns import headings
from .columns.headings import CAPACITANCE, EPSILON
from .doubts import option, tell
from .files.source import ReadingOptions
from .fluid_column import take_fluid_column
from .reader import Reader, open_table
from .saturation import NEAR_SATURATION, near_saturation
from .units import Measure

_CELLS_APART = 0.1


@dataclass(frozen=True)
class CellOptions:
    """What the user said about the apparatus."""

    T: Measure | None
    atmosphere: float
    C_vacuum: tuple[Measure, ...]
    compressibility: float
    linear_compressibility: float
    cross_weight: float | None
    u_C: Measure | None = None
    u_compressibility: float = 0.0


@dataclass
class Measurements:
    """A row that cannot be used is NaN, with its reason in ``chunk.problems``."""

    fluid: str
    reader: Reader
    chunk: Chunk
    is_own: Mask  # and not another fluid's
    T: Array
    p: Array
    rounding: tuple[Array, Array]  # of T and of p
    cells: list[Array]  # ε by each cell
    epsilon: Array  # their mean
    u_cells: Array  # its uncertainty from the capacitances

    def refuse_wrong_phases(self, fluid: Fluid) -> None:
        """Fail the rows that rounding puts on the other side of the saturation line than their permittivity does."""
        if not (near := near_saturation(fluid, self.T, self.p, *self.rounding)).any():
            return
        state, sides = fluid.state(T=self.T[near], p=self.p[near]), fluid.state(T=self.T[near], Q=0.5)
        middle = (sides.epsilon_vapor + sides.epsilon_liquid) / 2
        near[near] = (state.epsilon > middle) != (self.epsilon[near] > middle)
        self.chunk.refuse(near, f"T and p are {NEAR_SATURATION}, and give the other phase than the reading does")

    def usable(self, skip_bad_rows: bool) -> Index:
        """Return the rows for a fit or a plot, which must not lose a row unasked."""
        if not skip_bad_rows and (bad := sorted(i for i in self.chunk.problems if self.is_own[i])):
            where = f"{self.reader.table.position} {self.chunk.numbers[bad[0]]}"
            raise ValueError(f"{where}: {self.chunk.problems[bad[0]]}; mend it, or pass --skip-bad-rows")
        return np.setdiff1d(np.arange(self.T.size), list(self.chunk.problems))


def isotherms(T: Array) -> list[Index]:
    """Group the rows whose temperatures follow one another closely."""
    order = np.argsort(T, kind="stable")[: np.count_nonzero(~np.isnan(T))]
    groups = np.split(order, np.flatnonzero(np.diff(T[order]) > ISOTHERM_WIDTH / 2) + 1)
    return [np.sort(group) for group in groups if group.size]


def read_measurements(
    path: Path, fluid: str | None, reading: ReadingOptions, cell: CellOptions, unnamed: str | None = None
) -> Measurements:
    """`unnamed` stands in for a fluid that neither the option nor the table names, where none is needed."""
    with open_table(path, reading, laboratory=True) as reader:
        state, columns = reader.state(cell.atmosphere, T=cell.T, p=None), _reading_columns(reader, cell)
        if (named := take_fluid_column(reader)) is None and not (fluid or unnamed):
            reader.doubt("name the fluid with --fluid")
        elif named is not None and fluid is None:
            _only_fluid(reader, reader.sample[named])
        reader.finish()
        (chunk,) = reader.chunks(whole=True)
    fluid = fluid or (unnamed or "" if named is None else _only_fluid(reader, chunk.cells[named]))
    is_own = np.full(len(chunk.numbers), True) if named is None else _rows_of(fluid, reader, chunk, named)
    (p, dp), (T, dT) = state["p"].read(chunk), state["T"].read(chunk)
    readings, u_cells = [column.read(chunk)[0] for column in columns], np.zeros(p.size)
    chunk.refuse(~(T > 0), "the temperature is not above 0 K")
    chunk.refuse(p < -VACUUM_PRESSURE, "the absolute pressure is negative; is it a gauge pressure?")
    if reader.headings[columns[0].position].role == CAPACITANCE:
        chunk.refuse(np.fmin.reduce(readings) <= 0, "the capacitance is not positive")
        chunk.blank(T, p, *readings)
        readings, u_cells = _permittivities(chunk, T, p, readings, cell)
    reason = "epsilon is below 1; if the column holds epsilon - 1, name it so"
    chunk.refuse(np.fmin.reduce(readings) < 1 - VACUUM_NOISE, reason)
    chunk.blank(*readings)
    _compare_cells(reader, chunk, readings, [column.position for column in columns])
    chunk.blank(T, p, *readings)
    return Measurements(fluid, reader, chunk, is_own, T, p, (dT, dp), readings, np.mean(readings, axis=0), u_cells)


def _compare_cells(reader: Reader, chunk: Chunk, readings: list[Array], positions: list[int]) -> None:
    """A column that is no second cell must not be averaged in."""
    larger, how = np.max(readings, axis=0) - 1, f"differ by over {100 * _CELLS_APART:g} % in epsilon - 1"
    apart = np.ptp(readings, axis=0) > _CELLS_APART * larger + VACUUM_NOISE
    if apart.sum() > np.count_nonzero(larger > 2 * VACUUM_NOISE) / 2:
        text = f"{reader.listed(positions)} {how}, so they are not two cells in one gas; drop one"
        reader.doubt(text, dict.fromkeys(positions, (headings.IGNORED,)))
        reader.settle()
    chunk.refuse(apart, f"the two cells {how}")


def _reading_columns(reader: Reader, cell: CellOptions) -> list[TableColumn]:
    corrections = cell.C_vacuum or cell.compressibility or cell.linear_compressibility or cell.cross_weight or cell.u_C
    found = {k: reader.headings[k] for role in (EPSILON, CAPACITANCE) for k in reader.candidates(role)}
    found = {k: h for k, h in found.items() if k in reader.chosen} or found
    found = {k: h for k, h in found.items() if h.role == CAPACITANCE and corrections} or found
    surest = max((h.certainty for h in found.values()), default=0)
    found = {k: h for k, h in found.items() if h.certainty == surest or h.role == CAPACITANCE}
    if len({(h.role, h.offset) for h in found.values()}) != 1 or len(found) > 2:
        text = f"{reader.listed(found)} could each be the reading" if found else "no column is clearly the reading"
        offered = found or reader.of_role(EPSILON) | reader.of_role(CAPACITANCE)
        guesses = {k: ["C", *reader.likely(k, headings.Heading(EPSILON))] for k in reader.unlabelled()[:6]}
        reader.doubt_rivals(text, {k: [headings.spelling(h)] for k, h in offered.items()} or guesses, "name one or two")
        return []
    columns = [reader.column(k) for k in found]
    if corrections and any(h.role == EPSILON for h in found.values()):
        reader.doubt("the table holds permittivities, to which the options for capacitances do not apply")
    # A ratio to the same column's vacuum readings needs no unit.
    bare = [column.position for column in columns if not (column.unit_columns or reader.unit(found[column.position]))]
    for k in bare if cell.C_vacuum or cell.u_C or (cell.cross_weight and len(bare) < len(columns)) else ():
        reader.doubt_unit({k: found[k]})
    return columns


def _only_fluid(reader: Reader, cells: Sequence[str]) -> str:
    if len(listed := sorted({_name(cell) for cell in set(cells)} - {""})[:20]) != 1:
        each = (option("fluid", name) for name in listed)
        reader.doubt(f"the table holds {listed}; choose one with --fluid", None, *each)
    return "".join(listed[:1])


def _name(cell: str) -> str:
    return find_name(registry.current(), cell) or cell.strip()


def _rows_of(fluid: str, reader: Reader, chunk: Chunk, position: int) -> Mask:
    """Refuse the rows that the column of fluids gives to another, and return the rest."""
    names, wanted = {cell: _name(cell) for cell in set(chunk.cells[position])}, (pure_name(fluid), fluid)
    if not (is_own := np.array([names[cell] in wanted for cell in chunk.cells[position]])).any():
        text = f"no row is of {fluid}: the table holds {sorted(set(names.values()))[:20]}"
        reader.doubt(f"{text}; if that is wrong, drop that column", {position: [headings.IGNORED]})
    reader.settle()
    chunk.refuse(~is_own, f"not {fluid}")
    return is_own


def _permittivities(chunk: Chunk, T: Array, p: Array, Cs: list[Array], cell: CellOptions) -> tuple[list[Array], Array]:
    if cell.cross_weight is not None:
        if len(Cs) != 2:
            raise ValueError("--cross-weight needs two capacitance columns")
        Cs = [metrology.cross_capacitance(Cs[0], Cs[1], weight=cell.cross_weight)]
    if cell.C_vacuum and len(cell.C_vacuum) != len(Cs):
        raise ValueError(f"the table has {len(Cs)} cell(s); give --C-vacuum once for each")
    strains = {"compressibility": cell.compressibility, "linear_compressibility": cell.linear_compressibility}
    strain = "linear_compressibility" if cell.linear_compressibility else "compressibility"
    if not strains[strain]:
        tell("the cell's deformation is not corrected for; --compressibility would do so")
    u_C, estimates = cell.u_C[1].to_si(cell.u_C[0]) if cell.u_C else 0.0, []
    vacuums = [unit.to_si(value) for value, unit in cell.C_vacuum] or [_vacuum(chunk, T, p, C) for C in Cs]
    for C, vacuum in zip(Cs, vacuums, strict=True):
        ratio = C / vacuum * (1 + (cell.compressibility / 3 + cell.linear_compressibility) * p)
        chunk.refuse(low := ratio < 1 - VACUUM_NOISE / 2, "the capacitance is below the vacuum's")
        values = {"C": np.where(low, np.nan, C), "C_vacuum": vacuum, "p": p, **strains}
        spreads = {"C": u_C, "C_vacuum": u_C, strain: cell.u_compressibility}
        estimates.append(metrology.propagate(metrology.permittivity_from_capacitance, values, spreads))
    # The cells' readings are independent, but they share one material.
    independent = sum(e.budget["C"] ** 2 + e.budget["C_vacuum"] ** 2 for e in estimates)
    shared = sum(e.budget[strain] for e in estimates)
    return [e.value for e in estimates], np.sqrt(independent + shared**2) / len(estimates)


def _vacuum(chunk: Chunk, T: Array, p: Array, C: Array) -> Array:
    """Return for each row the mean of its isotherm's readings under vacuum."""
    vacuum = np.full(C.size, np.nan)
    for group in isotherms(T):
        empty = group[np.abs(p[group]) <= VACUUM_PRESSURE]
        if not empty.size or np.ptp(T[group]) > ISOTHERM_WIDTH:
            text = f"the rows near {T[group[0]]:.5g} K are no isotherm with a reading at p = 0"
            text += "".join(f" (line {chunk.numbers[i]}: {why})" for i, why in sorted(chunk.problems.items())[:1])
            raise ValueError(f"{text}; give --C-vacuum")
        vacuum[group] = C[empty].mean()
    return vacuum
