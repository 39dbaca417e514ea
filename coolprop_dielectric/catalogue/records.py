"""The contents of a fluid file, as objects."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from .._base.arrays import Array
from .._base.lazy import lazy
from ..models import KINDS, liquid, salt
from ..models.base import ROOM_TEMPERATURE, Block, Model
from ..models.liquid import LiquidDensity, LiquidPolynomial
from .uncertainty import relative_uncertainty

WATERS = frozenset({"Water", "HeavyWater"})
# Neither freezes above this temperature, K, below 600 MPa. Heavy water's triple point is just under it.
WARMEST_ICE = 277.0
# A model is extrapolated down to this share of the lowest density in its range.
_LOWEST_SHARE = 0.95
# How far from its data a liquid's ε counts as in range, K.
LIQUID_REACH = 20.0
# The reduced density of a liquid at room temperature, for a file that gives no characteristic volume.
_LIQUID_REDUCED_DENSITY = 3.0
# A liquid's highest density over that at the cold end of its range.
_MOST_COMPRESSED = 1.1
# A liquid's relative uncertainty where its file states none. It is that of the CRC Handbook's values.
HANDBOOK_UNCERTAINTY = 0.04
# What that grows by for each kelvin beyond the data.
_PER_KELVIN = 0.002
# The characteristic volume of a salt, m³/mol. It counts only in the test of whether a state is in range.
_SALT_VOLUME = 6e-5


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
    # The fields of the pure liquid's `LiquidDensity`.
    liquid_density: tuple[float, ...] = ()
    liquid_range: tuple[float, float] = (0.0, 0.0)
    mixes_with_water: bool = False  # as a liquid, in all proportions
    # Whether its file denies that, and is not merely silent.
    splits_from_water: bool = False
    family: str = ""  # "alcohol", "glycol" or nothing
    # The normal boiling point in K, and then any B and C of Antoine's equation through it.
    boiling: tuple[float, ...] = ()
    # The melting point in K, and then any enthalpy of melting in J/mol.
    melting: tuple[float, ...] = ()
    compressibility: float | None = None  # of the liquid, 1/Pa

    @property
    def density(self) -> LiquidDensity:
        return LiquidDensity(self.liquid_density, *self.liquid_range)

    def with_file(self, document: Mapping[str, Any]) -> Component:
        """Return it with the fields that a fluid file gives."""
        fields: dict[str, Any] = {"family": document.get("family", self.family)}
        if "mixes_with_water" in document:
            fields["mixes_with_water"] = document["mixes_with_water"]
            fields["splits_from_water"] = not document["mixes_with_water"]
        if point := document.get("boiling_point"):
            fields["boiling"] = tuple(point[key] for key in ("T_K", "B_K", "C_K") if key in point)
        if point := document.get("melting_point"):
            fields["melting"] = tuple(point[key] for key in ("T_K", "enthalpy_J_mol") if key in point)
        if mass := document.get("molar_mass"):
            fields["molar_mass"] = mass["value"]
        if point := document.get("critical_point"):
            fields["critical_point"] = point["T_K"], point["rho_mol_m3"], point["p_Pa"]
        if density := document.get("liquid_density"):
            fields["liquid_density"] = tuple(density["coefficients"])
            fields["liquid_range"] = density["T_min_K"], density["T_max_K"]
            fields["compressibility"] = density.get("compressibility_per_Pa")
        return self._replace(**fields)


@dataclass(frozen=True, eq=False)
class ModelRecord:
    """One named model of one fluid."""

    fluid: str
    name: str
    volume: float  # characteristic, m³/mol
    block: Block
    component: Component

    @property
    def is_liquid(self) -> bool:
        """Whether the model knows only the liquid, at its own density."""
        return bool(self.block["kind"] == liquid.KIND)

    @property
    def is_salt(self) -> bool:
        return bool(self.block["kind"] == salt.KIND)

    @property
    def lacks_equation(self) -> bool:
        """Whether its density must come from its file. Only such a file has a critical point beside that density."""
        return self.is_liquid or self.is_salt or bool(self.component.liquid_density and self.component.critical_point)

    @lazy
    def model(self) -> Model:
        if self.is_liquid:
            assert self.component.molar_mass
            return LiquidPolynomial(self.block, self.component.density, self.component.molar_mass)
        return KINDS[self.block["kind"]](self.block)

    @lazy
    def range(self) -> Region:
        stated = Region.from_json(self.block["range"])
        if not isinstance(self.model, LiquidPolynomial):
            return stated
        coldest = stated.T_min - LIQUID_REACH
        densest = _MOST_COMPRESSED * self.model.own_density(np.array([coldest])).item()
        return Region(coldest, stated.T_max + LIQUID_REACH, round(densest))

    @property
    def lowest_reduced_density(self) -> float:
        """Where it is refused, as too far below the densities that it was fitted to."""
        return _LOWEST_SHARE * self.range.rho_min * self.volume

    @property
    def quality(self) -> str:
        return str(self.block.get("quality", "fitted"))

    def relative_uncertainty(self, T: Array, rho: Array) -> Array:
        if not isinstance(self.model, LiquidPolynomial):
            return relative_uncertainty(self.block["uncertainty"], T, rho, self.volume)
        stated = self.block.get("uncertainty", {})
        beyond = T - T.clip(stated.get("T_min_K", self.model.T_min), stated.get("T_max_K", self.model.T_max))
        spread: Array = np.hypot(
            stated.get("relative", HANDBOOK_UNCERTAINTY), stated.get("per_K", _PER_KELVIN) * beyond
        )
        return spread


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
        volume = _characteristic_volume(document, component)
        models = {key: ModelRecord(name, key, volume, block, component) for key, block in document["models"].items()}
        return cls(*identity, document.get("default_model", next(iter(models))), models, saft=saft, component=component)


def _characteristic_volume(document: Mapping[str, Any], component: Component) -> float:
    """Only the file of a liquid or of a salt may leave it out."""
    if "characteristic_volume" in document:
        return float(document["characteristic_volume"]["value"])
    if not (component.liquid_density and component.molar_mass):
        return _SALT_VOLUME
    T = np.clip([ROOM_TEMPERATURE], *component.liquid_range)
    return _LIQUID_REDUCED_DENSITY * component.molar_mass / float(component.density.at(T)[0])
