"""Gauging a subcooled liquid, and a blend whose base is uncertain."""

import numpy as np
import pytest

from coolprop_dielectric import Fluid, sensors

from ..support import LNG

OXYGEN = Fluid("Oxygen")
TANK = {"C_vacuum": 100.0, "length": 1.0, "T": 90.2, "p": 2e6}
LIQUID = OXYGEN.state(T=90.2, p=2e6)


def half_full(ullage):
    return 100 * (LIQUID.epsilon + ullage) / 2


def test_the_fluids_own_warm_vapour():
    ullage = OXYGEN.state(T=200, p=2e6)
    given = TANK | {"C": half_full(ullage.epsilon), "T_ullage": 200, "u_T_ullage": 10}
    level = sensors.liquid_level("Oxygen", **given)
    assert level.value == pytest.approx(0.5, abs=1e-9)
    assert level.shares["T_ullage"] > 0.3
    mass = sensors.tank_mass("Oxygen", **given, volume=2.0)
    assert mass.value == pytest.approx((LIQUID.rho + ullage.rho) * OXYGEN.molar_mass)
    assert sensors.probe_capacitance("Oxygen", level=0.5, **TANK, T_ullage=200).value == pytest.approx(given["C"])


@pytest.mark.parametrize(("pressurant", "T"), [("Helium", 90.2), ("Helium", 250), ("Nitrogen", 200), ("Oxygen", 135)])
def test_the_level_is_within_its_uncertainty_however_little_is_known(pressurant, T):
    C = half_full(Fluid(pressurant).permittivity(T=T, p=2e6))
    known = sensors.liquid_level("Oxygen", C=C, **TANK, pressurant=pressurant, T_ullage=T)
    unknown = sensors.liquid_level("Oxygen", C=C, **TANK)
    assert abs(known - 0.5) < 2 * known.uncertainty < 0.005
    assert abs(unknown - 0.5) < 2 * unknown.uncertainty < 0.03


def test_arrays_and_what_is_refused():
    level = sensors.liquid_level("Oxygen", C=125, **TANK | {"T": [90.2, 90.2, np.nan], "p": [2e6, 5e4, 2e6]})
    assert [status[:21] for status in level.status[:2]] == ["ok", "the liquid would boil"]
    for changes, cause in (
        ({"pressurant": "Nitrogen"}, "pressurant would condense"),
        ({"T_ullage": 100}, "name the pressurant"),
        ({"p": 6e6}, "critical"),
        ({"p": None, "pressurant": "Helium"}, "both T and p"),
    ):
        with pytest.raises(ValueError, match=cause):
            sensors.liquid_level("Oxygen", C=125, **TANK | changes)


def test_a_saturated_tank_reads_the_same_with_both():
    probe = {"C": 125, "C_vacuum": 100, "length": 1, "T": 90.2}
    both = sensors.liquid_level("Oxygen", **probe, p=OXYGEN.state(T=90.2, Q=0).p)
    assert both.value == pytest.approx(sensors.liquid_level("Oxygen", **probe).value, rel=1e-7)


def test_subcooled_lng():
    C = 50 * (Fluid(LNG).permittivity(T=112, p=8e5) + Fluid("Nitrogen").permittivity(T=150, p=8e5))
    probe = {"C": C, "C_vacuum": 100, "length": 1, "T": 112, "p": 8e5}
    for known in ({}, {"pressurant": "Nitrogen", "T_ullage": 150}):
        level = sensors.liquid_level(LNG, **probe, **known)
        assert abs(level - 0.5) < 2 * level.uncertainty < 0.02


def test_the_uncertainty_of_a_blends_base():
    base, given = {"C1": 0.9, "C2": 0.07, "N2": 0.03}, {"T": 288.15, "p": 6e6, "epsilon": 1.05}
    found = sensors.blend_fraction(base, "Hydrogen", **given, u_base={"Ethane": 0.002, "N2": 0.001})

    def moved(name, step):
        other = {key: (x + step * (key == name)) / (1 + step) for key, x in base.items()}
        return sensors.blend_fraction(other, "Hydrogen", **given).value - found.value

    assert found.budget["base"] == pytest.approx(np.hypot(moved("C2", 0.002), moved("N2", 0.001)), rel=0.01)
    with pytest.raises(ValueError, match="no component of the base"):
        sensors.blend_fraction(base, "Hydrogen", **given, u_base={"CO2": 0.001})
