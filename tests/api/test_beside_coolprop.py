"""The ways in from a CoolProp program: its module, its states, humid air, mass fractions, pint and polars."""

import pickle
import re
import subprocess
import sys

import numpy as np
import pint
import polars as pl
import pytest
from CoolProp import CoolProp as CP
from hypothesis import given
from hypothesis import strategies as st

import coolprop_dielectric.CoolProp as ours
from coolprop_dielectric import DielectricWarning, Fluid, PropsSI, RangeWarning, permittivity

GAS = {"Methane": 0.9, "Ethane": 0.07, "Nitrogen": 0.03}
UNITS = pint.UnitRegistry()


def same(value):
    return pytest.approx(value - 1, rel=1e-9)


def state_of(backend, fluid):
    state = CP.AbstractState(backend, "&".join(fluid) if isinstance(fluid, dict) else fluid)
    if isinstance(fluid, dict):
        state.set_mole_fractions(list(fluid.values()))
    return state


def test_the_module_is_coolprops_but_for_three_functions():
    public = {name for name in dir(CP) if not name.startswith("_")}
    assert public <= set(ours.__all__)
    assert {name for name in public if getattr(ours, name) is not getattr(CP, name)} == {
        *("PropsSI", "PropsSImulti", "HAPropsSI")
    }
    with pytest.raises(ValueError, match="epsilon"):
        CP.PropsSI("epsilon", "T", 300, "P", 1e5, "Methane")


def test_propssimulti():
    arguments = "T", [280, 300], "P", [1e6, 5e6], "HEOS", list(GAS), list(GAS.values())
    assert ours.PropsSImulti(["Z", "Dmass"], *arguments) == CP.PropsSImulti(["Z", "Dmass"], *arguments)
    epsilon, Z = np.transpose(ours.PropsSImulti(["epsilon", "Z"], *arguments))
    state = Fluid(GAS).state(T=[280, 300], p=[1e6, 5e6])
    assert epsilon - 1 == same(state.epsilon)
    assert Z == pytest.approx(state.Z, rel=1e-9)


@pytest.mark.parametrize(
    ("backend", "fluid", "T", "p"),
    [
        ("HEOS", "Methane", 300, 5e6),
        ("HEOS", "Water", 300, 1e5),
        ("HEOS", "Air", 300, 1e6),
        ("HEOS", "R410A", 280, 2e6),
        ("HEOS", GAS, 280, 6e6),
        ("HEOS", GAS | {"Propane": 0.0}, 280, 6e6),
        ("GERG2008", GAS, 110, 1e6),
        ("PR", GAS, 280, 6e6),
        ("SRK", "Nitrogen", 280, 6e6),
    ],
)
def test_a_state_gives_what_its_fluid_does_and_stays_put(backend, fluid, T, p):
    state = state_of(backend, fluid)
    state.update(CP.PT_INPUTS, p, T)
    before = state.T(), state.p(), state.rhomolar(), state.phase()
    expected = Fluid(fluid, backend=backend).permittivity(T=T, p=p)
    assert permittivity(state) - 1 == same(expected)
    assert Fluid(state).permittivity(T=T, p=p) - 1 == same(expected)
    assert (state.T(), state.p(), state.rhomolar(), state.phase()) == before


@pytest.mark.parametrize("backend", ["BICUBIC&HEOS", "TTSE&HEOS", "IF97"])
def test_a_tabular_state_gives_the_permittivity_of_its_own_density(backend, tmp_path):
    name = "Water" if backend == "IF97" else "Argon"
    settings = {CP.TABULAR_NX: 40, CP.TABULAR_NY: 40}
    usual = {key: CP.get_config_int(key) for key in settings}
    folder = CP.get_config_string(CP.ALTERNATIVE_TABLES_DIRECTORY)
    try:
        CP.set_config_string(CP.ALTERNATIVE_TABLES_DIRECTORY, f"{tmp_path}/")
        for key, value in settings.items():
            CP.set_config_int(key, value)
        state = state_of(backend, name)
    finally:
        CP.set_config_string(CP.ALTERNATIVE_TABLES_DIRECTORY, folder)
        for key, value in usual.items():
            CP.set_config_int(key, value)
    state.update(CP.PT_INPUTS, 2e6, 300)
    assert permittivity(state) - 1 == same(Fluid(name).permittivity(T=300, rho=state.rhomolar()))
    state.update(CP.PQ_INPUTS, 1e6, 0.4)
    sides = Fluid(name).state(p=1e6, Q=0.4)
    assert permittivity(state, "liquid") == pytest.approx(sides.epsilon_liquid, rel=1e-3)
    assert permittivity(state, "gas") == pytest.approx(sides.epsilon_vapor, rel=1e-4)


