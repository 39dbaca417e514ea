"""What a column's heading says that it holds."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass, replace
from functools import lru_cache

from ...catalogue import registry
from ...composition.names import find_name
from .. import limits, units
from . import amounts, vocabulary
from .amounts import MASS, MOLE, VOLUME

# A column's roles. Each is also its word in --column, except a component's.
T = "T"
P = "p"
DENSITY = "rho"
EPSILON = "epsilon"
CAPACITANCE = "C"
SOUND = "speed_of_sound"
RELATIVE_DENSITY = "relative_density"
HUMIDITY = "humidity"  # relative, in percent
DEW_POINT = "dew point"  # of water
COMPONENT = "component"
FLUID = "fluid"
PHASE = "phase"
NAME = "name"  # of the component, in a table of one row a component
AMOUNT = "amount"  # of that component
SAMPLE = "sample"  # what tells that table's samples apart
UNIT = "unit"  # of another column, in each row
QUALITY = "quality"  # a flag that fails a row
STATUS = "status"  # a flag that draws a warning
ALARM = "alarm"  # a flag that fails a row wherever it is set
IGNORED = "ignore"

# The roles that have a unit, and its kind.
KINDS = {
    T: units.TEMPERATURE,
    P: units.PRESSURE,
    DENSITY: units.DENSITY,
    CAPACITANCE: units.CAPACITANCE,
    SOUND: units.SPEED,
}
NAMES = KINDS | {EPSILON: "permittivity", SOUND: "speed of sound", RELATIVE_DENSITY: "relative density"}
NAMES |= {FLUID: "fluid", PHASE: "phase"}

# How sure a heading is. One that only has a fitting unit, or mentions a name, is offered to the user.
NAMED = 3
BY_LETTER = 2
BY_UNIT = 1

WORDS = {
    T: vocabulary.TEMPERATURE,
    P: vocabulary.PRESSURE,
    DENSITY: vocabulary.DENSITY,
    CAPACITANCE: vocabulary.FARADS,
    SOUND: vocabulary.SOUND,
}
_LETTERS = {T: r"t(?:[1-9]|90|68)?", P: r"p[1-9]?", DENSITY: "d", CAPACITANCE: r"c(?:[1-9abx]|tb|io)?", SOUND: "[wc]"}
_PLAIN_ROLES = {
    **dict.fromkeys(("component", "components", "compound", "species", "constituent", "componentname"), NAME),
    **dict.fromkeys(("amount", "value", "fraction", "x", "z", "y", "concentration", "composition", "result"), AMOUNT),
    **dict.fromkeys(("sample", "sampleid", "samplename", "case", "gas", "id", "analysis", "stream", "cargo"), SAMPLE),
    **dict.fromkeys(("timestamp", "date", "time", "datetime", "run", "inj", "injection"), SAMPLE),
    **dict.fromkeys(("tag", "tagname", "signal"), NAME),
    "fluid": FLUID,
}
_EPSILON_WORD = r"epsilon|eps|ε|permit+ivi[^\W\d]{2,5}|(?:const[a-z]*)?di[eéë]l(?:[eé][ck]tri[^\W\d]*|const[a-z]*)"
_EPSILON = re.compile(
    r"(?P<before>1(?:0+|e\d)(?!\d))?[x*·]?(?:measured|meas)?"
    rf"(?:relative?|rel)?(?:{_EPSILON_WORD}|er|de|dk)(?:r|rel|relative)?['′]?(?:measured|meas|exp|expt)?"
    r"(?P<less>minus1|-1)?(?:(?:times|x|\*|·)(?P<after>1(?:00+|e\d)))?(?:cell)?(?P<cell>[12ab])?-?"
)
_RELATIVE_DENSITY = re.compile(r"(?:real)?(?:rel(?:ative)?density|specificgravity|sg|rd|dichteverhältnis)-?")
# An analyser's tag, and a simulator's "Comp Mole Frac (Methane)".
_AROUND = r"(?:GC|AI|AT|AIT)(?:[-_]?\d+[A-H]?)?[_.:](.+)|(?:master )?comp (?:mole? frac(?:tion)?)? ?\((.+)\)"
# Brackets and signs as East Asian keyboards type them.
_FULL_WIDTH = str.maketrans("（）［］％／", "()[]%/")
_TRACE = "trace of "
_MEASURED = "measured "
_POWER_OF_TEN = re.compile(r"(?:\b|_|x)(?:10+|0\.0*1|10\^-?\d+|10⁻?[⁰¹²³⁴-⁹]+|1e[-+]?\d+)\s*$", re.IGNORECASE)


@dataclass(frozen=True)
class Heading:
    role: str
    certainty: int = NAMED
    unit: str | None = None  # as written
    gauge: bool = False
    component: str = ""
    scale: float | None = None  # to a mole fraction, or to ε; None where the numbers must tell
    basis: str = ""  # of an amount, where it is stated
    offset: float = 0.0
    may_be_gauge: bool = False  # "G" or "gauge" may be part of an instrument's name
    qualified: bool = False  # by a word that is not known
    other: bool = False  # known to be something else's, like a dew point
    likely: bool = False  # though it only has the unit: an instrument's tag, or a place
    trace: bool = False  # an amount that is left out, if that hardly moves the result
    fixes_state: bool = False  # a density that is used in place of the pressure, and not only where that does not serve
    fault: str = ""  # why the column cannot be read as it is
    conflict: tuple[str, ...] = ()  # the units that contradict each other

    @property
    def is_component(self) -> bool:
        return self.role == COMPONENT and self.certainty > BY_UNIT

    @property
    def written(self) -> units.Unit:
        """The quantity's unit as it is written, or else SI."""
        return find_unit(self.unit, self.role) or units.Unit(1.0)

    def rank(self, wanted: str | None = None) -> tuple[bool, bool, int, int]:
        """Of several columns for the same amount, that of the lowest rank is read."""
        by_basis = 0 if wanted == self.basis == MASS else {MASS: 2, VOLUME: 3}.get(self.basis, 1)
        return bool(self.fault), bool(self.unit), by_basis, -self.certainty


