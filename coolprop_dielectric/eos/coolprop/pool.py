"""Make the backends' state objects, keep them for reuse, and read the pure fluids' constants from them."""

from __future__ import annotations

import atexit
import threading
from collections.abc import Iterator
from contextlib import suppress
from functools import cache, lru_cache, partial
from itertools import combinations, starmap
from typing import NamedTuple, cast

import numpy as np
from CoolProp import CoolProp as CP

from ..._base.caches import clear_caches, clearable
from ..._base.coolprop_versions import too_old_for
from ..limits import EquationRange
from ..requests import Names
from ..traits import DEFAULT, Traits
from .saft import SaftState

_REDUCING_PARAMETERS = ("betaT", "gammaT", "betaV", "gammaV")
_SHELF_SIZE = 16
_MELTING_POINTS = 128
_SUPERCOOLED_WATER = 238.0  # K
_PAIR_DATA = CP.get_mixture_binary_pair_data
_Pair = dict[str, str]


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
        if reason := next(filter(None, map(too_old_for, (engine.traits.name, *names))), None):
            raise ValueError(reason)
        notice_changes(engine, names)
    return create_another(engine, names)


def create_another(engine: Engine, names: Names) -> CP.AbstractState:
    """Return a new state like one that `create` has made."""
    if engine.traits.is_saft:
        return cast(CP.AbstractState, SaftState(engine.parameters, names))
    return CP.AbstractState(engine.traits.name, "&".join(names))


@clearable
@lru_cache(maxsize=64)
def _shelf(engine: Engine, names: Names) -> list[CP.AbstractState]:
    """The idle states of one component set. A list's pop and append are atomic, so it needs no lock."""
    return []


# CoolProp's bindings print a report of leaks if any state is still alive when Python ends.
atexit.register(clear_caches)


class borrow:
    """Lend a state that nothing else uses.

    A state keeps the reference state that it was made with, so energies and entropies need a `fresh` one.
    """

    __slots__ = ("_shelf", "_state")

    def __init__(self, engine: Engine, names: Names, fresh: bool = False) -> None:
        self._shelf = [] if fresh else _shelf(engine, names)
        try:
            self._state = self._shelf.pop()
        except IndexError:
            self._state = create(engine, names)

    def __enter__(self) -> CP.AbstractState:
        return self._state

    def __exit__(self, kind: object, *_: object) -> None:
        if kind is None and len(self._shelf) < _SHELF_SIZE:
            self._shelf.append(self._state)


_seen: dict[object, object] = {}
_seen_lock = threading.Lock()


def notice_changes(engine: Engine, names: Names) -> None:
    """Clear the caches if CoolProp's configuration, or a binary pair among `names`, is not as last seen."""
    configuration = CP.get_config_as_json_string()
    if not (engine.traits.has_library_pairs and len(names) > 1):
        names = ()
    questions, answers = _pair_questions(names)
    # Every call of a mixture pays for this, so the usual case is one pass of look-ups and nothing else.
    with suppress(ValueError, RuntimeError):
        if _seen.get("configuration") == configuration and list(starmap(_PAIR_DATA, questions)) == answers:
            return
    now: dict[object, object] = {"configuration": configuration}
    now |= {pair: _pair_parameters(*pair) for pair in _pairs(names)}
    with _seen_lock:
        if any(_seen.get(key, value) != value for key, value in now.items()):
            clear_caches()
        _seen.update(now)


def _pairs(names: Names) -> Iterator[tuple[str, str]]:
    return combinations(sorted(map(cas, names)), 2)


@clearable
@lru_cache(maxsize=256)
def _pair_questions(names: Names) -> tuple[list[tuple[str, str, str]], list[str] | None]:
    """Return look-ups, and the answers that they had when first seen; None if that must be settled pair by pair."""
    with _seen_lock:
        seen = {pair: _seen.setdefault(pair, _pair_parameters(*pair)) for pair in _pairs(names)}
    # A pair that CoolProp lacks may be added.
    if not all(isinstance(values, dict) for values in seen.values()):
        return [], None
    entries = [((*pair, key), value) for pair, values in seen.items() for key, value in cast(_Pair, values).items()]
    return [question for question, _ in entries], [answer for _, answer in entries]


@lru_cache(maxsize=1024)
def cas(name: str) -> str:
    try:
        return CP.get_fluid_param_string(name, "CAS")
    except (ValueError, RuntimeError):
        return name


def _pair_parameters(first: str, second: str) -> _Pair | None:
    """A key that the pair lacks costs an exception, so ask only for those that it can use."""
    weight = _pair_value(first, second, "F")
    if weight is None:
        return None
    keys = [*_REDUCING_PARAMETERS, "function"] if float(weight) else [*_REDUCING_PARAMETERS]
    if _pair_value(first, second, "type") != "GERG-2008":
        keys += ["xi", "zeta"]
    return {"F": weight} | {key: value for key in keys if (value := _pair_value(first, second, key)) is not None}


def _pair_value(first: str, second: str, key: str) -> str | None:
    try:
        return _PAIR_DATA(first, second, key)
    except (ValueError, RuntimeError):
        return None


@clearable
@lru_cache(maxsize=4096)
def refusal(engine: Engine, names: Names) -> str | None:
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
            found = Constants(state.T_critical(), state.rhomolar_critical(), state.p_critical(), state.molar_mass())
    except ValueError:
        lacking = f"CoolProp has no equation of state for {name}; give T and the density"
        raise ValueError(too_old_for(name) or lacking) from None
    is_same = engine == REFERENCE or refusal(engine, (name,))
    return found if is_same else found._replace(molar_mass=create(engine, (name,)).molar_mass())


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
        triple = state.keyed_output(CP.iP_triple)
        for p in np.geomspace(triple, state.pmax(), _MELTING_POINTS * state.has_melting_line()).tolist():
            with suppress(ValueError, RuntimeError):
                line[p] = state.melting_line(CP.iT, CP.iP, p)
        # Some of CoolProp's lines start above its own triple point.
        offset = max(line.get(triple, 0.0) - state.Tmin(), 0.0)
    # Where it falls, as water's does at first, T_min is the limit.
    rising = list(line)[list(line.values()).index(min(line.values())) :] if line else []
    return rising, [max(line[p] - offset, T_min) for p in rising]
