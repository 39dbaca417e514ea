"""Whether a temperature and a pressure are of the same fluid, at the same place."""

from __future__ import annotations

import re
from collections.abc import Mapping
from itertools import pairwise

from . import headings, vocabulary

_INLET = (
    "upstream in suction intake entry supply eingang eintritt saug entree aspiration entrada succao succion ingresso"
)
_OUTLET = (
    "downstream out discharge exit delivery return ausgang austritt sortie refoulement salida saida descarga uscita"
)
_SYNONYMS = dict.fromkeys(f"{_INLET} aspirazione inlaat".split(), "inlet")
_SYNONYMS |= dict.fromkeys(f"{_OUTLET} mandata uitlaat".split(), "outlet")
_NO_PLACE = vocabulary.OWN_STATE - {"in"} | vocabulary.INSTRUMENT | vocabulary.ANYWHERE | {"g", "tt", "pt", "f"}
_NO_PLACE |= vocabulary.TEMPERATURE | vocabulary.PRESSURE


def _places(label: str, role: str) -> set[str]:
    """Return the heading's words that may say where the reading is from."""
    words = headings.own_words(vocabulary.TAG.sub(" ", headings.split_unit(label, role)[0]), role)
    if words and (match := re.fullmatch(r"[tp]([1-9])?|t90|t68", words[0])):
        words[:1] = filter(None, match.groups())
    words = [word for left, word in pairwise(["", *words]) if not (word.isdigit() and left in vocabulary.INSTRUMENT)]
    places = {_SYNONYMS.get(word, word) for word in words if word not in _NO_PLACE and word != role.lower()}
    # After the quantity, "in" leads to a unit, and a lone letter is one.
    if role == headings.T and words[-1:] in (["c"], ["k"]):
        places.discard(words[-1])
    return places - {"inlet"} if words[-1:] == ["in"] and " in " in label and len(words) > 1 else places


def objection(labels: Mapping[str, str]) -> tuple[str, bool]:
    """Given the headings of T and p, or of one, return what speaks against them, and whether it stops a run."""
    T, p = (_places(labels.get(role, ""), role) for role in (headings.T, headings.P))
    listed = " and ".join(f"{label!r:.60}" for label in labels.values())
    needed = f"{listed}: the state must be the fluid's own, at one place"
    if (T - p) & vocabulary.EQUIPMENT:
        return f"{needed}, and this temperature may be the equipment's", True
    # Places that differ are named as such or numbered: "Stage 1" and "Stage 2". "LNG" and "BOG" may be one tank.
    longest = 9 if T & p & vocabulary.PLACE else 1
    places = {word for word in T ^ p if word in vocabulary.PLACE or len(word) <= (longest if word.isdigit() else 1)}
    if places & T and places & p:
        return f"{needed}, and these seem to be from two", True
    is_unknown = any(word.isalpha() and len(word) > 2 and word not in vocabulary.PLACE for word in T ^ p)
    return (needed if is_unknown else ""), False
