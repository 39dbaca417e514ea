"""Choose the columns of T, p, ε and the other readings, and settle their units."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace

from .. import units
from ..questions import Question, option
from ..schema import TableColumn
from ..words import headings, places, row_units, vocabulary
from ..words.headings import BY_UNIT, CAPACITANCE, EPSILON, KINDS, NAMES, SOUND, Heading, P, T, find_unit
from ..words.meanings import DIMENSIONLESS, JOINT
from ..words.statements import settled_unit
from .description import Description

_THERMOMETER = re.compile(r"(?:tc|tt|ti|te|tit|rtd|s?prt|pt100)(?:[-_ ]?\d+[a-z]?)?", re.IGNORECASE)
_BOOLEANS = {"true", "false", "yes", "no", ""}
_MOST_OFFERED = 12


def take_state(described: Description, needs_p: bool = True) -> None:
    """Take T and p, each from its option or else from its column, and ask if they are from two places."""
    given, taken = {T: described.given.T, P: described.given.p}, {}
    for role in (T, P) if needs_p else (T,):
        has_option = role == T or not described.meanings.laboratory
        if (value := given[role]) is not None:
            described.notes.append(f"{role} is {value:g} {'K' if role == T else 'Pa'} in every row, from --{role}")
        elif (position := single(described, role, f"; give --{role}" if has_option else "")) is not None:
            take(described, position)
            taken[position] = role
    text, stops = places.objection({role: described.head.header[k] for k, role in taken.items()})
    # Naming either column with an option settles it.
    if text and described.chosen.keys().isdisjoint(taken):
        first = next(iter(taken))
        question = Question(f"{text}; if it is, confirm it", {described.labels.keys[first]: [taken[first]]})
        if stops:
            described.add(question)
        else:
            described.warnings.append(str(question))


def take_if_plain(described: Description, role: str) -> bool:
    """Take a column that the purpose can do without, if it is the only one and raises no question."""
    positions = candidates(described, role)
    if len(positions) != 1:
        return False
    if positions[0] not in described.chosen:
        has_unit = unit_of(described, described.headings[positions[0]]) and not _unknown_unit(described, positions[0])
        is_written_plainly = not described.marks.notation("", described.sample[positions[0]], False)[1]
        if not (has_unit and is_written_plainly and described.has_numbers(positions[0])):
            return False
    take(described, positions[0])
    return True


def candidates(described: Description, role: str) -> list[int]:
    """Return the columns that are surest to hold `role`; the user's own choices, if there are any."""
    named = described.of_role(role)
    if chosen := [k for k in named if k in described.chosen]:
        return chosen
    named = {k: heading for k, heading in named.items() if not _is_a_switch(described, k)}
    best = max((heading.certainty for heading in named.values()), default=0)
    surest = [k for k, heading in named.items() if heading.certainty == best > BY_UNIT]
    plain = [k for k in surest if not named[k].qualified]
    if role not in (T, P):
        return plain if plain and role == SOUND else surest
    # "Skid temp" says no more than a tag with a unit does, and beside an oven's a tag may be anything's.
    of_the_fluid = [k for k, heading in named.items() if not heading.other]
    if not surest and len(of_the_fluid) == 1 and named[of_the_fluid[0]].likely:
        return [] if any(described.words[k] & vocabulary.APPARATUS for k in named) else of_the_fluid
    if plain:
        surest = [k for k in surest if not described.words[k] & vocabulary.EQUIPMENT]
    elif surest:
        surest = of_the_fluid
    return [k for k in surest if not _is_time(described, k, len(surest) > 1)]


def _is_a_switch(described: Description, position: int) -> bool:
    cells = {cell.strip().casefold() for cell in described.sample[position]}
    return cells <= _BOOLEANS and cells != {""}


def _is_time(described: Description, position: int, has_rival: bool) -> bool:
    """A bare "t" is the time beside "T" or a thermometer's tag, and where it would count up in kelvins."""
    if described.labels.texts[position] != "t":
        return False
    values, unit = described.values(position), find_unit(described.options.T_unit, T)
    counts_up = len(values) > 1 and values == sorted(set(values)) and described.unknown() and not (unit and unit.offset)
    return bool(has_rival or counts_up or any(map(_THERMOMETER.fullmatch, described.head.header)))


