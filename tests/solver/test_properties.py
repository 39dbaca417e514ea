"""Limits, round trips and derivatives."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from coolprop_dielectric import Fluid, PropsSI, RangeWarning

from ..support import BINARY, GERG_COMPONENTS, HOMOGENEOUS, LNG, MODELS, PURE_FLUIDS, fluid_document, quiet

ONE_PHASE = f"T|{HOMOGENEOUS}"
SLOPES = {ONE_PHASE: "d(epsilon)/d(T)|Dmolar", "Dmolar": "d(epsilon)/d(Dmolar)|T"}
fractions = st.floats(1e-6, 1.0)
mixtures = st.dictionaries(
    st.sampled_from([*GERG_COMPONENTS, "SO2", "Xe", "Ethanol", "R32"]), fractions, min_size=2, max_size=10
)


def normalised(amounts):
    return {name: amount / sum(amounts.values()) for name, amount in amounts.items()}


def critical_density(fluid):
    volumes = {name: fluid_document(name)["characteristic_volume"]["value"] for name in fluid.composition}
    return 1 / sum(x * volumes[name] for name, x in fluid.composition.items())


@quiet
@pytest.mark.parametrize("record", MODELS, ids=lambda record: f"{record.fluid}-{record.name}")
def test_round_trip_of_every_model(record):
    T = np.linspace(record.range.T_min, record.range.T_max, 12)[:, None]
    rho = np.concatenate([np.geomspace(1.0, 10.0, 5), np.linspace(20.0, record.range.rho_max, 40)])
    fluid = Fluid(record.fluid, model=record.name)
    epsilon = fluid.permittivity(T=T, rho=rho, phase=HOMOGENEOUS)
    assert (np.diff(epsilon) > 0).all()
    assert (epsilon > 1).all()
    np.testing.assert_allclose(fluid.density(T=T, epsilon=epsilon), np.broadcast_to(rho, epsilon.shape), 1e-9)


@quiet
@given(mixtures, st.floats(95.0, 600.0))
def test_round_trip_of_random_mixtures(amounts, T):
    fluid = Fluid(normalised(amounts))
    rho = np.geomspace(1e-3, 2.9, 30) * critical_density(fluid)
    np.testing.assert_allclose(
        fluid.density(T=T, epsilon=fluid.permittivity(T=T, rho=rho, phase=HOMOGENEOUS)), rho, rtol=1e-9
    )


@quiet
@pytest.mark.parametrize(("name", "T"), [("CO2", 90.0), ("Methane", 300.0), ("Water", 238.0), (LNG, 110.0)])
def test_only_the_rising_branch_is_used(name, T):
    fluid = Fluid(name)
    rho = np.linspace(0.0, 9.0, 901) * critical_density(fluid)
    epsilon = fluid.permittivity(T=T, rho=rho, phase=HOMOGENEOUS)
    valid = ~np.isnan(epsilon)
    end = valid.argmin()
    assert valid[:end].all()
    assert not valid[end:].any()
    assert (np.diff(epsilon[valid]) > 0).all()
    np.testing.assert_allclose(fluid.density(T=T, epsilon=epsilon[valid]), rho[valid], rtol=1e-8)
    with pytest.raises(ValueError, match="maximum"):
        fluid.density(T=T, epsilon=1.01 * epsilon[valid].max())


def finite_difference(fluid, state, varied, step, **options):
    def at(factor):
        moved = {**state, varied: state[varied] * factor}
        return PropsSI("epsilon", *[part for item in moved.items() for part in item], fluid, **options)

    return (at(1 + step) - at(1 - step)) / (2 * step * state[varied])


@quiet
@pytest.mark.parametrize("info", PURE_FLUIDS, ids=lambda info: info.name)
def test_slopes_of_every_fluid(info):
    state = {
        ONE_PHASE: np.linspace(1.01 * info.T_min, info.T_max, 5)[:, None],
        "Dmolar": np.linspace(50, info.rho_max, 7),
    }
    for varied, key in SLOPES.items():
        slope = PropsSI(key, ONE_PHASE, state[ONE_PHASE], "Dmolar", state["Dmolar"], info.name)
        noise = 1e-9 / state[varied]
        assert (np.abs(slope - finite_difference(info.name, state, varied, 1e-5)) <= 1e-6 * np.abs(slope) + noise).all()


@quiet
@given(mixtures, st.floats(100.0, 500.0).filter(lambda T: abs(T - 238) > 0.1), st.floats(0.01, 2.5))
def test_slopes_of_random_mixtures(amounts, T, reduced):
    fluid = normalised(amounts)
    state = {ONE_PHASE: T, "Dmolar": reduced * critical_density(Fluid(fluid))}
    for varied, key in SLOPES.items():
        slope = PropsSI(key, ONE_PHASE, T, "Dmolar", state["Dmolar"], fluid)
        expected = finite_difference(fluid, state, varied, 1e-5)
        assert slope == pytest.approx(expected, rel=1e-6, abs=1e-9 / state[varied])


@pytest.mark.parametrize("mixing", ["harvey-prausnitz-debye", "oster"])
@pytest.mark.parametrize(
    ("fluid", "T", "p"),
    [
        ("Methane", 300, 5e6),
        ("Water", 320, 5e6),
        (BINARY, 300, 8e6),
        ("GERG2008::" + BINARY, 120, 2e6),
        ("PR::" + BINARY, 280, 3e6),
    ],
)
@pytest.mark.parametrize(("varied", "constant"), [("T", "P"), ("P", "T"), ("T", "Dmolar"), ("Dmass", "T")])
def test_derivatives_through_the_equation_of_state(fluid, T, p, mixing, varied, constant):
    key = f"d(epsilon)/d({varied})|{constant}"
    slope, *values = PropsSI([key, varied, constant], "T", T, "P", p, fluid, mixing=mixing)
    state = dict(zip((varied, constant), values, strict=True))
    assert slope == pytest.approx(finite_difference(fluid, state, varied, 1e-4, mixing=mixing), rel=1e-5, abs=0)


@pytest.mark.parametrize("Q", [0, 1])
def test_derivative_along_the_saturation_line(Q):
    slope = PropsSI("d(epsilon)/d(T)|sigma", "T", 150, "Q", Q, "Methane")
    assert slope == pytest.approx(finite_difference("Methane", {"T": 150.0, "Q": Q}, "T", 1e-5), rel=1e-6)


def test_derivatives_with_other_variables():
    keys = ["d(epsilon)/d(P)|T", "d(P)/d(epsilon)|T", "d(epsilon)/d(P)|Hmolar", "Hmolar"]
    forward, backward, throttled, h = PropsSI(keys, "T", 300, "P", 5e6, "Methane")
    assert forward * backward == pytest.approx(1, rel=1e-12)
    assert throttled / finite_difference("Methane", {"P": 5e6, "Hmolar": h}, "P", 1e-3) == pytest.approx(1, rel=1e-5)


@quiet
@given(st.sampled_from(PURE_FLUIDS), st.sampled_from(GERG_COMPONENTS), st.floats(0.0, 1.0), st.floats(0.01, 0.9))
def test_a_mixture_tends_to_its_pure_component(info, other, where, filling):
    if info.name in Fluid(other).composition:
        return
    state = {"T": max(100.0, info.T_min + where * (info.T_max - info.T_min)), "rho": filling * info.rho_max}
    state["phase"] = HOMOGENEOUS
    mixed = Fluid({info.name: 1 - 1e-12, other: 1e-12}).permittivity(**state)
    assert mixed - 1 == pytest.approx(Fluid(info.name).permittivity(**state) - 1, rel=1e-7)


@quiet
@given(mixtures, st.floats(250.0, 500.0))
def test_the_dilute_gas_is_additive(amounts, T):
    x = normalised(amounts)
    pure = sum(share * PropsSI("molar_polarizability", "T", T, "Dmolar", 0, name) for name, share in x.items())
    assert PropsSI("molar_polarizability", "T", T, "Dmolar", 0, x) / pure == pytest.approx(1, rel=1e-6)
    assert Fluid(x).permittivity(T=T, rho=0) == 1
    assert Fluid(x).density(T=T, epsilon=1) == 0


def test_osters_rule_is_the_sum_at_the_same_pressure():
    def kirkwood_molar(fluid, **options):
        epsilon, rho = PropsSI(["epsilon", "Dmolar"], "T", 300, "P", 4e6, fluid, **options)
        return (epsilon - 1) * (2 * epsilon + 1) / (9 * epsilon * rho) * 1e6

    mixture = {"Methane": 0.8419, "Propane": 0.1581}
    expected = sum(x * kirkwood_molar(name) for name, x in mixture.items())
    assert kirkwood_molar(mixture, mixing="oster") == pytest.approx(expected, rel=1e-9)
    assert abs(kirkwood_molar(mixture) / expected - 1) > 1e-3


@pytest.mark.parametrize(("fluid", "T", "p"), [(BINARY, 300.0, 6e6), (LNG, 112.0, 1e6)])
def test_osters_rule_inverts(fluid, T, p):
    oster = Fluid(fluid, mixing="oster")
    state = oster.state(T=T, p=p)
    assert oster.density(T=T, epsilon=state.epsilon) == pytest.approx(state.rho, rel=1e-9)


@pytest.mark.parametrize("rho", [100.0, 3000.0, 26000.0])
def test_a_trace_of_water_is_continuous_below_238_kelvin(rho):
    T = np.linspace(100.0, 260.0, 16001)
    wet = Fluid({"C1": 0.9499, "C2": 0.05, "H2O": 1e-4}).permittivity(T=T, rho=rho, phase=HOMOGENEOUS)
    dry = Fluid({"C1": 0.95, "C2": 0.05}).permittivity(T=T, rho=rho, phase=HOMOGENEOUS)
    shift = (wet - dry) / (dry - 1)
    assert ((shift > 0) & (shift < 0.03)).all()
    assert np.abs(np.diff(shift) / shift[1:]).max() < 5e-4


def test_wet_lng_from_temperature_and_pressure():
    state = Fluid({**LNG, "H2O": 1e-4}).state(T=112, p=5e5)
    assert state.in_range
    assert state.epsilon == pytest.approx(Fluid(LNG).permittivity(T=112, p=5e5), abs=3e-4)


@pytest.mark.filterwarnings("ignore::coolprop_dielectric.RangeWarning")
@pytest.mark.parametrize("ppm", [0.1, 1, 9, 90])
def test_a_trace_of_water_leaves_lng_one_liquid(ppm):
    T, p = np.meshgrid([100, 106, 112, 120, 130], [5e5, 2e6, 5e6])
    state = Fluid({**LNG, "H2O": 1e-4 * ppm}).state(T=T, p=p)
    assert (state.phase == "liquid").all()


def test_pure_water_below_its_range_warns():
    with pytest.warns(RangeWarning, match="238"):
        assert 1 < Fluid("Water").permittivity(T=228, rho=0.01) < 1.0001
