"""The share of water that is dispersed in an oil, from the emulsion's permittivity."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks
from .._base.arrays import Array
from .._base.errors import RangeWarning, warn
from .._base.labels import same_labels
from .._base.uncertainty import Estimate, propagate
from ..catalogue.records import WATERS
from ..fluid import FluidLike, setup_of
from ..solver.inputs import Given
from ..solver.quantities import EQUILIBRIUM_RHO, IS_SATURATED, TABLE
from ..solver.setup import Setup
from ..solver.solve import Solved, solve
from .readings import Readings

_AMBIENT = 101325.0  # Pa
# A judgement: where an emulsion turns into oil in water depends on the oil, its additives and the flow.
_SURELY_CONTINUOUS = 0.4
# Saturated with water, an oil holds less than this by moles.
_DISSOLVED = 0.01
_LIQUID = [TABLE["epsilon_liquid"], TABLE["uncertainty_liquid"], EQUILIBRIUM_RHO, IS_SATURATED]


@same_labels
def water_cut(
    oil: FluidLike | None = None,
    *,
    T: ArrayLike,
    epsilon: ArrayLike,
    p: ArrayLike = _AMBIENT,
    epsilon_oil: ArrayLike | None = None,
    conducting: bool = False,
    u_epsilon: ArrayLike = 0.0,
    u_epsilon_oil: ArrayLike = 0.0,
    u_T: ArrayLike = 0.0,
    u_p: ArrayLike = 0.0,
) -> Estimate:
    """Return water's share of the volume, for drops of water in a continuous oil with no free gas.

    Above 0.4 the oil may no longer be continuous, and there is a `RangeWarning`. No meter was tested against this.

    Args:
        oil: The dry oil. It may be left out if `epsilon_oil` is given.
        T: Temperature, K.
        epsilon: The emulsion's measured permittivity.
        p: Absolute pressure, Pa.
        epsilon_oil: The dry oil's measured permittivity at this T and p, in place of the model's.
        conducting: True for water that conducts at the meter's frequency, as brine does.
        u_epsilon: The standard uncertainty of `epsilon`.
        u_epsilon_oil: The standard uncertainty of `epsilon_oil`.
        u_T: The standard uncertainty of `T`, K.
        u_p: The standard uncertainty of `p`, Pa.

    Returns:
        The volume fraction φ. Within its uncertainty it may lie a little outside 0 to 1.

    Raises:
        ValueError: For an impossible scalar. In an array that element is NaN, with its reason in `status`.

    Source:
        Bruggeman's law for dispersed spheres, 1 − φ = (ε_w − ε)/(ε_w − ε_o) (ε_o/ε)^(1/3), and its limit for conducting
        water, ε = ε_o/(1 − φ)³.

    >>> f"{water_cut('n-Dodecane', T=298.15, p=1e5, epsilon=2.6, u_epsilon=0.01):.3f}"
    '0.089 ± 0.004'
    """
    if epsilon_oil is None and (oil is None or np.any(u_epsilon_oil)):
        raise ValueError("give the oil as a fluid, such as 'n-Dodecane', or as epsilon_oil with any u_epsilon_oil")
    if not isinstance(conducting, bool | np.bool_):
        raise ValueError(f"conducting must be True or False, not {conducting!r:.60}")
    liquids = {} if epsilon_oil is not None or oil is None else {"oil": _dry(setup_of(oil))}
    shape = liquids["oil"].composition.shape if liquids else ()
    liquids |= {} if conducting else {"water": setup_of("Water")}
    spreads = {"u_epsilon": u_epsilon, "u_epsilon_oil": u_epsilon_oil, "u_T": u_T, "u_p": u_p}
    with np.errstate(all="ignore"):
        readings = Readings(shape, T=T, p=p, epsilon=epsilon, epsilon_oil=epsilon_oil, **spreads)
        readings.require_permittivity()
        readings.require_positive("T", "p")
        if epsilon_oil is not None:
            readings.require("epsilon_oil", checks.PERMITTIVITY, "epsilon_oil must be at least 1")
        return _read(readings, liquids)


def _dry(oil: Setup) -> Setup:
    if (np.array([name in WATERS for name in oil.composition.names]) @ oil.composition.x > _DISSOLVED).any():
        raise ValueError("give the oil without its water, whose share is the result")
    return oil


def _read(readings: Readings, liquids: dict[str, Setup]) -> Estimate:
    def at(setup: Setup, T: Array, p: Array) -> Solved:
        return solve(setup, Given({"T": T.reshape(readings.shape), "P": p.reshape(readings.shape)}), _LIQUID)

    values = {name: array for name, array in readings.values.items() if not name.startswith("u_")}
    spreads, centre = {name: readings[f"u_{name}"] for name in values}, {}
    for name, setup in liquids.items():
        solved = at(setup, readings["T"], readings["p"])
        pure, spread, rho, is_split = (column.values for column in solved.columns)
        if name == "oil":
            readings.adopt(np.isnan(rho), solved.columns[2].failures)
        readings.refuse(np.isnan(pure) | is_split, f"the {name} is not one liquid at this T and p")
        solved.warn()
        centre[name], values[name], spreads[name] = pure, np.zeros(pure.size), np.nan_to_num(spread)

    def permittivities(T: Array, p: Array, **given: Array) -> tuple[Array, Array, Array]:
        """Return the reading's, the oil's and 1/ε of the water. `given` has a shift for each liquid's model."""
        moved = T is not values["T"] or p is not values["p"]
        pure = {n: (at(s, T, p).columns[0].values if moved else centre[n]) + given[n] for n, s in liquids.items()}
        return given["epsilon"], pure.get("oil", given.get("epsilon_oil", T)), 1 / pure.get("water", np.inf + T)

    def cut(**given: Array) -> Array:
        epsilon, oil, inverse = permittivities(**given)
        return 1 - (1 - epsilon * inverse) / (1 - oil * inverse) * np.cbrt(oil / epsilon)

    estimate, (epsilon, oil, inverse) = propagate(cut, values, spreads), permittivities(**values)
    share = np.ravel(estimate.value)
    readings.refuse(oil * inverse >= 1, "the oil's permittivity must be below water's")
    readings.require_share(
        share,
        np.ravel(estimate.uncertainty),
        lambda i: (
            f"epsilon = {epsilon[i]:.6g} is below the dry oil's {oil[i]:.6g}; free gas lowers a reading"
            if share[i] < 0
            else f"epsilon = {epsilon[i]:.6g} is above fresh water's {1 / inverse[i]:.6g}, so the oil is not continuous"
        ),
    )
    if (most := share.max(where=~readings.failed, initial=0.0)) > _SURELY_CONTINUOUS + 1e-9:
        warn(f"at a water cut of {most:.3g} the oil may no longer be continuous, and then the law fails", RangeWarning)
    # Maxwell Garnett's law is the lowest ε that drops can give. Half of the way to it is the law's uncertainty.
    bound = (epsilon - oil) / (epsilon + 2 * oil) * (1 + 2 * oil * inverse) / (1 - oil * inverse)
    return readings.deliver(share, {**estimate.budget, "law": (bound - share) / 2})
