"""IAPWS R8-97, the static dielectric constant of water (Fernández et al. 1997)."""

from __future__ import annotations

import numpy as np

from .._base.arrays import Array
from .base import Block, Model
from .polarization import kirkwood, kirkwood_slope


class IapwsR897(Model):
    """The Harris–Alder equation with an empirical g-factor.

    The g-factor is singular at 228 K. Below `T_hold`, where the release ends, it keeps its value at that
    temperature and the same density. The dipole term still goes as 1/T, so the gas limit stays right.
    """

    takes_floats = True

    def __init__(self, block: Block) -> None:
        c = block["coefficients"]
        self._terms: list[tuple[float, float, float]] = list(zip(c["N"], c["i"], c["j"], strict=True))
        self._c: dict[str, float] = {key: value for key, value in c.items() if key not in ("N", "i", "j")}
        self._rho_c: float = c["rho_c"] * 1e3
        self.induced = c["N_A"] * c["alpha"] / (3 * c["eps0"])
        self.dipolar = c["N_A"] * c["mu"] ** 2 / (9 * c["eps0"] * c["k"])

    def _g_terms(self, T: Array, rho: Array) -> list[Array]:
        """Return the terms of g − 1, the singular one last."""
        c = self._c
        held, delta = T + (c["T_hold"] - T) * (T < c["T_hold"]), rho / self._rho_c
        tau = c["T_c"] / held
        singular = c["N12"] * delta * (held / c["T_12"] - 1) ** c["q_12"]
        return [n * delta**i * tau**j for n, i, j in self._terms] + [singular]

    def _solve(self, T: Array, rho: Array, g: Array) -> tuple[Array, Array, Array, Array]:
        """Return the release's A and B, its square root, and ε − 1."""
        a, b = 9 * self.dipolar * rho * g / T, self.induced * rho
        excess = 2 * a + 18 * b + a * a + 10 * a * b + 9 * b * b
        root = (9 + excess) ** 0.5
        return a, b, root, (a + 9 * b + excess / (root + 3)) / (4 - 4 * b)

    def polarization(self, T: Array, rho: Array) -> Array:
        first, *others = self._g_terms(T, rho)
        return kirkwood(self._solve(T, rho, 1 + sum(others, first))[3])

    def slopes(self, T: Array, rho: Array) -> tuple[Array, Array]:
        c = self._c
        *regular, singular = self._g_terms(T, rho)
        held = np.maximum(T, c["T_hold"])
        g, g_by_ln_rho = 1 + singular, singular
        g_by_ln_T = singular * c["q_12"] * held / (held - c["T_12"])
        for term, (_, i, j) in zip(regular, self._terms, strict=True):
            g, g_by_ln_rho, g_by_ln_T = g + term, g_by_ln_rho + i * term, g_by_ln_T - j * term
        g_by_ln_T = np.where(T < c["T_hold"], 0.0, g_by_ln_T)

        a, b, root, chi = self._solve(T, rho, g)
        by_a = (1 + (1 + a + 5 * b) / root) / (4 - 4 * b)
        by_b = (5 + (9 + 5 * a + 9 * b) / root + 4 * (chi + 1)) / (4 - 4 * b)
        orientation, factor = 9 * self.dipolar / T, kirkwood_slope(chi)
        return (
            factor * by_a * orientation * rho * (g_by_ln_T - g) / T,
            factor * (by_a * orientation * (g + g_by_ln_rho) + by_b * self.induced),
        )
