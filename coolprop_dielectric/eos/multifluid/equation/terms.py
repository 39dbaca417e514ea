"""The terms of a residual Helmholtz energy, from the blocks of CoolProp's JSON."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...._base.arrays import Array

# Pairs of a power and its factor: the sum of factor · x^power.
Polynomial = tuple[tuple[float, float], ...]

# The lowest exponent of a term. Below it the term is nothing, and exp would take a slow path to say so.
LOWEST_EXPONENT = -230.0
# The least |δ − 1| at which a non-analytic term is evaluated.
_OFF_CRITICAL = 1e-12


class NotReproduced(Exception):
    """This equation cannot be evaluated here, so CoolProp's own flash must serve. It says why."""


class HelmholtzTerm(NamedTuple):
    """n τ^t δ^d exp(in_tau(τ) + in_delta(δ)). A `bump` (β, γ, b) adds 1/(β (τ − γ)² + b) to the exponent."""

    n: float
    t: float
    d: float
    in_delta: Polynomial = ()
    in_tau: Polynomial = ()
    bump: tuple[float, ...] = ()


class CriticalTerm(NamedTuple):
    """n Δ^b δ ψ, the non-analytic term of CO2's and water's equations, under the names of CoolProp's JSON."""

    n: float
    a: float
    b: float
    beta: float
    A: float
    B: float
    C: float
    D: float


class CriticalTerms:
    """The sum of one fluid's `CriticalTerm`s."""

    def __init__(self, terms: Sequence[CriticalTerm]) -> None:
        self._columns = np.array(terms).T[:, :, None]
        # Each falls off at least as fast as exp(−C (δ − 1)² − D (τ − 1)²).
        self.C, self.D = min(term.C for term in terms), min(term.D for term in terms)

    def derivatives(self, tau: Array, delta: Array) -> Array:
        """Return rows of the value, and of its derivatives in the order of `properties.Derivatives`."""
        n, a, b, beta, A, B, C, D = self._columns
        # The derivatives have limits at δ = 1, but their formulas do not.
        offset, tau_offset = np.where(np.abs(delta - 1) < _OFF_CRITICAL, _OFF_CRITICAL, delta - 1), tau - 1
        square, power = offset * offset, 1 / beta
        logarithm = np.log(square)
        inner, outer = A * np.exp(0.5 * power * logarithm), B * np.exp(a * logarithm)
        theta = inner - tau_offset
        distance = theta * theta + outer
        inner *= power
        twice = 2 / distance
        by_delta, by_tau = (theta * inner + a * outer) * twice / offset, -theta * twice
        curved = (inner * (inner + theta * (power - 1)) + a * (2 * a - 1) * outer) * twice / square
        value = (
            n
            * delta
            * np.exp(np.maximum(b * np.log(distance) - C * square - D * tau_offset * tau_offset, LOWEST_EXPONENT))
        )
        # Derivatives of the term's logarithm, by ln δ and ln τ.
        d = 1 + delta * (b * by_delta - 2 * C * offset)
        t = tau * (b * by_tau - 2 * D * tau_offset)
        dd = d - 1 + delta * delta * (b * (curved - by_delta * by_delta) - 2 * C)
        tt = t + tau * tau * (b * (twice - by_tau * by_tau) - 2 * D)
        dt = -delta * tau * b * (inner * twice / offset + by_delta * by_tau)
        rows: Array = np.einsum("ktn,tn->kn", [np.ones_like(d), d, t, d * d + dd, d * t + dt, t * t + tt], value)
        return rows


def _decay(power: float, factor: float = 1.0) -> Polynomial:
    return ((power, -factor),) if power > 0 and factor else ()


def _bell(width: float, centre: float) -> Polynomial:
    return ((0, -width * centre**2), (1, 2 * width * centre), (2, -width)) if width else ()


def _rows(block: Mapping[str, Any]) -> Iterator[dict[str, float]]:
    lists = {key: values for key, values in block.items() if isinstance(values, list) and key != "aliases"}
    return (dict(zip(lists, row, strict=True)) for row in zip(*lists.values(), strict=True))


def pure_terms(block: Mapping[str, Any]) -> list[HelmholtzTerm | CriticalTerm]:
    """Return the terms of one block of a fluid's "alphar"."""
    kind = block["type"].removeprefix("ResidualHelmholtz")
    return [CriticalTerm(**row) if kind == "NonAnalytic" else _term(kind, row) for row in _rows(block)]


def departure_terms(block: Mapping[str, Any]) -> list[HelmholtzTerm | CriticalTerm]:
    """The first "Npower" terms of a departure function are plain, and the others of its own kind."""
    kind = {"GERG-2008": "GERG", "Gaussian+Exponential": "Gaussian", "Exponential": "Power"}.get(block["type"], "")
    plain = block.get("Npower", 0)
    return [_term("Power" if k < plain else kind, row) for k, row in enumerate(_rows(block))]


def _term(kind: str, c: Mapping[str, float]) -> HelmholtzTerm:
    n, t, d = c["n"], c["t"], c["d"]
    match kind:
        case "Power" | "Exponential" | "Lemmon2005":
            return HelmholtzTerm(n, t, d, _decay(c.get("l", 0), c.get("g", 1.0)), _decay(c.get("m", 0)))
        case "DoubleExponential":
            return HelmholtzTerm(n, t, d, _decay(c["ld"], c["gd"]), _decay(c["lt"], c["gt"]))
        case "Gaussian":
            return HelmholtzTerm(n, t, d, _bell(c["eta"], c["epsilon"]), _bell(c["beta"], c["gamma"]))
        case "GaoB":
            return HelmholtzTerm(n, t, d, _bell(-c["eta"], c["epsilon"]), (), (c["beta"], c["gamma"], c["b"]))
        case "GERG":
            return HelmholtzTerm(
                n, t, d, (*_bell(c["eta"], c["epsilon"]), (0, c["beta"] * c["gamma"]), (1, -c["beta"]))
            )
    raise NotReproduced(f"an equation has a kind of term that is not known here, {kind!r}")
