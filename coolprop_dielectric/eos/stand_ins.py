"""From the user's components to those that a backend is given, with stand-ins for traces that it cannot pair."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .._base.arrays import Array, Index, Mask, Selection, among, columns
from .._base.caches import clearable
from .._base.coolprop_versions import too_old_for
from .._base.failures import Failures
from .._base.messages import Fault, Sentence
from .advice import remedies
from .backend import Backend
from .requests import Feed, Names, Unsupported
from .traits import DEFAULT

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
        own = columns(self.x, index)
        return np.where(own > 0, fractions[self.slots] * (own / columns(self.feed.x, index)[self.slots]), 0.0)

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
            yield self._replace(states=_some(self.states, mixed), feed=self.feed.take(mixed), x=columns(self.x, mixed))


def _some(states: Selection, where: Mask) -> Selection:
    """`where` has one element for each column of the mole fractions, which may be one for all states."""
    return states if where.all() else among(states, where)


def groups(
    backend: Backend,
    estimated: Backend | None,
    names: Names,
    x: Array,
    states: Selection,
    limit: float,
    failures: Failures | None,
) -> list[FeedGroup]:
    """Sort the `states`, whose mole fractions are `x`.

    An analysis that neither the backend nor the one with `estimated` pairs can take is noted in `failures`, or raises
    if there are none.
    """
    if not backend.refusal(names):
        return [FeedGroup(states, Feed(names, x), x, list(range(len(names))))]
    kinds = np.ascontiguousarray(((x > 0).astype(np.uint8) + (x > limit)).T)
    _, first, kind_of = np.unique(kinds.view(f"V{len(names)}").ravel(), return_index=True, return_inverse=True)
    # By their stand-ins: the components present, and the kinds of analysis, that can share one feed.
    shared: list[tuple[dict[str, str], set[str], list[int]]] = []
    found = []
    for k, kind in enumerate(kinds[first].tolist()):
        present = tuple(name for name, level in zip(names, kind, strict=True) if level)
        traces = frozenset(name for name, level in zip(names, kind, strict=True) if level < 2)
        try:
            chosen = _stand_ins(backend, present, traces) if backend.refusal(present) else {}
        except ValueError as error:
            if isinstance(error, Unsupported) and estimated and estimated.mixture(present):
                found.append(_group(names, x, states, kind_of == k, {*present}, {})._replace(unpaired=error.sentence))
            elif failures is None:
                raise
            else:
                failures.add(among(states, kind_of == k), str(error))
            continue
        for stand_ins, others, members in shared:
            if stand_ins == chosen and not backend.refusal(_counted(names, others | {*present}, chosen)):
                others.update(present)
                members.append(k)
                break
        else:
            shared.append((chosen, set(present), [k]))

    for stand_ins, others, members in shared:
        found.append(_group(names, x, states, np.isin(kind_of, members), others, stand_ins))
    return found


def _group(
    names: Names, x: Array, states: Selection, where: Mask, present: set[str], stand_ins: dict[str, str]
) -> FeedGroup:
    counted, own = _counted(names, present, stand_ins), columns(x, where)
    slots = [counted.index(stand_ins.get(name, name)) if name in present else 0 for name in names]
    return FeedGroup(_some(states, where), _folded(counted, slots, own), own, slots, stand_ins)


def _folded(counted: Names, slots: list[int], x: Array) -> Feed:
    folded = np.zeros((len(counted), x.shape[1]))
    for slot, row in zip(slots, x, strict=True):
        folded[slot] += row
    return Feed(counted, folded)


def _counted(names: Names, present: set[str], stand_ins: dict[str, str]) -> Names:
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
            raise Unsupported(obstacle.with_advice(remedies(backend, needed)))
        stand_ins[name] = stand_in
        if stand_in not in kept:
            kept.append(stand_in)
    return stand_ins


def _obstacle(backend: Backend, name: str, kept: list[str]) -> Sentence | None:
    if reason := backend.refusal((name,)):
        if reason in (too_old_for(backend.traits.name), too_old_for(name)):
            return Fault.NEEDS_NEWER_COOLPROP.sentence(detail=reason)
        if backend.traits is DEFAULT and not backend.component(name).liquid_density:
            return Fault.NO_EQUATION.sentence(name=name)
        detail = "" if "not found" in reason else f" ({reason.strip()})"
        return Fault.FLUID_NOT_IN_BACKEND.sentence(backend=backend.traits.name, name=name, detail=detail)
    for other in kept:
        if other != name and backend.refusal((other, name)):
            return Fault.NO_PAIR.sentence(backend=backend.traits.name, first=other, second=name)
    return None


def _candidates(backend: Backend, name: str, kept: list[str]) -> list[str]:
    """Return possible stand-ins: the conventional one, then by nearness in critical temperature."""
    try:
        target = backend.critical_point(name)[0]
    except ValueError:
        return []
    pool = sorted({*_WELL_PAIRED, *kept} - {"Water"}, key=lambda other: abs(backend.critical_point(other)[0] - target))
    return [_USUAL_STAND_INS[name], *pool] if name in _USUAL_STAND_INS else pool
