"""The sensor functions against their forward models."""

import math

import numpy as np
import pandas as pd
import pytest
from CoolProp import CoolProp as CP
from hypothesis import given
from hypothesis import strategies as st

from coolprop_dielectric import Fluid, PropsSI, sensors

from ..support import BINARY, LNG, external

PROBE = {"C_vacuum": 130.0, "stray": 30.0, "length": 2.0}
geometries = st.sampled_from(sensors.GEOMETRIES)


def blended(base, additive, x, **options):
    parts = {name: (1 - x) * share for name, share in Fluid(base).composition.items()}
    return Fluid(parts | {additive: parts.get(additive, 0) + x}, **options)


@pytest.mark.parametrize(
    ("base", "additive"), [("Amarillo.mix", "Hydrogen"), ("Methane", "CarbonDioxide"), (BINARY, "Ethane")]
)
def test_blend_fraction_recovers_its_input(base, additive):
    x, state = np.array([0, 0.013, 0.2, 0.77, 1]), {"T": np.array([[310.0], [330.0]]), "p": 4e6}
    found = sensors.blend_fraction(base, additive, **state, epsilon=blended(base, additive, x).permittivity(**state))
    np.testing.assert_allclose(found, [x, x], atol=1e-7)
    assert (found.uncertainty > 0).all()


def test_blend_fraction_follows_the_bases_backend():
    epsilon = blended(BINARY, "Hydrogen", 0.1, backend="PR").permittivity(T=290, p=7e6)
    assert sensors.blend_fraction(Fluid(BINARY, backend="PR"), "H2", T=290, p=7e6, epsilon=epsilon) == pytest.approx(
        0.1
    )


def test_blend_fractions_budget_is_its_response():
    point = {"T": 290.0, "p": 6e6, "epsilon": 1.045}
    spreads = {"T": 0.1, "p": 5e3, "epsilon": 2e-5}
    found = sensors.blend_fraction("C1", "H2", **point, **{f"u_{name}": u for name, u in spreads.items()})
    for name, u in spreads.items():
        moved = sensors.blend_fraction("C1", "H2", **{**point, name: point[name] + u})
        assert found.budget[name] == pytest.approx(abs(moved - found), rel=0.01)


def test_a_blend_with_no_solution_or_two():
    state = {"T": 288.15, "p": 6e6}
    pure = PropsSI("epsilon", "T", 288.15, "P", 6e6, "Methane")
    assert sensors.blend_fraction("C1", "H2", **state, epsilon=pure + 1e-5, u_epsilon=1e-5).value == 0
    found = sensors.blend_fraction("C1", "H2", **state, epsilon=[pure + 1e-3, 1.04, 0.5, np.nan])
    assert list(np.isnan(found.value)) == [True, False, True, True]
    assert "no single-phase blend" in found.status[0]

    # This pair expands on mixing, so its ε has a minimum.
    x, dense = np.linspace(0, 1, 201), {"T": 300.0, "p": 20e6}
    curve = blended("Ethane", "CarbonDioxide", x).permittivity(**dense)
    turn = np.flatnonzero(np.diff(np.sign(np.diff(curve))))[0] + 1
    for offset in (1, 10):
        with pytest.raises(ValueError, match=rf"more than one.*{x[turn - offset]:.4f}"):
            sensors.blend_fraction("Ethane", "CO2", **dense, epsilon=curve[turn - offset])
    chosen = sensors.blend_fraction("Ethane", "CO2", **dense, epsilon=curve[turn - 10], bounds=(0, x[turn]))
    assert chosen.value == pytest.approx(x[turn - 10], abs=1e-6)


def test_a_two_phase_blend_is_no_solution():
    with pytest.raises(ValueError, match="no single-phase blend"):
        sensors.blend_fraction("Methane", "Propane", T=270, p=4e6, epsilon=1.15)
    epsilon = blended("Methane", "n-Propane", 0.14).permittivity(T=270, p=4e6)
    assert sensors.blend_fraction("Methane", "Propane", T=270, p=4e6, epsilon=epsilon) == pytest.approx(0.14)


