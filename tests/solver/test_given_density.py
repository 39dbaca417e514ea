"""A given density inside the two-phase region."""

import numpy as np
import pytest
from CoolProp import CoolProp as CP
from hypothesis import given
from hypothesis import strategies as st

from coolprop_dielectric import Fluid, PropsSI

from ..support import LNG, quiet


@pytest.mark.parametrize("backend", ["HEOS", "PR", "IF97"])
def test_water_between_its_phases_is_refused_but_a_rounded_liquid_answers(backend):
    fluid = f"{backend}::Water"
    for key in ("epsilon", "molar_polarizability", "d(epsilon)/d(T)|Dmolar"):
        with pytest.raises(ValueError, match="two-phase"):
            PropsSI(key, "T", 373.15, "D", 500, fluid)
    assert PropsSI("epsilon", "T", 373.15, "D", [500, 958], fluid) == pytest.approx([np.inf, 55.5], abs=0.05)
    assert PropsSI("epsilon", "T|liquid", 373.15, "D", 500, fluid) == pytest.approx(22.4, abs=0.05)


def test_it_is_the_same_state_whichever_input_comes_with_the_density():
    water, p = Fluid("Water"), CP.PropsSI("P", "T", 373.15, "Q", 0, "Water")
    for other in ({"T": 373.15}, {"p": p}):
        inside, near = (water.state(**other, rho=density / water.molar_mass) for density in (500, 958))
        assert (inside.phase, hasattr(inside, "epsilon"), near.phase, near.status) == (
            "two-phase",
            False,
            "liquid",
            "ok",
        )
        assert (inside.epsilon_liquid, inside.epsilon_vapor, near.epsilon) == pytest.approx(
            (55.5, 1.006, 55.5), abs=0.03
        )


@pytest.mark.parametrize("backend", ["HEOS", "GERG2008", "PR"])
def test_a_mixture(backend):
    fluid = Fluid("C1=50, C3=50", backend=backend)
    with pytest.raises(ValueError, match="two-phase"):
        fluid.permittivity(T=280, rho=5000)
    assert np.isnan(fluid.permittivity(T=280, rho=[100, 5000, 15000])).tolist() == [False, True, False]
    assert fluid.permittivity(T=280, rho=5000, phase="gas") == pytest.approx(1.182, abs=5e-4)
    assert fluid.density(T=280, epsilon=1.182) == pytest.approx(5000, rel=5e-3)


@quiet
@given(st.sampled_from(["Water", "CO2", "R134a", "Air", "Helium"]), st.floats(0.01, 0.95), st.sampled_from([0, 1]))
def test_the_margin_on_either_side(name, warmth, Q):
    coldest, critical = CP.PropsSI("Tmin", name), CP.PropsSI("Tcrit", name)
    T = coldest + warmth * (critical - coldest)
    rho = CP.PropsSI("Dmolar", "T", T, "Q", Q, name) * (1 + (1 if Q else -1) * np.array([-0.01, 0.009, 0.011]))
    found = Fluid(name).permittivity(T=T, rho=rho)
    assert np.isnan(found).tolist() == [False, False, True]
    assert Fluid(name).permittivity(T=T, rho=rho[1].item()) == pytest.approx(found[1], rel=1e-13)


@pytest.mark.parametrize("backend", ["HEOS", "PR"])
def test_a_measured_density_of_lng_answers_on_any_backend(backend):
    boiling = Fluid(LNG).state(T=112, Q=0)
    found = Fluid(LNG, backend=backend).permittivity(T=112, rho=boiling.rho * np.array([0.995, 0.95]))
    assert found == pytest.approx([boiling.epsilon, np.nan], abs=0.005, nan_ok=True)


def test_a_wet_gas_is_not_its_vapour_although_it_has_nearly_that_density():
    wet = Fluid("C1=99.4, H2O=0.6")
    with pytest.raises(ValueError, match="two-phase"):
        wet.permittivity(T=290, rho=wet.state(T=290, p=7e6).rho)


@quiet
@pytest.mark.parametrize(
    ("fluid", "rho"), [("Glycerol=50, Ethanol=50", 15_000), ("SF6=50, N2=50", 8000), ("MEG", 17_900)]
)
def test_a_fluid_that_no_equation_can_judge_answers(fluid, rho):
    imposed = Fluid(fluid).permittivity(T=298.15, rho=rho, phase="liquid")
    assert Fluid(fluid).permittivity(T=298.15, rho=rho) == pytest.approx(imposed, rel=1e-13)
