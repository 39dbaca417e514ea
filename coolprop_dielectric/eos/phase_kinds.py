"""What is a gas and what is a liquid. CoolProp's own label is unreliable: it calls a dense natural gas a liquid."""

from __future__ import annotations

from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Array, Mask

PhaseCodes = NDArray[np.int8]


class PhaseCode(IntEnum):
    FAILED = 0
    GAS = 1
    LIQUID = 2
    # Above the critical temperature and density, which counts as both a vapour and a liquid.
    DENSE_SUPERCRITICAL = 3
    # A pure fluid above its critical temperature and pressure, but not its density, which counts as a vapour.
    THIN_SUPERCRITICAL = 4
    TWO_PHASE = 5
    THREE_PHASE = 6


# `State.phase`, by code.
PHASE_NAMES = ("", "gas", "liquid", "supercritical", "supercritical", "two-phase", "three-phase")


def is_liquid(reduced_T: Any, reduced_rho: Any) -> Any:
    """The rule, for floats or arrays of T and ρ over their critical values. A compressed gas is dense, but not cold."""
    return (reduced_T < 1) & (reduced_rho >= 1)


def single_phases(reduced_T: Array, reduced_rho: Array, is_above_critical_pressure: Mask) -> PhaseCodes:
    """Return the code of each state, as if it were one phase."""
    codes = np.full(reduced_rho.shape, PhaseCode.GAS, dtype=np.int8)
    codes[(reduced_T >= 1) & is_above_critical_pressure] = PhaseCode.THIN_SUPERCRITICAL
    codes[reduced_rho >= 1] = PhaseCode.DENSE_SUPERCRITICAL
    codes[is_liquid(reduced_T, reduced_rho)] = PhaseCode.LIQUID
    return codes


def counts_as_vapor(codes: Any) -> Any:
    return codes != PhaseCode.LIQUID


def counts_as_liquid(codes: Any) -> Any:
    return (codes == PhaseCode.LIQUID) | (codes == PhaseCode.DENSE_SUPERCRITICAL)


def liquid_likeness(reduced_T: Any, reduced_rho: Any) -> Any:
    """Orders a state's phases from vapour to liquid. A compressed gas can hold more moles a litre than its liquid."""
    return reduced_rho / reduced_T
