"""A bubble point, a dew point, or any state of given vapour fraction, at given T or p.

A solution counts only if it is a vapour with a liquid and passes the stability test. Where a line has several, one
above the main component's triple point comes first, then one that is not retrograde, then the one with most vapour
beside it: the hottest, or that of lowest pressure.
"""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from ...._base.arrays import Array, Index, Mask, blocks
from ...._base.caches import clearable
from ...._base.messages import Fault
from ...equilibrium import Faults, Worksheet
from ...requests import Fractions, Request
from ..equation.mixture import ABSENT, Mixture, spread_out
from .coexistence import (
    LIQUID,
    LN_P,
    LN_T,
    STEEPNESS,
    Coexistence,
    Problem,
    from_wilson,
    holding,
    likely_liquids,
    newton,
)
from .continuation import Paths, is_vapor_and_liquid, onto_line, trace
from .ice import would_freeze
from .phase_state import TangentPlane
from .stability import UNSTABLE_SPLIT, TrialResult, stability_test
from .tp_flash import record_phases

# The most states that are solved together, which bounds the memory.
_SOLVED = 2048
# The most whose lines are followed together.
_FOLLOWED = 128
# The distance in ln p from what is given within which a line is also tried, at its end or at a turn.
_NEARLY = 0.01
# The most liquids that are tried in turn for one state.
_MOST_LIQUIDS = 3
# How often a start is put onto its line.
_LANDINGS = 2
# The most steps for each such landing.
_MOST_STEPS = 8
# The step that ends a landing.
_LANDED = 1e-4
# The same for a point that is drawn.
_ON_LINE = 1e-9
# The difference in ln T or ln p under which two solutions are one.
_SAME = 1e-7
# The pressure under which a line has no second point, even if the first is below the triple point.
_ONE_POINT_BELOW = 5e5  # Pa


class Saturation:
    """Solves for p if `T_given`, and otherwise for T."""

    def __init__(self, mixture: Mixture, T_given: bool) -> None:
        self._for_densities, self._mixture, self._T_given = mixture, mixture.splitting, T_given
        self._given, self._other = (LN_T, LN_P) if T_given else (LN_P, LN_T)

    def solve(self, request: Request, x: Array) -> Worksheet:
        sheet = Worksheet.for_request(request, len(x))
        given, unknown = (sheet.T, sheet.p) if self._T_given else (sheet.p, sheet.T)
        for block in blocks(given.size, _SOLVED):
            size, Q = given[block].size, request.inputs["Q"][block]
            problem = Problem(spread_out(x, block, size), Q, holding(len(x), np.full(size, self._T_given)))
            best, sheet.faults[block] = self._best(problem, np.log(given[block]))
            solved = np.flatnonzero(best.is_solved)
            states, best = block.start + solved, best.take(solved)
            unknown[states] = np.exp(best.unknowns[self._other])
            record_phases(sheet, self._for_densities, states, np.array([Q[solved], 1 - Q[solved]]), best.phases)
        return sheet

    def _best(self, problem: Problem, given: Array) -> tuple[Coexistence, Faults]:
        """Wilson's estimate settles most states. For the others every point of the line is looked at."""
        best, faults = Coexistence.none(*problem.z.shape), np.full(given.size, Fault.NO_SATURATION)
        state, liquid = (each.ravel() for each in np.meshgrid(np.arange(given.size), likely_liquids(self._mixture)))
        self._choose(
            problem, state, from_wilson(self._mixture, problem.take(state), given[state], liquid), best, faults
        )
        is_warm, is_normal = self._merits(problem.z, best)
        unsure = np.flatnonzero(~(is_normal & (is_warm | (best.unknowns[LN_P] < np.log(_ONE_POINT_BELOW)))))
        for index in (unsure[block] for block in blocks(unsure.size, _FOLLOWED)):
            state, start = self._crossings(problem.take(index), given[index])
            part = problem.take(index[state])
            # Near a critical point, Newton's method at given T or p needs a start that is on the line.
            for _ in range(_LANDINGS):
                solutions = onto_line(self._mixture, part, start, _MOST_STEPS, _LANDED)
                shift = (given[index[state]] - solutions.unknowns[self._given]) / solutions.tangent[self._given]
                start = np.where(solutions.is_solved, solutions.unknowns + shift * solutions.tangent, start)
            start[self._given] = given[index[state]]
            solutions = newton(self._mixture, part, start, by_roots=False)
            self._choose(problem, index[state], solutions, best, faults)
        return best, faults

    def _merits(self, z: Array, solutions: Coexistence) -> tuple[Mask, Mask]:
        """Return whether T is above the triple point, and whether more vapour takes a lower p or a higher T."""
        is_warm = solutions.unknowns[LN_T] > np.log(self._mixture.T_triple[z.argmax(axis=0)])
        return solutions.is_solved & (is_warm | self._T_given), solutions.is_solved & (
            (solutions.by_Q[self._other] < 0) == self._T_given
        )

    def _ranked(self, z: Array, state: Index, solutions: Coexistence) -> Index:
        """Return the distinct solutions of a vapour and a liquid, by state and with the best first."""
        other, (is_warm, is_normal) = solutions.unknowns[self._other], self._merits(z[:, state], solutions)
        order = np.lexsort((other if self._T_given else -other, ~is_normal, ~is_warm, state))
        order = order[(is_vapor_and_liquid(solutions) & self._mixture.takes(np.exp(solutions.unknowns[LN_T])))[order]]
        is_new = (np.diff(state[order], prepend=-1) > 0) | (np.abs(np.diff(other[order], prepend=np.inf)) > _SAME)
        return np.asarray(order[is_new])

    def _choose(
        self, problem: Problem, state: Index, solutions: Coexistence, best: Coexistence, faults: Faults
    ) -> None:
        """Put each state's best stable solution into `best`, unless that holds a better one."""
        states, stable = [np.arange(faults.size)], [best]
        for liquids_tried in range(1, _MOST_LIQUIDS + 1):
            order = self._ranked(problem.z, state, solutions)
            if not order.size:
                break
            state, solutions, part = state[order], solutions.take(order), problem.take(state[order])
            trial, unstable, frozen = _check(self._mixture, part, solutions)
            fault = np.full(state.size, Fault.NO_SATURATION)
            fault[trial.phase.is_liquid & (part.Q < 1)] = Fault.UNSTABLE_SATURATION
            fault[frozen] = Fault.TOO_COLD_FOR_WATER
            # What is wrong with a point below the triple point would only mislead.
            told = (unstable | frozen) & (self._merits(part.z, solutions)[0] | frozen & (part.Q == 1))
            # In reverse, so that the best solution's fault is the one that stays.
            faults[state[told][::-1]] = fault[told][::-1]
            states.append(state[~unstable & ~frozen])
            stable.append(solutions.take(~unstable & ~frozen))
            if liquids_tried == _MOST_LIQUIDS:
                break
            # Where another liquid would form first, solve for that one.
            again = unstable & (part.Q > 0) & ~np.isin(state, states[-1])
            start = solutions.unknowns.copy()
            start[:LIQUID] = np.log(solutions.phases[0].x) - trial.ln_amounts
            state, solutions = state[again], newton(self._mixture, part.take(again), start[:, again], by_roots=True)
        state, solutions = np.concatenate(states), Coexistence._make(map(np.hstack, zip(*stable, strict=True)))
        order = self._ranked(problem.z, state, solutions)
        first = order[np.diff(state[order], prepend=-1) > 0]
        best.put(state[first], solutions.take(first))

    def _crossings(self, problem: Problem, given: Array) -> tuple[Index, Array]:
        """Return the points at which the states' lines have what is `given`: whose they are, and their unknowns."""
        lines, line = np.unique(np.vstack([problem.z, problem.Q]), axis=1, return_inverse=True)
        if lines.shape[1] == 1:
            paths = _one_line(self._mixture, tuple(lines[:-1, 0].tolist()), lines[-1].item())
        else:
            paths = trace(self._mixture, lines[:-1], lines[-1])
        state, piece = np.nonzero(line.reshape(-1, 1) == paths.line)
        excess = paths.points(self._given)[:, piece] - given[state]
        crossed, miss = excess[:-1] * excess[1:] < 0, np.abs(excess)
        is_near = miss.min(axis=0, initial=np.inf) < _NEARLY / (STEEPNESS if self._T_given else 1)
        pair = np.flatnonzero(is_near & ~crossed.any(axis=0))
        crossed[np.maximum(miss[:, pair].argmin(axis=0) - 1, 0), pair] = True
        k, pair = np.nonzero(crossed)
        points, each = paths.points(pieces=piece[pair]), np.arange(k.size)
        share = np.nan_to_num(excess[k, pair] / (excess[k, pair] - excess[k + 1, pair])).clip(0, 1)
        start = (1 - share) * points[k, :, each].T + share * points[k + 1, :, each].T
        start[self._given] = given[state[pair]]
        return state[pair], start


