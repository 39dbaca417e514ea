"""Calls whose outcomes are kept as regression values: python -m tests.tools.regression

The values are this package's own output, and no evidence that it is right. A number that is CoolProp's is not kept,
but compared with the installed CoolProp. The script rewrites only the calls whose outcome has changed.
"""

import json
import warnings
from contextlib import suppress
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
from CoolProp import CoolProp as CP

from coolprop_dielectric import Fluid, PropsSI, State, metrology, polar, sensors

from ..support import assert_same

VALUES = Path(__file__).resolve().parent.parent / "data" / "regression.jsonl"
# Relative. A record has a tolerance of its own where an iteration or a difference quotient is behind it.
TOLERANCE, BUDGET_TOLERANCE = 1e-12, 1e-7
# Stands for a number that the installed CoolProp gives too.
COOLPROPS = "CoolProp's"

BINARY = "Methane[0.9]&Ethane[0.1]"
GAS = "C1=90, C2=4, C3=1, N2=3, CO2=2"
LNG = "N2=0.6, C1=92, C2=5.8, C3=1.2, nC4=0.4"
ROWS = {"C1": [90, 80, 100, 50, 85], "C2": [10, 10, 0, 10, 5], "CO2": [0, 10, 0, 0, 10]}
PAIRS = ["P T", "D T", "Dmolar T", "Dmolar P", "H P", "P Smolar", "P U", "S T", "D H", "Dmolar Umolar", "Hmolar T"]
NATIVE = ["epsilon", "epsilon_vapor", "epsilon_liquid", "molar_polarizability", "T", "P", "Z", "Dmolar", "D"]
DERIVATIVES = ["d(epsilon)/d(T)|P", "d(epsilon)/d(P)|T", "d(epsilon)/d(Dmass)|T", "d(Hmolar)/d(epsilon)|P"]
FIELDS = (
    "T p rho Z epsilon uncertainty in_range phase status vapor_fraction epsilon_vapor epsilon_liquid rho_vapor "
    "rho_liquid uncertainty_vapor uncertainty_liquid composition_vapor composition_liquid"
).split()
COOLPROP_KEYS = {"T": "T", "p": "P", "rho": "Dmolar"}
# A gas, a liquid, a dense fluid, a split or near one, and three impossible states.
T_COLUMN = [300.0, 120.0, 250.0, 170.0, -1.0, np.nan, 300.0]
P_COLUMN = [5e6, 2e6, 3e7, 1.9e6, 1e6, 1e6, 0.0]


def _from_coolprop(key, inputs, fluid):
    with suppress(ValueError, TypeError):
        return CP.PropsSI(key, *inputs, fluid)
    return np.nan


def _unpinned(ours, theirs):
    """Return our numbers, with `COOLPROPS` in the place of those that are CoolProp's."""
    is_theirs = np.isclose(ours, theirs, rtol=TOLERANCE, atol=0) & np.isfinite(ours)
    return np.where(is_theirs, COOLPROPS, np.asarray(ours, dtype=object))


def _props(*args, **options):
    def call():
        ours = PropsSI(*args, **options)
        keys, *inputs, fluid = args
        if isinstance(keys, str) or not _is_flashed_by_coolprop(fluid):
            return ours
        theirs = np.broadcast_arrays(*(_from_coolprop(key, inputs, fluid) for key in keys))
        return _unpinned(ours, np.stack(theirs, axis=-1))

    return f"PropsSI{args!r} {options or ''}".strip(), call


def _is_flashed_by_coolprop(fluid):
    return isinstance(fluid, str) and not set(fluid) & set("&=.") and "PCPSAFT" not in fluid


def _pure_state(state, fluid, inputs):
    """Return a pure fluid's fields. A phase's uncertainty is per unit of its density, which is CoolProp's."""
    given = [each for name, value in inputs.items() for each in (COOLPROP_KEYS.get(name, name), value)]
    theirs = {name: _from_coolprop(key, given, fluid) for name, key in COOLPROP_KEYS.items()}
    theirs["Z"] = theirs["p"] / (theirs["rho"] * _from_coolprop("gas_constant", given, fluid) * theirs["T"])
    for name, Q in (("rho_liquid", 0), ("rho_vapor", 1)):
        theirs[name] = _from_coolprop("Dmolar", [*given[:2], "Q", Q], fluid) if "Q" in inputs else theirs["rho"]
    fields = plain(state)
    for side in ("", "_liquid", "_vapor"):
        if hasattr(state, f"uncertainty{side}"):
            with np.errstate(invalid="ignore"):
                fields[f"uncertainty{side}"] = np.divide(fields[f"uncertainty{side}"], fields[f"rho{side}"])
    return fields | {name: _unpinned(fields[name], values) for name, values in theirs.items() if hasattr(state, name)}


