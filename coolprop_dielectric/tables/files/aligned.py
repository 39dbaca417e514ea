"""Text whose columns are lined up with spaces."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable

# A heading such as "p [MPa]" or "T / K", or a quoted text, stays one cell.
_WORD = re.compile(r'"[^"]*"|\S+(?: / \S+| ?[\[(][^\])]*[\])])?')
_PHRASE = re.compile(r"\S+(?: \S+)*")


def data_lines(lines: list[str]) -> list[str]:
    """Return the lines that are mostly numbers with spaces between, and have the commonest count of words."""
    plain = (line for line in lines if not re.search(r",\s|\s,", line))
    split = [(line, words) for line in plain if not any(map(_is_a_list, words := line.split()))]
    numeric = [(line, len(words)) for line, words in split if 1 < len(words) <= 2 * _numbers(words) > 2]
    usual = Counter(width for _, width in numeric).most_common(1)
    return [line for line, width in numeric if width == usual[0][0]]


def _numbers(words: list[str]) -> int:
    return sum(bool(re.fullmatch(r"[-+−]?\.?\d[\d.,eE+\-]*", word)) for word in words)


def _is_a_list(word: str) -> bool:
    """Commas that cannot all belong to one number are delimiters."""
    return word.count(",") > 1 and not re.fullmatch(r"[-+−]?\d{1,3}(?:,\d{3})+(?:\.\d*)?", word)


def splitter(sample: list[str]) -> Callable[[str], list[str]]:
    """Where a line of text has more or fewer words than the data, their places tell which column each is over."""
    first = next(iter(data_lines(sample)), "").expandtabs()
    spans = [match.span() for match in _PHRASE.finditer(first)]
    width = len(_WORD.findall(first))

    def split(line: str) -> list[str]:
        words = [word.strip('"') for word in _WORD.findall(line)]
        if len(spans) < 2 or width in (len(words), len(words) - (words[:1] == ["#"])) or not words:
            return words
        phrases = list(_PHRASE.finditer(line.expandtabs()))
        if len(phrases) == 1 and 2 * _numbers(words) < len(words):
            return [phrases[0][0]]
        cells = [""] * len(spans)
        for phrase in phrases:
            overlaps = [min(phrase.end(), end) - max(phrase.start(), start) for start, end in spans]
            cells[overlaps.index(max(overlaps))] = phrase[0]
        is_placed = sum(map(bool, cells)) == len(phrases) and not _numbers(words)
        return cells if is_placed and len(spans) == width else words

    return split
