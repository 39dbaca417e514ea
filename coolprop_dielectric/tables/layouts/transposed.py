"""Turn a table of one column a sample."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from itertools import zip_longest

from .. import limits
from ..columns import amounts, headings, remarks
from ..columns.meanings import Meanings
from ..columns.numbers import is_number
from ..doubts import tell
from ..files.cells import Covered
from ..files.text import Row
from . import header_rows
from .table import held, too_large, too_short


def transpose(
    rows: Iterator[Row], labels: int, delimiter: str | None, meanings: Meanings
) -> tuple[list[Row], int, list[str]]:
    """Return the columns as rows, the position of the header among them, and the titles and footnotes."""
    titles, kept, sections, section = list[str](), list[Row](), list[str](), ""
    for number, cells in held(rows, limits.COLUMNS + limits.ROWS_BEFORE_HEADER):
        cells[:] = [c.value if isinstance(c, Covered) and 0 < c.beside < k - labels else c for k, c in enumerate(cells)]
        label, filled = "".join(cells[labels : labels + 1]), bool("".join(cells[labels + 1 :]).strip())
        is_component = meanings.role(label) == headings.COMPONENT
        # A simulator lists the components again under "Mole Fractions", "Mass Fractions" and so on.
        if not is_component:
            text = " ".join(cells[: labels + 1]).strip()
            basis = None if any(map(is_number, cells)) else remarks.basis_over(text)
            section = basis or ("" if "mol" in text.casefold() else section)
        # A title has nothing beside it. A component with no amounts is kept.
        if filled or (is_component and kept):
            kept.append((number, cells))
            sections.append(section if is_component else "")
        else:
            titles.append(" ".join(cells))
        if len(kept) > limits.COLUMNS or len(kept) * len(cells) > limits.CELLS_IN_MEMORY:
            raise too_large(len(kept) > limits.COLUMNS)
    if delimiter:
        _refuse_short(kept, labels, delimiter, meanings)
    turned = list(enumerate(map(list, zip_longest(*(row[1] for row in kept), fillvalue="")), 1))
    if len(turned) <= labels:
        raise ValueError("the table has labels but no samples")
    names = turned[labels][1]
    samples = [row for row in turned[labels + 1 :] if "".join(row[1]).strip()]
    # The units may stand after the samples.
    after = [row for row in samples[1:][-2:] if not any(map(is_number, row[1]))]
    after = [row for row in after if header_rows.has_a_unit(row[1], names, meanings)]
    samples, basis = _on_one_basis([row for row in samples if row not in after], names, meanings)
    titles = [title for title in titles if not (any(sections) and amounts.other_basis(title))]
    titles += [f"in {basis}"] if basis else []
    above = [*turned[:labels], *([(0, [basis or "-" for basis in sections])] if any(sections) else [])]
    return [*above, turned[labels], *after, *samples], len(above), titles


def _refuse_short(rows: list[Row], labels: int, delimiter: str, meanings: Meanings) -> None:
    data = [row for row in rows if any(map(is_number, row[1])) and meanings(row[1][labels])]
    widths = Counter(len(cells) for _, cells in data)
    usual = max(widths, key=lambda width: (delimiter == " " or widths[width], width), default=0)
    # A last column of units need not be filled.
    if delimiter != " " and not any(is_number(cells[-1]) for _, cells in data if len(cells) == usual):
        usual -= 1
    for number, cells in data:
        if len(cells) < usual:
            raise ValueError(f"line {number} {too_short(len(cells), usual, delimiter)}")


def _on_one_basis(samples: list[Row], names: list[str], meanings: Meanings) -> tuple[list[Row], str]:
    """Columns headed "Mol %" and "Wt %" are one sample twice. Return those to read, and their unit if not molar."""
    other = {k: cells[0] for k, cells in samples if amounts.other_basis(cells[0]) and any(map(is_number, cells))}
    if not other or headings.COMPONENT not in map(meanings.role, names):
        return samples, ""
    if any(k not in other and amounts.split_unit(cells[0].strip())[1] for k, cells in samples):
        tell(f"not used, since they are not mole amounts: {', '.join(map(repr, other.values())):.200}")
        return [row for row in samples if row[0] not in other], ""
    first, bases = other[min(other)], {amounts.share(text)[0] for text in other.values()}
    if amounts.UNREADABLE in bases:
        raise ValueError(f"column {min(other)} {amounts.not_readable(first)}; convert it to mole percent")
    if len(bases) > 1 or len(other) < sum(any(map(is_number, cells)) for _, cells in samples):
        raise ValueError(f"column {min(other)} is in {first!r:.40}, and other columns are not; give all on one basis")
    return samples, amounts.other_basis(first) or ""
