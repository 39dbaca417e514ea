"""The solubilities that docs.fitting.solubilities fits: those measured, and those assumed for want of any."""

from functools import cache

import numpy as np
import pandas as pd
from CoolProp import CoolProp as CP

from tests.support import reference

CARBONS = {"Methane": 1, "Ethane": 2, "n-Propane": 3, "n-Butane": 4, "IsoButane": 4, "n-Pentane": 5, "Isopentane": 5}
CARBONS |= {"n-Hexane": 6, "n-Heptane": 7, "n-Octane": 8, "n-Nonane": 9, "n-Decane": 10}
# What a row gives: water in the other fluid's gas or liquid, or that fluid in water, beside its gas or its liquid.
IN_GAS, IN_LIQUID, IN_WATER = "water in gas", "water in liquid", "in water"
ASSUMED = "assumed"
T_ROOM, T_HOT, ATMOSPHERE = 298.15, 375.0, 101325.0
_GRID = np.array([275.0, 285.0, 298.15, 313.15, 333.15, 353.15, 373.15])


def vapor_pressure(name, T):
    """Infinite above the critical point."""
    critical = CP.PropsSI("Tcrit", name)
    return np.array([CP.PropsSI("P", "T", each, "Q", 0, name) if each < critical else np.inf for each in T])


def _rows(name, kind, T, p, x, source):
    """With no pressure given both liquids are present, at a little more than their vapour pressures."""
    T, p, x = np.broadcast_arrays(T, p, x)
    boiling = vapor_pressure(name, T)
    three_phase = boiling + vapor_pressure("Water", T)
    rows = pd.DataFrame({"fluid": name, "kind": kind, "T": T, "x": x, "source": source})
    rows["liquid"] = (rows.kind == IN_LIQUID) | ((rows.kind == IN_WATER) & ~(p < 0.97 * boiling))
    # A point on the three-phase line is moved just to the side of the phase that was measured.
    rows["p"] = np.where(
        rows.liquid, np.fmax(p, np.maximum(1.02 * three_phase, ATMOSPHERE)), np.fmin(p, 0.995 * boiling)
    )
    return rows[np.isfinite(rows.p)]


@cache
def measured(name):
    data = reference("solubilities").query(
        "(solute == @name & solvent == 'Water') | (solute == 'Water' & solvent == @name)"
    )
    kind = np.where(data.solute != "Water", IN_WATER, np.where(data.phase == "gas", IN_GAS, IN_LIQUID))
    columns = (data.T_K, 1e6 * data.p_MPa, data.x, data.source)
    return _rows(name, kind, *(each.to_numpy() for each in columns))


def from_henry(name):
    """Return what dissolves from an ideal gas at a low partial pressure, by a published Henry's constant."""
    for row in reference("solubilities_henry").query("solute == @name").itertuples():
        T = _GRID[1:4] if np.isnan(row.A) else _GRID
        steam = vapor_pressure("Water", T)
        if np.isnan(row.A):
            per_Pa = (
                row.H0_mol_kg_atm * np.exp(row.slope_K * (1 / T - 1 / T_ROOM)) * CP.PropsSI("M", "Water") / ATMOSPHERE
            )
        else:
            Tr = T / 647.096
            per_Pa = np.exp(-(row.A + row.B * (1 - Tr) ** 0.355) / Tr - row.C * Tr**-0.41 * np.exp(1 - Tr)) / steam
        partial = np.minimum(5e4, vapor_pressure(name, T) / 2)
        return _rows(name, IN_WATER, T, steam + partial, per_Pa * partial, row.source)
    return None


def _terms(kind, carbons, T):
    u = T_ROOM / np.asarray(T) - 1
    size = np.broadcast_to(1 / carbons if kind == IN_LIQUID else carbons, u.shape)
    return np.column_stack([u**0, u, u * u, size, size * u])


@cache
def _series(kind, without):
    names = [
        name for name, n in CARBONS.items() if n >= 3 and name != without and (kind == IN_LIQUID or name[0] == "n")
    ]
    rows = pd.concat(map(measured, names)).query("kind == @kind & liquid & T < @T_HOT & p < 4e6")
    terms, weights = _terms(kind, rows.fluid.map(CARBONS).to_numpy(), rows["T"]), np.ones(len(rows))
    # Weights that fall with the deviation leave little to the sets that stand apart.
    for _ in range(30):
        coefficients = np.linalg.lstsq(terms * weights[:, None], np.log(rows.x) * weights)[0]
        weights = (1 + ((terms @ coefficients - np.log(rows.x.to_numpy())) / 0.1) ** 2) ** -0.25
    return coefficients


def along_series(name, kind, without=None):
    """Return a liquid alkane's solubilities from one smooth function of T and carbon number, fitted to the others'.

    ln x is quadratic in 1/T. Its level and slope are linear in 1/n for water in the alkane, and in n for the reverse.
    """
    T = _GRID[_GRID < 0.96 * CP.PropsSI("Tcrit", name)]
    return _rows(name, kind, T, np.nan, np.exp(_terms(kind, CARBONS[name], T) @ _series(kind, without)), ASSUMED)


def assumed(name):
    """Return the kinds of row that come from the series, because few or none were measured."""
    carbons = CARBONS.get(name, 0)
    return [IN_LIQUID] * (carbons >= 4) + [IN_WATER] * (carbons >= 9)


def targets(name):
    parts = [measured(name), from_henry(name), *(along_series(name, kind) for kind in assumed(name))]
    if name == "n-Propane":
        # The form cannot follow the whole liquid, so the conditions of a storage tank count three times.
        parts += 2 * [measured(name).query("kind == @IN_LIQUID & T < 315 & p < 4e6")]
    return pd.concat([part for part in parts if part is not None and len(part)], ignore_index=True).query("T < @T_HOT")
