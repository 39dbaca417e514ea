"""Split a fluid string into its backend, names and amounts."""

from __future__ import annotations

import re

from .bases import LIQUID_VOLUME, MASS, MOLE
from .solutions import SOLUTIONS

MAX_LENGTH = 10_000

_NUMBER = r"[-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+)?"
_MASS = r"(?:wt|weight|mass|w/w|m/m)\.?"
_VOLUME = r"(?:vol(?:ume)?|v/v)\.?"
_BASIS = rf"(?:mole?\.?|{_MASS}|{_VOLUME})"
_PERCENT = rf"(?:{_BASIS}[ -]?%|% ?\(?{_BASIS}(?!\w)\)?|%)"
_AMOUNT = rf"(?P<amount>{_NUMBER}) ?(?P<percent>{_PERCENT})?"
# A double bond may end a name, as in C2=, or join two carbons, as in CH2=CF2.
_BOND = r"=(?=C[A-Z])"
_NAME = rf"(?P<name>(?:[^\[\]=:]|{_BOND})+=?)"
# What stands before a comma of 1,1-difluoroethane: the start of a name, a hyphen or an amount, and then digits.
_LOCANT = rf"(?i)(?:^ ?(?:{_NUMBER} ?{_PERCENT}? )?|(?<![\d.]e)-|\(|[=:] ?{_NUMBER} ?{_PERCENT}? |\] )\d(?:,\d)*$"
# The comma of N,N-dimethylformamide.
_ATOM_LOCANT = r"(?<=[Nn']),(?=(?:[Nn]'?,)*[Nn]'?-)"
# Each takes a millisecond to compile, which is left until it is needed.
_FORMS = (rf"{_NAME}\[ ?{_AMOUNT} ?\]", rf"{_NAME} ?[=:] ?{_AMOUNT}", rf"{_NAME} {_AMOUNT}", rf"{_AMOUNT} {_NAME}")
_EXAMPLES = "write 'Methane[0.9]&Ethane[0.1]' or 'C1=90, C2=10'"


def split_backend(text: str) -> tuple[str | None, str]:
    """Return the backend, if one is named, and the rest with single spaces and line ends as semicolons."""
    if len(text) > MAX_LENGTH:
        raise ValueError(f"the fluid string is longer than the limit of {MAX_LENGTH} characters")
    backend, separator, rest = text.rpartition("::")
    if separator and (not backend.strip() or "::" in backend):
        raise ValueError(f"malformed fluid string {text!r:.200}: one backend's name goes before '::'")
    lines = [" ".join(line.split()) for line in rest.splitlines() if line.strip()]
    if not lines:
        raise ValueError(f"the fluid string names no fluid; give a name, or {_EXAMPLES}")
    joined = ";".join(line.strip(",;&") for line in lines) if len(lines) > 1 else lines[0]
    return backend.strip() or None, joined


def parse_amounts(text: str) -> tuple[list[tuple[str, float]], bool, str | None]:
    """Return the names with their amounts, whether a percent sign was used, and the basis if one was named."""
    if "&" in text:
        items = text.split("&")
    elif ";" in text:
        items = text.rstrip("; ").split(";")
    elif len(items := _split_at_commas(text.rstrip(", "))) == 1:
        items = re.sub(rf"(?i)([=:] ?{_NUMBER}(?: ?{_PERCENT})?+|\]) ", r"\1;", items[0]).split(";")
    matches = [_match(item.strip(), text) for item in items]
    units = [match["percent"] for match in matches if match["percent"]]
    bases = {_basis(unit) for unit in units if unit != "%"}
    if len(bases) > 1:
        raise ValueError(f"the fluid string {text!r:.200} has amounts on two bases; give all by moles or all by mass")
    return (
        [(m["name"].strip(), _amount(m)) for m in matches],
        bool(units),
        min(bases, default=None),
    )


def _basis(unit: str) -> str:
    if re.search(_MASS, unit, re.IGNORECASE):
        return MASS
    return LIQUID_VOLUME if re.search(_VOLUME, unit, re.IGNORECASE) else MOLE


def looks_like_amounts(text: str) -> bool:
    if re.search(r"[\[\]&=:;,%]", re.sub(rf"{_BOND}|,(?=(?:\d+[A-Z]?'?,)*\d+[A-Z]?'?[-)])|{_ATOM_LOCANT}", "", text)):
        return True
    # One bare number is an amount only if it could be a fraction or the whole. Novec 7000 and Helium 3 are names.
    amounts = (_amount(match) for form in _FORMS if (match := re.fullmatch(form, text[:200], re.IGNORECASE)))
    return any(0 <= amount < 1.1 or 90 < amount < 110 for amount in amounts)


def _split_at_commas(text: str) -> list[str]:
    items: list[str] = []
    for piece in re.split(rf"(?!{_ATOM_LOCANT}),(?![^\[\]]*\])", text):
        if items and re.match(r"\d", piece) and re.search(_LOCANT, items[-1]):
            items[-1] += "," + piece
        else:
            items.append(piece)
    return items


def _amount(match: re.Match[str]) -> float:
    return float(match["amount"].replace(",", "."))


def _match(item: str, text: str) -> re.Match[str]:
    for form in _FORMS:
        if len(item) <= 200 and (match := re.fullmatch(form, item, re.IGNORECASE)):
            return match
    if item.partition("-")[0] in SOLUTIONS:
        raise ValueError(f"{item!r:.60} is one of CoolProp's incompressible solutions; write 'INCOMP::{item:.60}'")
    raise ValueError(f"malformed fluid string {text!r:.200}: {item!r:.60} is not a name with a fraction; {_EXAMPLES}")
