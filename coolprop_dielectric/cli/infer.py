"""`infer`: from a log of sensors' readings to what they measure."""

from __future__ import annotations

import sys
from collections.abc import Callable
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
    from ..tables.sensor_log import SensorLog


def _fraction(_: click.Context, __: click.Parameter, text: str | None) -> float | None:
    try:
        return None if text is None else units.parse_number(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError as error:
        raise click.BadParameter(str(error)) from None


def _difference(_: click.Context, __: click.Parameter, measure: Measure | None) -> float:
    return measure[0] * measure[1].scale if measure else 0.0


_log = common.stack(
    click.argument("file", type=table_options.table_path),
    click.option(
        "-o", "--output", type=table_options.output_path, help="A .csv, .tsv or .xlsx file; else standard output."
    ),
    table_options.temperature,
    click.option("--p", "--P", "p", type=WithUnit(units.PRESSURE), help="The pressure of every row."),
    click.option(
        "--u-T",
        "u_T",
        type=WithUnit(units.TEMPERATURE),
        callback=_difference,
        help="Standard uncertainty of T: '0.05 K'.",
    ),
    click.option("--u-epsilon", type=WithUnit(), default=0.0, help="Of epsilon."),
    click.option("--strict", is_flag=True, help="Exit with status 1 if any row fails."),
    table_options.like_input,
    table_options.reading,
    common.fluid_files,
)
_u_p = click.option("--u-p", type=WithUnit(units.PRESSURE), callback=_difference, help="Of p: '2 kPa'.")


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
    from ..tables.columns import headings

    shown = table_options.gather(EnergyOptions, options)

    def choose(log: SensorLog) -> None:
        if not (log.take(headings.SOUND) or log.take(headings.RELATIVE_DENSITY)):
            log.take(headings.SOUND, "; a column may be named relative_density instead")
        log.take_fraction("co2", "CarbonDioxide", co2, undetected_as_zero)
        default = "that of --usual" if options["usual"] else "zero"
        log.take_fraction("hydrogen", "Hydrogen", hydrogen, undetected_as_zero, default)

    def calculate(**given: Any) -> tuple[dict[str, Any], Estimate]:
        given |= shown.temperatures
        inferred = from_sensors(**given)
        others = _columns(nitrogen_mol_mol=inferred.nitrogen, rho_mol_m3=inferred.rho, Z=inferred.Z)
        return shown.columns(inferred, with_uncertainty=True) | others, inferred.gross

    _run(calculate, choose, **options)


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

    def calculate(**given: Any) -> tuple[dict[str, Any], Estimate]:
        inferred = blend_fraction(**given, u_base={name: units.parse_number(text) for name, text in u_base.items()})
        return _columns(fraction_mol_mol=inferred), inferred

    _run(calculate, **options)


@infer.command()
@_log
@click.option("--composition", help="The cargo, if it is roughly known.")
def lng(**options: Any) -> None:
    """Add LNG's mass density to each row of FILE, from T and epsilon."""
    from ..sensors import lng_density

    def calculate(**given: Any) -> tuple[dict[str, Any], Estimate]:
        inferred = lng_density(**given)
        return _columns(density_kg_m3=inferred), inferred

    _run(calculate, needs_p=False, **options)


def _columns(**estimates: Estimate) -> dict[str, Any]:
    return {
        key: values for name, e in estimates.items() for key, values in ((name, e.value), (f"u_{name}", e.uncertainty))
    }


def _run(
    calculate: Callable[..., tuple[dict[str, Any], Estimate]],
    choose: Callable[[SensorLog], None] | None = None,
    *,
    file: Path,
    output: Path | None,
    T: Measure | None,
    p: Measure | None,
    atmosphere: float,
    strict: bool,
    like_input: bool,
    needs_p: bool = True,
    **options: Any,
) -> None:
    """The options that are not the reader's go to `calculate`, with each chunk's readings."""
    import numpy as np

    from ..tables.files.output import open_output, style_note
    from ..tables.files.source import ReadingOptions
    from ..tables.reader import open_table
    from ..tables.sensor_log import SensorLog
    from .progress import chunks_with_progress

    reading, total, failed, first = table_options.gather(ReadingOptions, options), 0, 0, ""
    with common.reporting(once_a_kind=True), open_table(file, reading, laboratory=False) as reader:
        own_files.protect(None, output)
        log = SensorLog(reader, T, p, atmosphere, needs_p)
        if choose:
            choose(log)
        reader.finish()
        in_place = own_files.is_same_file(output, file)
        with open_output(output, reader, like_input, in_place) as write:
            for chunk in chunks_with_progress(reader):
                table, inferred = calculate(**log.read(chunk), **options)
                status = np.array(inferred.status, dtype=object)
                status[list(chunk.problems)] = list(chunk.problems.values())
                if (bad := np.flatnonzero(status != "ok")).size and not first:
                    first = f" (the first at {reader.table.position} {chunk.numbers[bad[0]]}: {status[bad[0]]})"
                status[bad] = "failed: " + status[bad]
                total, failed = total + status.size, failed + bad.size
                write(chunk, table | {"status": status})
    click.echo(
        f"{total} rows: {total - failed} ok, {failed} failed{first}{style_note(output, reader, like_input)}", err=True
    )
    if failed and (strict or failed == total):
        sys.exit(1)
