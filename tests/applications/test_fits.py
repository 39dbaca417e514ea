"""The fits, and the uncertainties of fits and of budgets."""

import numpy as np
import pytest
from CoolProp import CoolProp as CP
from scipy import constants
from scipy.optimize import brentq

from coolprop_dielectric import Fluid, PropsSI, RangeWarning, load_fluids, metrology
from coolprop_dielectric.metrology import least_squares

from ..support import HOMOGENEOUS, fluid_document, reference

DATA = reference("schmidt_moldover_2003")
DEBYE = 1e-21 / constants.c


def points(fluid, query="T_K > 0"):
    rows = DATA[DATA.fluid == fluid].query(query)
    columns = {"T": rows.T_K, "p": rows.p_kPa * 1e3, "epsilon": 1 + rows.epsilon_minus_1_times_100 / 100}
    return {name: column.to_numpy() for name, column in columns.items()}


@pytest.mark.parametrize(
    ("fluid", "terms", "table_v"),
    [
        ("Argon", "A b", 4.14203),
        ("Nitrogen", "A b A_tau", 4.38748),
        ("Oxygen", "A b A_tau", 3.95875),
        ("Methane", "A b c A_tau", 6.54467),
        ("CarbonDioxide", "A b c q", 7.34590),
    ],
)
def test_table_v(fluid, terms, table_v):
    fit = metrology.fit_virial(fluid, **points(fluid), terms=terms.split())
    assert fit.values["A"] * 1e6 == pytest.approx(table_v, rel=1e-4)
    assert fit.standard_deviation < 5e-6
    assert fit.covariance.shape == (len(terms.split()),) * 2


def test_propane_with_its_dipole():
    fit = metrology.fit_virial("Propane", **points("n-Propane"), dipole=0.0848 * DEBYE)
    assert fit.values["A"] * 1e6 == pytest.approx(15.8527, abs=2 * 0.0022)


def test_the_fit_is_ordinary_least_squares_in_the_clausius_mossotti_function():
    data = points("Argon")
    rho = CP.PropsSI("Dmolar", "T", data["T"], "P", data["p"], "Argon")
    design = np.column_stack([rho, rho**2])
    (A, Ab), (squares,), *_ = np.linalg.lstsq(design, (data["epsilon"] - 1) / (data["epsilon"] + 2))
    fit = metrology.fit_virial("Argon", T=data["T"], rho=rho, epsilon=data["epsilon"])
    assert (fit.values["A"] / A, fit.values["b"] * A / Ab) == pytest.approx((1, 1), rel=1e-5)
    assert fit.uncertainties["A"] ** 2 / (np.linalg.inv(design.T @ design)[0, 0] * squares / 24) == pytest.approx(
        1, 1e-3
    )
    np.testing.assert_allclose(data["epsilon"] - fit.residuals, fit.permittivity(T=data["T"], rho=rho), rtol=1e-14)


def test_any_subset_of_terms_and_vacuum_rows():
    data = points("Nitrogen")
    full = metrology.fit_virial("N2", **data, terms=("A", "b", "A_tau"))
    rest = metrology.fit_virial("N2", **data, terms=("A_tau", "b"), fixed={"A": full.values["A"]})
    assert rest.values["b"] / full.values["b"] == pytest.approx(1, rel=1e-6)
    assert 0.2e-6 < metrology.fit_virial("N2", **data, terms="b").values["b"] < 0.8e-6
    vacuum = {"T": [302.45, 302.45], "p": [0, -20.0], "epsilon": [1 - 4e-7, 1]}
    padded = metrology.fit_virial("N2", **{k: np.append(data[k], vacuum[k]) for k in data}, terms=("A", "b", "A_tau"))
    assert padded.values["A"] / full.values["A"] == pytest.approx(1, rel=1e-8)


@pytest.mark.parametrize(
    ("fluid", "form", "dipole"), [("CarbonDioxide", "clausius-mossotti", 0), ("n-Propane", "kirkwood", 0.084)]
)
def test_the_harvey_lemmon_form_is_recovered(fluid, form, dipole):
    truth = fluid_document(fluid)["models"]["harvey-lemmon"]["coefficients"]
    T, rho = np.meshgrid(np.linspace(230, 400, 5), np.linspace(100, 13000, 9))
    epsilon = Fluid(fluid).permittivity(T=T, rho=rho, phase=HOMOGENEOUS)
    terms = [term for term in truth if term != "A_mu"]
    fit = metrology.fit_harvey_lemmon(
        fluid, T=T, rho=rho, epsilon=epsilon, terms=terms, polarization=form, dipole=dipole * DEBYE
    )
    assert fit.values == pytest.approx({term: truth[term] for term in terms}, rel=2e-3)


