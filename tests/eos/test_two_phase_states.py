"""Two-phase states, and the inputs on which CoolProp misleads its users."""

import numpy as np
import pytest
from CoolProp import CoolProp as CP

from coolprop_dielectric import CompositionWarning, Fluid, PropsSI, RangeWarning
from coolprop_dielectric.eos.traits import TRAITS

from ..support import BINARY, LNG, fluid_string, nist_gases, quiet


def test_a_short_sum_is_normalised():
    gas = "Methane[0.95]&Ethane[0.03]&Propane[0.01]&IsoButane[0.005]"
    with pytest.warns(CompositionWarning, match="0.995"):
        _, rho = PropsSI(["epsilon", "Dmolar"], "T", 288.15, "P", 6e6, gas)
    assert rho == pytest.approx(2877.13, abs=0.005)
    assert CP.PropsSI("Dmolar", "T", 288.15, "P", 6e6, gas) == pytest.approx(2858.06, abs=0.005)


def test_z_of_two_phases_is_p_over_rho_r_t():
    _, Z = PropsSI(["epsilon_vapor", "Z"], "T", 150, "Q", 0.5, "Methane")
    assert Z == Fluid("Methane").state(T=150, Q=0.5).Z == pytest.approx(0.428, abs=5e-4)


@pytest.mark.parametrize("backend", ["HEOS", "GERG2008"])
def test_a_density_in_a_mixtures_dome_gives_no_false_pressure(backend):
    fluid = f"{backend}::{BINARY}"
    refused, p = PropsSI(["epsilon", "P"], "T", 170, "Dmolar", 6000, fluid)
    assert (refused, p) == (np.inf, pytest.approx(1.954e6, rel=5e-4))
    state, epsilon = Fluid(fluid).state(T=170, rho=6000), PropsSI("epsilon", "T|gas", 170, "Dmolar", 6000, fluid)
    assert (state.phase, state.p) == ("two-phase", pytest.approx(p))
    assert PropsSI("Dmolar", "T", 170, "epsilon", epsilon, fluid) == pytest.approx(6000, rel=1e-9)
    for key in ("P", "Z", "Hmolar", "d(epsilon)/d(P)|T"):
        with pytest.raises(ValueError, match=r"two-phase region"):
            PropsSI(key, "T", 170, "epsilon", epsilon, fluid)
    with pytest.raises(ValueError, match="two-phase"):
        PropsSI("T", "P", p, "epsilon", epsilon, fluid)
    with pytest.raises(ValueError, match="does not exist"):
        PropsSI("P", "T|gas", 170, "epsilon", epsilon, fluid)


@pytest.mark.parametrize("fluid", [BINARY, "Methane", "PR::Methane", "CO2[0.95]&N2[0.05]"])
@quiet
def test_every_pressure_from_a_permittivity_is_the_equilibrium_one(fluid):
    T, rho = (250.0 if "CO2" in fluid else 170.0), np.linspace(300.0, 25000.0, 20)
    p = PropsSI("P", "T", T, "epsilon", Fluid(fluid).permittivity(T=T, rho=rho, phase="gas"), fluid)
    answered = np.isfinite(p)
    assert answered[0]
    assert answered[-1]
    assert not answered.all()
    # A density within 1 % of the saturated liquid's is at the bubble point.
    bubble, liquid = PropsSI(["P", "Dmolar", "epsilon"], "T", T, "Q", 0, fluid)[:2]
    near = (rho < liquid) & (rho > 0.99 * liquid) & answered
    np.testing.assert_allclose(p[near], bubble, rtol=0.02)
    answered &= ~near
    np.testing.assert_allclose(CP.PropsSI("Dmolar", "T", T, "P", p[answered], fluid), rho[answered], rtol=1e-7)


def test_a_density_in_a_pure_dome_is_homogeneous_only_if_a_phase_is_imposed():
    with pytest.raises(ValueError, match="two-phase"):
        PropsSI("epsilon", "T", 150, "Dmolar", 10000, "Methane")
    epsilon = PropsSI("epsilon", "T|gas", 150, "Dmolar", 10000, "Methane")
    vapor, liquid = PropsSI(["epsilon_vapor", "epsilon_liquid"], "T", 150, "Dmolar", 10000, "Methane")
    assert vapor < epsilon < liquid


