"""Liquids mixed by additive volumes, and the pairs that are estimated within a family."""

import numpy as np
import pytest
from CoolProp import CoolProp as CP
from hypothesis import given
from hypothesis import strategies as st

from coolprop_dielectric import EstimateWarning, Fluid, PropsSI, sensors
from coolprop_dielectric.catalogue import coolprop_names
from coolprop_dielectric.eos.multifluid.equation import estimates
from docs.fitting import pair_estimates
from docs.pages import mixed_liquids

from ..support import assert_same, external, on_the_tested_coolprop, quiet

ROOM = {"T": 298.15, "p": 1e5}
MISCIBLE = ["Acetonitrile", "Isopropanol", "Acetone", "EthylAcetate", "Methanol", "Chloroform", "Toluene"]
shares = st.floats(0.01, 1)


@pytest.mark.xdist_group("fits")
def test_the_measured_mixtures():
    points = mixed_liquids.deviations_of_fluid()
    assert points.Fluid.isna().mean() < 0.01
    assert mixed_liquids.rms(points.dropna(), "Fluid") <= 0.10
    assert mixed_liquids.covered(points.dropna(), "Fluid") >= 0.9


@quiet
def test_no_pair_that_the_vendor_lists_as_immiscible_gets_one_value():
    pairs = external("miscibility").query("immiscible_table == 1")
    for first, second in zip(pairs.liquid_1, pairs.liquid_2, strict=True):
        names = ["o-Xylene" if name == "Xylene" else name for name in (first, second)]
        assert np.isnan(Fluid(dict.fromkeys(names, 0.5)).permittivity(T=[293.15], p=1e5)).all(), names
    assert len(pairs) > 40


def test_two_liquids_that_split_have_a_solution_only_when_it_is_imposed():
    with pytest.raises(ValueError, match=r"mix only in part.*impose the liquid phase"):
        Fluid("Water=50, Chloroform=50").permittivity(**ROOM)
    wet, dry = Fluid("Water=2, Chloroform=98"), Fluid("Chloroform")
    assert 0 < wet.permittivity(**ROOM, phase="liquid") - dry.permittivity(**ROOM) < 0.5


def test_the_result_says_where_one_liquid_was_assumed():
    with pytest.warns(EstimateWarning, match="one liquid was assumed"):
        Fluid("Bromoform=50, Toluene=50").permittivity(**ROOM)


@quiet
@given(
    st.lists(st.sampled_from(MISCIBLE), min_size=2, max_size=4, unique=True), st.lists(shares, min_size=4, max_size=4)
)
def test_volumes_add_on_every_basis(names, amounts):
    amounts = dict(zip(names, np.array(amounts[: len(names)]) / sum(amounts[: len(names)]), strict=True))
    alone = {name: Fluid(name, backend="LIQUIDS").state(T=293.15, p=101325.0) for name in names}
    by_volume = Fluid(amounts, basis="volume", backend="LIQUIDS")
    masses = {name: share * alone[name].rho_mass for name, share in amounts.items()}
    by_mass = Fluid(masses, basis="mass", normalise=True, backend="LIQUIDS")
    assert by_volume.composition == pytest.approx(by_mass.composition, rel=3e-4)
    state = by_volume.state(T=293.15, p=101325.0)
    assert state.rho_mass == pytest.approx(sum(masses.values()), rel=3e-4)
    assert min(each.epsilon for each in alone.values()) < state.epsilon
    assert by_volume.density(T=293.15, epsilon=state.epsilon) == pytest.approx(state.rho, rel=1e-9)


@pytest.mark.parametrize("other", ["Water", "Toluene", "Isopropanol"])
def test_a_mixture_ends_at_its_pure_liquids(other):
    ends = Fluid({"Acetonitrile": np.array([1.0, 0.0]), other: np.array([0.0, 1.0])}).permittivity(**ROOM)
    assert ends == pytest.approx([Fluid(name).permittivity(**ROOM) for name in ("Acetonitrile", other)], rel=1e-5)


