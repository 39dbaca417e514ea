"""Ethylene glycol, glycerol, and the binary parameters of the solutions in water.

`fit_fluids` writes their files. `python -m docs.fitting.solutions` prints the cross-validated errors.
"""

from functools import cache

import chemicals
import numpy as np
import pandas as pd
from chemicals.permittivity import permittivity_data_CRC
from chemicals.volume import rho_data_VDI_PPDS_2, volume_VDI_PPDS
from CoolProp import CoolProp as CP
from numpy.polynomial import polynomial
from scipy.optimize import least_squares

from coolprop_dielectric import Fluid
from coolprop_dielectric.catalogue.compound import Compound, rounded
from coolprop_dielectric.catalogue.files import units_of
from coolprop_dielectric.catalogue.registry import shipped
from coolprop_dielectric.composition.solutions import BY_SOLUTE
from coolprop_dielectric.eos.backends.incompressible import surface
from coolprop_dielectric.eos.liquids.solution import LiquidSolution
from coolprop_dielectric.mixing.base import Ingredients
from coolprop_dielectric.mixing.harvey_prausnitz import HarveyPrausnitz
from coolprop_dielectric.models.liquid import T_MIXED
from coolprop_dielectric.models.polarization import CM3, clausius_mossotti, susceptibility
from tests.support import external

from . import recipes, uncertainties
from .kirkwood_fits import deviations, fitted
from .measurements import CRC, WEIGHTS, further_rows

# CoolProp has no equation of state for these: CAS number, the name in the data file, and aliases.
POLYOLS = {
    "EthyleneGlycol": ("107-21-1", "ethylene glycol", ["MEG", "Monoethylene glycol", "1,2-Ethanediol"]),
    "Glycerol": ("56-81-5", "glycerol", ["Glycerin", "Glycerine", "1,2,3-Propanetriol"]),
}
# The solutes of CoolProp's solutions in water, other than salts, with their families.
SOLUTES = dict.fromkeys(("Ethanol", "Methanol"), "alcohol") | dict.fromkeys((*POLYOLS, "PropyleneGlycol"), "glycol")
# Its 37.7 is 7 % below the three later sets and the handbook.
SET_ASIDE = "Maryott & Smith"
AMBIENT = 2e5  # Pa, at most
# Each solution was measured at one temperature. Its parameter is used without a warning this far from it, K.
REACH = 25.0
# The error of extrapolating to ambient pressure, and of the density; no cross-validation sees them.
FLOOR = 0.005


def pure_density(name, T):
    """Return kg/m³: CoolProp's saturated liquid, or the VDI Heat Atlas's as in the chemicals package."""
    if name not in POLYOLS:
        return CP.PropsSI("Dmass", "T", T, "Q", 0, name)
    row = rho_data_VDI_PPDS_2.loc[POLYOLS[name][0]]
    return np.vectorize(volume_VDI_PPDS)(T, row.Tc, row.rhoc, row.A, row.B, row.C, row.D)


def molar_mass(name):
    return chemicals.MW(POLYOLS[name][0]) / 1000 if name in POLYOLS else CP.PropsSI("M", name)


def volume(name):
    """A polyol decomposes long before its critical point, so it is given water's reduced density as a liquid."""
    reduced = CP.PropsSI("Dmolar", "T", 298.15, "Q", 0, "Water") / CP.PropsSI("rhomolar_reducing", "Water")
    return float(f"{reduced * molar_mass(name) / pure_density(name, 298.15):.6g}")


