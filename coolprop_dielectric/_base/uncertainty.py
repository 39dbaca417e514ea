"""Values with uncertainties, and their propagation by the GUM's first-order law."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Generic

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin
from numpy.typing import ArrayLike

from .arrays import Array, as_floats, common_shape
from .checks import NOT_NEGATIVE
from .labels import same_labels

# A float or an array. Its default lets a bare `Estimate` pass a strict checker; typing has defaults from Python 3.13.
if TYPE_CHECKING:
    from typing_extensions import TypeVar

    Value = TypeVar("Value", default=Any)
else:
    from typing import TypeVar

    Value = TypeVar("Value")

# The differences' step, as a share of each uncertainty: far above the solvers' noise, far below any curvature.
_STEP = 0.01
# By chance a reading may fall this many standard uncertainties beyond a limit, such as a full tank or a dry gas.
COVERAGE = 3.0


class Estimate(NDArrayOperatorsMixin, Generic[Value]):
    """A number or an array with its standard uncertainty. In arithmetic it acts as its plain `value`.

    Args:
        value: The best estimate, in any unit.
        budget: Each independent input's contribution to the uncertainty, in the same unit.
        status: "ok" or a reason, for each element. By default NaN has "no value".

    >>> length = Estimate(2.0, {"scale": 0.03, "reading": 0.04})
    >>> f"{length:.2f}", float(2 * length)
    ('2.00 ± 0.05', 4.0)
    """

    value: Value
    """The best estimate; NaN for a failed element of an array."""
    budget: dict[str, Value]
    """Each input's contribution to the uncertainty, in the value's unit."""
    status: Any
    """"ok", or why an element failed."""

    def __init__(self, value: ArrayLike, budget: Mapping[str, ArrayLike], status: Any = None) -> None:
        values = np.asarray(value, dtype=float)
        self.value = _plain(values)
        self.budget = {name: _plain(np.where(np.isnan(values), np.nan, part)) for name, part in budget.items()}
        self.status = _plain(np.where(np.isnan(values), "no value", "ok") if status is None else np.asarray(status))

    @property
    def uncertainty(self) -> Value:
        """The combined standard uncertainty."""
        squares = (np.square(np.asarray(part)) for part in self.budget.values())
        combined: Value = _plain(np.sqrt(sum(squares, 0 * np.asarray(self.value))))
        return combined

    @property
    def shares(self) -> dict[str, Value]:
        """Each input's share of the variance. The shares sum to 1, or are all 0 for an exact value."""
        combined = np.asarray(self.uncertainty)
        total = np.where(combined == 0, 1.0, combined)
        return {name: _plain(np.square(np.asarray(part) / total)) for name, part in self.budget.items()}

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.array(self.value, dtype=dtype)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        if any(isinstance(target, Estimate) for target in options.get("out", ())):
            # `estimate += 1` must give a plain number, since the budget would no longer belong to it.
            del options["out"]
        return getattr(ufunc, method)(*(x.value if isinstance(x, Estimate) else x for x in inputs), **options)

    def __float__(self: Estimate) -> float:
        return float(self.value)

    def __getitem__(self: Estimate, index: Any) -> Estimate:
        budget = {name: part[index] for name, part in self.budget.items()}
        return Estimate(self.value[index], budget, self.status[index])

    def __repr__(self) -> str:
        return f"Estimate(value={self.value!r}, uncertainty={self.uncertainty!r})"

    def __format__(self, specification: str) -> str:
        return f"{self.value:{specification}} ± {self.uncertainty:{specification}}"


# Pickles then name the class's public home.
Estimate.__module__ = "coolprop_dielectric.metrology"


def _plain(array: Any) -> Any:
    return array if np.ndim(array) else array.item()


def as_uncertainty(name: str, value: ArrayLike) -> Array:
    array = as_floats(f"the uncertainty of {name}", value)
    if NOT_NEGATIVE.excludes(array).any():
        raise ValueError(f"the uncertainty of {name} must be finite, and not negative")
    return array


