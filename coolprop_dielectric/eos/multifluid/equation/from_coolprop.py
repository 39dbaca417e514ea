"""Put together a mixture's equation, and check it against the installed CoolProp before it is used.

CoolProp tells HEOS's pure fluids and all binary parameters. What it does not tell is in terms.json.
"""

from __future__ import annotations

import json
import math
from functools import cache, lru_cache, partial
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np
from CoolProp import CoolProp as CP

from ...._base.caches import clearable
from ....models.polarization import GAS_CONSTANT
from ...coolprop import pool
from ...coolprop.changes import cas
from ...coolprop.keys import DT, FAILURES, GAS
from ...coolprop.pool import Engine
from ...miscibility import PairKnowledge
from ...requests import Names
from . import estimates
from .mixture import Departures, Mixture
from .properties import derivatives
from .reducing import Reducing
from .residual import Residual
from .terms import CriticalTerm, HelmholtzTerm, NotReproduced, departure_terms, pure_terms

TERMS = Path(__file__).with_name("terms.json")

_CONSTANTS = (
    CP.iT_reducing,
    CP.irhomolar_reducing,
    CP.imolar_mass,
    CP.iT_critical,
    CP.iP_critical,
    CP.iacentric_factor,
)
# τ and δ of a hot gas, of states near the critical point where the narrow terms count, and of two liquids.
_CHECKS = ((0.5, 0.2), (0.8, 1.5), (0.98, 0.9), (1.1, 1.1), (1.3, 2.2), (2.0, 3.0))
# The relative difference from CoolProp's αr, and from its slopes, that is allowed there.
_AGREEMENT = 1e-10
_PAIR_KEYS = ("betaT", "gammaT", "betaV", "gammaV", "Fij")

# The values of `_PAIR_KEYS`, by the positions of two components.
_Pairs = dict[tuple[int, int], tuple[float, ...]]
Function = list[HelmholtzTerm | CriticalTerm]


@clearable
@lru_cache(maxsize=128)
def mixture(engine: Engine, names: Names, known: PairKnowledge) -> Mixture | str:
    """Return why not, if the equation cannot be reproduced."""
    try:
        with pool.borrow(engine, names) as state, np.errstate(all="ignore"):
            state.specify_phase(GAS)
            return _checked(_read(engine, names, state, known), state)
    except NotReproduced as cause:
        return str(cause)
    except (KeyError, TypeError, OSError, *FAILURES) as error:
        return f"its equation could not be read ({type(error).__name__}: {error})"


@clearable
@lru_cache(maxsize=128)
def completed(
    engine: Engine, names: Names, known: PairKnowledge, shifts: tuple[float, float] = (0.0, 0.0)
) -> Mixture | str:
    """Estimate each pair that CoolProp lacks. Its γ_T and γ_v are raised by `shifts` standard uncertainties.

    A pair that a file supplies has the estimate for its densities, and the file's parameters for its splits.
    """
    for name in names:
        if reason := pool.unsupported_reason(engine, (name,)):
            return reason
    pure = [pool.create(engine, (name,)) for name in names]
    pairs: _Pairs = {}
    for i, j in combinations(range(len(names)), 2):
        if pool.unsupported_reason(engine, pair := (names[i], names[j])):
            T, v = zip(*((pure[k].T_reducing(), 1 / pure[k].rhomolar_reducing()) for k in (i, j)), strict=True)
            gamma_T, gamma_v = estimates.gammas(pair, T, v, shifts)
            pairs[i, j] = (1.0, gamma_T, 1.0, gamma_v, 0.0)
        elif isinstance(cause := mixture(engine, pair, known), str):
            return cause
        else:
            with pool.borrow(engine, pair) as state:
                pairs[i, j] = _pair(state, 0, 1)
    constants = [[state.get_fluid_constant(0, key) for key in _CONSTANTS] for state in pure]
    try:
        shifted = known.shifted(shifts[0], is_wet="Water" in names)
        return _assemble(engine, names, shifted, constants, pairs, [GAS_CONSTANT], (0.0, math.inf))
    except NotReproduced as cause:
        return str(cause)


def _pair(state: CP.AbstractState, i: int, j: int) -> tuple[float, ...]:
    return tuple(state.get_binary_interaction_double(i, j, key) for key in _PAIR_KEYS)


def _read(engine: Engine, names: Names, state: CP.AbstractState, known: PairKnowledge) -> Mixture:
    constants = [[state.get_fluid_constant(i, key) for key in _CONSTANTS] for i in range(len(names))]
    pairs = {pair: _pair(state, *pair) for pair in combinations(range(len(names)), 2)}
    gas_constants = []
    for x in np.eye(len(names)).tolist():
        state.set_mole_fractions(x)
        gas_constants.append(state.gas_constant())
    is_limited = engine.traits.is_gerg and not CP.get_config_bool(CP.DONT_CHECK_PROPERTY_LIMITS)
    T_limits = (state.Tmin(), state.Tmax()) if is_limited else (0.0, math.inf)
    return _assemble(engine, names, known, constants, pairs, gas_constants, T_limits)


