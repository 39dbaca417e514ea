"""A class of fields that do not change, for the package's own use."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TypeVar, dataclass_transform

Record = TypeVar("Record")


@dataclass_transform(eq_default=False, frozen_default=True, field_specifiers=(field,))
def record(cls: type[Record]) -> type[Record]:
    """Only the type checker holds it frozen: a frozen dataclass costs a first call most of a millisecond to define."""
    return dataclass(cls, eq=False, repr=False)
