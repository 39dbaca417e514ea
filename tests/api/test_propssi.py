"""PropsSI's contract, compared against CoolProp's own."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from CoolProp import CoolProp as CP

from coolprop_dielectric import EstimateWarning, Fluid, PropsSI, RangeWarning

from ..support import BINARY, GERG_COMPONENTS, quiet

VALUES = [
    300,
    300.0,
    np.float32(300),
    np.int64(300),
    np.array(300.0),
    [300],
    (300, 310),
    np.array([300, 310]),
]
VALUES += [pd.Series([300.0, 310.0], index=[5, 2]), [], np.arange(300.0, 320.0)[::5], [300, -1, np.nan, 310]]


def assert_same_form(ours, theirs):
    assert type(ours) is type(theirs)
    assert np.shape(ours) == np.shape(theirs)
    assert np.asarray(ours).dtype == np.float64
    np.testing.assert_array_equal(np.isposinf(ours), np.isposinf(theirs))


@pytest.mark.parametrize("T", VALUES, ids=repr)
@pytest.mark.parametrize("p", [1e6, [1e6]])
@pytest.mark.parametrize("others", [None, [], ["Z"], ["Z", "Hmass"]])
def test_results_have_coolprops_type_shape_and_failures(T, p, others):
    ours, theirs = ("epsilon", "Dmolar") if others is None else (["epsilon", *others], ["Dmolar", *others])
    assert_same_form(PropsSI(ours, "T", T, "P", p, "Methane"), CP.PropsSI(theirs, "T", T, "P", p, "Methane"))


@pytest.mark.parametrize(
    "args",
    [
        ("Tcrit", "Methane"),
        ("Methane", "Tcrit"),
        ("D", "T", 300, "P", 1e6, "Methane[0.95]&Ethane[0.03]"),
        (["D", "Z"], "T", [300, -1], "P", 1e6, "R134a"),
        ("Z", "T", 150, "Q", 0.5, "Methane"),
        ("d(Dmolar)/d(P)|T", "T|gas", 300, "P", 1e6, "Air"),
        ("d(P)/d(T)|sigma", "T", 150, "Q", 0, "Methane"),
        ("Delta", "T", 300, "P", 1e6, "Deuterium"),
        ("D", "T", 300, "P", 1e6, "INCOMP::MEG-20%"),
    ],
)
def test_other_calls_pass_through_bit_for_bit(args):
    ours, theirs = PropsSI(*args), CP.PropsSI(*args)
    assert_same_form(ours, theirs)
    np.testing.assert_array_equal(ours, theirs)


@pytest.mark.parametrize(
    "args",
    [
        ("T", -1, "P", 1e6, "Methane"),
        ("T", [-1, np.nan], "P", 1e6, "Methane"),
        ("T", 50, "P", 1e6, "Methane"),
        ("T", [300, 310, 320], "P", [1e6, 2e6], "Methane"),
        ("T", None, "P", 1e6, "Methane"),
        ("T|gas", 300, "P|gas", 1e6, "Methane"),
        ("T|foo", 300, "P", 1e6, "Methane"),
        ("t", 300, "p", 1e6, "Methane"),
        ("T", 300, "T", 300, "Methane"),
        ("T", 300, "Z", 1, "Methane"),
        ("T", 300, "P", 1e6, "Unobtainium"),
        ("T", 300, "P", 1e6, "Nope::Methane"),
        ("T", 300, "P", 1e6, "Methane&Ethane"),
        ("T", 800, "P", 1e6, "GERG2008::Methane"),
        ("T", 300, "P", 1e6, "GERG2008::Xenon"),
    ],
)
def test_what_coolprop_refuses_is_refused_alike(args):
    with pytest.raises((ValueError, TypeError)) as theirs:
        CP.PropsSI("Dmolar", *args)
    with pytest.raises(theirs.type) as ours:
        PropsSI("epsilon", *args)
    assert isinstance(ours.value, ValueError)


def test_an_output_that_fails_leaves_the_others():
    args = "T", 300, "P", 1e5, "Neon"
    assert_same_form(PropsSI(["epsilon", "viscosity"], *args), CP.PropsSI(["D", "viscosity"], *args))
    with pytest.raises(ValueError, match="'bad'"):
        PropsSI(["epsilon", "bad"], *args)


def test_grids():
    T, p = np.array([[280.0], [300.0], [-1.0]]), np.array([1e6, 5e6])
    grid = PropsSI("epsilon", "T", T, "P", p, BINARY)
    assert grid.shape == (3, 2)
    assert grid[1, 1] == pytest.approx(PropsSI("epsilon", "T", 300, "P", 5e6, BINARY), rel=1e-14)
    assert np.isposinf(grid[2]).all()
    np.testing.assert_array_equal(PropsSI(["D", "epsilon"], "T", T, "P", p, BINARY)[..., 1], grid)


@pytest.mark.parametrize("key", ["epsilon", "EPSILON", "DE", "de", "Permittivity", "dielectric_constant"])
def test_keys_in_any_case(key):
    epsilon = PropsSI("epsilon", "T", 300, "P", 5e6, "Methane")
    assert PropsSI(key, "P", 5e6, "T", 300, "Methane") == epsilon
    assert PropsSI("P", key, epsilon, "T", 300, "Methane") == pytest.approx(5e6, rel=1e-9)
    assert PropsSI(f"d({key})/d(t)|p".upper(), "T", 300, "P", 5e6, "Methane") < 0


@pytest.mark.parametrize("fluid", ["Methane", "GERG2008::Methane", "PR::Methane", BINARY, "SRK::" + BINARY, "Air"])
@pytest.mark.parametrize(
    "pair",
    ["P T", "D T", "Dmolar P", "H P", "P Smolar", "P U", "S T", "H S", "D H", "Dmolar Umolar", "Hmolar T"],
)
def test_every_input_pair_that_coolprop_solves(fluid, pair):
    first, second = pair.split()
    if pair == "H S" and "SRK" in fluid:
        pytest.skip("CoolProp takes half a minute over this one")
    a, b, rho = CP.PropsSI([first, second, "Dmolar"], "T", 300, "P", 5e6, fluid)
    try:
        expected = CP.PropsSI(["Dmolar", "T"], first, a, second, b, fluid)
    except ValueError:
        # A pure fluid's state is solved here, and so is a mixture's at a given pressure on a reference equation.
        expected = rho, 300
        if "&" in fluid and pair != "Dmolar P" and ("P" not in (first, second) or fluid.startswith(("PR", "SRK"))):
            with pytest.raises(ValueError, match="equation of state"):
                PropsSI("epsilon", first, a, second, b, fluid)
            return
    assert expected[0] == pytest.approx(rho, rel=1e-5)
    homogeneous = Fluid(fluid).permittivity(T=expected[1], rho=expected[0])
    assert PropsSI("epsilon", first, a, second, b, fluid) == pytest.approx(homogeneous, rel=1e-9)


@pytest.mark.parametrize(
    "fluid",
    [
        "HEOS::Methane",
        "74-82-8",
        "Methane[1]&Foo[0]",
        "Amarillo.mix",
        "AIR.MIX",
        "Air",
        "IF97::Water",
        "GERG2004::" + BINARY,
    ],
)
def test_fluid_strings_give_coolprops_other_outputs(fluid):
    keys = ["Dmolar", "D", "Hmass", "M", "A", "T", "P"]
    ours = PropsSI([*keys, "epsilon"], "T", 300, "P", 5e6, fluid)
    np.testing.assert_allclose(ours[:-1], CP.PropsSI(keys, "T", 300, "P", 5e6, fluid), rtol=1e-12)


def test_coolprops_derivatives_beside_epsilon():
    keys = ["d(Dmolar)/d(P)|T", "d(P)/d(T)|sigma", "d(d(P)/d(Dmolar)|T)/d(Dmolar)|T"]
    ours = PropsSI(["epsilon", *keys], "T", 150, "Q", 0, "Methane")
    np.testing.assert_array_equal(ours[1:], CP.PropsSI(keys, "T", 150, "Q", 0, "Methane"))


@pytest.mark.parametrize("names", [("T|liquid", "P"), ("T", "P|liquid"), ("T|phase_liquid", "P")])
def test_an_imposed_phase_gives_the_metastable_state(names):
    args = names[0], 380, names[1], 1e5, "Water"
    epsilon, rho = PropsSI(["epsilon", "Dmolar"], *args)
    assert rho == CP.PropsSI("Dmolar", *args)
    assert epsilon > 50 > PropsSI("epsilon", "T", 380, "P", 1e5, "Water")


@pytest.mark.parametrize(
    ("fluid", "T", "p"),
    [
        ("Methane", 300, 5000000.0),
        ("Methane", 91.5, 100000.0),
        ("Water", 274, 100000.0),
        ("Water", 500, 100000.0),
        ("CO2", 305, 7600000.0),
        ("Helium", 300, 10000000.0),
        ("Air", 300, 100000.0),
        (BINARY, 280, 6000000.0),
        (BINARY, 120, 2000000.0),
        ("GERG2008::" + BINARY, 650, 6000000.0),
    ],
)
@pytest.mark.filterwarnings("ignore::coolprop_dielectric.RangeWarning")
def test_epsilon_as_an_input(fluid, T, p):
    keys = ["T", "P", "D", "Z", "Hmolar", "speed_of_sound"]
    expected = CP.PropsSI(keys, "T", T, "P", p, fluid)
    epsilon = PropsSI("epsilon", "T", T, "P", p, fluid)
    np.testing.assert_allclose(PropsSI(keys, "T", T, "epsilon", epsilon, fluid), expected, rtol=1e-6)
    np.testing.assert_allclose(PropsSI(keys, "epsilon", epsilon, "P", p, fluid), expected, rtol=1e-6)


@pytest.mark.parametrize("Q", [0, 1])
def test_a_saturated_permittivity_inverts(Q):
    epsilon, p = PropsSI(["epsilon", "P"], "T", 150, "Q", Q, "Methane")
    assert PropsSI("P", "T", 150, "epsilon", epsilon, "Methane") == pytest.approx(p, rel=1e-8)
    assert PropsSI("T", "P", p, "epsilon", epsilon, "Methane") == pytest.approx(150, rel=1e-6)


@pytest.mark.parametrize(
    ("args", "cause"),
    [
        (("epsilon", "T", np.nan, "P", 1e6), "temperature"),
        (("epsilon", "T", -5, "P", 1e6), "temperature"),
        (("epsilon", "T", 300, "P", -1e6), "pressure"),
        (("epsilon", "T", 300, "P", np.inf), "pressure"),
        (("epsilon", "T", 300, "D", -1), "density"),
        (("epsilon", "T", 300, "Dmolar", 1e6), "stops rising"),
        (("epsilon", "T", 150, "Q", 1.5), "vapour fraction"),
        (("D", "T", 300, "epsilon", 0.99), "at least 1"),
        (("D", "T", 300, "epsilon", np.nan), "at least 1"),
        (("D", "T", 300, "epsilon", 80), "maximum"),
        (("T", "P", 1e6, "epsilon", 80), "no single phase"),
        (("T", "P", 1e6, "epsilon", 1.3), "two-phase"),
    ],
)
def test_bad_values_raise_alone_and_are_marked_in_arrays(args, cause):
    with pytest.raises(ValueError, match=cause):
        PropsSI(*args, "Methane")
    key, name1, bad1, name2, bad2 = args
    good = {
        "T": 150.0 if name2 == "Q" else 300.0,
        "P": 1e6,
        "D": 10.0,
        "Dmolar": 10.0,
        "Q": 0.0,
        "epsilon": 1.01,
    }
    a, b = good[name1], good[name2]
    expected = PropsSI(key, name1, a, name2, b, "Methane")
    values = PropsSI(key, name1, [a, bad1, a], name2, [b, bad2, b], "Methane")
    np.testing.assert_allclose(values, [expected, np.inf, expected], rtol=1e-13)


@pytest.mark.parametrize(
    ("args", "cause"),
    [
        (("epsilon", "Methane"), "depends on the state"),
        (("T", "H", 1e5, "epsilon", 1.1, "Methane"), "with T or with P"),
        (("T", "P", 1e5, "epsilon_vapor", 1.1, "Methane"), "output only"),
        (("d(d(d(epsilon)/d(T)|P)/d(T)|P)/d(T)|P", "T", 300, "P", 1e5, "Methane"), "first derivatives"),
        (("d(epsilon)/d(T)|T", "T", 300, "P", 1e5, "Methane"), "holds constant"),
        (("d(epsilon)/d(T)|sigma", "T", 300, "P", 1e5, "Methane"), "saturation"),
        (("epsilon", "T", 300 + 1j, "P", 1e5, "Methane"), "real number"),
        (("epsilon", "T", "warm", "P", 1e5, "Methane"), "real number"),
    ],
)
def test_bad_calls_name_their_cause(args, cause):
    with pytest.raises(ValueError, match=cause):
        PropsSI(*args)


def test_a_masked_element_is_a_failed_one():
    T = np.ma.array([300.0, 310.0], mask=[False, True])
    assert list(np.isposinf(PropsSI("epsilon", "T", T, "P", 1e6, "Methane"))) == [False, True]


def test_out_of_range_warns_once_at_the_caller():
    with pytest.warns(RangeWarning, match="Methane") as caught:
        values = PropsSI(["epsilon", "d(epsilon)/d(T)|P"], "T", [300, 900, 1000], "P", 1e6, "Methane")
    assert [warning.filename for warning in caught] == [__file__]
    assert np.isfinite(values).all()


def test_an_estimated_model_warns():
    with pytest.warns(EstimateWarning, match="CarbonMonoxide"):
        # The CRC Handbook's value, which the model is built on.
        assert PropsSI("epsilon", "T", 293.15, "P", 101325, "CO", model="gas-value") == pytest.approx(1.00065, abs=1e-7)


@quiet
@pytest.mark.parametrize("backend", ["HEOS", "GERG2008"])
def test_all_21_gerg_components_together(backend):
    state = Fluid(dict.fromkeys(GERG_COMPONENTS, 1e-4) | {"C1": 0.998}, backend=backend).state(T=380, p=5e6)
    assert state.epsilon == pytest.approx(PropsSI("epsilon", "T", 380, "P", 5e6, "Methane"), abs=5e-4)


def test_importing_and_using_changes_nothing_in_coolprop():
    script = """
import CoolProp.CoolProp as CP
def snapshot():
    lists = [CP.get_global_param_string(k) for k in ("fluids_list", "mixture_binary_pairs_list")]
    return CP.PropsSI, CP.get_config_as_json_string(), lists
before = snapshot()
from coolprop_dielectric import PropsSI
PropsSI("epsilon", "T", 300, "P", 1e6, "N2[0.999]&SO2[0.001]")
assert snapshot() == before
"""
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).returncode == 0
