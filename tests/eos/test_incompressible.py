"""CoolProp's incompressible water and its solutions."""

import json
import pickle

import numpy as np
import pytest
from click.testing import CliRunner
from CoolProp import CoolProp as CP
from hypothesis import given
from hypothesis import strategies as st

from coolprop_dielectric import Fluid, PropsSI, RangeWarning, sensors
from coolprop_dielectric.cli import main
from coolprop_dielectric.composition.solutions import BY_SOLUTE, SOLUTIONS
from coolprop_dielectric.eos.backends.incompressible import surface
from docs.fitting import solutions
from docs.fitting.solutions import SOLUTES

from ..support import assert_same, fluid_document, quiet

COOLANT = "INCOMP::MEG-30%"
GLYCOLS = ["EthyleneGlycol", "PropyleneGlycol"]
solutes = st.sampled_from(sorted(SOLUTES))


def epsilon(fluid, T=293.15, p=1e5):
    return PropsSI("epsilon", "T", T, "P", p, fluid)


@pytest.mark.parametrize("solute", SOLUTES)
def test_solutions_cross_validated(solute):
    assert np.abs(solutions.held_out(solute)).mean() <= 0.015


@pytest.mark.parametrize("solute", SOLUTES)
def test_the_measurements_as_they_stand_give_their_concentrations(solute):
    rows = solutions.measured(solute)
    found = sensors.solute_fraction(solute, T=rows.T_K, p=rows.p_Pa, epsilon=rows.epsilon)
    misses = np.abs(found.value - BY_SOLUTE[solute].from_moles(rows.x.to_numpy()))
    assert misses.max() < 0.02
    assert (misses < 2.5 * found.uncertainty).all()


@pytest.mark.parametrize("solute", GLYCOLS)
def test_the_glycols_through_propssi(solute):
    row = solutions.ambient(solute).iloc[0]
    assert epsilon(f"INCOMP::{BY_SOLUTE[solute].name}[{row.w}]", row["T"]) == pytest.approx(row.epsilon, rel=0.015)


def test_a_value_that_was_not_fitted():
    # doi:10.1021/je050353j at 0.1 MPa and a mole fraction of 0.2; model-labelled, from a second-hand quotation.
    fluid = Fluid({"Water": 0.8, "ethylene glycol": 0.2}, backend="INCOMP")
    assert fluid.permittivity(T=298.15, p=1e5) == pytest.approx(65.26, rel=0.005)


def test_a_weaker_glycol_than_any_that_was_fitted():
    # Zagrebin et al. (2010); model-labelled and third-hand. 20 °C is inferred from the series' 80.08 for water.
    found = [epsilon(f"INCOMP::MEG-{percent}%") for percent in (27.8, 46.4)]
    assert found == pytest.approx([72.71, 67.18], rel=0.005)


def test_extrapolating_to_ambient_pressure_meets_the_values_measured_there():
    data = solutions.ambient("EthyleneGlycol")
    assert 0 < np.abs(data.straight / data.epsilon - 1).max() < 0.003


@quiet
@pytest.mark.parametrize("fluid", ["MEG[0]", "MEG[1e-6]", "MPG[0]", "MPG[1e-6]", "MGL-0%", "MMA-0%", "MEA-0%", "Water"])
def test_the_water_end_is_iapws(fluid):
    T = np.linspace(274, 313, 9)
    found, rho = PropsSI(["epsilon", "Dmolar"], "T", T, "P", 1e5, f"INCOMP::{fluid}").T
    np.testing.assert_allclose(found, Fluid("Water").permittivity(T=T, rho=rho, phase="liquid"), rtol=1e-5)
    # What is left is the error of CoolProp's fit to the density.
    np.testing.assert_allclose(found, epsilon("Water", T), rtol=0.0035 if fluid == "Water" else 0.0015)


