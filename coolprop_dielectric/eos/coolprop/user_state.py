"""Read a user's own `AbstractState` without moving it."""

from __future__ import annotations

import math
from contextlib import suppress
from functools import lru_cache

import numpy as np
from CoolProp import CoolProp as CP
from numpy.lib.stride_tricks import sliding_window_view

from ..._base.arrays import Array
from ..._base.caches import clearable
from ..._base.coolprop_versions import listed
from ..._base.roots import close_bracket
from ..traits import TRAITS
from . import pool
from .keys import DT, FAILURES, GAS, PT

INCOMPRESSIBLE = "IncompressibleBackend"
# The backends, by the start of CoolProp's class name. Any other, such as its tables, stands for HEOS.
_BACKENDS = {
    "GERG2008": "GERG2008",
    "GERG2004": "GERG2004",
    "PengRobinson": "PR",
    "SRK": "SRK",
    "VTPR": "VTPR",
    "IF97": "IF97",
    "REFPROP": "REFPROP",
}
# The pressure at which a state that was never updated is tried.
_PROBE_PRESSURE = 1e6  # Pa
# The relative miss in density and heat capacity under which a concentration is the state's.
_SAME_SOLUTION = 1e-9
# The relative difference in αr under which two states have the same equation.
_SAME_EQUATION = 1e-9


@lru_cache(maxsize=64)
def backend_of(class_name: str) -> str:
    return next((name for start, name in _BACKENDS.items() if class_name.startswith(start)), "HEOS")


def components(state: CP.AbstractState) -> tuple[list[str], list[float]]:
    """Return the names and the mole fractions."""
    try:
        names = state.fluid_names()
    except FAILURES:
        raise ValueError(
            f"a state of {state.backend_name()} does not tell its fluids. Name them yourself: "
            "Fluid(name).permittivity(T=state.T(), rho=state.rhomolar())"
        ) from None
    x = state.get_mole_fractions() if len(names) > 1 else [1.0]
    if len(x) != len(names):
        raise ValueError("the state has no composition yet; call its set_mole_fractions() first")
    return names, x


def fluid_string(state: CP.AbstractState) -> str:
    if state.backend_name() == INCOMPRESSIBLE:
        return _incompressible(state)
    names, x = components(state)
    parts = "&".join(f"{name}[{fraction!r}]" for name, fraction in zip(names, x, strict=True))
    return f"{backend_of(state.backend_name())}::{parts if len(names) > 1 else names[0]}"


def has_own_equation(state: CP.AbstractState) -> bool:
    """Return whether parameters or an equation were set on this state alone, where no other state sees them."""
    if state.backend_name() == INCOMPRESSIBLE:
        return False
    (names, x), is_blank = components(state), not 0 < state.T() < math.inf
    engine = pool.Engine(TRAITS[backend_of(state.backend_name())])
    try:
        with pool.borrow(engine, tuple(names), fresh=True) as plain:
            if len(names) > 1:
                plain.set_mole_fractions(x)
            plain.specify_phase(GAS)
            if is_blank:
                _move_to_hot_gas(state, 1.5 * max(pool.constants(name).T_critical for name in names))
            plain.update(DT, state.rhomolar(), state.T())
            return not math.isclose(state.alphar(), plain.alphar(), rel_tol=_SAME_EQUATION)
    except FAILURES:
        # Tables and IF97 have no αr, and nothing in them can be set.
        return False
    finally:
        if is_blank:
            # An update that fails leaves the state blank again.
            with suppress(*FAILURES):
                state.update(PT, -1.0, -1.0)


def _move_to_hot_gas(state: CP.AbstractState, T: float) -> None:
    try:
        state.update(PT, _PROBE_PRESSURE, T)
    except FAILURES:
        # An imposed liquid has no root there, but takes any density.
        state.update(DT, _PROBE_PRESSURE / (state.gas_constant() * T), T)


def _incompressible(state: CP.AbstractState) -> str:
    name = state.name()
    if name not in _solutions():
        return f"INCOMP::{name}"
    try:
        T, p, density = state.T(), state.p(), state.rhomass()
    except FAILURES:
        raise ValueError("an incompressible solution's state tells its concentration only after an update()") from None
    return f"INCOMP::{name}[{_concentration(name, T, p, density, state.cpmass())!r}]"


@clearable
@lru_cache(maxsize=1)
def _solutions() -> frozenset[str]:
    return frozenset(listed("incompressible_list_solution"))


def _concentration(name: str, T: float, p: float, density: float, heat_capacity: float) -> float:
    """CoolProp cannot be asked for it, so find the one that has the state's density and heat capacity."""
    twin = CP.AbstractState("INCOMP", name)

    def misses(x: float) -> tuple[float, float]:
        """Of the density and of the heat capacity; NaN where the solution is frozen."""
        with suppress(*FAILURES):
            pool.set_concentration(twin, x)
            twin.update(PT, p, T)
            return twin.rhomass() / density - 1, twin.cpmass() / heat_capacity - 1
        return np.nan, np.nan

    def excess(_: object, fractions: Array) -> Array:
        return np.array([misses(x)[0] for x in fractions.tolist()])

    low, high = map(twin.keyed_output, (CP.ifraction_min, CP.ifraction_max))
    grid = np.linspace(low, high, 13)
    ends, values = (sliding_window_view(each, 2).T for each in (grid, excess(None, grid)))
    crossed = ~(values[0] * values[1] > 0) & ~np.isnan(values).all(axis=0)
    roots = [*close_bracket(excess, ends[:, crossed], values[:, crossed], 0.0)[0].tolist(), *grid.tolist()]
    miss, best = min((np.nan_to_num(np.abs(misses(x)).sum(), nan=np.inf), x) for x in roots)
    if not miss < _SAME_SOLUTION:
        raise ValueError(f"the concentration of this state of INCOMP::{name} could not be found; name it in a Fluid")
    return round(float(best), 12)
