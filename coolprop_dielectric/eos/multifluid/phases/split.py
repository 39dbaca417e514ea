"""Share a feed between two or three phases at given T and p (Michelsen, Fluid Phase Equilib. 9:21, 1982)."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...._base.arrays import Array, Index, Mask
from ..equation.mixture import ABSENT, Mixture
from ..equation.properties import Detail, Fugacities, fugacities, fugacities_at
from .minimise import Iterate, is_convex, minimise, solve_each
from .phase_state import TangentPlane, TrialPhase

# The greatest |ln K| that is followed, where K is the ratio of two phases' mole fractions.
LARGEST_LN_K = 200.0
# The substitutions before Newton's method starts, for two phases.
_PLAIN_STEPS = 1
# The most substitutions for three phases.
_MOST_SUBSTITUTIONS = 100
# The miss in ln f at which the iteration for two phases stops.
_CONVERGED = 1e-11
# The miss that it must have reached if it stalls.
_SOLVED = 1e-8
# The miss at which the iteration for three phases stops.
_CONVERGED_THREE = 1e-9
# The relative step in a phase's share that ends its iteration.
_SHARE_STEP = 1e-9
# The least factor by which one step may multiply that share.
_SHARE_SHRINK = 1e-6
# The substitutions after which a phase whose share is still zero has vanished.
_STEPS_TO_APPEAR = 8
# The least share of a substitution that is taken.
_LEAST_DAMPING = 0.1
# The longest step of Newton's that is trusted, as the root of Σ x (Δln x)².
_LONGEST_PREDICTION = 0.3
# What is added to the diagonal of the Hessian of three shares.
_RIDGE = 1e-10
# The gradient that ends their iteration.
_FLAT = 1e-12
# The most that one step may take off any Σ β_k/φ_ik, which must stay positive.
_MOST_SHRINK = 0.8


class PhaseSplit(NamedTuple):
    """Phases with their shares of the moles, and their common tangent plane. NaN shares mark a failure."""

    shares: Array
    phases: list[TrialPhase]
    d: Array

    def take(self, which: Index | Mask) -> PhaseSplit:
        return PhaseSplit(self.shares[:, which], [phase.take(which) for phase in self.phases], self.d[:, which])

    def sorted(self) -> PhaseSplit:
        """Put each state's lightest phase first."""
        order = np.argsort([phase.liquid_likeness for phase in self.phases], axis=0)
        rows = np.take_along_axis(np.array([phase.rows for phase in self.phases]), order[:, None], axis=0)
        return PhaseSplit(np.take_along_axis(self.shares, order, axis=0), list(map(TrialPhase.from_rows, rows)), self.d)


def pair_of_phases(
    mixture: Mixture, T: Array, p: Array, x: Array, y: Array, liquid: Mask, detail: Detail, rho: Array | None = None
) -> tuple[Fugacities, Fugacities]:
    """Evaluate both in one call, which halves the overhead. `liquid` has a row for each, and so has any `rho`."""
    state = mixture, np.concatenate([T, T]), np.concatenate([p, p]), np.hstack([x, y])
    both = fugacities(*state, liquid.ravel(), detail) if rho is None else fugacities_at(*state, rho.ravel(), detail)
    return Fugacities._make(v[..., : T.size] for v in both), Fugacities._make(v[..., T.size :] for v in both)


def rachford_rice(z: Array, K: Array) -> tuple[Array, Array]:
    """Return the shares of the phase x and of the phase K x, each to full precision when it is small."""
    # The share that is solved for is the smaller one.
    flipped = np.einsum("ij,ij->j", z, (K - 1) / (K + 1)) > 0
    excess = np.where(flipped, 1 / K, K) - 1
    share = np.where(np.einsum("ij,ij->j", z, excess) > 0, 0.5, 0.0)
    # Times the distance to its nearest pole the function is concave, so Newton's method comes down to the root.
    pole, active = 1 / excess.max(axis=0), np.flatnonzero(share)
    for _ in range(100):
        if not active.size:
            break
        beta, K_less_1 = share[active], excess[:, active]
        ratio = K_less_1 / (1 + beta * K_less_1)
        terms = z[:, active] * ratio
        value, reach = terms.sum(axis=0), beta + pole[active]
        step = value * reach / (np.einsum("ij,ij->j", terms, ratio) * reach - value)
        share[active] = np.maximum(beta + step, _SHARE_SHRINK * beta)
        active = active[step < -_SHARE_STEP * beta]
    return np.where(flipped, share, 1 - share), np.where(flipped, 1 - share, share)


