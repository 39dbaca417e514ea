"""A set of components with its equation of state, and its isotherms at given T and x."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...._base.arrays import Array, Index, Mask, blocks, columns, product
from ...._base.lazy import lazy
from ...miscibility import Miscible, mix_in_fact
from ...requests import Names
from .reducing import Reducing
from .residual import Residual
from .terms import CriticalTerms

# Stands for the mole fraction of a component that is absent, so that logarithms and ratios exist.
ABSENT = 1e-100
# Stands for a reduced density of zero, likewise.
VACUUM = 1e-300
# The size under which a non-analytic term is lost in αr's rounding.
ROUNDING = 1e-13
# The logarithm of such a term's factor in τ, under which it moves no branch.
_LN_SURVEYED = -4.0
# The number of states in a block: enough for threads to overlap, and too few for BLAS to start its own.
_BLOCK = 512
# The reduced densities at which an isotherm is surveyed. Methane at 2 GPa is at 4.
SURVEY = np.concatenate(
    [
        [1e-30, 1e-4, 3e-4, 1e-3, 3e-3, 0.007, 0.014, 0.028],
        np.arange(1, 40) / 20,
        np.arange(20, 43) / 10,
        [4.4, 4.7, 5, 6, 7],
    ]
)
# The constant of Wilson's estimate of a vapour pressure.
_WILSON = 5.373  # (7/3) ln 10
# The nodes of the survey at which a non-analytic term can count.
_NEAR_CRITICAL = (SURVEY > 0.3) & (SURVEY < 1.7)


def spread_out(x: Array, index: Index | slice, size: int) -> Array:
    """Return one column for each of the `size` states `index`, with no fraction exactly zero."""
    return np.maximum(np.broadcast_to(columns(x, index), (len(x), size)), ABSENT)


class Departures(NamedTuple):
    """The pairs that have a departure function: their components, their functions' rows, and F_ij."""

    i: Index
    j: Index
    function: Index
    F: Array


@dataclass(frozen=True, eq=False)
class Mixture:
    """The constants have one row a component."""

    names: Names
    residual: Residual
    reducing: Reducing
    departures: Departures
    # One for all, unless CoolProp's NORMALIZE_GAS_CONSTANTS is off.
    gas_constants: Array
    molar_mass: Array
    T_critical: Array
    p_critical: Array
    acentric: Array
    T_triple: Array
    # Outside these CoolProp refuses a state.
    T_limits: tuple[float, float]
    miscible: tuple[Miscible, ...]
    # Whether it has water, and every other component is known to mix with that only in part.
    sheds_water: bool
    # With the pair files' parameters, if any apply.
    corrected: Reducing | None

    @lazy
    def splitting(self) -> Mixture:
        """The equation that decides whether and how a state splits. Each phase's density is still this one's."""
        return self if self.corrected is None else replace(self, reducing=self.corrected, corrected=None)

    def takes(self, T: Array) -> Mask:
        return (T >= self.T_limits[0]) & (T <= self.T_limits[1])

    def gas_constant(self, x: Array) -> Array:
        return self.gas_constants if self.gas_constants.size == 1 else self.gas_constants @ x

    def mix_in_fact(self, T: Array, a: Array, b: Array) -> Mask:
        return mix_in_fact(self.miscible, self.names, T, a, b)

    @lazy
    def water(self) -> int | None:
        return self.names.index("Water") if "Water" in self.names else None

    @lazy
    def _by_departure(self) -> Array:
        count, pairs = len(self.residual.by_function), self.departures
        matrix: Array = np.eye(count)[len(self.names) :, pairs.function] * pairs.F
        return matrix

    @lazy
    def pair_sums(self) -> tuple[Array, Array]:
        """Each adds F_ij times a pair's value to the pair's first or its second component."""
        pairs, each = self.departures, np.eye(len(self.names))
        return each[:, pairs.i] * pairs.F, each[:, pairs.j] * pairs.F

    @lazy
    def survey(self) -> Array:
        """Takes the shapes' coefficients to p v_r/RT and to its slope in δ along `SURVEY`, less the ideal gas's."""
        _, first, second = self.residual.shapes(SURVEY)
        return np.hstack([first * SURVEY, first + second]).T.copy()

    def blocks(self, size: int) -> Iterator[slice]:
        return blocks(size, _BLOCK)

    def weights(self, x: Array) -> Array:
        """Return what each function is multiplied by in αr."""
        return np.concatenate([x, product(self._by_departure, x[self.departures.i] * x[self.departures.j])])

    def ln_vapor_pressures(self, T: Array) -> Array:
        """Wilson's estimate, for first guesses alone."""
        return np.log(self.p_critical) + _WILSON * (1 + self.acentric) * (1 - self.T_critical / T)

    def isotherms(self, T: Array, x: Array) -> Isotherms:
        T_reducing, volume = self.reducing.values(x)
        tau, weights = T_reducing / T, self.weights(x)
        basis = self.residual.in_tau.basis(tau)
        factors = self.residual.in_tau.values(basis)
        weighted = self.residual.weigh(factors, weights)
        return Isotherms(self, T, x, tau, volume, basis, factors, weighted, self.residual.collect(weighted))

    def critical_terms(
        self, tau: Array, delta: Array, x: Array, least: float = ROUNDING
    ) -> Iterator[tuple[int, Index, Array]]:
        """Yield each non-analytic term's component, the states where it is above `least`, and its derivatives there."""
        for component, term in self.residual.critical:
            exponent = np.log(x[component]) - term.D * (tau - 1) ** 2 - term.C * (delta - 1) ** 2
            if (index := np.flatnonzero(exponent > math.log(least))).size:
                yield component, index, term.derivatives(tau[index], delta[index])


