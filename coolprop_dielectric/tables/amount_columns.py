"""The columns of components' amounts, for a whole analysis and for a sensor's log alike."""

from __future__ import annotations

import warnings
from collections import defaultdict
from collections.abc import Collection
from functools import lru_cache
from typing import Any

import numpy as np

from .._base.arrays import Array
from ..composition.analysis import MAX_COMPONENTS
from ..fluid import Fluid
from .chunk import Chunk
from .columns import amounts, headings, remarks
from .columns.headings import Heading
from .description import Description
from .doubts import option
from .reader import Reader

# What moves the result by less than this share gets a note, and what may move it by more stops the run.
TOLERATED_EFFECT = 0.002
# How far below zero a chromatograph's baseline may leave a component that is not there.
_BASELINE = 5e-4


def preferred(described: Description, wanted: Collection[str] | None = None) -> dict[int, Heading]:
    """Return each component's best column: a report may give it by mass as well as by moles."""
    rivals: dict[str, dict[int, Any]] = defaultdict(dict)
    for k, heading in described.headings.items():
        if heading.is_component and (wanted is None or heading.component in wanted):
            rivals[heading.component][k] = k not in described.chosen, heading.rank(described.options.basis)
    described.asked.update(rivals if wanted else [headings.COMPONENT])
    if len(rivals) > MAX_COMPONENTS:
        raise ValueError(f"the table has {len(rivals)} components, over the limit of {MAX_COMPONENTS}")
    by_fault: dict[tuple[str, tuple[str, ...]], dict[int, Heading]] = defaultdict(dict)
    for name, ranks in rivals.items():
        if len(best := [k for k in ranks if ranks[k] == min(ranks.values())]) > 1:
            described.doubt_rivals(f"{described.listed(best)} both mean {name}", dict.fromkeys(best, (name,)))
        heading = described.headings[best[0]]
        by_fault[heading.fault, heading.conflict][best[0]] = heading
    found = by_fault.pop(("", ()), {})
    for (fault, conflict), own in by_fault.items():
        if remarks.PERHAPS_BY_MASS in fault:
            text = f"{described.listed(own)} is {remarks.PERHAPS_BY_MASS}, going by a remark in the file; say which"
            described.doubt(text, None, "--basis mole", "--basis mass")
            continue
        answers = {k: [f"{h.component} [{unit}]".removesuffix(" []") for unit in conflict] for k, h in own.items()}
        columns = ([option("column", f"{described.names[k]}={meaning}") for meaning in answers[k]] for k in own)
        text = f"the column {described.listed(own)} {fault}; "
        text += "say which holds" if conflict else "convert it to mole percent"
        described.doubt(text, answers, *map(" ".join, zip(*columns, strict=True)))
    return dict(sorted(found.items()))


class AmountColumn:
    def __init__(self, reader: Reader, position: int, heading: Heading, undetected_as_zero: bool) -> None:
        self.position, self.heading, self.scale = position, heading, heading.scale
        self.numbers = reader.numbers(position, percent=True)
        self.numbers.undetected_as_zero = undetected_as_zero
        words = heading.unit or amounts.spelling(heading.basis, heading.scale)
        if heading.unit and (found := amounts.concentration(heading.unit)):
            self.scale = found[0] / _per_mole(heading.component)[0]
        elif not heading.scale:
            words = f"{heading.basis or 'mole'} percent or fraction, by the row's sum"
        words += f", is left out: it moves epsilon - 1 by under {100 * TOLERATED_EFFECT:g} %" * heading.trace
        reader.take(position, heading, f"{'a trace of ' * heading.trace}{heading.component}, {words}")

    def read(self, chunk: Chunk, blank: float | None = None) -> tuple[Array, Array]:
        """Return the numbers, and the fraction that one of each is, or NaN. A percent sign overrules the heading."""
        cells, scales = chunk.cells[self.position], np.full(len(chunk.numbers), self.scale or np.nan)
        if self.scale != 0.01 and "%" in "".join(cells):
            scales[["%" in cell for cell in cells]] = 0.01
        chunk.parsed[self.position] = values = self.numbers.values(cells, chunk.problems, blank)
        return values.copy(), scales

    def clear_baseline(self, chunk: Chunk, values: Array, scales: Array) -> None:
        values[slight := (values < 0) & (values * scales >= -_BASELINE)] = 0.0
        reason = f"{self.numbers.label} is slightly negative; --undetected-as-zero would count it as none"
        chunk.refuse(slight & (not self.numbers.undetected_as_zero), reason)


def doubt_traces(described: Description, chunk: Chunk, traces: list[AmountColumn], rest: dict[str, Array]) -> None:
    """Doubt the traces that are too large to leave out. To first order, polarizations add up."""
    if not traces or not (rows := np.sum(x := np.array(list(rest.values())), axis=0) > 0).any():
        return
    mass, polarization = np.array([_per_mole(name) for name in rest]).T @ (x[:, rows] / x[:, rows].sum(axis=0))
    effects = {}
    for trace in traces:
        own_mass, own_polarization = _per_mole(trace.heading.component)
        values = np.nan_to_num(trace.numbers.values(chunk.cells[trace.position], {}))[rows] * (trace.scale or 1)
        values *= 1 if trace.heading.unit else mass / own_mass
        effects[trace] = np.abs(values * (own_polarization / polarization - 1))
    for trace, effect in effects.items() if np.max(sum(effects.values())) > TOLERATED_EFFECT else ():
        k, unit = trace.position, trace.heading.unit or ""
        text = f"leaving out {described.listed([k])} would move epsilon - 1 by up to {100 * effect.max():.2g} %; "
        text += "have it converted (Nm3 is at 0 °C, Sm3 at 15 °C)" if unit else "give all amounts on one basis"
        is_plain = (found := amounts.concentration(unit)) and found[1]
        likely = [unit] if is_plain else [f"{unit.partition('/')[0]}/{volume}" for volume in ("Nm3", "Sm3") if unit]
        if effect.max() > TOLERATED_EFFECT / len(traces):
            described.doubt(text, {k: [f"{trace.heading.component} [{own}]" for own in likely]})


@lru_cache(maxsize=256)
def _per_mole(name: str) -> tuple[float, float]:
    """Return a component's molar mass, and its ε − 1 as a dilute gas."""
    with warnings.catch_warnings(action="ignore"):
        fluid = Fluid({name: 1})
        return float(fluid.molar_mass), float(fluid.permittivity(T=288.15, rho=1e-3) - 1)