@pytest.mark.filterwarnings("ignore:at .* among nonpolar components:coolprop_dielectric.RangeWarning")
def test_a_false_root_of_an_imposed_phase_is_refused():
    # Close to the sourest of NIST's 200 gases.
    sour = {"Methane": 0.011, "CarbonDioxide": 0.192, "HydrogenSulfide": 0.797}
    args = 273.15, "P", 12e6, fluid_string(sour)
    state = Fluid(sour).state(T=273.15, p=12e6)
    assert state.rho == pytest.approx(CP.PropsSI("Dmolar", "T", *args), rel=1e-12)
    assert CP.PropsSI("Dmolar", "T|gas", *args) < 0.8 * state.rho
    with pytest.raises(ValueError, match="false root"):
        PropsSI("epsilon", "T|gas", *args)


@pytest.mark.parametrize(("T", "p"), [(127.91258177400127, 936704.7179884615), (124.42483378466086, 772380.2726436455)])
def test_subcooled_lng_where_coolprop_returns_a_false_gas(T, p):
    # CoolProp 8.1 gives about 9580 mol/m3 at these states, and the liquid's 24 500 on either side of them.
    lng = Fluid(LNG)
    state = lng.state(T=T, p=p)
    assert state.phase == "liquid"
    liquid = CP.PropsSI(["Dmolar", "Hmolar"], "T|liquid", T, "P", p, fluid_string(lng.composition))
    assert state.rho == pytest.approx(liquid[0], rel=1e-10)
    assert PropsSI(["epsilon", "Hmolar"], "T", T, "P", p, LNG)[1] == pytest.approx(liquid[1], rel=1e-9)


@quiet
def test_no_phase_is_imposed_on_nists_heaviest_gases():
    for analysis in list(nist_gases().values())[-24:]:
        gas = Fluid(analysis)
        expected = CP.PropsSI("Dmolar", "T", 273.15, "P", 12e6, fluid_string(gas.composition))
        assert gas.state(T=273.15, p=12e6).rho == pytest.approx(expected, rel=1e-9)


def test_two_phases_fail_with_the_vapour_fraction_and_the_way_out():
    quality = CP.PropsSI("Q", "T", 170, "P", 1.9e6, BINARY)
    cause = rf"vapour fraction {quality:.6g}.*epsilon_vapor.*impose"
    with pytest.raises(ValueError, match=cause):
        PropsSI("epsilon", "T", 170, "P", 1.9e6, BINARY)
    state = Fluid(BINARY).state(T=170, p=1.9e6)
    assert (state.phase, state.vapor_fraction) == ("two-phase", pytest.approx(quality, rel=1e-8))
    assert "epsilon_vapor" in repr(state)
    with pytest.raises(ValueError, match=cause):
        _ = state.epsilon
    assert list(np.isnan(Fluid(BINARY).permittivity(T=[170, 300], p=1.9e6))) == [True, False]


@pytest.mark.parametrize(("side", "Q"), [("vapor", 1), ("liquid", 0)])
def test_each_phase_has_its_own_composition_and_density(side, Q):
    engine = CP.AbstractState("HEOS", "Methane&Ethane")
    engine.set_mole_fractions([0.9, 0.1])
    engine.update(CP.PT_INPUTS, 1.9e6, 170)
    phase = dict(zip(("Methane", "Ethane"), getattr(engine, f"mole_fractions_{side}")(), strict=True))
    expected = Fluid(phase).permittivity(T=170, Q=Q)
    assert PropsSI(f"epsilon_{side}", "T", 170, "P", 1.9e6, BINARY) == pytest.approx(expected, rel=1e-7)
    assert getattr(Fluid(BINARY).state(T=170, p=1.9e6), f"composition_{side}") == pytest.approx(phase)


