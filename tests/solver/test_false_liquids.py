"""Liquids that an equation of state gives and nature does not: pairs that split, solids, and superfluid helium."""

import subprocess
import sys

import numpy as np
import pytest
from CoolProp import CoolProp as CP

from coolprop_dielectric import Fluid, PropsSI, permittivity, sensors
from coolprop_dielectric.eos import freezing, superfluid
from docs.fitting import superfluid as fit

from ..support import external, on_the_tested_coolprop, quiet

LIQUIDS = ("epsilon", "epsilon_liquid", "epsilon_aqueous", "epsilon_organic")


@quiet
@pytest.mark.parametrize(
    ("pair", "backend"),
    [
        (("Water", "R123"), "HEOS"),
        *((("Water", "R134a"), backend) for backend in ("HEOS", "PR", "SRK")),
        (("Water", "R245fa"), "PR"),
        (("HeavyWater", "n-Hexane"), "PR"),
        (("Methanol", "n-Heptane"), "PR"),
        (("Ethanol", "n-Dodecane"), "PR"),
    ],
)
def test_a_pair_that_splits_has_no_liquid_and_no_way_round(pair, backend):
    fluid = Fluid(dict.fromkeys(pair, 0.5), backend=backend)
    state = fluid.state(T=[280.0], p=2e6)
    assert np.isnan([state[name] for name in LIQUIDS]).all()
    with pytest.raises(ValueError, match=r"only in part|no binary pair|two") as refusal:
        fluid.permittivity(T=280.0, p=2e6)
    assert not any(words in str(refusal.value) for words in ("backend=", "mixing_rule", "substitutes", "as one"))


def test_coolprops_linear_rule_does_not_make_them_mix():
    script = """if True:
        import CoolProp.CoolProp as CP
        from coolprop_dielectric import Fluid
        numbers = [CP.get_fluid_param_string(name, "CAS") for name in ("Dichloroethane", "Water")]
        CP.apply_simple_mixing_rule(*numbers, "linear")
        print(Fluid("Dichloroethane=50, Water=50").state(T=[273.15], p=1e6).status[0])"""
    assert "mix only in part" in subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout


@quiet
def test_what_dissolves_and_the_vapour_still_answer():
    assert Fluid("R134a=99.98, Water=0.02").permittivity(T=298.15, p=1e6) == pytest.approx(9.69, abs=0.01)
    # How much water R134a dissolves is assumed, and this much cannot matter.
    for given in ({"p": 1e6}, {"Q": 0}):
        dry, wet = (Fluid(fluid).state(T=298.15, **given) for fluid in ("R134a", "R134a=99.7, Water=0.3"))
        assert 0 < abs(wet.epsilon - dry.epsilon) < dry.uncertainty / 2
    for fluid in ("Water=99.7, R134a=0.3", "Dichloroethane=98, Water=2"):
        assert "mix only in part" in Fluid(fluid).state(T=[298.15], p=1e6).status[0]
    assert Fluid("Methanol=50, C7=50", backend="PR").state(T=340, p=1e6).phase == "liquid"
    right, found = (Fluid("C1=99, Water=1", backend=each).state(T=298.15, p=5e6) for each in ("HEOS", "PR"))
    assert abs(found.epsilon_vapor - right.epsilon_vapor) < 2 * found.uncertainty_vapor
    assert not hasattr(found, "epsilon_liquid")


@quiet
def test_a_users_state_of_two_fluids_that_split():
    state = CP.AbstractState("PR", "Water&R134a")
    state.set_mole_fractions([0.5, 0.5])
    state.specify_phase(CP.iphase_liquid)
    state.update(CP.PT_INPUTS, 2e6, 280)
    with pytest.raises(ValueError, match="only in part"):
        permittivity(state)


@pytest.mark.parametrize(("T", "p"), [(250, 7e6), (263, 1e5)])
def test_free_water_that_is_ice_leaves_the_vapour(T, p):
    state = Fluid("C1=99, H2O=1").state(T=T, p=p)
    for name in ("epsilon_liquid", "epsilon_aqueous"):
        with pytest.raises(ValueError, match="ice"):
            getattr(state, name)
    # CoolProp's humid air is saturated over ice, and water's own line is that over the supercooled liquid.
    over_ice = CP.HAProps_Aux("p_ws", T, 1e5, 0)[0] / CP.PropsSI("P", "T", T, "Q", 0, "Water")
    water = state.composition_vapor["Water"] * over_ice
    right = Fluid({"C1": 1 - water, "H2O": water}).permittivity(T=T, p=p, phase="gas")
    assert abs(state.epsilon_vapor - right) < 2 * state.uncertainty_vapor


