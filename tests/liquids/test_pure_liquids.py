"""Liquids that have a file and no equation of state."""

import json
import pickle
import subprocess
import sys

import chemicals
import numpy as np
import pytest
from CoolProp import CoolProp as CP
from hypothesis import given
from hypothesis import strategies as st

from coolprop_dielectric import Fluid, PropsSI, RangeWarning, sensors
from coolprop_dielectric.catalogue.registry import shipped
from coolprop_dielectric.eos.liquids import pure
from docs.fitting import liquids

from ..support import LIQUIDS, assert_same, fluid_document, quiet, run

ROOM = {"T": 298.15, "p": 1e5}


def usual_temperature(name):
    record = shipped().fluids[name].default
    melting = record.component.melting[0] + 1 if record.component.melting else 0.0
    return max(float(np.clip(293.15, record.range.T_min, record.range.T_max)), melting)


def test_measurements_that_the_models_have_not_seen():
    points = liquids.left_out()
    assert len(points) > 200
    assert points.error.abs().median() <= 0.02
    assert (points.error.abs() <= 2 * points.u).mean() >= 0.9


def test_the_script_repeats_the_shipped_files():
    assert {fluid.name for fluid in LIQUIDS} == set(liquids.LIST.index)
    for name in ("Acetonitrile", "Isopropanol", "Methyldiethanolamine", "MTBE", "TriethyleneGlycol", "Chloroform"):
        assert_same(fluid_document(name), json.loads(json.dumps(liquids.document(name))), 1e-4, name)


@quiet
def test_every_one_answers_as_a_liquid():
    assert len(LIQUIDS) >= 100
    for fluid in LIQUIDS:
        state = Fluid(fluid.name).state(T=usual_temperature(fluid.name), p=1e5)
        assert state.phase == "liquid", fluid.name
        assert 0 < state.uncertainty < 0.16 * (state.epsilon - 1), fluid.name
        assert 600 < state.rho_mass < 1700, fluid.name


@quiet
@given(st.sampled_from([fluid.name for fluid in LIQUIDS]), st.floats(1.1, 20), st.floats(1e6, 5e7))
def test_slopes_and_inverses(name, warmer, p):
    T, fluid = usual_temperature(name) + warmer, Fluid(name)
    state = fluid.state(T=T, p=p)
    assert fluid.density(T=T, epsilon=state.epsilon) == pytest.approx(state.rho, rel=1e-10)
    cold, hot = fluid.permittivity(T=[T - 1e-4, T + 1e-4], p=p)
    assert PropsSI("d(epsilon)/d(T)|P", "T", T, "P", p, name) == pytest.approx((hot - cold) / 2e-4, rel=2e-3, abs=1e-6)
    assert state.epsilon > fluid.permittivity(T=T, p=1e5, phase="liquid")


def test_the_uncertainty_grows_away_from_the_data_until_it_is_refused():
    hottest = shipped().fluids["Acetonitrile"].default.model.T_max
    with pytest.warns(RangeWarning):
        state = Fluid("Acetonitrile").state(T=hottest + np.array([0, 20, 45, 55]), p=5e6)
    assert (np.diff(state.uncertainty / (state.epsilon - 1))[:2] > 0).all()
    assert np.isnan(state.epsilon).tolist() == [False, False, False, True]


@pytest.mark.parametrize(("name", "T", "cause"), [("Acetonitrile", 360, "boils"), ("DMSO", 285, "solid")])
@quiet
def test_it_is_refused_where_it_boils_or_freezes_unless_the_phase_is_imposed(name, T, cause):
    with pytest.raises(ValueError, match=f"{cause}.*impose the liquid phase"):
        Fluid(name).permittivity(T=T, p=1e5)
    assert 25 < Fluid(name).permittivity(T=T, p=1e5, phase="liquid") < 55
    with pytest.raises(ValueError, match="is known from"):
        Fluid(name).permittivity(T=200, p=1e5)


