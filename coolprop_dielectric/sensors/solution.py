"""The concentration of a salt, a glycol or a solvent in water, from the solution's permittivity."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from .._base.arrays import Array
from .._base.errors import RangeWarning, warn
from .._base.failures import Failures
from .._base.labels import same_labels
from .._base.uncertainty import COVERAGE, Estimate
from ..catalogue import registry
from ..composition.names import fluid_record, require_name
from ..composition.solutions import BY_SOLUTE, WATER
from ..eos.liquids.pure import ATMOSPHERE
from ..eos.liquids.solution import HIGHEST_PRESSURE
from ..eos.traits import INCOMP, LIQUIDS
from ..models.salt import Salt
from ..solver.choices import U_OF_PRESSURE_RISE
from ..solver.options import Options
from ..solver.phase import Phase
from ..solver.setup import Setup
from .readings import Readings

# The temperatures between which a solution that is not one of Melinder's is read, K.
_ANY_SOLUTION = (238.0, 423.15)
# Their ε is near water's or above it, so that one reading may fit two concentrations.
_NOT_MONOTONIC = ("Formamide", "N-Methylformamide", "N-Methylacetamide")
_STEP_W = 1e-6
_STEP_T = 1e-3
_TOLERANCE = 1e-11
_ITERATIONS = 40


class _Solution:
    """Water with one solute, at any mass fraction w from 0 to `highest`."""

    def __init__(self, solute: str) -> None:
        from ..eos.concentrated_solutions import surface  # this loads CoolProp

        name = _solute_named(solute)
        self.name, self.setup = name, Setup.of({WATER: 0.99, name: 0.01}, Options(backend=LIQUIDS.name))
        record = self.setup.records[1]
        if not (record.is_salt or record.component.mixes_with_water) or name in _NOT_MONOTONIC:
            raise ValueError(f"{name} does not mix with water in all proportions, or its permittivity is too near")
        # Melinder's densities serve where CoolProp has them.
        self.surface = surface(BY_SOLUTE[name]) if name in BY_SOLUTE and not record.is_salt else None
        if self.surface:
            self.setup = Setup.of({WATER: 0.5, name: 0.5}, Options(backend=INCOMP.name))
        self._masses = np.array([[self.setup.solution.molar_mass(x[:, None]).item()] for x in np.eye(2)])
        self.highest = 1.0
        if isinstance(record.model, Salt):
            self.highest = 1 - 1 / (1 + record.model.highest_molality * self._masses[1].item()) - 1e-5

    def fractions(self, w: Array) -> Array:
        moles = np.array([1 - w, w]) / self._masses
        return np.asarray(moles / moles.sum(axis=0))

    def phase(self, w: Array, T: Array, p: Array) -> Phase:
        if self.surface:
            x, rho = self.surface.state(w, T)
            return Phase(self.setup, x, T, rho, Failures(), p=p)
        x = self.fractions(w)
        return Phase(self.setup, x, T, 1 / self.setup.solution.volume(x, T, p), Failures())

    def pressure_error(self, phase: Phase, p: Array) -> Array:
        """Return the uncertainty of the rise of ε with the pressure."""
        if phase.pressure_factor is not None:
            return np.asarray(U_OF_PRESSURE_RISE * (1 - 1 / phase.pressure_factor) * phase.epsilon)
        return self.setup.solution.density_error(phase.x, phase.T, p, phase.rho) * phase.chi

    def frost(self, w: Array, T: Array, p: Array) -> Array:
        """Return how far it is below its freezing point, K; 0 or less where it is not."""
        from ..eos.freezing import undercooling  # this loads CoolProp

        if self.surface:
            return self.surface.freezing_point(w) - T
        return undercooling(
            self.setup.composition.names, self.setup.salts, self.fractions(w.clip(0, self.highest)), T, p
        )


def _solute_named(solute: str) -> str:
    if not isinstance(solute, str):
        raise ValueError(f"the solute is a name, such as 'MEG' or 'NaCl', not {solute!r:.60}")
    by_coolprop_name = {solution.name: name for name, solution in BY_SOLUTE.items()}
    name = by_coolprop_name.get(solute) or require_name(registry.current(), solute)
    fluid = fluid_record(registry.current(), "SeaSalt" if name == "SeaWater" else name)
    if fluid is None or fluid.components or fluid.name == WATER:
        raise ValueError(f"there is no model of {solute!r:.60} in water; name one solute, such as 'MEG' or 'NaCl'")
    return fluid.name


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
    """Return the mass fraction of one solute in water, from the solution's static permittivity.

    For a salt that is the salinity. For a liquid it reaches from water to the pure solute, and the solution must be
    free of salt.

    Args:
        solute: A salt such as "NaCl", "SeaWater" for sea salt, or a liquid that mixes with water. The names of
            CoolProp's solutions count too: "MEG", "MPG", "MGL", "MMA" (methanol) and "MEA" (ethanol).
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
        The inverse of `Fluid.permittivity`, for CoolProp's five solutions at Melinder's densities.

    >>> f"{solute_fraction('MEG', T=298.15, epsilon=51.5):.3f}"
    '0.802 ± 0.007'
    """
    solution = _Solution(solute)
    with np.errstate(all="ignore"):
        readings = Readings(T=T, p=p, epsilon=epsilon, u_T=u_T, u_epsilon=u_epsilon)
        readings.require_permittivity()
        readings.require_positive("T", "p")
        readings.refuse(readings["p"] > HIGHEST_PRESSURE, f"p is above the measurements' {HIGHEST_PRESSURE:g} Pa")
        _require_known_density(solution, readings)
        return _invert(solution, readings)


def _require_known_density(solution: _Solution, readings: Readings) -> None:
    low, high = (solution.surface.T_min, solution.surface.T_max) if solution.surface else _ANY_SOLUTION
    readings.refuse(
        (readings["T"] < low) | (readings["T"] > high),
        lambda i: (
            f"the density of {solution.name} in water is known from {low:.5g} to {high:g} K, "
            f"not at {readings['T'][i]:.6g} K"
        ),
    )


def _invert(solution: _Solution, readings: Readings) -> Estimate:
    T, p, target = np.where(readings.failed, np.nan, readings["T"]), readings["p"], readings["epsilon"]
    highest = solution.highest
    # Newton's method. ε falls steadily with the fraction, and is continued by its tangent beyond the two ends.
    w = np.full(target.size, highest / 2)
    middle = solution.phase(w, T, p)
    readings.adopt(np.isnan(middle.chi), middle.chi_failures)
    for _ in range(_ITERATIONS):
        inside = w.clip(0.0, highest)
        here, step = solution.phase(inside, T, p), np.where(inside > highest / 2, -_STEP_W, _STEP_W)
        slope = (solution.phase(inside + step, T, p).epsilon - here.epsilon) / step
        w, last = inside + (target - here.epsilon) / slope, w
        if not (unsettled := np.abs(w - last) > _TOLERANCE).any():
            break
    by_T = (solution.phase(inside, T + _STEP_T, p).epsilon - here.epsilon) / _STEP_T
    parts = {
        "epsilon": readings["u_epsilon"],
        "T": by_T * readings["u_T"],
        "model": np.hypot(here.uncertainty, solution.pressure_error(here, p)),
    }
    budget = {name: part / slope for name, part in parts.items()}
    spread = np.sqrt(sum(part**2 for part in budget.values()))
    cause = "conduction" if solution.setup.salts else "salt"
    readings.require_share(
        np.where(unsettled, np.nan, w / highest),
        spread / highest,
        lambda i: (
            f"no solution of {solution.name} in water has epsilon = {target[i]:.6g} at {T[i]:.6g} K; {cause} raises "
            "a reading, and gas or oil in the sensor lowers it"
        ),
    )
    freezing = T + solution.frost(w, T, p)
    readings.refuse(
        solution.frost(w + COVERAGE * spread, T, p) > 0,
        lambda i: (
            f"epsilon = {target[i]:.6g} means {100 * w[i]:.3g} % by mass, which freezes at {freezing[i]:.5g} K, "
            f"above the given {T[i]:.6g} K"
        ),
    )
    if note := solution.phase(inside, np.where(readings.failed, np.nan, T), p).range_warning():
        warn(note, RangeWarning)
    return readings.deliver(w, budget)
