"""The dielectric properties of one phase, at known temperature, density and composition."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from .._base.arrays import Array, Mask, average, blocks, by_blocks, columns
from .._base.failures import Failures, Reason
from .._base.lazy import lazy
from .._base.messages import Fault, WarningText
from ..mixing import DEFAULT_RULE
from ..mixing.harvey_prausnitz import HarveyPrausnitz
from ..mixing.salted import Salted
from ..models.branch import temperature_bin
from ..models.polarization import clausius_mossotti, kirkwood_slope, susceptibility
from . import find_density, liquid_limits
from .setup import Setup
from .validity import relative_uncertainty

# Stands for zero density in ratios that have a limit there.
_VANISHING = 1e-12  # mol/m³
# The share of ε − 1 by which the published rule may exceed the default with no warning.
_TOLERATED_EXCESS = 0.01


def _extremes(values: Array) -> tuple[float, float]:
    return float(np.fmin.reduce(values, initial=np.inf)), float(np.fmax.reduce(values, initial=-np.inf))


class Phase:
    """Flat arrays. NaN in T or ρ marks a state that has already failed, for a reason in `failures`.

    Nothing here changes after it is made: a lazy attribute only keeps its own value.
    """

    def __init__(
        self,
        setup: Setup,
        x: Array,
        T: Array,
        rho: Array,
        failures: Failures,
        *,
        p: Array | None = None,
        error_of_choices: Callable[[Phase], Array] | None = None,
    ) -> None:
        """`p` matters only to an incompressible liquid.

        `error_of_choices` gives the relative uncertainty that is neither the models' nor the mixing rule's.
        """
        self.setup, self.x, self.T, self.p = setup, x, T, p
        self.pressure_factor = None if p is None else setup.pressure_factor(p)
        self._error_of_choices = error_of_choices
        self.failures = Failures(failures)
        # The extremes settle most calls' range checks at once.
        self._T_low, self._T_high = _extremes(T)
        self._reduced_low, self._reduced_high = self._reduced_extremes(rho)
        if setup.has_liquid_models:
            for is_bad, why in liquid_limits.refusals(setup.records, setup.salts, x, T, rho):
                rho = self.failures.refuse(rho, is_bad & ~np.isnan(rho), why)
        self.rho = self._within_fitted_densities(self._on_rising_branch(rho))

    def _reduced(self, rho: Array) -> Array:
        return rho * average(self.setup.rule.volumes, self.x)

    def _reduced_extremes(self, rho: Array) -> tuple[float, float]:
        if self.x.shape[1] != 1:
            return _extremes(self._reduced(rho))
        low, high = self._reduced(np.array(_extremes(rho))).tolist()
        return low, high

    def _on_rising_branch(self, rho: Array) -> Array:
        rule = self.setup.rule
        low, high = temperature_bin(np.array([self._T_low, self._T_high])).tolist()
        if low > high or self._reduced_high <= rule.rising_limits[low : high + 1].min():
            return rho
        unsure = np.flatnonzero((rho > find_density.sure_density(rule, self.x, self.T)) & ~np.isnan(self.T))
        wanted = rho[unsure]
        reached, _ = find_density.climb(
            HarveyPrausnitz(rule.ingredients) if rule.needs_eos else rule,
            columns(self.x, unsure),
            self.T[unsure],
            lambda index, density, _: density >= wanted[index],
        )
        beyond = np.zeros(rho.shape, dtype=bool)
        beyond[unsure] = wanted > reached
        return self.failures.refuse(rho, beyond, Reason(Fault.BEYOND_RISING_BRANCH, rho=rho, T=self.T))

    def _within_fitted_densities(self, rho: Array) -> Array:
        """A model that was fitted to a liquid alone means nothing in a thinner fluid."""
        for row, record in enumerate(self.setup.records):
            if self._reduced_low < (lowest := record.lowest_reduced_density):
                why = Reason(
                    Fault.BELOW_FITTED_DENSITIES, name=record.fluid, model=record.name, lowest=record.range.rho_min
                )
                rho = self.failures.refuse(rho, (self._reduced(rho) < lowest) & (self.x[row] > 0), why)
        return rho

    def _on_solved(self, function: Callable[[Array, Array, Array], Array], rho: Array) -> Array:
        """Apply a function of (x, T, ρ) in blocks, passing over those in which every state has failed."""

        def of_block(block: slice) -> Array | float:
            return np.nan if np.isnan(rho[block]).all() else function(columns(self.x, block), self.T[block], rho[block])

        return by_blocks(of_block, rho.size)

    def _susceptibility(self, rho: Array) -> tuple[Array, Failures]:
        rule = self.setup.rule
        if self.is_void:
            return rho, self.failures
        chi = self._on_solved(lambda x, T, rho: susceptibility(rule.polarization(x, T, rho)), rho)
        if self.pressure_factor is not None:
            chi += (self.pressure_factor - 1) * (chi + 1)
        if np.isfinite(chi.sum()) and not chi.min(initial=0.0) < 0:
            return chi, self.failures
        failures = Failures(self.failures)
        return failures.refuse(chi, ~((chi >= 0) & (chi < np.inf)), rule.no_value), failures

    @lazy
    def _chi(self) -> tuple[Array, Failures]:
        return self._susceptibility(self.rho)

    @property
    def chi(self) -> Array:
        return self._chi[0]

    @property
    def chi_failures(self) -> Failures:
        """`failures`, and the states where the model has no value."""
        return self._chi[1]

    @property
    def epsilon(self) -> Array:
        return 1 + self.chi

    @property
    def rho_mass(self) -> Array:
        try:
            return self.rho * self.setup.eos.molar_mass(self.x)
        except ValueError:
            # A fluid from a file that gives no molar mass.
            return np.broadcast_to(np.nan, self.rho.shape)

    def molar_polarizability(self) -> tuple[Array, Failures]:
        rho = np.maximum(self.rho, _VANISHING)
        chi, failures = self._susceptibility(rho)
        return clausius_mossotti(chi) / rho, failures

    @lazy
    def slopes(self) -> tuple[Array, Array]:
        """∂ε/∂T at constant ρ, and ∂ε/∂ρ at constant T."""
        by_T, by_rho = self.setup.rule.slopes(self.x, self.T, self.rho)
        if self.pressure_factor is None:
            factor = kirkwood_slope(self.chi)
        else:
            factor = kirkwood_slope(self.epsilon / self.pressure_factor - 1) / self.pressure_factor
        return by_T / factor, by_rho / factor

    @property
    def uncertainty(self) -> Array:
        return self.chi * self.relative_uncertainty

    @lazy
    def relative_uncertainty(self) -> Array:
        if self.is_void:
            return self.rho
        of_models = self._on_solved(partial(relative_uncertainty, self.setup.rule, self.setup.records), self.rho)
        if self._error_of_choices is None or not (others := self._error_of_choices(self)).any():
            return of_models
        total: Array = np.hypot(of_models, np.nan_to_num(others))
        return total

    @lazy
    def is_void(self) -> bool:
        """Whether no state has this phase."""
        # The first state settles it for most calls.
        return bool(np.isnan(self.rho[:1]).all() and np.isnan(self.rho).all())

    @lazy
    def is_absent(self) -> Mask:
        return np.isnan(self.rho)

    def mole_fraction(self, row: int) -> Array:
        """It is a view, which takes no memory, if every state has this phase or none has."""
        if self.is_void or not self.is_absent.any():
            return np.broadcast_to(np.nan if self.is_void else self.x[row], self.rho.shape)
        return np.where(self.is_absent, np.nan, self.x[row])

    @lazy
    def outside(self) -> Mask | None:
        """The states that have a value although they are out of range; None if there are none."""
        limits, rule = self.setup.ranges, self.setup.rule
        within_rule = rule.T_min <= self._T_low and self._T_high <= rule.T_max
        extremes = self._T_low, self._T_high, self._reduced_low, self._reduced_high
        if self.is_void or (within_rule and limits.contains_all(self.x, *extremes) and not self.setup.salts):
            return None
        reduced = self._reduced(self.rho)
        outside = (self.T < rule.T_min) | (self.T > rule.T_max)
        if isinstance(rule, Salted):
            outside |= rule.is_untested(self.x, self.T)
        for block in blocks(outside.size):
            outside[block] |= ~limits.contains(columns(self.x, block), self.T[block], reduced[block])
        outside &= ~np.isnan(reduced + self.T)
        return outside if outside.any() else None

    def solute_warning(self) -> str | None:
        """Describe the state in which the published rule, if it was chosen, most overstates a polar solute."""
        if (better := self.setup.better_rule) is None or self.is_void:
            return None
        excess = np.nan_to_num(self.chi / susceptibility(self._on_solved(better.polarization, self.rho)) - 1)
        i = excess.argmax()
        if excess[i] <= _TOLERATED_EXCESS:
            return None
        return WarningText.OVERSTATED_SOLUTE.text(
            T=self.T[i], rho=self.rho[i], percent=100 * excess[i], default=DEFAULT_RULE
        )

    def range_warning(self) -> str | None:
        if self.outside is None:
            return None
        i = int(self.outside.argmax())
        x, rule = columns(self.x, slice(i, i + 1)), self.setup.rule
        if not rule.T_min <= self.T[i] <= rule.T_max:
            return WarningText.BEYOND_RULE.text(T=self.T[i], T_min=rule.T_min, T_max=rule.T_max)
        if isinstance(rule, Salted) and rule.is_untested(x, self.T[i : i + 1]):
            return WarningText.UNTESTED_SALT.text(T=self.T[i])
        record = self.setup.ranges.culprit(x, self.T[i], float(self.rho[i] * (rule.volumes @ x)[0]))
        count = f" (the first of {self.outside.sum()} such states)" if self.outside.size > 1 else ""
        if record.is_liquid:
            span = {"T_min": record.range.T_min, "T_max": record.range.T_max}
            return WarningText.BEYOND_LIQUIDS_DATA.text(T=self.T[i], count=count, name=record.fluid, **span)
        return WarningText.BEYOND_MODEL.text(
            T=self.T[i],
            rho=self.rho[i],
            count=count,
            name=record.fluid,
            model=record.name,
            T_min=record.range.T_min,
            T_max=record.range.T_max,
            rho_min=record.range.rho_min,
            rho_max=record.range.rho_max,
        )
