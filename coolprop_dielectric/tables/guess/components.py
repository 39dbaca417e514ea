"""Choose the columns that say what the fluid is: its components' amounts, or its name."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace
from itertools import accumulate
from typing import Any

from ...catalogue import registry
from ...composition.analysis import MAX_COMPONENTS
from ...composition.names import find_name
from .. import molecules
from ..questions import TOLERATED_EFFECT, Question, option
from ..schema import TableColumn
from ..words import amounts, headings, remarks, vocabulary
from ..words.amounts import MASS, MOLE, VOLUME
from ..words.headings import AMOUNT_UNIT, FLUID, Heading
from . import quantities
from .description import Description

_OF_THE_ANALYSIS = vocabulary.UNIT | {"composition", "analysis", "concentration"}
_KINDS = "gas|substance|species|compound|component|medium|liquid|cryogen|refrigerant|product|solvent|material|chemical"
_HEADING_OF_NAMES = re.compile(rf"[ _#]*(?:{_KINDS}).?[ _#]*(?:name)?", re.IGNORECASE)


def take_composition(described: Description) -> None:
    """Take an analysis, a column of fluids' names, or both."""
    before = len(described.questions)
    has_amounts = _take_analysis(described)
    described.has_settled_analysis = has_amounts and len(described.questions) == before
    if take_fluid_column(described, has_amounts) is not None or has_amounts or len(described.questions) > before:
        return
    naming = _with_names(described)
    text = "no column is a component in mole percent or fraction (the columns are "
    text += f"{described.labels.listed(range(len(described.words)))}); give --fluid, or name each with --column"
    if not naming:
        described.ask(text)
        return
    options = [*(option("column", f"{described.labels.keys[k]}=fluid") for k in naming), "--layout long"]
    described.ask(f"{text}; or say what the fluids' names are", dict.fromkeys(naming, (FLUID,)), options)


def _take_analysis(described: Description) -> bool:
    best = preferred(described)
    described.basis = _common_basis(described, best)
    # A few ppm by mass beside an analysis by moles are a trace too.
    best = {k: replace(h, trace=True) if h.basis == MASS != described.basis else h for k, h in best.items()}
    for k, heading in sorted(best.items(), key=lambda item: not item[1].trace):
        if described.basis == MASS and not heading.trace:
            heading = replace(heading, basis=heading.basis or MASS)
        take_amount(described, k, heading)
    of_units = [k for k, heading in described.chosen.items() if heading == AMOUNT_UNIT]
    of_units += [
        k for k in described.free() if described.words[k] & vocabulary.UNIT and described.words[k] <= _OF_THE_ANALYSIS
    ]
    described.columns |= {k: TableColumn(k, AMOUNT_UNIT) for k in of_units}
    return any(not heading.trace for heading in best.values())


def preferred(described: Description, wanted: Collection[str] | None = None) -> dict[int, Heading]:
    """Return each component's best column: a report may give it by mass as well as by moles."""
    rivals: dict[str, dict[int, Any]] = defaultdict(dict)
    for k, heading in described.headings.items():
        if heading.is_component and (wanted is None or heading.component in wanted):
            rivals[heading.component][k] = k not in described.chosen, heading.rank(described.options.basis)
    described.sought.update(rivals if wanted else [headings.COMPONENT])
    if len(rivals) > MAX_COMPONENTS:
        raise ValueError(f"the table has {len(rivals)} components, over the limit of {MAX_COMPONENTS}")
    by_fault: dict[tuple[str, tuple[str, ...]], dict[int, Heading]] = defaultdict(dict)
    for name, ranks in rivals.items():
        least = min(ranks.values())
        if len(best := [k for k in ranks if ranks[k] == least]) > 1:
            described.ask_which(f"{described.listed(*best)} both mean {name}", dict.fromkeys(best, (name,)))
        heading = described.headings[best[0]]
        by_fault[heading.fault, heading.conflict][best[0]] = heading
    sound = by_fault.pop(("", ()), {})
    for (fault, conflict), columns in by_fault.items():
        _ask_about_fault(described, columns, fault, conflict)
    return dict(sorted(sound.items()))


