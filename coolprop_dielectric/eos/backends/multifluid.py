"""The backend for HEOS and GERG: mixtures are solved here, and all else goes to CoolProp's own states."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache, partial
from itertools import combinations

import numpy as np

from ..._base.arrays import Array, blocks, columns
from ..._base.caches import clearable
from ..._base.errors import DielectricWarning, PendingWarning
from ..._base.failures import Failures
from ..._base.messages import Fault, WarningText
from .. import search
from ..backend import Backend
from ..coolprop import pool
from ..equilibrium import Equilibrium, Worksheet, complete, gather
from ..interpolation import helmholtz_series
from ..interpolation.routes import FEWEST_FOR_SERIES
from ..miscibility import PairKnowledge
from ..multifluid.equation import caloric, density, from_coolprop
from ..multifluid.equation.energies import energies
from ..multifluid.equation.mixture import ABSENT, Mixture
from ..multifluid.equation.properties import derivatives
from ..multifluid.phases.ice import COLDEST_WATER
from ..multifluid.phases.saturation import Saturation
from ..multifluid.phases.tp_flash import flash
from ..requests import PRESSURE_AND_SLOPES, Feed, Names, Request
from .coolprop import CoolPropBackend
from .multifluid_outputs import read_output

# The outputs that are calculated here. CoolProp gives the others.
_OWN_KEYS = frozenset((*PRESSURE_AND_SLOPES, "speed_of_sound"))
# Two solvers' densities that are this near belong to one state.
_SAME_STATE = 1e-5
# The most states that are evaluated together, which bounds the memory.
_EVALUATED = 131_072
# An estimated pair as it is, and with γ_T and then γ_v raised by their standard uncertainties.
_SHIFTS = ((0.0, 0.0), (1.0, 0.0), (0.0, 1.0))


@clearable
@lru_cache(maxsize=256)
def lacking_pairs(engine: pool.Engine, names: Names, known: PairKnowledge) -> list[tuple[str, str]]:
    """Return the pairs that CoolProp lacks and no file supplies."""
    supplied = known.supplied if not any(pool.unsupported_reason(engine, (name,)) for name in names) else set()
    pairs = (pair for pair in combinations(names, 2) if frozenset(pair) not in supplied)
    return [pair for pair in pairs if pool.unsupported_reason(engine, pair)]


class MultiFluidBackend(CoolPropBackend):
    def is_in_coolprop(self, names: Names) -> bool:
        """Return whether CoolProp has every pair itself, and so can give any output."""
        return not pool.unsupported_reason(self.engine, names)

    def unsupported_reason(self, names: Names) -> str | None:
        reason = pool.unsupported_reason(self.engine, names)
        may_be_supplied = reason and any(pair <= {*names} for pair in self.pairs.supplied)
        return None if may_be_supplied and not lacking_pairs(self.engine, names, self.pairs) else reason

    def _equation(self, names: Names) -> Mixture | str | None:
        """Return why not, if a mixture's equation cannot be evaluated here."""
        if len(names) == 1 or self.unsupported_reason(names):
            return None
        if self.is_in_coolprop(names):
            return from_coolprop.mixture(self.engine, names, self.pairs)
        return from_coolprop.completed(self.engine, names, self.pairs, (self.shift, 0.0))

    def mixture(self, names: Names) -> Mixture | None:
        return equation if isinstance(equation := self._equation(names), Mixture) else None

    def warnings(self, names: Names, request: Request) -> tuple[PendingWarning, ...]:
        if not isinstance(cause := self._equation(names), str) or (request.phase and "Q" not in request.inputs):
            return ()
        return ((WarningText.UNCHECKED_PHASES.text(cause=cause), DielectricWarning),)

    def gas_constant(self, feed: Feed) -> Array:
        mixture = self.mixture(feed.names)
        return super().gas_constant(feed) if mixture is None else mixture.gas_constant(feed.x)

    def evaluate(self, feed: Feed, T: Array, rho: Array, keys: Sequence[str]) -> Array:
        mixture = self.mixture(feed.names)
        if mixture is None or (not _OWN_KEYS.issuperset(keys) and self.is_in_coolprop(feed.names)):
            return super().evaluate(feed, T, rho, keys)
        values, states = np.full((len(keys), T.size), np.nan), np.flatnonzero(mixture.takes(T))
        for index in (states[block] for block in blocks(states.size, _EVALUATED)):
            table = self._properties(mixture, T[index], rho[index], np.maximum(columns(feed.x, index), ABSENT), keys)
            values[:, index] = [table.get(key, np.full(index.size, np.nan)) for key in keys]
        return values

    def _properties(self, mixture: Mixture, T: Array, rho: Array, x: Array, keys: Sequence[str]) -> dict[str, Array]:
        """Return the pressure and its slopes, and those of the other `keys` that are known here."""
        alpha = None
        if self.interpolate and T.size >= FEWEST_FOR_SERIES:
            alpha = helmholtz_series.derivatives(mixture, T, rho, x)
        if alpha is None:
            alpha = derivatives(mixture, T, rho, x)
        R = mixture.gas_constant(x)
        p = rho * R * T * (1 + alpha.delta)
        p_by_T = rho * R * (1 + alpha.delta - alpha.delta_tau)
        p_by_rho = R * T * (1 + alpha.delta + alpha.delta2)
        table = dict(zip(PRESSURE_AND_SLOPES, (p, p_by_T, p_by_rho), strict=True))
        if not self.is_in_coolprop(mixture.names) and not table.keys() >= set(keys):
            table |= energies(self.engine, mixture, T, rho, x, alpha)
        elif "speed_of_sound" in keys:
            table["speed_of_sound"] = caloric.speed_of_sound(self.engine, mixture, T, x, alpha)
        return table

    def flash(self, feed: Feed, request: Request) -> Equilibrium:
        mixture, keys = self.mixture(feed.names), request.inputs.keys()
        imposed = request.phase is not None and "Q" not in keys
        is_on_a_branch = request.branch and keys in ({"T", "P"}, {"T", "Dmolar"})
        if mixture is None or (imposed and not is_on_a_branch):
            return self._in_coolprop(feed, request)
        bare = replace(request, outputs=(), phase=request.phase if imposed else None)
        solve = partial(self._one_phase if imposed or not request.tested else self._stable, mixture)
        with np.errstate(all="ignore"):
            if "T" in keys and not (takes := mixture.takes(request.inputs["T"])).all():
                # The temperatures that the backend does not take go to CoolProp, which says why.
                halves = (np.flatnonzero(takes), solve), (np.flatnonzero(~takes), self._in_coolprop)
                parts = [(index, each(feed.take(index), bare.take(index))) for index, each in halves if index.size]
                flashed = gather(bare, len(feed.names), parts)
            else:
                flashed = solve(feed, bare)
        return self.with_outputs(feed, request, flashed) if request.outputs else flashed

    def _in_coolprop(self, feed: Feed, request: Request) -> Equilibrium:
        if self.is_in_coolprop(feed.names):
            return super().flash(feed, request)
        failures = Failures()
        fault = Fault.NO_DENSITY if request.inputs.keys() == {"T", "P"} else Fault.INPUTS_NEED_COOLPROP
        failures.add(np.arange(request.size), request.no_state(self.traits, fault))
        return gather(request, len(feed.names), [], failures)

    def partial_volumes(self, feed: Feed, T: Array, rho: Array) -> Array:
        if self.is_in_coolprop(feed.names):
            return super().partial_volumes(feed, T, rho)
        return Backend.partial_volumes(self, feed, T, rho)

    @np.errstate(all="ignore")
    def density_error(self, feed: Feed, T: Array, rho: Array) -> Array | None:
        """That of the pairs that CoolProp lacks, at given T and p: Δ ln ρ = −ΔZ/(∂p/∂ρ / RT)."""
        if self.is_in_coolprop(feed.names):
            return None
        equations = (from_coolprop.completed(self.engine, feed.names, self.pairs, shifts) for shifts in _SHIFTS)
        x = np.maximum(feed.x, ABSENT)
        usual, *others = (derivatives(each, T, rho, x) for each in equations if isinstance(each, Mixture))
        u_rho: Array = np.hypot(*(other.delta - usual.delta for other in others)) / (1 + usual.delta + usual.delta2)
        return np.abs(u_rho)

    @np.errstate(all="ignore")
    def with_outputs(self, feed: Feed, request: Request, flashed: Equilibrium) -> Equilibrium:
        values = {key: read_output(self, feed, request, flashed, key) for key in request.outputs}
        why = (
            "it has no value for two phases" if flashed.two_phase.size else "it has no value for this mixture or state"
        )
        return replace(flashed, outputs=values, output_errors=dict.fromkeys(values, why))

    def _stable(self, mixture: Mixture, feed: Feed, request: Request) -> Equilibrium:
        inputs = request.inputs
        if inputs.keys() == {"T", "P"}:
            return self._result(feed, request, flash(mixture, inputs["T"], inputs["P"], feed.x))
        # CoolProp's own solver knows neither the corrected pairs nor those that it lacks.
        is_ours = mixture.corrected or not self.is_in_coolprop(feed.names)
        if inputs.keys() in search.WITH_DENSITY or (is_ours and inputs.keys() in search.WITH_ENERGY):
            return search.solve(self, feed, request)
        if inputs.keys() in ({"T", "Q"}, {"P", "Q"}):
            return self._result(feed, request, Saturation(mixture, "T" in inputs).solve(request, feed.x))
        flashed = self._checked(mixture, feed, request)
        if inputs.keys() in search.WITH_NEITHER_T_NOR_P:
            return complete(flashed, np.isnan(flashed.rho), partial(search.solve_without_T_or_p, self), feed, request)
        if inputs.keys() in search.WITH_ENERGY + search.WITH_T_AND_ENTROPY:
            return complete(flashed, np.isnan(flashed.rho), partial(search.solve, self), feed, request)
        return flashed

    def _result(self, feed: Feed, request: Request, sheet: Worksheet) -> Equilibrium:
        return sheet.result(request, self.traits, self.gas_constant(feed), coldest_water=COLDEST_WATER)

    def _checked(self, mixture: Mixture, feed: Feed, request: Request) -> Equilibrium:
        """Let CoolProp solve for any other inputs, and keep what is the stable state at its T and p."""
        theirs = self._in_coolprop(feed, request)
        result, index = Worksheet(theirs.T, theirs.p, len(feed.names)), np.flatnonzero(~np.isnan(theirs.rho))
        ours = flash(mixture, theirs.T[index], theirs.p[index], columns(feed.x, index))
        same = np.abs(ours.rho / theirs.rho[index] - 1) < _SAME_STATE
        splits = ours.splits.take(same[ours.splits.states])
        result.add_splits(splits._replace(states=index[splits.states]), ours.rho[splits.states])
        result.rho[index] = theirs.rho[index]
        result.fail(index[~same], Fault.NOT_STABLE)
        result.failures.extend(theirs.failures)
        return self._result(feed, request, result)

    def _one_phase(self, mixture: Mixture, feed: Feed, request: Request) -> Equilibrium:
        inputs, T = request.inputs, request.inputs["T"]
        p = inputs["P"] if "P" in inputs else self.evaluate(feed, T, inputs["Dmolar"], ["P"])[0]
        result = Worksheet(T, p, len(feed.names))
        result.rho = density.densities(mixture, T, p, np.maximum(feed.x, ABSENT), request.branch)
        if "Dmolar" in inputs:
            result.rho = np.where(np.abs(result.rho / inputs["Dmolar"] - 1) < _SAME_STATE, inputs["Dmolar"], np.nan)
        # Where an imposed branch has no root, CoolProp says what it finds in its place.
        left = np.isnan(result.rho) & request.tested
        return complete(self._result(feed, request, result), left, self._in_coolprop, feed, request)
