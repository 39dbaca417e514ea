"""What could be wrong with a table's analyses, and be hidden by normalising them."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

import numpy as np

from ...composition.analysis import ROUNDING
from .. import molecules
from ..files.cells import Absent
from ..files.numbers import is_blank
from ..questions import TOLERATED_EFFECT, Question
from ..read.analyses import Analyses
from ..read.chunk import Chunk, amount, unused_numbers
from ..schema import Schema
from ..words import amounts, headings
from ..words.headings import IGNORED
from .sums import SumCheck

# Analyses are rounded, so an unrecognised column may exceed the gap that it fills by this much.
_SLACK = 0.002
# Beside a sum that is short by no more than this, an empty cell is zero.
_ROUNDED_GAP = 5e-4
# A component also changes the gas's density, which adds up to half as much again to its effect.
_WITH_DENSITY = 1.5


class AnalysisCheck:
    """Fails single rows, and gives the questions that concern a whole column."""

    def __init__(self, schema: Schema) -> None:
        self._schema, self._sums = schema, SumCheck(schema.amounts(), schema.chosen)

    def questions(self, chunk: Chunk, analyses: Analyses) -> list[Question]:
        return [
            *_unrecognised_columns(chunk, self._schema, analyses),
            # Any further answer would only be another way to the same sum.
            *islice(self._columns_that_explain_the_sums(analyses), 1),
            *_large_traces(chunk, self._schema, analyses),
        ]

    def refuse_rows(self, chunk: Chunk, analyses: Analyses) -> None:
        total = analyses.total
        self._sums.refuse_odd_cells(chunk, analyses.written, analyses.unit, np.where(total == 0, 1.0, total))
        if not self._schema.given.normalise:
            for i in np.flatnonzero((total > 0) & (np.abs(total - 1) > 0.5)).tolist():
                chunk.problems.setdefault(i, f"the composition sums to {100 * total[i]:.6g} %")
        if not self._schema.given.undetected_as_zero:
            _refuse_telling_blanks(chunk, self._schema, analyses)

    def _columns_that_explain_the_sums(self, analyses: Analyses) -> Iterator[Question]:
        positions = {column.heading.component: column.position for column in self._schema.amounts()}
        total = np.where(analyses.is_balanced, 0.0, analyses.total)
        for name, text, likely in self._sums.check(analyses.written, analyses.scales, total):
            advice = "say so, drop it, or confirm it" if likely else "drop it, or confirm it"
            yield self._schema.labels.question(f"{text}; {advice}", {positions[name]: [*likely, IGNORED, name]})


def _refuse_telling_blanks(chunk: Chunk, schema: Schema, analyses: Analyses) -> None:
    """Fail a row whose empty cell may hold what its sum lacks, if that much of the component would matter."""
    gap = 1 - analyses.total
    short = np.flatnonzero((gap > _ROUNDED_GAP + 1e-12) & (gap < 1))
    for column, written in zip(schema.amounts(), analyses.written, strict=True):
        cells = chunk.cells[column.position]
        empty = [
            i for i in short[written[short] == 0].tolist() if is_blank(cells[i]) and not isinstance(cells[i], Absent)
        ]
        if not empty:
            continue
        # What is given in ppm holds no percent.
        room = np.minimum(gap[empty], 1e4 * (column.scale or 1))
        try:
            rest = molecules.mean({name: values[empty] for name, values in analyses.amounts.items()})
            effect = _WITH_DENSITY * molecules.effect(column.heading.component, room, rest)
        except ValueError:
            effect = np.full(len(empty), np.inf)  # a component has no model
        for i in np.array(empty)[effect > TOLERATED_EFFECT].tolist():
            reason = (
                f"{schema.labels.texts[column.position][:60]} is empty, and may hold the {100 * gap[i]:.3g} % that the "
            )
            chunk.problems.setdefault(i, reason + "sum lacks; if there is none, write 0 or give --undetected-as-zero")


def _unrecognised_columns(chunk: Chunk, schema: Schema, analyses: Analyses) -> Iterator[Question]:
    """Ask about a column that would fill the gap in the sums: a component whose heading is not understood."""
    gap = 1 - analyses.total
    if not (is_short := (gap < 1) & (gap > ROUNDING)).any():
        return
    suspects, filled = {}, np.zeros(gap.size)
    for k, label in enumerate(schema.labels.texts):
        heading = schema.headings.get(k)
        if k in schema.columns or (heading and not (heading.component and heading.certainty == headings.BY_UNIT)):
            continue
        values = np.nan_to_num(unused_numbers(chunk, schema, k)) * (amounts.split_unit(label)[1] or analyses.unit)
        fits = (values >= 0) & (values <= np.maximum(gap, 0) + _SLACK)
        if values[is_short].any() and fits[gap < 1].mean() >= 0.9:
            suspects[k] = [heading.component] if heading else ["C6+", "Nitrogen"]
            filled += np.where(fits, values, 0.0)
    explained = is_short & (filled > 0)
    if not explained.any() or np.median(filled[explained] / gap[explained]) <= 0.5:
        return
    taken = {column.heading.component for column in schema.amounts()}
    for k, likely in suspects.items():
        text = f"the composition is up to {100 * gap[explained].max():.3g} % short, and {schema.labels.listed([k])} "
        answers = {k: [*(name for name in likely if name not in taken), IGNORED]}
        yield schema.labels.question(text + "would fill it but is no known component; say which it is", answers)


def _large_traces(chunk: Chunk, schema: Schema, analyses: Analyses) -> Iterator[Question]:
    """Ask about the traces that are too large to leave out."""
    if not (traces := schema.amounts(trace=True)) or not (rows := analyses.total > 0).any():
        return
    rest, effects = molecules.mean({name: values[rows] for name, values in analyses.amounts.items()}), []
    for trace in traces:
        name = trace.heading.component
        fraction = np.nan_to_num(amount(Chunk(chunk.numbers, chunk.cells), trace)[0])[rows] * (trace.scale or 1)
        if not trace.heading.unit:
            fraction *= rest.molar_mass / molecules.of(name).molar_mass
        effects.append(molecules.effect(name, fraction, rest))
    if np.max(sum(effects)) <= TOLERATED_EFFECT:
        return
    for trace, effect in zip(traces, effects, strict=True):
        if effect.max() > TOLERATED_EFFECT / len(traces):
            yield _about_trace(schema, trace.position, effect.max())


def _about_trace(schema: Schema, position: int, effect: float) -> Question:
    heading = schema.columns[position].heading
    text = f"leaving out {schema.labels.listed([position])} would move epsilon - 1 by up to {100 * effect:.2g} %; "
    if not heading.unit:
        return schema.labels.question(text + "give all amounts on one basis", {position: []})
    names_its_volume = (concentration := amounts.concentration(heading.unit)) and concentration[1]
    mass = heading.unit.partition("/")[0]
    likely = [heading.unit] if names_its_volume else [f"{mass}/Nm3", f"{mass}/Sm3"]
    answers = {position: [f"{heading.component} [{unit}]" for unit in likely]}
    return schema.labels.question(text + "have it converted (Nm3 is at 0 °C, Sm3 at 15 °C)", answers)
