"""The default rule: Harvey & Prausnitz's, with Debye's polarization for a dipole among unlike neighbours."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from operator import mul
from typing import Any

import numpy as np

from .._base.arrays import Array, average
from ..models.base import ROOM_TEMPERATURE, Block, Model
from ..models.polarization import kirkwood_from_clausius_mossotti
from .base import Ingredients
from .harvey_prausnitz import BinaryTerm, HarveyPrausnitz

NAME = "harvey-prausnitz-debye"

# The reduced density of an ordinary liquid.
_LIQUID = 3.0
# The least relative uncertainty for equal volumes of two polar liquids.
_UNLIKE_DIPOLES = 0.1
# That uncertainty for each factor of e between their strengths S.
_PER_CONTRAST = 0.1


def local_field(a: Array) -> Array:
    """Return L = dK/da, where K(a) is Kirkwood's polarization of a fluid whose Clausius–Mossotti function is a."""
    return (1 + 2 * a + 3 * a * a) / ((1 - a) * (1 + 2 * a)) ** 2


def _local_field_slope(a: Array) -> Array:
    denominator = (1 - a) * (1 + 2 * a)
    return (2 + 6 * a) / denominator**2 - 2 * local_field(a) * (1 - 4 * a) / denominator


def _dipolar_strength(model: Model, molecule: Model, volume: float) -> float:
    """Return S, the dipoles' part of the polarization of the liquid at room temperature."""
    if not molecule.is_polar:
        return 0.0
    rho = np.array([_LIQUID / volume])
    with np.errstate(all="ignore"):
        whole = model.polarization(np.array([ROOM_TEMPERATURE]), rho)
        strength = (whole - kirkwood_from_clausius_mossotti(molecule.induced * rho)).item()
    return strength if 0 < strength < np.inf else 0.0


class HarveyPrausnitzDebye(HarveyPrausnitz):
    """A polar component's polarization is P° + s (P − P°), where P is the pure fluid's and P° a lone dipole's.

    s is the share of its neighbours that are like it. docs/theory.md has the equations.
    """

    # From the measured liquids of docs/validation.md.
    aqueous_uncertainty = 0.15
    dilution_share = 0.7

    def __init__(self, ingredients: Ingredients) -> None:
        molecules, volumes = ingredients.molecules, ingredients.volumes
        self._corrections = ingredients.pairs_for(NAME)
        components = zip(ingredients.models, molecules, volumes.tolist(), strict=True)
        self._strengths = np.array([_dipolar_strength(*component) for component in components])
        self.likeness = self._likeness(ingredients)
        self._diluted = [i for i, molecule in enumerate(molecules) if molecule.is_polar and self.likeness[i].min() < 1]
        # Per unit of reduced density: each component's Clausius–Mossotti function, and its dipole term times T.
        self._induced = np.array([molecule.induced for molecule in molecules]) / volumes
        self._dipolar = np.array([molecule.dipolar for molecule in molecules]) / volumes
        super().__init__(ingredients)
        self.fitted_pairs = {**self.fitted_pairs, **self._corrections}

    def _published_pairs(self, ingredients: Ingredients) -> dict[tuple[int, int], Block]:
        """A k that was fitted to this rule takes the place of one that was fitted to the published rule."""
        pairs = super()._published_pairs(ingredients)
        return {pair: block for pair, block in pairs.items() if pair not in self._corrections}

    def _likeness(self, ingredients: Ingredients) -> Array:
        """Return the matrix w: 1 where two fluids keep each other's dipoles correlated, 0 for a nonpolar neighbour."""
        strengths = self._strengths
        sums = np.add.outer(strengths, strengths)
        likeness: Array = 2 * np.sqrt(np.outer(strengths, strengths)) / np.where(sums > 0, sums, 1.0)
        np.fill_diagonal(likeness, 1.0)
        for i, j in (*self._published_pairs(ingredients), *ingredients.aqueous_pairs):
            likeness[i, j] = likeness[j, i] = 1.0
        return likeness

    def unlike_dipoles_uncertainty(self, i: int, j: int) -> float:
        weaker, stronger = sorted(self._strengths[[i, j]].tolist())
        return max(_UNLIKE_DIPOLES, _PER_CONTRAST * math.log(stronger / weaker) if weaker else 0.0)

    @property
    def has_nonpolar_solvent(self) -> bool:
        """Whether a polar component has a neighbour with which it keeps none of its dipole correlation."""
        return not self.likeness[self._diluted].all()

    def _is_plain(self, i: int) -> bool:
        return i not in self._diluted

    def _lone(self, i: int, around: Any, T: Any, reduced: Any) -> Any:
        """Return P°, on arrays or plain floats. `around` is the mixture's induced polarization per reduced density."""
        dipoles = local_field(around * reduced) * self._dipolar.item(i) * reduced / T
        return kirkwood_from_clausius_mossotti(self._induced.item(i) * reduced) + dipoles

    def _in_mixture(self, i: int, fractions: Array, T: Array, reduced: Array) -> Array:
        pure = self._pure(i, fractions, T, reduced)
        if self._is_plain(i):
            return pure
        lone = self._lone(i, average(self._induced, fractions), T, reduced)
        mixed: Array = lone + average(self.likeness[i], fractions) * (pure - lone)
        return mixed

    def _in_mixture_slopes(self, i: int, fractions: Array, T: Array, reduced: Array) -> Array:
        pure = self._pure_slopes(i, fractions, T, reduced)
        if self._is_plain(i):
            return pure
        around, dipolar = average(self._induced, fractions) * reduced, self._dipolar[i] / T
        by_T = -local_field(around) * dipolar * reduced / T
        by_reduced = local_field(self._induced[i] * reduced) * self._induced[i]
        by_reduced += dipolar * (local_field(around) + _local_field_slope(around) * around)
        lone = np.array([by_T, by_reduced])
        mixed: Array = lone + average(self.likeness[i], fractions) * (pure - lone)
        return mixed

    def _binary_terms(self) -> list[BinaryTerm]:
        """This rule's own k multiplies the polarizations in the mixture, so that a dilute solute stays near Debye's."""
        corrections = [
            BinaryTerm(i, j, block["k"], self._in_mixture, self._in_mixture_slopes)
            for (i, j), block in self._corrections.items()
        ]
        return super()._binary_terms() + corrections

    def polarization_function(self, x: Sequence[float]) -> Callable[[Any, Any], Any]:
        if self._corrections:
            return self._through_arrays(x)
        published = super().polarization_function(x)
        if not self._diluted or not self._takes_floats(x):
            return published
        volume = sum(map(mul, x, self.volume_list))
        fractions = [x_i * v_i / volume for x_i, v_i in zip(x, self.volume_list, strict=True)]
        around = sum(map(mul, fractions, self._induced.tolist()))
        unlike = [(i, 1 - sum(map(mul, fractions, self.likeness[i].tolist()))) for i in self._diluted]

        def of_one(T: float, rho: float) -> float:
            total: float = published(T, rho)
            for i, share in unlike:
                pure = self.models[i].polarization_of_one(T, rho * volume / self.volume_list[i])
                total -= fractions[i] * share * (pure - self._lone(i, around, T, rho * volume))
            return total

        return of_one