@quiet
@pytest.mark.parametrize(
    ("fluid", "frozen", "liquid"),
    [
        ("Water=98, Methanol=2", 270, 272),
        ("Water=80, Methanol=20", 240, 250),
        ("PR::Water", 273, 273.15),
        ("Water", 273, 273.15),
    ],
)
def test_a_liquid_answers_down_to_its_freezing_point(fluid, frozen, liquid):
    assert np.isnan(Fluid(fluid).permittivity(T=[frozen, liquid], p=1e5)).tolist() == [True, False]
    with pytest.raises(ValueError, match=r"ice|Tmelt"):
        Fluid(fluid).permittivity(T=frozen, p=1e5)
    assert Fluid(fluid).permittivity(T=frozen, p=1e5, phase="liquid") > 70


def test_superfluid_helium_is_donnelly_and_barenghis():
    assert PropsSI("epsilon", "T", 1.5, "Q", 0, "Helium") == pytest.approx(1.05727, abs=1e-5)
    state = Fluid("Helium").state(T=[1.35, 1.5, 2.17, 2.18], Q=0)
    assert state.in_range.all()
    assert Fluid("Helium").state(p=state.p, Q=0).T == pytest.approx(state.T, rel=1e-7)
    half_full = 100 * (state.epsilon_liquid[1] + state.epsilon_vapor[1]) / 2
    assert sensors.liquid_level("Helium", C=half_full, C_vacuum=100, length=1, T=1.5).value == pytest.approx(0.5)


def test_helium_is_continuous_at_the_lambda_point():
    state = Fluid("Helium").state(T=superfluid.T_LAMBDA + np.array([-1e-5, 1e-5]), Q=0)
    for name in ("p", "rho_vapor", "rho_liquid"):
        assert state[name][0] == pytest.approx(state[name][1], rel=1e-3)


def test_the_superfluids_density_is_as_fitted():
    assert superfluid._DENSITY == pytest.approx(fit.coefficients(), rel=1e-6)
    rows = external("helium4_saturated_liquid").query("0.5 <= T_K < 2.17")
    assert Fluid("Helium").permittivity(T=rows.T_K.to_numpy(), Q=0) - 1 == pytest.approx(rows.epsilon - 1, rel=2e-4)


def test_every_other_state_of_the_superfluid_is_refused():
    helium, own = Fluid("Helium"), CP.AbstractState("HEOS", "Helium")
    own.update(CP.QT_INPUTS, 0, 1.5)
    for call in (
        lambda: helium.permittivity(T=2.0, p=1e5, phase="liquid"),
        lambda: helium.permittivity(T=0.3, Q=0),
        lambda: helium.state(epsilon=1.0573, Q=0),
        lambda: PropsSI("d(epsilon)/d(T)|P", "T", 1.5, "Q", 0, "Helium"),
        lambda: permittivity(own),
    ):
        with pytest.raises(ValueError, match=r"2\.1768|more than one|no finite"):
            call()
    T = np.linspace(2, 4, 2000)
    assert (np.isnan(helium.permittivity(T=T, p=1e5, phase="liquid")) == (T < superfluid.T_LAMBDA)).all()
    assert helium.permittivity(T=1.5, rho=36_268) == pytest.approx(1.05727, abs=1e-5)


@quiet
@pytest.mark.parametrize(
    ("fluid", "frozen", "liquid"),
    [("Benzene", 270, 279), ("p-Xylene", 280, 287), ("SF6", 200, 225), ("PR::CO2", 200, 218), ("PR::Methane", 85, 92)],
)
def test_a_pure_solid_is_refused_unless_the_liquid_is_imposed(fluid, frozen, liquid):
    with pytest.raises(ValueError, match="is a solid"):
        Fluid(fluid).permittivity(T=frozen, p=1e6)
    both = Fluid(fluid).permittivity(T=[frozen, liquid], p=1e6)
    assert np.isnan(both[0])
    assert Fluid(fluid).permittivity(T=frozen, p=1e6, phase="liquid") > both[1] > 1.5


@quiet
@pytest.mark.parametrize(("fluid", "T"), [("R114", 250), ("DiethylEther", 250), ("Glycerol", 283)])
def test_a_liquid_below_its_equations_range_answers(fluid, T):
    assert Fluid(fluid).permittivity(T=T, p=1e6) > Fluid(fluid).permittivity(T=T + 30, p=1e6)


@on_the_tested_coolprop
def test_which_equations_start_at_the_melting_point():
    from chemicals.phase_change import Tm, Tm_methods

    for name in CP.FluidsList():
        state, number = CP.AbstractState("HEOS", name), CP.get_fluid_param_string(name, "CAS")
        if CP.get_fluid_param_string(name, "pure") == "true" and not state.has_melting_line():
            measured = [Tm(number, method=method) for method in Tm_methods(number) if method != "JOBACK"]
            assert (max(measured, default=0) < state.Tmin() - 1.5) == (name in freezing.MAY_BE_LIQUID_BELOW_RANGE), name
