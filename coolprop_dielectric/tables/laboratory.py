"""A laboratory's table as temperatures, pressures and permittivities: the input of `reduce`, `fit` and `plot`."""

from __future__ import annotations

import warnings
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from .. import metrology
from .._base.arrays import Array, Index, Mask
from .._base.checks import ISOTHERM_WIDTH, VACUUM_NOISE, VACUUM_PRESSURE
from ..eos.liquids.pure import ATMOSPHERE
from ..fluid import Fluid
from ..solver.volumetric import pure_name
from . import units
from .check.phases import NEAR_SATURATION, near_saturation, of_other_phase
from .check.pressures import gauge_questions
from .files.source import ReadingOptions
from .guess import purposes
from .guess.purposes import Apparatus, Purpose, fluid_name
from .questions import Question, option, tell
from .read.chunk import Chunk, Reading, quantity, state_quantity
from .read.conditions import read_phases
from .reader import Reader, open_table
from .schema import RowDefaults
from .units import Measure
from .words import headings
from .words.headings import CAPACITANCE, EPSILON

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

    def apparatus(self, needs_fluid: bool, takes_phase: bool) -> Apparatus:
        corrections = (self.C_vacuum, self.compressibility, self.linear_compressibility, self.cross_weight, self.u_C)
        return Apparatus(
            needs_fluid, takes_phase, any(corrections), bool(self.C_vacuum or self.u_C), bool(self.cross_weight)
        )


@dataclass
class Measurements:
    """A row that cannot be used is NaN, with its reason in ``chunk.problems``."""

    fluid: str
    reader: Reader
    chunk: Chunk
    is_own: Mask  # and not another fluid's
    T: Array
    p: Array  # 1 atm where a table that needs none has none
    density: Reading | None
    rounding: tuple[Array, Array]  # of T and of p
    phase: Any  # what each row is said to be
    cells: list[Array]  # ε by each cell
    epsilon: Array  # their mean
    u_cells: Array  # its uncertainty from the capacitances

    def refuse_wrong_phases(self, fluid: Fluid) -> None:
        """Fail the rows whose T and p give another phase than their permittivity does."""
        T = np.where(self.p > VACUUM_PRESSURE, self.T, np.nan)
        with warnings.catch_warnings(action="ignore"):
            state, rho_read = fluid.state(T=T, p=self.p), fluid.density(T=T, epsilon=self.epsilon)
        is_other = of_other_phase(fluid, state.phase, state.rho, rho_read) & np.isin(state.phase, ["gas", "liquid"])
        is_near = near_saturation(fluid, np.where(is_other, T, np.nan), self.p, *self.rounding)
        self.chunk.refuse(is_near, f"T and p are {NEAR_SATURATION}, and give the other phase than the reading does")
        self.chunk.refuse(is_other, "T and p give the other phase than the reading does")

    def usable(self, skip_bad_rows: bool) -> Index:
        """Return the rows for a fit or a plot, which must not lose a row unasked."""
        if not skip_bad_rows and (bad := sorted(i for i in self.chunk.problems if self.is_own[i])):
            where = f"{self.reader.schema.layout.position} {self.chunk.numbers[bad[0]]}"
            raise ValueError(f"{where}: {self.chunk.problems[bad[0]]}; mend it, or pass --skip-bad-rows")
        return np.setdiff1d(np.arange(self.T.size), list(self.chunk.problems))


def isotherms(T: Array) -> list[Index]:
    """Group the rows whose temperatures follow one another closely."""
    order = np.argsort(T, kind="stable")[: np.count_nonzero(~np.isnan(T))]
    groups = np.split(order, np.flatnonzero(np.diff(T[order]) > ISOTHERM_WIDTH / 2) + 1)
    return [np.sort(group) for group in groups if group.size]


def narrow_isotherms(T: Array) -> list[Index]:
    """Cut the groups further, so that no picture labels a slow drift in T as one isotherm."""
    narrow = []
    for group in isotherms(T):
        above = T[group] - T[group].min()
        steps = above // ISOTHERM_WIDTH if above.max() > ISOTHERM_WIDTH else np.zeros(group.size)
        narrow += [group[steps == step] for step in np.unique(steps)]
    return narrow


