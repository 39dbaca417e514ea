"""All terms of a mixture's functions as matrices, so that a block of states costs a few products and one exp."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ...._base.arrays import Array, product
from ...._base.lazy import lazy
from .terms import LOWEST_EXPONENT, CriticalTerm, CriticalTerms, HelmholtzTerm, Polynomial

# The number of blocks in which the banded matrix of sums by shape is kept.
_BANDS = 4


class _Factors:
    """Functions exp(e ln y + polynomial(y) + bump(y)) of τ or of δ, one a row."""

    def __init__(self, rows: Sequence[tuple[float, Polynomial, tuple[float, ...]]]) -> None:
        powers = sorted({0.0, *(power for _, polynomial, _ in rows for power, _ in polynomial)})
        self._bumps = sorted({bump for _, _, bump in rows if bump})
        self._power_list, self._powers = powers, np.array(powers)[:, None]
        self._all_powers = np.vstack([np.zeros((2, 1)), self._powers])
        self._matrix = np.zeros((len(rows), 1 + len(powers) + len(self._bumps)))
        for row, (exponent, polynomial, bump) in zip(self._matrix, rows, strict=True):
            row[0] = exponent
            for power, factor in polynomial:
                row[1 + powers.index(power)] += factor
            if bump:
                row[1 + len(powers) + self._bumps.index(bump)] = 1.0
        # The logarithm's first and second derivatives take the same basis, with 1 in the place of ln y.
        scale = np.concatenate([[1.0], powers, np.ones(len(self._bumps))])
        self._first = self._matrix * scale
        self._second = self._first * scale
        self._second[:, 0] = 0.0

    def basis(self, y: Array) -> Array:
        basis = np.empty((self._matrix.shape[1], y.size))
        np.log(y, out=basis[0])
        np.exp(self._powers * basis[0], out=basis[1 : 1 + self._powers.size])
        for row, (beta, gamma, b) in enumerate(self._bumps, 1 + self._powers.size):
            basis[row] = 1 / (beta * (y - gamma) ** 2 + b)
        return basis

    def values(self, basis: Array) -> Array:
        exponent = product(self._matrix, basis)
        np.maximum(exponent, LOWEST_EXPONENT, out=exponent)
        return np.exp(exponent, out=exponent)

    def with_log_derivatives(self, y: Array) -> tuple[Array, Array, Array]:
        """Return `values` and both `log_derivative`s from one product. It takes no bumps."""
        logarithm = np.log(y)
        basis = np.exp(self._all_powers * logarithm)
        basis[0] = logarithm
        values, first, second = product(self._all_orders, basis).reshape(3, -1, y.size)
        return np.exp(np.maximum(values, LOWEST_EXPONENT, out=values), out=values), first, second

    def sums_at(self, coefficients: Array, y: float) -> tuple[float, float]:
        """Return the first and second derivative by ln y of a weighted sum at one point. It takes no bumps."""
        basis = [math.log(y), 1.0, *(y**k for k in self._power_list)]
        exponent, first, second = self._all_orders.dot(basis).reshape(3, -1)
        weighted = coefficients * np.exp(exponent)
        return float(weighted.dot(first)), float(weighted.dot(first * first + second))

    @lazy
    def _all_orders(self) -> Array:
        """The three matrices on one basis, which has both ln y and 1."""
        derivatives = np.insert(np.vstack([self._first, self._second]), 0, 0.0, axis=1)
        return np.vstack([np.insert(self._matrix, 1, 0.0, axis=1), derivatives])

    def log_derivative(self, basis: Array, order: int) -> Array:
        """Return the first or second derivative of each logarithm by ln y."""
        changed = basis.copy()
        changed[0] = 1.0
        for row, (beta, gamma, _) in enumerate(self._bumps, 1 + self._powers.size):
            y, bump = np.exp(basis[0]), basis[row]
            first = 2 * beta * y * (y - gamma)
            second = 2 * first * first * bump - 2 * beta * y * (2 * y - gamma)
            changed[row] = bump * bump * (-first if order == 1 else second)
        return product(self._first if order == 1 else self._second, changed)


class Residual:
    """The pure fluids' αr and the departure functions. Terms with the same factor in δ share one *shape*."""

    def __init__(self, functions: Sequence[Sequence[HelmholtzTerm | CriticalTerm]]) -> None:
        owned = [(k, term) for k, function in enumerate(functions) for term in function]
        critical = [[term for term in function if isinstance(term, CriticalTerm)] for function in functions]
        self.critical = [(k, CriticalTerms(terms)) for k, terms in enumerate(critical) if terms]
        terms = [(k, term) for k, term in owned if isinstance(term, HelmholtzTerm) and term.n]
        counts = Counter((term.d, term.in_delta) for _, term in terms)
        shapes = {shape: position for position, (shape, _) in enumerate(counts.most_common())}
        terms.sort(key=lambda entry: shapes[entry[1].d, entry[1].in_delta])

        self.in_delta = _Factors([(d, polynomial, ()) for d, polynomial in shapes])
        self.in_tau = _Factors([(t.t, (*t.in_tau, (0, float(np.log(abs(t.n))))), t.bump) for _, t in terms])
        self.shape = np.array([shapes[term.d, term.in_delta] for _, term in terms])
        owner, negative = np.array([k for k, _ in terms]), np.array([term.n < 0 for _, term in terms])
        self._signed_owner = owner + len(functions) * negative
        # Sums each function's terms, whose factors in τ lack their signs.
        self.by_function: Array = np.eye(len(functions))[:, owner] * np.where(negative, -1.0, 1.0)
        shared = sum(count > 1 for count in counts.values())
        # The sums by shape are a banded matrix, which is kept as a few blocks.
        edges = np.linspace(0, shared, min(shared, _BANDS) + 1).astype(int).tolist()
        starts = np.searchsorted(self.shape, edges).tolist()
        self._bands = [
            (slice(first, last), np.eye(high - low)[:, self.shape[first:last] - low])
            for (low, high), (first, last) in zip(pairwise(edges), pairwise(starts), strict=True)
        ]
        self._unshared = slice(starts[-1], None)

    def weigh(self, factors: Array, weights: Array) -> Array:
        """Return the terms' factors in τ with their signs, times their functions' `weights`."""
        weighted: Array = np.concatenate([weights, -weights])[self._signed_owner] * factors
        return weighted

    def collect(self, weighted: Array) -> Array:
        """Return each shape's coefficient."""
        return np.concatenate(
            [*(product(sums, weighted[terms]) for terms, sums in self._bands), weighted[self._unshared]]
        )

    def shapes(self, delta: Array) -> tuple[Array, Array, Array]:
        """Return the shapes, and their first and second derivatives by ln δ."""
        values, first, second = self.in_delta.with_log_derivatives(delta)
        second += first * first
        second *= values
        first *= values
        return values, first, second