def _check(mixture: Mixture, problem: Problem, solutions: Coexistence) -> tuple[TrialResult, Mask, Mask]:
    """Return the trial phases of least tpd, the solutions that are unstable, and those whose water would freeze."""
    T, p = np.exp(solutions.unknowns[LN_T:])
    plane = TangentPlane(T, p, problem.z, solutions.d)
    # A dew point has no liquid yet to be kept whole.
    trial = stability_test(mixture, plane, solutions.phases, problem.Q < 1)
    return trial, trial.tpd < UNSTABLE_SPLIT, would_freeze(mixture, plane, solutions.phases)


def stable_line(mixture: Mixture, x: Array, Q: float) -> tuple[Array, Array]:
    """Return T and p along each piece of a line, with NaN between them and where the line is not stable."""
    points = trace(mixture, np.maximum(x, ABSENT), np.array([Q])).points()
    # The pieces go one after another, with a column of NaN after each and no point twice.
    padded = np.pad(points, ((0, 1), (0, 0), (0, 0)), constant_values=np.nan)
    start = padded.transpose(1, 2, 0).reshape(points.shape[1], -1)
    start = start[:, np.diff(start[LN_T], prepend=0.0) != 0]
    # Holding the ln K that is furthest from zero works at the line's turns too.
    held = np.eye(len(start))[:, np.abs(np.nan_to_num(start[:LIQUID]) * (x > ABSENT)).argmax(axis=0)]
    problem = Problem(spread_out(x, slice(None), start.shape[1]), np.full(start.shape[1], Q), held)
    solutions = onto_line(mixture, problem, start, _MOST_STEPS, _ON_LINE)
    T, p = np.exp(np.where(is_vapor_and_liquid(solutions), solutions.unknowns[LN_T:], np.nan))
    if (index := np.flatnonzero(~np.isnan(p))).size:
        _, unstable, frozen = _check(mixture, problem.take(index), solutions.take(index))
        p[index[unstable | frozen]] = np.nan
    return T, p


@clearable
@lru_cache(maxsize=256)
def _one_line(mixture: Mixture, fractions: Fractions, Q: float) -> Paths:
    return trace(mixture, np.array([fractions]).T, np.array([Q]))
