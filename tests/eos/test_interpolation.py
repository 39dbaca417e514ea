"""Density patches, groups of analyses and remembered cells, against flashing every state."""

import warnings

import numpy as np
import pytest
from CoolProp import CoolProp as CP

from coolprop_dielectric import Fluid, PropsSI, clear_caches

from ..support import BINARY, LNG, fluid_string, nist_gases, quiet
from ..tools import real_tables
from .analyses import scattered

pytestmark = quiet


def batch(count, T, p):
    random = np.random.default_rng(0)
    return random.uniform(*T, count), random.uniform(*p, count)


def compare(fluid, T, p, flashed, sample=slice(None)):
    """Return the phases, and the share of states that patches served."""
    fast = Fluid(fluid).state(T=T, p=p)
    patched = 1 - len(set(flashed).intersection(zip(T.tolist(), p.tolist(), strict=True))) / T.size
    exact = Fluid(fluid, interpolate=False).state(T=T[sample], p=p[sample])
    np.testing.assert_array_equal(fast.phase[sample], exact.phase)
    np.testing.assert_allclose(fast.epsilon[sample] - 1, exact.epsilon - 1, rtol=1e-8)
    np.testing.assert_allclose(fast.Z[sample], exact.Z, rtol=1e-8)
    np.testing.assert_array_equal(fast.status[sample], exact.status)
    return set(fast.phase), patched


@pytest.mark.parametrize(
    ("fluid", "count", "T", "p", "phases"),
    [
        pytest.param(BINARY, 2000, (195, 260), (1e5, 8e6), {"gas", "two-phase"}, id="dew line"),
        pytest.param(LNG, 1500, (105, 140), (5e4, 2e6), {"liquid", "two-phase"}, id="bubble line"),
        pytest.param("CO2", 50000, (295, 315), (6e6, 9e6), {"gas", "liquid", "supercritical"}, id="critical point"),
        pytest.param("CO2[0.999]&N2[0.001]", 3000, (270, 320), (3e6, 12e6), {"gas", "liquid"}, id="thin envelope"),
        pytest.param("C1=95, C2=4.99, H2O=0.01", 1500, (220, 320), (1e5, 12e6), {"gas", "two-phase", ""}, id="wet gas"),
        pytest.param("Water", 40000, (260, 500), (1e3, 1e6), {"gas", "liquid", ""}, id="melting line"),
        pytest.param("PR::" + BINARY, 1500, (190, 300), (1e5, 8e6), {"gas", "two-phase"}, id="cubic"),
        pytest.param("Air", 30000, (70, 200), (1e4, 6e6), {"gas", "liquid", ""}, id="pseudo-pure"),
    ],
)
def test_batches_across_a_boundary(fluid, count, T, p, phases, flashed):
    found, patched = compare(fluid, *batch(count, T, p), flashed)
    assert found >= phases
    assert 0.1 < patched < 1


@pytest.mark.parametrize("gas", [2, 90, 105, 165, 177, 192, 197, 199, 200])
def test_nists_gases_with_the_sour_and_the_rich(gas, flashed):
    T, p = batch(500, (380, 450), (1e5, 12e6))
    # A cold tail takes each gas across its dew line or close to it.
    T[:40] -= 120
    _, patched = compare(nist_gases()[gas], T, p, flashed, sample=slice(150))
    assert patched > 0


def test_the_tip_of_an_envelope_between_the_corners_is_found(flashed):
    # The four corners are single-phase, and the cricondentherm reaches 0.1 K into the cold edge.
    temperatures, pressures = np.meshgrid(np.arange(238.0, 245.0, 0.05), np.linspace(4e6, 6e6, 5))
    quality = CP.PropsSI("Q", "T", temperatures.ravel(), "P", pressures.ravel(), "Methane[0.9]&Propane[0.1]")
    cricondentherm = temperatures.ravel()[(quality > 0) & (quality < 1)].max()
    T, p = batch(3000, (cricondentherm - 0.1, cricondentherm + 60), (1e5, 12e6))
    T[:200] = cricondentherm - 0.1
    found, patched = compare("Methane[0.9]&Propane[0.1]", T, p, flashed)
    assert "two-phase" in found
    assert patched > 0.5


@pytest.mark.parametrize("box", [((270, 340), (1e5, 12e6)), ((300, 300), (1e5, 12e6)), ((270, 340), (6e6, 6e6))])
def test_a_pipeline_gas_needs_no_flash_of_its_own(box, flashed):
    _, patched = compare("Amarillo.mix", *batch(100_000, *box), flashed, sample=slice(100))
    assert patched == 1


def test_a_large_batch_with_a_few_states_under_the_dew_line(flashed):
    T, p = batch(100_000, (300, 340), (1e5, 12e6))
    T[:30] = 255.0
    found, _ = compare("Methane[0.99]&n-Hexane[0.01]", T + 30, p, flashed, sample=slice(200))
    assert "two-phase" in found


