"""Which `PhasePair` a sensor's arguments call for."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._base import checks
from .._base.arrays import Array
from ..eos.liquids.pure import ATMOSPHERE
from ..fluid import FluidLike, setup_of
from ..solver.inputs import Given
from ..solver.quantities import TABLE
from ..solver.setup import Setup
from ..solver.solve import solve
from .blanketed import BlanketedPair
from .phase_pair import PhasePair, Phases
from .pressurised import PressurisedPair
from .readings import Readings
from .saturated import SaturatedPair

# The readings that are tried to see whether a liquid's vapour can be calculated.
_SAMPLED = 4


def phase_pair(
    fluid: FluidLike | None,
    given: dict[str, Any],
    *,
    is_tank: bool = False,
    pressurant: FluidLike | None = None,
    needed: tuple[str, ...] = (),
) -> tuple[Readings, PhasePair]:
    """`needed` are the densities among the fields of `Phases` that the sensor cannot do without."""
    known = {name for name in Phases._fields if given.get(name) is not None}
    for name in ("epsilon_liquid", "epsilon_vapor"):
        if name not in known and np.any(given.pop(f"u_{name}")):
            raise ValueError(f"u_{name} is given, but {name} is not")
    if fluid is None and (missing := [name for name in ("epsilon_liquid", *needed) if name not in known]):
        raise ValueError(f"give a fluid, or {' and '.join(missing)}")
    is_all_known = known >= {"epsilon_liquid", "epsilon_vapor", *needed}
    setup = None if fluid is None or is_all_known else setup_of(fluid)
    readings = Readings(setup.composition.shape if setup else (), **given)
    for name in sorted(known):
        domain = checks.PERMITTIVITY if name.startswith("epsilon") else checks.NOT_NEGATIVE
        readings.require(name, domain, f"{name} must be at least {int(name.startswith('epsilon'))}")
    gas = None if pressurant is None else setup_of(pressurant)
    if gas and gas.composition.shape:
        raise ValueError("the pressurant must be one composition")
    if setup is None:
        readings.require_positive(*({"T", "p", "T_ullage"} & readings.values.keys()))
        return readings, BlanketedPair(None, readings, gas)
    has_both = {"T", "p"} <= readings.values.keys()
    if _lacks_vapor(setup, readings) or (has_both and "epsilon_vapor" in known):
        return readings, BlanketedPair(setup, readings, gas)
    is_pressurised = gas is not None or "T_ullage" in readings.values
    if is_pressurised or (is_tank and has_both and (setup.eos.pure_name or _is_subcooled(setup, readings))):
        return readings, PressurisedPair(setup, readings, gas)
    return readings, SaturatedPair(setup, readings)


def _values(setup: Setup, given: Given, name: str) -> Array:
    try:
        values: Array = solve(setup, given, [TABLE[name]]).columns[0].values
    except ValueError:
        return np.full(1, np.nan)
    return values


def _lacks_vapor(setup: Setup, readings: Readings) -> bool:
    """Return whether the fluid is a liquid at these readings, whose bubble point the backend cannot give."""
    if setup.traits.is_incompressible:
        return True
    if setup.eos.pure_name or "T" not in readings.values or not readings.failed.size:
        return False
    some = np.unique(np.linspace(0, readings.failed.size - 1, _SAMPLED).astype(np.intp))
    rows = np.broadcast_to(setup.composition.rows, readings.shape).ravel()[some] if setup.composition.shape else None
    T, p = readings["T"][some], readings["p"][some] if "p" in readings.values else ATMOSPHERE
    if not np.isnan(_values(setup, Given({"T": T, "Q": 0.0}, rows=rows), "epsilon_vapor")).all():
        return False
    return bool((_values(setup, Given({"T": T, "P": p}, rows=rows), "vapor_fraction") == 0).any())


def _is_subcooled(setup: Setup, readings: Readings) -> bool:
    """Return whether a mixture is liquid at every T and p. Where it splits, its composition is the whole tank's."""
    shaped = {key: readings[name].reshape(readings.shape) for name, key in (("T", "T"), ("p", "P"))}
    liquid, vapor = solve(setup, Given(shaped), [TABLE["epsilon_liquid"], TABLE["epsilon_vapor"]]).columns
    return bool(np.isnan(vapor.values).all() and not np.isnan(liquid.values).all())
