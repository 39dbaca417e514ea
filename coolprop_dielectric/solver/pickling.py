"""A `Setup` as plain data for pickles, which then depend on none of the package's internal classes."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from .._base.failures import Failures
from ..catalogue.records import Component, ModelRecord
from ..composition.analysis import Composition
from .options import with_defaults
from .setup import Parameters, Setup

VERSION = 5


def store(setup: Setup) -> dict[str, Any]:
    composition, (pairs, saft) = setup.composition, setup.parameters
    return {
        "version": VERSION,
        "models": [(r.fluid, r.name, r.volume, r.block, r.component._asdict()) for r in composition.records],
        "x": composition.x,
        "shape": composition.shape,
        "blend": composition.blend,
        "notes": composition.warnings,
        "lumped_share": composition.lumped_share,
        "is_by_volume": composition.is_by_volume,
        "refused": composition.failures.__getstate__(),
        "options": dict(setup.options),
        "pairs": pairs,
        "saft": saft,
    }


def restore(stored: Mapping[str, Any]) -> Setup:
    if stored["version"] > VERSION:
        raise ValueError(f"this Fluid was pickled in format {stored['version']}; upgrade coolprop-dielectric")
    failures = Failures()
    failures.__setstate__(stored["refused"])
    records = tuple(
        ModelRecord(fluid, name, volume, block, Component(**component))
        for fluid, name, volume, block, component in stored["models"]
    )
    composition = Composition(records, stored["x"], stored["shape"], None, stored["blend"], stored["notes"], failures)
    composition.lumped_share, composition.is_by_volume = stored["lumped_share"], stored["is_by_volume"]
    return Setup(composition, with_defaults(stored["options"]), Parameters(stored["pairs"], stored["saft"]))
