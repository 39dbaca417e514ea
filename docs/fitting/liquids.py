"""Write the files of the liquids in liquids.csv: python -m docs.fitting.liquids

Each starts from the CRC Handbook's curve or value, and is corrected by any measurements in `pure_liquids.csv`.
"""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from coolprop_dielectric.catalogue import handbook
from coolprop_dielectric.catalogue.compound import Compound, fitted_polynomial
from coolprop_dielectric.catalogue.records import HANDBOOK_UNCERTAINTY, FluidRecord
from coolprop_dielectric.models.liquid import T_MIXED, onsager_dipole
from coolprop_dielectric.models.polarization import DEBYE
from tests.support import data_option, external

from .files import write
from .uncertainties import rounded_up

LIST = pd.read_csv(Path(__file__).with_suffix(".csv"), sep=";", comment="#", index_col="name").fillna("")
# The relative standard uncertainties of one paper's level, and of one point within a paper.
OF_A_PAPER, OF_A_POINT = 0.02, 0.004
# That of the exponent of T: along the handbook's curve, and from a class of liquids.
OF_A_CURVE, OF_A_CLASS = 0.2, 0.8
# The least relative uncertainty that is stated.
FLOOR = 0.015
# No measurement of MTBE is at hand. Its dipole moment is ChemSep's, in C m, and its Kirkwood g is that of the ethers.
MTBE_DIPOLE, ETHERS_G, OF_AN_ESTIMATE = 4.54e-30, 1.2, 0.15


@cache
def compound(name):
    return Compound(LIST.cas[name], name, LIST.listed_as[name] or None)


def measurements(name):
    rows = external("pure_liquids")
    return rows[rows.cas == LIST.cas[name]]


def handbook_model(name):
    return handbook.handbook_model(compound(name)) if handbook.name_of(LIST.cas[name]) else None


def record_of(name, model):
    return FluidRecord.from_json(compound(name).document(model), name).default


def _class_model(name, T, epsilon):
    coefficients = {"epsilon": [epsilon], "exponent": compound(name).exponent(epsilon)}
    return handbook.liquid_model(coefficients, np.array([T]), {"relative": HANDBOOK_UNCERTAINTY}, "")


def fitted_model(name, rows):
    """ln(ε − 1) is the start's plus a line in ln T. Each paper has a level of its own, about that line's."""
    start = listed = handbook_model(name)
    if listed is None:
        start = _class_model(name, rows.T_K.median(), rows.epsilon.median())
    base, is_curve = record_of(name, start).model, len(start["coefficients"]["epsilon"]) > 1
    T, centre = rows.T_K.to_numpy(), rows.T_K.mean()
    excess = np.log((rows.epsilon.to_numpy() - 1) / base.susceptibility(T))
    papers = rows.paper.to_numpy()
    weights = np.linalg.inv(OF_A_PAPER**2 * (papers[:, None] == papers) + OF_A_POINT**2 * np.eye(T.size))
    design = np.array([np.ones_like(T), np.log(T / centre)]).T
    prior = np.diag([HANDBOOK_UNCERTAINTY**-2 if listed else 0.0, (OF_A_CURVE if is_curve else OF_A_CLASS) ** -2])
    covariance = np.linalg.inv(design.T @ weights @ design + prior)
    level, slope = covariance @ design.T @ weights @ excess
    scatter = np.sqrt(pd.Series((excess - design @ [level, slope]) ** 2).groupby(papers).mean().mean())
    relative = rounded_up(max(np.hypot(np.sqrt(covariance[0, 0]), scatter), FLOOR))
    sources = [f"doi:{paper}" if paper.startswith("10.") else paper for paper in dict.fromkeys(papers)]
    citation = "Fitted to: " + "; ".join(sources + [handbook.CITATION] * bool(listed))
    grid = np.linspace(min(T.min(), base.T_min), max(T.max(), base.T_max), 40)
    epsilon = 1 + base.susceptibility(grid) * np.exp(level + slope * np.log(grid / centre))
    if np.ptp(grid) < 1:
        coefficients = start["coefficients"] | {"epsilon": [round(float(epsilon.mean()), 4)]}
        return handbook.liquid_model(coefficients, grid, {"relative": relative}, citation)
    uncertainty = {"relative": relative, "T_min_K": round(T.min(), 2), "T_max_K": round(T.max(), 2)}
    uncertainty["per_K"] = 0.001 if is_curve or np.ptp(T) > 20 else 0.002
    return handbook.liquid_model({"epsilon": fitted_polynomial(grid, epsilon, 1e-4)}, grid, uncertainty, citation)


def _mtbe():
    rho = record_of("MTBE", _class_model("MTBE", T_MIXED, 4.0)).model.own_density(np.array([T_MIXED])).item()
    square, wanted = compound("MTBE").refractive_index ** 2, np.sqrt(ETHERS_G) * MTBE_DIPOLE / DEBYE
    epsilon = brentq(lambda epsilon: onsager_dipole(epsilon, square, T_MIXED, rho) - wanted, square, 30)
    citation = "Kirkwood and Fröhlich's equation, with ChemSep's dipole moment and the median g of the ethers"
    changes = {"quality": "estimated", "uncertainty": {"relative": OF_AN_ESTIMATE}, "source": {"citation": citation}}
    return _class_model("MTBE", T_MIXED, round(epsilon, 2)) | changes


def document(name):
    rows, listed = measurements(name), LIST.loc[name]
    model = _mtbe() if name == "MTBE" else fitted_model(name, rows) if len(rows) else handbook_model(name)
    whole = compound(name).document(model)
    extra = {"aliases": listed.aliases.split("|")} if listed.aliases else {}
    extra["mixes_with_water"] = listed.mixes_with_water == "yes"
    extra |= {"family": listed.family} if listed.family else {}
    whole.pop("mixes_with_water", None)
    return {key: whole[key] for key in ("format_version", "name", "cas")} | extra | whole


def left_out():
    """Return each measured point's relative error in ε − 1, and the stated `u`, by a model that has not seen it.

    That is the handbook's where it has the liquid, and else the fit to the other papers, if there are any.
    """
    tables = []
    for name in LIST.index:
        for paper, rows in (measured := measurements(name)).groupby("paper"):
            others = measured[measured.paper != paper]
            if (model := handbook_model(name) or (fitted_model(name, others) if len(others) else None)) is not None:
                record, T = record_of(name, model), rows.T_K.to_numpy()
                chi = record.model.susceptibility(T)
                spread = record.relative_uncertainty(T, T) * chi / (rows.epsilon - 1)
                tables.append(pd.DataFrame({"liquid": name, "error": chi / (rows.epsilon - 1) - 1, "u": spread}))
    return pd.concat(tables, ignore_index=True)


if __name__ == "__main__":
    with data_option():
        for each in LIST.index:
            write(document(each))
