"""From the user's components to those that a backend is given, with stand-ins for traces that it cannot pair."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from .._base.arrays import Array, Index, Mask, Selection, among, columns
from .._base.caches import clearable
from .._base.coolprop_versions import too_old_for
from .._base.failures import Failures
from .._base.messages import Advice, Fault, Sentence
from ..catalogue import miscibility_table, registry
from ..catalogue.records import WATERS
from ..composition import solutions
from .backend import Backend
from .coolprop import pool
from .equilibrium import Equilibrium, Splits
from .requests import Feed, Names, Unsupported
from .traits import DEFAULT, INCOMP, LIQUIDS, TRAITS


def _may_split(names: Names) -> bool:
    """A cubic with no parameter takes these for one liquid: a pair that is known to split, or water or its like."""
    catalogue = registry.current()
    pairs = (catalogue.pairs.get(frozenset(pair), {}) for pair in combinations(names, 2))
    records = [catalogue.fluids[name].default for name in names if name in catalogue.fluids]
    is_hydrogen_bonded = any(record.fluid in WATERS or record.component.mixes_with_water for record in records)
    return len(names) > 1 and (is_hydrogen_bonded or any("phase_split" in blocks for blocks in pairs))


def _other_backends(backend: Backend, names: Names) -> str:
    """Return which other backends can mix these components, or nothing. Each is tried before it is offered."""

    def has(traits_name: str) -> bool:
        return pool.unsupported_reason(pool.Engine(TRAITS[traits_name]), names) is None

    fluids, ways = registry.current().fluids, []
    if solutions.is_liquid_of(names):
        ways.append(Advice.USE_FOR_LIQUID.text(backend=INCOMP.name))
    elif all(miscibility_table.is_listed(name) for name in names) and backend.traits is not DEFAULT:
        ways.append(Advice.USE_FOR_LIQUID.text(backend=LIQUIDS.name))
    if backend.traits is not DEFAULT and has(DEFAULT.name):
        ways.append(Advice.USE_BACKEND.text(backend=DEFAULT.name))
    if not backend.traits.is_saft and all(name in fluids and fluids[name].saft for name in names):
        ways.append(Advice.USE_BACKEND.text(backend="PCPSAFT"))
    if not backend.traits.is_cubic and has("PR") and not _may_split(names):
        ways.append(Advice.USE_CUBIC.text())
    return Advice.OTHER_BACKENDS.text(ways="; or ".join(ways)) if ways else ""


# The mole fraction from which a feed is searched for states that have only one component.
_NEARLY_PURE = 1 - 1e-9
# Neopentane is conventionally reported with its nearest isomer.
_USUAL_STAND_INS = {"Neopentane": "Isopentane"}
# CoolProp pairs each of GERG-2008's components with every other. Water is left out as a stand-in,
# because it would condense as a phase of its own.
_WELL_PAIRED = (
    *("Methane", "Nitrogen", "CarbonDioxide", "Ethane", "n-Propane", "n-Butane", "IsoButane", "n-Pentane"),
    *("Isopentane", "n-Hexane", "n-Heptane", "n-Octane", "n-Nonane", "n-Decane", "Hydrogen", "Oxygen"),
    *("CarbonMonoxide", "HydrogenSulfide", "Helium", "Argon"),
)


class FeedGroup(NamedTuple):
    """States that the backend sees as the same components."""

    states: Selection
    feed: Feed
    x: Array  # in the user's components
    slots: list[int]  # for each of those, its row in the feed
    stand_ins: Mapping[str, str] = {}
    # Why the backend refused the feed, if its pairs are estimated here.
    unpaired: Sentence | None = None

    def unfold(self, fractions: Array, index: Index) -> Array:
        """Return the mole fractions of a phase of the states `index`, in the user's components."""
        x_given = columns(self.x, index)
        return np.where(x_given > 0, fractions[self.slots] * (x_given / columns(self.feed.x, index)[self.slots]), 0.0)

    def unfolded(self, flashed: Equilibrium) -> Equilibrium:
        """Return the group's result with its phases in the user's components."""
        if not (splits := flashed.splits).states.size:
            return replace(flashed, splits=Splits.none(len(self.x)))
        liquid, vapor, third = (
            self.unfold(x, splits.states) for x in (splits.x_liquid, splits.x_vapor, splits.x_third)
        )
        return replace(flashed, splits=splits._replace(x_liquid=liquid, x_vapor=vapor, x_third=third))

    def take(self, index: Index) -> FeedGroup:
        """Return some of its states, by their positions in it."""
        return self._of(among(self.states, index), index)

    def _of(self, states: Selection, chosen: Index | Mask) -> FeedGroup:
        feed = self.feed.take(chosen)
        return self._replace(states=states, feed=feed, x=feed.x if self.x is self.feed.x else columns(self.x, chosen))

    def fold(self, x: Array) -> Feed:
        """Return mole fractions in the user's components as the backend sees them."""
        return _folded(self.feed.names, self.slots, x)

    def pure_apart(self) -> Iterator[FeedGroup]:
        """Yield the states that have only one component as groups of that pure fluid, and then the others."""
        if self.feed.x.max() < _NEARLY_PURE:
            yield self
            return
        present = self.feed.x > 0
        mixed = present.sum(axis=0) > 1
        for name, row in zip(self.feed.names, present, strict=True):
            if (alone := row & ~mixed).any():
                pure, slots = Feed((name,), np.ones((1, 1))), [0] * len(self.slots)
                yield FeedGroup(_some(self.states, alone), pure, columns(self.x, alone), slots, self.stand_ins)
        if mixed.any():
            yield self._of(_some(self.states, mixed), mixed)


