"""CoolProp's incompressible water and its solutions, whose density depends on the temperature alone."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np
from CoolProp import CoolProp as CP

from ..._base.arrays import Array, Index, Mask, blank_like
from ..._base.failures import Failures, Reason
from ..._base.messages import Fault
from ...composition.solutions import BY_SOLUTE, SOLUTIONS, WATER, Solution, is_liquid_of, molar_mass, solution_of
from ...models.polarization import GAS_CONSTANT
from ..backend import Backend
from ..concentrated_solutions import Surface, surface
from ..coolprop.pool import Shelf, set_concentration
from ..equilibrium import Equilibrium, Splits, gather
from ..limits import EquationRange
from ..requests import Feed, Fractions, Keys, Names, Point, PointSolver, Request

# The highest pressure at which the rise of ε with it was measured, Pa.
_HIGHEST_PRESSURE = 1e8
# A temperature that stands for no upper limit, K.
_NO_LIMIT = 1e9
# The relative standard uncertainty of pure water's density: how far it lies from IAPWS's.
_OF_WATER = 0.002
# That of a solution which is not its solute's usual one. Those lie up to twice as far from the usual one, at whose
# density the pair's parameter was fitted.
_OF_OTHER_SOLUTIONS = 0.006
# Above water's vapour pressure over all of its range. It serves where the pressure is not known and has no effect.
_ANY_PRESSURE = 1e7  # Pa
# ∂p/∂ρ is infinite. A power of two stands for it, which cancels exactly from slopes at constant pressure.
_STIFFNESS = 2.0**150
_SLOPE = "d(Dmass)/d(T)|P"


def _ask(key: str, inputs: dict[str, Array], fluid: str) -> Array:
    """Return one of CoolProp's outputs, NaN where it has none."""
    (first, a), (second, b) = inputs.items()
    try:
        values = np.array(CP.PropsSI(key, first, np.ascontiguousarray(a), second, np.ascontiguousarray(b), fluid))
    except ValueError:
        return np.full(a.size, np.nan)
    return np.where(np.isfinite(values), values, np.nan).reshape(a.size)


def _why_not(key: str, inputs: dict[str, Array], fluid: str, i: int) -> str:
    (first, a), (second, b) = inputs.items()
    try:
        CP.PropsSI(key, first, float(a[i]), second, float(b[i]), fluid)
    except ValueError as error:
        return str(error).partition(" : PropsSI")[0].strip() or "no value"
    return "no value"


def _state_of(fluid: str) -> CP.AbstractState:
    name, _, fraction = fluid.removeprefix("INCOMP::").rstrip("]").partition("[")
    state = CP.AbstractState("INCOMP", name)
    if fraction:
        set_concentration(state, float(fraction))
    return state


