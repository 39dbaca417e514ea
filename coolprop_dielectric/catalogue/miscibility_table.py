"""Which of the shipped liquids mix, from the table beside the pair files."""

from __future__ import annotations

import csv
from functools import cache

from .registry import SHIPPED

TABLE = SHIPPED / "pairs" / "miscibility.csv"
# A cell holds one of these, or nothing where it is not known. Where the two split it holds the mole fraction of the
# row's liquid that surely dissolves in the column's.
MIXES, MIXES_AT_ROOM_TEMPERATURE = "m", "r"


@cache
def _rows() -> dict[str, dict[str, str]]:
    with TABLE.open(encoding="utf-8") as stream:
        return {row["liquid"]: row for row in csv.DictReader(line for line in stream if line[0] != "#")}


def is_listed(name: str) -> bool:
    """Return whether it is a shipped fluid that is a liquid at or near room conditions."""
    return name in _rows()


def cell(first: str, second: str) -> str:
    return _rows().get(first, {}).get(second, "")
