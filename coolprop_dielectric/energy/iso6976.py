"""The sums of ISO 6976:2016. Its Tables 1 to 3 are in iso6976.csv, second-hand and transcribed by a model.

Its heats of combustion are in kJ/mol.
"""

from __future__ import annotations

import csv
from collections.abc import Sequence
from functools import cache
from pathlib import Path

import numpy as np

from .._base.arrays import Array

PRESSURE = 101325.0  # Pa
_GAS_CONSTANT = 8.3144621  # J/(mol K), the standard's own
_AIR = 28.96546  # g/mol
_COMBUSTION = {273.15: "0C", 288.15: "15C", (60 + 459.67) / 1.8: "60F", 293.15: "20C", 298.15: "25C"}
_Z_AIR = {"0C": 0.999419, "15C": 0.999595, "60F": 0.999601, "20C": 0.999645}
_METERING = {T: name for T, name in _COMBUSTION.items() if name in _Z_AIR}

# The rows of `Standard.weights`, and so of the sums over a composition.
GROSS, NET, MOLAR_MASS, SUMMATION = range(4)


@cache
def _table() -> dict[str, dict[str, float]]:
    with Path(__file__).with_name("iso6976.csv").open(encoding="utf-8") as stream:
        return {row.pop("fluid"): {key: float(value) for key, value in row.items()} for row in csv.DictReader(stream)}


def _reference(argument: str, T: float, known: dict[float, str]) -> tuple[float, str]:
    for kelvin, name in known.items():
        # 60 °F is also written 15.55 °C or 288.71 K.
        if isinstance(T, int | float | np.number) and abs(T - kelvin) < 0.01:
            return kelvin, name
    listed = ", ".join(f"{kelvin:.2f}" for kelvin in known)
    raise ValueError(f"{argument} must be one of ISO 6976's reference temperatures, {listed} K; not {T!r:.40}")


class Standard:
    """For some components, at one pair of reference temperatures."""

    def __init__(self, names: Sequence[str], T_combustion: float, T_metering: float) -> None:
        burnt = _reference("T_combustion", T_combustion, _COMBUSTION)[1]
        self._T, self._metered = _reference("T_metering", T_metering, _METERING)
        table = _table()
        if missing := [name for name in names if name not in table]:
            raise ValueError(
                f"our table of ISO 6976 has no {', '.join(missing)}; "
                "count it as a like component, with a Fluid's substitutes="
            )

        def column(key: str, fluids: Sequence[str] = names) -> Array:
            return np.array([table[name][key] for name in fluids])

        def weights(fluids: Sequence[str]) -> Array:
            gross = 1e3 * column(f"Hg_{burnt}", fluids)
            # Water's calorific value is the heat of its condensation.
            net = gross - column("hydrogen_atoms", fluids) / 2 * 1e3 * table["Water"][f"Hg_{burnt}"]
            return np.array([gross, net, column("M_g_mol", fluids), column(f"s_{self._metered}", fluids)])

        self.weights = weights(names)
        self._per_carbon = np.diff(weights(("n-Heptane", "n-Octane")), axis=1)
        self._spreads = np.array([1e3 * column("u_Hg"), column("u_s")])

    def density(self, sums: Array) -> Array:
        """Return the molar density at the metering conditions."""
        return np.asarray(PRESSURE / ((1 - sums[SUMMATION] ** 2) * _GAS_CONSTANT * self._T))

    def results(self, sums: Array) -> dict[str, Array]:
        Z, rho = 1 - sums[SUMMATION] ** 2, self.density(sums)
        relative = sums[MOLAR_MASS] / _AIR * _Z_AIR[self._metered] / Z
        gross = sums[GROSS] * rho
        return {
            "gross": gross,
            "net": sums[NET] * rho,
            "wobbe": gross / np.sqrt(relative),
            "relative_density": relative,
        }

    def own_budget(self, x: Array, lumped: Array | None = None) -> dict[str, dict[str, Array]]:
        """Return each result's lines for the table's own uncertainties, which are taken as independent.

        `lumped` is the mole fraction that came from a lump, whose mean number of carbon atoms is uncertain by one.
        """
        sums = self.weights @ x
        heat, summation = np.sqrt(self._spreads**2 @ x**2)
        moves = {
            "calorific_values": np.outer([1, 1, 0, 0], heat),
            "summation_factors": np.outer([0, 0, 0, 1], summation),
        }
        if lumped is not None:
            moves["heavy_ends"] = self._per_carbon * lumped
        centre, moved = self.results(sums), {line: self.results(sums + move) for line, move in moves.items()}
        return {name: {line: np.abs(moved[line][name] - value) for line in moves} for name, value in centre.items()}
