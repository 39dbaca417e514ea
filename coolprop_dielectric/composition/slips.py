"""Tell a slip of the pen from the name of another compound, which often differs by as little."""

from __future__ import annotations

import re
from collections.abc import Mapping

from ..catalogue.registry import name_key

# The parts of a name that make it the name of one compound: ethyl is not methyl, nor hexene hexane.
_PARTS = (
    r"menth|meth|eth|prop|but|pent|hex|hept|oct|non|undec|dodec|dec|fluor|chlor|brom|iod|silan|phen|iso|neo"
    r"|(?:[aeiyo]ne|[aoy]l|i[dt]e|ate)$|(?:[aeiy]n|yl|i[dt]|at)(?=e?(?:di|ox|gly|chlor|fluor))"
)


def nearest(spelling: str, known: Mapping[str, str]) -> list[str]:
    """Return the first spelling of each fluid that is one slip away. `known` maps spellings to fluids."""
    key, found = name_key(spelling[:200]), dict[str, str]()
    for other, fluid in known.items():
        if _is_slip(key, name_key(other)) or name_key(other) == key + ".mix":
            found.setdefault(fluid, other)
    return list(found.values())[:3]


def _alike(one: str, other: str) -> int:
    """Return how many letters the two begin with in common."""
    return next((k for k, (a, b) in enumerate(zip(one, other, strict=False)) if a != b), min(len(one), len(other)))


def _is_slip(typed: str, meant: str) -> bool:
    """One letter is wrong, missing or extra, or two are swapped. In a formula or a code, every letter counts."""
    if not re.search("[a-z]{4}", meant) or re.fullmatch(r"r\d.*|.*\d[a-z]?", meant):
        return False
    start = _alike(typed, meant)
    end = _alike(typed[start:][::-1], meant[start:][::-1])
    wrong, right = typed[start : len(typed) - end], meant[start : len(meant) - end]
    if re.search(r"\d", wrong + right):
        return False
    if len(wrong) == 2 and wrong == right[::-1]:
        return True
    return max(len(wrong), len(right)) == 1 and {*re.findall(_PARTS, typed)} <= {*re.findall(_PARTS, meant)}
