"""The states of a mixture with a pair that CoolProp lacks.

Among hydrocarbons, and among refrigerants, the estimated pair serves in every state. Otherwise it serves only in a thin
gas, and a liquid has its components' volumes added.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .._base.arrays import Array, Mask, columns
from .._base.errors import EstimateWarning
from .._base.failures import Failures
from .._base.messages import Advice, Fault, WarningText
from .backends.estimated_pairs import EstimatedPairs
from .equilibrium import Equilibrium, gather
from .interpolation import routes
from .liquids.solution import LiquidSolution
from .multifluid.equation.mixture import ABSENT
from .requests import Feed, Request
from .stand_ins import FeedGroup

# The relative standard uncertainty of a gas's density above which there is a warning.
_WARNED = 1e-3
# The one above which that gas is refused.
_REFUSED = 2e-2


class Unpaired:
    """Each method takes a group whose `unpaired` says which pair is lacking, and values for that group's states."""

    def __init__(self, estimated: EstimatedPairs, solution: LiquidSolution | None) -> None:
        self.estimated, self._solution = estimated, solution

    def flash(self, group: FeedGroup, request: Request) -> Equilibrium:
        """Return the result in the user's components."""
        is_kin = np.broadcast_to(self.estimated.is_within_families(group.feed), request.size)
        parts = []
        if (kin := np.flatnonzero(is_kin)).size:
            parts.append((kin, self._with_estimate(group.take(kin), request.take(kin))))
        others = np.flatnonzero(~is_kin)
        if others.size and (liquids := self._liquids(group.take(others), request.take(others))):
            parts.append((others, liquids))
            others = others[np.isnan(liquids.rho)] if request.branch != "liquid" else others[:0]
        if others.size:
            parts.append((others, self._gases(group.take(others), request.take(others))))
        return gather(request, len(group.x), parts)

    def _with_estimate(self, group: FeedGroup, request: Request) -> Equilibrium:
        assert group.unpaired
        flashed = group.unfolded(routes.solve(self.estimated, group.feed, request))
        hardly_matters = not flashed.splits.states.size and not (self._error(group, flashed) > _WARNED).any()
        message = WarningText.ESTIMATED_FAMILY_PAIR.text(lacking=group.unpaired.cause)
        return replace(flashed, warnings=() if hardly_matters else ((message, EstimateWarning),))

    def _error(self, group: FeedGroup, flashed: Equilibrium) -> Array:
        error = self.estimated.density_error(group.feed, flashed.T, flashed.rho)
        assert error is not None
        return error

    def _liquids(self, group: FeedGroup, request: Request) -> Equilibrium | None:
        is_of_a_liquid = request.inputs.keys() in ({"T", "P"}, {"T", "Q"}) and request.branch != "gas"
        return self._solution.flash(group.x, request) if self._solution and is_of_a_liquid else None

    def _gases(self, group: FeedGroup, request: Request) -> Equilibrium:
        """The states in which the pair matters fail."""
        lacking, components = group.unpaired, len(group.feed.names)
        assert lacking
        if request.inputs.keys() <= {"T", "P", "Dmolar", "Dmass"} and (not request.phase or request.branch == "gas"):
            flashed = self.estimated.flash(group.feed, request)
        else:
            flashed = gather(request, components, [])
        u_rho = self._error(group, flashed)
        is_gas = (u_rho <= _REFUSED) & ~self._is_dense(group, flashed.rho)
        is_gas[flashed.splits.states] = False
        why = Fault.PAIR_MATTERS.sentence(lacking=lacking.cause).with_advice(lacking.advice)
        if request.inputs.keys() != {"T", "Dmolar"}:
            why = why.with_advice(Advice.BY_DENSITY.text())
        failures = Failures()
        failures.add(~is_gas, lambda _: why)
        worst = u_rho.max(where=is_gas, initial=0.0)
        message = WarningText.ESTIMATED_PAIR.text(lacking=lacking.cause, percent=100 * worst)
        kept = flashed.without(np.flatnonzero(~is_gas), failures, {"T", *request.inputs})
        warnings = ((message, EstimateWarning),) if worst > _WARNED else ()
        return replace(group.unfolded(kept), failures=failures, warnings=warnings)

    def _is_dense(self, group: FeedGroup, rho: Array) -> Mask:
        mixture = self.estimated.mixture(group.feed.names)
        assert mixture is not None
        return rho * mixture.reducing.volume.value(np.maximum(group.feed.x, ABSENT)) >= 1

    def _is_solution(self, group: FeedGroup, rho: Array) -> Mask:
        """Return the states whose density is the sum of their liquids' volumes."""
        return self._is_dense(group, rho) & ~self.estimated.is_within_families(group.feed)

    def evaluate(self, group: FeedGroup, T: Array, rho: Array, keys: Sequence[str]) -> Array:
        values = self.estimated.evaluate(group.feed, T, rho, keys)
        if self._solution and (liquid := self._is_solution(group, rho)).any():
            values[:, liquid] = self._solution.evaluate(columns(group.x, liquid), T[liquid], rho[liquid], keys)
        return values

    def density_error(self, group: FeedGroup, phase: Feed, T: Array, rho: Array) -> Array:
        """Return that of one `phase`. The liquids are all CoolProp's, so their compression is known."""
        error = self.estimated.density_error(phase, T, rho)
        assert error is not None
        return np.where(self._is_solution(group, rho), 0.0, error)
