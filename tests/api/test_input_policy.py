"""Every public function treats labels and bad elements as docs/performance.md and docs/limits.md say."""

import pickle
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import dask
import numpy as np
import pandas as pd
import pytest
import xarray as xr

from coolprop_dielectric import CoolProp, DielectricWarning, Fluid, PropsSI, energy, metrology, polar, sensors

from ..tools.public_api import callables

MATCHED, REFUSED, WARNS = "matched", "refused", "refused, or with no label in common paired by position"
NAN, INF, RAISES = "NaN", "+inf", "raises"


class Policy(NamedTuple):
    reordered: str
    bad: str
    missing: str


FLUID = Policy(MATCHED, NAN, NAN)
COOLPROP = Policy(WARNS, INF, INF)
READINGS = Policy(REFUSED, NAN, NAN)
FORMULA = Policy(REFUSED, RAISES, NAN)
FIT = Policy(REFUSED, RAISES, RAISES)

LABELS = list("abcd")
# These may be negative, so only an infinity is bad.
SIGNED = {"stray", "compressibility", "B", "C3", "change_a", "change_b"}


class Row(NamedTuple):
    policy: Policy
    function: Callable
    inputs: dict


def row(policy, function, **inputs):
    """Each input becomes an array. A single number is spread a little, so that the elements' order matters."""
    spread = 1 + 1e-4 * np.arange(len(LABELS))
    return Row(policy, function, {k: np.array(v, float) if np.ndim(v) else v * spread for k, v in inputs.items()})


def propssi(T, p):
    return PropsSI("epsilon", "T", T, "P", p, "Methane")


def propssi_multi(T, p):
    return np.ravel(CoolProp.PropsSImulti(["epsilon"], "T", T, "P", p, "HEOS", ["Methane"], [1.0]))


def humid_air(T, p, R):
    return CoolProp.HAPropsSI("epsilon", "T", T, "P", p, "R", R)


def series(function):
    """Elsewhere C is a capacitance, which cannot be negative."""
    return lambda C3, **others: function(C=C3, **others)


def propagated(C, C_vacuum):
    return metrology.propagate(metrology.permittivity_from_capacitance, {"C": C, "C_vacuum": C_vacuum}, {"C": 0.01})


def of_fractions(function):
    return lambda ethane, **others: function({"Methane": 0.9, "Ethane": ethane}, **others)


GAS = Fluid({"Methane": 0.9, "Ethane": 0.1})
ARGON = {"T": 302.45, "p": [0.75079e6, 1.7448e6, 2.52128e6, 3.31753e6]}
ISOTHERM = ARGON | {"epsilon": [1.0037302, 1.0087330, 1.0126895, 1.0167899]}
CELL = ARGON | {"C": 10 * np.array(ISOTHERM["epsilon"])}
BEFORE, CHANGE = [1.04, 1.06, 1.08, 1.12], [-0.00306, -0.00684, -0.01209, -0.02686]
VIRIAL = {"epsilon": 1.05, "A": 6.55e-6, "B": 7e-12, "C3": -3e-16}
ACETONE = {"dipole": 9.6e-30, "refractive_index": 1.36, "rho": 13600, "T": 293}
SPHERES = {"dipole": 0.7, "polarizability": 0.07, "density": 0.8}
PROBE = {"C_vacuum": 100, "length": 2, "p": 2e5, "stray": 1}
METER = {"T": 288, "p": 5e6, "epsilon": 1.0497, "speed_of_sound": 398, "co2": 0.01}
SOLVENT = {"T": [283, 293, 303, 313], "epsilon": [22.1, 21.0, 20.0, 19.1]}
FLOW = {"fluid": "Nitrogen", "geometry": "series"}

