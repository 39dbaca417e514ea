"""Which columns each kind of command needs, and `guess`, which makes a schema for one."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...catalogue import registry
from ...composition.names import find_name
from ..files.source import ReadingOptions
from ..questions import option
from ..schema import RowDefaults, Schema
from ..words import amounts, headings
from ..words.headings import CAPACITANCE, EPSILON, IGNORED, Heading, P
from ..words.meanings import Meanings
from . import components, conditions, quantities
from .description import Description, Head

# No pipeline gas holds a larger fraction of CO2 or hydrogen, so a larger number is a percentage.
_LARGEST_FRACTION = 0.3
# A pressure moves LNG's inferred density by 0.003 % a bar, and so by the tolerated 0.2 % at about this one.
_HARMLESS_PRESSURE = 6e6
_MOST_OFFERED = 6


class Purpose(NamedTuple):
    choose: Callable[[Description], None]
    is_laboratory: bool = False


def guess(head: Head, options: ReadingOptions, given: RowDefaults, meanings: Meanings, purpose: Purpose) -> Schema:
    described = Description(head, options, given, meanings)
    purpose.choose(described)
    conditions.take_flags(described)
    return described.schema()


def plant(described: Description) -> None:
    """States and compositions, perhaps with a measured ε: the input of `batch`."""
    has_pressure = described.given.p is not None or bool(quantities.candidates(described, P))
    # A pressure that is in doubt must not be passed over for a density.
    may_have_pressure = has_pressure or any(not heading.other for heading in described.of_role(P).values())
    is_density_named = any(heading.fixes_state for heading in described.chosen.values())
    if is_density_named or not may_have_pressure:
        has_density = conditions.take_density(described, has_pressure=False)
        quantities.take_state(described, needs_p=not has_density or described.given.p is not None)
        if has_density and described.given.p is None:
            quantities.take_if_plain(described, P)
    else:
        quantities.take_state(described)
        conditions.take_density(described, has_pressure=True)
    conditions.take_phase(described)
    _take_measured_permittivity(described)
    if fluid := described.given.fluid:
        described.notes.append(f"the fluid is {fluid} in every row, from --fluid")
    else:
        components.take_composition(described)
    conditions.take_water(described, replaces_analysis=bool(fluid))


def states_alone(described: Description) -> None:
    """T and p: the rows that `plot --diagram` draws."""
    quantities.take_state(described)


def _take_measured_permittivity(described: Description) -> None:
    """It only adds columns, so headings that are less than sure stop nothing."""
    rivals = quantities.candidates(described, EPSILON)
    if len(rivals) > 1 and all(described.headings[k].certainty < headings.NAMED for k in rivals):
        return
    if (position := quantities.single(described, EPSILON)) is not None:
        quantities.take(described, position)


def blend_log(described: Description) -> None:
    """T, p and ε: the input of `infer blend`."""
    quantities.take_state(described)
    _take_reading(described, EPSILON, "")
    conditions.take_water(described)


def lng_log(described: Description) -> None:
    """T and ε, and p if it is plain or high: the input of `infer lng`."""
    highest = 0.0
    for k, heading in described.headings.items():
        if heading.role == P and not heading.other:
            unit = quantities.unit_of(described, heading)
            # With no unit, the numbers may be in bar.
            highest = max(highest, max(described.values(k), default=0) * (unit.scale if unit else 1e5))
    needs_p = described.given.p is not None or highest > _HARMLESS_PRESSURE
    quantities.take_state(described, needs_p)
    if not needs_p and not quantities.take_if_plain(described, P):
        described.notes.append("the pressure is taken as a storage tank's, 2 bar; it hardly enters")
    _take_reading(described, EPSILON, "")


def energy_log(described: Description, needs_co2: bool, usual_hydrogen: str | None) -> None:
    """The input of `infer energy`. `usual_hydrogen` says what is taken without a column; None if it is given."""
    quantities.take_state(described)
    _take_reading(described, EPSILON, "")
    if not (_take_reading(described, headings.SOUND) or _take_reading(described, headings.RELATIVE_DENSITY)):
        _take_reading(described, headings.SOUND, "; a column may be named relative_density instead")
    if needs_co2:
        _take_fraction(described, "co2", "CarbonDioxide")
    if usual_hydrogen:
        _take_fraction(described, "hydrogen", "Hydrogen", usual_hydrogen)
    conditions.take_water(described)


def _take_reading(described: Description, role: str, other_way: str | None = None) -> bool:
    """Return whether any column is a candidate. With `other_way` one is required."""
    if (position := quantities.single(described, role, other_way)) is not None:
        quantities.take(described, position)
    return bool(quantities.candidates(described, role))


def _take_fraction(described: Description, argument: str, name: str, default: str = "") -> None:
    """Take one component's mole fraction. `default` says what an absent one is taken as."""
    before = len(described.questions)
    for k, heading in components.preferred(described, [name]).items():
        values, label = np.array(described.values(k) or [0.0]), described.listed(k)
        is_percent = (values > _LARGEST_FRACTION).mean() > 0.5 or "%" in "".join(described.sample[k])
        scale = heading.scale or (0.01 if is_percent or (described.head.is_whole and not values.any()) else None)
        if heading.basis == amounts.MASS or heading.unit:
            described.ask(f"{label} is not by moles; convert it to mole percent, or give --{argument}", {k: []})
        elif scale is None:
            described.ask(f"{label} must be in a known unit; say which", {k: _spellings(name, None)})
        else:
            components.take_amount(described, k, replace(heading, scale=scale))
            return
    if len(described.questions) > before:
        return
    named = {k: h.scale for k, h in described.headings.items() if h.component == name and described.values(k)}
    if default and not named:
        described.notes.append(f"no column is the {argument}, so it is taken as {default}; --{argument} gives it")
        return
    offered = named or dict.fromkeys(described.unlabelled(_MOST_OFFERED))
    answers = {k: [*_spellings(name, scale), *([IGNORED] if default else [])] for k, scale in offered.items()}
    text = f"no column is clearly the {name.replace('CarbonDioxide', 'CO2')} fraction; give --{argument}"
    described.ask(f"{text}; or name it" if answers else text, answers)


