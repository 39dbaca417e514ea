"""The fitted and estimated fluids."""

import json

import numpy as np
import pytest
from CoolProp import CoolProp as CP
from scipy import constants

from coolprop_dielectric import EstimateWarning, Fluid, PropsSI, available_fluids
from coolprop_dielectric.catalogue.registry import shipped
from docs.fitting import fit_fluids, kirkwood_fits, measurements
from docs.fitting.measurements import DILUTE
from docs.fitting.recipes import rms
from docs.fitting.solutions import molar_mass, pure_density
from docs.pages.fluid_table import WITHOUT_A_MODEL

from ..support import HOMOGENEOUS, MODELS, ROOT, external, fluid_document, on_the_tested_coolprop, quiet, reference

# One worker then does the fits once.
together = pytest.mark.xdist_group("fits")


def test_coverage_and_the_list_of_fluids_without_a_model():
    quality = {fluid.name: fluid.quality for fluid in available_fluids()}
    assert len(quality.keys() & CP.FluidsList()) >= 120
    assert sum(value != "estimated" for value in quality.values()) >= 80
    assert WITHOUT_A_MODEL.keys() <= set(CP.FluidsList()) - quality.keys()


@quiet
@pytest.mark.parametrize("name", [name for name in CP.FluidsList() if name in shipped().fluids])
def test_every_fluid_answers_as_gas_and_as_liquid(name):
    T = max(0.75 * CP.PropsSI("Tcrit", name), CP.PropsSI("Tmin", name) + 1)
    liquid, vapor = PropsSI("epsilon", "T", T, "Q", [0, 1], name)
    assert 1 < vapor < liquid < 120
    assert vapor < PropsSI("epsilon", "T", T, "P", 1.2 * CP.PropsSI("P", "T", T, "Q", 0, name), name) < 120


@quiet
@pytest.mark.parametrize("record", [r for r in MODELS if r.block["kind"] == "kirkwood-frohlich"], ids=lambda r: r.fluid)
def test_the_gas_limit_and_the_states_that_mixing_visits(record):
    c, T = record.block["coefficients"], np.linspace(90, record.range.T_max, 15)
    dipolar = constants.N_A * (c["mu"] * 1e-21 / constants.c) ** 2 / (9 * constants.epsilon_0 * constants.k * T)
    limit = PropsSI("molar_polarizability", "T", T, "Dmolar", 0, record.fluid, model=record.name)
    np.testing.assert_allclose(limit, c["A"] * 1e-6 + dipolar, rtol=1e-9)
    fluid, rho = Fluid(record.fluid, model=record.name), np.linspace(0, 3.4 / record.volume, 35)
    epsilon = fluid.permittivity(T=T[:, None], rho=rho, phase=HOMOGENEOUS)
    assert (np.diff(epsilon) > 0).all()
    np.testing.assert_allclose(fluid.density(T=T[:, None], epsilon=epsilon), np.tile(rho, (15, 1)), rtol=1e-9)


@quiet
@pytest.mark.parametrize(
    "record",
    [r for r in MODELS if r.model.is_polar or r.block["kind"] == "kirkwood-frohlich"],
    ids=lambda r: f"{r.fluid}-{r.name}",
)
def test_a_polar_fluid_does_not_rise_with_temperature_at_constant_density(record):
    T, rho = np.linspace(record.range.T_min, record.range.T_max, 200), np.linspace(0, record.range.rho_max, 40)
    steps = np.diff(Fluid(record.fluid, model=record.name).permittivity(T=T, rho=rho[:, None], phase=HOMOGENEOUS))
    assert (steps <= 0).all() == (record.fluid not in kirkwood_fits.MEASURED_TO_RISE)


@pytest.mark.parametrize("name", kirkwood_fits.MEASURED_TO_RISE)
def test_a_model_rises_only_as_far_as_its_measurements_do(name):
    data = kirkwood_fits.liquid(name).query("kind == 'thermoml'")
    assert np.polyfit(data["T"], data.epsilon, 1)[0] > 0 > np.polyfit(data["T"], data.rho, 1)[0]
    assert fluid_document(name)["models"]["kirkwood-frohlich"]["range"]["T_max_K"] <= data["T"].max() + 1


@quiet
@together
@pytest.mark.parametrize(("name", "limit"), [("Toluene", 0.007), ("HFE143m", 0.02)])
def test_whole_isotherms_left_out(name, limit):
    data = kirkwood_fits.liquid(name)
    data = data.assign(error=kirkwood_fits.fit(name).held_out, group=kirkwood_fits.groups_of(data))
    assert (data.groupby(data["T"].round()).group.nunique() == 1).all()
    measured = data[data.kind == "thermoml"]
    further = measured[measured.epsilon.isin(measurements.further_rows(name).epsilon)]
    assert max(rms(data.error), rms(measured.error), rms(further.error)) <= limit
    state = Fluid(name).state(T=measured["T"], p=measured.p)
    assert (measured.error.abs() <= 2 * state.uncertainty / (state.epsilon - 1)).mean() >= 0.95


