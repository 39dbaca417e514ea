"""What the fits share when their subject may be a fluid that the package does not know."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from .._base.errors import DielectricWarning, warn
from ..catalogue import registry
from ..catalogue.files import check_model
from ..catalogue.records import FluidRecord
from ..composition import strings
from ..composition.names import find_name, fluid_record, require_name
from ..solver.volumetric import pure_name

_NOT_IN_NAMES = "[]&:;="


def subject(fluid: str | Mapping[str, float]) -> str | None:
    """Return the name under which a fit is saved: a pure fluid's, or a new one as it is given. A mixture has none."""
    if not isinstance(fluid, str):
        return None
    if name := pure_name(fluid):
        return name
    text = strings.split_backend(fluid)[1]
    if find_name(registry.current(), text) or strings.looks_like_amounts(text) or fluid.upper().startswith("INCOMP"):
        return None
    if any(sign in text for sign in _NOT_IN_NAMES) or len(text) > 100:
        raise ValueError(f"a new fluid's name has up to 100 characters, and none of {_NOT_IN_NAMES}")
    return text


def known_record(name: str) -> FluidRecord | None:
    """Return the fluid's file, or the handbook's liquid of that name, if there is one."""
    try:
        return fluid_record(registry.current(), require_name(registry.current(), name))
    except ValueError:
        return None


def warn_unless_sound(document: Mapping[str, Any]) -> None:
    """Say now, and not only on saving, that a fit's fluid file would be refused."""
    try:
        check_model(FluidRecord.from_json(document, document["name"]).default)
    except ValueError as error:
        warn(f"this fit cannot be saved as a fluid file: {error}", DielectricWarning)
