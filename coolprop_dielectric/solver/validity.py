"""Whether a state is inside its models' range, and how uncertain its permittivity is."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations, compress
from operator import mul

import numpy as np

from .._base.arrays import Array, Mask, average
from ..catalogue.records import ModelRecord
from ..mixing.base import Rule
from ..mixing.harvey_prausnitz import HarveyPrausnitz
from ..models.base import Block

# A mixture is in range while the components outside their own carry at most this share of its gas-phase
# polarization. Every LNG holds some butane below butane's triple point.
TOLERATED_SHARE = 0.1
_WEIGHING_TEMPERATURE = 298.15  # K
# A heavy liquid takes a light component beyond the reduced density at which it would freeze alone.
_MIXED_DENSITY = 1.15
# This far from the temperature of its measurements, a binary parameter is taken to be no better than none.
_BINARY_REACH = 100.0  # K
_GAS_TO_LIQUID = (0.5, 2.2)  # reduced densities
# What the rule misses in equal volumes, by the validation page: refrigerant blends, and CO2 + dodecane without and with
# its parameter. Water and the alcohols mix more nearly as the rule says.
_UNLIKE_DIPOLES, _CO2_IN_OIL, _FITTED_OIL = 0.1, 0.13, 0.02
_LOPSIDED = 4.0  # a ratio of characteristic volumes, from heptane on
WATERS = frozenset({"Water", "HeavyWater"})
_HYDROGEN_BONDED = WATERS | {"Methanol", "Ethanol", "EthyleneGlycol", "PropyleneGlycol", "Glycerol"}


class Limits:
    """The components' ranges, with densities reduced by their characteristic volumes."""

    def __init__(self, records: Sequence[ModelRecord]) -> None:
        self._records = records
        stretch = _MIXED_DENSITY if len(records) > 1 else 1 + 1e-12
        rows = [(r.range.T_min, r.range.T_max, r.range.rho_max * r.volume * stretch) for r in records]
        self._T_min, self._T_max, self._reduced_max = np.array(rows).T[:, :, None]
        self._weights = np.array([[r.model.induced + r.model.dipolar / _WEIGHING_TEMPERATURE] for r in records])
        self._rows, self._weight_list = rows, self._weights[:, 0].tolist()
        self._all_inside = float(self._T_min.max()), float(self._T_max.min()), float(self._reduced_max.min())

    def contains_one(self, x: Sequence[float], T: float, reduced: float) -> bool:
        """`contains` for one state, on plain floats."""
        T_min, T_max, reduced_max = self._all_inside
        if T_min <= T <= T_max and reduced <= reduced_max:
            return True
        weights = list(map(mul, x, self._weight_list))
        outside = (T < low or T > high or reduced > most for low, high, most in self._rows)
        return bool(sum(compress(weights, outside)) <= TOLERATED_SHARE * sum(weights))

    def _outside(self, T_low: Array | float, T_high: Array | float, reduced: Array | float) -> Mask:
        outside: Mask = (T_low < self._T_min) | (T_high > self._T_max) | (reduced > self._reduced_max)
        return outside

    def contains(self, x: Array, T_low: Array | float, T_high: Array | float, reduced: Array | float) -> Mask:
        """Return whether all temperatures from T_low to T_high, up to a reduced density, are in range."""
        weights = x * self._weights
        share = (weights * self._outside(T_low, T_high, reduced)).sum(axis=0)
        inside: Mask = share <= TOLERATED_SHARE * weights.sum(axis=0)
        return inside

    def contains_all(self, x: Array, T_low: float, T_high: float, reduced: float) -> bool:
        """Return whether every composition is in range up to those extremes."""
        outside = self._outside(T_low, T_high, reduced)[:, 0]
        return not outside.any() or not (average(self._weights[:, 0] * (outside - TOLERATED_SHARE), x) > 0).any()

    def culprit(self, x: Array, T: float, reduced: float) -> ModelRecord:
        """Return the weightiest component that is outside its range in one state."""
        return self._records[int((x * self._weights * self._outside(T, T, reduced)).argmax())]


