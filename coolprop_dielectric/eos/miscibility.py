"""What is known of how two liquids mix, where an equation of state would tell it wrongly or not at all."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from .._base.arrays import Array, Mask
from ..catalogue import miscibility_table
from ..catalogue.records import WATERS, ModelRecord
from ..models.base import ROOM_TEMPERATURE, Block
from ..models.polarization import susceptibility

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
    # The relative standard uncertainty of γ_T: in a dry fluid, and beside water, which leaves the pair dilute.
    u_gamma_T: tuple[float, float] = (0.0, 0.0)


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
                dry = fitted.get("u_gamma_T", 0.0)
                spreads = dry, fitted.get("u_gamma_T_wet", dry)
                splitting.append(PhaseSplitPair(first, second, parameters, replaces, spreads))
        return cls(tuple(miscible), tuple(splitting))

    def shifted(self, shift: float, is_wet: bool) -> PairKnowledge:
        """Return it with each γ_T raised by that many standard uncertainties."""

        def moved(pair: PhaseSplitPair) -> PhaseSplitPair:
            beta_T, gamma_T, *others = pair.parameters
            return pair._replace(parameters=(beta_T, gamma_T * (1 + shift * pair.u_gamma_T[is_wet]), *others))

        return self._replace(splitting=tuple(moved(pair) if any(pair.u_gamma_T) else pair for pair in self.splitting))

    @property
    def supplied(self) -> set[frozenset[str]]:
        """The pairs whose parameters replace none of CoolProp's, and so serve where it has none."""
        return {frozenset(pair[:2]) for pair in self.splitting if pair.parameters and not pair.replaces}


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
# Where nothing is known, a liquid with an ε below this is taken to split from water. Few such liquids mix with it.
_TOO_LITTLE_FOR_WATER = 10.0
# Likewise a liquid with an ε above the first of these is taken to split from one below the second.
_VERY_POLAR, _NONPOLAR = 25.0, 2.6
# The mole fraction that is then taken to dissolve.
_PRESUMED_SOLUBLE = 1e-3
# The temperatures between which a verdict for room temperature holds, K.
_ROOM = (283.0, 314.0)
_ALWAYS, _NEVER = (0.0, np.inf), (np.inf, np.inf)


class KnownSplit(NamedTuple):
    """Two components, by position, that are two liquids if each has more than its mole fraction in `soluble`."""

    first: int
    second: int
    soluble: tuple[float, float]
    T_min: float = 0.0
    T_max: float = np.inf
    # The backends that split them as measured.
    backends: frozenset[str] = frozenset()
    # The temperatures between which the pair file says that they mix all the same.
    mixes: tuple[float, float] = _NEVER
    # Whether the split is only inferred from their permittivities.
    is_presumed: bool = False

    def exceeded(self, x: Array, T: Array) -> Mask:
        has_both: Mask = (x[self.first] > self.soluble[0]) & (x[self.second] > self.soluble[1])
        return has_both & (T > self.T_min) & (T < self.T_max) & ((T < self.mixes[0]) | (T > self.mixes[1]))

    def matters_in(self, x: Array) -> Mask:
        return np.asarray(x[self.first] + x[self.second] > _LEAST_SHARE)


def _temperatures(block: Block) -> tuple[float, float]:
    return block.get("T_min_K", 0.0), block.get("T_max_K", np.inf)


def known_splits(records: Sequence[ModelRecord], pairs: Mapping[frozenset[str], Block]) -> Iterator[KnownSplit]:
    """A pair's file comes first, then the table of the shipped liquids, and last what their permittivities suggest."""
    for (i, first), (j, second) in combinations(enumerate(records), 2):
        blocks = pairs.get(frozenset((first.fluid, second.fluid)), {})
        if block := blocks.get("phase_split"):
            soluble, backends = block.get("soluble", 0.0), frozenset(block.get("backends", ()))
            mixes = _temperatures(blocks["miscible"]) if "miscible" in blocks else _NEVER
            yield KnownSplit(i, j, (soluble, soluble), *_temperatures(block), backends, mixes)
            if unsure := block.get("unsure_K"):
                yield KnownSplit(i, j, (soluble, soluble), unsure[0], unsure[1])
        elif "miscible" in blocks or _is_aqueous_solution(first, second):
            continue
        elif (soluble := _listed_solubilities(first, second)) is not None:
            yield KnownSplit(i, j, soluble)
        elif (first.fluid in WATERS) != (second.fluid in WATERS):
            other = second if first.fluid in WATERS else first
            if not other.is_liquid or other.component.splits_from_water or _epsilon(other) < _TOO_LITTLE_FOR_WATER:
                is_presumed = other.is_liquid
                yield KnownSplit(i, j, (_LEAST_SOLUBLE,) * 2, T_max=_WATER_CRITICAL, is_presumed=is_presumed)
        elif _are_far_apart(first, second):
            yield KnownSplit(i, j, (_PRESUMED_SOLUBLE,) * 2, is_presumed=True)


def _is_aqueous_solution(first: ModelRecord, second: ModelRecord) -> bool:
    """A salt stays with the water, whatever the other fluid is."""
    if first.is_salt or second.is_salt:
        return True
    return any(
        water.fluid in WATERS and (other.component.mixes_with_water or other.fluid in WATERS)
        for water, other in ((first, second), (second, first))
    )


def _listed_solubilities(first: ModelRecord, second: ModelRecord) -> tuple[float, float] | None:
    """Return what the table says dissolves, if it says that they split. No two nonpolar liquids do."""
    if not any(record.lacks_equation or record.model.is_polar for record in (first, second)):
        return None
    cells = miscibility_table.cell(first.fluid, second.fluid), miscibility_table.cell(second.fluid, first.fluid)
    return (float(cells[0]), float(cells[1])) if cells[0][:1].isdigit() else None


def _are_far_apart(first: ModelRecord, second: ModelRecord) -> bool:
    both = first, second
    if not any(record.lacks_equation for record in both) or miscibility_table.cell(first.fluid, second.fluid):
        return False
    if all(record.component.mixes_with_water for record in both):
        return False
    if not all(record.lacks_equation or miscibility_table.is_listed(record.fluid) for record in both):
        return False
    lower, higher = sorted(map(_epsilon, both))
    return lower < _NONPOLAR and higher > _VERY_POLAR


def _epsilon(record: ModelRecord) -> float:
    """Return roughly the liquid's, at room temperature."""
    with np.errstate(all="ignore"):
        polarization = record.model.polarization(np.array([ROOM_TEMPERATURE]), np.array([3 / record.volume]))
    return 1 + susceptibility(polarization).item()


def known_to_mix(first: ModelRecord, second: ModelRecord, blocks: Block) -> tuple[float, float]:
    """Return the temperatures between which it is known whether two liquids mix. `blocks` are their pair file's."""
    if "phase_split" in blocks or _is_aqueous_solution(first, second) or _listed_solubilities(first, second):
        return _ALWAYS
    if "miscible" in blocks:
        return _temperatures(blocks["miscible"])
    verdicts = {miscibility_table.MIXES: _ALWAYS, miscibility_table.MIXES_AT_ROOM_TEMPERATURE: _ROOM}
    return verdicts.get(miscibility_table.cell(first.fluid, second.fluid), _NEVER)
