"""A pure-fluid model's stated uncertainty, at any temperature and density."""

from __future__ import annotations

import math

import numpy as np

from .._base.arrays import Array
from ..models.base import Block

# The step in ln T away from a region over which its uncertainty rises by at most a factor of e.
_LN_T_STEP = 0.04
# The same step in the `_stretched` density.
_DENSITY_STEP = 0.55
# A liquid's reduced density, so that a distance in either variable is a relative change.
_LIQUID = 3.0


def relative_uncertainty(stated: Block, T: Array, rho: Array, volume: float) -> Array:
    """Return the standard uncertainty of ε − 1, as a fraction of it."""
    result = np.full(T.shape, float(stated["elsewhere"]))
    if stated.get("continuous") and stated.get("regions"):
        ln_T, delta = np.log(T), rho * volume
        stretched = _stretched(delta)
        for region in stated["regions"]:
            np.fmin(result, _around(region, ln_T, delta, stretched, volume), out=result)
        return result
    for region in reversed(stated.get("regions", ())):
        # A mixing rule recomputes the density, and its rounding must not cross the limit.
        inside = (T >= region.get("T_min_K", 0)) & (T <= region.get("T_max_K", np.inf))
        result[inside & (rho <= region.get("rho_max_mol_m3", np.inf) * (1 + 1e-12))] = region["relative"]
    return result


def _stretched(delta: Array | float) -> Array | float:
    """A liquid's density changes slowly, and the step from one state to the next is widest at the critical point."""
    return delta * (1 + delta * delta / 9)


def _around(region: Block, ln_T: Array, delta: Array, stretched: Array | float, volume: float) -> Array:
    low, high = math.log(region.get("T_min_K", 1e-300)), math.log(region.get("T_max_K", math.inf))
    thin, dense = region.get("rho_min_mol_m3", 0) * volume, region.get("rho_max_mol_m3", math.inf) * volume
    by_T = np.abs(ln_T - ln_T.clip(low, high))
    steps = (
        by_T / _LN_T_STEP + np.abs(stretched - np.clip(stretched, _stretched(thin), _stretched(dense))) / _DENSITY_STEP
    )
    steepest: Array = region["relative"] * np.exp(np.minimum(steps, 50.0))
    if "growth" not in region:
        return steepest
    square = by_T**2 + ((delta - delta.clip(thin, dense)) / _LIQUID) ** 2
    grown: Array = np.minimum(steepest, np.sqrt(region["relative"] ** 2 + region["growth"] ** 2 * square))
    return grown
