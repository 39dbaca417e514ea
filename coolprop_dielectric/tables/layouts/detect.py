"""Find the header, and bring every layout to one row a sample."""

from __future__ import annotations

import re
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import chain, islice, pairwise, repeat, takewhile

from .. import limits
from ..columns import amounts, headings, remarks
from ..columns.headings import P, T
from ..columns.meanings import Meanings
from ..columns.numbers import is_number
from ..doubts import tell
from ..files.cells import Covered
from ..files.source import ReadingOptions, Source
from ..files.text import Row
from . import header_rows
from .pivot import pivot
from .table import Table, too_large
from .transposed import transpose

ROWS, COLUMNS, LONG = "rows", "columns", "long"
_HINT = ". The header is looked for with a limit of {} rows above it; if it is further down, give --header-row"
_FEWEST_ROWS, _MOST_CELLS = 10, 200_000


def arrange(source: Source, options: ReadingOptions, meanings: Meanings) -> Table:
    delimiter, is_workbook, layout = source.delimiter, source.delimiter is None, options.layout
    before, rows = _skip_to(source.rows, options.header_row) if options.header_row else ([], source.rows)
    head = list(islice(rows, limits.ROWS_BEFORE_HEADER + 1))
    if not head:
        raise ValueError("the table is empty")
    # A very wide table shows its header in fewer rows.
    looked_at = 1 if options.header_row else max(_FEWEST_ROWS, _MOST_CELLS // len(head[-1][1]))
    start, across = _best_row([cells for _, cells in head[:looked_at]], meanings)
    roles = {meanings.role(cell) for cell in head[start][1]}
    down = [meanings.count(cells[k] for _, cells in head if k < len(cells)) for k in range(3)]
    # Fluids' names down a column are no headings if a state's are across the top.
    is_state = roles >= {T, headings.FLUID} or (roles >= {T, P} and not any(map(is_number, head[start][1])))
    if layout is None and roles >= {headings.NAME, headings.AMOUNT}:
        layout = LONG
    elif layout is None and max(down) > max(across, 1) and not is_state:
        layout = COLUMNS
    if layout in (COLUMNS, LONG) and source.count_cells() > limits.CELLS_IN_MEMORY:
        raise too_large()
    may_be_lower = layout is None and not options.header_row and across < 2 and len(head) > limits.ROWS_BEFORE_HEADER
    position, titles = "line", [" ".join(cells) for _, cells in before]
    if layout == COLUMNS:
        tell("the samples are columns, and are written as rows")
        head, start, own = transpose(chain(head, rows), down.index(max(down)), delimiter, meanings)
        rows, position, delimiter, titles = iter(()), "column", None, titles + own
    else:
        head, start = [*before, *head], start + len(before)
        titles = [" ".join(cells) for _, cells in head[:start] if not _is_header_row(cells, head[start][1], meanings)]
        if start:
            tell(f"the header is on line {head[start][0]}; what is above it is left out")
    above, header, body = head[:start], [cell.strip() for cell in head[start][1]], head[start + 1 :]
    # numpy.savetxt puts "#" before its header. It heads a column only if that counts the rows.
    if delimiter == " " and header[0] == "#" and not _counts_rows(body, len(header)):
        del header[0]
    if delimiter == " ":
        body = [(n, cells[1:] if cells[0] == "#" and len(cells) == len(header) + 1 else cells) for n, cells in body]
    header_rows.complete(header, above, body, meanings)
    if is_workbook:
        header += [""] * (max((len(cells) for _, cells in body), default=0) - len(header))
    width = len(header)
    while header and not header[-1] and not any("".join(cells[len(header) - 1 :]).strip() for _, cells in body):
        header.pop()
    below = body[: header_rows.rows_below(body, header, meanings)]
    for number, _ in below:
        tell(f"{position} {number} holds the units")
    known = [_text(cells) for _, cells in (*head[: start + 1], *below)]
    notes = header_rows.notes(header, above, below, meanings)
    table = Table(header, notes, iter(()), position, delimiter, width, titles, layout=layout or ROWS)
    table.hint = _HINT.format(limits.ROWS_BEFORE_HEADER) if may_be_lower else ""
    table.left_out.update(["its layout"] * (layout == COLUMNS), ["its other header rows"] * bool(above or below))
    table.rows = _without_remarks(chain(body[len(below) :], rows), table, known, meanings)
    if is_workbook and layout != COLUMNS:
        # In the long layout, an amount that is merged over two components must not count twice.
        shared = {k for k, label in enumerate(header) if layout == LONG and meanings.role(label) == headings.AMOUNT}
        table.rows = _filled(table.rows, shared, head[start + len(below)][0])
    if layout == LONG:
        tell("the table has one row a component, and is written with one row a sample")
        pivot(table, meanings)
    return table


def _counts_rows(body: list[Row], width: int) -> bool:
    firsts = [cells[0] for _, cells in body if is_number(cells[0]) and len(cells) == width]
    counts = [int(cell) for cell in firsts if cell.isdecimal() and len(cell) < 10]
    is_rising = 0 < len(firsts) == len(counts) and counts == sorted(set(counts))
    return is_rising and (counts[0] <= 1 or 0 < counts[-1] - counts[0] < len(counts))


def _skip_to(rows: Iterator[Row], number: int) -> tuple[list[Row], Iterator[Row]]:
    """Return the last rows before that line, and the rest."""
    before: deque[Row] = deque(maxlen=limits.ROWS_BEFORE_HEADER)
    for row in takewhile(lambda row: row[0] <= number, rows):
        if row[0] == number:
            return list(before), chain([row], rows)
        before.append(row)
    raise ValueError(f"--header-row: line {number} is empty, or beyond the end")


def _is_header_row(cells: list[str], header: list[str], meanings: Meanings) -> bool:
    """A group's heading speaks of its own columns alone, where a title speaks of all."""
    first = next(k for k, cell in enumerate(cells) if cell.strip())
    is_key = cells[first].strip().endswith((":", "=")) or meanings.holds_units(cells[first])
    return not is_key and (first > 0 or (len(cells) >= len(header) and header_rows.has_a_unit(cells, header, meanings)))


def _filled(rows: Iterator[Row], skipped: set[int], last_header_line: int) -> Iterator[Row]:
    """Give a merged cell's value to each of its rows."""
    for number, cells in rows:
        for k, cell in enumerate(cells) if "" in cells else ():
            if isinstance(cell, Covered) and 0 < cell.below < number - last_header_line and k not in skipped:
                cells[k] = cell.value
        yield number, cells


def _best_row(rows: list[list[str]], meanings: Meanings) -> tuple[int, int]:
    """Return the position of the row that is most like a header, and how many things it names."""
    scores = []
    for cells in rows:
        texts = [cell for cell in cells if cell.strip() and not is_number(cell)]
        # After a number, "mol%" is its unit and no heading.
        named = (cell for left, cell in pairwise(["", *cells]) if not (is_number(left) and amounts.is_unit(cell)))
        scores.append((meanings.count(named), len(texts) - sum(map(headings.is_unit, texts))))
    return scores.index(max(scores)), max(scores)[0]


def _text(cells: list[str]) -> str:
    return "\t".join(cell.strip() for cell in cells).rstrip()


def _without_remarks(rows: Iterable[Row], table: Table, known: list[str], meanings: Meanings) -> Iterator[Row]:
    """Set aside comments and footnotes, and the header where joined files repeat it. A different header is refused."""
    for row in rows:
        (number, cells), last = row, row[1][-1]
        # Data nearly always end in a number, which spares them the checks.
        is_data = last[-1:].isdigit() and last[:1].isdigit() and " " not in last and cells[0][:1] != "#"
        if is_data or any(map(is_number, cells)):
            yield row
        elif _text(cells) in known:
            table.left_out.add("its repeated header")
        elif (text := _remark(cells, table, meanings)) is not None:
            table.left_out.add("its comments")
            table.remarks += [(number, text)] * bool(remarks.gist(text))
        elif _is_header(cells, table.header, meanings) or header_rows.has_a_unit(cells, table.header, meanings):
            text = f"{table.position} {number} starts a table with other headings or units; split the file there"
            raise ValueError(text + (table.hint and f"{table.hint} {number}"))
        else:
            yield row


def _remark(cells: list[str], table: Table, meanings: Meanings) -> str | None:
    """Return the text of a comment, or of a footnote about units. Other text may be a row of faults."""
    words = [cell.strip() for cell in cells if cell.strip()]
    is_comment = cells[0].startswith(("#", "```", "---", "===")) and len(words) == 1
    # A sentence alone in the first column is no row, and nor is a ruled line.
    is_sentence = cells[0].strip() and len(words) == 1 and len(re.findall(r"[^\W\d]{2,}", words[0])) > 2
    if is_comment or (len(table.header) > 1 and (is_sentence or re.fullmatch(r"[-=_:+]*---[-=_:+]*", "".join(words)))):
        return words[0]
    is_spaced = table.delimiter == " " or words[0].endswith(":") or meanings.holds_units(words[0])
    text = (" " if is_spaced else ", ").join(words)
    is_prose = is_spaced or (len(words) == 1 or (len(words[0].split()) > 2 and len(words) < max(3, len(table.header))))
    return text if is_prose and remarks.gist(text) else None


def _is_header(cells: list[str], header: list[str], meanings: Meanings) -> bool:
    """A row of faults may also name things, as in "Methane, n.d." or "Temp fault"."""
    pairs = zip(cells, chain(header, repeat("")), strict=False)
    named = {cell.strip(): meanings(cell) for cell, label in pairs if cell.strip() and not meanings.holds_units(label)}
    is_plain = all(cell in header or (h and not h.qualified) for cell, h in named.items())
    has_unit = any(h and h.unit and h.certainty > headings.BY_UNIT for h in named.values())
    return has_unit or meanings.count(named) >= (2 if is_plain else 3)
