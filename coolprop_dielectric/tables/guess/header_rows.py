"""A header of several rows: groups above the headings, and units and remarks below them."""

from __future__ import annotations

from ..files.numbers import is_number
from ..files.text import Row
from ..words import amounts, headings, remarks, vocabulary
from ..words.meanings import DIMENSIONLESS, JOINT, Meanings, bare

_MOST_ROWS = 3


def completed(header: list[str], above: list[str], meanings: Meanings) -> list[str]:
    """Return the header with the headings that merged cells leave in the row above it."""
    if any(map(is_number, above)) or not "".join(above[1:]).strip():
        return header
    header = list(header)
    for k, cell in enumerate(above[: len(header)]):
        if (heading := meanings(cell)) and not header[k]:
            header[k] = cell.strip()
        elif heading and heading.role in headings.KINDS and not heading.unit and headings.is_unit(header[k]):
            header[k] = f"{cell.strip()} [{bare(header[k])}]"
    return header


def components_below(header: list[str], below: list[str], meanings: Meanings) -> list[int]:
    """Return the columns whose components are named in the row below, under one merged heading."""
    if any(map(is_number, below)):
        return []
    named = [k for k, cell in enumerate(below) if meanings.role(cell) == headings.COMPONENT]
    return named if len(named) > 1 and not "".join(header[named[0] + 1 : named[-1] + 1]) else []


def rows_below(body: list[Row], header: list[str], meanings: Meanings) -> int:
    """Return how many of the first rows belong to the header."""
    count, roles = 0, list(map(meanings.role, header))
    for k, (_, cells) in enumerate(body[:_MOST_ROWS]):
        pairs = list(zip(roles, cells, strict=False))
        numbers = [(role, cell) for role, cell in pairs if is_number(cell) and cell.strip() != "1"]
        is_data = any(role != headings.EPSILON or headings.power_of_ten(cell) is None for role, cell in numbers)
        if is_data or any(role == headings.NAME and meanings(cell) for role, cell in pairs):
            break
        words = set(vocabulary.words(" ".join(cell for role, cell in pairs if role)))
        empty = all(bare(cell) in DIMENSIONLESS and not is_number(cell) for cell in cells)
        if (k == count and (empty or (words and words <= vocabulary.HARMLESS))) or meanings.has_a_unit(cells, header):
            count = k + 1
        elif any(map(is_number, cells)):
            break
    return count


def notes(header: list[str], above: list[Row], below: list[Row], meanings: Meanings) -> list[str]:
    """Return for each column what the other rows say about it."""
    by_column = [[bare(cells[k]) for _, cells in below if k < len(cells)] for k in range(len(header))]
    roles = [meanings.role(label, JOINT.join(said)) for label, said in zip(header, by_column, strict=True)]
    for k, (_, cells) in enumerate(reversed(above[-_MOST_ROWS:])):
        title = not "".join(cells[1:]).strip()
        if any(map(is_number, cells)) or cells[0].strip().endswith(":") or (title and (k or cells[0].split()[1:])):
            continue
        group = ""
        for column, role, cell in zip(by_column, roles, cells + [""] * len(header), strict=False):
            # A merged cell's text stands in its first column alone.
            group = bare(cell) or ("" if title else group)
            column.append(_from_group(group, role, merged=not cell.strip()))
    return [JOINT.join(dict.fromkeys(note for note in column if note.strip("-"))) for column in by_column]


def _from_group(text: str, role: str, merged: bool) -> str:
    """Keep only what bears on the column, since the row may be no part of the header."""
    if role in (headings.COMPONENT, headings.AMOUNT):
        scale = None if merged else amounts.split_unit(text)[1]
        return remarks.basis_over(text, shares_only=merged) or (amounts.SPELLINGS[scale] if scale else "")
    if role in (*headings.KINDS, headings.EPSILON) and not merged and headings.power_of_ten(text) is not None:
        return text
    if role not in headings.KINDS:
        return ""
    name, unit = headings.split_unit(text, role)
    words = set(vocabulary.words(name))
    telling = vocabulary.OTHER_QUANTITY - vocabulary.UNIT
    telling |= vocabulary.GAUGE | vocabulary.ABSOLUTE if role == headings.P else frozenset()
    return JOINT.join(filter(None, [name.strip() if words & telling else "", bare(unit or "")]))
