"""Make the backends' state objects, keep them for reuse, and read the pure fluids' constants from them."""

from __future__ import annotations

import atexit
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, lru_cache, partial
from typing import NamedTuple, cast

import numpy as np
from CoolProp import CoolProp as CP

from ..._base.caches import clear_caches, clearable
from ..._base.coolprop_versions import too_old_for
from ..limits import EquationRange
from ..requests import Names
from ..traits import DEFAULT, Traits
from .changes import notice_changes
from .saft import SaftState

# The most idle states of one kind that are kept.
_SHELF_SIZE = 16
# The pressures at which a melting line is tabulated.
_MELTING_POINTS = 128
# The lowest temperature of IAPWS R8-97's liquid water.
_SUPERCOOLED_WATER = 238.0  # K


class Engine(NamedTuple):
    """What makes states: one of CoolProp's backends, or PC-SAFT with its parameters."""

    traits: Traits
    parameters: str = ""


REFERENCE = Engine(DEFAULT)


class Analysis(NamedTuple):
    """One composition as a state is given it, with no component that is absent."""

    engine: Engine
    names: Names
    fractions: tuple[float, ...] = (1.0,)

    @property
    def is_mixture(self) -> bool:
        return len(self.names) > 1


def set_concentration(state: CP.AbstractState, fraction: float) -> None:
    """An incompressible solution takes it on its own basis, and refuses the others."""
    for setter in (state.set_mass_fractions, state.set_volu_fractions):
        with suppress(ValueError):
            return setter([fraction])
    return state.set_mole_fractions([fraction])


def create(engine: Engine, names: Names) -> CP.AbstractState:
    """Return a new state, and clear the caches first if CoolProp has been changed."""
    if not engine.traits.is_saft:
        for name in (engine.traits.name, *names):
            if reason := too_old_for(name):
                raise ValueError(reason)
        notice_changes(engine.traits, names)
    return create_another(engine, names)


def create_another(engine: Engine, names: Names) -> CP.AbstractState:
    """Return a new state like one that `create` has made."""
    if engine.traits.is_saft:
        return cast(CP.AbstractState, SaftState(engine.parameters, names))
    return CP.AbstractState(engine.traits.name, "&".join(names))


class Shelf:
    """Idle states of one kind, which are slow to make. A list's pop and append are atomic, so threads need no lock."""

    def __init__(self, make: Callable[[], CP.AbstractState]) -> None:
        self.make = make
        self._idle: list[CP.AbstractState] = []

    def take(self) -> CP.AbstractState:
        try:
            return self._idle.pop()
        except IndexError:
            return self.make()

    def put_back(self, state: CP.AbstractState) -> None:
        if len(self._idle) < _SHELF_SIZE:
            self._idle.append(state)


@clearable
@lru_cache(maxsize=64)
def _shelf(engine: Engine, names: Names) -> Shelf:
    return Shelf(partial(create, engine, names))


# CoolProp's bindings print a report of leaks if any state is still alive when Python ends.
atexit.register(clear_caches)


@contextmanager
def borrow(engine: Engine, names: Names, fresh: bool = False) -> Iterator[CP.AbstractState]:
    """Lend a state that nothing else uses. It is not used again after an error.

    A state keeps the reference state that it was made with, so energies and entropies need a `fresh` one.
    """
    shelf = _shelf(engine, names)
    state = shelf.make() if fresh else shelf.take()
    yield state
    if not fresh:
        shelf.put_back(state)


@clearable
@lru_cache(maxsize=4096)
def unsupported_reason(engine: Engine, names: Names) -> str | None:
    """Return why the backend cannot mix `names`, or None if it can."""
    try:
        with borrow(engine, names):
            return None
    except (ValueError, RuntimeError) as error:
        return str(error)


class Constants(NamedTuple):
    T_critical: float
    rho_critical: float
    p_critical: float
    molar_mass: float


@clearable
@lru_cache(maxsize=1024)
def constants(name: str, engine: Engine = REFERENCE) -> Constants:
    """Return a pure fluid's constants. The backend matters to the molar mass alone."""
    try:
        with borrow(REFERENCE, (name,)) as state:
            reference = Constants(state.T_critical(), state.rhomolar_critical(), state.p_critical(), state.molar_mass())
    except ValueError:
        lacking = f"CoolProp has no equation of state for {name}; give T and the density"
        raise ValueError(too_old_for(name) or lacking) from None
    is_same = engine == REFERENCE or unsupported_reason(engine, (name,))
    return reference if is_same else reference._replace(molar_mass=create(engine, (name,)).molar_mass())


@clearable
@lru_cache(maxsize=1024)
def reference_range(name: str, supercooled: bool = False) -> EquationRange:
    """`supercooled` admits the liquid water that IAPWS R8-97 covers, with the reference equation's densities."""
    with borrow(REFERENCE, (name,)) as state:
        T_min = _SUPERCOOLED_WATER if supercooled and name == "Water" else state.Tmin()
        return EquationRange(T_min, state.Tmax(), state.pmax(), melting=cache(partial(_melting_line, name, T_min)))


def _melting_line(name: str, T_min: float) -> tuple[list[float], list[float]]:
    line = {}
    with borrow(REFERENCE, (name,)) as state:
        if not state.has_melting_line():
            return [], []
        triple = state.keyed_output(CP.iP_triple)
        for p in np.geomspace(triple, state.pmax(), _MELTING_POINTS).tolist():
            with suppress(ValueError, RuntimeError):
                line[p] = state.melting_line(CP.iT, CP.iP, p)
        # Some of CoolProp's lines start above its own triple point.
        offset = max(line.get(triple, 0.0) - state.Tmin(), 0.0)
    # Where it falls, as water's does at first, T_min is the limit.
    p_coldest = min(line, key=line.__getitem__, default=0.0)
    rising = [p for p in line if p >= p_coldest]
    return rising, [max(line[p] - offset, T_min) for p in rising]
