"""From mass fractions to mole fractions."""

from __future__ import annotations

from collections.abc import Mapping

from ..catalogue import coolprop_names
from ..catalogue.registry import Catalogue

MOLE = "mole"
MASS = "mass"


def choose_basis(in_string: str | None, as_option: str) -> str:
    """A string's own unit counts, since "mole" may be only the option's default."""
    if in_string == MOLE and as_option == MASS:
        raise ValueError("the fluid string says mol%, and the basis is given as mass; leave one of them out")
    return in_string or as_option


def molar_mass(catalogue: Catalogue, name: str, parts: Mapping[str, float]) -> float:
    """Return a pure fluid's own, even if it is counted as another, and else the mean of its `parts`."""
    is_blend = name in catalogue.fluids and catalogue.fluids[name].components
    if not is_blend and (mass_of_pure := _pure(catalogue, name)):
        return mass_of_pure
    masses = {part: _pure(catalogue, part) for part in parts}
    if unknown := [part for part, mass in masses.items() if not mass]:
        raise ValueError(
            f"the molar mass of {unknown[0]} is not known; give the composition by moles, or molar_mass in its file"
        )
    return sum(share * masses[part] for part, share in parts.items())


def _pure(catalogue: Catalogue, name: str) -> float:
    """Return the molar mass from the fluid's file, or else from CoolProp; 0 if neither has it."""
    fluid = catalogue.fluids.get(name)
    return (fluid.component.molar_mass if fluid else None) or coolprop_names.molar_mass(name)
