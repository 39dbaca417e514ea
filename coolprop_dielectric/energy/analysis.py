"""Calorific values from a composition."""

from __future__ import annotations

import numpy as np

from .._base.arrays import Array
from ..fluid import FluidLike, setup_of
from ..sensors.readings import Readings
from .iso6976 import SUMMATION, Standard
from .results import Energy

# The summation is a truncated virial series.
_LEAST_Z = 0.9


def from_composition(fluid: FluidLike, T_combustion: float = 288.15, T_metering: float = 288.15) -> Energy:
    """Return a gas's calorific values, Wobbe index and relative density.

    The composition is taken as exact, apart from a lump's split, and as all gas at the metering conditions.

    Args:
        fluid: A `Fluid`, or anything that it takes, a composition by row included.
        T_combustion: The reference temperature of combustion, K: 0, 15, 20 or 25 °C, or 60 °F.
        T_metering: That of the volume, K, which is at 101.325 kPa: 0, 15 or 20 °C, or 60 °F.

    Returns:
        The four values, with the budget lines "calorific_values" and "summation_factors", and "heavy_ends" for a
        lump such as C6+.

    Raises:
        ValueError: For a component that is not in the table, another temperature, or a single analysis that is no gas.

    Source: ISO 6976:2016.

    >>> f"{from_composition('C1=90, C2=5, N2=3, CO2=2').gross.value / 1e6:.3f} MJ/m³"
    '37.318 MJ/m³'
    """
    composition = setup_of(fluid).composition
    standard = Standard(composition.names, T_combustion, T_metering)
    readings, sums = Readings(composition.shape), standard.weights @ composition.x
    readings.adopt(np.isnan(sums[SUMMATION]), composition.failures)
    readings.refuse(
        1 - sums[SUMMATION] ** 2 < _LEAST_Z,
        f"the summation method gives Z below {_LEAST_Z} at the metering conditions, so it does not hold for this fluid",
    )
    budget = standard.own_budget(composition.x, composition.lumped)
    return Energy(**{name: readings.deliver(value, budget[name]) for name, value in standard.results(sums).items()})


def standard_density(fluid: FluidLike, T_metering: float) -> Array:
    """Return each analysis's molar density at the metering conditions, or NaN where it is no gas there."""
    composition = setup_of(fluid).composition
    standard = Standard(composition.names, T_metering, T_metering)
    sums = standard.weights @ composition.x
    return np.where(1 - sums[SUMMATION] ** 2 < _LEAST_Z, np.nan, standard.density(sums))
