"""The keyword options of `Fluid` and `PropsSI`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Annotated, Any, Literal, TypedDict, cast, get_args, get_type_hints

from .._base.arrays import InputError
from .._base.errors import suggestion
from ..composition.analysis import ModelChoice, Substitutes
from ..mixing import DEFAULT_RULE, RULES

RuleName = Literal["harvey-prausnitz-debye", "harvey-prausnitz", "bruggeman", "dilute-polar", "oster", "bottcher"]
Basis = Literal["mole", "mass", "volume"]
PhaseName = Literal["gas", "vapor", "vapour", "liquid"]


class Options(TypedDict, total=False):
    """The one list of the options, each with its default. `Fluid` says what they mean."""

    backend: Annotated[str | None, None]
    mixing: Annotated[RuleName, DEFAULT_RULE]
    model: Annotated[ModelChoice, None]
    substitutes: Annotated[Substitutes | None, None]
    trace_limit: Annotated[float, 0.01]
    interpolate: Annotated[bool, True]
    binary_parameters: Annotated[bool, True]
    basis: Annotated[Basis, "mole"]
    normalise: Annotated[bool, False]


DEFAULTS = {name: get_args(hint)[1] for name, hint in get_type_hints(Options, include_extras=True).items()}


def with_defaults(given: Mapping[str, Any]) -> Options:
    """Return all options, checked."""
    if unknown := given.keys() - DEFAULTS.keys():
        name = min(unknown)
        raise InputError(f"there is no option {name!r}.{suggestion(name, DEFAULTS)} The options are {list(DEFAULTS)}")
    options = {**DEFAULTS, **given}
    mixing, basis, limit = options["mixing"], options["basis"], options["trace_limit"]
    if not isinstance(mixing, str) or mixing not in RULES:
        raise ValueError(f"unknown mixing rule {mixing!r}.{suggestion(str(mixing), RULES)} Use one of {list(RULES)}")
    if not isinstance(basis, str) or basis not in get_args(Basis):
        raise ValueError(f"basis must be 'mole', 'mass' or 'volume', not {basis!r}")
    if not isinstance(options["normalise"], bool):
        raise ValueError(f"normalise must be True or False, not {options['normalise']!r:.40}")
    if not isinstance(options["model"], str | Mapping | None):
        raise ValueError("model must be a model's name, or a dict of such names by fluid")
    if not isinstance(options["substitutes"], Mapping | None):
        raise ValueError("substitutes must be a dict, such as {'C6+': 'n-Hexane'}")
    if not (isinstance(limit, int | float) and 0 <= limit <= 1):
        raise ValueError(f"trace_limit must be a mole fraction from 0 to 1, not {limit!r}")
    return cast(Options, options)
