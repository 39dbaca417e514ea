"""Pressure, fugacities and their derivatives, for a homogeneous phase."""

from __future__ import annotations

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ...._base.arrays import Array, Mask, columns, product
from . import density
from .mixture import ROUNDING, VACUUM, Isotherms, Mixture

# The size under which a non-analytic term is left out of a first estimate of ln φ.
_ROUGH_TERM = 1e-11


class Detail(IntEnum):
    VALUES = 0  # ln φ, to about 1e-8
    COMPOSITION = 1  # ln φ to rounding, and its derivatives in the amounts, in T and in p


class Fugacities(NamedTuple):
    """The states are along the last axis. All is NaN where the phase has no density."""

    ln_phi: Array
    rho: Array
    delta: Array
    tau: Array
    liquid: Mask  # whether it is on the liquid's branch
    dlnphi_dn: Array  # n ∂ln φ_i/∂n_j at constant T and p; like the next three, empty unless asked for
    by_ln_T: Array
    by_ln_p: Array
    dlnrho: Array  # rows of n ∂ln ρ/∂n_j, then ∂ln ρ/∂ln T and ∂ln ρ/∂ln p


class Derivatives(NamedTuple):
    """αr, and its derivatives by ln δ and ln τ at constant x."""

    value: Array
    delta: Array
    tau: Array
    delta2: Array
    delta_tau: Array
    tau2: Array


def _dot(a: Array, b: Array) -> Array:
    total: Array = np.einsum("ij,ij->j", a, b)
    return total


def derivatives(mixture: Mixture, T: Array, rho: Array, x: Array) -> Derivatives:
    total = np.empty((6, T.size))
    for block in mixture.blocks(T.size):
        isotherms = mixture.isotherms(T[block], columns(x, block))
        residual, delta = mixture.residual, np.maximum(rho[block] * isotherms.volume, VACUUM)
        values, first, second = residual.shapes(delta)
        slope = residual.in_tau.log_derivative(isotherms.basis, 1)
        curve = residual.in_tau.log_derivative(isotherms.basis, 2) + slope * slope
        plain = isotherms.coefficients
        by_ln_tau = residual.collect(isotherms.weighted * slope)
        by_ln_tau2 = residual.collect(isotherms.weighted * curve)
        total[:, block] = Derivatives(
            value=_dot(plain, values),
            delta=_dot(plain, first),
            tau=_dot(by_ln_tau, values),
            delta2=_dot(plain, second),
            delta_tau=_dot(by_ln_tau, first),
            tau2=_dot(by_ln_tau2, values),
        )
        for component, index, rows in mixture.critical_terms(isotherms.tau, delta, isotherms.x):
            total[:, block][:, index] += columns(isotherms.x, index)[component] * rows
    return Derivatives(*total)


def fugacities(mixture: Mixture, T: Array, p: Array, x: Array, liquid: Mask, detail: Detail) -> Fugacities:
    """Take the root on the `liquid`'s branch or the gas's, or the other where that has none."""
    parts = []
    for block in mixture.blocks(T.size):
        isotherms = mixture.isotherms(T[block], x[:, block])
        target = isotherms.reduce(p[block])
        delta, is_liquid = density.preferred(isotherms, target, liquid[block], density.ROUGH)
        parts.append(_at(isotherms, delta, is_liquid, target, detail))
    return _joined(parts)


def fugacities_at(mixture: Mixture, T: Array, p: Array, x: Array, rho: Array, detail: Detail) -> Fugacities:
    """The same for a root that is known."""
    parts = []
    for block in mixture.blocks(T.size):
        isotherms = mixture.isotherms(T[block], x[:, block])
        delta = rho[block] * isotherms.volume
        parts.append(_at(isotherms, delta, delta > 1, isotherms.reduce(p[block]), detail))
    return _joined(parts)


def _joined(parts: list[Fugacities]) -> Fugacities:
    if len(parts) == 1:
        return parts[0]
    return Fugacities(*(np.concatenate(each, axis=-1) for each in zip(*parts, strict=True)))


