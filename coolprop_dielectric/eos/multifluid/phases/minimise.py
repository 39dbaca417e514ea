"""Minimise many small Gibbs energies at once: by successive substitution, then by Newton's method."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...._base.arrays import Array, Index, Mask

# Shares of the way from Newton's step to the substitution's, tried in turn where the surface is not convex.
_RETREATS = (0.003, 0.03, 0.2, 0.6, 1.0)
# Rounding in a Gibbs energy over RT.
_NOISE = 1e-12
# The residual under which any step that halves it is taken. Where R follows the composition, equal fugacities are not
# quite the least Gibbs energy.
_NEARLY_SOLVED = 1e-4
# A step's greatest weighted length.
_LONGEST = 0.6
# Its greatest part in any one variable.
_LONGEST_IN_ONE = 20.0
# The least share of a step that is tried.
_SHORTEST = 1e-3
# The steps after which one that leads downhill must also come from a convex model.
_USUAL_STEPS = 8
_MOST_STEPS = 80
# Added to the diagonal of a singular matrix.
_REGULAR = 1e-13


class Iterate(NamedTuple):
    """One problem along the last axis of each field. A substitution takes `u` to ``u - residual``."""

    u: Array
    objective: Array
    residual: Array
    gradient: Array  # of the objective
    weights: Array  # how much each part of a step counts
    coupling: Array  # the residual's Jacobian less the identity; empty before Newton's method starts
    converged: Mask
    # These have one row a phase. The next step keeps each on its branch if it can.
    liquid: Mask
    phases: Array  # the rows of a `TrialPhase`
    ln_fugacities: Array  # ln(f/p)
    shares: Array

    def take(self, which: Mask | Index) -> Iterate:
        return Iterate._make(values[..., which] for values in self)


def solve_each(matrices: Array, right: Array) -> Array:
    """Solve one linear system a state. The states are along the last axis, here as everywhere."""
    stacked, columns = matrices.transpose(2, 0, 1), right.T if right.ndim == 3 else right.T[:, :, None]
    try:
        solution = np.linalg.solve(stacked, columns)
    except np.linalg.LinAlgError:
        solution = np.linalg.solve(stacked + _REGULAR * np.eye(len(matrices)), columns)
    return np.asarray(solution.T if right.ndim == 3 else solution[:, :, 0].T)


def is_convex(jacobians: Array) -> Mask:
    """A Gibbs energy loses its convexity in one direction first, which turns the determinant's sign."""
    return np.asarray(np.linalg.det(jacobians.transpose(2, 0, 1)) > 0)


def _step(point: Iterate, is_stubborn: bool) -> Array:
    """Return Newton's step, moved towards the substitution's until it leads downhill."""
    if not point.coupling.size:
        return -point.residual
    identity = np.eye(len(point.u))[:, :, None]
    jacobians = identity + point.coupling
    step = -solve_each(jacobians, point.residual)
    for retreat in _RETREATS:
        is_sound = np.einsum("ij,ij->j", step, point.gradient) <= 0
        if is_stubborn:
            is_sound &= is_convex(jacobians)
        if not (index := np.flatnonzero(~is_sound)).size:
            break
        jacobians[:, :, index] = identity + np.nan_to_num((1 - retreat) * point.coupling[:, :, index])
        step[:, index] = -solve_each(jacobians[:, :, index], point.residual[:, index])
    length = np.sqrt(np.einsum("ij,ij->j", point.weights, step * step))
    limited: Array = (step * np.minimum(1.0, _LONGEST / length)).clip(-_LONGEST_IN_ONE, _LONGEST_IN_ONE)
    return limited


def minimise(
    evaluate: Callable[[Index, Array, Mask, bool], Iterate], u: Array, liquid: Mask, plain_steps: int
) -> Iterate:
    """Return each problem's minimum, without its coupling. It has `converged` unless the search stalled.

    `evaluate` takes the problems' numbers, their `u` and `liquid`, and whether the coupling is wanted.
    """
    active, share = np.arange(u.shape[1]), np.ones(u.shape[1])
    point = evaluate(active, u, liquid, not plain_steps)
    best = Iterate._make(values.copy() for values in point._replace(coupling=np.empty((0, active.size))))
    for count in range(1, _MOST_STEPS):
        going = ~point.converged & ~np.isnan(point.objective) & (share > _SHORTEST)
        if not going.any():
            break
        if not going.all():
            point, active, share = point.take(going), active[going], share[going]
        new = evaluate(active, point.u + share * _step(point, count > _USUAL_STEPS), point.liquid, count >= plain_steps)
        worse = ~(new.objective <= point.objective + _NOISE * (1 + np.abs(point.objective)))
        if worse.any():
            residual, before = np.abs(new.residual).max(axis=0), np.abs(point.residual).max(axis=0)
            worse &= ~(2 * residual < np.minimum(before, _NEARLY_SOLVED))
            # A step that made matters worse is taken back, and tried again shorter.
            for values, old in zip(new, point, strict=True):
                values[..., worse] = old[..., worse] if old.shape == values.shape else 0.0
        point, share = new, np.where(worse, share / 3, np.minimum(2 * share, 1.0))
        for name in ("u", "objective", "residual", "converged", "liquid", "phases", "ln_fugacities", "shares"):
            getattr(best, name)[..., active] = getattr(point, name)
    return best