@pytest.mark.parametrize(
    ("fluid", "mixing", "T", "p"),
    [
        ("Amarillo.mix", "harvey-prausnitz", (270, 340), (1e3, 12e6)),
        ("Water", "harvey-prausnitz", (300, 300), (1e5, 1e8)),
        ("Water[0.7]&Ethanol[0.3]", "bruggeman", (290, 330), (1e5, 1e6)),
    ],
)
def test_a_long_arrays_permittivity_is_the_models_own(fluid, mixing, T, p):
    made = Fluid(fluid, mixing=mixing)
    T, p = batch(100_000, T, p)
    T[7] = np.nan
    state = made.state(T=T, p=p)
    np.testing.assert_array_equal(made.permittivity(T=T, rho=state.rho, phase="gas"), state.epsilon)
    np.testing.assert_array_equal(made.permittivity(T=T, p=p), state.epsilon)


def test_an_imposed_phase(flashed):
    T, p = batch(5000, (105, 125), (1e5, 2e6))
    fast = Fluid(LNG).permittivity(T=T, p=p, phase="liquid")
    assert len(flashed) < 500
    exact = Fluid(LNG, interpolate=False).permittivity(T=T[:200], p=p[:200], phase="liquid")
    np.testing.assert_allclose(fast[:200] - 1, exact - 1, rtol=1e-8)


def test_the_switch_flashes_every_state(flashed):
    T, p = batch(3000, (270, 340), (1e5, 12e6))
    _, rho = PropsSI(["epsilon", "Dmolar"], "T", T, "P", p, "Methane", interpolate=False).T
    assert len(flashed) == 3000
    np.testing.assert_array_equal(rho, CP.PropsSI("Dmolar", "T", T, "P", p, "Methane"))


@pytest.mark.parametrize("fluid", ["Methane", BINARY])
def test_bad_elements_affect_only_themselves(fluid):
    T, p = batch(200_000, (270, 340), (1e5, 12e6))
    clean = PropsSI("epsilon", "T", T, "P", p, fluid)
    T[:6] = np.nan, -1, np.inf, 0, 1500, 300
    p[5:10] = 1e-3, np.nan, -5, 0, 5e8
    T[10], p[11] = 1e300, 1e300
    dirty = PropsSI("epsilon", "T", T, "P", p, fluid)
    np.testing.assert_allclose(dirty[12:] - 1, clean[12:] - 1, rtol=1e-8)
    np.testing.assert_allclose(dirty[:12], PropsSI("epsilon", "T", T[:12], "P", p[:12], fluid), rtol=1e-14)
    assert np.isposinf(dirty[[0, 1, 2, 3, 6, 7, 8]]).all()
    assert np.isfinite(dirty[[4, 5, 9]]).all()


def test_results_do_not_depend_on_what_is_cached():
    T, p = batch(2000, (270, 340), (1e5, 12e6))
    clear_caches()
    cold = [PropsSI("epsilon", "T", T[:size], "P", p[:size], BINARY) for size in (10, 2000)]
    warm = [PropsSI("epsilon", "T", T[:size], "P", p[:size], BINARY) for size in (10, 2000)]
    for first, second in zip(cold, warm, strict=True):
        np.testing.assert_array_equal(first, second)


@pytest.mark.parametrize("size", [1, 5, 100])
def test_the_shortcut_agrees_with_the_general_path(size):
    T, p = batch(size, (100, 600), (1e5, 12e6))
    general = PropsSI(["epsilon", "T"], "T", T, "P", p, "Methane").reshape(-1, 2)[:, 0]
    np.testing.assert_allclose(PropsSI("epsilon", "T", T, "P", p, "Methane"), general, rtol=1e-14)
    assert PropsSI("epsilon", "T", T[0], "P", p[0], "Methane") == Fluid("Methane").state(T=T[0], p=p[0]).epsilon


@pytest.mark.parametrize(
    ("fluid", "T", "p", "splits"),
    [
        pytest.param("Amarillo.mix", (278, 300), (4e6, 7e6), False, id="pipeline"),
        pytest.param("C1=94, C2=5, C6=0.1, CO2=0.9", (245, 300), (3e6, 6e6), True, id="near the dew line"),
        pytest.param("C1=90, C3=10", (250, 300), (6e6, 9e6), True, id="near-critical"),
        pytest.param("C1=95, C2=4.98, H2O=0.02", (265, 310), (4e6, 7e6), True, id="wet"),
        pytest.param("C1=50, H2S=40, CO2=10", (300, 380), (6e6, 9e6), True, id="sour"),
        pytest.param("C1=60, H2=39, C6=1", (300, 360), (4e6, 9e6), True, id="hydrogen-rich"),
        pytest.param("C1=60, He=30, N2=8, nC4=2", (245, 310), (4e6, 9e6), True, id="helium-rich"),
        pytest.param(LNG, (108, 125), (2e5, 1e6), True, id="LNG"),
    ],
)
def test_rows_with_their_own_compositions_are_cleared_in_groups(fluid, T, p, splits, flashed):
    rows, (T, p) = scattered(fluid, 5000, 0.15), batch(5000, T, p)
    fast = Fluid(rows).state(T=T, p=p)
    assert len(flashed) < (0.8 * T.size if splits else 1)
    exact = Fluid(rows, interpolate=False).state(T=T, p=p)
    assert ("two-phase" in exact.phase) == splits
    np.testing.assert_array_equal(fast.phase, exact.phase)
    np.testing.assert_allclose(fast.epsilon - 1, exact.epsilon - 1, rtol=1e-9)


