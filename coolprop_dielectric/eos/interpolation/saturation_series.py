"""Many saturated states of one composition, from Chebyshev series along their line.

The rows are the other of T and p, the liquid's and the vapour's density, and a mixture's mole fractions in each.
"""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..._base import chebyshev
from ..._base.arrays import Array, Mask, Selection, blocks, product, subdivide
from ..._base.caches import clearable
from ..._base.chebyshev import Interval
from ..._base.failures import Failures
from ..backend import Backend
from ..equilibrium import Equilibrium, Splits
from ..requests import Feed, Fractions, Names, Request

# The points that are solved for one series.
_NODES = 25
_ORDERS = np.arange(_NODES)
# Half the width of a fixed piece, in ln T and in ln p.
_HALF = {"T": 0.03, "P": 0.3}
# Half the width of the narrowest piece that is halved.
_NARROWEST = 1e-6
# The most that the last three orders of any logarithm's series may sum to.
_TAIL = 1e-10
# The mole fraction under which a series' tail counts for less.
_TRACE = 0.01


class Line(NamedTuple):
    backend: Backend
    names: Names
    fractions: Fractions
    Q: float
    given: str  # "T" or "P"


def cover(line: Line, given: Array, fewest: int) -> Array:
    """Return the rows, with NaN where no series serves `fewest` states. Every node is solved and tested in full."""
    logarithm = np.log(given)
    fractions = 2 * len(line.names) if len(line.names) > 1 else 0
    rows = np.full((3 + fractions, given.size), np.nan)

    def attempt(index: Selection) -> Mask | None:
        part_of_line = logarithm[index]
        series, some_exist = _series(line, piece := Interval.between(part_of_line.min(), part_of_line.max()))
        if series is None:
            return part_of_line <= piece.middle if some_exist and piece.half >= _NARROWEST else None
        for block in blocks(part_of_line.size):
            values = np.exp(product(series, piece.polynomials(part_of_line[block], _NODES)))
            for row, part in zip(rows, values, strict=True):
                row[block if isinstance(index, slice) else index[block]] = part
        return None

    subdivide(given.size, fewest, attempt)
    return rows


def fixed_piece(line: Line, given: float) -> Interval:
    """Return the range of ln T or ln p that repeated single calls near `given` share."""
    half = _HALF[line.given]
    return Interval((2 * (math.log(given) // (2 * half)) + 1) * half, half)


def at(line: Line, piece: Interval, given: float) -> Array | None:
    """Return one state's values, by T_k(u) = cos(k arccos u)."""
    series, u = _series(line, piece)[0], (math.log(given) - piece.middle) / piece.half
    return None if series is None else np.exp(series.dot(np.cos(_ORDERS * math.acos(max(-1.0, min(u, 1.0))))))


@clearable
@lru_cache(maxsize=1024)
def _series(line: Line, piece: Interval) -> tuple[Array | None, bool]:
    """Return the series over a piece, if there is one, and whether any of its nodes exist."""
    inputs = {line.given: np.exp(piece.nodes(_NODES)), "Q": np.full(_NODES, line.Q)}
    nodes = line.backend.flash(Feed(line.names, np.array([line.fractions]).T), Request(inputs, with_phases=True))
    if (splits := nodes.splits).states.size < _NODES:
        return None, bool(splits.states.size)
    fractions = [splits.x_liquid, splits.x_vapor] if len(line.names) > 1 else []
    values = np.vstack([nodes.p if line.given == "T" else nodes.T, splits.rho_liquid, splits.rho_vapor, *fractions])
    series, weights = chebyshev.fit(np.log(values)), np.minimum(1.0, values.max(axis=1) / _TRACE)
    weights[:3] = 1.0
    # A pseudo-pure fluid's phases are at two temperatures, and its density between them follows another rule.
    is_lever = np.abs(nodes.rho * (line.Q / values[2] + (1 - line.Q) / values[1]) - 1).max() < _TAIL
    if not is_lever:
        return None, False
    converges = (weights * np.abs(series[:, -3:]).sum(axis=1)).max() < _TAIL
    return (series if converges else None), True


def equilibrium(line: Line, given: Array, Q: Array, rows: Array, gas_constant: Array) -> Equilibrium:
    other, liquid, vapor = rows[:3]
    states = np.flatnonzero(~np.isnan(other))
    served = rows if states.size == given.size else rows[:, states]
    if len(line.names) > 1:
        x, y = (fractions / fractions.sum(axis=0) for fractions in np.split(served[3:], 2))
    else:
        x = y = np.ones((1, states.size))
    T, p = (given, other) if line.given == "T" else (other, given)
    splits = Splits.of(states, Q[states], served[1], x, served[2], y)
    return Equilibrium(T, p, 1 / (Q / vapor + (1 - Q) / liquid), gas_constant, Failures(), splits)
