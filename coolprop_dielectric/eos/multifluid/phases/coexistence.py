"""Newton's method for a liquid and its vapour at a given vapour fraction Q (Michelsen, Fluid Phase Equilib. 4:1, 1980).

The unknowns are rows of ln K = ln(y/x), then ln ρ of the liquid and of the vapour, ln T and ln p. The equations are
equal fugacities, each phase's pressure and Σy = Σx, which leave one linear combination of the unknowns to be held.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...._base.arrays import Array, Index, Mask
from ..equation.mixture import ABSENT, Mixture
from ..equation.properties import Detail
from .minimise import solve_each
from .phase_state import TrialPhase
from .split import LARGEST_LN_K, pair_of_phases

# The rows of the unknowns that follow ln K: the liquid's ln ρ, the vapour's, ln T and ln p.
LIQUID = -4
VAPOR = -3
LN_T = -2
LN_P = -1
# The usual d ln p/d ln T along a saturation line.
STEEPNESS = 10.0
# The number of first steps, from a poor start, that take ln φ as independent of the composition.
PLAIN_STEPS = 3
# The step that ends the iteration.
_CONVERGED = 1e-10
# The step that ends it once steps stop shrinking, as they do near a critical point.
_ROUNDING = 1e-6
# The longest step in ln K, as the root of its square's mean by mole fractions.
_LONGEST_IN_K = 3.0
# The least difference between two phases that are not the trivial solution.
_DISTINCT = 1e-3
# The values of ln T between which Wilson's estimate is solved.
_LN_T_RANGE = (0.0, 8.0)
# The same for ln p.
_LN_P_RANGE = (-60.0, 21.0)
# How often such a range is halved. That is enough for a start, and spares the call a slow import of SciPy's solvers.
_HALVINGS = 16
# The liquid that it starts from: by Raoult's law; water alone; another, in which water has K = 1; or one that is much
# like the vapour, as near a critical point.
RAOULT, AQUEOUS, ORGANIC, LEAN = range(4)
# The first ln K of anything else beside water.
_LN_K_INSOLUBLE = 10.0
# The least first ln K beside a lean liquid.
_LN_K_LEAN = -1.0


class Problem(NamedTuple):
    """The states are along the last axis."""

    z: Array
    Q: Array
    held: Array  # the factor of each unknown in the combination that keeps its starting value

    def take(self, which: Index | Mask) -> Problem:
        return Problem._make(values[..., which] for values in self)


class Coexistence(NamedTuple):
    """NaN where none was found."""

    unknowns: Array
    tangent: Array  # their slopes in what is held
    by_Q: Array  # their slopes in Q
    liquid: Array  # the rows of a `TrialPhase`
    vapor: Array
    d: Array  # ln(f/p) of each component, which is the phases' tangent plane

    @property
    def is_solved(self) -> Mask:
        return np.asarray(~np.isnan(self.unknowns[LN_P]))

    @property
    def phases(self) -> tuple[TrialPhase, TrialPhase]:
        """The vapour, then the liquid."""
        return TrialPhase.from_rows(self.vapor), TrialPhase.from_rows(self.liquid)

    def take(self, which: Index | Mask) -> Coexistence:
        return Coexistence._make(values[..., which] for values in self)

    def put(self, index: Index, other: Coexistence) -> None:
        for values, new in zip(self, other, strict=True):
            values[..., index] = new

    @classmethod
    def none(cls, count: int, size: int) -> Coexistence:
        unknowns, phase = np.full((count + 4, size), np.nan), np.full((count + 3, size), np.nan)
        return cls(unknowns, unknowns.copy(), unknowns.copy(), phase, phase.copy(), np.full((count, size), np.nan))


def holding(count: int, is_T: Mask) -> Array:
    """Return `Problem.held` for states of given T, or else of given p."""
    held = np.zeros((count + 4, is_T.size))
    held[LN_T], held[LN_P] = is_T, ~is_T
    return held


def likely_liquids(mixture: Mixture) -> list[int]:
    return [RAOULT] if mixture.water is None else [RAOULT, AQUEOUS, ORGANIC]


def from_wilson(mixture: Mixture, problem: Problem, given: Array, liquid: Index) -> Coexistence:
    """Solve from Wilson's estimate, at the ln T or ln p that is `given`, for a kind of `liquid`."""
    z, Q, is_T = problem.z, problem.Q, problem.held[LN_T] > 0

    def start(other: Array) -> Array:
        ln_T, ln_p = np.where(is_T, [given, other], [other, given])
        ln_K = mixture.ln_vapor_pressures(np.exp(ln_T)) - ln_p
        ln_K = np.where(liquid == LEAN, np.maximum(ln_K, _LN_K_LEAN), ln_K)
        if (water := mixture.water) is not None:
            of_water = np.where(liquid == ORGANIC, 0.0, ln_K[water])
            ln_K[:, liquid == AQUEOUS] = _LN_K_INSOLUBLE
            ln_K[water] = of_water
        return np.concatenate(
            [ln_K.clip(-LARGEST_LN_K, LARGEST_LN_K), [np.zeros_like(ln_T), np.zeros_like(ln_T), ln_T, ln_p]]
        )

    def excess(other: Array) -> Array:
        K = np.exp(start(other)[:LIQUID])
        x = z / (1 - Q + Q * K)
        return np.asarray(np.log((K * x).sum(axis=0) / x.sum(axis=0)))

    low, high = np.where(is_T, np.array([_LN_P_RANGE]).T, np.array([_LN_T_RANGE]).T)
    at_low = excess(low)
    root = np.where(at_low * excess(high) < 0, (low + high) / 2, np.nan)
    for halving in range(2, _HALVINGS + 2):
        root = root + np.sign(at_low * excess(root)) * (high - low) / 2**halving
    return newton(mixture, problem, start(root), by_roots=True)


