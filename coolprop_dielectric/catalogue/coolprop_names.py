"""What CoolProp calls its fluids and mixtures. CoolProp is loaded only when one of these is asked for."""

from __future__ import annotations

from functools import cache

from .._base.caches import clearable


@clearable
@cache
def fluid_spellings() -> dict[str, str]:
    """Return CoolProp's name for each name, alias and CAS number that it knows."""
    from CoolProp import CoolProp as CP

    from .._base.coolprop_versions import aliases, listed

    spellings = {}
    for name in listed("fluids_list"):
        for spelling in filter(None, (*aliases(name), CP.get_fluid_param_string(name, "CAS"), name)):
            spellings[spelling] = name
    return spellings


@clearable
@cache
def mixture_names() -> list[str]:
    from .._base.coolprop_versions import listed

    return [name for name in listed("predefined_mixtures") if ".mix" in name]


@clearable
@cache
def mixture_fractions(name: str) -> dict[str, float]:
    """Return the mole fractions of one of CoolProp's predefined mixtures."""
    from CoolProp import CoolProp as CP

    try:
        state = CP.AbstractState("HEOS", name)
    except ValueError as error:
        raise ValueError(f"CoolProp cannot load {name} ({error}); give its components instead") from None
    return dict(zip(state.fluid_names(), state.get_mole_fractions(), strict=True))


@clearable
@cache
def molar_mass(name: str) -> float:
    """Return a fluid's in kg/mol, or 0 if CoolProp does not have it."""
    from CoolProp import CoolProp as CP

    return CP.PropsSI("molar_mass", name) if name in fluid_spellings() else 0.0


@clearable
@cache
def saturated_liquid(name: str, T: float) -> tuple[float, float]:
    """Return a fluid's molar volume and its pressure there; zeros if CoolProp has no such liquid."""
    from CoolProp import CoolProp as CP

    try:
        return 1 / CP.PropsSI("Dmolar", "T", T, "Q", 0, name), CP.PropsSI("P", "T", T, "Q", 0, name)
    except ValueError:
        return 0.0, 0.0
