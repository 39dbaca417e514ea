"""A `Setup` as plain data for pickles, which then depend on none of the package's internal classes."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from .._base.errors import Failures
from ..catalogue import registry
from ..catalogue.records import ModelRecord
from ..composition.analysis import Composition
from .options import with_defaults
from .setup import Parameters, Setup

VERSION = 4


def store(setup: Setup) -> dict[str, Any]:
    return _plain(setup.composition, dict(setup.options), *setup.parameters)


def _plain(composition: Any, options: Mapping[str, Any], pairs: Any, saft: Any) -> dict[str, Any]:
    return {
        "version": VERSION,
        "models": [(r.fluid, r.name, r.volume, r.block, r.mixes_with_water) for r in composition.records],
        "x": composition.x,
        "shape": composition.shape,
        "blend": composition.blend,
        "notes": composition.notes,
        "lumped_share": composition.lumped_share,
        "is_by_volume": composition.is_by_volume,
        "refused": composition.failures.__getstate__(),
        "options": options,
        "pairs": pairs,
        "saft": saft,
    }


def _record(fluid: str, name: str, volume: float, block: Any, mixes_with_water: bool | None = None) -> ModelRecord:
    """Before version 4 a pickle did not say whether a fluid mixes with water, so its shipped file does."""
    if mixes_with_water is None:
        shipped = registry.shipped().fluids.get(fluid)
        mixes_with_water = bool(shipped and shipped.models and shipped.default.mixes_with_water)
    return ModelRecord(fluid, name, volume, block, mixes_with_water)


def restore(stored: Mapping[str, Any]) -> Setup:
    if stored["version"] > VERSION:
        raise ValueError(f"this Fluid was pickled in format {stored['version']}; upgrade coolprop-dielectric")
    failures = Failures()
    failures.__setstate__(stored["refused"])
    records = tuple(_record(*model) for model in stored["models"])
    composition = Composition(records, stored["x"], stored["shape"], None, stored["blend"], stored["notes"], failures)
    composition.lumped_share, composition.is_by_volume = stored.get("lumped_share"), stored.get("is_by_volume", False)
    return Setup(composition, with_defaults(stored["options"]), Parameters(stored["pairs"], stored["saft"]))


def from_version_1(attributes: Mapping[str, Any]) -> dict[str, Any]:
    """Migrate a `Fluid` that was pickled as its internal objects."""
    old = attributes["_system"]
    options = {
        "backend": old.backend,
        "mixing": old.mixing,
        "trace_limit": old._trace_limit,
        "interpolate": old._interpolate,
        "binary_parameters": old._use_pairs,
    }
    pure, binary = old._saft
    saft = {"pure": pure, "binary": {"&".join(sorted(pair)): k for pair, k in binary.items()}}
    own = {name: value for name, value in attributes.items() if name not in ("_system", "_label")}
    rows = attributes["_label"](old.composition.rows) if old.composition.shape else None
    return _plain(old.composition, options, old._pairs, saft) | {"rows": rows, "attributes": own}
