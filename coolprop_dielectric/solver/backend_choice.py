"""Which backend gives a fluid's densities where the user names none."""

from __future__ import annotations

from ..catalogue import miscibility_table
from ..catalogue.records import WATERS, ModelRecord
from ..composition import solutions
from ..composition.analysis import Composition
from ..eos.traits import DEFAULT, INCOMP, LIQUIDS, Traits

# The mole fraction of a glycol up to which water keeps its equation of state.
_TRACE_IN_WATER = 1e-4


def is_solute(record: ModelRecord) -> bool:
    """Return whether it stays in a stream's aqueous liquid."""
    return record.is_salt or record.component.family == "glycol"


def is_aqueous(record: ModelRecord) -> bool:
    """Return whether it is water, a solute, or an alcohol that mixes with water."""
    is_light_alcohol = record.component.family == "alcohol" and record.component.mixes_with_water
    return record.fluid in WATERS or is_solute(record) or is_light_alcohol


def is_wet_stream(records: tuple[ModelRecord, ...]) -> bool:
    """Return whether a glycol, a salt or wet methanol comes with a gas or a hydrocarbon, and with no other solvent."""
    carriers, names = [record for record in records if not is_aqueous(record)], {record.fluid for record in records}
    if not carriers or not (any(map(is_solute, records)) or names >= {"Water", "Methanol"}):
        return False
    has_water = "Water" in names
    has_alcohol = any(record.component.family == "alcohol" for record in records)
    is_solvent = (record.model.is_polar and record.fluid != "HydrogenSulfide" for record in carriers)
    return not any(is_solvent) and (has_water or not (has_alcohol or all(map(_is_room_liquid, carriers))))


def _is_room_liquid(record: ModelRecord) -> bool:
    return record.lacks_equation or miscibility_table.is_listed(record.fluid)


def default_backend(composition: Composition, trace_limit: float) -> Traits:
    """HEOS, unless a component that CoolProp has no equation for needs another."""
    records, x = composition.records, composition.x
    lacking = [row for row, record in enumerate(records) if record.lacks_equation]
    if not lacking:
        return DEFAULT
    is_more_than_a_trace = {row: bool((x[row] > trace_limit).any()) for row in lacking}
    if not any(record.is_liquid or record.is_salt for record in records) and solutions.solution_of(composition.names):
        return INCOMP if (x[lacking] > _TRACE_IN_WATER).any() else DEFAULT
    if is_wet_stream(records):
        lacking = [row for row in lacking if not is_solute(records[row])]
    elif all(map(_is_room_liquid, records)):
        return LIQUIDS
    # A trace in a gas gets a stand-in.
    return LIQUIDS if any(is_more_than_a_trace[row] for row in lacking) else DEFAULT
