"""The "phase_split" blocks of pairs that mix in part and that no backend is held to."""

import math

from tests.support import external, reference

WATER_CRITICAL = 647.1
REFRIGERANTS = ("R12", "R22", "R23", "R32", "R123", "R125", "R134a", "R143a", "R152A", "R1234yf", "R1234ze(E)")
# Each measured fluid, and those that are assumed to dissolve as much water.
ALIKE = {
    "R12": REFRIGERANTS,
    "Benzene": ("Benzene",),
    "Toluene": ("Toluene", "EthylBenzene", "m-Xylene", "o-Xylene", "p-Xylene"),
    "CycloHexane": ("CycloHexane", "Cyclopentane"),
    "n-Hexane": ("Isohexane", "Neopentane", "n-Undecane", "n-Dodecane"),
}
# The highest temperature, K, of two liquids with methanol: NIST/TRC's 1989 skr fai, 1986 hra bit and 2002 kur mid.
CONSOLUTE = {"n-Pentane": 287.5, "n-Hexane": 307.0, "n-Heptane": 324.1, "n-Octane": 339.7, "CycloHexane": 318.9}
BEYOND_OCTANE = ("n-Nonane", "n-Decane", "n-Undecane", "n-Dodecane")
FROM_TRC = (
    *(("Dichloroethane", "Water"), ("Tetrahydrofuran", "Water"), ("n-Dodecane", "Ethanol")),
    *((alkane, "DimethylCarbonate") for alkane in ("n-Decane", "n-Dodecane")),
    *((alkane, "Acetone") for alkane in ("n-Pentane", "n-Octane")),
    *((alkane, "n-Perfluorohexane") for alkane in ("n-Octane", "n-Decane")),
)
# Those whose split from perfluorohexane is assumed, with their numbers of carbon atoms.
ALKANES = {"n-Hexane": 6, "n-Heptane": 7, "n-Nonane": 9, "n-Undecane": 11, "n-Dodecane": 12}


def citation(sources):
    return {"citation": f"{'; '.join(sorted(set(sources)))} (in full in tests/data/solubilities_sources.csv)"}


def _rounded_down(x):
    unit = 10.0 ** math.floor(math.log10(x))
    return float(f"{math.floor(x / unit) * unit:.0e}")


def _block(name, soluble, T_max, source, note):
    return {"first": name, "soluble": _rounded_down(soluble), "T_max_K": T_max, "source": source, "note": note}


def _with_water(data):
    for known, names in ALIKE.items():
        rows = data[(data.solute == "Water") & (data.solvent == known) & data.T_K.between(290, 300)]
        for name in names:
            note = f"The limit is the water that liquid {known} dissolves at room temperature, rounded down."
            note += f" {name} is assumed to dissolve about as much, or more." * (name != known)
            yield (name, "Water"), _block(name, rows.x.min(), WATER_CRITICAL, citation(rows.source), note)
    source = {"citation": "biologyinsights.com/is-diethyl-ether-miscible-in-water, which names no measurers"}
    note = "100 mL of water dissolves about 6 g of the ether at 298 K, and the ether dissolves more water than that."
    yield ("DiethylEther", "Water"), _block("DiethylEther", 0.0145, WATER_CRITICAL, source, note)


def _with_methanol(data):
    step = CONSOLUTE["n-Octane"] - CONSOLUTE["n-Heptane"]
    cases = [(name, name, 1, T, "") for name, T in CONSOLUTE.items()]
    cases.append(
        ("Isohexane", "n-Hexane", 1, CONSOLUTE["n-Hexane"], " Both limits are assumed to hold for the isomer.")
    )
    for k, name in enumerate(BEYOND_OCTANE):
        assumption = " It is halved for each further carbon atom." * (k > 0)
        assumption += f" The temperature is octane's, plus an assumed {step:.1f} K for each further carbon atom."
        cases.append((name, "n-Nonane", 0.5**k, round(CONSOLUTE["n-Octane"] + (k + 1) * step, 1), assumption))
    for name, known, share, T_max, assumption in cases:
        rows = data[data.solute.isin([known, "Methanol"]) & data.solvent.isin([known, "Methanol"]) & (data.T_K > 273)]
        note = (
            f"The limit is the least mutual solubility of methanol and {known} above 273 K, rounded down.{assumption}"
        )
        yield (name, "Methanol"), _block(name, share * rows.x.min(), T_max, citation(rows.source), note)


def measured_blocks():
    """Return the blocks of the pairs whose two liquids are in NIST/TRC's collection, and in none of the above."""
    blocks = {}
    for pair, rows in external("lle_binaries_trc").groupby(["fluid1", "fluid2"]):
        if pair not in FROM_TRC:
            continue
        warm = rows[rows.T_K > min(273.0, rows.T_K.median())]
        dissolved = [1 - warm.x1_phaseA[warm.x1_phaseA > 0], warm.x1_phaseB[warm.x1_phaseB > 0]]
        least = min(min(each.min(), 1 - each.max()) for each in dissolved)
        codes = sorted({source.partition(";")[0].removeprefix("NIST/TRC reference ") for source in rows.source})
        source = {"citation": f"NIST/TRC's {', '.join(codes)}, as in PGLadmin/PGLWrapper on GitHub"}
        note = "The limit is the least mutual solubility among the warmer measurements, rounded down."
        hottest = WATER_CRITICAL if pair == ("Dichloroethane", "Water") else math.ceil(rows.T_K.max())
        blocks[pair] = _block(pair[0], least, hottest, source, note)
        if pair == ("Tetrahydrofuran", "Water"):
            # They mix again when cool.
            blocks[pair]["T_min_K"] = math.floor(rows.T_K.min())
    lighter, heavier = blocks["n-Octane", "n-Perfluorohexane"], blocks["n-Decane", "n-Perfluorohexane"]
    step = (heavier["T_max_K"] - lighter["T_max_K"]) / 2
    for name, carbons in ALKANES.items():
        note = " The limits are assumed from octane's and decane's, with the temperature linear in carbon number."
        assumed = {"first": name, "T_max_K": lighter["T_max_K"] + (carbons - 8) * step, "note": lighter["note"] + note}
        blocks[name, "n-Perfluorohexane"] = (heavier if carbons > 8 else lighter) | assumed
    return blocks


def limit_blocks():
    data = reference("solubilities")
    return dict([*_with_water(data), *_with_methanol(data)])
