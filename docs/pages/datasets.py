"""Every set of measured or published values that the validation page compares against."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from CoolProp import CoolProp as CP

from coolprop_dielectric import available_fluids
from coolprop_dielectric.composition.solutions import BY_SOLUTE
from coolprop_dielectric.eos.concentrated_solutions import surface
from coolprop_dielectric.eos.superfluid import T_LOWEST
from tests.support import external, reference

from ..fitting import solutions
from ..fitting.measurements import handbook

# Whether a model was fitted to a data set.
INDEPENDENT, FITTED, AUTHORS, UNKNOWN, SOFTWARE = "no", "here", "by its authors", "not known", "software"
QUALITY = {fluid.name: fluid.quality for fluid in available_fluids()}
NBS = "Handbook of Maryott & Smith, NBS Circular 514"
BLENDS = {fluid.name for fluid in available_fluids() if fluid.model == "blend"}


class DataSet(NamedTuple):
    """`points` has components, mole_fractions, T_K, epsilon, and some of p_Pa, rho_mol_m3, Q, phase and u."""

    name: str
    source: str
    role: str
    points: pd.DataFrame


def _rounding(values):
    """The standard uncertainty that a value's last printed digit leaves."""
    return np.array([10.0 ** -len(f"{value:.10g}".partition(".")[2]) for value in values]) / np.sqrt(12)


def schmidt_moldover():
    for fluid, rows in reference("schmidt_moldover_2003").groupby("fluid"):
        points = rows.assign(components=fluid, p_Pa=rows.p_kPa * 1e3, epsilon=1 + rows.epsilon_minus_1_times_100 / 100)
        # The paper's uncertainties of a capacitance ratio and of the pressure.
        points["u"] = np.hypot(1e-6, 3e-5 * (points.epsilon - 1))
        yield DataSet(
            f"{fluid}, gas",
            "[Schmidt & Moldover](https://doi.org/10.1023/A:1022963720063)",
            INDEPENDENT if fluid == "Helium" else AUTHORS,
            points,
        )


def okambawa():
    rows = reference("okambawa_1994_methane")
    points = rows.assign(components="Methane", p_Pa=rows.p_MPa * 1e6, epsilon=1 + rows.epsilon_minus_1)
    # The thesis's A = 6.551 ± 0.002 cm³/mol comes from the same readings of ε and p.
    points["u"] = rows.epsilon_minus_1 * 0.002 / 6.551
    yield DataSet("Methane, gas", "Okambawa's thesis (1994)", UNKNOWN, points)


def thermoml():
    for (components, phase, doi), rows in external("thermoml_permittivity").groupby(["components", "phase", "doi"]):
        fitted = QUALITY.get(components) == "fitted" or components in ("Ethanol&Methanol", "PropyleneGlycol&Water")
        points = rows.assign(u=rows.uncertainty / np.where(rows.uncertainty_kind == "U95", 2, 1))
        name = f"{components.replace('&', ' + ')}, {phase}"
        yield DataSet(name, f"[{doi}](https://doi.org/{doi})", FITTED if fitted else INDEPENDENT, points)


def further():
    """The glycols' rows are among the solutions, and sets that are marked doubtful are left out."""
    rows = external("more_permittivity").rename(columns={"u_epsilon": "u"})
    rows = rows[~rows.note.fillna("").str.contains("doubtful") & ~rows.components.str.contains("glyc|&Water|Water&")]
    rows = rows.assign(Q=np.where(rows.p_Pa.isna(), 0.0, np.nan), phase=rows.phase.replace("critical", "liquid"))
    compiled = rows.source.str.contains("NBS")
    for (components, phase, source), points in rows[~compiled].groupby(["components", "phase", "source"]):
        role = FITTED if QUALITY.get(components) == "fitted" else INDEPENDENT
        source = (
            f"[{source}](https://doi.org/{source})" if source.startswith("10.") else source.partition(", abstract")[0]
        )
        yield DataSet(f"{components.replace('&', ' + ')}, {phase}", source, role, points)
    rows = rows[compiled].assign(u=_rounding(rows.epsilon[compiled]))
    published = rows.components.map(QUALITY) == "reference"
    yield DataSet("Liquids with a published model", NBS, UNKNOWN, rows[published])
    yield DataSet("Other liquids", NBS, FITTED, rows[~published])
    found = reference("found_permittivity").rename(columns={"fluid": "components"}).assign(transcribed_by_model=True)
    for (components, doi), points in found.groupby(["components", found.source.str.extract(r"(10\.\d+/\w+)")[0]]):
        yield DataSet(f"{components}, liquid", f"[{doi}](https://doi.org/{doi})", FITTED, points)


