"""Repeat every fit, and write the fluid and pair files that hold them: python -m docs.fitting.fit_fluids

It needs the data files of docs/extending.md and the `chemicals` package. The published models are not touched.
"""

import math
from copy import deepcopy

import numpy as np
from CoolProp import CoolProp as CP
from scipy.optimize import least_squares

from coolprop_dielectric import Fluid, metrology
from coolprop_dielectric.catalogue.files import units_of
from coolprop_dielectric.catalogue.registry import shipped
from coolprop_dielectric.models import IapwsR897
from coolprop_dielectric.models.polarization import susceptibility
from tests.support import data_option, external, fluid_document, reference

from . import analogies, molecules, recipes, solutions, uncertainties
from .files import FOLDER, write
from .kirkwood_fits import MEASURED_TO_RISE, fit, limits, liquid, rises
from .measurements import measurements, published
from .uncertainties import rounded_up

ALIASES = {
    "Neopentane": ["neoC5", "neoC5H12", "Neopentan", "2,2-Dimethylpropane"],
    "Propylene": ["C3H6", "Propene", "C3="],
    "Isohexane": ["iC6", "i-Hexane"],
    "n-Undecane": ["C11", "nC11"],
    "n-Dodecane": ["C12", "nC12"],
    "CarbonylSulfide": ["Carbonyl sulphide"],
    "Methanol": ["MeOH", "CH3OH"],
    "Ethanol": ["EtOH", "C2H5OH"],
}
# Ethylene glycol and glycerol do too. Tetrahydrofuran does at room temperature, and its pair file has the exception.
MIX_WITH_WATER = ("Methanol", "Ethanol", "PropyleneGlycol", "Acetone", "Tetrahydrofuran", "Ammonia")
BLENDS = ("R404A", "R407C", "R410A", "R507A")
CAUTIONS = {
    "HFE143m": "The data are model-labelled: ThermoML files them under R143a, with an expanded uncertainty of 7.4 %, "
    "which ours includes. A language model relabelled them, because the paper's title names trifluoromethyl methyl "
    "ether and R143a is a gas at 353.4 K and 2.6 MPa, where the set has a liquid. Above 7.2 MPa the densities are "
    "beyond the equation of state's range.",
}
DODECANE_PAPER = {"citation": "Int. J. Thermophys. 41:26 (2020)"}


def document(name, key, block):
    """Keep the blocks of an existing file that are not fitted here."""
    old = fluid_document(name) if (FOLDER / f"{name}.json").exists() else {}
    volume = 1 / CP.PropsSI("rhomolar_reducing", name)
    return {
        "format_version": 4 if name in MIX_WITH_WATER else 2,
        "name": name,
        "cas": CP.get_fluid_param_string(name, "CAS"),
        "aliases": ALIASES.get(name, old.get("aliases", [])),
        "characteristic_volume": {"value": volume, "unit": "m3/mol", "source": "1/rhomolar_reducing in CoolProp 8.1"},
        **({"mixes_with_water": True} if name in MIX_WITH_WATER else {}),
        "default_model": key,
        "models": {key: block},
    } | ({"pcsaft": old["pcsaft"]} if "pcsaft" in old else {})


