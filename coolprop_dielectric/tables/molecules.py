"""What a component weighs and adds to a gas's ε, for judging whether an amount of it matters."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from .._base.arrays import Array
from .._base.caches import clearable
from ..fluid import Fluid


class Molecule(NamedTuple):
    molar_mass: Any  # kg/mol
    polarization: Any  # ε − 1 of the dilute gas, at one density for all


@clearable
@lru_cache(maxsize=256)
def of(name: str) -> Molecule:
    with warnings.catch_warnings(action="ignore"):
        fluid = Fluid({name: 1})
        return Molecule(float(fluid.molar_mass), float(fluid.permittivity(T=288.15, rho=1e-3) - 1))


def mean(amounts: Mapping[str, Any]) -> Molecule:
    """Return the average over an analysis by moles, for each row. It is NaN where the analysis is empty."""
    present = {name: amount for name, amount in amounts.items() if np.any(np.asarray(amount) > 0)}
    total = sum(present.values(), np.zeros(1))
    with np.errstate(invalid="ignore", divide="ignore"):
        mass = sum((of(name).molar_mass * amount for name, amount in present.items()), np.zeros(1)) / total
        polarization = sum((of(name).polarization * amount for name, amount in present.items()), np.zeros(1)) / total
    return Molecule(mass, polarization)


def effect(name: str, fraction: Array, rest: Molecule) -> Array:
    """Return the share by which a mole fraction of `name` moves ε − 1. To first order, polarizations add up."""
    return np.asarray(np.abs(fraction * (of(name).polarization / rest.polarization - 1)))
