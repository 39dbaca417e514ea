"""Michelsen's tangent-plane test (Fluid Phase Equilib. 9:1, 1982).

A state is stable if the tangent-plane distance tpd(w) = Σ w_i (ln w_i + ln φ_i(w) − d_i) is negative for no trial
phase w.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...._base.arrays import Array, Index, Mask
from ..equation.mixture import ABSENT, Mixture
from ..equation.properties import Detail, fugacities
from .ice import COLDEST_WATER, has_negligible_water
from .minimise import Iterate, minimise
from .phase_state import TangentPlane, TrialPhase

# The tpd below which one phase is unstable, beyond any rounding error.
UNSTABLE = -1e-9
# The same for a plane that a flash converged to.
UNSTABLE_SPLIT = -1e-7
_LN_ABSENT = float(np.log(ABSENT))
# The substitutions before Newton's method starts.
_PLAIN_STEPS = 3
# The δ below which a fluid has no lighter phase to form.
_DILUTE = 0.4
# The activity, by Wilson's estimate, above which a component's nearly pure liquid is tried.
_ACTIVE = 0.2
# The highest T/Tc at which it is tried.
_WARMEST_LIQUID = 1.05
# Wilson's ln p_sat is too high by up to _WILSON_ERROR · (Tc/T − _WILSON_HOLDS)², far below the critical temperature.
_WILSON_ERROR = 1.5
_WILSON_HOLDS = 1.4
# The δ from which liquids are also tried that are only a little heavier than the fluid.
_NEAR_CRITICAL_DELTA = 0.15
# The τ from which they are.
_NEAR_CRITICAL_TAU = 0.85
# The shares of the heavy trial that are added to the fluid to make them.
_HEAVIER = (0.003, 0.04, 0.6)
# The fall in ln w of the components that a trial starts nearly free of.
_LN_DEPLETED = 10.0
# The Σ (w_i − x_i) ln(w_i/x_i) within which a trial w is near a phase x.
_NEAR_IN_X = 0.02
# The same for |Δδ/δ|.
_NEAR_IN_DELTA = 0.1
# The share of |tpd| that a substitution must gain for a trial to go on.
_PRECISION = 1e-3
# The same for a trial that is plainly unstable.
_ROUGH_PRECISION = 0.1
# The rounding error of that gain.
_GAIN_NOISE = 1e-18
# The rounding error of tpd at a known phase.
_TPD_NOISE = 1e-12
# The greatest change in any ln w that one substitution makes.
_LONGEST_SUBSTITUTION = 100.0
# The mole fraction of water above which a cold trial is an artefact of the equation.
_WATERY = 0.05


class Trials(NamedTuple):
    """Trial phases, as ln w up to a constant, each with its state and the branch that it prefers."""

    states: Index
    u: Array
    liquid: Mask


class TrialResult(NamedTuple):
    """Where trial phases ended."""

    tpd: Array
    phase: TrialPhase
    ln_amounts: Array  # d − ln φ, which one more substitution would lead to
    liquid: Mask  # the branch


def _normalised(u: Array) -> Array:
    """Return the logarithms of mole fractions that are in the ratios exp(u)."""
    u = np.maximum(u - u.max(axis=0), _LN_ABSENT)
    normalised: Array = u - np.log(np.exp(u).sum(axis=0))
    return normalised


def trials(mixture: Mixture, plane: TangentPlane, phases: Sequence[TrialPhase]) -> Trials:
    return Trials(*(np.concatenate(part, axis=-1) for part in zip(*_starts(mixture, plane, phases), strict=True)))


def _starts(mixture: Mixture, plane: TangentPlane, phases: Sequence[TrialPhase]) -> Iterator[Trials]:
    """`phases` are those that are there, the lightest first."""
    ln_K, ln_z = mixture.ln_vapor_pressures(plane.T) - np.log(plane.p), np.log(plane.z)

    def some(where: Mask, u: Array, liquid: bool) -> Trials:
        return Trials(np.flatnonzero(where), u[:, where], np.full(where.sum(), liquid))

    heavy = ln_z - ln_K
    error = _WILSON_ERROR * np.maximum(mixture.T_critical / plane.T - _WILSON_HOLDS, 0.0) ** 2
    may_condense = (plane.d - ln_K + error > np.log(_ACTIVE)) & (plane.T < _WARMEST_LIQUID * mixture.T_critical)
    if (water := mixture.water) is not None:
        # With water in it this trial would end at the aqueous phase, and miss a condensate.
        heavy[water] = np.delete(heavy, water, axis=0).max(axis=0) - _LN_DEPLETED
        may_condense[water] = plane.T < mixture.T_critical[water]
    may_condense &= plane.z > ABSENT
    everywhere = np.ones(plane.T.size, dtype=bool)
    yield some(everywhere, heavy, True)
    light = np.log(phases[0].x) + ln_K
    yield some(phases[0].delta > _DILUTE, light, False)
    # The ideal gas of the same fugacities. Wilson's estimate is far too low for helium.
    ideal = plane.d + np.where(plane.z > ABSENT, 0.0, -np.inf)
    yield some(phases[0].delta > 2 * _DILUTE, ideal, False)
    # A second liquid often lies between the first one and its vapour.
    if len(phases) > 1:
        yield some(phases[0].delta > _DILUTE / 4, np.log(phases[0].x + phases[1].x), True)
    else:
        yield some(phases[0].is_liquid, np.log(phases[0].x + np.exp(_normalised(ideal))), True)
    # Near its critical point the main component forms a liquid that is only a little heavier than the fluid.
    near = (phases[0].delta > _NEAR_CRITICAL_DELTA) & (phases[0].tau > _NEAR_CRITICAL_TAU)
    for share in _HEAVIER:
        yield some(near, np.log(phases[0].x + share * np.exp(_normalised(heavy))), True)
    components, states = np.nonzero(may_condense)
    pure = ln_z[:, states] - _LN_DEPLETED
    pure[components, np.arange(states.size)] = 0.0
    yield Trials(states, pure, np.ones(states.size, dtype=bool))


def is_near(w: Array, delta: Array, phase: TrialPhase) -> Mask:
    apart: Array = np.einsum("ij,ij->j", w - phase.x, np.log(w / phase.x))
    return (apart < _NEAR_IN_X) & (np.abs(delta - phase.delta) < _NEAR_IN_DELTA * phase.delta)


def minimise_tpd(
    mixture: Mixture, plane: TangentPlane, start: Trials, known: Sequence[TrialPhase], precision: float = _PRECISION
) -> TrialResult:
    """Take each trial to a minimum of tpd, or until it is plainly on its way to one of the `known` phases."""

    def evaluate(active: Index, u: Array, liquid: Mask, newton: bool) -> Iterate:
        states = start.states[active]
        here = plane.take(states)
        present = here.z > ABSENT
        u = _normalised(np.where(present, u, -np.inf))
        w = np.exp(u)
        trial = fugacities(mixture, here.T, here.p, w, liquid, Detail(newton))
        excess = np.where(present, u + trial.ln_phi - here.d, 0.0)
        tpd = np.einsum("ij,ij->j", w, excess)
        residual = ((excess - tpd) * present).clip(-_LONGEST_SUBSTITUTION, _LONGEST_SUBSTITUTION)
        # What one more substitution would take off tpd.
        gain = np.einsum("ij,ij->j", w, np.expm1(-residual) + residual)
        converged = gain < precision * np.abs(tpd) + _GAIN_NOISE
        # Of a plainly unstable state a rough trial will do, since the flash refines it.
        if known:
            converged |= gain < -_ROUGH_PRECISION * tpd
        for phase in known:
            there = phase.take(states)
            # Near a known phase x, tpd is quadratic in w − x, so that 2 tpd = (w − x) · ∇tpd (Michelsen's r = 1).
            linear = np.einsum("ij,ij->j", w - there.x, excess)
            converged |= is_near(w, trial.delta, there) & (
                (np.abs(2 * tpd - linear) < _ROUGH_PRECISION * linear) | (np.abs(tpd) + gain < _TPD_NOISE)
            )
        coupling = trial.dlnphi_dn * w if newton else trial.dlnphi_dn
        rows = TrialPhase.of(w, trial).rows
        return Iterate(u, tpd, residual, w * residual, w, coupling, converged, trial.liquid, rows, u[:0], u[:0])

    end = minimise(evaluate, start.u, start.liquid, _PLAIN_STEPS)
    return TrialResult(
        end.objective, TrialPhase.from_rows(end.phases), end.u - end.residual - end.objective, end.liquid
    )


def stability_test(
    mixture: Mixture, plane: TangentPlane, phases: Sequence[TrialPhase], has_liquid: Mask | bool = True
) -> TrialResult:
    """Return each state's trial phase of least tpd, which is +inf if none has a density.

    Where a state `has_liquid`, a second one does not count if the two are known to mix.
    """
    start = trials(mixture, plane, phases)
    tpd, phase, ln_amounts, liquid = minimise_tpd(mixture, plane, start, phases)
    tpd = np.nan_to_num(tpd, nan=np.inf)
    if mixture.miscible:
        for known in phases:
            both = phase.is_liquid & (known.is_liquid & has_liquid)[start.states]
            tpd[both & mixture.mix_in_fact(plane.T[start.states], phase.x, known.x[:, start.states])] = np.inf
    if (water := mixture.water) is not None:
        # So cold, the equation makes up liquids of water and ethane, which a trace of water must not be sent into.
        is_trace = (plane.T < COLDEST_WATER) & has_negligible_water(plane.z[water], phases[0])
        tpd[is_trace[start.states] & (phase.x[water] > _WATERY)] = np.inf
    # Every state has a trial, and the first of each in this order is its lowest.
    order = np.lexsort((tpd, start.states))
    best = order[np.searchsorted(start.states[order], np.arange(plane.T.size))]
    return TrialResult(tpd[best], phase.take(best), ln_amounts[:, best], liquid[best])
