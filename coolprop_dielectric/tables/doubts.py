"""What the user is told of a table: notes, and doubts with the options that settle them."""

from __future__ import annotations

import os
import shlex
import subprocess
import sys
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache

_LONGEST_KEY = 80


@dataclass(frozen=True)
class Doubt:
    text: str
    answers: Mapping[str, Sequence[str]] = field(default_factory=dict)  # the likely meanings, by the column's key
    options: Sequence[str] = ()  # in place of one --column for each answer

    def __str__(self) -> str:
        each = [option("column", f"{key}={meaning}") for key, likely in self.answers.items() for meaning in likely]
        return f"{self.text}: {' or '.join(self.options or each)}" if self.options or each else self.text


@cache
def tell(note: str) -> None:
    """Print each note once for a table."""
    print(note, file=sys.stderr, flush=True)


def option(name: str, value: str) -> str:
    """Return the option as this system's shell takes it."""
    quoted = subprocess.list2cmdline([value]) if os.name == "nt" else shlex.quote(value)
    mark = ('"' if os.name == "nt" else "'") * (quoted == value and "=" in value)
    return f"--{name} {mark}{quoted}{mark}"


def keys(labels: Sequence[str]) -> list[str]:
    """Return for each column what names it alone, in --column and in a saved file."""
    texts = [" ".join("".join(c if c.isprintable() else " " for c in label).split()) for label in labels]
    counts = Counter(texts)
    return [
        text
        if counts[text] == 1 and 0 < len(text) <= _LONGEST_KEY and text.split() == label.split()
        else f"#{k} {text[:_LONGEST_KEY]}".strip()
        for k, (text, label) in enumerate(zip(texts, labels, strict=True), 1)
    ]
