"""`reduce`: from a laboratory's readings to ε, density and Z."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ..tables import units
from ..tables.units import Measure
from . import common, own_files, table_options
from .common import WithUnit

if TYPE_CHECKING:
    from ..fluid import Fluid
    from ..solver.options import PhaseName
    from ..tables.laboratory import Measurements


def _pressure_uncertainty(_: click.Context, __: click.Parameter, texts: tuple[str, ...]) -> tuple[float, float]:
    """Return the part in pascals, and the relative part."""
    try:
        absolute = [units.parse_quantity(text, units.PRESSURE) for text in texts if not text.endswith("%")]
        relative = [units.parse_number(text[:-1]) / 100 for text in texts if text.endswith("%")]
    except ValueError as error:
        raise click.BadParameter(str(error)) from None
    return sum(value * unit.scale for value, unit in absolute), sum(relative)


@click.command()
@click.argument("file", type=table_options.table_path)
@click.option("--fluid", help="The fluid, unless a column names it.")
@table_options.temperature
@click.option(
    "-o", "--output", type=table_options.output_path, help="A .csv, .tsv or .xlsx file; else standard output."
)
@table_options.figure
@table_options.cell
@click.option("--u-T", "u_T", type=WithUnit(units.TEMPERATURE), help="Standard uncertainty of T: '0.01 K'.")
@click.option("--u-p", multiple=True, callback=_pressure_uncertainty, help="Of p: '80 Pa' or '0.01 %'; both add up.")
@click.option("--u-C", "u_C", type=WithUnit(units.CAPACITANCE), help="Of one capacitance reading: '3e-6 pF'.")
@click.option("--u-compressibility", type=WithUnit(), default=0.0, help="Of the cell's compressibility, in 1/Pa.")
@click.option("--u-epsilon", type=WithUnit(), default=0.0, help="Of epsilon, beyond what those two give.")
@table_options.like_input
@common.phase
@common.fluid_options
@table_options.reading
def reduce(
    file: Path,
    fluid: str | None,
    output: Path | None,
    figure: Path | None,
    u_T: Measure | None,
    u_p: tuple[float, float],
    u_epsilon: float,
    like_input: bool,
    phase: PhaseName | None,
    **options: Any,
) -> None:
    """Turn pressures with capacitances or permittivities into epsilon, density and Z.

    FILE has columns of T, p, and one or two cells' readings. The result adds standard uncertainties, and the
    deviation from the equation of state.
    """
    import numpy as np

    from .._base.uncertainty import as_uncertainty
    from ..fluid import Fluid
    from ..tables.files.output import open_output, style_note
    from ..tables.files.source import ReadingOptions
    from ..tables.laboratory import CellOptions, read_measurements

    with common.reporting():
        reading, cell = table_options.gather(ReadingOptions, options), table_options.gather(CellOptions, options)
        own_files.protect(None, output, figure)
        own_files.protect(file, figure)
        data = read_measurements(file, fluid, reading, cell)
        u_measured = np.hypot(data.u_cells, as_uncertainty("epsilon", u_epsilon))
        spreads = {"u_T": u_T[0] * u_T[1].scale if u_T else 0.0, "u_epsilon": u_measured}
        if not (any(u_p) or u_T or np.any(u_measured > 0)):
            click.echo("no uncertainty was given for the readings, so the results' is the model's alone", err=True)
        subject = Fluid(data.fluid, **options)
        own_files.warn_of_unused(subject.composition)
        results = _results(subject, data, phase, spreads, u_p[0] + u_p[1] * np.abs(data.p))
        if np.isnan(results["Z"]).all():
            where = f"{data.reader.table.position} {data.chunk.numbers[0]}"
            raise ValueError(f"no row gives a result; {where}: {results['status'][0]}")
        if figure:
            from . import figures

            spread = 100 * results["u_Z"] / results["Z"]
            label = "Z, measured less equation of state / %"
            figures.deviations(figure, data.fluid, data.T, data.p, results["Z_deviation_pct"], label, spread)
        with open_output(output, data.reader, like_input, own_files.is_same_file(output, file)) as write:
            write(data.chunk, results)
        good = np.count_nonzero(np.isin(results["status"], ["ok", "vacuum"]))
        summary = f"{data.T.size} rows: {good} ok, {data.T.size - good} with a remark in status"
        if any(status.startswith("saturated") for status in results["status"]):
            summary += ". In the saturated rows rounding chose Z_eos's phase; --phase liquid or --phase gas settles it"
        click.echo(summary + style_note(output, data.reader, like_input), err=True)


def _results(
    fluid: Fluid, data: Measurements, phase: PhaseName | None, spreads: dict[str, Any], u_p: Any
) -> dict[str, Any]:
    import numpy as np

    from .. import metrology
    from .._base.checks import VACUUM_PRESSURE
    from ..tables.saturation import NEAR_SATURATION, near_saturation

    vacuum = np.abs(data.p) <= VACUUM_PRESSURE
    T, p, epsilon = np.where(vacuum, np.nan, data.T), data.p, data.epsilon
    rho = metrology.density_budget(fluid, T=T, epsilon=epsilon, **spreads)
    Z = metrology.compressibility_budget(fluid, T=T, p=p, epsilon=epsilon, u_p=u_p, **spreads)
    state = fluid.state(T=T, p=p, phase=phase)
    expected = np.where(state.phase == "two-phase", np.nan, state.Z)
    status = np.select(
        [vacuum, np.isnan(Z.value), np.isnan(expected), ~state.in_range],
        ["vacuum", Z.status, "no comparison: " + state.status, "extrapolated: outside the model's range"],
        "ok",
    ).astype(object)
    if phase is None:
        near = near_saturation(fluid, T, p, *data.rounding) & ~np.isnan(Z.value)
        status[near] = f"saturated: T and p are {NEAR_SATURATION}; give --phase"
    for i, problem in data.chunk.problems.items():
        status[i] = problem
    cells = dict(zip(("epsilon_cell_1", "epsilon_cell_2"), data.cells, strict=True)) if len(data.cells) == 2 else {}
    return {
        **cells,
        "epsilon": np.maximum(epsilon, 1.0),
        "u_epsilon": np.where(np.isnan(epsilon), np.nan, spreads["u_epsilon"]),
        "rho_mol_m3": rho.value,
        "u_rho_mol_m3": rho.uncertainty,
        "Z": Z.value,
        "u_Z": Z.uncertainty,
        "Z_eos": expected,
        "Z_deviation_pct": 100 * (Z.value / expected - 1),
        "status": status,
    }
