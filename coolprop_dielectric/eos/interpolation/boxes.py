"""Boxes of T and p around states: their margins, how they are halved, and where they are checked."""

from __future__ import annotations

import math
from enum import Enum
from typing import NamedTuple

import numpy as np

from ..._base.arrays import Array, Mask

# The distances between the states and their box's edges, in K and in ln p.
Margins = tuple[float, float]

# The least margins for a mixture.
MIXTURE_MARGINS = (0.25, 0.005)
# The same for a pure fluid.
PURE_MARGINS = (0.01, 1e-4)
# The least share of the states' range that the two margins take together.
_MARGIN_SHARE = 1 / 32
# The greatest ratio of a box's temperatures. No series converges across more, and an outlier must not make the edges'
# checks endless.
_WIDEST_T_RATIO = 8.0
# The same for its pressures.
_WIDEST_P_RATIO = 1e8
# The sharpest cricondentherm allowed for, K: T falls by this times (Δ ln p)². A sharper one is near-critical, where no
# series converges.
_NOSE_T = 60.0
# The sharpest cricondenbar, K: ln p falls by the square of ΔT over this.
_NOSE_P = 25.0
# The fewest points at which an edge is checked.
_MIN_EDGE_POINTS = 7
# Eight scattered points inside a box, as coordinates from −1 to 1.
_INTERIOR = 2 * np.modf(np.arange(1, 9) * np.sqrt([[2.0], [3.0]]))[0] - 1


class Box(NamedTuple):
    T_low: float
    T_high: float
    p_low: float
    p_high: float

    @classmethod
    def around(cls, T: Array, p: Array) -> Box:
        return cls(float(T.min()), float(T.max()), float(p.min()), float(p.max()))

    def at(self, u: Array, v: Array) -> tuple[Array, Array]:
        """Return T and p at coordinates from −1 to 1."""
        return (
            (self.T_low * (1 - u) + self.T_high * (1 + u)) / 2,
            (self.p_low * (1 - v) + self.p_high * (1 + v)) / 2,
        )


class FitFailure(Enum):
    """Why a box has no series."""

    PHASES = "a phase boundary, or a state that fails"
    ROUGH_IN_T = "the series in T does not converge"
    ROUGH_IN_P = "the series in p does not converge"


def frame(tight: Box, floors: Margins) -> tuple[Box, Margins] | FitFailure:
    """Return the box to certify around the states, and its margins in K and in ln p."""
    if tight.T_high > _WIDEST_T_RATIO * tight.T_low or not 1 < tight.T_low < 1e4:
        return FitFailure.ROUGH_IN_T
    if tight.p_high > _WIDEST_P_RATIO * tight.p_low or not 1e-100 < tight.p_low < 1e11:
        return FitFailure.ROUGH_IN_P
    T_low, T_high, T_step = _widen(tight.T_low, tight.T_high, floors[0])
    p_low, p_high, p_step = _widen(tight.p_low, tight.p_high, floors[1] * tight.p_high)
    if p_low < 0.7 * tight.p_low:
        p_low = 2 ** ((math.floor(4 * math.log2(tight.p_low)) - 1) / 4)
    # The high edge has the smaller margin in ln p, unless the low one was cut short above.
    margins = T_step, min(p_step / p_high, math.log(2) / 4)
    return Box(T_low, T_high, p_low, p_high), margins


def _widen(low: float, high: float, floor: float) -> tuple[float, float, float]:
    """Add a margin, rounding to a lattice so that calls on similar data share their series."""
    step = 2.0 ** math.ceil(math.log2(max((high - low) * _MARGIN_SHARE / 2, floor)))
    return (math.floor(low / step) - 1) * step, (math.ceil(high / step) + 1) * step, step


def halve(tight: Box, why: FitFailure, floors: tuple[float, float], T: Array, p: Array) -> Mask | None:
    """Return a mask of the lower half, or None once the box is no larger than its margins."""
    T_span, p_span = tight.T_high - tight.T_low, math.log(tight.p_high) - math.log(tight.p_low)
    can_T, can_p = T_span > max(2 * floors[0], 1e-6 * tight.T_high), p_span > 2 * floors[1]
    if not (can_T or can_p):
        return None
    # Along a boiling line, ln p changes some eight times as fast as ln T.
    is_longer_in_T = 8 * T_span / tight.T_high > min(p_span, 2.0)
    by_T = is_longer_in_T if why is FitFailure.PHASES else why is FitFailure.ROUGH_IN_T
    if can_T and (by_T or not can_p):
        return T <= _middle(tight.T_low, tight.T_high)
    return p <= _middle(tight.p_low, tight.p_high)


def _middle(low: float, high: float) -> float:
    return math.sqrt(low) * math.sqrt(high) if high > 16 * low else low / 2 + high / 2


def _lines(box: Box, margins: Margins, is_mixture: bool) -> tuple[Array, Array]:
    """Return the temperatures between the corners, and the pressures with them."""
    T_steps = p_steps = 0
    if is_mixture:
        T_steps = math.ceil((box.T_high - box.T_low) / (2 * _NOSE_P * math.sqrt(margins[1])))
        p_steps = math.ceil(math.log(box.p_high / box.p_low) / (2 * math.sqrt(margins[0] / _NOSE_T)))
    T_line = np.linspace(box.T_low, box.T_high, max(T_steps + 1, _MIN_EDGE_POINTS))[1:-1]
    p_line = np.geomspace(box.p_low, box.p_high, max(p_steps + 1, _MIN_EDGE_POINTS))
    if box.p_high > 4 * box.p_low:
        # Equal ratios leave wide gaps at high pressure, where envelopes turn.
        p_line = np.sort(np.append(p_line, np.linspace(box.p_low, box.p_high, _MIN_EDGE_POINTS)[1:-1]))
    return T_line, p_line


def perimeter(box: Box, margins: Margins) -> tuple[Array, Array]:
    """Return the edges' `check_points` in order, once round the box and back to the start."""
    T_line, p_line = _lines(box, margins, True)
    T = [np.full_like(p_line, box.T_low), T_line, np.full_like(p_line, box.T_high), T_line[::-1], np.array([box.T_low])]
    p = [p_line, np.full_like(T_line, box.p_high), p_line[::-1], np.full_like(T_line, box.p_low), p_line[:1]]
    return np.concatenate(T), np.concatenate(p)


def interior(box: Box) -> tuple[Array, Array]:
    return box.at(*_INTERIOR)


def check_points(box: Box, margins: Margins, is_mixture: bool = True) -> list[tuple[Array, Array]]:
    """Return points on the four edges, so close that no envelope fits between two and reaches the states.

    The cold edge is a batch of its own, since that is where most boxes fail. A few inner points come last.
    """
    T_line, p_line = _lines(box, margins, is_mixture)
    inner_T, inner_p = interior(box)
    other_T = [T_line, T_line, np.full_like(p_line, box.T_high), inner_T]
    other_p = [np.full_like(T_line, box.p_low), np.full_like(T_line, box.p_high), p_line, inner_p]
    return [(np.full_like(p_line, box.T_low), p_line), (np.concatenate(other_T), np.concatenate(other_p))]
