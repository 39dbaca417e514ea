"""Show at once that a whole box of T, p and compositions is one phase. docs/methods.md gives the argument."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._base.arrays import Array, Index
from ..multifluid.equation import density
from ..multifluid.equation.mixture import ABSENT, Mixture
from ..multifluid.equation.properties import Detail, Fugacities, fugacities_at
from ..multifluid.phases.ice import would_freeze
from ..multifluid.phases.phase_state import TangentPlane, TrialPhase
from ..multifluid.phases.stability import Trials, is_near, minimise_tpd, trials
from .boxes import Box, Margins, interior, perimeter
from .cuts import Shortfall

# The least (∂p/∂ρ)/RT between the box's densities. Below it a boiling line or a critical point is near.
_STIFF = 0.05
# The least curvature of G/RT in composition, over an ideal mixture's, for the same reason.
_CONVEX = 0.2
# The values of δ between which test points are added by density.
_NEAR_CRITICAL = (0.3, 2.2)
# The most that δ may differ between neighbouring points there.
_DENSITY_STEP = 0.08
# How often a gap between two points may be halved.
_MOST_HALVINGS = 8
# The least tpd of any other phase, so that it cannot turn negative between two points.
_CLEARANCE = 0.02
# The most that a mole fraction may differ from the centre's.
WIDEST = 0.25
# The linear bound on ln φ allows for the terms that it leaves out: this many times the most that it misses any of the
# group's extreme rows by, and this share of the most that ln φ can change.
_TIMES_THE_MISS, _OF_THE_CHANGE = 2.0, 0.05
# The greatest such miss for which the bound is trusted.
_LARGEST_MISS = 0.25
# The share of a box's points at which the centre must be unstable for the box to count as mostly split.
_MOSTLY = 0.9
# The precision to which the group's own minimum of tpd is found.
_OWN_PRECISION = 1e-7
# That minimum's greatest |Δ ln δ| from the centre.
_OWN_REACH = 0.3
# The tpd above which a trial that ends near that minimum has found nothing else.
_OWN_NOISE = -1e-6


class Spread(NamedTuple):
    """A group's mole fractions, as columns: their mean, and the least and the most of each component."""

    centre: Array
    low: Array
    high: Array
    rows: Index  # those that have the most of each component, and the least of the main one
    extremes: Array  # their mole fractions

    @classmethod
    def of(cls, x: Array) -> Spread:
        centre, most = x.mean(axis=1, keepdims=True), [row.argmax() for row in x]
        parts = centre, x.min(axis=1, keepdims=True), x[np.arange(len(x)), most][:, None]
        centre, low, high = (np.maximum(part, ABSENT) for part in parts)
        rows = np.unique([*most, x[centre.argmax()].argmin()])
        return cls(centre.clip(low, high), low, high, rows, np.maximum(x[:, rows], ABSENT))

    @property
    def reach(self) -> Array:
        return np.maximum(self.high - self.centre, self.centre - self.low)


class Certified(NamedTuple):
    """The reduced densities that the centre and the extreme rows have in the box."""

    delta_low: float
    delta_high: float


class Uncertified(NamedTuple):
    """What stood in the way, as far as it tells how to part the group."""

    component: int | None = None  # one whose range is too wide
    shortfall: Shortfall | None = None
    mostly_split: bool = False


