"""All that the file and the options say of one column, and the meaning that it adds up to."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from .. import units
from . import amounts, remarks, vocabulary
from .headings import KINDS, Heading, P, find_unit
from .meanings import JOINT, Meanings

_BASES = (amounts.MOLE, amounts.MASS, amounts.VOLUME, remarks.PERHAPS_BY_MASS)
_DATUMS = {"gauge": units.Unit(1.0, gauge=True), "absolute": units.Unit(1.0, absolute=True)}


@dataclass(frozen=True)
class Statements:
    meanings: Meanings
    label: str
    unit_rows: str  # what the header's other rows say
    chosen: Heading | None  # by --column, or by a saved file
    saved: str | None  # the meaning in that file
    has_basis_option: bool
    notes: tuple[str, ...] = ()  # from titles, footnotes and number formats

    def heading(self, later: Sequence[str] = ()) -> Heading | None:
        """Return how the column reads, with these `later` notes. --basis overrules a remark on the basis."""
        later = [note for note in later if not (self.has_basis_option and note in _BASES)]
        if later and self.saved:
            # A saved meaning knows nothing of the notes further down this file, so they count against it.
            return self.meanings.read(self.saved, JOINT.join(later), None)
        chosen = self.chosen
        is_basis_settled = self.has_basis_option or (chosen and chosen.basis)
        notes = [note for note in (*self.notes, *later) if not (is_basis_settled and note in _BASES)]
        plain = self.meanings.read(self.label, self.unit_rows, chosen)
        is_unit_settled = plain and chosen and chosen.role in KINDS and chosen.unit and plain.written.has_datum
        if plain is None or not notes or is_unit_settled:
            return plain
        if remarks.PERHAPS_BY_MASS in notes:
            return replace(plain, fault=amounts.not_readable(remarks.PERHAPS_BY_MASS))
        heading = self.meanings.read(self.label, JOINT.join([self.unit_rows, *notes]), chosen) or plain
        if plain.role == P and self._says_gauge_and_absolute(plain, notes):
            heading = replace(heading, unit=None, conflict=("gauge", "absolute", plain.unit or "", *notes))
        # A remark on units does not make a column any surer to be the quantity.
        return replace(heading, certainty=plain.certainty, qualified=plain.qualified, other=plain.other)

    def _says_gauge_and_absolute(self, plain: Heading, notes: list[str]) -> bool:
        claims = [plain.written, *filter(None, (_DATUMS.get(note) or find_unit(note, P) for note in notes))]
        has_absolute_word = not vocabulary.ABSOLUTE.isdisjoint(vocabulary.words(f"{self.label} {self.unit_rows}"))
        is_gauge = plain.gauge or any(claim.gauge for claim in claims)
        return is_gauge and (has_absolute_word or any(claim.absolute for claim in claims))


def settled_unit(heading: Heading, option: str | None) -> units.Unit | None:
    """Return the unit that --T-unit or --p-unit and the heading give together, unless they leave it open."""
    if heading.role not in KINDS:
        return units.Unit(heading.scale or 1.0, heading.offset)
    if (spelling := option or heading.unit) is None:
        return None
    unit, written = units.require_unit(spelling, KINDS[heading.role]), heading.written
    if (heading.may_be_gauge or "gauge" in heading.conflict) and not (written.has_datum or unit.has_datum):
        return None
    return unit.with_datum(written.with_datum(heading.gauge).gauge)
