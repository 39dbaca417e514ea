"""What the user is told of a table: notes, and questions with the options that settle them."""

from __future__ import annotations

import os
import shlex
import subprocess
import sys
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

# The share of the result by which a doubt may move it and only get a note. One that may move it by more stops the run.
TOLERATED_EFFECT = 0.002

_LONGEST_KEY = 80
_MOST_LISTED = 20


@dataclass(frozen=True)
class Question:
    """Something that the table leaves open, and that stops the run."""

    text: str
    answers: Mapping[str, Sequence[str]] = field(default_factory=dict)  # the likely meanings, by the column's key
    options: Sequence[str] = ()  # in place of one --column for each answer
    setting: str = ""  # the option that settles it, if that is not --column
    choices: Sequence[str] = ()  # that option's values

    @classmethod
    def about_setting(cls, text: str, setting: str, choices: Sequence[str]) -> Question:
        return cls(text, {}, tuple(option(setting, choice) for choice in choices), setting, choices)

    def __str__(self) -> str:
        by_column = [option("column", f"{key}={meaning}") for key, likely in self.answers.items() for meaning in likely]
        offered = self.options or by_column
        return f"{self.text}: {' or '.join(offered)}" if offered else self.text


class Labels(NamedTuple):
    """What each column is called."""

    texts: list[str]  # its heading, with any row of units in brackets
    keys: list[str]  # what names it alone, in --column and in a saved file
    # What the user called it, or else its key. Advice uses this, so that a later option replaces the earlier.
    names: list[str]

    def listed(self, positions: Collection[int]) -> str:
        shown = [f"{self.texts[k]!r:.60}" for k in list(positions)[:_MOST_LISTED]]
        if len(positions) > _MOST_LISTED:
            shown.append("...")
        return ", ".join(shown)

    def question(self, text: str, answers: Mapping[int, Sequence[str]], options: Sequence[str] = ()) -> Question:
        """`answers` are the likely meanings, by the column's position."""
        by_column = [option("column", f"{self.names[k]}={each}") for k, likely in answers.items() for each in likely]
        return Question(text, {self.keys[k]: likely for k, likely in answers.items()}, tuple(options or by_column))


@cache
def tell(note: str) -> None:
    """Print each note once for a table."""
    print(note, file=sys.stderr, flush=True)


def option(name: str, value: str) -> str:
    """Return the option as this system's shell takes it."""
    is_windows = os.name == "nt"
    quoted = subprocess.list2cmdline([value]) if is_windows else shlex.quote(value)
    if quoted == value and "=" in value:
        quoted = f'"{value}"' if is_windows else f"'{value}'"
    return f"--{name} {quoted}"


def keys(labels: Sequence[str]) -> list[str]:
    """Return for each column what names it alone. One that is empty, long or repeated starts with its position."""
    texts = [" ".join("".join(c if c.isprintable() else " " for c in label).split()) for label in labels]
    counts, unique = Counter(texts), []
    for position, (text, label) in enumerate(zip(texts, labels, strict=True), 1):
        is_plain = counts[text] == 1 and 0 < len(text) <= _LONGEST_KEY and text.split() == label.split()
        unique.append(text if is_plain else f"#{position} {text[:_LONGEST_KEY]}".strip())
    return unique
