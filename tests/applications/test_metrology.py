"""Capacitance, the virial series and the first virial coefficient."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from scipy import constants

from coolprop_dielectric import Fluid, PropsSI, RangeWarning, metrology, sensors

from ..support import reference

# Okambawa's Table 1, with the Aε from which each table's printed Z values follow.
THESIS = {2: (6.5497, 7.77, -284), 3: (6.5477, 6.95, -266), 4.4: (6.5503, 7.77, -284)}
METHANE = {"A": 6.551e-6, "B": 7.77e-12, "C": -284e-18}
PF = 1e-12


@pytest.mark.parametrize("order", [1, 2, 3])
def test_the_thesis_series(order):
    data = reference("okambawa_1994_methane")
    A, B, C = np.array([THESIS[table] for table in data.table]).T * [[1e-6], [1e-12], [1e-18]]
    state = {"T": data.T_K, "p": data.p_MPa * 1e6, "epsilon": 1 + data.epsilon_minus_1}
    Z = metrology.compressibility_series(**state, A=A, B=B, C=C, order=order)
    assert Z.size == 51
    assert np.abs(Z - data[f"Z{order}"]).max() <= 0.0002


@given(st.floats(1.0, 12000.0))
def test_exact_inversion_and_the_orders_that_approach_it(rho):
    cm = METHANE["A"] * rho + METHANE["B"] * rho**2 + METHANE["C"] * rho**3
    epsilon = (1 + 2 * cm) / (1 - cm)
    assert metrology.density_series(epsilon=epsilon, **METHANE, order="exact") == pytest.approx(rho, rel=1e-10)
    Z = metrology.compressibility_series(T=300, p=rho * constants.R * 300, epsilon=epsilon, **METHANE, order="exact")
    assert Z == pytest.approx(1, rel=1e-10)
    for order in (1, 2, 3):
        error = abs(metrology.density_series(epsilon=epsilon, **METHANE, order=order) / rho - 1)
        assert error < (8e-6 * rho) ** order + 1e-10


def test_the_thesis_model_is_the_exact_inversion():
    data = reference("okambawa_1994_methane").query("table == 2")
    state = {"T": 298.15, "p": data.p_MPa * 1e6, "epsilon": 1 + data.epsilon_minus_1}
    expected = metrology.compressibility_series(**state, **METHANE, order="exact")
    np.testing.assert_allclose(Fluid("Methane", model="okambawa").compressibility(**state), expected, rtol=1e-12)


@pytest.mark.filterwarnings("ignore::coolprop_dielectric.RangeWarning")
@pytest.mark.parametrize(
    ("name", "data"), list(reference("schmidt_moldover_2003").query("fluid != 'Helium'").groupby("fluid"))
)
def test_table_v_models_give_the_papers_points(name, data):
    state = Fluid(name, model="schmidt-moldover").state(T=data.T_K, p=data.p_kPa * 1e3)
    deviation = (state.epsilon - 1 - data.epsilon_minus_1_times_100 / 100)[state.in_range]
    assert deviation.size >= 20
    assert (deviation.abs() < 3 * state.uncertainty[state.in_range]).all()


def test_a_gas_model_warns_in_the_liquid():
    with pytest.warns(RangeWarning, match="schmidt-moldover"):
        PropsSI("epsilon", "T", 100, "P", 1e6, "Argon", model="schmidt-moldover")


def test_thesis_table_4_1():
    alpha = metrology.polarizability_from_virial(np.array([6.546, 6.551, 6.553]) * 1e-6)
    np.testing.assert_allclose(alpha * 1e40, [2.8874, 2.8896, 2.8904], rtol=0, atol=0.0009)


def test_thesis_water_from_its_polarizability_and_dipole():
    water = {"dipole": 6.188e-30, "T": 298.15}
    A = metrology.virial_from_polarizability(1.636e-40, **water)
    assert A * 1e6 == pytest.approx(74.0, abs=0.2)
    assert metrology.polarizability_from_virial(A, **water) * 1e40 == pytest.approx(1.636)


@pytest.mark.parametrize(
    ("ppm", "measured", "calculated", "u"),
    [(0, 6.551, 6.551, 0.002), (20, 6.553, 6.552, 0.002), (60, 6.556, 6.555, 0.003), (95, 6.557, 6.558, 0.003)],
)
def test_thesis_table_4_3(ppm, measured, calculated, u):
    gas = Fluid({"Methane": 1 - ppm * 1e-6, "Water": ppm * 1e-6}, model="okambawa")
    A = metrology.first_virial_coefficient(gas, T=298.15) * 1e6
    assert A == pytest.approx(calculated, abs=u)
    assert A == pytest.approx(measured, abs=0.002)
    x = metrology.water_fraction(measured * 1e-6, 6.551e-6, T=298.15, u_A=0.002e-6)
    assert abs(x - ppm * 1e-6) < x.uncertainty
    dry = Fluid("Methane", model="okambawa")
    assert metrology.water_fraction(A * 1e-6, dry, T=298.15).value == pytest.approx(ppm * 1e-6, abs=1e-10)


def test_the_two_conventions_for_deformation():
    k, p = 9.43e-12, 7e6
    assert metrology.permittivity_from_capacitance(1.05, 1.0) == 1.05
    assert metrology.permittivity_from_capacitance(1.05, 1.0, p, k) == pytest.approx(1.05 * (1 + k * p / 3), 1e-15)
    linear = metrology.permittivity_from_capacitance(1.05, 1.0, p, linear_compressibility=k)
    assert linear == pytest.approx(1.05 / (1 - k * p), 1e-15)
    assert metrology.permittivity_from_capacitance(11.5, 11.0, stray=1.0) == pytest.approx(1.05)
    np.testing.assert_array_equal(metrology.permittivity_from_capacitance([1 - 3e-7, np.nan], 1.0), [1, np.nan])


def test_ideal_cells_against_schmidt_and_moldover():
    assert metrology.rod_capacitance(1.0) / PF == pytest.approx(1.953549, abs=5e-7)
    # Their two capacitors as built, whose dimensions are printed as approximate.
    rod = metrology.cross_capacitance(1.848, 1.813, weight=0.492)
    assert metrology.rod_capacitance(0.1016, pairs=9) / PF == pytest.approx(rod, rel=0.03)
    ring = metrology.cross_capacitance(0.72, 0.52, weight=0.4476)
    assert metrology.ring_capacitance(0.05, height=9.5e-3, width=0.01, gap=0.15e-3) / PF == pytest.approx(ring, 0.02)
    assert metrology.ring_capacitance(0.05) / metrology.rod_capacitance(2 * np.pi * 0.05) == pytest.approx(1)


def test_the_coaxial_cell():
    cold = metrology.coaxial_capacitance(0.01, 0.01 * np.e, 1.0)
    assert cold / (2 * np.pi * constants.epsilon_0) == pytest.approx(1)
    assert metrology.coaxial_capacitance(0.01, 0.01 * np.e, 1.0, T=398.15, expansion=1e-5) / cold == pytest.approx(
        1.001
    )
    pushed = metrology.coaxial_capacitance(0.01, 0.01 * np.e, 1.0, T=398.15, inner_expansion=1e-4)
    assert pushed / cold == pytest.approx(1 / (1 - np.log(1.01)))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: metrology.permittivity_from_capacitance(0.0, 1.0), "C = 0: a capacitance must be positive"),
        (lambda: metrology.permittivity_from_capacitance([1.1, -1], 1.0), r"element 1\): a capacitance"),
        (lambda: metrology.permittivity_from_capacitance(1.1, 0), "C_vacuum"),
        (lambda: metrology.permittivity_from_capacitance(0.9, 1.0), "below the vacuum"),
        (lambda: metrology.permittivity_from_capacitance(np.nan, 1.0), "finite"),
        (lambda: metrology.permittivity_from_capacitance(1.1, 1, 7e6, 2.4e-6), "1/Pa"),
        (lambda: metrology.permittivity_from_capacitance(1.1, 1, 1, 1e-12, linear_compressibility=1e-12), "not both"),
        (lambda: metrology.cross_capacitance(1, -1), "capacitance must be positive"),
        (lambda: metrology.coaxial_capacitance(2, 1, 1), "larger than the inner"),
        (lambda: metrology.density_series(epsilon=1.1, A=6.551), "m3/mol"),
        (lambda: metrology.density_series(epsilon=1.1, A=6.551e-6, B=7.77), "SI"),
        (lambda: metrology.density_series(epsilon=0.1, A=6.551e-6), "at least 1"),
        (lambda: metrology.density_series(epsilon=1.1, A=6.551e-6, order=4), "order"),
        (lambda: metrology.density_series(epsilon=1.1, A=6.551e-6, B=-5e-10, order="exact"), "never rises"),
        (lambda: metrology.compressibility_series(T=300, p=1e5, epsilon=1, A=6.551e-6), "vacuum"),
        (lambda: metrology.virial_from_polarizability(1.6e-40, dipole=1.85, T=300), "C m"),
        (lambda: metrology.water_fraction(6.0e-6, "Methane", T=298.15), "not between"),
    ],
)
def test_bad_inputs_name_their_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


def test_inputs_with_different_labels_are_refused():
    series, array = pd.Series([2.0, 3.0], index=["a", "b"]), xr.DataArray([2.0, 3.0], coords={"run": ["a", "b"]})
    for C, C_vacuum in ((series, series), (array, array), (series, array)):
        np.testing.assert_allclose(metrology.permittivity_from_capacitance(2 * C, C_vacuum), 2)
        with pytest.raises(ValueError, match="C and C_vacuum have different labels"):
            metrology.permittivity_from_capacitance(2 * C, C_vacuum[::-1])
    with pytest.raises(ValueError, match="dimensions"):
        metrology.permittivity_from_capacitance(2 * array, array.rename(run="cell"))


@pytest.mark.parametrize("module", [metrology, sensors])
def test_every_public_function_checks_labels(module):
    functions = [getattr(module, name) for name in module.__all__ if name.islower()]
    assert all(hasattr(function, "__wrapped__") for function in functions)
