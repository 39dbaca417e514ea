"""Analyses in Dask's arrays or frames. They stay there, and each task composes its own rows."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .._base.arrays import Array
from ..catalogue import registry
from ..composition.analysis import compose, with_amounts
from . import pickling
from .setup import Setup


class Recipe(NamedTuple):
    """Plain data, so that a worker needs none of the user's fluid files."""

    spellings: list[str]
    stored: dict[str, Any]  # a set-up whose analyses are each spelling alone
    per_mole: Array | None  # as in `Composition`

    def setup(self, amounts: Sequence[Any]) -> Setup:
        one_by_one = pickling.restore(self.stored)
        entries = list(zip(self.spellings, amounts, strict=True))
        composition = with_amounts(one_by_one.composition, entries, self.per_mole, one_by_one.options["normalise"])
        return Setup(composition, one_by_one.options, one_by_one.parameters)


def prepare(
    amounts: Mapping[Any, Any], options: Mapping[str, Any], is_by_volume: bool
) -> tuple[Setup, Recipe, list[Any]]:
    """Return the set-up of each spelling alone, the recipe, and the amounts that it takes."""
    kept = {str(name): amount for name, amount in amounts.items() if _counts(str(name), amount, options)}
    one_by_one = Setup.of(dict(zip(kept, np.eye(len(kept)), strict=True)), options, is_by_volume)
    quiet = Setup(replace(one_by_one.composition, warnings=[]), one_by_one.options, one_by_one.parameters)
    return (
        one_by_one,
        Recipe(list(kept), pickling.store(quiet), one_by_one.composition.per_mole),
        list(kept.values()),
    )


def _counts(name: str, amount: Any, options: Mapping[str, Any]) -> bool:
    """As in memory, a name that is not known is refused only if it has an amount."""
    try:
        compose(registry.current(), {name: 1.0}, None, options.get("substitutes") or {})
    except ValueError:
        some = (amount != 0).any() if hasattr(amount, "any") else np.any(amount)
        return bool(some.compute() if hasattr(some, "compute") else some)
    return True
