"""Choose the columns that say more of a row's state: its phase, its density, its water, and whether it is sound."""

from __future__ import annotations

from dataclasses import replace

from .. import units
from ..files.numbers import is_blank, readings
from ..schema import TableColumn
from ..words import amounts, headings, phases, remarks, vocabulary
from ..words.headings import ALARM, DENSITY, DEW_POINT, HUMIDITY, IGNORED, PHASE, QUALITY, STATUS, Heading
from . import components, quantities
from .description import Description

_OF_A_PHASE = vocabulary.PHASE | {"state", "zustand", "etat", "estado"}
# A dew point with one of these is not that of water.
_HYDROCARBONS = {"hc", "hcdp", "hdp", "hydrocarbon", "hydrocarbons", "kw", "acid", "pressure", "margin", "depression"}
_NOT_A_READING = (
    vocabulary.FLAG | vocabulary.ALARM | vocabulary.word_set("limit max min spec setpoint sp u uncertainty")
)
# A flag of one of these is of the readings in use.
_SENSORS = vocabulary.word_set("sensor transmitter transducer probe instrument signal pt tt pit tit")
_EFFECTS = {
    QUALITY: "a row fails where it says that the data are bad",
    STATUS: "a warning is given where it says that the data are bad",
    ALARM: "a row fails where it is set",
}


def take_phase(described: Description) -> None:
    """A column headed "Phase" may also count a project's, so its cells must name phases."""
    positions = [k for k, heading in described.chosen.items() if heading.role == PHASE]
    if not positions and not described.is_own_output:
        headed = (k for k in described.free() if described.words[k] & _OF_A_PHASE)
        positions = [k for k in headed if _names_phases(described, k)]
    if len(positions) > 1:
        described.ask_which(
            f"{described.listed(*positions)} could each be the phase", dict.fromkeys(positions, (PHASE,))
        )
    elif positions:
        described.take(TableColumn(positions[0], Heading(PHASE)), "the phase")


def _names_phases(described: Description, position: int) -> bool:
    cells = [cell for cell in described.sample[position] if not is_blank(cell)]
    return 2 * sum(phases.meant_by(cell) is not None for cell in cells) > len(cells)


def take_density(described: Description, has_pressure: bool) -> bool:
    """Take the density of the fluid as it flows. Beside a pressure it is optional, unless the user names it."""
    positions = quantities.candidates(described, DENSITY)
    if chosen := [k for k in positions if k in described.chosen]:
        for k in chosen:
            if remarks.heads_standard_density(described.labels.texts[k]):
                text = f"{described.listed(k)} is a density at standard conditions, and not the line's; leave it out"
                described.ask(text, {k: [IGNORED]})
    elif described.is_own_output or any(map(remarks.says_standard_density, described.head.titles)):
        return False
    elif has_pressure:
        return quantities.take_if_plain(described, DENSITY)
    if (position := quantities.single(described, DENSITY)) is not None:
        quantities.take(described, position)
    return bool(positions)


def take_water(described: Description, replaces_analysis: bool = False) -> None:
    """Take what the table says of water that is in no analysis: its amount, a relative humidity or a dew point.

    With `replaces_analysis`, a column of water among other components is set aside with them.
    """
    if any(column.heading.component == "Water" for column in described.columns.values()):
        return
    if column := _amount_of_water(described, replaces_analysis) or _humidity(described) or _dew_point(described):
        names = {HUMIDITY: "relative humidity, in %", DEW_POINT: f"water's dew point, in {column.heading.unit}"}
        described.take(column, names.get(column.heading.role, "water, which must be too little to matter"))
        described.water = column.position


def _amount_of_water(described: Description, replaces_analysis: bool) -> TableColumn | None:
    named = {k: heading for k, heading in described.headings.items() if heading.is_component}
    has_others = any(heading.component != "Water" for heading in named.values())
    for k, heading in named.items():
        if heading.component != "Water" or heading.fault or not described.has_numbers(k):
            continue
        if replaces_analysis and has_others and not described.words[k] & vocabulary.MOISTURE:
            continue
        if heading.scale or heading.unit:
            return components.amount_column(described, k, heading)
    for k in _of_this_fluid(described, "", vocabulary.MOISTURE - vocabulary.HUMIDITY):
        if not described.words[k] & vocabulary.DEW_POINT:
            unit = amounts.SPELLINGS.get(amounts.split_unit(described.labels.texts[k])[1] or 0)
            likely = [f"Water [{each}]" for each in ([unit] if unit else ["ppm", "mol%", "mg/Nm3", "lb/MMscf"])]
            described.ask(f"{described.listed(k)} may be the fluid's water; say what it is", {k: [*likely, IGNORED]})
    return None


