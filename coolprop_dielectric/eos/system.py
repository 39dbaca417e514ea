"""A backend's equation of state for the user's components: what the solver calls."""

from __future__ import annotations

import math
from collections.abc import Sequence, Set
from contextlib import suppress
from dataclasses import fields, replace
from functools import partial
from itertools import compress
from typing import NamedTuple

import numpy as np

from .._base.arrays import ALL, Array, Mask, average, blank_like, columns
from .._base.errors import CompositionWarning, PendingWarning
from .._base.failures import Failures, RefusedError
from .._base.lazy import lazy
from .._base.messages import Fault, WarningText
from . import mass_units, stand_ins, superfluid
from .backend import Backend
from .backends.estimated_pairs import EstimatedPairs
from .coolprop.dome import Dome, dome
from .coolprop.keys import input_pair
from .coolprop.pool import REFERENCE, Analysis, Engine, unsupported_reason
from .coolprop.root_checks import is_false_root
from .equilibrium import Equilibrium, Splits, gather
from .interpolation import routes
from .limits import EquationLimits, EquationRange
from .liquids.solution import LiquidSolution
from .multifluid.phases.saturation import stable_line
from .phase_kinds import PhaseCodes, single_phases
from .requests import PRESSURE_AND_SLOPES, Feed, Fractions, Keys, Names, Point, PointSolver, Request
from .stand_ins import FeedGroup
from .unpaired import Unpaired
from .volumetric_model import VolumetricModel

_DENSITY_SLOPES = ("d(Dmolar)/d(T)|P", "d(Dmolar)/d(P)|T")
# The values of T over the critical temperature at which a pure fluid's saturation line is drawn.
_ALONG_PURE = 1 - np.linspace(0.9, 1e-3, 200) ** 2
# The same for a mixture that is left to CoolProp's flash.
_ALONG_MIXTURE = np.linspace(0.3, 2.0, 300)


class _Constants(NamedTuple):
    """One value a component, and NaN where it is not known."""

    T_critical: Array
    rho_critical: Array
    p_critical: Array
    molar_mass: Array


def _above_lambda_point(solver: PointSolver, a: float, b: float) -> Point | None:
    point = solver(a, b)
    return point if point and point[0] >= superfluid.T_LAMBDA else None


