"""Water that a cold fluid cannot hold, where the equation has no liquid for it to form."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...._base.arrays import Array, Mask
from ..equation.mixture import ABSENT, Mixture
from ..equation.properties import Detail, fugacities
from .phase_state import TangentPlane, TrialPhase

# The lowest temperature of liquid water here. IAPWS-95's supercooled liquid ends a little below it.
COLDEST_WATER = 236.0  # K
# The mole fraction of water in a gas that changes ε − 1 by under 0.05 %, whether it freezes out or not.
_NEGLIGIBLE = 1e-5
# The same in a liquid such as LNG.
_NEGLIGIBLE_IN_LIQUID = 1e-4
# The mole fraction of water above which a liquid is a solution that may not freeze.
_AQUEOUS = 0.1


def has_negligible_water(fraction: Array, lightest: TrialPhase) -> Mask:
    return fraction <= np.where(lightest.is_liquid, _NEGLIGIBLE_IN_LIQUID, _NEGLIGIBLE)


def would_freeze(mixture: Mixture, plane: TangentPlane, phases: Sequence[TrialPhase], margin: float = 0.0) -> Mask:
    """Return where no phase is aqueous, yet water's fugacity is above the liquid's, carried on linearly in 1/T.

    It must be so by the `margin`, in ln f.
    """
    water, result = mixture.water, np.zeros(plane.T.size, dtype=bool)
    if water is None:
        return result
    suspect = (plane.T < COLDEST_WATER) & ~has_negligible_water(plane.z[water], phases[0])
    for phase in phases:
        suspect &= ~(phase.is_liquid & (phase.x[water] > _AQUEOUS))
    if (index := np.flatnonzero(suspect)).size:
        pure = np.full((len(plane.z), index.size), ABSENT)
        pure[water] = 1.0
        T = np.full(index.size, COLDEST_WATER)
        liquid = fugacities(mixture, T, plane.p[index], pure, np.ones(index.size, dtype=bool), Detail.COMPOSITION)
        limit = liquid.ln_phi[water] + liquid.by_ln_T[water] * (1 - COLDEST_WATER / plane.T[index])
        result[index] = plane.d[water, index] > limit + margin
    return result
