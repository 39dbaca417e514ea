"""The measured permittivities of pure fluids that the fits use, with densities from CoolProp."""

import re
from functools import cache

import numpy as np
import pandas as pd
from chemicals import Tm
from chemicals.permittivity import permittivity_data_CRC
from CoolProp import CoolProp as CP

from coolprop_dielectric.models.polarization import CM3, DEBYE, dipole_term, kirkwood, susceptibility
from tests.support import external, reference

CRC = "CRC Handbook, Permittivity of Liquids, as in the chemicals package"
ASHRAE = "ASHRAE Handbook Fundamentals, Refrigerants"
# Relative standard uncertainties in ε − 1, as weights: judged, since the handbooks state none.
WEIGHTS = {"thermoml": 0.002, "virial": 0.002, "point": 0.005, "curve": 0.01, "ashrae": 0.02, "poor curve": 0.03}
# The same recipe misses the measured liquids of R134a, R123 and R143a by about this, as an RMS.
WEIGHTS["slope alone"] = 0.08
BAD_FLUIDS = dict.fromkeys(("R11", "R114"), "15 to 50 % above three other sources in ε − 1")
BAD_CURVES = {
    "EthyleneOxide": "the curve's range is printed backwards",
    "Neopentane": "the curve turns upward with temperature",
}
# Above this the curve makes the g-factor rise steeply with temperature, where the measurements have it falling.
CURVE_ENDS = {"Ethanol": 300.0}
# Above this pressure R1234yf's gas points fall up to 17 % below its own dilute ones, which no g-factor explains.
DILUTE = 4e5
# Of further_permittivity.csv only these are fitted, so that its other sets still test the models.
REFITTED = ("Toluene", "HFE143m", "Glycerol")
# A liquid's density from an equation of state is still good this far below its range.
_EXTRAPOLATED = 30.0  # K
_VIRIAL_DENSITIES = (300.0, 1000.0, 2000.0)
_COLUMNS = ["T", "p", "epsilon", "phase", "kind", "source", "rho", "u", "reason"]
_CURVE_POINTS = 7


def density(fluid, T, p, phase):
    """With no pressure, the saturated liquid's."""
    try:
        if np.isnan(p) and T < CP.PropsSI("Tmin", fluid) - 3:
            return CP.PropsSI("Dmolar", "T|liquid", T, "P", 1e5, fluid)
        if np.isnan(p):
            return CP.PropsSI("Dmolar", "T", max(T, CP.PropsSI("Tmin", fluid)), "Q", 0, fluid)
        return CP.PropsSI("Dmolar", f"T|{phase}", T, "P", p, fluid)
    except ValueError:
        return np.nan


def handbook(fluid):
    cas = CP.get_fluid_param_string(fluid, "CAS")
    if cas not in permittivity_data_CRC.index or fluid in BAD_FLUIDS:
        return
    row = permittivity_data_CRC.loc[cas]
    yield row["T"], row.Permittivity, "point"
    if row.Tmin < row.Tmax and fluid not in BAD_CURVES:
        # Close to the critical point a polynomial in T cannot follow the density.
        hottest = min(row.Tmax, CURVE_ENDS.get(fluid, np.inf), 0.93 * CP.PropsSI("Tcrit", fluid))
        for T in np.linspace(row.Tmin, hottest, min(_CURVE_POINTS, 2 + int((hottest - row.Tmin) / 25))):
            yield (
                T,
                np.polyval(np.nan_to_num([row.D, row.C, row.B, row.A]), T),
                "poor curve" if fluid in CURVE_ENDS else "curve",
            )


def published(fluid, quantity):
    """Return a row of the single figures from abstracts and second-hand tables, or None."""
    table = reference("published_constants")
    rows = table[(table.fluid == fluid) & table.quantity.str.contains(quantity)]
    return rows.iloc[0] if len(rows) else None


def _row(T, p, epsilon, phase, kind, source, rho=np.nan, u=np.nan, reason=""):
    return T, p, epsilon, phase, kind, source, rho, u, reason


def _cited(source):
    return f"doi:{source}" if source.startswith("10.") else source.partition(", 10.")[0]


def _doubt(note):
    return "marked doubtful" if "doubtful" in str(note) else ""


def further_rows(fluid):
    """Return the fluid's rows of further_permittivity.csv, if it is one of those that are fitted to them."""
    rows = external("further_permittivity")
    return rows[(rows.components == fluid) & rows.components.isin(REFITTED)]


