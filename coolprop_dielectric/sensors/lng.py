"""The mass density of LNG from its permittivity."""

from __future__ import annotations

from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from .._base.arrays import Array, flat
from .._base.checks import Domain
from .._base.labels import same_labels
from .._base.uncertainty import COVERAGE, Estimate
from ..fluid import Fluid, FluidLike, as_fluid, setup_of
from ..solver.sensitivity import Perturbed, budget
from .readings import Readings

# The middle of the cargoes in tests/applications/test_sensors.py, in mole percent.
TYPICAL = {"Methane": 91.0, "Ethane": 5.8, "n-Propane": 1.9, "IsoButane": 0.35, "n-Butane": 0.45, "Nitrogen": 0.5}
# How far those cargoes lie from it: standard deviations of the mole fractions.
_SPREADS = {"Ethane": 0.04, "n-Propane": 0.015, "IsoButane": 0.004, "n-Butane": 0.004, "Nitrogen": 0.004}
_LIGHT = ("Methane", "Nitrogen")
_HEAVIER = 0.04  # mole fraction
# In steps of that: from the typical cargo, somewhat beyond pure methane and beyond the richest.
_SHARES = -3.0, 4.0
_TEMPERATURES = 90.0, 190.0  # K: methane's triple and critical points
# The lowest density of a liquid that is mostly methane, kg/m³: its critical one.
_LIGHTEST = 160.0
# Densities well above the heaviest cargo's at those temperatures, kg/m³.
_HEAVIEST = (600.0, 480.0)
_UNSEEN_NITROGEN = 0.1  # mole fraction, beyond what the analysis gives


def _density(fluid: Perturbed, T: Array, p: Array, epsilon: Array) -> Array:
    """Interpolate in ε between the given composition and a heavier one, each as a liquid at (T, p)."""
    setup = fluid.setup
    step = np.array([[TYPICAL.get(name, 0.0) * (name not in _LIGHT)] for name in setup.composition.names])
    heavier = setup.composition.x + _HEAVIER * step / step.sum()
    densities, permittivities = [], []
    for each in (fluid, fluid.with_fractions(heavier / heavier.sum(axis=0))):
        composition = each.setup.composition
        densities.append(each.density(T, epsilon) * setup.eos.molar_mass(composition.x).reshape(composition.shape))
        permittivities.append(each.permittivity(T, p, "liquid"))
    share = np.clip((epsilon - permittivities[0]) / (permittivities[1] - permittivities[0]), *_SHARES)
    # Where the given composition has no liquid, it is taken as it is.
    return densities[0] + np.nan_to_num(share) * (densities[1] - densities[0])


@cache
def _boiling_methane() -> tuple[Array, Array]:
    T = np.linspace(91.0, 190.5, 200)
    return T, Fluid("Methane", model="harvey-lemmon").permittivity(T=T, Q=0) - 1


def _lowest_reading(T: Array, nitrogen: Array) -> Array:
    """Take boiling methane at the same reduced temperature, and to be safe count only half of the nitrogen."""
    from ..eos.coolprop.pool import constants  # this loads CoolProp

    critical_ratio = 1 - nitrogen * (1 - constants("Nitrogen").T_critical / constants("Methane").T_critical)
    lowest: Array = 1 + (1 - nitrogen / 2) * np.interp(T / critical_ratio, *_boiling_methane())
    return lowest


@same_labels
def lng_density(
    *,
    T: ArrayLike,
    epsilon: ArrayLike,
    composition: FluidLike | None = None,
    p: ArrayLike = 2e5,
    u_epsilon: ArrayLike = 0.0,
    u_T: ArrayLike = 0.0,
    u_nitrogen: float = _SPREADS["Nitrogen"],
) -> Estimate:
    """Return LNG's mass density from its permittivity, for a composition known roughly or not at all.

    A heavier cargo has a higher ε at the same temperature, so the reading itself corrects the share of ethane and
    heavier. Nitrogen it cannot see.

    Args:
        T: The liquid's temperature, from 90 to 190 K.
        epsilon: The measured relative permittivity.
        composition: A `Fluid`, a fluid string or a dict of mole fractions. The default is a typical cargo.
        p: Absolute pressure, Pa. It hardly matters, and the default is that of a storage tank.
        u_epsilon: The standard uncertainty of `epsilon`.
        u_T: The standard uncertainty of `T`, K.
        u_nitrogen: The standard uncertainty of nitrogen's mole fraction. It is the largest part of the budget's
            "composition" line.

    Returns:
        The mass density, kg/m³.

    Raises:
        ValueError: For a scalar reading that no liquid natural gas gives. In an array that element is NaN, with its
            reason in `status`.

    Source:
        This package's mixing rule, interpolated in ε between the composition and a heavier one.

    >>> f"{lng_density(T=112, epsilon=1.69):.0f}"
    '470 ± 3'
    """
    given = TYPICAL if composition is None else as_fluid(composition).composition
    # A component that the analysis lacks may still be there.
    setup = setup_of(dict.fromkeys(_SPREADS, 1e-9) | dict(given))
    spreads = _SPREADS | {"Nitrogen": u_nitrogen}

    with np.errstate(all="ignore"):
        readings = Readings(setup.composition.shape, T=T, p=p, epsilon=epsilon, u_T=u_T, u_epsilon=u_epsilon)
        low, high = _TEMPERATURES
        readings.require("T", Domain(low, high), f"LNG is a liquid only from {low:g} to {high:g} K")
        readings.require_permittivity()
        readings.require_positive("p")
        if not readings.shape and readings.failed[0]:
            raise ValueError(readings.failures.first())
        shaped = {
            name: np.where(readings.failed, np.nan, values).reshape(readings.shape)
            for name, values in readings.values.items()
        }
        inputs = {name: shaped[name] for name in ("epsilon", "T", "p")}
        estimate = budget(setup, _density, inputs, {"epsilon": shaped["u_epsilon"], "T": shaped["u_T"]}, spreads)
        value = np.ravel(estimate.value)
        nitrogen = setup.composition.x[setup.composition.names.index("Nitrogen")].reshape(setup.composition.shape)
        nitrogen = flat(nitrogen, readings.shape) + max(_UNSEEN_NITROGEN, COVERAGE * u_nitrogen)
        lowest = _lowest_reading(readings["T"], nitrogen)
        readings.refuse(
            readings["epsilon"] + COVERAGE * readings["u_epsilon"] < lowest,
            lambda i: (
                f"epsilon = {readings['epsilon'][i]:.6g} is no liquid natural gas's at {readings['T'][i]:.6g} K, where "
                f"even a nitrogen-rich one reads {lowest[i]:.3f}; is all of the sensor under the surface?"
            ),
        )
        readings.refuse(
            ~((value >= _LIGHTEST) & (value <= np.interp(readings["T"], _TEMPERATURES, _HEAVIEST))),
            lambda i: (
                f"epsilon = {readings['epsilon'][i]:.6g} is no liquid natural gas's; is the sensor under the surface?"
            ),
        )
        return readings.deliver(value, {name: np.ravel(part) for name, part in estimate.budget.items()})
