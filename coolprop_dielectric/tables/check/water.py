"""Water that a table tells of, and that a result would leave out."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..._base.arrays import Array
from .. import molecules
from ..questions import TOLERATED_EFFECT, option
from ..schema import Schema
from ..words import amounts


def too_wet(schema: Schema, water: Array, dry: Mapping[str, Any]) -> dict[int, str]:
    """Return a reason for each row in which this mole fraction of water matters beside the `dry` composition."""
    assert schema.water is not None
    rest, column = molecules.mean(dry), schema.columns[schema.water]
    if column.heading.basis == amounts.MASS:
        water = water * rest.molar_mass / molecules.of("Water").molar_mass
    effect = molecules.effect("Water", water, rest)
    dropping = option("column", f"{schema.labels.names[column.position]}=ignore")
    return {
        i: f"{schema.labels.texts[column.position][:60]} tells of water, which would move epsilon - 1 by about "
        f"{100 * effect[i]:.2g} % and is not in the composition; if it is not this fluid's, give {dropping}"
        for i in np.flatnonzero(effect > TOLERATED_EFFECT).tolist()
    }
