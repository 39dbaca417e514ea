"""A single state on plain floats, against the same state in an array with no shortcut."""

import CoolProp
import numpy as np
import pytest
from CoolProp import CoolProp as CP
from hypothesis import given, settings
from hypothesis import strategies as st

from coolprop_dielectric import Fluid, PropsSI, clear_caches, permittivity
from coolprop_dielectric.CoolProp import HAPropsSI
from coolprop_dielectric.eos.interpolation import routes

from ..support import LNG, quiet

quick = settings(max_examples=150, derandomize=True, deadline=None)
PURE = ["Methane", "Water", "CO2", "R134a", "Helium", "Air", "R410A"]
# Older versions refuse some of these states, or are rough at a cold liquid's vapour pressure.
newest = pytest.mark.skipif(CoolProp.__version__ < "8.1", reason="needs CoolProp 8.1")


def assert_same_state(fluid, **inputs):
    whole = Fluid(fluid, interpolate=False).state(**{key: [value] for key, value in inputs.items()})
    if np.isnan(whole.rho[0]):
        return
    one = Fluid(fluid).state(**inputs)
    for key, value in one.to_dict().items():
        assert value == (
            pytest.approx(whole[key][0], rel=1e-8, nan_ok=True) if isinstance(value, float) else whole[key][0]
        ), key


@quiet
@quick
@given(st.sampled_from(PURE), st.floats(0.5, 1.6), st.floats(-2.5, 0.7), st.sampled_from([None, 0.0, 0.3, 1.0]))
def test_a_pure_fluids_state(fluid, reduced_T, log_p, Q):
    T, p = reduced_T * CP.PropsSI("Tcrit", fluid), 10**log_p * CP.PropsSI("pcrit", fluid)
    assert_same_state(fluid, **({"T": T, "p": p} if Q is None else {"p": p, "Q": Q}))


@pytest.mark.parametrize(("fluid", "T"), [("Water", 300), ("R134a", 191), ("Methane", 95)])
@pytest.mark.parametrize("pair", ["PH", "PS", "HS", "TS", "UD"])
def test_a_liquid_that_has_just_begun_to_boil_is_two_phase(fluid, T, pair):
    a, b = (CP.PropsSI(key, "T", T, "P", 1e6, fluid) for key in pair)
    PropsSI("epsilon", pair[0], a, pair[1], b, fluid)
    a, b = (CP.PropsSI(key, "T", T, "Q", 1e-4, fluid) for key in pair)
    with pytest.raises(ValueError, match="two-phase"):
        PropsSI("epsilon", pair[0], a, pair[1], b, fluid)


@quiet
@newest
@pytest.mark.parametrize(
    ("fluid", "T"), [("Propane", 100), ("Water", 280), ("R410A", 205), ("Propane[0.5]&IsoButane[0.5]", 130)]
)
def test_a_trace_of_vapour_does_not_thin_a_cold_liquid(fluid, T):
    liquid, Q = PropsSI("epsilon", "T", T, "Q", 0, fluid), 5e-10
    p, state = PropsSI(["P", "epsilon"], "T", T, "Q", 0, fluid)[0], CP.AbstractState("HEOS", fluid.replace("[0.5]", ""))
    if "&" in fluid:
        state.set_mole_fractions([0.5, 0.5])
    state.update(CP.PQ_INPUTS, p, Q)
    found = [
        PropsSI("epsilon", "P", p, "Q", Q, fluid),
        *PropsSI("epsilon", "P", [p] * 2, "Q", Q, fluid),
        *PropsSI("epsilon", "P", p * np.linspace(1, 1.01, 200), "Q", Q, fluid)[:1],
        Fluid(fluid).state(p=p, Q=Q).epsilon,
        permittivity(state),
    ]
    assert found == pytest.approx([liquid] * len(found), rel=1e-8)


