"""A schema in the making: what each column could mean, which are taken so far, and what is left open."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from ..files.cells import Number, format_note
from ..files.numbers import is_number, readings, with_unit
from ..files.source import ReadingOptions
from ..files.text import Row
from ..questions import Labels, Question, keys
from ..read.chunk import Chunk
from ..schema import Layout, RowDefaults, RowShape, Schema, TableColumn, labels_of
from ..words import amounts, headings, remarks, vocabulary
from ..words.headings import IGNORED, Heading
from ..words.meanings import Meanings, locate
from ..words.statements import Statements
from .notations import Marks, with_trailing_text

_HEADINGS_LOOKED_AT = 50


class Head(NamedTuple):
    """The start of a table with one row a sample: all that a schema is guessed from."""

    layout: Layout
    header: list[str]
    unit_rows: list[str]
    rows: list[Row]
    is_whole: bool  # the table has no more rows
    titles: list[str]  # and footnotes: whatever is said of every row
    delimiter: str | None  # of rows that are still the lines of a text file
    file_delimiter: str | None  # None for a workbook
    questions: tuple[Question, ...]  # about the layout


class Description:
    """A purpose takes the columns that it needs. Questions are gathered, so that one run asks them all."""

    def __init__(self, head: Head, options: ReadingOptions, given: RowDefaults, meanings: Meanings) -> None:
        self.head, self.options, self.given, self.meanings = head, options, given, meanings
        self.words = [set(vocabulary.words(label)) for label in head.header]
        self._usual_width = _usual_width(head)
        # Each column's first cells.
        self.sample = Chunk.of(head.rows, RowShape(len(head.header), 0, 0, 0, head.delimiter or ",")).cells
        self.labels, self.chosen = self._what_the_user_said()
        self.statements = self._statements()
        self.headings = {k: heading for k, said in self.statements.items() if (heading := said.heading())}
        self.marks = Marks.of(self.sample, self.headings, head.file_delimiter, options.decimal)

        self.columns: dict[int, TableColumn] = {}
        self.notes, self.warnings = [*head.layout.notes], list[str]()
        self.questions = [*head.questions]
        # The roles and the components that the purpose looked for.
        self.sought = {headings.NAME, headings.AMOUNT}
        self.basis = options.basis or amounts.MOLE
        self.water: int | None = None
        self.has_settled_analysis = False

    def _what_the_user_said(self) -> tuple[Labels, dict[int, Heading]]:
        texts, gathering = labels_of(self.head.header, self.head.unit_rows), self.head.layout.gathering
        unique = keys(texts)
        named = locate(self.options.columns, self.head.header, texts, gathering.meanings if gathering else ())
        said = {k: self.options.saved[key] for k, key in enumerate(unique) if key in self.options.saved}
        said |= {k: self.options.columns[name] for k, name in named.items()}
        labels = Labels(texts, unique, [named.get(k, key) for k, key in enumerate(unique)])
        return labels, {k: headings.from_option(meaning, self.meanings.laboratory) for k, meaning in said.items()}

    def _statements(self) -> dict[int, Statements]:
        """Return what is said of each column that is understood, by titles and number formats too."""
        plain = {}
        for k, (label, unit_rows) in enumerate(zip(self.head.header, self.head.unit_rows, strict=True)):
            saved = self.options.saved.get(self.labels.keys[k])
            said = Statements(self.meanings, label, unit_rows, self.chosen.get(k), saved, bool(self.options.basis))
            if heading := said.heading():
                plain[k] = said, heading
        components = {heading.component for _, heading in plain.values() if heading.role == headings.COMPONENT}
        telling, statements = list(filter(remarks.gist, self.head.titles)), {}
        for k, (said, heading) in plain.items():
            notes = [note for text in telling for note in remarks.about(text, heading, components)]
            formats = {format_note(cell) for cell in self.sample[k] if isinstance(cell, Number)}
            if len(formats) == 1:
                notes += remarks.in_format(formats.pop(), heading)
            statements[k] = replace(said, notes=tuple(notes))
        return statements

    def listed(self, *positions: int) -> str:
        return self.labels.listed(positions)

    def ask(self, text: str, answers: Mapping[int, Sequence[str]] | None = None, options: Sequence[str] = ()) -> None:
        self.add(self.labels.question(text, answers or {}, options))

    def add(self, question: Question) -> None:
        if question not in self.questions:
            self.questions.append(question)

    def ask_which(self, text: str, answers: Mapping[int, Sequence[str]], advice: str = "choose one") -> None:
        """Ask which of several columns is meant. If the user chose them all, one must go."""
        if answers and answers.keys() <= self.chosen.keys():
            answers, advice = dict.fromkeys(answers, (IGNORED,)), "drop one"
        self.ask(f"{text}; {advice}", answers)

    def take(self, column: TableColumn, how: str) -> None:
        self.columns[column.position] = column
        self.notes.append(f"column {self.listed(column.position)}: {how}")

    def numbers(self, position: int, heading: Heading, undetected_as_zero: bool = False) -> TableColumn:
        """Return the column with the way that its numbers are written, and ask if that is open."""
        label = self.head.header[position][:60] or f"column {position + 1}"
        takes_percent = heading.role in (headings.COMPONENT, headings.HUMIDITY)
        notation, question = self.marks.notation(label, self.sample[position], takes_percent)
        if question and not any(asked.setting == question.setting for asked in self.questions):
            self.add(question)
        return TableColumn(position, heading, replace(notation, undetected_as_zero=undetected_as_zero))

    def free(self) -> list[int]:
        """Return the columns that neither the user nor the purpose has given a meaning."""
        return [k for k in range(len(self.words)) if k not in self.chosen and k not in self.columns]

    def values(self, position: int) -> list[float]:
        """Return the column's first numbers, with whichever decimal mark: enough to judge what they could be."""
        return [min(values.values(), key=abs) for values in map(readings, self.sample[position]) if values]

    def has_numbers(self, position: int) -> bool:
        return any(is_number(with_unit(cell)[0]) for cell in self.sample[position])

    def unknown(self) -> list[int]:
        """Return the columns of numbers that nothing explains."""
        return [k for k, cells in enumerate(self.sample) if k not in self.headings and any(map(is_number, cells))]

    def unlabelled(self, most: int) -> list[int]:
        """Return the first of those that could be anything.

        To offer one that has another unit, is a flag, counts the rows or has a number as its heading would relabel it.
        """
        offered, numeric = list[int](), self.numeric_headings()
        for k in self.unknown():
            has_unit = re.search(r"[\[(]\s*(?![-1]\s*[\])])\S|%", self.labels.texts[k])
            is_other = has_unit or self.words[k] & vocabulary.OTHER_QUANTITY or k in numeric
            if not is_other and self.values(k)[:3] not in ([0, 1, 2], [1, 2, 3]):
                offered.append(k)
            if len(offered) == most:
                break
        return offered

    def numeric_headings(self) -> list[int]:
        """Return the columns whose headings are values, as in a grid. Those of a program's default 0, 1, 2 are not."""
        header = self.head.header[:_HEADINGS_LOOKED_AT]
        numeric = [k for k, label in enumerate(header) if is_number(with_unit(label)[0])]
        counted = [header[k] for k in numeric]
        is_counting = any(counted == [str(n + first) for n in range(len(counted))] for first in (0, 1))
        return [] if is_counting or len(numeric) < 2 else numeric

    def of_role(self, role: str) -> dict[int, Heading]:
        self.sought.add(role)
        return {k: heading for k, heading in self.headings.items() if heading.role == role}

    @property
    def is_own_output(self) -> bool:
        """Whether an earlier run wrote the table, whose results are then no instrument's readings."""
        return "rho_mol_m3" in self.labels.texts and "status" in self.labels.texts

    def schema(self) -> Schema:
        unused = [k for k in range(len(self.words)) if k not in self.columns]
        notes = [*self.notes, f"not used: {self.labels.listed(unused)}"] if unused else self.notes
        stated = (column.heading.basis for column in self.columns.values() if not column.heading.trace)
        return Schema(
            options=self.options,
            given=self.given,
            layout=self.head.layout,
            labels=self.labels,
            shape=self._shape(),
            columns=self.columns,
            water=self.water,
            headings=self.headings,
            statements=self.statements,
            chosen=frozenset(self.chosen),
            meanings=self._meanings_by_key(),
            remarks=self._remarks_on_units(),
            decimal=self.marks.for_writing,
            shown_marks=self.marks.shown,
            unused_notation=self.marks.notation("", (), takes_percent=True)[0],
            basis=self.basis,
            stated_basis=self.options.basis or next(filter(None, stated), None),
            has_settled_analysis=self.has_settled_analysis,
            time=tuple(k for k in unused if self.words[k] & vocabulary.STAMP)[:2],
            notes=tuple(notes),
            warnings=tuple(self.warnings),
            questions=tuple(self.questions),
        )

    def _shape(self) -> RowShape:
        head, width, last_used = self.head, len(self.head.header), max(self.columns, default=0)
        least = width if head.delimiter == " " else min(width, max(self._usual_width, last_used + 1))
        most = max(head.layout.written_width, self._usual_width)
        with_text = with_trailing_text(head.rows, width, last_used, head.delimiter)
        return RowShape(width, least, most, with_text, head.delimiter)

    def _meanings_by_key(self) -> dict[str, str]:
        """Return each column's meaning as --column takes it, or "" where it has a fault."""
        gathering, ignored = self.head.layout.gathering, Heading(IGNORED)
        meanings = dict(gathering.meanings) if gathering else {}
        for k, key in enumerate(self.labels.keys):
            heading = self.headings.get(k, ignored)
            # What this purpose has no use for keeps its meaning, since another may.
            is_for_another = self.sought.isdisjoint([heading.role, heading.component])
            if k in self.columns:
                heading = self.columns[k].heading
            elif k not in self.chosen and not (is_for_another and heading.certainty > headings.BY_UNIT):
                heading = ignored
            meanings[key] = "" if heading.fault else headings.spelling(heading)
        return meanings

    def _remarks_on_units(self) -> list[str]:
        said = {note for text in self.head.titles for note in remarks.gist(text)}
        return sorted(said | {format_note(cell) for cells in self.sample for cell in cells} - {""})


def _usual_width(head: Head) -> int:
    widths = Counter(len(cells) for _, cells in head.rows)
    return min(widths, key=lambda width: (-widths[width], abs(width - len(head.header))))
