"""Models whose polarization is a sum of powers of temperature and density."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple

from .._base.arrays import Array
from .base import Model
from .polarization import CM3, kirkwood_from_clausius_mossotti, kirkwood_from_clausius_mossotti_slope


class Term(NamedTuple):
    """The term (constant + times_T · T + over_T / T) · ρ^power of a polarization, with ρ in mol/cm³."""

    power: float
    constant: float
    times_T: float = 0.0
    over_T: float = 0.0


class Series(Model):
    """A sum of terms that is either Clausius–Mossotti's or Kirkwood's polarization."""

    takes_floats = True

    def __init__(self, terms: Iterable[Term], *, form: str, induced: float, dipolar: float) -> None:
        self.terms = tuple(term for term in terms if any(term[1:]))
        # Python unpacks these, and multiplies floats by floats, in half the time.
        self._plain_terms = [tuple(map(float, term)) for term in self.terms]
        self.is_kirkwood = form == "kirkwood"
        self.induced = induced
        self.dipolar = dipolar

    def polarization(self, T: Array, rho: Array, in_own_form: bool = False) -> Array:
        density = rho * CM3
        total: Any = 0.0
        for power, constant, times_T, over_T in self._plain_terms:
            total = total + (constant + times_T * T + over_T / T) * density**power
        result: Array = total if self.is_kirkwood or in_own_form else kirkwood_from_clausius_mossotti(total)
        return result

    def slopes(self, T: Array, rho: Array) -> tuple[Array, Array]:
        density = rho * CM3
        by_T: Any = 0.0
        by_rho: Any = 0.0
        for power, constant, times_T, over_T in self.terms:
            lower = density ** (power - 1)
            by_T = by_T + (times_T - over_T / T**2) * lower * density
            by_rho = by_rho + (constant + times_T * T + over_T / T) * power * lower * CM3
        if self.is_kirkwood:
            return by_T, by_rho
        factor = kirkwood_from_clausius_mossotti_slope(self.polarization(T, rho, in_own_form=True))
        return by_T * factor, by_rho * factor