def kirkwood_frohlich(fluid):
    data, span = liquid(fluid), limits(fluid)
    gas = measurements(fluid).query("phase == 'gas'")
    A = "the gas's virial coefficients" if (gas.kind == "virial").any() else molecules.polarizability(fluid).source
    dipole = "the gas points" if (gas.kind == "thermoml").any() else molecules.dipole(fluid).source
    note = f"A from {A}; mu from {dipole}. "
    if len(data):
        coefficients, terms, _, bound = fit(fluid)
        citation = "Fitted to: " + "; ".join(dict.fromkeys([*measurements(fluid).source, *data.source]))
        note += f"{', '.join(terms)} fitted to {len(data)} liquid values"
        note += f" from {data['T'].min():.0f} to {data['T'].max():.0f} K."
        note += " g1 is the lowest at which ε nowhere in the range rises with T at constant density." * bool(bound)
        note += f" {CAUTIONS[fluid]}" if fluid in CAUTIONS else ""
        stated = uncertainties.of_fit(fluid)
        basis = "Cross-validation within the data; beyond them, how the family's fits miss data that were left out."
    else:
        coefficients, name = recipes.estimate(fluid), recipes.family(fluid)
        citation = "Estimated from molecular data"
        note += f"The dense-fluid term is the median of the {name}."
        stated = uncertainties.block(uncertainties.gas_region(fluid, coefficients), [], 0.0)
        basis = (
            f"The same recipe applied to {len(recipes.relatives(name))} {name} that have data, each without its own."
        )
    assert rises(fluid, coefficients), fluid
    temperatures = "The equation of state's temperatures up to 700 K"
    if fluid in MEASURED_TO_RISE:
        temperatures = "Up to the hottest datum, since nothing shows how far the measured rise of ε with T goes on"
    block = {
        "kind": "kirkwood-frohlich",
        "quality": "fitted" if len(data) else "estimated",
        "coefficients": coefficients,
        "units": units_of("kirkwood-frohlich"),
        "source": {"citation": citation},
        "range": {
            **span,
            "basis": f"{temperatures}, and 1.05 times the densest liquid.",
        },
        "uncertainty": {**stated, "basis": basis},
        "note": note,
    }
    return document(fluid, "kirkwood-frohlich", block)


def heavy_water():
    """Ordinary water's formulation at the same molar density, with g − 1 scaled to Malmberg's liquid values."""
    water = fluid_document("Water")["models"]["iapws-r8-97"]
    celsius = np.linspace(4, 100, 13)
    measured = np.polynomial.polynomial.polyval(celsius, reference("published_constants").value[:4])
    T = celsius + 273.15
    rho = CP.PropsSI("Dmolar", "T|liquid", T, "P", 101325, "HeavyWater")

    def scaled(factor):
        old = water["coefficients"]
        return old | {"N": [float(f"{n * factor:.10g}") for n in old["N"]], "N12": float(f"{old['N12'] * factor:.10g}")}

    def misfit(factor):
        return susceptibility(IapwsR897({"coefficients": scaled(factor[0])}).polarization(T, rho)) / (measured - 1) - 1

    factor = round(float(least_squares(misfit, [1.0], diff_step=1e-4).x[0]), 5)
    block = deepcopy(water) | {"quality": "fitted", "coefficients": scaled(factor)}
    block["source"] = {
        "citation": "IAPWS R8-97, fitted to: C. G. Malmberg, J. Res. NBS 60:609 (1958), the abstract's equation"
    }
    block["range"] |= {
        "T_min_K": 276.969,
        "T_max_K": 825,
        "basis": "The equation of state's temperatures, and water's density.",
    }
    for region in block["uncertainty"]["regions"]:
        region["relative"] = rounded_up(1.5 * math.hypot(region["relative"], recipes.rms(misfit([factor]))))
    block["uncertainty"]["basis"] = "Ordinary water's and the fit's residuals, and half as much again for the analogy."
    block["note"] = f"Ordinary water's N times {factor}."
    return document("HeavyWater", "scaled-water", block)


def hydrogen_isomers():
    """Normal hydrogen is three parts ortho to one of para. Deuterium takes the ratio of the polarizabilities."""
    normal, para = (fluid_document(name)["models"]["harvey-lemmon"] for name in ("Hydrogen", "ParaHydrogen"))
    measured = published("Deuterium", "molar polarizability").value
    # Harvey & Lemmon's a0 is for 273.16 K, near enough to the measurement's room temperature.
    ratio = measured / normal["coefficients"]["a0"]
    ortho = {term: (4 * normal["coefficients"][term] - para["coefficients"][term]) / 3 for term in ("a0", "a1")}
    heavy = {term: ratio * normal["coefficients"][term] for term in ("a0", "a1")}
    # The source's 0.020 in 5.389, and normal hydrogen's own in the liquid.
    slip = math.hypot(0.020 / 5.389, 0.005)
    for name in recipes.DERIVED[1:]:
        changes, relative, how = (
            (ortho, 0.005, "normal hydrogen less a quarter of parahydrogen")
            if name == "OrthoHydrogen"
            else (heavy, rounded_up(slip), "normal hydrogen, scaled to Essen's polarizability of deuterium (1953)")
        )
        block = deepcopy(normal) | {
            "quality": "fitted" if name == "Deuterium" else "estimated",
            "source": {"citation": f"Harvey & Lemmon's {how}"},
        }
        block["coefficients"] |= {term: round(float(value), 5) for term, value in changes.items()}
        block["range"] = {**limits(name), "basis": "As for the fitted fluids."}
        basis = "Normal hydrogen's." if name == "OrthoHydrogen" else "The measurement's and normal hydrogen's."
        block["uncertainty"] = {"elsewhere": relative, "basis": basis}
        yield document(name, "from-hydrogen", block)


