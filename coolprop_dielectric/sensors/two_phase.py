"""Void fraction and quality of a two-phase flow from its effective permittivity, and the reverse."""

from __future__ import annotations

from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from .._base.arrays import Array
from .._base.checks import FRACTION
from .._base.labels import same_labels
from .._base.uncertainty import Estimate
from ..fluid import FluidLike, setup_of
from . import geometries, stream
from .geometries import Geometry
from .pairs import phase_pair
from .phase_pair import Phases

_DENSITIES = ("rho_mass_liquid", "rho_mass_vapor")


def _quality(void: Array, phases: Phases, slip: Array) -> Array:
    vapor = void * phases.rho_mass_vapor * slip
    return vapor / (vapor + (1 - void) * phases.rho_mass_liquid)


def _read(fluid: FluidLike | None, geometry: str, with_slip: bool, **given: ArrayLike | None) -> Estimate:
    law = partial(geometries.void_fraction, geometries.checked(geometry))
    with np.errstate(all="ignore"):
        readings, both = phase_pair(fluid, given, needed=_DENSITIES if with_slip else ())
        epsilon = readings["epsilon"]
        readings.require_permittivity()
        estimate = both.budget(lambda phases, epsilon: law(epsilon, *phases[:2]), "epsilon")
        liquid, vapor = both.phases[:2]
        readings.require_share(
            estimate.value,
            estimate.uncertainty,
            lambda i: f"epsilon = {epsilon[i]:.6g} is not between the phases' {vapor[i]:.6g} and {liquid[i]:.6g}",
        )
        void = estimate.value.clip(0, 1)
        if not with_slip:
            return readings.deliver(void, estimate.budget)
        readings.require_positive("slip")

        def quality(phases: Phases, epsilon: Array, slip: Array) -> Array:
            return _quality(law(epsilon, *phases[:2]) + (void - estimate.value), phases, slip)

        result = both.budget(quality, "epsilon", "slip")
        return readings.deliver(result.value.clip(0, 1), result.budget)


@same_labels
def void_fraction(
    fluid: FluidLike | None = None,
    *,
    epsilon: ArrayLike,
    geometry: Geometry,
    T: ArrayLike | None = None,
    p: ArrayLike | None = None,
    u_epsilon: ArrayLike = 0.0,
    u_T: ArrayLike = 0.0,
    u_p: ArrayLike = 0.0,
    epsilon_liquid: ArrayLike | None = None,
    epsilon_vapor: ArrayLike | None = None,
    u_epsilon_liquid: ArrayLike = 0.0,
    u_epsilon_vapor: ArrayLike = 0.0,
) -> Estimate:
    """Return the vapour's share of the volume, from a two-phase mixture's effective permittivity.

    The choice of geometry is not in the uncertainty: series and parallel bound every arrangement.

    Args:
        fluid: With `T` or `p` alone, the liquid at its bubble point. With both, the two phases together.
        epsilon: The measured effective permittivity.
        geometry: How the phases lie in the field. They are layers along it ("parallel") or across it ("series"),
            bubbles ("maxwell-garnett"), mist ("maxwell-garnett-droplets"), a dense mist or an emulsion
            ("bruggeman-droplets"), or neither is continuous ("bruggeman").
        T: Temperature, K. Give it or `p`; both only for a mixture.
        p: Absolute pressure, Pa.
        u_epsilon: The standard uncertainty of `epsilon`.
        u_T: The standard uncertainty of `T`, K.
        u_p: The standard uncertainty of `p`, Pa.
        epsilon_liquid: A known permittivity of the liquid, in place of the fluid's. With it no fluid is needed.
        epsilon_vapor: A known permittivity of the gas, or of an upper liquid. With no fluid it is air's by default.
        u_epsilon_liquid: The standard uncertainty of `epsilon_liquid`.
        u_epsilon_vapor: The standard uncertainty of `epsilon_vapor`.

    Returns:
        The void fraction, from 0 to 1. The budget's "liquid" and "vapor" are the phases' models.

    Raises:
        ValueError: For an impossible scalar. In an array that element is NaN, with its reason in `status`.

    Source:
        The effective-medium law that `geometry` names; docs/theory.md writes each out.

    >>> f"{void_fraction('Nitrogen', p=1e5, epsilon=1.2, geometry='bruggeman', u_epsilon=1e-3):.3f}"
    '0.511 ± 0.002'
    """
    known = {"epsilon_liquid": epsilon_liquid, "epsilon_vapor": epsilon_vapor}
    known |= {"u_epsilon_liquid": u_epsilon_liquid, "u_epsilon_vapor": u_epsilon_vapor}
    return _read(fluid, geometry, False, epsilon=epsilon, T=T, p=p, u_epsilon=u_epsilon, u_T=u_T, u_p=u_p, **known)


