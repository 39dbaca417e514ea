"""A historian's quality flags."""

from __future__ import annotations

import re

from .._base.errors import DielectricWarning, warn
from .chunk import Chunk, distinct
from .columns import vocabulary
from .columns.headings import QUALITY, STATUS, Heading
from .description import Description

_BAD = re.compile(
    r"(?i)(?!no\b).*?(?<![a-z])(?:bad|invalid|fault|fail|err(?:or)?\b|time[d\s_-]*out|off-?line|stale|shutdown|fehler|schlecht"
    r"|(?:not|dis)[\s_]?connected|out[\s_]of[\s_]?serv|no[\s_]?(?:data|comm|signal))|no[\s_]?(?:data|comm|signal)"
)
_GOOD = re.compile(
    r"(?i)(?:good|ok(?:ay)?|valid|normal|pass(?:ed)?|gut|bon(?:ne)?|buen[oa]|bo[ma]|buon[oa]|goed)(?![a-z])"
    r"|no (?:fault|error|alarm)s?$|-?$"
)
# In OPC's classic codes these are good and 0 is bad. Elsewhere 0 means that nothing is flagged.
_OPC_GOOD = frozenset(map(str, range(192, 220)))
_MOST_REPORTED = 10


class Flag:
    """One column. A bad flag fails its row, and any other that is not good draws a warning.

    The status of something else, such as the chromatograph, fails no row, and draws a warning only if it is bad.
    """

    def __init__(self, described: Description, position: int, role: str) -> None:
        self._position, self._label, self._fails = position, described.labels[position][:60], role == QUALITY
        self._rows_are, self._reported = described.table.position, set[str]()
        effect = "a row fails" if self._fails else "a warning is given"
        described.take(position, Heading(role), f"{effect} where it says that the data are bad")

    def read(self, chunk: Chunk) -> None:
        rows = distinct(map(str.strip, chunk.cells[self._position]))
        bad = {cell for cell in rows if _BAD.match(cell[:200])}
        for cell in bad if self._fails else ():
            chunk.refuse(rows[cell], f"{self._label} is {cell!r:.40}")
        good = {"0"} if _OPC_GOOD.isdisjoint(rows) else _OPC_GOOD
        odd = {cell for cell in rows.keys() - bad - good if not _GOOD.match(cell)} if self._fails else bad
        if new := sorted(odd - self._reported)[: _MOST_REPORTED - len(self._reported)]:
            self._reported.update(new)
            text = f"{self._label} is not Good from {self._rows_are} {chunk.numbers[min(rows[c][0] for c in new)]}: "
            warn(f"{text}{', '.join(f'{c!r:.40}' for c in new)}. Those rows are used all the same", DielectricWarning)


def take_flags(described: Description) -> list[Flag]:
    """A flag is the QUALITY if it is of the whole row or of a column in use, and else a STATUS."""
    found = {k: heading.role for k, heading in described.chosen.items() if heading.role in (QUALITY, STATUS)}
    for k in described.free():
        # An earlier run's verdicts are no historian's.
        is_ours = "rho_mol_m3" in described.labels and described.labels[k].startswith("status")
        if described.words[k] & vocabulary.FLAG and not is_ours:
            subject = described.words[k] - vocabulary.FLAG - {"data", "opc", "code"}
            found[k] = QUALITY if any(subject <= described.words[used] for used in described.taken) else STATUS
    return [Flag(described, k, role) for k, role in found.items()]
