"""`plot`: isotherms of ε or of the molar polarizability, or the phase diagram."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from ..tables import units
from ..tables.units import Measure
from . import common, own_files, table_options
from .common import WithUnit

_POINTS = 150


@click.command()
@click.argument("fluid")
@click.option("--T", "temperatures", multiple=True, type=WithUnit(units.TEMPERATURE), help="Once for each isotherm.")
@click.option("--p-max", type=WithUnit(units.PRESSURE), help="[default: each isotherm's highest point, or 10 MPa]")
@click.option(
    "--quantity", type=click.Choice(["epsilon", "molar-polarizability"]), default="epsilon", show_default=True
)
@click.option("--against", type=click.Choice(["pressure", "density"]), default="pressure", show_default=True)
@click.option(
    "--data", type=table_options.table_path, help="Measurements to draw with their isotherms, or rows of T and p."
)
@click.option("--diagram", is_flag=True, help="Draw the phases in T and p instead, with lines of equal epsilon.")
@click.option("-o", "--output", required=True, type=click.Path(path_type=Path), help="A .png, .svg or .pdf file.")
@common.fluid_options
@table_options.skip_bad_rows
@table_options.cell
@table_options.reading
def plot(
    fluid: str,
    temperatures: tuple[Measure, ...],
    p_max: Measure | None,
    quantity: str,
    against: str,
    data: Path | None,
    diagram: bool,
    output: Path,
    skip_bad_rows: bool,
    **options: Any,
) -> None:
    """Draw the permittivity or the molar polarizability of FLUID along isotherms.

    A line is broken where the fluid boils or has two phases. With --diagram, draw where it splits; --T and --p-max
    then extend the frame.
    """
    if not (temperatures or data or diagram):
        raise click.UsageError("give --T for each isotherm, or --data, or --diagram")
    import numpy as np

    from ..fluid import Fluid
    from ..models.polarization import CM3, clausius_mossotti
    from ..tables.files.source import ReadingOptions
    from ..tables.laboratory import CellOptions, narrow_isotherms, read_measurements
    from . import figures

    def coordinates(state: Any, epsilon: Any) -> tuple[Any, Any]:
        rho = np.where(state.phase == "two-phase", np.nan, state.rho)
        y = epsilon if quantity == "epsilon" else clausius_mossotti(epsilon - 1) / rho / CM3
        return state.p / 1e6 if against == "pressure" else rho / 1e3, y

    with common.reporting():
        options["T"] = None
        reading, cell = table_options.gather(ReadingOptions, options), table_options.gather(CellOptions, options)
        own_files.protect(data, output)
        subject = Fluid(fluid, **options)
        own_files.warn_of_unused(subject.composition)
        if diagram:
            from .diagram import draw, read_rows

            states = read_rows(data, fluid, reading, cell.atmosphere) if data else np.empty((2, 0))
            highest_p = p_max[1].to_si(p_max[0], cell.atmosphere) if p_max else None
            draw(output, fluid, subject, states, [unit.to_si(value) for value, unit in temperatures], highest_p)
            return
        curves: dict[float, figures.Isotherm] = {unit.to_si(value): figures.Isotherm() for value, unit in temperatures}
        highest: dict[float, float] = {}
        if data:
            measured = read_measurements(data, fluid, reading, cell)
            measured.refuse_wrong_phases(subject)
            rows = measured.usable(skip_bad_rows)
            T, p, epsilon = (
                values[rows[measured.p[rows] > 0]] for values in (measured.T, measured.p, measured.epsilon)
            )
            for group in narrow_isotherms(T):
                points = coordinates(subject.state(T=T[group], p=p[group]), epsilon[group])
                temperature = round(float(T[group].mean()), 2)
                curves.setdefault(temperature, figures.Isotherm()).points = points
                highest[temperature] = p[group].max()
        for temperature, curve in curves.items():
            top = p_max[1].to_si(p_max[0], cell.atmosphere) if p_max else highest.get(temperature, 10e6)
            state = subject.state(T=temperature, p=np.linspace(1e-4, 1, _POINTS) * top)
            if np.isnan(state.epsilon).all():
                raise ValueError(state.status[0])
            boils = np.flatnonzero((state.phase[:-1] == "gas") & (state.phase[1:] == "liquid")) + 1
            x, y = (np.insert(values, boils, np.nan) for values in coordinates(state, state.epsilon))
            curve.line = x, y
        x_label = "Pressure / MPa" if against == "pressure" else "Density / (mol/L)"
        y_label = "Relative permittivity ε" if quantity == "epsilon" else "Molar polarizability / (cm³/mol)"
        figures.draw(output, fluid, curves, x_label, y_label)