def _some(states: Selection, where: Mask) -> Selection:
    """`where` has one element for each column of the mole fractions, which may be one for all states."""
    return states if where.all() else among(states, where)


# How much of a component an analysis has.
_ABSENT, _TRACE, _MAIN = range(3)


class _SharedFeed(NamedTuple):
    """Patterns of analysis that have the same stand-ins, and whose components the backend can take all together."""

    stand_ins: dict[str, str]
    components: set[str]
    patterns: list[int]


def groups(
    backend: Backend,
    estimated: Backend | None,
    names: Names,
    x: Array,
    states: Selection,
    limit: float,
    failures: Failures | None,
) -> list[FeedGroup]:
    """Sort the `states`, whose mole fractions are `x`. A fraction up to `limit` is a trace.

    An analysis that neither the backend nor the one with `estimated` pairs can take is noted in `failures`, or raises
    if there are none.
    """
    if not backend.unsupported_reason(names):
        return [FeedGroup(states, Feed(names, x), x, list(range(len(names))))]
    # An analysis's pattern says of each component whether it is absent, a trace or a main one. Viewed as one string of
    # bytes, the patterns sort quickly.
    levels = np.ascontiguousarray(((x > 0).astype(np.uint8) + (x > limit)).T)
    _, first, pattern_of = np.unique(levels.view(f"V{len(names)}").ravel(), return_index=True, return_inverse=True)
    feeds: list[_SharedFeed] = []
    result = []
    for number, pattern in enumerate(levels[first].tolist()):
        present = tuple(name for name, level in zip(names, pattern, strict=True) if level != _ABSENT)
        traces = frozenset(name for name, level in zip(names, pattern, strict=True) if level != _MAIN)
        if estimated and _USUAL_STAND_INS.keys().isdisjoint(present) and estimated.has_estimates(present):
            # An estimate within a family is nearer than another fluid, and serves in every state.
            traces = frozenset()
        try:
            chosen = _stand_ins(backend, present, traces) if backend.unsupported_reason(present) else {}
        except ValueError as error:
            if isinstance(error, Unsupported) and estimated and estimated.mixture(present):
                group = _group(names, x, states, pattern_of == number, set(present), {})
                result.append(group._replace(unpaired=error.sentence))
            elif failures is None:
                raise
            else:
                failures.add(among(states, pattern_of == number), str(error))
            continue
        for feed in feeds:
            if feed.stand_ins == chosen and not backend.unsupported_reason(
                _counted(names, feed.components | {*present}, chosen)
            ):
                feed.components.update(present)
                feed.patterns.append(number)
                break
        else:
            feeds.append(_SharedFeed(chosen, set(present), [number]))

    for feed in feeds:
        result.append(_group(names, x, states, np.isin(pattern_of, feed.patterns), feed.components, feed.stand_ins))
    return result