@quiet
@newest
@pytest.mark.parametrize(("fluid", "T"), [("Propane", 100), ("Water", 280), ("R410A", 205), ("PR::Propane", 120)])
@pytest.mark.parametrize("key", ["Hmass", "Smass"])
@pytest.mark.parametrize("Q", [-1e-13, -5e-10])
def test_a_cold_liquid_barely_below_its_boiling_point_is_no_denser(fluid, T, key, Q):
    p = CP.PropsSI("P", "T", T, "Q", 0, fluid)
    liquid, vapor = CP.PropsSI(key, "P", p, "Q", [0, 1], fluid)
    given, state = liquid + Q * (vapor - liquid), CP.AbstractState(*f"HEOS::{fluid}".split("::")[-2:])
    state.update(*CP.generate_update_pair(CP.iP, p, CP.get_parameter_index(key), given))
    found = [PropsSI("epsilon", name, p, key, given, fluid) for name in ("P", "P", "P|liquid")]
    found += [*PropsSI("epsilon", "P", [p] * 2, key, given, fluid), permittivity(state)]
    assert found == pytest.approx([PropsSI("epsilon", "P", p, "Q", 0, fluid)] * len(found), rel=1e-8)


@quiet
@pytest.mark.parametrize("fluid", ["Water", "R134a", "CO2", pytest.param("R410A", marks=newest)])
@pytest.mark.parametrize("pair", ["PH", "PS", "TS"])
@pytest.mark.parametrize(("Q", "inwards"), [(0, 1), (1, -1)])
def test_states_on_the_saturation_line_and_on_either_side_in_turn(fluid, pair, Q, inwards):
    for p in 0.4 * CP.PropsSI("pcrit", fluid) * np.linspace(1, 1.05, 4):
        a, b, other = (
            CP.PropsSI(key, "P", p, "Q", q, fluid) for key, q in zip(pair + pair[1], (Q, Q, 0.5), strict=True)
        )
        saturated = PropsSI("epsilon", "P", p, "Q", Q, fluid)
        assert PropsSI("epsilon", pair[0], a, pair[1], b, fluid) == pytest.approx(saturated, rel=1e-9)
        step = inwards * 1e-4 * abs(other - b)
        with pytest.raises(ValueError, match="two-phase"):
            PropsSI("epsilon", pair[0], a, pair[1], b + step, fluid)
        outside = PropsSI("epsilon", pair[0], [a], pair[1], b - step, fluid)[0]
        assert PropsSI("epsilon", pair[0], a, pair[1], b - step, fluid) - 1 == pytest.approx(outside - 1, rel=1e-8)
        assert outside != pytest.approx(saturated, rel=1e-8)


@quiet
@pytest.mark.parametrize("fluid", ["Water", "HeavyWater"])
def test_an_entropy_that_two_densities_of_cold_water_have_does_not_depend_on_earlier_calls(fluid):
    T = CP.PropsSI("Ttriple", fluid) + 1
    s = CP.PropsSI("S", "T", T, "P", 2e5, fluid)
    PropsSI("epsilon", "T", T, "S", CP.PropsSI("S", "T", T, "P", 1.5e8, fluid), fluid)
    exact = PropsSI(["epsilon", "Q"], "T", [T], "S", s, fluid)
    if np.isinf(exact[0]):
        with pytest.raises(ValueError, match="two-phase"):
            PropsSI("epsilon", "T", T, "S", s, fluid)
    else:
        assert PropsSI("epsilon", "T", T, "S", s, fluid) == pytest.approx(exact[0], rel=1e-9)


@quiet
@pytest.mark.parametrize("fluid", ["Water", "CO2"])
def test_an_energy_on_the_critical_isochore(fluid):
    rho = CP.PropsSI("rhocrit", fluid)
    for T in CP.PropsSI("Tcrit", fluid) * (1 + np.geomspace(1e-2, 1e-5, 40)):
        found = PropsSI("epsilon", "D", rho, "U", CP.PropsSI("U", "T", T, "D", rho, fluid), fluid)
        assert found - 1 == pytest.approx(PropsSI("epsilon", "T", T, "D", rho, fluid) - 1, rel=1e-8)


