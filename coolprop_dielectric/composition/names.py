"""Component names as gas engineers write them."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterator

from .._base.errors import similar
from ..catalogue import coolprop_names, handbook
from ..catalogue.records import FluidRecord
from ..catalogue.registry import Catalogue, name_key
from . import chemistry
from .languages import in_english

# The split that chromatographs report as code 108 (Emerson FloBoss S600+ manual, appendix C).
_HEAVY_END_SPLIT = (0.47466, 0.35340, 0.17194)
_ALKANES = {6: "hexane", 7: "heptane", 8: "octane", 9: "nonane", 10: "decane"}
OXYGEN_AND_ARGON = "O2+Ar"

# REFPROP's and NeqSim's names, where CoolProp's aliases lack them.
_OTHER_PROGRAMS = {
    name_key(spelling): name
    for name, spellings in {
        "Hydrogen": ("Hydrogen (normal)",),
        "ParaHydrogen": ("Hydrogen (para)",),
        "OrthoHydrogen": ("Hydrogen (ortho)",),
        "trans-2-Butene": ("trans-Butene",),
        "Neopentane": ("22-dim-C3",),
        "Isohexane": ("2-m-C5",),
        "CycloPropane": ("c-propane",),
        "Cyclopentane": ("c-C5",),
        "CycloHexane": ("c-hexane", "c-C6"),
        "Novec649": ("Novec 649, 1230",),
        "Dichloroethane": ("R150",),
        "EthyleneGlycol": ("EGLYCOL",),
    }.items()
    for spelling in spellings
}
# Not by name_key, which would also take a heading such as "L (H2)" for one.
_CRYOGENS = {
    "LH2": "ParaHydrogen",
    "LN2": "Nitrogen",
    "LOX": "Oxygen",
    "LO2": "Oxygen",
    "LAR": "Argon",
    "LHE": "Helium",
    "LXE": "Xenon",
}
# In a table these are as likely a flow or a length, so they count only where a fluid is expected.
_NOT_HEADINGS = {"f2": "Fluorine", "lin": "Nitrogen", "deg": "DiethyleneGlycol", "amp": "2-Amino-2-methyl-1-propanol"}
# Short names that stand for more than one compound.
_AMBIGUOUS = {
    "dea": ("Diethanolamine", "Diethylamine"),
    "tea": ("Triethanolamine", "Triethylamine"),
    "mea": ("Monoethanolamine", "INCOMP::MEA-30%"),
    "dma": ("Dimethylacetamide", "Dimethylamine"),
    "dipa": ("Diisopropanolamine", "Diisopropylamine"),
    "tce": ("Trichloroethylene", "Tetrachloroethylene", "1,1,1-Trichloroethane"),
    "mma": ("MethylMethacrylate", "INCOMP::MMA-30%"),
    "glycol": ("EthyleneGlycol", "PropyleneGlycol", "DiethyleneGlycol", "TriethyleneGlycol"),
}
_BY_EPSILON = "The sensors take its measured permittivity, as epsilon_liquid or epsilon_oil"
# Products whose make-up varies, with what to give in their place.
_PRODUCTS = {
    name_key(spelling): advice
    for spellings, advice in {
        ("LPG", "Autogas", "NGL"): "give its analysis, as in 'Propane 60 wt%, n-Butane 40 wt%'",
        ("LNG",): "give its analysis, as in 'C1=92, C2=5.8, C3=1.6, N2=0.6'",
        ("Natural gas", "CNG", "Biogas", "Biomethane", "Fuel gas", "Syngas", "Flue gas", "Town gas"): (
            "give its analysis, as in 'C1=90, C2=5, N2=3, CO2=2'"
        ),
        ("Gasoline", "Petrol", "Naphtha", "Condensate", "Avgas", "E10", "E85"): (
            f"give a like mixture, as in 'Isooctane 60 vol%, Toluene 30 vol%, Ethanol 10 vol%'. {_BY_EPSILON}"
        ),
        ("Diesel", "Diesel fuel", "Gas oil", "Kerosene", "Kerosine", "Jet fuel", "Jet A", "Jet A-1", "JP-8", "RP-1"): (
            f"give a like mixture, as in 'n-Dodecane 80 vol%, Tetralin 20 vol%'. {_BY_EPSILON}"
        ),
        ("Biodiesel", "FAME"): f"give its esters, as in 'MethylOleate'. {_BY_EPSILON}",
        ("Crude", "Crude oil", "Oil", "Fuel oil", "Heating oil", "Bitumen", "Mineral oil", "Transformer oil"): (
            f"measure a dry sample. {_BY_EPSILON}"
        ),
        ("Lube oil", "Hydraulic oil", "Vegetable oil", "Silicone oil"): f"measure a dry sample. {_BY_EPSILON}",
        ("Brine", "Salt water", "Produced water", "Formation water"): (
            "give its salt, as in 'Water 90 wt%, NaCl 10 wt%', or 'SeaWater'"
        ),
        ("Antifreeze", "Coolant"): "give its glycol, as in 'INCOMP::MEG-30%'",
    }.items()
    for spelling in spellings
}

_BLEND = r"(?i)(?:r|cfc|hc?fc|hfo|freon)[- ‐‑–]?([45]\d\d[a-z]?)"
_UNIT = r"(?i)[\s_,\-]*[(\[]?\s*(?:(?:mole?|molar|m)[\s_.\-]*(?:%|pct|percent|frac(?:tion)?)|%\s*(?:mole?)?)\s*[)\]]?$"


def _heavy_end(carbons: int) -> dict[str, float]:
    """Split Cn+ over n, n + 1 and n + 2 carbon atoms, with decane the heaviest."""
    split: dict[str, float] = {}
    for step, share in enumerate(_HEAVY_END_SPLIT):
        name = "n-" + _ALKANES[min(carbons + step, 10)].capitalize()
        split[name] = split.get(name, 0.0) + share
    return split


HEAVY_ALKANES = frozenset(f"n-{alkane.capitalize()}" for alkane in _ALKANES.values())
LUMPS = {f"C{carbons}+": _heavy_end(carbons) for carbons in _ALKANES}
# In the ratio that they have in CoolProp's Air.mix.
LUMPS[OXYGEN_AND_ARGON] = {"Oxygen": 0.2096 / (0.2096 + 0.0092), "Argon": 0.0092 / (0.2096 + 0.0092)}

_LUMP_KEYS = {
    stem + plus: f"C{carbons}+"
    for carbons, alkane in _ALKANES.items()
    for stem in (f"c{carbons}", f"nc{carbons}", alkane, alkane + "s", alkane[:-1] + "o")
    for plus in ("+", "plus", "andheavier")
} | {
    joiner.join(pair): OXYGEN_AND_ARGON
    for joiner in "+/"
    for pair in (("o2", "ar"), ("ar", "o2"), ("oxygen", "argon"), ("argon", "oxygen"))
}


def find_name(catalogue: Catalogue, spelling: str) -> str | None:
    """Return the fluid, lump or predefined mixture that `spelling` means."""
    if len(spelling) > 200:
        return None
    spelling = spelling.strip()
    if spelling.lower().endswith(".mix"):
        return next((name for name in coolprop_names.mixture_names() if name.lower() == spelling.lower()), None)
    if match := re.fullmatch(_BLEND, spelling):
        if name := catalogue.name(spelling) or catalogue.name("R" + match[1]):
            return name
        return find_name(catalogue, f"R{match[1]}.mix")
    # Whichever way a spelling is read, the fluid files and CoolProp come before the table of chemical names.
    return _read(catalogue, spelling, _plain) or _read(catalogue, spelling, _plain_or_chemical)


def require_name(catalogue: Catalogue, spelling: str) -> str:
    if name := find_name(catalogue, spelling) or _NOT_HEADINGS.get(name_key(spelling)):
        return name
    if isomers := [name for name in chemistry.isomers(spelling) if name in catalogue.fluids]:
        choices = ", ".join(map(chemistry.described, isomers))
        raise ValueError(
            f"{spelling!r} fits more than one isomer; name the one you mean. These have a model: {choices}"
        )
    if reason := _why_no_one_fluid(catalogue, spelling):
        raise ValueError(reason)
    cas = handbook.cas_number(spelling.strip()) if handbook.is_installed() and len(spelling) <= 200 else None
    if name := cas and (catalogue.name(cas) or handbook.name_of(cas)):
        return name
    known = {name: name for name in (*catalogue.fluids, *LUMPS, *coolprop_names.mixture_names())} | catalogue.spellings
    known |= {text: name for name in chemistry.rows() if name in known for text in chemistry.listed(name, "names")}
    # A name that is one letter away is often another compound's, so none is offered as the one that was meant.
    near = ", ".join(map(repr, similar(spelling, known, likeness=0.8)))
    hint = f" Similar names, which may be other compounds: {near}." if near else ""
    more = "" if handbook.is_installed() else ". The [liquids] extra adds some 1100 liquids: pip install chemicals"
    raise ValueError(
        f"unknown fluid {spelling!r:.100}.{hint} available_fluids() and `coolprop-dielectric fluids` list the names"
        + more
    )


def fluid_record(catalogue: Catalogue, name: str) -> FluidRecord | None:
    """Return the file of a name from `require_name`, or the handbook's liquid. A lump has none."""
    if name in catalogue.fluids or name in LUMPS or name.endswith(".mix") or catalogue.name(name):
        return catalogue.fluids.get(name)
    return handbook.record(name)


