"""Carry pandas and xarray labels, and Dask's laziness, through a function of plain arrays.

None of those packages is imported here: an input can only be of their types if the user has imported them.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import partial
from operator import methodcaller
from typing import Any

import numpy as np

from ..arrays import InputError, as_floats

# Takes the inputs by position, and returns a tuple of arrays of their common shape.
Function = Callable[..., tuple[Any, ...]]


def instances(values: Sequence[Any], module: str, *names: str) -> list[Any]:
    """Return the values that are of the named classes of `module`, without importing it."""
    if module not in sys.modules:
        return []
    types = tuple(getattr(sys.modules[module], name) for name in names)
    return [value for value in values if isinstance(value, types)]


def is_lazy(value: Any) -> bool:
    """Return whether Dask holds the value, alone or inside a DataArray."""
    dask = sys.modules.get("dask")
    return dask is not None and bool(dask.is_dask_collection(value))


def apply_lazily(function: Function, values: Sequence[Any], outputs: Mapping[str, Any]) -> tuple[Any, ...]:
    """`apply`, which here leaves Dask's Series lazy too."""
    series = instances(values, "dask.dataframe", "Series")
    if not series:
        return apply(function, values, outputs)
    others = [value for value in values if not any(value is each for each in series) and np.ndim(value)]
    in_memory = instances(others, "pandas", "Series")
    if len(in_memory) == len(others) and all(each.index.is_unique for each in in_memory):
        return _by_partition(function, values, outputs)
    # Repeated labels can be matched only in memory, and arrays are paired by position.
    is_labelled = bool(instances(others, "pandas", "Series", "DataFrame"))
    plain = methodcaller("compute") if is_labelled else methodcaller("to_dask_array", lengths=True)
    return apply(function, [plain(v) if any(v is each for each in series) else v for v in values], outputs)


def _by_partition(function: Function, values: Sequence[Any], outputs: Mapping[str, Any]) -> tuple[Any, ...]:
    """Each partition takes its own labels' values from the Series that are in memory."""
    pandas, frames = sys.modules["pandas"], sys.modules["dask.dataframe"]
    index = instances(values, "dask.dataframe", "Series")[0]._meta.index
    meta = pandas.DataFrame({name: np.empty(0, dtype) for name, dtype in outputs.items()}, index)
    in_memory = {k: value for k, value in enumerate(values) if isinstance(value, pandas.Series)}
    lazy = [None if k in in_memory else value for k, value in enumerate(values)]
    task = partial(_as_frame, function, outputs, in_memory)
    table = frames.map_partitions(task, *lazy, meta=meta, enforce_metadata=False)
    return tuple(table[name] for name in outputs)


def _as_frame(function: Function, outputs: Mapping[str, Any], in_memory: Mapping[int, Any], *values: Any) -> Any:
    index, inputs = instances(values, "pandas", "Series")[0].index, list(values)
    for k, whole in in_memory.items():
        # Partitions that each start their labels afresh would all take the same few rows.
        if not index.isin(whole.index).all():
            raise InputError("the inputs have different index labels; align them, or pass plain arrays")
        inputs[k] = whole.loc[index]
    return sys.modules["pandas"].concat(_with_pandas(function, inputs, outputs), axis=1)


def apply(function: Function, values: Sequence[Any], outputs: Mapping[str, Any]) -> tuple[Any, ...]:
    """Call `function`, whose results have the names and dtypes `outputs`."""
    if instances(values, "xarray", "DataArray"):
        return _with_xarray(function, _in_one_order(_series_as_data_arrays(values)), outputs)
    if instances(values, "dask.array", "Array"):
        return _with_dask(function, align(values)[0], outputs)
    if instances(values, "pandas", "Series", "DataFrame"):
        return _with_pandas(function, values, outputs)
    return function(*values)


def align(values: Sequence[Any]) -> tuple[list[Any], Callable[[Any], Any]]:
    """Return the values lined up by their labels, and a function that labels an array of their common shape."""
    if instances(values, "xarray", "DataArray"):
        xarray = sys.modules["xarray"]
        arrays = xarray.broadcast(*_in_one_order([_data_array(value) for value in values]))
        first = arrays[0]
        return [array.values for array in arrays], partial(xarray.DataArray, coords=first.coords, dims=first.dims)
    if labelled := instances(values, "pandas", "Series", "DataFrame"):
        first = labelled[0]
        plain = [_like(value, first) if any(value is other for other in labelled) else value for value in values]
        return plain, partial(relabel, first.axes)
    return list(values), np.asarray


def _in_one_order(values: Sequence[Any]) -> list[Any]:
    """Put each DataArray's labels in the order of the first that labels that dimension. A lazy one stays lazy."""
    xarray, ordered = sys.modules["xarray"], list(values)
    indexes: dict[Hashable, Any] = {}
    for i, value in enumerate(values):
        if isinstance(value, xarray.DataArray):
            for dim in value.dims:
                if (index := value.indexes.get(dim)) is not None and not index.equals(indexes.setdefault(dim, index)):
                    _require_reordering(index, indexes[dim], f" along {dim!r}")
                    ordered[i] = ordered[i].isel({dim: index.get_indexer(indexes[dim])})
    try:
        xarray.align(*instances(ordered, "xarray", "DataArray"), join="exact", copy=False)
    except ValueError as error:
        raise InputError(f"the DataArrays do not line up: {error}") from None
    return ordered


def _require_reordering(index: Any, wanted: Any, where: str = "") -> None:
    """Refuse two pandas indexes unless they hold the same labels, once each."""
    if not (index.is_unique and len(index) == len(wanted) and index.isin(wanted).all()):
        raise InputError(f"the inputs have different index labels{where}; align them, or pass plain arrays")


