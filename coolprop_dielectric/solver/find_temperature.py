"""The temperature at which a fluid has a given permittivity: along an isobar, or along its saturation line."""

from __future__ import annotations

import numpy as np

from .._base.arrays import Array, Index, blocks, columns
from .._base.failures import Failures, Reason
from .._base.lazy import lazy
from .._base.messages import Fault
from .._base.roots import close_bracket
from ..eos.requests import Request
from ..eos.traits import LIQUIDS
from ..models.polarization import susceptibility
from .phase import Phase
from .setup import Setup

# The temperatures that are tried along an isobar, over the critical one, from hot to cold.
# Helium at 2000 K is at 400; propane freezes at 0.23.
_ISOBAR = np.concatenate([np.geomspace(512.0, 2.0, 17)[:-1], np.geomspace(2.0, 0.2, 25)])
# The highest that is tried.
_HOTTEST = 3000.0  # K
# The critical temperature that is assumed for a liquid whose own is not known.
_ANY_CRITICAL = 650.0  # K
# The temperatures that are tried along the saturation line, as shares of the way from the critical point to the
# triple point.
_SATURATION = np.concatenate([[1e-9], np.geomspace(1e-4, 0.1, 4)[:-1], np.linspace(0.1, 1.0, 19)])
# The rungs below helium's lambda point, K. The liquid is thinnest at the second, so a reading may fit two temperatures.
_SUPERFLUID = np.array([1.7, 1.15, 0.6])
# The miss in ln(ε − 1) that ends a search.
_TOLERANCE = 1e-14
# The greatest miss that is accepted.
_MATCH = 1e-6
# The relative width of T at which a mixture's search ends, since each step towards a jump costs a millisecond.
_NARROWEST_FOR_MIXTURE = 1e-10
# The number of states that one flash takes in little more than the time of one.
_TOGETHER = 12
# The number of pressures at which each rung is flashed for all states, and the fewest states that repay that.
_SHARED, _FEWEST_SHARING = 64, 300