@pytest.mark.parametrize(("name", "fraction"), [("MEG", 0.3), ("APG", 0.45), ("MEA", 0.123), ("Water", None)])
def test_an_incompressible_state(name, fraction):
    state = CP.AbstractState("INCOMP", name)
    if fraction:
        (state.set_volu_fractions if name == "APG" else state.set_mass_fractions)([fraction])
    state.update(CP.PT_INPUTS, 2e5, 298)
    fluid = Fluid(f"INCOMP::{name}" + (f"[{fraction}]" if fraction else ""))
    assert permittivity(state) - 1 == same(fluid.permittivity(T=298, p=2e5))


@pytest.mark.parametrize("fluid", ["Nitrogen", "R410A", {"Methane": 0.5, "Ethane": 0.5}])
def test_a_two_phase_state_needs_a_side(fluid):
    state = state_of("HEOS", fluid)
    state.update(CP.PQ_INPUTS, 1e6, 0.3)
    with pytest.raises(ValueError, match=r"two-phase.*phase='gas'"):
        permittivity(state)
    expected = Fluid(fluid).state(p=1e6, Q=0.3)
    # A mixture's two flashes end at different digits.
    tolerance = 1e-7 if isinstance(fluid, dict) else 1e-9
    assert permittivity(state, "gas") - 1 == pytest.approx(expected.epsilon_vapor - 1, rel=tolerance)
    assert permittivity(state, "liquid") - 1 == pytest.approx(expected.epsilon_liquid - 1, rel=tolerance)
    assert state.Q() == 0.3


def test_states_that_have_no_answer():
    state = state_of("HEOS", "Nitrogen")
    with pytest.raises(ValueError, match="update"):
        permittivity(state)
    state.update(CP.PT_INPUTS, 1e5, 300)
    with pytest.raises(ValueError, match="no liquid phase"):
        permittivity(state, "liquid")
    with pytest.raises(ValueError, match="AbstractState"):
        permittivity("Nitrogen")
    state.update(CP.PT_INPUTS, 2e9, 400)
    with pytest.warns(RangeWarning):
        permittivity(state)


def test_pairs_set_on_one_state_are_not_lost_silently():
    state = state_of("HEOS", GAS)
    state.set_binary_interaction_double(0, 1, "gammaT", 1.1)
    with pytest.warns(DielectricWarning, match="do not carry over"):
        Fluid(state)


@given(T=st.floats(233, 323), p=st.floats(5e4, 1.05e5), R=st.floats(0, 1) | st.just(1.0))
@pytest.mark.filterwarnings("ignore::coolprop_dielectric.RangeWarning")
def test_humid_air_against_radio_refractivity(T, p, R):
    """Bevis et al. (1994), with their constants as the atmlab toolbox of ARTS gives them."""
    water = CP.HAPropsSI("Y", "T", T, "P", p, "R", R)
    e = water * p
    n = 1 + (77.6e-8 * (p - e) + (70.4e-8 + 3.739e-3 / T) * e) / T
    epsilon = ours.HAPropsSI("epsilon", "T", T, "P", p, "R", R)
    assert epsilon - 1 == pytest.approx(n**2 - 1, rel=0.005)
    rho = 1 / (CP.HAPropsSI("Vha", "T", T, "P", p, "R", R) * (0.028966 * (1 - water) + 0.018015268 * water))
    assert epsilon - 1 == pytest.approx(
        Fluid({"Air": 1 - water, "Water": water}).permittivity(T=T, rho=rho) - 1, rel=1e-9
    )


@pytest.mark.parametrize("pair", [("T", "W"), ("T", "B"), ("T", "D"), ("H", "W"), ("T", "epsilon")])
def test_humid_air_from_other_inputs(pair):
    state = "T", 298.15, "P", 101325, "R", 0.6
    first, second = ((key, ours.HAPropsSI(key, *state)) for key in pair)
    assert ours.HAPropsSI("R", *first, *second, "P", 101325) == pytest.approx(0.6, rel=1e-6)
    assert ours.HAPropsSI("epsilon", *first, *second, "P", 101325) == pytest.approx(
        ours.HAPropsSI("epsilon", *state), abs=1e-9
    )


