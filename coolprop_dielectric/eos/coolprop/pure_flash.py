"""A pure fluid's flash: CoolProp's, checked, and solved again where its root is false or missing.

Every state of a pure fluid that is not plainly right passes through here, from a scalar call or from an array.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache

from CoolProp import CoolProp as CP

from ..._base.caches import clearable
from ..._base.failures import RefusedError
from ..._base.messages import Fault
from ...catalogue.records import WATERS
from ...models.polarization import GAS_CONSTANT
from ..equilibrium import EDGE
from ..limits import EquationLimits
from ..requests import Keys
from . import newton, pool
from .dome import dome
from .keys import DT, FAILURES, GAS, PQ, RHO, P, T, input_pair, mass_exponent, parameter
from .pool import Engine
from .root_checks import FLAT, impose, is_on_a_loop, rises

# How nearly a two-phase state must give its inputs back, as a share of the step from the liquid to the vapour.
_SAME_SPLIT = 1e-7
# How far a single phase may lie inside the saturation line, as a share of its density.
_ON_THE_LINE_IN_RHO = 1e-9
# The same, as a share of its pressure.
_ON_THE_LINE_IN_P = 1e-7
# How far a pseudo-pure fluid may lie inside its line, which is rough.
_ON_A_ROUGH_LINE = 1e-4
# The least share of a phase that tells it from none, in a pseudo-pure fluid.
_LEAST_ROUGH_Q = 1e-6
# How far a pseudo-pure vapour may lie inside that line below the triple point's pressure,
# where CoolProp has no liquid for it to form.
_BELOW_TRIPLE_POINT = 0.02
# The highest boiling pressure that is tried, over the critical one.
_HIGHEST_BOILING = 1 - 1e-7
# The same for a pseudo-pure fluid, whose two lines may cross above it.
_HIGHEST_ROUGH_BOILING = 0.99
# CoolProp's own limit: T and p that are this near to the saturation line, as a share of p, do not fix the phase.
_SATURATED = 1e-6
# Beyond the densest liquid, the isotherm is followed in steps of this share of its density.
_BRANCH_STEP = 0.04
# The least difference from the ideal gas's energy, over the energy, that fixes the density to about eight digits.
_LEAST_DEPENDENCE = 1e-7
_VACUUM = 1e-12  # mol/m³
# A second solution does not count from this multiple of the first one's pressure, and of the critical pressure.
_FAR_HIGHER = 5.0
# Two solutions whose products of T and ρ differ by a smaller share are one.
_SAME_STATE = 1e-6
# Only below this temperature, K, does water have two states on either side of its greatest density.
_WARMEST_TWIN = 295.0
# Where Newton's method starts, as ρ and T over their critical values, in the order of rising density.
_STARTS = ((1e-4, 1.0), (0.1, 1.0), (0.6, 1.01), (1.0, 1.01), (1.4, 1.0), (2.0, 0.9), (2.4, 0.8))
_IS_DENSE: dict[CP.phases | None, bool] = {
    **dict.fromkeys((CP.iphase_liquid, CP.iphase_supercritical_liquid), True),
    **dict.fromkeys((GAS, CP.iphase_supercritical_gas), False),
}


class PureFlash:
    """For one fluid, one pair of inputs in the order of `Keys`, and one imposed phase or none."""

    def __init__(self, engine: Engine, name: str, keys: Keys, phase: CP.phases | None) -> None:
        self._phase = phase
        self._pair, self._is_swapped = input_pair(*keys)
        self._keys = parameter(keys[0]), parameter(keys[1])
        # Each input's first letter: T, P, D, Q, or H, S or U for an energy or the entropy.
        self._kinds = keys[0][0] + keys[1][0]
        with pool.borrow(engine, (name,)) as state:
            self._T_critical, self._rho_critical = state.T_critical(), state.rhomolar_critical()
            self._p_critical = math.nan if engine.traits.is_saft else state.p_critical()
            if Z := engine.traits.cubic_critical_Z:
                # For a cubic, CoolProp reports an estimate of the real fluid's density.
                self._rho_critical = self._p_critical / (Z * state.gas_constant() * self._T_critical)
        self._is_checked = engine.traits.is_smooth and "Q" not in self._kinds
        self._has_energy_at_T = self._is_checked and self._kinds in ("TH", "TU")
        self._is_water_with_twins = self._is_checked and self._kinds in ("PD", "TS") and name in WATERS
        if self._is_checked:
            self._dome = dome(engine, name)
            self._limits = EquationLimits([pool.reference_range(name)], engine.traits.name)
            self._is_rough = engine == pool.REFERENCE and CP.get_fluid_param_string(name, "pure") != "true"
            # For each key, what a mole of the fluid is in its unit.
            self._moles = [pool.constants(name, engine).molar_mass ** mass_exponent(key) for key in keys]

    def solve(self, state: CP.AbstractState, a: float, b: float) -> None:
        """Leave the state at the solution, with its phase imposed as before, or raise."""
        try:
            if not (self._has_energy_at_T and self._finds_gas(state, a, b)):
                self._solve(state, a, b)
            if self._has_energy_at_T or (self._is_water_with_twins and state.T() < _WARMEST_TWIN):
                self._refuse_twins(state, a, b)
        finally:
            # A flash that throws can leave the phase that it was trying imposed.
            impose(state, self._phase)

    def _solve(self, state: CP.AbstractState, a: float, b: float) -> None:
        root = None
        try:
            state.update(self._pair, *((b, a) if self._is_swapped else (a, b)))
            if "Q" in self._kinds or (self._is_checked and state.phase() == CP.iphase_critical_point):
                return
            if self._kinds == "TD" or not self._is_checked:
                self._check_imposed(state, state.rhomolar(), state.T())
            elif -EDGE <= state.Q() <= 1 + EDGE:
                self._check_split(state, a, b)
            else:
                root = state.rhomolar(), state.T()
                self._settle(state, a, b, root, is_coolprops=True)
                self._prefer_range(state, a, b)
        except FAILURES:
            if self._kinds == "TD" or not self._is_checked or not self._solve_again(state, a, b, root):
                raise

    def _prefer_range(self, state: CP.AbstractState, a: float, b: float) -> None:
        """A root beyond the equation's range stands only if no state inside the range has the same inputs."""
        rho, kelvin, p = state.rhomolar(), state.T(), state.p()
        if not (self._limits.contain((1.0,), kelvin, p, rho) or self._kinds == "TP" or self._solve_again(state, a, b)):
            self._put(state, rho, kelvin, p)

    def _finds_gas(self, state: CP.AbstractState, kelvin: float, energy: float) -> bool:
        """A gas may share T and an energy with a fluid at a far higher pressure. The gas is the one that is meant."""
        if _IS_DENSE.get(self._phase):
            return False
        state.specify_phase(GAS)
        state.update(DT, _VACUUM, kelvin)
        scale = max(abs(energy), GAS_CONSTANT * kelvin * self._moles[1])
        if abs(energy - state.keyed_output(self._keys[1])) < _LEAST_DEPENDENCE * scale:
            raise RefusedError(Fault.IDEAL_GAS_ENERGY)
        with suppress(*FAILURES):
            self._settle(state, kelvin, energy, (_STARTS[0][0] * self._rho_critical, kelvin), is_coolprops=False)
            return True
        impose(state, self._phase)
        return False

    def _solve_again(
        self, state: CP.AbstractState, a: float, b: float, root: tuple[float, float] | None = None
    ) -> bool:
        """Look for two phases, and then for one stable phase. `root` is CoolProp's, if it gave one."""
        if self._kinds == "TP" and not self._limits.contain((1.0,), a, b, 0.0):
            return False
        if self._kinds != "TP":
            with suppress(*FAILURES):
                self._boil(state, a, b)
                return True
        for start in self._starts(a, b, root):
            with suppress(*FAILURES):
                self._settle(state, a, b, start, is_coolprops=False)
                return True
        return False

    def _starts(self, a: float, b: float, root: tuple[float, float] | None) -> Iterator[tuple[float, float]]:
        """Yield ρ and T. Of two states with the same inputs, the one of lower pressure is then found first."""
        given = dict(zip(self._kinds, (a / self._moles[0], b / self._moles[1]), strict=True))
        starts = [root] if root and min(root) > 0 else []
        if given.get("P", 0.0) > 0:
            kelvin = given.get("T", self._T_critical)
            starts.append((min(given["P"] / (GAS_CONSTANT * kelvin), self._rho_critical), kelvin))
        if given.get("T", math.inf) < self._T_critical:
            line = self._dome.at(given["T"])
            starts += [(line.rho_vapor, given["T"]), (line.rho_liquid, given["T"])]
        starts += [(rho * self._rho_critical, kelvin * self._T_critical) for rho, kelvin in _STARTS]
        nodes = list(zip(self._dome.nodes, self._dome.T, strict=True))[::16]
        starts += [(line.rho_liquid, kelvin) for line, kelvin in nodes[::-1]]
        starts += [(line.rho_vapor, kelvin) for line, kelvin in nodes]
        starts.append((1.05 * self._dome.densest, self._dome.T[0]))
        yield from dict.fromkeys((given.get("D", rho), given.get("T", kelvin)) for rho, kelvin in starts)

    def _settle(
        self, state: CP.AbstractState, a: float, b: float, start: tuple[float, float], is_coolprops: bool
    ) -> None:
        """Leave the state at the single phase that `start` leads to, or raise unless that is a real one.

        CoolProp may stop early: from p and an energy near the critical point, its density is up to 5 % off.
        """
        label = state.phase() if is_coolprops else GAS
        state.specify_phase(label)
        rho, kelvin = newton.solve(state, self._keys, a, b, *start)
        p = dict(zip(self._kinds, (a, b), strict=True)).get("P", state.p())
        self._check_branch(state, rho, kelvin)
        self._check_imposed(state, rho, kelvin)
        if not (is_coolprops or self._limits.contain((1.0,), kelvin, max(p, 0.0), rho)):
            raise RefusedError(Fault.ROOT_OUT_OF_RANGE)
        if not is_coolprops and _IS_DENSE.get(self._phase) and rho < self._rho_critical:
            raise RefusedError(Fault.NO_SUCH_PHASE, rho=rho, what="no liquid")
        if not (is_coolprops and self._phase is not None):
            self._check_stable(rho, kelvin, p, is_coolprops)
        if not is_coolprops or state.rhomolar() != rho:
            self._put(state, rho, kelvin, p)

    def _put(self, state: CP.AbstractState, rho: float, kelvin: float, p: float) -> None:
        state.specify_phase(self._label(rho, kelvin, p))
        state.update(DT, rho, kelvin)

    def _label(self, rho: float, kelvin: float, p: float) -> CP.phases:
        if kelvin > self._T_critical:
            return CP.iphase_supercritical if p > self._p_critical else CP.iphase_supercritical_gas
        if rho < self._rho_critical:
            return GAS
        return CP.iphase_supercritical_liquid if p > self._p_critical else CP.iphase_liquid

    def _check_branch(self, state: CP.AbstractState, rho: float, kelvin: float) -> None:
        """Beyond the densest liquid, an equation's pressure may fall and rise again. This may move the state."""
        densest = self._dome.densest
        is_rising = state.first_partial_deriv(P, RHO, T) > -FLAT * GAS_CONSTANT * kelvin
        points = math.ceil(min((rho / densest - 1) / _BRANCH_STEP, 100))
        if not is_rising or (points > 0 and not rises(state, densest, rho, kelvin, points)):
            raise RefusedError(Fault.FALSE_ROOT, rho=rho)

    def _check_imposed(self, state: CP.AbstractState, rho: float, kelvin: float) -> None:
        """Where a fluid has only the other phase's root, most backends return that one."""
        if self._phase is None or 0 <= state.Q() <= 1:
            return
        if not state.first_partial_deriv(P, RHO, T) > 0 or is_on_a_loop(state, rho, kelvin):
            raise RefusedError(Fault.NO_SUCH_PHASE, rho=rho, what="a false root")
        if state.rhomolar() != rho:
            state.update(DT, rho, kelvin)
        is_dense = rho > self._rho_critical
        if self._kinds != "TD" and kelvin < self._T_critical and is_dense != _IS_DENSE.get(self._phase, is_dense):
            raise RefusedError(Fault.NO_SUCH_PHASE, rho=rho, what="the liquid" if is_dense else "the gas")

    def _check_stable(self, rho: float, kelvin: float, p: float, is_coolprops: bool) -> None:
        """Raise for a state inside the saturation line. A cold liquid's pressure tells that better than its density."""
        if kelvin >= self._T_critical:
            return
        if kelvin < self._dome.T[0] and is_coolprops and p > 0 and not self._is_rough:
            # CoolProp's extrapolation below the triple point has no saturation line to be held to.
            return
        line = self._dome.at(max(kelvin, self._dome.T[0]))
        in_rho = _ON_A_ROUGH_LINE if self._is_rough and not is_coolprops else _ON_THE_LINE_IN_RHO
        in_p = _ON_A_ROUGH_LINE if self._is_rough else _ON_THE_LINE_IN_P
        if self._is_rough and rho < self._rho_critical and p < self._dome.nodes[0].p_bubble:
            in_rho = in_p = _BELOW_TRIPLE_POINT
        elif self._kinds == "TP" and not is_coolprops:
            in_p = -_SATURATED
        is_inside = line.rho_vapor * (1 + in_rho) < rho < line.rho_liquid * (1 - in_rho)
        if "P" in self._kinds:
            is_inside |= p < line.p_bubble * (1 - in_p) if rho > self._rho_critical else p > line.p_dew * (1 + in_p)
        if is_inside:
            raise RefusedError(Fault.ROOT_IN_DOME, T=kelvin, rho=rho)

    def _check_split(self, state: CP.AbstractState, a: float, b: float) -> None:
        """Put a two-phase state where p and Q would, and raise unless it has the inputs there."""
        # CoolProp takes a Q just below 0 at face value, and so removes a volume of vapour from the liquid's.
        p, Q = state.p(), min(max(state.Q(), 0.0), 1.0)
        if self._kinds[0] != "P":
            liquid, vapor = self._ends(state, p)
            for given, low, high in zip(self._additive(a, b), liquid, vapor, strict=True):
                if not abs(low + Q * (high - low) - given) <= _SAME_SPLIT * max(abs(high - low), abs(given)):
                    raise RefusedError(Fault.FALSE_SPLIT)
        elif Q == state.Q():
            return
        impose(state, None)
        state.update(PQ, p, Q)

    def _additive(self, a: float, b: float) -> list[float]:
        """Return the two inputs as quantities that are linear in Q: a density as a volume."""
        return [1 / value if kind == "D" else value for kind, value in zip(self._kinds, (a, b), strict=True)]

    def _ends(self, state: CP.AbstractState, p: float) -> list[list[float]]:
        """Return the inputs' `_additive` values in the saturated liquid, and in the vapour."""
        impose(state, None)
        ends = []
        for Q in (0.0, 1.0):
            state.update(PQ, p, Q)
            ends.append(self._additive(*map(state.keyed_output, self._keys)))
        return ends

    def _boil(self, state: CP.AbstractState, a: float, b: float) -> None:
        """Leave the state at the two phases that have the inputs, or raise."""
        from scipy.optimize import brentq

        first, second = self._additive(a, b)

        def lever(p: float) -> tuple[float, float]:
            """Return the Q that has the second input, and how far the first is missed there."""
            (first_liquid, second_liquid), (first_vapor, second_vapor) = self._ends(state, p)
            Q = (second - second_liquid) / (second_vapor - second_liquid)
            # Past the bubble point, an isentrope's enthalpy would fall again.
            counted = max(Q, 0.0) if self._kinds[0] == "H" else Q
            return Q, first_liquid + counted * (first_vapor - first_liquid) - first

        p = a
        if self._kinds[0] != "P":
            lowest = next((line.p_bubble for line in self._dome.nodes if line.p_bubble > 0), math.nan)
            highest = self._p_critical * (_HIGHEST_ROUGH_BOILING if self._is_rough else _HIGHEST_BOILING)
            p = math.exp(brentq(lambda ln_p: lever(math.exp(ln_p))[1], math.log(lowest), math.log(highest)))
        least = _LEAST_ROUGH_Q if self._is_rough else 0.0
        if not least < (Q := lever(p)[0]) < 1 - least:
            raise RefusedError(Fault.FALSE_SPLIT)
        state.update(PQ, p, Q)
        if state.T() < self._dome.T[0]:
            raise RefusedError(Fault.ROOT_OUT_OF_RANGE)

    def _prefer_compressed(self, state: CP.AbstractState, kelvin: float, energy: float) -> None:
        """A split with next to no vapour counts as the liquid, so a liquid that has this very energy is meant."""
        p, Q = state.p(), state.Q()
        try:
            self._settle(state, kelvin, energy, (self._dome.at(kelvin).rho_liquid, kelvin), is_coolprops=False)
        except FAILURES:
            impose(state, None)
            state.update(PQ, p, Q)

    def _refuse_twins(self, state: CP.AbstractState, a: float, b: float) -> None:
        """Raise if two dense states have these inputs, unless one is at a far higher pressure. The other is then meant.

        A liquid's energy first falls with pressure and then rises. Cold water also shrinks as it warms.
        """
        if self._has_energy_at_T and 0 < state.Q() <= EDGE:
            self._prefer_compressed(state, a, b)
        rho, kelvin, p = state.rhomolar(), state.T(), state.p()
        if rho < self._rho_critical or 0 <= state.Q() <= 1:
            return
        flashed, starts = [(p, kelvin, rho)], [(rho, self._dome.T[0]), (rho, _WARMEST_TWIN)]
        if self._kinds[0] == "T":
            lightest = self._dome.at(kelvin).rho_liquid if kelvin < self._T_critical else self._rho_critical
            starts = [(lightest, kelvin), (1.2 * self._dome.densest, kelvin)]
        for start in starts:
            with suppress(*FAILURES):
                self._settle(state, a, b, start, is_coolprops=False)
                flashed.append((state.p(), state.T(), state.rhomolar()))
        (p, kelvin, rho), *others = sorted(flashed)
        for other_p, other_T, other_rho in others:
            is_same = math.isclose(other_T * other_rho, kelvin * rho, rel_tol=_SAME_STATE)
            if not is_same and other_p < _FAR_HIGHER * max(p, self._p_critical):
                raise RefusedError(Fault.TWO_STATES, T=kelvin, p=p, other_T=other_T, other_p=other_p)
        self._put(state, rho, kelvin, p)


@clearable
@lru_cache(maxsize=1024)
def pure_flash(engine: Engine, name: str, keys: Keys, phase: CP.phases | None) -> PureFlash:
    return PureFlash(engine, name, keys, phase)