def certify_one_phase(
    mixture: Mixture, box: Box, margins: Margins, spread: Spread, branch: str | None = None
) -> Certified | Uncertified:
    """Decide for all states that lie inside `box` by `margins`: that they are stable, or on an imposed `branch`."""
    if not branch:
        mixture = mixture.splitting
    reach = spread.reach[:, 0]
    if reach.max() > WIDEST:
        return Uncertified(int(reach.argmax()))
    points = _points(mixture, box, margins, spread.centre, branch)
    if points is None or box.T_low < mixture.T_limits[0] or box.T_high > mixture.T_limits[1]:
        return Uncertified()
    T, p, rho = points
    z = np.repeat(spread.centre, T.size, axis=1)
    centre = fugacities_at(mixture, T, p, z, rho, Detail.COMPOSITION)
    certified = Certified(centre.delta.min(), centre.delta.max())
    varies = bool(reach.any())
    if not _is_stiff(mixture, box, T, spread.centre, certified, branch if varies else None):
        return Uncertified()
    if branch and not varies:
        return certified
    if not _least_curvature(centre, z) > _CONVEX:
        return Uncertified()

    # The fractions' changes sum to zero, so the main component's column may be taken from all.
    slopes = (centre.dlnphi_dn - centre.dlnphi_dn[:, [spread.centre.argmax()]]) * (spread.centre > ABSENT)[:, None]
    change = np.einsum("ijn,j->in", np.abs(slopes), reach)
    allowance = _OF_THE_CHANGE * change
    if varies:
        # The extreme rows are tried where the centre is thinnest, densest, and most sensitive to its composition.
        telling = np.unique([centre.delta.argmin(), centre.delta.argmax(), *change.argmax(axis=1)])
        nodes, x = np.repeat(telling, spread.extremes.shape[1]), np.tile(spread.extremes, telling.size)
        rho_rows = density.densities(mixture, T[nodes], p[nodes], x, branch)
        rows = fugacities_at(mixture, T[nodes], p[nodes], x, rho_rows, Detail.COMPOSITION)
        certified = Certified(np.minimum(certified[0], rows.delta.min()), np.maximum(certified[1], rows.delta.max()))
        linear = centre.ln_phi[:, nodes] + np.einsum("ijn,jn->in", slopes[:, :, nodes], x - spread.centre)
        miss = np.where(spread.centre > ABSENT, np.abs(rows.ln_phi - linear), 0.0).max(axis=1, keepdims=True)
        is_smooth = miss.max() < _LARGEST_MISS and _least_curvature(rows, x) > _CONVEX
        if not (is_smooth and _is_stiff(mixture, box, T[nodes], x, certified, branch)):
            most_felt = int((np.abs(slopes).max(axis=(0, 2)) * reach).argmax())
            return Uncertified(most_felt if miss.max() >= _LARGEST_MISS else None)
        allowance += _TIMES_THE_MISS * miss
    if branch:
        return certified
    # The most that each ln f can exceed the centre's.
    to_ends = [slopes * (end - spread.centre) for end in (spread.low, spread.high)]
    raised = np.log(spread.high / spread.centre) + np.maximum(*to_ends).sum(axis=1) + allowance
    # No row's tangent plane lies above this one, so a phase that cannot form from it cannot form from any row.
    plane = TangentPlane(T, p, z, np.log(z) + centre.ln_phi + raised)
    feed = TrialPhase(z, rho, centre.delta, centre.tau)
    if would_freeze(mixture, plane._replace(z=np.repeat(spread.high, T.size, axis=1)), [feed]).any():
        return Uncertified(mixture.water)
    tpd, phases, nodes = _other_phases(mixture, plane, feed, varies)
    if tpd.min() > _CLEARANCE:
        return certified

    worst = tpd.argmin(axis=0, keepdims=True)
    node, w = nodes[worst], phases.x[:, worst]
    other = fugacities_at(mixture, T[node], p[node], w, phases.rho[worst], Detail.COMPOSITION)
    by_state = [
        w[:, 0] @ (other.by_ln_T - centre.by_ln_T[:, node]),
        w[:, 0] @ (other.by_ln_p - centre.by_ln_p[:, node]),
    ]
    rises = np.concatenate([-w[:, 0] @ slopes[:, :, node.item()], *by_state])
    by_high = np.maximum(-rises, 0.0) + np.append(w / spread.high, [0.0, 0.0])
    at_centre = tpd + np.einsum("ij,ij->j", phases.x, raised[:, nodes])
    is_mostly_split = np.unique(nodes[at_centre < 0]).size > _MOSTLY * T.size
    shortfall = Shortfall.of(_CLEARANCE - tpd.min(), -np.maximum(rises, 0.0), by_high, spread.low, spread.high, box)
    return Uncertified(None, shortfall, is_mostly_split)


