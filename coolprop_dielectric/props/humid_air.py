"""CoolProp's HAPropsSI, with the permittivity keys added."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, overload

import numpy as np
from CoolProp import CoolProp as CP
from numpy.typing import NDArray

from .._base import labels
from .._base.arrays import Array, Index, as_floats, common_shape, flat
from .._base.caches import clearable
from .._base.roots import close_bracket
from ..catalogue import registry
from ..eos.coolprop.pool import constants
from ..solver import scalar
from ..solver.inputs import Given
from ..solver.options import Options
from ..solver.quantities import EPSILON, TABLE
from ..solver.setup import Setup
from ..solver.solve import Solved, solve
from ..solver.solved_states import Quantity
from . import keys

_Plain = float | Sequence[float]
_Values = _Plain | NDArray[Any]

_OUTPUTS = (EPSILON, TABLE["epsilon_vapor"], TABLE["uncertainty"], TABLE["molar_polarizability"])
_TEMPERATURES = ("T", "Tdb", "T_db")
# CoolProp's own iterations end about this far from saturation.
_SATURATED = 1 + 1e-6
# CoolProp rounds a water fraction of zero to a negative one, and refuses that.
_DRIEST = 1e-20
# The rounding error of ε.
_ROUNDING = 1e-15
# The miss in ε that the search for a humidity must reach.
_MATCH = 1e-12
# The water fraction at which the slope of ε is taken.
_TRACE = 1e-3
# The upper end of the search, over the fraction that this slope gives.
_BRACKET = 1.05
# The highest water fraction of CoolProp's model.
_WETTEST = 0.94145
_DRY_AIR = 0.028966  # kg/mol, as in CoolProp's HumidAirProp.cpp


# fmt: off
@overload
def HAPropsSI(  # type: ignore[overload-overlap]
    output: str, name1: str, value1: float, name2: str, value2: float, name3: str, value3: float, /
) -> float: ...
@overload
def HAPropsSI(  # type: ignore[overload-overlap]
    output: str, name1: str, value1: _Plain, name2: str, value2: _Plain, name3: str, value3: _Plain, /
) -> list[float]: ...
@overload
def HAPropsSI(
    output: str, name1: str, value1: _Values, name2: str, value2: _Values, name3: str, value3: _Values, /
) -> Array: ...
# fmt: on
def HAPropsSI(output: str, name1: str, value1: Any, name2: str, value2: Any, name3: str, value3: Any, /) -> Any:
    """Return a property of humid air, as CoolProp's function does, with permittivity keys.

    The keys are ``epsilon``, ``epsilon_uncertainty`` and ``molar_polarizability``. ``epsilon`` is also an input, with
    ``T`` and ``P``. The water fraction and the density are those of CoolProp's humid-air model, so the air may be
    saturated, over water or over ice. A call with none of these keys goes to CoolProp unchanged.

    Args:
        output: The output's key.
        name1: The first input's key. One of the three must be "P".
        value1: Its value or values, in SI units.
        name2: The second input's key.
        value2: Its value or values.
        name3: The third input's key.
        value3: Its value or values.

    Returns:
        A float; an array if an input is one, and otherwise a list.

    Raises:
        ValueError: If any state fails, as in CoolProp, or holds more water than saturated air.

    Source: CoolProp's `HAPropsSI` for the state, and `Fluid` for the models.

    >>> round(HAPropsSI("epsilon", "T", 293.15, "P", 101325, "R", 0.5), 6)
    1.000637
    """
    names, values = (name1, name2, name3), (value1, value2, value3)
    if not any(isinstance(key, str) and keys.is_ours(key) for key in (output, *names)):
        return CP.HAPropsSI(output, name1, value1, name2, value2, name3, value3)
    if isinstance(output, str) and keys.is_epsilon(output) and (epsilon := _of_one_state(names, values)):
        return epsilon
    quantity = keys.parse_output(output) if keys.is_ours(output) else None
    if quantity is not None and quantity not in _OUTPUTS:
        raise ValueError(f"humid air has epsilon, epsilon_uncertainty and molar_polarizability, but not {output!r:.60}")
    if len(set(names)) < 3:
        raise ValueError(f"give three different inputs, not {list(names)}")
    labels.pair_by_position("HAPropsSI", dict(zip(names, values, strict=True)))
    arrays = {name: as_floats(name, value) for name, value in zip(names, values, strict=True)}
    shape = common_shape({name: array.shape for name, array in arrays.items()})
    inputs = {name: flat(array, shape) for name, array in arrays.items()}
    if any(map(keys.is_ours, names)):
        inputs = _from_epsilon(inputs)
    T, p, water = (_coolprop(key, inputs) for key in "TPY")
    if "R" not in inputs:
        _refuse_fog(T, p, water)
    solved = _solve(EPSILON if quantity in (None, TABLE["epsilon_vapor"]) else quantity, T, p, water)
    solved.warn()
    result = (_coolprop(output, inputs) if quantity is None else solved.columns[0].values).reshape(shape)
    return result if shape and any(isinstance(value, np.ndarray) for value in values) else result.tolist()


def _of_one_state(names: tuple[str, ...], values: tuple[Any, ...]) -> float | None:
    """Return ε on plain floats; None where there would be a warning or an error."""
    given = dict(zip(names, values, strict=True))
    if len(given) < 3 or "P" not in given or not all(isinstance(value, float | int) for value in values):
        return None
    inputs: Any = (names[0], values[0], names[1], values[1], names[2], values[2])
    try:
        T, p, water = float(given.get("T") or CP.HAPropsSI("T", *inputs)), given["P"], CP.HAPropsSI("Y", *inputs)
        if "R" not in given and water > CP.HAPropsSI("Y", "T", T, "P", p, "R", 1.0):
            return None
        rho = _density(CP.HAPropsSI("Vha", "T", T, "P", p, "Y", max(water, _DRIEST)), water)
    except (ValueError, TypeError, OverflowError):
        return None
    setup = _half_water(registry.current())
    x = [*(2 * (1 - water) * each for each in setup.fractions[:-1]), water]
    chi = scalar.chi_function(setup, x)(T, rho)
    return 1 + chi if chi >= 0 else None


@clearable
@lru_cache(maxsize=4)
def _half_water(_: registry.Catalogue) -> Setup:
    return Setup.of({"Air": 0.5, "Water": 0.5}, Options())


def _density(volume: Any, water: Any) -> Any:
    return 1 / (volume * ((1 - water) * _DRY_AIR + water * constants("Water").molar_mass))


def _coolprop(key: str, inputs: dict[str, Array]) -> Array:
    (name1, a), (name2, b), (name3, c) = inputs.items()
    values = np.empty(a.size)
    for i, (u, v, w) in enumerate(zip(a.tolist(), b.tolist(), c.tolist(), strict=True)):
        try:
            values[i] = CP.HAPropsSI(key, name1, u, name2, v, name3, w)
        except ValueError as error:
            where = f" (element {i})" if a.size > 1 else ""
            given = f"{name1} = {u:.8g}, {name2} = {v:.8g}, {name3} = {w:.8g}"
            raise ValueError(f"CoolProp found no humid air at {given}{where}: {error}".rstrip(": ")) from None
    return values


def _solve(quantity: Quantity, T: Array, p: Array, water: Array) -> Solved:
    rho = _density(_coolprop("Vha", {"T": T, "P": p, "Y": np.maximum(water, _DRIEST)}), water)
    setup = Setup.of({"Air": 1 - water, "Water": water}, Options())
    solved = solve(setup, Given({"T": T, "Dmolar": rho}, "gas"), [quantity])
    values, failures = solved.columns[0]
    if (failed := np.flatnonzero(np.isnan(values))).size:
        raise ValueError(failures.reasons(failed[:1])[0])
    return solved


def _refuse_fog(T: Array, p: Array, water: Array) -> None:
    for temperature, pressure, fraction in zip(T.tolist(), p.tolist(), water.tolist(), strict=True):
        try:
            saturated = CP.HAPropsSI("Y", "T", temperature, "P", pressure, "R", 1.0)
        except ValueError:
            # Above the boiling point the air cannot be saturated.
            continue
        if fraction > _SATURATED * saturated:
            raise ValueError(
                f"air at {temperature:.6g} K and {pressure:.6g} Pa holds a water mole fraction of {saturated:.4g} at "
                f"most, not {fraction:.4g}; the rest would be fog. For the air between the drops, give R = 1"
            )


def _from_epsilon(inputs: dict[str, Array]) -> dict[str, Array]:
    """Return T, P and the water fraction that has the measured ε, which is nearly linear in it."""
    measured = next((values for name, values in inputs.items() if keys.is_epsilon(name)), None)
    T = next((inputs[name] for name in _TEMPERATURES if name in inputs), None)
    if measured is None or T is None or "P" not in inputs:
        raise ValueError("of the permittivity keys only epsilon is an input of humid air, with T and P")

    p = inputs["P"]

    def excess(index: Index, water: Array) -> Array:
        epsilon: Array = _solve(EPSILON, T[index], p[index], water).columns[0].values
        return epsilon - measured[index]

    every = np.arange(T.size)
    of_dry = excess(every, np.zeros(T.size))
    if (is_too_low := ~(of_dry <= _ROUNDING)).any():
        i = is_too_low.argmax()
        raise ValueError(f"epsilon = {measured[i]:.8g} is not at least dry air's {measured[i] + of_dry[i]:.8g}")
    # The tangent at dry air gives the fraction so nearly that a little more than that brackets it.
    estimate = _TRACE * of_dry / (of_dry - excess(every, np.full(T.size, _TRACE)))
    wettest = (_BRACKET * estimate).clip(_TRACE, _WETTEST)
    ends, values = np.array([np.zeros(T.size), wettest]), np.array([of_dry, excess(every, wettest)])
    water, miss = close_bracket(excess, ends, values, 0.0)
    if not (np.abs(miss) < _MATCH).all():
        raise ValueError("no humidity gives this permittivity")
    return {"T": T, "P": p, "Y": np.maximum(water, _DRIEST)}