@pytest.mark.parametrize("pair", [("Toluene", "Acetonitrile"), ("Isooctane", "Ethanol"), ("Water", "MEG")])
def test_a_blend_of_liquids_is_read_back_with_its_uncertainty(pair):
    state = Fluid(dict(zip(pair, (0.7, 0.3), strict=True))).state(**ROOM)
    found = sensors.blend_fraction(*pair, epsilon=state.epsilon, **ROOM)
    slope = np.diff(Fluid({pair[0]: np.array([0.701, 0.699]), pair[1]: np.array([0.299, 0.301])}).permittivity(**ROOM))
    assert found.value == pytest.approx(0.3, abs=1e-8)
    assert found.uncertainty == pytest.approx(state.uncertainty * 0.002 / abs(slope.item()), rel=1e-3)


def test_lpg_with_butene_lies_between_its_like_mixtures():
    found, with_butane = (Fluid(f"C3=60, nC4=38, {c4}=2").state(T=293.15, p=1e6) for c4 in ("1-Butene", "iC4"))
    assert found.phase == "liquid"
    assert 0 < found.epsilon - with_butane.epsilon < 0.02 * Fluid("1-Butene").permittivity(T=293.15, p=1e6)


@on_the_tested_coolprop
def test_the_estimate_of_a_pair_is_covered_when_known_pairs_are_left_out():
    assert_same(estimates._table(), pair_estimates.table(pair_estimates.known_pairs()), 1e-9)
    for group, errors in pair_estimates.left_out(step=6).groupby("group"):
        assert errors.rho.abs().median() < 0.012, group
        for key in ("rho", "p"):
            assert (errors[key].abs() <= 2 * errors[f"u_{key}"]).mean() >= 0.88, (group, key)


@quiet
def test_every_named_blend_answers():
    names = coolprop_names.mixture_names()
    for name in names:
        assert 1 < PropsSI("epsilon", "T", 300, "P", 5e4, name) < 1.03, name
    assert len(names) > 100


@quiet
@on_the_tested_coolprop
@pytest.mark.parametrize("name", ["R401A.mix", "R405A.mix", "R438A.mix", "R453A.mix", "R468A.mix", "R473A.mix"])
def test_a_blend_that_coolprop_cannot_load_answers_from_other_inputs(name):
    with pytest.raises(ValueError, match="binary pair"):
        CP.AbstractState("HEOS", name)
    p, liquid = PropsSI(["P", "epsilon"], "T", 250, "Q", 0, name)
    assert PropsSI("epsilon", "P", p, "Q", 0, name) == pytest.approx(liquid, rel=1e-6)
    keys = ["epsilon", "D", "H", "S"]
    epsilon, *others = PropsSI(keys, "T", 250, "P", 2 * p, name)
    assert epsilon == pytest.approx(liquid, rel=0.02)
    assert PropsSI("T", "P", 2 * p, "epsilon", epsilon, name) == pytest.approx(250, abs=1e-4)
    for key, value in zip(keys[1:], others, strict=True):
        assert PropsSI("epsilon", "P", 2 * p, key, value, name) == pytest.approx(epsilon, rel=1e-6), key


@quiet
@pytest.mark.parametrize(
    ("inputs", "state"),
    [
        (("H", "S"), ("T", 280, "Q", 0.4)),
        (("Hmolar", "Dmolar"), ("T", 270, "P", 3e6)),
        (("D", "U"), ("T", 280, "Q", 0.4)),
        (("D", "S"), ("T", 340, "P", 3e5)),
    ],
)
def test_lpg_with_butene_answers_with_neither_T_nor_p(inputs, state):
    lpg, (first, second) = "n-Propane[0.6]&n-Butane[0.38]&1-Butene[0.02]", inputs
    outputs = ["T", "P", "epsilon_vapor" if state[1] > 300 else "epsilon_liquid"]
    one, other, *expected = PropsSI([*inputs, *outputs], *state, lpg)
    found, impossible = PropsSI(outputs, first, [one, -1e9], second, other, lpg)
    assert found == pytest.approx(expected, rel=1e-7)
    assert np.isinf(impossible).all()
