"""Where a pure liquid, or one that is rich in water, is frozen. No equation of state knows that."""

from __future__ import annotations

from contextlib import suppress
from functools import cache

import numpy as np
from CoolProp import CoolProp as CP

from .._base.arrays import Array
from ..catalogue.records import WARMEST_ICE, WATERS
from ..composition.solutions import BY_SOLUTE
from ..mixing.salted import Salts
from ..models.polarization import GAS_CONSTANT
from .concentrated_solutions import surface
from .coolprop import pool
from .coolprop.keys import FAILURES
from .requests import Names

# A liquid may be this far below its freezing point, K, so that water at 0 °C counts as liquid.
_ROUNDING = 0.05
# The enthalpy of melting of ice, J/mol, as in the chemicals package.
ICE_ENTHALPY = 6010.0
# The solute whose freezing curve, by mole fraction, serves for those that CoolProp has none for.
_USUAL_SOLUTE = "Methanol"
# CoolProp's other equations for pure fluids start at the melting point. These start above it, or it is not known, by
# the tables of the `chemicals` package.
MAY_BE_LIQUID_BELOW_RANGE = frozenset(
    """
    CycloPropane DiethylEther HFE143m MD2M MethylLinoleate MethylLinolenate Propyne R1132(E) R114 R1224YDZ
    R1233zd(E) R1234yf R1234ze(E) R1234ze(Z) R124 R1243zf R13 R1336mzz(E) R1336mzz(Z) R13I1 R14 R21 R236EA R245ca
    R365MFC R40
    """.split()
)


def is_solid_below_range(name: str) -> bool:
    """Return whether a pure fluid is a solid below its equation's range, unless CoolProp is told not to check that."""
    if CP.get_config_bool(CP.DONT_CHECK_PROPERTY_LIMITS):
        return False
    return (
        name not in MAY_BE_LIQUID_BELOW_RANGE
        and name not in WATERS
        and not pool.unsupported_reason(pool.REFERENCE, (name,))
    )


@cache
def _melting_line(water: str) -> tuple[list[float], list[float]]:
    """Return rising pressures, and the temperature at which the pure ice melts."""
    with pool.borrow(pool.REFERENCE, (water,)) as state:
        line = {0.0: state.Tmin()}
        for p in np.linspace(1e5, 6e8, 301).tolist():
            with suppress(*FAILURES):
                line[p] = state.melting_line(CP.iT, CP.iP, p)
    return list(line), list(line.values())


def undercooling(names: Names, salts: Salts | None, x: Array, T: Array, p: Array) -> Array:
    """Return how far each liquid is below the temperature at which ice forms, in K; 0 where it is not.

    Salts lower that temperature by water's activity, and other solutes as in CoolProp's solutions. Beyond their
    60 % by mass no ice is assumed.
    """
    x, result = np.broadcast_to(x, (len(names), T.size)), np.zeros(T.size)
    waters = [i for i, name in enumerate(names) if name in WATERS]
    if not (index := np.flatnonzero((T < WARMEST_ICE) & (x[waters].sum(axis=0) > 0.5))).size:
        return result
    x, water = x[:, index], x[waters][:, index].sum(axis=0)
    melting = np.sum([x[i] / water * np.interp(p[index], *_melting_line(names[i])) for i in waters], axis=0)
    solutes = x.copy()
    solutes[waters] = 0.0
    if salts:
        solutes[salts.rows] = 0.0
        melting = 1 / (1 / melting - salts.ln_water_activity(x) * GAS_CONSTANT / ICE_ENTHALPY)
    main = np.where(solutes.any(axis=0), solutes.argmax(axis=0), -1)
    for row in np.unique(main[main >= 0]).tolist():
        solution, has_solute = BY_SOLUTE.get(names[row], BY_SOLUTE[_USUAL_SOLUTE]), main == row
        w, curve = solution.from_moles(1 - water[has_solute]), surface(solution).freezing_point
        melting[has_solute] += np.where(w <= solution.highest, curve(w) - curve(np.zeros(1)), -np.inf)
    result[index] = np.where(T[index] < melting - _ROUNDING, melting - T[index], 0.0)
    return result