def single(described: Description, role: str, other_way: str | None = None) -> int | None:
    """Return the one column for `role`. With `other_way`, the words for what can stand in, it is required."""
    rivals = candidates(described, role)
    if len(rivals) == 1:
        return rivals[0]
    if rivals:
        text = f"{described.listed(*rivals)} could each be the {NAMES[role]}"
        described.ask_which(text, _offers(described, role, rivals, are_named=True))
    elif other_way is not None:
        _ask_for_missing(described, role, other_way)
    return None


def _ask_for_missing(described: Description, role: str, other_way: str) -> None:
    named = described.of_role(role)
    if not named and (numeric := described.numeric_headings()):
        text = f"the headings {described.listed(*numeric)} are numbers, as in a grid or a table with no header; "
        described.ask(text + "one row a state is needed, under headings such as 'T [K]' and 'p [bar]'")
        return
    offered = [k for k in named if not named[k].other] or [*named, *described.unlabelled(_MOST_OFFERED)][:_MOST_OFFERED]
    answers = _offers(described, role, offered, are_named=False)
    if offered:
        seen, advice = f"it may be one of {described.listed(*offered)}", "; or name it" if other_way else "; name it"
    else:
        seen, advice = f"the columns are {described.labels.listed(range(len(described.words)))}", ""
    described.ask(
        f"no column is clearly the {NAMES[role]} ({seen}){described.head.layout.hint}{other_way}{advice}", answers
    )


def _offers(described: Description, role: str, positions: list[int], are_named: bool) -> dict[int, list[str]]:
    """Return each column's meanings as `role`. One more run must be enough, so a unit is asked for along with it."""
    read = {}
    for k in positions:
        notes = described.statements[k].notes if k in described.statements else ()
        said = JOINT.join([described.head.unit_rows[k], *notes])
        if heading := described.meanings.read(described.head.header[k], said, Heading(role)):
            read[k] = heading
    lacking = {k: heading for k, heading in read.items() if k not in described.chosen and _is_open(described, heading)}
    if role in (T, P) and lacking:
        ask_for_unit(described, lacking)
    if role == EPSILON and not are_named:
        return {k: likely(described, k, heading) for k, heading in read.items()}
    return {k: likely(described, k, read[k]) if role == SOUND and k in lacking else [role] for k in read}


def unit_of(described: Description, heading: Heading) -> units.Unit | None:
    return settled_unit(heading, described.options.unit_of(heading.role))


def _is_open(described: Description, heading: Heading) -> bool:
    # A capacitance is divided by its own column's vacuum reading, and so needs no unit.
    return not unit_of(described, heading) and (heading.role != CAPACITANCE or bool(heading.conflict))


def _unknown_unit(described: Description, position: int, role: str = "") -> str | None:
    """Return what the header gives as the column's unit, if that is not known and the user has not overruled it."""
    role, chosen = role or described.headings[position].role, described.chosen.get(position)
    if role not in KINDS or described.options.unit_of(role) or (chosen and chosen.unit):
        return None
    label, rows = described.head.header[position], described.head.unit_rows[position].split(JOINT)
    if any(find_unit(said, role) for said in rows):
        return headings.unknown_unit(label, role, in_brackets_only=True)
    below = (headings.unknown_unit(f"{role} [{said}]", role) for said in rows if said.casefold() not in DIMENSIONLESS)
    return headings.unknown_unit(label, role) or (
        None if headings.split_unit(label, role)[1] else next(filter(None, below), None)
    )


def take(described: Description, position: int) -> TableColumn:
    """Take a column of T, p, ε or another reading, and say how it is read."""
    heading = described.headings[position]
    column = replace(described.numbers(position, heading), unit=_with_stated_datum(described, position))
    if beside := row_units.unit_columns(position, described.words, described.headings, described.sample):
        for k in beside:
            described.columns[k] = TableColumn(k, Heading(headings.UNIT, component=heading.role))
        column = replace(column, unit_columns=tuple(beside))
        described.take(column, f"{NAMES[heading.role]}, in each row as {described.listed(*beside)} says")
        return column
    how = NAMES[heading.role]
    if heading.fault:
        text = f"the column {described.listed(position)} {heading.fault}; say what it holds"
        described.ask(text, {position: likely(described, position, heading)})
    if _is_open(described, heading) or (column.unit and _unknown_unit(described, position)):
        ask_for_unit(described, {position: heading})
    elif column.unit:
        how += _words_for_unit(described, position, column.unit)
        if heading.role in KINDS:
            column = replace(column, heading=replace(heading, unit=units.spelling(column.unit, KINDS[heading.role])))
    described.take(column, how)
    return column