AMOUNT_UNIT = Heading(UNIT, component=AMOUNT)


@lru_cache(maxsize=4 * limits.COLUMNS)
def meanings(label: str, laboratory: bool) -> Heading | None:
    """In a laboratory's table C1 is a capacitance, and in a plant's it is methane."""
    text = " ".join(label.lstrip("#\ufeff").translate(_FULL_WIDTH).split())
    if not text or len(text) > 200 or not re.search(r"[^\W\d]|%", text):
        return None
    if dimensionless := _dimensionless(text):
        return dimensionless
    other, bare, amount = amounts.other_basis(text), amounts.without_unit(text), with_share(Heading(AMOUNT), text)
    is_only_a_unit = (amount.scale or other) and bare in ("", other)
    role = _PLAIN_ROLES.get(re.sub(r"[\W_]", "", bare.casefold()), AMOUNT if is_only_a_unit else None)
    if role == AMOUNT or (role and not other):
        return replace(amount, role=role)
    if not laboratory:
        unwrapped = re.sub(r"^\(([^()]*)\)$", r"\1", bare)
        if name := _component(unwrapped) if other else _component(text, unwrapped):
            return replace(amount, role=COMPONENT, component=name)
        if _is_moisture(bare, amount):
            return replace(amount, role=COMPONENT, component="Water")
    may_be_capacitance = laboratory and not (amount.scale or amount.basis)
    guesses = (judge(*split_unit(text, role), role) for role in KINDS if may_be_capacitance or role != CAPACITANCE)
    best = max(guesses, key=lambda heading: heading.certainty)
    return best if best.certainty else _mentioned(text, bare, None if laboratory else amount)


def _is_moisture(bare: str, amount: Heading) -> bool:
    """A humidity is an amount of water only if its unit says so. In percent it is a relative one."""
    words = set(vocabulary.words(vocabulary.ANALYSER_TAG.sub(" ", bare))) - vocabulary.CONTENT - vocabulary.PLACE
    if not words or not words <= vocabulary.MOISTURE | {"h2", "o", "water"} or words.isdisjoint(vocabulary.MOISTURE):
        return False
    return "moisture" in words or bool(amount.unit or amount.basis or (amount.scale or 1) < 0.01)


