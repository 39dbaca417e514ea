"""What each column of a table means, in which unit, and what is in doubt. All commands share it."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from . import doubts, units
from .columns import amounts, headings, remarks, vocabulary
from .columns.headings import BY_UNIT, CAPACITANCE, EPSILON, IGNORED, KINDS, NAMES, SOUND, Heading, P, T, find_unit
from .columns.meanings import JOINT, Meanings, locate
from .columns.numbers import readings
from .doubts import Doubt, option, tell
from .files.cells import Number, format_note
from .files.source import ReadingOptions
from .layouts.table import Table

_BASES = (amounts.MOLE, amounts.MASS, amounts.VOLUME, remarks.PERHAPS_BY_MASS)
_DATUMS = {"gauge": units.Unit(1.0, gauge=True), "absolute": units.Unit(1.0, absolute=True)}
_THERMOMETER = re.compile(r"(?:tc|tt|ti|te|tit|rtd|s?prt|pt100)(?:[-_ ]?\d+[a-z]?)?", re.IGNORECASE)
_MOST_OFFERED = 12


class Description:
    """A command asks for the columns that it needs. Doubts are gathered, so that one run reports them all."""

    def __init__(self, table: Table, options: ReadingOptions, meanings: Meanings, sample: list[Sequence[str]]) -> None:
        """`sample` holds each column's first cells."""
        self.table, self.options, self.sample, self._meanings = table, options, sample, meanings
        self.labels, self.keys, self.laboratory = table.labels, doubts.keys(table.labels), meanings.laboratory
        self.words = [set(vocabulary.words(label)) for label in table.header]
        given = {k: options.saved[key] for k, key in enumerate(self.keys) if key in options.saved}
        named = locate(options.columns, table)
        given |= {k: options.columns[name] for k, name in named.items()}
        # Advice calls a column what the user did, since only then does a later option replace the earlier.
        self.names = [named.get(k, key) for k, key in enumerate(self.keys)]
        self.chosen = {k: headings.from_option(meaning, meanings.laboratory) for k, meaning in given.items()}
        self._said: list[list[str]] = [[] for _ in self.labels]
        self.headings = {k: heading for k in range(len(self.labels)) if (heading := self.heading(k))}
        self.components = {h.component for h in self.headings.values() if h.role == headings.COMPONENT}
        telling = list(filter(remarks.gist, table.titles))
        for k, heading in self.headings.items():
            shown = {format_note(cell) for cell in sample[k] if isinstance(cell, Number)}
            self._said[k] = [note for text in telling for note in remarks.about(text, heading, self.components)]
            self._said[k] += remarks.in_format(shown.pop(), heading) if len(shown) == 1 else []
            self.headings[k] = self.heading(k) or heading
        self.doubts, self.taken = table.doubts, dict[int, Heading]()
        # The roles that the command looked for, and those whose unit each row gives.
        self.asked, self.by_row = {headings.NAME, headings.AMOUNT}, set[str]()

    def heading(self, position: int, notes: Sequence[str] = ()) -> Heading | None:
        """Return how a column reads, with these further notes. --basis overrules a remark on the basis."""
        label, unit, chosen = self.table.header[position], self.table.units[position], self.chosen.get(position)
        notes = [note for note in notes if not (self.options.basis and note in _BASES)]
        if notes and (meaning := self.options.saved.get(self.keys[position])):
            # A saved meaning knows nothing of the notes further down this file, so they count against it.
            return self._meanings.read(meaning, JOINT.join(notes), None)
        is_settled = self.options.basis or (chosen and chosen.basis)
        said = [note for note in (*self._said[position], *notes) if not (is_settled and note in _BASES)]
        plain = self._meanings.read(label, unit, chosen)
        if plain is None or not said or (chosen and chosen.role in KINDS and chosen.unit and plain.written.has_datum):
            return plain
        if remarks.PERHAPS_BY_MASS in said:
            return replace(plain, fault=amounts.not_readable(remarks.PERHAPS_BY_MASS))
        heading = self._meanings.read(label, JOINT.join([unit, *said]), chosen) or plain
        if plain.role == P:
            claims = [plain.written, *filter(None, (_DATUMS.get(n) or find_unit(n, P) for n in said))]
            is_absolute = not vocabulary.ABSOLUTE.isdisjoint(vocabulary.words(f"{label} {unit}"))
            if (plain.gauge or any(c.gauge for c in claims)) and (is_absolute or any(c.absolute for c in claims)):
                heading = replace(heading, unit=None, conflict=("gauge", "absolute", plain.unit or "", *said))
        # A remark on units does not make a column any surer to be the quantity.
        return replace(heading, certainty=plain.certainty, qualified=plain.qualified, other=plain.other)

    def listed(self, positions: Collection[int]) -> str:
        return ", ".join(f"{self.labels[k]!r:.60}" for k in list(positions)[:20]) + ", ..." * (len(positions) > 20)

    def doubt(self, text: str, answers: Mapping[int, Sequence[str]] | None = None, *options: str) -> None:
        each = tuple(option("column", f"{self.names[k]}={m}") for k, likely in (answers or {}).items() for m in likely)
        found = Doubt(text, {self.keys[k]: likely for k, likely in (answers or {}).items()}, options or each)
        self.doubts += [found] * (found not in self.doubts)

    def doubt_rivals(self, text: str, answers: Mapping[int, Sequence[str]], advice: str = "choose one") -> None:
        """Ask which of several columns is meant. If the user chose them all, one must go."""
        if answers and answers.keys() <= self.chosen.keys():
            answers, advice = dict.fromkeys(answers, (IGNORED,)), "drop one"
        self.doubt(f"{text}; {advice}", answers)

    def take(self, position: int, heading: Heading, words: str) -> None:
        self.taken[position] = heading
        tell(f"column {self.listed([position])}: {words}")

    def free(self) -> list[int]:
        """Return the columns that neither the user nor the command has given a meaning."""
        return [k for k in range(len(self.labels)) if k not in self.chosen and k not in self.taken]

    def values(self, position: int) -> list[float]:
        """Return the column's first numbers, with whichever decimal mark: enough to judge what they could be."""
        return [min(found.values(), key=abs) for found in map(readings, self.sample[position]) if found]

    def unknown(self) -> list[int]:
        """Return the columns of numbers that nothing explains."""
        return [k for k in range(len(self.labels)) if k not in self.headings and self.values(k)]

    def unlabelled(self) -> list[int]:
        """Return those that could be anything. To offer one that has another unit, or is a flag, would relabel it."""
        stated = {k: re.search(r"[\[(]\s*(?![-1]\s*[\])])\S|%", self.labels[k]) for k in self.unknown()}
        free = (k for k, unit in stated.items() if not (unit or self.words[k] & vocabulary.OTHER_QUANTITY))
        return [k for k in free if self.values(k)[:3] not in ([0, 1, 2], [1, 2, 3])]

    def of_role(self, role: str) -> dict[int, Heading]:
        self.asked.add(role)
        return {k: heading for k, heading in self.headings.items() if heading.role == role}

    def candidates(self, role: str) -> list[int]:
        """Return the columns that are surest to hold `role`; the user's own choices, if there are any."""
        found = self.of_role(role)
        if chosen := [k for k in found if k in self.chosen]:
            return chosen
        best = max((heading.certainty for heading in found.values()), default=0)
        surest = [k for k, heading in found.items() if heading.certainty == best > BY_UNIT]
        plain = [k for k in surest if not found[k].qualified]
        if role not in (T, P):
            return plain if plain and role == SOUND else surest
        # "Skid temp" says no more than a tag with a unit does, and beside an oven's a tag may be anything's.
        own = [k for k, heading in found.items() if not heading.other]
        if not surest and len(own) == 1 and found[own[0]].likely:
            return [] if any(self.words[k] & vocabulary.APPARATUS for k in found) else own
        surest = [k for k in surest if not self.words[k] & vocabulary.EQUIPMENT] if plain else surest and own
        return [k for k in surest if not self._is_time(k, len(surest) > 1)]

    def _is_time(self, position: int, has_rival: bool) -> bool:
        """A bare "t" is the time beside "T" or a thermometer's tag, and where it would count up in kelvins."""
        if self.labels[position] != "t":
            return False
        values, unit = self.values(position), find_unit(self.options.T_unit, T)
        counts_up = len(values) > 1 and values == sorted(set(values)) and self.unknown() and not (unit and unit.offset)
        return bool(has_rival or counts_up or any(map(_THERMOMETER.fullmatch, self.table.header)))

    def single(self, role: str, other_way: str | None = None) -> int | None:
        """Return the one column for `role`. With `other_way`, the words for what can stand in, it is required."""
        found, named = self.candidates(role), self.of_role(role)
        if len(found) == 1 or (not found and other_way is None):
            return found[0] if found else None
        offered = found or [k for k in named if not named[k].other] or [*named, *self.unlabelled()][:_MOST_OFFERED]
        notes = {k: JOINT.join([self.table.units[k], *self._said[k]]) for k in offered}
        read = {k: h for k in offered if (h := self._meanings.read(self.table.header[k], notes[k], Heading(role)))}
        # One more run must be enough, so a candidate's unit is asked for along with it.
        lacking = {k: h for k, h in read.items() if k not in self.chosen and self._is_open(h)}
        if role in (T, P) and lacking:
            self.doubt_unit(lacking)
        spelled = read if role == EPSILON and not found else lacking if role == SOUND else {}
        answers = {k: self.likely(k, h) if k in spelled else [role] for k, h in read.items()}
        if found:
            self.doubt_rivals(f"{self.listed(found)} could each be the {NAMES[role]}", answers)
            return None
        seen = f"{'it may be one of' if offered else 'the columns are'} {self.listed(offered or range(len(self.keys)))}"
        text = f"no column is clearly the {NAMES[role]} ({seen}){self.table.hint}{other_way}"
        self.doubt(text + f"; {'or ' * bool(other_way)}name it" * bool(offered), answers)
        return None

    def unit_option(self, role: str) -> str | None:
        return {T: self.options.T_unit, P: self.options.p_unit}.get(role)

    def unit(self, heading: Heading) -> units.Unit | None:
        """Return the unit that the option and the heading give together, unless they leave it open."""
        if heading.role not in KINDS:
            return units.Unit(heading.scale or 1.0, heading.offset)
        if (spelling := self.unit_option(heading.role) or heading.unit) is None:
            return None
        unit, written = units.require_unit(spelling, KINDS[heading.role]), heading.written
        if (heading.doubtful or "gauge" in heading.conflict) and not (written.has_datum or unit.has_datum):
            return None
        return unit.with_datum(written.with_datum(heading.gauge).gauge)

    def _is_open(self, heading: Heading) -> bool:
        # A capacitance is divided by its own column's vacuum reading, and so needs no unit.
        return not self.unit(heading) and (heading.role != CAPACITANCE or bool(heading.conflict))

    def take_quantity(self, position: int, atmosphere: float) -> None:
        """Take a column of T, p, ε or another reading that has one unit, and say how it is read."""
        heading, label = self.headings[position], self.listed([position])
        role, words, unit = heading.role, NAMES[heading.role], self.unit(heading)
        if heading.fault:
            likely = self.likely(position, heading)
            self.doubt(f"the column {label} {heading.fault}; say what it holds", {position: likely})
        if self._is_open(heading):
            self.doubt_unit({position: heading})
        elif unit and role not in KINDS:
            words += " less 1" * bool(unit.offset) + f", times {1 / unit.scale:g}" * (unit.scale != 1)
        elif unit:
            given = self.unit_option(role)
            if given and heading.unit and (asked := units.require_unit(given, KINDS[role]))[:3] != heading.written[:3]:
                stays = "; it stays gauge unless the option says absolute, as in bara" * (unit.gauge > asked.gauge)
                tell(f"--{role}-unit {given} differs from the unit of {label}, and is used{stays}")
            words += " in " + " ".join(re.sub(r"[\[\]()]", " ", given or heading.unit or "").split())
            words += (f", gauge, above {atmosphere:g} Pa" if unit.gauge else ", absolute") * (role == P)
            words += " (going by its unit)" * (heading.certainty == BY_UNIT)
            heading = replace(heading, unit=units.spelling(unit, KINDS[role]))
        self.take(position, heading, words)

    def doubt_unit(self, found: Mapping[int, Heading]) -> None:
        first, label = next(iter(found.values())), self.listed(found)
        text = f"the {NAMES[first.role]} column {label} has no {'known ' * (first.role in (T, P))}unit"
        if first.conflict:
            text = f"the file says both {' and '.join(map(repr, first.conflict[:2]))} of {label}"
        elif first.doubtful and (first.unit or self.unit_option(first.role)):
            text = f"{label} may be gauge or absolute"
        likely = {k: self.likely(k, heading) for k, heading in found.items()}
        spellings = dict.fromkeys(meaning[3:-1] for meanings in likely.values() for meaning in meanings)
        each = [option(f"{first.role}-unit", text) for text in spellings if first.role in (T, P)]
        self.doubt(f"{text}; {'give it' if spellings else 'convert it to a plain unit'}", likely, *each)

    def likely(self, position: int, heading: Heading) -> list[str]:
        """Return the meanings that agree with what the file says, and with the size of the column's numbers."""
        values = self.values(position) or [1.0]
        if heading.role == EPSILON:
            factors = {"eps-1": 1, "1000(eps-1)": 1e3, "1e6(eps-1)": 1e6}
            less_one = [meaning for meaning, factor in factors.items() if 1e-4 < max(values) / factor < 1]
            return [EPSILON] * (1 <= min(values) <= max(values) < 200) + less_one
        said = [self.unit_option(heading.role) or heading.unit or "", *heading.conflict]
        powers = [power for text in said if (power := headings.power_of_ten(text))]
        found = units.likely(KINDS[heading.role], said, values, powers, heading.gauge)
        return [f"{heading.role} [{spelling}]" for spelling in found]