def test_humid_air_arrays_and_fog():
    many = ours.HAPropsSI("epsilon", "T", np.array([280.0, 300.0]), "P", 1e5, "R", 1.0)
    assert many.tolist() == [ours.HAPropsSI("epsilon", "T", T, "P", 1e5, "R", 1.0) for T in (280, 300)]
    with pytest.raises(ValueError, match="fog"):
        ours.HAPropsSI("epsilon", "T", 280, "P", 1e5, "W", 0.02)


def test_mass_fractions_are_coolprops():
    state = state_of("HEOS", "Methane&Ethane")
    state.set_mass_fractions([0.8, 0.2])
    expected = Fluid(state).permittivity(T=300, p=5e6)
    for fluid in (
        Fluid({"C1": 80, "C2": 20}, basis="mass"),
        Fluid("C1=80 wt%, C2=20 wt%"),
        Fluid("80 mass% C1; 20 mass% C2"),
        pickle.loads(pickle.dumps(Fluid({"C1": 0.8, "C2": 0.2}, basis="mass"))),
        Fluid({"C1": UNITS("800 g/kg"), "C2": UNITS("200 g/kg")}, basis="mass"),
    ):
        assert fluid.permittivity(T=300, p=5e6) - 1 == same(expected)
    assert PropsSI("epsilon", "T", 300, "P", 5e6, "Methane[0.8]&Ethane[0.2]", basis="mass") - 1 == same(expected)
    assert Fluid({"C1": [80, 100], "C2": [20, 0]}, basis="mass").permittivity(T=300, p=5e6)[0] - 1 == same(expected)


@pytest.mark.parametrize(
    ("fluid", "basis", "cause"),
    [("C1=80 wt%, C2=20 mol%", "mole", "mass"), ("C1=80 mol%, C2=20 mol%", "mass", "mol%"), ("C1", "weight", "basis")],
)
def test_bases_that_conflict(fluid, basis, cause):
    with pytest.raises(ValueError, match=cause):
        Fluid(fluid, basis=basis)


def test_pint_quantities():
    gas = Fluid(GAS)
    state = gas.state(T=288.15, p=6e6)
    T = UNITS.Quantity(15, "degC")
    assert gas.permittivity(T=T, p=60 * UNITS.bar) - 1 == same(state.epsilon)
    assert gas.permittivity(T=T, rho=state.rho * gas.molar_mass * UNITS("g/L")) - 1 == same(state.epsilon)
    assert type(gas.density(T=T, epsilon=state.epsilon)) is float
    assert gas.state(T=T, p=np.array([6.0, 7.0]) * UNITS.MPa).p.tolist() == [6e6, 7e6]
    with pytest.raises(ValueError, match="p is in kelvin"):
        gas.permittivity(T=T, p=300 * UNITS.K)
    with pytest.raises(ValueError, match="unit"):
        PropsSI("epsilon", "T", T, "P", 6e6, "Methane")


def test_polars_frames():
    frame = pl.DataFrame({"C1": [90, 80], "C2": [10, 20], "T": [280.0, None]})
    for table in (frame.drop("T"), frame.drop("T").lazy()):
        found = Fluid(table).permittivity(T=frame["T"], p=5e6)
        assert found[0] - 1 == same(Fluid("C1=90, C2=10").permittivity(T=280, p=5e6))
        assert np.isnan(found[1])


@pytest.mark.parametrize("outer", ["T|P", "P|T"])
@pytest.mark.parametrize("inner", ["T|P", "P|T", "Dmolar|T", "P|Smolar"])
@pytest.mark.parametrize(
    ("fluid", "T", "p"),
    [
        ("Water", 298, 2e7),
        ("CO2", 320, 9e6),
        ("Methane[0.9]&Ethane[0.1]", 280, 6e6),
        ("Methane[0.9]&Ethane[0.1]", 110, 9e6),
    ],
)
def test_second_derivatives_are_differences_of_the_first(fluid, T, p, inner, outer):
    first = "d(epsilon)/d({})|{}".format(*inner.split("|"))
    dT, dp = (1e-5 * T, 0) if outer == "T|P" else (0, 1e-4 * p)
    low, high = (PropsSI(first, "T", T + sign * dT, "P", p + sign * dp, fluid) for sign in (-1, 1))
    second = PropsSI("d({})/d({})|{}".format(first, *outer.split("|")), "T", T, "P", p, fluid)
    assert second == pytest.approx((high - low) / (2 * (dT + dp)), rel=1e-5, abs=0)