@quiet
@pytest.mark.parametrize(
    "fluid", ["Water", "Methane", *(pytest.param(f, marks=newest) for f in ("CO2", "PR::Methane"))]
)
@pytest.mark.parametrize("key", "HSU")
def test_a_pressure_and_an_energy_beside_the_critical_point(fluid, key):
    T = CP.PropsSI("Tcrit", fluid) * (1 + np.geomspace(1e-7, 1e-2, 12))
    state = "T", T, "D", CP.PropsSI("rhomass_critical", fluid) * np.linspace(0.97, 1.1, T.size), fluid
    p, given, exact = CP.PropsSI("P", *state), CP.PropsSI(key, *state), PropsSI("epsilon", *state) - 1
    assert PropsSI("epsilon", "P", p, key, given, fluid) - 1 == pytest.approx(exact, rel=1e-8)
    if CoolProp.__version__ >= "8.1":
        assert PropsSI("epsilon", "P|supercritical", p, key, given, fluid) - 1 == pytest.approx(exact, rel=1e-8)
    clear_caches()
    assert PropsSI("epsilon", key, given[0], "P", p[0], fluid) - 1 == pytest.approx(exact[0], rel=1e-8)


def test_steam_tables_take_an_enthalpy_near_the_critical_temperature():
    inputs = "P", 2e7, "H", CP.PropsSI("H", "T", 600, "P", 2e7, "IF97::Water"), "IF97::Water"
    T, rho = CP.PropsSI(["T", "Dmolar"], *inputs)
    exact = Fluid("Water").permittivity(T=T, rho=rho)
    assert [PropsSI("epsilon", *inputs), *PropsSI(["epsilon"], *inputs)] == pytest.approx([exact] * 2, rel=1e-12)


@quiet
@pytest.mark.parametrize("fluid", ["Methane", "CO2", "Air", pytest.param("PR::Methane", marks=newest)])
@pytest.mark.parametrize("key", "TH")
def test_an_entropy_on_the_critical_isochore(fluid, key):
    state = "T", 1.2 * CP.PropsSI("Tcrit", fluid), "D", CP.PropsSI("rhomass_critical", fluid), fluid
    inputs = key, CP.PropsSI(key, *state), "S", CP.PropsSI("S", *state), fluid
    clear_caches()
    assert PropsSI("epsilon", *inputs) == pytest.approx(PropsSI("epsilon", *state), rel=1e-9)
    assert PropsSI(["epsilon", "P", "H"], *inputs) == pytest.approx(PropsSI(["epsilon", "P", "H"], *state), rel=1e-8)


@quiet
@quick
@given(
    st.sampled_from(PURE),
    st.sampled_from(["PH", "PS", "HS", "DU", "PD", "TS"]),
    st.lists(st.tuples(st.floats(0.6, 1.5), st.floats(-3, 0.42)), min_size=2, max_size=4),
)
def test_any_inputs_after_any_others(fluid, pair, points):
    for reduced_T, log_rho in points:
        state = "T", reduced_T * CP.PropsSI("Tcrit", fluid), "D", 10**log_rho * CP.PropsSI("rhocrit", fluid), fluid
        try:
            a, b = (CP.PropsSI(key, *state) for key in pair)
            exact = PropsSI("epsilon", pair[0], [a], pair[1], [b], fluid, interpolate=False)[0]
        except ValueError:
            continue
        assert PropsSI("epsilon", pair[0], a, pair[1], b, fluid) - 1 == pytest.approx(exact - 1, rel=1e-7)


@quiet
@pytest.mark.parametrize("fluid", ["Water", "CO2", "R134a", "Helium", "R410A"])
@pytest.mark.parametrize("pair", ["PH", "PS", "HS", "TS", "DU", "DS"])
@pytest.mark.parametrize(("reduced_T", "reduced_p"), [(0.7, 0.8), (0.9, 0.1), (1.05, 1.3)])
def test_a_crowd_of_near_states_from_an_energy(fluid, pair, reduced_T, reduced_p):
    random = np.random.default_rng(0)
    T = reduced_T * CP.PropsSI("Tcrit", fluid) * random.uniform(1, 1.04, 60) * (1.05 if fluid == "CO2" else 1)
    p = reduced_p * CP.PropsSI("pcrit", fluid) * random.uniform(1, 1.3, 60)
    state = "T", T, "Dmolar", CP.PropsSI("Dmolar", "T", T, "P", p, fluid), fluid
    a, b = (CP.PropsSI(key, *state) for key in pair)
    found = np.array([PropsSI("epsilon", pair[0], u, pair[1], v, fluid) for u, v in zip(a, b, strict=True)])
    assert found - 1 == pytest.approx(PropsSI("epsilon", *state) - 1, rel=1e-8)


