"""The record of why elements of an array have no value. No sentence is made until someone reads it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .arrays import Array, Index, Mask
from .messages import Advice, Fault, Sentence


class Reason:
    """A fault, with the numbers that its sentence shows and any further advice.

    A number is one value for all elements, an array with a value for each, or a function of an element's index.
    """

    def __init__(self, fault: Fault, *, choices: Sequence[Advice] = (), advice: str = "", **numbers: Any) -> None:
        self.fault, self.numbers = fault, numbers
        self._choices, self._advice = choices, advice

    def sentence(self, i: int = 0) -> Sentence:
        sentence = self.fault.sentence(**{name: _of_element(number, i) for name, number in self.numbers.items()})
        for choice in self._choices:
            sentence = sentence.with_choice(choice.text())
        return sentence.with_advice(self._advice)

    def sentences(self, elements: Index) -> list[Sentence]:
        if any(isinstance(number, np.ndarray) or callable(number) for number in self.numbers.values()):
            return [self.sentence(i) for i in elements.tolist()]
        return [self.sentence()] * elements.size


def _of_element(number: Any, i: int) -> Any:
    if isinstance(number, np.ndarray):
        return number.item(i)
    return number(i) if callable(number) else number


class RefusedError(ValueError):
    """One state has no value. A backend's caller adds the inputs to the numbers."""

    def __init__(self, fault: Fault, **numbers: Any) -> None:
        super().__init__(fault)
        self.fault, self.numbers = fault, numbers

    def __str__(self) -> str:
        return str(self.fault.sentence(**{"backend": "", "inputs": "these inputs", **self.numbers}))

    def __reduce__(self) -> tuple[Any, ...]:
        return ValueError, (str(self),)


# The layers that check users' arguments word their own reasons, for all elements or from an element's index.
AnyReason = Reason | Fault | str | Callable[[int], str | Sentence]
# Gives the sentences of some elements.
_Source = Callable[[Index], list[Sentence]]


def _sentences(reason: AnyReason, elements: Index) -> list[Sentence]:
    if isinstance(reason, Fault):
        reason = Reason(reason)
    if isinstance(reason, Reason):
        return reason.sentences(elements)
    if isinstance(reason, str):
        return [Sentence(reason)] * elements.size
    worded = map(reason, elements.tolist())
    return [Sentence(each) if isinstance(each, str) else each for each in worded]


class Failures:
    """Why elements of a flat array are NaN. An element keeps the first reason given for it."""

    __slots__ = ("_entries",)

    def __init__(self, earlier: Failures | None = None) -> None:
        self._entries: list[tuple[Any, _Source]] = list(earlier._entries) if earlier is not None else []

    def __getstate__(self) -> tuple[Index, list[str]]:
        """Spell the reasons out, since functions do not pickle."""
        each = (np.flatnonzero(where) if where.dtype == bool else where for where, _ in self._entries)
        elements = np.unique(np.concatenate([np.empty(0, np.intp), *each]))
        return elements, self.reasons(elements)

    def __setstate__(self, state: tuple[Index, list[str]]) -> None:
        elements, reasons = state
        self._entries = []
        self.add(elements, dict(zip(elements.tolist(), reasons, strict=True)).__getitem__)

    def add(self, where: Mask | Index, reason: AnyReason) -> None:
        self._add(where, partial(_sentences, reason))

    def _add(self, where: Mask | Index, source: _Source) -> None:
        # A mask stays one: a phase that no state has would need eight times the memory as an index.
        if where.dtype != bool and where.size:
            self._entries.append((where.astype(np.intp), source))
        elif where.any():
            self._entries.append((where.flatten(), source))

    def refuse(self, values: Array, bad: Mask, reason: AnyReason) -> Array:
        """Return `values` with NaN where `bad`, and note why."""
        if not bad.any():
            return values
        self.add(bad, reason)
        return np.where(bad, np.nan, values)

    def extend(self, later: Failures) -> None:
        self._entries += later._entries

    def adopt(
        self, where: Mask | Index, other: Failures, amend: Callable[[int, Sentence], Sentence] | None = None
    ) -> None:
        """Give these elements the reasons that they have in `other`. `amend` may change each one's sentence."""
        frozen = Failures(other)

        def amended(elements: Index) -> list[Sentence]:
            sentences = frozen.sentences(elements)
            return list(map(amend, elements.tolist(), sentences)) if amend else sentences

        self._add(where, amended)

    def adopt_from_part(self, elements: Index, part: Failures, positions: Index) -> None:
        """Give the `elements` the reasons that they have in a calculation of some of them, at these `positions`."""
        frozen, order = Failures(part), np.argsort(elements)
        self._add(elements, lambda some: frozen.sentences(positions[order[elements.searchsorted(some, sorter=order)]]))

    def sentences(self, elements: Index) -> list[Sentence]:
        sentences = [Fault.UNKNOWN.sentence()] * elements.size
        is_open = np.ones(elements.size, dtype=bool)
        for where, source in self._entries:
            if where.dtype == bool:
                is_listed = where.take(elements, mode="clip") & (elements < where.size)
            else:
                is_listed = np.isin(elements, where)
            if (places := np.flatnonzero(is_open & is_listed)).size:
                for place, sentence in zip(places.tolist(), source(elements[places]), strict=True):
                    sentences[place] = sentence
                is_open[places] = False
        return sentences

    def reasons(self, elements: Index, with_choices: bool = True) -> list[str]:
        """Return the elements' messages. A caller who can choose no phase and no other inputs needs no such advice."""
        sentences = self.sentences(elements)
        texts = {each: str(each if with_choices else each.without_choice()) for each in set(sentences)}
        return [texts[each] for each in sentences]

    def statuses(self, failed: Mask, with_choices: bool = True) -> NDArray[np.object_]:
        """Return "ok" for each element, or its message where it `failed`."""
        status = np.empty(failed.size, dtype=object)
        status.fill("ok")
        status[failed] = self.reasons(np.flatnonzero(failed), with_choices)
        return status

    def first(self) -> str:
        return self.reasons(np.zeros(1, dtype=np.intp))[0]
