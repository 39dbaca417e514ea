"""What is known of how two liquids mix, where an equation of state would tell it wrongly or not at all."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from .._base.arrays import Array, Mask
from ..catalogue.records import WATERS, ModelRecord
from ..models.base import Block

Names = tuple[str, ...]

_PARAMETERS = ("beta_T", "gamma_T", "beta_v", "gamma_v", "F")
# A component takes part in a split if its fraction changes by this share of the largest change.
_TAKES_PART = 0.05


class Miscible(NamedTuple):
    """Two liquids that mix in all proportions between two temperatures, K."""

    first: str
    second: str
    T_min: float
    T_max: float


class PhaseSplitPair(NamedTuple):
    """A pair file's "phase_split" block, for one backend."""

    first: str
    second: str
    # β_T, γ_T, β_v and γ_v; and CoolProp's, with its F, as they were when these were fitted.
    parameters: tuple[float, ...]
    replaces: tuple[float, ...]


class PairKnowledge(NamedTuple):
    miscible: tuple[Miscible, ...] = ()
    splitting: tuple[PhaseSplitPair, ...] = ()

    @classmethod
    def of(cls, pairs: Mapping[frozenset[str], Block], backend: str) -> PairKnowledge:
        miscible, splitting = [], []
        for names, blocks in pairs.items():
            if block := blocks.get("miscible"):
                first, second = sorted(names)
                miscible.append(Miscible(first, second, block.get("T_min_K", 0.0), block.get("T_max_K", np.inf)))
            if block := blocks.get("phase_split"):
                fitted = block.get("backends", {}).get(backend, {})
                first = block["first"]
                (second,) = names - {first}
                parameters, replaces = _parameters(fitted), _parameters(fitted.get("replaces", {}))
                splitting.append(PhaseSplitPair(first, second, parameters, replaces))
        return cls(tuple(miscible), tuple(splitting))


def _parameters(block: Block) -> tuple[float, ...]:
    return tuple(block[key] for key in _PARAMETERS if key in block)


def mix_in_fact(known: tuple[Miscible, ...], names: Names, T: Array, a: Array, b: Array) -> Mask:
    """Return where two liquids, of mole fractions `a` and `b`, only part components that are known to mix."""
    if not known:
        return np.zeros(T.size, dtype=bool)
    mixes = np.zeros((len(names), len(names), T.size), dtype=bool)
    for first, second, T_min, T_max in known:
        if first in names and second in names:
            i, j = names.index(first), names.index(second)
            mixes[i, j] = mixes[j, i] = (T >= T_min) & (T <= T_max)
    change = a - b
    least = _TAKES_PART * np.abs(change).max(axis=0)
    # By pair of components: whether the first is richer in `a`, and the second in `b`.
    parted = (change > least)[:, None] & (change < -least)
    return np.asarray((mixes | ~parted).all(axis=(0, 1)) & (least > 0))


# The mole fraction that is taken to dissolve, for water with a fluid that has no pair file and is not known to mix with
# it. It is that of water in the alkanes, which dissolve the least.
_LEAST_SOLUBLE = 2e-4
_WATER_CRITICAL = 647.1  # K
# Below this share of a liquid's moles, a pair is two solutes, and the solvent decides how much of each dissolves.
_LEAST_SHARE = 0.05


class KnownSplit(NamedTuple):
    """Two components, by position, that are two liquids if each has more than the mole fraction `soluble`."""

    first: int
    second: int
    soluble: float
    T_min: float
    T_max: float
    # The backends that split them as measured.
    backends: frozenset[str]
    # The temperatures between which the pair file says that they mix all the same.
    mixes: tuple[float, float] = (np.inf, np.inf)

    def exceeded(self, x: Array, T: Array) -> Mask:
        has_both: Mask = np.minimum(x[self.first], x[self.second]) > self.soluble
        return has_both & (T > self.T_min) & (T < self.T_max) & ((T < self.mixes[0]) | (T > self.mixes[1]))

    def matters_in(self, x: Array) -> Mask:
        return np.asarray(x[self.first] + x[self.second] > _LEAST_SHARE)


def known_splits(records: Sequence[ModelRecord], pairs: Mapping[frozenset[str], Block]) -> Iterator[KnownSplit]:
    """Yield those of the pair files, and water with any other fluid that is not known to mix with it."""
    for (i, first), (j, second) in combinations(enumerate(records), 2):
        blocks = pairs.get(frozenset((first.fluid, second.fluid)), {})
        has_one_water = (first.fluid in WATERS) != (second.fluid in WATERS)
        if block := blocks.get("phase_split"):
            limits = block.get("soluble", 0.0), block.get("T_min_K", 0.0), block.get("T_max_K", np.inf)
            mixed = blocks.get("miscible")
            mixes = (mixed.get("T_min_K", 0.0), mixed.get("T_max_K", np.inf)) if mixed else (np.inf, np.inf)
            yield KnownSplit(i, j, *limits, frozenset(block.get("backends", ())), mixes)
        elif has_one_water and not (
            first.component.mixes_with_water or second.component.mixes_with_water or "miscible" in blocks
        ):
            yield KnownSplit(i, j, _LEAST_SOLUBLE, 0.0, _WATER_CRITICAL, frozenset())
