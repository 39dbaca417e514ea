"""`Fluid`'s arguments, as the solver takes them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base import foreign
from .._base.errors import CompositionWarning, DielectricWarning, warn
from .setup import Setup

_PHASES = {None: None, "gas": "gas", "vapor": "gas", "vapour": "gas", "liquid": "liquid"}
_UNITS = {"T": "K", "P": "Pa", "Dmolar": "mol/m**3", "Dmass": "kg/m**3", "Q": "", "epsilon": ""}
_KEYS = {"T": "T", "p": "P", "rho": "Dmolar", "Q": "Q", "epsilon": "epsilon"}
# The critical temperature that parts gases from liquids at room conditions: butane's is below it, pentane's above.
_HIGHEST_GAS = 450.0  # K


def imposed_phase(phase: str | None) -> str | None:
    if phase not in _PHASES:
        raise ValueError(f"phase must be 'gas', 'liquid' or None, not {phase!r}")
    return _PHASES[phase]


def plain_fluid(fluid: Any, basis: str | None) -> tuple[Any, bool]:
    """Return a state as its string and a table as a dict with no units, and whether its amounts are by volume."""
    fluid = _string_of(fluid) if hasattr(fluid, "backend_name") else foreign.columns_of(fluid)
    if not (hasattr(fluid, "items") and (entries := list(fluid.items()))):
        return fluid, False
    if len(amounts := dict(entries)) < len(entries):
        raise ValueError(f"the composition repeats a name: {[name for name, _ in entries]}")
    is_by_volume = _check_basis(amounts, basis)
    plain = {name: foreign.magnitude(f"the fraction of {name!r:.60}", amount, "") for name, amount in entries}
    return plain, is_by_volume


def _string_of(state: Any) -> str:
    from ..eos.coolprop import user_state

    text = user_state.fluid_string(state)
    if user_state.has_own_equation(state):
        warn(
            "binary parameters, a volume translation or another equation that were set on the state do not carry over "
            "to the Fluid, so its density differs. permittivity(state) uses the state's own density",
            DielectricWarning,
        )
    return text


def _check_basis(amounts: Mapping[str, Any], basis: str | None) -> bool:
    """Refuse fractions whose units name another basis. Return whether they are a gas's by volume."""
    units = set[str]().union(*map(foreign.bases_of, amounts.values()))
    if "mass" in units and units & {"mole", "volume"}:
        raise ValueError("the fractions' units are partly of mass and partly not; give all by mass or all by moles")
    if basis == "volume":
        if units - {"volume"}:
            raise ValueError("the fractions' unit is not one of volume; leave basis='volume' out")
        return False
    if "mass" in units and basis != "mass":
        raise ValueError("the fractions' unit is one of mass; give basis='mass'")
    if units & {"mole", "volume"} and basis == "mass":
        raise ValueError("the fractions' unit is not one of mass; leave basis='mass' out")
    return "volume" in units


def require_gas(setup: Setup) -> None:
    """Only a gas's shares by volume are its shares by moles. Each state is judged too, when it is asked for."""
    x = setup.composition.x
    reduced_T = setup.eos.reduce(x, np.full(1, _HIGHEST_GAS), np.ones(1))[0]
    if not (reduced_T > 1)[~np.isnan(x[0])].all():
        raise ValueError(
            "this is a liquid, whose shares by volume are not those by moles; give basis='volume', or moles or masses"
        )
    warn("fractions by volume are taken as by moles, as for an ideal gas", CompositionWarning)


def in_si(**given: Any) -> dict[str, Any]:
    """Return the inputs under CoolProp's keys. A quantity's unit may say that a density is by mass."""
    inputs = {}
    for name, value in given.items():
        key = "Dmass" if name == "rho" and foreign.has_unit_like(value, _UNITS["Dmass"]) else _KEYS[name]
        if name == "Q" and (bases := foreign.bases_of(value) - {"mole"}):
            raise ValueError(f"Q is the vapour's share by moles, and its unit is one of {min(bases)}")
        inputs[key] = foreign.magnitude(name, value, _UNITS[key])
    return inputs


def two_inputs(**given: ArrayLike | None) -> dict[str, ArrayLike]:
    inputs = in_si(**{name: value for name, value in given.items() if value is not None})
    if len(inputs) != 2:
        raise ValueError(f"give exactly two of {', '.join(given)}; got {len(inputs)}")
    return inputs
