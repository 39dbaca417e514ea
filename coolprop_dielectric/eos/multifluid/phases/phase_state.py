"""One phase of each of many states, and the plane that is tangent to their Gibbs energy."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...._base.arrays import Array, Index, Mask
from ...phase_kinds import is_liquid, liquid_likeness
from ..equation.properties import Fugacities

# Σ|Δx| + |Δδ/δ| under which two phases are one.
_SAME_PHASE = 1e-5


class TrialPhase(NamedTuple):
    """The states are along the last axis."""

    x: Array
    rho: Array
    delta: Array
    tau: Array

    @classmethod
    def of(cls, x: Array, fugacities: Fugacities) -> TrialPhase:
        return cls(x, fugacities.rho, fugacities.delta, fugacities.tau)

    @classmethod
    def from_rows(cls, rows: Array) -> TrialPhase:
        return cls(rows[:-3], rows[-3], rows[-2], rows[-1])

    @property
    def rows(self) -> Array:
        return np.concatenate([self.x, self[1:]])

    def take(self, which: Index | Mask) -> TrialPhase:
        return TrialPhase._make(values[..., which] for values in self)

    @property
    def is_liquid(self) -> Mask:
        """By the equation's reducing state, in place of the critical point."""
        liquids: Mask = is_liquid(1 / self.tau, self.delta)
        return liquids

    @property
    def liquid_likeness(self) -> Array:
        likeness: Array = liquid_likeness(1 / self.tau, self.delta)
        return likeness

    def differs_from(self, other: TrialPhase, by: float = _SAME_PHASE) -> Mask:
        distinct: Mask = np.abs(self.x - other.x).sum(axis=0) + np.abs(self.delta / other.delta - 1) > by
        return distinct


class TangentPlane(NamedTuple):
    """At T and p, for the components that are in the feed `z`: d_i = ln x_i + ln φ_i(x) in any of its phases x."""

    T: Array
    p: Array
    z: Array
    d: Array

    def take(self, which: Index | Mask) -> TangentPlane:
        return TangentPlane._make(values[..., which] for values in self)