def component_fields(name):
    """Return what the file of water, or of one of its solutes, says of the substance."""
    T_min, T_max = (274.0, 313.15) if name == "Water" else (250.0, 373.15)
    T = np.linspace(T_min, T_max, 40)
    density = np.polynomial.polynomial.polyfit(T - T_MIXED, pure_density(name, T), 2)
    origin = "the chemicals package" if name in POLYOLS else "CoolProp"
    liquid = "the VDI Heat Atlas, as in the chemicals package" if name in POLYOLS else "CoolProp's saturated liquid"
    fields = {
        "molar_mass": {"value": round(molar_mass(name), 12), "unit": "kg/mol", "source": origin},
        "liquid_density": {
            "kind": "polynomial",
            "coefficients": [float(f"{term:.6g}") for term in density],
            "unit": "kg/m3",
            "T_min_K": T_min,
            "T_max_K": T_max,
            "source": f"Fitted to {liquid}",
        },
    }
    if name in POLYOLS:
        cas = POLYOLS[name][0]
        point = {"T_K": chemicals.Tc(cas), "rho_mol_m3": round(1 / chemicals.Vc(cas), 1), "p_Pa": chemicals.Pc(cas)}
        fields["critical_point"] = {**point, "source": origin}
        constants = Compound(cas, name).constants(T_min, T_max)
        fields["liquid_density"]["compressibility_per_Pa"] = _compressibility(name)
        # Glycerol hardly ever crystallises, and its solutions were measured below its melting point.
        keys = ("boiling_point",) if name == "Glycerol" else ("boiling_point", "melting_point")
        fields |= {key: constants[key] for key in keys}
    return fields | ({"family": SOLUTES[name]} if name in SOLUTES else {})


def _compressibility(name):
    """Return the one at which the model's ε rises with the pressure as the solutions' was measured to."""
    model, T = shipped().fluids[name].default.model, np.array([298.15])
    rho = pure_density(name, T) / molar_mass(name)
    lower, higher = (np.log(1 + susceptibility(model.polarization(T, rho * factor))) for factor in (1.0, 1.001))
    return float(f"{(ambient(name).per_Pa.mean() * 0.001 / (higher - lower)).item():.2g}")


def with_component(document):
    """Return a fluid's file with those fields before its models, if it is one of the fluids that have them."""
    if document["name"] not in ("Water", *SOLUTES):
        return document
    models = {key: document[key] for key in ("default_model", "models")}
    identity = {key: value for key, value in document.items() if key not in models}
    return identity | {"format_version": 4} | component_fields(document["name"]) | models


def _usable(rows=None):
    rows = (external("more_permittivity") if rows is None else rows).fillna({"note": ""})
    return rows[~rows.note.str.contains("doubtful") & ~rows.source.str.contains(SET_ASIDE)]


def _cited(source):
    return f"doi:{source}" if source.startswith("10.") else source


@cache
def pure_liquid(name):
    cas, listed, _ = POLYOLS[name]
    rows = _usable()
    # The further rows are static limits of microwave spectra, printed to three digits.
    rows = pd.concat(
        [rows[rows.components == listed].assign(kind="thermoml"), _usable(further_rows(name)).assign(kind="point")],
        ignore_index=True,
    )
    data = pd.DataFrame({"T": rows.T_K, "epsilon": rows.epsilon, "kind": rows.kind, "source": rows.source.map(_cited)})
    data = data.drop_duplicates(["T", "epsilon"])
    row = permittivity_data_CRC.loc[cas]
    curve = np.polynomial.Polynomial([row.A, row.B, row.C])
    T = np.linspace(row.Tmin, row.Tmax, 7)
    # The handbook's glycerol is well above the measured values, which the solutions bear out. Only its slope is used.
    scale = (data.epsilon / curve(data["T"])).mean() if name == "Glycerol" else 1.0
    data = pd.concat([data, pd.DataFrame({"T": T, "epsilon": scale * curve(T), "kind": "curve", "source": CRC})])
    return data.assign(rho=pure_density(name, data["T"]) / molar_mass(name)).reset_index(drop=True), scale


