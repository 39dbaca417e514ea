"""Phases near critical points and envelope edges, whole saturation lines, and the inputs that need a search.

The expected figures are CoolProp's own equation, solved by `judge`, which shares no code with ours.
"""

import io
import json

import numpy as np
import pandas as pd
import pytest
from CoolProp import CoolProp as CP
from hypothesis import given
from hypothesis import strategies as st

from coolprop_dielectric import Fluid, PropsSI

from .. import oracle
from ..support import LNG, quiet, run
from ..tools import judged_phases, round_trips

pytestmark = quiet
WET_GAS = "C1=90, C2=5, C3=1, N2=2, CO2=1.4, C6=0.5, H2O=0.1"


def test_the_liquid_that_is_rich_in_the_main_component_is_found():
    sour = Fluid("C1=98, H2S=2").state(T=190, p=4.2e6)
    assert (sour.vapor_fraction, sour.epsilon_vapor) == pytest.approx((0.69770, 1.1172), abs=5e-5)
    assert set(Fluid("C1=99.983, C6=0.017").state(T=190, p=np.linspace(4.3e6, 4.48e6, 9)).phase) == {"two-phase"}


@pytest.mark.parametrize(
    ("fluid", "T", "p"),
    [
        ("CO2=82, C10=18", 230.0, 60.7e6),
        ("N2=99.9999, C3=0.0001", 100.0, 777_500.0),
        ("C1=93, H2S=3, CO2=3, C6=0.05, N2=0.95", 202.831827, 4707465.65),
        ("C1=85, C3=10, C7=4.9, H2O=0.1", 250.825693, 14042723.7),
    ],
)
def test_splits_that_the_usual_trials_and_steps_miss(fluid, T, p):
    assert Fluid(fluid).state(T=T, p=p).phase.endswith("-phase")
    assert not list(judged_phases.objections(Fluid(fluid), np.array([T]), np.array([p])))


@pytest.mark.parametrize("fluid", judged_phases.MIXTURES[::3])
def test_the_judge_refutes_no_state(fluid):
    assert judged_phases.check(fluid, 10) == (10, [])


@pytest.mark.parametrize(
    ("fluid", "inputs", "field", "value", "within"),
    [
        ("CO2=96, N2=4", {"p": 72e5, "Q": 0}, "T", 290.951, 5e-4),
        ("CO2=96, N2=4", {"p": 72e5, "Q": 0}, "epsilon", 1.43948, 5e-6),
        ("CO2=95.9952, N2=3.9998, H2O=0.005", {"p": 72e5, "Q": 0}, "T", 290.951, 5e-3),
        ("CO2=96, O2=4", {"p": 7.8e6, "Q": 0}, "T", 298.4, 0.05),
        ("C1=66.08, C10=33.92", {"p": 16.617e6, "Q": 0}, "T", 600, 0.05),
        ("C1=97.24, CO2=2.76", {"T": 190.8, "Q": 1}, "p", 4.316e6, 500),
        ("C1=80, C2=20", {"p": 609_300, "rho": 256.7536}, "T", 290.4, 1e-3),
    ],
)
def test_points_that_were_refused_or_on_the_wrong_branch(fluid, inputs, field, value, within):
    assert Fluid(fluid).state(**inputs)[field] == pytest.approx(value, abs=within)


@pytest.mark.parametrize("impurity", ["N2", "H2", "CO", "O2"])
def test_impure_co2_has_one_smooth_bubble_line_alone_or_in_an_array(impurity):
    fluid = Fluid({"CO2": 96, impurity: 4})
    p = fluid.state(T=np.linspace(283, 297, 120), Q=0).p
    np.testing.assert_allclose(fluid.state(p=p, Q=0).T, np.linspace(283, 297, 120), rtol=1e-7)
    np.testing.assert_allclose([fluid.state(p=each, Q=0).T for each in p[::40]], fluid.state(p=p[::40], Q=0).T)


def test_a_dew_line_whose_liquid_changes_its_kind_has_no_hole():
    fluid = Fluid("C1=97.24, CO2=2.76")
    dew = fluid.state(T=np.arange(160, 192.1, 0.4), Q=1)
    assert (np.diff(dew.p) > 0).all()
    for i in range(0, dew.p.size, 8):
        oracle.assert_equilibrium(fluid, dew, i)