def _is_stiff(mixture: Mixture, box: Box, T: Array, x: Array, densities: Certified, branch: str | None) -> bool:
    """Each isotherm must pass steeply through the box's pressures, and so has one root among the `densities`.

    That root is on an imposed branch if the isotherm rises all the way from the branch's end.
    """
    (low, high), pressures = densities, (box.p_low, box.p_high)
    if branch:
        low, high = (0.0, high) if branch == "gas" else (low, max(high, density.DENSEST_LOOP))
    ends = np.full(T.size, low), np.full(T.size, high)
    return bool(density.least_slopes(mixture, T, x, *ends, None if branch else pressures).min() > _STIFF)


def _other_phases(
    mixture: Mixture, plane: TangentPlane, feed: TrialPhase, is_raised: bool
) -> tuple[Array, TrialPhase, Index]:
    """Return the trials' tpd, where they end, and their points. The tpd is infinite at the group's own phase.

    That phase lies below a raised plane. The plane is lowered until it touches there, and that composition is tested as
    any other would be.
    """
    every, depth = np.arange(plane.T.size), np.zeros(plane.T.size)
    if is_raised:
        from_centre = Trials(every, np.log(feed.x), feed.delta > 1)
        depth, own, *_ = minimise_tpd(mixture, plane, from_centre, [], precision=_OWN_PRECISION)
        if (is_far := ~(np.abs(np.log(own.delta / feed.delta)) < _OWN_REACH)).any():
            # The centre has no minimum near it, and so has run into another phase.
            return np.where(is_far, np.fmin(depth, 0.0), np.inf), own, every
        feed = own
    touching = plane._replace(z=feed.x, d=plane.d + depth)
    start = trials(mixture, touching, [feed])
    tpd, ends, *_ = minimise_tpd(mixture, touching, start, [feed])
    own = feed.take(start.states)
    is_own = is_near(ends.x, ends.delta, own) & (tpd > _OWN_NOISE)
    harmless = is_own | (ends.is_liquid & own.is_liquid & mixture.mix_in_fact(plane.T[start.states], ends.x, own.x))
    return np.where(harmless | np.isnan(tpd), np.inf, tpd + depth[start.states]), ends, start.states


def _points(mixture: Mixture, box: Box, margins: Margins, x: Array, branch: str | None) -> Array | None:
    """Return rows of T, p and ρ where the box is tested; None if the density jumps, or has no value.

    A nearly pure fluid's envelope is narrow in T and p but not in density, so points are added by density.
    """
    volume, (inner_T, inner_p), (T, p) = mixture.reducing.volume.value(x), interior(box), perimeter(box, margins)
    T, p = np.concatenate([inner_T, T]), np.concatenate([inner_p, p])
    inner, edge = np.split(np.array([T, p, density.densities(mixture, T, p, x, branch)]), [inner_T.size], axis=1)
    for _ in range(_MOST_HALVINGS):
        gaps = np.flatnonzero(~(np.abs(np.diff((edge[2] * volume).clip(*_NEAR_CRITICAL))) < _DENSITY_STEP))
        if np.isnan(edge).any() or np.isnan(inner).any():
            break
        if not gaps.size:
            return np.hstack([edge[:, :-1], inner])
        T, p = (edge[:2, gaps] + edge[:2, gaps + 1]) / 2
        edge = np.insert(edge, gaps + 1, [T, p, density.densities(mixture, T, p, x, branch)], axis=1)
    return None


def _least_curvature(centre: Fugacities, z: Array) -> float:
    root = np.sqrt(z)
    return 1 + float(np.linalg.eigvalsh((centre.dlnphi_dn * root * root[:, None]).transpose(2, 0, 1)).min())