def two_phases(mixture: Mixture, plane: TangentPlane, ln_K: Array, liquid: Mask) -> PhaseSplit:
    """Lower the Gibbs energy from the ratios K of the second phase to the first. `liquid` has a row for each."""

    def evaluate(active: Index, u: Array, liquid: Mask, newton: bool) -> Iterate:
        T, p, z, _ = plane.take(active)
        present = z > ABSENT
        u = u.clip(-LARGEST_LN_K, LARGEST_LN_K) * present
        K = np.exp(u)
        rest, beta = rachford_rice(z, K)
        x = z / (rest + beta * K)
        y = K * x
        x, y = x / x.sum(axis=0), y / y.sum(axis=0)
        first, second = pair_of_phases(mixture, T, p, x, y, liquid, Detail(newton))
        d, other = (np.where(present, np.log(w) + each.ln_phi, 0.0) for w, each in ((x, first), (y, second)))
        gibbs = rest * np.einsum("ij,ij->j", x, d) + beta * np.einsum("ij,ij->j", y, other)
        residual = (u - (first.ln_phi - second.ln_phi).clip(-LARGEST_LN_K, LARGEST_LN_K)) * present

        # The material balance ties β to u, and the phases' fractions to both.
        s, q = x * y / z, (y - x) / z
        dbeta_du = s / np.einsum("ij,ij->j", q, y - x) * (beta * rest > 0)
        gradient = beta * rest * s * residual + dbeta_du * np.einsum("ij,ij->j", s, residual)
        coupling = first.dlnphi_dn
        if newton:
            by_beta = np.einsum("ijn,jn->in", first.dlnphi_dn, x * q) - np.einsum("ijn,jn->in", second.dlnphi_dn, y * q)
            coupling = first.dlnphi_dn * (beta * s) + second.dlnphi_dn * (rest * s) + by_beta[:, None] * dbeta_du
        converged = newton & (np.abs(residual).max(axis=0) < _CONVERGED)
        dense = np.array([first.liquid, second.liquid])
        # Each component's fugacity is best known in the phase that is richer in it.
        ln_f, shares = np.where(y > x, other, d), np.array([rest, beta])
        rows = np.array([TrialPhase.of(x, first).rows, TrialPhase.of(y, second).rows])
        return Iterate(u, gibbs, residual, gradient, (x + y) / 2, coupling, converged, dense, rows, ln_f, shares)

    end = minimise(evaluate, ln_K, liquid, _PLAIN_STEPS)
    phases = list(map(TrialPhase.from_rows, end.phases))
    solved = (np.abs(end.residual).max(axis=0) < _SOLVED) & phases[0].differs_from(phases[1])
    return PhaseSplit(np.where(solved, end.shares, np.nan), phases, end.ln_fugacities)


def three_phases(mixture: Mixture, plane: TangentPlane, start: Sequence[TrialPhase], shares: Array) -> PhaseSplit:
    """Successive substitution, with Newton's prediction of ln φ once it is near. It stops where a phase vanishes."""
    count, size = plane.z.shape
    rows, shares, d = np.array([phase.rows for phase in start]), shares.copy(), plane.d.copy()
    active, last, damping = np.arange(size), np.zeros((3, count, size)), np.ones((3, size))
    for step in range(_MOST_SUBSTITUTIONS):
        T, p, z, _ = plane.take(active)
        x, liquid, beta = rows[:, :count, active], rows[:, -2, active] > 1, shares[:, active]
        evaluated = fugacities(
            mixture, np.tile(T, 3), np.tile(p, 3), np.hstack(list(x)), liquid.ravel(), Detail(step > 1)
        )
        ln_phi = np.where(z > ABSENT, np.array(np.split(evaluated.ln_phi, 3, axis=1)), 0.0)
        by_newton = np.zeros(active.size, dtype=bool)
        if step > 1:
            predicted, length = _predicted_change(
                z, x, beta, ln_phi, np.array(np.split(evaluated.dlnphi_dn, 3, axis=2))
            )
            by_newton = (length < _LONGEST_PREDICTION) & (beta.min(axis=0) > 0)
            ln_phi += np.where(by_newton & (z > ABSENT), predicted, 0.0)
        # The shares and the fractions that these ln φ give. Each component's φ is taken over its least.
        least = ln_phi.min(axis=0)
        inverse_phi = np.exp(np.maximum(least - ln_phi, -LARGEST_LN_K))
        beta = _shares(z, inverse_phi, beta)
        scaled = z / np.einsum("kn,kin->in", beta, inverse_phi)
        new = scaled * inverse_phi
        new /= new.sum(axis=1, keepdims=True)
        move, before = np.log(new / x), last[:, :, active]
        # A very nonideal liquid oscillates, and the secant of two moves shows by how much.
        secant = (new * before * before).sum(axis=1) / (new * before * (before - move)).sum(axis=1)
        factor = np.where((secant > 0) & ~by_newton, damping[:, active] * secant, 1.0).clip(_LEAST_DAMPING, 1.0)
        damping[:, active], last[:, :, active] = factor, move
        new = x * np.exp(factor[:, None] * move)
        new /= new.sum(axis=1, keepdims=True)
        rows[:, :count, active], shares[:, active], d[:, active] = new, beta, np.log(scaled) + least
        rows[:, count:, active] = (
            np.array([evaluated.rho, evaluated.delta, evaluated.tau]).reshape(3, 3, -1).transpose(1, 0, 2)
        )
        change = np.abs(move).max(axis=(0, 1))
        shares[:, active[np.isnan(change)]] = np.nan
        active = active[(change > _CONVERGED_THREE) & ((beta.min(axis=0) > 0) | (step < _STEPS_TO_APPEAR))]
        if not active.size:
            break
    shares[:, active] = np.nan
    return PhaseSplit(shares, [TrialPhase.from_rows(each) for each in rows], d)


