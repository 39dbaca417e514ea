"""A column's meaning, from its heading, the header's other rows and the --column options."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace

from ..._base.errors import suggestion
from ..files.numbers import is_number
from ..questions import option
from . import amounts, headings, vocabulary
from .headings import AMOUNT, BY_UNIT, COMPONENT, EPSILON, IGNORED, KINDS, Heading

# Joins what several rows of a header say about one column.
JOINT = "; "
DIMENSIONLESS = {"", "-", "–", "—", "1", "dimensionless", "none"}
_BRACKETED = re.compile(r"(.{1,60}?)\s*[\[(]([^\[\]()]+)[\])]")


def bare(cell: str) -> str:
    """Return the cell without the brackets around it."""
    text = cell.strip()
    return text[1:-1].strip() if text[:1] + text[-1:] in ("[]", "()") else text


class Meanings:
    """Reads headings, with the user's --column options first."""

    def __init__(self, mapping: dict[str, str], laboratory: bool) -> None:
        self.laboratory = laboratory
        given = [(self.key(label), headings.from_option(meaning, laboratory)) for label, meaning in mapping.items()]
        given.sort(key=lambda pair: pair[1].role != IGNORED)
        # Before the header is found, a label is not yet joined to its row of units, or told from its twin.
        self.mapping = {re.sub(r"^#\d+ | \[[^\[]*\]$", "", key): heading for key, heading in given} | dict(given)

    @staticmethod
    def key(label: str) -> str:
        return " ".join(label.split()).casefold()

    def __call__(self, label: str, unit: str = "") -> Heading | None:
        return self.read(label, unit, self.mapping.get(self.key(label)))

    def role(self, label: str, unit: str = "") -> str:
        """Return "" unless the heading says what it holds. To mention a component is not enough."""
        heading = self(label, unit)
        return heading.role if heading and (heading.is_component or heading.role != COMPONENT) else ""

    def read(self, label: str, unit: str, chosen: Heading | None) -> Heading | None:
        """`chosen` is what an option says of this column."""
        notes = [note for note in map(bare, unit.split(JOINT)) if note.casefold() not in DIMENSIONLESS]
        unaided = self._from_table(label, notes)
        if chosen is None:
            return unaided
        # The option names the quantity, and the table may still give the unit, or say gauge.
        if chosen.role in KINDS:
            given = _quantity(label, notes, chosen.role)
            if chosen.unit is None:
                return replace(given, gauge=given.gauge or chosen.gauge, other=False, fixes_state=chosen.fixes_state)
            gauge = chosen.gauge or given.written.with_datum(given.gauge).gauge
            return replace(chosen, gauge=gauge, may_be_gauge=given.may_be_gauge)
        if chosen.role in (COMPONENT, AMOUNT) and not (chosen.scale or chosen.unit or chosen.basis):
            return _amount(headings.with_share(chosen, label), notes)
        if chosen.role == EPSILON and chosen.offset and chosen.scale == 1:
            return _permittivity(
                unaided if unaided and unaided.role == chosen.role and unaided.offset and not notes else chosen, notes
            )
        return chosen

    def _from_table(self, label: str, notes: list[str]) -> Heading | None:
        plain = headings.meanings(label, self.laboratory)
        if not (plain and plain.certainty > BY_UNIT) and (match := _BRACKETED.fullmatch(label)):
            named = headings.meanings(match[1], self.laboratory)
            if named and named.role == EPSILON and not (scaled := _permittivity(named, [match[2]])).fault:
                plain = scaled
        if not notes:
            return plain
        if plain and plain.role == COMPONENT and (unit := next(filter(headings.is_unit, notes), None)):
            return headings.meanings(f"{label} [{unit}]", self.laboratory)  # "Water" above "°C"
        if plain and plain.role in (COMPONENT, AMOUNT):
            return _amount(plain, notes)
        if plain and plain.role == EPSILON:
            return _permittivity(plain, notes)
        joined = (headings.meanings(f"{label} [{note}]", self.laboratory) for note in notes)
        heading = plain or next(filter(None, joined), None)
        return _quantity(label, notes, heading.role, named=False) if heading and heading.role in KINDS else heading

    def count(self, cells: Iterable[str]) -> int:
        """Return how many different things the cells name."""
        named = (self(cell) for cell in cells if not is_number(cell) and self.role(cell))
        return len({(h.role, h.component) for h in named if h and h.role != IGNORED})

    def holds_units(self, label: str) -> bool:
        """Return whether the heading is that of a column of units."""
        return self.key(label) not in self.mapping and not vocabulary.UNIT.isdisjoint(vocabulary.words(label))

    def has_a_unit(self, cells: list[str], header: list[str]) -> bool:
        """A row of "Bad" has no numbers either, so some cell must be a unit that fits its column."""
        for k, (label, cell) in enumerate(zip(header, cells, strict=False), 1):
            if not cell.strip() or is_number(cell) or self.holds_units(label):
                continue
            role = next((self.role(key) for key in (f"#{k}", str(k)) if key in self.mapping), self.role(label))
            # Under a tag name, a single letter could be anything.
            kinds = [
                kind for kind in headings.KINDS if kind == role or (len(cell.strip()) > 1 and cell.strip() != "ms")
            ]
            is_share = (
                amounts.is_unit(cell) if role in (headings.COMPONENT, headings.AMOUNT) else amounts.scale_of(cell)
            )
            is_power = role in (*headings.KINDS, headings.EPSILON) and headings.power_of_ten(bare(cell)) is not None
            is_datum = role == headings.P and vocabulary.datum(cell)
            if is_share or is_power or is_datum or any(headings.find_unit(cell, kind) for kind in kinds):
                return True
        return False


