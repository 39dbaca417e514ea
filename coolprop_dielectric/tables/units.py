"""Numbers with units, as people type them."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

TEMPERATURE = "temperature"
PRESSURE = "pressure"
DENSITY = "density"
CAPACITANCE = "capacitance"
SPEED = "speed"
STANDARD_ATMOSPHERE = 101325.0  # Pa

EXAMPLES = {
    TEMPERATURE: "K, degC, degF or degR",
    PRESSURE: "Pa, kPa, MPa, bar, atm or psi, with g for gauge (barg, psig)",
    DENSITY: "mol/m3, mol/L, kg/m3, g/cm3 or lb/ft3",
    CAPACITANCE: "F, nF, pF, fF or aF",
    SPEED: "m/s or ft/s",
}
# What a column with no unit is likely to be in, and between which SI values its largest number then lies.
_USUAL = {
    TEMPERATURE: ("K degC degF", 0.0, 1500.0),
    PRESSURE: ("bar psi kPa MPa mbar Pa", 1e3, 2e8),
    DENSITY: ("kg/m3 g/cm3 mol/l mol/m3 lb/ft3", 0.0, 1e5),
    CAPACITANCE: ("pF nF fF F", 1e-15, 1e-6),
    SPEED: ("m/s ft/s", 100.0, 2000.0),
}

_LONGEST = 100
_QUANTITY = re.compile(r"([-+]?(?:\d[\d.,]*|[.,]\d+)(?:[eE][-+]?\d+)?)\s*(.*)", re.DOTALL)
# One comma before exactly three digits may group thousands or mark decimals.
_THOUSANDS_OR_DECIMALS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")


class Unit(NamedTuple):
    """The SI value is `scale` · value + `offset`, plus the atmosphere if the unit is a gauge one."""

    scale: float
    offset: float = 0.0
    gauge: bool = False
    by_mass: bool = False
    absolute: bool = False  # said to be, as in "bara"

    def to_si(self, value: Any, atmosphere: float = STANDARD_ATMOSPHERE) -> Any:
        return value * self.scale + (self.offset + atmosphere if self.gauge else self.offset)

    @property
    def has_datum(self) -> bool:
        return self.gauge or self.absolute

    def with_datum(self, gauge: bool) -> Unit:
        """Return the unit as gauge if `gauge`, unless it says itself which it is."""
        return self if self.has_datum else self._replace(gauge=gauge)


# A number with the unit that it was given in.
Measure = tuple[float, Unit]


def in_si(measure: Measure | None, atmosphere: float = STANDARD_ATMOSPHERE) -> float | None:
    return None if measure is None else float(measure[1].to_si(measure[0], atmosphere))


@cache
def _named() -> dict[str, dict[str, Unit]]:
    """Each unit under its usual spelling, which comes first where two are equal."""
    from scipy import constants as c

    rankine = c.degree_Fahrenheit
    temperature = {"K": Unit(1.0), "degC": Unit(1.0, c.zero_Celsius), "degR": Unit(rankine)}
    pressure = {"Pa": 1.0, "mbar": c.hecto, "hPa": c.hecto, "kPa": c.kilo, "MPa": c.mega, "GPa": c.giga, "bar": c.bar}
    pressure |= {"atm": c.atm, "psi": c.psi, "torr": c.torr, "mmHg": c.mmHg, "inHg": c.mmHg * c.inch / c.milli}
    pressure |= {"kbar": c.kilo * c.bar, "ksi": c.kilo * c.psi, "N/m2": 1.0, "kN/m2": c.kilo, "N/mm2": c.mega}
    pressure |= dict.fromkeys(("kgf/cm2", "kg/cm2"), c.kgf / c.centi**2)
    molar = {"mol/m3": 1.0, "kmol/m3": c.kilo, "mol/l": c.kilo, "mol/dm3": c.kilo, "mol/cm3": c.mega}
    mass = {"kg/m3": 1.0, "g/l": 1.0, "lb/ft3": c.pound / c.foot**3}
    mass |= dict.fromkeys(("g/cm3", "kg/l", "g/ml", "g/cc", "kg/dm3"), c.kilo)
    # Written with negative powers, as in kg m⁻³.
    mass |= {"kgm3": 1.0, "gcm3": c.kilo}
    molar |= {"molm3": 1.0, "moldm3": c.kilo, "moll1": c.kilo}
    farads = {"F": 1.0, "nF": c.nano, "pF": c.pico, "fF": c.femto, "aF": c.atto}
    speeds = dict.fromkeys(("m/s", "m/sec", "mps", "ms", "ms1"), 1.0)
    speeds |= dict.fromkeys(("ft/s", "ft/sec", "fts", "fps"), c.foot)
    scales = {PRESSURE: pressure, DENSITY: molar | mass, CAPACITANCE: farads, SPEED: speeds}
    by_kind = {
        kind: {name: Unit(of_kind[name], by_mass=name in mass) for name in of_kind} for kind, of_kind in scales.items()
    }
    return by_kind | {TEMPERATURE: temperature | {"degF": Unit(rankine, c.zero_Celsius - 32 * rankine)}}


@cache
def _table() -> dict[str, dict[str, Unit]]:
    table = {kind: {name.casefold(): unit for name, unit in of_kind.items()} for kind, of_kind in _named().items()}
    table[TEMPERATURE] = {
        prefix + name: table[TEMPERATURE].get(f"deg{word[0]}", Unit(1.0))
        for word in ("kelvin", "celsius", "fahrenheit", "rankine")
        for name in (word, word[0])
        for prefix in ("", "deg", "degree", "degrees", "°", "o")
    }
    gauge = ("g", "gauge", "gage", "rel", "relative", "eff", "ü")
    table[PRESSURE] = {
        name + end: unit._replace(gauge=end in gauge, absolute=end.startswith("a"))
        for name, unit in table[PRESSURE].items()
        for end in ("", "a", "abs", "absolute", *gauge)
    }
    return table


def spelling(unit: Unit, kind: str) -> str:
    """Return the unit's usual name, or "" if it has none. A pressure's says gauge or absolute."""
    for name, named in _named()[kind].items():
        if math.isclose(named.scale, unit.scale) and (named.offset, named.by_mass) == (unit.offset, unit.by_mass):
            absolute, gauge = ("a", "g") if name in ("bar", "mbar", "psi") else (" abs", " gauge")
            return name if kind != PRESSURE else name + (gauge if unit.gauge else absolute)
    return ""


def likely(kind: str, said: Sequence[str], values: Sequence[float], powers: Sequence[int], gauge: bool) -> list[str]:
    """Return the units that a column could be in: those `said`, with any power of ten, or else the usual ones."""
    usual, low, high = _USUAL[kind]
    stated = [unit for text in said if (unit := find_unit(text, kind))]
    datums = [False]
    if kind == PRESSURE:
        datums = [True] if gauge and not stated else [False, True]
    possible = [
        unit._replace(scale=unit.scale * 10.0**power, gauge=datum)
        for unit in stated or [require_unit(text, kind) for text in usual.split()]
        for power in [0, *powers, *(-power for power in powers)]
        for datum in datums
    ]
    fitting = [unit for unit in possible if low < unit.to_si(max(values)) < high]
    return list(dict.fromkeys(filter(None, (spelling(unit, kind) for unit in fitting or possible))))


def find_unit(spelling: str, kind: str) -> Unit | None:
    """Return the unit in any letter case, since "MPA" and "mpa" can only mean megapascals."""
    if len(spelling) > _LONGEST or spelling.strip().startswith("mPa"):
        return None
    key = re.sub(r"[\s_()\[\]^.*·\-−]|(?<=[a-z]),", "", unicodedata.normalize("NFKC", spelling).casefold())
    return _table()[kind].get(key)


def require_unit(spelling: str, kind: str) -> Unit:
    if unit := find_unit(spelling, kind):
        return unit
    raise ValueError(f"{spelling!r:.40} is not a unit of {kind}; use {EXAMPLES[kind]}")


def parse_number(text: str) -> float:
    """Return a number written with a decimal point or an unmistakable decimal comma."""
    text = text.strip().replace("−", "-")
    if _THOUSANDS_OR_DECIMALS.fullmatch(text):
        raise ValueError(f"{text!r} is ambiguous: write {text.replace(',', '')} or {text.replace(',', '.')}")
    try:
        return float(text.replace(",", "."))
    except ValueError:
        raise ValueError(f"{text!r:.40} is not a number; write it with no thousands separator") from None


def parse_quantity(text: str, kind: str) -> tuple[float, Unit]:
    """Return the number and the unit of a text like "60 barg"."""
    if len(text) > _LONGEST or not (match := _QUANTITY.fullmatch(text.strip().replace("−", "-"))):
        raise ValueError(f"{text!r:.40} is not a number followed by a unit of {kind} ({EXAMPLES[kind]})")
    if not match[2]:
        raise ValueError(f"{text!r:.40} has no unit; add one of {EXAMPLES[kind]}")
    return parse_number(match[1]), require_unit(match[2], kind)
