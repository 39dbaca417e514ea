"""CoolProp's other outputs, for states whose phases were found here."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from CoolProp import CoolProp as CP

from ..._base.arrays import Array
from ..backend import Backend
from ..coolprop.keys import ALONG_SATURATION, is_fixed_by_composition, phase_index
from ..equilibrium import Equilibrium, Splits
from ..multifluid.equation.mixture import ABSENT
from ..requests import Feed, Request

# The outputs of which a split has its phases' mean.
_ADDITIVE = {f"{name}{basis}" for name in ("H", "S", "U", "G", "Helmholtz") for basis in ("molar", "mass")}
# The relative step in T of a central difference.
_STEP = 1e-5


def read_output(backend: Backend, feed: Feed, request: Request, flashed: Equilibrium, key: str) -> Array:
    """Return NaN where the output has no meaning, as a heat capacity has none for two phases."""
    splits, solved = flashed.splits, ~np.isnan(flashed.rho)
    values = np.where(solved, -1.0, np.nan)
    if key in ("Q", "Qmass"):
        # The caller has the true masses, and puts the fraction by mass in its place.
        values[splits.states] = splits.quality
        return values
    if key == "Phase" and (mixture := backend.mixture(feed.names)):
        dense = flashed.rho * mixture.reducing.volume.value(np.maximum(feed.x, ABSENT)) > 1
        values[solved] = np.where(dense, int(CP.iphase_liquid), int(CP.iphase_gas))[solved]
        if (imposed := phase_index(request.phase)) is not None:
            values[solved] = int(imposed)
        values[splits.states] = int(CP.iphase_twophase)
        return values

    values[:] = np.nan
    if match := ALONG_SATURATION.fullmatch(key):
        edge = splits.take(~splits.is_inside)
        if edge.states.size:
            T, Q = flashed.T[edge.states], edge.quality.round()
            values[edge.states] = _along_saturation(backend, feed.take(edge.states), T, Q, match.groups())
        return values
    if not is_fixed_by_composition(key):
        solved[flashed.two_phase] = False
    values[solved] = _evaluate(backend, feed.take(solved), flashed.T[solved], flashed.rho[solved], [key])[0]
    if key in _ADDITIVE:
        inside = splits.take(splits.is_inside)
        values[inside.states] = _mean_of_phases(
            backend, feed.take(inside.states), flashed.T[inside.states], inside, key
        )
    return values


def _evaluate(backend: Backend, feed: Feed, T: Array, rho: Array, keys: Sequence[str]) -> Array:
    return backend.evaluate(feed, T, rho, keys) if T.size else np.empty((len(keys), 0))


def _mean_of_phases(backend: Backend, feed: Feed, T: Array, splits: Splits, key: str) -> Array:
    """Weigh an additive property of the phases by their moles, or by their masses."""
    phases = (
        (splits.x_vapor, splits.rho_vapor),
        (splits.x_liquid, splits.rho_liquid),
        (splits.x_third, splits.rho_third),
    )
    values, masses = np.zeros((2, len(phases), T.size))
    for k, (x, rho) in enumerate(phases):
        is_there = ~np.isnan(rho)
        phase = Feed(feed.names, x[:, is_there])
        values[k, is_there], masses[k, is_there] = _evaluate(
            backend, phase, T[is_there], rho[is_there], [key, "molar_mass"]
        )
    shares = splits.shares(feed.x)
    if "mass" in key:
        shares *= masses
    mean: Array = (shares * values).sum(axis=0) / shares.sum(axis=0)
    return mean


def _along_saturation(backend: Backend, feed: Feed, T: Array, Q: Array, keys: Sequence[str]) -> Array:
    """By differences along the mixture's own line. CoolProp takes Clapeyron's equation, which is a pure fluid's."""

    def on_line(T: Array) -> Array:
        moved, values = backend.flash(feed, Request({"T": T, "Q": Q})), np.full((2, T.size), np.nan)
        solved = ~np.isnan(moved.rho)
        values[:, solved] = _evaluate(backend, feed.take(solved), moved.T[solved], moved.rho[solved], keys)
        return values

    of, by = on_line(T * (1 + _STEP)) - on_line(T * (1 - _STEP))
    slope: Array = of / by
    return slope
