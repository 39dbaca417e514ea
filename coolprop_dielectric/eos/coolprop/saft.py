"""PC(P)-SAFT from the feos package, behind the part of CoolProp's state interface that the flashes use."""

from __future__ import annotations

import json
import math
from itertools import combinations
from typing import Any

import numpy as np
from CoolProp import CoolProp as CP

from ..._base.arrays import Array
from ..._base.extras import extra
from ..._base.lazy import lazy
from ...models.polarization import GAS_CONSTANT
from ..phase_kinds import is_liquid
from .keys import DT, PQ, PT, QT, RHO, P, T

NAME = "PCPSAFT"

# The first guesses that are tried for a bubble or dew point at a given pressure, K.
_FIRST_TEMPERATURES = (300.0, 350.0, 250.0, 450.0, 180.0, 550.0, 110.0)
# The temperatures along which it is searched for if none of them works.
_SEARCHED_TEMPERATURES = np.geomspace(60.0, 900.0, 110).tolist()
# The relative miss in pressure at which such a search has found the boundary.
_SAME_PRESSURE = 1e-7
_LIQUIDS = (CP.iphase_liquid, CP.iphase_supercritical_liquid)


def require_feos() -> None:
    _import("feos")


def _import(module: str) -> Any:
    return extra(module, "saft", f"the {NAME} backend", "feos")


