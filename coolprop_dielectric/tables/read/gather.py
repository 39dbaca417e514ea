"""Gather a table of one row a component into one row a sample."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache

from .. import limits
from ..files.cells import Absent, Number
from ..files.numbers import readings
from ..files.text import Row
from ..questions import Question, keys
from ..schema import Gathering, Table
from ..words import amounts, headings
from ..words.meanings import JOINT, Meanings, bare
from .arrange import too_short

# A sample's cells: those of its other columns by position, and its amounts by component.
_Cells = dict[int | str, list[str]]
# The number of a sample's last different cells in one column that a new one is compared with.
_REMEMBERED = 100


def gather(table: Table, columns: Gathering, meanings: Meanings) -> Table:
    width = len(table.header)
    others = [k for k in range(width) if k not in (columns.name, columns.amount, columns.unit)]
    samples: dict[tuple[str, ...], tuple[int, _Cells]] = {}
    # Each component's name and unit, as they are first written.
    spellings: dict[str, str] = {}
    units: dict[str, str] = {}
    questions, must_ask = list(table.questions), not columns.has_sample_column
    unit_of = cache(lambda cell, is_component: _unit(cell, columns.usual_unit, is_component))
    key: tuple[str, ...] = ()
    for number, cells in _whole_rows(table, columns, meanings):
        written = tuple(cells[k].strip() for k in columns.keys)
        # Merged cells leave a sample's name on its first row alone.
        if not key or any(new not in ("", old) for new, old in zip(written, key, strict=True)):
            key = written
        sample = samples.setdefault(key, (number, {}))[1]
        for k in others:
            if cells[k].strip() and cells[k] not in sample.setdefault(k, [])[-_REMEMBERED:]:
                sample[k].append(cells[k])

        heading = meanings(cells[columns.name])
        component = heading.component if heading and heading.is_component else None
        name = component or meanings.key(cells[columns.name])
        unit = unit_of("" if columns.unit is None else cells[columns.unit], bool(component))
        spellings.setdefault(name, cells[columns.name].strip())
        sample.setdefault(name, []).append(_converted(cells[columns.amount], unit, units.setdefault(name, unit)))
        if must_ask and component and len(sample[name]) > 1:
            questions.append(_which_sample(number, name, table, [k for k in others if len(sample.get(k, [])) > 1]))
            must_ask = False
        if len(spellings) > limits.COLUMNS or len(spellings) * len(samples) > limits.CELLS_IN_MEMORY:
            limit = f"{limits.COLUMNS} components, and {limits.CELLS_IN_MEMORY} cells"
            raise ValueError(f"with one row a sample, the table would be over the limit of {limit}")

    order: list[int | str] = [*others, *spellings]
    return Table(
        layout=table.layout,
        header=[*(table.header[k] for k in others), *spellings.values()],
        unit_rows=[*(table.unit_rows[k] for k in others), *units.values()],
        rows=((number, [_joined(sample.get(k, [])) for k in order]) for number, sample in samples.values()),
        delimiter=None,
        questions=questions,
        left_out=table.left_out,
        # Each remark holds for the whole table, like a title above line 1.
        remarks=[(0, text) for _, text in table.remarks],
    )


def _whole_rows(table: Table, columns: Gathering, meanings: Meanings) -> Iterator[Row]:
    """Yield the rows at the header's width. One that is cut short or too long would spoil its whole sample."""
    width, delimiter = len(table.header), table.delimiter
    least = width if delimiter == " " else columns.amount + 1
    for number, cells in table.rows:
        if delimiter and len(cells) < least and headings.COMPONENT in map(meanings.role, cells):
            raise ValueError(f"line {number} {too_short(len(cells), width, delimiter)}")
        if delimiter and "".join(cells[width:]).strip():
            raise ValueError(f"line {number} has more cells than the header; does a number hold the delimiter?")
        yield number, cells + [""] * (width - len(cells))


def _unit(cell: str, usual: str, is_component: bool) -> str:
    unit = bare(cell).strip("-") or usual
    if is_component and amounts.other_basis(usual) and not amounts.other_basis(unit):
        # The heading's basis holds for a row whose unit is a plain percentage.
        return unit + JOINT + amounts.share(usual)[0]
    return unit


def _converted(cell: str, unit: str, wanted: str) -> str:
    """Return the amount in its column's unit, or else with its own, which fails that sample alone."""
    if unit == wanted or not cell.strip():
        return cell
    values, scale, other = set(readings(cell).values()), amounts.scale_of(unit), amounts.scale_of(wanted)
    if scale and other and len(values) == 1:
        return Number(f"{values.pop() * scale / other:.15g}")
    return f"{cell} [{unit or 'no unit'}]"


def _which_sample(number: int, component: str, table: Table, differing: list[int]) -> Question:
    labels = keys(table.labels)
    text = f"line {number} gives {component} a second time; {'name' if differing else 'add'} the column that tells"
    return Question(f"{text} the samples apart", {labels[k]: [headings.SAMPLE] for k in differing})


def _joined(cells: list[str]) -> str:
    """A component given twice in a sample is then not a number, and fails that sample alone."""
    if not cells:
        return Absent()
    return cells[0] if len(cells) == 1 else " | ".join(cells)