@quiet
@newest
@pytest.mark.parametrize("fluid", ["R410A", "R407C", "Air"])
@pytest.mark.parametrize(
    ("pair", "Q"),
    [("HS", 0.1), ("HS", 0.5), ("HS", 0.9), ("HS", 0.99), ("TS", 0.5), *((p, 0.99999) for p in ("TS", "DU", "DS"))],
)
@pytest.mark.parametrize("reduced_p", [0.03, 0.4])
def test_a_pseudo_pure_fluid_boils_as_it_does_from_p_and_Q(fluid, pair, Q, reduced_p):
    boiling = "P", reduced_p * CP.PropsSI("pcrit", fluid), "Q", Q, fluid
    inputs = pair[0], CP.PropsSI(pair[0], *boiling), pair[1], CP.PropsSI(pair[1], *boiling), fluid
    with pytest.raises(ValueError, match="two-phase"):
        PropsSI("epsilon", *inputs)
    outputs = ["P", "Q", "epsilon_liquid", "epsilon_vapor"]
    assert PropsSI(outputs, *inputs) == pytest.approx(PropsSI(outputs, *boiling), rel=1e-6)


@quiet
@newest
@pytest.mark.parametrize("fluid", ["R410A", "R407C", "Air"])
@pytest.mark.parametrize("pair", ["PH", "PS", "TS", "DU", "HS"])
@pytest.mark.parametrize("Q", [0, 1])
def test_a_saturated_pseudo_pure_fluid_from_an_energy_is_one_phase(fluid, pair, Q):
    saturated = "P", CP.PropsSI("pcrit", fluid) * np.linspace(0.05, 0.8, 12), "Q", Q, fluid
    found = PropsSI(
        "epsilon", pair[0], CP.PropsSI(pair[0], *saturated), pair[1], CP.PropsSI(pair[1], *saturated), fluid
    )
    assert found - 1 == pytest.approx(PropsSI("epsilon", *saturated) - 1, rel=1e-6)


def test_an_enthalpy_inside_the_dome_is_no_metastable_liquid():
    boiling = CP.PropsSI("H", "P", 1e6, "Q", 0, "R134a")
    PropsSI("epsilon", "P", 1e6, "H", boiling - 2000, "R134a")
    with pytest.raises(ValueError, match="two-phase"):
        PropsSI("epsilon", "P", 1e6, "H", boiling + 200, "R134a")
    liquid = PropsSI("epsilon_liquid", "P", 1e6, "H", boiling + 200, "R134a")
    assert liquid == pytest.approx(PropsSI("epsilon", "P", 1e6, "Q", 0, "R134a"), rel=1e-12)


@quiet
@pytest.mark.parametrize(
    ("fluid", "inputs"),
    [
        (LNG, {"T": 112.0, "p": 1e6}),
        (LNG, {"T": 112.0, "Q": 0.0}),
        ("C3=60, nC4=40", {"p": 5e5, "Q": 1.0}),
        ("CO2=97, N2=3", {"T": 275.0, "p": 12e6}),
        ("Water[0.7]&Ethanol[0.3]", {"T": 300.0, "p": 1e5}),
        ("INCOMP::MEG-30%", {"T": 290.0, "p": 1e5}),
        ("INCOMP::AEG-30%", {"T": 290.0, "p": 1e5}),
    ],
)
def test_a_mixtures_state_before_and_after_it_is_familiar(fluid, inputs):
    clear_caches()
    values = [Fluid(fluid).permittivity(**inputs) for _ in range(routes.CALLS_BEFORE_CACHING + 2)]
    assert "Q" in inputs or len(set(values)) == 1
    assert values[-1] - 1 == pytest.approx(values[0] - 1, rel=1e-8)
    assert_same_state(fluid, **inputs)


@quiet
@quick
@given(st.floats(220, 360), st.floats(7e4, 1e6), st.floats(0, 1))
def test_humid_air(T, p, R):
    expected = HAPropsSI("epsilon", "T", [T], "P", p, "R", R)[0]
    assert HAPropsSI("epsilon", "T", T, "P", p, "R", R) - 1 == pytest.approx(expected - 1, rel=1e-11)
