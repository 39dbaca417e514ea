"""Void fraction and quality of a two-phase flow from its effective permittivity, and the reverse."""

from __future__ import annotations

from collections.abc import Callable
from typing import Literal, NamedTuple, get_args

import numpy as np
from numpy.typing import ArrayLike

from .._base.arrays import Array
from .._base.checks import FRACTION
from .._base.errors import suggestion
from .._base.labels import same_labels
from .._base.uncertainty import Estimate
from ..fluid import FluidLike, setup_of
from .phase_pair import PhasePair, Phases
from .readings import Readings

Geometry = Literal["parallel", "series", "maxwell-garnett", "maxwell-garnett-droplets", "bruggeman"]
# Each takes the void fraction or the effective ε, then the liquid's ε and the vapour's.
Law = Callable[[Array, Array, Array], Array]


class _Laws(NamedTuple):
    permittivity: Law
    void: Law


def _excess(inclusion: Array, host: Array) -> Array:
    """A sphere's polarizability in a host, over its volume."""
    return (inclusion - host) / (inclusion + 2 * host)


def _spheres(share: Array, inclusion: Array, host: Array) -> Array:
    excess = share * _excess(inclusion, host)
    return host * (1 + 2 * excess) / (1 - excess)


def _bruggeman(void: Array, liquid: Array, vapor: Array) -> Array:
    """The root of α excess(vapour, ε) + (1 − α) excess(liquid, ε) = 0."""
    b = (3 * void - 1) * vapor + (2 - 3 * void) * liquid
    return (b + np.sqrt(b * b + 8 * liquid * vapor)) / 4


_GEOMETRIES: dict[str, _Laws] = {
    "parallel": _Laws(lambda a, liq, vap: liq + a * (vap - liq), lambda e, liq, vap: (liq - e) / (liq - vap)),
    "series": _Laws(
        lambda a, liq, vap: 1 / (a / vap + (1 - a) / liq), lambda e, liq, vap: (1 / e - 1 / liq) / (1 / vap - 1 / liq)
    ),
    "maxwell-garnett": _Laws(
        lambda a, liq, vap: _spheres(a, vap, liq), lambda e, liq, vap: _excess(e, liq) / _excess(vap, liq)
    ),
    "maxwell-garnett-droplets": _Laws(
        lambda a, liq, vap: _spheres(1 - a, liq, vap), lambda e, liq, vap: 1 - _excess(e, vap) / _excess(liq, vap)
    ),
    "bruggeman": _Laws(_bruggeman, lambda e, liq, vap: _excess(liq, e) / (_excess(liq, e) - _excess(vap, e))),
}
GEOMETRIES: tuple[Geometry, ...] = get_args(Geometry)
"""The names that `geometry` takes; `void_fraction` describes them."""


def _geometry(name: str) -> _Laws:
    key = str(name).lower().replace(" ", "-").replace("_", "-")
    if key not in _GEOMETRIES:
        raise ValueError(f"unknown geometry {name!r}.{suggestion(key, GEOMETRIES)} Use one of {GEOMETRIES}")
    return _GEOMETRIES[key]


def _quality(void: Array, phases: Phases, slip: Array) -> Array:
    vapor = void * phases.density_vapor * slip
    return vapor / (vapor + (1 - void) * phases.density_liquid)