@pytest.mark.parametrize("isotherm", ["T_K > 300", "T_K < 300"])
def test_methanes_b_with_no_equation_of_state(isotherm):
    data = points("Methane", isotherm)
    expected = CP.PropsSI("Bvirial", "T", data["T"][0], "Dmolar", 1e-6, "Methane")
    assert metrology.fit_low_pressure(**data).values["B"] == pytest.approx(expected, abs=2e-6)
    assert metrology.fit_low_pressure(**data, B_epsilon=8.2e-12).values["B"] == pytest.approx(expected, abs=0.5e-6)


def simulated_expansions(volumes, cells, A, B, C):
    """From the amount of gas and the cells' volumes, independently of the fit's formula."""

    def epsilon(rho):
        cm = A * rho + B * rho**2 + C * rho**3
        return (1 + 2 * cm) / (1 - cm)

    data = {}
    for k, (name, rho) in enumerate({"a": np.linspace(1500, 7000, 9), "b": np.linspace(1000, 6500, 7)}.items()):
        before = cells[k] * epsilon(rho) + cells[1 - k]
        after = sum(cells) * epsilon(rho * volumes[k] / sum(volumes))
        data |= {f"epsilon_{name}": epsilon(rho), f"change_{name}": after - before, f"C_{name}": cells[k]}
    return data


@pytest.mark.parametrize(
    ("volumes", "cells"), [((1, 1), (10, 10)), ((1.03, 0.97), (9.8e-12, 10.3e-12)), ((1, 1.3), (11, 9))]
)
def test_expansions_with_unequal_cells(volumes, cells):
    fit = metrology.fit_expansion(**simulated_expansions(volumes, cells, 6.553e-6, 6.95e-12, -266e-18), A=6.553e-6)
    assert (fit.values["B"] * 1e12, fit.values["C"] * 1e18) == pytest.approx((6.95, -266), rel=1e-6)
    assert fit.values["volume_mismatch"] == pytest.approx((volumes[0] - volumes[1]) / sum(volumes), abs=1e-9)


def test_noisy_expansions_and_the_uncertainty_of_a():
    data = simulated_expansions((1.01, 0.99), (10, 10.1), 6.553e-6, 6.95e-12, -266e-18)
    random = np.random.default_rng(0)
    for name in ("change_a", "change_b"):
        data[name] = data[name] + random.normal(0, 5e-6, data[name].size)
    fit = metrology.fit_expansion(**data, A=6.553e-6, u_change=5e-6)
    assert abs(fit.values["B"] - 6.95e-12) < 3 * fit.uncertainties["B"] < 0.1e-12
    # At given permittivities Bε goes as Aε², so 1 % in Aε adds 2 %.
    wider = metrology.fit_expansion(**data, A=6.553e-6, u_change=5e-6, u_A=6.553e-8)
    assert wider.uncertainties["B"] / np.hypot(fit.uncertainties["B"], 0.0201 * fit.values["B"]) == pytest.approx(
        1, 1e-3
    )


def cell_readings(fluids, T, p):
    epsilon = np.array(
        [PropsSI("epsilon", "T", t, "P", q, f) if q else 1.0 for f, t, q in zip(fluids, T, p, strict=True)]
    )
    return 0.3 + 10 * (1 + 1.7e-5 * (T - T.mean())) * epsilon / (1 + 7e-12 * p / 3), epsilon


def test_calibration_on_helium_and_argon():
    fluids, T, p = ["He"] * 8 + ["Ar"] * 8, np.tile([280.0, 320.0], 8), np.tile(np.linspace(0, 7e6, 8), 2)
    C, epsilon = cell_readings(fluids, T, p)
    truth = {"C_vacuum": 10.3, "stray": 0.3, "compressibility": 7e-12, "expansion": 1.7e-5}
    cell = metrology.calibrate_cell(fluids, T=T, p=p, C=C, terms=truth)
    assert cell.values == pytest.approx(truth, rel=1e-5, abs=0)
    found = cell.permittivity(C, T=T, p=p)
    np.testing.assert_allclose(found, epsilon, rtol=1e-10)
    # Argon's own 0.02 % comes back through the calibration.
    assert found.uncertainty[-1] / (epsilon[-1] - 1) == pytest.approx(2e-4, rel=0.2)