def test_second_derivatives_at_the_edges():
    by_T, by_p = "d(d(epsilon)/d(P)|T)/d(T)|P", "d(d(epsilon)/d(T)|P)/d(P)|T"
    for state in (("T", 350, "Q", 0), ("T", 350, "Q", 1), ("T", 350, "P", 1.0)):
        mixed = PropsSI([by_T, by_p], *state, "Water")
        assert mixed[0] == pytest.approx(mixed[1], rel=1e-7, abs=0)
    with pytest.raises(ValueError, match="two-phase"):
        PropsSI(by_T, "T", 350, "Q", 0.5, "Water")
    with pytest.raises(ValueError, match="constant P only"):
        PropsSI(by_T, "T", 300, "P", 1e5, "INCOMP::MEG-30%")


def test_the_uncertainty_key():
    assert (
        PropsSI("epsilon_uncertainty", "T", 300, "P", 5e6, "Methane")
        == Fluid("Methane").state(T=[300], p=5e6).uncertainty[0]
    )


def advice(fluid, **state):
    with pytest.raises(ValueError, match=r"found no state|backend|INCOMP") as caught:
        Fluid(fluid).permittivity(**state)
    return str(caught.value)


@pytest.mark.filterwarnings("ignore::coolprop_dielectric.DielectricWarning")
class TestAdviceWorks:
    @pytest.mark.parametrize(
        ("fluid", "T", "p", "phase"),
        [
            ("Water", 272, 101325, "liquid"),
            ("Water", 260, 100, "gas"),
            ("CO2", 200, 1e5, "gas"),
            ("CO2", 195, 5e4, "gas"),
        ],
    )
    def test_the_phase_to_impose(self, fluid, T, p, phase):
        assert re.findall(r"phase='(\w+)'", advice(fluid, T=T, p=p)) == [phase]
        assert (
            PropsSI("epsilon", f"T|{phase}", T, "P", p, fluid) == Fluid(fluid).permittivity(T=T, p=p, phase=phase) > 1
        )

    def test_no_phase_is_offered_for_ice(self):
        assert "impose" not in advice("Water", T=100, p=1e5)

    def test_a_glycol_is_sent_to_its_solution(self):
        text = advice("HEOS::MEG-30%", T=300, p=1e5)
        assert 50 < Fluid(re.search(r"'(INCOMP::\S+)'", text)[1]).permittivity(T=300, p=1e5) < 78

    def test_no_hint_names_another_glycol(self):
        with pytest.raises(ValueError, match="unknown fluid") as caught:
            Fluid("polyethylene glycol")
        assert "Did you mean" not in str(caught.value)

    @pytest.mark.parametrize("fluid", ["CO2[0.5]&Ethanol[0.5]", "Ammonia[0.5]&Nitrogen[0.5]"])
    def test_a_missing_pair(self, fluid):
        # No equation without a parameter for the pair is offered for a liquid that may split.
        assert not re.search("backend=|mixing_rule|substitutes", advice(fluid, T=300, p=1e7))
        expected = Fluid(fluid, backend="PR").permittivity(T=450, p=1e5)
        assert Fluid(fluid).permittivity(T=450, rho=26.8) - 1 == pytest.approx(expected - 1, rel=0.01)
        # CoolProp cannot forget a pair, so it is added in a process of its own.
        call = "apply_simple_mixing_rule({!r}, {!r}, 'linear')".format(*re.findall(r"(\w+)\[", fluid))
        script = f"""if True:
            import contextlib, coolprop_dielectric.CoolProp as CP
            state = "epsilon", "T", 450, "P", 1e5, {fluid!r}
            with contextlib.suppress(ValueError):
                CP.PropsSI(*state)
            CP.{call}
            print(CP.PropsSI(*state))"""
        printed = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
        assert float(printed) - 1 == pytest.approx(expected - 1, rel=0.01)


@pytest.mark.parametrize(
    ("spelling", "name"),
    [
        ("Hydrogen (normal)", "Hydrogen"),
        ("Hydrogen (para)", "ParaHydrogen"),
        ("trans-Butene", "trans-2-Butene"),
        ("methane.fld", "Methane"),
        ("22-dim-C3", "Neopentane"),
        ("2-m-C5", "Isohexane"),
        ("c-hexane", "CycloHexane"),
    ],
)
def test_refprops_and_neqsims_spellings(spelling, name):
    assert Fluid(spelling).composition == {name: 1.0}