def _series_as_data_arrays(values: Sequence[Any]) -> Sequence[Any]:
    """Lay each Series along the dimension that its index names, or along the only one."""
    labelled = instances(values, "pandas", "Series", "DataFrame")
    if not labelled:
        return values
    xarray, pandas, first = sys.modules["xarray"], sys.modules["pandas"], labelled[0]
    arrays = instances(values, "xarray", "DataArray")
    dims = {dim for array in arrays for dim in array.dims}
    if any(value.ndim > 1 for value in labelled) or (len(dims) > 1 and first.index.name not in dims):
        raise InputError(
            "beside a DataArray, a pandas input must be a Series whose index is named after one of the dimensions; "
            "or convert it to a DataArray"
        )
    if not dims:
        return [xarray.DataArray(_like(v, first), [first.index]) if isinstance(v, pandas.Series) else v for v in values]
    dim = first.index.name if first.index.name in dims else dims.pop()
    index = next((array.indexes[dim] for array in arrays if dim in array.indexes), first.index)
    order = pandas.Series(0, index)
    return [xarray.DataArray(_like(v, order), dims=[dim]) if isinstance(v, pandas.Series) else v for v in values]


def _data_array(value: Any) -> Any:
    xarray = sys.modules["xarray"]
    if not isinstance(value, xarray.DataArray) and np.ndim(value):
        raise InputError("beside a DataArray, give the other fractions as DataArrays or single numbers")
    return xarray.DataArray(value)


def _like(value: Any, first: Any) -> Any:
    """Return the numbers of a Series or DataFrame, in the order of the labels of `first`."""
    if value.ndim != first.ndim:
        raise InputError("a Series and a DataFrame cannot be combined; pass one of them as a plain array")
    for axis, (index, wanted) in enumerate(zip(value.axes, first.axes, strict=True)):
        if not index.equals(wanted):
            _require_reordering(index, wanted)
            value = value.reindex(wanted, axis=axis)
    return value.to_numpy(na_value=np.nan) if value.isna().any(axis=None) else value.to_numpy()


def relabel(axes: list[Any], array: Any) -> Any:
    """Return `array` as a Series or DataFrame with these pandas axes, or as it is if it has another shape."""
    if np.shape(array) != tuple(map(len, axes)):
        return array
    pandas = sys.modules["pandas"]
    return pandas.Series(array, *axes) if len(axes) == 1 else pandas.DataFrame(array, *axes)


def _with_pandas(function: Function, values: Sequence[Any], outputs: Mapping[str, Any]) -> tuple[Any, ...]:
    plain, label = align(values)
    results = tuple(label(result) for result in function(*plain))
    for result, name in zip(results, outputs, strict=True):
        if isinstance(result, sys.modules["pandas"].Series):
            result.name = name
    return results


def _blockwise(function: Function, *values: Any) -> Any:
    """NumPy's convention for a ufunc: one result stands alone."""
    results = function(*values)
    return results if len(results) > 1 else results[0]


def _with_xarray(function: Function, values: Sequence[Any], outputs: Mapping[str, Any]) -> tuple[Any, ...]:
    results = sys.modules["xarray"].apply_ufunc(
        partial(_blockwise, partial(_unlabelled, function, outputs)),
        *values,
        output_core_dims=[()] * len(outputs),
        dask="allowed",
        keep_attrs="drop_conflicts",
    )
    named = [result.rename(name) for result, name in zip(_several(results), outputs, strict=True)]
    for result in named:
        # The coordinates keep their attributes, but an input's unit is not the result's.
        result.attrs = {}
    return tuple(named)


def _unlabelled(function: Function, outputs: Mapping[str, Any], *values: Any) -> tuple[Any, ...]:
    return apply(function, values, outputs)


def _as_dask(value: Any) -> Any:
    """Masks become NaN here, since Dask's broadcasting drops them."""
    dask_array, floats = sys.modules["dask.array"], partial(as_floats, "an input")
    if isinstance(value, dask_array.Array):
        return value.map_blocks(floats, meta=np.empty((0,) * value.ndim))
    # The analyses' row numbers must stay integers.
    return dask_array.asarray(value if type(value) is np.ndarray and value.dtype.kind == "i" else floats(value))


def _as_one_element(function: Function, *values: Any) -> tuple[Any, ...]:
    """A Dask array with no axes is still an array, so its failure is NaN."""
    return tuple(result.reshape(()) for result in function(*(np.reshape(value, 1) for value in values)))


def _with_dask(function: Function, values: Sequence[Any], outputs: Mapping[str, Any]) -> tuple[Any, ...]:
    dask_array = sys.modules["dask.array"]
    arrays = [_as_dask(value) for value in values]
    if not any(array.ndim for array in arrays):
        function = partial(_as_one_element, function)
    elif not any(np.isnan(array.shape).any() for array in arrays):
        arrays = dask_array.broadcast_arrays(*arrays)
    elif sum(array.ndim > 0 for array in arrays) > 1:
        raise InputError("a Dask array of unknown length cannot be paired with another; call its compute_chunk_sizes()")
    metas = tuple(np.empty((0,) * max(array.ndim for array in arrays), dtype) for dtype in outputs.values())
    signature = ",".join(["()"] * len(arrays)) + "->" + ",".join(["()"] * len(outputs))
    meta = metas if len(metas) > 1 else metas[0]
    return _several(
        dask_array.apply_gufunc(partial(_blockwise, function), signature, *arrays, meta=meta, allow_rechunk=True)
    )


def _several(results: Any) -> tuple[Any, ...]:
    return results if isinstance(results, tuple) else (results,)
