"""Find the header and the samples. The plain reading comes first: a header on top, and one row a sample."""

from __future__ import annotations

import re
from dataclasses import replace
from itertools import pairwise

from .. import limits
from ..files.numbers import is_number, with_unit
from ..files.source import ReadingOptions
from ..files.text import Row
from ..read.arrange import row_text
from ..schema import COLUMNS, LONG, ROWS, Layout
from ..words import amounts, headings
from ..words.meanings import Meanings
from . import header_rows
from .gathering import with_gathering
from .turning import turned

_HINT = ". The header is looked for with a limit of {} rows above it; if it is further down, give --header-row"
# The header is looked for in as many rows as hold this many cells, and in at least ten.
_CELLS_SEARCHED = 200_000
# A table of one column a sample has its labels in one of so many first columns.
_LABEL_COLUMNS = 3
# A longer cell is no heading that is understood.
_LONGEST = 1000
_DATE = re.compile(r"\d{1,4}[-/.](?:\d\d?|[A-Za-z]{3})[-/.]\d{1,4}")
_TIME = re.compile(r"\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[AaPp][Mm])?")


def guess_kind(rows: list[Row], options: ReadingOptions, meanings: Meanings) -> str:
    """Return the layout that a table's first rows show. Another is taken only where the plain one finds no state."""
    if options.layout:
        return options.layout
    start, named_across = _header_position(rows, options, meanings)
    header, body = rows[start][1], [cells for _, cells in rows[start + 1 : start + limits.ROWS_BEFORE_HEADER]]
    roles = [meanings.role(cell) for cell in header]
    has_state = not any(map(is_number, header)) and any(
        role == headings.T and any(is_number(with_unit(cells[k])[0]) for cells in body if k < len(cells))
        for k, role in enumerate(roles)
    )
    if headings.NAME in roles and headings.AMOUNT in roles:
        at = roles.index(headings.NAME)
        names_things = any(meanings.role(cells[at]) for cells in body if at < len(cells))
        has_analysis = roles.count(headings.COMPONENT) > 1
        return ROWS if has_analysis or (has_state and headings.P in roles and not names_things) else LONG
    is_header_of_states = {headings.T, headings.FLUID} <= {*roles} or has_state
    return (
        COLUMNS
        if not is_header_of_states and max(_named_down(rows, options, meanings)) > max(named_across, 1)
        else ROWS
    )


def guess_layout(
    rows: list[Row], kind: str, delimiter: str | None, options: ReadingOptions, meanings: Meanings
) -> Layout:
    """`rows` are the table's first, or all of a table that is held whole. The `delimiter` of a workbook is None."""
    if kind == COLUMNS:
        return _of_columns(rows, delimiter, options, meanings)
    start, named_across = _header_position(rows, options, meanings)
    layout = _with_header(rows, start, delimiter, delimiter is None, meanings)
    titles = [" ".join(cells) for _, cells in rows[:start] if not _is_header_row(cells, rows[start][1], meanings)]
    layout = replace(layout, titles=titles)
    if start:
        note = f"the header is on line {rows[start][0]}; what is above it is left out"
        layout = replace(layout, notes=(note, *layout.notes))
    body = [row for row in rows if row[0] > layout.last_header_row]
    if kind == LONG:
        return with_gathering(layout, body, meanings)
    if not (options.layout or options.header_row) and named_across < 2 and len(rows) > limits.ROWS_BEFORE_HEADER:
        layout = replace(layout, hint=_HINT.format(limits.ROWS_BEFORE_HEADER))
    return replace(layout, date_and_time=_date_and_time(body, len(layout.header)) if delimiter else None)


def _of_columns(rows: list[Row], delimiter: str | None, options: ReadingOptions, meanings: Meanings) -> Layout:
    first = _first_candidate(rows, options)
    down = _named_down(rows, options, meanings)
    turning, as_rows, start, titles, notes = turned(rows[first:], down.index(max(down)), delimiter, meanings)
    layout = _with_header(as_rows, start, None, delimiter is None, meanings, "column")
    # Columns of units may stand before or after the samples.
    in_header = {number for number, _ in as_rows[: 1 + [n for n, _ in as_rows].index(layout.last_header_row)]}
    return replace(
        layout,
        kind=COLUMNS,
        turning=turning._replace(samples=tuple(number for number in turning.samples if number not in in_header)),
        titles=[*(" ".join(cells) for _, cells in rows[:first]), *titles],
        left_out=layout.left_out | {"its layout"},
        notes=("the samples are columns, and are written as rows", *notes, *layout.notes),
    )


