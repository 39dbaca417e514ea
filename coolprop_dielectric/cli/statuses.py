"""The `status` column: each row's kind and reason, and their count over a table."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np

from .._base.arrays import Index, Mask

OK = "ok"
TWO_PHASE = "two-phase"
THREE_PHASE = "three-phase"
SATURATED = "saturated"
METASTABLE = "metastable"
EXTRAPOLATED = "extrapolated"
FAILED = "failed"
_KINDS = (OK, TWO_PHASE, THREE_PHASE, SATURATED, METASTABLE, EXTRAPOLATED, FAILED)


class Statuses:
    """Of some rows. A later mark takes the place of an earlier one."""

    def __init__(self, size: int) -> None:
        self.kinds, self.reasons = np.full(size, OK, dtype=object), np.full(size, "", dtype=object)

    def mark(self, rows: Mask | Index | list[int], kind: Any, reason: Any = "") -> None:
        """The kind and the reason are one for all these rows, or one for each."""
        self.kinds[rows], self.reasons[rows] = kind, reason

    def fail(self, reasons: Mapping[int, str]) -> None:
        self.mark(list(reasons), FAILED, list(reasons.values()))

    @property
    def has_failed(self) -> Mask:
        return np.asarray(self.kinds == FAILED)

    def texts(self) -> Any:
        texts, has_reason = self.kinds.copy(), self.reasons != ""
        texts[has_reason] += ": " + self.reasons[has_reason]
        return texts


class Tally:
    """Of a whole table. `position` is what its rows' numbers count: lines or columns."""

    def __init__(self, position: str) -> None:
        self.counts: Counter[str] = Counter()
        self._position, self._first_failure = position, ""

    def add(self, statuses: Statuses, numbers: list[int]) -> None:
        self.counts.update(statuses.kinds.tolist())
        if not self._first_failure and (failed := np.flatnonzero(statuses.has_failed)).size:
            self._first_failure = (
                f" (the first at {self._position} {numbers[failed[0]]}: {statuses.reasons[failed[0]]})"
            )

    def is_failure(self, strict: bool) -> bool:
        """Return whether the command exits with status 1."""
        return self.counts[FAILED] > 0 and (strict or self.counts[FAILED] == self.counts.total())

    def __str__(self) -> str:
        parts = [f"{self.counts[kind]} {kind}" for kind in _KINDS if self.counts[kind] or kind == FAILED]
        return f"{self.counts.total()} rows: {', '.join(parts)}{self._first_failure}"
