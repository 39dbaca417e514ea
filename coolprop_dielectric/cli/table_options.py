"""The options of the commands that read a table."""

from __future__ import annotations

from dataclasses import fields
from pathlib import Path
from typing import Any, TypeVar

import click

from ..tables import units
from ..tables.files.source import DECIMALS, DELIMITERS
from ..tables.units import Measure
from . import common, own_files
from .common import WithUnit

Options = TypeVar("Options")


def _named(names: dict[str, str]) -> dict[str, Any]:
    return {"type": click.Choice(list(names)), "callback": lambda _, __, value: names.get(value)}


def _pressure_uncertainty(_: click.Context, __: click.Parameter, texts: tuple[str, ...]) -> tuple[float, float]:
    """Return the part in pascals, and the relative part."""
    try:
        absolute = [units.parse_quantity(text, units.PRESSURE) for text in texts if not text.endswith("%")]
        relative = [units.parse_number(text[:-1]) / 100 for text in texts if text.endswith("%")]
    except ValueError as error:
        raise click.BadParameter(str(error)) from None
    return sum(value * unit.scale for value, unit in absolute), sum(relative)


def difference(_: click.Context, __: click.Parameter, measure: Measure | None) -> float:
    return measure[0] * measure[1].scale if measure else 0.0


table_path = click.Path(path_type=Path, allow_dash=True, exists=True, dir_okay=False)
output_path = click.Path(path_type=Path, allow_dash=True)
reading = common.stack(
    click.option(
        "--column",
        "columns",
        multiple=True,
        metavar="HEADING=MEANING",
        callback=common.pairs,
        help="What a column holds: 'PIT_203=p [kPag]', 'TIT_218=T', 'AI_7=C1', 'Flow=ignore'; '#3=T' is the third.",
    ),
    click.option("--T-unit", "T_unit", help="The temperature column's unit."),
    click.option("--p-unit", "p_unit", help="The pressure column's unit."),
    click.option("--decimal", help="The decimal mark, where the table leaves it open.", **_named(DECIMALS)),
    click.option("--delimiter", help="The delimiter, if it is misjudged.", **_named(DELIMITERS)),
    click.option("--encoding", help="The text encoding, if it is not Unicode or Windows-1252."),
    click.option("--sheet", help="The workbook's sheet."),
    click.option("--header-row", type=click.IntRange(1), help="The line of the headings, if it is misjudged."),
    click.option(
        "--layout",
        type=click.Choice(["rows", "columns", "long"]),
        help="One row a sample, one column a sample, or one row a component, if it is misjudged.",
    ),
    click.option(
        "--save-columns",
        type=click.Path(path_type=Path, dir_okay=False),
        help="Write what each column means, and every doubt, to this TOML file; also if the run stops.",
    ),
    click.option(
        "--load-columns",
        type=click.Path(path_type=Path, exists=True, dir_okay=False),
        help="Take the columns' meanings from such a file, and guess nothing.",
    ),
    common.atmosphere,
)
temperature = click.option("--T", "T", type=WithUnit(units.TEMPERATURE), help="The temperature of every row.")
cell = common.stack(
    click.option(
        "--C-vacuum",
        "C_vacuum",
        multiple=True,
        type=WithUnit(units.CAPACITANCE),
        help="The vacuum capacitance; repeat the option for each cell.  [default: from the rows at p = 0]",
    ),
    click.option("--compressibility", type=WithUnit(), default=0.0, help="The cell's volumetric one, in 1/Pa."),
    click.option("--linear-compressibility", type=WithUnit(), default=0.0, help="Or its linear one, in 1/Pa."),
    click.option("--cross-weight", type=WithUnit(), help="Two columns are one cross capacitor; the first's weight."),
)
u_T = click.option(
    "--u-T", "u_T", type=WithUnit(units.TEMPERATURE), callback=difference, help="Standard uncertainty of T: '0.05 K'."
)
u_p = click.option(
    "--u-p", multiple=True, callback=_pressure_uncertainty, help="Of p: '80 Pa' or '0.01 %'; both add up."
)
like_input = click.option("--like-input", is_flag=True, help="Write the input's delimiter and decimal mark.")
undetected_as_zero = click.option(
    "--undetected-as-zero",
    is_flag=True,
    help="Read amounts such as '<0.01' and 'n.d.', and empty or slightly negative ones, as zero.",
)
skip_bad_rows = click.option("--skip-bad-rows", is_flag=True, help="Leave out rows that cannot be read.")
figure = click.option("--plot", "figure", type=click.Path(path_type=Path), help="Draw the deviations to this file.")


def gather(kind: type[Options], given: dict[str, Any]) -> Options:
    """Move the options that are fields of the dataclass `kind` out of `given`."""
    names = [field.name for field in fields(kind) if field.name in given]  # type: ignore[arg-type]
    taken = {name: given.pop(name) for name in names}
    if "save_columns" in taken:
        own_files.protect_from_columns(taken["save_columns"], taken["load_columns"])
    if "basis" in taken:
        # It is the fluid's option too, and only if it was given does it overrule a table's remarks.
        given["basis"] = taken["basis"]
        if click.get_current_context().get_parameter_source("basis") is click.core.ParameterSource.DEFAULT:
            taken["basis"] = None
    return kind(**taken)