@given(geometries, st.floats(0, 1), st.sampled_from(["Nitrogen", "R134a", "Water", BINARY]), st.floats(1, 5))
def test_void_fraction_and_quality_recover_their_inputs(geometry, share, fluid, slip):
    state = {"p": 5e5, "geometry": geometry}
    epsilon = sensors.effective_permittivity(fluid, void_fraction=share, **state)
    assert sensors.void_fraction(fluid, epsilon=epsilon, **state).value == pytest.approx(share, abs=1e-10)
    epsilon = sensors.effective_permittivity(fluid, quality=share, slip=slip, **state)
    assert sensors.flow_quality(fluid, epsilon=epsilon, slip=slip, **state).value == pytest.approx(share, abs=1e-9)


def test_the_geometries_limits_and_order():
    liquid, vapor = PropsSI("epsilon", "T", 400, "Q", [0, 1], "Water")
    void = np.array([0, 1e-6, 0.5, 1])
    curves = {
        name: sensors.effective_permittivity("Water", T=400, void_fraction=void, geometry=name).value
        for name in sensors.GEOMETRIES
    }
    for curve in curves.values():
        np.testing.assert_allclose(curve[[0, -1]], [liquid, vapor], rtol=1e-12)
    order = ["series", "maxwell-garnett-droplets", "bruggeman-droplets", "bruggeman", "maxwell-garnett", "parallel"]
    assert sorted(curves, key=lambda name: curves[name][2]) == order
    assert (curves["parallel"][2], 2 / curves["series"][2]) == pytest.approx(
        ((liquid + vapor) / 2, 1 / liquid + 1 / vapor)
    )
    # A few bubbles: Maxwell's dilute-sphere result.
    for name in ("maxwell-garnett", "bruggeman"):
        assert (curves[name][1] - liquid) / 1e-6 == pytest.approx(
            3 * liquid * (vapor - liquid) / (vapor + 2 * liquid), 1e-4
        )


def test_quality_without_slip_is_coolprops():
    rho, liquid, vapor = CP.PropsSI("D", "P", 2e5, "Q", [0.3, 0, 1], "Nitrogen")
    state = {"p": 2e5, "geometry": "series"}
    epsilon = sensors.effective_permittivity("N2", void_fraction=(liquid - rho) / (liquid - vapor), **state)
    assert sensors.flow_quality("N2", epsilon=epsilon, **state) == pytest.approx(0.3)


def test_a_mixture_at_its_temperature_and_pressure():
    state = Fluid(BINARY).state(T=170, p=1.9e6)
    middle = (state.epsilon_liquid + state.epsilon_vapor) / 2
    found = sensors.void_fraction(BINARY, T=[170, 300], p=1.9e6, epsilon=middle, geometry="parallel")
    assert found.value[0] == pytest.approx(0.5)
    assert "one phase" in found.status[1]


@pytest.mark.parametrize("fluid", ["ParaHydrogen", "Oxygen", LNG])
def test_level_and_mass(fluid):
    state, level = Fluid(fluid).state(p=3e5, Q=0), np.array([0, 0.4, 2.0])
    C = sensors.probe_capacitance(fluid, level=level, p=3e5, **PROBE)
    np.testing.assert_allclose(C, 30 + 100 * (level / 2 * state.epsilon_liquid + (1 - level / 2) * state.epsilon_vapor))
    np.testing.assert_allclose(sensors.liquid_level(fluid, C=C, p=3e5, **PROBE), level, atol=1e-12)
    np.testing.assert_allclose(sensors.liquid_level(fluid, C=C, T=state.T, **PROBE), level, atol=1e-6)

    liquid = state.rho_liquid * Fluid(state.composition_liquid).molar_mass
    vapor = state.rho_vapor * Fluid(state.composition_vapor).molar_mass
    np.testing.assert_allclose(
        sensors.tank_mass(fluid, C=C, p=3e5, volume=5, **PROBE), 5 * (vapor + level / 2 * (liquid - vapor))
    )

    def cap(height):
        return np.pi * height**2 * (3 - height) / 3

    sphere = sensors.tank_mass(fluid, C=C, p=3e5, volume=cap(2), volume_below=cap, **PROBE)
    np.testing.assert_allclose(sphere, cap(level) * liquid + (cap(2) - cap(level)) * vapor)


