"""The backends by name, and what each can do. None is loaded until it is opened."""

from __future__ import annotations

from dataclasses import dataclass

from .._base.errors import suggestion


@dataclass(frozen=True, eq=False)
class Traits:
    """What callers ask in place of a backend's name."""

    name: str
    home: str  # "module:Class"; a module that starts with a dot is in this folder
    # Whether its densities are as good as the measurements of ε.
    is_reference: bool = False
    cubic_critical_Z: float | None = None
    can_impose_phase: bool = True
    has_slopes: bool = True
    has_saturation_slopes: bool = True
    # Whether its density is smooth enough, and known well enough, to be interpolated and to have its roots checked.
    is_smooth: bool = False
    # Whether its binary parameters come from CoolProp's library, which a user can change.
    has_library_pairs: bool = False
    # Whether it has pure fluids' equations of its own, with one range of T and p for all.
    is_gerg: bool = False
    # Whether its parameters come from our fluid and pair files.
    is_saft: bool = False
    # Whether it has only liquids, whose density does not tell the pressure.
    is_incompressible: bool = False

    @property
    def is_cubic(self) -> bool:
        return self.cubic_critical_Z is not None

    @property
    def label(self) -> str:
        """What follows "the equation of state" in a message."""
        return "" if self is DEFAULT else f" ({self.name})"


_MULTIFLUID = ".backends.multifluid:MultiFluidBackend"
_COOLPROP = ".backends.coolprop:CoolPropBackend"
DEFAULT = Traits("HEOS", _MULTIFLUID, is_reference=True, is_smooth=True, has_library_pairs=True)
INCOMP = Traits(
    "INCOMP", ".backends.incompressible:IncompressibleBackend", has_saturation_slopes=False, is_incompressible=True
)
# Liquids whose volumes add. It is no `Backend`, since those load CoolProp: see `liquids.system`.
LIQUIDS = Traits("LIQUIDS", "", has_saturation_slopes=False, is_incompressible=True)
TRAITS = {
    traits.name: traits
    for traits in (
        DEFAULT,
        Traits("GERG2008", _MULTIFLUID, is_reference=True, is_smooth=True, is_gerg=True),
        Traits("GERG2004", _MULTIFLUID, is_reference=True, is_smooth=True, is_gerg=True),
        Traits("PR", _COOLPROP, cubic_critical_Z=0.3074, is_smooth=True),
        Traits("SRK", _COOLPROP, cubic_critical_Z=1 / 3, is_smooth=True),
        Traits("VTPR", _COOLPROP, cubic_critical_Z=0.3074),
        Traits(
            "IF97", _COOLPROP, is_reference=True, can_impose_phase=False, has_slopes=False, has_saturation_slopes=False
        ),
        Traits("REFPROP", _COOLPROP, is_reference=True),
        Traits("PCPSAFT", _COOLPROP, has_saturation_slopes=False, is_saft=True),
        INCOMP,
        LIQUIDS,
    )
}


def choose_backend(in_string: str | None, as_option: str | None) -> Traits:
    """Return the backend that a fluid string or an option names."""
    chosen = {_named(name) for name in (in_string, as_option) if name is not None}
    if len(chosen) > 1:
        raise ValueError(f"the fluid string names the backend {in_string}, and backend= names {as_option}")
    return chosen.pop() if chosen else DEFAULT


def _named(spelling: str) -> Traits:
    name = spelling.upper().replace("-", "") if isinstance(spelling, str) else repr(spelling)
    if name not in TRAITS:
        raise ValueError(f"unknown backend {spelling!r:.60}.{suggestion(name, TRAITS)} Use one of {tuple(TRAITS)}")
    return TRAITS[name]
