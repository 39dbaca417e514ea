"""Quantities by mass, with the true molar masses, which a backend does not know where a trace has a stand-in."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from .._base.arrays import Array, Index, columns
from .._base.failures import Failures
from .._base.messages import Fault
from .._base.roots import close_bracket
from .coolprop.keys import mass_exponent
from .equilibrium import Equilibrium, Splits
from .requests import Request

# The miss in the vapour fraction by mass that ends a search.
_MATCH = 1e-10


def for_backend(request: Request, ratio: Array) -> Request:
    """`ratio` is the true molar mass over that of the backend's components."""
    return replace(request, inputs={key: v / ratio ** mass_exponent(key) for key, v in request.inputs.items()})


def from_backend(key: str, values: Array, ratio: Array) -> Array:
    return values * ratio ** mass_exponent(key)


def mass_quality(splits: Splits, masses: Array, x: Array) -> Array:
    """Return the vapour's share of the mass."""
    share: Array = splits.quality * (masses @ splits.x_vapor) / (masses @ columns(x, splits.states))
    return np.where(splits.is_inside, share, splits.quality)


def at_mass_quality(
    flash: Callable[[Array, Request, Failures], Equilibrium],
    masses: Array,
    x: Array,
    request: Request,
    earlier: Failures,
) -> Equilibrium:
    """Find the molar vapour fraction that has the request's "Qmass"."""
    wanted = request.inputs["Qmass"]
    others = {key: values for key, values in request.inputs.items() if key != "Qmass"}

    def miss(index: Index, Q: Array) -> Array:
        x_part = columns(x, index)
        splits = flash(x_part, Request({**Request(others).take(index).inputs, "Q": Q}), Failures()).splits
        result = np.full(index.size, np.nan)
        result[splits.states] = mass_quality(splits, masses, x_part) - wanted[index][splits.states]
        return result

    inside = (wanted > 0) & (wanted < 1)
    ends = np.where(inside, [[0.0], [1.0]], np.nan)
    Q, missed = close_bracket(miss, ends, ends - wanted, _MATCH)
    failures = Failures(earlier)
    Q = failures.refuse(
        np.where(inside, Q, wanted),
        inside & ~(np.abs(missed) <= _MATCH),
        Fault.NO_MOLAR_QUALITY,
    )
    return flash(x, replace(request, inputs={**others, "Q": Q}), failures)
