"""How much of an additive is in a known gas."""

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
_GRID = 21
_TOLERANCE = 1e-10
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
        self._setup = self._base.with_components(tuple(records.values()), self._ends.mean(axis=1, keepdims=True))

    def solve(self, fraction: Array | float, inputs: dict[str, Array], quantity: Quantity = BULK) -> Solved:
        x = self._ends @ np.reshape([1 - fraction, fraction], (2, -1))
        return solve(self._setup.variant(self._setup.records, x), Given(inputs), [quantity])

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
        epsilon: Array = self.solve(fraction, {"T": T, "P": p}, EPSILON_AS_ONE_PHASE).columns[0].values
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
        base: The known gas. A `Fluid` brings its backend and mixing rule.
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

        solved = blends.solve(roots, {"T": T[state], "P": p[state]})
        blend: Phase = solved.columns[0].values
        slopes = _slopes(blends, blend, roots)
        lines = {name: slopes[name] * readings[f"u_{name}"][state] for name in ("T", "p")}
        lines |= {"epsilon": readings["u_epsilon"][state], "coefficients": blend.uncertainty}
        if u_base:
            lines["base"] = _of_base(blends, blend, roots, u_base)
        noise = np.sqrt(sum(part**2 for part in lines.values()))
        allowed = np.where(np.isin(state, lonely), COVERAGE * noise, 0.0) + 1e-8 * (epsilon[state] - 1)
        good = np.abs(blend.epsilon - epsilon[state]) <= allowed
        _judge(readings, state[good], roots[good], excess + epsilon, bounds)
        solved.warn()

        def spread(values: Array) -> Array:
            full = np.full(T.size, np.nan)
            full[state[good]] = values[good]
            return full

        return readings.deliver(
            spread(roots), {name: spread(part / slopes["fraction"]) for name, part in lines.items()}
        )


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


def _slopes(blends: _Blends, here: Phase, fraction: Array) -> dict[str, Array]:
    """Return ε's slopes in T, p and the fraction, from the equation of state at the solved density."""
    step = np.where(fraction < 0.5, _STEP, -_STEP)
    moved: Phase = blends.solve(fraction + step, {"T": here.T, "Dmolar": here.rho}).columns[0].values
    pressure, p_by_T, p_by_rho = here.setup.eos.pressure(here.x, here.T, here.rho)
    p_by_fraction = (moved.setup.eos.pressure(moved.x, here.T, here.rho)[0] - pressure) / step
    by_T, by_rho = here.slopes
    by_p = by_rho / p_by_rho
    return {"T": by_T - by_p * p_by_T, "p": by_p, "fraction": (moved.chi - here.chi) / step - by_p * p_by_fraction}


def _of_base(blends: _Blends, here: Phase, fraction: Array, u_base: Mapping[str, float]) -> Array:
    """Return the uncertainty of ε at constant T and p that the base's analysis leaves."""
    setup, variance = here.setup, np.zeros(fraction.size)
    pressure, _, p_by_rho = setup.eos.pressure(here.x, here.T, here.rho)
    for component, u in u_base.items():
        x = here.x + _STEP * blends.towards(component) * (1 - fraction)
        moved = Phase(setup, x, here.T, here.rho, here.failures)
        change = (
            moved.chi - here.chi - here.slopes[1] / p_by_rho * (setup.eos.pressure(x, here.T, here.rho)[0] - pressure)
        )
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