def _read(fluid: FluidLike, geometry: str, with_slip: bool, **given: ArrayLike | None) -> Estimate:
    law, setup = _geometry(geometry).void, setup_of(fluid)
    with np.errstate(all="ignore"):
        readings = Readings(setup.composition.shape, **given)
        epsilon = readings["epsilon"]
        readings.require_permittivity()
        both = PhasePair(setup, readings)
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
    fluid: FluidLike,
    *,
    epsilon: ArrayLike,
    geometry: Geometry,
    T: ArrayLike | None = None,
    p: ArrayLike | None = None,
    u_epsilon: ArrayLike = 0.0,
    u_T: ArrayLike = 0.0,
    u_p: ArrayLike = 0.0,
) -> Estimate:
    """Return the vapour's share of the volume, from a two-phase mixture's effective permittivity.

    The choice of geometry is not in the uncertainty: series and parallel bound every arrangement.

    Args:
        fluid: With `T` or `p` alone, the liquid at its bubble point. With both, the two phases together.
        epsilon: The measured effective permittivity.
        geometry: How the phases lie in the field. They are layers along it ("parallel") or across it ("series"),
            bubbles ("maxwell-garnett"), mist ("maxwell-garnett-droplets"), or neither is continuous ("bruggeman").
        T: Temperature, K. Give it or `p`; both only for a mixture.
        p: Absolute pressure, Pa.
        u_epsilon: The standard uncertainty of `epsilon`.
        u_T: The standard uncertainty of `T`, K.
        u_p: The standard uncertainty of `p`, Pa.

    Returns:
        The void fraction, from 0 to 1. The budget's "liquid" and "vapor" are the phases' models.

    Raises:
        ValueError: For an impossible scalar. In an array that element is NaN, with its reason in `status`.

    Source:
        The effective-medium law that `geometry` names; docs/sensors.md writes each out.

    >>> f"{void_fraction('Nitrogen', p=1e5, epsilon=1.2, geometry='bruggeman', u_epsilon=1e-3):.3f}"
    '0.511 ± 0.002'
    """
    return _read(fluid, geometry, False, epsilon=epsilon, T=T, p=p, u_epsilon=u_epsilon, u_T=u_T, u_p=u_p)


@same_labels
def flow_quality(
    fluid: FluidLike,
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

    Returns:
        The quality, from 0 to 1.

    Raises:
        ValueError: For an impossible scalar. In an array that element is NaN, with its reason in `status`.

    Source:
        The void fraction α of `void_fraction`, and the mass balance x = α ρ_v slip/(α ρ_v slip + (1 − α) ρ_l).

    >>> f"{flow_quality('Nitrogen', p=1e5, epsilon=1.05, geometry='bruggeman', slip=2, u_epsilon=1e-3):.4f}"
    '0.0736 ± 0.0016'
    """
    spreads = {"u_epsilon": u_epsilon, "u_T": u_T, "u_p": u_p, "u_slip": u_slip}
    return _read(fluid, geometry, True, epsilon=epsilon, T=T, p=p, slip=slip, **spreads)


@same_labels
def effective_permittivity(
    fluid: FluidLike,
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
) -> Estimate:
    """Return the effective ε of two phases. It is the reverse of `void_fraction` and `flow_quality`.

    Args:
        fluid: With `T` or `p` alone, the liquid at its bubble point. With both, the two phases together.
        geometry: One of `GEOMETRIES`; see `void_fraction`.
        void_fraction: The vapour's share of the volume, from 0 to 1.
        quality: The vapour's share of the mass flow, in place of `void_fraction`.
        T: Temperature, K. Give it or `p`; both only for a mixture.
        p: Absolute pressure, Pa.
        slip: The vapour's velocity over the liquid's. It matters only with `quality`.
        u_share: The standard uncertainty of whichever share is given.
        u_T: The standard uncertainty of `T`, K.
        u_p: The standard uncertainty of `p`, Pa.

    Returns:
        The effective relative permittivity.

    Raises:
        ValueError: For an impossible scalar. In an array that element is NaN, with its reason in `status`.

    Source:
        The effective-medium law that `geometry` names; docs/sensors.md writes each out.

    >>> f"{effective_permittivity('Nitrogen', p=1e5, void_fraction=0.5, geometry='bruggeman'):.4f}"
    '1.2048 ± 0.0004'
    """
    if (void_fraction is None) == (quality is None):
        raise ValueError("give either void_fraction or quality")
    law, setup = _geometry(geometry).permittivity, setup_of(fluid)
    with np.errstate(all="ignore"):
        given = void_fraction if quality is None else quality
        readings = Readings(
            setup.composition.shape, share=given, T=T, p=p, slip=slip, u_share=u_share, u_T=u_T, u_p=u_p
        )
        readings.require("share", FRACTION, "a void fraction or quality is from 0 to 1")
        readings.require_positive("slip")

        def permittivity(phases: Phases, share: Array) -> Array:
            if quality is not None:
                vapor = share / (phases.density_vapor * readings["slip"])
                share = vapor / (vapor + (1 - share) / phases.density_liquid)
            return law(share, *phases[:2])

        estimate = PhasePair(setup, readings).budget(permittivity, "share")
        return readings.deliver(estimate.value, estimate.budget)
