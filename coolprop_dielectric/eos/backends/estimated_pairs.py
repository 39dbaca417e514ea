"""Mixtures with a pair that CoolProp lacks and no file supplies. That pair is estimated."""

from __future__ import annotations

import numpy as np

from ..._base.arrays import Mask
from ..multifluid.equation import estimates, from_coolprop
from ..multifluid.equation.mixture import Mixture
from ..requests import Feed, Names
from .multifluid import MultiFluidBackend, lacking_pairs

# The product of two mole fractions under which a pair's parameters hardly matter.
_NEGLIGIBLE = 1e-4


class EstimatedPairs(MultiFluidBackend):
    def _equation(self, names: Names) -> Mixture | str:
        return from_coolprop.completed(self.engine, names, self.pairs, (self.shift, 0.0))

    def has_estimates(self, names: Names) -> bool:
        lacking = lacking_pairs(self.engine, names, self.pairs)
        return all(estimates.has_estimate(*pair) for pair in lacking) and self.mixture(names) is not None

    def is_within_families(self, feed: Feed) -> Mask:
        """Return the compositions whose estimated pairs are all good enough for a liquid, or hardly matter."""
        doubt, polar = np.zeros(feed.x.shape[1]), self.polar_names
        for pair in lacking_pairs(self.engine, feed.names, self.pairs):
            if not estimates.has_estimate(*pair):
                first, second = (feed.x[feed.names.index(name)] for name in pair)
                # A polar fluid may form a liquid of its own, however little of it there is.
                doubt += first * second if polar.isdisjoint(pair) else (first * second > 0)
        return doubt <= _NEGLIGIBLE

    @property
    def polar_names(self) -> set[str]:
        """Water and the liquids that mix with it."""
        return {"Water", "HeavyWater", *(name for name, each in self.components if each.mixes_with_water)}
