"""The words for phases in a table's cells."""

from __future__ import annotations

from . import vocabulary
from .vocabulary import word_set

GAS = "gas"
LIQUID = "liquid"
SPLIT = "two-phase"
SOLID = "solid"
# A phase that needs no imposing, such as a supercritical one.
ANY = ""

_WORDS = {
    GAS: word_set("gas g gaseous gasformig gaz gazeux vapor vapour vap v vapeur vapore dampf steam superheated"),
    LIQUID: word_set("liquid l liq flussig liquide liquido subcooled aqueous"),
    SPLIT: word_set("two three twophase mixed multiphase vle zweiphasig"),
    SOLID: word_set("solid ice crystal fest solide solido"),
}
_OF_ONE_PHASE = word_set("supercritical sc scf dense fluid uberkritisch supercritique supercritico critical")
_HARMLESS = word_set("phase saturated sat compressed single and or")


def meant_by(cell: str) -> str | None:
    """Return the phase that the cell names, or None if it is not understood."""
    words = set(vocabulary.words(cell[:60]))
    if not words or words & _OF_ONE_PHASE:
        return ANY
    if words in ({"2", "phase"}, {"3", "phase"}):
        return SPLIT
    named = {phase for phase, known in _WORDS.items() if words & known}
    if not words <= _HARMLESS.union(*_WORDS.values()):
        return None
    if named == {GAS, LIQUID}:
        return SPLIT
    return named.pop() if len(named) == 1 else None
