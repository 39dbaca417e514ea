"""Whether a state is inside its models' range, and how uncertain its permittivity is."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations, compress
from operator import mul

import numpy as np

from .._base.arrays import Array, Mask, average
from ..catalogue.records import WATERS, ModelRecord
from ..mixing.base import Rule
from ..mixing.salted import Salted
from ..models.base import Block
from ..models.polarization import susceptibility

# The share of a mixture's gas-phase polarization that may come from components outside their own ranges, with the
# mixture still in range. Every LNG holds some butane below butane's triple point.
TOLERATED_SHARE = 0.1
# The temperature at which those shares are taken.
_WEIGHING_TEMPERATURE = 298.15  # K
# The factor by which a range of density is stretched in a mixture. A heavy liquid takes a light component beyond the
# reduced density at which it would freeze alone.
_MIXED_DENSITY = 1.15
# The distance from the temperature of its measurements at which a binary parameter is no better than none.
_BINARY_REACH = 100.0  # K
# The reduced densities between which a pair's uncertainty goes over from the gas's to the measured liquid's.
_GAS_TO_LIQUID = (0.5, 2.2)
# What the rule misses in equal volumes of two polar fluids, by the validation page's refrigerant blends. Water and the
# alcohols mix more nearly as it says.
_UNLIKE_DIPOLES = 0.1
# The same for CO2 + dodecane with no binary parameter.
_CO2_IN_OIL = 0.13
# The same with its parameter.
_FITTED_OIL = 0.02
# The ratio of characteristic volumes from which a partner of CO2 counts as an oil: from heptane on.
_LOPSIDED = 4.0
_HYDROGEN_BONDED = WATERS | {"Methanol", "Ethanol", "EthyleneGlycol", "PropyleneGlycol", "Glycerol"}


class ModelRanges:
    """The components' ranges, with densities reduced by their characteristic volumes."""

    def __init__(self, records: Sequence[ModelRecord]) -> None:
        self._records = records
        stretch = _MIXED_DENSITY if len(records) > 1 else 1 + 1e-12
        rows = [
            (r.range.T_min, r.range.T_max, r.range.rho_min * r.volume / stretch, r.range.rho_max * r.volume * stretch)
            for r in records
        ]
        self._T_min, self._T_max, self._reduced_min, self._reduced_max = np.array(rows).T[:, :, None]
        self._weights = np.array([[r.model.induced + r.model.dipolar / _WEIGHING_TEMPERATURE] for r in records])
        self._rows, self._weight_list = rows, self._weights[:, 0].tolist()
        self._all_inside = float(self._T_min.max()), float(self._T_max.min()), float(self._reduced_max.min())
        self._lowest = max(r.range.rho_min * r.volume for r in records)

    def contains_one(self, x: Sequence[float], T: float, reduced: float) -> bool:
        """Return True for one state that is surely in range, on plain floats."""
        T_min, T_max, reduced_max = self._all_inside
        if reduced < self._lowest:
            return False
        if T_min <= T <= T_max and reduced <= reduced_max:
            return True
        weights = list(map(mul, x, self._weight_list))
        outside = (T < low or T > high or reduced > most for low, high, _, most in self._rows)
        return bool(sum(compress(weights, outside)) <= TOLERATED_SHARE * sum(weights))

    def _outside(self, T: Array | float, reduced: Array | float) -> Mask:
        in_T = (T < self._T_min) | (T > self._T_max)
        in_density = (reduced < self._reduced_min) | (reduced > self._reduced_max)
        outside: Mask = in_T | in_density
        return outside

    def contains(self, x: Array, T: Array, reduced: Array) -> Mask:
        weights = x * self._weights
        share = (weights * self._outside(T, reduced)).sum(axis=0)
        inside: Mask = share <= TOLERATED_SHARE * weights.sum(axis=0)
        return inside

    def contains_all(self, x: Array, T_low: float, T_high: float, reduced_low: float, reduced_high: float) -> bool:
        """Return whether every composition is in range between those extremes."""
        outside = (self._outside(T_low, reduced_low) | self._outside(T_high, reduced_high))[:, 0]
        return not outside.any() or not (average(self._weights[:, 0] * (outside - TOLERATED_SHARE), x) > 0).any()

    def culprit(self, x: Array, T: float, reduced: float) -> ModelRecord:
        """Return the weightiest component that is outside its range in one state."""
        return self._records[int((x * self._weights * self._outside(T, reduced)).argmax())]


def measured_liquid(rule: Rule) -> Block | None:
    """Return what a binary's pair file says of the liquid, if the rule is the one that was fitted to it."""
    return rule.fitted_pairs.get((0, 1), {}).get("liquid") if len(rule.models) == 2 else None


