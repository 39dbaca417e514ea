"""Warnings, and hints for a word that is not known."""

from __future__ import annotations

import os
import sys
import warnings
from collections.abc import Iterable
from difflib import get_close_matches
from types import FrameType

_PACKAGE = os.path.dirname(os.path.dirname(__file__)) + os.sep

# A warning that is yet to be given.
PendingWarning = tuple[str, type[Warning]]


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