TABLE = {
    "Fluid": row(FLUID, of_fractions(lambda x, T: Fluid(x).permittivity(T=T, p=5e6)), T=300, ethane=[0.1] * 4),
    "Fluid.permittivity": row(FLUID, GAS.permittivity, T=300, p=5e6),
    "Fluid.density": row(FLUID, GAS.density, T=300, epsilon=1.05),
    "Fluid.compressibility": row(FLUID, GAS.compressibility, T=300, p=5e6, epsilon=1.05),
    "Fluid.state": row(FLUID, lambda **given: GAS.state(**given).Z, T=300, rho=2000),
    "PropsSI": row(COOLPROP, propssi, T=300, p=5e6),
    "CoolProp.PropsSImulti": row(COOLPROP, propssi_multi, T=300, p=5e6),
    "CoolProp.HAPropsSI": row(Policy(WARNS, RAISES, RAISES), humid_air, T=300, p=1e5, R=0.5),
    "metrology.permittivity_budget": row(READINGS, partial(metrology.permittivity_budget, GAS), T=300, p=5e6),
    "metrology.density_budget": row(READINGS, partial(metrology.density_budget, GAS), T=300, epsilon=1.05),
    "metrology.compressibility_budget": row(
        READINGS, partial(metrology.compressibility_budget, GAS), T=300, p=5e6, epsilon=1.05
    ),
    "metrology.calibrate_cell": row(FIT, partial(metrology.calibrate_cell, "Argon"), **CELL, u_C=1e-4),
    "metrology.fit_virial": row(FIT, partial(metrology.fit_virial, "Argon"), **ISOTHERM, u_epsilon=1e-6),
    "metrology.fit_harvey_lemmon": row(FIT, partial(metrology.fit_harvey_lemmon, "Argon"), **ISOTHERM),
    "metrology.fit_low_pressure": row(FIT, metrology.fit_low_pressure, **ISOTHERM),
    "metrology.fit_liquid": row(FIT, partial(metrology.fit_liquid, "Acetone"), **SOLVENT, u_epsilon=0.1),
    "metrology.LiquidFit.permittivity": row(
        FORMULA, lambda T: metrology.fit_liquid("Acetone", **SOLVENT).permittivity(T=T), T=300
    ),
    "metrology.fit_binary": row(
        FIT, partial(metrology.fit_binary, "CO2", "n-Dodecane"), x=0.27, T=283.1, rho=5570, epsilon=2.01
    ),
    "metrology.fit_expansion": row(
        FIT,
        partial(metrology.fit_expansion, C_a=10, C_b=10, A=6.553e-6),
        epsilon_a=BEFORE,
        change_a=CHANGE,
        epsilon_b=BEFORE,
        change_b=CHANGE,
    ),
    "metrology.CellCalibration.permittivity": row(
        FORMULA, lambda **given: metrology.calibrate_cell("Argon", **CELL).permittivity(**given), C=10.1, T=300, p=2e6
    ),
    "metrology.CorrelationFit.permittivity": row(
        FORMULA, lambda **given: metrology.fit_virial("Argon", **ISOTHERM).permittivity(**given), T=300, rho=1000
    ),
    "metrology.permittivity_from_capacitance": row(
        FORMULA, metrology.permittivity_from_capacitance, C=11, C_vacuum=10, p=5e6, compressibility=1e-11, stray=1
    ),
    "metrology.cross_capacitance": row(FORMULA, metrology.cross_capacitance, C_top_bottom=0.7, C_inner_outer=0.5),
    "metrology.rod_capacitance": row(FORMULA, metrology.rod_capacitance, length=1),
    "metrology.ring_capacitance": row(
        FORMULA, metrology.ring_capacitance, radius=0.05, height=0.01, width=0.01, gap=1e-4
    ),
    "metrology.coaxial_capacitance": row(
        FORMULA, metrology.coaxial_capacitance, inner_radius=0.01, outer_radius=0.011, length=0.1, T=300
    ),
    "metrology.density_series": row(FORMULA, series(metrology.density_series), **VIRIAL),
    "metrology.compressibility_series": row(FORMULA, series(metrology.compressibility_series), T=300, p=5e6, **VIRIAL),
    "metrology.first_virial_coefficient": row(
        FORMULA, of_fractions(metrology.first_virial_coefficient), T=300, ethane=[0.1] * 4
    ),
    "metrology.polarizability_from_virial": row(
        FORMULA, partial(metrology.polarizability_from_virial, dipole=6e-30), A=74e-6, T=298
    ),
    "metrology.virial_from_polarizability": row(
        FORMULA, partial(metrology.virial_from_polarizability, dipole=6e-30), polarizability=1.6e-40, T=298
    ),
    "metrology.water_fraction": row(FORMULA, partial(metrology.water_fraction, dry="Methane"), A=6.56e-6, T=298),
    "metrology.propagate": row(FORMULA, propagated, C=11, C_vacuum=10),
    "polar.effective_dipole": row(FORMULA, polar.effective_dipole, **SPHERES),
    "polar.reduced_permittivity": row(
        FORMULA, partial(polar.reduced_permittivity, "MOL2"), **SPHERES, effective_dipole=0.9
    ),
    "polar.estimate_permittivity": row(FORMULA, partial(polar.estimate_permittivity, "KF2"), **ACETONE, density=0.8),
    "polar.kirkwood_g_factor": row(FORMULA, polar.kirkwood_g_factor, epsilon=21, **ACETONE),
    "polar.reduced_parameters": row(FORMULA, lambda **given: sum(polar.reduced_parameters(**given)), **ACETONE),
    "sensors.blend_fraction": row(
        READINGS, partial(sensors.blend_fraction, "Methane", "Hydrogen"), T=288, p=6e6, epsilon=1.045
    ),
    "sensors.solute_fraction": row(READINGS, partial(sensors.solute_fraction, "MEG"), T=298, p=2e5, epsilon=60),
    "sensors.water_cut": row(READINGS, partial(sensors.water_cut, "n-Decane"), T=298, p=2e5, epsilon=2.6),
    "sensors.radar_distance": row(READINGS, partial(sensors.radar_distance, "Nitrogen"), apparent=9, T=300, p=2e6),
    "sensors.void_fraction": row(READINGS, partial(sensors.void_fraction, **FLOW), p=1e5, epsilon=1.2),
    "sensors.flow_quality": row(READINGS, partial(sensors.flow_quality, **FLOW), T=80, epsilon=1.2, slip=2),
    "sensors.effective_permittivity": row(
        READINGS, partial(sensors.effective_permittivity, **FLOW), p=1e5, quality=0.2, slip=2
    ),
    "sensors.liquid_level": row(READINGS, partial(sensors.liquid_level, "ParaHydrogen"), C=112, **PROBE),
    "sensors.tank_mass": row(READINGS, partial(sensors.tank_mass, "ParaHydrogen"), C=112, volume=3, **PROBE),
    "sensors.probe_capacitance": row(READINGS, partial(sensors.probe_capacitance, "ParaHydrogen"), level=1, **PROBE),
    "energy.from_sensors": row(READINGS, lambda **given: energy.from_sensors(**given).gross, **METER),
    "sensors.lng_density": row(READINGS, sensors.lng_density, T=112, epsilon=1.69, p=2e5),
}
TAKE_NO_NUMBERS = {
    *(
        "energy.from_composition",
        "polar.simulate",
        "available_fluids",
        "clear_caches",
        "load_fluids",
        "unload_fluids",
        "State.keys",
        "State.to_dict",
    ),
    *("CompositionWarning", "DielectricWarning", "EstimateWarning", "RangeWarning"),
    *("metrology.BinaryFit.save", "metrology.CorrelationFit.save", "metrology.LiquidFit.save", "permittivity"),
}
# These only hold what a function has calculated.
RESULTS = {
    *(
        "FluidInfo",
        "State",
        "PhaseState",
        "metrology.LiquidFit",
        "energy.Energy",
        "energy.InferredEnergy",
        "polar.ReducedParameters",
        "sensors.Estimate",
        "metrology.Estimate",
    ),
    *("metrology.Fit", "metrology.BinaryFit", "metrology.CellCalibration", "metrology.CorrelationFit"),
}

