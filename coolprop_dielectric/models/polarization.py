"""Conversions between the susceptibility χ = ε − 1 and the two polarizations.

Working in χ keeps full precision in a dilute gas. Equation numbers are Harvey & Lemmon's (2005).
"""

from __future__ import annotations

import numpy as np

from .._base.arrays import Array

# CODATA 2022, written out so that results do not move with SciPy's version.
AVOGADRO = 6.02214076e23  # 1/mol
BOLTZMANN = 1.380649e-23  # J/K
VACUUM_PERMITTIVITY = 8.8541878188e-12  # F/m
GAS_CONSTANT = AVOGADRO * BOLTZMANN

CM3 = 1e-6  # m³
DEBYE = 1e-21 / 299792458.0  # C m


def dipole_term(dipole: float) -> float:
    """Return Aµ = N_A µ²/(9 ε0 k) in m³ K/mol, for a dipole moment in C m (Eq. 4)."""
    return AVOGADRO * dipole**2 / (9 * VACUUM_PERMITTIVITY * BOLTZMANN)


def polarizability_term(volume: float) -> float:
    """Return Aε = 4π N_A α/3 in m³/mol, for a polarizability volume in m³."""
    return 4 * np.pi * AVOGADRO * volume / 3


def clausius_mossotti(chi: Array) -> Array:
    """Eq. 1."""
    return chi / (chi + 3)


def kirkwood(chi: Array) -> Array:
    """Eq. 2."""
    return chi * (2.0 * chi + 3.0) / (9.0 * (chi + 1.0))


def kirkwood_slope(chi: Array) -> Array:
    """Return dP/dε of Eq. 2."""
    return (2 + 1 / (chi + 1) ** 2) / 9


def susceptibility(polarization: Array) -> Array:
    """Return χ from Kirkwood's polarization: Eq. 11, rearranged so that nothing cancels near ε = 1."""
    root: Array = ((9.0 * polarization + 2.0) * polarization + 1.0) ** 0.5
    return 6.0 * polarization / (1.0 - 3.0 * polarization + root)


def kirkwood_from_clausius_mossotti(polarization: Array) -> Array:
    """Eq. 2 of the ε that Eq. 1 gives."""
    top = polarization * (1.0 + polarization)
    return top / (1.0 + polarization * (1.0 - 2.0 * polarization))


def kirkwood_from_clausius_mossotti_slope(polarization: Array) -> Array:
    return kirkwood_slope(3 * polarization / (1 - polarization)) * 3 / (1 - polarization) ** 2
