"""Read and write users' fluid and pair files, and refuse a bad one with the file and the field named."""

from __future__ import annotations

import json
import math
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from .._base.errors import suggestion
from .._base.files import replacing
from .._base.text import decoded
from .._base.uncertainty import principal_axes
from ..models import liquid, salt
from ..models.polarization import CM3
from .records import FluidRecord, ModelRecord

# What is written here, and the newest that is read.
FORMAT_VERSION = 4
MAX_FILE_BYTES = 1_000_000
# What a liquid's file may give, in kg/m³. Beyond that a unit has slipped.
_LIQUID_DENSITIES = (50.0, 6000.0)
_LIQUID_PERMITTIVITIES = (1.02, 500.0)
# The highest Clausius–Mossotti function of a liquid's refractive index.
_MOST_REFRACTION = 0.6
# Kirkwood's polarization, beyond which ε has no digits left. Water's is under 30.
_MOST_POLARIZATION = 1e12


class FieldError(ValueError):
    """A fault in a document, before the file's name is put in front."""

    def __init__(self, path: Iterable[object], problem: str) -> None:
        super().__init__(f"field '{'.'.join(map(str, path)) or '(top level)'}': {problem}")


def read_fluid_file(path: Path) -> dict[str, Any]:
    """Return the checked document."""
    try:
        document = _parse(path)
        check_document(document)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
    checked: dict[str, Any] = document
    return checked


def write_fluid_file(path: Path, document: dict[str, Any], overwrite: bool) -> None:
    if path.exists() and not overwrite:
        raise ValueError(f"{path} exists; choose another name, or overwrite it (overwrite=True, or --overwrite)")
    check_document(document)
    with replacing(path) as draft:
        draft.write_text(json.dumps(document, indent=2, ensure_ascii=False) + "\n", encoding="utf-8")


def check_document(document: Any) -> None:
    """Raise a ValueError that names the field, unless `document` is a sound fluid file."""
    version = document.get("format_version") if isinstance(document, dict) else None
    if isinstance(version, int | float) and version > FORMAT_VERSION:
        raise FieldError(["format_version"], f"{version} is newer than {FORMAT_VERSION}; upgrade coolprop-dielectric")
    _check_schema(document)
    for key in document.keys() & {"miscible", "phase_split"}:
        if document[key].get("T_min_K", 0) > document[key].get("T_max_K", math.inf):
            raise FieldError([key, "T_min_K"], "is above T_max_K")
    for path, value in _leaves(document, ()):
        if isinstance(value, float) and not math.isfinite(value):
            raise FieldError(path, f"{value} is not a finite number")
    if "blend" in document:
        total = sum(document["blend"]["mole_fractions"].values())
        if abs(total - 1) > 1e-4:
            raise FieldError(["blend", "mole_fractions"], f"they sum to {total:.6g}, not 1")
    if "liquid_density" in document:
        _check_density(document["liquid_density"])
    if "models" not in document:
        return
    _check_parts(document)
    record = FluidRecord.from_json(document, document["name"])
    if record.default_model not in record.models:
        raise FieldError(["default_model"], f"{record.default_model!r} is not one of {list(record.models)}")
    for model in record.models.values():
        check_model(model)


def _check_parts(document: Any) -> None:
    """Which fields a file needs depends on the kinds of its models."""
    kinds = {block["kind"] for block in document["models"].values()}
    needed = {"molar_mass": kinds & {liquid.KIND, salt.KIND}, "liquid_density": kinds & {liquid.KIND}}
    needed["characteristic_volume"] = kinds - {liquid.KIND, salt.KIND}
    for field, users in needed.items():
        if users and field not in document:
            raise FieldError([field], f"is required for a model of the kind {min(users)!r}")
    boiling, melting = document.get("boiling_point", {}), document.get("melting_point", {})
    if boiling.get("C_K", 0.0) > boiling.get("T_K", math.inf) / 2:
        raise FieldError(["boiling_point", "C_K"], "is above half of T_K")
    if melting.get("T_K", 0.0) > boiling.get("T_K", math.inf):
        raise FieldError(["melting_point", "T_K"], "is above the boiling point")