def _method(fluid, method, options=None, **inputs):
    def call():
        result = getattr(Fluid(fluid, **options or {}), method)(**inputs)
        return _pure_state(result, fluid, inputs) if method == "state" and _is_flashed_by_coolprop(fluid) else result

    return f"Fluid({fluid!r}, {options or ''}).{method}{inputs}", call


def _function(function, *args, **inputs):
    return f"{function.__name__}{args!r} {inputs}", partial(function, *args, **inputs)


def _input_pairs():
    for fluid, pair in product(["Methane", "GERG2008::Methane", "PR::Methane", BINARY, "SRK::" + BINARY, "Air"], PAIRS):
        first, second = pair.split()
        a, b = (float(f"{value:.6g}") for value in CP.PropsSI([first, second], "T", 300, "P", 5e6, fluid))
        yield _props(NATIVE, first, a, second, b, fluid)
        yield _props("epsilon", first, [a, np.nan], second, b, fluid)
    for fluid, Q in product(["Methane", "SRK::Methane", BINARY, "PR::" + BINARY, "Air", "R410A"], [0, 0.4, 1, 2]):
        yield _props([*NATIVE, "Q", "Hmolar"], "P", 1e6, "Q", Q, fluid)
        yield _props("epsilon", "T", 250 if fluid == "R410A" else 120, "Q", Q, fluid)
        yield _method(fluid, "state", p=1e6, Q=Q)


def _backends():
    pure = [f"{backend}::Methane" for backend in ("HEOS", "GERG2008", "GERG2004", "PR", "SRK")]
    for fluid in [*pure, *(name.replace("Methane", BINARY) for name in pure), "Air"]:
        yield _props(NATIVE + DERIVATIVES, "T", T_COLUMN, "P", P_COLUMN, fluid)
        yield _method(fluid, "state", T=T_COLUMN, p=P_COLUMN)
        yield _method(fluid, "state", T=170, rho=[0.0, 500.0, 6000.0, 21000.0, 1e6])
        yield _method(fluid, "state", T=170, epsilon=[1.0, 1.01, 1.1, 1.5, 80, 0.5])
        yield _method(fluid, "state", p=5e6, epsilon=[1.04, 1.6, 80])
        for T, p in zip(T_COLUMN[:5], P_COLUMN, strict=False):
            yield _method(fluid, "state", T=T, p=p)
            yield _props("epsilon", "T", T, "P", p, fluid)
        for phase, (T, p) in product(("gas", "liquid"), [(150, 8e5), (150, 1.2e6), (300, 1e5), (120, 2e7)]):
            yield _method(fluid, "permittivity", T=T, p=p, phase=phase)
        for rho in (0, 300, 10000, 1e6, -1):
            yield _method(fluid, "permittivity", T=150, rho=rho)
            yield _props("epsilon", "D", rho / 50, "T", 150, fluid)
        yield _props(DERIVATIVES[0], "T", 170, "Dmolar", 6000, fluid)
    for fluid in ("Water", "IF97::Water", "PCPSAFT::CO2", "PCPSAFT::CO2[0.3]&n-Dodecane[0.7]", "PCPSAFT::Argon"):
        yield _method(fluid, "state", T=[290, 320, 600], p=[1e7, 1e6, 1e5])
        yield _method(fluid, "state", T=290, Q=[0, 0.5, 1])
        yield _method(fluid, "permittivity", T=290, p=1e7, phase="liquid")
        for key in (DERIVATIVES[0], "d(epsilon)/d(T)|sigma", ["epsilon", "Hmolar", "M"]):
            yield _props(key, "T", 290, "Q", 0, fluid)
            yield _props(key, "T", 300, "P", 1e7, fluid)