def polyol(name, rounded_up):
    (cas, _, aliases), (data, scale) = POLYOLS[name], pure_liquid(name)
    index, T_index = chemicals.RI(cas, method="CRC")
    start = {
        "A": round(float(clausius_mossotti(index**2 - 1) * molar_mass(name) / pure_density(name, T_index) / CM3), 3),
        "mu": round(chemicals.dipole_moment(cas, method="MULLER"), 4),
        **dict.fromkeys(("a1", "g0", "g1", "g2"), 0.0),
        "T_c": chemicals.Tc(cas),
        "rho_c": round(1 / volume(name), 3),
    }
    terms = ("g0", "g1")
    coefficients = fitted(start, terms, data)
    held_out = np.array([deviations(fitted(start, terms, data[data["T"] != T]), data)[i] for i, T in data["T"].items()])
    measured = (data.kind != "curve").to_numpy()
    within = max(recipes.rms(held_out[measured]), 2 * WEIGHTS["thermoml"], abs(scale - 1) / 4)
    handbook = max(recipes.rms(held_out[~measured]), 2 * WEIGHTS["curve"], abs(scale - 1) / 2)
    # As for the other hydrogen-bonded liquids, whose gas and whose states far from the data are as little known.
    sibling = uncertainties.of_fit("PropyleneGlycol")
    gas, growth = sibling["regions"][0], sibling["regions"][-1]["growth"]
    densest = int(round(1.1 * data.rho.max(), -2))
    span = {"T_min_K": min(chemicals.Tm(cas), 273.15), "T_max_K": float(data["T"].max()), "rho_max_mol_m3": densest}

    def region(T, relative, margin):
        ends = {"T_min_K": round(T.min() - margin), "T_max_K": round(T.max() + margin)}
        densities = {"rho_min_mol_m3": int(data.rho.min()), "rho_max_mol_m3": densest}
        return {**ends, **densities, "relative": rounded_up(relative), "growth": growth}

    block = {
        "kind": "kirkwood-frohlich",
        "quality": "fitted",
        "coefficients": coefficients,
        "units": units_of("kirkwood-frohlich"),
        "source": {"citation": "Fitted to: " + "; ".join(dict.fromkeys(data.source))},
        "range": {
            **span,
            "basis": "From the melting point or 0 °C to the hottest datum; 1.1 times the densest liquid.",
        },
        "uncertainty": {
            "continuous": True,
            "regions": [
                gas | {"rho_max_mol_m3": round(0.1 * start["rho_c"])},
                region(data["T"][measured], within, 5),
                region(data["T"], handbook, 0),
            ],
            "elsewhere": sibling["elsewhere"],
            "basis": "Cross-validation and the sources' disagreement within the data; beyond them, propylene glycol's.",
        },
        "note": "A from the CRC Handbook's refractive index; mu from Muller's table in chemicals; densities from the "
        f"VDI Heat Atlas. g0, g1 fitted to {len(data)} liquid values from {data['T'].min():.0f} to "
        f"{data['T'].max():.0f} K." + f" The handbook's curve is scaled by {scale:.3f}." * bool(scale != 1),
    }
    source = "gives the liquid water's reduced density at 298.15 K"
    return {
        "format_version": 4,
        "name": name,
        "cas": cas,
        "aliases": aliases,
        "characteristic_volume": {"value": volume(name), "unit": "m3/mol", "source": source},
        "mixes_with_water": True,
        "default_model": "kirkwood-frohlich",
        "models": {"kirkwood-frohlich": block},
    }


@cache
def measured(solute):
    """Return the solution's rows, with the solute's mole fraction x."""
    listed = POLYOLS[solute][1] if solute in POLYOLS else solute
    rows = pd.concat([_usable(), external("thermoml_permittivity").rename(columns={"doi": "source"})])
    rows = rows[rows.components.isin([f"Water&{listed}", f"{listed}&Water"])]
    pairs = zip(rows.components.str.split("&"), rows.mole_fractions.str.split("&"), strict=True)
    return rows.assign(x=[float(fractions[names.index(listed)]) for names, fractions in pairs])


@cache
def ambient(solute):
    """Return one row a composition, with ε at ambient pressure and its relative slope in p.

    Most values for the polyols are at 50 and 100 MPa, and are extrapolated along a straight line.
    """
    points = []
    for (x, T), rows in measured(solute).groupby(["x", "T_K"]):
        low, high = rows[rows.p_Pa <= AMBIENT], rows[rows.p_Pa > AMBIENT]
        if len(high):
            slope, straight = np.polyfit(high.p_Pa - 101325, high.epsilon, 1)
        else:
            ends = Fluid({solute: x, "Water": 1 - x}, binary_parameters=False).permittivity(
                T=T, p=[1e5, 2e7], phase="liquid"
            )
            slope, straight = (ends[1] / ends[0] - 1) / (2e7 - 1e5) * low.epsilon.mean(), np.nan
        epsilon = low.epsilon.mean() if len(low) else straight
        points.append((x, BY_SOLUTE[solute].from_moles(x), T, epsilon, straight, slope / epsilon))
    return pd.DataFrame(points, columns=["x", "w", "T", "epsilon", "straight", "per_Pa"])


