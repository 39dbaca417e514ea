"""The backend that asks CoolProp's own states, one by one."""

from __future__ import annotations

from collections.abc import Sequence, Set
from dataclasses import replace
from operator import methodcaller
from typing import Any

import numpy as np

from ..._base.arrays import Array, Index
from ..._base.coolprop_versions import CUBICS_FIND_PHASES
from ..._base.errors import DielectricWarning, PendingWarning
from ..._base.failures import Failures
from ..._base.lazy import lazy
from ..._base.messages import WarningText
from .. import search
from ..backend import Backend
from ..coolprop import flash, pool, pure
from ..coolprop.changes import notice_changes
from ..coolprop.flash import AnalysisStates
from ..coolprop.keys import reader
from ..coolprop.pool import Analysis, Engine
from ..coolprop.saft import require_feos
from ..equilibrium import Equilibrium, Worksheet, complete
from ..limits import EquationRange
from ..miscibility import mix_in_fact
from ..requests import PRESSURE_AND_SLOPES, Feed, Fractions, Keys, Names, PointSolver, Request

# The relative step in density of a central difference.
_STEP = 1e-5


class CoolPropBackend(Backend):
    @lazy
    def engine(self) -> Engine:
        if self.traits.is_saft:
            require_feos()
        return Engine(self.traits, self.parameters)

    def refresh(self, names: Names) -> None:
        notice_changes(self.traits, names)

    def unsupported_reason(self, names: Names) -> str | None:
        return pool.unsupported_reason(self.engine, names)

    def is_blind(self, names: Names, keys: Set[str], phase: str | None) -> bool:
        if CUBICS_FIND_PHASES or not self.traits.is_cubic:
            return False
        return not (phase or "Q" in keys or (len(names) == 1 and keys == {"T", "P"}))

    def warnings(self, names: Names, request: Request) -> tuple[PendingWarning, ...]:
        if not self.is_blind(names, request.inputs.keys(), request.phase):
            return ()
        return ((WarningText.BLIND_CUBIC.text(backend=self.traits.name), DielectricWarning),)

    def molar_mass(self, name: str) -> float:
        """Its own comes first, since its outputs by mass rest on that."""
        return (
            super().molar_mass(name)
            if self.unsupported_reason((name,))
            else pool.constants(name, self.engine).molar_mass
        )

    def limits(self, name: str) -> EquationRange:
        """No equation holds below the reference equation's triple point or melting line.

        CoolProp's limits of a cubic are mere multiples of the critical point, and PC-SAFT has none.
        """
        reference = pool.reference_range(name, self.engine == pool.REFERENCE)
        if self.traits.is_cubic:
            warning = WarningText.DENSE_CUBIC.text(backend=self.traits.name)
            return reference._replace(rho_max=pool.constants(name).rho_critical, density_warning=warning)
        if self.traits.is_saft or self.engine == pool.REFERENCE or self.unsupported_reason((name,)):
            return reference
        with pool.borrow(self.engine, (name,)) as state:
            return reference._replace(T_min=max(state.Tmin(), reference.T_min), T_max=state.Tmax(), p_max=state.pmax())

    def gas_constant(self, feed: Feed) -> Array:
        values = np.empty(feed.x.shape[1])
        for analysis, index in self._by_analysis(feed, values.size):
            with pool.borrow(self.engine, analysis.names) as state:
                if analysis.is_mixture:
                    state.set_mole_fractions(analysis.fractions)
                values[index] = state.gas_constant()
        return values

    def flash(self, feed: Feed, request: Request) -> Equilibrium:
        is_homogeneous = request.phase and "T" in request.inputs
        if len(feed.names) > 1 and request.inputs.keys() in search.WITH_DENSITY and not is_homogeneous:
            # CoolProp's flash from a density can miss a second phase, and does not take p.
            return search.solve(self, feed, request)
        flashed = self._flash_each(feed, request)
        if not self.pairs.miscible or request.inputs.keys() != {"T", "P"}:
            return flashed
        joined = self._false_liquids(feed, flashed)
        is_joined = np.isin(np.arange(request.size), joined)
        others = flashed.without(joined, Failures(), request.inputs)
        return complete(others, is_joined, self._flash_each, feed, replace(request, phase="liquid"))

    def _flash_each(self, feed: Feed, request: Request) -> Equilibrium:
        sheet = Worksheet.for_request(request, len(feed.names))
        flash.flash_groups(sheet, request, feed.names, self._by_analysis(feed, request.size))
        return sheet.result(request, self.traits, self.gas_constant(feed))

    def _false_liquids(self, feed: Feed, flashed: Equilibrium) -> Index:
        """Return the states that were split into two liquids which are known to mix."""
        splits = flashed.splits.take(flashed.splits.two_liquids)
        T = flashed.T[splits.states]
        return splits.states[mix_in_fact(self.pairs.miscible, feed.names, T, splits.x_liquid, splits.x_vapor)]

    def evaluate(self, feed: Feed, T: Array, rho: Array, keys: Sequence[str]) -> Array:
        fresh, readers = not set(keys) <= set(PRESSURE_AND_SLOPES), list(map(reader, keys))
        groups = self._by_analysis(feed, T.size)
        return flash.evaluate(groups, lambda state: [read(state) for read in readers], len(keys), fresh, T, rho)

    def partial_volumes(self, feed: Feed, T: Array, rho: Array) -> Array:
        volumes = np.zeros((len(feed.names), T.size))
        for analysis, index in self._by_analysis(feed, T.size):
            rows = np.array([feed.names.index(name) for name in analysis.names])
            if analysis.is_mixture:
                volumes[rows[:, None], index] = self._partial_volumes(analysis, T[index], rho[index])
            else:
                volumes[rows[0], index] = 1 / rho[index]
        return volumes

    def _partial_volumes(self, analysis: Analysis, T: Array, rho: Array) -> Array:
        """CoolProp has none, but at constant T and composition dµ_i = v_i dp."""
        count, states = len(analysis.names), [(analysis, np.arange(T.size))]
        if self.traits.is_saft:
            return flash.evaluate(states, methodcaller("partial_molar_volumes"), count, False, T, rho)

        def read(state: Any) -> list[float]:
            return [state.p(), *map(state.chemical_potential, range(count))]

        denser = flash.evaluate(states, read, count + 1, False, T, rho * (1 + _STEP))
        thinner = flash.evaluate(states, read, count + 1, False, T, rho * (1 - _STEP))
        volumes: Array = (denser[1:] - thinner[1:]) / (denser[0] - thinner[0])
        return volumes

    def point_solver(self, names: Names, x: Fractions, keys: Keys, phase: str | None) -> PointSolver | None:
        if len(names) > 1 or self.is_blind(names, {*keys}, phase):
            return None
        return pure.point_solver(self.engine, names[0], keys, phase)

    def _by_analysis(self, feed: Feed, size: int) -> list[AnalysisStates]:
        return [(Analysis(self.engine, names, x), index) for names, x, index in feed.by_composition(size)]
