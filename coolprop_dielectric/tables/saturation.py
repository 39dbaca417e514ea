"""Rows of a pure fluid in which the rounding of T and p decides the phase."""

from __future__ import annotations

import warnings

import numpy as np

from .._base.arrays import Array, Mask
from ..fluid import Fluid, setup_of

NEAR_SATURATION = "within rounding of the saturation line"
# Tables of many digits come from other equations of state, which differ by at least this in pressure.
_LEAST_DOUBT = 1e-5
# "1 bar" is a round value that was set, and no reading between 0.5 and 1.5 bar.
_MOST_DOUBT = 0.05


def near_saturation(fluid: Fluid, T: Array, p: Array, T_rounding: Array, p_rounding: Array) -> Mask:
    """Return the rows that hold one component alone, and whose T and p could be on either side of its line."""
    near = np.zeros(T.size, dtype=bool)
    p_rounding = np.minimum(p_rounding, _MOST_DOUBT * p) + _LEAST_DOUBT * p
    for name, x in {} if setup_of(fluid).traits.is_incompressible else fluid.composition.items():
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