def _ask_about_fault(
    described: Description, columns: dict[int, Heading], fault: str, conflict: tuple[str, ...]
) -> None:
    listed = described.listed(*columns)
    if remarks.PERHAPS_BY_MASS in fault:
        text = f"{listed} is {remarks.PERHAPS_BY_MASS}, going by a remark in the file; say which"
        described.add(Question.about_setting(text, "basis", [MOLE, MASS]))
        return
    answers = {k: [f"{h.component} [{unit}]".removesuffix(" []") for unit in conflict] for k, h in columns.items()}
    by_column = ([option("column", f"{described.labels.names[k]}={each}") for each in answers[k]] for k in columns)
    advice = "say which holds" if conflict else "convert it to mole percent"
    described.ask(f"the column {listed} {fault}; {advice}", answers, list(map(" ".join, zip(*by_column, strict=True))))


def _common_basis(described: Description, columns: dict[int, Heading]) -> str:
    given = described.options.basis
    by_mass = [k for k, heading in columns.items() if heading.basis == MASS]
    # A column that names no basis is more likely by moles, unless the user says otherwise.
    others = [k for k, h in columns.items() if k not in by_mass and not h.trace and (h.basis or given != MASS)]
    if given != MASS and all(others and (columns[k].scale or 1) <= 1e-6 for k in by_mass):
        return VOLUME if given is None and any(heading.basis == VOLUME for heading in columns.values()) else MOLE
    if others or given not in (None, MASS):
        text = f"{described.listed(*by_mass)} is by mass" if by_mass else "--basis says mass"
        text += f", and {described.listed(*others) or '--basis'} is not; give all amounts on one basis"
        if others and not any(columns[k].basis or columns[k].unit for k in others):
            described.add(Question.about_setting(f"{text}, or say that all are by mass", "basis", [MASS]))
        else:
            described.ask(text)
    return MASS


def amount_column(described: Description, position: int, heading: Heading) -> TableColumn:
    column = described.numbers(position, heading, heading.trace or described.given.undetected_as_zero)
    if heading.unit and (concentration := amounts.concentration(heading.unit)):
        return replace(column, scale=concentration[0] / molecules.of(heading.component).molar_mass)
    return replace(column, scale=heading.scale)


def take_amount(described: Description, position: int, heading: Heading) -> None:
    unit = heading.unit or amounts.spelling(heading.basis, heading.scale)
    if not (heading.unit or heading.scale):
        unit = f"{heading.basis or 'mole'} percent or fraction, by the row's sum"
    how = f"{heading.component}, {unit}"
    if heading.trace:
        how = f"a trace of {how}, is left out: it moves epsilon - 1 by under {100 * TOLERATED_EFFECT:g} %"
    described.take(amount_column(described, position, heading), how)


def take_fluid_column(described: Description, beside_amounts: bool = False) -> int | None:
    position = quantities.single(described, FLUID)
    if position is None and not beside_amounts and (described.meanings.laboratory or not _may_be_long(described)):
        headed = [k for k in described.free() if _HEADING_OF_NAMES.fullmatch(described.head.header[k])]
        position = next(iter(_with_names(described, headed)), None)
    if position is not None:
        how = "the fluid, or the balance of the components" if beside_amounts else "the fluid"
        described.take(TableColumn(position, Heading(FLUID)), how)
    return position


def _with_names(described: Description, among: list[int] | None = None) -> list[int]:
    """Return the free columns that hold fluids' names. One headed "gas" may hold "bottle 2" instead."""
    catalogue, positions = registry.current(), described.free() if among is None else among
    texts = {k: {cell for cell in described.sample[k] if cell[:1].isalpha()} for k in positions}
    return [k for k, cells in texts.items() if any(find_name(catalogue, cell) for cell in cells)]


def _may_be_long(described: Description) -> bool:
    """Beside a column that could be their amounts, the names may be those of one mixture's components."""
    sums = (list(accumulate(described.values(k)))[1:] for k in described.unknown() if described.labels.texts[k])
    return any(abs(total / whole - 1) < 0.03 for totals in sums for total in totals for whole in (1, 100))
