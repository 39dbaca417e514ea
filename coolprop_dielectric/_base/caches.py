"""The one list of caches that hold something learnt from CoolProp."""

from __future__ import annotations

from collections.abc import Callable
from typing import Protocol, TypeVar


class _Cache(Protocol):
    def cache_clear(self) -> None: ...


Cache = TypeVar("Cache", bound=_Cache)

_clearers: list[Callable[[], None]] = []


def clearable(cache: Cache) -> Cache:
    """Register a cache with `clear_caches`."""
    _clearers.append(cache.cache_clear)
    return cache


def clear_caches() -> None:
    """Forget the CoolProp states, density series and parsed fluid strings that are kept between calls.

    Changes to CoolProp's configuration, binary parameters and reference states are noticed without this. Call it after
    replacing a fluid, a departure function or a predefined mixture in CoolProp.

    >>> clear_caches()
    """
    for clear in _clearers:
        clear()
