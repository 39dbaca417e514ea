"""Gas and condensate with water that holds glycol, methanol or salt, and the phases' shares."""

import io
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from coolprop_dielectric import Fluid, PropsSI
from docs.fitting import supplied_pairs
from docs.pages import wet_streams

from ..support import ROOT, quiet, run
from ..tools import judged_phases

pytestmark = quiet
validation = pytest.mark.xdist_group("fits")
WELL = "C1=85, C2=5, C7=4, H2O=5, MEG=1"


@validation
def test_glycol_against_neqsim():
    states = wet_streams.deviations().query("inhibitor == 'EthyleneGlycol'").dropna()
    assert len(states) > 100
    assert states.error.abs().max() <= 0.01
    assert (states["error with gas"].abs() <= 2 * states.u).mean() >= 0.9


@validation
@pytest.mark.parametrize(("condensate", "median"), [(False, 0.015), (True, 0.06)])
def test_methanol_against_neqsim(condensate, median):
    states = wet_streams.deviations().query("inhibitor == 'Methanol' and condensate == @condensate").dropna()
    assert len(states) > 40
    for error in (states.error, states["error with gas"]):
        assert error.abs().median() <= median
        assert (error.abs() <= 2 * states.u).mean() >= 0.9


@settings(max_examples=25)
@given(
    st.sampled_from(["MEG", "DEG", "TEG", "Methanol", "NaCl", "CO2"]),
    st.floats(0.001, 0.04),
    st.floats(0.005, 0.3),
    st.sampled_from([0.0, 0.02, 0.2, 3.0]),
    st.floats(280, 340),
    st.floats(1e6, 1.5e7),
)
def test_the_phases_give_back_the_feed(solute, strength, water, heptane, T, p):
    fluid = Fluid({"C1": 0.9, "C2": 0.1, "C7": heptane, "H2O": water, solute: strength * water}, normalise=True)
    state = fluid.state(T=T, p=p)
    phases = state.phases.values()
    for name, x in fluid.composition.items():
        assert sum(phase.mole_fraction * phase.composition[name] for phase in phases) == pytest.approx(x, abs=1e-9)
    assert sum(phase.volume_fraction for phase in phases) == pytest.approx(1, abs=1e-9)
    assert sum(phase.volume_fraction * phase.rho_mass for phase in phases) == pytest.approx(state.rho_mass, rel=1e-9)
    for kind, phase in state.phases.items():
        assert getattr(state, f"epsilon_{kind}") == phase.epsilon


def test_a_glycol_stays_in_the_water_and_dries_the_gas():
    inhibited, fresh = (Fluid(fluid).state(T=290, p=7e6).phases for fluid in ("C1=95, H2O=4, MEG=1", "C1=96, H2O=4"))
    assert inhibited.keys() == {"vapor", "aqueous"}
    liquid = inhibited["aqueous"].composition
    assert inhibited["vapor"].composition["EthyleneGlycol"] == 0
    ratio = inhibited["vapor"].composition["Water"] / fresh["vapor"].composition["Water"]
    assert ratio == pytest.approx(liquid["Water"], rel=0.01)
    solution = Fluid({name: liquid[name] for name in ("Water", "EthyleneGlycol")}).permittivity(T=290, p=7e6)
    assert inhibited["aqueous"].epsilon == pytest.approx(solution, rel=0.002)


@pytest.mark.parametrize("solute", ["MEG=1", "TEG=1", "Methanol=1.5", "NaCl=0.3"])
def test_a_solute_keeps_the_water_from_freezing(solute):
    with pytest.raises(ValueError, match="ice"):
        _ = Fluid("C1=96, H2O=4").state(T=263, p=5e6).epsilon_aqueous
    assert 40 < Fluid(f"C1=95, H2O=4, {solute}", normalise=True).state(T=263, p=5e6).epsilon_aqueous < 85


def test_salt_beside_glycol_is_refused_with_the_reason():
    state = Fluid("C1=95, H2O=4, MEG=0.9, NaCl=0.1").state(T=293, p=7e6)
    with pytest.raises(ValueError, match=r"no data.*salt water with EthyleneGlycol"):
        _ = state.epsilon_aqueous


def test_an_array_has_every_phase_and_a_single_state_its_own():
    fluid = Fluid("C1=90, C7=5, H2O=5")
    both, cool = fluid.state(T=[290, 500], p=5e6), fluid.state(T=290, p=5e6)
    assert fluid.state(T=500, p=5e6).phases.keys() == {"vapor"}
    for kind, phase in pickle.loads(pickle.dumps(cool)).phases.items():
        assert both.phases[kind].epsilon[0] == pytest.approx(phase.epsilon, rel=1e-9)
        assert both.phases[kind].volume_fraction[1] == (kind == "vapor")
    assert np.isnan(both.phases["aqueous"].epsilon[1])


def test_a_state_of_an_earlier_release_says_why_it_has_no_phases():
    state = pickle.loads((ROOT / "tests" / "data" / "pickles_3" / "state_two_phase.pickle").read_bytes())
    with pytest.raises(ValueError, match="again"):
        _ = state.phases


def test_propssi_and_batch_give_the_same_phases(tmp_path):
    phases = Fluid(WELL).state(T=290, p=7e6).phases
    assert PropsSI("epsilon_aqueous", "T", 290, "P", 7e6, WELL) == pytest.approx(phases["aqueous"].epsilon)
    (tmp_path / "well.csv").write_text("T [K],p [MPa]\n290,7\n", encoding="utf-8")
    row = pd.read_csv(io.StringIO(run("batch", tmp_path / "well.csv", "--fluid", WELL).stdout)).iloc[0]
    for kind, phase in phases.items():
        assert row[f"volume_fraction_{kind}"] == pytest.approx(phase.volume_fraction, rel=1e-5)
        assert row[f"epsilon_{kind}"] == pytest.approx(phase.epsilon, rel=1e-5)


@pytest.mark.parametrize(("name", "other", "within"), [("n-Hexane", "Methanol", 0.06), ("Toluene", "Water", 0.007)])
def test_two_liquids_split_as_measured(name, other, within):
    T, rich, lean = (values[1:] for values in supplied_pairs.tie_lines(name, other))
    phases = Fluid({name: 0.5, other: 0.5}).state(T=T, p=2e6).phases
    np.testing.assert_allclose(phases["organic"].composition[other], 1 - rich, rtol=0.15)
    for kind, x in (("organic", rich), ("aqueous", lean)):
        measured = Fluid({name: x, other: 1 - x}).permittivity(T=T, p=2e6, phase="liquid")
        np.testing.assert_allclose(phases[kind].epsilon, measured, rtol=within)
        assert (np.abs(phases[kind].epsilon - measured) < 2 * phases[kind].uncertainty).all()
    inside = 1 - 0.7 * (1 - rich)
    assert (Fluid({name: inside, other: 1 - inside}).state(T=T, p=2e6).phase == "liquid").all()


def test_near_their_critical_point_two_liquids_are_refused():
    found = Fluid("n-Hexane=50, Methanol=50").state(T=[290, 310, 325], p=2e6)
    assert np.isnan(found.epsilon).tolist() == [True, True, False]
    assert np.isnan(found.epsilon_aqueous[:2]).tolist() == [False, True]


@pytest.mark.parametrize("fluid", ["C1=80, Toluene=10, H2O=10", "C1=90, C7=4, H2O=4, Methanol=2"])
def test_the_judge_refutes_no_state_of_the_supplied_pairs(fluid):
    assert not judged_phases.check_supplied(fluid, 4)