def test_the_levels_uncertainty_against_monte_carlo():
    random, size = np.random.default_rng(0), 5000
    found = sensors.liquid_level("ParaHydrogen", C=142.0, p=2e5, **PROBE, u_C=0.03, u_C_vacuum=0.02, u_p=5e3)
    state = Fluid("ParaHydrogen").state(p=random.normal(2e5, 5e3, size), Q=0)
    liquid = random.normal(state.epsilon_liquid, state.uncertainty_liquid)
    vapor = random.normal(state.epsilon_vapor, state.uncertainty_vapor)
    ratio = (random.normal(142, 0.03, size) - 30) / (random.normal(130, 0.02, size) - 30)
    assert found.uncertainty == pytest.approx((2 * (ratio - vapor) / (liquid - vapor)).std(), rel=0.05)


def test_a_reading_just_past_full_is_full():
    full = sensors.probe_capacitance("O2", level=2, p=1e5, **PROBE).value
    level = sensors.liquid_level("O2", C=[full + 0.01, full + 5], p=1e5, u_C=0.01, **PROBE)
    assert level.value[0] == pytest.approx(2)
    assert level.uncertainty[0] > 0
    assert "can only read" in level.status[1]


def cargoes(count=300):
    """Lean to rich cargoes, weathered to fresh, on either side of the published ones that the next test reads."""
    random = np.random.default_rng(0)
    ethane = random.uniform(0, 0.12, count)
    propane = ethane * random.uniform(0.1, 0.55, count)
    rest = {
        "C2": ethane,
        "C3": propane,
        "iC4": propane * random.uniform(0.1, 0.3, count),
        "nC4": propane * random.uniform(0.1, 0.35, count),
    }
    rest["N2"] = random.uniform(0, 0.011, count)
    return Fluid({"C1": 1 - sum(rest.values()), **rest}), random.uniform(108, 125, count)


def lng_errors(cargo, T, **options):
    state = cargo.state(T=T, p=5e5, phase="liquid")
    found = sensors.lng_density(T=T, epsilon=state.epsilon, **options)
    return found / (state.rho * cargo.molar_mass) - 1, found.uncertainty / found.value


def test_lng_density_over_realistic_cargoes():
    cargo, T = cargoes()
    errors, stated = lng_errors(cargo, T)
    assert np.sqrt(np.mean(errors**2)) < 0.005
    assert np.mean(np.abs(errors) < 2 * stated) >= 0.95
    assert np.abs(lng_errors(cargo, T, composition=cargo, p=5e5)[0]).max() < 1e-7


