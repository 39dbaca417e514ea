"""Salts in water, and sea water."""

import json

import numpy as np
import pytest
from CoolProp import CoolProp as CP
from hypothesis import given
from hypothesis import strategies as st

from coolprop_dielectric import Fluid, PropsSI, RangeWarning, sensors
from coolprop_dielectric.composition.solutions import SOLUTIONS
from coolprop_dielectric.models.salt import WATER_MOLALITY
from docs.fitting import salts
from docs.fitting.solutions import SOLUTES
from docs.pages import salt_water

from ..support import assert_same, fluid_document, quiet, reference

ROOM = {"T": 298.15, "p": 1e5}


def test_the_measured_brines():
    points = salt_water.deviations()
    assert np.sqrt((points.query("salt == 'NaCl'").error ** 2).mean()) <= 0.02
    assert (points.error.abs() <= 2 * points.u).mean() >= 0.9


def test_sea_water_is_zubers_and_near_the_oceanographers_models():
    rows = reference("seawater_check_values")
    share = rows.salinity_g_kg.to_numpy() / 1000
    state = Fluid({"Water": 1 - share, "SeaSalt": share}, basis="mass").state(T=rows.t_C.to_numpy() + 273.15, p=1e5)
    np.testing.assert_allclose(state.epsilon, rows.Zuber, rtol=1e-3)
    assert (np.abs(state.epsilon - rows.Boutin) < 2 * state.uncertainty).all()


def test_each_way_to_name_it():
    expected = Fluid("Water 96.5 wt%, SeaSalt 3.5 wt%").permittivity(**ROOM)
    for name in ("SeaWater", "sea water", "INCOMP::MITSW[0.035]"):
        assert Fluid(name).permittivity(**ROOM) == pytest.approx(expected, rel=5e-4)
    by_moles = Fluid({"Water": WATER_MOLALITY, "NaCl": 0.05 / 0.95 / salts.molar_mass("NaCl")}, normalise=True)
    assert PropsSI("epsilon", "T", 298.15, "P", 1e5, "INCOMP::MNA-5%") == pytest.approx(
        by_moles.permittivity(**ROOM), 2e-3
    )


@quiet
@pytest.mark.parametrize("name", [name for name, solution in SOLUTIONS.items() if solution.solute not in SOLUTES])
def test_coolprops_brines_keep_their_density(name):
    solution = SOLUTIONS[name]
    share = max(solution.lowest, 0.1)
    fluid = f"INCOMP::{name}[{share}]"
    epsilon, density = PropsSI(["epsilon", "D"], "T", 293.15, "P", 1e5, fluid)
    assert density == pytest.approx(CP.PropsSI("D", "T", 293.15, "P", 1e5, fluid), rel=1e-12)
    own = Fluid({"Water": 1 - share, solution.solute: share}, basis="mass").state(T=293.15, p=1e5)
    assert (own.epsilon, own.rho_mass) == pytest.approx((epsilon, density), rel=0.01)


@quiet
@given(st.sampled_from([*salts.SALTS, "SeaSalt"]), st.floats(0, 0.1), st.floats(275, 350))
def test_the_salinity_is_read_back(salt, share, T):
    epsilon = Fluid({"Water": 1 - share, salt: share}, basis="mass").permittivity(T=T, p=2e5)
    assert sensors.solute_fraction(salt, T=T, p=2e5, epsilon=epsilon).value == pytest.approx(share, abs=1e-5)


@quiet
def test_salt_lowers_the_freezing_point():
    freezing = CP.PropsSI("T_freeze", "T", 280, "P", 1e5, "INCOMP::MNA-10%")
    found = Fluid("Water 90 wt%, NaCl 10 wt%").permittivity(T=[freezing + 0.5, freezing - 3], p=1e5)
    assert np.isnan(found).tolist() == [False, True]


def test_hot_brine_warns_and_is_less_certain():
    brine = Fluid("Water 95 wt%, NaCl 5 wt%")
    with pytest.warns(RangeWarning, match="salt water"):
        hot = brine.state(T=360, p=1e6)
    assert hot.uncertainty > brine.state(**ROOM).uncertainty


@pytest.mark.parametrize(
    ("fluid", "cause"),
    [
        ("NaCl", "known only in water"),
        ("Water 97 wt%, MgSO4 3 wt%", "ions pair up"),
        ("Water 60 wt%, NaCl 40 wt%", "mol/kg of NaCl"),
        ("Water 60 wt%, MEG 37 wt%, NaCl 3 wt%", "no data.*EthyleneGlycol"),
        ("Water 60 wt%, Methanol 37 wt%, NaCl 3 wt%", "no data.*Methanol"),
    ],
)
def test_refusals_give_the_reason(fluid, cause):
    with pytest.raises(ValueError, match=cause):
        Fluid(fluid).permittivity(**ROOM)


def test_the_script_repeats_the_shipped_files():
    for name in (*salts.SALTS, salts.SEA_SALT):
        assert_same(fluid_document(name), json.loads(json.dumps(salts.document(name))), 1e-3, name)