def test_calibration_on_helium_with_no_vacuum_reading():
    T, p = np.full(6, 300.0), np.linspace(1e6, 7e6, 6)
    cell = metrology.calibrate_cell("Helium", T=T, p=p, C=cell_readings(["He"] * 6, T, p)[0], fixed={"stray": 0.3})
    assert cell.values == pytest.approx({"C_vacuum": 10.3, "compressibility": 7e-12}, rel=1e-6, abs=0)


ARGON = points("Argon")
ONE_ISOTHERM = points("Argon", "T_K > 300")


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: metrology.fit_virial("Ar", **{k: v[:2] for k, v in ARGON.items()}), "too few points"),
        (lambda: metrology.fit_virial("Ar", T=[], p=[], epsilon=[]), "too few points"),
        (lambda: metrology.fit_virial("Ar", **ONE_ISOTHERM, terms=("A", "A_tau")), "A_tau.*one isotherm"),
        (lambda: metrology.fit_harvey_lemmon("Ar", **ONE_ISOTHERM, terms=("a0", "b1")), "b1.*one isotherm"),
        (lambda: metrology.fit_virial("Ar", T=300, p=[1e6] * 5, epsilon=1.005), "singular.*A and b"),
        (lambda: metrology.fit_harvey_lemmon("Ar", **ARGON, terms=("a0", "D")), "singular.*D"),
        (lambda: metrology.fit_virial("Ar", **ARGON, terms=("A", "B")), "unknown term 'B'"),
        (lambda: metrology.fit_virial("Ar", T=300, p=[1e6, 2e6, 3e6], epsilon=[1.005, np.nan, 1.015]), "missing"),
        (lambda: metrology.fit_virial("Ar", T=300, p=[1e6, 2e6, 3e6], epsilon=[0.005, 0.01, 0.015]), "at least 1"),
        (lambda: metrology.fit_virial("Ar", T=[300, 301], p=[1e6, 2e6, 3e6], epsilon=1.01), "lengths"),
        (lambda: metrology.fit_virial("Ar", **{**ARGON, "T": 29.3}), "no state"),
        (lambda: metrology.fit_virial("Ar", **ARGON, u_epsilon=0), "uncertainty must be positive"),
        (lambda: metrology.fit_low_pressure(**ARGON), "one isotherm"),
        (
            lambda: metrology.calibrate_cell("He", T=300, p=[0, 1e6, 2e6], C=[10, -10, 10]),
            "capacitance must be positive",
        ),
        (lambda: metrology.calibrate_cell("He", T=300, p=[0, 0, 0], C=[10, 10, 10]), "singular"),
    ],
)
def test_bad_fits_name_their_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


def test_a_fit_that_has_not_converged_is_not_returned(monkeypatch):
    monkeypatch.setattr(least_squares, "_MAX_EVALUATIONS", 2)
    with pytest.raises(ValueError, match="did not converge"):
        metrology.fit_virial("CO2", **points("CarbonDioxide"), terms=("A", "b", "c", "q"))


@pytest.mark.parametrize(
    ("function", "terms"),
    [(metrology.fit_virial, ("A", "b", "c", "q")), (metrology.fit_harvey_lemmon, ("a0", "b0", "b1"))],
)
def test_fit_save_load_and_evaluate(function, terms, tmp_path, own_fluids):
    data = points("CarbonDioxide")
    fit = function("CO2", **data, terms=terms)
    fit.save(tmp_path / "co2.json", model="our cell")
    with pytest.raises(ValueError, match="exists"):
        fit.save(tmp_path / "co2.json")
    assert load_fluids(tmp_path / "co2.json") == ["CarbonDioxide"]
    evaluated = PropsSI("epsilon", "T", data["T"], "P", data["p"], "CO2")
    np.testing.assert_allclose(evaluated - 1, data["epsilon"] - fit.residuals - 1, rtol=1e-12)
    with pytest.warns(RangeWarning, match="our cell"):
        PropsSI("epsilon", "T", 350, "P", 1e6, "CO2")


DRAWS = 20_000


def drawn(random, values, spreads):
    return {name: value + spreads.get(f"u_{name}", 0) * random.normal(size=DRAWS) for name, value in values.items()}


