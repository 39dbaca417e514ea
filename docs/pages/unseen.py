"""The blind test: further_permittivity.csv, by models that were not fitted to it."""

import warnings

from coolprop_dielectric import DielectricWarning, Fluid, load_fluids, unload_fluids
from tests.support import ROOT, external

from ..fitting.measurements import REFITTED
from .comparison import compare

BEFORE = ROOT / "tests" / "data" / "fluids_a47caac"
# No equation of state has this pair, so its volumes are taken to add.
_IDEAL = "Glycerol&Ethanol"


def points():
    rows = external("further_permittivity").rename(columns={"u_epsilon": "u"}).fillna({"note": ""})
    rows["phase"] = rows.phase.where(rows.phase != "supercritical")
    ideal = rows[rows.components == _IDEAL]
    x = ideal.mole_fractions.str.split("&", expand=True).astype(float)
    with warnings.catch_warnings(action="ignore", category=DielectricWarning):
        pure = [Fluid(name).state(T=ideal.T_K, p=ideal.p_Pa).rho for name in _IDEAL.split("&")]
    rows["rho_mol_m3"] = 1 / (x[0] / pure[0] + x[1] / pure[1])
    return rows.assign(doubtful=rows.note.str.contains("doubtful"))


def without_their_fits():
    rows = points()
    for name in REFITTED:
        load_fluids(BEFORE / f"{name}.json")
    try:
        return compare(rows)
    finally:
        unload_fluids()