@same_labels
def flow_quality(
    fluid: FluidLike | None = None,
    *,
    epsilon: ArrayLike,
    geometry: Geometry,
    T: ArrayLike | None = None,
    p: ArrayLike | None = None,
    slip: ArrayLike = 1.0,
    u_epsilon: ArrayLike = 0.0,
    u_T: ArrayLike = 0.0,
    u_p: ArrayLike = 0.0,
    u_slip: ArrayLike = 0.0,
    epsilon_liquid: ArrayLike | None = None,
    epsilon_vapor: ArrayLike | None = None,
    u_epsilon_liquid: ArrayLike = 0.0,
    u_epsilon_vapor: ArrayLike = 0.0,
    rho_mass_liquid: ArrayLike | None = None,
    rho_mass_vapor: ArrayLike | None = None,
) -> Estimate:
    """Return the vapour's share of the mass flow, from a two-phase mixture's effective permittivity.

    Args:
        fluid: With `T` or `p` alone, the liquid at its bubble point. With both, the two phases together.
        epsilon: The measured effective permittivity.
        geometry: One of `GEOMETRIES`; see `void_fraction`.
        T: Temperature, K. Give it or `p`; both only for a mixture.
        p: Absolute pressure, Pa.
        slip: The vapour's velocity over the liquid's.
        u_epsilon: The standard uncertainty of `epsilon`.
        u_T: The standard uncertainty of `T`, K.
        u_p: The standard uncertainty of `p`, Pa.
        u_slip: The standard uncertainty of `slip`.
        epsilon_liquid: A known permittivity of the liquid, in place of the fluid's. With it no fluid is needed.
        epsilon_vapor: A known permittivity of the gas, or of an upper liquid. With no fluid it is air's by default.
        u_epsilon_liquid: The standard uncertainty of `epsilon_liquid`.
        u_epsilon_vapor: The standard uncertainty of `epsilon_vapor`.
        rho_mass_liquid: A known density of the liquid, kg/m³. It is needed where there is no fluid.
        rho_mass_vapor: A known density of the gas, kg/m³.

    Returns:
        The quality, from 0 to 1.

    Raises:
        ValueError: For an impossible scalar. In an array that element is NaN, with its reason in `status`.

    Source:
        The void fraction α of `void_fraction`, and the mass balance x = α ρ_v slip/(α ρ_v slip + (1 − α) ρ_l).

    >>> f"{flow_quality('Nitrogen', p=1e5, epsilon=1.05, geometry='bruggeman', slip=2, u_epsilon=1e-3):.4f}"
    '0.0736 ± 0.0016'
    """
    known = {"epsilon_liquid": epsilon_liquid, "epsilon_vapor": epsilon_vapor}
    known |= {"u_epsilon_liquid": u_epsilon_liquid, "u_epsilon_vapor": u_epsilon_vapor}
    known |= {"rho_mass_liquid": rho_mass_liquid, "rho_mass_vapor": rho_mass_vapor}
    spreads = {"u_epsilon": u_epsilon, "u_T": u_T, "u_p": u_p, "u_slip": u_slip}
    return _read(fluid, geometry, True, epsilon=epsilon, T=T, p=p, slip=slip, **spreads, **known)


