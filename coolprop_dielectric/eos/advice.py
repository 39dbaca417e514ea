"""Advice for components that a backend cannot mix. Each remedy is checked before it is offered."""

from __future__ import annotations

from itertools import combinations

from .._base.messages import Advice
from ..catalogue import registry
from ..catalogue.records import WATERS
from ..composition import incompressible
from .backend import Backend
from .coolprop import pool
from .requests import Names
from .traits import DEFAULT, TRAITS


def _may_split(names: Names) -> bool:
    """A cubic with no parameter takes these for one liquid: a pair that is known to split, or water or its like."""
    catalogue = registry.current()
    pairs = (catalogue.pairs.get(frozenset(pair), {}) for pair in combinations(names, 2))
    records = [catalogue.fluids[name].default for name in names if name in catalogue.fluids]
    is_hydrogen_bonded = any(record.fluid in WATERS or record.component.mixes_with_water for record in records)
    return len(names) > 1 and (is_hydrogen_bonded or any("phase_split" in blocks for blocks in pairs))


def remedies(backend: Backend, names: Names) -> str:
    """Return the advice, or nothing."""

    def has(traits_name: str) -> bool:
        return pool.refusal(pool.Engine(TRAITS[traits_name]), names) is None

    fluids, ways = registry.current().fluids, []
    if incompressible.is_liquid_of(names):
        ways.append(Advice.USE_INCOMP.text())
    if backend.traits is not DEFAULT and has(DEFAULT.name):
        ways.append(Advice.USE_BACKEND.text(backend=DEFAULT.name))
    if not backend.traits.is_saft and all(name in fluids and fluids[name].saft for name in names):
        ways.append(Advice.USE_BACKEND.text(backend="PCPSAFT"))
    if not backend.traits.is_cubic and has("PR") and not _may_split(names):
        ways.append(Advice.USE_CUBIC.text())
    return Advice.OTHER_BACKENDS.text(ways="; or ".join(ways)) if ways else ""
