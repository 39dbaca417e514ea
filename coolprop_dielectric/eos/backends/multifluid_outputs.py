"""CoolProp's other outputs, for states whose phases were found here."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
from CoolProp import CoolProp as CP

from ..._base.arrays import Array, columns
from ..backend import Backend
from ..coolprop.keys import ALONG_SATURATION, is_fixed_by_composition, phase_index
from ..equilibrium import Equilibrium
from ..multifluid.equation.mixture import ABSENT
from ..requests import Feed, Request

# The phases together have the sum of these.
_ADDITIVE = {f"{name}{basis}" for name in ("H", "S", "U", "G", "Helmholtz") for basis in ("molar", "mass")}
_STEP = 1e-5


def read(backend: Backend, feed: Feed, request: Request, found: Equilibrium, key: str) -> Array:
    """Return NaN where the output has no meaning, as a heat capacity has none for two phases."""
    splits, solved = found.splits, ~np.isnan(found.rho)
    values = np.where(solved, -1.0, np.nan)
    if key in ("Q", "Qmass"):
        # The caller has the true masses, and puts the fraction by mass in its place.
        values[splits.states] = splits.quality
        return values
    if key == "Phase" and (mixture := backend.mixture(feed.names)):
        dense = found.rho * mixture.reducing.volume.value(np.maximum(feed.x, ABSENT)) > 1
        values[solved] = np.where(dense, int(CP.iphase_liquid), int(CP.iphase_gas))[solved]
        if (imposed := phase_index(request.phase)) is not None:
            values[solved] = int(imposed)
        values[splits.states] = int(CP.iphase_twophase)
        return values

    def evaluate(feed: Feed, T: Array, rho: Array, keys: Sequence[str]) -> Array:
        return backend.evaluate(feed, T, rho, keys) if T.size else np.empty((len(keys), 0))

    values[:] = np.nan
    if match := ALONG_SATURATION.fullmatch(key):
        edge = splits.take(~splits.is_inside)
        T, own = found.T[edge.states], feed.take(edge.states)
        values[edge.states] = _along_saturation(backend, evaluate, own, T, edge.quality.round(), match.groups())
        return values
    if not is_fixed_by_composition(key):
        solved[found.two_phase] = False
    values[solved] = evaluate(feed.take(solved), found.T[solved], found.rho[solved], [key])[0]
    if key in _ADDITIVE:
        split = splits.take(splits.is_inside)
        sides = (split.x_vapor, split.rho_vapor), (split.x_liquid, split.rho_liquid), (split.x_third, split.rho_third)
        parts = np.zeros((3, 2, split.states.size))
        for part, (x, rho) in zip(parts, sides, strict=True):
            there = ~np.isnan(rho)
            part[:, there] = evaluate(
                Feed(feed.names, x[:, there]), found.T[split.states[there]], rho[there], [key, "molar_mass"]
            )
        shares = split.shares(columns(feed.x, split.states)) * (parts[:, 1] if "mass" in key else 1)
        values[split.states] = (shares * parts[:, 0]).sum(axis=0) / shares.sum(axis=0)
    return values


def _along_saturation(
    backend: Backend, evaluate: Callable[..., Array], feed: Feed, T: Array, Q: Array, keys: Sequence[str]
) -> Array:
    """By differences along the mixture's own line. CoolProp takes Clapeyron's equation, which is a pure fluid's."""
    ends = np.full((2, 2, T.size), np.nan)
    for end, factor in zip(ends, (1 + _STEP, 1 - _STEP) if T.size else (), strict=False):
        moved = backend.flash(feed, Request({"T": T * factor, "Q": Q}))
        solved = ~np.isnan(moved.rho)
        end[:, solved] = evaluate(feed.take(solved), moved.T[solved], moved.rho[solved], keys)
    of, by = ends[0] - ends[1]
    slope: Array = of / by
    return slope
