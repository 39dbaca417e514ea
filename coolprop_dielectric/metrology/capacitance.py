"""From capacitance to permittivity, and the vacuum capacitance of ideal cells.

Equation numbers are Schmidt & Moldover's, Int. J. Thermophys. 24:375 (2003). Units are SI.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks
from .._base.arrays import Array, FloatOrArray, common_shape
from .._base.checks import number, positive, require, result
from .._base.labels import same_labels
from ..models.polarization import VACUUM_PERMITTIVITY

# The ring capacitor's corrections for curvature, gaps and asymmetry (Eq. 3).
_E1 = -0.04042
_E2 = -0.0017
_E4 = 3.454
# No cell shrinks this much; a larger figure is a compressibility in 1/MPa or 1/bar.
_LARGEST_STRAIN = 0.05


@same_labels
def permittivity_from_capacitance(
    C: ArrayLike,
    C_vacuum: ArrayLike,
    p: ArrayLike = 0.0,
    compressibility: ArrayLike = 0.0,
    *,
    linear_compressibility: ArrayLike = 0.0,
    stray: ArrayLike = 0.0,
) -> FloatOrArray:
    """Return ε from a cell's capacitance with the fluid and under vacuum.

    Args:
        C: The reading with the fluid, in any unit.
        C_vacuum: The reading under vacuum at the same temperature, in the same unit.
        p: Absolute pressure, Pa.
        compressibility: The cell material's volumetric k_T in 1/Pa, for ε = (C/C_vacuum)(1 + k_T p/3).
        linear_compressibility: K in 1/Pa, for ε = (C/C_vacuum)/(1 − K p). It is k_T/3; give only one of them.
        stray: The part of both readings that the fluid does not change, in the same unit.

    Returns:
        ε. A result within 1e-5 below 1 is a vacuum reading's noise, and is returned as 1.

    Raises:
        ValueError: If any element is impossible, such as a reading below the vacuum's, or both compressibilities are
            given.

    Source:
        Schmidt & Moldover, Int. J. Thermophys. 24:375 (2003), Eq. 4.

    >>> round(permittivity_from_capacitance(0.7437e-12, 0.7e-12, p=7e6, compressibility=9.43e-12), 6)
    1.062452
    """
    filled, empty = positive("C", C, "a capacitance"), positive("C_vacuum", C_vacuum, "a capacitance")
    fixed, pressure = number("stray", stray), checks.pressure(p)
    volumetric, linear = (
        number("compressibility", compressibility),
        number("linear_compressibility", linear_compressibility),
    )
    common_shape({"C": filled.shape, "C_vacuum": empty.shape, "p": pressure.shape, "stray": fixed.shape})
    if volumetric.any() and linear.any():
        raise ValueError("give compressibility (volumetric) or linear_compressibility, not both")
    require("stray", fixed, fixed >= empty, "it must be less than the vacuum capacitance")
    strain = (volumetric / 3 + linear) * pressure
    require("the cell's strain", strain, np.abs(strain) > _LARGEST_STRAIN, "is the compressibility in 1/Pa?")
    epsilon = (filled - fixed) / (empty - fixed) * (1 + volumetric * pressure / 3) / (1 - linear * pressure)
    require("epsilon", epsilon, epsilon < 1 - checks.VACUUM_NOISE, "the capacitance is below the vacuum's")
    return result(np.maximum(epsilon, 1.0))


@same_labels
def cross_capacitance(C_top_bottom: ArrayLike, C_inner_outer: ArrayLike, *, weight: float = 0.5) -> FloatOrArray:
    """Return the weighted mean of a cross capacitor's two readings.

    Args:
        C_top_bottom: The reading between the top and bottom electrodes, in any unit.
        C_inner_outer: The reading between the inner and outer electrodes, in the same unit.
        weight: The first reading's weight, from 0 to 1.

    Returns:
        The cross capacitance, in the readings' unit.

    Raises:
        ValueError: If any reading is not positive.

    Source:
        Schmidt & Moldover, Int. J. Thermophys. 24:375 (2003), Eq. 1.

    >>> round(cross_capacitance(0.72, 0.52), 3)
    0.62
    """
    if not 0 <= weight <= 1:
        raise ValueError(f"weight = {weight}: it must be from 0 to 1")
    first = positive("C_top_bottom", C_top_bottom, "a capacitance")
    return result(weight * first + (1 - weight) * positive("C_inner_outer", C_inner_outer, "a capacitance"))


@same_labels
def rod_capacitance(length: ArrayLike, *, pairs: int = 1) -> FloatOrArray:
    """Return the vacuum cross capacitance of parallel rods, which is ε0 ln 2/π a metre for each facing pair.

    Args:
        length: The rods' active length, m.
        pairs: The number of facing pairs. Four rods have one, and a square array of sixteen has nine.

    Returns:
        The capacitance, F.

    Raises:
        ValueError: If any length is not positive.

    Source:
        Schmidt & Moldover, Int. J. Thermophys. 24:375 (2003), Eq. 2.

    >>> round(rod_capacitance(1.0) * 1e12, 4)  # pF
    1.9535
    """
    count = positive("pairs", pairs, "the number of pairs")
    return result(count * VACUUM_PERMITTIVITY * np.log(2) / np.pi * positive("length", length, "a length"))


@same_labels
def ring_capacitance(
    radius: ArrayLike, *, height: ArrayLike | None = None, width: ArrayLike | None = None, gap: ArrayLike = 0.0
) -> FloatOrArray:
    """Return the vacuum cross capacitance of a toroidal ring capacitor.

    Args:
        radius: The ring's mean radius, m.
        height: The height of its nearly square cross-section, m. With it, the corrections for curvature, `gap` and
            `width` are applied.
        width: The width of the cross-section, m, if it differs from the height.
        gap: The insulating gap between the electrodes, m.

    Returns:
        The capacitance, F.

    Raises:
        ValueError: If any length is impossible, or `width` or `gap` is given without `height`.

    Source:
        Schmidt & Moldover, Int. J. Thermophys. 24:375 (2003), Eq. 3.

    >>> round(ring_capacitance(0.05, height=0.01) * 1e12, 4)  # pF
    0.6127
    """
    r = positive("radius", radius, "a length")
    factor: Array | float = 1.0
    if height is not None:
        h = positive("height", height, "a length")
        asymmetry = 0.0 if width is None else positive("width", width, "a length") / h - 1
        opening = checks.not_negative("gap", gap, "a length") / h
        factor = 1 + _E1 * (h / r) ** 2 + _E2 * opening**2 + _E4 * asymmetry**2
    elif width is not None or np.any(gap):
        raise ValueError("width and gap need the height of the cross-section")
    return result(2 * np.log(2) * r * VACUUM_PERMITTIVITY * factor)


@same_labels
def coaxial_capacitance(
    inner_radius: ArrayLike,
    outer_radius: ArrayLike,
    length: ArrayLike,
    *,
    T: ArrayLike | None = None,
    T_reference: float = 298.15,
    expansion: float = 0.0,
    inner_expansion: float | None = None,
    outer_expansion: float | None = None,
) -> FloatOrArray:
    """Return the vacuum capacitance of a guarded coaxial cell.

    Only a difference between the two radii's expansion coefficients changes their ratio. Across a narrow gap that is by
    far the larger effect of temperature.

    Args:
        inner_radius: The inner electrode's radius a, m.
        outer_radius: The outer electrode's inside radius b, m.
        length: The active length l, m.
        T: The cell's temperature, K. It is needed only with an expansion coefficient.
        T_reference: The temperature at which the dimensions hold, K.
        expansion: The linear expansion coefficient of the length, and of each radius that has none of its own, 1/K.
        inner_expansion: The inner radius's own coefficient, 1/K.
        outer_expansion: The outer radius's own coefficient, 1/K.

    Returns:
        The capacitance, F.

    Raises:
        ValueError: If any length is not positive, or the outer radius is not the larger.

    Source:
        The ideal coaxial capacitor, C = 2π ε0 l/ln(b/a), with no end effects.

    >>> round(coaxial_capacitance(0.010, 0.011, 0.1) * 1e12, 2)  # pF
    58.37
    """
    if T is None and (expansion or inner_expansion or outer_expansion):
        raise ValueError("thermal expansion needs the temperature T")
    rise = 0.0 if T is None else positive("T", T, "a temperature") - T_reference
    a, b, long = (
        positive(name, size, "a length") * (1 + (expansion if coefficient is None else coefficient) * rise)
        for name, size, coefficient in (
            ("inner_radius", inner_radius, inner_expansion),
            ("outer_radius", outer_radius, outer_expansion),
            ("length", length, None),
        )
    )
    require("outer_radius", b, b <= a, "it must be larger than the inner radius")
    return result(2 * np.pi * VACUUM_PERMITTIVITY * long / np.log(b / a))