def _rules():
    fluids = [BINARY, "Ethanol[0.3]&Methanol[0.7]", "C1=99.99, H2O=0.01", "PCPSAFT::CO2[0.3]&n-Dodecane[0.7]"]
    for fluid, mixing in product(fluids, ["harvey-prausnitz", "dilute-polar", "oster", "bottcher"]):
        yield _props(NATIVE + DERIVATIVES[:2], "T", [300, 320], "P", 8e6, fluid, mixing=mixing)
        yield _method(fluid, "state", {"mixing": mixing}, T=300, p=8e6)
        yield _method(fluid, "density", {"mixing": mixing}, T=300, epsilon=[1.05, 1.9, 25])
    yield _method(fluids[1], "permittivity", {"binary_parameters": False}, T=300, p=1e5)
    yield _method("Argon", "permittivity", {"model": "schmidt-moldover"}, T=300, p=1e6)


def _compositions():
    traces = ["C1=95, C2=4.99, neoC5=0.01", "C1=90, N2=9.5, C6+=0.02", "N2=80, SF6=20", "CO", "C1=50"]
    for fluid in [GAS, "Amarillo.mix", "R404A", "Unobtainium", "INCOMP::Water", "Nope::Methane", *traces]:
        yield _method(fluid, "state", T=300, p=1e6)
        yield _props(["epsilon", "D", "Hmass"], "T", [300, 1000], "P", 1e6, fluid)
        yield _method(fluid, "compressibility", T=300, p=[1e6, -1, 1e6], epsilon=[1.01, 1.01, 1.0])
    yield _method(ROWS, "state", T=[300, 200, 150, 300, 280], p=2e6)
    yield _method(ROWS, "state", p=5e6, epsilon=1.045)
    yield _method(ROWS, "density", T=[[280], [300]], epsilon=1.05)
    yield _method("Water[0.5]&n-Hexane[0.5]", "state", T=300, p=1e5)
    yield _method(LNG, "state", T=113.15, p=1e5)


def _large_arrays():
    def sample(fluid, T, p, phase=None):
        steps = np.arange(4000)
        states = {"T": np.linspace(*T, 4000), "p": p[0] + (p[1] - p[0]) * (steps * 0.618 % 1)}
        return Fluid(fluid).permittivity(**states, phase=phase)[::100]

    yield _function(sample, "Methane", (270, 340), (1e5, 12e6))
    yield _function(sample, "PR::" + BINARY, (270, 340), (1e5, 12e6))
    yield _function(sample, GAS, (270, 340), (1e5, 12e6))
    yield _function(sample, LNG, (105, 125), (1e5, 2e6), "liquid")


def _bad_calls():
    yield _props("epsilon", "Methane")
    for key in ("bad", "d(epsilon)/d(T)|T", "d(epsilon)/d(T)|sigma", "viscosity"):
        yield _props([key, "epsilon_liquid"], "T", 300, "P", 1e5, "Neon")
    for a, b in [("H", "epsilon"), ("T", "epsilon_vapor"), ("T|gas", "P|gas"), ("T|foo", "P"), ("T", "T"), ("T", "Z")]:
        yield _props(["T", "epsilon"], a, 300, b, 1.1, "Methane")
    for T in (50, "warm", None, [300, 310, 320], [], 1e300):
        yield _props("epsilon", "T", T, "P", [1e5, 2e5] if T == [300, 310, 320] else 1e5, "Methane")
    yield _props("epsilon", "T", 300, "P", 1e5, "Methane", colour="red")
    yield _props("D", "T", 300, "P", 1e5, "Methane", mixing="oster")
    yield _method("Methane", "permittivity", T=300)
    yield _method("Methane", "permittivity", T=300, p=1e5, phase="solid")
    yield _method("Methane", "compressibility", T=300, p=1e5, epsilon=1)
    for options in ({"mixing": "ostre"}, {"trace_limit": 2}, {"model": 3}, {"substitutes": "x"}, {"backend": "PRR"}):
        yield _method("Methane", "permittivity", options, T=300, p=1e5)