def newton(
    mixture: Mixture,
    problem: Problem,
    start: Array,
    by_roots: bool,
    most: int = 20,
    tolerance: Array | float = _CONVERGED,
) -> Coexistence:
    """From a poor start, each step finds the densities `by_roots` of the isotherms.

    Otherwise they are stepped like the other unknowns, which also works where an isotherm is nearly flat.
    """
    result, active = Coexistence.none(*problem.z.shape), np.flatnonzero(np.isfinite(start).all(axis=0))
    unknowns, tolerance = start[:, active], np.broadcast_to(tolerance, problem.Q.shape)
    last = np.full(problem.Q.size, np.inf)
    for count in range(most):
        if not active.size:
            break
        coupled = count >= PLAIN_STEPS or not by_roots
        step, is_stiff, here = _linearise(mixture, problem.take(active), unknowns, coupled, by_roots)
        (vapor, liquid), size = here.phases, np.abs(step).max(axis=0)
        done = coupled & ((size < tolerance[active]) | ((size < _ROUNDING) & (size > last[active] / 2)))
        distinct, last[active] = liquid.differs_from(vapor, _DISTINCT), size
        solved = done & distinct & is_stiff
        result.put(active[solved], here._replace(unknowns=here.unknowns + step).take(solved))
        in_K = np.sqrt(np.einsum("ij,ij->j", (liquid.x + vapor.x) / 2, step[:LIQUID] ** 2)) / _LONGEST_IN_K
        longest = np.maximum(np.maximum(STEEPNESS * np.abs(step[LN_T]), np.abs(step[LN_P])), in_K)
        going = ~done & distinct & (size < np.inf)
        active, unknowns = active[going], (here.unknowns + step / np.maximum(longest, 1.0))[:, going]
    return result


