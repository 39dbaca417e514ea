"""The unit and the reference conditions in which a command gives calorific values."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import click

from ..tables import units
from ..tables.units import Measure
from . import common
from .common import WithUnit

if TYPE_CHECKING:
    from .._base.uncertainty import Estimate
    from ..energy import Energy

_BTU = "Btu/scf"
_SIXTY_FAHRENHEIT = (60 + 459.67) / 1.8

conditions = common.stack(
    click.option(
        "--energy-unit",
        type=click.Choice(["MJ/m3", "kWh/m3", _BTU], case_sensitive=False),
        default="MJ/m3",
        show_default=True,
    ),
    click.option(
        "--T-combustion", "T_combustion", type=WithUnit(units.TEMPERATURE), help="[default: 15 degC; 60 degF for Btu]"
    ),
    click.option(
        "--T-metering", "T_metering", type=WithUnit(units.TEMPERATURE), help="The volume's, with the same default."
    ),
)
on_request = common.stack(
    click.option("--energy", is_flag=True, help="Add ISO 6976's calorific values, Wobbe index and relative density."),
    conditions,
)


@dataclass(frozen=True)
class EnergyOptions:
    energy_unit: str
    T_combustion: Measure | None
    T_metering: Measure | None
    energy: bool = True

    @property
    def temperatures(self) -> dict[str, float]:
        usual = _SIXTY_FAHRENHEIT if self.energy_unit == _BTU else 288.15
        given = {"T_combustion": self.T_combustion, "T_metering": self.T_metering}
        return {name: float(option[1].to_si(option[0])) if option else usual for name, option in given.items()}

    def volume_heading(self, name: str) -> str:
        """Return the heading of a factor from the line's volume to the standard one."""
        return f"{name} [to {_customary(self.temperatures['T_metering'])} and 101.325 kPa]"

    def columns(self, values: Energy | None, with_uncertainty: bool = False) -> dict[str, Any]:
        """Return the values under headings that state their conditions. Without a result they are NaN."""
        from scipy import constants

        burnt, metered = map(_customary, self.temperatures.values())
        joules = {"MJ/m3": 1e6, "kWh/m3": 3.6e6, _BTU: constants.Btu_IT / constants.foot**3}[self.energy_unit]
        volume, table = f"{metered} and 101.325 kPa", {}
        for name in ("gross", "net", "wobbe", "relative_density"):
            is_heat = name != "relative_density"
            label = f"{name} [{self.energy_unit} at {volume}; burnt at {burnt}]" if is_heat else f"{name} [at {volume}]"
            estimate: Estimate | None = getattr(values, name, None)
            scale = joules if is_heat else 1.0
            table[label] = float("nan") if estimate is None else estimate.value / scale
            if with_uncertainty and estimate is not None:
                table[f"u_{name} [{self.energy_unit}]" if is_heat else f"u_{name}"] = estimate.uncertainty / scale
        return table


def _customary(T: float) -> str:
    return "60 degF" if abs(T - _SIXTY_FAHRENHEIT) < 0.01 else f"{T - 273.15:.0f} degC"