def with_default(made, key, block):
    """The model that was the default keeps its name."""
    return made | {"format_version": 2, "default_model": key, "models": {**made["models"], key: block}}


def blend(name):
    state = CP.AbstractState("HEOS", f"{name}.mix")
    fractions = dict(zip(state.fluid_names(), state.get_mole_fractions(), strict=True))
    source = {"citation": f"{name}.mix in CoolProp 8.1"}
    return {"format_version": 1, "name": name, "blend": {"mole_fractions": fractions, "source": source}}


def fluid_documents():
    fits = [*map(kirkwood_frohlich, recipes.fluids()), *(solutions.polyol(n, rounded_up) for n in solutions.POLYOLS)]
    fits = [with_default(d, "like-co2", analogies.nitrous_oxide()) if d["name"] == "NitrousOxide" else d for d in fits]
    fits.append(with_default(fluid_document("CarbonMonoxide"), "like-nitrogen", analogies.carbon_monoxide()))
    fits = map(solutions.with_component, [*fits, fluid_document("Water")])
    return [*fits, heavy_water(), *hydrogen_isomers(), *map(blend, BLENDS)]


def pair_documents():
    """These use the fluid files as they stand, so write those first."""
    archive = external("thermoml_permittivity").query("components == 'Ethanol&Methanol'")
    x = archive.mole_fractions.str.partition("&")[0].astype(float)
    alcohols = metrology.fit_binary(
        "Ethanol", "Methanol", x=x, T=archive.T_K, p=archive.p_Pa, epsilon=archive.epsilon, phase="liquid"
    )
    data = reference("co2_dodecane_2020")
    mass = data.x_CO2 * CP.PropsSI("M", "CO2") + (1 - data.x_CO2) * CP.PropsSI("M", "n-Dodecane")
    oil = metrology.fit_binary(
        "CO2", "n-Dodecane", x=data.x_CO2, T=data.T_K, rho=data.rho_kg_m3 / mass, epsilon=data.epsilon
    )
    sources = {"citation": "NIST ThermoML archive", "doi": archive.doi.iloc[0]}, DODECANE_PAPER
    for result, source in zip((alcohols, oil), sources, strict=True):
        old = shipped().pairs.get(frozenset(result.pair), {"format_version": 1, "pair": list(result.pair)})
        block = {"k": round(result._published_k, 5), "source": source, "note": result._note}
        if result is alcohols:
            # Measured from 288 to 308 K. Its rise with pressure is that of the two alcohols' solutions in water.
            per_Pa = np.mean([solutions.ambient(name).per_Pa.mean() for name in result.pair])
            rho = Fluid({"Ethanol": x, "Methanol": 1 - x}).state(T=archive.T_K, p=archive.p_Pa, phase="liquid").rho
            misfit = solutions.susceptibility_with(("Ethanol", "Methanol"), block["k"], [x, 1 - x], archive.T_K, rho)
            scatter = recipes.rms(misfit / (archive.epsilon - 1) - 1) / recipes.rms(4 * x * (1 - x))
            ends = {"T_min_K": archive.T_K.min() - solutions.REACH, "T_max_K": archive.T_K.max() + solutions.REACH}
            block["liquid"] = {key: round(float(T), 2) for key, T in ends.items()}
            block["liquid"] |= {"relative": rounded_up(scatter), "per_Pa": float(f"{per_Pa:.2g}")}
        yield {**old, "harvey-prausnitz": block} | ({"format_version": 2} if "liquid" in block else {})
    for solute in solutions.SOLUTES:
        yield solutions.pair(solute, rounded_up)


if __name__ == "__main__":
    with data_option():
        for each in fluid_documents():
            write(each)
        shipped.cache_clear()
        for each in pair_documents():
            write(each)
