"""Choose the typical heavy ends and traces of pipeline gas, and write them: python -m docs.fitting.heavy_ends

Only the gases with even numbers are used, which leaves the odd ones for testing.
It needs the files of docs/extending.md.
"""

import numpy as np
import pandas as pd

from tests.support import ROOT, data_option, external

HEAVY = ["Ethane", "n-Propane", "IsoButane", "n-Butane", "Isopentane", "n-Pentane", "n-Hexane"]
# In mole percent. H2S and water are traces, and are left out.
MOST = {
    "Nitrogen": 20,
    "CarbonDioxide": 20,
    "Ethane": 10,
    "n-Propane": 3.5,
    "Helium": 0.5,
    "Oxygen": 0.2,
    "Hydrogen": 0.1,
}
_NAMES = ["Methane", "Nitrogen", "CarbonDioxide", *HEAVY, "Helium", "Oxygen", "Argon", "Hydrogen"]


def _nist():
    table = external("aga8_compositions_molpct").set_index("gas")
    table["hexane"] = table[["hexane", "heptane", "octane", "nonane", "decane"]].sum(axis=1)
    own = "methane nitrogen CO2 ethane propane ibutane butane ipentane pentane hexane helium oxygen argon hydrogen"
    return table[table.H2S + table.water + table.CO <= 0.02][own.split()].set_axis(_NAMES, axis=1)


def _wells():
    table = external("usgs_well_gases_molpct").set_index("ID").apply(pd.to_numeric, errors="coerce").fillna(0)
    own = "C1 N2 CO2 C2 C3 I-C4 N-C4 I-C5 N-C5 C6+ HE O2 AR H2"
    return table[table.H2S <= 0.02][own.split()].set_axis(_NAMES, axis=1)


def pipeline_gases():
    """Return mole fractions, by source and number."""
    gases = pd.concat({"NIST": _nist(), "wells": _wells()}, names=["source", "number"])
    total = gases.sum(axis=1)
    keep = total.between(99, 101) & (gases.Methane >= 70) & (gases[list(MOST)] <= pd.Series(MOST)).all(axis=1)
    keep &= (gases.IsoButane + gases["n-Butane"] <= 1.5) & (gases.Isopentane + gases["n-Pentane"] <= 0.5)
    return gases.div(total, axis=0)[keep & (gases["n-Hexane"] <= 0.1)]


def is_used(gases):
    return gases.index.get_level_values("number") % 2 == 0


def typical():
    gases = pipeline_gases()
    gases = gases[is_used(gases)]
    # The two sources count alike, although there are far more wells.
    weights = 0.5 / gases.groupby("source").Methane.transform("size").to_numpy()
    heavy = gases[HEAVY].to_numpy()
    total = heavy.sum(axis=1)
    shares = weights @ heavy / (weights @ total)
    left = heavy - np.outer(total, shares)
    variances, axes = np.linalg.eigh((weights * left.T) @ left / (weights @ total**2))
    axes = (axes * np.sqrt(variances.clip(0))).T[::-1][:3]
    axes *= np.sign(axes[:, :1])
    means = {name: weights @ gases[name] for name in ("Helium", "Oxygen")}
    traces = {name: (mean, np.sqrt(weights @ (gases[name] - mean) ** 2)) for name, mean in means.items()}
    return (
        dict(zip(HEAVY, shares.round(4).tolist(), strict=True)),
        tuple(map(tuple, axes.round(4).tolist())),
        {name: tuple(np.round(pair, 6).tolist()) for name, pair in traces.items()},
    )


if __name__ == "__main__":
    with data_option():
        shares, axes, traces = typical()
        (ROOT / "coolprop_dielectric" / "energy" / "typical.py").write_text(
            '"""Pipeline gas, from analyses by NIST and the USGS. Written by docs.fitting.heavy_ends."""\n\n'
            f"# Each one's share of ethane and heavier.\nHEAVY_ENDS = {shares}\n"
            f"# The three main ways in which those shares vary, by one standard deviation.\nHEAVY_AXES = {axes}\n"
            f"# The mean mole fraction, and its standard deviation.\nTRACES = {traces}\n",
            encoding="utf-8",
        )