def _of_this_fluid(described: Description, role: str, words: frozenset[str]) -> list[int]:
    """Return the columns that the user named, or else those with one of these words. The room's are left out."""
    if chosen := [k for k, heading in described.chosen.items() if heading.role == role]:
        return chosen
    of_state = [described.words[k] for k, column in described.columns.items() if column.heading.role == headings.T]
    foreign = _NOT_A_READING | vocabulary.APPARATUS | vocabulary.AMBIENT.difference(*of_state)
    headed = (k for k in described.free() if described.words[k] & words and not described.words[k] & foreign)
    return [k for k in headed if described.has_numbers(k)]


def _humidity(described: Description) -> TableColumn | None:
    for k in _of_this_fluid(described, HUMIDITY, vocabulary.HUMIDITY):
        label = described.labels.texts[k]
        is_percent = "%" in label or "%" in "".join(described.sample[k]) or "pct" in described.words[k]
        has_other_unit = "/" in label or described.words[k] & {"absolute", "abs", "specific", "ratio"}
        if k not in described.chosen and not is_percent and (has_other_unit or max(described.values(k) or [0]) <= 1):
            text = f"{described.listed(k)} is a humidity, but may be no relative one in percent; convert it, or say so"
            described.ask(text, {k: [IGNORED] if has_other_unit else [HUMIDITY, IGNORED]})
        return described.numbers(k, Heading(HUMIDITY))
    return None


def _dew_point(described: Description) -> TableColumn | None:
    for k in _of_this_fluid(described, DEW_POINT, vocabulary.DEW_POINT):
        if k not in described.chosen and described.words[k] & _HYDROCARBONS:
            continue
        said = described.chosen[k].unit if k in described.chosen else None
        said = said or headings.split_unit(described.labels.texts[k], headings.T)[1]
        # With no unit of its own, it has the temperature's.
        of_state = (column.unit for column in described.columns.values() if column.heading.role == headings.T)
        if unit := headings.find_unit(said, headings.T) or next(of_state, None):
            heading = Heading(DEW_POINT, unit=units.spelling(unit, units.TEMPERATURE))
            return replace(described.numbers(k, heading), unit=unit)
    return None


def take_flags(described: Description) -> None:
    """Call it last: whether a flag fails a row depends on the columns in use."""
    roles = {k: heading.role for k, heading in described.chosen.items() if heading.role in _EFFECTS}
    for k in described.free():
        is_earlier_verdict = described.is_own_output and described.labels.texts[k].startswith("status")
        if described.words[k] & (vocabulary.FLAG | vocabulary.ALARM) and not is_earlier_verdict:
            roles[k] = _role_of_flag(described, k)
    for k, role in roles.items():
        if role:
            described.take(TableColumn(k, Heading(role)), _EFFECTS[role])


def _role_of_flag(described: Description, position: int) -> str:
    """A flag fails a row if it is of the whole row, of a column in use, or of the analyser behind one."""
    words, used = described.words[position], described.columns
    subject = words - vocabulary.FLAG - vocabulary.ALARM - {"data", "opc", "code"}
    has_analysis = any(column.heading.role == headings.COMPONENT for column in used.values())
    is_of_analyser = has_analysis and bool(subject & vocabulary.ANALYSER)
    is_of_readings = subject <= _SENSORS or any(subject <= described.words[k] for k in used)
    # A process alarm, such as that of a high pressure, says nothing against the reading.
    is_alarm = words & vocabulary.ALARM if is_of_analyser else is_of_readings and words & vocabulary.FAULT
    if is_alarm and not _has_fractions(described, position):
        return ALARM
    if not words & vocabulary.FLAG:
        return ""
    return QUALITY if is_of_analyser or is_of_readings else STATUS


def _has_fractions(described: Description, position: int) -> bool:
    """An "error" that is no whole number is a measurement's, and no code."""
    cells = described.sample[position]
    return any(not value.is_integer() for cell in cells for value in readings(cell).values())
