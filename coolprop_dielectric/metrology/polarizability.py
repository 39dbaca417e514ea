"""The first dielectric virial coefficient Aε: of a mixture, of a molecule, and as a measure of moisture."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from .._base.arrays import Array, FloatOrArray
from .._base.checks import dipole_moment, number, positive, require, result
from .._base.labels import same_labels
from .._base.uncertainty import COVERAGE, Estimate, propagate
from ..fluid import FluidLike, setup_of
from ..models.polarization import AVOGADRO, VACUUM_PERMITTIVITY, dipole_term
from ..solver.sensitivity import dilute_gas
from .series import first_coefficient

_PER_MOLE = AVOGADRO / (3 * VACUUM_PERMITTIVITY)


def _dilute_gas(fluid: FluidLike, T: ArrayLike) -> tuple[Array, Array]:
    """Return Aε and its standard uncertainty."""
    return dilute_gas(setup_of(fluid), positive("T", T, "the temperature"))


@same_labels
def first_virial_coefficient(fluid: FluidLike, *, T: ArrayLike) -> FloatOrArray:
    """Return Aε, the mole-fraction sum of the components' values at zero density, dipole terms included.

    Args:
        fluid: A `Fluid`, or a name, fluid string or dict of mole fractions.
        T: Temperature, K.

    Returns:
        Aε, m³/mol.

    Raises:
        ValueError: If any temperature is not positive.

    Source:
        The fluids' own models, summed as in Okambawa's thesis (1994), Eq. 4.5.

    >>> round(first_virial_coefficient({"Methane": 0.9, "Nitrogen": 0.1}, T=273.16) * 1e6, 4)
    6.3286
    """
    return result(_dilute_gas(fluid, T)[0])


def _orientation(dipole: float, T: ArrayLike | None) -> Array | float:
    if not dipole_moment(dipole):
        return 0.0
    if T is None:
        raise ValueError("a dipole's contribution needs the temperature T")
    return dipole_term(dipole) / positive("T", T, "the temperature")


@same_labels
def polarizability_from_virial(A: ArrayLike, *, dipole: float = 0.0, T: ArrayLike | None = None) -> FloatOrArray:
    """Return a molecule's polarizability 3 ε0 Aε/N_A, after its dipole's share is taken from Aε.

    Args:
        A: The first dielectric virial coefficient Aε, m³/mol.
        dipole: The molecule's dipole moment µ, C m.
        T: Temperature, K. It is needed only with a dipole.

    Returns:
        The polarizability, F m². Divide by 4π ε0 for the polarizability volume.

    Raises:
        ValueError: If any element is impossible, such as an `A` in cm³/mol, or one less than the dipole alone gives.

    Source:
        Okambawa's thesis (1994), Eq. 4.1. The dipole's share is N_A µ²/(9 ε0 k T).

    >>> f"{polarizability_from_virial(6.551e-6):.3e}"  # methane
    '2.890e-40'
    """
    total = first_coefficient(A)
    induced = total - _orientation(dipole, T)
    require("A", total, induced <= 0, "it is less than the dipole alone would give")
    return result(induced / _PER_MOLE)


@same_labels
def virial_from_polarizability(
    polarizability: ArrayLike, *, dipole: float = 0.0, T: ArrayLike | None = None
) -> FloatOrArray:
    """Return Aε = N_A α/(3 ε0) + N_A µ²/(9 ε0 k T) from a molecule's polarizability and dipole moment.

    Args:
        polarizability: The polarizability α, F m². Multiply a volume in m³ by 4π ε0.
        dipole: The molecule's dipole moment µ, C m.
        T: Temperature, K. It is needed only with a dipole.

    Returns:
        Aε, m³/mol.

    Raises:
        ValueError: If any element is impossible, such as a polarizability in m³.

    Source:
        Okambawa's thesis (1994), Eq. 1.9.

    >>> round(virial_from_polarizability(1.636e-40, dipole=6.188e-30, T=298.15) * 1e6, 1)  # water, cm³/mol
    74.0
    """
    alpha = positive("polarizability", polarizability, "it")
    require("polarizability", alpha, alpha > 1e-35, "it must be in F m2; multiply a volume in m3 by 4π ε0")
    return result(alpha * _PER_MOLE + _orientation(dipole, T))


@same_labels
def water_fraction(
    A: ArrayLike, dry: FluidLike | float, *, T: ArrayLike, u_A: ArrayLike = 0.0, u_dry: ArrayLike | None = None
) -> Estimate:
    """Return the mole fraction of water that raises a dry gas's Aε to the measured one.

    Args:
        A: The moist gas's measured Aε, m³/mol.
        dry: The dry gas, or better its Aε in m³/mol as measured in the same cell.
        T: Temperature, K.
        u_A: The standard uncertainty of `A`, m³/mol.
        u_dry: The standard uncertainty of the dry gas's Aε, m³/mol. By default it is the model's, or 0 for a number.

    Returns:
        The mole fraction, with the lines "A", "dry" and "water". It may be negative by three uncertainties.

    Raises:
        ValueError: If any `A` is not between the dry gas's and water's.

    Source:
        Okambawa's thesis (1994), Eq. 4.5, solved for the fraction.

    >>> x = water_fraction(6.557e-6, 6.551e-6, T=298.15, u_A=2e-9)
    >>> f"{x:.6f}"
    '0.000090 ± 0.000030'
    """
    water, u_water = _dilute_gas("Water", T)
    base, u_base = (first_coefficient(dry), 0.0) if isinstance(dry, float | int) else _dilute_gas(dry, T)
    values = {"A": first_coefficient(A), "dry": base, "water": water}
    spreads = {"A": number("u_A", u_A), "dry": u_base if u_dry is None else u_dry, "water": u_water}
    x = propagate(lambda A, dry, water: (A - dry) / (water - dry), values, spreads)
    bad = np.asarray((x.value < -COVERAGE * x.uncertainty - 1e-12) | (x.value > 1))
    require("A", values["A"], bad, "it is not between the dry gas's and water's")
    return x