def check_model(record: ModelRecord) -> None:
    """Catch slips of sign or unit that the schema cannot see."""
    if record.block["range"]["T_min_K"] > record.block["range"]["T_max_K"]:
        raise FieldError(["models", record.name, "range", "T_min_K"], "is above T_max_K")
    if record.is_liquid:
        _check_liquid(record)
    elif not record.is_salt:
        _check_uncertainty(record)
        _check_correlation(record)


def _check_density(block: Any) -> None:
    if block["T_min_K"] > block["T_max_K"]:
        raise FieldError(["liquid_density", "T_min_K"], "is above T_max_K")
    path = ["liquid_density", "coefficients"]
    _check_polynomial(path, block["coefficients"], block, "a density in kg/m3", _LIQUID_DENSITIES)


def _check_polynomial(path: list[str], coefficients: Any, span: Any, what: str, limits: tuple[float, float]) -> None:
    T, (low, high) = np.linspace(span["T_min_K"], span["T_max_K"], 33), limits
    with np.errstate(all="ignore"):
        values = np.polynomial.polynomial.polyval(T - liquid.T_MIXED, coefficients)
    if (is_odd := ~((values >= low) & (values <= high))).any():
        raise FieldError(
            path,
            f"they give {values[is_odd][0]:.5g} at {T[is_odd][0]:.5g} K, and a liquid has {what} from {low:g} to "
            f"{high:g}. They are of a polynomial in T - {liquid.T_MIXED} K, from the constant term up",
        )


def _check_liquid(record: ModelRecord) -> None:
    path, span, coefficients = ["models", record.name], record.block["range"], record.block["coefficients"]
    field = [*path, "coefficients", "epsilon"]
    _check_polynomial(field, coefficients["epsilon"], span, "a permittivity", _LIQUID_PERMITTIVITIES)
    with np.errstate(all="ignore"):
        density = record.component.density.at(np.linspace(span["T_min_K"], span["T_max_K"], 33))
    lightest, densest = _LIQUID_DENSITIES
    if not ((density >= lightest) & (density <= densest)).all():
        raise FieldError([*path, "range"], "lies too far from that of liquid_density")
    assert record.component.molar_mass
    if coefficients.get("A", 0.0) * CM3 * density.max() / record.component.molar_mass > _MOST_REFRACTION:
        raise FieldError([*path, "coefficients", "A"], "is too large for the liquid's molar volume; it is in cm3/mol")


def _check_uncertainty(model: ModelRecord) -> None:
    stated, path = model.block["uncertainty"], ["models", model.name, "uncertainty"]
    for k, region in enumerate(stated.get("regions", ())):
        if not stated.get("continuous"):
            if keys := region.keys() & {"growth", "rho_min_mol_m3"}:
                raise FieldError([*path, "regions", k, min(keys)], 'needs "continuous": true')
            continue
        for low, high in (("T_min_K", "T_max_K"), ("rho_min_mol_m3", "rho_max_mol_m3")):
            if region.get(low, 0) > region.get(high, math.inf):
                raise FieldError([*path, "regions", k, low], f"is above {high}")


def _parse(path: Path) -> Any:
    try:
        with path.open("rb") as stream:
            raw = stream.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise ValueError(f"cannot be read: {error.strerror}") from None
    if len(raw) > MAX_FILE_BYTES:
        raise ValueError(f"is larger than the limit of {MAX_FILE_BYTES} bytes for a fluid file")
    text = decoded(raw)
    try:
        return json.loads(text, object_pairs_hook=_without_repeats, parse_int=_integer)
    except json.JSONDecodeError as error:
        raise ValueError(f"is not valid JSON at line {error.lineno}, column {error.colno}: {error.msg}") from None
    except RecursionError:
        raise ValueError("is nested too deeply to be a fluid file") from None


