"""Many similar states at once, from Chebyshev series of the functions over their box of τ and δ."""

from __future__ import annotations

from functools import partial

import numpy as np

from ..._base import chebyshev
from ..._base.arrays import Array, average, blocks, by_blocks, product
from ..._base.chebyshev import Interval
from ..._base.roots import newton_density
from ..multifluid.equation.mixture import ABSENT, VACUUM, Mixture
from ..multifluid.equation.properties import Derivatives
from .box_stability import Certified, Spread
from .boxes import FitFailure

# The most that the terms left out of a series may add, by position in `Derivatives`.
_Tails = dict[int, float]

# The nodes of a series for Z alone. With more, it would be no quicker than the equation.
_NODES_FOR_Z = 32
# The same for a series of all `Derivatives`.
_NODES_FOR_ALL = 24
# The most that the terms left out may add to each of `Derivatives`: a liquid's pressure needs the first ones closely.
_TAILS = dict(enumerate([2e-12] * 3 + [1e-10] * 3))
# The same in a gas, whose pressure is no small difference of large terms.
_GAS_TAILS = dict(enumerate([1e-10] * 3 + [1e-9] * 3))
# The same for Z alone, where it gives a density. A certified box is stiff, so that is off by at most 20 times as much.
_TAIL_OF_Z = {Derivatives._fields.index("delta"): 5e-11}
# The states in a block of derivatives, whose table is large.
_BLOCK = 1024
# The states in any other block.
_WIDE_BLOCK = 8192
# The most numbers in a block's table of coefficients, which should stay in the processor's cache.
_CACHED = 500_000
# For each of `Derivatives`, how often it is differentiated by ln τ and by ln δ.
_ORDERS = ((0, 0), (0, 1), (1, 0), (0, 2), (1, 1), (2, 0))
# The share by which a group's rows may reach beyond its centre's δ, in a gas.
_GAS_REACH = 0.1
# The same in a liquid.
_LIQUID_REACH = 0.03
# The δ from which a group counts as a liquid.
_LIQUID_DELTA = 1.8
# The relative step that ends Newton's method. The error is then about its square.
_LAST_STEP = 3e-6
# The orders in δ that its first step uses.
_ROUGH_ORDERS = 3
# The reducing T is nearly linear in x over a group. A row beyond this many times the linear reach is passed over.
_CURVATURE = 1.2


def _fit(mixture: Mixture, taus: Interval, deltas: Interval, largest: Array, wanted: _Tails) -> Array | FitFailure:
    """Return coefficients by derivative, function, order in τ and order in δ, or which do not converge.

    `wanted` holds the tails by position in `Derivatives`, and `largest` holds each component's highest fraction.
    """
    nodes = _NODES_FOR_Z if len(wanted) == 1 else _NODES_FOR_ALL
    residual, tau, delta = mixture.residual, taus.nodes(nodes), deltas.nodes(nodes)
    basis = residual.in_tau.basis(tau)
    plain, slope = residual.in_tau.values(basis), residual.in_tau.log_derivative(basis, 1)
    factors = plain, plain * slope, plain * (slope * slope + residual.in_tau.log_derivative(basis, 2))
    shapes = residual.shapes(delta)
    values = np.array(
        [
            (residual.by_function[:, None] * factors[_ORDERS[k][0]].T) @ shapes[_ORDERS[k][1]][residual.shape]
            for k in wanted
        ]
    )
    for component, terms in residual.critical:
        rows = terms.derivatives(np.repeat(tau, delta.size), np.tile(delta, tau.size))
        values[:, component] += rows[list(wanted)].reshape(-1, tau.size, delta.size)
    series = chebyshev.fit(values, variables=2)
    allowed = np.array(list(wanted.values()))
    size = np.einsum("k,f,kfij->ij", 1 / allowed, np.abs(mixture.weights(largest))[:, 0], np.abs(series))
    # The smallest terms go, for as long as they sum to what is allowed.
    ascending = np.sort(size, axis=None)
    is_kept = size >= ascending[min(np.count_nonzero(ascending.cumsum() <= 1.0), size.size - 1)]
    in_tau, in_delta = np.maximum(np.argwhere(is_kept).max(axis=0, initial=0) + 1, 2)
    if not np.isfinite(size).all() or max(in_tau, in_delta) > nodes - 3:
        return FitFailure.ROUGH_IN_T if size[-3:].sum() > size[:, -3:].sum() else FitFailure.ROUGH_IN_P
    return np.asarray(series * is_kept)[:, :, :in_tau, :in_delta]