@same_labels
def effective_permittivity(
    fluid: FluidLike | None = None,
    *,
    geometry: Geometry,
    void_fraction: ArrayLike | None = None,
    quality: ArrayLike | None = None,
    T: ArrayLike | None = None,
    p: ArrayLike | None = None,
    slip: ArrayLike = 1.0,
    u_share: ArrayLike = 0.0,
    u_T: ArrayLike = 0.0,
    u_p: ArrayLike = 0.0,
    epsilon_liquid: ArrayLike | None = None,
    epsilon_vapor: ArrayLike | None = None,
    u_epsilon_liquid: ArrayLike = 0.0,
    u_epsilon_vapor: ArrayLike = 0.0,
    rho_mass_liquid: ArrayLike | None = None,
    rho_mass_vapor: ArrayLike | None = None,
) -> Estimate:
    """Return the effective ε of a flow. It is the reverse of `void_fraction`, `flow_quality` and `water_cut`.

    With `T` and `p` and neither share, the phases are the fluid's own, up to three, in their own shares of the volume.

    Args:
        fluid: With `T` or `p` alone, the liquid at its bubble point. With both, the two phases together.
        geometry: One of `GEOMETRIES`; see `void_fraction`.
        void_fraction: The vapour's share of the volume, from 0 to 1.
        quality: The vapour's share of the mass flow, in place of `void_fraction`.
        T: Temperature, K. Give it or `p`; both only for a mixture.
        p: Absolute pressure, Pa.
        slip: The vapour's velocity over the liquid's. It does not matter with `void_fraction`.
        u_share: The standard uncertainty of whichever share is given.
        u_T: The standard uncertainty of `T`, K.
        u_p: The standard uncertainty of `p`, Pa.
        epsilon_liquid: A known permittivity of the liquid, in place of the fluid's. With it no fluid is needed.
        epsilon_vapor: A known permittivity of the gas, or of an upper liquid. With no fluid it is air's by default.
        u_epsilon_liquid: The standard uncertainty of `epsilon_liquid`.
        u_epsilon_vapor: The standard uncertainty of `epsilon_vapor`.
        rho_mass_liquid: A known density of the liquid, kg/m³. It is needed where there is no fluid.
        rho_mass_vapor: A known density of the gas, kg/m³.

    Returns:
        The effective relative permittivity.

    Raises:
        ValueError: For an impossible scalar. In an array that element is NaN, with its reason in `status`.

    Source:
        The effective-medium law that `geometry` names; docs/theory.md writes each out.

    >>> f"{effective_permittivity('Nitrogen', p=1e5, void_fraction=0.5, geometry='bruggeman'):.4f}"
    '1.2048 ± 0.0004'
    """
    known = {"epsilon_liquid": epsilon_liquid, "epsilon_vapor": epsilon_vapor}
    known |= {"u_epsilon_liquid": u_epsilon_liquid, "u_epsilon_vapor": u_epsilon_vapor}
    known |= {"rho_mass_liquid": rho_mass_liquid, "rho_mass_vapor": rho_mass_vapor}
    geometry_key, spreads = geometries.checked(geometry), {"u_T": u_T, "u_p": u_p}
    if void_fraction is not None and quality is not None:
        raise ValueError("give either void_fraction or quality")
    if void_fraction is None and quality is None:
        if fluid is None or T is None or p is None or epsilon_liquid is not None or epsilon_vapor is not None:
            raise ValueError(
                "give either void_fraction or quality, or else only a fluid with T and p for its own phases"
            )
        return stream.own_permittivity(setup_of(fluid), geometry_key, T=T, p=p, slip=slip, **spreads)
    with np.errstate(all="ignore"):
        given = {"share": void_fraction if quality is None else quality, "u_share": u_share, "slip": slip}
        needed = () if quality is None else _DENSITIES
        readings, both = phase_pair(fluid, {**given, "T": T, "p": p, **spreads, **known}, needed=needed)
        readings.require("share", FRACTION, "a void fraction or quality is from 0 to 1")
        readings.require_positive("slip")

        def permittivity(phases: Phases, share: Array) -> Array:
            if quality is not None:
                vapor = share / (phases.rho_mass_vapor * readings["slip"])
                share = vapor / (vapor + (1 - share) / phases.rho_mass_liquid)
            return geometries.two_phase_permittivity(geometry_key, share, *phases[:2])

        estimate = both.budget(permittivity, "share")
        return readings.deliver(estimate.value, estimate.budget)