@quiet
@pytest.mark.parametrize("name", [name for name, solution in SOLUTIONS.items() if solution.solute in SOLUTES])
def test_each_solution_is_as_coolprop_defines_it(name):
    solution = SOLUTIONS[name]
    state = CP.AbstractState("INCOMP", solution.name)
    assert state.using_volu_fractions() == solution.by_volume
    ends = [solution.lowest, solution.highest]
    listed = [state.keyed_output(key) for key in (CP.ifraction_min, CP.ifraction_max)]
    assert listed == ([0.1, 0.9] if solution.name == "VMA" else ends)
    T = min(state.Tmax(), 293.15)
    for fraction in (*ends, 0.3):
        name, keys = f"INCOMP::{solution.name}[{fraction}]", ["D", "Cpmass", "viscosity", "Hmass"]
        ours = PropsSI(["epsilon", *keys], "T", T, "P", 1e5, name)
        np.testing.assert_allclose(ours[1:], CP.PropsSI(keys, "T", T, "P", 1e5, name), rtol=1e-14)
        fluid = Fluid(name)
        assert fluid.permittivity(T=T, rho=ours[1] / fluid.molar_mass) == pytest.approx(ours[0], rel=1e-12)
    usual = BY_SOLUTE[solution.solute]
    by_mass = f"INCOMP::{usual.name}[{usual.from_moles(solution.to_moles(0.3))}]"
    assert ours[0] == pytest.approx(epsilon(by_mass, T), rel=0.007)
    assert CP.PropsSI("T_freeze", name) == pytest.approx(CP.PropsSI("T_freeze", by_mass), abs=1.0)


def test_every_other_liquid_is_refused_by_name():
    listed = ",".join(CP.get_global_param_string(f"incompressible_list_{kind}") for kind in ("solution", "pure"))
    for name in set(listed.split(",")) - {"Water", *SOLUTIONS}:
        with pytest.raises(ValueError, match=f"INCOMP::{name} (is|has) "):
            epsilon(f"INCOMP::{name}")


@pytest.mark.parametrize(
    ("fluid", "T", "message"),
    [
        ("MKA-20%", 293, "brine"),
        ("T66", 293, "oils"),
        ("AN-30%", 293, "additives.*INCOMP::AEG"),
        ("IcePG-20%", 260, "slurry"),
        ("meg-30%", 293, "Did you mean 'MEG'"),
        ("MEG", 293, "needs a concentration"),
        ("MEG-30", 293, "not of the form"),
        ("MEA-70%", 293, "0 to 60 % by mass, not 70"),
        ("APG[0.05]", 293, "10 to 60 % by volume"),
        ("MEG-30%", 250, "below the freezing point of 258.57"),
        ("MGL-30%", 330, "not between"),
        ("Water", 380, "liquid phase only"),
    ],
)
def test_refusals_give_the_reason(fluid, T, message):
    with pytest.raises(ValueError, match=message):
        epsilon(f"INCOMP::{fluid}", T)


def test_what_the_backend_cannot_do():
    for options, message in (({"mixing": "oster"}, "harvey-prausnitz"), ({"backend": "HEOS"}, "names the backend")):
        with pytest.raises(ValueError, match=message):
            Fluid(COOLANT, **options)
    with pytest.raises(ValueError, match="not Methane"):
        Fluid("Methane", backend="INCOMP")
    with pytest.raises(ValueError, match="always a liquid"):
        Fluid(COOLANT).permittivity(T=300, p=1e5, phase="gas")
    with pytest.raises(ValueError, match="does not fix its pressure"):
        PropsSI("P", "T", 300, "epsilon", 68, COOLANT)


def test_a_rich_solution_at_a_given_density():
    assert 40 < Fluid({"Water": 0.5, "MEG": 0.5}).permittivity(T=298.15, rho=27400) < 60


def test_a_state_and_its_pickle():
    fluid = Fluid("INCOMP::AEG-30%")
    state = fluid.state(T=[293.15, 250.0], p=1e5)
    assert (state.phase.tolist(), state.in_range.tolist()) == (["liquid", ""], [True, False])
    assert "freezing" in state.status[1]
    assert 0.002 < state.uncertainty[0] / state.epsilon[0] < 0.015
    assert pickle.loads(pickle.dumps(fluid)).permittivity(T=293.15, p=1e5) == state.epsilon[0]


@pytest.mark.parametrize(("T", "p", "message"), [(263, 1e5, "range"), (350, 1e5, "range"), (298, 2e8, "range")])
def test_beyond_the_data_there_is_a_warning(T, p, message):
    with pytest.warns(RangeWarning, match=message):
        state = Fluid(COOLANT).state(T=T, p=p)
    assert not state.in_range
    assert state.uncertainty >= Fluid(COOLANT).state(T=298, p=1e5).uncertainty


def test_a_concentration_for_each_state():
    x = BY_SOLUTE["Glycerol"].to_moles(np.array([0.4, 0.0, 0.8, 0.4]))
    state = Fluid({"Water": 1 - x, "Glycerol": x}, backend="INCOMP").state(T=293.15, p=1e5)
    expected = [epsilon(f"INCOMP::MGL-{percent}%") for percent in (40, 0, 80, 40)]
    np.testing.assert_allclose(state.epsilon, expected, rtol=1e-12)


