"""Which route leads to a state's density, with every threshold. docs/extending.md has the map.

A route serves the states that it can do faster than `Backend.flash`, and leaves NaN for the rest. It returns None for
a request that is not of its kind. `interpolate=False` turns them all off.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterator
from dataclasses import replace
from functools import lru_cache, partial
from itertools import count

import numpy as np

from ..._base.arrays import Array
from ..._base.caches import clearable
from ..._base.failures import Failures
from ..backend import Backend
from ..equilibrium import Equilibrium, Splits, complete
from ..multifluid.equation import density, scalar_density
from ..multifluid.equation.mixture import Mixture, spread_out
from ..multifluid.phases.tp_flash import flash
from ..requests import Feed, Fractions, Keys, Names, Point, Request
from . import analysis_groups, density_series, saturation_series

# Each threshold is near the measured break-even of the work that a route does before its first state.

# The calls of one composition after which its cells are certified. One costs about that many stability tests.
CALLS_BEFORE_CACHING = 5
# The most states whose cells are looked up one by one. More are quicker to test as one array.
MOST_IN_CELLS = 16
# The fewest states of a mixture that repay a series, which costs some 300 densities and a test of its edges.
FEWEST_IN_A_BOX = 150
# The same for a pure fluid, whose flash is ten times cheaper.
FEWEST_IN_A_PURE_BOX = 1500
# The fewest rows that repay a stability test of their group.
FEWEST_GROUPED = 300
# The fewest states that repay a series along a saturation line. It needs 25 points, and is often halved.
FEWEST_ON_A_LINE = 100
# The fewest states that repay a series for αr.
FEWEST_FOR_SERIES = 1000

# The relative difference under which two densities are one root.
_SAME_DENSITY = 1e-7

Route = Callable[[Backend, Feed, Request], Equilibrium | None]


def solve(backend: Backend, feed: Feed, request: Request) -> Equilibrium:
    """Return what `backend.flash` would, by the quickest route."""
    # Reading other outputs costs as much as CoolProp's flash, unless the flash is our own.
    if not backend.interpolate or (request.outputs and not backend.mixture(feed.names)):
        return backend.flash(feed, request)
    bare = replace(request, outputs=())
    flashed = _first(backend, feed, bare)
    if flashed is None:
        return backend.flash(feed, request)
    flashed = complete(flashed, np.isnan(flashed.rho), backend.flash, feed, bare)
    return backend.with_outputs(feed, request, flashed) if request.outputs else flashed


def _first(backend: Backend, feed: Feed, request: Request) -> Equilibrium | None:
    for route in ROUTES:
        if (flashed := route(backend, feed, request)) is not None:
            return flashed
    return None


def _one_phase(backend: Backend, feed: Feed, T: Array, p: Array, rho: Array) -> Equilibrium:
    return Equilibrium(T, p, rho, backend.gas_constant(feed), Failures(), Splits.none(len(feed.names)))


def by_cell(backend: Backend, feed: Feed, request: Request) -> Equilibrium | None:
    """A few states of a composition that keeps coming back: fixed cells of T and p spare their stability tests."""
    if not request.is_density_from_pressure or request.size > MOST_IN_CELLS or feed.x.shape[1] > 1:
        return None
    if request.phase or not request.tested:
        return None
    mixture, fractions, T, p = backend.mixture(feed.names), _fractions(feed), request.inputs["T"], request.inputs["P"]
    if mixture is None or not _is_repeated((mixture, fractions)):
        return None
    if not all(map(partial(analysis_groups.stable_cell, mixture, fractions), T.tolist(), p.tolist())):
        return None
    # The same arithmetic as the flash's, so that earlier calls change no digit.
    return _one_phase(backend, feed, T, p, density.densities(mixture, T, p, spread_out(feed.x, slice(None), T.size)))


def by_group(backend: Backend, feed: Feed, request: Request) -> Equilibrium | None:
    """Many rows with their own compositions: similar ones share a stability test, and series for αr."""
    if not request.is_density_from_pressure or request.size < FEWEST_GROUPED or feed.x.shape[1] == 1:
        return None
    if (mixture := backend.mixture(feed.names)) is None or (request.phase and not request.branch):
        return None
    T, p = request.inputs["T"], request.inputs["P"]
    return _one_phase(
        backend, feed, T, p, analysis_groups.densities(mixture, T, p, feed.x, request.branch, FEWEST_GROUPED)
    )


def by_density_series(backend: Backend, feed: Feed, request: Request) -> Equilibrium | None:
    """Many states of one composition: a series for ρ(T, p) over each box that is one phase."""
    fewest = FEWEST_IN_A_BOX if len(feed.names) > 1 else FEWEST_IN_A_PURE_BOX
    if not (request.is_density_from_pressure and backend.traits.is_smooth and request.size >= fewest):
        return None
    if (request.phase and not request.branch) or (feed.x.shape[1] > 1 and backend.mixture(feed.names)):
        return None
    backend.refresh(feed.names[:1])
    T, p = request.inputs["T"], request.inputs["P"]
    if feed.x.shape[1] == 1:
        rho = density_series.densities(backend, feed.names, _fractions(feed), request.phase, T, p, fewest)
    else:
        rho = np.full(T.size, np.nan)
        for names, fractions, index in feed.by_composition(T.size):
            rho[index] = density_series.densities(backend, names, fractions, request.phase, T[index], p[index], fewest)
    return _one_phase(backend, feed, T, p, rho)


def by_own_pressure(backend: Backend, feed: Feed, request: Request) -> Equilibrium | None:
    """A mixture at (T, ρ) is one phase if a route for (T, p) gives that density back at its own pressure."""
    if request.inputs.keys() != {"T", "Dmolar"} or len(feed.names) == 1 or not backend.traits.is_smooth:
        return None
    if MOST_IN_CELLS < request.size < FEWEST_IN_A_BOX:
        return None
    T, rho = request.inputs["T"], request.inputs["Dmolar"]
    p = backend.evaluate(feed, T, rho, ["P"])[0]
    positive = slice(None) if (p > 0).all() else p > 0
    at_pressure = Request({"T": T, "P": p}, request.phase).take(positive)
    if not at_pressure.size or (flashed := _first(backend, feed.take(positive), at_pressure)) is None:
        return None
    same = np.zeros(T.size, dtype=bool)
    same[positive] = np.abs(flashed.rho / rho[positive] - 1) < _SAME_DENSITY
    return _one_phase(backend, feed, T, p, np.where(same, rho, np.nan))


def by_saturation_series(backend: Backend, feed: Feed, request: Request) -> Equilibrium | None:
    """Many saturated states of one composition, or one of a mixture that keeps coming back."""
    if request.inputs.keys() not in ({"T", "Q"}, {"P", "Q"}) or feed.x.shape[1] > 1 or not backend.traits.is_smooth:
        return None
    Q, key, is_mixture = request.inputs["Q"], "T" if "T" in request.inputs else "P", len(feed.names) > 1
    # A pure fluid's two phases are the same at any Q. A mixture's are not, and nor are a pseudo-pure fluid's.
    is_pure = not is_mixture and feed.names[0] != backend.blend
    if Q.min() != Q.max() and not is_pure:
        return None
    if (is_mixture and not backend.mixture(feed.names)) or (request.phase and not is_mixture):
        return None
    line = saturation_series.Line(backend, feed.names, _fractions(feed), 0.0 if is_pure else float(Q[0]), key)
    if (given := request.inputs[key]).size >= FEWEST_ON_A_LINE:
        rows = saturation_series.cover(line, given, FEWEST_ON_A_LINE)
    elif given.size == 1 and is_mixture and (values := _on_a_known_piece(line, given.item())) is not None:
        rows = values[:, None]
    else:
        return None
    return saturation_series.equilibrium(line, given, Q, rows, backend.gas_constant(feed))


def _on_a_known_piece(line: saturation_series.Line, given: float) -> Array | None:
    piece = saturation_series.fixed_piece(line, given)
    return saturation_series.at(line, piece, given) if _is_repeated((line, piece)) else None


ROUTES: tuple[Route, ...] = (by_cell, by_group, by_density_series, by_own_pressure, by_saturation_series)


def point(
    backend: Backend, names: Names, x: Fractions, keys: Keys, phase: str | None, a: float, b: float
) -> Point | None:
    """Return what `solve` would for one state of a mixture, on plain floats; None where it must be asked."""
    if (mixture := backend.mixture(names)) is None:
        return None
    if keys == ("T", "P"):
        rho = _density(mixture, x, a, b, phase, backend.interpolate)
        return (a, b, rho, None) if rho > 0 else None
    if keys not in (("T", "Q"), ("P", "Q")) or b not in (0, 1) or not backend.interpolate:
        return None
    if (values := _on_a_known_piece(saturation_series.Line(backend, names, x, b, keys[0]), a)) is None:
        return None
    other, liquid, vapor = values[:3].tolist()
    T, p = (a, other) if keys[0] == "T" else (other, a)
    return T, p, vapor if b else liquid, (b, math.nan, math.nan)


def _density(mixture: Mixture, x: Fractions, T: float, p: float, phase: str | None, may_cache: bool) -> float:
    """A certified cell, or else the state's own test, says where the root is. It is then found alike either way."""
    isotherms = scalar_density.of(mixture, x)
    if not isotherms.takes(T):
        return math.nan
    if phase == "gas" and isotherms.has_one_root(T):
        return isotherms.density(T, p)
    if may_cache and _is_repeated((mixture, x)) and (cell := analysis_groups.stable_cell(mixture, x, T, p, phase)):
        return isotherms.density(T, p, *cell)
    state = np.array([T]), np.array([p]), np.array([x]).T
    with np.errstate(all="ignore"):
        if phase:
            rho = density.densities(mixture, *state, phase).item()
        else:
            sheet = flash(mixture, *state)
            rho = math.nan if sheet.splits.states.size else sheet.rho.item()
    delta = rho * isotherms.volume
    return isotherms.density(T, p, delta, delta) if rho > 0 else math.nan


def _fractions(feed: Feed) -> Fractions:
    return tuple(feed.x[:, 0].tolist())


@clearable
@lru_cache(maxsize=1024)
def _calls(_: Hashable) -> Iterator[int]:
    return count()


def _is_repeated(key: Hashable) -> bool:
    """Note one more call of the kind `key`, and return whether enough came before it."""
    return next(_calls(key)) >= CALLS_BEFORE_CACHING