def _with_stated_datum(described: Description, position: int) -> units.Unit | None:
    """Return the column's unit, as an absolute one if any word of the file's says so."""
    heading, said = described.headings[position], described.statements[position]
    if (unit := unit_of(described, heading)) is None or heading.role != P or unit.gauge:
        return unit
    words = vocabulary.words(" ".join([said.label, said.unit_rows, *said.notes]))
    is_absolute = heading.written.absolute or not vocabulary.ABSOLUTE.isdisjoint(words)
    return unit._replace(absolute=True) if is_absolute else unit


def _words_for_unit(described: Description, position: int, unit: units.Unit) -> str:
    heading = described.headings[position]
    if heading.role not in KINDS:
        less = " less 1" if unit.offset else ""
        return less if unit.scale == 1 else f"{less}, times {1 / unit.scale:g}"
    given = described.options.unit_of(heading.role)
    if given and heading.unit and (asked := units.require_unit(given, KINDS[heading.role]))[:3] != heading.written[:3]:
        note = f"--{heading.role}-unit {given} differs from the unit of {described.listed(position)}, and is used"
        if unit.gauge and not asked.gauge:
            note += "; it stays gauge unless the option says absolute, as in bara"
        described.notes.append(note)
    words = " in " + " ".join(re.sub(r"[\[\]()]", " ", given or heading.unit or "").split())
    if heading.role == P:
        words += f", gauge, above {described.given.atmosphere:g} Pa" if unit.gauge else ", absolute"
    return f"{words} (going by its unit)" if heading.certainty == BY_UNIT else words


def ask_for_unit(described: Description, columns: Mapping[int, Heading]) -> None:
    """`columns` are candidates for one quantity."""
    (position, first), label = next(iter(columns.items())), described.listed(*columns)
    role, has_option = first.role, first.role in (T, P)
    if len(columns) == 1 and not first.conflict and (unknown := _unknown_unit(described, position, role)):
        # None of the units that we know can be offered in its place.
        text = f"{label} is in {unknown!r:.40}, which is no known unit of {KINDS[role]}; convert it to one of "
        text += f"{units.EXAMPLES[KINDS[role]]}. If it is another spelling of one, give that with "
        described.ask(text + (f"--{role}-unit" if has_option else "--column"), {position: []})
        return
    if first.conflict:
        text = f"the file says both {' and '.join(map(repr, first.conflict[:2]))} of {label}"
    elif first.may_be_gauge and (first.unit or described.options.unit_of(role)):
        text = f"{label} may be gauge or absolute"
    else:
        text = f"the {NAMES[role]} column {label} has no {'known unit' if has_option else 'unit'}"
    answers = {k: likely(described, k, heading) for k, heading in columns.items()}
    spellings = dict.fromkeys(meaning.partition("[")[2][:-1] for each in answers.values() for meaning in each)
    options = [option(f"{role}-unit", spelling) for spelling in spellings] if has_option else []
    described.ask(f"{text}; {'give it' if spellings else 'convert it to a plain unit'}", answers, options)


def likely(described: Description, position: int, heading: Heading) -> list[str]:
    """Return the meanings that agree with what the file says, and with the size of the column's numbers."""
    values = described.values(position) or [1.0]
    if heading.role == EPSILON:
        factors = {"eps-1": 1, "1000(eps-1)": 1e3, "1e6(eps-1)": 1e6}
        less_one = [meaning for meaning, factor in factors.items() if 1e-4 < max(values) / factor < 1]
        return [EPSILON, *less_one] if 1 <= min(values) <= max(values) < 200 else less_one
    said = [described.options.unit_of(heading.role) or heading.unit or "", *heading.conflict]
    powers = [power for text in said if (power := headings.power_of_ten(text))]
    spellings = units.likely(KINDS[heading.role], said, values, powers, heading.gauge)
    return [f"{heading.role} [{spelling}]" for spelling in spellings]
