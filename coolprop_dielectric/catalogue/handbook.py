"""The liquids of the CRC Handbook's table of permittivities, as fluid files. They need the `chemicals` package.

The shipped liquids' files start from the same documents.
"""

from __future__ import annotations

import math
from functools import cache
from importlib.util import find_spec
from typing import Any

import numpy as np
from numpy.polynomial import polynomial

from .._base.arrays import Array
from ..models import liquid
from .compound import Compound, fitted_polynomial
from .records import HANDBOOK_UNCERTAINTY, FluidRecord
from .registry import name_key

CITATION = "CRC Handbook, Permittivity of Liquids, as in the chemicals package"
# The share by which a curve may miss the handbook's single value. One that misses by more has a misprint.
_CURVE_MISS = 0.1
# How far above the boiling point a curve is used, K. The hotter data are of a liquid under pressure.
_ABOVE_BOILING = 50.0
# The span in K up to which a curve counts only for its mean slope. Its bend is then mostly noise.
_SHORT_CURVE = 80.0
# The share by which the uncertainty grows for each kelvin beyond a curve, whose slope is better than a class's.
_CURVE_PER_KELVIN = 0.0015


def is_installed() -> bool:
    return find_spec("chemicals") is not None


def cas_number(spelling: str) -> str | None:
    """Return the CAS number of the compound that a full name or a number means, if the package knows it."""
    from chemicals.identifiers import pubchem_db

    if number := _numbers().get(name_key(spelling)):
        return number
    found = pubchem_db.search_name(spelling.lower(), autoload=False)
    # Its other synonyms stand for all manner of things: polystyrene is styrene there, and petroleum ether is benzene.
    is_its_name = found and name_key(spelling) in (name_key(found.common_name), name_key(found.iupac_name))
    return str(found.CASs) if is_its_name else None


@cache
def _numbers() -> dict[str, str]:
    names = _table().Chemical
    return {name_key(text): str(number) for number, name in names.items() for text in (name, number)}


def _table() -> Any:
    from chemicals.permittivity import permittivity_data_CRC

    return permittivity_data_CRC


def name_of(cas: str) -> str | None:
    return str(_table().Chemical[cas]) if cas in _table().index else None


@cache
def record(name: str) -> FluidRecord | None:
    """Return the liquid that the handbook lists under this very name."""
    cas = _numbers().get(name_key(name)) if is_installed() else None
    if cas is None:
        return None
    compound = Compound(cas, name)
    return FluidRecord.from_json(compound.document(handbook_model(compound)), name)


def liquid_model(coefficients: dict[str, Any], T: Array, uncertainty: dict[str, Any], citation: str) -> dict[str, Any]:
    """Return a model's block, for data at the temperatures `T`."""
    return {
        "kind": liquid.KIND,
        "quality": "fitted",
        "coefficients": coefficients,
        "units": {"A": "cm3/mol", "mu": "D"},
        "source": {"citation": citation},
        "range": {"T_min_K": round(float(T.min()), 2), "T_max_K": round(float(T.max()), 2)},
        "uncertainty": uncertainty,
    }


def handbook_values(compound: Compound) -> tuple[Array, Array]:
    """Return temperatures and ε: along the handbook's curve as far as that is sound, or else its one value.

    The curve is scaled to pass through that value, which is the better known.
    """
    row = _table().loc[compound.cas].fillna({"B": 0.0, "C": 0.0, "D": 0.0})
    single = np.array([row["T"]]), np.array([row.Permittivity])
    if not row.Tmin < row.Tmax or not row.Tmin - 10 <= row["T"] <= row.Tmax + 10:
        return single
    hottest = min(row.Tmax, max((compound.T_boiling or math.inf) + _ABOVE_BOILING, row["T"]))
    T, terms = np.linspace(min(row.Tmin, row["T"]), max(hottest, row["T"]), 30), [row.A, row.B, row.C, row.D]
    chi, scale = polynomial.polyval(T, terms) - 1, (row.Permittivity - 1) / (polynomial.polyval(row["T"], terms) - 1)
    if not abs(scale - 1) < _CURVE_MISS or not (chi > 0).all() or np.ptp(T) < 10:
        return single
    if compound.kind(row.Permittivity) != "acid":
        # Only an acid's ε rises with T. Elsewhere a rise is the polynomial's own bend, and is cut off.
        rises = np.diff(chi) >= 0
        first = np.flatnonzero(rises & (T[1:] < row["T"])).max(initial=-1) + 1
        last = np.flatnonzero(rises & (T[1:] >= row["T"])).min(initial=T.size - 1)
        T, chi = T[first : last + 1], chi[first : last + 1]
    if T.size < 10:
        return single
    if np.ptp(T) > _SHORT_CURVE:
        return T, 1 + scale * chi
    exponent = polynomial.polyfit(np.log(T), np.log(chi), 1)[1]
    return T, 1 + (row.Permittivity - 1) * (T / row["T"]) ** exponent


def handbook_model(compound: Compound) -> dict[str, Any]:
    T, epsilon = handbook_values(compound)
    if T.size == 1:
        coefficients: dict[str, Any] = {"epsilon": epsilon.tolist(), "exponent": compound.exponent(epsilon[0])}
        return liquid_model(coefficients, T, {"relative": HANDBOOK_UNCERTAINTY}, CITATION)
    uncertainty = {"relative": HANDBOOK_UNCERTAINTY, "per_K": _CURVE_PER_KELVIN}
    return liquid_model({"epsilon": fitted_polynomial(T, epsilon, 1e-4)}, T, uncertainty, CITATION)
