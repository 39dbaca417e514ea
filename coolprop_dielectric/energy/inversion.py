"""Find the gas and the density that give a meter's readings, and how they answer to each error."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from .._base.arrays import Array
from ..models.polarization import GAS_CONSTANT, susceptibility
from ..solver.validity import relative_uncertainty
from .family import Family
from .iso6976 import Standard

# The unknowns are nitrogen, the heavy ends and ln ρ. The equation of state is asked only within these fractions.
NITROGEN, HEAVY, LN_RHO = range(3)
_MOST = np.array([[0.3], [0.25]])
_START = 0.02, 0.05
_STEP = 1e-4
_CONVERGED = 1e-7
_MOST_ROUNDS = 16
# The standard uncertainty of GERG-2008's density and speed of sound, judged as half of the 0.1 % asked of such
# equations (Lemmon, NIST 2013).
_EOS = 5e-4
# A usual line pressure, Pa. Below it the density's uncertainty shrinks, as the gas becomes ideal.
_LINE_PRESSURE = 5e6


class Inverted(NamedTuple):
    unknowns: Array
    spreads: Array  # their standard uncertainties
    x: Array
    values: dict[str, Array]
    budgets: dict[str, dict[str, Array]]


class Inversion:
    """For flat arrays of valid readings, by name. The third is the speed of sound, or the relative density."""

    def __init__(self, family: Family, standard: Standard, readings: Mapping[str, Array]) -> None:
        self._family, self._standard, self._given = family, standard, readings
        self._third = "speed_of_sound" if "speed_of_sound" in readings else "relative_density"
        self._targets = np.log([readings["p"], readings["epsilon"] - 1, readings[self._third]])

    def _fractions(self, unknowns: Array) -> Array:
        return self._family.fractions(unknowns[NITROGEN], unknowns[HEAVY], self._given["co2"], self._given["hydrogen"])

    def _logarithms(self, x: Array, T: Array, ln_rho: Array) -> Array:
        """Return those of p, ε − 1 and the third reading."""
        setup, rho = self._family.setup, np.exp(ln_rho)
        p, *sound = setup.eos.evaluate(x, T, rho, ("P", "speed_of_sound")[: 1 + (self._third == "speed_of_sound")])
        third = sound[0] if sound else self._standard.results(self._standard.weights @ x)["relative_density"]
        logarithms: Array = np.log([p, susceptibility(setup.rule.polarization(x, T, rho)), third])
        return logarithms

    def _at(self, unknowns: Array) -> Array:
        return self._logarithms(self._fractions(unknowns), self._given["T"], unknowns[LN_RHO])

    def _inverse_jacobian(self, at: Array, here: Array) -> Array:
        a, b, c = ((self._at(at + _STEP * unit[:, None]) - here) / _STEP for unit in np.eye(3))
        rows = np.array([np.cross(b, c, axis=0), np.cross(c, a, axis=0), np.cross(a, b, axis=0)])
        inverse: Array = rows / (a * rows[0]).sum(axis=0)
        return inverse

    def solve(self) -> Inverted:
        """Newton's method, with the slopes kept once the steps are small.

        Beyond the fractions that can be evaluated it goes on linearly, so that nothing is clipped.
        """
        T, ideal = self._given["T"], np.log(self._given["p"] / (GAS_CONSTANT * self._given["T"]))
        unknowns = np.array([np.full_like(T, _START[0]), np.full_like(T, _START[1]), ideal])
        # The permittivity is nearly proportional to the density, so it gives a close start.
        chi = susceptibility(self._family.setup.rule.polarization(self._fractions(unknowns), T, np.exp(ideal)))
        unknowns[LN_RHO] += (self._targets[1] - np.log(chi)).clip(-0.2, 0.6)
        change, inverse = np.full(T.size, np.inf), np.empty(0)
        for number in range(_MOST_ROUNDS):
            at = np.vstack([unknowns[:LN_RHO].clip(0, _MOST), unknowns[LN_RHO].clip(ideal - 0.3, ideal + 1.0)])
            here = self._at(at)
            if number in (0, 2) or (number > 2 and number % 3 == 0 and (change > 1e-3).any()):
                inverse = self._inverse_jacobian(at, here)
            new = at + np.einsum("ijn,jn->in", inverse, self._targets - here)
            change, unknowns = np.abs(new - unknowns).max(axis=0), new
            if number >= 2 and not (change > _CONVERGED).any():
                break
        unknowns[:, change > 100 * _CONVERGED] = np.nan
        return self._with_budget(unknowns, at, here, inverse)

    def _results(self, sums: Array, nitrogen: Array, ln_rho: Array, ln_Z: Array) -> dict[str, Array]:
        return self._standard.results(sums) | {"nitrogen": nitrogen, "rho": np.exp(ln_rho), "Z": np.exp(ln_Z)}

    def _with_budget(self, unknowns: Array, at: Array, here: Array, inverse: Array) -> Inverted:
        family, given, weights = self._family, self._given, self._standard.weights
        T, x, x_at = given["T"], self._fractions(unknowns), self._fractions(at)
        sums, ln_Z = weights @ x, np.log(given["p"] / (GAS_CONSTANT * T)) - unknowns[LN_RHO]
        values = self._results(sums, unknowns[NITROGEN], unknowns[LN_RHO], ln_Z)
        by_unknown = weights @ np.hstack([family.by_nitrogen, family.by_heavy])
        variances = {name: dict[str, Array]() for name in values}
        spreads = np.zeros_like(unknowns)

        def add(line: str, excess: Array, direct: Array | float = 0.0, of_Z: Array | float = 0.0) -> None:
            """`excess` is the change of the readings' logarithms over the model's, and `direct` that of the sums."""
            shift = np.einsum("ijn,jn->in", inverse, excess)
            spreads[:] += shift**2
            small = _STEP * shift
            moved = self._results(
                sums + by_unknown @ small[:LN_RHO] + _STEP * direct,
                unknowns[NITROGEN] + small[NITROGEN],
                unknowns[LN_RHO] + small[LN_RHO],
                ln_Z - small[LN_RHO] + _STEP * of_Z,
            )
            for name, value in values.items():
                variances[name][line] = variances[name].get(line, 0.0) + ((moved[name] - value) / _STEP) ** 2

        def of_reading(row: int, relative: Array | float) -> Array:
            excess = np.zeros_like(here)
            excess[row] = relative
            return excess

        def of_fractions(line: str, direction: Array, size: Array) -> None:
            step, slope = _STEP / np.abs(direction).max(), 0 * here
            if size.any():
                # Start where the step takes no fraction below zero.
                lack = np.maximum(-(x_at + step * direction), 0.0)
                start = x_at + lack
                start[0] -= lack.sum(axis=0)
                base = self._logarithms(start, T, at[LN_RHO]) if lack.any() else here
                slope = (self._logarithms(start + step * direction, T, at[LN_RHO]) - base) / step
            add(line, -slope * size, weights @ direction * size)

        u_T, u_p = given["u_T"] / T, given["u_p"] / given["p"]
        by_ln_T = (self._logarithms(x_at, T * (1 + _STEP), at[LN_RHO]) - here) / _STEP if u_T.any() else 0 * here
        add("T", -by_ln_T * u_T, of_Z=-u_T)
        add("p", of_reading(0, u_p), of_Z=u_p)
        add("epsilon", of_reading(1, given["u_epsilon"] / (given["epsilon"] - 1)))
        add(self._third, of_reading(2, given[f"u_{self._third}"] / given[self._third]))
        of_fractions("co2", family.by_co2, given["u_co2"])
        of_fractions("hydrogen", family.by_hydrogen, given["u_hydrogen"])
        model = relative_uncertainty(family.setup.rule, family.setup.records, x_at, T, np.exp(at[LN_RHO]))
        add("coefficients", of_reading(1, model))
        add("eos_density", of_reading(0, _EOS * np.minimum(given["p"] / _LINE_PRESSURE, 1.0)))
        if self._third == "speed_of_sound":
            add("eos_speed_of_sound", of_reading(2, _EOS))
        for axis in family.heavy_axes:
            of_fractions("heavy_ends", axis, at[HEAVY])
        for line, axis in family.trace_axes.items():
            of_fractions(line, axis, np.ones(T.size))
        of_standard = self._standard.own_budget(x)
        budgets = {
            name: {line: np.sqrt(v) for line, v in lines.items()} | of_standard.get(name, {})
            for name, lines in variances.items()
        }
        return Inverted(unknowns, np.sqrt(spreads), x, values, budgets)