def co2_dodecane():
    rows = reference("co2_dodecane_2020")
    mass = rows.x_CO2 * CP.PropsSI("M", "CO2") + (1 - rows.x_CO2) * CP.PropsSI("M", "n-Dodecane")
    fractions = [f"{x}&{1 - x}" for x in rows.x_CO2]
    points = rows.assign(components="CO2&n-Dodecane", mole_fractions=fractions, rho_mol_m3=rows.rho_kg_m3 / mass)
    yield DataSet("CO2 + n-Dodecane, liquid", "Int. J. Thermophys. 41:26 (2020)", FITTED, points)


def helium():
    rows = external("helium4_saturated_liquid")
    rows = rows[rows.T_K > 0][["components", "T_K", "rho_mol_m3", "epsilon"]]
    source, normal = "Donnelly & Barenghi, smoothed", rows.T_K >= CP.PropsSI("Tmin", "Helium")
    yield DataSet("Helium, liquid", source, INDEPENDENT, rows[normal].drop(columns="rho_mol_m3").assign(Q=0.0))
    cold = rows[~normal & (rows.T_K >= T_LOWEST)]
    yield DataSet("Helium, superfluid", source, FITTED, cold.drop(columns="rho_mol_m3").assign(Q=0.0))


def solutions_in_water():
    for solute in sorted(solutions.SOLUTES):
        rows = solutions.ambient(solute)
        _, rho = surface(BY_SOLUTE[solute]).state(rows.w.to_numpy(), rows["T"].to_numpy())
        fractions = [f"{x}&{1 - x}" for x in rows.x]
        points = rows.assign(components=f"{solute}&Water", mole_fractions=fractions, T_K=rows["T"], rho_mol_m3=rho)
        (source,) = set(solutions.measured(solute).source)
        source = f"[{source}](https://doi.org/{source})" if source.startswith("10.") else source
        yield DataSet(f"{solute} in water, at 0.1 MPa", source, FITTED, points)


def handbooks():
    gases = external("gases_293K").drop_duplicates("components")
    gases = gases.assign(u=_rounding(gases.epsilon))
    published = gases.components.map(QUALITY) == "reference"
    yield DataSet("Gases with a published model", "CRC Handbook", UNKNOWN, gases[published])
    yield DataSet("Other gases", "CRC Handbook", INDEPENDENT, gases[~published])

    listed = [(fluid, *row) for fluid in (QUALITY.keys() & CP.FluidsList()) - BLENDS for row in handbook(fluid)]
    liquids = pd.DataFrame(sorted(listed), columns=["components", "T_K", "epsilon", "kind"]).assign(Q=0.0)
    exists = [
        CP.PropsSI("Tmin", f) <= T < CP.PropsSI("Tcrit", f)
        for f, T in zip(liquids.components, liquids.T_K, strict=True)
    ]
    liquids = liquids[exists]
    liquids = liquids.assign(u=_rounding(liquids.epsilon))
    quality = liquids.components.map(QUALITY)
    helium, derived = liquids.components == "Helium", liquids.components == "HeavyWater"
    published = liquids[(quality == "reference") & ~helium]
    yield DataSet("Liquids with a published model", "CRC Handbook", UNKNOWN, published[published.kind == "point"])
    yield DataSet("The same", "CRC Handbook's curves", UNKNOWN, published[published.kind != "point"])
    yield DataSet("Helium, liquid", "CRC Handbook", INDEPENDENT, liquids[helium])
    others = liquids[(quality == "fitted") & ~derived]
    yield DataSet("Other liquids", "CRC Handbook", FITTED, others[others.kind == "point"])
    yield DataSet("The same", "CRC Handbook's curves", FITTED, others[others.kind != "point"])

    rows = reference("ashrae_liquid_refrigerants").rename(columns={"fluid": "components"}).assign(Q=0.0)
    rows = rows[~rows.note.fillna("").str.contains("doubtful")]
    rows = rows.assign(u=_rounding(rows.epsilon))
    yield DataSet("Refrigerants, liquid", "ASHRAE Handbook", FITTED, rows[~rows.components.isin(BLENDS)])
    yield DataSet("Refrigerant blends, liquid", "ASHRAE Handbook", INDEPENDENT, rows[rows.components.isin(BLENDS)])


def software():
    rows = reference("check_values")
    rows["Q"] = rows.phase.map({"saturated liquid": 0.0, "saturated vapour": 1.0})
    rows["phase"] = np.where((rows.T_K == 240) | (rows.p_Pa == 1e9), "liquid", None)
    for word, name, source in (
        ("IAPWS", "Water", "IAPWS R8-97, Table 4"),
        ("REFPROP", "Methane, water and two mixtures", "printed by NIST REFPROP"),
        ("pychemqt", "H2S, SO2 and SF6", "pychemqt's tests"),
    ):
        yield DataSet(name, source, SOFTWARE, rows[rows.source.str.contains(word)])


def data_sets():
    for each in (
        schmidt_moldover,
        okambawa,
        thermoml,
        further,
        helium,
        co2_dodecane,
        solutions_in_water,
        handbooks,
        software,
    ):
        yield from each()