def measured_liquid(rule: Rule) -> Block | None:
    """Return what a binary's pair file says of the liquid, if the rule is the one that was fitted to it."""
    if len(rule.models) != 2 or type(rule) is not HarveyPrausnitz:
        return None
    block: Block | None = rule.ingredients.pairs_for("harvey-prausnitz").get((0, 1), {}).get("liquid")
    return block


def _of_pair(
    rule: Rule, records: Sequence[ModelRecord], i: int, j: int, T: Array, reduced: Array
) -> tuple[float, Array | float]:
    """Return the rule's uncertainty for equal parts of two components: of all of ε − 1, and of its polar share."""
    a, b = records[i], records[j]
    plain, polar = rule.nonpolar_uncertainty, rule.polar_uncertainty
    pair = rule.ingredients.pairs_for("harvey-prausnitz").get((i, j), {}) if type(rule) is HarveyPrausnitz else {}
    if a.model.is_polar and b.model.is_polar and not {a.fluid, b.fluid} <= _HYDROGEN_BONDED:
        polar = max(polar, _UNLIKE_DIPOLES)
    if a.model.is_polar and b.model.is_polar and (a.fluid in WATERS) != (b.fluid in WATERS):
        polar = max(polar, rule.aqueous_uncertainty)
    if max(a.volume / b.volume, b.volume / a.volume) > _LOPSIDED and "CarbonDioxide" in (a.fluid, b.fluid):
        plain = max(plain, _FITTED_OIL if pair else _CO2_IN_OIL)
    if not (tested := pair.get("liquid")):
        return plain, polar
    distance = np.abs(T - (tested["T_min_K"] + tested["T_max_K"]) / 2) / _BINARY_REACH
    fitted = np.hypot(tested["relative"], polar * np.minimum(distance, 1.0))
    # The measurements say nothing of the gas.
    return plain, polar * (fitted / polar) ** np.interp(reduced, _GAS_TO_LIQUID, (0.0, 1.0))


def _of_mixing(
    rule: Rule, records: Sequence[ModelRecord], fractions: Array, polar_share: Array, T: Array, reduced: Array
) -> Array:
    """Sum over the pairs, by their volume fractions. Those with the rule's usual figures are taken at once."""
    usual = rule.nonpolar_uncertainty + rule.polar_uncertainty * polar_share
    total = 2 * (1 - np.einsum("ij,ij->j", fractions, fractions)) * usual
    for i, j in combinations(range(len(records)), 2):
        plain, polar = _of_pair(rule, records, i, j, T, reduced)
        if plain != rule.nonpolar_uncertainty or polar is not rule.polar_uncertainty:
            total = total + 4 * fractions[i] * fractions[j] * (plain + polar * polar_share - usual)
    weighted: Array = total * np.minimum(reduced, 1.0)
    return weighted


def relative_uncertainty(rule: Rule, records: Sequence[ModelRecord], x: Array, T: Array, rho: Array) -> Array:
    """Return the standard uncertainty of ε − 1 at a given density, as a fraction of it.

    docs/accuracy.md gives the reasons for each term.
    """
    rho = np.maximum(rho, 1e-12)
    if len(records) == 1:
        return records[0].relative_uncertainty(T, rho)
    parts, volume = rule.contributions(x, T, rho), average(rule.volumes, x)
    whole, reduced, fractions = parts.sum(axis=0), rho * volume, x * rule.volumes[:, None]
    fractions /= volume
    # The pure fluids' errors are added as if fully correlated: most share an apparatus and a method.
    pure = sum(part * r.relative_uncertainty(T, reduced / r.volume) for part, r in zip(parts, records, strict=True))

    polar = [i for i, record in enumerate(records) if record.model.is_polar]
    mixing = _of_mixing(rule, records, fractions, parts[polar].sum(axis=0) / whole, T, reduced)

    # Among nonpolar neighbours a dipole may lose all the correlation that the pure fluid gives it.
    lost = sum(np.abs(parts[i] - (rule.models[i].induced + rule.models[i].dipolar / T) * x[i] * rho) for i in polar)
    dilution = lost / whole * np.delete(fractions, polar, axis=0).sum(axis=0) if polar else 0.0
    total: Array = np.sqrt((pure / whole) ** 2 + mixing**2 + np.minimum(dilution, rule.dilution_uncertainty) ** 2)
    return total
