"""Compositions as people write them."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from coolprop_dielectric import CompositionWarning, Fluid, PropsSI
from coolprop_dielectric.catalogue import coolprop_names, registry
from coolprop_dielectric.composition.names import LUMPS, find_name

from ..support import external, quiet

EXPECTED = {"Methane": 0.905, "CarbonDioxide": 0.095}


@pytest.mark.parametrize(
    "spec",
    [
        {"C1": 90.5, "Carbon dioxide": 9.5},
        {"CH₄": 0.905, "co2": 0.095, "anything": 0},
        pd.Series({"methane": 90.5, "CO2": 9.5}),
        "Methane[0.905]&CO2[0.095]",
        " HEOS::Methane [90.5] & CO2 [9.5] ",
        "C1=90.5, CO2=9.5",
        "C1:90.5 CO2:9.5",
        "C1 90.5, Carbon dioxide 9.5,",
        "C1=90,5; CO2=9,5",
        "90.5% methane, 9.5 mol% CO2",
        "Methane (CH4): 90.5 %\r\nCarbon Dioxide: 9.5 %\r\n",
    ],
    ids=repr,
)
def test_forms_of_one_analysis(spec):
    assert Fluid(spec).composition == pytest.approx(EXPECTED)


@pytest.mark.parametrize(
    ("spelling", "name"),
    [
        ("n-butane", "n-Butane"),
        ("C1", "Methane"),
        ("iC4", "IsoButane"),
        ("Carbon dioxide", "CarbonDioxide"),
        ("C2=", "Ethylene"),
    ],
)
def test_names_that_coolprop_does_not_know(spelling, name):
    assert Fluid(spelling).composition == {name: 1.0}


def test_spellings_from_real_files():
    for row in external("component_spellings").itertuples():
        assert find_name(registry.current(), row.spelling) == row.means.removeprefix("(lump ").removesuffix(")")


def test_every_spelling_keeps_the_meaning_that_coolprop_gives_it():
    catalogue = registry.current()
    for spelling, name in {**coolprop_names.fluid_spellings(), **catalogue.spellings}.items():
        assert find_name(catalogue, spelling) == name


@pytest.mark.parametrize(
    ("spec", "cause"),
    [
        ("Metane", "Similar names.*'Methane'"),
        ("Amarilo.mix", "Amarillo.mix"),
        ("Butane (iso)", "unknown fluid"),
        ({"Methane wt%": 100}, "unknown fluid"),
        ("", "names no fluid"),
        ("HEOS::", "names no fluid"),
        ("::Methane", "malformed"),
        ("Methane[0.9]&Ethane", "malformed.*'Ethane'"),
        ("Methane[0.9]&&Ethane[0.1]", "malformed"),
        ("Methane[0.9&Ethane[0.1]", "malformed"),
        ("Methane[abc]&Ethane[0.1]", "malformed"),
        ("Methane[nan]", "malformed"),
        ("C1=90,5, C2=9,5", "malformed"),
        ("C1=0.9%, C2=0.1%", "sum to 1,"),
        ("Methane[0.5]", "sum to 0.5"),
        ("Methane[1.1]&Ethane[-0.1]", "'Ethane' is -0.1"),
        ({"C1": 90, "C2": 5}, "sum to 95"),
        ({"C1": 0, "C2": 0}, "sum to 0"),
        ({"C1": 100, "C2": np.nan}, "'C2' is nan"),
        ({"C1": "plenty"}, "real number"),
        ({"C1": 50, "Methane": 50}, "both mean Methane"),
        ({}, "1 to 200"),
        (["Methane"], "string or a dict"),
        ("C1=1," * 5000, "limit"),
    ],
    ids=lambda value: repr(value)[:40],
)
def test_bad_compositions_name_their_cause(spec, cause):
    with pytest.raises(ValueError, match=cause):
        Fluid(spec)


def test_a_known_fluid_without_a_model_says_so():
    with pytest.raises(ValueError, match="CoolProp knows SES36, but there is no permittivity model"):
        Fluid("SES36")


def test_sums():
    assert Fluid({"C1": 90.004, "C2": 10.005}).composition["Ethane"] == pytest.approx(10.005 / 100.009)
    for scale in (0.98, 1.02, 98, 102):
        with pytest.warns(CompositionWarning, match="normalised"):
            assert Fluid({"C1": 0.9 * scale, "C2": 0.1 * scale}).composition["Ethane"] == pytest.approx(0.1)


def test_a_lump_is_split_with_a_warning_unless_the_user_splits_it():
    analysis = {"C1": 99.8, "nC6": 0.1, "C6+": 0.1}
    with pytest.warns(CompositionWarning, match=r"C6\+ was split"):
        x = Fluid(analysis).composition
    assert (x["n-Hexane"], x["n-Octane"]) == pytest.approx((1.47466e-3, 0.17194e-3))
    x = Fluid(analysis, substitutes={"hexanes plus": {"C6": 60, "C7": 40}}).composition
    assert x == pytest.approx({"Methane": 0.998, "n-Hexane": 0.0016, "n-Heptane": 0.0004})
    assert Fluid({"C1": 99, "inerts": 1}, substitutes={"Inerts": "N2"}).composition["Nitrogen"] == 0.01
    assert [sum(split.values()) for split in LUMPS.values()] == pytest.approx([1] * len(LUMPS))


def test_a_trace_of_neopentane_counts_as_isopentane():
    gas = {"C1": 90, "C2": 7, "N2": 2.99}
    with pytest.warns(CompositionWarning, match="Neopentane.*Isopentane"):
        epsilon = Fluid({**gas, "neoC5": 0.01}).permittivity(T=288.15, p=6e6)
    assert epsilon == pytest.approx(Fluid({**gas, "iC5": 0.01}).permittivity(T=288.15, p=6e6), abs=1e-6)


def test_an_unpaired_trace_keeps_its_own_permittivity():
    wet = Fluid({"CO2": 0.9989, "H2O": 0.001, "SO2": 0.0001})
    with pytest.warns(CompositionWarning, match="SulfurDioxide"):
        state = wet.state(T=320, p=6e6)
    assert state.epsilon == wet.permittivity(T=320, rho=state.rho)
    assert state.rho == pytest.approx(Fluid({"CO2": 0.999, "H2O": 0.001}).state(T=320, p=6e6).rho, rel=1e-3)


@quiet
def test_a_stand_in_is_undone_in_each_phase():
    state = Fluid({"C1": 0.7, "nC4": 0.289, "N2": 0.01, "SO2": 0.001}).state(T=250, p=3e6)
    total = state.vapor_fraction * state.composition_vapor["SulfurDioxide"]
    assert total + (1 - state.vapor_fraction) * state.composition_liquid["SulfurDioxide"] == pytest.approx(0.001)


def test_more_than_a_trace_names_the_missing_pair():
    mixture = Fluid({"N2": 0.8, "SF6": 0.2})
    with pytest.raises(ValueError, match=r"Nitrogen \+ SulfurHexafluoride.*backend='PR'"):
        mixture.permittivity(T=300, p=1e7)
    assert mixture.permittivity(T=300, rho=400) > 1
    assert Fluid({"N2": 0.8, "SF6": 0.2}, backend="PR").permittivity(T=300, p=1e7) > 1


def test_named_mixtures_as_components():
    blend = Fluid("amarillo.mix[0.8]&H2[0.2]").composition
    assert blend["Methane"] == pytest.approx(0.8 * 0.906724)
    assert Fluid({"Air": 0.5, "N2": 0.5}).composition["Nitrogen"] == pytest.approx(0.5 + 0.5 * 0.7812)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"mixing": "ostre"}, "Did you mean 'oster'"),
        ({"backend": "GERG"}, "GERG2008"),
        ({"model": "mine"}, "Methane has no model 'mine'"),
        ({"substitutes": {"C6+": "Nope"}}, r"substitute for 'C6\+'"),
        ({"trace_limit": 5}, "trace_limit"),
    ],
)
def test_bad_options(options, cause):
    with pytest.raises(ValueError, match=cause):
        Fluid("Methane", **options)


def test_two_backends_are_a_conflict():
    with pytest.raises(ValueError, match=r"PR.*SRK"):
        Fluid("PR::Methane", backend="SRK")
    with pytest.raises(TypeError, match="only to a call with a permittivity key"):
        PropsSI("D", "T", 300, "P", 1e5, "Methane", mixing="oster")


def test_inversion_does_not_load_coolprop():
    script = """
import sys
from coolprop_dielectric import Fluid
assert Fluid({"C1": 90, "C2": 10}).compressibility(T=300, p=5e6, epsilon=1.05) < 1
assert "CoolProp" not in sys.modules
"""
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).returncode == 0


@pytest.mark.parametrize("scale", [1e-4, 0.3, 1.04, 7.0, 104.0, 1e6])
def test_normalise_takes_any_positive_sum(scale):
    fluid = Fluid({"C1": 0.9 * scale, "C2": 0.1 * scale}, normalise=True)
    assert fluid.composition == pytest.approx({"Methane": 0.9, "Ethane": 0.1})
    with pytest.raises(ValueError, match=r"normalise=True \(--normalise\)"):
        Fluid({"C1": 0.9 * scale, "C2": 0.1 * scale})


def test_normalise_still_refuses_what_is_no_analysis():
    rows = Fluid({"C1": [98, 0, -1], "C2": [6, 0, 3]}, normalise=True).state(T=300, p=1e6)
    assert [status[:22] for status in rows.status] == ["ok", "the fractions sum to 0", "the fraction of 'C1' i"]