def _sensors():
    probe = {"C_vacuum": 100.0, "length": 2.0, "u_p": 1e3}
    for fluid, C in [("ParaHydrogen", 112.0), ("Nitrogen", [120.0, 190.0]), (LNG, 130.0), ("Nitrogen", 90.0)]:
        yield _function(sensors.liquid_level, fluid, C=C, p=2e5, u_C=0.02, **probe)
        yield _function(sensors.tank_mass, fluid, C=C, p=2e5, volume=3.0, **probe)
        yield _function(sensors.probe_capacitance, fluid, level=[0.5, 3.0], p=2e5, **probe)
    for geometry in sensors.GEOMETRIES:
        yield _function(sensors.void_fraction, "Nitrogen", p=1e5, epsilon=[1.2, 1.6], geometry=geometry, u_epsilon=1e-3)
        yield _function(sensors.flow_quality, "R134a", T=280, epsilon=3, geometry=geometry, slip=2, u_T=0.1)
        yield _function(sensors.effective_permittivity, BINARY, T=170, p=1.9e6, quality=0.2, geometry=geometry)
    yield _function(sensors.void_fraction, BINARY, T=300, p=1e6, epsilon=1.1, geometry="series")
    for epsilon in (1.045, [1.03, 1.5], 1.0):
        yield _function(sensors.blend_fraction, "Methane", "H2", T=288.15, p=6e6, epsilon=epsilon, u_T=0.1, u_p=1e3)
    for epsilon in (1.69, [1.7, 1.2], 2.5):
        yield _function(sensors.lng_density, T=112, epsilon=epsilon, u_epsilon=1e-3, u_T=0.1)


def _laboratory():
    for fluid, T in product(["Methane", GAS], [298.15, [298.15, -1.0]]):
        yield _function(metrology.permittivity_budget, fluid, T=T, p=5e6, u_T=0.01, u_composition={"C1": 1e-3})
        yield _function(metrology.density_budget, fluid, T=T, epsilon=1.05, u_epsilon=1e-5)
        yield _function(metrology.compressibility_budget, fluid, T=T, p=5e6, epsilon=1.05, u_p=1e3)
        yield _function(metrology.first_virial_coefficient, fluid, T=T)
    yield _function(metrology.water_fraction, 6.56e-6, "Methane", T=298.15, u_A=1e-9)
    for theory in polar.THEORIES:
        yield _function(polar.reduced_permittivity, theory, dipole=[0.3, 0.7], polarizability=0.05)


def calls():
    """Return each call under its description."""
    groups = _input_pairs, _backends, _rules, _compositions, _large_arrays, _bad_calls, _sensors, _laboratory
    return {name: call for group in groups for name, call in group()}


def plain(value):
    """Return a result as JSON's types. Of a status it keeps whether it is "ok", and not the words."""
    if isinstance(value, State):
        fields = {name: _attempt(partial(getattr, value, name)) for name in FIELDS}
        return fields | {"status": plain(np.asarray(value.status) == "ok")}
    if isinstance(value, metrology.Estimate):
        return plain({"value": value.value, "status": np.asarray(value.status) == "ok", "budget": value.budget})
    if isinstance(value, dict):
        return {key: plain(entry) for key, entry in value.items()}
    return np.asarray(value).tolist()


def _attempt(call):
    try:
        return plain(call())
    except (ValueError, TypeError) as error:
        return "ValueError" if isinstance(error, ValueError) else "TypeError"


def outcome(call):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = _attempt(call)
    return {"result": result, "warnings": [each.category.__name__ for each in caught]}


def recorded():
    return {record["call"]: record for record in map(json.loads, VALUES.read_text(encoding="utf-8").splitlines())}


def assert_as_recorded(found, record):
    result, expected = found["result"], record["result"]
    if isinstance(result, dict) and isinstance(expected, dict) and "budget" in expected:
        assert_same(result["budget"], expected["budget"], BUDGET_TOLERANCE)
        result = result | {"budget": expected["budget"]}
    assert_same(result, expected, record.get("tolerance", TOLERANCE))
    assert found["warnings"] == record["warnings"]


if __name__ == "__main__":
    earlier, lines = recorded(), []
    for name, call in calls().items():
        record, found = earlier.get(name, {"call": name}), outcome(call)
        try:
            assert_as_recorded(found, record)
        except (AssertionError, KeyError) as change:
            print(name, str(change).partition("\n")[0])
            record |= found
        lines.append(json.dumps(record, ensure_ascii=False) + "\n")
    VALUES.write_text("".join(lines), encoding="utf-8")
