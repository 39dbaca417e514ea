"""What a table says of units below its head, which comes too late to be used."""

from __future__ import annotations

from ..files.cells import format_note
from ..read.chunk import Chunk, distinct
from ..schema import Schema
from ..words import amounts, headings, remarks
from ..words.headings import Heading
from ..words.statements import settled_unit


def refuse_contradicting(schema: Schema, lines: list[tuple[int, str]]) -> None:
    """Stop at a remark that would have had a column read otherwise."""
    components = {heading.component for heading in schema.headings.values() if heading.role == headings.COMPONENT}
    for number, text in lines:
        for k in sorted(schema.columns.keys() & schema.headings.keys()):
            is_standard = schema.headings[k].role == headings.DENSITY and remarks.says_standard_density(text)
            if (is_standard and k not in schema.chosen) or _contradicts(
                schema, k, remarks.about(text, schema.headings[k], components)
            ):
                problem = f"line {number} says {text!r:.100}, which is not how {schema.labels.listed([k])} was read"
                raise ValueError(
                    f"{problem}; move it above the header if it holds for every row, or else split the file there"
                )


def check_formats(chunk: Chunk, schema: Schema) -> None:
    """Fail a workbook's row whose number format shows another unit than its column's."""
    for k in sorted(schema.columns.keys() & schema.headings.keys()):
        for note, rows in distinct(map(format_note, chunk.cells[k])).items():
            if note and _contradicts(schema, k, remarks.in_format(note, schema.headings[k])):
                chunk.refuse(rows, f"the cell in {schema.labels.listed([k])} shows {note!r:.40}, unlike its column")


def _contradicts(schema: Schema, position: int, notes: list[str]) -> bool:
    if not notes or (later := schema.statements[position].heading(notes)) is None:
        return False
    return _reading(schema, later) != _reading(schema, schema.headings[position])


def _reading(schema: Schema, heading: Heading) -> object:
    """Return all of a heading that bears on its column's numbers."""
    if heading.role not in headings.KINDS:
        return heading.fault, heading.scale, heading.basis or amounts.MOLE
    unit = settled_unit(heading, schema.options.unit_of(heading.role))
    return unit[:3] if unit else heading.gauge
