"""`fit`: dielectric virial coefficients, or a correlation, from a laboratory's table."""

from __future__ import annotations

import json
import warnings
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from . import common, own_files, table_options
from .common import WithUnit

if TYPE_CHECKING:
    from ..metrology import Fit

_DEFAULT_TERMS = {"virial": "A,b", "harvey-lemmon": "a0,b0", "low-pressure": "A,B,C"}
_FAR = 0.1
# Printed as the papers print them.
_CUSTOMARY = {"m3/mol": ("cm3/mol", 1e6), "m6/mol2": ("cm6/mol2", 1e12)}


@click.command()
@click.argument("file", type=table_options.table_path)
@click.option("--fluid", help="The fluid, unless a column names it.")
@common.basis
@table_options.temperature
@click.option("--form", type=click.Choice(list(_DEFAULT_TERMS)), default="virial", show_default=True)
@click.option("--terms", help="Such as 'A,b,c,A_tau,q' or 'a0,a1,b0,b1,c0,c1,D'.  [default: the first two]")
@click.option("--dipole", type=WithUnit(), default=0.0, help="A known dipole moment, in debyes.")
@click.option("--u-epsilon", type=WithUnit(), help="Standard uncertainty of each point; else the scatter is used.")
@click.option("--backend", help="The equation of state that gives the densities.")
@click.option("-o", "--output", type=click.Path(path_type=Path), help="Write the fit as a fluid file.")
@click.option("--name", default="fitted", show_default=True, help="The model's name in that file.")
@click.option("--citation", default="Own measurements", help="Its source.")
@click.option("--overwrite", is_flag=True, help="Replace that file if it exists.")
@table_options.figure
@click.option("--json", "as_json", is_flag=True, help="Print JSON with the covariance, in the library's units.")
@table_options.skip_bad_rows
@table_options.cell
@table_options.reading
@common.fluid_files
def fit(
    file: Path,
    fluid: str | None,
    form: str,
    terms: str | None,
    dipole: float,
    u_epsilon: float | None,
    backend: str | None,
    output: Path | None,
    name: str,
    citation: str,
    overwrite: bool,
    figure: Path | None,
    as_json: bool,
    skip_bad_rows: bool,
    **options: Any,
) -> None:
    """Fit coefficients to the permittivities or capacitances in FILE.

    The virial form is Schmidt & Moldover's, for gases; Harvey & Lemmon's also serves liquids. The low-pressure
    form gives A and the density virial coefficients from one isotherm, with no equation of state.
    """
    from .. import metrology
    from ..composition.strings import looks_like_amounts
    from ..fluid import Fluid
    from ..models.polarization import DEBYE
    from ..tables.files.source import ReadingOptions
    from ..tables.laboratory import CellOptions, read_measurements

    if form == "low-pressure" and (output or dipole or backend):
        raise click.UsageError("--output, --dipole and --backend do not apply to --form low-pressure")
    with common.reporting():
        reading, cell = table_options.gather(ReadingOptions, options), table_options.gather(CellOptions, options)
        own_files.protect(file, output, figure, fluid_files=False)
        own_files.protect(None, figure, output if output and _holds_more_than(output, name) else None)
        data = read_measurements(file, fluid, reading, cell, unnamed="the gas" if form == "low-pressure" else None)
        if reading.basis == "mass" and fluid and looks_like_amounts(fluid):
            data.fluid = "&".join(f"{name}[{x!r}]" for name, x in Fluid(fluid, basis="mass").composition.items())
        # A fluid with no model yet is a good reason for a fit.
        with suppress(ValueError):
            subject = Fluid(data.fluid, backend=backend)
            own_files.warn_of_unused(subject.composition)
            data.refuse_wrong_phases(subject)
        rows = data.usable(skip_bad_rows)
        chosen = (terms or _DEFAULT_TERMS[form]).replace(",", " ").split()
        given: dict[str, Any] = {"T": data.T[rows], "p": data.p[rows], "epsilon": data.epsilon[rows], "terms": chosen}
        _compare_with_model(data.fluid, given["T"], given["p"], given["epsilon"])
        if form == "low-pressure":
            result: Fit = metrology.fit_low_pressure(**given, u_epsilon=u_epsilon)
        else:
            function = metrology.fit_virial if form == "virial" else metrology.fit_harvey_lemmon
            result = correlation = function(
                data.fluid, **given, u_epsilon=u_epsilon, dipole=dipole * DEBYE, backend=backend
            )
        if figure:
            from . import figures

            label = "ε, measured less fitted / 10⁻⁶"
            figures.deviations(figure, data.fluid, given["T"], given["p"], 1e6 * result.residuals, label)
        if output:
            correlation.save(output, model=name, citation=citation, overwrite=overwrite)
        if rows.size < data.T.size:
            click.echo(f"{data.T.size - rows.size} of {data.T.size} rows were left out", err=True)
    click.echo(_as_json(result) if as_json else _as_text(result))


def _holds_more_than(path: Path, model: str) -> bool:
    """A fluid file that holds only an earlier version of this fit may be both read and replaced."""
    from ..catalogue.files import read_fluid_file

    try:
        document = read_fluid_file(path) if path.is_file() else {}
    except (OSError, ValueError):
        return True
    return set(document.get("models", ())) != {model} or "pcsaft" in document


def _compare_with_model(fluid: str, T: Any, p: Any, epsilon: Any) -> None:
    """A wrong unit or fluid fits as smoothly as the right one. Comparing the points serves every form."""
    import numpy as np

    from .._base.checks import VACUUM_PRESSURE
    from ..fluid import Fluid

    filled = p > VACUUM_PRESSURE
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            ratios = (epsilon[filled] - 1) / (Fluid(fluid).permittivity(T=T[filled], p=p[filled]) - 1)
    except ValueError:
        return
    ratios = ratios[np.isfinite(ratios)]
    if ratios.size and abs((ratio := np.median(ratios)) - 1) > _FAR:
        warnings.warn(
            f"the measured epsilon - 1 is {ratio:.4g} times that of the model for {fluid}, so the fit will be far from "
            "its coefficients; check the fluid and the columns' units",
            stacklevel=1,
        )


def _as_json(result: Fit) -> str:
    report = {
        key: getattr(result, key) for key in ("values", "uncertainties", "units", "standard_deviation", "chi_squared")
    }
    return json.dumps({**report, "covariance": result.covariance.tolist(), "residuals": result.residuals.tolist()})


def _as_text(result: Fit) -> str:
    lines = []
    for term, value in result.values.items():
        unit, factor = _CUSTOMARY.get(result.units[term], (result.units[term], 1.0))
        lines.append(f"{term:<6}{value * factor:>14.7g} +- {result.uncertainties[term] * factor:<9.2g} {unit}")
    lines.append(f"{result.residuals.size} points, standard deviation in epsilon {result.standard_deviation:.2g}")
    if result.chi_squared is not None:
        lines.append(f"chi-squared per degree of freedom {result.chi_squared:.3g}")
    return "\n".join(lines)
