"""Find the columns of a table of one row a component."""

from __future__ import annotations

from dataclasses import replace

from ..files.numbers import is_number
from ..files.text import Row
from ..questions import Question, keys
from ..schema import LONG, Gathering, Layout, labels_of
from ..words import amounts, headings, vocabulary
from ..words.headings import AMOUNT_UNIT, Heading
from ..words.meanings import Meanings, bare

# The roles of the columns that tell one sample from the next.
_OF_A_SAMPLE = (headings.SAMPLE, headings.T, headings.P, headings.EPSILON, headings.FLUID)
# The number of first rows that show what a column holds.
_SHOWN = 200


def with_gathering(layout: Layout, body: list[Row], meanings: Meanings) -> Layout:
    """Return the layout with what it takes to gather the `body` into one row a sample."""
    known = [meanings(label, unit) for label, unit in zip(layout.header, layout.unit_rows, strict=True)]
    roles = [heading.role if heading else "" for heading in known]
    rows = [cells + [""] * (len(roles) - len(cells)) for _, cells in body]
    names = _candidates(layout.header, known, headings.NAME, rows[:_SHOWN], meanings)
    values = _candidates(layout.header, known, headings.AMOUNT, rows[:_SHOWN], meanings)
    questions = []
    for role, rivals in ((headings.NAME, names), (headings.AMOUNT, values)):
        if len(rivals) > 1:
            text = f"{[layout.header[k] for k in rivals]} could each be the component's {role}; choose one"
            questions.append(Question(text, {layout.header[k]: [role] for k in rivals}))

    name, amount = names[0], values[0]
    unit = _unit_column(layout.header, roles, amount, rows, meanings)
    usual_unit = amounts.spelling(heading.basis, heading.scale) if (heading := known[amount]) else ""
    others = [k for k in range(len(roles)) if k not in (name, amount, unit)]
    sample_keys = [k for k in others if roles[k] in _OF_A_SAMPLE]
    if headings.SAMPLE not in roles:
        sample_keys += [k for k in others if not roles[k] and not any(is_number(cells[k]) for cells in rows[:_SHOWN])]

    labels = keys(labels_of(layout.header, layout.unit_rows))
    used_up = {labels[name]: headings.NAME, labels[amount]: f"{headings.AMOUNT} [{usual_unit}]".removesuffix(" []")}
    if unit is not None:
        used_up[labels[unit]] = headings.spelling(AMOUNT_UNIT)
    return replace(
        layout,
        kind=LONG,
        gathering=Gathering(name, amount, unit, usual_unit, tuple(sample_keys), headings.SAMPLE in roles, used_up),
        left_out=frozenset(["its layout"]),
        notes=(*layout.notes, "the table has one row a component, and is written with one row a sample"),
        questions=tuple(questions),
    )


def _candidates(
    header: list[str], known: list[Heading | None], role: str, rows: list[list[str]], meanings: Meanings
) -> list[int]:
    """Return the best columns for the components' names or amounts. Where no heading says, the cells may."""

    def fits(cell: str) -> bool:
        return is_number(cell) if role == headings.AMOUNT else meanings.role(cell) == headings.COMPONENT

    rivals = {k: heading for k, heading in enumerate(known) if heading and heading.role == role}
    if not rivals:
        # A column headed "Gas" may name the components, and not the sample.
        free = (k for k, h in enumerate(known) if not h or (h.role, role) == (headings.SAMPLE, headings.NAME))
        rivals = {k: Heading(role) for k in free if any(fits(cells[k]) for cells in rows)}
    if not rivals:
        raise ValueError(f"--layout long needs a column of the components' {role}s, and this table has none")
    ranks = {k: (meanings.key(header[k]) not in meanings.mapping, heading.rank()) for k, heading in rivals.items()}
    least = min(ranks.values())
    best = [k for k, rank in ranks.items() if rank == least]
    if fault := rivals[best[0]].fault:
        raise ValueError(f"the column {header[best[0]]!r:.60} {fault}; convert it to mole percent")
    return best


def _unit_column(
    header: list[str], roles: list[str], amount: int, rows: list[list[str]], meanings: Meanings
) -> int | None:
    """Return the column that gives each amount's unit. A column headed "Unit" may also name a part of the plant."""
    if chosen := [k for k, label in enumerate(header) if meanings(label) == AMOUNT_UNIT]:
        return chosen[0]
    for k in sorted(range(len(roles)), key=lambda k: k != amount + 1):
        label, is_next = header[k], k == amount + 1
        if roles[k] not in ("", headings.AMOUNT) or k == amount or meanings.key(label) in meanings.mapping:
            continue
        is_plain, is_headed = set(vocabulary.words(label)) <= vocabulary.UNIT, meanings.holds_units(label)
        if not (is_plain or is_next):
            continue
        cells = {bare(row[k]) for row in rows}
        fits = any(amounts.scale_of(c) or amounts.other_basis(c, not is_headed) or headings.is_unit(c) for c in cells)
        if fits or (is_next and is_headed and "/" in "".join(cells)):
            return k
    return None
