"""What pair files know of how two fluids mix, where an equation with estimated pair parameters is wrong."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from .._base.arrays import Array, Mask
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
                own = block.get("backends", {}).get(backend)
                parameters, replaces = (
                    tuple(each[key] for key in _PARAMETERS if key in each)
                    for each in (own or {}, (own or {}).get("replaces", {}))
                )
                (second,) = names - {first := block["first"]}
                splitting.append(PhaseSplitPair(first, second, parameters, replaces))
        return cls(tuple(miscible), tuple(splitting))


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
    parted = (change > least)[:, None] & (change < -least)
    return np.asarray((mixes | ~parted).all(axis=(0, 1)) & (least > 0))
