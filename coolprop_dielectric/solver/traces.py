"""How far a trace's stand-in can move the permittivity of a phase. docs/compositions.md gives the rule.

The equation of state sees the stand-in, so the phase's density is off, and in a split so is its share of the trace.
Every error here is a bound, as a fraction of ε − 1.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .._base.arrays import Array, Mask, average
from .._base.failures import Reason
from .._base.messages import Fault
from ..catalogue.records import WATERS
from ..eos.equilibrium import EDGE
from ..models.polarization import susceptibility
from .setup import Setup

if TYPE_CHECKING:
    from ..eos.stand_ins import FeedGroup

# The uncertainty of a pair's energy of interaction, as the change of ln T_critical for each unit of the trace's
# mole fraction.
_UNKNOWN_PAIR = 0.2
# The most that ln ρ is taken to change with ln T_critical or ln v_critical, which it does only near a critical point.
_MOST_SENSITIVE = 30.0
# The factor by which a nonpolar trace's volatility may differ from its stand-in's, beyond the ratio of their vapour
# pressures.
_NONPOLAR_ACTIVITY = 2.0
# The same for a polar trace.
_POLAR_ACTIVITY = 30.0
# The most that this factor counts for in a saturation pressure. A glycol's, which is not known, is infinite.
_MOST_IN_K = 1e4
# The error in the vapour's density at a given pressure, where the temperature moves instead, over that at a given T.
_AT_GIVEN_PRESSURE = 0.25
# The most of a polar trace that water may take up, over what Raoult's law gives.
_AFFINITY_FOR_WATER = 5.0


class Portion(NamedTuple):
    """One phase of each of some states."""

    x: Array
    T: Array
    p: Array
    rho: Array


def effect_of_fraction(setup: Setup, phase: Portion, row: int, fraction: Array | float) -> Array:
    """Return how far ε − 1 moves if one component has this mole fraction. A liquid keeps its reduced density."""
    x = np.broadcast_to(phase.x, (len(phase.x), phase.T.size))
    changed = x * ((1 - fraction) / (1 - x[row]))
    changed[row] = fraction
    volume, new_volume = (average(setup.rule.volumes, each) for each in (x, changed))
    rho = np.where(phase.rho * volume > 1, phase.rho * volume / new_volume, phase.rho)
    new, old = setup.rule.polarization(changed, phase.T, rho), setup.rule.polarization(x, phase.T, phase.rho)
    effect: Array = np.abs(susceptibility(new) / susceptibility(old) - 1)
    return effect


class Traces:
    """The traces that have stand-ins in one group of states."""

    def __init__(self, setup: Setup, group: FeedGroup) -> None:
        self._setup, self._group, self._eos = setup, group, setup.equation
        names = setup.composition.names
        self._stand_ins = {names.index(name): stand_in for name, stand_in in group.stand_ins.items()}
        self._waters = [i for i, name in enumerate(names) if name in WATERS]
        solutes = [i for i, record in enumerate(setup.records) if record.component.mixes_with_water]
        self._soluble = solutes + self._waters
        self.polar = [row for row in self._stand_ins if setup.rule.is_polar[row]]

    def reason(self, fault: Fault, **numbers: Any) -> Reason:
        """Return a reason that names the stand-ins."""
        counted = " and ".join(f"{name} as {stand_in}" for name, stand_in in self._group.stand_ins.items())
        return Reason(fault, backend=self._setup.traits.name, counted=counted, **numbers)

    def _mismatch(self, x: Array, amounts: dict[int, Array]) -> tuple[Array, Array]:
        """Return how far these amounts of the stand-ins move the logarithms of the mixture's critical T and v."""
        T_mixture, v_mixture = self._eos.critical_point(x)
        in_T, in_v = np.zeros(1), np.zeros(1)
        for row, stand_in in self._stand_ins.items():
            (T_trace, v_trace), (T_other, v_other) = map(self._eos.critical_point_of, (self._eos.names[row], stand_in))
            size = np.sqrt(max(v_trace, v_other) / v_mixture)
            in_T = in_T + amounts[row] * size * (abs(T_trace - T_other) / T_mixture + _UNKNOWN_PAIR)
            in_v = in_v + amounts[row] * abs(v_trace - v_other) / v_mixture
        return in_T, in_v

    def density_ceiling(self, x: Array) -> Array:
        """Return a quick bound on `density_error`, whatever the state."""
        return _MOST_SENSITIVE * np.add(*self._mismatch(x, {row: x[row] for row in self._stand_ins}))

    def density_error(self, phase: Portion, amounts: dict[int, Array] | None = None) -> Array:
        """By corresponding states, from the slopes of the equation that has the stand-ins."""
        in_T, in_v = self._mismatch(phase.x, amounts or {row: phase.x[row] for row in self._stand_ins})
        p, by_T, by_rho = self._eos.pressure_with_stand_ins(self._group, phase.x, phase.T, phase.rho)
        # How ln ρ changes with the logarithms of the critical temperature and volume, at constant T and p.
        with_T = np.abs(phase.T * by_T - p) / (phase.rho * by_rho)
        with_v = np.fmax(with_T, np.abs(1 - p / (phase.rho * by_rho)))
        error: Array = in_T * np.fmin(with_T, _MOST_SENSITIVE) + in_v * np.fmin(with_v, _MOST_SENSITIVE)
        return error

    def effect_of_removal(self, phase: Portion, rows: list[int]) -> Array:
        return sum((effect_of_fraction(self._setup, phase, row, 0.0) for row in rows), np.zeros(phase.T.size))

    def whole_error(self, phase: Portion, is_free: bool) -> Array:
        """For a single phase. Unless that was imposed, it may have lost a trace to a liquid that was not seen."""
        error = self.density_error(phase)
        if not is_free:
            return error
        for row, may_condense in self.may_condense(phase).items():
            if may_condense.any():
                error += np.where(may_condense, self.effect_of_removal(phase, [row]), 0.0)
        return error

    def may_condense(self, phase: Portion) -> dict[int, Mask]:
        """Return where each trace may leave a single phase as a liquid of its own, by Raoult's law for an ideal gas.

        A dense fluid dissolves any trace but one that prefers water, and a polar liquid dissolves that too.
        """
        x, eos = phase.x, self._eos
        is_thin = phase.rho * eos.critical_point(x)[1] < 1
        is_nonpolar = x[np.flatnonzero(self._setup.rule.is_polar)].sum(axis=0) < 0.5

        def activity(row: int) -> Array:
            partial: Array = x[row] * phase.p
            return np.where(partial > 0, partial / eos.vapor_pressure(eos.names[row], phase.T), 0.0)

        by_row = {}
        for row in self._stand_ins:
            if row in self._soluble:
                by_row[row] = (is_thin | is_nonpolar) & (sum(map(activity, self._soluble)) > 1)
            else:
                by_row[row] = is_thin & (activity(row) > 1)
        return by_row

    def error_in_split(self, phase: Portion, z: Array, share: Array, vapor_share: Array, has_water: Mask) -> Array:
        """For a phase that is the `share` of the feed z, in a state that `has_water` as a liquid or has not."""
        error, most = np.zeros(phase.T.size), {}
        for row in self._stand_ins:
            least, most[row] = self._span(row, phase, z[row], share, vapor_share, has_water)
            error += np.maximum(*(effect_of_fraction(self._setup, phase, row, end) for end in (least, most[row])))
        return error + self.density_error(phase, most)

    def _span(
        self, row: int, phase: Portion, z: Array, share: Array, vapor_share: Array, has_water: Mask
    ) -> tuple[Array, Array]:
        """Return the least and the most of a trace that the phase may really hold."""
        x, p_trace = phase.x[row], self._eos.vapor_pressure(self._eos.names[row], phase.T)
        factor = self._volatility_factor(row, phase.T)
        here, elsewhere = share * x, np.maximum(z - share * x, 0.0)
        least, most = (x * z / (here + np.nan_to_num(elsewhere * f)) for f in (factor, 1 / factor))
        if row in self.polar:
            # No stand-in dissolves in water, and the trace itself may all be there.
            is_aqueous = phase.x[self._waters].sum(axis=0) > 0.5
            dissolved = _AFFINITY_FOR_WATER * z / vapor_share * phase.p / p_trace
            most = np.where(is_aqueous, np.fmin(z / share, dissolved), most)
            least = np.where(has_water, 0.0, least)
        is_whole = (share > 1 - EDGE) | (z == 0)
        return np.where(is_whole, x, np.nan_to_num(least)), np.where(is_whole, x, np.fmin(np.fmax(most, x), 0.5))

    def error_at_given_Q(self, vapor: Portion, x_liquid: Array, is_T_given: bool) -> Array:
        """The vapour's, since ln p moves by the phases' difference in a trace times the error of its ln K."""
        error = np.zeros(vapor.T.size)
        for row in self._stand_ins:
            difference = np.abs(vapor.x[row] - x_liquid[row])
            error += difference * np.log(np.minimum(self._volatility_factor(row, vapor.T), _MOST_IN_K))
        return error if is_T_given else _AT_GIVEN_PRESSURE * error

    def _volatility_factor(self, row: int, T: Array) -> Array:
        """Return by what factor a trace's K may differ from its stand-in's."""
        p_trace, p_stand_in = (
            self._eos.vapor_pressure(name, T) for name in (self._eos.names[row], self._stand_ins[row])
        )
        factor: Array = np.fmax(p_trace / p_stand_in, p_stand_in / p_trace) * (
            _POLAR_ACTIVITY if row in self.polar else _NONPOLAR_ACTIVITY
        )
        return factor