@pytest.mark.parametrize("fluid", ["CO2=99.5, N2=0.5", "CO2=90, H2=10", "CO2=95, C1=5", "Amarillo.mix"])
def test_points_found_at_T_come_back_from_p(fluid):
    tried, lost = round_trips.check(fluid, 30)
    assert (tried > 20, lost) == (True, [])


def test_rows_with_their_own_compositions_follow_their_own_lines():
    nitrogen = np.linspace(0.02, 0.06, 5)
    rows = Fluid({"CO2": 1 - nitrogen, "N2": nitrogen}).state(p=7.2e6, Q=0).T
    np.testing.assert_allclose(rows, [Fluid({"CO2": 1 - x, "N2": x}).state(p=7.2e6, Q=0).T for x in nitrogen])


@pytest.mark.parametrize("fluid", [LNG, "PR::C1=90, C2=10", WET_GAS, "C1=99.999, C2=0.001", "R410A.mix"])
def test_a_mixture_takes_p_with_a_density(fluid):
    fluid = Fluid(fluid)
    if "Water" in fluid.composition:
        known = fluid.state(T=[260, 285, 310, 400], p=5e6)
    else:
        boiling = fluid.state(p=1e6, Q=0.4)
        known = fluid.state(p=1e6, T=boiling.T * np.array([0.9, 1.3, 2]))
        assert fluid.state(p=1e6, rho=boiling.rho).vapor_fraction == pytest.approx(0.4, rel=1e-5)
    found = fluid.state(p=known.p, rho=known.rho)
    np.testing.assert_allclose(found.T, known.T, rtol=1e-8)
    np.testing.assert_array_equal(found.phase, known.phase)


def test_p_with_a_mass_density_many_states_and_an_imposed_phase():
    T, gas = np.linspace(180, 400, 300), "Methane[0.8]&Ethane[0.2]"
    density = PropsSI(["D", "epsilon_vapor"], "T", T, "P", 2e6, gas)[:, 0]
    np.testing.assert_allclose(PropsSI(["T", "epsilon_vapor"], "D", density, "P", 2e6, gas)[:, 0], T, rtol=1e-8)
    warm = Fluid(LNG).state(T=130, p=1e5, phase="liquid")
    assert Fluid(LNG).state(rho=warm.rho, p=1e5, phase="liquid").T == pytest.approx(130, rel=1e-9)


@pytest.mark.parametrize("key", ["Hmolar", "Smass"])
def test_a_wet_gas_takes_p_with_an_energy_in_one_two_or_three_phases(key):
    T = np.array([270.0, 300.0, 340.0])
    assert list(Fluid(WET_GAS).state(T=T, p=5e6).phase) == ["three-phase", "two-phase", "gas"]
    energy = PropsSI([key, "epsilon_vapor"], "T", T, "P", 5e6, WET_GAS)[:, 0]
    np.testing.assert_allclose(PropsSI(["T", "epsilon_vapor"], key, energy, "P", 5e6, WET_GAS)[:, 0], T, rtol=1e-8)


def test_a_given_density_that_splits_has_the_splits_pressure():
    assert Fluid("C1=90, C2=10").state(T=170, rho=6000).p == pytest.approx(1.954e6, abs=500)


@given(
    fluid=st.sampled_from(["Water", "Nitrogen", "ParaHydrogen", "R134a"]),
    share=st.floats(0, 0.999),
    Q=st.sampled_from([0, 1]),
)
def test_a_pure_fluid_takes_epsilon_with_q(fluid, share, Q):
    low, high = 1.05 * CP.PropsSI("Ttriple", fluid), CP.PropsSI("Tcrit", fluid)
    known = Fluid(fluid).state(T=low + share * (high - low), Q=Q)
    found = Fluid(fluid).state(epsilon=known.epsilon, Q=Q)
    assert (found.T, found.p, found.epsilon) == pytest.approx((known.T, known.p, known.epsilon), rel=1e-6)