KINDS = {
    "Series": lambda values, labels=LABELS: pd.Series(values, labels),
    "DataArray": lambda values, labels=LABELS: xr.DataArray(values, {"run": labels}),
}
PAIRED = [name for name, entry in TABLE.items() if len(entry.inputs) > 1]


def numbers(result):
    return np.array(list(result.values.values()) if isinstance(result, metrology.Fit) else result)


def test_every_public_callable_has_a_policy_or_needs_none():
    assert callables().keys() - TAKE_NO_NUMBERS - RESULTS == TABLE.keys()


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("name", PAIRED)
def test_reordered_labels(name, kind):
    policy, function, inputs = TABLE[name]
    expected = numbers(function(**inputs))
    labelled = {key: KINDS[kind](values) for key, values in inputs.items()}
    np.testing.assert_allclose(numbers(function(**labelled)), expected, rtol=1e-14)
    for key in list(inputs)[1:]:
        call = partial(function, **labelled | {key: labelled[key][::-1]})
        if policy.reordered == MATCHED:
            np.testing.assert_allclose(call(), expected, rtol=1e-14)
        else:
            with pytest.raises(ValueError, match="different labels"):
                call()


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("name", PAIRED)
def test_other_labels(name, kind):
    policy, function, inputs = TABLE[name]
    first, second, *_ = inputs
    given = inputs | {first: KINDS[kind](inputs[first]), second: KINDS[kind](inputs[second], list("abcz"))}
    with pytest.raises(ValueError, match=r"different .*labels"):
        function(**given)
    if policy.reordered == WARNS:
        with pytest.warns(DielectricWarning, match="by position"):
            found = function(**given | {second: KINDS[kind](inputs[second], list("wxyz"))})
        np.testing.assert_array_equal(found, function(**inputs))


