"""What a title, a comment or a footnote says about the columns' units."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import pairwise

from . import amounts, headings, vocabulary
from .amounts import MASS, MOLE
from .headings import Heading, find_unit
from .vocabulary import word_set

_LONGEST = 500
_FILLERS = vocabulary.UNIT | word_set("are is in as all given shown reported expressed values readings type mode")
_FILLERS |= word_set("reference sind ist en em sont est")
_ANALYSIS = word_set("composition compositions analysis analyses amounts components concentrations fractions")
_ANALYSIS |= word_set("zusammensetzung analyse angaben composicion composicao composizione samenstelling")
_PLAIN = _FILLERS | word_set("note notes nb by on a the of from here below above gas fluid data results figures dry")
_PLAIN |= word_set("normalised normalized converted mass weight mole mol molar")
# No heading can be read with this note, so it stops the run unless --basis overrules it.
PERHAPS_BY_MASS = "perhaps by mass"
_QUANTITIES = {
    headings.T: vocabulary.TEMPERATURE | {"t", "temps", "temperaturen", "temperaturas"},
    headings.P: vocabulary.PRESSURE | {"p", "drucke", "druecke", "pressions", "presiones", "pressoes", "pressioni"},
}
_TOKEN = re.compile(r"[^\s:=,;()\[\]]+|[:=]")
_DISOWNED = re.compile(
    r"(?i)\b(?:not|from|than)\s+(?:in\s+|by\s+)?\S+(?:\s?%)?|\bmol(?:e|ar|ecular)?\.?\s*(?:mass|weight|wt|volume)"
)
_BY = r"(mass|weight|wt|vol|volume|mole?|molar)"
_BASIS = re.compile(
    rf"\b(?:basis|units?)\s*(?:is|[:=])?\s*(?:by\s)?{_BY}\.?\s*(?:$|[;,(])|\bby\s{_BY}\b(?![\s-]*(?:spec|flow|balanc|meter|analy[sz]er))",
    re.IGNORECASE,
)
# A clause that ends in a value, is in ppm, or speaks of how much has flowed.
_OF_SOMETHING_ELSE = re.compile(
    r"(?i)\d\W*$|pp[mb]|\b(?:volumes|flows?|flowrates?|total+(?:s|ed|i[sz]ed)|quantities|deliver\w+|sold|billed|metered)\b"
)
_AT_A_REFERENCE = re.compile(r"(?i)(?<![\d.,])(?:0|15|20|60)(?:[.,]\d+)?\s*(?:°|º|deg)?\s*[CF]\b")
_SHARE = re.compile(
    r"(?i)\b(?:in|as|units?:?|basis:?)\s+(?:are\s+)?((?:mol(?:e|ar)?[\s-]?)?(?:%|percent|fractions?|pp[mb]v?))(?![\w/])"
)


def about(text: str, heading: Heading, components: set[str]) -> list[str]:
    """Return what the text says of a column, as notes like those in a row of units."""
    text = " ".join(text[:_LONGEST].lstrip("#*").split())
    if heading.role in _QUANTITIES:
        return list(_quantity(_TOKEN.findall(text), heading.role))
    if heading.role not in (headings.COMPONENT, headings.AMOUNT):
        return []
    text = _DISOWNED.sub(" ", text)
    of_this_one, general = [], []
    for clause in re.split(r"[;,]\s|\.\s(?!%)|\sexcept\s|\sand\s(?=\S+\sin\s)", text):
        if (note := _amount(clause)) is None:
            continue
        mentioned = (headings.meanings(word.strip(".,:"), False) for word in clause.split())
        if named := components & {h.component for h in mentioned if h}:
            if heading.component in named:
                of_this_one.append(note)
        elif _is_of_the_analysis(clause, note):
            general += _of_all(note, heading)
            if amounts.other_basis(note) and amounts.says_moles(clause):
                general.append(MOLE)
        # "Sulfur (wt%) 0.01" and "Moisture in ppm" are of something else, and "LPG 3 (wt%)" may be.
        elif amounts.share(note)[0] == MASS and not (heading.basis or _OF_SOMETHING_ELSE.search(clause)):
            general.append(PERHAPS_BY_MASS)
    # What is said of one component goes before what is said of all, and a report on two bases says nothing new.
    return of_this_one or ([] if heading.basis and len({note == MOLE for note in general}) > 1 else general)


def _is_of_the_analysis(clause: str, note: str) -> bool:
    words = {word for word in vocabulary.words(clause) if not word.isdigit()} - {*vocabulary.words(note)}
    return bool(words & _ANALYSIS) or words <= _PLAIN


def in_format(note: str, heading: Heading) -> list[str]:
    """Return what the text in a cell's number format says of it."""
    if heading.role in _QUANTITIES or heading.role == headings.CAPACITANCE:
        return [note] if find_unit(note, heading.role) else []
    if heading.role != headings.COMPONENT or not amounts.is_unit(note):
        return []
    return [note] if "pp" in note.lower() else _of_all(note, heading)


