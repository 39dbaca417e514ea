"""Bring a file's rows to one row a sample, as their layout says."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import chain, dropwhile, repeat, zip_longest

from .. import limits
from ..files.cells import Covered
from ..files.numbers import is_number
from ..files.text import Row
from ..questions import tell
from ..schema import Layout, Table, Turning
from ..words import headings, remarks
from ..words.meanings import Meanings

# The roles of the columns that hold nothing but numbers.
_NUMERIC = (*headings.KINDS, headings.EPSILON, headings.COMPONENT)


def arrange(rows: Iterator[Row], layout: Layout, meanings: Meanings) -> Table:
    """Return the samples, without comments and repeated headers. A table of one row a component is not gathered yet."""
    table = Table(
        layout, layout.header, layout.unit_rows, rows, layout.delimiter, [*layout.questions], {*layout.left_out}
    )
    if layout.turning:
        rows = iter(_turn(rows, layout.turning))
    else:
        rows = dropwhile(lambda row: row[0] <= layout.last_header_row, rows)
    rows = _without_remarks(rows, table, meanings)
    if layout.is_workbook and not layout.turning:
        rows = _down_merged(rows, layout)
    if layout.date_and_time is not None:
        rows = _with_one_stamp(rows, layout.date_and_time, len(layout.header))
    table.rows = rows
    return table


def row_text(cells: list[str]) -> str:
    return "\t".join(cell.strip().replace("\t", " ") for cell in cells).rstrip()


def too_short(length: int, width: int, delimiter: str | None) -> str:
    cause = "with spaces between columns, write - in an empty cell" if delimiter == " " else "is it cut short?"
    return f"has {length} of {width} cells; {cause}"


def across_merged(cells: list[str], labels_at: int) -> list[str]:
    """Give a cell that is merged over several samples' columns its value in each."""
    return [c.value if isinstance(c, Covered) and 0 < c.beside < k - labels_at else c for k, c in enumerate(cells)]


def as_columns(rows: list[Row]) -> list[Row]:
    """Return the columns, counted from 1."""
    if len(rows) * max((len(cells) for _, cells in rows), default=0) > limits.CELLS_IN_MEMORY:
        raise ValueError(f"in this layout the limit is {limits.CELLS_IN_MEMORY} cells; write one row a sample")
    return list(enumerate(map(list, zip_longest(*(cells for _, cells in rows), fillvalue="")), 1))


def _turn(rows: Iterable[Row], turning: Turning) -> list[Row]:
    columns = as_columns([(n, across_merged(cells, turning.labels_at)) for n, cells in rows if n in turning.lines])
    return [columns[number - 1] for number in turning.samples]


def _down_merged(rows: Iterator[Row], layout: Layout) -> Iterator[Row]:
    """Give a merged cell's value to each of its rows. An amount that is merged over two components counts once."""
    amount = layout.gathering.amount if layout.gathering else None
    for number, cells in rows:
        if "" in cells:
            for k, cell in enumerate(cells):
                if isinstance(cell, Covered) and 0 < cell.below < number - layout.last_header_row and k != amount:
                    cells[k] = cell.value
        yield number, cells


def _with_one_stamp(rows: Iterator[Row], at: int, width: int) -> Iterator[Row]:
    """Join the date and the time that share a heading."""
    for number, cells in rows:
        if len(cells) == width + 1 and ":" in cells[at + 1] and not is_number(cells[at]):
            cells[at : at + 2] = [f"{cells[at]} {cells[at + 1].strip()}"]
        yield number, cells


def _without_remarks(rows: Iterable[Row], table: Table, meanings: Meanings) -> Iterator[Row]:
    """Set aside comments and footnotes, and the header where joined files repeat it. A different header is refused."""
    layout = table.layout
    starts_with_numbers = bool(layout.header) and meanings.role(layout.header[0], layout.unit_rows[0]) in _NUMERIC
    for row in rows:
        (number, cells), last = row, row[1][-1]
        is_marked = cells[0][:1] == "#"
        # Data nearly always end in a number, which spares them the checks.
        if last[-1:].isdigit() and last[:1].isdigit() and " " not in last and not is_marked:
            yield row
        elif is_marked and _is_commented_out(cells, len(layout.header), starts_with_numbers):
            table.left_out.add("its comments")
            tell("rows that are commented out with # are left out")
        elif any(map(is_number, cells)):
            yield row
        elif row_text(cells) in layout.header_texts:
            table.left_out.add("its repeated header")
        elif (text := _remark(cells, layout, meanings)) is not None:
            table.left_out.add("its comments")
            if remarks.gist(text) or remarks.says_standard_density(text):
                table.remarks.append((number, text))
        elif _is_header(cells, layout.header, meanings) or meanings.has_a_unit(cells, layout.header):
            text = f"{layout.position} {number} starts a table with other headings or units; split the file there"
            raise ValueError(f"{text}{layout.hint} {number}" if layout.hint else text)
        else:
            yield row


def _is_commented_out(cells: list[str], width: int, starts_with_numbers: bool) -> bool:
    """In a column of names "#7" is a sample's, and in any column "#N/A" is a spreadsheet's fault."""
    rest = cells[0].lstrip("# ")
    if not rest:
        return len(cells) > width and any(map(is_number, cells))
    return starts_with_numbers and is_number(rest)


def _remark(cells: list[str], layout: Layout, meanings: Meanings) -> str | None:
    """Return the text of a comment, or of a footnote about units. Other text may be a row of faults."""
    texts, width = [cell.strip() for cell in cells if cell.strip()], len(layout.header)
    stands_alone = len(texts) == 1 and bool(cells[0].strip())
    is_comment = stands_alone and cells[0].startswith(("#", "```", "---", "==="))
    is_sentence = stands_alone and len(re.findall(r"[^\W\d]{2,}", texts[0])) > 2
    is_ruled_line = re.fullmatch(r"[-=_:+]*---[-=_:+]*", "".join(texts))
    if is_comment or (width > 1 and (is_sentence or is_ruled_line)):
        return texts[0]
    # The delimiter may have cut a sentence into cells.
    if layout.delimiter == " " or texts[0].endswith(":") or meanings.holds_units(texts[0]):
        text = " ".join(texts)
    elif len(texts) == 1 or (len(texts[0].split()) > 2 and len(texts) < max(3, width)):
        text = ", ".join(texts)
    else:
        return None
    return text if remarks.gist(text) else None


def _is_header(cells: list[str], header: list[str], meanings: Meanings) -> bool:
    """A row of faults may also name things, as in "Methane, n.d." or "Temp fault"."""
    pairs = zip(cells, chain(header, repeat("")), strict=False)
    named = {cell.strip(): meanings(cell) for cell, label in pairs if cell.strip() and not meanings.holds_units(label)}
    is_plain = all(cell in header or (h and not h.qualified) for cell, h in named.items())
    has_unit = any(h and h.unit and h.certainty > headings.BY_UNIT for h in named.values())
    return has_unit or meanings.count(named) >= (2 if is_plain else 3)
