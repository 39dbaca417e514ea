"""Salts in water: what they do to its volume and its activity, and a rule that lowers its ε by them."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from .._base.arrays import Array, Mask
from .._base.lazy import lazy
from ..models.base import ROOM_TEMPERATURE, Block
from ..models.polarization import kirkwood, susceptibility
from ..models.salt import WATER_MOLALITY, Salt
from .base import Ingredients, Rule

# The relative uncertainty of the fall in ε for each kelvin from 25 °C, at which all the measurements were made.
_PER_KELVIN = 0.01


class Salts:
    """The salts among some components. Mole fractions x have one row a component, as everywhere."""

    def __init__(self, by_row: Mapping[int, Salt], water: int) -> None:
        self.by_row, self.water = by_row, water
        self.rows = list(by_row)

    def molality(self, x: Array, row: int) -> Array:
        """Return a salt's moles in a kilogram of water: 0 where it is absent, whatever the water."""
        molality = np.zeros(x.shape[1])
        np.divide(WATER_MOLALITY * x[row], x[self.water], out=molality, where=x[row] > 0)
        return molality

    def ion_molality(self, x: Array) -> Array:
        return sum((salt.ions * self.molality(x, row) for row, salt in self.by_row.items()), np.zeros(1))

    def volume(self, x: Array, T: Array) -> Array:
        """Return what they add to the volume of a mole of the solution, m³."""
        ions = self.ion_molality(x)
        return sum((x[row] * salt.apparent_volume(T, ions) for row, salt in self.by_row.items()), np.zeros(1))

    def decrements(self, x: Array) -> list[Array]:
        """Return each salt's part of Zuber's Σ α x. The water's ε is divided by one plus their sum."""
        moles = WATER_MOLALITY + self.ion_molality(x)
        return [salt.alpha * self.molality(x, row) / moles for row, salt in self.by_row.items()]

    def ln_water_activity(self, x: Array) -> Array:
        ions = self.ion_molality(x)
        parts = (s.osmotic_coefficient(ions) * s.ions * self.molality(x, row) for row, s in self.by_row.items())
        return -sum(parts, np.zeros(1)) / WATER_MOLALITY

    def strength(self, x: Array) -> Array:
        """Return the concentration over the highest that the salts' models hold to."""
        return sum((self.molality(x, row) / salt.highest_molality for row, salt in self.by_row.items()), np.zeros(1))

    def are_in(self, x: Array) -> Mask:
        return np.asarray(x[self.rows].sum(axis=0) > 0)


class Salted(Rule):
    """ε is the `solvent`'s, at the density that it has without the salts' volume, over 1 + Σ α x."""

    has_smooth_slopes = False

    def __init__(self, ingredients: Ingredients, solvent: Rule, salts: Salts, blocks: Mapping[int, Block]) -> None:
        """`blocks` are the salts' models, as in their files."""
        super().__init__(ingredients)
        self.solvent, self.salts, self._blocks = solvent, salts, blocks
        self.solvent_rows = [row for row in range(len(self.models)) if row not in blocks]

    def solvent_state(self, x: Array, T: Array, rho: Array) -> tuple[Array, Array, Array]:
        """Return its mole fractions, T and its density."""
        moles = x[self.solvent_rows].sum(axis=0)
        return x[self.solvent_rows] / moles, T, rho * moles / (1 - rho * self.salts.volume(x, T))

    def polarization(self, x: Array, T: Array, rho: Array) -> Array:
        chi = susceptibility(self.solvent.polarization(*self.solvent_state(x, T, rho)))
        decrement = sum(self.salts.decrements(x))
        return kirkwood((chi - decrement) / (1 + decrement))

    def contributions(self, x: Array, T: Array, rho: Array) -> Array:
        parts = np.zeros((len(self.models), T.size))
        parts[self.solvent_rows] = self.solvent.contributions(*self.solvent_state(x, T, rho))
        scaled: Array = parts * self.polarization(x, T, rho) / parts.sum(axis=0)
        return scaled

    def uncertainty_of_salts(self, x: Array, T: Array) -> Array:
        """Return the relative standard uncertainty that they add to ε.

        The model's misses grow as the square root of the relative fall in ε.
        """
        parts = self.salts.decrements(x)
        fall = sum(parts) / (1 + sum(parts))
        spreads = (block["uncertainty"]["relative"] for block in self._blocks.values())
        weighted = sum((part * spread for part, spread in zip(parts, spreads, strict=True)), np.zeros(1))
        at_room = weighted / np.maximum(sum(parts), np.finfo(float).tiny) * np.sqrt(fall)
        return np.asarray(np.hypot(at_room, _PER_KELVIN * (T - ROOM_TEMPERATURE) * fall))

    def is_untested(self, x: Array, T: Array) -> Mask:
        """Return where a salt is outside each of the ranges in which its model was tested."""
        untested, ions = np.zeros(T.size, dtype=bool), self.salts.ion_molality(x)
        for row, block in self._blocks.items():
            is_tested, molality = np.zeros(T.size, dtype=bool), ions / self.salts.by_row[row].ions
            for box in block["range"]["tested"]:
                is_tested |= (T >= box["T_min_K"]) & (T <= box["T_max_K"]) & (molality <= box["molality_max"])
            untested |= (x[row] > 0) & ~is_tested
        return untested

    @lazy
    def rising_limits(self) -> Array:
        return self.solvent.rising_limits
