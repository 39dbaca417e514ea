"""The LIQUIDS backend: a fluid that is always one liquid."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..._base.arrays import ALL, Array, average, columns
from ..._base.failures import Failures
from ..._base.lazy import lazy
from ..._base.messages import WarningText
from ...catalogue.records import ModelRecord
from ..equilibrium import Equilibrium, gather
from ..limits import EquationLimits, EquationRange
from ..requests import Request
from ..traits import LIQUIDS
from ..volumetric_model import VolumetricModel
from .solution import HIGHEST_PRESSURE, LiquidSolution

# A temperature that stands for no upper limit, K.
_NO_LIMIT = 1e9
# What serves as the critical temperature, K. It is above every liquid's range, and scales the searches for T.
_ANY_CRITICAL = 900.0


class LiquidSystem(VolumetricModel):
    def __init__(self, records: Sequence[ModelRecord], solution: LiquidSolution) -> None:
        self.names, self._solution = tuple(record.fluid for record in records), solution
        self._volumes = np.array([record.volume for record in records])

    def flash(self, x: Array, request: Request, earlier: Failures | None = None) -> Equilibrium:
        first, second = request.inputs.values()
        is_missing = np.isnan(first) | np.isnan(second)
        if is_missing.all():
            return gather(request, len(self.names), [], earlier)
        states = np.flatnonzero(~is_missing) if is_missing.any() else ALL
        flashed = self._solution.flash(columns(x, states), request.take(states))
        return gather(request, len(self.names), [(states, flashed)], earlier)

    def evaluate(self, x: Array, T: Array, rho: Array, keys: Sequence[str]) -> Array:
        return self._solution.evaluate(x, T, rho, keys)

    def molar_mass(self, x: Array) -> Array:
        return self._solution.molar_mass(x)

    def reduce(self, x: Array, T: Array, rho: Array) -> tuple[Array, Array]:
        return T / _ANY_CRITICAL, rho * average(self._volumes, x)

    def density_error(self, feed: Array, x: Array, T: Array, p: Array, rho: Array) -> Array | None:
        error = self._solution.density_error(x, T, p, rho)
        return error if error.any() else None

    @lazy
    def limits(self) -> EquationLimits:
        warning = WarningText.BEYOND_COMPRESSION.text(MPa_max=HIGHEST_PRESSURE / 1e6)
        return EquationLimits(
            [EquationRange(0.0, _NO_LIMIT, HIGHEST_PRESSURE, density_warning=warning)] * len(self.names), LIQUIDS.name
        )