def _mentioned(text: str, bare: str, amount: Heading | None) -> Heading | None:
    """A heading that names a thing among other words is that thing if they are harmless, and else may be."""
    parts = re.findall(r"[^\s_.,:/()\[\]%]+", re.sub(r"(?i)-?(gehalt|anteil)", r" \1", bare if amount else text))
    known = vocabulary.CONTENT | vocabulary.PLACE | vocabulary.ANYWHERE | vocabulary.INSTRUMENT
    if len(parts) > 8 or (vocabulary.OTHER_QUANTITY - {"oil"} | vocabulary.NOT_MEASURED) & {*vocabulary.words(text)}:
        return None
    # An analyser's tag, such as AT-101, says nothing.
    untagged = [part for part in parts if not vocabulary.ANALYSER_TAG.fullmatch(part)]
    telling = [part for part in untagged if not {*vocabulary.words(part)} <= known or not part.isascii()]
    if not re.search(r"\b10+\b|1e", text) and (dimensionless := _dimensionless(" ".join(telling))):
        return replace(dimensionless, certainty=BY_LETTER)
    if re.search(f"(?<![a-z])(?:{_EPSILON_WORD})(?![a-z])", text.casefold()):
        return Heading(EPSILON, BY_UNIT)
    if amount is None:
        return None
    rest = [part for part in untagged if not {*vocabulary.words(part)} <= vocabulary.CONTENT or not part.isascii()]
    if len(rest) < len(parts) and (name := _component(" ".join(rest))):
        return replace(amount, role=COMPONENT, component=name, certainty=BY_LETTER)
    names = {name for part in re.split(r"[\s\-_.,:/()\[\]%]", bare) if len(part) > 1 and (name := _component(part))}
    return replace(amount, role=COMPONENT, component=names.pop(), certainty=BY_UNIT) if len(names) == 1 else None


def with_share(heading: Heading, text: str) -> Heading:
    """Add to an amount's heading what the text says of its basis and its unit."""
    basis, scale = amounts.share(text)
    if not (heading.scale or heading.basis) and amounts.concentration(text):
        return replace(heading, unit=amounts.other_basis(text), trace=True)
    if basis == amounts.UNREADABLE:
        return replace(heading, fault=amounts.not_readable(amounts.other_basis(text) or text))
    both = (amounts.spelling(heading.basis, heading.scale or scale), amounts.spelling(basis, scale or heading.scale))
    # An ideal gas's volumes are its moles.
    if heading.basis and basis and (heading.basis == MASS) != (basis == MASS):
        return replace(heading, fault=f"is by {heading.basis}, but the file also says {text!r:.40}", conflict=both)
    if scale and heading.scale not in (None, scale):
        return replace(heading, fault="has two units", conflict=both)
    return replace(heading, basis=basis if basis == MOLE else heading.basis or basis, scale=scale or heading.scale)


def _component(*spellings: str) -> str | None:
    catalogue, bare = registry.current(), spellings[-1]
    inner = filter(None, match.groups()) if (match := re.fullmatch(_AROUND, bare, re.IGNORECASE)) else ()
    tried = (*spellings, re.sub(r"^[xyzXYZ](?:[_ ]|\((?=.*\)$))", "", bare), *inner)
    return next(filter(None, (_name(catalogue, spelling) for spelling in dict.fromkeys(tried))), None)


@lru_cache(maxsize=1024)
def _name(catalogue: registry.Catalogue, spelling: str) -> str | None:
    """The headings of a wide table repeat a few words, each with a number."""
    return None if spelling.isdecimal() else find_name(catalogue, spelling)


def _compact(text: str) -> str:
    """Return the text with no spaces or brackets, and with its powers of ten written like 1e3."""
    marked = re.sub(r"10(?=[⁺⁻⁰¹²³⁴-⁹])", "10^", text)
    plain = unicodedata.normalize("NFKC", marked).casefold().replace("−", "-").replace("×", "x")
    return re.sub(r"10(?:\^|\*\*)", "1e", re.sub(r"[\s_()\[\]]", "", plain))


def power_of_ten(text: str) -> int | None:
    """Return the exponent of a factor such as "×10⁻³", "1e-3" or "x1000"."""
    if not (match := re.fullmatch(r"[x*·/]?(?:(?:1(?:\.0+)?e|10(?=-))([-+]?\d\d?)|1(0+)|0\.(0*1))", _compact(text))):
        return None
    if match[1]:
        return int(match[1])
    return len(match[2]) if match[2] else -len(match[3])


def _dimensionless(text: str) -> Heading | None:
    key = _compact(text.removesuffix("[1]")).replace(".", "")
    if match := _EPSILON.fullmatch(key):
        factor = float(match["before"] or match["after"] or 1)
        return Heading(EPSILON, scale=1 / factor, offset=1.0 if match["less"] else 0.0)
    return Heading(RELATIVE_DENSITY) if _RELATIVE_DENSITY.fullmatch(key) else None