def _group(
    names: Names, x: Array, states: Selection, where: Mask, present: set[str], stand_ins: dict[str, str]
) -> FeedGroup:
    counted, x_given = _counted(names, present, stand_ins), columns(x, where)
    slots = [counted.index(stand_ins.get(name, name)) if name in present else 0 for name in names]
    return FeedGroup(_some(states, where), _folded(counted, slots, x_given), x_given, slots, stand_ins)


def _folded(counted: Names, slots: list[int], x: Array) -> Feed:
    folded = np.zeros((len(counted), x.shape[1]))
    for slot, row in zip(slots, x, strict=True):
        folded[slot] += row
    return Feed(counted, folded)


def _counted(names: Names, present: set[str], stand_ins: dict[str, str]) -> Names:
    """Return the components that the backend is given, each once."""
    return tuple(dict.fromkeys(stand_ins.get(name, name) for name in names if name in present))


@clearable
@lru_cache(maxsize=256)
def _stand_ins(backend: Backend, names: Names, traces: frozenset[str]) -> dict[str, str]:
    """Keep the main components, then each trace that pairs with those kept, the well-paired first."""
    kept: list[str] = []
    stand_ins = {}
    for name in sorted(names, key=lambda n: (n in traces, n not in (*_WELL_PAIRED, "Water"))):
        obstacle = _obstacle(backend, name, kept)
        if obstacle is None:
            kept.append(name)
            continue
        usable = (other for other in _candidates(backend, name, kept) if _obstacle(backend, other, kept) is None)
        stand_in = next(usable, None) if name in traces else None
        if stand_in is None:
            needed = tuple(other for other in names if other == name or other not in traces)
            raise Unsupported(obstacle.with_advice(_other_backends(backend, needed)))
        stand_ins[name] = stand_in
        if stand_in not in kept:
            kept.append(stand_in)
    return stand_ins


def _obstacle(backend: Backend, name: str, kept: list[str]) -> Sentence | None:
    """Return why the backend cannot add this fluid to those that are `kept`, or None if it can."""
    if reason := backend.unsupported_reason((name,)):
        if reason in (too_old_for(backend.traits.name), too_old_for(name)):
            return Fault.NEEDS_NEWER_COOLPROP.sentence(detail=reason)
        if backend.traits is DEFAULT and not backend.component(name).liquid_density:
            return Fault.NO_EQUATION.sentence(name=name)
        detail = "" if "not found" in reason else f" ({reason.strip()})"
        return Fault.FLUID_NOT_IN_BACKEND.sentence(backend=backend.traits.name, name=name, detail=detail)
    for other in kept:
        if other != name and backend.unsupported_reason((other, name)):
            return Fault.NO_PAIR.sentence(backend=backend.traits.name, first=other, second=name)
    return None


def _candidates(backend: Backend, name: str, kept: list[str]) -> list[str]:
    """Return possible stand-ins: the conventional one, then by nearness in critical temperature."""
    try:
        target = backend.critical_point(name)[0]
    except ValueError:
        return []
    nearest = sorted(
        {*_WELL_PAIRED, *kept} - {"Water"}, key=lambda other: abs(backend.critical_point(other)[0] - target)
    )
    return [_USUAL_STAND_INS[name], *nearest] if name in _USUAL_STAND_INS else nearest