@same_labels
def propagate(
    function: Callable[..., Any],
    values: Mapping[str, Any],
    uncertainties: Mapping[str, ArrayLike],
    *,
    covariances: Mapping[str, tuple[Sequence[str], ArrayLike]] | None = None,
) -> Estimate:
    """Return ``function(**values)`` with its uncertainty budget, element by element.

    Args:
        function: Any function that works element by element on keyword arguments.
        values: Its arguments, in the units that it takes.
        uncertainties: The standard uncertainties of the independent arguments, in the same units.
        covariances: For each group of correlated arguments, their names and covariance matrix. A group is one line of
            the budget.

    Returns:
        The function's result, with a budget line for each uncertainty and each group.

    Raises:
        ValueError: If an uncertainty is negative or has no value, or a matrix is not a covariance.

    Source:
        The GUM's first-order law of propagation. The slopes are central differences.

    >>> area = propagate(lambda a, b: a * b, {"a": 2.0, "b": 5.0}, {"a": 0.06, "b": 0.2})
    >>> f"{area:.2f}", round(area.shares["b"], 2)
    ('10.00 ± 0.50', 0.64)
    """
    moves = {name: [{name: as_uncertainty(name, u)}] for name, u in uncertainties.items()}
    for group, (names, matrix) in (covariances or {}).items():
        if repeated := (set(names) | {group}) & uncertainties.keys():
            raise ValueError(f"{min(repeated)} has both an uncertainty and a covariance; give one")
        moves[group] = [dict(zip(names, axis, strict=True)) for axis in principal_axes(matrix, len(names))]
    if valueless := {name for group in moves.values() for move in group for name in move} - values.keys():
        raise ValueError(f"{min(valueless)} has an uncertainty but no value")

    centre = np.asarray(function(**values), dtype=float)
    common_shape({"the result": centre.shape} | {name: np.shape(u) for name, u in uncertainties.items()})

    def moved(move: Mapping[str, Array], step: float) -> Array:
        try:
            return np.asarray(function(**{**values, **{k: np.add(values[k], step * u) for k, u in move.items()}}))
        except ValueError:
            return np.full(centre.shape, np.nan)

    def response(move: Mapping[str, Array]) -> Array:
        if not any(np.any(u) for u in move.values()):
            return np.zeros(centre.shape)
        above, below = moved(move, _STEP) - centre, centre - moved(move, -_STEP)
        # At the edge of the function's domain, one side must do.
        change: Array = np.where(np.isnan(above), below, np.where(np.isnan(below), above, (above + below) / 2))
        return change / _STEP

    budget = {name: np.sqrt(sum(response(move) ** 2 for move in group)) for name, group in moves.items()}
    return Estimate(np.broadcast_arrays(centre, *budget.values())[0], budget)


def principal_axes(covariance: ArrayLike, size: int) -> Array:
    """Return independent shifts of one standard deviation, one a row, whose outer products sum to `covariance`."""
    matrix = as_floats("a covariance", covariance)
    if matrix.shape != (size, size) or not np.isfinite(matrix).all() or (np.diag(matrix) < 0).any():
        raise ValueError(f"a covariance of {size} values must be a finite {size} × {size} matrix")
    # Coefficients in SI differ by many orders of magnitude, so it is the correlations that are decomposed.
    spread = np.sqrt(np.diag(matrix))
    unit = np.where(spread > 0, spread, 1.0)
    correlation = matrix / unit / unit[:, None]
    variances, axes = np.linalg.eigh(correlation)
    if not np.allclose(correlation, correlation.T, atol=1e-6) or variances.min() < -1e-6:
        raise ValueError("a covariance matrix must be symmetric and positive semidefinite")
    shifts: Array = (axes * np.sqrt(variances.clip(0))).T * spread
    return shifts
