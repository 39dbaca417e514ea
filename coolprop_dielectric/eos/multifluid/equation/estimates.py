"""Estimated reducing parameters for a pair that CoolProp lacks.

Within the hydrocarbons, and within the refrigerants, they follow the pairs that it has. estimates.json holds how.
"""

from __future__ import annotations

import json
import math
import re
from functools import cache
from pathlib import Path
from typing import Any

from ....composition import chemistry

TABLE = Path(__file__).with_name("estimates.json")

# The standard uncertainty of any other pair's γ, as a factor. That of γ_T is more the further it is from 1, as with
# helium. tests/eos/test_unpaired_fluids.py holds that to the gases whose pairs are known.
_OTHER_PAIRS = 1.15
# The most carbon atoms of a hydrocarbon that is used in refrigerants, and of a halocarbon.
_MOST_CARBONS = {"hydrocarbon": 5, "halocarbon": 4, "perfluorocarbon": 4}
_FORMULAS = {
    "hydrocarbon": r"C(\d*)H\d+",
    "perfluorocarbon": r"C(\d*)F\d+",
    "halocarbon": r"C(\d*)(H\d*)?(Cl\d*)?(F\d*)?I?",
}
_OTHER_REFRIGERANTS = ("CarbonDioxide", "DimethylEther")


@cache
def _class_of(name: str) -> tuple[str, bool]:
    """Return a fluid's class, or nothing, and whether it is a refrigerant."""
    if name in _OTHER_REFRIGERANTS:
        return "oxide", True
    formula = chemistry.rows().get(name, {}).get("formula", "")
    for kind, pattern in _FORMULAS.items():
        if match := re.fullmatch(pattern, formula):
            return kind, int(match[1] or 1) <= _MOST_CARBONS[kind]
    return "", False


def family(first: str, second: str) -> str | None:
    """Return the kind of pair, if both are hydrocarbons or both refrigerants."""
    (one, is_refrigerant), (other, is_also) = _class_of(first), _class_of(second)
    if one == other == "hydrocarbon" or (is_refrigerant and is_also):
        return " + ".join(sorted((one, other)))
    return None


@cache
def _table() -> dict[str, Any]:
    table: dict[str, Any] = json.loads(TABLE.read_bytes())["families"]
    return table


def has_estimate(first: str, second: str) -> bool:
    return family(first, second) in _table()


def linear_gammas(T: tuple[float, float], v: tuple[float, float]) -> tuple[float, float]:
    """Return the γ_T and γ_v that make the reducing temperature and volume linear in the mole fraction."""
    return sum(T) / 2 / math.sqrt(T[0] * T[1]), 4 * sum(v) / (math.cbrt(v[0]) + math.cbrt(v[1])) ** 3


def contrast(T: tuple[float, float]) -> float:
    """Return how unlike two fluids are, from their reducing temperatures."""
    return math.log(T[0] / T[1]) ** 2


def gammas(
    names: tuple[str, str],
    T: tuple[float, float],
    v: tuple[float, float],
    shifts: tuple[float, float],
    table: dict[str, Any] | None = None,
) -> tuple[float, float]:
    """Return γ_T and γ_v, each raised by its shift in standard uncertainties. T and v are the reducing values."""
    linear = linear_gammas(T, v)
    if (fitted := (table or _table()).get(family(*names) or "")) is None:
        return linear[0] * (_OTHER_PAIRS * linear[0] ** 0.5) ** shifts[0], linear[1] * _OTHER_PAIRS ** shifts[1]

    def gamma(k: int, terms: dict[str, list[float]]) -> float:
        ln_factor, spread = (constant + slope * contrast(T) for constant, slope in (terms["ln_factor"], terms["u"]))
        return linear[k] * math.exp(ln_factor + shifts[k] * spread)

    return gamma(0, fitted["T"]), gamma(1, fitted["v"])
