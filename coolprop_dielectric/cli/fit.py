"""`fit`: dielectric virial coefficients, or a correlation, from a laboratory's table."""

from __future__ import annotations

import json
import warnings
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ..tables import units
from ..tables.units import Measure
from . import common, own_files, table_options
from .common import WithUnit

if TYPE_CHECKING:
    from ..metrology import Fit
    from ..tables.laboratory import Measurements

_DEFAULT_TERMS = {"virial": "A,b", "harvey-lemmon": "a0,b0", "low-pressure": "A,B,C", "liquid": ""}
_FAR = 0.1
# The pressure up to which a liquid counts as not compressed, Pa.
_NEAR_AMBIENT = 2e6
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
@click.option("--degree", type=int, help="For --form liquid, the polynomial's.  [default: by the data]")
@click.option("--molar-mass", type=WithUnit(), help="That of a new fluid, in g/mol.")
@click.option("--density", type=WithUnit(units.DENSITY), help="A liquid's one density, such as '830 kg/m3'.")
@click.option("--boiling-point", type=WithUnit(units.TEMPERATURE), help="A liquid's, at 1 atm, such as '82 degC'.")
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
    degree: int | None,
    molar_mass: float | None,
    density: Measure | None,
    boiling_point: Measure | None,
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
    form gives A and the density virial coefficients from one isotherm, with no equation of state. The liquid form is a
    polynomial in T.

    --fluid may be a new name. The table then needs a column of densities, or for a liquid --density.
    """
    from .. import metrology
    from ..metrology.own_fluids import known_record, subject
    from ..models.polarization import DEBYE
    from ..solver.volumetric import pure_name
    from ..tables.files.source import ReadingOptions
    from ..tables.laboratory import CellOptions, read_measurements

    if form == "low-pressure" and (output or dipole or backend):
        raise click.UsageError("--output, --dipole and --backend do not apply to --form low-pressure")
    if form == "liquid" and (terms or dipole or backend):
        raise click.UsageError("--terms, --dipole and --backend do not apply to --form liquid")
    if form != "liquid" and (degree is not None or density or boiling_point):
        raise click.UsageError("--degree, --density and --boiling-point apply only to --form liquid")
    mass = None if molar_mass is None else molar_mass / 1000
    with common.reporting():
        reading, cell = table_options.gather(ReadingOptions, options), table_options.gather(CellOptions, options)
        own_files.protect(file, output, figure, fluid_files=False)
        own_files.protect(None, figure, output if output and _holds_more_than(output, name) else None)
        is_new = bool(fluid and subject(fluid) and not pure_name(fluid) and not known_record(fluid))
        data = read_measurements(
            file,
            fluid,
            reading,
            cell,
            unnamed="the gas" if form == "low-pressure" else None,
            takes_density=form != "low-pressure",
            prefers_density=form == "liquid" or is_new,
        )
        _check_against_fluid(data, reading.basis if fluid else None, backend, has_state=form != "liquid")
        rows = data.usable(skip_bad_rows)
        given: dict[str, Any] = {"T": data.T[rows], "epsilon": data.epsilon[rows], "u_epsilon": u_epsilon}
        if data.density is None or form == "liquid":
            _compare_with_model(data.fluid, given["T"], data.p[rows], given["epsilon"])
        chosen = (terms or _DEFAULT_TERMS[form]).replace(",", " ").split()
        saving: dict[str, Any] = {"model": name, "citation": citation, "overwrite": overwrite}
        if form == "low-pressure":
            result: Any = metrology.fit_low_pressure(**given, p=data.p[rows], terms=chosen)
        elif form == "liquid":
            given |= _liquid_densities(data, rows, density)
            boiling = units.in_si(boiling_point)
            result = metrology.fit_liquid(data.fluid, **given, molar_mass=mass, degree=degree, boiling_point=boiling)
        else:
            function = metrology.fit_virial if form == "virial" else metrology.fit_harvey_lemmon
            given |= {"p": data.p[rows]} if data.density is None else {"rho": _molar_densities(data, mass)[rows]}
            result = function(data.fluid, **given, terms=chosen, dipole=dipole * DEBYE, backend=backend)
            saving["molar_mass"] = mass
        if figure:
            from . import figures

            label = "ε, measured less fitted / 10⁻⁶"
            figures.deviations(figure, data.fluid, given["T"], data.p[rows], 1e6 * result.residuals, label)
        if output:
            result.save(output, **saving)
        if rows.size < data.T.size:
            click.echo(f"{data.T.size - rows.size} of {data.T.size} rows were left out", err=True)
    click.echo(_as_json(result) if as_json else _as_text(result))


def _check_against_fluid(data: Measurements, basis: str | None, backend: str | None, has_state: bool) -> None:
    """Put a mixture on a mole basis, and fail the rows whose T and p give another phase than their reading."""
    from ..composition.strings import looks_like_amounts
    from ..fluid import Fluid

    if basis not in (None, "mole") and looks_like_amounts(data.fluid):
        fractions = Fluid(data.fluid, basis="mass" if basis == "mass" else "volume").composition
        data.fluid = "&".join(f"{name}[{x!r}]" for name, x in fractions.items())
    # A fluid with no model yet is a good reason for a fit.
    with suppress(ValueError):
        subject = Fluid(data.fluid, backend=backend)
        own_files.warn_of_unused(subject.composition)
        if has_state and data.density is None:
            data.refuse_wrong_phases(subject)


def _liquid_densities(data: Measurements, rows: Any, option: Measure | None) -> dict[str, Any]:
    """Return the argument of `fit_liquid` for the option's density, or else for the table's."""
    if (data.p[rows] > _NEAR_AMBIENT).any():
        raise ValueError(f"--form liquid is for readings up to {_NEAR_AMBIENT / 1e6:g} MPa; use --form harvey-lemmon")
    if option:
        return {"rho_mass" if option[1].by_mass else "rho": option[1].to_si(option[0])}
    if data.density is None:
        return {}
    if len(set(data.density.by_mass[rows].tolist())) > 1:
        raise ValueError("the densities are partly by mass and partly by moles; give all in one unit")
    return {"rho_mass" if data.density.by_mass[rows].all() else "rho": data.density.values[rows]}


def _molar_densities(data: Measurements, molar_mass: float | None) -> Any:
    import numpy as np

    from ..fluid import Fluid

    assert data.density is not None
    if data.density.by_mass.any() and molar_mass is None:
        try:
            molar_mass = Fluid(data.fluid).molar_mass
        except ValueError:
            raise ValueError(
                f"the densities are by mass, so give the molar mass of {data.fluid}: --molar-mass"
            ) from None
    return data.density.values / np.where(data.density.by_mass, molar_mass or 1.0, 1.0)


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
    report |= {"covariance": result.covariance.tolist(), "residuals": result.residuals.tolist()}
    # One reading has no scatter, and JSON no NaN.
    return json.dumps(json.loads(json.dumps(report), parse_constant=lambda _: None))


def _as_text(result: Fit) -> str:
    lines = []
    for term, value in result.values.items():
        unit, factor = _CUSTOMARY.get(result.units[term], (result.units[term], 1.0))
        lines.append(f"{term:<6}{value * factor:>14.7g} +- {result.uncertainties[term] * factor:<9.2g} {unit}")
    lines.append(f"{result.residuals.size} points, standard deviation in epsilon {result.standard_deviation:.2g}")
    if result.chi_squared is not None:
        lines.append(f"chi-squared per degree of freedom {result.chi_squared:.3g}")
    return "\n".join(lines)
