"""Components' names in the plural, and in German, French, Spanish, Portuguese, Italian and Dutch."""

from __future__ import annotations

import unicodedata

from ..catalogue.registry import name_key

_ROMANCE = ("ano", "anos", "ani")
_NORTHERN = ("an", "ane", "anes", "aan", "anen")
# The stems in English, German, French and Dutch; and in Spanish, Portuguese and Italian.
_STEMS = {
    "methane": ("meth", "met"),
    "ethane": ("eth ath aeth", "et"),
    "propane": ("prop", "prop"),
    "butane": ("but", "but"),
    "pentane": ("pent", "pent"),
    "hexane": ("hex", "hex es"),
    "heptane": ("hept", "hept ept"),
    "octane": ("oct okt", "oct ott"),
    "nonane": ("non", "non"),
    "decane": ("dec dek", "dec"),
}
_ALKANES = {
    stem + ending: name
    for name, both in _STEMS.items()
    for stems, endings in zip(both, (_NORTHERN, _ROMANCE), strict=True)
    for stem in stems.split()
    for ending in endings
}
_ISOMERS = {"": "", "n": "", "i": "iso", "iso": "iso", "neo": "neo"}
_OTHERS = {
    name_key(spelling): name
    for name, spellings in {
        "Nitrogen": "Stickstoff, azote, nitrogeno, nitrogenio, azoto, stikstof",
        "Oxygen": "Sauerstoff, oxygene, oxigeno, oxigenio, ossigeno, zuurstof",
        "Hydrogen": "Wasserstoff, hydrogene, hidrogeno, hidrogenio, idrogeno, waterstof",
        "Helium": "helio, elio",
        "Argon": "argonio",
        "Water": "Wasser, Wasserdampf, eau, vapeur d'eau, agua, vapor de agua, acqua, vapore acqueo, waterdamp",
        "CarbonDioxide": "Kohlendioxid, Kohlendioxyd, Kohlenstoffdioxid, dioxyde de carbone, gaz carbonique, "
        "dioxido de carbono, anhidrido carbonico, gas carbonico, anidride carbonica, biossido di carbonio, "
        "diossido di carbonio, kooldioxide, koolstofdioxide",
        "CarbonMonoxide": "Kohlenmonoxid, Kohlenstoffmonoxid, monoxyde de carbone, monoxido de carbono, "
        "monossido di carbonio, koolmonoxide, koolstofmonoxide",
        "HydrogenSulfide": "hydrogen sulphide, Schwefelwasserstoff, sulfure d'hydrogene, hydrogene sulfure, "
        "sulfuro de hidrogeno, acido sulfhidrico, sulfeto de hidrogenio, gas sulfidrico, idrogeno solforato, "
        "acido solfidrico, solfuro di idrogeno, waterstofsulfide, zwavelwaterstof",
        "Ethylene": "Ethen, Ethylen, etileno, eteno, etilene, etheen, ethyleen",
        "Propylene": "Propen, Propylen, propileno, propeno, propilene, propeen, propyleen",
        "Ammonia": "Ammoniak, ammoniac, amoniaco, amonia, ammoniaca",
        "Benzene": "Benzol, benceno, benzeno, benzeen",
        "Toluene": "Toluol, tolueno, tolueen",
        "Methanol": "metanol, metanolo",
        "Ethanol": "etanol, etanolo",
    }.items()
    for spelling in spellings.split(", ")
}


def in_english(spelling: str) -> str:
    """Return the usual name, or the spelling without its accents. A plural stands for the normal isomer."""
    plain = "".join(
        c for c in unicodedata.normalize("NFKD", spelling.replace("’", "'")) if not unicodedata.combining(c)
    )
    key = name_key(plain)
    bare = key.removesuffix("+").removesuffix("plus")
    for prefix, isomer in _ISOMERS.items():
        if bare.startswith(prefix) and (alkane := _ALKANES.get(bare[len(prefix) :])):
            return isomer + alkane + ("" if bare == key else "+")
    return _OTHERS.get(key, plain)
