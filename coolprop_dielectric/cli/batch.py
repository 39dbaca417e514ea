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
@table_options.figure
@click.option("--u-epsilon", type=WithUnit(), default=0.0, help="Standard uncertainty of the measured epsilon.")
@table_options.u_T
@table_options.u_p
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
    figure: Path | None,
    u_epsilon: float,
    u_T: float,
    u_p: tuple[float, float],
    strict: bool,
    undetected_as_zero: bool,
    like_input: bool,
    phase: PhaseName | None,
    atmosphere: float,
    **options: Any,
) -> None:
    """Add epsilon, its uncertainty, density, Z, phase and status to each row of FILE.

    FILE is CSV, TSV, xlsx, or - for standard input. T, p and the composition come from columns or from options. With a
    column of measured epsilon, the measured density and Z are added too, with their deviations from the equation of
    state, which --plot draws.
    """
    from .._base.uncertainty import as_uncertainty
    from ..tables.files.source import ReadingOptions
    from ..tables.guess import purposes
    from ..tables.output import open_output, style_note
    from ..tables.plant import Plant
    from ..tables.reader import open_table
    from ..tables.schema import RowDefaults
    from ..tables.words.headings import EPSILON
    from .comparison import Sensors
    from .deviation_plot import DeviationPlot
    from .progress import chunks_with_progress
    from .rows import Calculator

    reading = table_options.gather(ReadingOptions, options)
    heat = table_options.gather(energy_options.EnergyOptions, options)
    given = RowDefaults(
        T=units.in_si(T),
        p=units.in_si(p, atmosphere),
        fluid=fluid,
        phase=phase,
        atmosphere=atmosphere,
        undetected_as_zero=undetected_as_zero,
        normalise=options["normalise"],
    )
    with (
        common.reporting(once_a_kind=True),
        open_table(file, reading, given, purposes.Purpose(purposes.plant)) as reader,
    ):
        own_files.protect(None, output, figure)
        own_files.protect(file, figure)
        for name, spread in (("epsilon", u_epsilon), ("T", u_T), ("p", u_p)):
            as_uncertainty(name, spread)
        plant = Plant(reader)
        if figure and not reader.schema.column(EPSILON):
            raise ValueError(
                "--plot draws the deviation of a measured epsilon, and no column is one; name it with --column"
            )
        plot = DeviationPlot(figure, reader.schema) if figure else None
        calculator = Calculator(reader.schema, options, Sensors(u_epsilon, u_T, u_p), heat if heat.energy else None)
        with open_output(output, reader, like_input, own_files.is_same_file(output, file)) as write:
            for chunk in chunks_with_progress(reader):
                results, statuses = calculator.results(chunk, plant.read(chunk))
                write(chunk, results)
                if plot:
                    plot.add(chunk, results["rho_deviation_pct"], results["u_rho_deviation_pct"], statuses.has_failed)
        if plot:
            plot.save(file.name if str(file) != "-" else fluid or "")
        own_files.warn_of_unused(calculator.components)
    click.echo(calculator.summary() + style_note(output, reader, like_input), err=True)
    if calculator.tally.is_failure(strict):
        sys.exit(1)
