"""The energies and heat capacities of a mixture that CoolProp lacks, on its pure fluids' reference states."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from ...._base.arrays import Array
from ...coolprop import pool
from ...coolprop.keys import DT, FAILURES, GAS
from ...coolprop.pool import Engine
from .mixture import Mixture
from .properties import Derivatives

# The density at which the ideal gases are evaluated.
_UNIT_DENSITY = 1.0  # mol/m³


def _ideal_gas(engine: Engine, name: str, T: Array) -> Array:
    """Return rows of a pure fluid's internal energy, entropy and cv, at the unit density."""
    distinct, position = np.unique(T, return_inverse=True)
    rows = np.full((distinct.size, 3), np.nan)
    with pool.borrow(engine, (name,), fresh=True) as state:
        state.specify_phase(GAS)
        for row, kelvin in zip(rows, distinct.tolist(), strict=True):
            with suppress(*FAILURES):
                state.update(DT, _UNIT_DENSITY, kelvin)
                slope, curve = state.tau() * state.dalpha0_dTau(), state.tau() ** 2 * state.d2alpha0_dTau2()
                row[:] = state.gas_constant() * np.array([kelvin * slope, slope - state.alpha0(), -curve])
    return rows[position].T


def energies(engine: Engine, mixture: Mixture, T: Array, rho: Array, x: Array, alpha: Derivatives) -> dict[str, Array]:
    """Return them under CoolProp's keys."""
    R, mass = mixture.gas_constant(x), mixture.molar_mass[:, 0] @ x
    ideal = np.sum([share * _ideal_gas(engine, name, T) for name, share in zip(mixture.names, x, strict=True)], axis=0)
    energy = ideal[0] + R * T * alpha.tau
    enthalpy = energy + R * T * (1 + alpha.delta)
    entropy = ideal[1] + R * (alpha.tau - alpha.value - (x * np.log(x * rho / _UNIT_DENSITY)).sum(axis=0))
    cv = ideal[2] - R * (alpha.tau2 - alpha.tau)
    stiffness = 1 + alpha.delta + alpha.delta2
    cp = cv + R * (1 + alpha.delta - alpha.delta_tau) ** 2 / stiffness
    molar = {"U": energy, "H": enthalpy, "S": entropy, "G": enthalpy - T * entropy, "Cv": cv, "Cp": cp}
    table = {f"{name}molar": values for name, values in molar.items()}
    table |= {f"{name}mass": values / mass for name, values in molar.items()}
    return table | {"molar_mass": mass + 0 * T, "speed_of_sound": np.sqrt(cp / cv * stiffness * R * T / mass)}
