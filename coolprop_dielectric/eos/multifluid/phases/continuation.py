"""Follow whole lines of one vapour fraction, by pseudo-arclength continuation from where Wilson's estimate is sure."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...._base.arrays import Array, Index, Mask
from ..equation.mixture import Mixture
from .coexistence import (
    LEAN,
    LIQUID,
    LN_P,
    LN_T,
    STEEPNESS,
    VAPOR,
    Coexistence,
    Problem,
    from_wilson,
    holding,
    likely_liquids,
    newton,
)

# The temperatures, over the mean critical one, from which a line is started: from the first that has a solution.
_ANCHOR_T = (0.85, 0.7, 0.55)
# The same for pressures, Pa.
_ANCHOR_P = (1e6, 1e5, 1e4)
# The starts for a lean liquid, whose piece of a dew line may not join the rest: T over the mean critical one.
_LEAN_T = (0.98, 0.95, 0.9)
# The same for p.
_LEAN_P = (0.95, 0.85, 0.7)
# Lengths along a line count each ln K by its mole fraction, and ln ρ, ln T and ln p by these factors.
_FACTORS = np.array([[2.0], [0.5], [STEEPNESS], [0.5]])
# Each round tries these multiples of the last step at once, and keeps the longest that works.
_TRIED = np.array([2.2, 1.0, 0.35])
# The length of the first step.
_FIRST_STEP = 0.5
# That of the longest.
_LONGEST = 3.0
# That under which a piece ends.
_SHORTEST = 1e-3
# The most steps along one piece.
_MOST_ROUNDS = 32
# The most steps of Newton's method that may settle a step along the line.
_CORRECTIONS = 6
# The size of the last of those.
_SETTLED = 2e-3
# The furthest that the step may end from the tangent, as a share of its length.
_BEND = 0.25
# The greatest share of the way to the critical point that one step goes.
_TO_CRITICAL = 0.85
# The distance between the phases at which the line ends.
_NEAR_CRITICAL = 0.01
# The distance between the phases under which that distance is held fixed.
_HELD_APART = 0.7
# The finest step that Newton's method needs there.
_FINEST = 1e-6
# The lowest pressure of a line, Pa. Below it Wilson's estimate is sure.
LOWEST_P = 3e3
# The highest, Pa. Above it fluids part again, but not into a vapour and a liquid.
HIGHEST_P = 5e8
# The share of the main component's triple-point temperature at which a line ends.
_COLDEST = 0.4
# The points taken from each step's cubic.
_PARTS = np.linspace(0.0, 1.0, 9)[1:, None]


class Paths(NamedTuple):
    """Pieces of lines, as arrays by node, unknown and piece. A piece that has ended repeats its last node."""

    nodes: Array
    tangents: Array  # by length
    lengths: Array  # of the steps between the nodes
    line: Index  # for each piece, the number of its line, ascending

    def points(self, rows: int | slice = slice(None), pieces: Index | slice = slice(None)) -> Array:
        """Return the first nodes, and close points on Hermite's cubic through each step."""
        nodes, tangents = (each[:, rows][..., pieces] for each in (self.nodes, self.tangents))
        inner = (1,) * (nodes.ndim - 2)
        t = _PARTS.reshape(1, -1, *inner, 1)
        h = self.lengths[:, pieces].reshape(len(nodes) - 1, 1, *inner, nodes.shape[-1])
        rise, before, after = np.diff(nodes, axis=0)[:, None], h * tangents[:-1, None], h * tangents[1:, None]
        cubic = nodes[:-1, None] + t * rise + t * (1 - t) * ((1 - t) * (before - rise) + t * (rise - after))
        return np.concatenate([nodes[:1], cubic.reshape(len(cubic) * t.size, *nodes.shape[1:])])


