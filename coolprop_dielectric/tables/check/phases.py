"""Rows whose phase is in doubt: rounding decides it, or a reading speaks for the other one."""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np

from ..._base.arrays import Array, Mask
from ...fluid import Fluid, setup_of

NEAR_SATURATION = "within rounding of the saturation line"
# Tables of many digits come from other equations of state, which differ by at least this in pressure.
_LEAST_DOUBT = 1e-5
# "1 bar" is a round value that was set, and no reading between 0.5 and 1.5 bar.
_MOST_DOUBT = 0.05
# Two densities on either side of the critical one are of two phases if they differ by this factor. Where the fluid is
# supercritical, a small error in T moves the density far, and the factor is the second.
_PHASES_APART = 1.25
_FAR_APART = 2.0


def near_saturation(fluid: Fluid, T: Array, p: Array, T_rounding: Array, p_rounding: Array) -> Mask:
    """Return the rows that hold one component alone, and whose T and p could be on either side of its line."""
    near = np.zeros(T.size, dtype=bool)
    p_rounding = np.minimum(p_rounding, _MOST_DOUBT * p) + _LEAST_DOUBT * p
    if setup_of(fluid).traits.is_incompressible:
        return near
    for name, x in fluid.composition.items():
        if not (is_alone := (np.asarray(x) == 1) & (T > 0) & (p > 0)).any():
            continue
        with warnings.catch_warnings(action="ignore"):
            setup = setup_of(pure := Fluid(f"{fluid.backend}::{name}"))
            highest = (1 - 1e-6) / setup.eos.reduce(setup.composition.x, np.ones(1), np.ones(1))[0].item()
            if (rows := is_alone & (T - T_rounding < highest)).any():
                ends = np.minimum([T - T_rounding, T + T_rounding], highest)[:, rows]
                low, high = pure.state(T=ends, Q=0).p
                # At the triple point the colder end has no line.
                near[rows] = ((p + p_rounding)[rows] >= np.fmin(low, high)) & ((p - p_rounding)[rows] <= high)
    return near


def of_other_phase(fluid: Fluid, phase: Any, rho: Array, rho_read: Array) -> Mask:
    """Return the rows in which the density behind a reading is a liquid's and the state's a gas's, or the reverse."""
    setup = setup_of(fluid)
    critical = 1 / (np.array([record.volume for record in setup.records]) @ setup.composition.x)
    low, high = np.minimum(rho, rho_read), np.maximum(rho, rho_read)
    factor = np.where(phase == "supercritical", _FAR_APART, _PHASES_APART)
    return np.asarray((low < critical) & (critical < high) & (high > factor * low))


def other_phase_reason(reading: str, is_denser: bool) -> str:
    """`reading` names what was measured, and `is_denser` compares it with the state."""
    read, state = ("liquid", "gas") if is_denser else ("gas", "liquid")
    return (
        f"{reading} is a {read}'s, and T and p give a {state}; if the fluid was a {read}, say so in a column of phases"
    )
