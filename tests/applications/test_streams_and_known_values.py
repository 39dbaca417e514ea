"""Sensors on a whole stream, on known permittivities, and the radar."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from coolprop_dielectric import Fluid, sensors

from ..support import quiet

LINE = {"T": 290.0, "p": 7e6}
PROBE = {"C_vacuum": 100.0, "length": 2.0}
geometries = st.sampled_from(sensors.GEOMETRIES)


def test_a_streams_permittivity_lies_between_wieners_bounds():
    stream = Fluid("C1=85, C2=5, C7=4, H2O=5, MEG=1")
    phases = stream.state(**LINE).phases.values()
    found = {name: sensors.effective_permittivity(stream, geometry=name, **LINE).value for name in sensors.GEOMETRIES}
    assert found.pop("parallel") == pytest.approx(upper := sum(each.volume_fraction * each.epsilon for each in phases))
    assert found.pop("series") == pytest.approx(
        lower := 1 / sum(each.volume_fraction / each.epsilon for each in phases)
    )
    assert all(lower < value < upper for value in found.values())


@quiet
@pytest.mark.parametrize("carrier", [{"C1": 90, "C2": 10}, {"C1": 85, "C2": 5, "C7": 10}, {"C10": 100}], ids=str)
@pytest.mark.parametrize("water", ["Water", "Water 95 wt%, NaCl 5 wt%", "INCOMP::MEG-50%"])
def test_the_water_fraction_is_read_back(carrier, water):
    stream = Fluid(carrier | {name: 20 * x for name, x in Fluid(water).composition.items()}, normalise=True)
    reading = sensors.effective_permittivity(stream, geometry="bruggeman-droplets", **LINE)
    found = sensors.water_cut(carrier, epsilon=reading.value, water=water, **LINE)
    assert found.value == pytest.approx(stream.state(**LINE).phases["aqueous"].volume_fraction, rel=0.01)


@given(geometries, st.floats(0.01, 0.99), st.floats(1.5, 80), st.floats(1, 1.4))
def test_known_values_need_no_fluid(geometry, share, liquid, vapor):
    known = {"epsilon_liquid": liquid, "epsilon_vapor": vapor}
    epsilon = sensors.effective_permittivity(geometry=geometry, void_fraction=share, **known).value
    assert sensors.void_fraction(epsilon=epsilon, geometry=geometry, **known).value == pytest.approx(share, abs=1e-9)
    C = sensors.probe_capacitance(level=2 * share, **PROBE, **known).value
    assert C == pytest.approx(100 * (share * liquid + (1 - share) * vapor))
    assert sensors.liquid_level(C=C, **PROBE, **known).value == pytest.approx(2 * share)


def test_a_known_value_replaces_the_fluids_and_brings_its_uncertainty():
    vapor = Fluid("R134a").state(T=280, Q=1).epsilon
    found = sensors.liquid_level("R134a", T=280, C=500, **PROBE, epsilon_liquid=9.0, u_epsilon_liquid=0.1)
    assert found.value == pytest.approx(2 * (5 - vapor) / (9 - vapor))
    assert found.budget["epsilon_liquid"] == pytest.approx(0.1 * found.value / (9 - vapor), rel=1e-3)


def test_the_interface_between_two_liquids():
    found = sensors.liquid_level(C=2000, **PROBE, epsilon_liquid=33.0, epsilon_vapor=2.0)
    assert found.value == pytest.approx(2 * 18 / 31)


@quiet
@pytest.mark.parametrize(
    "liquid",
    [
        "INCOMP::MEG-50%",
        "MEG",
        "TEG",
        "SeaWater",
        "Isopropanol",
        "Glycerol=50, Ethanol=50",
        "C3=60, nC4=38, 1-Butene=2",
    ],
)
def test_every_liquid_has_a_level(liquid):
    state = {"T": 293.15, "p": 1e6}
    C = 50 * (Fluid(liquid).permittivity(**state) + 1)
    assert sensors.liquid_level(liquid, C=C, **PROBE, **state).value == pytest.approx(1.0, abs=0.03)


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({}, "give a fluid, or epsilon_liquid"),
        ({"epsilon_liquid": 0.5}, "at least 1"),
        ({"u_epsilon_liquid": 1}, "is not"),
    ],
)
def test_known_values_that_make_no_sense(given, cause):
    with pytest.raises(ValueError, match=cause):
        sensors.liquid_level(C=150, **PROBE, **given)


def test_a_radar_through_steam_and_through_oil():
    steam = Fluid("Water").state(p=1e7, Q=1)
    found = sensors.radar_distance("Water", apparent=10.0, p=1e7, u_apparent=0.002)
    assert found.value == pytest.approx(10 / np.sqrt(steam.epsilon))
    assert found.budget["model"] == pytest.approx(found.value * steam.uncertainty / (2 * steam.epsilon), rel=1e-3)
    assert found.budget["apparent"] == pytest.approx(0.002 / np.sqrt(steam.epsilon))
    oil = Fluid("C10").permittivity(**LINE)
    assert sensors.radar_distance("C10", apparent=1.0, phase="liquid", **LINE).value == pytest.approx(oil**-0.5)
    assert sensors.radar_distance(apparent=1.0, epsilon=4.0).value == 0.5


@pytest.mark.parametrize(("fluid", "phase", "cause"), [("Ethanol", "liquid", "polar"), ("C10", "gas", "name the gas")])
def test_a_radars_path_that_cannot_be_corrected(fluid, phase, cause):
    with pytest.raises(ValueError, match=cause):
        sensors.radar_distance(fluid, apparent=1.0, phase=phase, **LINE)