def _linearise(
    mixture: Mixture, problem: Problem, unknowns: Array, coupled: bool, by_roots: bool
) -> tuple[Array, Mask, Coexistence]:
    """Return Newton's step, whether both phases have ∂p/∂ρ > 0, and the state as it stands."""
    z, Q, held = problem
    present, count = z > ABSENT, len(z)
    u = unknowns[:LIQUID].clip(-LARGEST_LN_K, LARGEST_LN_K) * present
    K = np.exp(u)
    x = z / (1 - Q + Q * K)
    y = K * x
    # The material balance's slopes are made of these two.
    s, q = x * y / z, (y - x) / z
    x_sum, y_sum = x.sum(axis=0), y.sum(axis=0)
    x, y = x / x_sum, y / y_sum
    rho, (T, p) = np.exp(unknowns[LIQUID:LN_T]), np.exp(unknowns[LN_T:])
    branches = np.repeat([[True], [False]], Q.size, axis=1)
    liquid, vapor = pair_of_phases(mixture, T, p, x, y, branches, Detail.COMPOSITION, None if by_roots else rho)
    ln_rho = np.log([liquid.rho, vapor.rho])
    wanted = liquid.ln_phi - vapor.ln_phi
    free = present & (np.abs(wanted) < LARGEST_LN_K)

    # Three right-hand sides: the residual, a change in what is held, and a change in Q.
    matrix, right = np.zeros((count + 4, count + 4, Q.size)), np.zeros((3, count + 4, Q.size))
    # dx = −in_x d ln K − x q dQ, and dy = in_y d ln K − y q dQ.
    in_x, in_y = s * Q / x_sum, s * (1 - Q) / y_sum
    # The first rows are the equal fugacities.
    if coupled:
        matrix[:LIQUID, :LIQUID] = liquid.dlnphi_dn * in_x + vapor.dlnphi_dn * in_y
    matrix[:LIQUID, LN_T], matrix[:LIQUID, LN_P] = vapor.by_ln_T - liquid.by_ln_T, vapor.by_ln_p - liquid.by_ln_p
    matrix[:LIQUID] *= free[:, None]
    right[0, :LIQUID] = (wanted.clip(-LARGEST_LN_K, LARGEST_LN_K) - u) * present
    by_Q = np.einsum("ijn,jn->in", vapor.dlnphi_dn, y * q) - np.einsum("ijn,jn->in", liquid.dlnphi_dn, x * q)
    right[2, :LIQUID] = by_Q * free
    # The next two give each phase the pressure.
    for row, phase, by_u, w in ((LIQUID, liquid, -in_x, x), (VAPOR, vapor, in_y, y)):
        matrix[row, :LIQUID], matrix[row, LN_T:] = -phase.dlnrho[:count] * by_u, -phase.dlnrho[count:]
        right[2, row] = -np.einsum("ij,ij->j", phase.dlnrho[:count], w * q)
    if not by_roots:
        right[0, LIQUID:LN_T], ln_rho = ln_rho - unknowns[LIQUID:LN_T], unknowns[LIQUID:LN_T]
    matrix[np.arange(count + 2), np.arange(count + 2)] += 1
    # Then comes Σy = Σx, and last what is held.
    matrix[-2, :LIQUID] = in_x + in_y
    right[0, -2] = np.log(x_sum / y_sum)
    right[2, -2] = ((y - x) * q).sum(axis=0)
    matrix[-1] = held
    right[1, -1] = 1.0
    step, tangent, with_Q = solve_each(matrix, right)

    is_stiff = (liquid.dlnrho[-1] > 0) & (vapor.dlnrho[-1] > 0)
    d = np.where(present, np.where(y > x, np.log(y) + vapor.ln_phi, np.log(x) + liquid.ln_phi), 0.0)
    rows = TrialPhase.of(x, liquid).rows, TrialPhase.of(y, vapor).rows
    return step, is_stiff, Coexistence(np.concatenate([u, ln_rho, unknowns[LN_T:]]), tangent, with_Q, *rows, d)
