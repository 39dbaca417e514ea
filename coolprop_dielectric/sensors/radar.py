"""The true length of a radar's path through a gas or an upper layer of liquid."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from .._base.arrays import Array
from .._base.labels import same_labels
from .._base.uncertainty import Estimate, propagate
from ..fluid import FluidLike, setup_of
from ..solver.arguments import imposed_phase
from ..solver.inputs import Given
from ..solver.options import PhaseName
from ..solver.quantities import TABLE
from ..solver.setup import Setup
from ..solver.solve import Solved, solve
from .readings import Readings

_KEYS = {"T": "T", "p": "P"}
# How far below its boiling point a pure fluid may be read, K, and still be taken for its saturated vapour.
_NEAR_BOILING = 3.0
# The highest static ε of a liquid that is taken for its ε at a radar's frequency. Above it the dipoles lag.
_NONPOLAR = 3.0


@same_labels
def radar_distance(
    fluid: FluidLike | None = None,
    *,
    apparent: ArrayLike,
    T: ArrayLike | None = None,
    p: ArrayLike | None = None,
    phase: PhaseName = "gas",
    epsilon: ArrayLike | None = None,
    u_apparent: ArrayLike = 0.0,
    u_T: ArrayLike = 0.0,
    u_p: ArrayLike = 0.0,
    u_epsilon: ArrayLike = 0.0,
) -> Estimate:
    """Return the true length of a path that a radar has timed at the vacuum's speed of light.

    Args:
        fluid: What the path runs through. With `T` or `p` alone it is at its bubble point.
        apparent: The length that the radar shows, m.
        T: Temperature, K.
        p: Absolute pressure, Pa.
        phase: "gas" for the vapour above a liquid, or "liquid" for an upper layer, which must be nonpolar.
        epsilon: A known permittivity of the path at the radar's frequency, in place of the fluid's.
        u_apparent: The standard uncertainty of `apparent`, m.
        u_T: The standard uncertainty of `T`, K.
        u_p: The standard uncertainty of `p`, Pa.
        u_epsilon: The standard uncertainty of `epsilon`.

    Returns:
        The true length, m. The budget's "model" is the fluid's ε.

    Raises:
        ValueError: For an impossible scalar. In an array that element is NaN, with its reason in `status`.

    Source:
        A wave's speed is c/√ε, so the true length is the apparent one over √ε.

    >>> f"{radar_distance('Water', apparent=10.0, p=1e7):.2f}"
    '8.38 ± 0.01'
    """
    side = {"gas": "vapor", "liquid": "liquid"}[imposed_phase(phase) or "gas"]
    if epsilon is None and (fluid is None or (T is None and p is None) or np.any(u_epsilon)):
        raise ValueError("give a fluid with T, p or both, or else epsilon with any u_epsilon")
    setup = setup_of(fluid) if epsilon is None and fluid is not None else None
    given = {"T": T, "p": p} if setup else {"epsilon": epsilon}
    spreads = {"u_apparent": u_apparent, "u_T": u_T, "u_p": u_p, "u_epsilon": u_epsilon}
    with np.errstate(all="ignore"):
        readings = Readings(setup.composition.shape if setup else (), apparent=apparent, **given, **spreads)
        readings.refuse(readings["apparent"] < 0, "the apparent length cannot be negative")
        values = {name: array for name, array in readings.values.items() if not name.startswith("u_")}
        uncertainties = {name: readings[f"u_{name}"] for name in values}
        if setup is None:
            readings.require_permittivity()
            estimate = propagate(lambda apparent, epsilon: apparent / np.sqrt(epsilon), values, uncertainties)
        else:
            estimate = _through_fluid(setup, side, readings, values, uncertainties)
        return readings.deliver(estimate.value, estimate.budget)


def _through_fluid(
    setup: Setup, side: str, readings: Readings, values: dict[str, Array], uncertainties: dict[str, Array]
) -> Estimate:
    def solved_at(state: dict[str, Array]) -> Solved:
        inputs = {_KEYS[name]: array.reshape(readings.shape) for name, array in state.items()}
        given = Given(inputs if len(inputs) == 2 else {**inputs, "Q": 0.0})
        if len(inputs) == 2 and side == "vapor" and setup.eos.pure_name and not setup.traits.is_incompressible:
            given = Given({**inputs, "T": _at_least_boiling(setup, inputs["T"], inputs["P"])})
        return solve(setup, given, [TABLE[f"epsilon_{side}"], TABLE[f"uncertainty_{side}"], TABLE["equilibrium_rho"]])

    centre = solved_at({name: values[name] for name in _KEYS if name in values})
    own, spread, rho = centre.columns
    lacking = "gas; name the gas above it, such as 'Air'" if side == "vapor" else "one liquid"
    readings.refuse(np.isnan(own.values) & ~np.isnan(rho.values), f"at this state the fluid has no {lacking}")
    readings.adopt(np.isnan(own.values), own.failures)
    if side == "liquid":
        why = "a polar liquid's permittivity at a radar's frequency is below its static one; give a measured epsilon"
        readings.refuse(own.values > _NONPOLAR, why)
    centre.warn()

    def length(apparent: Array, model: Array, **state: Array) -> Array:
        is_moved = any(array is not values[name] for name, array in state.items())
        true: Array = apparent / np.sqrt((solved_at(state) if is_moved else centre).columns[0].values + model)
        return true

    shifts = {"model": np.zeros(readings.failed.size)}
    return propagate(length, values | shifts, uncertainties | {"model": np.nan_to_num(spread.values)})


def _at_least_boiling(setup: Setup, T: Array, p: Array) -> Array:
    """A steam drum's readings fall on either side of the boiling point, and its vapour is saturated at the pressure."""
    boiling = solve(setup, Given({"P": p, "Q": 1.0}), [TABLE["T"]]).columns[0].values.reshape(T.shape) * (1 + 1e-5)
    return np.where((T < boiling) & (T > boiling - _NEAR_BOILING), boiling, T)
