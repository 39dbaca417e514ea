"""A single state on plain floats, against the same state in an array with no shortcut."""

import numpy as np
import pytest
from CoolProp import CoolProp as CP
from hypothesis import given, settings
from hypothesis import strategies as st

from coolprop_dielectric import Fluid, PropsSI, clear_caches
from coolprop_dielectric.CoolProp import HAPropsSI
from coolprop_dielectric.eos import routes

from .support import LNG, quiet

quick = settings(max_examples=150, derandomize=True, deadline=None)
PURE = ["Methane", "Water", "CO2", "R134a", "Helium", "Air", "R410A"]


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
@pytest.mark.parametrize("pair", ["PH", "PS", "HS"])
def test_a_liquid_that_has_just_begun_to_boil_is_two_phase(fluid, T, pair):
    PropsSI("epsilon", "P", 1e6, "H", CP.PropsSI("H", "T", T, "P", 1e6, fluid), fluid)
    a, b = (CP.PropsSI(key, "T", T, "Q", 1e-4, fluid) for key in pair)
    with pytest.raises(ValueError, match="two-phase"):
        PropsSI("epsilon", pair[0], a, pair[1], b, fluid)


@quiet
@pytest.mark.parametrize("fluid", ["Water", "CO2"])
def test_an_energy_on_the_critical_isochore(fluid):
    rho = CP.PropsSI("rhocrit", fluid)
    for T in CP.PropsSI("Tcrit", fluid) * (1 + np.geomspace(1e-2, 1e-5, 40)):
        found = PropsSI("epsilon", "D", rho, "U", CP.PropsSI("U", "T", T, "D", rho, fluid), fluid)
        assert found - 1 == pytest.approx(PropsSI("epsilon", "T", T, "D", rho, fluid) - 1, rel=1e-8)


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