def find_unit(text: str | None, role: str) -> units.Unit | None:
    return units.find_unit(text or "", KINDS[role])


def split_unit(text: str, role: str) -> tuple[str, str | None]:
    """Return the name, and the longest unit of that quantity that follows it."""
    for cut in re.finditer(r"^|[\s_,/:.\-]|(?=[\[(°º℃℉])|(?<=[a-z]{3})(?=[A-Z])", text):
        name, unit = text[: cut.start()], text[cut.end() :]
        # In "p [10^5 Pa]" or "p/100 kPa", the unit is not the last word alone.
        is_part = name.count("[") + name.count("(") > name.count("]") + name.count(")") or _POWER_OF_TEN.search(name)
        if not is_part and (name or len(unit) > 2) and find_unit(unit, role):
            return name, unit.strip()
    return text, None


def is_unit(cell: str) -> bool:
    """Return whether the cell is a unit of temperature or pressure and no more; one letter could be anything."""
    return len(cell.strip()) > 1 and any(find_unit(cell, role) for role in (T, P))


def own_words(name: str, role: str) -> list[str]:
    """Return the name's words, with a symbol parted from its subscript, as in Tgas or Pamb."""
    words = vocabulary.words(name)
    known = vocabulary.OWN_STATE | vocabulary.OTHER_QUANTITY | vocabulary.ANYWHERE | vocabulary.PLACE | {"f"}
    is_symbol = words and words[0][0] == role.lower() and words[0][1:] in known and words[0] not in known
    return [words[0][0], words[0][1:], *words[1:]] if is_symbol and role != CAPACITANCE and words[0] != "pin" else words


def judge(name: str, unit: str | None, role: str) -> Heading:
    """Say how surely a name and a unit are that quantity's; the certainty is 0 if they are not."""
    words = own_words(name, role)
    if unit and role in (T, P) and words[1:][-1:] == [role.lower()]:  # "Bath T"
        words = [words[-1], *words[:-1]]
    has_symbol = _is_symbol(words[0] if words else "", unit, role)
    rest = [word for word in (words[1:] if has_symbol else words) if word not in WORDS[role]]
    is_other, is_tag = _is_of_something_else(rest, has_symbol, role), bool(vocabulary.TAG.search(name))
    unit_tells = _unit_tells(unit, is_tag, role)
    if not is_other and (WORDS[role].intersection(words) or (unit_tells and not name.strip() and role != SOUND)):
        certainty = NAMED
    elif not is_other and has_symbol:
        certainty = NAMED if unit else BY_LETTER
    else:
        certainty = BY_UNIT if unit_tells else 0
    unknown = [word for word in rest if word not in vocabulary.OWN_STATE and word not in ("g", "speed", "velocity")]
    placed = vocabulary.PLACE | vocabulary.ANYWHERE | vocabulary.INSTRUMENT
    likely = bool(words) and (is_tag or all(word in placed for word in unknown))
    heading = Heading(role, certainty, unit, qualified=bool(unknown), other=is_other, likely=likely)
    return _with_datum(heading, words) if role == P else heading


def _is_symbol(word: str, unit: str | None, role: str) -> bool:
    if role == CAPACITANCE and word in ("cp", "cs"):
        # An LCR meter's parallel or series capacitance. Without a unit, Cp is more likely a heat capacity.
        return unit is not None
    if role in (SOUND, DENSITY) and "/" not in (unit or ""):
        return False
    return bool(re.fullmatch(_LETTERS[role], word))


def _unit_tells(unit: str | None, is_tag: bool, role: str) -> bool:
    """ "Line C" and "Pump F" are not temperatures, but "TT-7 [K]" is. "ms" is a time as well as a speed."""
    if unit is None or (role == SOUND and "/" not in unit):
        return False
    return len(unit.strip(" ()[]")) > 1 or is_tag or unit in ("[K]", "(K)")


def _is_of_something_else(words: list[str], has_symbol: bool, role: str) -> bool:
    """`words` are those beside the quantity's own name."""
    if role == DENSITY:
        return not vocabulary.OWN_DENSITY.issuperset(words)
    foreign = {CAPACITANCE: vocabulary.OTHER_CAPACITANCE, SOUND: vocabulary.NOT_MEASURED}.get(role, frozenset())
    if role == T and has_symbol:
        foreign = vocabulary.TIME
    return not (vocabulary.OTHER_QUANTITY.isdisjoint(words) and foreign.isdisjoint(words))


