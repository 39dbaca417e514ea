"""What counts as a bad value: one `Domain` for each kind of number.

There are two ways to answer one, and docs/limits.md says which each function takes. In a log of states, an element
fails alone, as NaN with a reason (`checked`, and the sensors' `Readings`). In laboratory data it means a mistake, so
it refuses the call (`require` and the functions built on it), while NaN passes as a missing reading.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from .arrays import Array, Mask, as_floats, common_shape, flat
from .failures import Failures

# How far below ε = 1 a reading under vacuum may scatter.
VACUUM_NOISE = 1e-5
# How far around zero its pressure may scatter, Pa.
VACUUM_PRESSURE = 100.0
ISOTHERM_WIDTH = 1.0  # K
# Some 300 D; a larger figure is in debyes.
_LARGEST_DIPOLE = 1e-27  # C m

_TINY = float(np.finfo(float).tiny)
_HUGE = float(np.finfo(float).max)


class Domain(NamedTuple):
    """The lowest and the highest value that a kind of number can take."""

    low: float
    high: float = _HUGE

    def excludes(self, values: Array) -> Mask:
        """Return where a value is impossible. NaN is not: it is missing."""
        return (values < self.low) | (values > self.high)

    def lacks(self, values: Array) -> Mask:
        """Return where a value is impossible or missing."""
        return ~((values >= self.low) & (values <= self.high))


FINITE = Domain(-_HUGE)
POSITIVE = Domain(_TINY)
NOT_NEGATIVE = Domain(0.0)
FRACTION = Domain(0.0, 1.0)
PERMITTIVITY = Domain(1.0)
AT_LEAST_ONE = "a relative permittivity is at least 1"

# The domain of each input that fixes a state, and the rule in words.
_INPUTS = {
    "T": (POSITIVE, "the temperature must be a finite number above 0 K"),
    "P": (POSITIVE, "the pressure must be a finite number above 0 Pa (absolute)"),
    "Dmolar": (NOT_NEGATIVE, "the density must be a finite number, not negative"),
    "Dmass": (NOT_NEGATIVE, "the density must be a finite number, not negative"),
    "Q": (FRACTION, "the vapour fraction must be from 0 to 1"),
    "Qmass": (FRACTION, "the vapour fraction must be from 0 to 1"),
    "epsilon": (PERMITTIVITY, "a relative permittivity must be a finite number, at least 1"),
}
_ANY = FINITE, "it must be a finite number"


def checked(key: str, values: Array, failures: Failures) -> Array:
    """Return `values` with NaN for those that `key` cannot take."""
    domain, rule = _INPUTS.get(key, _ANY)
    if not values.size or (values.min() >= domain.low and values.max() <= domain.high):
        return values
    return failures.refuse(values, domain.lacks(values), lambda i: f"{key} = {values[i]:g}: {rule}")


def require(name: str, values: Array, bad: Mask, rule: str) -> None:
    """Refuse the call if any element is `bad`, and name the first."""
    if bad.any():
        i = int(bad.argmax())
        where = f" (element {i})" if bad.ndim else ""
        raise ValueError(f"{name} = {np.broadcast_to(values, bad.shape).flat[i]:.8g}{where}: {rule}")


def number(name: str, value: Any) -> Array:
    """NaN passes in an array, as a missing reading."""
    values = as_floats(name, value)
    domain, rule = _ANY
    require(name, values, domain.excludes(values) if values.ndim else domain.lacks(values), rule)
    return values


def within(name: str, value: Any, domain: Domain, rule: str) -> Array:
    values = number(name, value)
    require(name, values, domain.excludes(values), rule)
    return values


def positive(name: str, value: Any, what: str) -> Array:
    return within(name, value, POSITIVE, f"{what} must be positive")


def not_negative(name: str, value: Any, what: str) -> Array:
    return within(name, value, NOT_NEGATIVE, f"{what} cannot be negative")


def pressure(value: Any) -> Array:
    return within("p", value, Domain(-VACUUM_PRESSURE), "an absolute pressure cannot be negative")


def permittivity(value: Any, noise: float = 0.0) -> Array:
    return within("epsilon", value, Domain(PERMITTIVITY.low - noise), AT_LEAST_ONE)


def dipole_moment(value: Any) -> Array:
    rule = "it must be in C m, and not negative (1 D is 3.33564e-30 C m)"
    return within("dipole", value, Domain(0.0, _LARGEST_DIPOLE), rule)


def points(**columns: Array) -> list[Array]:
    """Return the columns of a data set, flat and of one length, with no gaps."""
    shape = common_shape({name: values.shape for name, values in columns.items()})
    for name, values in columns.items():
        require(name, values, np.isnan(values), "a fit cannot use a missing value; leave that point out")
    return [flat(values, shape) for values in columns.values()]


def result(values: Any) -> float | Array:
    """Return an array as it is, and a single number as a float."""
    array: Array = values
    return array if np.ndim(array) else float(array)
