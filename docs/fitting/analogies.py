"""Fluids whose gas is measured, and whose dense-fluid terms are borrowed from a like molecule's published model."""

from copy import deepcopy

import numpy as np
from CoolProp import CoolProp as CP
from scipy.optimize import least_squares

from coolprop_dielectric.models import KINDS
from coolprop_dielectric.models.polarization import CM3, DEBYE, dipole_term, susceptibility
from tests.support import fluid_document

from . import molecules, recipes
from .kirkwood_fits import limits
from .measurements import measurements, published
from .uncertainties import rounded_up


def _borrowed(fluid, like, a0, dipole, strength):
    """Give the fluid the other's relative change of polarizability, at the same reduced density, times `strength`."""
    block = deepcopy(fluid_document(like)["models"]["harvey-lemmon"])
    old = block["coefficients"]
    ratio = CP.PropsSI("rhomolar_reducing", like) / CP.PropsSI("rhomolar_reducing", fluid)
    scale = strength * a0 / old["a0"]
    new = {"a0": a0, "a1": 0.0, "A_mu": dipole_term(dipole * DEBYE) / CM3, "D": old["D"]}
    new |= {term: old[term] * scale * ratio for term in ("b0", "b1")}
    new |= {term: old[term] * scale * ratio ** old["D"] for term in ("c0", "c1")}
    block["coefficients"] = {term: float(f"{new[term]:.6g}") for term in old}
    block["range"] = {**limits(fluid), "basis": "As for the other fitted fluids."}
    return block | {"quality": "fitted"}


def _uncertainty(regions, basis):
    """Beyond the data it grows as far as a nonpolar fluid's estimate errs."""
    dense = recipes.estimate_error("nonpolar and weakly polar fluids")
    regions = [
        {**region, "relative": rounded_up(region["relative"]), "growth": rounded_up(dense / 2)} for region in regions
    ]
    return {"continuous": True, "regions": regions, "elsewhere": rounded_up(2 * dense), "basis": basis}


def nitrous_oxide():
    data, dipole = measurements("NitrousOxide"), published("NitrousOxide", "dipole")
    weights = np.where(data.phase == "gas", 1.0, 0.2)

    def build(values):
        return _borrowed("NitrousOxide", "CarbonDioxide", values[0], dipole.value, values[1])

    def misfit(values):
        model = KINDS["harvey-lemmon"](build(values))
        return susceptibility(model.polarization(data["T"].to_numpy(), data.rho.to_numpy())) / (data.epsilon - 1) - 1

    best = least_squares(lambda values: weights * misfit(values), [7.7, 1.0], diff_step=1e-3).x.round(3)
    block, errors, gas = build(best), misfit(best), data[data.phase == "gas"]
    span = {"T_min_K": int(gas["T"].min()), "T_max_K": int(gas["T"].max()) + 1, "rho_max_mol_m3": int(gas.rho.max())}
    regions = [
        {**span, "relative": max(0.002, 2 * recipes.rms(errors[gas.index]))},
        {"rho_max_mol_m3": int(data.rho.max()), "relative": max(0.01, 2 * errors.abs().max())},
    ]
    return block | {
        "source": {"citation": "Fitted to: " + "; ".join(dict.fromkeys(data.source))},
        "uncertainty": _uncertainty(regions, "Twice the fit's deviations, and no less than the sources' grades."),
        "note": f"a0, and a factor of {best[1]} on carbon dioxide's dense-fluid terms, "
        "fitted to the gas and the critical point.",
    }


def carbon_monoxide():
    given = published("CarbonMonoxide", "molar polarizability")
    block = _borrowed("CarbonMonoxide", "Nitrogen", given.value, molecules.table().mu_D_cccbdb["CarbonMonoxide"], 1.0)
    # The source's 0.07 in 13.16, and as much again for the dipole's term.
    regions = [{"T_min_K": 200, "rho_max_mol_m3": 5500, "relative": 2**0.5 * 0.07 / 13.16}]
    return block | {
        "source": {"citation": "Fitted to: Hohm, J. Mol. Struct. (2013), second-hand"},
        "uncertainty": _uncertainty(regions, "The source's, for the gas; the dense fluid is nitrogen's by analogy."),
        "note": "a0 is the measured static polarizability, and A_mu follows from the dipole moment. "
        "The dense-fluid terms are nitrogen's.",
    }
