"""Fluids by their formulas, chemical names and refrigerant numbers, which are in chemistry.csv."""

from __future__ import annotations

import csv
import re
import unicodedata
from collections.abc import Callable
from functools import cache
from pathlib import Path

from ..catalogue.registry import Catalogue, name_key

TABLE = Path(__file__).with_name("chemistry.csv")

# The formulas that each prefix fits. HC-12a is no R12; but CFC-22 and HFO-1233zd(E) are in use, if loosely.
_FAMILIES = {
    "hc": r"C\d*H\d+",
    "pfc": r"C\d*F\d+",
    "cfc": r"C.*Cl.*F.*",
    "hcf[co]": r"C.*H.*Cl.*F.*",
    "hf[co]": r"C.*H.*F.*",
    "hc[co]": r"C.*H.*Cl\d*",
    "freon": r"C.*F.*",
    "hfe": r"C.*F.*O",
}
_PREFIX = re.compile(rf"^(?:{'|'.join(_FAMILIES)})(?=c?\d)")
_ATOM = r"(?:CL|SI|[CHFIOS])\d*"
# A mixture's string is not worth reading the table for.
_AMOUNTS = re.compile(r"[\[&;:%]|, |= ?[\d.]")


def chemical_key(name: str) -> str:
    """Return one spelling of (E)- and trans-, prop-1-ene and propylene, sulphur and sulfur, HFC-32 and R32."""
    name = re.sub(r"(?i)^\(?\d?([ez])[)-]", lambda match: "trans" if match[1] in "eE" else "cis", name.strip())
    key = name_key(name).replace("sulph", "sulf").replace("ylene", "ene")
    key = re.sub(r"(prop|but)(\d)(?=[ey]ne)", r"\2\1", key)
    key = re.sub(r"1(?=prop[ey]ne)", "", key)
    return _PREFIX.sub("re" if key.startswith("hfe") else "r", key)


def _formula_key(text: str) -> str:
    """Return one spelling of CHClF2 and CHF2Cl, or of CF3CH2F and CFH2-CF3."""
    text = re.sub(r"[-‐‑–](?!\d)", "", unicodedata.normalize("NFKC", text).strip())
    # Case matters where it is all that tells a formula from a word or from another formula.
    if not re.search(r"\d", text):
        return text
    text = re.sub(r"[=≡](?=C)", "", text.upper())
    if not re.fullmatch(rf"(?=C(?!L))(?:{_ATOM})+", text):
        return text
    groups = ["".join(sorted(re.findall(_ATOM, group))) for group in re.split(r"(?=C(?!L))", text) if group]
    return " ".join(min(groups, groups[::-1]))


@cache
def rows() -> dict[str, dict[str, str]]:
    with TABLE.open(encoding="utf-8") as stream:
        return {row["fluid"]: row for row in csv.DictReader((line for line in stream if line[0] != "#"), delimiter=";")}


def listed(fluid: str, column: str) -> list[str]:
    return [text for text in rows()[fluid][column].split("|") if text]


@cache
def _index(column: str, key: Callable[[str], str]) -> dict[str, list[str]]:
    index: dict[str, list[str]] = {}
    for fluid in rows():
        for text in {*map(key, listed(fluid, column) + ([fluid] if column == "names" else []))}:
            index.setdefault(text, []).append(fluid)
    return index


def _look_up(spelling: str, formulas: str, names: str) -> list[str]:
    if len(spelling) > 200 or _AMOUNTS.search(spelling):
        return []
    fluids = _index(formulas, _formula_key).get(_formula_key(spelling))
    fluids = fluids or _index(names, chemical_key).get(chemical_key(spelling), [])
    prefix = _PREFIX.match(name_key(spelling))
    fitting = next((fits for family, fits in _FAMILIES.items() if prefix and re.fullmatch(family, prefix[0])), ".*")
    return [fluid for fluid in fluids if re.fullmatch(fitting, rows()[fluid]["formula"])]


def chemical(catalogue: Catalogue, spelling: str) -> str | None:
    """Return the one fluid that `spelling` means, unless neither the catalogue nor this CoolProp has it."""
    return next(map(catalogue.name, _look_up(spelling, "formulas", "names")), None)


def isomers(spelling: str) -> list[str]:
    """Return the fluids that an ambiguous formula or name fits."""
    return _look_up(spelling, "shared", "shared")


def described(fluid: str) -> str:
    """Return the fluid's name, and its chemical name if the first is only a code."""
    names = [] if re.search("[a-z]{4}", fluid) else listed(fluid, "names")
    return f"{fluid!r} ({names[0]})" if names else repr(fluid)