def test_lng_density_of_published_cargoes():
    for _, rows in external("lng_and_ccs_long").dropna().groupby("case"):
        error, stated = lng_errors(Fluid(dict(zip(rows.component, rows.mole_fraction, strict=True))), rows.T_K.iloc[0])
        assert abs(error) < 3 * stated


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: sensors.blend_fraction("C1", "H2", T=300, p=-1, epsilon=1.04), "pressure"),
        (lambda: sensors.blend_fraction("C1", "H2", T=300, p=5e6, epsilon=1.2), "no single-phase blend"),
        (lambda: sensors.blend_fraction("C1", "CH4", T=300, p=5e6, epsilon=1.04), "same as the base"),
        (lambda: sensors.void_fraction("N2", p=1e5, epsilon=1.6, geometry="series"), "not between"),
        (lambda: sensors.void_fraction("N2", p=1e5, epsilon=1.0, geometry="series"), "not between"),
        (lambda: sensors.void_fraction("N2", p=1e5, epsilon=1.2, geometry="slug"), "unknown geometry"),
        (lambda: sensors.void_fraction("N2", p=1e7, epsilon=1.2, geometry="series"), "no state"),
        (lambda: sensors.void_fraction("N2", T=77, p=1e5, epsilon=1.2, geometry="series"), "only one"),
        (lambda: sensors.void_fraction("N2", epsilon=1.2, geometry="series"), "give T or p"),
        (lambda: sensors.effective_permittivity("N2", p=1e5, quality=1.2, geometry="series"), "from 0 to 1"),
        (lambda: sensors.liquid_level("O2", C=120, p=1e5, **PROBE), "can only read"),
        (lambda: sensors.liquid_level("O2", C=-1, p=1e5, **PROBE), "C must be positive"),
        (lambda: sensors.tank_mass("O2", C=np.nan, p=1e5, volume=1, **PROBE), "finite"),
        (lambda: sensors.probe_capacitance("O2", level=3, p=1e5, **PROBE), "not on the probe"),
        (lambda: sensors.lng_density(T=112, epsilon=1.002), "under the surface"),
        (lambda: sensors.lng_density(T=112, epsilon=1.3), "under the surface"),
        (lambda: sensors.lng_density(T=112, epsilon=1.55), "under the surface"),
        (lambda: sensors.tank_mass("O2", C=150, p=1e5, volume=0, **PROBE), "volume must be positive"),
        (lambda: sensors.lng_density(T=112, epsilon=2.2), "liquid natural gas"),
        (lambda: sensors.lng_density(T=288, epsilon=1.69), "only from 90"),
    ],
)
@pytest.mark.filterwarnings("ignore::coolprop_dielectric.RangeWarning")
def test_impossible_readings(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


@pytest.mark.parametrize("T", [95, 112, 140, 165])
def test_a_nitrogen_rich_lng_is_not_refused(T):
    lean, rich = Fluid({"C1": 0.92, "N2": 0.08}), Fluid({"C1": 0.75, "N2": 0.25})
    assert sensors.lng_density(T=T, epsilon=lean.permittivity(T=T, Q=0)).status == "ok"
    assert sensors.lng_density(T=T, epsilon=rich.permittivity(T=T, Q=0), composition=rich).status == "ok"


def test_tank_mass_takes_an_array_of_volumes_and_a_function_of_one_level():
    tank = {"C": [150, 160], "p": 1e5, **PROBE}
    unit = sensors.tank_mass("O2", volume=1, **tank).value
    np.testing.assert_allclose(sensors.tank_mass("O2", volume=np.array([1, 2]), **tank), unit * [1, 2])
    expected = sensors.tank_mass("O2", volume=2, volume_below=np.sqrt, **tank)
    np.testing.assert_allclose(sensors.tank_mass("O2", volume=2, volume_below=math.sqrt, **tank), expected)


def test_readings_with_different_labels_are_refused():
    T, epsilon = pd.Series([112, 120], index=["a", "b"]), pd.Series([1.70, 1.66], index=["a", "b"])
    cargo = pd.DataFrame({"C1": [0.9, 0.95], "C2": [0.1, 0.05]}, index=["a", "b"])
    assert list(sensors.lng_density(T=T, epsilon=epsilon, composition=cargo).status) == ["ok", "ok"]
    assert sensors.lng_density(T=T, epsilon=epsilon, composition=cargo.loc["a"]).value.shape == (2,)
    for other in ({"T": T[::-1]}, {"T": T, "composition": cargo[::-1]}, {"T": T, "composition": Fluid(cargo[::-1])}):
        with pytest.raises(ValueError, match="different labels"):
            sensors.lng_density(epsilon=epsilon, **other)
