"""A log of sensors' readings: the input of `infer`."""

from __future__ import annotations

from .._base.arrays import Array
from .check.pressures import gauge_questions
from .check.water import too_wet
from .read.chunk import Chunk, amount, clear_baseline, quantity, state_quantity
from .read.conditions import read_water
from .reader import Reader
from .words import headings

_ARGUMENTS = {"CarbonDioxide": "co2", "Hydrogen": "hydrogen"}


def read_log(reader: Reader, chunk: Chunk, is_pressure_critical: bool) -> dict[str, Array]:
    """Return the readings under the names of the library's arguments.

    A row that cannot be used is NaN, with its reason in the chunk's problems.
    """
    schema = reader.schema
    readings = {"T": state_quantity(chunk, schema, headings.T).values}
    if schema.given.p is not None or schema.column(headings.P):
        p = state_quantity(chunk, schema, headings.P)
        readings["p"] = p.values
        if is_pressure_critical:
            reader.ask(gauge_questions(chunk, schema, p))
    for column in schema.of_role(headings.EPSILON, headings.SOUND, headings.RELATIVE_DENSITY):
        readings[column.heading.role] = quantity(chunk, column).values
    for column in schema.amounts():
        written, scales = amount(chunk, column)
        clear_baseline(chunk, column, written, scales)
        readings[_ARGUMENTS[column.heading.component]] = written * scales
    if schema.water is not None:
        water = read_water(chunk.apart(), schema, readings["T"], readings["p"])
        for i, reason in too_wet(schema, water, {"Methane": 1.0}).items():
            chunk.problems.setdefault(i, reason)
    chunk.blank(readings["T"])
    return readings
