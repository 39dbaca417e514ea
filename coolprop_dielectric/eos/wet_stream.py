"""A gas or a hydrocarbon with water that holds methanol, glycols or salts.

No equation of state has the glycols and salts, which stay in the aqueous liquid. The rest is flashed with water in
their place. The other phases then keep only as much water as its activity allows, and that liquid takes up the
remainder. Its volume is its parts', since the equation gives a gas in water nearly twice the room that it takes.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._base.arrays import Array, Index, Mask, columns
from .._base.failures import Failures, Reason
from .._base.messages import Fault
from ..models.polarization import GAS_CONSTANT
from .backend import Backend
from .equilibrium import Equilibrium, Splits, gather
from .liquids.solution import LiquidSolution
from .requests import Fractions, Keys, Names, PointSolver, Request
from .stand_ins import FeedGroup
from .system import EquationOfState

# The mole fraction of glycol up to which a gas with no free water counts as one phase. Drops of so little glycol move
# its ε − 1 by under 0.1 %.
_NEGLIGIBLE = 4e-5
# The moles of water that the first flash has beyond the feed's and an ideal gas's fill, so that there is a liquid.
_SURPLUS = 0.01
# The least aqueous liquid in any later flash.
_LEAST_LIQUID = 1e-4
# The flashes of a stream with an alcohol, whose share in the aqueous liquid depends on how much of that there is.
_FLASHES_WITH_ALCOHOL = 3
_HALVINGS = 60
# The room that a gas or a hydrocarbon takes in a liquid, over its critical volume. It is that of liquid hexane.
_DISSOLVED_VOLUME = 0.355
# The mole fraction of water, alcohols and solutes from which a liquid's volume is its parts'.
_MOSTLY = 0.8
# The temperature up to which it is, K. Above it methanol is near its critical point.
_HOTTEST = 450.0
# The mole fraction of glycol from which the aqueous liquid is taken to hold no gas. No equation here tells how much.
_RICH_IN_GLYCOL = 0.02
# The relative uncertainty of the density for each mole fraction of a glycol that is counted as another fluid.
_OF_FOLDING = 5.0
# That of such a liquid's ε − 1, by the gas that it does hold.
_OF_DISSOLVED_GAS = 0.012
# That for each mole fraction of gas that the liquid is calculated to hold, which is half of what that gas does to it.
_OF_EACH_DISSOLVED = 1.5
# What each mole fraction of acid gases and aromatics in the other phases adds to a glycol's. They dissolve far more.
_OF_SOLUBLE = 0.05
_SOLUBLE = (
    "CarbonDioxide",
    "HydrogenSulfide",
    "Benzene",
    "Toluene",
    "EthylBenzene",
    "m-Xylene",
    "o-Xylene",
    "p-Xylene",
)


class _Phases(NamedTuple):
    """Up to three phases of each state, along the first axis: the vapour, the organic and the aqueous liquid."""

    moles: Array  # of each component, along the second axis, for a mole of the feed
    volume: Array  # molar; NaN where the phase is absent


class WetStream(EquationOfState):
    def __init__(
        self,
        backend: Backend,
        names: Names,
        trace_limit: float,
        solution: LiquidSolution,
        solutes: list[int],
        aqueous: list[int],
    ) -> None:
        """`solutes` are the rows of the glycols and salts. `aqueous` are those, with water's and the alcohols'."""
        super().__init__(backend, names, None, trace_limit, solution)
        self._liquids, self._solutes, self._aqueous = solution, solutes, aqueous
        self._water = names.index("Water") if "Water" in names else None
        self._glycols = [row for row in solutes if not (solution.salts and row in solution.salts.rows)]
        self._carriers = [row for row in range(len(names)) if row not in aqueous]

    def _folded(self, x: Array) -> Array:
        """Return the mole fractions with water in the solutes' place, or without them if there is none."""
        folded = x.copy()
        folded[self._solutes] = 0.0
        if self._water is None:
            return np.asarray(folded / folded.sum(axis=0))
        folded[self._water] += x[self._solutes].sum(axis=0)
        return folded

    def _groups(self, x: Array, *inputs: Array, failures: Failures) -> list[FeedGroup]:
        return super()._groups(self._folded(x), *inputs, failures=failures)

    def point_solver(self, x: Fractions, keys: Keys, phase: str | None) -> PointSolver | None:
        return None

    def flash(self, x: Array, request: Request, earlier: Failures | None = None) -> Equilibrium:
        first, second = request.inputs.values()
        solutes = np.broadcast_to(x[self._solutes].sum(axis=0), request.size)
        glycols = np.broadcast_to(x[self._glycols].sum(axis=0), request.size)
        is_open, is_salty = ~np.isnan(first + second + solutes), solutes > glycols
        # A gas that is known to be one phase may carry a trace of glycol.
        limit = self._trace_limit if request.branch == "gas" else _NEGLIGIBLE
        is_plain = ~is_salty & (glycols <= limit)
        failures, parts = Failures(earlier), []
        if (plain := np.flatnonzero(is_open & is_plain)).size:
            flashed = self._with_traces(columns(x, plain), request.take(plain))
            # With free water, even a trace of glycol has a liquid to go to.
            is_plain[plain[flashed.splits.states]] = glycols[plain[flashed.splits.states]] == 0
            is_kept = is_plain[plain]
            parts.append((plain, flashed.without(np.flatnonzero(~is_kept), Failures(), request.inputs)))
        if (wet := np.flatnonzero(is_open & ~is_plain)).size:
            if request.inputs.keys() == {"T", "P"} and request.branch != "gas":
                solve = self._one_liquid if request.phase else self._split
                parts.append((wet, self._with_outputs(solve(columns(x, wet), request.take(wet)), request)))
            else:
                failures.add(wet, Fault.SOLUTE_OUTSIDE_WATER if request.branch == "gas" else Fault.SOLUTE_INPUTS)
        return gather(request, len(self.names), parts, failures)

    def _with_traces(self, x: Array, request: Request) -> Equilibrium:
        without = x.copy()
        without[self._solutes] = 0.0
        flashed = super().flash(without / without.sum(axis=0), request)
        if request.inputs.keys() != {"T", "P"}:
            return flashed
        splits, rho = flashed.splits, self._mended(x, flashed.T, flashed.p, flashed.rho)
        T, p = flashed.T[splits.states], flashed.p[splits.states]
        splits = splits._replace(
            rho_vapor=self._mended(splits.x_vapor, T, p, splits.rho_vapor),
            rho_liquid=self._mended(splits.x_liquid, T, p, splits.rho_liquid),
            rho_third=self._mended(splits.x_third, T, p, splits.rho_third),
        )
        volumes = splits.shares(columns(without, splits.states)) / [
            splits.rho_vapor,
            splits.rho_liquid,
            splits.rho_third,
        ]
        rho[splits.states] = 1 / np.nansum(volumes, axis=0)
        return replace(flashed, rho=rho, splits=splits)

    def _mended(self, x: Array, T: Array, p: Array, rho: Array) -> Array:
        """Return the densities of some phases, with those of the aqueous liquids from their parts."""
        is_aqueous = (x[self._aqueous].sum(axis=0) > _MOSTLY) & self.is_liquid(x, T, rho) & (T < _HOTTEST)
        rho = rho.copy()
        if is_aqueous.any():
            rho[is_aqueous] = 1 / self._aqueous_volume(columns(x, is_aqueous), T[is_aqueous], p[is_aqueous])
        return rho

    @staticmethod
    def _with_outputs(flashed: Equilibrium, request: Request) -> Equilibrium:
        outputs = {key: np.full(flashed.rho.size, np.nan) for key in request.outputs}
        if "Q" in outputs:
            outputs["Q"][flashed.splits.states] = flashed.splits.quality
        return replace(flashed, outputs=outputs, output_errors=dict.fromkeys(outputs, "it has no glycol and no salt"))

    def _aqueous_volume(self, moles: Array, T: Array, p: Array) -> Array:
        """Return the volume of a liquid of these moles."""
        liquid = moles.copy()
        liquid[self._carriers] = 0.0
        total = liquid.sum(axis=0)
        dissolved = _DISSOLVED_VOLUME / self._constants.rho_critical[self._carriers] @ moles[self._carriers]
        volume: Array = dissolved + np.where(total > 0, total * self._liquids.volume(liquid / total, T, p), 0.0)
        return volume

    def _one_liquid(self, x: Array, request: Request) -> Equilibrium:
        T, p, failures = request.inputs["T"], request.inputs["P"], Failures()
        is_oily = np.broadcast_to(x[self._aqueous].sum(axis=0) < _MOSTLY, T.shape)
        rho = failures.refuse(1 / self._aqueous_volume(x, T, p), is_oily, Fault.SOLUTE_OUTSIDE_WATER)
        return Equilibrium(T, p, rho, np.array([GAS_CONSTANT]), failures, Splits.none(len(x)))

    def _split(self, x: Array, request: Request) -> Equilibrium:
        T, p = request.inputs["T"], request.inputs["P"]
        z = np.array(np.broadcast_to(x, (len(x), T.size)))
        amounts = z.copy()
        amounts[self._solutes] = 0.0
        if self._water is not None:
            amounts[self._water] += z[self._solutes].sum(axis=0) + _SURPLUS + 2 * self.vapor_pressure("Water", T) / p
        has_alcohol = len(self._aqueous) > len(self._solutes) + (self._water is not None)
        for _ in range(_FLASHES_WITH_ALCOHOL if has_alcohol else 1):
            flashed = super().flash(amounts / amounts.sum(axis=0), Request({"T": T, "P": p}))
            saturated, is_sorted = self._sorted(flashed, amounts)
            phases = self._balanced(saturated, z, T, p)
            if self._water is not None:
                liquid = phases.moles[2, [self._water, *self._solutes]].sum(axis=0)
                water = saturated.moles[:2, self._water].sum(axis=0) + np.maximum(liquid, _LEAST_LIQUID)
                amounts[self._water] = np.where(is_sorted, water, amounts[self._water])
        failures = Failures()
        failures.adopt(np.isnan(flashed.rho), flashed.failures)
        failures.add(~is_sorted, Reason(Fault.SOLUTE_WITHOUT_WATER, T=T, p=p))
        return replace(self._equilibrium(phases, is_sorted, T, p, failures), warnings=flashed.warnings)

    def _sorted(self, flashed: Equilibrium, amounts: Array) -> tuple[_Phases, Mask]:
        """Return the phases by kind, and the states that have at most one of each, with a liquid for any water."""
        size, splits = flashed.rho.size, flashed.splits
        x, rho, share = np.zeros((3, *amounts.shape)), np.full((3, size), np.nan), np.zeros((3, size))
        x[0], rho[0], share[0] = amounts / amounts.sum(axis=0), flashed.rho, 1.0
        is_liquid = np.ones((3, size), dtype=bool)
        is_liquid[0] = self.is_liquid(x[0], flashed.T, flashed.rho)
        share[:, splits.states] = splits.shares(x[0][:, splits.states])
        x[:, :, splits.states] = np.nan_to_num([splits.x_vapor, splits.x_liquid, splits.x_third])
        rho[:, splits.states] = splits.rho_vapor, splits.rho_liquid, splits.rho_third
        is_liquid[0, splits.states] = splits.two_liquids
        is_there, is_aqueous = ~np.isnan(rho), is_liquid & (x[:, self._aqueous].sum(axis=1) > 0.5)
        is_kind = np.array([~is_liquid, is_liquid & ~is_aqueous, is_aqueous]) & is_there
        moles = np.einsum("ksn,sn,scn->kcn", is_kind, share * amounts.sum(axis=0), x)
        volume = np.where(is_kind.any(axis=1), np.einsum("ksn,sn->kn", is_kind, np.nan_to_num(1 / rho)), np.nan)
        has_water = is_kind[2].any(axis=0) | (self._water is None)
        return _Phases(moles, volume), (is_kind.sum(axis=1) <= 1).all(axis=0) & has_water & is_there[0]

    def _balanced(self, saturated: _Phases, z: Array, T: Array, p: Array) -> _Phases:
        """Return the feed's own phases, from those beside plain water."""
        moles, water = saturated.moles.copy(), self._water
        moles[2, self._solutes] = z[self._solutes]
        if water is None:
            volume = self._aqueous_volume(moles[2], T, p) / moles[2].sum(axis=0)
            return _Phases(moles, np.array([*saturated.volume[:2], volume]))
        activity = self._water_activity(z, saturated.moles[:2, water].sum(axis=0))
        moles[:2, water] *= activity
        moles[2, water] = np.maximum(z[water] - moles[:2, water].sum(axis=0), 0.0)
        # The gas that is dissolved goes with the water, and what that no longer holds goes back to the lightest phase.
        kept = np.minimum(moles[2, water] / saturated.moles[2, water], 1.0)
        kept *= np.maximum(1 - moles[2, self._glycols].sum(axis=0) / moles[2].sum(axis=0) / _RICH_IN_GLYCOL, 0.0)
        kept = np.where(np.isnan(saturated.volume[:2]).all(axis=0), 1.0, kept)
        freed = moles[2, self._carriers] * (1 - kept)
        moles[2, self._carriers] -= freed
        has_vapor = ~np.isnan(saturated.volume[0])
        moles[0, self._carriers] += freed * has_vapor
        moles[1, self._carriers] += freed * ~has_vapor
        volume = self._aqueous_volume(moles[2], T, p) / moles[2].sum(axis=0)
        return _Phases(moles, np.array([*saturated.volume[:2], volume]))

    def _water_activity(self, z: Array, capacity: Array) -> Array:
        """Return it over its value with no solute. The other phases hold `capacity` moles of water at 1."""
        assert self._water is not None
        liquid, glycols, salts = z.copy(), z[self._glycols].sum(axis=0), self._liquids.salts
        low, high = np.zeros_like(capacity), np.minimum(z[self._water] / np.maximum(capacity, 1e-300), 1.0)
        for _ in range(_HALVINGS):
            trial = (low + high) / 2
            liquid[self._water] = water = z[self._water] - trial * capacity
            activity = water / (water + glycols) * (np.exp(salts.ln_water_activity(liquid)) if salts else 1.0)
            low, high = np.where(activity > trial, trial, low), np.where(activity > trial, high, trial)
        return np.asarray(low)

    def _equilibrium(self, phases: _Phases, is_solved: Mask, T: Array, p: Array, failures: Failures) -> Equilibrium:
        totals = phases.moles.sum(axis=1)
        is_there = ~np.isnan(phases.volume) & is_solved
        rho = np.where(is_solved, 1 / np.nansum(totals * phases.volume, axis=0), np.nan)
        states: Index = np.flatnonzero(is_there.sum(axis=0) > 1)
        # The phases that a state has go into its slots, in their order.
        kinds = np.argsort(~is_there[:, states], axis=0, kind="stable")
        x = [(phases.moles[kind, :, states] / totals[kind, states][:, None]).T for kind in kinds]
        densities = 1 / phases.volume[kinds, states]
        has_third = is_there[:, states].all(axis=0)
        splits = Splits(
            states=states,
            quality=totals[kinds[0], states],
            rho_vapor=densities[0],
            x_vapor=x[0],
            rho_liquid=densities[1],
            x_liquid=x[1],
            two_liquids=~is_there[0, states],
            rho_third=densities[2],
            x_third=np.where(has_third, x[2], np.nan),
        )
        return Equilibrium(T, p, rho, np.array([GAS_CONSTANT]), failures, splits)

    def evaluate(self, x: Array, T: Array, rho: Array, keys: Sequence[str]) -> Array:
        """Only a phase with no more than a trace of solutes has the equation's values."""
        return np.where(x[self._solutes].sum(axis=0) <= self._trace_limit, super().evaluate(x, T, rho, keys), np.nan)

    def density_error(self, feed: Array, x: Array, T: Array, p: Array, rho: Array) -> Array | None:
        """An aqueous liquid's density owes nothing to the equation's pairs."""
        error = super().density_error(feed, self._folded(x), T, p, rho)
        return None if error is None else np.where(x[self._aqueous].sum(axis=0) > _MOSTLY, 0.0, error)

    def error_of_solutes(self, feed: Array, x: Array) -> Array:
        aqueous = x[self._aqueous].sum(axis=0)
        glycols = x[self._glycols].sum(axis=0)
        soluble = feed[[name in _SOLUBLE for name in self.names]].sum(axis=0) / feed[self._carriers].sum(axis=0)
        # Nearly pure glycol dissolves several times as much of them as water does.
        of_gas = _OF_DISSOLVED_GAS + _OF_SOLUBLE * np.nan_to_num(soluble) * (1 + 3 * glycols)
        of_liquid = np.minimum(glycols / _RICH_IN_GLYCOL, 1.0) * of_gas
        of_liquid = np.hypot(of_liquid, _OF_EACH_DISSOLVED * x[self._carriers].sum(axis=0))
        error: Array = np.where(aqueous > _MOSTLY, of_liquid, _OF_FOLDING * glycols)
        return error
