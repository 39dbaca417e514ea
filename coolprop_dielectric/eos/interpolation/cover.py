"""Cover many (T, p) states of one composition with certified patches.

The patches depend on the states of the call alone, never on what is cached, so a result can be repeated.
"""

from __future__ import annotations

from functools import lru_cache, partial

import numpy as np

from ..._base.arrays import ALL, Array, Mask, Selection, subdivide
from ..._base.caches import clearable
from ..backend import Backend
from ..coolprop.pool import constants
from ..multifluid.equation import density
from ..requests import Feed, Fractions, Names, Request
from .box_stability import Spread, Uncertified, certify_one_phase
from .boxes import MIXTURE_MARGINS, PURE_MARGINS, Margins, check_points, frame, halve
from .patch import Box, FitFailure, Patch

# The largest relative difference in density between a patch and the equation, where it is checked.
AGREEMENT = 1e-9
# Below this CoolProp's flash finds a phase of water, or misses it, or fails, in bands that can be narrow.
_ERRATIC_WATER = 240.0  # K


def cover(backend: Backend, names: Names, x: Fractions, phase: str | None, T: Array, p: Array, fewest: int) -> Array:
    """Return the densities, with NaN where no patch is safe, or none would serve the `fewest` states that repay it."""
    floors, served = MIXTURE_MARGINS if len(names) > 1 else PURE_MARGINS, []

    def attempt(index: Selection) -> Mask | None:
        own_T, own_p = T[index], p[index]
        framed = frame(tight := Box.around(own_T, own_p), floors)
        patch = framed if isinstance(framed, FitFailure) else _certify(backend, names, x, phase, *framed)
        if isinstance(patch, FitFailure):
            return halve(tight, patch, floors, own_T, own_p)
        served.append((index, patch.density(own_T, own_p)))
        return None

    subdivide(T.size, fewest, attempt)
    if served and served[0][0] is ALL:
        return served[0][1]
    rho = np.full(T.size, np.nan)
    for index, values in served:
        rho[index] = values
    return rho


@clearable
@lru_cache(maxsize=4096)
def _certify(
    backend: Backend, names: Names, fractions: Fractions, phase: str | None, box: Box, margins: Margins
) -> Patch | FitFailure:
    """Return a patch for states that lie inside `box` by `margins`, if the box is one phase and the patch matches."""
    feed, mixture = Feed(names, np.array([fractions]).T), backend.mixture(names)
    volume = sum(x / constants(name).rho_critical for name, x in zip(names, fractions, strict=True))

    def flashed(T: Array, p: Array, phase: str | None = phase) -> Array:
        found = backend.flash(feed, Request({"T": T, "P": p}, phase))
        return found.rho + (np.nan if found.splits.states.size else 0.0)

    if mixture is not None:
        spread, branch = Spread.of(feed.x), Request({}, phase).branch
        if isinstance(certify_one_phase(mixture, box, margins, spread, branch), Uncertified):
            return FitFailure.PHASES
        sample = exact = partial(density.densities, mixture, x=spread.centre, branch=branch)
    else:
        if len(names) > 1 and "Water" in names and box.T_low < _ERRATIC_WATER:
            return FitFailure.PHASES
        corners = flashed(*box.at(np.array([1.0, 1.0, -1.0, -1.0]), np.array([-1.0, 1.0, -1.0, 1.0])))
        if np.isnan(corners).any():
            return FitFailure.PHASES
        # A mixture's stability is tested at the check points, so the nodes are spared it.
        likely = None if len(names) == 1 else "liquid" if corners[0] * volume > 1 else "gas"
        sample, exact = partial(flashed, phase=phase or likely), partial(flashed)
    patch = Patch.fit(sample, box, volume)
    if isinstance(patch, FitFailure):
        return patch
    # A two-phase region reaches to low temperature and pressure, so it cannot be inside without crossing an edge.
    for T, p in check_points(box, margins, len(names) > 1):
        if not np.abs(patch.density(T, p) / exact(T, p) - 1).max() <= AGREEMENT:
            return FitFailure.PHASES
    return patch
