"""Users' scalars and arrays in, flat float arrays for the calculation, and the shape back out."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import threads

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
Index = NDArray[np.intp]
Shape = tuple[int, ...]
# A float for scalar inputs, and otherwise an array. A union would make users' type checkers reject either use.
FloatOrArray: TypeAlias = Any
# Some states by their numbers, or `ALL`, which for a long array saves the memory of an index and of copies.
Selection = Index | slice
ALL = slice(None)

# Small enough for a block's temporaries to stay in the processor's cache, and large enough for threads to overlap.
BLOCK = 16384
# The most multiplications in one matrix product. OpenBLAS spreads a larger one over threads, which costs more than it
# gains.
_SERIAL_PRODUCT = 250_000
# The most states in one weighted sum, for the same reason.
_SERIAL_SUM = 4000


class InputError(TypeError, ValueError):
    """Not numbers, or shapes that do not fit. CoolProp raises TypeError here, and all our errors ValueError."""


def as_floats(name: str, value: Any) -> Array:
    """Return `value` as a float array, with masked elements as NaN."""
    if type(value) is np.ndarray and value.dtype == np.float64:
        return value
    # NumPy would drop the unit of a quantity, also of one inside a Series.
    if (
        hasattr(value, "magnitude")
        or hasattr(getattr(value, "dtype", None), "units")
        or (isinstance(value, np.ndarray) and hasattr(value, "unit"))
    ):
        raise InputError(f"{name} carries a unit; pass its magnitude in SI units")
    try:
        array = np.asanyarray(value)
        if value is None or array.dtype.kind in "cmM":
            raise TypeError(f"got {value!r:.60}")
        floats = array.astype(np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must be a real number or an array of them: {error}") from None
    # Asking for numpy.ma's class would import it.
    return np.asarray(floats.filled(np.nan) if hasattr(floats, "filled") else floats)


def common_shape(shapes: dict[str, Shape]) -> Shape:
    distinct = set(shapes.values()) - {()}
    if len(distinct) < 2:
        return distinct.pop() if distinct else ()
    try:
        return np.broadcast_shapes(*distinct)
    except ValueError:
        listed = ", ".join(f"{name} {shape}" for name, shape in shapes.items() if shape)
        raise InputError(f"the inputs have incompatible lengths or shapes: {listed}") from None


def flat(array: Array, shape: Shape) -> Array:
    """Return `array` broadcast to `shape` and flattened. It may be a view: do not write to it."""
    if array.shape == shape:
        return array.reshape(-1)
    spread = np.empty(shape)
    spread[...] = array
    return spread.reshape(-1)


def blank_like(values: Array | float, pattern: Array) -> Array:
    """Return the values in the shape of `pattern`, with NaN wherever that has it."""
    return np.where(np.isnan(pattern), np.nan, values)


def columns(x: Array, index: Index | Mask | slice) -> Array:
    """Select states from mole fractions of shape (components, states). One column serves all states."""
    if x.shape[1] == 1:
        return x
    if isinstance(index, slice):
        return x[:, index]
    # Unlike indexing, these keep each component's row together in memory.
    return x.compress(index, axis=1) if index.dtype == bool else x.take(index, axis=1)


def among(states: Selection, chosen: Index | Mask) -> Index:
    """Return the numbers of those that are `chosen` of some `states`."""
    if isinstance(states, slice):
        return np.flatnonzero(chosen) if chosen.dtype == bool else chosen.astype(np.intp, copy=False)
    return states[chosen]


def blocks(size: int, step: int = BLOCK) -> Iterator[slice]:
    return (slice(start, start + step) for start in range(0, size, step))


def by_blocks(function: Callable[[slice], Any], size: int, step: int = BLOCK) -> Array:
    """Return the values that `function` gives for each block of `size` states. Threads may share the blocks."""
    values = np.empty(size)

    def fill(block: slice) -> None:
        values[block] = function(block)

    threads.each(fill, blocks(size, step))
    return values


def subdivide(size: int, fewest: int, attempt: Callable[[Selection], Mask | None]) -> None:
    """Try all states together, then each half in turn, while there are the `fewest` that repay an attempt.

    `attempt` returns which of its states make one half, or None if it is done with them.
    """
    pending: list[Selection] = [ALL] if size >= fewest else []
    while pending:
        index = pending.pop(0)
        half = attempt(index)
        if half is not None and half.any() and not half.all():
            pending += [among(index, side) for side in (half, ~half) if np.count_nonzero(side) >= fewest]


def average(values: Array, x: Array) -> Array:
    """Return ``values @ x``. For many states BLAS would start its threads, which then spin while ours work."""
    total: Array = values @ x if x.shape[1] < _SERIAL_SUM else np.einsum("i,ij->j", values, x)
    return total


def weigh(weights: Array, values: Array) -> Array:
    """Sum over the components, with `weights` shaped like mole fractions."""
    total: Array = average(weights[:, 0], values) if weights.shape[1] == 1 else np.einsum("ij,ij->j", weights, values)
    return total


def product(matrix: Array, table: Array) -> Array:
    """Return ``matrix @ table`` for a small matrix and a wide table."""
    (rows, inner), size = matrix.shape, table.shape[1]
    width = max(8, _SERIAL_PRODUCT // max(1, matrix.size) // 8 * 8)
    if size <= width:
        whole: Array = matrix @ table
        return whole
    # NumPy loops over a stack of narrow products itself, faster than Python could.
    result, count = np.empty((rows, size)), size // width
    stacked = result[:, : count * width].reshape(rows, count, width).transpose(1, 0, 2)
    np.matmul(matrix, table[:, : count * width].reshape(inner, count, width).transpose(1, 0, 2), out=stacked)
    if count * width < size:
        np.matmul(matrix, table[:, count * width :], out=result[:, count * width :])
    return result