class _Search:
    """The states of given p, or of given Q, that are to have `epsilon`."""

    def __init__(self, setup: Setup, x: Array, key: str, given: Array, epsilon: Array, phase: str | None) -> None:
        self._setup, self._x, self._key, self._given, self._epsilon, self._phase = setup, x, key, given, epsilon, phase

    def probe(self, index: Index, key: str, values: Array, tested: bool = False) -> tuple[Array, Array]:
        """Return T, and the logarithm of ε − 1 over its target."""
        tested |= bool(self._setup.eos.pure_name)
        part, inputs = columns(self._x, index), {key: values, self._key: self._given[index]}
        flashed = self._setup.eos.flash(part, Request(inputs, self._phase, tested=tested))
        if tested:
            chi = Phase(self._setup, part, flashed.T, flashed.rho, flashed.failures).chi
            chi[flashed.two_phase] = np.nan
        else:
            chi = susceptibility(self._setup.rule.polarization(part, flashed.T, flashed.rho))
        return flashed.T, np.log(chi / (self._epsilon[index] - 1))

    def excess(self, index: Index, T: Array) -> Array:
        return self.probe(index, "T", T)[1]

    def _on_rungs(self, index: Index, trials: Array) -> Array:
        """Return the excess with one row a rung. Where states share their rungs, only its sign is sure.

        At one T, ε rises with p. So a few pressures settle the sign for most of the states between them.
        """
        if not self._shares_rungs:
            return self.excess(np.tile(index, len(trials)), trials.ravel()).reshape(trials.shape)
        pressures, above = self._shared_pressures
        table, target, above = np.empty_like(trials), np.log(self._epsilon[index] - 1), above[index]
        at_unit_target = _Search(self._setup, self._x, "P", pressures, np.full(pressures.size, 2.0), self._phase)
        for row, T in zip(table, trials, strict=True):
            shared = at_unit_target.excess(np.arange(pressures.size), np.full(pressures.size, T[0]))
            low, high = shared[above - 1] - target, shared[above] - target
            is_settled = ((low * high > 0) & (low <= high)) | (np.isnan(low) & np.isnan(high) & (not self._phase))
            row[:] = low
            row[~is_settled] = self.excess(index[~is_settled], T[~is_settled])
        return table

    @lazy
    def _shares_rungs(self) -> bool:
        is_many = int(np.count_nonzero(~np.isnan(self._given + self._epsilon))) >= _FEWEST_SHARING
        return self._key == "P" and self._x.shape[1] == 1 and is_many

    @lazy
    def _shared_pressures(self) -> tuple[Array, Index]:
        """Some of the given pressures, from the lowest to the highest, and the first that is not below each state's."""
        pressures = np.nanquantile(self._given, np.linspace(0, 1, _SHARED), method="nearest")
        return pressures, np.searchsorted(pressures, self._given).clip(1, _SHARED - 1)

    def solve(self, rungs: Array, critical: Array, failures: Failures) -> tuple[Array, Array]:
        """Step down through `rungs` times `critical` until ε passes the target. Return T and its miss."""
        size, is_pure = self._given.size, bool(self._setup.eos.pure_name)
        # Two rows each: the bracket's hot end and cold end, and the excess there.
        ends, values = np.full((2, size), np.nan), np.full((2, size), np.nan)
        # The rung before, the excess there, and how often the excess has changed its sign.
        last_T, last, crossings = np.full(size, np.nan), np.full(size, np.nan), np.zeros(size, dtype=int)
        index = np.flatnonzero(~np.isnan(self._given + self._epsilon))
        for block in blocks(rungs.size, max(1, _TOGETHER // max(index.size, 1))):
            trials = rungs[block, None] * critical[index]
            trials[trials > _HOTTEST] = np.nan
            for T, value in zip(trials, self._on_rungs(index, trials), strict=True):
                # Of a mixture's roots, only the hottest can be trusted to be stable.
                crossed = (last[index] * value <= 0) & (is_pure | (crossings[index] == 0))
                # The root may also lie between the last state and the melting line, or the equation's upper limit.
                edge = ((last[index] < 0) & np.isnan(value)) | (np.isnan(last[index]) & (value > 0))
                take = (crossings[index] == 0) & (crossed | edge) & ~np.isnan(last_T[index])
                ends[:, index[take]] = last_T[index[take]], T[take]
                values[:, index[take]] = last[index[take]], value[take]
                crossings[index] += crossed & (last[index] != 0)
                last_T[index], last[index] = T, value
            if not (index := index[is_pure | (crossings[index] == 0)]).size:
                break
        if self._shares_rungs:
            values = np.array([self.excess(np.arange(size), end) for end in ends])
        T, miss = close_bracket(
            self.excess, ends, values, _TOLERANCE, _TOLERANCE if is_pure else _NARROWEST_FOR_MIXTURE
        )
        several = Reason(Fault.SEVERAL_TEMPERATURES, epsilon=self._epsilon, key=self._key, given=self._given)
        return failures.refuse(T, crossings > 1, several), miss


def at_pressure(setup: Setup, x: Array, p: Array, epsilon: Array, phase: str | None, failures: Failures) -> Array:
    """A mixture counts as one phase during the search, and is tested at its end."""
    search, is_pure = _Search(setup, x, "P", p, epsilon, phase), bool(setup.eos.pure_name)
    critical = np.nan_to_num(1 / setup.eos.reduce(x, np.ones_like(p), p)[0], nan=_ANY_CRITICAL)
    T, miss = search.solve(_ISOBAR, critical, failures)
    # CoolProp refuses a pure fluid's (T, p) within a hair of saturation, so the search cannot end there.
    unmatched = np.flatnonzero(~(np.abs(miss) < 100 * _TOLERANCE) & ~np.isnan(T))
    if is_pure and not phase:
        for quality in (0.0, 1.0):
            boiling, value = search.probe(unmatched, "Q", np.full(unmatched.size, quality))
            saturated = np.abs(value) < _MATCH
            T[unmatched[saturated]], miss[unmatched[saturated]] = boiling[saturated], value[saturated]
    if not (is_pure or phase):
        matched = np.flatnonzero(np.abs(miss) <= _MATCH)
        miss[matched] = search.probe(matched, "T", T[matched], tested=True)[1]
    return failures.refuse(
        T,
        ~(np.abs(miss) <= _MATCH),
        Reason(Fault.NO_TEMPERATURE, epsilon=epsilon, p=p),
    )


def at_saturation(setup: Setup, x: Array, Q: Array, epsilon: Array, failures: Failures) -> Array:
    if setup.traits is LIQUIDS:
        raise ValueError("this fluid is known only as a liquid; give epsilon with P, and not with Q")
    if not (name := setup.eos.pure_name):
        raise ValueError("epsilon with Q fixes the state of a pure fluid only; for a mixture, give epsilon with T or P")
    Q = failures.refuse(Q, (Q > 0) & (Q < 1), Fault.PERMITTIVITY_OF_TWO_PHASES)
    critical, coldest = 1 / setup.eos.reduce(x, np.ones_like(Q), Q)[0], setup.equation.backend.limits(name).T_min
    rungs = 1 - _SATURATION * (1 - coldest / critical.max(initial=coldest))
    if name == "Helium":
        rungs, coldest = np.append(rungs, _SUPERFLUID / critical.max(initial=coldest)), _SUPERFLUID[-1]
    T, miss = _Search(setup, x, "Q", Q, epsilon, None).solve(rungs, critical, failures)
    return failures.refuse(
        T,
        ~(np.abs(miss) <= _MATCH),
        Reason(
            Fault.NO_SATURATION_TEMPERATURE,
            side=lambda i: "vapour" if Q[i] else "liquid",
            epsilon=epsilon,
            coldest=coldest,
        ),
    )