def says_standard_density(text: str) -> bool:
    """Return whether a title or a footnote gives the densities at standard conditions."""
    words = set(vocabulary.words(text[:_LONGEST]))
    is_of_density = not words.isdisjoint(vocabulary.DENSITY | {"densities"})
    return is_of_density and bool(words & vocabulary.MAYBE_STANDARD or _AT_A_REFERENCE.search(text))


def heads_standard_density(label: str) -> bool:
    """Return whether a density's heading says that it is at standard conditions."""
    return bool(vocabulary.STANDARD.intersection(vocabulary.words(label)) or _AT_A_REFERENCE.search(label))


def gist(text: str) -> list[str]:
    """Return all that the text says of units, whatever the columns are."""
    said = (note for role in _QUANTITIES for note in about(text, Heading(role), set()))
    return list(filter(None, [_amount(text[:_LONGEST]), *said]))


def basis_over(text: str, shares_only: bool = False) -> str | None:
    """Return the basis that the title of a section or a group gives to the components under it."""
    basis = amounts.other_basis(text, shares_only)
    may_be_of_another = basis and amounts.share(basis)[0] == MASS and not _is_of_the_analysis(text, basis)
    return PERHAPS_BY_MASS if may_be_of_another or text == PERHAPS_BY_MASS else basis


def _of_all(note: str, heading: Heading) -> list[str]:
    """Keep the basis. A column's own unit stands, and the sum tells percentages from fractions."""
    basis, scale = amounts.share(note)
    is_needed_whole = basis == amounts.UNREADABLE or (scale and scale < 0.01 and heading.scale is None)
    if is_needed_whole:
        return [note]
    return [basis] if basis else []


def _amount(clause: str) -> str | None:
    # "With 5 wt% methanol" gives a value, and says nothing of the table's unit.
    clause = re.sub(r"(?i)(?<![\w+])\d[\d.,]*\s*(?:[a-z]+\.?\s?%|%(?:\s?[a-z/]+)?|pp[mb]\w*)", " ", clause)
    if basis := amounts.other_basis(clause, shares_only=True):
        # A lone word such as "Mass" heads something else.
        is_lone = basis == clause.strip() and len(vocabulary.words(basis)) < 2 and not re.search("%|pp", basis)
        return None if is_lone else basis
    if match := _BASIS.search(clause):
        return "mole" if (word := match[1] or match[2]).lower().startswith("mol") else word
    return match[1] if (match := _SHARE.search(clause)) else None


def _quantity(tokens: list[str], role: str) -> Iterator[str]:
    plain = [" ".join(vocabulary.words(token)) for token in tokens]
    for k, word in enumerate(plain):
        before = plain[k - 1] if k else ""
        if word in vocabulary.UNIT and before in _FILLERS | {""}:
            # "Units: degC, barg". After a number, a unit is that number's.
            pairs = pairwise(tokens[k:])
            yield from (
                token for left, token in pairs if not left[-1].isdigit() and token[1:] and find_unit(token, role)
            )
        if word not in _QUANTITIES[role] or before in vocabulary.OTHER_QUANTITY - vocabulary.UNIT:
            continue
        is_value = any(token[0].isdigit() for token in tokens[k + 1 : k + 3])
        if role == headings.P and len(before) > 1 and not is_value and vocabulary.datum(before):
            yield vocabulary.datum(before)
        end = k + 1
        while end < len(tokens) and (plain[end] in _FILLERS or tokens[end] in ":="):
            end += 1
        for n, token in enumerate(token.rstrip(".") for token in tokens[end : end + 2]):
            datum = vocabulary.datum(token) if role == headings.P and (len(token) > 1 or token == "g") else ""
            if find_unit(token, role) and not n:
                yield token
            # A "pressure gauge" is an instrument.
            elif datum and (n or end > k + 1):
                yield datum
            else:
                break