def _originals(fluid):
    archive = external("thermoml_permittivity")
    for row in archive[archive.components == fluid].itertuples():
        u = row.uncertainty / (2 if row.uncertainty_kind == "U95" else 1)
        reason = "far below the same set's dilute gas" if row.phase == "gas" and row.p_Pa >= DILUTE else ""
        yield _row(row.T_K, row.p_Pa, row.epsilon, row.phase, "thermoml", f"doi:{row.doi}", u=u, reason=reason)
    more = pd.concat([external("more_permittivity"), further_rows(fluid)])
    for row in more[more.components == fluid].itertuples():
        kind = "thermoml" if row.source.startswith(("10.1021", "10.1016", "Gregory")) else "point"
        phase = "liquid" if row.phase == "critical" else row.phase
        yield _row(
            row.T_K,
            row.p_Pa,
            row.epsilon,
            phase,
            kind,
            _cited(row.source),
            row.rho_mol_m3,
            row.u_epsilon,
            _doubt(row.note),
        )
    found = reference("found_permittivity")
    for row in found[found.fluid == fluid].itertuples():
        yield _row(
            row.T_K,
            row.p_Pa,
            row.epsilon,
            row.phase,
            "thermoml",
            "doi:" + re.search(r"10\.\d+/\w+", row.source)[0],
            reason=_doubt(row.note),
        )
    virials = external("dielectric_virials").query("fluid == @fluid and kind == 'measured'")
    for row, rho in ((row, rho) for row in virials.itertuples() for rho in _VIRIAL_DENSITIES):
        series = np.polyval([row.C_cm9_mol3, row.B_cm6_mol2, row.A_cm3_mol, 0], rho * CM3)
        yield _row(row.T_K, np.nan, (1 + 2 * series) / (1 - series), "gas", "virial", _cited(row.source), rho)


def _compiled(fluid):
    yield from (_row(T, np.nan, epsilon, "liquid", kind, CRC) for T, epsilon, kind in handbook(fluid))
    cas = CP.get_fluid_param_string(fluid, "CAS")
    if cas in permittivity_data_CRC.index:
        row = permittivity_data_CRC.loc[cas]
        if fluid in BAD_FLUIDS:
            yield _row(row["T"], np.nan, row.Permittivity, "liquid", "point", CRC, reason=BAD_FLUIDS[fluid])
        end = min(CURVE_ENDS.get(fluid, np.inf), 0.93 * CP.PropsSI("Tcrit", fluid))
        cut = (
            "its trend is against the measurements'"
            if fluid in CURVE_ENDS
            else "a polynomial fails near the critical point"
        )
        if (reason := (BAD_FLUIDS | BAD_CURVES).get(fluid)) or row.Tmax > end:
            for T in (row.Tmin if reason else end, row.Tmax) if row.Tmax > 0 else ():
                yield _row(T, np.nan, np.nan, "liquid", "curve", CRC + ", the curve", reason=reason or cut)
    for row in reference("ashrae_liquid_refrigerants").query("fluid == @fluid").itertuples():
        yield _row(row.T_K, np.nan, row.epsilon, "liquid", "ashrae", ASHRAE, reason=_doubt(row.note))
    for row in reference("dodecane_2020").itertuples() if fluid == "n-Dodecane" else ():
        yield _row(row.T_K, np.nan, row.epsilon, "liquid", "curve", "Int. J. Thermophys. 41:26 (2020)")


def apparent_dipole_curve(fluid, anchor):
    """An apparent dipole moment is the slope of the liquid's Kirkwood function over ρ, against 1/T.

    The sources give no intercept, so the line is laid through the mean of the points `anchor`.
    """
    given = published(fluid, "apparent liquid dipole")
    slope = dipole_term(given.value * DEBYE)
    intercept = np.mean(kirkwood(anchor.epsilon - 1) / anchor.rho - slope / anchor["T"])
    T = np.linspace(200, 300, 5)
    rho = np.array([density(fluid, each, np.nan, "liquid") for each in T])
    epsilon = 1 + susceptibility(rho * (intercept + slope / T))
    source = given.source.removesuffix(" abstract").partition(" abstract")[0] + ", apparent dipole moment"
    rows = [_row(t, np.nan, e, "liquid", "ashrae", source, r) for t, e, r in zip(T, epsilon, rho, strict=True)]
    return pd.DataFrame(rows, columns=_COLUMNS)


@cache
def _everything(fluid):
    data = pd.DataFrame([*_originals(fluid), *_compiled(fluid)], columns=_COLUMNS).astype({"T": float, "rho": float})
    # The archive repeats a pure liquid's value for each mixture that a group measured.
    data = data.drop_duplicates(["T", "epsilon", "kind"]).reset_index(drop=True)
    least, melting = CP.PropsSI("Tmin", fluid), Tm(CP.get_fluid_param_string(fluid, "CAS")) or np.inf
    cold = data["T"] < min(least - 3, max(least - _EXTRAPOLATED, melting))
    data.loc[cold & (data.reason == ""), "reason"] = "below the range of the equation of state"
    data["rho"] = [
        row.rho if row.rho > 0 or row.reason else density(fluid, row.T, row.p, row.phase) for row in data.itertuples()
    ]
    data.loc[data.rho.isna() & (data.reason == ""), "reason"] = "the equation of state has no liquid there"
    return data


@cache
def measurements(fluid):
    """Return rows of T, p, rho, epsilon, phase, kind, source, and u where it is stated."""
    return _everything(fluid).query("reason == ''").reset_index(drop=True)


def set_aside(fluid):
    return _everything(fluid).query("reason != ''")
