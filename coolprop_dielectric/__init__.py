"""The static relative permittivity of fluids and mixtures, as a drop-in beside CoolProp."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ._migrations import register_retired_modules

if TYPE_CHECKING:
    from . import CoolProp as CoolProp
    from . import energy as energy
    from . import metrology as metrology
    from . import polar as polar
    from . import sensors as sensors
    from ._base.caches import clear_caches
    from ._base.errors import CompositionWarning, DielectricWarning, EstimateWarning, RangeWarning
    from .catalogue.listing import FluidInfo, available_fluids
    from .catalogue.registry import load_fluids, unload_fluids
    from .fluid import Fluid
    from .props.abstract_state import permittivity
    from .props.propssi import PropsSI
    from .state import PhaseState, State

    __version__: str

__all__ = [
    "CompositionWarning",
    "DielectricWarning",
    "EstimateWarning",
    "Fluid",
    "FluidInfo",
    "PhaseState",
    "PropsSI",
    "RangeWarning",
    "State",
    "available_fluids",
    "clear_caches",
    "load_fluids",
    "permittivity",
    "unload_fluids",
]

# Loaded on first use: CoolProp takes seconds to import, and the command line's --help must not wait for it.
_MODULES = {
    "._base.caches": ("clear_caches",),
    "._base.errors": ("CompositionWarning", "DielectricWarning", "EstimateWarning", "RangeWarning"),
    ".catalogue.listing": ("FluidInfo", "available_fluids"),
    ".catalogue.registry": ("load_fluids", "unload_fluids"),
    ".fluid": ("Fluid",),
    ".props.abstract_state": ("permittivity",),
    ".props.propssi": ("PropsSI",),
    ".state": ("PhaseState", "State"),
}


def _load(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("coolprop-dielectric")
    if name in ("CoolProp", "energy", "metrology", "polar", "sensors"):
        return import_module(f".{name}", __name__)
    for module, names in _MODULES.items():
        if name in names:
            globals()[name] = value = getattr(import_module(module, __name__), name)
            return value
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


# A type checker that saw this would accept any misspelt import.
if not TYPE_CHECKING:
    __getattr__ = _load

register_retired_modules()


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
