"""Warnings, and the record of why elements of an array have no value."""

from __future__ import annotations

import os
import re
import sys
import warnings
from collections.abc import Callable, Iterable
from difflib import get_close_matches
from types import FrameType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .arrays import Array, Index, Mask

_PACKAGE = os.path.dirname(os.path.dirname(__file__)) + os.sep
_NEEDS_A_CHOICE = r"(?i)impose|epsilon_(?:vapor|liquid|aqueous)|give T and P|vapour fraction Q"

Reason = str | Callable[[int], str]
# A warning that is yet to be given.
Notice = tuple[str, type[Warning]]


class DielectricWarning(UserWarning):
    """Base of every warning that this package gives. Each is given at most once a call.

    To make them errors, use ``warnings.simplefilter("error", DielectricWarning)``.
    """


class RangeWarning(DielectricWarning):
    """A value was returned for a state outside the range of its model."""


class EstimateWarning(DielectricWarning):
    """A model of quality ``estimated``, or an estimated binary pair, was used."""


class CompositionWarning(DielectricWarning):
    """A composition was normalised, or a lump or trace was counted as something else."""


def warn(message: str, category: type[Warning]) -> None:
    """Warn at the first caller outside this package."""
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def similar(word: str, known: Iterable[str], likeness: float = 0.7) -> list[str]:
    """Return up to three of the known words that are most like this one, in any letter case."""
    by_lower = {name.lower(): name for name in reversed(list(known))}
    return [by_lower[name] for name in get_close_matches(word.lower()[:100], by_lower, n=3, cutoff=likeness)]


def suggestion(word: str, known: Iterable[str]) -> str:
    """Return a sentence that names the nearest known words, or nothing."""
    near = similar(word, known)
    return f" Did you mean {' or '.join(map(repr, near))}?" if near else ""


def cause_only(reason: str) -> str:
    """Drop the advice on phases and inputs, for a function whose caller can choose neither."""
    cause, *others = re.split(r"(?=[.;] )", reason)
    return "".join([cause, *(clause for clause in others if not re.search(_NEEDS_A_CHOICE, clause))])


class Failures:
    """Why elements of a flat array are NaN. An element keeps the first reason given for it.

    A reason may be a function of the element's index, so that a million failures cost no formatting.
    """

    __slots__ = ("_entries",)

    def __init__(self, earlier: Failures | None = None) -> None:
        self._entries: list[tuple[Any, Reason]] = list(earlier._entries) if earlier is not None else []

    def __getstate__(self) -> tuple[Index, list[str]]:
        """Spell the reasons out, since functions do not pickle."""
        each = (np.flatnonzero(where) if where.dtype == bool else where for where, _ in self._entries)
        index = np.unique(np.concatenate([np.empty(0, np.intp), *each]))
        return index, self.reasons(index)

    def __setstate__(self, state: tuple[Index, list[str]]) -> None:
        index, reasons = state
        self._entries = [(index, dict(zip(index.tolist(), reasons, strict=True)).__getitem__)]

    def add(self, where: Mask | Index, reason: Reason) -> None:
        # A mask stays one: a phase that no state has would need eight times the memory as an index.
        if where.any() if where.dtype == bool else where.size:
            self._entries.append((where.flatten() if where.dtype == bool else where.astype(np.intp), reason))

    def extend(self, later: Failures) -> None:
        self._entries += later._entries

    def only(self, where: Mask) -> Failures:
        """Return the reasons for these elements alone."""
        some = Failures()
        some.add(where, lambda i: self.reasons(np.array([i]))[0])
        return some

    def reasons(self, wanted: Index) -> list[str]:
        """Return the reason for each of the elements `wanted` (ascending)."""
        found = ["no value could be calculated"] * wanted.size
        open_ = np.ones(wanted.size, dtype=bool)
        for where, reason in self._entries:
            is_mask = where.dtype == bool
            has = where.take(wanted, mode="clip") & (wanted < where.size) if is_mask else np.isin(wanted, where)
            for k in np.flatnonzero(open_ & has).tolist():
                found[k] = reason if isinstance(reason, str) else reason(int(wanted[k]))
                open_[k] = False
        return found

    def causes(self, failed: Mask) -> NDArray[np.object_]:
        """`statuses` with `cause_only`."""
        status = self.statuses(failed)
        status[failed] = list(map(cause_only, status[failed]))
        return status

    def statuses(self, failed: Mask) -> NDArray[np.object_]:
        """Return "ok" for each element, or its reason where it `failed`."""
        status = np.empty(failed.size, dtype=object)
        status.fill("ok")
        status[failed] = self.reasons(np.flatnonzero(failed))
        return status

    def first(self) -> str:
        return self.reasons(np.zeros(1, dtype=np.intp))[0]

    def refuse(self, values: Array, bad: Mask, reason: Reason) -> Array:
        """Return `values` with NaN where `bad`, and note why."""
        if not bad.any():
            return values
        self.add(bad, reason)
        return np.where(bad, np.nan, values)
