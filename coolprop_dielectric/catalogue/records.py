"""The contents of a fluid file, as objects."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from .._base.arrays import Array
from .._base.lazy import lazy
from ..models import KINDS
from ..models.base import Block, Model
from .uncertainty import relative_uncertainty

# The temperature at which liquids' volumes are measured out, and about which their densities are expanded, K.
T_MIXED = 293.15
WATERS = frozenset({"Water", "HeavyWater"})
# Neither freezes above this temperature, K, below 600 MPa. Heavy water's triple point is just under it.
WARMEST_ICE = 277.0
# A model is extrapolated down to this share of the lowest density in its range.
_LOWEST_SHARE = 0.95


@dataclass(frozen=True, eq=False)
class Region:
    """A box of temperature (K) and density (mol/m³)."""

    T_min: float
    T_max: float
    rho_max: float
    rho_min: float = 0.0

    @classmethod
    def from_json(cls, block: Block) -> Region:
        return cls(
            float(block.get("T_min_K", 0.0)),
            float(block.get("T_max_K", np.inf)),
            float(block.get("rho_max_mol_m3", np.inf)),
            float(block.get("rho_min_mol_m3", 0.0)),
        )


class Component(NamedTuple):
    """What a fluid's file says of the substance itself. CoolProp is asked for what it leaves out."""

    molar_mass: float | None = None  # kg/mol
    critical_point: tuple[float, float, float] | None = None  # T, ρ and p
    # The pure liquid's density in kg/m³, as a polynomial in T − `T_MIXED`, and the temperatures between which it holds.
    liquid_density: tuple[float, ...] = ()
    liquid_range: tuple[float, float] = (0.0, 0.0)
    mixes_with_water: bool = False  # as a liquid, in all proportions

    def with_file(self, document: Mapping[str, Any]) -> Component:
        """Return it with the fields that a fluid file gives."""
        fields: dict[str, Any] = {"mixes_with_water": document.get("mixes_with_water", self.mixes_with_water)}
        if mass := document.get("molar_mass"):
            fields["molar_mass"] = mass["value"]
        if point := document.get("critical_point"):
            fields["critical_point"] = point["T_K"], point["rho_mol_m3"], point["p_Pa"]
        if liquid := document.get("liquid_density"):
            fields["liquid_density"] = tuple(liquid["coefficients"])
            fields["liquid_range"] = liquid["T_min_K"], liquid["T_max_K"]
        return self._replace(**fields)


@dataclass(frozen=True, eq=False)
class ModelRecord:
    """One named model of one fluid."""

    fluid: str
    name: str
    volume: float  # characteristic, m³/mol
    block: Block
    component: Component

    @lazy
    def model(self) -> Model:
        return KINDS[self.block["kind"]](self.block)

    @lazy
    def range(self) -> Region:
        return Region.from_json(self.block["range"])

    @property
    def lowest_reduced_density(self) -> float:
        """Where it is refused, as too far below the densities that it was fitted to."""
        return _LOWEST_SHARE * self.range.rho_min * self.volume

    @property
    def quality(self) -> str:
        return str(self.block["quality"])

    def relative_uncertainty(self, T: Array, rho: Array) -> Array:
        return relative_uncertainty(self.block["uncertainty"], T, rho, self.volume)


@dataclass(frozen=True, eq=False)
class FluidRecord:
    """A pure fluid with its models, or a blend with its components' mole fractions."""

    name: str
    cas: str
    aliases: tuple[str, ...]
    default_model: str = ""
    models: Mapping[str, ModelRecord] = field(default_factory=dict)
    components: Mapping[str, float] = field(default_factory=dict)
    saft: Mapping[str, float] = field(default_factory=dict)
    component: Component = field(default_factory=Component)

    @property
    def default(self) -> ModelRecord:
        return self.models[self.default_model]

    @classmethod
    def from_json(cls, document: Mapping[str, Any], name: str, earlier: Component | None = None) -> FluidRecord:
        """An `earlier` file's component counts where the file is silent."""
        identity = (name, document.get("cas", ""), tuple(document.get("aliases", ())))
        if "blend" in document:
            return cls(*identity, components=document["blend"]["mole_fractions"])
        saft = document.get("pcsaft", {}).get("parameters", {})
        component = (earlier or Component()).with_file(document)
        if "models" not in document:
            return cls(*identity, saft=saft, component=component)
        volume = float(document["characteristic_volume"]["value"])
        models = {key: ModelRecord(name, key, volume, block, component) for key, block in document["models"].items()}
        return cls(*identity, document.get("default_model", next(iter(models))), models, saft=saft, component=component)
