"""The stable state of a mixture from inputs that its flash does not take, by flashes at trial values of T or p."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from .._base.arrays import Array, Index
from .._base.failures import Failures
from .._base.messages import Fault
from .._base.roots import find_crossing
from ..models.polarization import GAS_CONSTANT
from .backend import Backend
from .coolprop.pool import constants
from .equilibrium import Equilibrium, gather
from .requests import Feed, Request

_BASES = ("molar", "mass")
# The pairs of inputs that are solved here.
WITH_DENSITY = [{given, f"D{basis}"} for given in ("T", "P") for basis in _BASES]
WITH_ENERGY = [{"P", f"{name}{basis}"} for name in "HSU" for basis in _BASES]
WITH_T_AND_ENTROPY = [{"T", f"S{basis}"} for basis in _BASES]
WITH_NEITHER_T_NOR_P = [{one + basis, other + basis} for one, other in ("DH", "DS", "DU", "SH") for basis in _BASES]

# How nearly one phase's flash must give back ln ρ, or an energy over its scale.
_SAME_PHASE = 1e-7
# The same for a split.
_SAME_SPLIT = 1e-6
# The miss that ends a search.
_CLOSED = 1e-12
# The scales of the enthalpy, the internal energy and the entropy.
_SCALES = {"H": 1000 * GAS_CONSTANT, "U": 1000 * GAS_CONSTANT, "S": 3 * GAS_CONSTANT}
# Trial values of ln(p/ρRT). Like the next three, they are in the order of rising density.
_LN_Z = np.array([[-42.0, -25.0, -15.0, -10.0, -7.0, -5.0, -3.5, -2.3, -1.6, -1.0, -0.6, -0.3, 0.0, 1.0, 2.5, 5.5]]).T
# What stands for ρRT in those where the density is not given, Pa.
_USUAL_PRESSURE = 3e6
# Trial values of ln(T/Tc), for one phase.
_LN_T = np.concatenate([np.linspace(6.0, 1.0, 11), np.linspace(0.8, -1.6, 25)])[:, None]
# Far above this an ideal gas's fitted heat capacity may turn negative, and give an energy a false root, K.
_HOTTEST_FOR_ENERGY = 2500.0
# Trial values of ln T for a split, from that one phase's.
_LN_T_AROUND = np.array([[0.8, 0.5, 0.3, 0.15, 0.07, 0.03, 0.0, -0.03, -0.07, -0.15, -0.3, -0.5]]).T
# Trial values of ln(T/Tc) along an isochore.
_LN_T_ALONG = np.linspace(-1.2, 1.2, 17)[:, None]
# Trial values of ln(p/Pa) along an isentrope.
_LN_P_ALONG = np.log(np.geomspace(1e2, 1e8, 19))[:, None]
# Trial values of the vapour fraction.
_Q = np.array([[1.0], [0.0]])
# The parts of those lists that are tried in turn, the likeliest first, since a tested flash is costly.
_WINDOWS = {
    "P": (slice(7, 13), slice(0, 9), slice(11, None)),
    "T": (slice(3, 9), slice(0, 5), slice(7, None)),
    "Q": (slice(None),),
}
# The mole fraction above which a fluid boils within too narrow a range of T or p for a search in them.
_NEARLY_PURE = 0.999
# The difference in the phases' mole fractions under which it does so too.
_ALIKE = 0.02


def solve(backend: Backend, feed: Feed, request: Request) -> Equilibrium:
    """The fluid is one phase if the stable state at that phase's own T and p has the property.

    Otherwise the other of T and p is searched for, or else the vapour fraction.
    """
    search, every = _FlashSearch(backend, feed, request), np.arange(request.size)
    if request.inputs.keys() in WITH_T_AND_ENTROPY:
        unknown, trials = "P", np.broadcast_to(np.log(_USUAL_PRESSURE) + _LN_Z, (_LN_Z.size, request.size))
        as_one_phase = search.find(every, unknown, trials, tested=False)
    elif search.given == "T":
        unknown, T = "P", request.inputs["T"]
        as_one_phase = np.log(backend.evaluate(feed, T, search.target, ["P"])[0])
        trials = np.log(search.target * backend.gas_constant(feed) * T) + _LN_Z
    else:
        unknown, T_critical = "T", _mean_critical_temperature(feed)
        hottest = np.inf if request.inputs.keys() in WITH_DENSITY else np.log(_HOTTEST_FOR_ENERGY)
        as_one_phase = search.find(every, unknown, np.minimum(np.log(T_critical) + _LN_T, hottest), tested=False)
        trials = as_one_phase + _LN_T_AROUND
    search.keep(every, unknown, as_one_phase, _SAME_PHASE)
    if request.phase:
        return search.result()

    nearly_pure = np.flatnonzero(search.is_open & (feed.x.max(axis=0) > _NEARLY_PURE))
    search.keep(nearly_pure, "Q", search.find(nearly_pure, "Q", _Q), _SAME_SPLIT)
    others = np.flatnonzero(search.is_open & np.isfinite(trials[0]))
    narrow = search.keep(others, unknown, search.find(others, unknown, trials[:, others]), _SAME_SPLIT)
    search.keep(narrow, "Q", search.find(narrow, "Q", _Q), _SAME_SPLIT)
    return search.result()


def solve_without_T_or_p(backend: Backend, feed: Feed, request: Request) -> Equilibrium:
    """Follow the isochore in T, or else the isentrope in p. Along either, the other input only rises."""
    held, sought = sorted(request.inputs, key=lambda key: "DSHU".index(key[0]))
    if held.startswith("D"):
        unknown, trials = "T", np.log(_mean_critical_temperature(feed)) + _LN_T_ALONG
    else:
        unknown, trials = "P", _LN_P_ALONG
    molar_key, target = _for_a_mole(backend, feed, sought, request.inputs[sought])

    def flash_at(index: Index, logarithm: Array) -> tuple[Equilibrium, Array]:
        inputs = {unknown: np.exp(logarithm), held: request.inputs[held][index]}
        flashed = backend.flash(feed.take(index), Request(inputs, outputs=(molar_key,)))
        return flashed, (flashed.outputs[molar_key] - target[index]) / _SCALES[sought[0]]

    trials = np.broadcast_to(trials, (len(trials), request.size))
    root = find_crossing(lambda index, logarithm: flash_at(index, logarithm)[1], trials, _CLOSED)
    parts, is_open = [], np.ones(request.size, dtype=bool)
    if (found := np.flatnonzero(np.isfinite(root))).size:
        flashed, excess = flash_at(found, root[found])
        is_open[found] = misses = ~(np.abs(excess) < _SAME_SPLIT)
        parts.append((found, flashed.without(np.flatnonzero(misses), Failures(), inputs=())))
    failures = Failures()
    failures.add(is_open, request.no_state(backend.traits, Fault.NOT_FOUND, what="value"))
    return gather(request, len(feed.names), parts, failures)


def _mean_critical_temperature(feed: Feed) -> Array:
    mean: Array = np.array([constants(name).T_critical for name in feed.names]) @ feed.x
    return mean


def _for_a_mole(backend: Backend, feed: Feed, key: str, values: Array) -> tuple[str, Array]:
    """Return the molar key and values of a density or an energy, which may be given by mass."""
    molar_key = f"{key[0]}molar"
    if key == molar_key:
        return key, values
    mass = np.array([backend.molar_mass(name) for name in feed.names]) @ feed.x
    return molar_key, values / mass if key == "Dmass" else values * mass


class _FlashSearch:
    """Its trial values are of Q, or of the logarithm of T or p."""

    def __init__(self, backend: Backend, feed: Feed, request: Request) -> None:
        self._backend, self._feed, self._request = backend, feed, request
        self.given = "T" if "T" in request.inputs else "P"
        (key,) = request.inputs.keys() - {self.given}
        # The property that is to be matched, for a mole.
        self._key, self.target = _for_a_mole(backend, feed, key, request.inputs[key])
        self._is_density = self._key == "Dmolar"
        self._parts: list[tuple[Index, Equilibrium]] = []
        self._failures = Failures()
        # The states that are not solved yet.
        self.is_open = np.ones(request.size, dtype=bool)
        if self._is_density:
            self.is_open = self.target != 0
            self._failures.add(~self.is_open, request.no_state(backend.traits, Fault.VACUUM))

    def _flash(
        self, index: Index, key: str, values: Array, tested: bool, outputs: tuple[str, ...] = ()
    ) -> tuple[Equilibrium, Array]:
        """Also return the excess over the target, which rises with the density and is nearly linear in `values`."""
        inputs = {self.given: self._request.inputs[self.given][index], key: values if key == "Q" else np.exp(values)}
        if not self._is_density:
            outputs += (self._key,)
        request = Request(inputs, self._request.phase, outputs, tested=tested)
        flashed, target = self._backend.flash(self._feed.take(index), request), self.target[index]
        if not self._is_density:
            return flashed, (target - flashed.outputs[self._key]) / _SCALES[self._key[0]]
        return flashed, 1 - target / flashed.rho if key == "Q" else np.log(flashed.rho / target)

    def find(self, index: Index, key: str, trials: Array, tested: bool = True) -> Array:
        """Return the value of `key` at which each of the states `index` has the property, or NaN."""
        root, trials = np.full(index.size, np.nan), np.broadcast_to(trials, (len(trials), index.size))
        windows = _WINDOWS[key] if tested else [slice(None)]
        for rows in windows:
            if (left := np.flatnonzero(np.isnan(root))).size:
                root[left] = find_crossing(partial(self._excess, index[left], key, tested), trials[rows, left], _CLOSED)
        return root

    def _excess(self, index: Index, key: str, tested: bool, some: Index, values: Array) -> Array:
        return self._flash(index[some], key, values, tested)[1]

    def keep(self, index: Index, key: str, values: Array, tolerance: float) -> Index:
        """Record the states whose flash at `values` has the property.

        Return those of the others that boil within too narrow a range of `key`: the search ended at a jump, or
        between two phases that are alike.
        """
        usable = np.isfinite(values) & self.is_open[index]
        if not (index := index[usable]).size:
            return index
        flashed, excess = self._flash(index, key, values[usable], True, tuple(self._request.outputs))
        matches, splits = np.abs(excess) < tolerance, flashed.splits
        failed = np.flatnonzero(np.isnan(flashed.rho))
        self._failures.adopt_from_part(index[failed], flashed.failures, failed)
        if self._is_density:
            flashed = replace(flashed, rho=self.target[index])
        matching = flashed.without(np.flatnonzero(~matches), Failures(), inputs=())
        self._parts.append((index, replace(matching, failures=Failures())))
        self.is_open[index[matches]] = False

        is_narrow = np.ones(index.size, dtype=bool)
        is_narrow[failed] = False
        is_narrow[splits.states] = np.abs(splits.x_vapor - splits.x_liquid).max(axis=0) < _ALIKE
        return index[is_narrow & ~matches]

    def result(self) -> Equilibrium:
        what = "density" if self._is_density else "value"
        self._failures.add(self.is_open, self._request.no_state(self._backend.traits, Fault.NOT_FOUND, what=what))
        return gather(self._request, len(self._feed.names), self._parts, self._failures)
