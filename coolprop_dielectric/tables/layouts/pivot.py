"""Gather a table of one row a component into one row a sample."""

from __future__ import annotations

from .. import doubts, limits
from ..columns import amounts, headings, vocabulary
from ..columns.headings import AMOUNT_UNIT, Heading
from ..columns.meanings import JOINT, Meanings, bare
from ..columns.numbers import is_number, readings
from ..doubts import Doubt
from ..files.cells import Number
from ..files.text import Row
from .table import Table, held, too_short

_STATE = (headings.T, headings.P, headings.EPSILON, headings.FLUID)


def pivot(table: Table, meanings: Meanings) -> None:
    found = [meanings(label, unit) for label, unit in zip(table.header, table.units, strict=True)]
    roles, labels = [heading.role if heading else "" for heading in found], doubts.keys(table.labels)
    rows = list(held(table.rows))
    name, amount = (_only(table, found, role, rows[:200], meanings) for role in (headings.NAME, headings.AMOUNT))
    for number, cells in rows:
        is_cut = table.delimiter and len(cells) < (len(roles) if table.delimiter == " " else amount + 1)
        if is_cut and headings.COMPONENT in map(meanings.role, cells):
            raise ValueError(f"line {number} {too_short(len(cells), len(roles), table.delimiter)}")
        if table.delimiter and "".join(cells[len(roles) :]).strip():
            raise ValueError(f"line {number} has more cells than the header; does a number hold the delimiter?")
        cells += [""] * (len(roles) - len(cells))
    unit_at = _unit_column(table, roles, amount, [cells for _, cells in rows], meanings)
    usual = amounts.spelling(heading.basis, heading.scale) if (heading := found[amount]) else ""
    others = [k for k in range(len(roles)) if k not in (name, amount, unit_at)]
    keys = [k for k in others if roles[k] in (headings.SAMPLE, *_STATE)]
    if headings.SAMPLE not in roles:
        keys += [k for k in others if not roles[k] and not any(is_number(cells[k]) for _, cells in rows[:100])]

    samples: dict[tuple[str, ...], tuple[int, dict[int | str, list[str]]]] = {}
    components, unit_of = dict[str, str](), dict[str, str]()
    key: tuple[str, ...] | None = None
    for number, cells in rows:
        own = tuple(cells[k].strip() for k in keys)
        # Merged cells leave a sample's name on its first row alone.
        key = key if key and all(new in ("", old) for new, old in zip(own, key, strict=True)) else own
        collected = samples.setdefault(key, (number, {}))[1]
        for k in others:
            if cells[k].strip() and cells[k] not in collected.setdefault(k, []):
                collected[k].append(cells[k])
        heading = meanings(cells[name])
        is_component = heading is not None and heading.is_component
        identity = heading.component if heading and is_component else meanings.key(cells[name])
        components.setdefault(identity, cells[name].strip())
        unit = usual if unit_at is None else bare(cells[unit_at]).strip("-") or usual
        if is_component and amounts.other_basis(usual) and not amounts.other_basis(unit):
            # The heading's basis holds for a row whose unit is a plain percentage.
            unit += JOINT + amounts.share(usual)[0]
        collected.setdefault(identity, []).append(_converted(cells[amount], unit, unit_of.setdefault(identity, unit)))
        if len(collected[identity]) > 1 and is_component and headings.SAMPLE not in roles:
            apart = {labels[k]: [headings.SAMPLE] for k in others if len(collected.get(k, [])) > 1}
            text = f"line {number} gives {identity} a second time; "
            text += f"{'name' if apart else 'add'} the column that tells the samples apart"
            table.doubts.append(Doubt(text, apart))
            roles.append(headings.SAMPLE)  # Once is enough.
    if len(components) > limits.COLUMNS or len(components) * len(samples) > limits.CELLS_IN_MEMORY:
        raise ValueError(f"the table names more than the limit of {limits.COLUMNS} components")

    order: list[int | str] = [*others, *components]
    used = {labels[name]: headings.NAME, labels[amount]: f"{headings.AMOUNT} [{usual}]".removesuffix(" []")}
    used |= {} if unit_at is None else {labels[unit_at]: headings.spelling(AMOUNT_UNIT)}
    table.header = [*(table.header[k] for k in others), *components.values()]
    table.units = [*(table.units[k] for k in others), *unit_of.values()]
    table.rows = ((number, [_joined(cells.get(k, [])) for k in order]) for number, cells in samples.values())
    table.titles += [text for _, text in table.remarks]
    table.delimiter, table.remarks, table.left_out, table.gathered = None, [], {"its layout"}, used


def _joined(cells: list[str]) -> str:
    """A component given twice in a sample is then not a number, and fails that sample alone."""
    return cells[0] if len(cells) == 1 else " | ".join(cells)


def _only(table: Table, found: list[Heading | None], role: str, rows: list[Row], meanings: Meanings) -> int:
    """Return the column of the components' names or amounts. Where no heading says, the cells may."""
    rivals = {k: heading for k, heading in enumerate(found) if heading and heading.role == role}
    if not rivals:
        fits = is_number if role == headings.AMOUNT else lambda cell: meanings.role(cell) == headings.COMPONENT
        free = (k for k, h in enumerate(found) if not h or (h.role, role) == (headings.SAMPLE, headings.NAME))
        rivals = {k: Heading(role) for k in free if any(fits(cells[k]) for _, cells in rows if k < len(cells))}
    if not rivals:
        raise ValueError(f"--layout long needs a column of the components' {role}s, and this table has none")
    ranks = {k: (meanings.key(table.header[k]) not in meanings.mapping, h.rank()) for k, h in rivals.items()}
    usable = [k for k in ranks if ranks[k] == min(ranks.values())]
    if fault := rivals[usable[0]].fault:
        raise ValueError(f"the column {table.header[usable[0]]!r:.60} {fault}; convert it to mole percent")
    if len(usable) > 1:
        text = f"{[table.header[k] for k in usable]} could each be the component's {role}; choose one"
        table.doubts.append(Doubt(text, {table.header[k]: [role] for k in usable}))
    return usable[0]


def _unit_column(table: Table, roles: list[str], amount: int, rows: list[list[str]], meanings: Meanings) -> int | None:
    """Return the column that gives each amount's unit. A column headed "Unit" may also name a part of the plant."""
    if chosen := [k for k, label in enumerate(table.header) if meanings(label) == AMOUNT_UNIT]:
        return chosen[0]
    for k in sorted(range(len(roles)), key=lambda k: k != amount + 1):
        label, cells = table.header[k], {bare(row[k]) for row in rows}
        if roles[k] in ("", headings.AMOUNT) and k != amount and meanings.key(label) not in meanings.mapping:
            is_plain, headed = set(vocabulary.words(label)) <= vocabulary.UNIT, meanings.holds_units(label)
            fits = any(amounts.scale_of(c) or amounts.other_basis(c, not headed) or headings.is_unit(c) for c in cells)
            if (fits and is_plain) or (k == amount + 1 and (fits or (headed and "/" in "".join(cells)))):
                return k
    return None


def _converted(cell: str, unit: str, wanted: str) -> str:
    """Return the amount in its column's unit, or else with its own, which fails that sample alone."""
    if unit == wanted or not cell.strip():
        return cell
    values, scale, other = set(readings(cell).values()), amounts.scale_of(unit), amounts.scale_of(wanted)
    if scale and other and len(values) == 1:
        return Number(f"{values.pop() * scale / other:.15g}")
    return f"{cell} [{unit or 'no unit'}]"
