"""How much of an additive is in a known gas or liquid."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._base.arrays import Array, Index
from .._base.checks import checked
from .._base.labels import same_labels
from .._base.roots import close_bracket
from .._base.uncertainty import COVERAGE, Estimate, as_uncertainty
from ..catalogue import registry
from ..composition.names import require_name
from ..fluid import FluidLike, setup_of
from ..solver.inputs import Given
from ..solver.phase import Phase
from ..solver.quantities import BULK, EPSILON_AS_ONE_PHASE
from ..solver.solve import Solved, solve
from ..solver.solved_states import Quantity
from .readings import Readings

# Blends that are flashed to look for every solution. All readings share them, and so share their density series.
_GRID = 11
_TOLERANCE = 1e-9
_STEP = 1e-4


class _Blends:
    """The permittivity of the base with any fraction of the additive."""

    def __init__(self, base: FluidLike, additive: FluidLike) -> None:
        self._base, other = setup_of(base), setup_of(additive)
        ends = [setup.composition for setup in (self._base, other)]
        if any(end.shape for end in ends):
            raise ValueError("the base and the additive must each be one composition")
        records = {record.fluid: record for record in (*other.records, *self._base.records)}
        self._ends = np.array(
            [[dict(zip(end.names, end.x[:, 0], strict=True)).get(name, 0.0) for end in ends] for name in records]
        )
        if np.allclose(*self._ends.T):
            raise ValueError("the additive is the same as the base")
        self._setup = self._base.blended(tuple(records.values()), self._ends.mean(axis=1, keepdims=True))

    def fractions(self, fraction: Array | float) -> Array:
        x: Array = self._ends @ np.reshape([1 - fraction, fraction], (2, -1))
        return x

    def solve(self, x: Array, T: Array, p: Array, quantity: Quantity) -> Solved:
        return solve(self._setup.variant(self._setup.records, x), Given({"T": T, "P": p}), [quantity])

    def towards(self, component: str) -> Array:
        """Return how the base's fractions change, when one rises and all are normalised."""
        names = self._setup.composition.names
        name = require_name(registry.current(), component)
        if name not in self._base.composition.names:
            raise ValueError(f"u_base names {component!r}, which is no component of the base")
        change: Array = (np.array(names) == name)[:, None] - self._ends[:, :1]
        return change

    def permittivity(self, fraction: Array | float, T: Array, p: Array) -> Array:
        """A two-phase blend counts with its bulk density, so that a search can pass through it."""
        return self.permittivity_of(self.fractions(fraction), T, p)

    def permittivity_of(self, x: Array, T: Array, p: Array) -> Array:
        epsilon: Array = self.solve(x, T, p, EPSILON_AS_ONE_PHASE).columns[0].values
        return epsilon


class _Bracket(NamedTuple):
    """Two rows each: the fractions on either side of a solution, and ε's excess over the reading there."""

    ends: Array
    excess: Array