def _spellings(name: str, scale: float | None) -> list[str]:
    scales = [scale] if scale in amounts.SPELLINGS else [0.01, 1.0]
    return [f"{name} [{amounts.SPELLINGS[each]}]" for each in scales]


class Apparatus(NamedTuple):
    """What a laboratory command's options ask of its table."""

    needs_fluid: bool
    takes_phase: bool
    corrects_capacitances: bool
    needs_unit: bool  # of a capacitance, since an option gives another
    has_cross_capacitor: bool
    # Whether a column of densities is read where the table has no pressure, and whether it is in any case.
    takes_density: bool = False
    prefers_density: bool = False


def laboratory(described: Description, apparatus: Apparatus) -> None:
    """T, p and the readings of one or two cells: the input of `reduce`, `fit` and `plot`."""
    if not (apparatus.takes_density and _take_state_with_density(described, apparatus.prefers_density)):
        quantities.take_state(described)
    _take_cells(described, apparatus)
    if apparatus.takes_phase:
        conditions.take_phase(described)
    fluid, position = described.given.fluid, components.take_fluid_column(described)
    if position is None and fluid is None and apparatus.needs_fluid:
        described.ask("name the fluid with --fluid")
    elif position is not None and fluid is None:
        names = sorted({fluid_name(cell) for cell in set(described.sample[position])} - {""})[:20]
        if len(names) != 1:
            text = f"the table holds {names}; choose one with --fluid"
            described.ask(text, options=[option("fluid", name) for name in names])
        fluid = "".join(names[:1])
    if fluid and fluid_name(fluid) == "Air":
        conditions.take_water(described)
    if described.water is not None:
        text = f"{described.listed(described.water)} tells of water, and Air is dry; give the composition with --fluid"
        described.ask(f"{text}, or leave the column out", {described.water: [IGNORED]})


def _take_state_with_density(described: Description, is_preferred: bool) -> bool:
    """Take T and any density, with p only if the table has it. Return False, with nothing taken, to leave it to p."""
    is_named = any(heading.fixes_state for heading in described.chosen.values())
    has_pressure = bool(quantities.candidates(described, headings.P))
    has_density = bool(quantities.candidates(described, headings.DENSITY))
    if not (is_preferred or is_named or (has_density and not has_pressure)):
        return False
    conditions.take_density(described, has_pressure=False)
    quantities.take_state(described, needs_p=has_pressure)
    return True


def fluid_name(cell: str) -> str:
    return find_name(registry.current(), cell) or cell.strip()


def _take_cells(described: Description, apparatus: Apparatus) -> None:
    rivals = {
        k: described.headings[k] for role in (EPSILON, CAPACITANCE) for k in quantities.candidates(described, role)
    }
    rivals = {k: h for k, h in rivals.items() if k in described.chosen} or rivals
    rivals = {k: h for k, h in rivals.items() if h.role == CAPACITANCE and apparatus.corrects_capacitances} or rivals
    surest = max((h.certainty for h in rivals.values()), default=0)
    rivals = {k: h for k, h in rivals.items() if h.certainty == surest or h.role == CAPACITANCE}
    if len({(h.role, h.offset) for h in rivals.values()}) != 1 or len(rivals) > 2:
        _ask_for_cells(described, rivals)
        return
    columns = [quantities.take(described, k) for k in rivals]
    if apparatus.corrects_capacitances and any(h.role == EPSILON for h in rivals.values()):
        described.ask("the table holds permittivities, to which the options for capacitances do not apply")
    # A ratio to the same column's vacuum readings needs no unit.
    bare = [column.position for column in columns if not (column.unit_columns or column.unit)]
    if apparatus.needs_unit or (apparatus.has_cross_capacitor and len(bare) < len(columns)):
        for k in bare:
            quantities.ask_for_unit(described, {k: rivals[k]})


def _ask_for_cells(described: Description, rivals: dict[int, Heading]) -> None:
    text = f"{described.listed(*rivals)} could each be the reading" if rivals else "no column is clearly the reading"
    offered = rivals or described.of_role(EPSILON) | described.of_role(CAPACITANCE)
    answers = {k: [headings.spelling(heading)] for k, heading in offered.items()}
    if not answers:
        # A heading that means something in a plant's table, such as a component's, is no cell's.
        bare = (
            k for k in described.unlabelled(_MOST_OFFERED) if not headings.meanings(described.head.header[k], False)
        )
        answers = {k: ["C", *quantities.likely(described, k, Heading(EPSILON))] for k in bare}
    described.ask_which(text, answers, "name one or two")
