"""The state of each of a table's rows, from its pressure or its density, with the phase that it is said to have."""

from __future__ import annotations

import warnings
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from .._base.arrays import Array, Mask
from ..fluid import Fluid
from ..models.polarization import GAS_CONSTANT
from ..tables.words.phases import GAS, LIQUID

# An imposed phase is clearly not the stable one if this factor in pressure does not make it so.
_CLEAR = 1.1
_SHARES = ("mole_fraction", "volume_fraction")


@dataclass
class RowStates:
    """The fields of a `State` that a table shows."""

    p: Array
    rho: Array
    rho_mass: Array
    Z: Array
    epsilon: Array
    uncertainty: Array
    in_range: Mask
    phase: Any
    status: Any
    vapor_fraction: Array
    epsilon_vapor: Array
    epsilon_liquid: Array
    epsilon_aqueous: Array
    epsilon_organic: Array
    # Each phase's share of the moles and of the volume.
    mole_fraction_organic: Array
    mole_fraction_aqueous: Array
    volume_fraction_vapor: Array
    volume_fraction_organic: Array
    volume_fraction_aqueous: Array

    @classmethod
    def at(cls, fluid: Fluid, rows: Mask | bool, T: Array, phase: Any = None, **other: Array) -> RowStates:
        """The states of these rows. The others fail at no cost."""
        state = fluid.state(T=np.where(rows, T, np.nan), phase=phase, **other)
        phases = state.phases
        shares = {f"{share}_{kind}": getattr(phase, share) for share in _SHARES for kind, phase in phases.items()}
        return cls(*(shares[f.name] if f.name in shares else getattr(state, f.name) for f in fields(cls)))

    def where(self, rows: Mask, other: RowStates) -> RowStates:
        """Return these states, with the other's in those rows."""
        names = (field.name for field in fields(self))
        return RowStates(*(np.where(rows, getattr(other, name), getattr(self, name)) for name in names))

    @property
    def is_split(self) -> Mask:
        return np.asarray((self.phase == "two-phase") | (self.phase == "three-phase"))

    def is_mostly_not(self, phase: str) -> Mask:
        """Return the rows in which most of the fluid is in the other phase."""
        return self.vapor_fraction > 0.5 if phase == LIQUID else self.vapor_fraction < 0.5


def at_pressure(fluid: Fluid, T: Array, p: Array, phase: str, overrules_supercritical: bool) -> tuple[RowStates, Mask]:
    """Return the states, and the rows whose imposed phase is clearly not the stable one."""
    stable = RowStates.at(fluid, True, T, p=p)
    differs = (stable.phase != phase) & ~np.isnan(T)
    if not overrules_supercritical:
        differs &= stable.phase != "supercritical"
    if phase not in (GAS, LIQUID) or not differs.any():
        return stable, np.zeros(T.size, dtype=bool)
    imposed = RowStates.at(fluid, differs, T, phase, p=p)
    # A dense mixture has one density, whichever name it is given.
    is_other = stable.is_mostly_not(phase) & (np.abs(imposed.rho / stable.rho - 1) > 1e-6)
    with warnings.catch_warnings(action="ignore"):
        nearer = RowStates.at(fluid, is_other, T, p=p * _CLEAR if phase == LIQUID else p / _CLEAR)
    return stable.where(differs, imposed), is_other & nearer.is_mostly_not(phase)


def with_densities(
    fluid: Fluid, states: RowStates, T: Array, p: Array, rho: Array, is_chosen: Mask, phase: str
) -> tuple[RowStates, Mask]:
    """Put in the states at `rho`: in the chosen rows, and where the fluid has no equation. Return those rows too."""
    has_failed = (states.phase == "") & ~np.isnan(rho)
    if not (is_chosen | has_failed).any():
        return states, is_chosen
    at_density = RowStates.at(fluid, is_chosen | has_failed, T, phase if phase in (GAS, LIQUID) else None, rho=rho)
    has_no_equation = np.isnan(at_density.p) & ~np.isnan(at_density.epsilon)
    at_density.p = np.where(has_no_equation, p, at_density.p)
    at_density.Z = np.where(has_no_equation, p / (at_density.rho * GAS_CONSTANT * T), at_density.Z)
    is_used = is_chosen | (has_failed & has_no_equation)
    return states.where(is_used, at_density), is_used
