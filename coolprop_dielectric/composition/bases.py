"""From fractions by mass, or by the pure liquids' volumes, to mole fractions."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ..catalogue import coolprop_names
from ..catalogue.records import FluidRecord
from ..models.liquid import T_MIXED

MOLE = "mole"
MASS = "mass"
LIQUID_VOLUME = "volume"
_SIGNS = {MOLE: "mol%", MASS: "wt%", LIQUID_VOLUME: "vol%"}


def choose_basis(in_string: str | None, as_option: str) -> str:
    """A string's own unit counts, since "mole" may be only the option's default."""
    if in_string and as_option not in (in_string, MOLE):
        raise ValueError(
            f"the fluid string says {_SIGNS[in_string]}, and the basis is given as {as_option}; leave one of them out"
        )
    return in_string or as_option


def amount_of_a_mole(
    basis: str, name: str, own: FluidRecord | None, parts: Mapping[str, tuple[FluidRecord, float]]
) -> float:
    """Return the molar mass or the liquid's molar volume of what the user calls `name`, whose file is `own`.

    It is a pure fluid's own, even if that is counted as another, and else the mean of its `parts`.
    """
    of_pure = _molar_mass if basis == MASS else _molar_volume
    if not (own and own.components) and (amount := of_pure(name, own)):
        return amount
    amounts = {part: of_pure(part, fluid) for part, (fluid, _) in parts.items()}
    if unknown := [part for part, amount in amounts.items() if not amount]:
        raise ValueError(_why_not(basis, unknown[0]))
    return sum(share * amounts[part] for part, (_, share) in parts.items())


def _why_not(basis: str, name: str) -> str:
    if basis == MASS:
        return f"the molar mass of {name} is not known; give the composition by moles, or molar_mass in its file"
    return (
        f"{name} is not a liquid at 20 °C, so it has no volume before mixing; give the composition by moles or by "
        "mass. A gas's shares by volume are its shares by moles"
    )


def _molar_mass(name: str, fluid: FluidRecord | None) -> float:
    """Return it from the fluid's file, or else from CoolProp; 0 if neither has it."""
    return (fluid.component.molar_mass if fluid else None) or coolprop_names.molar_mass(name)


def _molar_volume(name: str, fluid: FluidRecord | None) -> float:
    """Return it from the source of the pure liquid's own density: CoolProp's equation, or else the fluid's file."""
    lacks_equation = fluid and fluid.models and fluid.default.lacks_equation
    if not lacks_equation and (volume := coolprop_names.saturated_liquid(name, T_MIXED)[0]):
        return volume
    if fluid and fluid.component.liquid_density and fluid.component.molar_mass:
        return fluid.component.molar_mass / float(fluid.component.density.at(np.array([T_MIXED]))[0])
    return 0.0


def is_gas_in_a_room(name: str, fluid: FluidRecord) -> bool:
    if fluid.component.liquid_density:
        return bool(fluid.component.boiling) and fluid.component.boiling[0] < T_MIXED
    return coolprop_names.saturated_liquid(name, T_MIXED)[1] > 101325.0
