"""The list of fluids that users see."""

from __future__ import annotations

from dataclasses import dataclass

from .records import FluidRecord, ModelRecord
from .registry import Catalogue, current

_QUALITIES = ("reference", "fitted", "estimated")


@dataclass(frozen=True, kw_only=True)
class FluidInfo:
    """A fluid and its default model. A blend has its components' worst quality and common range.

    Attributes:
        name: The fluid's name, which is CoolProp's if CoolProp has the fluid.
        cas: Its CAS number, or an empty string.
        aliases: Other names that its file lists.
        model: The default model's name, or "blend".
        models: The names of all its models, for `Fluid`'s `model`.
        quality: "reference" (a published correlation), "fitted" (to cited measurements) or "estimated" (from molecular
            data).
        T_min: The lowest temperature of the model's range, K.
        T_max: The highest, K.
        rho_max: The highest molar density, mol/m³.
        source: The model's citation, or a blend's components.
        doi: The source's DOI, or an empty string.

    >>> argon = next(fluid for fluid in available_fluids() if fluid.name == "Argon")
    >>> argon.cas, argon.quality
    ('7440-37-1', 'reference')
    """

    name: str
    cas: str
    aliases: tuple[str, ...]
    model: str
    models: tuple[str, ...]
    quality: str
    T_min: float
    T_max: float
    rho_max: float
    source: str
    doi: str


def available_fluids() -> list[FluidInfo]:
    """List the fluids that have a permittivity model, those from `load_fluids` included.

    Salts, and the further liquids of the `liquids` extra, are not listed.

    Returns:
        A `FluidInfo` for each, in order of name. Ranges are in K and mol/m³.

    >>> [(f.model, f.quality) for f in available_fluids() if f.name == "Methane"]
    [('harvey-lemmon', 'reference')]
    """
    catalogue = current()
    names = [name for name, fluid in catalogue.fluids.items() if fluid.components or not fluid.default.is_salt]
    return [_describe(catalogue, catalogue.fluids[name]) for name in sorted(names, key=str.lower)]


def _describe(catalogue: Catalogue, fluid: FluidRecord) -> FluidInfo:
    parts = catalogue.blend_components(fluid) or [(fluid, 1.0)]
    records = [part.models[part.default_model] for part, _ in parts]
    volume = sum(record.volume * x for record, (_, x) in zip(records, parts, strict=True))
    source = {"citation": " + ".join(fluid.components)} if fluid.components else records[0].block["source"]
    return FluidInfo(
        name=fluid.name,
        cas=fluid.cas,
        aliases=fluid.aliases,
        model=fluid.default_model or "blend",
        models=tuple(fluid.models),
        quality=max((record.quality for record in records), key=_QUALITIES.index),
        T_min=max(map(_coldest, records)),
        T_max=min(record.range.T_max for record in records),
        rho_max=min(record.range.rho_max * (record.volume / volume) for record in records if not record.is_salt),
        source=source["citation"],
        doi=source.get("doi", ""),
    )


def _coldest(record: ModelRecord) -> float:
    """A liquid's model reaches below its melting point, for its mixtures."""
    return max(record.range.T_min, *record.component.melting[:1], 0.0) if record.is_liquid else record.range.T_min
