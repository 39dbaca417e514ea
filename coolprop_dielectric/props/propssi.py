"""CoolProp's PropsSI, with the permittivity keys added."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache, lru_cache
from typing import Any, Unpack, overload

import numpy as np
from numpy.typing import ArrayLike

from .._base import labels
from .._base.arrays import Array, Shape
from .._base.caches import clearable
from ..catalogue import registry
from ..composition.analysis import FluidSpec
from ..solver import scalar
from ..solver.inputs import Given
from ..solver.options import DEFAULTS, Options
from ..solver.quantities import EQUILIBRIUM_RHO, only_with
from ..solver.setup import Setup
from ..solver.solve import solve
from ..solver.solved_states import Column
from . import keys
from .keys import EPSILON

_SIDES = {EPSILON: "", "epsilon_vapor": "vapor", "epsilon_liquid": "liquid"}


@overload
def PropsSI(output: str, fluid: str, /) -> float: ...
@overload
def PropsSI(
    output: str,
    name1: str,
    value1: float,
    name2: str,
    value2: float,
    fluid: str | Mapping[str, float],
    /,
    **options: Unpack[Options],
) -> float: ...
@overload
def PropsSI(
    output: str | Iterable[str],
    name1: str,
    value1: ArrayLike,
    name2: str,
    value2: ArrayLike,
    fluid: FluidSpec,
    /,
    **options: Unpack[Options],
) -> Array: ...
def PropsSI(*args: Any, **options: Any) -> Any:
    """``PropsSI(output, name1, value1, name2, value2, fluid)``, as in CoolProp, with permittivity keys.

    A call without such a key goes to CoolProp unchanged. The keys, in any letter case, are:

    - ``epsilon`` (or ``DE``, ``permittivity``, ``dielectric_constant``), also an input with ``T``, ``P`` or ``Q``;
    - ``epsilon_vapor`` and ``epsilon_liquid``, for the phases of a two-phase state;
    - ``epsilon_aqueous`` and ``epsilon_organic``, for each liquid of a wet state;
    - ``molar_polarizability``, (ε − 1)/((ε + 2) ρ) in m³/mol;
    - ``epsilon_uncertainty``, the standard uncertainty of ε;
    - first and second derivatives, such as ``d(epsilon)/d(T)|P`` and ``d(d(epsilon)/d(T)|P)/d(T)|P``.

    Values are in CoolProp's SI units, and may be arrays of any shapes that broadcast. They are paired by position,
    as in CoolProp, and refused if pandas or xarray labels would pair them otherwise.

    Args:
        *args: The output's key or a list of keys; two inputs, each a key and a value; and the fluid string.
        **options: `Fluid`'s keyword options.

    Returns:
        A float for one output at one state. Otherwise an array, with +inf for a failed element.

    Raises:
        ValueError: If no element can be calculated. It names the cause.

    Source: CoolProp's `PropsSI` for the conventions, and `Fluid` for the models.

    >>> round(PropsSI("epsilon", "T", 300, "P", 5e6, "Methane"), 5)
    1.04353
    """
    if len(args) == 6 and not options:
        output, name1, value1, name2, value2, fluid = args
        if type(output) is type(name1) is type(name2) is type(fluid) is str and keys.is_ours(output):
            function = _scalar_function(registry.current(), output, name1, name2, fluid)
            if function and (epsilon := function(value1, value2)) is not None:
                return epsilon
    if unknown := options.keys() - DEFAULTS.keys():
        raise TypeError(f"PropsSI takes its six arguments by position, and has no option {min(unknown)!r}")
    if len(args) == 6 and not isinstance(args[0], str) and isinstance(args[0], Iterable):
        args = (list(args[0]) if iter(args[0]) is args[0] else args[0], *args[1:])
    if not any(isinstance(key, str) and keys.is_ours(key) for key in _keys_in(args)):
        if options:
            raise TypeError(f"{min(options)}= applies only to a call with a permittivity key")
        return _coolprops_own()(*args)
    if len(args) != 6:
        raise ValueError("permittivity depends on the state: PropsSI('epsilon', 'T', 300, 'P', 1e5, 'Methane')")
    output, name1, value1, name2, value2, fluid = args
    wanted = [output] if isinstance(output, str) else list(output)
    if not wanted or not all(isinstance(key, str) for key in (*wanted, name1, name2)):
        raise ValueError("the outputs and the inputs' names must be strings, with at least one output")

    outputs = [keys.parse_output(key) for key in wanted]
    inputs, phase = _inputs(name1, value1, name2, value2)
    cacheable = isinstance(fluid, str) and all(
        isinstance(value, str | float | int | None) for value in options.values()
    )
    setup = _setup(registry.current(), fluid, **options) if cacheable else Setup.of(fluid, options)
    setup.warn_of_composition()
    labels.pair_by_position("PropsSI", {name1: value1, name2: value2, "fluid": fluid})
    if inputs.keys() == {"P", EPSILON}:
        # Found along an isobar, a density is good only if the flash confirms that it is one phase.
        outputs = [only_with(quantity, EQUILIBRIUM_RHO) for quantity in outputs]
    solved = solve(setup, Given(inputs, phase), outputs)
    result = _assemble(solved.columns, solved.shape, isinstance(output, str))
    solved.warn()
    return result


@cache
def _coolprops_own() -> Callable[..., Any]:
    """CoolProp takes seconds to load, and a liquid from its own file does not need it."""
    from CoolProp import CoolProp as CP

    return CP.PropsSI


@clearable
@lru_cache(maxsize=256)
def _setup(_: registry.Catalogue, fluid: str, **options: Any) -> Setup:
    """The catalogue is part of the key, so that loading a fluid file takes effect at once."""
    return Setup.of(fluid, options)


@clearable
@lru_cache(maxsize=1024)
def _scalar_function(
    catalogue: registry.Catalogue, output: str, name1: str, name2: str, fluid: str
) -> Callable[[Any, Any], Any] | None:
    """Return ε as a function of the two values, if the scalar path takes such a call."""
    try:
        side = _SIDES.get(keys.parse_output(output).name)
        (first, second), phase = _inputs(name1, None, name2, None)
    except ValueError:
        return None
    if side is None or phase not in (None, "gas", "liquid"):
        return None
    setup = _setup(catalogue, fluid)
    return None if setup.composition.warnings else scalar.function(setup, first, second, phase, side)


def _keys_in(args: tuple[Any, ...]) -> list[Any]:
    if len(args) != 6:
        return list(args[:2])
    outputs = args[0] if isinstance(args[0], Iterable) and not isinstance(args[0], str) else [args[0]]
    return [*outputs, args[1], args[3]]


def _inputs(name1: str, value1: Any, name2: str, value2: Any) -> tuple[dict[str, Any], str | None]:
    (first, phase1), (second, phase2) = keys.parse_input(name1), keys.parse_input(name2)
    if phase1 and phase2:
        raise ValueError("a phase can be imposed on only one of the two inputs")
    if first == second or {first, second} == {"Dmass", "Dmolar"}:
        raise ValueError(f"{name1} and {name2} are the same quantity; give two different inputs")
    phase = phase1 or phase2
    return {first: value1, second: value2}, phase if phase and keys.imposes_a_phase(phase) else None


def _assemble(columns: Sequence[Column], shape: Shape, single_key: bool) -> Any:
    """Apply CoolProp's conventions: +inf for a failure, an error if nothing is left, and no unit axes."""
    table = columns[0][0] if len(columns) == 1 else np.stack([values for values, _ in columns], axis=-1)
    if not (good := np.isfinite(table)).all():
        if not good.any():
            reason = columns[0][1].first()
            raise ValueError(reason if table.size == 1 else f"no output could be calculated; the first: {reason}")
        table = np.where(good, table, np.inf)
    if single_key:
        return table.reshape(shape) if shape else float(table[0])
    if len(shape) > 1:
        return table.reshape(shape + table.shape[1:])
    return np.atleast_1d(table.squeeze()) if table.size else np.empty(0)