def test_every_way_in_gives_the_same_value():
    expected = Fluid("Acetonitrile").permittivity(**ROOM)
    assert PropsSI("epsilon", "T", 298.15, "P", 1e5, "Acetonitrile") == expected
    assert pickle.loads(pickle.dumps(Fluid("75-05-8"))).permittivity(**ROOM) == expected
    printed = run("calc", "MeCN", "--T", "25 degC", "--p", "1 bar", "--json").stdout
    assert json.loads(printed)["epsilon"] == pytest.approx(expected, rel=1e-12)
    level = sensors.liquid_level("Acetonitrile", C=50 * (1 + expected), C_vacuum=100, length=2, **ROOM)
    assert level.value == pytest.approx(1.0, abs=1e-3)


def test_neither_coolprop_nor_the_handbook_is_imported():
    script = """if True:
        import sys
        from coolprop_dielectric import Fluid, PropsSI, sensors
        Fluid("Acetonitrile=40, Isopropanol=60").state(T=298.15, p=1e5)
        PropsSI("d(epsilon)/d(T)|P", "T", 298.15, "P", 1e5, "Acetonitrile")
        sensors.liquid_level("Acetonitrile", C=900, C_vacuum=100, length=2, T=298.15, p=1e5)
        assert not {"CoolProp", "chemicals"} & sys.modules.keys()
        sys.modules["chemicals"] = None
        try:
            Fluid("Bromoform")
        except ValueError as error:
            print(error)"""
    printed = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert "[liquids] extra" in printed


@quiet
@pytest.mark.parametrize("name", ["Bromoform", "75-25-2", "1-nonanol", "iodobenzene"])
def test_any_other_liquid_has_the_handbooks_value(name):
    row = chemicals.permittivity.permittivity_data_CRC.loc[chemicals.CAS_from_any(name)]
    state = Fluid(name).state(T=row["T"], p=1e5, phase="liquid")
    assert abs(state.epsilon - row.Permittivity) < state.uncertainty < 0.06 * state.epsilon


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("DEA", "'Diethanolamine' or 'Diethylamine'"),
        ("TEA", "'Triethanolamine' or 'Triethylamine'"),
        ("R507", "'R507A'"),
        ("R448", "'R448A'"),
    ],
)
def test_a_name_that_may_mean_several_fluids(name, words):
    with pytest.raises(ValueError, match=words):
        Fluid(name)


@pytest.mark.parametrize("name", ["polystyrene", "polyethylene glycol", "petroleum ether", "benzin", "trichloroethane"])
def test_a_loose_synonym_is_not_taken_for_a_compound(name):
    with pytest.raises(ValueError, match="unknown fluid"):
        Fluid(name)


def test_a_short_name_keeps_coolprops_meaning():
    assert list(Fluid("DME").composition) == ["DimethylEther"]


@quiet
@pytest.mark.parametrize("product", ["LPG", "LNG", "diesel", "crude", "Crude oil", "gasoline", "kerosene"])
def test_a_product_is_no_one_fluid_and_its_example_works(product):
    with pytest.raises(ValueError, match="is no one fluid") as caught:
        Fluid(product)
    for example in str(caught.value).split("as in '")[1:]:
        assert Fluid(example.partition("'")[0]).state(T=110 if product == "LNG" else 293, p=2e6).phase == "liquid"


def test_the_usual_compression_is_that_of_coolprops_liquids():
    stiffening, thermal = [], []
    for name in CP.FluidsList():
        if CP.PropsSI("Tmin", name) < 290 and CP.PropsSI("Tcrit", name) > 450 and "Water" not in name:
            moduli = 1 / CP.PropsSI("isothermal_compressibility", "T", 298.15, "P", [1e6, 2e7], name)
            stiffening.append(np.diff(moduli).item() / 1.9e7)
            thermal.append(CP.PropsSI("d(P)/d(T)|D", "T", 298.15, "P", 1e6, name))
    assert np.nanmedian(stiffening) == pytest.approx(pure.STIFFENING, rel=0.1)
    assert np.median(thermal) == pytest.approx(pure.THERMAL_PRESSURE, rel=0.15)
