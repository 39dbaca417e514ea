"""A row's phase, and the water that is in no analysis."""

from __future__ import annotations

from contextlib import suppress
from functools import lru_cache
from typing import Any

import numpy as np

from ..._base.arrays import Array
from ...fluid import Fluid
from ..schema import Schema
from ..words import headings, phases
from .chunk import Chunk, amount, distinct, quantity

# The highest pressure of CoolProp's humid-air model, in Pa.
_HIGHEST_P = 1e7
# How far a dew point may be above the temperature, in K, and the air only be saturated.
_DEW_POINT_NOISE = 0.3


def read_phases(chunk: Chunk, schema: Schema) -> Any:
    """Return the phase that each row is said to have, by its column or by --phase."""
    imposed = schema.given.phase or phases.ANY
    said = np.full(chunk.size, imposed, dtype=object)
    if (column := schema.column(headings.PHASE)) is None:
        return said
    label = schema.labels.texts[column.position][:60]
    for cell, rows in distinct(chunk.cells[column.position]).items():
        phase, text = phases.meant_by(cell), f"{label} is {cell.strip()!r:.40}"
        if phase is None:
            chunk.refuse(rows, f"{text}; write gas, liquid or supercritical, or leave it empty")
        elif phase == phases.SOLID:
            chunk.refuse(rows, f"{text}, and a solid has no model")
        elif imposed and phase not in (phases.ANY, imposed):
            chunk.refuse(rows, f"{text}, and --phase says {imposed}; without --phase, each row's own is used")
        elif phase:
            said[rows] = phase
    return said


def read_water(chunk: Chunk, schema: Schema, T: Array, p: Array) -> Array:
    """Return water's mole fraction, or NaN with a reason in the chunk's problems.

    A humidity or a dew point is converted as in air at the row's pressure. For another gas that is an estimate.
    """
    assert schema.water is not None
    column = schema.columns[schema.water]
    if column.heading.role == headings.COMPONENT:
        written, scales = amount(chunk, column)
        return np.asarray(written * scales)
    if column.heading.role == headings.HUMIDITY:
        saturated_at, share = T, amount(chunk, column)[0] / 100
    else:
        dew_point = quantity(chunk, column).values
        saturated_at, share = np.minimum(dew_point, T), np.where(dew_point > T + _DEW_POINT_NOISE, np.inf, 1.0)
    within = np.minimum(p, _HIGHEST_P)
    saturated = np.array(list(map(_saturated_air, saturated_at.tolist(), within.tolist())))
    with np.errstate(all="ignore"):
        water = share * saturated * within / p
    label = schema.labels.texts[column.position][:60]
    chunk.refuse(share > 1, f"{label} says that the gas holds more water than it can")
    chunk.refuse(~((water >= 0) & (water < 1)), f"{label} gives no amount of water at this temperature and pressure")
    return np.asarray(water)


@lru_cache(maxsize=4096)
def _saturated_air(T: float, p: float) -> float:
    """Return water's mole fraction. Above water's boiling point it is its vapour pressure over p, and so above 1."""
    # It loads CoolProp, which takes seconds, and which the commands without a humidity may not need.
    from ...props.humid_air import HAPropsSI

    with suppress(ValueError):
        return HAPropsSI("Y", "T", T, "P", p, "R", 1.0)
    with suppress(ValueError, ZeroDivisionError):
        return float(Fluid("Water").state(T=T, Q=1).p / p)
    return np.nan