@pytest.mark.parametrize("fluid", ["Methane", "IF97::Water", pytest.param("PR::Methane", marks=quiet)])
def test_both_phases_of_a_pure_fluid_at_any_quality(fluid):
    ends = [PropsSI("epsilon", "P", 1e6, "Q", Q, fluid) for Q in (0, 1)]
    both = PropsSI(["epsilon_liquid", "epsilon_vapor"], "P", 1e6, "Q", [0, 0.3, 1], fluid)
    np.testing.assert_allclose(both, [ends] * 3, rtol=1e-5)


def test_boiling_air_has_phases_of_different_composition():
    keys = ["epsilon_liquid", "epsilon_vapor"]
    both = PropsSI(keys, "P", 1e5, "Q", [0, 0.5, 1], "Air")
    np.testing.assert_allclose(both, PropsSI(keys, "P", 1e5, "Q", [0, 0.5, 1], "Air.mix"), rtol=1e-3)
    assert both[0, 0] == PropsSI("epsilon", "P", 1e5, "Q", 0, "Air")
    assert Fluid("Air").state(p=1e5, Q=0.5).composition_liquid["Oxygen"] > 0.3


def test_a_phase_that_is_absent_has_no_permittivity():
    keys = ["epsilon", "epsilon_vapor", "epsilon_liquid"]
    gas, liquid, dense = PropsSI(keys, "T", [300, 110, 250], "P", [1e6, 1e6, 3e7], BINARY)
    assert list(gas) == [gas[0], gas[0], np.inf]
    assert list(liquid) == [liquid[0], np.inf, liquid[0]]
    assert list(dense) == [dense[0]] * 3


def test_the_vapour_over_a_heavy_liquid_may_have_the_higher_molar_density():
    state = Fluid({"C1": 0.9, "C10": 0.1}).state(T=320, p=25e6)
    assert state.rho_vapor > state.rho_liquid
    assert state.composition_vapor["Methane"] > 0.95 > state.composition_liquid["Methane"]
    assert state.epsilon_vapor < state.epsilon_liquid


def test_stored_lng_has_a_liquid_permittivity():
    lng = Fluid(LNG)
    state = lng.state(T=113.15, p=1e5)
    assert state.phase == "two-phase"
    assert state.rho * lng.molar_mass < 10 < 400 < state.rho_liquid * lng.molar_mass
    assert state.epsilon_liquid == pytest.approx(lng.permittivity(T=113.15, p=1e5, phase="liquid"), rel=0.05)


def test_water_on_the_saturation_line_says_to_give_q():
    with pytest.raises(ValueError, match="give the vapour fraction Q"):
        PropsSI("epsilon", "T", 400, "P", CP.PropsSI("P", "T", 400, "Q", 0, "Water"), "Water")


@pytest.mark.parametrize(
    ("fluid", "T", "p", "phase"),
    [
        (BINARY, 250, 30000000.0, "supercritical"),
        (BINARY, 300, 6000000.0, "gas"),
        (BINARY, 120, 6000000.0, "liquid"),
        ("CO2", 320, 8000000.0, "supercritical"),
        ("CO2", 320, 5000000.0, "gas"),
        ("Water", 300, 30000000.0, "liquid"),
    ],
)
def test_phase_labels(fluid, T, p, phase):
    assert Fluid(fluid).state(T=T, p=p).phase == phase


@quiet
def test_nists_200_gases_forwards_and_backwards():
    two_phase = 0
    for analysis in (gases := nist_gases()).values():
        gas = Fluid(analysis)
        state = gas.state(T=288.15, p=6e6)
        if state.phase == "two-phase":
            two_phase += 1
            gas, epsilon, rho = Fluid(state.composition_vapor), state.epsilon_vapor, state.rho_vapor
        else:
            epsilon, rho = state.epsilon, state.rho
        assert 1.03 < epsilon < 6
        assert gas.density(T=288.15, epsilon=epsilon) == pytest.approx(rho, rel=1e-9)
    assert (len(gases), two_phase) == (200, 59)


