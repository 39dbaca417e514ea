"""Bruggeman's symmetric rule, and his law for drops behind the water cut."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from coolprop_dielectric import Fluid, RangeWarning, sensors
from coolprop_dielectric.mixing.bruggeman import effective_medium

from ..support import LNG, quiet

AMBIENT = {"T": 298.15, "p": 1e5}


@given(st.floats(0, 1), st.floats(1, 100), st.floats(1, 100))
def test_two_components_give_the_root_of_the_quadratic(share, first, second):
    b = (3 * share - 1) * first + (2 - 3 * share) * second
    found = effective_medium(np.array([[share], [1 - share]]), np.array([[first], [second]]) - 1)
    assert 1 + found[0] == pytest.approx((b + np.sqrt(b * b + 8 * first * second)) / 4, rel=1e-12)


def test_a_dilute_solution_is_near_debyes():
    state = Fluid("C6").state(**AMBIENT)
    mixed = Fluid("Ethanol=1, C6=99", mixing="bruggeman").state(**AMBIENT)
    ethanol = (Fluid("Ethanol").permittivity(T=298.15, rho=1e-3) - 1) / 3e-3
    debye = mixed.rho * (0.01 * ethanol + 0.99 * (state.epsilon - 1) / (state.epsilon + 2) / state.rho)
    assert mixed.epsilon - state.epsilon == pytest.approx((1 + 2 * debye) / (1 - debye) - state.epsilon, rel=0.25)


@pytest.mark.parametrize(
    ("fluid", "T", "p", "limit"), [("C1=90, C2=5, N2=3, CO2=2", 288, [1e5, 6e6, 2e7], 1.5e-4), (LNG, 112, 1e6, 1e-3)]
)
def test_natural_gas_hardly_changes(fluid, T, p, limit):
    default, ours = (Fluid(fluid, mixing=m).permittivity(T=T, p=p) - 1 for m in ("harvey-prausnitz", "bruggeman"))
    np.testing.assert_allclose(ours, default, rtol=limit)


@pytest.mark.parametrize("conducting", [False, True])
@pytest.mark.parametrize("share", [0.0, 0.01, 0.2, 0.39])
def test_the_water_cut_is_that_of_drops_added_one_by_one(share, conducting):
    # Each drop is Maxwell's dilute sphere in the emulsion so far, which is how Bruggeman's law is derived.
    oil, water = Fluid("C12").permittivity(**AMBIENT), 1e12 if conducting else Fluid("Water").permittivity(**AMBIENT)
    path = solve_ivp(lambda phi, e: 3 * e * (water - e) / (water + 2 * e) / (1 - phi), (0, share), [oil], rtol=1e-10)
    for given_oil in ({"oil": "C12"}, {"epsilon_oil": oil}):
        found = sensors.water_cut(**given_oil, **AMBIENT, epsilon=path.y[0, -1], conducting=conducting)
        assert found.value == pytest.approx(share, abs=1e-6)


def test_the_water_cuts_budget():
    found = sensors.water_cut(
        **AMBIENT, epsilon=3.0, epsilon_oil=2.2, conducting=True, u_epsilon=0.03, u_epsilon_oil=0.022
    )
    part = 0.01 / 3 * (1 - found.value)
    assert [found.budget["epsilon"], found.budget["epsilon_oil"]] == pytest.approx([part, part], rel=1e-3)
    assert found.budget["law"] > 0


def test_much_water_draws_a_warning_and_an_impossible_reading_fails_alone():
    with pytest.warns(RangeWarning, match="no longer be continuous"):
        found = sensors.water_cut("C12", **AMBIENT, epsilon=[12.0, 1.5, 90.0])
    assert [found.status[0], np.isnan(found.value).tolist()] == ["ok", [False, True, True]]
    assert "free gas" in found.status[1]


@quiet
def test_void_fraction_sends_two_liquids_to_the_water_cut():
    with pytest.raises(ValueError, match=r"sensors\.water_cut") as caught:
        sensors.void_fraction("C10=50, Water=50", **AMBIENT, epsilon=3, geometry="series")
    call = str(caught.value).partition("use ")[2].replace("T=..., p=..., epsilon=...", "T=298.15, p=1e5, epsilon=3")
    assert 0.1 < eval(call).value < 0.2
