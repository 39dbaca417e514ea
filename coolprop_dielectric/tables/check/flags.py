"""A historian's quality flags, and an analyser's alarms."""

from __future__ import annotations

import re

from ..._base.errors import DielectricWarning, warn
from ..read.chunk import Chunk, distinct
from ..schema import Schema, TableColumn
from ..words import vocabulary
from ..words.headings import ALARM, QUALITY

_BAD = re.compile(
    r"(?i)(?!no\b).*?(?<![a-z])(?:bad|invalid|fault|fail|err(?:or)?\b|time[d\s_-]*out|off-?line|stale|shutdown|fehler"
    r"|schlecht|st(?:ö|oe?)rung|(?:not|dis)[\s_]?connected|out[\s_]of[\s_]?serv|no[\s_]?(?:data|comm|signal)"
    r"|not[\s_]?(?:ok|good|valid|ready)|nok\b)|no[\s_]?(?:data|comm|signal)"
)
# An analyser in one of these states is not measuring the stream.
_OFF_STREAM = re.compile(
    r"(?i)(?!no\b).*?(?<![a-z])(?:alarm|[ck]alibr(?!ated)|cal\b|validation|maint|wartung|service\b(?<!in service)|purg"
    r"|halt|hold|idle|stop|stand-?by|warm)"
)
_GOOD = re.compile(
    r"(?i)(?:good|ok(?:ay)?|valid|normal|pass(?:ed)?|gut|bon(?:ne)?|buen[oa]|bo[ma]|buon[oa]|goed)(?![a-z])"
    r"|no (?:fault|error|alarm)s?$|-?$"
)
_RUNNING = re.compile(r"(?i)(?:run(?:ning)?|on-?line|in service|analy[sz]ing|measuring|healthy)$")
_NOT_SET = re.compile(r"(?i)(?:0+(?:[.,]0*)?|false|falsch|n|no|none|nein|off|clear(?:ed)?|inactive|healthy)$")
# In OPC's classic codes these are good and 0 is bad. Elsewhere 0 means that nothing is flagged.
_OPC_GOOD = frozenset(map(str, range(192, 220)))
_MOST_REPORTED = 10


class Flag:
    """One column. A bad quality or a set alarm fails its row, and a quality that is not good draws a warning.

    The status of something else, such as a pump, fails no row, and draws a warning only if it is bad.
    """

    def __init__(self, schema: Schema, column: TableColumn) -> None:
        self._position, self._role = column.position, column.heading.role
        self._label = schema.labels.texts[column.position][:60]
        self._is_of_analyser = not vocabulary.ANALYSER.isdisjoint(vocabulary.words(self._label))
        self._rows_are, self._reported = schema.layout.position, set[str]()

    def check(self, chunk: Chunk) -> None:
        rows = distinct(cell.strip()[:200] for cell in chunk.cells[self._position])
        bad = set(filter(self._is_bad, rows))
        if self._role in (QUALITY, ALARM):
            for cell in bad:
                chunk.refuse(rows[cell], f"{self._label} is {cell!r:.40}")
        if self._role == QUALITY:
            good = {"0"} if _OPC_GOOD.isdisjoint(rows) else _OPC_GOOD
            odd = {cell for cell in rows.keys() - bad - good if not (_GOOD.match(cell) or _RUNNING.match(cell))}
        else:
            odd = set() if self._role == ALARM else bad
        if new := sorted(odd - self._reported)[: _MOST_REPORTED - len(self._reported)]:
            self._reported.update(new)
            text = f"{self._label} is not Good from {self._rows_are} {chunk.numbers[min(rows[c][0] for c in new)]}: "
            warn(f"{text}{', '.join(f'{c!r:.40}' for c in new)}. Those rows are used all the same", DielectricWarning)

    def _is_bad(self, cell: str) -> bool:
        if self._role == ALARM:
            return not (_GOOD.match(cell) or _NOT_SET.match(cell))
        return bool(_BAD.match(cell) or (self._role == QUALITY and self._is_of_analyser and _OFF_STREAM.match(cell)))
