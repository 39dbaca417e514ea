"""A log of sensors' readings: the input of `infer`."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .._base.arrays import Array
from .amount_columns import AmountColumn, preferred
from .chunk import Chunk, Constant
from .columns import amounts, headings
from .doubts import tell
from .reader import Reader
from .units import Measure

# No pipeline gas holds a larger fraction of CO2 or hydrogen, so a larger number is a percentage.
_LARGEST_FRACTION = 0.3
# A pressure moves LNG's inferred density by 0.003 % a bar, and so by the tolerated 0.2 % at about this one.
_HARMLESS_PRESSURE = 6e6


class SensorLog:
    """Chooses the columns once, and then reads each chunk, under the names of the library's arguments."""

    def __init__(self, reader: Reader, T: Measure | None, p: Measure | None, atmosphere: float, needs_p: bool) -> None:
        self._reader, self._fractions = reader, dict[str, AmountColumn]()
        pressures = {k: reader.unit(h) for k, h in reader.headings.items() if h.role == headings.P and not h.other}
        # With no unit, the numbers may be in bar.
        highest = (max(reader.values(k), default=0) * (unit.scale if unit else 1e5) for k, unit in pressures.items())
        needs_p = needs_p or p is not None or max(highest, default=0) > _HARMLESS_PRESSURE
        self._sources = reader.state(atmosphere, T=T, p=p) if needs_p else reader.state(atmosphere, T=T)
        if not needs_p and len(found := reader.candidates(headings.P)) == 1 and pressures.get(found[0]):
            self._sources["p"] = reader.column(found[0], atmosphere)
        elif not needs_p:
            tell("the pressure is taken as a storage tank's, 2 bar; it hardly enters")
        self.take(headings.EPSILON, "")

    def take(self, role: str, other_way: str | None = None) -> bool:
        """Return whether any column is a candidate. With `other_way` one is required."""
        if (position := self._reader.single(role, other_way)) is not None:
            self._sources[role] = self._reader.column(position)
        return bool(self._reader.candidates(role))

    def take_fraction(self, argument: str, name: str, given: float | None, undetected: bool, default: str = "") -> None:
        """Take a mole fraction from its option or its column. `default` says what an absent one is taken as."""
        reader, before = self._reader, len(self._reader.doubts)
        if given is not None:
            self._sources[argument] = Constant(given)
            return
        for k, heading in preferred(reader, [name]).items():
            values, label = np.array(reader.values(k) or [0.0]), reader.listed([k])
            is_percent = (values > _LARGEST_FRACTION).mean() > 0.5 or "%" in "".join(reader.sample[k])
            scale = heading.scale or (0.01 if is_percent or (reader.is_all_seen and not values.any()) else None)
            if heading.basis == amounts.MASS or heading.unit:
                reader.doubt(f"{label} is not by moles; convert it to mole percent, or give --{argument}", {k: []})
            elif scale is None:
                reader.doubt(f"{label} must be in a known unit; say which", {k: _likely(name, None)})
            else:
                self._fractions[argument] = AmountColumn(reader, k, replace(heading, scale=scale), undetected)
        if argument in self._fractions or len(reader.doubts) > before:
            return
        named = {k: h.scale for k, h in reader.headings.items() if h.component == name and reader.values(k)}
        if default and not named:
            tell(f"no column is the {argument}, so it is taken as {default}; --{argument} gives it")
            return
        offered = named or dict.fromkeys(reader.unlabelled()[:6])
        answers = {k: _likely(name, scale) + [headings.IGNORED] * bool(default) for k, scale in offered.items()}
        text = f"no column is clearly the {name.replace('CarbonDioxide', 'CO2')} fraction; give --{argument}"
        reader.doubt(text + "; or name it" * bool(answers), answers)

    def read(self, chunk: Chunk) -> dict[str, Array]:
        """A row that cannot be used is NaN, with its reason in the chunk's problems."""
        values = {name: source.read(chunk)[0] for name, source in self._sources.items()}
        for name, column in self._fractions.items():
            given, scales = column.read(chunk)
            column.clear_baseline(chunk, given, scales)
            values[name] = given * scales
        chunk.blank(values["T"])
        return values


def _likely(name: str, scale: float | None) -> list[str]:
    return [f"{name} [{amounts.SPELLINGS[own]}]" for own in ([scale] if scale in amounts.SPELLINGS else [0.01, 1.0])]
