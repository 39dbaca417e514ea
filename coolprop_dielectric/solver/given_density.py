"""Whether a density that the caller gives, or a measured ε implies, is that of one phase."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .._base.arrays import Array, Mask, columns
from ..eos.equilibrium import Equilibrium, Splits
from .setup import Setup

# A density within this share of a saturated phase's is taken as that phase's, measured or rounded.
NEAR_SATURATED = 0.01
# The same where only a cubic equation can judge, whose saturated densities are off by up to a third.
NEAR_A_CUBICS = 0.35


def is_two_phase(setup: Setup, x: Array, found: Equilibrium, margin: float = NEAR_SATURATED) -> Mask:
    """Return the split states whose density, or whose polarization at that density, is far from both phases'."""
    splits = found.splits.take(found.splits.is_inside)
    T, rho, z = found.T[splits.states], found.rho[splits.states], columns(x, splits.states)
    is_mostly_vapor = _is_mostly_vapor(splits, rho)
    main_x = np.where(is_mostly_vapor, splits.x_vapor, splits.x_liquid)
    main_rho = np.where(is_mostly_vapor, splits.rho_vapor, splits.rho_liquid)
    is_near = np.abs(rho / main_rho - 1) <= margin
    # A wet gas has nearly its vapour's moles in a litre, but far more water.
    whole, main = (setup.rule.gas_limit(each, T) for each in (z, main_x))
    is_far = np.zeros(found.rho.size, dtype=bool)
    is_far[splits.states] = ~(is_near & (np.abs(whole / main - 1) <= margin))
    return is_far


def _is_mostly_vapor(splits: Splits, rho: Array) -> Mask:
    """By volume, which tells the phase whose density is the nearer."""
    is_vapor: Mask = splits.quality * rho / splits.rho_vapor > 0.5
    return is_vapor


def as_one_phase(found: Equilibrium, is_one_phase: Mask) -> Equilibrium:
    """Return `found`, with these states at the edge of their splits: all vapour or all liquid, at the given density."""
    splits = found.splits
    if not (moved := splits.is_inside & is_one_phase[splits.states]).any():
        return found
    rho = found.rho[splits.states]
    is_vapor = moved & _is_mostly_vapor(splits, rho)
    edge = splits._replace(
        quality=np.where(moved, is_vapor, splits.quality),
        rho_vapor=np.where(is_vapor, rho, splits.rho_vapor),
        rho_liquid=np.where(moved & ~is_vapor, rho, splits.rho_liquid),
    )
    # Two liquids and three phases have no edge of this kind.
    has_edge = ~(moved & (splits.two_liquids | splits.three_phases))
    return replace(found, splits=edge.take(has_edge))
