"""Bubble and dew points of mixtures: true ones, up to the critical point."""

import numpy as np
import pytest
from CoolProp import CoolProp as CP

from coolprop_dielectric import Fluid, PropsSI, clear_caches

from .. import oracle
from ..support import LNG, fluid_string, quiet

pytestmark = quiet

PROPANE = "Methane[0.9]&Propane[0.1]"


def test_the_points_that_coolprop_gives_falsely():
    bubble, dew = Fluid(PROPANE).state(T=215, Q=0), Fluid(PROPANE).state(p=7.5e6, Q=1)
    assert (bubble.p, bubble.epsilon_vapor) == (pytest.approx(6.687e6, abs=500), pytest.approx(1.208, abs=5e-4))
    assert (dew.T, dew.epsilon) == (pytest.approx(252.5, abs=0.05), pytest.approx(1.134, abs=5e-4))
    with pytest.raises(ValueError, match=r"T = 232, Q = 0.*critical point.*Give T and P"):
        PropsSI("epsilon", "T", 232, "Q", 0, PROPANE)


def test_the_points_that_coolprop_misses():
    impure = Fluid("CO2[0.95]&N2[0.05]")
    bubble = impure.state(T=[290], Q=0)
    oracle.assert_equilibrium(impure, bubble, 0)
    assert bubble.p == pytest.approx(7.49e6, abs=5e3)
    assert PropsSI("epsilon", "P", 2.6e6, "Q", 0, "R410A.mix") == pytest.approx(7.808, abs=5e-4)
    for blend, low, high in (("R410A", 2.48e6, 2.65e6), ("R407C", 2.55e6, 2.75e6)):
        for name in (blend, blend + ".mix"):
            p = np.linspace(low, high, 12)[:, None]
            assert np.isfinite(PropsSI(["epsilon_liquid", "epsilon_vapor"], "P", p, "Q", [0, 0.5, 1], name)).all()
    wet = Fluid("CO2[0.9993]&Water[0.0007]")
    dew = wet.state(p=[2.5e6], Q=1)
    # CoolProp's fugacities lack the corrected pair, so the flash on either side is the witness.
    assert wet.state(T=dew.T + np.array([-0.01, 0.01]), p=2.5e6).phase.tolist() == ["two-phase", "gas"]
    assert dew.composition_liquid["Water"][0] > 0.9


# Each with the lowest temperature of its sweep, and one above its critical point.
LINES = {
    "methane + propane": (PROPANE, 120, 240),
    "methane + ethane": ("C1=90, C2=10", 110, 220),
    "ethane + heptane": ("C2=50, C7=50", 250, 520),
    "nitrogen + methane": ("GERG2008::N2=50, C1=50", 80, 170),
    "an azeotrope": ("CO2=60, C2=40", 220, 295),
    "LNG": (LNG, 100, 220),
    "rich gas": ("GERG2008::C1=70, C2=10, C3=8, nC4=5, nC5=3, C6=2, CO2=2", 160, 300),
    "impure CO2": ("CO2=94, N2=3, Ar=1, H2=1, C1=1", 240, 304),
    "R410A": ("R410A.mix", 210, 350),
    "R407C": ("R407C.mix", 210, 365),
    "R404A": ("R404A.mix", 210, 350),
    "R507A": ("R507A.mix", 210, 350),
}


@pytest.mark.parametrize("line", LINES)
def test_bubble_and_dew_lines_are_true_up_to_the_critical_point(line):
    spec, coldest, beyond = LINES[line]
    fluid, low, high = Fluid(spec), coldest, beyond
    for _ in range(2):
        T = np.linspace(low, high, 13)
        bubble = fluid.state(T=T, Q=0)
        last = np.flatnonzero(bubble.phase != "").max()
        low, high = T[last], T[last + 1]
    # The line was lost only where its two phases had nearly become one.
    assert bubble.rho_liquid[last] / bubble.rho_vapor[last] < 1.6

    T = np.linspace(coldest, low, 40)
    for Q in (0, 1):
        state = fluid.state(T=T, Q=Q)
        answered = np.flatnonzero(state.phase != "")
        assert answered.size >= 0.95 * T.size
        for i in answered:
            oracle.assert_equilibrium(fluid, state, i)
        # Just outside there is one phase, and just inside a little of the other.
        outside, inside = (
            fluid.state(T=T[answered], p=state.p[answered] * (1 + s * (1 - 2 * Q))) for s in (1e-7, -1e-6)
        )
        assert not np.char.endswith(outside.phase, "phase").any()
        assert np.median(np.abs(inside.vapor_fraction[inside.phase == "two-phase"] - Q)) < 0.02
        back = fluid.state(p=state.p[answered], Q=Q)
        assert (back.phase != "").mean() >= 0.95
        for i in np.flatnonzero(back.phase != "")[::4]:
            oracle.assert_equilibrium(fluid, back, i)


def test_of_two_dew_points_the_one_that_is_not_retrograde_is_given():
    fluid = Fluid(PROPANE)
    dew = fluid.state(T=250, Q=1)
    assert list(fluid.state(T=250, p=dew.p * np.array([0.99, 1.01])).phase) == ["gas", "two-phase"]


def test_a_bubble_point_whose_pressure_falls_with_temperature():
    fluid = Fluid("C1=95, H2=5")
    p = fluid.state(T=np.linspace(100, 130, 4), Q=0).p
    assert (np.diff(p) < 0).all()
    state = fluid.state(p=p, Q=0)
    for i in range(p.size):
        oracle.assert_equilibrium(fluid, state, i)


def test_a_liquid_that_would_split_has_no_bubble_point():
    with pytest.raises(ValueError, match="second liquid"):
        Fluid("C6=50, H2O=50").state(T=320, Q=0)


@pytest.mark.parametrize(("key", "low", "high"), [("T", 100, 212), ("p", 5e4, 5e6)])
def test_many_bubble_points_come_from_series_with_the_same_values(key, low, high):
    given = np.random.default_rng(0).uniform(low, high, 1500)
    fast = Fluid(LNG).state(**{key: given}, Q=0)
    exact = Fluid(LNG, interpolate=False).state(**{key: given[:100]}, Q=0)
    for field in ("T", "p", "rho", "rho_vapor"):
        np.testing.assert_allclose(getattr(fast, field)[:100], getattr(exact, field), rtol=1e-9)
    np.testing.assert_allclose(fast.epsilon_vapor[:100] - 1, exact.epsilon_vapor - 1, rtol=1e-8)


def test_repeated_single_bubble_points_stay_within_the_bound():
    clear_caches()
    values = [Fluid(LNG).state(p=1.2e5, Q=0).epsilon_vapor - 1 for _ in range(10)]
    np.testing.assert_allclose(values, values[0], rtol=1e-9)


def test_each_cargo_has_its_own_bubble_point():
    ethane = np.linspace(0, 0.12, 7)
    cargoes = Fluid({"C1": 0.99 - ethane, "C2": ethane, "N2": 0.01})
    expected = [
        CP.PropsSI("P", "T", 115, "Q", 0, fluid_string({"Methane": 0.99 - x, "Ethane": x, "Nitrogen": 0.01}))
        for x in ethane.tolist()
    ]
    np.testing.assert_allclose(cargoes.state(T=115, Q=0).p, expected, rtol=1e-7)
