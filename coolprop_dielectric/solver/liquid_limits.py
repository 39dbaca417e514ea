"""The states in which the model of a liquid, or of a salt, has no value to give."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from .._base.arrays import Array, Mask, average
from .._base.failures import Reason
from .._base.messages import Fault
from ..catalogue.records import WATERS, ModelRecord
from ..mixing.salted import Salts
from ..models.liquid import LiquidPolynomial

# The share of the volume up to which a liquid's own limits do not count. Its uncertainty grows all the same.
_MINOR_SHARE = 0.05
# The densities that a pure liquid may have, over its own at that temperature.
_PURE_DENSITIES = (0.9, 1.25)
# The same for the reduced density in a mixture, whose other liquids may be nearer to their critical points.
_MIXED_DENSITIES = (0.6, 1.45)
# The mole fraction of a solvent, such as methanol, that salt water may hold.
_TRACE_OF_SOLVENT = 1e-3


def refusals(
    records: Sequence[ModelRecord], salts: Salts | None, x: Array, T: Array, rho: Array
) -> Iterator[tuple[Mask, Reason]]:
    volumes = np.array([record.volume for record in records])
    volume = average(volumes, x)
    thinnest, densest = _PURE_DENSITIES if len(records) == 1 else _MIXED_DENSITIES
    for row, record in enumerate(records):
        if isinstance(model := record.model, LiquidPolynomial):
            counts = x[row] * record.volume > _MINOR_SHARE * volume
            is_too_far, why = model.too_far(record.fluid, T)
            yield counts & is_too_far, why
            ratio = rho * volume / (model.own_density(T) * record.volume)
            why = Reason(Fault.NOT_THE_LIQUIDS_DENSITY, name=record.fluid, rho=rho, T=T)
            yield counts & ((ratio < thinnest) | (ratio > densest)), why
    if salts:
        yield from _of_salts(records, salts, x, T, rho * volume, rho)


def _of_salts(
    records: Sequence[ModelRecord], salts: Salts, x: Array, T: Array, reduced: Array, rho: Array
) -> Iterator[tuple[Mask, Reason]]:
    is_salty = np.broadcast_to(salts.are_in(x), T.shape)
    for row, record in enumerate(records):
        if record.is_salt:
            low, high = record.range.T_min, record.range.T_max
            why = Reason(Fault.FAR_FROM_LIQUIDS_DATA, name=f"{record.fluid} in water", low=low, high=high, T=T)
            yield (x[row] > 0) & ((T < low) | (T > high)), why
        elif record.fluid not in WATERS and (record.component.mixes_with_water or record.is_liquid):
            yield is_salty & (x[row] > _TRACE_OF_SOLVENT), Reason(Fault.SALT_BESIDE_SOLVENT, name=record.fluid)
    limits = (f"{salt.highest_molality:g} mol/kg of {records[row].fluid}" for row, salt in salts.by_row.items())
    yield is_salty & ~(salts.strength(x) <= 1 + 1e-9), Reason(Fault.TOO_MUCH_SALT, limits=" or ".join(limits))
    is_thin = reduced < 3 * _MIXED_DENSITIES[0]
    yield is_salty & is_thin, Reason(Fault.NOT_THE_LIQUIDS_DENSITY, name="salt water", rho=rho, T=T)
