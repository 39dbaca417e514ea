"""Density and Z from ε by the dielectric virial expansion, (ε − 1)/(ε + 2) = A ρ + B ρ² + C ρ³.

Equation numbers are those of chapter 2 of Okambawa's thesis (1994). A, B and C are absolute and in SI:
m³/mol, m⁶/mol² and m⁹/mol³.
"""

from __future__ import annotations

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks
from .._base.arrays import Array, FloatOrArray
from .._base.checks import number, positive, require, result
from .._base.labels import same_labels
from ..models.polarization import GAS_CONSTANT, clausius_mossotti

Order = Literal[1, 2, 3, "exact"]

# Some ten times the most polar gas's; a larger figure is in cm³/mol.
_LARGEST_A = 0.01  # m³/mol
# A term this large beside the first means that the series has left its range, or has B or C in cm³ units.
_LARGEST_CORRECTION = 0.5


def first_coefficient(A: ArrayLike) -> Array:
    values = positive("A", A, "the first dielectric virial coefficient")
    require("A", values, values > _LARGEST_A, "it must be in m3/mol; multiply cm3/mol by 1e-6")
    return values


def _reduced(epsilon: ArrayLike, A: ArrayLike, B: ArrayLike, C: ArrayLike, order: Order) -> tuple[Array, Array, Array]:
    """Return ρ1 = CM/A, and the relative sizes of the second and third terms at ρ1."""
    if order not in (1, 2, 3, "exact"):
        raise ValueError(f"order must be 1, 2, 3 or 'exact', not {order!r}")
    a = first_coefficient(A)
    first = clausius_mossotti(checks.permittivity(epsilon) - 1) / a
    second = number("B", B) / a * first * (order != 1)
    third = number("C", C) / a * first**2 * (order in (3, "exact"))
    size = np.abs(second) + np.abs(third)
    require("the higher terms' share", size, size > _LARGEST_CORRECTION, "too large for a series; are B and C in SI?")
    return first, second, third


def exact_ratio(second: Array, third: Array) -> Array:
    """Solve y + second·y² + third·y³ = 1 for y = ρ/ρ1, on the branch that rises from zero. NaN if it ends first."""
    y = np.ones(np.broadcast(second, third).shape)
    with np.errstate(all="ignore"):
        for _ in range(60):
            slope = 1 + 2 * second * y + 3 * third * y * y
            step = np.where(slope > 0, (y * (1 + y * (second + y * third)) - 1) / slope, np.nan)
            y = y - step
            if not (np.abs(step) > 1e-14).any():
                break
    return np.where(np.abs(step) <= 1e-12, y, np.nan)


def _exact(first: Array, second: Array, third: Array) -> Array:
    ratio = exact_ratio(second, third)
    bad = np.isnan(ratio) & ~np.isnan(second + third)
    require("(epsilon - 1)/((epsilon + 2) A)", first, bad, "the expansion never rises to this permittivity")
    return ratio


@same_labels
def density_series(
    *, epsilon: ArrayLike, A: ArrayLike, B: ArrayLike = 0.0, C: ArrayLike = 0.0, order: Order = 3
) -> FloatOrArray:
    """Return the molar density ρ from (ε − 1)/(ε + 2) = A ρ + B ρ² + C ρ³.

    Args:
        epsilon: The measured relative permittivity.
        A: The first dielectric virial coefficient Aε, m³/mol.
        B: The second, Bε, m⁶/mol².
        C: The third, Cε, m⁹/mol³.
        order: 1, 2 or 3 keeps that many terms of the inverted series. "exact" solves the cubic instead.

    Returns:
        The molar density, mol/m³.

    Raises:
        ValueError: If any element is impossible, or the higher terms are too large for a series.

    Source:
        Okambawa's thesis (1994), chapter 2, Eqs. 4, 6 and 8.

    >>> methane = {"A": 6.5497e-6, "B": 7.77e-12, "C": -284e-18}
    >>> round(density_series(epsilon=1.1539013, **methane))
    7404
    """
    first, second, third = _reduced(epsilon, A, B, C, order)
    if order == "exact":
        return result(first * _exact(first, second, third))
    return result(first * (1 - second + (2 * second**2 - third) * (order == 3)))


@same_labels
def compressibility_series(
    *,
    T: ArrayLike,
    p: ArrayLike,
    epsilon: ArrayLike,
    A: ArrayLike,
    B: ArrayLike = 0.0,
    C: ArrayLike = 0.0,
    order: Order = 3,
) -> FloatOrArray:
    """Return Z = p/(ρRT), with the molar density ρ from (ε − 1)/(ε + 2) = A ρ + B ρ² + C ρ³.

    Args:
        T: Temperature, K.
        p: Absolute pressure, Pa.
        epsilon: The measured relative permittivity.
        A: The first dielectric virial coefficient Aε, m³/mol.
        B: The second, Bε, m⁶/mol².
        C: The third, Cε, m⁹/mol³.
        order: 1, 2 or 3 keeps that many terms of the inverted series. "exact" solves the cubic instead.

    Returns:
        The compressibility factor Z.

    Raises:
        ValueError: If any element is impossible, or the higher terms are too large for a series.

    Source:
        Okambawa's thesis (1994), chapter 2, Eqs. 5, 7 and 9.

    >>> methane = {"A": 6.5497e-6, "B": 7.77e-12, "C": -284e-18}
    >>> round(compressibility_series(T=298.15, p=15.024e6, epsilon=1.1539013, **methane), 3)
    0.819
    """
    first, second, third = _reduced(epsilon, A, B, C, order)
    require("epsilon", first + 1, first == 0, "a vacuum has no Z")
    ideal = positive("p", p, "the pressure") / (GAS_CONSTANT * positive("T", T, "the temperature") * first)
    if order == "exact":
        return result(ideal / _exact(first, second, third))
    return result(ideal * (1 + second + (third - second**2) * (order == 3)))