@pytest.mark.parametrize("element", [-1e3, np.inf, np.nan, np.ma.masked], ids=str)
@pytest.mark.parametrize("name", TABLE)
def test_a_bad_or_missing_element(name, element):
    policy, function, inputs = TABLE[name]
    missing = element is np.ma.masked or np.isnan(element)
    outcome, expected = policy.missing if missing else policy.bad, numbers(function(**inputs))
    assert np.isfinite(expected).all()
    for key in inputs.keys() - (SIGNED if not missing and element < 0 else set()):
        spoilt = np.ma.array(inputs[key], copy=True) if element is np.ma.masked else inputs[key].copy()
        spoilt[1] = element
        # A bad analysis fails alone, whichever function takes the fluid.
        if outcome == RAISES and key != "ethane":
            with pytest.raises(ValueError, match="element 1"):
                function(**inputs | {key: spoilt})
            continue
        result = function(**inputs | {key: spoilt})
        expected[1] = np.inf if outcome == INF else np.nan
        np.testing.assert_allclose(numbers(result), expected, rtol=1e-9, err_msg=key)
        if policy is READINGS:
            assert (result.status != "ok").tolist() == [False, True, False, False], key


def test_reordered_data_arrays_stay_lazy_and_follow_the_first():
    T = xr.DataArray([[280.0, 290, 300], [310, 320, 330]], {"line": ["north", "south"], "run": [3, 1, 2]})
    p = 1e4 * T.rename("p")
    expected = GAS.permittivity(T=T, p=p)

    def refuse(*_, **__):
        raise AssertionError("computed too early")

    with dask.config.set(scheduler=refuse):
        lazy = GAS.permittivity(T=T.chunk(1), p=p[::-1, [2, 0, 1]].T.chunk(2))
    assert lazy.chunks
    xr.testing.assert_identical(lazy.compute(), expected)


@pytest.mark.parametrize("kind", KINDS)
def test_fractions_are_matched_to_each_other(kind):
    ethane = KINDS[kind]([0.0, 0.05, 0.1, 0.2])
    composition = Fluid({"Methane": 1 - ethane, "Ethane": ethane[::-1]}).composition
    np.testing.assert_allclose(composition["Ethane"], ethane)
    with pytest.raises(ValueError, match="different index labels"):
        Fluid({"Methane": 1 - ethane, "Ethane": ethane[1:]})


def test_repeated_labels_and_unequal_lengths_cannot_be_matched():
    T = KINDS["DataArray"]([280.0, 290, 300], list("aab"))
    assert GAS.permittivity(T=T, p=1e4 * T).shape == (3,)
    with pytest.raises(ValueError, match="different index labels along 'run'"):
        GAS.permittivity(T=T, p=1e4 * T[::-1])
    with pytest.raises(ValueError, match="do not line up"):
        GAS.permittivity(T=T, p=xr.DataArray([1e6, 2e6], dims="run"))


def test_a_pickled_estimate_names_its_public_home():
    saved = pickle.dumps(metrology.Estimate(2.0, {"a": 0.1}))
    assert b"coolprop_dielectric.metrology" in saved
    assert b"_base" not in saved
    assert vars(pickle.loads(saved)) == {"value": 2.0, "budget": {"a": 0.1}, "status": "ok"}
