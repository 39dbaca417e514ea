"""`batch`: every row of a table."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ..tables import units
from ..tables.units import Measure
from . import common, energy_options, own_files, table_options
from .common import WithUnit

if TYPE_CHECKING:
    from ..solver.options import PhaseName


@click.command()
@click.argument("file", type=table_options.table_path)
@click.option("--fluid", help="The fluid of every row, in place of composition columns.")
@table_options.temperature
@click.option("--p", "--P", "p", type=WithUnit(units.PRESSURE), help="The pressure of every row.")
@click.option(
    "-o", "--output", type=table_options.output_path, help="A .csv, .tsv or .xlsx file; else standard output."
)
@click.option("--strict", is_flag=True, help="Exit with status 1 if any row fails.")
@table_options.undetected_as_zero
@table_options.like_input
@common.phase
@common.fluid_options
@energy_options.on_request
@table_options.reading
def batch(
    file: Path,
    fluid: str | None,
    T: Measure | None,
    p: Measure | None,
    output: Path | None,
    strict: bool,
    undetected_as_zero: bool,
    like_input: bool,
    phase: PhaseName | None,
    atmosphere: float,
    **options: Any,
) -> None:
    """Add epsilon, density, Z, phase and status to each row of FILE (CSV, TSV, xlsx, or - for standard input).

    T, p and the composition come from columns or from options. With a column of measured epsilon, the measured
    density and Z are added too, with their deviations from the equation of state.
    """
    from ..tables.files.output import open_output, style_note
    from ..tables.files.source import ReadingOptions
    from ..tables.plant import Plant
    from ..tables.reader import open_table
    from .progress import chunks_with_progress
    from .rows import Calculator

    reading = table_options.gather(ReadingOptions, options)
    heat = table_options.gather(energy_options.EnergyOptions, options)
    with common.reporting(once_a_kind=True), open_table(file, reading, laboratory=False) as reader:
        own_files.protect(None, output)
        plant = Plant(reader, reader.state(atmosphere, T=T, p=p), fluid, undetected_as_zero)
        calculator = Calculator(plant, phase, options, fluid, heat if heat.energy else None)
        in_place = own_files.is_same_file(output, file)
        with open_output(output, reader, like_input, in_place) as write:
            for chunk in chunks_with_progress(reader):
                write(chunk, calculator.results(chunk, plant.read(chunk)))
        own_files.warn_of_unused(calculator.components)
    click.echo(calculator.summary(reader.table.position) + style_note(output, reader, like_input), err=True)
    if calculator.failed and (strict or calculator.failed == calculator.counts.total()):
        sys.exit(1)