def _why_no_one_fluid(catalogue: Catalogue, spelling: str) -> str | None:
    key = name_key(spelling)
    if key in _PRODUCTS:
        return f"{spelling!r} is no one fluid, and its make-up varies; {_PRODUCTS[key]}"
    if key == "mgso4":
        return "MgSO4 has no model: its ions pair up in water, which the model of the other salts misses by 10 %"
    choices = list(_AMBIGUOUS.get(key, ()))
    if match := re.fullmatch(_BLEND, spelling.strip()):
        names = {*catalogue.fluids, *(name.removesuffix(".mix") for name in coolprop_names.mixture_names())}
        choices = sorted(name for name in names if re.fullmatch(f"R{match[1]}[A-Z]", name))
    if len(choices) == 1:
        return f"{spelling!r} lacks its letter. Did you mean {choices[0]!r}?"
    return f"{spelling!r} may mean {' or '.join(map(repr, choices))}; name the one you mean" if choices else None


def _read(catalogue: Catalogue, spelling: str, look_up: Callable[[Catalogue, str], str | None]) -> str | None:
    for candidate in _readings(spelling):
        if name := look_up(catalogue, candidate):
            return name
    # "Methane (CH4)": both parts must agree, or "Butane (iso)" would pass as n-butane.
    if match := re.fullmatch(r"([^()]+)\(([^()]+)\)", re.sub(_UNIT, "", spelling)):
        outer, inner = (look_up(catalogue, part) for part in match.groups())
        if outer and (outer == inner or outer in chemistry.isomers(match[2])):
            return outer
    return None


def _plain(catalogue: Catalogue, spelling: str) -> str | None:
    for text in (spelling, in_english(spelling)):
        if name := _LUMP_KEYS.get(name_key(text)) or catalogue.name(text) or _OTHER_PROGRAMS.get(name_key(text)):
            return name
    return None


def _plain_or_chemical(catalogue: Catalogue, spelling: str) -> str | None:
    cryogen = _CRYOGENS.get(unicodedata.normalize("NFKC", spelling).strip().upper())
    return _plain(catalogue, spelling) or cryogen or chemistry.chemical(catalogue, spelling)


def _readings(spelling: str) -> Iterator[str]:
    yield spelling
    # The names of REFPROP's files.
    yield re.sub(r"(?i)\.(fld|ppf)$", "", spelling)
    yield (bare := re.sub(_UNIT, "", spelling))
    # A plant tag ends in the component, after the instrument's number: AI_002_C1.
    if match := re.fullmatch(r"(?:.*[_.])?[A-Za-z]*\d{2,}[A-Za-z]?[_.](.+)", bare):
        yield match[1]