def trace(mixture: Mixture, z: Array, Q: Array) -> Paths:
    """Follow each line both ways from each of its anchors."""
    here, line = _anchors(mixture, z, Q)
    here, line = here.take(np.arange(line.size).repeat(2)), line.repeat(2)
    z, Q, coldest = z[:, line], Q[line], np.log(_COLDEST * mixture.T_triple[z.argmax(axis=0)])[line]
    # Each anchor is there twice, with a unit tangent either way.
    here.tangent[:] *= np.resize([1.0, -1.0], line.size) / _length(here, here.tangent)
    nodes, tangents = [here.unknowns.copy()], [here.tangent.copy()]
    lengths: list[Array] = []
    step, active = np.full(line.size, _FIRST_STEP), np.arange(line.size)
    while not lengths or (active.size and len(lengths) < _MOST_ROUNDS):
        # Predict along the tangent, by each of the lengths that are tried.
        each = np.tile(active, _TRIED.size)
        old = here.take(each)
        apart, closing = _apart(old.unknowns), _apart(old.tangent)
        squared = _dot(old, apart, apart)
        room = _TO_CRITICAL * squared / np.maximum(-_dot(old, apart, closing), 0.0)
        tried = _TRIED.repeat(active.size) * np.minimum(step[each], np.minimum(room, _LONGEST) / _TRIED[0])
        start = old.unknowns + tried * old.tangent
        # Correct across it, and keep the longest step that ends near its prediction.
        problem = Problem(z[:, each], Q[each], _weights(old) * old.tangent)
        new = onto_line(mixture, problem, start, _CORRECTIONS, _SETTLED)
        works = _length(old, off := new.unknowns - start) < _BEND * tried
        # Near a critical point the trivial solution is near too.
        works &= 2 * _length(old, _apart(off)) < _length(old, _apart(start))
        works = works.reshape(_TRIED.size, active.size)
        best, moved = works.argmax(axis=0) * active.size + np.arange(active.size), works.any(axis=0)
        new.tangent[:] /= np.copysign(_length(new, new.tangent), _dot(old, old.tangent, new.tangent))
        here.put(active[moved], new.take(best[moved]))
        step[active] = np.where(moved, tried[best], tried[best] * (_TRIED[-1] / _TRIED[0]) ** 2)
        lengths.append(np.bincount(active, moved * tried[best], line.size).astype(float))
        nodes.append(here.unknowns.copy())
        tangents.append(here.tangent.copy())
        # A piece ends at the limits of T and p, at a critical point, or where no step works.
        apart, ln_p = _apart(here.unknowns), here.unknowns[LN_P]
        inside = (ln_p > np.log(LOWEST_P)) | (here.tangent[LN_P] > 0)
        inside &= (ln_p < np.log(HIGHEST_P)) & (here.unknowns[LN_T] > coldest)
        active = np.flatnonzero(inside & (step > _SHORTEST) & (_dot(here, apart, apart) > _NEAR_CRITICAL**2))
    return Paths(np.array(nodes), np.array(tangents), np.array(lengths), line)


def onto_line(mixture: Mixture, problem: Problem, start: Array, most: int, tolerance: float) -> Coexistence:
    """Solve from points close to a line.

    Near a critical point the phases' distance is held in place of `problem.held`, which keeps them from the trivial
    solution. The tangent then errs by the tolerance over that distance's cube.
    """
    along = _apart(start)
    along[:LIQUID] *= problem.z
    distance = np.sqrt((along * _apart(start)).sum(axis=0))
    along[LIQUID], along[VAPOR] = 2 * along[VAPOR], -2 * along[VAPOR]
    held = np.where(distance < _HELD_APART, along, problem.held)
    tolerances = np.maximum(tolerance * np.minimum(distance, 1.0) ** 3, min(tolerance, _FINEST))
    return newton(mixture, problem._replace(held=held), start, False, most, tolerances)


def _anchors(mixture: Mixture, z: Array, Q: Array) -> tuple[Coexistence, Index]:
    """Return for each line, and each kind of liquid, one point of given T and one of given p; and their lines."""
    axes = range(Q.size), [*likely_liquids(mixture), LEAN], [True, False], range(len(_ANCHOR_T))
    line, liquid, is_T, k = (each.ravel() for each in np.meshgrid(*axes, indexing="ij"))
    T_critical, p_critical = ((each[:, 0] @ z)[line] for each in (mixture.T_critical, mixture.p_critical))
    T = np.where(liquid == LEAN, np.take(_LEAN_T, k), np.take(_ANCHOR_T, k)) * T_critical
    given = np.where(is_T, T, np.where(liquid == LEAN, np.take(_LEAN_P, k) * p_critical, np.take(_ANCHOR_P, k)))
    points = from_wilson(mixture, Problem(z[:, line], Q[line], holding(len(z), is_T)), np.log(given), liquid)
    works = is_vapor_and_liquid(points).reshape(-1, len(_ANCHOR_T))
    first = np.flatnonzero(works & (works.cumsum(axis=1) == 1))
    return points.take(first), line[first]


def is_vapor_and_liquid(points: Coexistence) -> Mask:
    vapor, liquid = points.phases
    is_lighter: Mask = (vapor.liquid_likeness < liquid.liquid_likeness) & (points.unknowns[LN_P] < np.log(HIGHEST_P))
    return is_lighter & ~vapor.is_liquid


def _weights(at: Coexistence) -> Array:
    vapor, liquid = at.phases
    return np.concatenate([(vapor.x + liquid.x) / 2, np.broadcast_to(_FACTORS**2, (4, vapor.rho.size))])


def _dot(at: Coexistence, a: Array, b: Array) -> Array:
    return np.asarray((_weights(at) * a * b).sum(axis=0))


def _length(at: Coexistence, change: Array) -> Array:
    return np.sqrt(_dot(at, change, change))


def _apart(unknowns: Array) -> Array:
    """Return what vanishes at a critical point: ln K, and ln(ρ_liquid/ρ_vapour) in the vapour's row."""
    apart = unknowns.copy()
    apart[LIQUID:], apart[VAPOR] = 0.0, 2 * (unknowns[LIQUID] - unknowns[VAPOR])
    return apart