class Isotherms(NamedTuple):
    """All that depends on T and x but not on the density, for a block of states. x may have one column."""

    mixture: Mixture
    T: Array
    x: Array
    tau: Array
    volume: Array  # the reducing volume v_r
    basis: Array  # the powers of τ that the terms need
    factors: Array  # each term's factor in τ
    weighted: Array  # the same, with its sign and times its function's weight
    coefficients: Array  # their sums by shape in δ

    def reduce(self, p: Array) -> Array:
        """Return p v_r/RT, which is δ Z."""
        return p * self.volume / (self.mixture.gas_constant(self.x) * self.T)

    def pressure(self, index: Index | slice, least: float, delta: Array) -> tuple[Array, Array]:
        """Return the reduced pressure of the states `index`, and its slope in δ, to within about `least`."""
        _, first, second = self.mixture.residual.shapes(delta)
        coefficients, x = self.coefficients[:, index], columns(self.x, index)
        a_delta, a_delta2 = np.einsum("ij,ij->j", coefficients, first), np.einsum("ij,ij->j", coefficients, second)
        for component, where, rows in self.mixture.critical_terms(self.tau[index], delta, x, least):
            share = columns(x, where)[component]
            a_delta[where] += share * rows[1]
            a_delta2[where] += share * rows[3]
        return delta * (1 + a_delta), 1 + a_delta + a_delta2

    def surveyed(self) -> tuple[Array, Array]:
        """Return the reduced pressure and its slope along `SURVEY`, one row a state."""
        pressure, slope = np.split(product(self.mixture.survey, self.coefficients).T, 2, axis=1)
        pressure += SURVEY
        slope += 1
        for component, term in self.mixture.residual.critical:
            matters: Mask = np.log(self.x[component]) - term.D * (self.tau - 1) ** 2 > _LN_SURVEYED
            if matters.any():
                self._add_critical(term, component, np.flatnonzero(matters), pressure, slope)
        return pressure, slope

    def _add_critical(self, term: CriticalTerms, component: int, index: Index, pressure: Array, slope: Array) -> None:
        delta, where = SURVEY[_NEAR_CRITICAL], (index[:, None], np.flatnonzero(_NEAR_CRITICAL))
        grid = term.derivatives(np.repeat(self.tau[index], delta.size), np.tile(delta, index.size))
        rows = grid.reshape(6, index.size, delta.size) * columns(self.x, index)[component, :, None]
        pressure[where] += delta * rows[1]
        slope[where] += rows[1] + rows[3]