def _integer(text: str) -> float:
    """Read a huge integer as a float, which overflows to an infinity that is then refused by name."""
    return int(text) if len(text) < 16 else float(text)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result: dict[str, Any] = {}
    for key, value in pairs:
        if key in result:
            raise FieldError([key], "is given twice")
        result[key] = value
    return result


def _schema(kind: str) -> Any:
    return json.loads(Path(__file__).with_name(f"{kind}.schema.json").read_bytes())


def units_of(kind: str) -> dict[str, str]:
    """Return the units that the schema fixes for a kind of model."""
    cases = _schema("fluid")["$defs"]["correlation"]["allOf"]
    case = next(case for case in cases if case["if"]["properties"]["kind"]["const"] == kind)
    return {name: unit["const"] for name, unit in case["then"]["properties"]["units"]["properties"].items()}


@cache
def _validator(kind: str) -> Any:
    from jsonschema import Draft202012Validator

    return Draft202012Validator(_schema(kind))


def _check_schema(document: Any) -> None:
    try:
        errors = list(
            _validator("pair" if isinstance(document, dict) and "pair" in document else "fluid").iter_errors(document)
        )
    except RecursionError:
        raise ValueError("is nested too deeply to be a fluid file") from None
    if not errors:
        return
    # A misspelt field is both unknown and missing; "unknown" has the better hint.
    error = min(errors, key=lambda e: (len(e.absolute_path), e.validator != "additionalProperties"))
    problem = error.message if len(error.message) < 300 else f"does not fit the schema's '{error.validator}' rule"
    if error.validator == "additionalProperties":
        known = error.schema["properties"]
        unknown = next(key for key in error.instance if key not in known)
        raise FieldError([*error.absolute_path, unknown], f"is not a known field.{suggestion(unknown, known)}")
    raise FieldError(error.absolute_path, problem)


def _leaves(node: Any, path: tuple[object, ...]) -> Iterator[tuple[tuple[object, ...], Any]]:
    if isinstance(node, dict | list):
        for key, child in node.items() if isinstance(node, dict) else enumerate(node):
            yield from _leaves(child, (*path, key))
    else:
        yield path, node


def _check_correlation(record: ModelRecord) -> None:
    path = ["models", record.name]
    if stored := record.block.get("covariance"):
        try:
            for term in stored["terms"]:
                if not isinstance(record.block["coefficients"].get(term), int | float):
                    raise ValueError(f"{term!r} is not one of the model's coefficients")
            principal_axes(stored["matrix"], len(stored["terms"]))
        except ValueError as error:
            raise FieldError([*path, "covariance"], str(error)) from None
    too_large = FieldError([*path, "coefficients"], "are too large to calculate with; check their units")
    try:
        # Plain floats, which single states use, raise where arrays would carry an infinity through.
        with np.errstate(all="ignore", over="raise", divide="raise"):
            limits = record.range
            T = np.linspace(limits.T_min, limits.T_max, 9)[:, None]
            rho = np.linspace(0.0, limits.rho_max, 65)
            polarization = record.model.polarization(T, rho)
    except ArithmeticError:
        raise too_large from None
    if limits.rho_min >= limits.rho_max:
        raise FieldError([*path, "range", "rho_min_mol_m3"], "is not below rho_max_mol_m3")
    if (polarization > _MOST_POLARIZATION).any():
        raise too_large
    rises = np.diff(polarization, axis=1) > 0
    if not rises.all():
        row, column = np.argwhere(~rises)[0]
        raise FieldError(
            [*path, "coefficients"],
            f"the permittivity does not rise with density at {T[row, 0]:.5g} K and {rho[column + 1]:.5g} mol/m3, "
            "inside the stated range; check signs and units, or narrow the range",
        )
