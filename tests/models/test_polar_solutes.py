"""The default mixing rule, for polar components among unlike ones."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from coolprop_dielectric import Fluid, PropsSI, RangeWarning, load_fluids, metrology
from coolprop_dielectric.mixing import DEFAULT_RULE
from coolprop_dielectric.mixing.bruggeman import Bruggeman
from docs.pages import mixed_liquids

from ..support import HOMOGENEOUS, LNG, quiet

PUBLISHED, AMBIENT = "harvey-prausnitz", {"T": 298.15, "p": 1e5}
NONPOLAR = ["C1", "C2", "C3", "C6", "N2", "CO2", "H2", "Benzene"]
POLAR = ["Water", "Ethanol", "H2S", "R32", "Acetone", "Ammonia"]


def mixtures(names):
    amounts = st.dictionaries(st.sampled_from(names), st.floats(1e-4, 1.0), min_size=2, max_size=5)
    return amounts.map(lambda given: {name: x / sum(given.values()) for name, x in given.items()})


def test_it_is_the_default():
    assert Fluid("Methane").mixing == DEFAULT_RULE == "harvey-prausnitz-debye"


@pytest.mark.parametrize(
    ("fluid", "rho", "expected"), [("Ethanol=50, C6=50", 10_500, 5.086411), ("R32=50, R1234yf=50", 12_500, 9.551542)]
)
def test_the_values_of_a_separate_implementation(fluid, rho, expected):
    assert Fluid(fluid).permittivity(T=298.15, rho=rho) == pytest.approx(expected, abs=5e-7)


@pytest.mark.parametrize(
    ("fluid", "p", "expected"), [("C7=80, Ethanol=20", 1e5, (2.51, 5e-3)), ("CO2=99.7, H2O=0.3", 1e7, (1.5147, 5e-5))]
)
def test_a_polar_solute_is_right_with_no_warning(fluid, p, expected):
    right, digits = expected
    assert Fluid(fluid).permittivity(T=298.15, p=p) == pytest.approx(right, abs=digits)
    with pytest.warns(RangeWarning, match=f"overstates a polar solute.*mixing='{DEFAULT_RULE}'"):
        published = Fluid(fluid, mixing=PUBLISHED).state(T=298.15, p=p)
    assert right < published.epsilon < right + 2 * published.uncertainty


@quiet
@given(mixtures(NONPOLAR), st.floats(100, 500), st.floats(1, 7000))
def test_nonpolar_fluids_have_every_digit_of_the_published_rule(x, T, rho):
    state = {"T": T, "rho": rho, "phase": HOMOGENEOUS}
    assert Fluid(x).permittivity(**state) == Fluid(x, mixing=PUBLISHED).permittivity(**state)


@pytest.mark.parametrize(
    ("fluid", "T", "p"),
    [
        ("Amarillo.mix", 288.15, 6e6),
        (LNG, 112, 1e6),
        ("Water=70, Ethanol=30", 298.15, 1e5),
        ("INCOMP::MEG-30%", 298, 1e5),
    ],
)
def test_sweet_gas_lng_and_fitted_pairs_keep_every_digit(fluid, T, p):
    default, published = (Fluid(fluid, mixing=rule).state(T=[T], p=p) for rule in (DEFAULT_RULE, PUBLISHED))
    assert (default.epsilon, default.uncertainty) == (published.epsilon, published.uncertainty)


@pytest.mark.parametrize(
    ("solute", "solvent", "p"), [("Ethanol", "C6", 1e5), ("Water", "C1", 15e6), ("H2S", "C3", 2e6)]
)
def test_a_trace_meets_debyes_limit(solute, solvent, p):
    x, alone = 1e-6, Fluid(solvent).state(T=298.15, p=p)
    mixed = Fluid({solute: x, solvent: 1 - x}).state(T=298.15, p=p)
    lone = PropsSI("molar_polarizability", "T", 298.15, "Dmolar", 0, solute)
    debye = mixed.rho * (x * lone + (1 - x) * (alone.epsilon - 1) / (alone.epsilon + 2) / alone.rho)
    assert mixed.epsilon - alone.epsilon == pytest.approx((1 + 2 * debye) / (1 - debye) - alone.epsilon, rel=0.05)


@quiet
@given(mixtures(NONPOLAR + POLAR), st.floats(250, 500), st.floats(1, 7000))
def test_one_state_on_floats_is_the_arrays(x, T, rho):
    fluid = Fluid(x)
    one, (whole,) = (fluid.permittivity(T=each, rho=rho, phase=HOMOGENEOUS) for each in (T, [T]))
    assert one - 1 == pytest.approx(whole - 1, rel=1e-11)


def test_water_keeps_its_correlation_with_a_liquid_that_it_mixes_with():
    state = {"T": 298.15, "rho": 30_000, "phase": "liquid"}
    for solute, is_alike in (("Acetone", True), ("R32", False)):
        default, published = (Fluid({"Water": 0.75, solute: 0.25}, mixing=m) for m in (DEFAULT_RULE, PUBLISHED))
        assert (default.permittivity(**state) == published.permittivity(**state)) == is_alike


def test_against_measured_liquids():
    points = mixed_liquids.deviations()
    assert mixed_liquids.rms(points, DEFAULT_RULE) < min(0.10, 0.6 * mixed_liquids.rms(points, PUBLISHED))
    assert mixed_liquids.covered(points, DEFAULT_RULE) > 0.93
    assert (points[DEFAULT_RULE].abs() / points[f"u {DEFAULT_RULE}"]).median() > 0.3
    assert mixed_liquids.covered(points, "bruggeman") > 0.9
    assert Bruggeman.aqueous_uncertainty > mixed_liquids.rms(points[points.kind == "Aqueous"], "bruggeman")


@quiet
def test_a_stored_k_keeps_its_meaning(tmp_path, own_fluids):
    pair = {"format_version": 1, "pair": ["Ethanol", "C6"], PUBLISHED: {"k": -0.1, "source": {"citation": "Made up"}}}
    (tmp_path / "pair.json").write_text(json.dumps(pair), encoding="utf-8")
    load_fluids(tmp_path)
    default, published = (Fluid("Ethanol=30, C6=70", mixing=rule) for rule in (DEFAULT_RULE, PUBLISHED))
    assert default.permittivity(**AMBIENT) == published.permittivity(**AMBIENT)


@quiet
def test_a_new_fit_corrects_the_default_rule(tmp_path, own_fluids):
    def permittivity(x, **options):
        return Fluid({"Ethanol": x, "C6": 1 - x}, **options).permittivity(**AMBIENT)

    x = np.linspace(0.3, 0.9, 5)
    rise, before = permittivity(1e-3) - permittivity(0.0), permittivity(x)
    measured = 1 + (before - 1) * (1 + 0.4 * x * (1 - x))
    fit = metrology.fit_binary("Ethanol", "C6", x=x, epsilon=measured, **AMBIENT)
    fit.save(tmp_path / "pair.json")
    load_fluids(tmp_path)
    assert np.abs(permittivity(x) - measured) == pytest.approx(np.abs(fit.residuals), abs=1e-9)
    assert np.abs(fit.residuals).max() < 0.3 * np.abs(before - measured).max()
    assert permittivity(1e-3) - permittivity(0.0) == pytest.approx(rise, rel=0.3)
    slope = PropsSI("d(epsilon)/d(T)|P", "T", 298.15, "P", 1e5, "Ethanol[0.5]&n-Hexane[0.5]")
    ends = PropsSI("epsilon", "T", [298.14, 298.16], "P", 1e5, "Ethanol[0.5]&n-Hexane[0.5]")
    assert slope == pytest.approx(np.diff(ends)[0] / 0.02, rel=1e-6)


@quiet
def test_a_new_fit_serves_the_published_rule_too(tmp_path, own_fluids):
    x = np.linspace(0.2, 0.8, 5)
    published = Fluid({"Acetone": x, "Ethanol": 1 - x}, mixing=PUBLISHED)
    before = published.permittivity(**AMBIENT)
    measured = 1 + (before - 1) * (1 - 0.3 * x * (1 - x))
    metrology.fit_binary("Acetone", "Ethanol", x=x, epsilon=measured, **AMBIENT).save(tmp_path / "pair.json")
    load_fluids(tmp_path)
    after = Fluid({"Acetone": x, "Ethanol": 1 - x}, mixing=PUBLISHED).permittivity(**AMBIENT)
    assert np.abs(after - measured).max() < 0.3 * np.abs(before - measured).max()