def _of_pair(rule: Rule, names: Sequence[str], i: int, j: int, T: Array, reduced: Array) -> tuple[float, Array | float]:
    """Return the rule's uncertainty for equal parts of two components: of all of ε − 1, and of its polar share."""
    both, volumes = {names[i], names[j]}, sorted(rule.volume_list[k] for k in (i, j))
    plain, polar = rule.nonpolar_uncertainty, rule.polar_uncertainty
    pair = rule.fitted_pairs.get((i, j), {})
    if rule.is_polar[i] and rule.is_polar[j]:
        if not both <= _HYDROGEN_BONDED:
            polar = max(polar, _UNLIKE_DIPOLES)
        if not pair and both != WATERS:
            polar = max(polar, rule.unlike_dipoles_uncertainty(i, j))
        if not pair and len(both & WATERS) == 1:
            polar = max(polar, rule.aqueous_uncertainty)
    if volumes[1] / volumes[0] > _LOPSIDED and "CarbonDioxide" in both:
        plain = max(plain, _FITTED_OIL if pair else _CO2_IN_OIL)
    if not (tested := pair.get("liquid")):
        return plain, polar
    distance = np.abs(T - (tested["T_min_K"] + tested["T_max_K"]) / 2) / _BINARY_REACH
    fitted = np.hypot(tested["relative"], polar * np.minimum(distance, 1.0))
    # The measurements say nothing of the gas.
    return plain, polar * (fitted / polar) ** np.interp(reduced, _GAS_TO_LIQUID, (0.0, 1.0))


def _of_pairs(
    rule: Rule, names: Sequence[str], fractions: Array, polar_share: Array, T: Array, reduced: Array
) -> Array:
    """Sum over the pairs, by their volume fractions. Those with the rule's usual figures are taken at once."""
    usual = rule.nonpolar_uncertainty + rule.polar_uncertainty * polar_share
    total = 2 * (1 - np.einsum("ij,ij->j", fractions, fractions)) * usual
    for i, j in combinations(range(len(names)), 2):
        plain, polar = _of_pair(rule, names, i, j, T, reduced)
        if plain != rule.nonpolar_uncertainty or polar is not rule.polar_uncertainty:
            total = total + 4 * fractions[i] * fractions[j] * (plain + polar * polar_share - usual)
    weighted: Array = total * np.minimum(reduced, 1.0)
    return weighted


def rule_uncertainty(
    rule: Rule, names: Sequence[str], x: Array, T: Array, rho: Array, parts: Array | None = None
) -> Array:
    """Return the mixing rule's own standard uncertainty of ε − 1, as a fraction. `parts` are its `contributions`."""
    parts = rule.contributions(x, T, rho) if parts is None else parts
    volume, whole, fractions = average(rule.volumes, x), parts.sum(axis=0), x * rule.volumes[:, None]
    fractions /= volume
    polar = np.flatnonzero(rule.is_polar).tolist()
    pairs = _of_pairs(rule, names, fractions, parts[polar].sum(axis=0) / whole, T, rho * volume)
    if not polar:
        return pairs
    # What the rule gives a dipole beyond the dilute gas's polarization is uncertain among nonpolar neighbours.
    molecules = rule.ingredients.molecules
    beyond = sum(np.abs(parts[i] - (molecules[i].induced + molecules[i].dipolar / T) * x[i] * rho) for i in polar)
    dilution = rule.dilution_share * beyond / whole * np.delete(fractions, polar, axis=0).sum(axis=0)
    total: Array = np.hypot(pairs, np.minimum(dilution, rule.dilution_uncertainty))
    return total


def relative_uncertainty(rule: Rule, records: Sequence[ModelRecord], x: Array, T: Array, rho: Array) -> Array:
    """Return the standard uncertainty of ε − 1 at a given density, as a fraction of it.

    docs/accuracy.md gives the reasons for each term.
    """
    rho = np.maximum(rho, 1e-12)
    if isinstance(rule, Salted):
        solvents, chi = [records[row] for row in rule.solvent_rows], susceptibility(rule.polarization(x, T, rho))
        of_solvent = relative_uncertainty(rule.solvent, solvents, *rule.solvent_state(x, T, rho))
        with_salts: Array = np.hypot(of_solvent, rule.uncertainty_of_salts(x, T) * (1 + chi) / chi)
        return with_salts
    if len(records) == 1:
        return records[0].relative_uncertainty(T, rho)
    parts, reduced = rule.contributions(x, T, rho), rho * average(rule.volumes, x)
    # The pure fluids' errors are added as if fully correlated: most share an apparatus and a method.
    pure = sum(part * r.relative_uncertainty(T, reduced / r.volume) for part, r in zip(parts, records, strict=True))
    names = [record.fluid for record in records]
    total: Array = np.hypot(pure / parts.sum(axis=0), rule_uncertainty(rule, names, x, T, rho, parts))
    return total
