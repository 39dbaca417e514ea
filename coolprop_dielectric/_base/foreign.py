"""pint's quantities and polars' frames as plain arrays. Neither package is imported."""

from __future__ import annotations

import sys
from typing import Any

from .arrays import InputError
from .labels import instances

_BASES = {"mass": "[mass]", "mole": "[substance]", "volume": "[length]"}


def _units(value: Any) -> Any:
    """Return the unit of a quantity, of one inside a Series or a DataArray, or of a list's first."""
    if "pint" not in sys.modules:
        return None
    if isinstance(value, list | tuple):
        value = value[0] if value else None
    elif instances([value], "xarray", "DataArray"):
        value = value.data
    elif instances([value], "pandas", "Series"):
        return getattr(value.dtype, "units", None)
    return value.units if isinstance(value, sys.modules["pint"].Quantity) else None


def has_unit_like(value: Any, unit: str) -> bool:
    return (units := _units(value)) is not None and bool(units.is_compatible_with(unit))


def bases_of(value: Any) -> set[str]:
    """Return those of "mass", "mole" and "volume" that a ratio's units name.

    pint takes g/kg for a plain number, but keeps the units. Of kg/kg it keeps nothing.
    """
    if isinstance(value, list | tuple) and _units(value) is not None:
        return set().union(*map(bases_of, value))
    if (units := _units(value)) is None or not units.dimensionless:
        return set()
    dimensions = [type(units)(name).dimensionality for name, _ in (1 * units).unit_items()]
    return {basis for basis, key in _BASES.items() if any(key in each for each in dimensions)}


def magnitude(name: str, value: Any, unit: str) -> Any:
    """Return a quantity's numbers in `unit`, under the labels that it has. Anything else is returned as it is."""
    if (units := _units(value)) is None:
        return value
    if "delta_" in f"{units:D}":
        raise InputError(f"{name} is in {units:D}, which is a difference and not a temperature")
    if not units.is_compatible_with(unit):
        raise InputError(f"{name} is in {units:D}, which cannot be converted to {unit or 'a plain number'}")
    if isinstance(value, list | tuple):
        if any(_units(each) is None for each in value):
            raise InputError(f"only some elements of {name} have a unit")
        return [magnitude(name, each, unit) for each in value]
    if instances([value], "xarray", "DataArray"):
        return value.copy(data=value.data.m_as(unit))
    if instances([value], "pandas", "Series"):
        return sys.modules["pandas"].Series(value.array.quantity.m_as(unit), value.index)
    return value.m_as(unit)


def columns_of(table: Any) -> Any:
    """Return a polars frame as a dict of arrays, with NaN for a null. Anything else is returned as it is."""
    if instances([table], "polars", "LazyFrame"):
        table = table.collect()
    if instances([table], "polars", "DataFrame"):
        return {column.name: column.to_numpy() for column in table.get_columns()}
    return table
