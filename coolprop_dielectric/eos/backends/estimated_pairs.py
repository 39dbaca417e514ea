"""Gases with a pair that CoolProp lacks. The pair is estimated, and trusted only where it hardly matters."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ..._base.arrays import Array
from ..._base.errors import EstimateWarning
from ..._base.failures import Failures
from ..._base.messages import Advice, Fault, Sentence, WarningText
from ..backend import Backend
from ..equilibrium import Equilibrium, gather
from ..multifluid.equation import from_coolprop
from ..multifluid.equation.mixture import ABSENT, Mixture
from ..multifluid.equation.properties import derivatives
from ..requests import PRESSURE_AND_SLOPES, Feed, Names, Request
from .multifluid import MultiFluidBackend

# The relative standard uncertainty of the density above which there is a warning.
_WARNED = 1e-3
# The one above which a state is refused.
_REFUSED = 2e-2


class EstimatedPairs(MultiFluidBackend):
    """CoolProp has no state for these mixtures, so only what our own equation gives is known."""

    partial_volumes = Backend.partial_volumes

    def _equation(self, names: Names) -> Mixture | str:
        return from_coolprop.estimated(self.engine, names, self.pairs)

    def evaluate(self, feed: Feed, T: Array, rho: Array, keys: Sequence[str]) -> Array:
        known = dict(zip(PRESSURE_AND_SLOPES, super().evaluate(feed, T, rho, PRESSURE_AND_SLOPES), strict=True))
        return np.array([known.get(key, np.full(T.size, np.nan)) for key in keys])

    def flash(self, feed: Feed, request: Request) -> Equilibrium:
        mixture, keys = self.mixture(feed.names), request.inputs.keys()
        if mixture is None or not keys <= {"T", "P", "Dmolar", "Dmass"} or (request.phase and request.branch != "gas"):
            return gather(request, len(feed.names), [])
        return super().flash(feed, request)

    def _in_coolprop(self, feed: Feed, request: Request) -> Equilibrium:
        return gather(request, len(feed.names), [])

    @np.errstate(all="ignore")
    def density_error(self, feed: Feed, T: Array, rho: Array) -> Array:
        """Return the relative standard uncertainty of ρ at given T and p: Δ ln ρ = −ΔZ/(∂p/∂ρ / RT)."""
        estimate = partial(from_coolprop.estimated, self.engine, feed.names, self.pairs)
        equations = estimate(), estimate(by_T=1), estimate(by_v=1)
        x = np.maximum(feed.x, ABSENT)
        usual, *others = (derivatives(each, T, rho, x) for each in equations if isinstance(each, Mixture))
        u_rho: Array = np.hypot(*(other.delta - usual.delta for other in others)) / (1 + usual.delta + usual.delta2)
        return np.abs(u_rho)

    def gases(self, feed: Feed, request: Request, lacking: Sentence) -> Equilibrium:
        """Return what `flash` does, less the states in which the pair matters: those fail with `lacking`."""
        flashed, mixture, x = self.flash(feed, request), self.mixture(feed.names), np.maximum(feed.x, ABSENT)
        assert mixture is not None
        u_rho = self.density_error(feed, flashed.T, flashed.rho)
        is_gas = (u_rho <= _REFUSED) & (flashed.rho * mixture.reducing.volume.value(x) < 1)
        is_gas[flashed.splits.states] = False
        why = Fault.PAIR_MATTERS.sentence(lacking=lacking.cause).with_advice(lacking.advice)
        if request.inputs.keys() != {"T", "Dmolar"}:
            why = why.with_advice(Advice.BY_DENSITY.text())
        failures = Failures()
        failures.add(~is_gas, lambda _: why)
        worst = u_rho.max(where=is_gas, initial=0.0)
        message = WarningText.ESTIMATED_PAIR.text(lacking=lacking.cause, percent=100 * worst)
        return replace(
            flashed.without(np.flatnonzero(~is_gas), failures, {"T", *request.inputs}),
            failures=failures,
            output_errors=dict.fromkeys(flashed.outputs, str(lacking)),
            warnings=((message, EstimateWarning),) if worst > _WARNED else (),
        )
