"""Open the pickles of earlier releases. Nothing else in the package knows of their formats.

Version 1 pickled a Fluid as its internal objects. From version 2 it is plain data.
"""

from __future__ import annotations

import sys
from collections.abc import Iterable, Mapping
from functools import partial
from importlib import import_module
from types import ModuleType
from typing import Any, NoReturn

_PACKAGE = "coolprop_dielectric"
_WARNINGS = ("CompositionWarning", "DielectricWarning", "EstimateWarning", "RangeWarning")
# The modules that version 1 names and that are gone. Each of their names is now in another module, or is None if
# only its objects' attributes are read.
_RETIRED: dict[str, dict[str, tuple[str, str] | None]] = {
    "_errors": {"Failures": ("_base.failures", "Failures"), **{name: ("_base.errors", name) for name in _WARNINGS}},
    "_labels": {"_relabel": ("_base.labels", "relabel")},
    "_uncertainty": {"Estimate": ("_base.uncertainty", "Estimate")},
    "core": {},
    "core.system": {"System": None},
    "core.validity": {"Limits": None},
    "eos.equation": {"EquationOfState": None},
    "eos.saft": {"SaftBackend": None},
    "mixing.stack": {"Stack": None},
}


class _Remains:
    """Takes the attributes of an object whose class is gone."""

    def __new__(cls, *_: object) -> _Remains:
        return super().__new__(cls)


def register_retired_modules() -> None:
    """Put stand-ins into `sys.modules`, where pickle finds them once it has imported the package."""
    for name, contents in _RETIRED.items():
        module = sys.modules[f"{_PACKAGE}.{name}"] = ModuleType(f"{_PACKAGE}.{name}")
        vars(module)["__getattr__"] = partial(_present_object, contents)


def _present_object(contents: Mapping[str, tuple[str, str] | None], name: str) -> Any:
    if name not in contents:
        raise AttributeError(name)
    if (place := contents[name]) is None:
        return _Remains
    return getattr(import_module(f"{_PACKAGE}.{place[0]}"), place[1])


def upgraded_fluid(saved: dict[str, Any], shipped: Any) -> dict[str, Any]:
    """Return a pickled Fluid's contents in the present format. The `shipped` catalogue gives what they lack."""
    if "_system" in saved:
        saved = _fluid_from_version_1(saved)
    if saved["version"] < 5:
        saved = _setup_with_components(saved, shipped)
        if "lazy" in saved:
            (spellings, setup, molar_masses), amounts = saved["lazy"]
            saved["lazy"] = (spellings, _setup_with_components(setup, shipped), molar_masses), amounts
    return saved


def refuse_task(*_: object, **__: object) -> NoReturn:
    """Takes the place of what another version's task graph calls. It would read the results by other positions."""
    raise ValueError("this lazy result was made by another version of coolprop-dielectric; calculate it again")


def upgraded_state(saved: dict[str, Any], fields: Iterable[str]) -> dict[str, Any]:
    """Return a pickled State's attributes, with a reason for each of today's `fields` that it never had."""
    missing = {
        name: f"this State was stored by a release that had no {name}; calculate it again"
        for name in fields
        if name not in saved
    }
    return saved | {"_missing": missing | saved["_missing"]}


def _setup_with_components(stored: dict[str, Any], shipped: Any) -> dict[str, Any]:
    """Versions 2 to 4 stored no component with a model, and their pairs may not say how two liquids mix."""
    names = [model[0] for model in stored["models"]]
    components: list[Any] = [
        shipped.fluids[name].component._asdict() if name in shipped.fluids else {} for name in names
    ]
    models = [(*model[:4], component) for model, component in zip(stored["models"], components, strict=True)]
    pairs = {}
    for (i, j), blocks in stored["pairs"].items():
        today = shipped.pairs.get(frozenset((names[i], names[j])), {})
        pairs[i, j] = {key: today[key] for key in ("miscible", "phase_split") if key in today} | dict(blocks)
    return {"lumped_share": None, "is_by_volume": False, **stored, "version": 5, "models": models, "pairs": pairs}


def _fluid_from_version_1(attributes: Mapping[str, Any]) -> dict[str, Any]:
    system = attributes["_system"]
    composition, (pure, binary) = system.composition, system._saft
    return {
        "version": 3,
        "models": [(record.fluid, record.name, record.volume, record.block) for record in composition.records],
        "x": composition.x,
        "shape": composition.shape,
        "blend": composition.blend,
        "notes": composition.notes,
        "refused": composition.failures.__getstate__(),
        "options": {
            "backend": system.backend,
            "mixing": system.mixing,
            "trace_limit": system._trace_limit,
            "interpolate": system._interpolate,
            "binary_parameters": system._use_pairs,
        },
        "pairs": system._pairs,
        "saft": {"pure": pure, "binary": {"&".join(sorted(pair)): k for pair, k in binary.items()}},
        "rows": attributes["_label"](composition.rows) if composition.shape else None,
        "attributes": {name: value for name, value in attributes.items() if name not in ("_system", "_label")},
    }