def _with_header(
    rows: list[Row], start: int, delimiter: str | None, is_workbook: bool, meanings: Meanings, position: str = "line"
) -> Layout:
    """Return the plain layout whose headings are in the row at `start`, with any other rows that belong to them."""
    above, body = rows[:start], rows[start + 1 : start + 1 + limits.ROWS_BEFORE_HEADER]
    header, last_header_row = [cell.strip() for cell in rows[start][1]], rows[start][0]
    if delimiter == " ":
        header, body = _without_comment_marks(header, body)
    if above:
        header = header_rows.completed(header, above[-1][1], meanings)
    texts = [row_text(cells) for _, cells in rows[: start + 1]]
    if len(body) > 1 and (named := header_rows.components_below(header, body[0][1], meanings)):
        # The merged heading becomes a group above the components, and what is left of their row may hold units.
        (last_header_row, names), *body = body
        header += [""] * (len(names) - len(header))
        above = [*above, (last_header_row, [cell if k in named else "" for k, cell in enumerate(header)])]
        header = [names[k].strip() if k in named else cell for k, cell in enumerate(header)]
        rest = ["" if k in named else cell for k, cell in enumerate(names)]
        texts.append(row_text(names))
        if "".join(rest).strip():
            body.insert(0, (last_header_row, rest))
    if is_workbook:
        header += [""] * (max((len(cells) for _, cells in body), default=0) - len(header))
    written_width = len(header)
    filled = max((len(row_text(cells).split("\t")) for _, cells in body), default=0)
    while len(header) > filled and not header[-1]:
        header.pop()
    below = body[: header_rows.rows_below(body, header, meanings)]
    return Layout(
        kind=ROWS,
        header=header,
        unit_rows=header_rows.notes(header, above, below, meanings),
        last_header_row=below[-1][0] if below else last_header_row,
        header_texts=frozenset([*texts, *(row_text(cells) for _, cells in below)]),
        written_width=written_width,
        titles=[],
        delimiter=delimiter,
        is_workbook=is_workbook,
        left_out=frozenset(["its other header rows"] if above or below else []),
        notes=tuple(f"{position} {number} holds the units" for number, _ in below),
    )


def _first_candidate(rows: list[Row], options: ReadingOptions) -> int:
    """Return the position of the first row that may be the header."""
    return next(k for k, (number, _) in enumerate(rows) if number >= (options.header_row or 0))


def _header_position(rows: list[Row], options: ReadingOptions, meanings: Meanings) -> tuple[int, int]:
    """Return the position of the row that is most like a header, and how many things it names."""
    first = _first_candidate(rows, options)
    candidates = rows[first : first + limits.ROWS_BEFORE_HEADER + 1]
    count = 1 if options.header_row else max(10, _CELLS_SEARCHED // len(candidates[-1][1]))
    scores = []
    for _, cells in candidates[:count]:
        texts = [cell for cell in cells if cell.strip() and not is_number(cell)]
        # After a number, "mol%" is its unit and no heading.
        short = ((left, cell) for left, cell in pairwise(["", *cells]) if len(cell) <= _LONGEST and not is_number(cell))
        named = (cell for left, cell in short if not (is_number(left) and amounts.is_unit(cell)))
        scores.append((meanings.count(named), len(texts) - sum(map(headings.is_unit, texts))))
    return first + scores.index(max(scores)), max(scores)[0]


def _named_down(rows: list[Row], options: ReadingOptions, meanings: Meanings) -> list[int]:
    """Return how many things each of the first columns names."""
    first = _first_candidate(rows, options)
    candidates = rows[first : first + limits.ROWS_BEFORE_HEADER + 1]
    return [meanings.count(cells[k] for _, cells in candidates if k < len(cells)) for k in range(_LABEL_COLUMNS)]


def _is_header_row(cells: list[str], header: list[str], meanings: Meanings) -> bool:
    """A group's heading speaks of its own columns alone, where a title speaks of all."""
    first = next(k for k, cell in enumerate(cells) if cell.strip())
    is_key = cells[first].strip().endswith((":", "=")) or meanings.holds_units(cells[first])
    return not is_key and (first > 0 or (len(cells) >= len(header) and meanings.has_a_unit(cells, header)))


def _without_comment_marks(header: list[str], body: list[Row]) -> tuple[list[str], list[Row]]:
    """numpy.savetxt puts "#" before each row of its header. It heads a column only if that counts the rows."""
    if header[0] == "#" and not _counts_rows(body, len(header)):
        header = header[1:]
    return header, [(n, cells[1:] if cells[0] == "#" and len(cells) == len(header) + 1 else cells) for n, cells in body]


def _counts_rows(body: list[Row], width: int) -> bool:
    firsts = [cells[0] for _, cells in body if is_number(cells[0]) and len(cells) == width]
    counts = [int(cell) for cell in firsts if cell.isdecimal() and len(cell) < 10]
    is_rising = 0 < len(firsts) == len(counts) and counts == sorted(set(counts))
    return is_rising and (counts[0] <= 1 or 0 < counts[-1] - counts[0] < len(counts))


def _date_and_time(body: list[Row], width: int) -> int | None:
    """Return the column under whose one heading the rows have a date and a time, which makes them a cell too long."""
    data = [cells for _, cells in body if any(map(is_number, cells))]
    longer = [cells for cells in data if len(cells) == width + 1 and cells[-1].strip()]
    if 2 * len(longer) <= len(data):
        return None
    for k in range(width):
        if all(_DATE.fullmatch(cells[k].strip()) and _TIME.fullmatch(cells[k + 1].strip()) for cells in longer):
            return k
    return None