@same_labels
def blend_fraction(
    base: FluidLike,
    additive: FluidLike,
    *,
    T: ArrayLike,
    p: ArrayLike,
    epsilon: ArrayLike,
    bounds: tuple[float, float] = (0.0, 1.0),
    u_T: ArrayLike = 0.0,
    u_p: ArrayLike = 0.0,
    u_epsilon: ArrayLike = 0.0,
    u_base: Mapping[str, float] | None = None,
) -> Estimate:
    """Return the mole fraction of `additive` in its blend with `base` that has the measured `epsilon`.

    Only single-phase blends within `bounds` count. A reading that none of them gives fails, unless it is within
    three standard uncertainties of a bound. A reading that several give fails too, and the error lists them.
    The base's composition is usually the largest error, and is taken as exact without `u_base`.

    Args:
        base: The known gas or liquid. A `Fluid` brings its backend and mixing rule.
        additive: What is blended into it, such as "Hydrogen".
        T: Temperature, K.
        p: Absolute pressure, Pa.
        epsilon: The measured relative permittivity.
        bounds: The lowest and the highest mole fraction to look at.
        u_T: The standard uncertainty of `T`, K.
        u_p: That of `p`, Pa.
        u_epsilon: That of `epsilon`.
        u_base: Those of the base's mole fractions, by component. They are independent, and the base is normalised.

    Returns:
        The mole fraction, with the budget lines "T", "p", "epsilon" and "coefficients", and "base" with `u_base`.

    Raises:
        ValueError: For a single reading that no blend gives, or that several do.

    Source: the inverse of `Fluid.permittivity`, along the line of blends.

    >>> f"{blend_fraction('Methane', 'Hydrogen', T=288.15, p=6e6, epsilon=1.045, u_epsilon=2e-5):.4f}"
    '0.2199 ± 0.0005'
    """
    if not 0 <= bounds[0] < bounds[1] <= 1:
        raise ValueError(f"bounds must be two rising mole fractions from 0 to 1, not {bounds}")
    blends = _Blends(base, additive)
    with np.errstate(all="ignore"):
        readings = Readings(T=T, p=p, epsilon=epsilon, u_T=u_T, u_p=u_p, u_epsilon=u_epsilon)
        for name, key in (("T", "T"), ("p", "P"), ("epsilon", "epsilon")):
            readings.failed |= np.isnan(checked(key, readings[name], readings.failures))
        T, p, epsilon = (np.where(readings.failed, np.nan, readings[name]) for name in ("T", "p", "epsilon"))

        grid = np.linspace(*bounds, _GRID)
        excess = np.array([blends.permittivity(x, T, p) - epsilon for x in grid.tolist()])
        state, bracket = _brackets(blends, grid, excess, T, p, epsilon)
        scale = np.maximum(epsilon[state] - 1, np.finfo(float).eps)
        roots, _ = close_bracket(
            lambda k, x: (blends.permittivity(x, T[state[k]], p[state[k]]) - epsilon[state[k]]) / scale[k],
            bracket[0],
            bracket[1] / scale,
            _TOLERANCE,
        )
        # The nearer bound is a candidate too, for a reading that noise has put just outside.
        lonely = np.setdiff1d(np.flatnonzero(~readings.failed), state)
        nearer = grid[-(np.nan_to_num(np.abs(excess[-1, lonely]), nan=np.inf) < np.abs(excess[0, lonely])).astype(int)]
        state, roots = np.append(state, lonely), np.append(roots, nearer)

        solved = blends.solve(blends.fractions(roots), T[state], p[state], BULK)
        blend: Phase = solved.columns[0].values
        near = _Neighbours(blends, roots, T[state], p[state], blend.epsilon)
        lines = {"T": near.of_temperature(readings["u_T"][state]), "p": near.of_pressure(readings["u_p"][state])}
        lines |= {"epsilon": readings["u_epsilon"][state], "coefficients": blend.uncertainty}
        if u_base:
            lines["base"] = near.of_base(u_base)
        noise = np.sqrt(sum(part**2 for part in lines.values()))
        allowed = np.where(np.isin(state, lonely), COVERAGE * noise, 0.0) + 1e-8 * (epsilon[state] - 1)
        good = np.abs(blend.epsilon - epsilon[state]) <= allowed
        _judge(readings, state[good], roots[good], excess + epsilon, bounds)
        solved.warn()

        def spread(values: Array) -> Array:
            full = np.full(epsilon.size, np.nan)
            full[state[good]] = values[good]
            return full

        slope = near.slope()
        return readings.deliver(spread(roots), {name: spread(part / slope) for name, part in lines.items()})


