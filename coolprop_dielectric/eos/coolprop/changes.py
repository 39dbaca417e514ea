"""Notice when the user changes CoolProp's configuration or a binary pair, which makes our caches stale."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from itertools import combinations, starmap
from typing import cast

from CoolProp import CoolProp as CP

from ..._base.caches import clear_caches, clearable
from ..requests import Names
from ..traits import Traits

_REDUCING_PARAMETERS = ("betaT", "gammaT", "betaV", "gammaV")
_PAIR_DATA = CP.get_mixture_binary_pair_data
# A pair's parameters by key, as CoolProp prints them.
_Pair = dict[str, str]

# The configuration, and each pair's parameters by its CAS numbers, as they were last seen.
_seen: dict[object, object] = {}
_seen_lock = threading.Lock()


def notice_changes(traits: Traits, names: Names) -> None:
    """Clear the caches if CoolProp's configuration, or a binary pair among `names`, is not as last seen."""
    configuration = CP.get_config_as_json_string()
    if not (traits.has_library_pairs and len(names) > 1):
        names = ()
    questions, answers = _pair_questions(names)
    # Every call of a mixture pays for this, so the usual case is one pass of look-ups and nothing else.
    with suppress(ValueError, RuntimeError):
        is_same = _seen.setdefault("configuration", configuration) == configuration
        if is_same and list(starmap(_PAIR_DATA, questions)) == answers:
            return
    now: dict[object, object] = {"configuration": configuration}
    now |= {pair: _pair_parameters(*pair) for pair in _pairs(names)}
    with _seen_lock:
        if any(_seen.get(key, value) != value for key, value in now.items()):
            clear_caches()
        _seen.update(now)


def _pairs(names: Names) -> Iterator[tuple[str, str]]:
    return combinations(sorted(map(cas, names)), 2)


@clearable
@lru_cache(maxsize=256)
def _pair_questions(names: Names) -> tuple[list[tuple[str, str, str]], list[str] | None]:
    """Return look-ups, and the answers that they had when first seen; None if that must be settled pair by pair."""
    with _seen_lock:
        seen = {pair: _seen.setdefault(pair, _pair_parameters(*pair)) for pair in _pairs(names)}
    # A pair that CoolProp lacks may be added.
    if not all(isinstance(values, dict) for values in seen.values()):
        return [], None
    entries = [((*pair, key), value) for pair, values in seen.items() for key, value in cast(_Pair, values).items()]
    return [question for question, _ in entries], [answer for _, answer in entries]


@lru_cache(maxsize=1024)
def cas(name: str) -> str:
    try:
        return CP.get_fluid_param_string(name, "CAS")
    except (ValueError, RuntimeError):
        return name


def _pair_parameters(first: str, second: str) -> _Pair | None:
    """A key that the pair lacks costs an exception, so ask only for those that it can use."""
    weight = _pair_value(first, second, "F")
    if weight is None:
        return None
    keys = [*_REDUCING_PARAMETERS, "function"] if float(weight) else [*_REDUCING_PARAMETERS]
    if _pair_value(first, second, "type") != "GERG-2008":
        keys += ["xi", "zeta"]
    return {"F": weight} | {key: value for key in keys if (value := _pair_value(first, second, key)) is not None}


def _pair_value(first: str, second: str, key: str) -> str | None:
    try:
        return _PAIR_DATA(first, second, key)
    except (ValueError, RuntimeError):
        return None