def _predicted_change(z: Array, x: Array, beta: Array, ln_phi: Array, dlnphi_dn: Array) -> tuple[Array, Array]:
    """Return the change in each phase's ln φ over Newton's step, and that step's length. Phases are the first axis.

    With ln f = d in every phase, Δln x = A (d − ln f), where A is the inverse of I + x ∂ln φ/∂n. The material balance
    and Σx = 1 then fix d and Δβ.
    """
    phases, count, size = x.shape
    coupling, ln_f = dlnphi_dn * x[:, None], np.log(x) + ln_phi
    identity = np.broadcast_to(np.eye(count)[:, :, None], (count, count, size))
    inverse = np.array([solve_each(identity + each, identity).swapaxes(0, 1) for each in coupling])
    # Against each component's richest phase, so that nothing large cancels.
    excess = np.where(z > ABSENT, ln_f - np.take_along_axis(ln_f, x.argmax(axis=0)[None], axis=0), 0.0)
    offset, held = np.einsum("kijn,kjn->kin", inverse, excess), beta[:, None] * x / z
    matrix = np.zeros((count + phases, count + phases, size))
    matrix[:count, :count] = np.einsum("kin,kijn->ijn", held, inverse)
    matrix[:count, count:] = (x / z * (z > ABSENT)).swapaxes(0, 1)
    matrix[count:, :count] = np.einsum("kin,kijn->kjn", x, inverse)
    right = np.concatenate(
        [(held * offset).sum(axis=0) + (1 - held.sum(axis=0)) * (z > ABSENT), (x * offset).sum(axis=1)]
    )
    step = np.einsum("kijn,jn->kin", inverse, solve_each(matrix, right)[:count]) - offset
    convex = np.all([is_convex(identity + each) for each in coupling], axis=0)
    length = np.where(convex, np.sqrt((x * step * step).sum(axis=(0, 1))), np.inf)
    return np.einsum("kijn,kjn->kin", coupling, step), length


def _shares(z: Array, inverse_phi: Array, beta: Array) -> Array:
    """Minimise Σ β_k − Σ z_i ln Σ β_k/φ_ik over β ≥ 0 (Michelsen, Comput. Chem. Eng. 18:545, 1994)."""
    beta, active, identity = beta.copy(), np.arange(z.shape[1]), np.eye(3)[:, :, None]
    for _ in range(200):
        inverse, feed, now = inverse_phi[:, :, active], z[:, active], beta[:, active]
        ratio = inverse / np.einsum("kn,kin->in", now, inverse)
        gradient = 1 - np.einsum("in,kin->kn", feed, ratio)
        hessian = np.einsum("kin,lin->kln", ratio * feed, ratio) * (1 + _RIDGE * identity)
        free = (now > 0) | (gradient < 0)
        for _ in range(2):
            step = -solve_each(np.where(free[:, None] & free, hessian, identity), gradient * free)
            free &= (now > 0) | (step > 0)
        reach = np.where(step < 0, -now / step, np.inf)
        shrink = -np.where(feed > ABSENT, np.einsum("kn,kin->in", step, ratio), 0.0).min(axis=0)
        length = np.minimum(np.minimum(reach.min(axis=0), 1.0), _MOST_SHRINK / np.maximum(shrink, ABSENT))
        beta[:, active] = np.where(reach <= length, 0.0, now + length * step)
        active = active[np.abs(gradient * free).max(axis=0) > _FLAT]
        if not active.size:
            break
    return beta