def locate(options: Mapping[str, str], header: list[str], labels: list[str], used_up: Iterable[str]) -> dict[int, str]:
    """Return each option's name by its column. An exact heading goes first, then any letter case, then "#3".

    `used_up` are the columns that a table of one row a component had, and has no more.
    """
    located: dict[int, str] = {}
    names, forms = (labels, header), (str.split, Meanings.key)
    for label, meaning in options.items():
        ways = ([k for k, text in enumerate(texts) if form(text) == form(label)] for form in forms for texts in names)
        matches = next(filter(None, ways), [])
        if not matches and (match := re.fullmatch(r"#?([1-9]\d{0,5})|#([1-9]\d{0,5}) .*", label)):
            matches = [k for k in [int(match[1] or match[2]) - 1] if k < len(header)]
        is_gathered = not matches and any(Meanings.key(key).startswith(Meanings.key(label)) for key in used_up)
        if is_gathered or (len(matches) > 1 and any(f"#{k + 1}" in options for k in matches)):
            continue
        if not matches:
            raise ValueError(f"--column: the table has no single column {label!r}.{suggestion(label, header)}")
        if len(matches) > 1:
            count = "twice" if len(matches) == 2 else f"{len(matches)} times"
            each = " or ".join(option("column", f"#{k + 1}={meaning}") for k in matches[:5])
            raise ValueError(f"--column: the heading {label!r} occurs {count}; pick one by its position: {each}")
        if options[located.setdefault(matches[0], label)] != meaning:
            raise ValueError(f"--column gives column {matches[0] + 1} two meanings")
    return located


def _quantity(label: str, notes: list[str], role: str, named: bool = True) -> Heading:
    name, in_label = headings.split_unit(label, role)
    spellings = {text: unit for text in (in_label, *notes) if text and (unit := headings.find_unit(text, role))}
    written, remarks = spellings.values(), [note for note in notes if note not in spellings]
    # The spelling that says most: "barg" before "bar".
    fullest = max(spellings, key=lambda text: spellings[text].has_datum, default=None)
    heading = headings.judge(" ".join([name, *remarks]), fullest, role)
    contradicted = len({u[:2] for u in written}) > 1 or (
        any(u.gauge for u in written) and any(u.absolute for u in written)
    )
    if contradicted or any(headings.power_of_ten(note) is not None or "%" in note for note in remarks):
        said = [*spellings] if contradicted else [*spellings, *remarks]
        heading = replace(heading, unit=None, conflict=tuple(dict.fromkeys(map(bare, said))) if len(said) > 1 else ())
    return replace(heading, certainty=headings.NAMED if named else max(heading.certainty, BY_UNIT))


def _amount(heading: Heading, notes: list[str]) -> Heading:
    for note in notes:
        # What a title says of all components does not bear on one that is in mg/m³.
        if heading.unit or heading.fault:
            break
        is_harmless = (words := set(vocabulary.words(note))) and words <= vocabulary.HARMLESS | {"mol", "mole", "molar"}
        if not (is_harmless or amounts.is_unit(note)):
            return replace(heading, fault=amounts.not_readable(note))
        heading = headings.with_share(heading, note)
    return heading


def _permittivity(heading: Heading, notes: list[str]) -> Heading:
    for note in notes:
        if (words := set(vocabulary.words(note))) and words <= vocabulary.HARMLESS:
            continue
        # Whichever sign the power is written with, the numbers are ε - 1 made larger.
        power = {"%": 2, "‰": 3, "ppm": 6}.get(note.casefold()) or headings.power_of_ten(note)
        scale = 1 / 10 ** abs(power or 0)
        if power is None or not heading.offset or heading.scale not in (1, scale):
            return replace(heading, fault=f"has the unit {note!r:.40}, which is not understood")
        heading = replace(heading, scale=scale)
    return heading