class IncompressibleBackend(Backend):
    def _solution(self, names: Names) -> Solution | None:
        """CoolProp's name for it decides; without one, the components do."""
        named = SOLUTIONS.get(self.blend or "")
        return named if named and {*names} | {named.solute} == {WATER, named.solute} else solution_of(names)

    def limits(self, name: str) -> EquationRange:
        """CoolProp itself refuses a temperature out of range."""
        return EquationRange(0.0, _NO_LIMIT, _HIGHEST_PRESSURE)

    def unsupported_reason(self, names: Names) -> str | None:
        return None if is_liquid_of(names) else "it has only water and its solutions"

    def density_error(self, feed: Feed, T: Array, rho: Array) -> Array | None:
        if (solution := self._solution(feed.names)) is None:
            return np.full(T.size, _OF_WATER)
        return None if solution is BY_SOLUTE[solution.solute] else np.full(T.size, _OF_OTHER_SOLUTIONS)

    def molar_mass(self, name: str) -> float:
        return molar_mass(name)

    def _liquids(self, feed: Feed, size: int) -> list[tuple[Index, str, float, str | None]]:
        """Sort the states by concentration. Each has CoolProp's string, the molar mass, and any reason to refuse it."""
        solution, water = self._solution(feed.names), self.molar_mass(WATER)
        if not size:
            return []
        if solution is None:
            return [(np.arange(size), f"INCOMP::{WATER}", water, None)]
        row = feed.x[feed.names.index(solution.solute)] if solution.solute in feed.names else np.zeros(1)
        distinct, counts = np.unique(row, return_counts=True)
        states = np.split(np.argsort(row, kind="stable"), counts.cumsum()[:-1]) if row.size > 1 else [np.arange(size)]
        liquids = []
        for index, x in zip(states, distinct.tolist(), strict=True):
            # Rounding undoes the way through mole fractions, which could take a limit out of range.
            fraction = round(solution.from_moles(x), 14)
            mass = x * self.molar_mass(solution.solute) + (1 - x) * water
            liquids.append((index, solution.string(fraction), mass, solution.unsupported_reason(fraction)))
        return liquids

    def flash(self, feed: Feed, request: Request) -> Equilibrium:
        if request.phase and not request.phase.endswith("liquid"):
            raise ValueError(f"an INCOMP fluid is always a liquid, so the phase {request.phase!r} cannot be imposed")
        rich, liquid, w = self._rich(feed, request.size)
        weak = np.flatnonzero(~rich)
        parts = [
            (weak[index], self._flash(request.take(weak[index]), len(feed.names), fluid, mass, out_of_range))
            for index, fluid, mass, out_of_range in self._liquids(feed.take(weak), weak.size)
        ]
        if liquid:
            parts.append((np.flatnonzero(rich), liquid.flash(w, request.take(rich), len(feed.names))))
        return gather(request, len(feed.names), parts)

    def _rich(self, feed: Feed, size: int) -> tuple[Mask, Surface | None, Array]:
        """Return the states beyond CoolProp's fractions, the surface that has them, and their mass fractions."""
        solution = self._solution(feed.names)
        if not (solution and solution.reaches_solute and solution.solute in feed.names):
            return np.zeros(size, dtype=bool), None, np.empty(0)
        w = np.broadcast_to(solution.from_moles(feed.x[feed.names.index(solution.solute)]), size)
        rich = w.round(14) > solution.highest
        return rich, surface(solution) if rich.any() else None, w[rich]

    def point_solver(self, names: Names, x: Fractions, keys: Keys, phase: str | None) -> PointSolver | None:
        feed = Feed(names, np.array([x]).T)
        if phase not in (None, "liquid") or keys != ("T", "P") or self._rich(feed, 1)[0].any():
            return None
        _, fluid, mass, _ = self._liquids(feed, 1)[0]
        shelf = Shelf(partial(_state_of, fluid))

        def solve(T: float, p: float) -> Point | None:
            state = shelf.take()
            try:
                state.update(CP.PT_INPUTS, p, T)
                return T, p, state.rhomass() / mass, None
            except ValueError:
                return None
            finally:
                shelf.put_back(state)

        return solve

    def _flash(
        self, request: Request, components: int, fluid: str, mass: float, out_of_range: str | None
    ) -> Equilibrium:
        inputs = {key: values for key, values in request.inputs.items() if key != "Dmolar"}
        if "Dmolar" in request.inputs:
            inputs["Dmass"] = request.inputs["Dmolar"] * mass
        has_pressure = inputs.keys() != {"T", "Dmass"}
        asked = inputs if has_pressure else {"T": inputs["T"], "P": np.full(request.size, _ANY_PRESSURE)}
        density = _ask("Dmass", asked, fluid)
        if "Dmass" in asked:
            # CoolProp hands an input back unchecked.
            density = blank_like(density, _ask("T", asked, fluid))
        if out_of_range:
            reason = Reason(Fault.CONCENTRATION_OUT_OF_RANGE, detail=out_of_range)
        else:
            reason = request.no_state(self.traits, Fault.NOT_SOLVED, detail=partial(_why_not, "Cpmass", asked, fluid))
        failures, nothing = Failures(), np.full(request.size, np.nan)
        failures.add(np.isnan(density), reason)
        T = inputs["T"] if "T" in inputs else _ask("T", asked, fluid)
        p = inputs.get("P", nothing)
        if has_pressure and "P" not in inputs:
            p = _ask("P", asked, fluid)
        failures.add(np.isnan(p), Fault.NO_PRESSURE)
        rho = density / mass if has_pressure else blank_like(inputs["Dmass"] / mass, density)
        # CoolProp's incompressible liquids have no molar mass.
        molar = {"Dmolar": rho, "molar_mass": blank_like(mass, rho), "Z": p / (rho * GAS_CONSTANT * T)}
        outputs, errors = {}, {}
        for key in request.outputs:
            if key in molar:
                outputs[key] = molar[key]
            else:
                outputs[key] = blank_like(_ask(key, asked, fluid), rho) if has_pressure else nothing
            if not has_pressure:
                errors[key] = str(Fault.NO_PRESSURE.sentence())
            elif (lacking := np.isnan(outputs[key]) & ~np.isnan(rho)).any():
                errors[key] = _why_not(key, asked, fluid, int(lacking.argmax()))
        return Equilibrium(T, p, rho, np.array([GAS_CONSTANT]), failures, Splits.none(components), outputs, errors)

    def evaluate(self, feed: Feed, T: Array, rho: Array, keys: Sequence[str]) -> Array:
        """Only the pressure's slopes follow from T and ρ."""
        expansion, (rich, liquid, w) = np.empty(T.size), self._rich(feed, T.size)
        if liquid:
            expansion[rich] = liquid.expansion(w, T[rich])
        weak = np.flatnonzero(~rich)
        for some, fluid, mass, _ in self._liquids(feed.take(weak), weak.size):
            index = weak[some]
            expansion[index] = _ask(_SLOPE, {"T": T[index], "P": np.full(index.size, _ANY_PRESSURE)}, fluid) / mass
        known = {"d(P)/d(T)|Dmolar": -_STIFFNESS * expansion, "d(P)/d(Dmolar)|T": blank_like(_STIFFNESS, expansion)}
        return np.array([known.get(key, np.full(T.size, np.nan)) for key in keys])
