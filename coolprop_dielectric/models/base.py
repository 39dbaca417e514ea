"""What every pure-fluid model provides."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from .._base.arrays import Array
from .._base.lazy import lazy

# One model's block of a fluid file, after the schema has passed it.
Block = Mapping[str, Any]

ROOM_TEMPERATURE = 298.15  # K
# Above propylene (0.17) and toluene (0.1), far below hydrogen sulfide (2.1).
_POLAR_RATIO = 0.25


class Model(ABC):
    """Kirkwood's polarization P of a pure fluid, at T in K and ρ in mol/m³: arrays that broadcast.

    In the dilute gas P/ρ is close to ``induced + dipolar / T``.
    """

    induced: float  # m³/mol
    dipolar: float  # m³ K/mol
    # Whether `polarization` also works on plain floats, which is ten times quicker for one state.
    takes_floats = False

    @abstractmethod
    def polarization(self, T: Array, rho: Array) -> Array:
        """Return P."""

    @abstractmethod
    def slopes(self, T: Array, rho: Array) -> tuple[Array, Array]:
        """Return ∂P/∂T at constant ρ, and ∂P/∂ρ at constant T."""

    @lazy
    def polarization_of_one(self) -> Callable[[Any, Any], Any]:
        """`polarization` for plain floats."""
        return self.polarization if self.takes_floats else self._through_arrays

    def _through_arrays(self, T: float, rho: float) -> Any:
        return self.polarization(np.array([T], dtype=float), np.array([rho], dtype=float)).item()

    @property
    def is_polar(self) -> bool:
        return self.dipolar / ROOM_TEMPERATURE > _POLAR_RATIO * self.induced
