"""A described table, read in chunks of numbers."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from itertools import chain, islice
from pathlib import Path

import numpy as np

from .._base.arrays import Array
from .._base.errors import DielectricWarning, warn
from . import quality, saved, units
from .chunk import Chunk, Constant, TableColumn, distinct
from .columns import amounts, headings, places, remarks, row_units
from .columns.headings import KINDS, Heading
from .columns.meanings import Meanings
from .columns.numbers import NumberColumn, is_number, marks_shown, with_unit
from .description import Description
from .doubts import Doubt, option, tell
from .files.cells import format_note
from .files.source import DECIMALS, ReadingOptions, Source, open_source
from .files.text import Row
from .layouts.detect import arrange
from .layouts.table import too_short

Sources = dict[str, TableColumn | Constant]

_SAMPLE_ROWS = 500
_CHUNK_CELLS = 200_000
_NUMERIC = (*KINDS, headings.EPSILON, headings.RELATIVE_DENSITY, headings.COMPONENT)


class Reader(Description):
    def __init__(self, source: Source, options: ReadingOptions, laboratory: bool, loaded: saved.Saved | None) -> None:
        meanings = Meanings((loaded.telling(laboratory) if loaded else {}) | options.columns, laboratory)
        self.source, self._loaded, self.table = source, loaded, (table := arrange(source, options, meanings))
        self._head = list(islice(table.rows, _SAMPLE_ROWS))
        if not self._head:
            raise ValueError("the table has a header but no rows")
        self.is_all_seen, self._least_width, self._flags = len(self._head) < _SAMPLE_ROWS, 0, list[quality.Flag]()
        widths = Counter(len(cells) for _, cells in self._head)
        self._usual_width = min(widths, key=lambda width: (-widths[width], abs(width - len(table.header))))
        # A remark between the rows may hold for only some of them, so it is checked and not used.
        first, last = self._head[0][0], self._head[-1][0] if self.is_all_seen else np.inf
        table.titles += [text for line, text in table.remarks if not first < line < last]
        table.remarks[:] = [(line, text) for line, text in table.remarks if first < line < last]
        self.first_rows = self._chunk(self._head)
        super().__init__(table, options, meanings, self.first_rows.cells)
        if loaded:
            loaded.compare(self)
        numeric = {cell for k, heading in self.headings.items() if heading.role in _NUMERIC for cell in self.sample[k]}
        self._shown = marks_shown(with_unit(cell)[0] for cell in numeric)
        # An unused column may hold dates or versions, so its commas only cast doubt on a point.
        is_doubtful = not self._shown and "," in marks_shown(cell for cell in chain(*self.sample) if "," in cell)
        # With nothing to go by, a point is a decimal point, unless the delimiter hints at decimal commas.
        self._marks = self._shown or ({".", ","} if is_doubtful else set() if source.delimiter == ";" else {"."})
        has_commas = self._marks == {","} or ("," in self._marks and source.delimiter == ";")
        self.decimal = options.decimal or ("," if has_commas else ".")

    def numbers(self, position: int, percent: bool = False) -> NumberColumn:
        sample = [cell if percent else with_unit(cell)[0] for cell in self.sample[position]]
        label = self.table.header[position][:60] or f"column {position + 1}"
        column = NumberColumn(label, sample, self.options.decimal, self._marks, percent)
        ways = tuple(option("decimal", name) for name in DECIMALS)
        if column.ambiguity and not any(doubt.options == ways for doubt in self.doubts):
            self.doubt(f"{column.ambiguity}; say which", None, *ways)
        return column

    def loose_numbers(self, chunk: Chunk, position: int) -> Array:
        """Return what numbers there are in a column that is not in use, with NaN for the rest."""
        cells = chunk.cells[position]
        if not any(map(is_number, cells[:: max(1, len(cells) // 200)])):
            return np.full(len(cells), np.nan)
        return NumberColumn("", (), self.options.decimal, self._marks, percent=True).values(cells, {})

    def state(self, atmosphere: float, **options: units.Measure | None) -> Sources:
        """Take T and p, each from its option or else from its column, and doubt them if they are from two places."""
        found: Sources = {}
        for role, given in options.items():
            if given is not None:
                found[role] = Constant(value := float(given[1].to_si(given[0], atmosphere)))
                tell(f"{role} is {value:g} {'K' if role == headings.T else 'Pa'} in every row, from --{role}")
            else:
                position = self.single(role, f"; give --{role}" * (role == headings.T or not self.laboratory))
                found[role] = Constant(np.nan) if position is None else self.column(position, atmosphere)
        taken = {column.position: role for role, column in found.items() if isinstance(column, TableColumn)}
        text, stops = places.objection({role: self.table.header[k] for k, role in taken.items()})
        # Naming either column with an option settles it.
        if text and self.chosen.keys().isdisjoint(taken):
            doubt = Doubt(f"{text}; if it is, confirm it", {self.keys[k]: [taken[k]] for k in islice(taken, 1)})
            if stops:
                self.doubts.append(doubt)
            else:
                warn(str(doubt), DielectricWarning)
        return found

    def column(self, position: int, atmosphere: float = units.STANDARD_ATMOSPHERE) -> TableColumn:
        """Take a column of T, p, ε or another reading."""
        usual = self.unit(heading := self.headings[position])
        if beside := row_units.unit_columns(position, self.words, self.headings, self.sample):
            self.taken |= dict.fromkeys(beside, Heading(headings.UNIT, component=heading.role))
            self.by_row.add(heading.role)
            self.take(position, heading, f"{headings.NAMES[heading.role]}, in each row as {self.listed(beside)} says")
        else:
            self.take_quantity(position, atmosphere)
        unit = partial(row_units.row_unit, heading, usual) if beside else lambda _: usual or units.Unit(1.0)
        return TableColumn(position, self.numbers(position), atmosphere, beside, unit)

    def finish(self) -> None:
        """Call it once the command has taken its columns: take the quality flags, and stop if anything is in doubt."""
        self._flags = quality.take_flags(self)
        self._least_width = max(self.taken, default=0) + 1
        if unused := [k for k in range(len(self.labels)) if k not in self.taken]:
            tell(f"not used: {self.listed(unused)}")
        if self._loaded:
            self._loaded.doubt_what_is_open(self)
        self.settle(always_save=True)

    def settle(self, always_save: bool = False) -> None:
        """Stop with every doubt so far, after saving the description if that was asked for."""
        if self.options.save_columns and (self.doubts or always_save):
            saved.save(self.options.save_columns, self, self.source.delimiter, self._shown)
        if self.doubts:
            count = [f"{len(self.doubts)} doubts; settle each with one of its options"] * (len(self.doubts) > 1)
            raise ValueError("\n".join([*count, *map(str, self.doubts)]))

    def chunks(self, whole: bool = False) -> Iterator[Chunk]:
        rows = chain(self._head, self.table.rows)
        while part := list(islice(rows, None if whole else max(1, _CHUNK_CELLS // max(len(self.labels), 6)))):
            chunk = self._chunk(part)
            for flag in self._flags:
                flag.read(chunk)
            self._check_late_notes(chunk)
            yield chunk
        self._check_late_notes(Chunk([], [()] * len(self.labels)))

    def _chunk(self, rows: list[Row]) -> Chunk:
        width, delimiter, cells, problems = len(self.table.header), self.table.delimiter, [row[1] for row in rows], {}
        # A workbook's rows end where they like, and some programs end every line early or with a delimiter.
        least = width if delimiter == " " else min(width, max(self._usual_width, self._least_width))
        most = max(self.table.written_width, self._usual_width)
        for i, row in enumerate(cells):
            if len(row) == width:
                continue
            cells[i] = (row + [""] * width)[:width]
            is_more = len(row) > width and ("".join(row[width:]).strip() or (delimiter == "," and len(row) > most))
            if is_more and not delimiter:
                tell("notes to the right of the table are not copied")
            elif is_more:
                problems[i] = f"the row has {len(row)} cells and the header {width}; does a number hold the delimiter?"
                cells[i][-1] = " | ".join(row[width - 1 :])
            elif delimiter and len(row) < least:
                problems[i] = f"the row {too_short(len(row), width, delimiter)}"
        return Chunk([row[0] for row in rows], list(zip(*cells, strict=True)), problems)

    def _check_late_notes(self, chunk: Chunk) -> None:
        for k in sorted(self.taken.keys() & self.headings.keys()):
            heading, label = self.headings[k], self.listed([k])
            for number, text in self.table.remarks:
                if self._contradicts(k, remarks.about(text, heading, self.components)):
                    advice = "move it above the header if it holds for every row, or else split the file there"
                    raise ValueError(f"line {number} says {text!r:.100}, which is not how {label} was read; {advice}")
            for note, rows in distinct(map(format_note, () if self.source.delimiter else chunk.cells[k])).items():
                if note and self._contradicts(k, remarks.in_format(note, heading)):
                    chunk.refuse(rows, f"the cell in {label} shows {note!r:.40}, unlike its column")
        self.table.remarks.clear()

    def _contradicts(self, position: int, notes: list[str]) -> bool:
        """Return whether these notes would have had the column read otherwise."""
        both = self.headings[position], self.heading(position, notes)
        return bool(notes) and len({self._reading(heading) for heading in both if heading}) > 1

    def _reading(self, heading: Heading) -> object:
        if heading.role not in KINDS:
            return heading.fault, heading.scale, heading.basis or amounts.MOLE
        return unit[:3] if (unit := self.unit(heading)) else heading.gauge


@contextmanager
def open_table(path: Path, options: ReadingOptions, *, laboratory: bool) -> Iterator[Reader]:
    tell.cache_clear()
    loaded = saved.load(options.load_columns, laboratory) if options.load_columns else None
    options = loaded.applied_to(options) if loaded else options
    with open_source(path, options) as source:
        yield Reader(source, options, laboratory, loaded)
