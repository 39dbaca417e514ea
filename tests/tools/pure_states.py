"""Send every pure fluid's hardest states through every pair of inputs: python -m tests.tools.pure_states [STATES]

A state is drawn as (T, ρ), where CoolProp has no root to find, and each answer must be the value there.
"""

import sys
import warnings
import zlib

import numpy as np
import pandas as pd
from CoolProp import CoolProp as CP

from coolprop_dielectric import PropsSI, available_fluids

PAIRS = ("TP", "PD", "PH", "PS", "PU", "TS", "TH", "TU", "DH", "DS", "DU", "HS")
REGIONS = ("critical", "saturation", "vacuum")
NAMES = [fluid.name for fluid in available_fluids() if fluid.name in CP.FluidsList()]
# Of ε − 1, and in ε for a vacuum. Near the critical point the rounding of T and p alone is worth 1e-7.
TOLERANCE, ROUNDING = 1e-6, 1e-15
_KEYS = {"T": "T", "P": "P", "D": "Dmolar", "H": "Hmolar", "S": "Smolar", "U": "Umolar"}


def _outside_the_dome(name, T, random):
    """Return densities from 1e-7 to 10 % beyond the saturated liquid's or vapour's."""
    Q = random.integers(0, 2, T.size)
    beyond = 10 ** random.uniform(-7, -1, T.size)
    return _coolprop("Dmolar", "T", T, "Q", Q, name) * np.where(Q, 1 - beyond, 1 + beyond)


def _coolprop(*arguments):
    try:
        return CP.PropsSI(*arguments)
    except ValueError:
        return np.full(len(arguments[2]), np.inf)


def states(name, region, count):
    """Return each input's values, for stable single phases inside the equation's range."""
    random = np.random.default_rng([zlib.crc32(name.encode()), REGIONS.index(region)])
    T_critical, coldest, hottest = (CP.PropsSI(key, name) for key in ("Tcrit", "Tmin", "Tmax"))
    if region == "critical":
        T = T_critical * (1 + random.choice([-1, 1], count) * 10 ** random.uniform(-4, -1.5, count))
        above = CP.PropsSI("rhomolar_critical", name) * random.uniform(0.5, 1.6, count)
        rho = np.where(T > T_critical, above, _outside_the_dome(name, T, random))
    elif region == "saturation":
        T = random.uniform(coldest, 0.99 * T_critical, count)
        rho = _outside_the_dome(name, T, random)
    else:
        T = random.uniform(coldest, hottest, count)
        vapor = np.minimum(_coolprop("Dmolar", "T", T, "Q", np.ones(count), name), 1.0)
        rho = vapor * 10 ** random.uniform(-7, -0.3, count)
    table = {letter: _coolprop(key, "T|gas", T, "Dmolar", rho, name) for letter, key in _KEYS.items()}
    is_real = np.isfinite(list(table.values())).all(axis=0) & (table["P"] < CP.PropsSI("pmax", name))
    is_real &= np.isfinite(rho) & (T <= hottest) & (T >= _melting_point(name, table["P"]))
    return {letter: values[is_real] for letter, values in table.items()}


def _melting_point(name, pressures):
    state, found = CP.AbstractState("HEOS", name), np.zeros(pressures.size)
    for i, p in enumerate(pressures.tolist() if state.has_melting_line() else ()):
        try:
            found[i] = state.melting_line(CP.iT, CP.iP, p)
        except ValueError:
            continue
    return found


def _permittivity(first, a, second, b, name):
    try:
        return PropsSI("epsilon", _KEYS[first], a, _KEYS[second], b, name)
    except ValueError:
        return np.full(np.shape(a), np.inf)


def sweep(name, count):
    """Return a row for each state and pair: whether it was `refused` or `wrong`, or the scalar call `differs`."""
    tables = []
    with warnings.catch_warnings(action="ignore"):
        for region in REGIONS:
            given = states(name, region, count)
            chi = _permittivity("T", given["T"], "D", given["D"], name) - 1
            for first, second in PAIRS if chi.size else ():
                a, b = given[first], given[second]
                whole = _permittivity(first, a, second, b, name) - 1
                each = np.array([_permittivity(first, u, second, v, name) for u, v in zip(a, b, strict=True)]) - 1
                is_right = np.isclose(whole, chi, rtol=TOLERANCE, atol=ROUNDING)
                table = {"fluid": name, "region": region, "pair": first + second, "T": given["T"], "rho": given["D"]}
                table |= {"chi": chi, "found": whole, "refused": np.isinf(whole), "wrong": ~is_right & ~np.isinf(whole)}
                tables.append(pd.DataFrame(table | {"differs": ~np.isclose(each, whole, rtol=1e-12, atol=ROUNDING)}))
    return pd.concat(tables, ignore_index=True)


if __name__ == "__main__":
    calls = pd.concat([sweep(name, int(sys.argv[1]) if sys.argv[1:] else 40) for name in NAMES], ignore_index=True)
    counts = calls.groupby(["pair", "region"])[["refused", "wrong", "differs"]].sum().unstack()
    print(
        counts.to_string(), f"{len(calls)} calls on {len(NAMES)} fluids", counts.sum().groupby(level=0).sum(), sep="\n"
    )
    print(calls[calls.wrong | calls.differs].to_string())
    sys.exit(int((calls.wrong | calls.differs).any()))
