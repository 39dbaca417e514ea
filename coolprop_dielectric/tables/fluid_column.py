"""The column that names each row's fluid."""

from __future__ import annotations

import re
from itertools import accumulate

from ..catalogue import registry
from ..composition.names import find_name
from .columns.headings import FLUID, Heading
from .description import Description

_KINDS = "gas|substance|species|compound|component|medium|liquid|cryogen|refrigerant|product|solvent|material|chemical"
_HEADING = re.compile(rf"[ _#]*(?:{_KINDS}).?[ _#]*(?:name)?", re.IGNORECASE)


def with_names(described: Description) -> list[int]:
    """Return the free columns that hold fluids' names. One headed "gas" may hold "bottle 2" instead."""
    texts = {k: {cell for cell in described.sample[k] if cell[:1].isalpha()} for k in described.free()}
    return [k for k, cells in texts.items() if any(find_name(registry.current(), cell) for cell in cells)]


def take_fluid_column(described: Description, beside_amounts: bool = False) -> int | None:
    position = described.single(FLUID)
    if position is None and not beside_amounts and (described.laboratory or not _may_be_long(described)):
        position = next((k for k in with_names(described) if _HEADING.fullmatch(described.table.header[k])), None)
    if position is not None:
        described.take(position, Heading(FLUID), "the fluid" + ", or the balance of the components" * beside_amounts)
    return position


def _may_be_long(described: Description) -> bool:
    """Beside a column that could be their amounts, the names may be those of one mixture's components."""
    sums = (list(accumulate(described.values(k)))[1:] for k in described.unknown() if described.labels[k])
    return any(abs(total / whole - 1) < 0.03 for totals in sums for total in totals for whole in (1, 100))