def read_measurements(
    path: Path,
    fluid: str | None,
    reading: ReadingOptions,
    cell: CellOptions,
    *,
    unnamed: str | None = None,
    takes_phase: bool = False,
    phase: str | None = None,
    takes_density: bool = False,
    prefers_density: bool = False,
) -> Measurements:
    """`unnamed` stands in for a fluid that neither the option nor the table names, where none is needed."""
    given = RowDefaults(T=units.in_si(cell.T), fluid=fluid, phase=phase, atmosphere=cell.atmosphere)
    apparatus = cell.apparatus(not unnamed, takes_phase)
    apparatus = apparatus._replace(takes_density=takes_density, prefers_density=prefers_density)
    purpose = Purpose(partial(purposes.laboratory, apparatus=apparatus), is_laboratory=True)
    with open_table(path, reading, given, purpose) as reader:
        reader.settle()
        chunk, schema = reader.whole(), reader.schema
    fluid, is_own = _rows_of_fluid(reader, chunk, unnamed or "")
    if schema.column(headings.P) is None:
        schema = replace(schema, given=schema.given._replace(p=ATMOSPHERE))
    pressure, temperature = state_quantity(chunk, schema, headings.P), state_quantity(chunk, schema, headings.T)
    density = quantity(chunk, column) if (column := schema.column(headings.DENSITY)) else None
    reader.ask(gauge_questions(chunk, schema, pressure))
    T, p, columns = temperature.values, pressure.values, schema.of_role(EPSILON, CAPACITANCE)
    readings, u_cells = [quantity(chunk, column).values for column in columns], np.zeros(p.size)
    phases = read_phases(chunk, schema)
    chunk.refuse(~(T > 0), "the temperature is not above 0 K")
    chunk.refuse(p < -VACUUM_PRESSURE, "the absolute pressure is negative; is it a gauge pressure?")
    if columns[0].heading.role == CAPACITANCE:
        chunk.refuse(np.fmin.reduce(readings) <= 0, "the capacitance is not positive")
        chunk.blank(T, p, *readings)
        readings, u_cells = _permittivities(chunk, T, p, readings, cell)
    reason = "epsilon is below 1; if the column holds epsilon - 1, name it so"
    chunk.refuse(np.fmin.reduce(readings) < 1 - VACUUM_NOISE, reason)
    chunk.blank(*readings)
    _compare_cells(reader, chunk, readings, [column.position for column in columns])
    chunk.blank(T, p, *readings)
    rounding = temperature.rounding, pressure.rounding
    return Measurements(
        fluid, reader, chunk, is_own, T, p, density, rounding, phases, readings, np.mean(readings, axis=0), u_cells
    )


def _compare_cells(reader: Reader, chunk: Chunk, readings: list[Array], positions: list[int]) -> None:
    """A column that is no second cell must not be averaged in."""
    larger, how = np.max(readings, axis=0) - 1, f"differ by over {100 * _CELLS_APART:g} % in epsilon - 1"
    apart = np.ptp(readings, axis=0) > _CELLS_APART * larger + VACUUM_NOISE
    if apart.sum() > np.count_nonzero(larger > 2 * VACUUM_NOISE) / 2:
        labels = reader.schema.labels
        text = f"{labels.listed(positions)} {how}, so they are not two cells in one gas; drop one"
        reader.ask([labels.question(text, dict.fromkeys(positions, (headings.IGNORED,)))])
    chunk.refuse(apart, f"the two cells {how}")


def _rows_of_fluid(reader: Reader, chunk: Chunk, unnamed: str) -> tuple[str, Mask]:
    """Return the fluid and its rows, and refuse those that the column of fluids gives to another."""
    fluid, column = reader.schema.given.fluid, reader.schema.column(headings.FLUID)
    if column is None:
        return fluid or unnamed, np.full(chunk.size, True)
    names = {cell: fluid_name(cell) for cell in set(chunk.cells[column.position])}
    listed = sorted(set(names.values()) - {""})[:20]
    if fluid is None and len(listed) != 1:
        options = tuple(option("fluid", name) for name in listed)
        reader.ask([Question(f"the table holds {listed}; choose one with --fluid", options=options)])
    fluid = fluid or listed[0]
    wanted = (pure_name(fluid), fluid)
    if not (is_own := np.array([names[cell] in wanted for cell in chunk.cells[column.position]])).any():
        text = f"no row is of {fluid}: the table holds {listed}; if that is wrong, drop that column"
        reader.ask([reader.schema.labels.question(text, {column.position: [headings.IGNORED]})])
    chunk.refuse(~is_own, f"not {fluid}")
    return fluid, is_own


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
