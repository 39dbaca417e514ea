"""Wertheim's effective dipole moment of a polarizable dipolar hard sphere."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from .._base.arrays import Array, FloatOrArray, common_shape
from .._base.checks import number, require, result
from .._base.labels import same_labels

# Hard spheres cannot be packed closer.
_CLOSE_PACKING = 2**0.5
_MAX_ITERATIONS = 2000


def reduced_inputs(dipole: ArrayLike, polarizability: ArrayLike, density: ArrayLike) -> tuple[Array, Array, Array]:
    mu, alpha, rho = number("dipole", dipole), number("polarizability", polarizability), number("density", density)
    common_shape({"dipole": mu.shape, "polarizability": alpha.shape, "density": rho.shape})
    require("dipole", mu, (mu < 0) | (mu > 100), "a reduced dipole moment is from 0 to a few")
    require("density", rho, (rho < 0) | (rho > _CLOSE_PACKING), "a reduced density is from 0 to √2")
    require("polarizability", alpha, alpha < 0, "it cannot be negative")
    require("polarizability", alpha, 4 * np.pi / 3 * alpha * rho >= 1, "Clausius–Mossotti's equation has no solution")
    return mu, alpha, rho


@same_labels
def effective_dipole(*, dipole: ArrayLike, polarizability: ArrayLike, density: ArrayLike = 0.8) -> FloatOrArray:
    """Return the effective dipole moment m of a polarizable dipolar hard sphere, which solves m = µ − α ∂f/∂m.

    Args:
        dipole: The reduced permanent dipole moment, µ/√(kTσ³).
        polarizability: The reduced polarizability, α/σ³.
        density: The reduced density, ρσ³.

    Returns:
        m, reduced as `dipole` is.

    Raises:
        ValueError: If any element is impossible, or the iteration does not converge.

    Source:
        Valiskó & Boda, "Relative Permittivity of Polar Liquids" (2005), Eqs. 21 and 22. The paper omits the free energy
        f. Here it is the Padé form of docs/sources.md, whose m is 16 % below the paper's and nearer to simulation.

    >>> round(effective_dipole(dipole=0.7222, polarizability=0.0774), 3)
    0.865
    """
    mu, alpha, r = reduced_inputs(dipole, polarizability, density)
    second = -2 * np.pi * r * (1 - 0.3618 * r - 0.3205 * r**2 + 0.1078 * r**3) / (1 - 0.5236 * r) ** 2
    third = 5 * np.pi**2 / 6 * r**2 * (1 + 0.62378 * r - 0.11658 * r**2) / (1 - 0.59056 * r + 0.20059 * r**2)

    m = np.where(np.isnan(second * alpha), np.nan, mu)
    with np.errstate(all="ignore"):
        for _ in range(_MAX_ITERATIONS):
            z = m * m / 3 + alpha
            # f3/f2, with the factor z − α that both have taken out.
            ratio = np.where(z * r > 0, third * (z * z + z * alpha + alpha * alpha) / (second * (z + alpha)), 0.0)
            f_by_z = (2 * second * z * (1 - 2 * ratio) + 3 * third * z * z) / (1 - ratio) ** 2
            previous, m = m, mu - alpha * f_by_z * 2 * m / 3
            moving = np.abs(m - previous) > 1e-14 * m
            if not moving.any():
                break
    lost = moving | (~np.isfinite(m) & ~np.isnan(mu + alpha + r))
    require("polarizability", alpha, lost, "the effective dipole does not converge")
    return result(m)
