"""The stable state of a mixture at T or p and one more property, by flashes at trial values of the other."""

from __future__ import annotations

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
WITH_DENSITY = [{given, f"D{basis}"} for given in ("T", "P") for basis in _BASES]
WITH_ENERGY = [{"P", f"{name}{basis}"} for name in "HSU" for basis in _BASES]

# How nearly one phase's flash must give back ln ρ, or an energy over its scale.
_SAME_PHASE = 1e-7
# The same for a split.
_SAME_SPLIT = 1e-6
# The miss that ends a search.
_CLOSED = 1e-12
_SCALES = {"H": 1000 * GAS_CONSTANT, "U": 1000 * GAS_CONSTANT, "S": 3 * GAS_CONSTANT}
# Trial values, each in the order of rising density. Of ln(p/ρRT): a split is seldom far above the ideal gas's pressure.
_LN_Z = np.array([[-42.0, -25.0, -15.0, -10.0, -7.0, -5.0, -3.5, -2.3, -1.6, -1.0, -0.6, -0.3, 0.0, 1.0, 2.5, 5.5]]).T
# Of ln(T/Tc) for one phase, and of ln T around that phase's for a split.
_LN_T = np.concatenate([np.linspace(6.0, 1.0, 11), np.linspace(0.8, -1.6, 25)])[:, None]
_LN_T_AROUND = np.array([[0.8, 0.5, 0.3, 0.15, 0.07, 0.03, 0.0, -0.03, -0.07, -0.15, -0.3, -0.5]]).T
_Q = np.array([[1.0], [0.0]])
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
    if search.given == "T":
        T, other = request.inputs["T"], "P"
        alone = np.log(backend.evaluate(feed, T, search.target, ["P"])[0])
        trials = np.log(search.target * backend.gas_constant(feed) * T) + _LN_Z
    else:
        critical, other = np.array([constants(name).T_critical for name in feed.names]) @ feed.x, "T"
        alone = search.find(every, other, np.log(critical) + _LN_T, tested=False)
        trials = alone + _LN_T_AROUND
    search.keep(every, other, alone, _SAME_PHASE)
    is_pure, search.is_narrow[:] = feed.x.max(axis=0) > _NEARLY_PURE, False
    if request.phase:
        return search.result()
    # `is_narrow` is filled in by the attempt before its own.
    for key, which in (("Q", is_pure), (other, np.isfinite(trials[0])), ("Q", search.is_narrow)):
        if (index := np.flatnonzero(search.is_open & which)).size:
            search.keep(index, key, search.find(index, key, _Q if key == "Q" else trials[:, index]), _SAME_SPLIT)
    return search.result()


class _FlashSearch:
    """Its trial values are of Q, or of the logarithm of T or p."""

    def __init__(self, backend: Backend, feed: Feed, request: Request) -> None:
        self._backend, self._feed, self._request = backend, feed, request
        self.given = "T" if "T" in request.inputs else "P"
        (key,) = request.inputs.keys() - {self.given}
        self._key, self.target = f"{key[0]}molar", request.inputs[key]
        if key != self._key:
            mass = np.array([backend.molar_mass(name) for name in feed.names]) @ feed.x
            self.target = self.target / mass if key == "Dmass" else self.target * mass
        self._read = () if self._key == "Dmolar" else (self._key,)
        self._parts: list[tuple[Index, Equilibrium]] = []
        self._failures, vacuum = Failures(), (self.target == 0) & (not self._read)
        self._failures.add(vacuum, request.no_state(backend.traits, Fault.VACUUM))
        self.is_open, self.is_narrow = ~vacuum, np.zeros(request.size, dtype=bool)

    def _flash(
        self, index: Index, key: str, values: Array, tested: bool, outputs: tuple[str, ...] = ()
    ) -> tuple[Equilibrium, Array]:
        """Also return the excess, which rises with the density and is nearly linear in what is tried."""
        inputs = {self.given: self._request.inputs[self.given][index], key: values if key == "Q" else np.exp(values)}
        request = Request(inputs, self._request.phase, (*outputs, *self._read), tested=tested)
        found, target = self._backend.flash(self._feed.take(index), request), self.target[index]
        if self._read:
            return found, (target - found.outputs[self._key]) / _SCALES[self._key[0]]
        return found, 1 - target / found.rho if key == "Q" else np.log(found.rho / target)

    def find(self, index: Index, key: str, trials: Array, tested: bool = True) -> Array:
        """A tested flash is costly, so the likely trials come first."""
        root, trials = np.full(index.size, np.nan), np.broadcast_to(trials, (len(trials), index.size))
        for rows in _WINDOWS[key] if tested else (slice(None),):
            if (left := np.flatnonzero(np.isnan(root))).size:
                root[left] = find_crossing(partial(self._excess, index[left], key, tested), trials[rows, left], _CLOSED)
        return root

    def _excess(self, index: Index, key: str, tested: bool, some: Index, values: Array) -> Array:
        return self._flash(index[some], key, values, tested)[1]

    def keep(self, index: Index, key: str, values: Array, tolerance: float) -> None:
        """Record the states whose flash at `values` has the property."""
        usable = np.isfinite(values) & self.is_open[index]
        if not (index := index[usable]).size:
            return
        found, excess = self._flash(index, key, values[usable], True, tuple(self._request.outputs))
        same, splits = np.abs(excess) < tolerance, found.splits
        failed = np.flatnonzero(np.isnan(found.rho))
        self._failures.adopt_from_part(index[failed], found.failures, failed)
        kept = np.where(same, 1.0, np.nan)
        numbers = kept * found.T, kept * found.p, kept * (found.rho if self._read else self.target[index])
        outputs = {key: kept * values for key, values in found.outputs.items()}
        own = Equilibrium(
            *numbers, found.gas_constant, Failures(), splits.take(same[splits.states]), outputs, found.output_errors
        )
        self._parts.append((index, own))
        self.is_open[index[same]], self.is_narrow[index] = False, ~np.isnan(found.rho)
        self.is_narrow[index[splits.states]] = np.abs(splits.x_vapor - splits.x_liquid).max(axis=0) < _ALIKE

    def result(self) -> Equilibrium:
        what = "value" if self._read else "density"
        self._failures.add(self.is_open, self._request.no_state(self._backend.traits, Fault.NOT_FOUND, what=what))
        return gather(self._request, len(self._feed.names), self._parts, self._failures)