def _with_datum(heading: Heading, words: list[str]) -> Heading:
    """Add whether a pressure's name says that it is a gauge pressure, or may say so."""
    if vocabulary.ABSOLUTE.intersection(words):
        return heading
    # p_e is the standard symbol of gauge pressure in some countries, and an exit's pressure in others.
    if "".join(words) == "pe":
        return replace(heading, may_be_gauge=True)
    is_spelt_out = any(word in vocabulary.GAUGE or word in ("barg", "psig", "kpag", "mpag") for word in words)
    if not (is_spelt_out or "g" in words):
        return heading
    # "Pressure gauge PG-1" and "Train G" name equipment.
    is_instrument = re.search(r"\bga(?:u)?ge (?:[a-z]{1,3} ?)?\d", " ".join(words))
    if is_instrument or (heading.qualified and not is_spelt_out):
        return replace(heading, may_be_gauge=True)
    return replace(heading, gauge=True)


def unknown_unit(label: str, role: str, in_brackets_only: bool = False) -> str | None:
    """Return what stands in the place of a quantity's unit, if that is no unit which is known and no remark."""
    if split_unit(label, role)[1] or not (match := re.search(r"[\[(]([^\[\]()]+)[\])]\s*$|/\s*([^/]+)$", label)):
        return None
    if in_brackets_only and not label.rstrip().endswith("]"):
        return None
    text = (match[1] or match[2]).strip()
    remarks = vocabulary.OWN_STATE | vocabulary.PLACE | vocabulary.ANYWHERE | vocabulary.INSTRUMENT | {"a", "g"}
    is_remark = remarks.issuperset(vocabulary.words(text)) or vocabulary.TAG.search(text)
    has_unit = any(find_unit(part, role) for part in re.split(r"[;,\s]", text))
    return None if is_remark or has_unit or power_of_ten(text) is not None else text


def from_option(value: str, laboratory: bool, source: str = "--column") -> Heading:
    """Read the right side of --column: a quantity with or without its unit, a component, or a word such as "ignore"."""
    word = " ".join(value.split()).casefold().replace("skip", IGNORED)
    if word in (IGNORED, NAME, QUALITY, STATUS, ALARM, PHASE, HUMIDITY):
        return Heading(word)
    if role := {f"{role} unit".casefold(): role for role in (*KINDS, AMOUNT)}.get(word):
        return Heading(UNIT, component=role)
    if word.startswith(DEW_POINT):
        unit = units.require_unit(word.removeprefix(DEW_POINT), units.TEMPERATURE)
        return Heading(DEW_POINT, unit=units.spelling(unit, units.TEMPERATURE))
    plain = value.strip().removeprefix(_TRACE)
    # A saved file may also describe columns that only another command reads.
    heading = meanings(plain, laboratory) or meanings(plain, not laboratory)
    if heading is None or heading.certainty == BY_UNIT:
        advice = f"T, p or epsilon with any unit ('p [barg]'), {'C' if laboratory else 'a component'}, or ignore"
        raise ValueError(f"{source}: {value!r:.60} is not understood; write {advice}")
    if heading.role in KINDS and heading.unit is None and heading.qualified:
        unknown, examples = unknown_unit(plain, heading.role) or plain, units.EXAMPLES[KINDS[heading.role]]
        raise ValueError(f"{source}: {unknown!r:.40} is not a unit of {KINDS[heading.role]}; use {examples}")
    fixes_state = heading.role == DENSITY and not word.startswith(_MEASURED)
    return replace(heading, trace=plain != value.strip(), fixes_state=fixes_state)


def spelling(heading: Heading) -> str:
    """Return the words that `from_option` reads back as this meaning."""
    if heading.role == EPSILON:
        name, factor = "eps-1" if heading.offset else EPSILON, round(1 / (heading.scale or 1))
        return name if factor == 1 else f"{factor}({name})"
    if heading.role == UNIT:
        return f"{heading.component} unit"
    text = heading.component or heading.role
    if heading.trace:
        text = _TRACE + text
    if heading.role == DENSITY and not heading.fixes_state:
        text = _MEASURED + text
    unit = heading.unit or amounts.spelling(heading.basis, heading.scale)
    return f"{text} [{unit}]" if unit else text
