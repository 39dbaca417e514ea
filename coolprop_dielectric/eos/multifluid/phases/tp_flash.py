"""The stable state of each feed at its own T and p: test, split, and test again."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...._base import threads
from ...._base.arrays import Array, Index, Mask, blocks, columns
from ...._base.messages import Fault
from ...equilibrium import Splits, Worksheet
from ..equation import density
from ..equation.mixture import ABSENT, Mixture, spread_out
from ..equation.properties import Detail, fugacities_at
from .ice import COLDEST_WATER, would_freeze
from .phase_state import TangentPlane, TrialPhase
from .split import LARGEST_LN_K, PhaseSplit, three_phases, two_phases
from .stability import UNSTABLE, UNSTABLE_SPLIT, TrialResult, stability_test

# The number of states solved together: enough to spread NumPy's overhead, few enough to bound the memory.
CHUNK = 2048
# The most times that a split which proves unstable is given another phase.
_MOST_ROUNDS = 4
# The greatest difference in any mole fraction between two phases that are alike.
_ALIKE = 0.3
# The excess of water's ln f over the liquid's that means ice at once. No liquid that sheds water could take up so much.
_SURELY_FROZEN = 6.0


def flash(mixture: Mixture, T: Array, p: Array, x: Array) -> Worksheet:
    sheet = Worksheet(T, p, len(x))
    solver, splitting = _Solver(mixture, sheet), mixture.splitting

    def solve(block: slice) -> None:
        z = spread_out(x, block, T[block].size)
        rho = sheet.rho[block] = density.densities(splitting, T[block], p[block], z)
        has_root = ~np.isnan(rho)
        if (states := block.start + np.flatnonzero(has_root)).size:
            z_solved = z[:, has_root]
            feed = fugacities_at(splitting, T[states], p[states], z_solved, rho[has_root], Detail.VALUES)
            plane = TangentPlane(T[states], p[states], z_solved, np.log(z_solved) + feed.ln_phi)
            solver.one_phase(states, plane, TrialPhase(z_solved, rho[has_root], feed.delta, feed.tau))
        if (states := block.start + np.flatnonzero(~has_root)).size:
            z_left = z[:, ~has_root]
            solver.no_root(states, TangentPlane(T[states], p[states], z_left, d=np.full_like(z_left, np.nan)))

    threads.each(solve, blocks(T.size, CHUNK), 2)
    if splitting is not mixture:
        one = np.delete(np.arange(T.size), sheet.splits.states)
        sheet.rho[one] = density.on_same_branch(mixture, T[one], p[one], columns(x, one), sheet.rho[one])
    return sheet


def record_phases(
    sheet: Worksheet, mixture: Mixture, states: Index, shares: Array, phases: Sequence[TrialPhase]
) -> None:
    """Record two or three phases of `mixture.splitting`, the lightest first, with the densities of `mixture` itself."""
    if not states.size:
        return
    x, rho = np.array([phase.x for phase in phases]), np.array([phase.rho for phase in phases])
    if mixture.corrected is not None:
        T, p = (np.tile(each[states], len(phases)) for each in (sheet.T, sheet.p))
        rho = density.on_same_branch(mixture, T, p, np.hstack(list(x)), rho.ravel()).reshape(rho.shape)
    third = (rho[2], x[2]) if len(phases) > 2 else (None, None)
    splits = Splits.of(states, shares[0], rho[1], x[1], rho[0], x[0], phases[0].is_liquid, *third)
    sheet.add_splits(splits, 1 / (shares / rho).sum(axis=0))


class _Solver:
    """Each method takes states whose phases are in equilibrium, and records them if they are also stable."""

    def __init__(self, mixture: Mixture, sheet: Worksheet) -> None:
        self._for_densities, self._mixture, self._sheet = mixture, mixture.splitting, sheet

    def _test(
        self, states: Index, plane: TangentPlane, phases: Sequence[TrialPhase], limit: float
    ) -> tuple[TrialResult, Mask, Mask]:
        """Return the trial phases of least tpd, the states that are stable, and those that must split further."""
        trial = stability_test(self._mixture, plane, phases)
        stable = ~(trial.tpd < limit)
        frozen = stable & would_freeze(self._mixture, plane, phases)
        self._sheet.fail(states[frozen], Fault.TOO_COLD_FOR_WATER)
        return trial, stable & ~frozen, ~stable

    def _fail(self, states: Index, plane: TangentPlane, fault: Fault) -> None:
        self._sheet.fail(states, fault)
        if (water := self._mixture.water) is not None:
            self._sheet.fail(states[(plane.T < COLDEST_WATER) & (plane.z[water] > ABSENT)], Fault.TOO_COLD_FOR_WATER)

    def one_phase(self, states: Index, plane: TangentPlane, feed: TrialPhase) -> None:
        if self._mixture.sheds_water and (frozen := would_freeze(self._mixture, plane, [feed], _SURELY_FROZEN)).any():
            self._sheet.fail(states[frozen], Fault.TOO_COLD_FOR_WATER)
            states, plane, feed = states[~frozen], plane.take(~frozen), feed.take(~frozen)
        if not states.size:
            return
        trial, _, unstable = self._test(states, plane, [feed], UNSTABLE)
        if unstable.any():
            plane, feed = plane.take(unstable), feed.take(unstable)
            ln_K = trial.ln_amounts[:, unstable] - np.log(feed.x)
            liquid = np.array(
                [density.is_liquid_branch(self._mixture, plane.T, feed.x, feed.delta), trial.liquid[unstable]]
            )
            split = two_phases(self._mixture, plane, ln_K, liquid)
            # So near the boundary the second phase may be lost in rounding, and the fluid is then one phase.
            real = (split.shares.min(axis=0) > 0) | (trial.tpd[unstable] < UNSTABLE_SPLIT)
            self._several(states[unstable][real], plane.take(real), split.take(real), 0)

    def no_root(self, states: Index, plane: TangentPlane) -> None:
        """Deep in the two-phase region, p may be too high for the feed's gas and too low for its liquid."""
        ln_K = self._mixture.ln_vapor_pressures(plane.T).clip(-LARGEST_LN_K, LARGEST_LN_K)
        ln_K -= np.einsum("ij,ij->j", plane.z, ln_K)
        split = two_phases(self._mixture, plane, ln_K, np.repeat([[True], [False]], states.size, axis=1))
        real = split.shares.min(axis=0) > 0
        self._several(states[real], plane.take(real), split.take(real), 0)

    def _several(self, states: Index, plane: TangentPlane, split: PhaseSplit, rounds: int) -> None:
        solved = (split.shares.min(axis=0) > 0) & (rounds <= _MOST_ROUNDS)
        self._fail(states[~solved], plane.take(~solved), Fault.TOO_MANY_PHASES if rounds else Fault.NO_SPLIT)
        if not solved.any():
            return
        states, split = states[solved], split.take(solved).sorted()
        plane = plane.take(solved)._replace(d=split.d)
        trial, stable, unstable = self._test(states, plane, split.phases, UNSTABLE_SPLIT)
        record_phases(self._sheet, self._for_densities, states[stable], *split.take(stable)[:2])
        if not unstable.any():
            return
        states, plane, split = states[unstable], plane.take(unstable), split.take(unstable)
        if len(split.phases) > 2:
            self._fail(states, plane, Fault.TOO_MANY_PHASES)
            return
        phases, shares = [*split.phases, trial.phase.take(unstable)], np.vstack([split.shares, np.zeros(states.size)])
        # A binary has three phases on a line only.
        solved = np.zeros(states.size, dtype=bool)
        if len(plane.z) > 2:
            three = three_phases(self._mixture, plane, *self._split_off(plane, phases, shares))
            a, b, c = three.phases
            solved = a.differs_from(b) & b.differs_from(c) & a.differs_from(c) & (three.shares.min(axis=0) > 0)
            self._several(states[solved], plane.take(solved), three.take(solved), rounds + 1)
        if not solved.all():
            self._replace_one(states[~solved], plane.take(~solved), [each.take(~solved) for each in phases], rounds)

    def _split_off(
        self, plane: TangentPlane, phases: Sequence[TrialPhase], shares: Array
    ) -> tuple[list[TrialPhase], Array]:
        """Where the last phase is much like another, split that one alone first: substitution would be slow."""
        rows, shares = np.array([phase.rows for phase in phases]), shares.copy()
        apart = np.array([np.abs(phase.x - phases[2].x).max(axis=0) for phase in phases[:2]])
        if (index := np.flatnonzero(apart.min(axis=0) < _ALIKE)).size:
            parent = apart.argmin(axis=0)[index]
            old, new = TrialPhase.from_rows(rows[parent, :, index].T), phases[2].take(index)
            alone = plane.take(index)._replace(
                z=np.where(plane.z[:, index] > ABSENT, np.maximum(old.x, 2 * ABSENT), ABSENT)
            )
            two = two_phases(self._mixture, alone, np.log(new.x / old.x), np.array([old.delta, new.delta]) > 1)
            real = two.shares.min(axis=0) > 0
            index, parent, two = index[real], parent[real], two.take(real)
            rows[parent, :, index], rows[2][:, index] = two.phases[0].rows.T, two.phases[1].rows
            shares[parent, index], shares[2, index] = two.shares * shares[parent, index]
        return list(map(TrialPhase.from_rows, rows)), shares

    def _replace_one(self, states: Index, plane: TangentPlane, phases: Sequence[TrialPhase], rounds: int) -> None:
        """The last of three phases takes the place of whichever other leaves the lower Gibbs energy."""
        each = np.tile(np.arange(states.size), 2)
        kept, new = TrialPhase.from_rows(np.hstack([phase.rows for phase in phases[:2]])), phases[2].take(each)
        both = two_phases(
            self._mixture, plane.take(each), np.log(new.x / kept.x), np.array([kept.delta, new.delta]) > 1
        )
        gibbs = np.where(both.shares.min(axis=0) > 0, np.einsum("ij,ij->j", plane.z[:, each], both.d), np.inf)
        best = gibbs.reshape(2, -1).argmin(axis=0) * states.size + np.arange(states.size)
        self._several(states, plane, both.take(best), rounds + 1)
