"""Recognise the permittivity keys among CoolProp's."""

from __future__ import annotations

import re
from functools import lru_cache

from ..solver.derivatives import SATURATION, Step, derivative
from ..solver.quantities import TABLE, coolprop_output, only_with
from ..solver.solved_states import Quantity

EPSILON = "epsilon"
_NAMES = {
    **dict.fromkeys((EPSILON, "de", "permittivity", "dielectric_constant"), EPSILON),
    **dict.fromkeys(("epsilon_vapor", "epsilon_vapour"), "epsilon_vapor"),
    **{name: name for name in ("epsilon_liquid", "epsilon_aqueous", "epsilon_organic")},
    "epsilon_uncertainty": "uncertainty",
    "molar_polarizability": "molar_polarizability",
}
# CoolProp's keys that the table has. In CoolProp a state that fails has no T or p either, even if they were given.
_SHARED = {
    "T": only_with(TABLE["T"], TABLE["rho"]),
    "P": only_with(TABLE["p"], TABLE["equilibrium_rho"]),
    "Z": TABLE["Z"],
    "Dmolar": TABLE["rho"],
    "Dmass": TABLE["rho_mass"],
}
# CoolProp's spellings of the keys that a liquid from its own file has, which spare it the loading of CoolProp.
_SHORT_NAMES = {key: key for key in (*_SHARED, "Q")} | {"D": "Dmass", "DMASS": "Dmass", "DMOLAR": "Dmolar"}
_DERIVATIVE = re.compile(r"d\((\w+)\)/d\((\w+)\)\|(\w+)", re.IGNORECASE)
_SECOND = re.compile(rf"d\({_DERIVATIVE.pattern}\)/d\((\w+)\)\|(\w+)", re.IGNORECASE)


def _short_name(key: str) -> str:
    if key in _SHORT_NAMES:
        return _SHORT_NAMES[key]
    from ..eos.coolprop.keys import short_name

    return short_name(key)


def imposes_a_phase(phase: str) -> bool:
    """Raise a ValueError if it is none of CoolProp's phases."""
    if phase in ("gas", "liquid"):
        return True
    from ..eos.coolprop.keys import phase_index

    return phase_index(phase) is not None


@lru_cache(maxsize=256)
def is_epsilon(key: str) -> bool:
    return _NAMES.get(key.lower()) == EPSILON


@lru_cache(maxsize=1024)
def is_ours(key: str) -> bool:
    return any(word in _NAMES for word in re.findall(r"\w+", key.lower()))


@lru_cache(maxsize=1024)
def parse_output(key: str) -> Quantity:
    if not is_ours(key):
        short = key if "|" in key else _short_name(key)
        if short in _SHARED:
            return _SHARED[short]
        from ..eos.coolprop.keys import reader

        # An unknown key is refused here, and not state by state.
        reader(short)
        return coolprop_output(short)
    if name := _NAMES.get(key.strip().lower()):
        return TABLE[name]
    match = _DERIVATIVE.fullmatch(key.replace(" ", "")) or _SECOND.fullmatch(key.replace(" ", ""))
    if match is None:
        raise ValueError(
            f"{key!r:.100} is not a known output; permittivity has first derivatives, as in 'd(epsilon)/d(T)|P', and "
            "second ones, as in 'd(d(epsilon)/d(T)|P)/d(T)|P'"
        )
    of, *names = match.groups()
    steps = [
        Step(_variable(by), SATURATION if constant.lower() == SATURATION else _variable(constant))
        for by, constant in zip(names[::2], names[1::2], strict=True)
    ]
    if any(by == constant for by, constant in steps):
        raise ValueError(f"{key!r} varies the quantity that it holds constant")
    if len(steps) > 1 and steps[0].constant == SATURATION:
        raise ValueError(f"{key!r}: a derivative along the saturation line cannot be differentiated again")
    return derivative(_variable(of), *steps)


@lru_cache(maxsize=256)
def parse_input(key: str) -> tuple[str, str | None]:
    """Return an input's name, and the phase after its bar."""
    name, bar, phase = key.partition("|")
    if bar and not phase:
        raise ValueError(f"{key!r:.100} has no phase after its '|'")
    return _variable(name) if is_ours(name) else _short_name(name), phase or None


def _variable(name: str) -> str:
    ours = _NAMES.get(name.strip().lower())
    if ours is None:
        return _short_name(name.upper())
    if ours != EPSILON:
        raise ValueError(f"{name} is an output only; epsilon can be an input or part of a derivative")
    return ours
