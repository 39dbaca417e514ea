"""The main jobs, and the refusals, beside whichever CoolProp is installed. .ci/run repeats them on older ones."""

import warnings

import CoolProp
import numpy as np
import pytest
from CoolProp import CoolProp as CP

from coolprop_dielectric import DielectricWarning, Fluid, PropsSI, energy, sensors
from coolprop_dielectric._base import coolprop_versions
from coolprop_dielectric.catalogue import coolprop_names

from ..support import BINARY, LNG, PURE_FLUIDS, quiet

GAS = "C1=90, C2=5, N2=3, CO2=2"
VERSION = tuple(map(int, CoolProp.__version__.split(".")[:2]))


# Regression values: ours with CoolProp 8.1.
@pytest.mark.parametrize(
    ("call", "expected"),
    [
        (lambda: Fluid(GAS).permittivity(T=288.15, p=6e6) - 1, 0.05908967),
        (lambda: Fluid(GAS).permittivity(T=np.linspace(288.15, 320, 4000), p=6e6)[0] - 1, 0.05908967),
        (lambda: Fluid(GAS).state(T=288.15, epsilon=1.0591).p, 6000906),
        (lambda: Fluid(LNG).state(p=1e5, Q=0).T, 110.219),
        (lambda: Fluid("C1=99.8, Water=0.2").state(T=280, p=5e6).composition_vapor["Water"], 0.0002549621),
        (lambda: PropsSI(["epsilon", "speed_of_sound"], "T", 300, "P", 5e6, "Amarillo.mix")[1], 414.337),
        (lambda: PropsSI("epsilon", "T", 300, "P", 1e5, "INCOMP::AEG-30%"), 69.75625),
        (lambda: PropsSI("T", "epsilon", 61.2, "P", 1e5, "INCOMP::MPG-40%"), 300.5618),
        (lambda: sensors.liquid_level("ParaHydrogen", C=112, C_vacuum=100, length=2, p=2e5).value, 1.062014),
    ],
)
def test_the_main_jobs_do_not_depend_on_the_version(call, expected):
    assert call() == pytest.approx(expected, rel=1e-4)


@quiet
def test_every_fluid_answers_or_names_the_version_that_has_it():
    for fluid in PURE_FLUIDS:
        if reason := coolprop_versions.too_old_for(fluid.name):
            assert fluid.name not in CP.FluidsList()
            with pytest.raises(ValueError, match="needs CoolProp 8"):
                Fluid(fluid.name).permittivity(T=370, p=1e3)
            assert Fluid(fluid.name).state(T=370, rho=1).epsilon > 1, reason
        else:
            assert Fluid(fluid.name).permittivity(T=370, p=1e4) > 1


@pytest.mark.parametrize(
    ("call", "first"),
    [
        (lambda: PropsSI("epsilon", "T", 300, "P", 5e6, "GERG2008::" + BINARY), (8, 1)),
        (lambda: energy.from_sensors(T=288, p=6e6, epsilon=1.059, co2=0.02, relative_density=0.61).gross.value, (8, 1)),
        (lambda: PropsSI("epsilon", "T", 150, "Qmass", 0, "Methane"), (8, 0)),
    ],
)
def test_what_is_lacking_is_refused_with_the_version_that_has_it(call, first):
    if first <= VERSION:
        assert call() > 1
    else:
        with pytest.raises(ValueError, match='pip install "CoolProp>={}.{}"'.format(*first)):
            call()


@pytest.mark.parametrize(("fluid", "inputs"), [(BINARY, {"T": 170, "p": 1.5e6}), ("Methane", {"T": 150, "rho": 1e4})])
def test_a_cubics_two_phases_are_found_or_refused(fluid, inputs):
    arrays = {name: [value] for name, value in inputs.items()}
    with warnings.catch_warnings(record=True, action="always", category=DielectricWarning) as caught:
        state = Fluid(fluid, backend="PR").state(**arrays)
    assert any("does not look for a second phase" in str(each.message) for each in caught) == (VERSION < (8, 0))
    assert "is two-phase" in state.status[0]
    assert VERSION < (8, 0) or state.phase[0] == "two-phase"


def test_no_alias_is_a_piece_of_a_chemical_name():
    assert not [spelling for spelling in coolprop_names.fluid_spellings() if spelling.isdigit()]


@pytest.mark.parametrize("fluid", ["Methane", BINARY, "INCOMP::MEG-30%", "Glycerol", "PR::Methane"])
def test_an_empty_list_does_not_reach_coolprop(fluid):
    assert PropsSI("epsilon", "T", [], "P", 1e5, fluid).shape == (0,)
