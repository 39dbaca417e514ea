"""Level and mass in a tank of liquid, from an upright coaxial probe that spans it."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.arrays import Array, as_floats
from .._base.labels import same_labels
from .._base.uncertainty import Estimate
from ..fluid import FluidLike
from .pairs import phase_pair
from .phase_pair import PhasePair, Phases
from .readings import Readings

_PROBE = ("C", "C_vacuum", "stray", "length")


def _wetted(phases: Phases, C: Array, C_vacuum: Array, stray: Array) -> Array:
    """Return the share of the probe that is in the liquid."""
    return ((C - stray) / (C_vacuum - stray) - phases.epsilon_vapor) / (phases.epsilon_liquid - phases.epsilon_vapor)


def _probe(
    fluid: FluidLike | None, pressurant: FluidLike | None, given: dict[str, ArrayLike | None]
) -> tuple[Readings, PhasePair]:
    needed = ("rho_mass_liquid",) if "volume" in given else ()
    readings, both = phase_pair(fluid, given, is_tank=True, pressurant=pressurant, needed=needed)
    readings.require_positive("C_vacuum", "length")
    readings.refuse(readings["stray"] >= readings["C_vacuum"], "stray must be less than C_vacuum")
    return readings, both


def _gauge(
    fluid: FluidLike | None,
    pressurant: FluidLike | None,
    given: dict[str, ArrayLike | None],
    quantity: Callable[..., Array],
) -> Estimate:
    """Return ``quantity(phases, share, **sizes)`` for the wetted share of the probe."""
    sizes = [name for name in ("length", "volume") if name in given]
    with np.errstate(all="ignore"):
        readings, both = _probe(fluid, pressurant, given)
        readings.require_positive("C", *sizes)
        estimate = both.budget(_wetted, *_PROBE[:3])
        ratio = (readings["C"] - readings["stray"]) / (readings["C_vacuum"] - readings["stray"])
        liquid, vapor = both.phases[:2]
        readings.require_share(
            estimate.value,
            estimate.uncertainty,
            lambda i: (
                f"the probe reads {ratio[i]:.6g} times its vacuum value, "
                f"and can only read from {vapor[i]:.6g} (empty) to {liquid[i]:.6g} (full)"
            ),
        )
        # Moves a reading just beyond an end onto it, and keeps its sensitivity.
        shift = estimate.value.clip(0, 1) - estimate.value

        def evaluate(phases: Phases, C: Array, C_vacuum: Array, stray: Array, **others: Array) -> Array:
            return quantity(phases, _wetted(phases, C, C_vacuum, stray) + shift, **others)

        result = both.budget(evaluate, *_PROBE[:3], *sizes)
        return readings.deliver(result.value, result.budget)


def _volumes(volume_below: Callable[[Any], ArrayLike], levels: Array) -> Array:
    try:
        return np.asarray(volume_below(levels), dtype=float)
    except (TypeError, ValueError):
        # It may take only one level at a time.
        return np.array([volume_below(level) for level in levels.tolist()], dtype=float)


@same_labels
def liquid_level(
    fluid: FluidLike | None = None,
    *,
    C: ArrayLike,
    C_vacuum: ArrayLike,
    length: ArrayLike,
    T: ArrayLike | None = None,
    p: ArrayLike | None = None,
    stray: ArrayLike = 0.0,
    u_C: ArrayLike = 0.0,
    u_C_vacuum: ArrayLike = 0.0,
    u_stray: ArrayLike = 0.0,
    u_length: ArrayLike = 0.0,
    u_T: ArrayLike = 0.0,
    u_p: ArrayLike = 0.0,
    T_ullage: ArrayLike | None = None,
    pressurant: FluidLike | None = None,
    u_T_ullage: ArrayLike = 0.0,
    epsilon_liquid: ArrayLike | None = None,
    epsilon_vapor: ArrayLike | None = None,
    u_epsilon_liquid: ArrayLike = 0.0,
    u_epsilon_vapor: ArrayLike = 0.0,
) -> Estimate:
    """Return the liquid's height on an upright coaxial probe, with the vapour's permittivity counted.

    Args:
        fluid: The liquid, at its bubble point at `T` or `p`. With both it is subcooled, unless it is a mixture
            that splits there, which is then the whole content of the tank. A liquid with no equation of state lies
            under a gas like air, at `T` and by default at 1 atm.
        C: The probe's reading, in any unit.
        C_vacuum: Its reading under vacuum when cold, in the same unit.
        length: Its active length when cold, m.
        T: The liquid's temperature, K. Give it or `p` for a boiling liquid, and both for a pressurised tank.
        p: Absolute pressure, Pa.
        stray: The part of both readings that the fluid does not change, such as the cable's.
        u_C: The standard uncertainty of `C`, in its unit.
        u_C_vacuum: The standard uncertainty of `C_vacuum`, in its unit.
        u_stray: The standard uncertainty of `stray`, in its unit.
        u_length: The standard uncertainty of `length`, m.
        u_T: The standard uncertainty of `T`, K.
        u_p: The standard uncertainty of `p`, Pa.
        T_ullage: The temperature of the gas above a subcooled liquid, K.
        pressurant: The gas that pressurises it, such as "Helium". By default it is the fluid's own vapour.
        u_T_ullage: The standard uncertainty of `T_ullage`, K.
        epsilon_liquid: A known permittivity of the liquid, in place of the fluid's. With it no fluid is needed.
        epsilon_vapor: A known permittivity of the gas, or of an upper liquid. With no fluid it is air's by default.
        u_epsilon_liquid: The standard uncertainty of `epsilon_liquid`.
        u_epsilon_vapor: The standard uncertainty of `epsilon_vapor`.

    Returns:
        The height above the probe's foot, m.

    Raises:
        ValueError: For an impossible scalar. In an array that element is NaN, with its reason in `status`.

    Source:
        Liquid and gas in parallel, (C − stray)/(C_vacuum − stray) = ε_v + (ε_l − ε_v) level/length.

    >>> f"{liquid_level('ParaHydrogen', C=112.0, C_vacuum=100.0, length=2.0, p=2e5, u_C=0.02):.3f}"
    '1.062 ± 0.004'
    """
    known = {"epsilon_liquid": epsilon_liquid, "epsilon_vapor": epsilon_vapor}
    known |= {"u_epsilon_liquid": u_epsilon_liquid, "u_epsilon_vapor": u_epsilon_vapor}
    probe = {"C": C, "C_vacuum": C_vacuum, "length": length, "T": T, "p": p, "stray": stray}
    probe |= {"T_ullage": T_ullage, "u_T_ullage": u_T_ullage}
    spreads = {"u_C": u_C, "u_C_vacuum": u_C_vacuum, "u_stray": u_stray, "u_length": u_length, "u_T": u_T, "u_p": u_p}
    return _gauge(fluid, pressurant, probe | known | spreads, lambda _, share, length: share * length)


@same_labels
def tank_mass(
    fluid: FluidLike | None = None,
    *,
    C: ArrayLike,
    C_vacuum: ArrayLike,
    length: ArrayLike,
    volume: ArrayLike,
    volume_below: Callable[[Any], ArrayLike] | None = None,
    T: ArrayLike | None = None,
    p: ArrayLike | None = None,
    stray: ArrayLike = 0.0,
    u_C: ArrayLike = 0.0,
    u_C_vacuum: ArrayLike = 0.0,
    u_stray: ArrayLike = 0.0,
    u_length: ArrayLike = 0.0,
    u_T: ArrayLike = 0.0,
    u_p: ArrayLike = 0.0,
    T_ullage: ArrayLike | None = None,
    pressurant: FluidLike | None = None,
    u_T_ullage: ArrayLike = 0.0,
    epsilon_liquid: ArrayLike | None = None,
    epsilon_vapor: ArrayLike | None = None,
    u_epsilon_liquid: ArrayLike = 0.0,
    u_epsilon_vapor: ArrayLike = 0.0,
    rho_mass_liquid: ArrayLike | None = None,
    rho_mass_vapor: ArrayLike | None = None,
) -> Estimate:
    """Return the mass in a tank, from an upright coaxial probe that spans it.

    Args:
        fluid: The liquid, at its bubble point at `T` or `p`. With both it is subcooled, unless it is a mixture
            that splits there, which is then the whole content of the tank. A liquid with no equation of state lies
            under a gas like air, at `T` and by default at 1 atm.
        C: The probe's reading, in any unit.
        C_vacuum: Its reading under vacuum when cold, in the same unit.
        length: Its active length when cold, m.
        volume: The tank's volume, m³.
        volume_below: A function from a level in m to the volume under it in m³, such as an interpolated strapping
            table. Without it the tank is an upright cylinder as tall as the probe.
        T: The liquid's temperature, K. Give it or `p` for a boiling liquid, and both for a pressurised tank.
        p: Absolute pressure, Pa.
        stray: The part of both readings that the fluid does not change, such as the cable's.
        u_C: The standard uncertainty of `C`, in its unit.
        u_C_vacuum: The standard uncertainty of `C_vacuum`, in its unit.
        u_stray: The standard uncertainty of `stray`, in its unit.
        u_length: The standard uncertainty of `length`, m.
        u_T: The standard uncertainty of `T`, K.
        u_p: The standard uncertainty of `p`, Pa.
        T_ullage: The temperature of the gas above a subcooled liquid, K.
        pressurant: The gas that pressurises it, such as "Helium". By default it is the fluid's own vapour.
        u_T_ullage: The standard uncertainty of `T_ullage`, K.
        epsilon_liquid: A known permittivity of the liquid, in place of the fluid's. With it no fluid is needed.
        epsilon_vapor: A known permittivity of the gas, or of an upper liquid. With no fluid it is air's by default.
        u_epsilon_liquid: The standard uncertainty of `epsilon_liquid`.
        u_epsilon_vapor: The standard uncertainty of `epsilon_vapor`.
        rho_mass_liquid: A known density of the liquid, kg/m³. It is needed where there is no fluid.
        rho_mass_vapor: A known density of the gas, kg/m³.

    Returns:
        The mass of liquid and vapour together, without any pressurant, kg.

    Raises:
        ValueError: For an impossible scalar. In an array that element is NaN, with its reason in `status`.

    Source:
        The level of `liquid_level`, and the equation of state's densities of the two phases.

    >>> mass = tank_mass("ParaHydrogen", C=112.0, C_vacuum=100.0, length=2.0, volume=3.0, p=2e5, u_C=0.02)
    >>> f"{mass:.1f}"
    '111.3 ± 0.4'
    """
    known = {"epsilon_liquid": epsilon_liquid, "epsilon_vapor": epsilon_vapor}
    known |= {"u_epsilon_liquid": u_epsilon_liquid, "u_epsilon_vapor": u_epsilon_vapor}
    known |= {"rho_mass_liquid": rho_mass_liquid, "rho_mass_vapor": rho_mass_vapor}

    def mass(phases: Phases, share: Array, length: Array, volume: Array) -> Array:
        liquid = volume * share
        if volume_below is not None:
            height = np.nan_to_num(share.clip(0, 1) * length, posinf=0).clip(0)
            liquid = np.where(np.isfinite(share), _volumes(volume_below, height), np.nan)
            if (((liquid < 0) | (liquid > volume * (1 + 1e-9))) & (volume > 0)).any():
                raise ValueError("volume_below gives a volume outside 0 to the tank's")
        return liquid * phases.rho_mass_liquid + (volume - liquid) * phases.rho_mass_vapor

    probe = {"C": C, "C_vacuum": C_vacuum, "length": length, "T": T, "p": p, "stray": stray}
    probe |= {"T_ullage": T_ullage, "u_T_ullage": u_T_ullage}
    spreads = {"u_C": u_C, "u_C_vacuum": u_C_vacuum, "u_stray": u_stray, "u_length": u_length, "u_T": u_T, "u_p": u_p}
    return _gauge(fluid, pressurant, probe | known | spreads | {"volume": as_floats("volume", volume)}, mass)


@same_labels
def probe_capacitance(
    fluid: FluidLike | None = None,
    *,
    level: ArrayLike,
    C_vacuum: ArrayLike,
    length: ArrayLike,
    T: ArrayLike | None = None,
    p: ArrayLike | None = None,
    stray: ArrayLike = 0.0,
    u_level: ArrayLike = 0.0,
    u_T: ArrayLike = 0.0,
    u_p: ArrayLike = 0.0,
    T_ullage: ArrayLike | None = None,
    pressurant: FluidLike | None = None,
    u_T_ullage: ArrayLike = 0.0,
    epsilon_liquid: ArrayLike | None = None,
    epsilon_vapor: ArrayLike | None = None,
    u_epsilon_liquid: ArrayLike = 0.0,
    u_epsilon_vapor: ArrayLike = 0.0,
) -> Estimate:
    """Return an upright coaxial probe's reading at a liquid level. It is the reverse of `liquid_level`.

    Args:
        fluid: The liquid, at its bubble point at `T` or `p`. With both it is subcooled, unless it is a mixture
            that splits there, which is then the whole content of the tank. A liquid with no equation of state lies
            under a gas like air, at `T` and by default at 1 atm.
        level: The liquid's height above the probe's foot, m.
        C_vacuum: The probe's reading under vacuum when cold, in any unit.
        length: Its active length when cold, m.
        T: The liquid's temperature, K. Give it or `p` for a boiling liquid, and both for a pressurised tank.
        p: Absolute pressure, Pa.
        stray: The part of both readings that the fluid does not change, such as the cable's.
        u_level: The standard uncertainty of `level`, m.
        u_T: The standard uncertainty of `T`, K.
        u_p: The standard uncertainty of `p`, Pa.
        T_ullage: The temperature of the gas above a subcooled liquid, K.
        pressurant: The gas that pressurises it, such as "Helium". By default it is the fluid's own vapour.
        u_T_ullage: The standard uncertainty of `T_ullage`, K.
        epsilon_liquid: A known permittivity of the liquid, in place of the fluid's. With it no fluid is needed.
        epsilon_vapor: A known permittivity of the gas, or of an upper liquid. With no fluid it is air's by default.
        u_epsilon_liquid: The standard uncertainty of `epsilon_liquid`.
        u_epsilon_vapor: The standard uncertainty of `epsilon_vapor`.

    Returns:
        The reading, in the unit of `C_vacuum`.

    Raises:
        ValueError: For an impossible scalar. In an array that element is NaN, with its reason in `status`.

    Source:
        Liquid and gas in parallel, (C − stray)/(C_vacuum − stray) = ε_v + (ε_l − ε_v) level/length.

    >>> f"{probe_capacitance('ParaHydrogen', level=1.0, C_vacuum=100.0, length=2.0, p=2e5):.2f}"
    '111.34 ± 0.03'
    """
    known = {"epsilon_liquid": epsilon_liquid, "epsilon_vapor": epsilon_vapor}
    known |= {"u_epsilon_liquid": u_epsilon_liquid, "u_epsilon_vapor": u_epsilon_vapor}
    probe = {"level": level, "C_vacuum": C_vacuum, "length": length, "T": T, "p": p, "stray": stray}
    probe |= {"T_ullage": T_ullage, "u_T_ullage": u_T_ullage}
    with np.errstate(all="ignore"):
        readings, both = _probe(fluid, pressurant, probe | known | {"u_level": u_level, "u_T": u_T, "u_p": u_p})
        readings.require_share(readings["level"] / readings["length"], np.zeros(1), "the level is not on the probe")

        def reading(phases: Phases, level: Array, C_vacuum: Array, stray: Array, length: Array) -> Array:
            mean = phases.epsilon_vapor + level / length * (phases.epsilon_liquid - phases.epsilon_vapor)
            return stray + (C_vacuum - stray) * mean

        estimate = both.budget(reading, "level", *_PROBE[1:])
        return readings.deliver(estimate.value, estimate.budget)