def susceptibility_with(names, k, x, T, rho):
    """Return ε − 1 by the published rule with the parameter k, which the default rule takes over."""
    records = [shipped().fluids[name].default for name in names]
    models, volumes = [record.model for record in records], np.array([record.volume for record in records])
    rule = HarveyPrausnitz(Ingredients(models, volumes, None, {(0, 1): {"harvey-prausnitz": {"k": k}}}, models))
    return susceptibility(rule.polarization(*map(np.asarray, (x, T, rho))))


def misfit(solute, k, data):
    """Return relative deviations in ε − 1."""
    T = data["T"].to_numpy()
    x, rho = surface(BY_SOLUTE[solute]).state(data.w.to_numpy(), T)
    return susceptibility_with(("Water", solute), k, x, T, rho) / (data.epsilon.to_numpy() - 1) - 1


def binary_parameter(solute, data):
    return float(least_squares(lambda k: misfit(solute, k[0], data), [0.0]).x[0])


def held_out(solute):
    """Return each composition's deviation when it is left out of the fit, at all of its pressures."""
    data = ambient(solute)
    return np.array([misfit(solute, binary_parameter(solute, data.drop(i)), data)[i] for i in data.index])


def excess_volume(solute):
    """Return the block that makes the added volumes of water and the solute those of Melinder's solution.

    The pair's k was fitted at his densities, so a mixture with further liquids needs them too.
    """
    names, solution = sorted((solute, "Water")), BY_SOLUTE[solute]
    liquid, T_min, T_max = surface(solution), 253.15, min(surface(solution).T_max, 353.15)
    w, T = (axis.ravel() for axis in np.meshgrid(np.linspace(0.02, 0.98, 49), np.linspace(T_min, T_max, 21)))
    is_liquid = T > liquid.freezing_point(w)
    w, T = w[is_liquid], T[is_liquid]
    x, rho = liquid.state(w, T)
    x = x if names[0] == "Water" else x[::-1]
    added = LiquidSolution([shipped().fluids[name].default for name in names], {}, None).volume(x, T, 0 * T + 101325)
    design = polynomial.polyvander2d(x[0] - x[1], T - T_MIXED, [4, 2]) * (x[0] * x[1] * rho)[:, None]
    scale = np.abs(design).max(axis=0)
    terms = np.linalg.lstsq(design / scale, 1 - added * rho, rcond=None)[0] / scale
    worst = np.abs(design @ terms - (1 - added * rho)).max()
    return {
        "coefficients": [rounded(row, 5) for row in terms.reshape(5, 3) / CM3],
        "unit": "cm3/mol",
        "T_min_K": T_min,
        "T_max_K": T_max,
        "source": {"citation": f"Fitted to INCOMP::{solution.name} in CoolProp, continued to the pure solute"},
        "note": f"It gives that density within {100 * worst:.1f} %.",
    }


def pair(solute, rounded_up):
    data, errors = ambient(solute), held_out(solute)
    T, names = float(data["T"].mean()), sorted((solute, "Water"))
    # The uncertainty is stated for equal parts by volume, and falls off towards the pure liquids.
    share = data.x * shipped().fluids[solute].models["kirkwood-frohlich"].volume
    share /= share + (1 - data.x) / CP.PropsSI("rhomolar_reducing", "Water")
    relative = recipes.rms(errors) / recipes.rms(4 * share * (1 - share))
    block = {
        "k": round(binary_parameter(solute, data), 5),
        "source": {"citation": "Fitted to: " + "; ".join(dict.fromkeys(measured(solute).source.map(_cited)))},
        "note": f"Fitted to {len(data)} compositions at {T:g} K and ambient pressure, from {100 * data.w.min():.0f} to "
        f"{100 * data.w.max():.0f} % by mass. Each left out in turn, they are missed by "
        f"{100 * np.abs(errors).mean():.1f} % on average.",
        "liquid": {
            "T_min_K": round(T - REACH, 2),
            "T_max_K": round(T + REACH, 2),
            "relative": rounded_up(np.hypot(relative, FLOOR)),
            "per_Pa": float(f"{data.per_Pa.mean():.2g}"),
        },
    }
    old = shipped().pairs.get(frozenset(names), {})
    return {
        **old,
        "format_version": 4,
        "pair": names,
        "harvey-prausnitz": block,
        "excess_volume": excess_volume(solute),
    }


if __name__ == "__main__":
    for each in SOLUTES:
        print(each, np.round(100 * held_out(each), 2), f"mean {100 * np.abs(held_out(each)).mean():.2f} %")