@quiet
@pytest.mark.parametrize("name", ["Toluene", "HFE143m"])
def test_the_slopes_in_pressure_and_temperature(name):
    # Below 5 MPa HFE143m's hottest isotherm is close to the critical point.
    data = measurements.further_rows(name).query("p_Pa > 5e6")
    both = np.column_stack([Fluid(name).permittivity(T=data.T_K, p=data.p_Pa), data.epsilon])
    for rows in data.groupby("T_K").indices.values():
        ours, theirs = np.polyfit(data.p_Pa.iloc[rows], both[rows], 1)[0]
        assert ours / theirs == pytest.approx(1, abs=0.1)
    ours, theirs = np.linalg.lstsq(np.column_stack([data.T_K, data.p_Pa / 1e6, np.ones(len(data))]), both)[0][0]
    # Toluene's two laboratories differ by more in this slope than the model does from either.
    assert ours / theirs == pytest.approx(1, abs=0.1)


def test_glycerol_against_its_microwave_spectra():
    data = measurements.further_rows("Glycerol")
    rho = pure_density("Glycerol", data.T_K) / molar_mass("Glycerol")
    errors = (Fluid("Glycerol").permittivity(T=data.T_K, rho=rho) - 1) / (data.epsilon - 1) - 1
    assert rms(errors) < 0.02


def test_no_doubtful_row_is_fitted():
    rows = external("further_permittivity")
    doubtful = rows[rows.note.str.contains("doubtful", na=False) & ~rows.components.str.contains("&")]
    assert len(doubtful)
    for name, own in doubtful.groupby("components"):
        assert not measurements.measurements(name).epsilon.isin(own.epsilon).any()


@together
@pytest.mark.parametrize("name", ["DimethylEther", "Toluene", "R143a", "R1234yf", "R1234ze(E)", "Methanol", "Ethanol"])
def test_liquids_cross_validated(name):
    measured = (kirkwood_fits.liquid(name).kind == "thermoml").to_numpy()
    assert np.abs(kirkwood_fits.fit(name).held_out[measured]).mean() <= 0.01
    data = external("thermoml_permittivity").query("components == @name and phase == 'liquid'")
    epsilon = PropsSI("epsilon", "T|liquid", data.T_K, "P", data.p_Pa, name)
    assert np.abs((epsilon - 1) / (data.epsilon - 1) - 1).mean() <= 0.01


@pytest.mark.parametrize(("name", "unexplained"), [("R1234ze(E)", 0), ("R1234yf", 6)])
def test_gas_points(name, unexplained):
    data = external("thermoml_permittivity").query("components == @name and phase == 'gas'")
    misses = np.abs(PropsSI("epsilon", "T|gas", data.T_K, "P", data.p_Pa, name) - data.epsilon) > data.uncertainty
    # R1234yf's six denser points disagree with its own dilute ones: see docs/validation.md.
    assert list(misses) == list(data.p_Pa > DILUTE)
    assert misses.sum() == unexplained


@together
@on_the_tested_coolprop
def test_the_script_repeats_the_shipped_files():
    def assert_close(new, old):
        if isinstance(old, dict | list):
            keys = old if isinstance(old, dict) else range(len(old))
            assert len(new) == len(old)
            for key in keys:
                assert_close(new[key], old[key])
        else:
            # The last printed digit of a fit may differ between machines.
            assert new == (pytest.approx(old, rel=1e-3, abs=2e-5) if isinstance(old, float) else old)

    for document in fit_fluids.fluid_documents():
        assert_close(document, fluid_document(document["name"]))
    for document in fit_fluids.pair_documents():
        assert_close(
            document, json.loads((ROOT / "fluids" / "pairs" / f"{'+'.join(document['pair'])}.json").read_bytes())
        )
    assert measurements.CRC in fluid_document("Ammonia")["models"]["kirkwood-frohlich"]["source"]["citation"]


def test_heavy_water_against_malmberg():
    celsius = np.array([5.0, 25.0, 60.0, 95.0])
    expected = np.polynomial.polynomial.polyval(celsius, reference("published_constants").value[:4])
    np.testing.assert_allclose(PropsSI("epsilon", "T", celsius + 273.15, "P", 101325, "D2O"), expected, rtol=3e-3)


def test_normal_hydrogen_is_its_two_isomers():
    with pytest.warns(EstimateWarning):
        mixed = Fluid({"OrthoHydrogen": 0.75, "ParaHydrogen": 0.25}).permittivity(T=100, rho=1000)
    assert mixed - 1 == pytest.approx(Fluid("Hydrogen").permittivity(T=100, rho=1000) - 1, rel=1e-5)


@pytest.mark.parametrize("blend", ["R404A", "R407C", "R410A", "R507A", "R454B"])
def test_blends_go_through_their_components(blend):
    epsilon, rho = PropsSI(["epsilon", "Dmolar"], "T", 280, "P", 3e6, blend)
    assert epsilon == pytest.approx(Fluid(f"{blend}.mix").permittivity(T=280, rho=rho), rel=1e-12)
    assert epsilon == pytest.approx(PropsSI("epsilon", "T", 280, "P", 3e6, f"{blend}.mix"), rel=0.01)