def _brackets(
    blends: _Blends, grid: Array, excess: Array, T: Array, p: Array, epsilon: Array
) -> tuple[Index, _Bracket]:
    """Return each interval in which ε passes a reading, and whose reading that is."""
    crossed = (excess[:-1] < 0) != (excess[1:] < 0)
    k, state = np.nonzero(crossed & ~np.isnan(excess[:-1] + excess[1:]))
    brackets = [(state, grid[[k, k + 1]], excess[[k, k + 1], state])]

    # A peak or a trough between grid points can hide two solutions.
    rise = np.diff(excess, axis=0)
    bend = rise[1:] - rise[:-1]
    # The vertex of the parabola through each three points, in steps from the middle one.
    vertex = -(rise[:-1] + rise[1:]) / (2 * bend)
    low, high = np.full((2, len(bend), 1), [[[-0.5]], [[0.5]]])
    low[0], high[-1] = -1.0, 1.0
    near = (vertex > low) & (vertex <= high) & (np.abs(excess[1:-1]) < 2 * np.abs(bend))
    k, state = np.nonzero(near & ~crossed[:-1] & ~crossed[1:])
    if state.size:
        tip = grid[k + 1] + (grid[1] - grid[0]) * vertex[k, state]
        at_tip = blends.permittivity(tip, T[state], p[state]) - epsilon[state]
        through = at_tip * excess[k + 1, state] < 0
        for side in (k, k + 2):
            brackets.append(
                (
                    state[through],
                    np.array([grid[side], tip])[:, through],
                    np.array([excess[side, state], at_tip])[:, through],
                )
            )
    states, ends, values = zip(*brackets, strict=True)
    return np.concatenate(states), _Bracket(np.hstack(ends), np.hstack(values))


class _Neighbours(NamedTuple):
    """The solved blends, and how their ε changes with each input. Differences serve every backend."""

    blends: _Blends
    fraction: Array
    T: Array
    p: Array
    epsilon: Array

    def _slope(self, fraction: Array, T: Array, p: Array) -> Array:
        return (self.blends.permittivity(fraction, T, p) - self.epsilon) / _STEP

    def slope(self) -> Array:
        """Return the size of ∂ε/∂(fraction)."""
        return np.abs(self._slope(self.fraction + np.where(self.fraction < 0.5, _STEP, -_STEP), self.T, self.p))

    def of_temperature(self, u_T: Array) -> Array:
        return self._slope(self.fraction, self.T * (1 + _STEP), self.p) * u_T / self.T if u_T.any() else u_T

    def of_pressure(self, u_p: Array) -> Array:
        return self._slope(self.fraction, self.T, self.p * (1 + _STEP)) * u_p / self.p if u_p.any() else u_p

    def of_base(self, u_base: Mapping[str, float]) -> Array:
        """Return the uncertainty of ε that the base's analysis leaves."""
        x, variance = self.blends.fractions(self.fraction), np.zeros(self.fraction.size)
        for component, u in u_base.items():
            moved = x + _STEP * self.blends.towards(component) * (1 - self.fraction)
            change = self.blends.permittivity_of(moved, self.T, self.p) - self.epsilon
            variance += (change / _STEP * as_uncertainty(component, u)) ** 2
        return np.sqrt(variance)


def _judge(readings: Readings, state: Index, roots: Array, curves: Array, bounds: tuple[float, float]) -> None:
    counts = np.bincount(state, minlength=readings.failed.size)
    epsilon = readings["epsilon"]

    def none(i: int) -> str:
        known = curves[~np.isnan(curves[:, i]), i]
        span = f"they span about {known.min():.6g} to {known.max():.6g}" if known.size else "none of them has a state"
        return f"no single-phase blend from {bounds[0]:g} to {bounds[1]:g} has epsilon = {epsilon[i]:.8g}; {span}"

    def several(i: int) -> str:
        listed = " and ".join(f"{x:.4f}" for x in np.sort(roots[state == i]))
        return f"more than one blend has epsilon = {epsilon[i]:.8g}: {listed}; choose among them with bounds="

    readings.refuse(counts == 0, none)
    readings.refuse(counts > 1, several)
