"""What every mixing rule provides, and what it may ask for."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np

from .._base.arrays import Array
from .._base.lazy import lazy
from .._base.messages import Fault
from ..models.base import Block, Model
from ..models.branch import rising_limits

_STEP = 1e-5

# For two components' positions, each rule's block of their pair file.
Pairs = Mapping[tuple[int, int], Mapping[str, Block]]


class Volumetrics(Protocol):
    """The equation of state, for rules that take the pure fluids at the mixture's pressure."""

    def pressure(self, x: Array, T: Array, rho: Array) -> Array:
        """Return three rows: p of the homogeneous mixture, ∂p/∂T and ∂p/∂ρ."""

    def pure_density(self, component: int, T: Array, p: Array) -> Array:
        """Return three rows: ρ of one pure component, ∂ρ/∂T and ∂ρ/∂p."""

    def partial_volumes(self, x: Array, T: Array, rho: Array) -> Array:
        """Return the partial molar volumes of the homogeneous mixture, one row a component."""


@dataclass(frozen=True, eq=False)
class Ingredients:
    """The components that a rule mixes."""

    models: Sequence[Model]
    volumes: Array  # characteristic, m³/mol
    volumetrics: Volumetrics
    pairs: Pairs
    # For each component, the model that knows the lone molecule. It is its own, unless that was fitted to a liquid.
    molecules: Sequence[Model]
    # The positions of water with each liquid that mixes with it in all proportions.
    aqueous_pairs: Sequence[tuple[int, int]] = ()

    def pairs_for(self, rule: str) -> dict[tuple[int, int], Block]:
        return {pair: blocks[rule] for pair, blocks in self.pairs.items() if rule in blocks}

    def with_pairs(self, pairs: Pairs) -> Ingredients:
        return replace(self, pairs=pairs)


class Rule(ABC):
    """Kirkwood's polarization P of a mixture.

    T and ρ are flat arrays. The mole fractions x have one row a component, and either one column a state
    or one column for all.
    """

    # Whether P follows from T, ρ and x alone, continuously.
    needs_eos = False
    # Whether `slopes` can be differenced again.
    has_smooth_slopes = True
    # The rule's own relative standard uncertainty in ε − 1, for a dense mixture of two equal parts.
    nonpolar_uncertainty = 0.002
    polar_uncertainty = 0.05
    # Its own figure for water with another polar fluid, and the most that a dipole among nonpolar neighbours adds.
    aqueous_uncertainty, dilution_uncertainty = 0.0, np.inf
    # The share of a dipole's polarization beyond the dilute gas's that is uncertain among nonpolar neighbours.
    dilution_share = 1.0
    no_value = Fault.NO_PHYSICAL_VALUE
    # Where the rule's own parameters hold, K.
    T_min, T_max = 0.0, np.inf

    def __init__(self, ingredients: Ingredients) -> None:
        self.ingredients = ingredients
        self.models = ingredients.models
        self.volumes = ingredients.volumes
        self.volume_list: list[float] = self.volumes.tolist()
        self.is_polar = [molecule.is_polar for molecule in ingredients.molecules]
        # The pair files' blocks that it uses.
        self.fitted_pairs: Mapping[tuple[int, int], Block] = {}

    def unlike_dipoles_uncertainty(self, i: int, j: int) -> float:
        """Return its own figure for two polar components with no binary parameter, if that depends on the pair."""
        return 0.0

    @abstractmethod
    def contributions(self, x: Array, T: Array, rho: Array) -> Array:
        """Return each component's part of P, one row a component."""

    def slopes(self, x: Array, T: Array, rho: Array) -> tuple[Array, Array]:
        """Return ∂P/∂T at constant ρ, and ∂P/∂ρ at constant T. By default they are central differences."""
        up, down = 1 + _STEP, 1 - _STEP
        return (
            (self.polarization(x, T * up, rho) - self.polarization(x, T * down, rho)) / (2 * _STEP * T),
            (self.polarization(x, T, rho * up) - self.polarization(x, T, rho * down)) / (2 * _STEP * rho),
        )

    def polarization(self, x: Array, T: Array, rho: Array) -> Array:
        total: Array = self.contributions(x, T, rho).sum(axis=0)
        return total

    def polarization_function(self, x: Sequence[float]) -> Callable[[Any, Any], Any]:
        """Return `polarization` of one composition, for T and ρ as plain floats."""
        return self._through_arrays(x)

    def _through_arrays(self, x: Sequence[float]) -> Callable[[Any, Any], Any]:
        column = np.array([x]).T

        def of_one(T: float, rho: float) -> float:
            with np.errstate(all="ignore"):
                return float(self.polarization(column, np.array([T], dtype=float), np.array([rho], dtype=float))[0])

        return of_one

    def gas_limit(self, x: Array, T: Array) -> Array:
        """Return P/ρ at zero density, to within the slight drift of the polarizability with T."""
        induced, dipolar = self._gas_terms @ x
        limit: Array = induced + dipolar / T
        return limit

    @lazy
    def _gas_terms(self) -> Array:
        return np.array([(model.induced, model.dipolar) for model in self.models]).T

    @lazy
    def rising_limits(self) -> Array:
        """By temperature bin, the reduced density up to which every component's P surely rises."""
        tables = [rising_limits(m, v) for m, v in zip(self.models, self.volumes.tolist(), strict=True)]
        limits: Array = np.min(tables, axis=0)
        return limits