class EquationOfState(VolumetricModel):
    def __init__(
        self,
        backend: Backend,
        names: Names,
        blend: str | None = None,
        trace_limit: float = 0.0,
        solution: LiquidSolution | None = None,
    ) -> None:
        """`solution` serves for liquids that the backend cannot pair."""
        self.backend, self.names, self._solution = backend, names, solution
        self._blend, self._trace_limit = blend, trace_limit
        self._unpaired = None
        if backend.traits.has_library_pairs:
            settings = {field.name: getattr(backend, field.name) for field in fields(backend)}
            self._unpaired = Unpaired(EstimatedPairs(**settings), solution)

    @lazy
    def pure_name(self) -> str | None:
        """The backend's name for the fluid, if it is pure or pseudo-pure there."""
        if len(self.names) == 1:
            return self.names[0]
        return self._blend if self._blend and not self.backend.unsupported_reason((self._blend,)) else None

    @lazy
    def _constants(self) -> _Constants:
        names = [self.pure_name] * len(self.names) if self.pure_name else self.names
        rows = np.full((4, len(names)), np.nan)
        for column, name in zip(rows.T, names, strict=True):
            with suppress(ValueError):
                column[3] = self.backend.molar_mass(name)
                column[:3] = self.backend.critical_point(name)
        if self._solution and (salts := self._solution.salts):
            rows[:3, salts.rows] = rows[:3, [salts.water]]
        return _Constants(*rows)

    def molar_mass(self, x: Array) -> Array:
        if unknown := list(compress(self.names, np.isnan(self._constants.molar_mass))):
            raise RefusedError(Fault.NO_MOLAR_MASS, name=unknown[0])
        return average(self._constants.molar_mass, x)

    def reduce(self, x: Array, T: Array, rho: Array) -> tuple[Array, Array]:
        return T / average(self._constants.T_critical, x), rho * average(1 / self._constants.rho_critical, x)

    @lazy
    def limits(self) -> EquationLimits:
        """A component with no equation is at most a trace with a stand-in, and takes another's limits."""
        names, known = [self.pure_name] if self.pure_name else self.names, {}
        for name in names:
            with suppress(ValueError):
                known[name] = self.backend.limits(name)
        if self.pure_name == superfluid.HELIUM and known:
            known[superfluid.HELIUM] = known[superfluid.HELIUM]._replace(T_min=superfluid.T_LOWEST)
        other = next(iter(known.values()), EquationRange(0.0, math.inf, math.inf))
        return EquationLimits([known.get(name, other) for name in names], self.backend.traits.name)

    def single_phases(self, x: Array, T: Array, p: Array, rho: Array) -> PhaseCodes:
        """A mixture's critical pressure is not known, and is not used."""
        p_critical = self._constants.p_critical[0] if self.pure_name else np.inf
        return single_phases(*self.reduce(x, T, rho), p >= p_critical)

    def critical_point(self, x: Array) -> tuple[Array, Array]:
        """Return the critical temperature and molar volume, which for a mixture are mole-fraction averages."""
        return average(self._constants.T_critical, x), average(1 / self._constants.rho_critical, x)

    def critical_point_of(self, name: str) -> tuple[float, float]:
        """Return a pure fluid's critical temperature and molar volume."""
        T, rho, _ = self.backend.critical_point(name)
        return T, 1 / rho

    def is_blind(self, keys: Set[str], phase: str | None) -> bool:
        return self.backend.is_blind(self.names, keys, phase)

    def has_estimated_pairs(self, x: Array) -> bool:
        """Return whether any of these compositions has a pair that is estimated in every state."""
        if not self.may_have_stand_ins:
            return False
        unpaired = [group for group in self._groups(x, x[0], x[0], failures=Failures()) if group.unpaired]
        return any(self._unpaired and self._unpaired.estimated.is_within_families(g.feed).any() for g in unpaired)

    def vapor_pressure(self, name: str, T: Array) -> Array:
        """Return a pure fluid's, continued beyond the ends of its line. It is 0 where nothing is known of it."""
        if not unsupported_reason(REFERENCE, (name,)):
            return dome(REFERENCE, name).vapor_pressure(T)
        if self._solution and self.backend.component(name).boiling:
            return self._solution.pure(self.names.index(name)).vapor_pressure(T)
        return np.zeros(T.size)

    @lazy
    def _dome(self) -> Dome | None:
        """A pure fluid's saturation line, by its reference equation."""
        name = self.pure_name
        return None if not name or unsupported_reason(REFERENCE, (name,)) else dome(REFERENCE, name)

    def is_inside_dome(self, T: Array, rho: Array, margin: float) -> Mask:
        return self._dome.contains(T, rho, margin) if self._dome else np.zeros(T.size, dtype=bool)

    def is_false_root(self, x: Sequence[float], T: float, rho: float) -> bool:
        """Return whether a state that was solved elsewhere lies on a part of the isotherm that no fluid has."""
        if not self.backend.traits.is_smooth or self.may_have_stand_ins or rho <= 0:
            return False
        if self._dome and rho < self._dome.densest and self._dome.is_clear(T, rho, 0.01):
            return False
        names, fractions = ((self.pure_name,), (1.0,)) if self.pure_name else (self.names, tuple(x))
        return is_false_root(Analysis(Engine(self.backend.traits), names, fractions), T, rho)

    def is_clear_of_dome(self, T: float, rho: float, margin: float) -> bool:
        """Return True for one state that is plainly not inside it."""
        return not self._dome or self._dome.is_clear(T, rho, margin)

    def flash(self, x: Array, request: Request, earlier: Failures | None = None) -> Equilibrium:
        input_pair(*request.inputs)
        failures = Failures(earlier)
        if "Qmass" in request.inputs and not self.pure_name and request.inputs.keys() & {"T", "P"}:
            return mass_units.at_mass_quality(self.flash, self._constants.molar_mass, x, request, failures)
        groups = self._groups(x, *request.inputs.values(), failures=failures)
        flashed = gather(request, len(self.names), [(g.states, self._flash(g, request)) for g in groups], failures)
        if request.with_phases and flashed.splits.states.size and self.pure_name and len(self.names) > 1:
            return replace(flashed, splits=self._split_blend(x, flashed))
        return flashed

    def _flash(self, group: FeedGroup, request: Request) -> Equilibrium:
        """Return one group's states, in the user's components and with their masses."""
        part = request if group.states is ALL else request.take(group.states)
        ratio = self._mass_ratio(group)
        if group.unpaired and self._unpaired:
            flashed = self._unpaired.flash(group, part)
        else:
            asked = part if ratio is None else mass_units.for_backend(part, ratio)
            flashed = routes.solve(self.backend, group.feed, asked)
            if group.feed.names == (superfluid.HELIUM,):
                flashed = superfluid.mend(part, flashed)
            flashed = replace(group.unfolded(flashed), warnings=self._warnings(group, part))
        splits, outputs = flashed.splits, dict(flashed.outputs)
        if ratio is not None:
            outputs = {key: mass_units.from_backend(key, values, ratio) for key, values in outputs.items()}
        if splits.states.size:
            # CoolProp's own may be the share of what is really the liquid.
            if "Q" in outputs:
                outputs["Q"][splits.states] = splits.quality
            if "Qmass" in outputs and not self.pure_name:
                outputs["Qmass"][splits.states] = mass_units.mass_quality(splits, self._constants.molar_mass, group.x)
        return replace(flashed, outputs=outputs)

    def _warnings(self, group: FeedGroup, request: Request) -> tuple[PendingWarning, ...]:
        messages = [
            WarningText.STAND_IN.text(backend=self.backend.traits.name, name=name, stand_in=stand_in)
            for name, stand_in in group.stand_ins.items()
        ]
        of_backend = self.backend.warnings(group.feed.names, request)
        return (*((message, CompositionWarning) for message in messages), *of_backend)

    @lazy
    def may_have_stand_ins(self) -> bool:
        return not self.pure_name and bool(self.backend.unsupported_reason(self.names))

    def groups_with_stand_ins(self, x: Array, T: Array, rho: Array) -> list[FeedGroup]:
        return [group for group in self._groups(x, T, rho, failures=Failures()) if group.stand_ins]

    def pressure_with_stand_ins(self, group: FeedGroup, x: Array, T: Array, rho: Array) -> Array:
        """`pressure` of a phase of the group's states, however much of a trace it has."""
        return self.backend.evaluate(group.fold(x), T, rho, PRESSURE_AND_SLOPES) if T.size else np.empty((3, 0))

    def density_error(self, feed: Array, x: Array, T: Array, p: Array, rho: Array) -> Array | None:
        if self.pure_name == superfluid.HELIUM:
            return superfluid.density_error(T, rho)
        if not (self.may_have_stand_ins or self.backend.traits.is_incompressible or self.has_supplied_pairs):
            return None
        error = np.zeros(T.size)
        for whole in self._groups(feed, T, rho, failures=Failures()):
            state, own = (T[whole.states], rho[whole.states]), columns(x, whole.states)
            group = whole if x is feed else whole._replace(feed=whole.fold(own), x=own)
            if group.unpaired and self._unpaired:
                of_group: Array | None = self._unpaired.density_error(whole, group.feed, *state)
            else:
                of_group = self.backend.density_error(group.feed, *state)
            if of_group is not None:
                error[group.states] = of_group
        return error if error.any() else None

    @lazy
    def has_supplied_pairs(self) -> bool:
        return any(pair <= {*self.names} for pair in self.backend.pairs.supplied)

    def _mass_ratio(self, group: FeedGroup) -> Array | None:
        """Return the true molar mass over the backend's; None without stand-ins."""
        if not group.stand_ins:
            return None
        counted: Array = np.array([self.backend.molar_mass(name) for name in group.feed.names]) @ group.feed.x
        return self.molar_mass(group.x) / counted

    def _split_blend(self, x: Array, flashed: Equilibrium) -> Splits:
        """Return a pseudo-pure fluid's splits, with the phases that its components have at the same p and Q."""
        pseudo, components = flashed.splits, EquationOfState(self.backend, self.names, None, self._trace_limit)
        try:
            real = components.flash(
                columns(x, pseudo.states), Request({"P": flashed.p[pseudo.states], "Q": pseudo.quality})
            ).splits
        except ValueError:
            real = Splits.none(len(self.names))
        return pseudo.with_real_phases(real)

    def point_solver(self, x: Fractions, keys: Keys, phase: str | None) -> PointSolver | None:
        if not self.pure_name:
            return self.backend.point_solver(self.names, x, keys, phase) or partial(self._mixture_point, x, keys, phase)
        solver = self.backend.point_solver((self.pure_name,), (1.0,), keys, phase)
        return partial(_above_lambda_point, solver) if solver and self.pure_name == superfluid.HELIUM else solver

    def _mixture_point(self, x: Fractions, keys: Keys, phase: str | None, a: float, b: float) -> Point | None:
        self.backend.refresh(self.names)
        return routes.point(self.backend, self.names, x, keys, phase, a, b)

    def saturation_line(self, x: Array, Q: float) -> tuple[Array, Array]:
        """Return T and p along the line of one composition and one vapour fraction, with NaN between its pieces."""
        (group,) = self._groups(x, np.ones(1), np.ones(1), failures=Failures())
        backend = self.backend
        if group.unpaired:
            if not (self._unpaired and self.has_estimated_pairs(x)):
                raise ValueError(str(group.unpaired))
            backend = self._unpaired.estimated
        if mixture := backend.mixture(group.feed.names):
            return stable_line(mixture.splitting, group.feed.x, Q)
        T = (self._constants.T_critical @ x) * (_ALONG_PURE if len(group.feed.names) == 1 else _ALONG_MIXTURE)
        flashed = self.flash(x, Request({"T": T, "Q": np.full(T.size, Q)}))
        outside = self.limits.outside(x, T, flashed.p, blank_like(0.0, flashed.rho))
        return T, flashed.p if outside is None else np.where(outside, np.nan, flashed.p)

    def evaluate(self, x: Array, T: Array, rho: Array, keys: Sequence[str]) -> Array:
        values = np.full((len(keys), T.size), np.nan)
        for group in self._groups(x, T, rho, failures=Failures()):
            if group.unpaired and self._unpaired:
                rows = self._unpaired.evaluate(group, T[group.states], rho[group.states], keys)
            else:
                rows = self.backend.evaluate(group.feed, T[group.states], rho[group.states], keys)
            if (ratio := self._mass_ratio(group)) is not None:
                rows = np.array([mass_units.from_backend(key, row, ratio) for key, row in zip(keys, rows, strict=True)])
            if group.feed.names == (superfluid.HELIUM,):
                rows[:, superfluid.is_too_cold(T[group.states])] = np.nan
            values[:, group.states] = rows
        return values

    def partial_volumes(self, x: Array, T: Array, rho: Array) -> Array:
        volumes = np.full((len(self.names), T.size), np.nan)
        for group in self._groups(x, T, rho, failures=Failures()):
            if not group.unpaired:
                index = group.states
                volumes[:, index] = self.backend.partial_volumes(group.feed, T[index], rho[index])[group.slots]
        return volumes

    def pure_density(self, component: int, T: Array, p: Array) -> Array:
        """Return the stable phase's ρ and its slopes, or the liquid's where the pure fluid would be solid."""
        feed = Feed((self.names[component],), np.ones((1, 1)))
        if reason := self.backend.unsupported_reason(feed.names):
            name = self.backend.traits.name
            raise ValueError(f"this mixing rule needs pure {feed.names[0]}, which {name} lacks: {reason}")
        values = np.full((3, T.size), np.nan)
        for phase in (None, "liquid"):
            index = np.flatnonzero((p > 0) & np.isnan(values[0]))
            if index.size:
                flashed = self.backend.flash(feed, Request({"T": T[index], "P": p[index]}, phase, _DENSITY_SLOPES))
                values[:, index] = flashed.rho, *flashed.outputs.values()
        return values

    def _groups(self, x: Array, *inputs: Array, failures: Failures) -> list[FeedGroup]:
        """Sort the states at which no input is NaN by the components that the backend is given."""
        if (is_missing := np.isnan(inputs[0]) | np.isnan(inputs[1])).all():
            return []
        states = np.flatnonzero(~is_missing) if is_missing.any() else ALL
        by_row = x.shape[1] > 1
        x = columns(x, states)
        if self.pure_name and len(self.names) > 1:
            return [FeedGroup(states, Feed((self.pure_name,), np.ones((1, 1))), x, [0] * len(self.names))]
        if not self.pure_name:
            self.backend.refresh(self.names)
        estimated = self._unpaired.estimated if self._unpaired else None
        groups = stand_ins.groups(
            self.backend, estimated, self.names, x, states, self._trace_limit, failures if by_row else None
        )
        # A stand-in brings pairs of its own.
        for names in {group.feed.names for group in groups if group.stand_ins}:
            self.backend.refresh(names)
        parts: list[FeedGroup] = []
        for group in groups:
            if self.backend.mixture(group.feed.names):
                # A pure fluid has its own gas constant and saturation line, which the mixture's equation would miss.
                parts += group.pure_apart()
            else:
                parts.append(group)
        return parts