def derivatives(mixture: Mixture, T: Array, rho: Array, x: Array) -> Derivatives | None:
    """Return None if the states lie too far apart for one series."""
    parts = (mixture.reducing.values(x[:, block]) for block in blocks(x.shape[1], _WIDE_BLOCK))
    T_reducing, volume = map(np.concatenate, zip(*parts, strict=True))
    tau, delta = T_reducing / T, np.maximum(rho * volume, VACUUM)
    taus, deltas = Interval.between(tau.min(), tau.max()), Interval.between(delta.min(), delta.max())
    deltas = deltas._replace(middle=max(deltas.middle, np.nextafter(deltas.half, np.inf)))
    series = _fit(mixture, taus, deltas, x.max(axis=1, keepdims=True), _GAS_TAILS if delta.max() < 1 else _TAILS)
    if isinstance(series, FitFailure):
        return None
    if x.shape[1] == 1:
        series = np.einsum("f,kfij->kij", mixture.weights(x)[:, 0], series)[:, None]
    kinds, _, in_tau, in_delta = series.shape
    matrix, total = series.transpose(0, 3, 1, 2).reshape(kinds * in_delta, -1), np.empty((kinds, T.size))
    for block in blocks(T.size, _BLOCK):
        table = taus.polynomials(tau[block], in_tau)
        if x.shape[1] > 1:
            table = (mixture.weights(x[:, block])[:, None] * table).reshape(-1, table.shape[1])
        by_order = product(matrix, table).reshape(kinds, in_delta, -1)
        total[:, block] = np.einsum("kjn,jn->kn", by_order, deltas.polynomials(delta[block], in_delta))
    return Derivatives(*total)


def densities(
    mixture: Mixture, T: Array, p: Array, x: Array, certified: Certified, spread: Spread
) -> Array | FitFailure:
    """Return the root in the range that was `certified`, or NaN."""
    reach = _LIQUID_REACH if certified.delta_low > _LIQUID_DELTA else _GAS_REACH
    low, high = (1 - reach) * certified.delta_low, (1 + reach) * certified.delta_high
    taus, deltas = _span_of_tau(mixture, T, spread), Interval.between(low, high)
    if isinstance(series := _fit(mixture, taus, deltas, spread.high, _TAIL_OF_Z), FitFailure):
        return series
    # From the functions' weights to Z, in powers of the scaled τ and δ. The higher that of τ, the fewer of δ.
    polynomial = chebyshev.in_powers(series[0]).transpose(1, 2, 0)
    counts = [np.flatnonzero(polynomial[k:].any(axis=(0, 2))).max(initial=0) + 1 for k in range(len(polynomial))]
    matrix = np.vstack([rows[:count] for rows, count in zip(polynomial, counts, strict=True)])

    def of_block(block: slice) -> Array:
        x_block = np.maximum(x[:, block], ABSENT)
        T_reducing, volume = mixture.reducing.values(x_block)
        tau = taus.scale(T_reducing / T[block])
        # Horner's rule in τ leaves the coefficients of Z in δ.
        *lower_powers, Z = np.split(product(matrix, mixture.weights(x_block)), np.cumsum(counts[:-1]))
        for coefficients in reversed(lower_powers):
            Z *= tau
            coefficients[: len(Z)] += Z
            Z = coefficients
        Z[0] += 1
        target = p[block] * volume / (mixture.gas_constant(x_block) * T[block])
        start = (target / Z[0]).clip(low, high) if deltas.middle < 1 else np.full(target.size, deltas.middle)
        value, slope = _pressure(Z[:_ROUGH_ORDERS], deltas, start)
        start = (start + (target - value) / slope).clip(low, high)
        delta = newton_density(partial(_pressure, Z, deltas), target, start, low, high, _LAST_STEP)
        return np.where(np.abs(tau) <= 1, delta / volume, np.nan)

    return by_blocks(of_block, T.size, min(_WIDE_BLOCK, _CACHED // len(matrix)))


def _span_of_tau(mixture: Mixture, T: Array, spread: Spread) -> Interval:
    middle, slopes = mixture.reducing.T.value(spread.centre).item(), mixture.reducing.T.gradient(spread.centre)
    # The fractions' changes sum to zero, so the main component's slope may be taken from all.
    changes = (slopes - slopes[spread.centre.argmax()]) * (np.array([spread.low, spread.high]) - spread.centre)
    least, most = middle + _CURVATURE * changes.min(axis=0).sum(), middle + _CURVATURE * changes.max(axis=0).sum()
    return Interval.between(least / T.max(), most / T.min())


def _pressure(Z: Array, deltas: Interval, delta: Array) -> tuple[Array, Array]:
    """Return δ Z and its slope, from Z's coefficients."""
    terms = chebyshev.powers(deltas.scale(delta), len(Z))
    value = np.einsum("ij,ij->j", Z, terms)
    terms[:-1] *= Z[1:]
    return delta * value, value + delta * average(np.arange(1.0, len(Z)) / deltas.half, terms[:-1])