def test_epsilon_with_q_refuses_what_has_no_answer():
    with pytest.raises(ValueError, match="give Q = 0 for the liquid's"):
        PropsSI("P", "epsilon", 1.2, "Q", 0.5, "Water")
    with pytest.raises(ValueError, match=r"saturated liquid has epsilon = 1\.2 at no temperature"):
        PropsSI("P", "epsilon", 1.2, "Q", 0, "Water")
    with pytest.raises(ValueError, match="pure fluid only"):
        Fluid(LNG).state(epsilon=1.6, Q=0)
    assert list(np.isnan(Fluid("Water").state(epsilon=[1.2, 0.5, 200], Q=1).T)) == [False, True, True]


@pytest.mark.parametrize("backend", ["HEOS", "GERG2008"])
def test_each_liquid_of_a_wet_state_has_its_own_epsilon(backend):
    water, hexane = (Fluid(name).permittivity(T=293.15, p=5e6) for name in ("Water", "Hexane"))
    rows = {"C6": [50, 10, 0, 100, 0, 0], "H2O": [50, 1, 10, 0, 100, 0], "C1": [0, 89, 90, 0, 0, 100]}
    state = Fluid(rows, backend=backend).state(T=293.15, p=5e6)
    assert list(state.phase) == ["two-phase", "three-phase", "two-phase", "liquid", "liquid", "gas"]
    np.testing.assert_allclose(state.epsilon_aqueous, [water, water, water, np.nan, water, np.nan], rtol=0.01)
    np.testing.assert_allclose(
        state.epsilon_organic[[0, 2, 3, 4, 5]], [hexane, np.nan, hexane, np.nan, np.nan], rtol=0.01
    )
    assert 1.7 < state.epsilon_organic[1] < hexane
    assert list(np.isnan(state.epsilon_liquid)) == [True, True, False, False, False, True]
    both = PropsSI(["epsilon_aqueous", "EPSILON_ORGANIC"], "T", 293.15, "P", 5e6, f"{backend}::Hexane[0.5]&Water[0.5]")
    np.testing.assert_allclose(both, [state.epsilon_aqueous[0], state.epsilon_organic[0]], rtol=1e-8)


def test_a_liquid_that_is_not_there_says_so_and_errors_name_the_two():
    with pytest.raises(ValueError, match="no aqueous liquid"):
        _ = Fluid("Methane").state(T=300, p=1e6).epsilon_aqueous
    for key in ("epsilon", "epsilon_liquid"):
        for fluid in ("C6=50, H2O=50", "C1=89, C6=10, H2O=1"):
            with pytest.raises(ValueError, match="epsilon_aqueous and epsilon_organic"):
                PropsSI(key, "T", 290, "P", 5e6, fluid)


def test_the_commands_give_each_liquid():
    table = "T [K],p [MPa],C1,C6,H2O\n290,5,89,10,1\n290,5,0,50,50\n290,5,100,0,0\n"
    result = pd.read_csv(io.StringIO(run("batch", "-", input=table).stdout))
    state = Fluid(result[["C1", "C6", "H2O"]][:2]).state(T=290, p=5e6)
    for name in ("epsilon_aqueous", "epsilon_organic"):
        np.testing.assert_allclose(result[name], [*state[name], np.nan], rtol=1e-6)
    assert "aqueous" not in run("batch", "-", input="T [K],p [MPa],C1\n290,5,100\n").stdout
    report = json.loads(run("calc", "C6=50, H2O=50", "--T", "290 K", "--p", "5 MPa", "--json").stdout)
    assert report["epsilon_organic"] == pytest.approx(state.epsilon_organic[1])


@pytest.mark.parametrize(
    ("fluid", "labels"),
    [
        ("C1=94, C3=5.9, H2O=0.1", ["bubble line, dry", "dew line, dry", "water dew line", "1 one phase", "1 split"]),
        ("CO2", ["boiling line", "2 one phase"]),
    ],
)
def test_the_diagram(fluid, labels, tmp_path, monkeypatch):
    from coolprop_dielectric.cli import diagram

    monkeypatch.setattr(diagram, "_GRID", 30)
    (tmp_path / "log.csv").write_text("T [degC],p [bar]\n5,60\n70,60\nBad,1\n", encoding="utf-8")
    result = run("plot", fluid, "--diagram", "--data", tmp_path / "log.csv", "-o", tmp_path / "out.svg")
    assert (result.exit_code, "1 of the 3 rows" in result.stderr) == (0, True)
    drawn = (tmp_path / "out.svg").read_text(encoding="utf-8")
    assert [label for label in (*labels, "equal ε") if label not in drawn] == []
