"""Show at once that a whole box of T, p and compositions is one phase. docs/phases.md gives the argument."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._base.arrays import Array, Mask
from ..multifluid.equation import density
from ..multifluid.equation.mixture import ABSENT, Mixture
from ..multifluid.equation.properties import Detail, Fugacities, fugacities_at
from ..multifluid.phases.ice import would_freeze
from ..multifluid.phases.phase_state import TangentPlane, TrialPhase
from ..multifluid.phases.stability import UNSTABLE, Trials, is_near, minimise_tpd, trials
from .boxes import Box, Margins, interior, perimeter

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
# The most that a mole fraction may differ from the centre's, for the linear bound on ln φ to be trusted.
WIDEST = 0.08
# The same for ln φ itself.
_LARGEST_CHANGE = 1.0
# That bound's factor for the terms that it leaves out.
_SAFETY = 1.3
# The fall in tpd, through that bound, above which a group is split by composition and not by T or p.
_BLAMED = 0.4
# The share of a box's points at which the centre must be unstable for the box to count as mostly split.
_MOSTLY = 0.9
# The precision to which the group's own minimum of tpd is found.
_OWN_PRECISION = 1e-9
# That minimum's greatest |Δ ln δ| from the centre.
_OWN_REACH = 0.3
# The distance under which a trial has ended at that minimum.
_SAME_MINIMUM = 1e-3


class Spread(NamedTuple):
    """Mole fractions, as columns: a composition within the group, and the least and the most of each component."""

    centre: Array
    low: Array
    high: Array

    @classmethod
    def of(cls, x: Array) -> Spread:
        parts = x.mean(axis=1, keepdims=True), x.min(axis=1, keepdims=True), x.max(axis=1, keepdims=True)
        centre, low, high = (np.maximum(part, ABSENT) for part in parts)
        return cls(centre.clip(low, high), low, high)

    @property
    def reach(self) -> Array:
        return np.maximum(self.high - self.centre, self.centre - self.low)


class Certified(NamedTuple):
    """The reduced densities that the centre has in the box."""

    delta_low: float
    delta_high: float


class Uncertified(NamedTuple):
    """The component whose spread is most in the way, whether that is the cause, and whether the box is mostly split."""

    component: int
    by_composition: bool = False
    mostly_split: bool = False


def certify_one_phase(
    mixture: Mixture, box: Box, margins: Margins, spread: Spread, branch: str | None = None
) -> Certified | Uncertified:
    """Decide for all states that lie inside `box` by `margins`: that they are stable, or on an imposed `branch`."""
    if not branch:
        mixture = mixture.splitting
    reach = spread.reach
    widest, varies = int(reach.argmax()), bool(reach.any())
    if reach.max() > WIDEST:
        return Uncertified(widest, by_composition=True)
    points = _points(mixture, box, margins, spread.centre, branch)
    if points is None or box.T_low < mixture.T_limits[0] or box.T_high > mixture.T_limits[1]:
        return Uncertified(widest)
    T, p, rho = points
    z = np.repeat(spread.centre, T.size, axis=1)
    centre = fugacities_at(mixture, T, p, z, rho, Detail.COMPOSITION)
    certified = low, high = Certified(centre.delta.min(), centre.delta.max())
    if branch and varies:
        # Each row's root is on the imposed branch if the isotherm rises all the way from that branch's end.
        low, high = (0.0, high) if branch == "gas" else (low, max(high, density.DENSEST_LOOP))
    stiffness = density.least_slopes(mixture, T, spread.centre, np.full(T.size, low), np.full(T.size, high))
    if not stiffness.min() > _STIFF:
        return Uncertified(widest)
    if branch and not varies:
        return certified

    # The fractions' changes sum to zero, so the main component's column may be taken from all.
    present = spread.centre > ABSENT
    slopes = np.abs(centre.dlnphi_dn - centre.dlnphi_dn[:, [int(spread.centre.argmax())]]) * present[:, None]
    # The most that each ln φ can differ from the centre's, to first order.
    change = np.einsum("ijn,j->in", slopes, reach[:, 0])
    if (too_wide := change.max() > _LARGEST_CHANGE) or not _least_curvature(centre, z) > _CONVEX:
        return Uncertified(int((slopes.max(axis=(0, 2)) * reach[:, 0]).argmax()), by_composition=too_wide)
    if branch:
        return certified
    raised = np.log(spread.high / spread.centre) + _SAFETY * change
    # No row's tangent plane lies above this one, so a phase that cannot form from it cannot form from any row.
    plane = TangentPlane(T, p, z, np.log(z) + centre.ln_phi + raised)
    feed = TrialPhase(z, rho, centre.delta, centre.tau)
    if would_freeze(mixture, plane._replace(z=np.repeat(spread.high, T.size, axis=1)), [feed]).any():
        return Uncertified(mixture.water or 0)

    start = trials(mixture, plane, [feed])
    tpd, ends, is_own_phase = _search(mixture, plane, start, feed, varies)
    other = feed.take(start.states)
    harmless = is_own_phase | (ends.is_liquid & other.is_liquid & mixture.mix_in_fact(T[start.states], ends.x, other.x))
    tpd = np.where(harmless | np.isnan(tpd), np.inf, tpd)
    if tpd.min() > _CLEARANCE:
        return certified
    # Name the component whose spread most lowers the worst trial's tpd.
    worst = int(tpd.argmin())
    w, node = ends.x[:, worst], start.states[worst]
    blame = w * np.log(spread.high / spread.centre)[:, 0] + w @ slopes[:, :, node] * reach[:, 0]
    lifts = np.einsum("ij,ij->j", ends.x, raised[:, start.states])
    split = len(set(start.states[tpd + lifts < 0].tolist())) / T.size
    return Uncertified(int(blame.argmax()), by_composition=bool(lifts[worst] > _BLAMED), mostly_split=split > _MOSTLY)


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


def _search(
    mixture: Mixture, plane: TangentPlane, start: Trials, feed: TrialPhase, varies: bool
) -> tuple[Array, TrialPhase, Mask]:
    """Return the trials' tpd and where they end, and which of them are the group's own phase.

    With d raised to its bound, tpd is negative around that phase too, so its minimum is found from the centre.
    """
    if not varies:
        tpd, phase, *_ = minimise_tpd(mixture, plane, start, [feed])
        return tpd, phase, is_near(phase.x, phase.delta, feed.take(start.states)) & (tpd > UNSTABLE)
    count = start.states.size
    from_centre = Trials(np.arange(plane.T.size), np.log(feed.x), feed.delta > 1)
    both = Trials(*(np.concatenate(pair, axis=-1) for pair in zip(start, from_centre, strict=True)))
    tpd, ends, *_ = minimise_tpd(mixture, plane, both, [], precision=_OWN_PRECISION)
    phase, minimum, centre = ends.take(np.arange(count)), ends.take(count + start.states), feed.take(start.states)
    stayed = (np.abs(np.log(minimum.delta / centre.delta)) < _OWN_REACH) & (
        np.abs(minimum.x - centre.x).max(axis=0) < 2 * WIDEST
    )
    same = ~phase.differs_from(minimum, _SAME_MINIMUM)
    # If the centre has no minimum near it, nothing can be said.
    return np.where(stayed, tpd[:count], -1.0), phase, stayed & same