@pytest.mark.parametrize("fluid", [COOLANT, "INCOMP::APG-40%", "INCOMP::Water"])
def test_derivatives_and_other_inputs(fluid):
    by_T = PropsSI("d(epsilon)/d(T)|P", "T", 300, "P", 1e5, fluid)
    assert by_T == pytest.approx((epsilon(fluid, 300.01) - epsilon(fluid, 299.99)) / 0.02, rel=1e-6)
    with pytest.raises(ValueError, match="constant P only"):
        PropsSI("d(epsilon)/d(P)|T", "T", 300, "P", 1e5, fluid)
    expected = epsilon(fluid, 300)
    for key in ("Hmass", "Dmass"):
        value = CP.PropsSI(key, "T", 300, "P", 1e5, fluid)
        assert PropsSI("epsilon", key, value, "P", 1e5, fluid) == pytest.approx(expected, rel=1e-9)
    curvature = PropsSI("d(d(epsilon)/d(T)|P)/d(T)|P", "T", 300, "P", 1e5, fluid)
    assert curvature == pytest.approx(np.diff(epsilon(fluid, [299.9, 300, 300.1]), 2)[0] / 0.01, rel=1e-5)
    assert PropsSI("T", "epsilon", expected, "P", 1e5, fluid) == pytest.approx(300, rel=1e-9)


def test_the_commands(tmp_path):
    calc = CliRunner().invoke(main, ["calc", COOLANT, "--T", "20 degC", "--p", "1 bar", "--json"])
    assert json.loads(calc.stdout)["epsilon"] == pytest.approx(epsilon(COOLANT))
    (log := tmp_path / "log.csv").write_text("T [K],p [bar]\n293.15,1\n250,1\n", encoding="utf-8")
    batch = CliRunner().invoke(main, ["batch", str(log), "--fluid", COOLANT]).stdout
    assert f"{epsilon(COOLANT):.6f}"[:6] in batch
    assert "freezing" in batch


@quiet
@given(solutes, st.floats(0, 0.6), st.floats(274, 313))
def test_the_sensor_inverts_propssi(solute, w, T):
    reading = epsilon(f"INCOMP::{BY_SOLUTE[solute].name}[{w!r}]", T)
    assert sensors.solute_fraction(solute, T=T, epsilon=reading).value == pytest.approx(w, abs=1e-8)


@quiet
@given(solutes, st.floats(0.6, 1), st.floats(255, 313))
def test_the_sensor_reaches_the_pure_solute(solute, w, T):
    (water, x), rho = surface(BY_SOLUTE[solute]).state(np.array(w), np.array(T))
    reading = Fluid({"Water": water, solute: x}).permittivity(T=T, rho=rho, phase="liquid")
    assert sensors.solute_fraction(solute, T=T, epsilon=reading).value == pytest.approx(w, abs=1e-8)


def test_the_continued_density_against_a_correlation_that_goes_further():
    w = np.array([0.7, 0.75, SOLUTIONS["VMA"].highest])
    expected = [CP.PropsSI("D", "T", 273.15, "P", 1e5, f"INCOMP::VMA[{each}]") for each in w]
    np.testing.assert_allclose(surface(SOLUTIONS["MMA"]).mass_density(w, np.full(3, 273.15)), expected, rtol=0.004)


def test_the_sensor_refuses_and_warns():
    found = sensors.solute_fraction("MEG", T=[298, 298, 298, 250, 400], epsilon=[60, 90, 20, 94, 50])
    for status, word in zip(found.status, ["ok", "no solution", "no solution", "freezes", "known from"], strict=True):
        assert word in status
    with pytest.warns(RangeWarning):
        sensors.solute_fraction("MEG", T=263, epsilon=65)
    with pytest.raises(ValueError, match="Methane"):
        sensors.solute_fraction("Methane", T=298, epsilon=60)


def test_the_sensors_budget():
    def fraction(T=298.0, epsilon=60.0, **uncertainties):
        return sensors.solute_fraction("MPG", T=T, epsilon=epsilon, p=1e7, **uncertainties)

    found = fraction(u_T=0.1, u_epsilon=0.05)
    assert found.budget["T"] == pytest.approx(abs(fraction(T=298.1) - found), rel=0.01)
    assert found.budget["epsilon"] == pytest.approx(abs(fraction(epsilon=60.05) - found), rel=0.01)


@pytest.mark.parametrize("name", ["Water", *SOLUTES])
def test_the_script_repeats_the_constants(name):
    fields = solutions.component_fields(name)
    assert_same({key: fluid_document(name)[key] for key in fields}, fields, 1e-5)