def test_bad_analyses_hidden_among_a_million_good_ones_are_found(flashed):
    rows, (T, p) = scattered("Amarillo.mix", 1_000_000, 0.15), batch(1_000_000, (278, 300), (4e6, 7e6))
    rows["Water"] = np.zeros(T.size)
    bad = [123_456, 654_321, 999_999]
    for i, (name, amount) in zip(bad, [("n-Hexane", 0.004), ("Water", 0.001), ("n-Butane", 0.08)], strict=True):
        rows[name][i] += amount
        rows["Methane"][i] -= amount
        T[i] = 279.0
    epsilon = Fluid(rows).permittivity(T=T, p=p)
    assert np.flatnonzero(np.isnan(epsilon)).tolist() == bad
    assert len(flashed) < 3000
    for i in (0, 123_457, 999_998):
        row = fluid_string({name: float(x[i]) for name, x in rows.items()})
        rho = CP.PropsSI("Dmolar", "T", T[i], "P", p[i], row)
        assert epsilon[i] - 1 == pytest.approx(Fluid(row).permittivity(T=T[i], rho=rho) - 1, rel=1e-9)


def test_repeated_scalar_calls_share_their_stability_tests_and_change_no_digit(flashed):
    clear_caches()
    states = list(zip(*(values.tolist() for values in batch(40, (280, 300), (4e6, 7e6))), strict=True))
    first = [PropsSI("epsilon", "T", T, "P", p, "Amarillo.mix") for T, p in states]
    assert len(flashed) < 10
    assert first == [PropsSI("epsilon", "T", T, "P", p, "Amarillo.mix") for T, p in states]
    assert first[:3] == [Fluid("Amarillo.mix").state(T=T, p=p).epsilon for T, p in states[:3]]
    with pytest.raises(ValueError, match="two-phase"):
        PropsSI("epsilon", "T", 235.0, "P", 3e6, "Amarillo.mix")


def test_a_pressure_from_epsilon_and_a_derivative_need_no_flash_of_their_own(flashed):
    T, p = batch(5000, (270, 340), (1e5, 12e6))
    epsilon, slope = PropsSI(["epsilon", "d(epsilon)/d(P)|T"], "T", T, "P", p, "Amarillo.mix").T
    np.testing.assert_allclose(PropsSI("P", "T", T, "epsilon", epsilon, "Amarillo.mix"), p, rtol=1e-8)
    assert not flashed
    exact = PropsSI("d(epsilon)/d(P)|T", "T", T[:50], "P", p[:50], "Amarillo.mix", interpolate=False)
    np.testing.assert_allclose(slope[:50], exact, rtol=1e-8)


@pytest.mark.parametrize("table", real_tables.CROSSING, ids=lambda table: table.__name__)
def test_real_tables_need_few_flashes_and_split_where_each_row_does(table, flashed):
    fractions, T, p = table(20_000)
    Fluid(fractions).permittivity(T=T, p=p)
    assert len(flashed) < 0.1 * T.size
    crossing = table(3000, **real_tables.CROSSING[table])
    difference, splits, differing = real_tables.compare(crossing)
    assert (difference < 1e-8, splits > 10, differing) == (True, True, 0)


@pytest.mark.parametrize(("fluid", "T", "p"), [("Methane", (95, 400), (1e4, 3e7)), ("Water", (275, 700), (1e5, 5e7))])
def test_temperatures_from_shared_rungs_are_those_of_each_state_alone(fluid, T, p):
    random = np.random.default_rng(0)
    T, p = random.uniform(*T, 400), np.exp(random.uniform(*np.log(p), 400))
    with warnings.catch_warnings(action="ignore"):
        epsilon = 1 + (Fluid(fluid).permittivity(T=T, p=p) - 1) * random.choice([1, 1, 3], T.size)
        together = Fluid(fluid).state(p=p, epsilon=epsilon).T
        apart = np.concatenate([Fluid(fluid).state(p=p[k : k + 200], epsilon=epsilon[k : k + 200]).T for k in (0, 200)])
    np.testing.assert_allclose(together, apart, rtol=1e-9)
    assert 0 < np.isnan(together).sum() < 150
