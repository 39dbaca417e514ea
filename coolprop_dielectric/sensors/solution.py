"""The concentration of a glycol, glycerol or alcohol in water, from the solution's permittivity."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from .._base.arrays import Array
from .._base.errors import RangeWarning, suggestion, warn
from .._base.failures import Failures
from .._base.labels import same_labels
from .._base.uncertainty import COVERAGE, Estimate
from ..catalogue import registry
from ..composition.solutions import BY_SOLUTE, WATER, Solution
from ..eos.concentrated_solutions import surface
from ..solver.choices import U_OF_PRESSURE_RISE
from ..solver.options import Options
from ..solver.phase import Phase
from ..solver.setup import ATMOSPHERE, Setup
from .readings import Readings

_HIGHEST_PRESSURE = 1e8  # Pa, of the measurements
_STEP_W = 1e-6
_STEP_T = 1e-3
_TOLERANCE = 1e-11
_ITERATIONS = 40


def _solution(solute: str) -> Solution:
    by_coolprop_name = {solution.name: name for name, solution in BY_SOLUTE.items()}
    name = (by_coolprop_name.get(solute) or registry.current().name(solute)) if isinstance(solute, str) else None
    if name not in BY_SOLUTE:
        hint = suggestion(str(solute), BY_SOLUTE)
        raise ValueError(f"there is no model of {solute!r:.60} in water.{hint} Use one of {sorted(BY_SOLUTE)}")
    return BY_SOLUTE[name]


@same_labels
def solute_fraction(
    solute: str,
    *,
    T: ArrayLike,
    epsilon: ArrayLike,
    p: ArrayLike = ATMOSPHERE,
    u_epsilon: ArrayLike = 0.0,
    u_T: ArrayLike = 0.0,
) -> Estimate:
    """Return the mass fraction of a coolant or a hydrate inhibitor in water, from the solution's permittivity.

    It reaches from water to the pure solute. Up to 60 % it is the inverse of ``INCOMP::MEG`` and its kin; beyond,
    the density goes on smoothly to the pure solute's. The solution must be free of salt. Each was measured at one
    temperature, 20 or 25 °C, and more than 25 K from it there is a `RangeWarning`.

    Args:
        solute: "EthyleneGlycol", "PropyleneGlycol", "Glycerol", "Methanol" or "Ethanol", an alias, or the name of
            CoolProp's solution: "MEG", "MPG", "MGL", "MMA" or "MEA".
        T: The temperature, K.
        epsilon: The measured static relative permittivity.
        p: Absolute pressure, up to 1e8 Pa. It raises ε by about 0.05 % for each MPa.
        u_epsilon: The standard uncertainty of `epsilon`.
        u_T: The standard uncertainty of `T`, K.

    Returns:
        The solute's mass fraction, kg/kg. Within its uncertainty it may lie a little outside 0 to 1.

    Raises:
        ValueError: For an unknown solute, or a scalar reading that no liquid solution gives. In an array that element
            is NaN, with its reason in `status`.

    Source:
        Harvey & Prausnitz's mixing rule with a fitted binary parameter, at Melinder's densities as CoolProp has them.

    >>> f"{solute_fraction('MEG', T=298.15, epsilon=51.5):.3f}"
    '0.802 ± 0.007'
    """
    solution = _solution(solute)
    setup, liquid = Setup.of({WATER: 0.5, solution.solute: 0.5}, Options(backend="INCOMP")), surface(solution)

    def phase(w: Array, temperature: Array) -> Phase:
        x, rho = liquid.state(w, temperature)
        return Phase(setup, x, temperature, rho, Failures())

    with np.errstate(all="ignore"):
        readings = Readings(T=T, p=p, epsilon=epsilon, u_T=u_T, u_epsilon=u_epsilon)
        readings.require_permittivity()
        readings.require_positive("T", "p")
        readings.refuse(readings["p"] > _HIGHEST_PRESSURE, f"p is above the measurements' {_HIGHEST_PRESSURE:g} Pa")
        readings.refuse(
            (readings["T"] < liquid.T_min) | (readings["T"] > liquid.T_max),
            lambda i: (
                f"the density of {solution.solute} in water is known from {liquid.T_min:.5g} to {liquid.T_max:g} K, "
                f"not at {readings['T'][i]:.6g} K"
            ),
        )
        temperature = np.where(readings.failed, np.nan, readings["T"])
        squeeze = setup.pressure_factor(readings["p"]) - 1
        target = readings["epsilon"] / (1 + squeeze)

        # Newton's method. ε falls steadily with the fraction, and is continued by its tangent beyond 0 and 1.
        w = np.full(target.size, 0.5)
        for _ in range(_ITERATIONS):
            inside = w.clip(0.0, 1.0)
            here, step = phase(inside, temperature), np.where(inside > 0.5, -_STEP_W, _STEP_W)
            slope = (phase(inside + step, temperature).epsilon - here.epsilon) / step
            w, last = inside + (target - here.epsilon) / slope, w
            if not (unsettled := np.abs(w - last) > _TOLERANCE).any():
                break
        by_T = (phase(inside, temperature + _STEP_T).epsilon - here.epsilon) / _STEP_T
        parts = {
            "epsilon": readings["u_epsilon"] / (1 + squeeze),
            "T": by_T * readings["u_T"],
            "model": np.hypot(here.uncertainty, U_OF_PRESSURE_RISE * squeeze * target),
        }
        budget = {name: part / slope for name, part in parts.items()}
        spread = np.sqrt(sum(part**2 for part in budget.values()))
        readings.require_share(
            np.where(unsettled, np.nan, w),
            spread,
            lambda i: (
                f"no solution of {solution.solute} in water has epsilon = {readings['epsilon'][i]:.6g} at "
                f"{temperature[i]:.6g} K; salt raises a reading, and gas or oil in the sensor lowers it"
            ),
        )
        freezing = liquid.freezing_point(w)
        readings.refuse(
            temperature < liquid.freezing_point(w + COVERAGE * spread),
            lambda i: (
                f"epsilon = {readings['epsilon'][i]:.6g} means {100 * w[i]:.3g} % by mass, which freezes at "
                f"{freezing[i]:.5g} K, above the given {temperature[i]:.6g} K"
            ),
        )
        if note := phase(inside, np.where(readings.failed, np.nan, temperature)).range_warning():
            warn(note, RangeWarning)
        return readings.deliver(w, budget)
