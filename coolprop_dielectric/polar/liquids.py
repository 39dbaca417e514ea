"""From a real liquid's dipole moment, refractive index and density to the model fluid. Units are SI."""

from __future__ import annotations

from typing import Generic, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._base.arrays import Array, FloatOrArray
from .._base.checks import dipole_moment, permittivity, positive, require, result
from .._base.labels import same_labels
from .._base.uncertainty import Value
from ..models.polarization import AVOGADRO, BOLTZMANN, VACUUM_PERMITTIVITY, clausius_mossotti, dipole_term
from .theories import Theory, reduced_permittivity


class ReducedParameters(NamedTuple, Generic[Value]):
    """A liquid as dipolar hard spheres. The last three fields are the arguments of `reduced_permittivity`.

    Attributes:
        sigma: The hard-sphere diameter σ, m.
        dipole: µ/√(kTσ³).
        polarizability: α/σ³.
        density: ρσ³.

    >>> acetone = {"dipole": 2.88 * 3.33564e-30, "refractive_index": 1.3588, "rho": 13600, "T": 293.15}
    >>> round(reduced_parameters(**acetone).sigma * 1e9, 3)  # nm
    0.461
    """

    sigma: Value
    dipole: Value
    polarizability: Value
    density: Value


def _high_frequency(refractive_index: ArrayLike) -> Array:
    n = positive("refractive_index", refractive_index, "it")
    require("refractive_index", n, n < 1, "it is at least 1")
    return n * n


@same_labels
def reduced_parameters(
    *, dipole: ArrayLike, refractive_index: ArrayLike, rho: ArrayLike, T: ArrayLike, density: ArrayLike = 0.8
) -> ReducedParameters:
    """Choose the hard-sphere diameter that gives the reduced `density`, and reduce a liquid's data by it.

    Args:
        dipole: The dipole moment in the gas phase, C m. 1 D is 3.33564e-30 C m.
        refractive_index: The liquid's refractive index.
        rho: The liquid's molar density, mol/m³.
        T: Temperature, K.
        density: The reduced density ρσ³ to give the model fluid. It fixes the diameter σ.

    Returns:
        The diameter in m, and the reduced dipole moment, polarizability and density.

    Raises:
        ValueError: If any element is impossible, such as a dipole moment in debyes.

    Source:
        Valiskó & Boda, "Relative Permittivity of Polar Liquids" (2005), section 4.

    >>> acetone = {"dipole": 2.88 * 3.33564e-30, "refractive_index": 1.3588, "rho": 13600, "T": 293.15}
    >>> reduced = reduced_parameters(**acetone)
    >>> round(reduced.dipole, 3), round(reduced.polarizability, 4)
    (1.448, 0.0657)
    """
    packing = positive("density", density, "the reduced density")
    volume = packing / (AVOGADRO * positive("rho", rho, "the density"))
    energy = 4 * np.pi * VACUUM_PERMITTIVITY * BOLTZMANN * positive("T", T, "the temperature") * volume
    polarizability = clausius_mossotti(_high_frequency(refractive_index) - 1) * 3 / (4 * np.pi * packing)
    return ReducedParameters(
        *map(result, (np.cbrt(volume), dipole_moment(dipole) / np.sqrt(energy), polarizability, packing))
    )


@same_labels
def estimate_permittivity(
    theory: Theory,
    *,
    dipole: ArrayLike,
    refractive_index: ArrayLike,
    rho: ArrayLike,
    T: ArrayLike,
    density: ArrayLike = 0.8,
) -> FloatOrArray:
    """Estimate a polar liquid's ε from molecular data. The best theories miss by some 20 % on average.

    Args:
        theory: One of `THEORIES`; see `reduced_permittivity`.
        dipole: The dipole moment in the gas phase, C m. 1 D is 3.33564e-30 C m.
        refractive_index: The liquid's refractive index.
        rho: The liquid's molar density, mol/m³.
        T: Temperature, K.
        density: The reduced density ρσ³ to give the model fluid. It fixes the diameter σ.

    Returns:
        ε.

    Raises:
        ValueError: If any element is impossible, such as a dipole moment in debyes, or the theory has no solution
            there.

    Source:
        Valiskó & Boda, "Relative Permittivity of Polar Liquids" (2005), section 4 and the equations of
        `reduced_permittivity`.

    >>> acetone = {"dipole": 2.88 * 3.33564e-30, "refractive_index": 1.3588, "rho": 13600, "T": 293.15}
    >>> round(estimate_permittivity("ONS", **acetone), 1)
    18.4
    """
    reduced = reduced_parameters(dipole=dipole, refractive_index=refractive_index, rho=rho, T=T, density=density)
    return reduced_permittivity(theory, dipole=reduced.dipole, polarizability=reduced.polarizability, density=density)


@same_labels
def kirkwood_g_factor(
    *, epsilon: ArrayLike, dipole: ArrayLike, refractive_index: ArrayLike, rho: ArrayLike, T: ArrayLike
) -> FloatOrArray:
    """Return the Kirkwood correlation factor g that explains a measured ε.

    Args:
        epsilon: The measured relative permittivity.
        dipole: The dipole moment in the gas phase, C m. 1 D is 3.33564e-30 C m.
        refractive_index: The liquid's refractive index n. With 1, the equation is Kirkwood's own.
        rho: The liquid's molar density, mol/m³.
        T: Temperature, K.

    Returns:
        g. Above 1, neighbouring dipoles align.

    Raises:
        ValueError: If any element is impossible, such as a zero dipole moment or an ε below n².

    Source:
        The Kirkwood–Fröhlich equation, (ε − n²)(2ε + n²)/(ε (n² + 2)²) = g N_A ρ µ²/(9 ε0 k T).

    >>> acetone = {"dipole": 2.88 * 3.33564e-30, "refractive_index": 1.3588, "rho": 13600, "T": 293.15}
    >>> round(kirkwood_g_factor(epsilon=21.01, **acetone), 2)
    1.15
    """
    measured, high, mu = permittivity(epsilon), _high_frequency(refractive_index), dipole_moment(dipole)
    require("dipole", mu, mu == 0, "a nonpolar molecule has no g-factor")
    require("epsilon", measured, measured < high, "it is below the square of the refractive index")
    y = dipole_term(1.0) * mu**2 * positive("rho", rho, "the density") / positive("T", T, "the temperature")
    return result((measured - high) * (2 * measured + high) / (measured * (high + 2) ** 2 * y))