def _at(isotherms: Isotherms, delta: Array, liquid: Mask, target: Array, detail: Detail) -> Fugacities:
    """Evaluate at `delta`, and correct to first order for the distance of its pressure from `target`."""
    mixture, x = isotherms.mixture, isotherms.x
    residual = mixture.residual
    shapes, first, second = residual.shapes(delta)
    slope = residual.in_tau.log_derivative(isotherms.basis, 1)
    shape = shapes[residual.shape]
    terms = isotherms.factors * shape
    # Each pure fluid's αr and each departure function; then the mixture's αr, as `a`, and its derivatives.
    functions = product(residual.by_function, terms)
    a, a_delta = _dot(isotherms.coefficients, shapes), _dot(isotherms.coefficients, first)
    a_delta2, by_ln_tau = _dot(isotherms.coefficients, second), isotherms.weighted * slope
    a_tau = _dot(by_ln_tau, shape)
    if detail:
        shape_delta = first[residual.shape]
        functions_delta = product(residual.by_function, isotherms.factors * shape_delta)
        functions_tau = product(residual.by_function, terms * slope)
        a_delta_tau = _dot(by_ln_tau, shape_delta)
        a_tau2 = _dot(
            by_ln_tau * slope + isotherms.weighted * residual.in_tau.log_derivative(isotherms.basis, 2), shape
        )
    for component, index, rows in mixture.critical_terms(isotherms.tau, delta, x, ROUNDING if detail else _ROUGH_TERM):
        pure, share = Derivatives(*rows), x[component, index]
        functions[component, index] += pure.value
        a[index] += share * pure.value
        a_delta[index] += share * pure.delta
        a_tau[index] += share * pure.tau
        a_delta2[index] += share * pure.delta2
        if detail:
            functions_delta[component, index] += pure.delta
            functions_tau[component, index] += pure.tau
            a_delta_tau[index] += share * pure.delta_tau
            a_tau2[index] += share * pure.tau2

    # n ∂ln δ/∂n_i and n ∂ln τ/∂n_i at constant volume. The reducing functions are homogeneous of degree 2.
    T_reducing = isotherms.tau * isotherms.T
    dlndelta_dn = mixture.reducing.volume.gradient(x) / isotherms.volume - 1
    dlntau_dn = mixture.reducing.T.gradient(x) / T_reducing - 2
    direct, from_pairs = _by_moles(mixture, functions, x)
    Z, stiffness = target / delta, 1 + a_delta + a_delta2
    miss = Z - 1 - a_delta
    ln_phi = a + a_delta * dlndelta_dn + a_tau * dlntau_dn + direct - np.log(Z)
    rho = delta * (1 + miss / stiffness) / isotherms.volume
    if not detail:
        nothing = np.empty((0, delta.size))
        return Fugacities(ln_phi + miss, rho, delta, isotherms.tau, liquid, nothing, nothing, nothing, nothing)

    direct_delta, direct_tau = _by_moles(mixture, functions_delta, x)[0], _by_moles(mixture, functions_tau, x)[0]
    # ∂ln f_i/∂ln ρ at constant T, and ρ times the partial molar volume.
    by_ln_rho = 1 + a_delta + a_delta2 * dlndelta_dn + a_delta_tau * dlntau_dn + direct_delta
    partial = by_ln_rho / stiffness
    by_heat = 1 + a_delta - a_delta_tau  # (∂p/∂T)/ρR
    by_ln_T = 1 - (a_tau + a_delta_tau * dlndelta_dn + a_tau2 * dlntau_dn + direct_tau) - partial * by_heat

    # The symmetric matrix is a sum of outer products, the reducing functions' curvature, and the pairs' own terms.
    with_delta = direct_delta + (a_delta2 - a_delta) / 2 * dlndelta_dn + a_delta_tau * dlntau_dn
    with_tau = direct_tau + (a_tau2 - a_tau) / 2 * dlntau_dn
    with_one = (_dot(x, from_pairs) + 1) / 2 - from_pairs - a_tau * (dlntau_dn + 1)
    one = np.ones_like(x)
    left = np.array([dlndelta_dn, with_delta, dlntau_dn, with_tau, one, with_one, partial])
    right = np.array([with_delta, dlndelta_dn, with_tau, dlntau_dn, with_one, one, -by_ln_rho])
    dlnphi_dn = np.einsum("kin,kjn->ijn", left, right)
    mixture.reducing.volume.add_hessian(x, a_delta / isotherms.volume, dlnphi_dn)
    mixture.reducing.T.add_hessian(x, a_tau / T_reducing, dlnphi_dn)
    pairs = mixture.departures
    departure = functions[pairs.function] * pairs.F[:, None]
    dlnphi_dn[pairs.i, pairs.j] += departure
    dlnphi_dn[pairs.j, pairs.i] += departure
    slopes = dlnphi_dn, by_ln_T, Z * partial - 1, np.concatenate([1 - partial, [-by_heat / stiffness, Z / stiffness]])
    return Fugacities(ln_phi + partial * miss, rho, delta, isotherms.tau, liquid, *slopes)


def _by_moles(mixture: Mixture, functions: Array, x: Array) -> tuple[Array, Array]:
    """Return n ∂/∂n_i of the weighted sum of `functions` at constant δ and τ, and the departures' part of ∂/∂x_i."""
    pairs = mixture.departures
    departure = functions[pairs.function]
    to_i, to_j = mixture.pair_sums
    from_pairs = to_i @ (departure * x[pairs.j]) + to_j @ (departure * x[pairs.i])
    by_fraction = functions[: len(x)] + from_pairs
    return by_fraction - _dot(x, by_fraction), from_pairs
