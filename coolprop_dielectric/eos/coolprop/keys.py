"""CoolProp's keys and constants, and the functions that read a solved state by a key."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import lru_cache

from CoolProp import CoolProp as CP

from ..._base.coolprop_versions import listed, too_old_for
from ..._base.errors import suggestion

PT = CP.PT_INPUTS
DT = CP.DmolarT_INPUTS
QT = CP.QT_INPUTS
PQ = CP.PQ_INPUTS
P = CP.iP
T = CP.iT
RHO = CP.iDmolar
GAS = CP.iphase_gas

# CoolProp's C++ exceptions arrive as any of these.
FAILURES = (ValueError, RuntimeError, IndexError, ArithmeticError)

Reader = Callable[[CP.AbstractState], float]

ALONG_SATURATION = re.compile(r"d\((\w+)\)/d\((\w+)\)\|(?i:sigma)")
_FIRST = r"d\((\w+)\)/d\((\w+)\)\|(\w+)"
# Outputs that depend on the molar mass, although their units do not show it.
_HIDDEN_MASS = {"speed_of_sound": -0.5, "Prandtl": -1.0}
_SECOND = rf"d\({_FIRST}\)/d\((\w+)\)\|(\w+)"


def parameter(key: str) -> CP.parameters:
    try:
        return CP.get_parameter_index(key)
    except (TypeError, *FAILURES):
        known = [*listed("parameter_list"), "epsilon", "epsilon_vapor"]
        raise ValueError(too_old_for(key) or f"{key!r:.100} is not a known key.{suggestion(key, known)}") from None


def short_name(key: str) -> str:
    """Return CoolProp's own spelling of a key: Dmass for D."""
    return CP.get_parameter_information(parameter(key), "short")


@lru_cache(maxsize=128)
def input_pair(first: str, second: str) -> tuple[CP.input_pairs, bool]:
    """Return CoolProp's pair for two keys, and whether it takes the values in the other order."""
    try:
        pair, leading, _ = CP.generate_update_pair(parameter(first), 1.0, parameter(second), 2.0)
    except FAILURES:
        pair = None
    if pair is None or pair == CP.INPUT_PAIR_INVALID:
        raise ValueError(f"{first} and {second} are not an input pair that CoolProp offers")
    return pair, leading == 2.0


@lru_cache(maxsize=64)
def phase_index(name: str | None) -> CP.phases | None:
    """Return the phase that `name` imposes: gas, or phase_gas, and so on."""
    if name is None:
        return None
    try:
        phase = CP.get_phase_index("phase_" + name.removeprefix("i").removeprefix("phase_"))
    except (TypeError, *FAILURES):
        raise ValueError(f"{name!r:.60} is not a valid phase; use 'gas' or 'liquid'") from None
    return None if phase == CP.iphase_not_imposed else phase


def is_fixed_by_composition(key: str) -> bool:
    """Return whether an output is the same in any phase at one temperature: a constant, or the ideal gas's."""
    return "|" not in key and (key in ("Cp0molar", "Cp0mass", "Tau") or CP.is_trivial_parameter(parameter(key)))


def mass_exponent(key: str) -> float:
    """Return the power of the molar mass that an output or an input has, at a given molar state."""
    if match := re.fullmatch(r"d\((.+)\)/d\((\w+)\)\|\w+", key):
        return mass_exponent(match[1]) - mass_exponent(match[2])
    name, unit = short_name(key), CP.get_parameter_information(parameter(key), "units")
    if name in _HIDDEN_MASS:
        return _HIDDEN_MASS[name]
    return unit.startswith("kg/") - ("/kg" in unit)


def reader(key: str) -> Reader:
    if match := re.fullmatch(_FIRST, key):
        of, by = parameter(match[1]), parameter(match[2])
        if match[3].lower() == "sigma":
            return lambda state: state.first_saturation_deriv(of, by)
        constant = parameter(match[3])
        return lambda state: state.first_partial_deriv(of, by, constant)
    if match := re.fullmatch(_SECOND, key):
        indices = [parameter(name) for name in match.groups()]
        return lambda state: state.second_partial_deriv(*indices)
    index = parameter(key)
    return lambda state: state.keyed_output(index)