def _assemble(
    engine: Engine,
    names: Names,
    known: PairKnowledge,
    constants: list[list[float]],
    pairs: _Pairs,
    gas_constants: list[float],
    T_limits: tuple[float, float],
) -> Mixture:
    T_reducing, rho_reducing, mass, T_critical, p_critical, acentric = np.array(constants).T[:, :, None].copy()
    corrected, size = _corrections(names, pairs, known), np.cbrt(1 / rho_reducing)
    reducing = partial(Reducing.of, np.sqrt(T_reducing * T_reducing.T), (size + size.T) ** 3 / 8)
    weights = {pair: values[-1] for pair, values in pairs.items() if values[-1]}
    titles = [_departure_name(engine, names[i], names[j]) for i, j in weights]
    distinct = list(dict.fromkeys(titles))
    functions = [_pure(engine, name) for name in names]
    functions += [departure_terms(_terms()["departure_functions"][title]) for title in distinct]
    i, j = np.array(list(weights), dtype=np.intp).reshape(-1, 2).T
    rows = np.array([len(names) + distinct.index(title) for title in titles], dtype=np.intp)
    with_water = [{pair.first, pair.second} for pair in known.splitting if "Water" in (pair.first, pair.second)]
    return Mixture(
        names=names,
        residual=Residual(functions),
        reducing=reducing(pairs),
        departures=Departures(i, j, rows, np.array(list(weights.values()))),
        gas_constants=np.array(gas_constants if len(set(gas_constants)) > 1 else gas_constants[:1]),
        molar_mass=mass,
        T_critical=T_critical,
        p_critical=p_critical,
        acentric=acentric,
        T_triple=np.array([pool.reference_range(name).T_min for name in names]),
        T_limits=T_limits,
        miscible=known.miscible,
        sheds_water="Water" in names and set(names) <= set().union(*with_water),
        corrected=reducing(pairs | corrected) if corrected else None,
    )


@clearable
@lru_cache(maxsize=512)
def _pure(engine: Engine, name: str) -> Function:
    if engine.traits.is_gerg:
        fluids = _terms()["gerg_fluids"]
        return pure_terms(fluids.get(f"{engine.traits.name}::{name}") or fluids[name])
    text = CP.get_fluid_param_string(name, "JSON")
    # Most of the text is tables that would take longer to parse than all else here.
    blocks, _ = json.JSONDecoder().raw_decode(text, text.index("[", text.index('"alphar"')))
    return [term for block in blocks for term in pure_terms(block)]


@cache
def _terms() -> dict[str, Any]:
    terms: dict[str, Any] = json.loads(TERMS.read_bytes())
    functions = terms["departure_functions"]
    functions |= {alias: block for block in functions.values() for alias in block["aliases"]}
    return terms


def _departure_name(engine: Engine, first: str, second: str) -> str:
    if engine.traits.is_gerg:
        return str(_terms()["gerg_pairs"]["&".join(sorted((first, second)))])
    low, high = sorted(map(cas, (first, second)))
    name = CP.get_mixture_binary_pair_data(low, high, "function")
    if name not in _terms()["departure_functions"]:
        raise NotReproduced(f"the departure function {name!r} of {first} + {second} is not one that is known here")
    return name


def _corrections(names: Names, pairs: _Pairs, known: PairKnowledge) -> _Pairs:
    """Return the pair files' parameters, except where CoolProp's are no longer those that they replace."""

    def turned(values: tuple[float, ...]) -> tuple[float, ...]:
        """β_ji = 1/β_ij."""
        return tuple(1 / value if k in (0, 2) else value for k, value in enumerate(values))

    corrected = {}
    for pair in known.splitting:
        if pair.parameters and pair.first in names and pair.second in names:
            i, j = names.index(pair.first), names.index(pair.second)
            parameters, replaces = (each if i < j else turned(each) for each in (pair.parameters, pair.replaces))
            if all(map(math.isclose, replaces, pairs[min(i, j), max(i, j)])):
                corrected[min(i, j), max(i, j)] = parameters
    return corrected


def _checked(read: Mixture, state: CP.AbstractState) -> Mixture:
    """Compare αr, its slopes and the pressure, at compositions in which every component and pair counts."""
    tau, delta = np.array(_CHECKS).T
    # Fractional parts of multiples of √2 are scattered, and the same each time.
    x = 0.5 + np.modf(np.sqrt(2) * np.outer(np.arange(1, len(read.names) + 1), np.arange(1, tau.size + 1) + 0.3))[0]
    x /= x.sum(axis=0)
    T = (read.reducing.T.value(x) / tau).clip(*read.T_limits)
    rho = delta / read.reducing.volume.value(x)
    theirs = []
    for fractions, density, temperature in zip(x.T.tolist(), rho.tolist(), T.tolist(), strict=True):
        state.set_mole_fractions(fractions)
        state.update(DT, density, temperature)
        theirs.append([state.alphar(), state.p() / (density * temperature), state.tau() * state.dalphar_dTau()])
    expected = np.array(theirs).T
    expected[1] = expected[1] / read.gas_constant(x) - 1
    if not (np.abs(derivatives(read, T, rho, x)[:3] - expected) <= _AGREEMENT * (1 + np.abs(expected))).all():
        raise NotReproduced("the installed CoolProp's equation differs from the published one, as after a change to it")
    return read