@pytest.mark.parametrize("fluid", ["PR::Water", "SRK::Water", "PR::Hexane[0.5]&Decane[0.5]"])
@pytest.mark.parametrize("T", [298.15, [298.15, 300.0], np.linspace(298, 300, 2000)])
def test_a_cubics_liquid_density_warns_once(fluid, T):
    with pytest.warns(RangeWarning, match="cubic") as caught:
        Fluid(fluid).permittivity(T=T, p=1e5)
    assert len(caught) == 1


def test_a_cubic_warns_only_where_it_gave_a_liquids_density():
    methane = Fluid("PR::Methane")
    assert methane.state(T=300, p=5e6).in_range
    assert Fluid("SRK::Methane").state(T=150, rho=24000).in_range
    with pytest.warns(RangeWarning, match="cubic"):
        assert not methane.state(T=150, p=2e6).in_range
    with pytest.warns(RangeWarning, match="cubic"):
        PropsSI("epsilon_liquid", "T", 150, "Dmolar", 10000, "PR::Methane")
    with pytest.warns(RangeWarning, match="cubic"):
        methane.state(p=2e6, epsilon=1.55)


@pytest.mark.parametrize("backend", ["PR", "SRK", "GERG2008", "PCPSAFT"])
@quiet
def test_an_imposed_phase_is_never_the_other_one(backend):
    if backend == "PCPSAFT":
        pytest.importorskip("feos")
    fluid = Fluid("CO2", backend=backend)
    for T, p, phase in ((303, 1e5, "liquid"), (280, 2e7, "gas")):
        with pytest.raises(ValueError, match="Impose only"):
            fluid.state(T=T, p=p, phase=phase)
    assert fluid.state(T=280, p=4e6, phase="liquid").rho > 15000 > fluid.state(T=280, p=4.3e6, phase="gas").rho


def test_what_if97_lacks_is_named():
    with pytest.raises(ValueError, match="IF97 backend cannot impose"):
        PropsSI("epsilon", "T|liquid", 400, "P", 1e5, "IF97::Water")
    for key, *state in (("d(epsilon)/d(T)|sigma", "Q", 0), ("d(epsilon)/d(T)|P", "P", 1e5)):
        with pytest.raises(ValueError, match=r"IF97 backend .* derivatives"):
            PropsSI(key, "T", 300, *state, "IF97::Water")


@pytest.mark.parametrize(
    ("fluid", "T", "p"), [("Water[0.5]&n-Hexane[0.5]", 300, 1e5), ("C1[0.98]&CO2[0.02]", 112, 3e5)]
)
@quiet
def test_two_liquids_have_no_vapour_fraction(fluid, T, p):
    with pytest.raises(ValueError, match="is two liquids"):
        PropsSI(["epsilon", "Q"], "T", T, "P", p, fluid)
    with pytest.raises(ValueError, match="no vapour fraction"):
        _ = Fluid(fluid).state(T=T, p=p).vapor_fraction


@quiet
def test_a_saft_dew_point_is_not_a_split_into_two_liquids():
    pytest.importorskip("feos")
    state = Fluid({"CO2": 0.5, "n-Dodecane": 0.5}, backend="PCPSAFT").state(p=1e6, Q=1)
    assert (state.T, state.epsilon) == pytest.approx((562.77, 1.0235), rel=1e-4)
    # Here the two liquids that feos finds first are stable.
    assert Fluid({"CO2": 0.1, "n-Dodecane": 0.9}, backend="PCPSAFT").state(p=1e6, Q=1).T > state.T


@pytest.mark.parametrize("backend", ["PR", "SRK"])
def test_the_cubics_critical_compressibility_factors_are_coolprops(backend):
    state = CP.AbstractState(backend, "Methane")
    T, p = state.T_critical(), state.p_critical()
    state.specify_phase(CP.iphase_gas)
    state.update(CP.DmolarT_INPUTS, p / (TRAITS[backend].cubic_critical_Z * state.gas_constant() * T), T)
    assert state.first_partial_deriv(CP.iP, CP.iDmolar, CP.iT) * state.rhomolar() / p == pytest.approx(0, abs=1e-6)