def test_budgets_of_a_mixture_against_monte_carlo():
    random = np.random.default_rng(1)
    analysis, u_composition = {"C1": 0.9, "C2": 0.07, "N2": 0.03}, {"C2": 2e-4, "N2": 3e-4}
    gas, spreads = Fluid(analysis), {"u_T": 0.05, "u_p": 1500.0, "u_epsilon": 1e-5}
    state = gas.state(T=290, p=6e6)
    point = {"T": 290.0, "p": 6e6, "epsilon": state.epsilon}
    x = {name: share + u_composition.get(name, 0) * random.normal(size=DRAWS) for name, share in analysis.items()}
    gases = Fluid({name: share / sum(x.values()) for name, share in x.items()})
    model = 1 + state.uncertainty / (state.epsilon - 1) * random.normal(size=DRAWS)
    draws = drawn(random, point, spreads)
    corrected = 1 + (draws["epsilon"] - 1) / model

    Z = metrology.compressibility_budget(gas, **point, **spreads, u_composition=u_composition)
    assert Z.uncertainty == pytest.approx(gases.compressibility(**{**draws, "epsilon": corrected}).std(), rel=0.05)
    assert sum(Z.shares.values()) == pytest.approx(1)
    assert Z.shares.keys() == {"epsilon", "T", "p", "coefficients", "composition"}
    assert min(Z.shares.values()) > 0.03

    rho = metrology.density_budget(
        gas, T=290, epsilon=state.epsilon, u_T=0.05, u_epsilon=1e-5, u_composition=u_composition
    )
    assert rho.uncertainty == pytest.approx(gases.density(T=draws["T"], epsilon=corrected).std(), rel=0.05)

    epsilon = metrology.permittivity_budget(gas, T=290, p=6e6, u_T=0.05, u_p=1500.0, u_composition=u_composition)
    simulated = (gases.permittivity(T=draws["T"], p=draws["p"], phase="gas") - 1) * model
    assert epsilon.uncertainty == pytest.approx(simulated.std(), rel=0.05)


def test_correlated_coefficients_against_monte_carlo(tmp_path, own_fluids):
    fit = metrology.fit_virial("Methane", **points("Methane", "T_K > 300"), terms=("A", "b", "c"))
    fit.save(tmp_path / "methane.json")
    load_fluids(tmp_path)
    spread = np.sqrt(np.diag(fit.covariance))
    normal = np.random.default_rng(2).multivariate_normal(np.zeros(3), fit.covariance / np.outer(spread, spread), DRAWS)
    A, b, c = (list(fit.values.values()) + normal * spread).T
    point = {"T": 302.45, "p": 5e6, "epsilon": 1.043}

    def series(A, b, c):
        return metrology.compressibility_series(**point, A=A, B=A * b, C=A * c, order="exact")

    simulated = series(A, b, c).std()
    assert metrology.compressibility_budget("Methane", **point).uncertainty == pytest.approx(simulated, rel=0.05)
    direct = metrology.propagate(series, fit.values, {}, covariances={"fit": (list(fit.values), fit.covariance)})
    assert direct.uncertainty == pytest.approx(simulated, rel=0.05)
    assert metrology.propagate(series, fit.values, fit.uncertainties).uncertainty > 3 * simulated


def test_a_fits_covariance_against_monte_carlo():
    random, rho = np.random.default_rng(3), np.linspace(300, 3000, 10)
    u = np.linspace(1e-6, 4e-6, 10)
    exact = Fluid("Argon", model="schmidt-moldover").permittivity(T=300, rho=rho)
    fits = [
        metrology.fit_virial("Ar", T=300, rho=rho, epsilon=exact + u * random.normal(size=10), u_epsilon=u)
        for _ in range(1500)
    ]
    for term in ("A", "b"):
        assert np.std([fit.values[term] for fit in fits]) / fits[0].uncertainties[term] == pytest.approx(1, abs=0.05)
    assert np.mean([fit.chi_squared for fit in fits]) == pytest.approx(1, abs=0.05)


def test_budgets_of_arrays_mark_their_failures():
    Z = metrology.compressibility_budget("Methane", T=300, p=[5e6, -1, 5e6], epsilon=[1.0435, 1.0435, 0.5], u_p=1e3)
    assert list(np.isnan(Z.uncertainty)) == [False, True, True]
    assert [Z.status[0], "pressure" in Z.status[1], "at least 1" in Z.status[2]] == ["ok", True, True]
    assert Z[0].budget["p"] == pytest.approx(Z[0].value * 1e3 / 5e6)
    with pytest.raises(ValueError, match="at least 1"):
        metrology.density_budget("Methane", T=300, epsilon=0.5)
    with pytest.raises(ValueError, match="not negative"):
        metrology.density_budget("Methane", T=300, epsilon=1.1, u_T=-1)


def test_density_by_bisection_matches_the_budgets_value():
    expected = brentq(lambda rho: Fluid("Argon").permittivity(T=300, rho=rho) - 1.02, 1, 1e4, xtol=1e-10)
    assert float(metrology.density_budget("Argon", T=300, epsilon=1.02)) == pytest.approx(expected, rel=1e-10)
