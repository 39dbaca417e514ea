"""A header of several rows: groups above the headings, and units and remarks below them."""

from __future__ import annotations

from ..columns import amounts, headings, remarks, vocabulary
from ..columns.meanings import DIMENSIONLESS, JOINT, Meanings, bare
from ..columns.numbers import is_number
from ..files.text import Row

_MOST_ROWS = 3


def complete(header: list[str], above: list[Row], body: list[Row], meanings: Meanings) -> None:
    """Fill the headings that merged cells leave in the row above or below."""
    if above and not any(map(is_number, cells := above[-1][1])) and "".join(cells[1:]).strip():
        for k, cell in enumerate(cells[: len(header)]):
            if (heading := meanings(cell)) and not header[k]:
                header[k] = cell.strip()
            elif heading and heading.role in headings.KINDS and not heading.unit and headings.is_unit(header[k]):
                header[k] = f"{cell.strip()} [{bare(header[k])}]"
    if len(body) > 1 and not any(map(is_number, cells := body[0][1])):
        parts = [k for k, cell in enumerate(cells) if meanings.role(cell) == headings.COMPONENT]
        if len(parts) > 1 and not "".join(header[parts[0] + 1 : parts[-1] + 1]):
            header += [""] * (len(cells) - len(header))
            above.append((body[0][0], [cell if k in parts else "" for k, cell in enumerate(header)]))
            for k in parts:
                header[k], cells[k] = cells[k].strip(), ""
            if not "".join(cells).strip():
                del body[0]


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
        if (k == count and (empty or (words and words <= vocabulary.HARMLESS))) or has_a_unit(cells, header, meanings):
            count = k + 1
        elif any(map(is_number, cells)):
            break
    return count


def has_a_unit(cells: list[str], header: list[str], meanings: Meanings) -> bool:
    """A row of "Bad" has no numbers either, so some cell must be a unit that fits its column."""
    for k, (label, cell) in enumerate(zip(header, cells, strict=False), 1):
        if not cell.strip() or is_number(cell) or meanings.holds_units(label):
            continue
        role = next((meanings.role(key) for key in (f"#{k}", str(k)) if key in meanings.mapping), meanings.role(label))
        # Under a tag name, a single letter could be anything.
        kinds = [kind for kind in headings.KINDS if kind == role or (len(cell.strip()) > 1 and cell.strip() != "ms")]
        is_share = amounts.is_unit(cell) if role in (headings.COMPONENT, headings.AMOUNT) else amounts.scale_of(cell)
        is_power = role in (*headings.KINDS, headings.EPSILON) and headings.power_of_ten(bare(cell)) is not None
        is_datum = role == headings.P and vocabulary.datum(cell)
        if is_share or is_power or is_datum or any(headings.find_unit(cell, kind) for kind in kinds):
            return True
    return False


def notes(header: list[str], above: list[Row], below: list[Row], meanings: Meanings) -> list[str]:
    """Return for each column what the other rows say about it."""
    found = [[bare(cells[k]) for _, cells in below if k < len(cells)] for k in range(len(header))]
    roles = [meanings.role(label, JOINT.join(own)) for label, own in zip(header, found, strict=True)]
    for k, (_, cells) in enumerate(reversed(above[-_MOST_ROWS:])):
        title = not "".join(cells[1:]).strip()
        if any(map(is_number, cells)) or cells[0].strip().endswith(":") or (title and (k or cells[0].split()[1:])):
            continue
        group = ""
        for column, role, cell in zip(found, roles, cells + [""] * len(header), strict=False):
            # A merged cell's text stands in its first column alone.
            group = bare(cell) or ("" if title else group)
            column.append(_from_group(group, role, merged=not cell.strip()))
    return [JOINT.join(dict.fromkeys(note for note in column if note.strip("-"))) for column in found]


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
