"""Find labelled inputs that a function would pair wrongly, because it goes by position."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator, Mapping
from functools import wraps
from itertools import combinations
from typing import Any, ParamSpec, TypeVar

import numpy as np

from ..arrays import InputError
from ..errors import DielectricWarning, warn
from .matching import instances

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")
# Arguments whose keys are names, even in a Series or a DataFrame, and whose entries are the inputs.
_TABLES = ("fluid", "base", "additive", "composition", "dry", "u_composition", "fixed", "values", "uncertainties")
_PLAIN = frozenset({float, int, str, list, np.ndarray, np.float64, type(None)})


def disagreement(inputs: Mapping[str, Any]) -> str | None:
    """Name the first two inputs that pairing by position would pair against their labels, in a clause with no stop."""
    if "pandas" not in sys.modules:  # xarray imports it too
        return None
    for (first, a), (second, b) in combinations(_labelled_inputs(inputs), 2):
        if not _pair_by_position(a, b):
            return f"{first} and {second} have different labels or dimensions"
    return None


def pair_by_position(caller: str, inputs: Mapping[str, Any]) -> None:
    """For a function that follows CoolProp: refuse shared labels in other places, and warn if none is shared."""
    if not (found := disagreement(inputs)):
        return
    labelled = [value for _, value in _labelled_inputs(inputs)]
    if not all(_pair_by_position(a, b) or _share_no_label(a, b) for a, b in combinations(labelled, 2)):
        raise InputError(
            f"{found}, and {caller} pairs its inputs by position; align them first (reindex_like, xarray.broadcast), "
            "or use Fluid, which matches labels"
        )
    warn(f"{found}, and {caller} pairs them by position, as CoolProp does", DielectricWarning)


def _share_no_label(a: Any, b: Any) -> bool:
    """Return whether two inputs lie along one axis, where only their positions can have been meant to pair them."""
    if a.ndim != 1 or b.ndim != 1:
        return False
    ((dim, _, index),), ((other_dim, _, other),) = _axes(a), _axes(b)
    is_one_axis = dim == other_dim or None in (dim, other_dim)
    return is_one_axis and index is not None and other is not None and not index.isin(other).any()


def same_labels(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """For a function that pairs its inputs by position: refuse those whose labels would pair them otherwise."""
    positional = function.__code__.co_varnames[: function.__code__.co_argcount]

    @wraps(function)
    def checked(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Result:
        if found := disagreement(dict(zip(positional, args, strict=False)) | kwargs):
            raise InputError(
                f"{found}, and {function.__name__} pairs its inputs by position; "
                "align them first (reindex_like, xarray.broadcast), or pass plain arrays"
            )
        return function(*args, **kwargs)

    return checked


def _labelled_inputs(given: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    for name, value in given.items():
        if type(value) in _PLAIN:
            continue
        entries = {name: getattr(value, "_rows", value) if name in _TABLES else value}
        if name in _TABLES and hasattr(value, "items"):
            inner = {f"{name}[{key!r}]": entry for key, entry in value.items()}
            # A Series of fluids' names has one for each reading.
            if not all(isinstance(entry, str) for entry in inner.values()):
                entries = inner
        for key, entry in entries.items():
            if instances([entry], "pandas", "Series", "DataFrame") or instances([entry], "xarray", "DataArray"):
                yield key, entry


def _pair_by_position(a: Any, b: Any) -> bool:
    """Return whether NumPy's broadcasting, which lines up the last axes, puts like labels together."""
    if len(instances([a, b], "xarray", "DataArray")) < 2 and a.ndim != b.ndim and a.ndim and b.ndim:
        return False
    for (dim, size, index), (other_dim, other_size, other) in zip(_axes(a)[::-1], _axes(b)[::-1], strict=False):
        if size != other_size or (dim != other_dim and None not in (dim, other_dim)):
            return False
        if index is not None and other is not None and not index.equals(other):
            return False
    return True


def _axes(value: Any) -> list[tuple[Any, int, Any]]:
    """Return each axis's dimension, length and labels, with None for what it lacks."""
    if instances([value], "xarray", "DataArray"):
        return [(dim, size, value.indexes.get(dim)) for dim, size in value.sizes.items()]
    return [(None, len(index), index) for index in value.axes]
