"""The effective permittivity of phases that lie among each other, by how they lie in the field."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple, get_args

import numpy as np

from .._base.arrays import Array
from .._base.errors import suggestion

Geometry = Literal[
    "parallel", "series", "maxwell-garnett", "maxwell-garnett-droplets", "bruggeman", "bruggeman-droplets"
]
GEOMETRIES: tuple[Geometry, ...] = get_args(Geometry)
"""The names that `geometry` takes; `void_fraction` describes them."""

# The halvings of ln ε that close it to rounding.
_HALVINGS = 58


class Part(NamedTuple):
    """One phase. Where its share of the volume is 0, its ε may be NaN."""

    epsilon: Array
    share: Array


class Stream(NamedTuple):
    vapor: Part
    organic: Part
    aqueous: Part


def _excess(inclusion: Array, host: Array) -> Array:
    """A sphere's polarizability in a host, over its volume."""
    return (inclusion - host) / (inclusion + 2 * host)


def _first_present(*parts: Part) -> Array:
    return np.select([part.share > 0 for part in parts[:-1]], [part.epsilon for part in parts[:-1]], parts[-1].epsilon)


def _in_liquid(own: Array, effective: Array, stream: Stream) -> Array:
    host = _first_present(stream.organic, stream.aqueous, stream.vapor)
    return _excess(own, host) - _excess(effective, host)


def _in_gas(own: Array, effective: Array, stream: Stream) -> Array:
    host = _first_present(*stream)
    return _excess(own, host) - _excess(effective, host)


# Each takes a phase's ε, the effective ε and the stream. The effective ε makes their mean by volume zero.
_TERMS: dict[str, Callable[[Array, Array, Stream], Array]] = {
    "parallel": lambda own, effective, _: own - effective,
    "series": lambda own, effective, _: 1 / effective - 1 / own,
    "maxwell-garnett": _in_liquid,
    "maxwell-garnett-droplets": _in_gas,
    "bruggeman": lambda own, effective, _: _excess(own, effective),
}


def checked(name: str) -> str:
    key = str(name).lower().replace(" ", "-").replace("_", "-")
    if key not in GEOMETRIES:
        raise ValueError(f"unknown geometry {name!r}.{suggestion(key, GEOMETRIES)} Use one of {GEOMETRIES}")
    return key


def _root(is_too_low: Callable[[Array], Array], ends: Sequence[Array]) -> Array:
    low, high = np.fmin.reduce(ends), np.fmax.reduce(ends)
    for _ in range(_HALVINGS):
        middle = np.sqrt(low * high)
        rises = is_too_low(middle) > 0
        low, high = np.where(rises, middle, low), np.where(rises, high, middle)
    root: Array = low
    return root


def _host_share(effective: Array, host: Array, drops: Array) -> Array:
    """Bruggeman's law for spheres that are added to a host a few at a time."""
    return (drops - effective) / (drops - host) * np.cbrt(host / effective)


def _dispersed(host: Part, drops: Part) -> Part:
    total = host.share + drops.share

    def shortfall(effective: Array) -> Array:
        excess = _host_share(effective, host.epsilon, drops.epsilon) - host.share / total
        return excess * (drops.epsilon - host.epsilon)

    both = _root(shortfall, [host.epsilon, drops.epsilon])
    return Part(np.select([drops.share == 0, host.share == 0], [host.epsilon, drops.epsilon], both), total)


def _carrier(stream: Stream) -> Part:
    """Of a gas and an oil, the one with the greater volume is continuous."""
    mist, foam = _dispersed(stream.vapor, stream.organic), _dispersed(stream.organic, stream.vapor)
    return Part(np.where(stream.vapor.share >= stream.organic.share, mist.epsilon, foam.epsilon), mist.share)


def _mean_term(geometry: str, parts: Sequence[Part], effective: Array, stream: Stream) -> Array:
    terms = (np.where(share == 0, 0.0, share * _TERMS[geometry](own, effective, stream)) for own, share in parts)
    return sum(terms, np.zeros(1))


def permittivity(geometry: str, stream: Stream) -> Array:
    if geometry == "bruggeman-droplets":
        effective = _dispersed(_carrier(stream), stream.aqueous).epsilon
    else:
        ends = [np.where(share == 0, np.nan, own) for own, share in stream]
        effective = _root(lambda trial: _mean_term(geometry, stream, trial, stream), ends)
    is_known = np.isfinite(sum(np.where(share == 0, 0.0, own * share) for own, share in stream))
    return np.where(is_known, effective, np.nan)


def aqueous_share(geometry: str, effective: Array, dry: Stream) -> Array:
    """Return the share of the volume that the aqueous liquid must have. The other two shares of `dry` sum to 1."""
    if geometry == "bruggeman-droplets":
        return 1 - _host_share(effective, _carrier(dry).epsilon, dry.aqueous.epsilon)
    stream = dry._replace(aqueous=Part(dry.aqueous.epsilon, np.ones_like(effective)))
    carrier, water = (_mean_term(geometry, parts, effective, stream) for parts in (stream[:2], stream[2:]))
    return carrier / (carrier - water)


def _two_phases(liquid: Array, vapor: Array, void: Array) -> Stream:
    nothing = np.zeros_like(void)
    return Stream(Part(vapor, void), Part(nothing + np.nan, nothing), Part(liquid, 1 - void))


def two_phase_permittivity(geometry: str, void: Array, liquid: Array, vapor: Array) -> Array:
    return permittivity(geometry, _two_phases(liquid, vapor, void))


def void_fraction(geometry: str, effective: Array, liquid: Array, vapor: Array) -> Array:
    return 1 - aqueous_share(geometry, effective, _two_phases(liquid, vapor, np.ones_like(effective)))