class SaftState:
    """It offers the pairs (T, p), (T, ρ), (T, Q) and (p, Q), and volumetric outputs.

    In its parameters, "pure" has each fluid's block by name, and "binary" each k_ij under the sorted names and "&".
    """

    def __init__(self, parameters: str, names: tuple[str, ...]) -> None:
        self._feos, self._si = feos, si = _import("feos"), _import("si_units")
        self._per_volume = si.MOL / si.METER**3
        given = json.loads(parameters or '{"pure": {}}')
        records, binary = [], []
        for name in names:
            if name not in given["pure"]:
                raise ValueError("its fluid file has no 'pcsaft' block")
        self._masses = np.array([CP.PropsSI("molar_mass", name) for name in names])
        for name, mass in zip(names, self._masses.tolist(), strict=True):
            records.append(feos.PureRecord(feos.Identifier(name=name), 1e3 * mass, **given["pure"][name]))
        for pair in combinations(sorted(names), 2):
            if "&".join(pair) not in given["binary"]:
                raise ValueError(f"no pair file gives k_ij for {' + '.join(pair)}")
            identifiers = (feos.Identifier(name=name) for name in pair)
            binary.append(feos.BinaryRecord(*identifiers, k_ij=given["binary"]["&".join(pair)]))
        self._eos = feos.EquationOfState.pcsaft(feos.Parameters.from_records(records, binary))
        self._names, self._x, self._imposed = names, [1.0], None
        self._state: Any = None
        self._split: Any = None
        self._quality = -1.0

    def set_mole_fractions(self, x: list[float]) -> None:
        self._x = list(x)

    def specify_phase(self, phase: Any) -> None:
        self._imposed = phase

    def unspecify_phase(self) -> None:
        self._imposed = None

    def update(self, pair: CP.input_pairs, a: float, b: float) -> None:
        self._split, self._quality = None, -1.0
        try:
            if pair == PT:
                self._at_pressure(a * self._si.PASCAL, b * self._si.KELVIN)
            elif pair == DT:
                self._at_density(a, b * self._si.KELVIN)
            elif pair == QT:
                self._saturate(b * self._si.KELVIN, a)
            elif pair == PQ:
                self._saturate(a * self._si.PASCAL, b)
            else:
                raise ValueError("it takes T with p, the density or Q, and p with Q")
        except BaseException as error:
            # A Rust panic does not derive from Exception.
            if type(error).__name__ != "PanicException":
                raise
            raise ValueError(str(error)) from None

    def _new(self, temperature: Any, **given: Any) -> Any:
        return self._feos.State(self._eos, temperature=temperature, composition=np.array(self._x), **given)

    def _at_pressure(self, pressure: Any, temperature: Any) -> None:
        start = None
        if self._imposed is not None:
            start = "liquid" if self._imposed in _LIQUIDS else "vapor"
        self._state = self._new(temperature, pressure=pressure, density_initialization=start)
        if start is None and len(self._x) > 1 and not self._state.is_stable():
            self._split = self._state.tp_flash()
            self._state, self._quality = self._split.vapor, self._split.vapor_phase_fraction

    def _at_density(self, rho: float, temperature: Any) -> None:
        self._state = self._new(temperature, density=rho * self._per_volume)
        if self._imposed is None and temperature < self._critical.temperature:
            split = self._feos.PhaseEquilibrium.pure(self._eos, temperature)
            liquid, vapor = (self._per_volume / phase.density for phase in (split.liquid, split.vapor))
            if liquid < 1 / rho < vapor:
                self._state, self._split, self._quality = split.vapor, split, (1 / rho - liquid) / (vapor - liquid)

    def _saturate(self, given: Any, quality: float) -> None:
        solvers = self._feos.PhaseEquilibrium
        if len(self._x) == 1:
            self._split = solvers.pure(self._eos, given)
        elif quality in (0, 1):
            self._split = self._boundary(solvers.dew_point if quality else solvers.bubble_point, given)
        else:
            raise ValueError("for a mixture it takes Q = 0 or Q = 1 only")
        self._state, self._quality = self._split.vapor, quality

    def _boundary(self, solve: Any, given: Any) -> Any:
        """At a given pressure feos needs a first temperature, and from a poor one it can end at two liquids."""
        kelvin = self._si.KELVIN
        if given.has_unit(kelvin):
            split = self._attempt(solve, given)
        else:
            attempts = (self._attempt(solve, given, first * kelvin) for first in _FIRST_TEMPERATURES)
            split = next((attempt for attempt in attempts if attempt is not None), None) or self._search(solve, given)
        if split is None:
            raise ValueError("it found no stable vapour in equilibrium with a liquid")
        return split

    def _attempt(self, solve: Any, given: Any, start: Any = None) -> Any:
        """Return the two phases, or None unless the lighter is a stable vapour."""
        try:
            split = solve(self._eos, given, np.array(self._x), tp_init=start)
            vapor = split.vapor
            reduced = vapor.density / self._per_volume * (self._critical_volumes @ vapor.molefracs)
            reduced_T = vapor.temperature / self._si.KELVIN / (self._critical_temperatures @ vapor.molefracs)
            is_vapor = not is_liquid(reduced_T, reduced) and vapor.mass_density() < split.liquid.mass_density()
            return split if is_vapor and vapor.is_stable() else None
        except RuntimeError:
            return None

    def _search(self, solve: Any, pressure: Any) -> Any:
        """Follow the boundary up in temperature, where feos needs no first guess, until it passes `pressure`."""

        from scipy.optimize import brentq

        def excess(kelvin: float) -> float:
            split = self._attempt(solve, kelvin * self._si.KELVIN)
            return math.nan if split is None else float(split.vapor.pressure() / pressure) - 1

        colder = None
        for kelvin in _SEARCHED_TEMPERATURES:
            value = excess(kelvin)
            if value >= 0 and colder:
                root = brentq(excess, colder, kelvin)
                return self._attempt(solve, root * self._si.KELVIN) if abs(excess(root)) < _SAME_PRESSURE else None
            if value < 0:
                colder = kelvin
        return None

    @lazy
    def _critical_volumes(self) -> Array:
        return np.array([1 / CP.PropsSI("rhomolar_critical", name) for name in self._names])

    @lazy
    def _critical_temperatures(self) -> Array:
        return np.array([CP.PropsSI("T_critical", name) for name in self._names])

    @lazy
    def _critical(self) -> Any:
        return self._feos.State.critical_point(self._eos)

    def T_critical(self) -> float:
        return float(self._critical.temperature / self._si.KELVIN)

    def rhomolar_critical(self) -> float:
        return float(self._critical.density / self._per_volume)

    def T(self) -> float:
        return float(self._state.temperature / self._si.KELVIN)

    def p(self) -> float:
        return float(self._state.pressure() / self._si.PASCAL)

    def Q(self) -> float:
        return self._quality

    def rhomolar(self) -> float:
        if self._split is None:
            return float(self._state.density / self._per_volume)
        vapor, liquid = self.saturated_vapor_keyed_output(RHO), self.saturated_liquid_keyed_output(RHO)
        return 1 / (self._quality / vapor + (1 - self._quality) / liquid)

    def saturated_liquid_keyed_output(self, _: CP.parameters) -> float:
        return float(self._split.liquid.density / self._per_volume)

    def saturated_vapor_keyed_output(self, _: CP.parameters) -> float:
        return float(self._split.vapor.density / self._per_volume)

    def mole_fractions_liquid(self) -> list[float]:
        return list(self._split.liquid.molefracs)

    def mole_fractions_vapor(self) -> list[float]:
        return list(self._split.vapor.molefracs)

    def partial_molar_volumes(self) -> list[float]:
        return list(self._state.partial_molar_volume() * self._per_volume)

    def first_partial_deriv(self, of: CP.parameters, by: CP.parameters, constant: CP.parameters) -> float:
        if self._split is not None or not {of, by, constant} <= {P, T, RHO}:
            raise ValueError(f"{NAME} has derivatives among p, T and the molar density of one phase only")
        total, si = self._feos.Contributions.Total, self._si
        pressure = (
            self._state.dp_dt(total) / (si.PASCAL / si.KELVIN),
            self._state.dp_drho(total) / (si.PASCAL / self._per_volume),
        )
        (a_T, a_rho), (b_T, b_rho), (c_T, c_rho) = (
            {P: pressure, T: (1, 0), RHO: (0, 1)}[key] for key in (of, by, constant)
        )
        return float((a_T * c_rho - a_rho * c_T) / (b_T * c_rho - b_rho * c_T))

    def first_saturation_deriv(self, *_: CP.parameters) -> float:
        raise ValueError(f"{NAME} does not offer it")

    second_partial_deriv = first_saturation_deriv

    def keyed_output(self, key: CP.parameters) -> float:
        readers = {P: self.p, CP.iQ: self.Q, CP.imolar_mass: self.molar_mass}
        return readers.get(key, self.first_saturation_deriv)()

    def molar_mass(self) -> float:
        return float(self._masses @ self._x)

    def gas_constant(self) -> float:
        return GAS_CONSTANT

    def T_reducing(self) -> float:
        """Zero says that the isotherms have none of a multiparameter equation's loops."""
        return 0.0
