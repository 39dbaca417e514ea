"""`reduce`: from a laboratory's readings to ε, density and Z."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ..tables import units
from . import common, own_files, table_options
from .common import WithUnit

if TYPE_CHECKING:
    from ..fluid import Fluid
    from ..solver.options import PhaseName
    from ..tables.laboratory import Measurements


@click.command()
@click.argument("file", type=table_options.table_path)
@click.option("--fluid", help="The fluid, unless a column names it.")
@table_options.temperature
@click.option(
    "-o", "--output", type=table_options.output_path, help="A .csv, .tsv or .xlsx file; else standard output."
)
@table_options.figure
@table_options.cell
@table_options.u_T
@table_options.u_p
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
    u_T: float,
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
    from ..tables.files.source import ReadingOptions
    from ..tables.laboratory import CellOptions, read_measurements
    from ..tables.output import open_output, style_note

    with common.reporting():
        reading, cell = table_options.gather(ReadingOptions, options), table_options.gather(CellOptions, options)
        own_files.protect(None, output, figure)
        own_files.protect(file, figure)
        data = read_measurements(file, fluid, reading, cell, takes_phase=True, phase=phase)
        u_measured = np.hypot(data.u_cells, as_uncertainty("epsilon", u_epsilon))
        spreads = {"u_T": u_T, "u_epsilon": u_measured}
        if not (any(u_p) or u_T or np.any(u_measured > 0)):
            click.echo("no uncertainty was given for the readings, so the results' is the model's alone", err=True)
        subject = Fluid(data.fluid, **options)
        own_files.warn_of_unused(subject.composition)
        results, has_saturated = _results(subject, data, spreads, u_p[0] + u_p[1] * np.abs(data.p))
        if np.isnan(results["Z"]).all():
            where = f"{data.reader.schema.layout.position} {data.chunk.numbers[0]}"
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
        if has_saturated:
            summary += ". In the saturated rows rounding chose Z_eos's phase; --phase liquid or --phase gas settles it"
        click.echo(summary + style_note(output, data.reader, like_input), err=True)


def _results(fluid: Fluid, data: Measurements, spreads: dict[str, Any], u_p: Any) -> tuple[dict[str, Any], bool]:
    """Return the columns, and whether rounding chose the phase of any row."""
    import numpy as np

    from .. import metrology
    from .._base.checks import VACUUM_PRESSURE
    from ..tables.check.phases import NEAR_SATURATION, near_saturation, of_other_phase, other_phase_reason
    from ..tables.words.phases import GAS, LIQUID
    from .row_states import RowStates, at_pressure

    vacuum = np.abs(data.p) <= VACUUM_PRESSURE
    T, p, epsilon = np.where(vacuum, np.nan, data.T), data.p, data.epsilon
    rho = metrology.density_budget(fluid, T=T, epsilon=epsilon, **spreads)
    Z = metrology.compressibility_budget(fluid, T=T, p=p, epsilon=epsilon, u_p=u_p, **spreads)
    state, is_metastable = RowStates.at(fluid, False, T, p=p), np.zeros(T.size, dtype=bool)
    for phase in set(data.phase):
        rows = data.phase == phase
        of_phase, is_unstable = at_pressure(
            fluid, np.where(rows, T, np.nan), p, phase, bool(data.reader.schema.given.phase)
        )
        state, is_metastable = state.where(rows, of_phase), is_metastable | is_unstable
    expected = np.where(state.is_split, np.nan, state.Z)
    status = np.select(
        [vacuum, np.isnan(Z.value), np.isnan(expected), ~state.in_range],
        ["vacuum", Z.status, "no comparison: " + state.status, "extrapolated: outside the model's range"],
        "ok",
    ).astype(object)
    status[is_metastable] = "metastable: the imposed phase is far from stable at this T and p"
    is_other = of_other_phase(fluid, state.phase, state.rho, rho.value) & ~state.is_split
    for is_denser in (True, False):
        status[is_other & ((rho.value > state.rho) == is_denser)] = "no comparison: " + other_phase_reason(
            "epsilon", is_denser
        )
    expected[is_other] = np.nan
    is_near = near_saturation(fluid, np.where(np.isin(data.phase, [GAS, LIQUID]), np.nan, T), p, *data.rounding)
    status[is_near & ~np.isnan(Z.value)] = f"saturated: T and p are {NEAR_SATURATION}; give --phase"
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
    }, bool(is_near.any())
