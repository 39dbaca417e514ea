"""The units of a component's amount, and what it is a share of."""

from __future__ import annotations

import re

from ...composition.bases import MASS as MASS
from ...composition.bases import MOLE as MOLE

VOLUME = "volume"
UNREADABLE = "unreadable"

# The mole fraction that one of each unit is.
SPELLINGS = {1e-9: "ppb", 1e-6: "ppm", 0.01: "mol%", 1.0: "mol/mol"}
_SCALES = {"ppb": 1e-9, "ppm": 1e-6, "percent": 0.01, "%|pct": 0.01, "frac": 1.0}
_MOLAR = re.compile(
    r"(?:^|[\s_,\-(\[])[(\[]?(?:(?P<ppm>ppmv?|ppm[\s_(]?mol|[µμu]mol/mol)|(?P<ppb>ppbv?|ppb[\s_(]?mol|nmol/mol)"
    r"|(?P<frac>(?:(?:mole?|molar)[\s_]?)?frac(?:tions?)?|k?mol/k?mol)"
    r"|(?P<percent>(?:mole?|molar|m)?[\s_.\-]?(?:%|pct|percent)(?:\s?mole?)?))[)\]]{0,2}$",
    re.IGNORECASE,
)
_BASIS = r"(?:wt|wgt|weight|mass[ea]?|massique|gew|peso|w|(?:liq(?:uid)?[\s_.]*)?vol(?:ume)?|lv|v|area)"
_SHARE = r"(?:%|pct|percent(?:age)?s?|frac(?:tion)?s?|pp[mb])"
_NOT_MOLAR_SHARE = (
    rf"{_BASIS}[\s_.\-(\[]*(?:{_SHARE}|basis)|(?!pp[mb][\s_(]*v){_SHARE}[\s_.\-(\[]*(?:by\s)?{_BASIS}(?!/)"
    r"|(?:%[\s(]*)?(?:w/w|m/m|v/v|[kmµμu]?g/k?g)"
)
_FLOW = r"(?:mass|vol(?:ume)?)[\s_]*flows?|(?:[kmµμu]?g|lbs?|gr|grains?)/[a-z\d³^ ]+|(?:t|tonnes?)/(?:hr?|d|day|yr?)"
_CONCENTRATION = re.compile(r"(?P<mass>[mμu]?g|lb|gr)(?:s|ains?)?/(?:(?P<state>[ns])?m3|(?P<feet>mm|100|c)s?cf)")
_SHARES = re.compile(rf"(?<![^\W_])(?:{_NOT_MOLAR_SHARE})(?![^\W_])", re.IGNORECASE)
_ALL = re.compile(rf"(?<![^\W_])(?:{_NOT_MOLAR_SHARE}|{_FLOW})(?![^\W_])", re.IGNORECASE)
_BARE_BASIS = re.compile(r"(?:by )?(?:wt|weight|mass|vol|volume|area)\.?", re.IGNORECASE)


def split_unit(text: str) -> tuple[str, float | None]:
    """Return the text before a unit of amount, and the mole fraction that one of that unit is."""
    # The unit may also come first, as in "% H2".
    match = _MOLAR.search(text := re.sub(r"^((?:mol[e ]?)?%) ?((?!mol)[^\W\d].*)", r"\2 \1", text, flags=re.IGNORECASE))
    if match is None or match.lastgroup is None:
        return text.removesuffix("[-]").removesuffix("(-)").strip(), None
    return text[: match.start()].strip(" _-,"), _SCALES[match.lastgroup]


def scale_of(text: str) -> float | None:
    """Return the mole fraction that one of the unit is, if the text is such a unit and no more."""
    bare, scale = split_unit(text.strip())
    return None if bare else scale


def other_basis(text: str, shares_only: bool = False) -> str | None:
    """Return the part of the text that says mass, volume or peak area. A flow or a density is no share."""
    match = (_SHARES if shares_only else _ALL).search(text) or _BARE_BASIS.fullmatch(text.strip(" ()[]"))
    return match[0] if match else None


def is_unit(text: str) -> bool:
    return bool(scale_of(text) or other_basis(text))


def without_unit(text: str) -> str:
    rest = " ".join(re.sub(r"[(\[][\s%]*[)\]]+", "", _ALL.sub("", text)).split()).strip(" _-,")
    return rest if other_basis(text) else split_unit(text)[0]


def says_moles(unit: str) -> bool:
    return bool(re.search(r"(?<![a-z/])k?mol(?:e|ar)?(?![a-z])|pp[mb]v|pp[mb]mol|[µμun]mol/", unit, re.IGNORECASE))


def share(text: str) -> tuple[str, float | None]:
    """Return the basis and the scale that a heading or a unit states, each empty if it does not."""
    if not (unit := (other_basis(text) or "").casefold()):
        return MOLE if says_moles(text) else "", split_unit(text)[1]
    if match := re.search(r"(?<![a-z])([kmμu]?)g/(k?)g\b", unit):
        grams = {"k": 3, "": 0, "m": -3, "μ": -6, "u": -6}
        power = grams[match[1]] - grams[match[2]]
        return (MASS, float(f"1e{power}")) if power <= 0 else (UNREADABLE, None)
    # A liquid's volumes are not additive, and the rest are no shares of the whole.
    if re.search(r"liq|lv|area|flow", unit) or ("/" in unit and not re.search(r"\b([wmv])/\1\b", unit)):
        return UNREADABLE, None
    scale = next((scale for word, scale in _SCALES.items() if re.search(word, text, re.IGNORECASE)), None)
    return VOLUME if "v" in unit else MASS, scale


def spelling(basis: str, scale: float | None) -> str:
    """Return a unit that reads back as this basis and scale."""
    if basis in ("", MOLE):
        return SPELLINGS.get(scale or 0, "")
    word = {None: "basis", 0.01: "%", 1.0: "fraction", 1e-6: "ppm", 1e-9: "ppb"}.get(scale)
    return f"{basis} {word}" if word else "g/kg"


def concentration(text: str) -> tuple[float, bool] | None:
    """For a mass in a standard volume of gas, return the kg per mole of gas that one is, and if the unit says which."""
    from scipy import constants as c

    unit = re.sub(r"[\s^()]", "", (other_basis(text) or "").casefold().replace("³", "3"))
    if not (match := _CONCENTRATION.fullmatch(unit)):
        return None
    mass = {"mg": 1e-6, "g": 1e-3, "lb": c.pound, "gr": c.grain}.get(match["mass"], 1e-9)
    volume = (1e6 if match["feet"] == "mm" else 100) * c.foot**3 if match["feet"] else 1.0
    T = 273.15 if match["state"] == "n" else 288.15
    if match["feet"]:
        T = 288.706
    return mass / (c.atm * volume / (c.R * T)), bool(match["feet"] or match["state"])


def not_readable(unit: str) -> str:
    return f"is in {unit!r:.40}, and only mole, mass and gas volume fractions are read"
