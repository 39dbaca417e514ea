"""`infer`: from a log of sensors' readings to what they measure."""

from __future__ import annotations

import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ..tables import units
from ..tables.units import Measure
from . import common, energy_options, own_files, table_options
from .common import WithUnit
from .energy_options import EnergyOptions

if TYPE_CHECKING:
    from .._base.uncertainty import Estimate
    from ..tables.guess.description import Description


def _fraction(_: click.Context, __: click.Parameter, text: str | None) -> float | None:
    try:
        return None if text is None else units.parse_number(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError as error:
        raise click.BadParameter(str(error)) from None


_log = common.stack(
    click.argument("file", type=table_options.table_path),
    click.option(
        "-o", "--output", type=table_options.output_path, help="A .csv, .tsv or .xlsx file; else standard output."
    ),
    table_options.temperature,
    click.option("--p", "--P", "p", type=WithUnit(units.PRESSURE), help="The pressure of every row."),
    table_options.u_T,
    click.option("--u-epsilon", type=WithUnit(), default=0.0, help="Of epsilon."),
    click.option("--strict", is_flag=True, help="Exit with status 1 if any row fails."),
    table_options.like_input,
    table_options.reading,
    common.fluid_files,
)
_u_p = click.option("--u-p", type=WithUnit(units.PRESSURE), callback=table_options.difference, help="Of p: '2 kPa'.")


@click.group()
def infer() -> None:
    """Turn a log of sensors' readings into answers with standard uncertainties."""


@infer.command()
@_log
@_u_p
@click.option("--co2", callback=_fraction, help="The mole fraction of every row: 0.015 or 1.5%.")
@click.option("--hydrogen", callback=_fraction, help="The same for hydrogen.")
@click.option("--usual", help="The station's usual analysis, for its heavy ends.")
@click.option("--u-co2", callback=_fraction, default="0", help="Of the CO2 fraction.")
@click.option("--u-hydrogen", callback=_fraction, default="0", help="Of the hydrogen fraction.")
@click.option("--u-speed-of-sound", type=WithUnit(), default=0.0, help="In m/s.")
@click.option("--u-relative-density", type=WithUnit(), default=0.0, help="Of the relative density.")
@table_options.undetected_as_zero
@energy_options.conditions
def energy(co2: float | None, hydrogen: float | None, undetected_as_zero: bool, **options: Any) -> None:
    """Add calorific values to each row of FILE, from T, p, epsilon, CO2, and the speed of sound or relative density."""
    from ..energy import from_sensors
    from ..tables.guess.purposes import energy_log

    shown = table_options.gather(EnergyOptions, options)
    fractions, usual = {"co2": co2, "hydrogen": hydrogen}, "that of --usual" if options["usual"] else "zero"
    choose = partial(energy_log, needs_co2=co2 is None, usual_hydrogen=usual if hydrogen is None else None)

    def calculate(**given: Any) -> tuple[dict[str, Any], Estimate]:
        given |= shown.temperatures | {name: value for name, value in fractions.items() if value is not None}
        inferred = from_sensors(**given)
        others = _columns(nitrogen_mol_mol=inferred.nitrogen, rho_mol_m3=inferred.rho, Z=inferred.Z)
        return shown.columns(inferred, with_uncertainty=True) | others, inferred.gross

    _run(calculate, choose, undetected_as_zero=undetected_as_zero, **options)


@infer.command()
@_log
@_u_p
@click.option("--base", required=True, help="The known gas.")
@click.option("--additive", default="Hydrogen", show_default=True, help="What is blended into it.")
@click.option(
    "--bounds", type=(float, float), default=(0.0, 1.0), help="The lowest and highest mole fraction to look at."
)
@click.option(
    "--u-base",
    multiple=True,
    metavar="NAME=VALUE",
    callback=common.pairs,
    help="Of a mole fraction in the base: C2=0.002.",
)
def blend(u_base: dict[str, str], **options: Any) -> None:
    """Add the additive's mole fraction to each row of FILE, from T, p and epsilon."""
    from ..sensors import blend_fraction
    from ..tables.guess.purposes import blend_log

    def calculate(**given: Any) -> tuple[dict[str, Any], Estimate]:
        inferred = blend_fraction(**given, u_base={name: units.parse_number(text) for name, text in u_base.items()})
        return _columns(fraction_mol_mol=inferred), inferred

    _run(calculate, blend_log, **options)


@infer.command()
@_log
@click.option("--composition", help="The cargo, if it is roughly known.")
def lng(**options: Any) -> None:
    """Add LNG's mass density to each row of FILE, from T and epsilon."""
    from ..sensors import lng_density
    from ..tables.guess.purposes import lng_log

    def calculate(**given: Any) -> tuple[dict[str, Any], Estimate]:
        inferred = lng_density(**given)
        return _columns(density_kg_m3=inferred), inferred

    _run(calculate, lng_log, is_pressure_critical=False, **options)


def _columns(**estimates: Estimate) -> dict[str, Any]:
    return {
        key: values for name, e in estimates.items() for key, values in ((name, e.value), (f"u_{name}", e.uncertainty))
    }


def _run(
    calculate: Callable[..., tuple[dict[str, Any], Estimate]],
    choose: Callable[[Description], None],
    *,
    file: Path,
    output: Path | None,
    T: Measure | None,
    p: Measure | None,
    atmosphere: float,
    strict: bool,
    like_input: bool,
    undetected_as_zero: bool = False,
    is_pressure_critical: bool = True,
    **options: Any,
) -> None:
    """The options that are not the reader's go to `calculate`, with each chunk's readings."""
    from ..tables.files.source import ReadingOptions
    from ..tables.guess.purposes import Purpose
    from ..tables.output import open_output, style_note
    from ..tables.reader import open_table
    from ..tables.schema import RowDefaults
    from ..tables.sensor_log import read_log
    from .progress import chunks_with_progress
    from .statuses import FAILED, OK, Statuses, Tally

    reading = table_options.gather(ReadingOptions, options)
    given = RowDefaults(
        units.in_si(T), units.in_si(p, atmosphere), atmosphere=atmosphere, undetected_as_zero=undetected_as_zero
    )
    with common.reporting(once_a_kind=True), open_table(file, reading, given, Purpose(choose)) as reader:
        own_files.protect(None, output)
        reader.settle()
        tally = Tally(reader.schema.layout.position)
        with open_output(output, reader, like_input, own_files.is_same_file(output, file)) as write:
            for chunk in chunks_with_progress(reader):
                table, inferred = calculate(**read_log(reader, chunk, is_pressure_critical), **options)
                statuses, is_bad = Statuses(chunk.size), inferred.status != OK
                statuses.mark(is_bad, FAILED, inferred.status[is_bad])
                statuses.fail(chunk.problems)
                tally.add(statuses, chunk.numbers)
                write(chunk, table | {"status": statuses.texts()})
    click.echo(f"{tally}{style_note(output, reader, like_input)}", err=True)
    if tally.is_failure(strict):
        sys.exit(1)
