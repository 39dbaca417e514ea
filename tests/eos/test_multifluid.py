"""The array form of CoolProp's mixture equations, against CoolProp."""

import subprocess
import sys

import numpy as np
import pytest
from CoolProp import CoolProp as CP
from hypothesis import given
from hypothesis import strategies as st

from coolprop_dielectric import Fluid, PropsSI
from coolprop_dielectric.eos.backend import open_backend
from coolprop_dielectric.eos.multifluid.equation.properties import Detail, fugacities
from coolprop_dielectric.eos.traits import TRAITS
from coolprop_dielectric.fluid import setup_of

from ..oracle import engine
from ..support import BINARY, GERG_COMPONENTS, quiet

ALL = tuple(Fluid(dict.fromkeys(GERG_COMPONENTS, 1 / 21)).composition)
# Between them these have every kind of term.
SETS = [
    ("HEOS", ALL),
    ("GERG2008", ALL),
    ("GERG2004", tuple(name for name in ALL if name not in ("n-Nonane", "n-Decane", "HydrogenSulfide"))),
    ("HEOS", ("R32", "R125", "R134a")),
    ("HEOS", ("Methanol", "Ethanol", "Water")),
    ("HEOS", ("Ammonia", "n-Propane")),
]


def mixture(backend, names):
    return open_backend(TRAITS[backend]).mixture(names)


def test_every_pair_in_coolprops_library_is_reproduced():
    names = {CP.get_fluid_param_string(name, "CAS"): name for name in CP.FluidsList()}
    pairs = [pair.split("&") for pair in CP.get_global_param_string("mixture_binary_pairs_list").split(",")]
    pairs = [(names[a], names[b]) for a, b in pairs if a in names and b in names]
    # Those with no departure function differ only in four numbers, so a sample of them will do.
    chosen = [
        p for k, p in enumerate(pairs) if k % 12 == 0 or engine("HEOS", p).get_binary_interaction_double(0, 1, "Fij")
    ]
    assert len(chosen) > 100
    assert [pair for pair in chosen if mixture("HEOS", pair) is None] == []


@pytest.mark.parametrize(("backend", "names"), SETS)
@given(seed=st.integers(0, 1000), T=st.floats(280, 600), p=st.floats(1e5, 5e7), liquid=st.booleans())
def test_fugacities_are_coolprops_and_their_derivatives_are_their_slopes(backend, names, seed, T, p, liquid):
    x = np.random.default_rng(seed).dirichlet(np.full(len(names), 0.7))[:, None] + 1e-4
    x /= x.sum()
    # The state itself, then each side of it in T, in p and in the first component's amount.
    step, shift = 1e-6, np.eye(len(names), 1) * [0, 0, 0, 0, 0, 1, -1]
    temperatures, pressures = (value * (1 + step * np.roll([1, -1, 0, 0, 0, 0, 0], k)) for value, k in ((T, 1), (p, 3)))
    amounts = x + step * shift
    with np.errstate(all="ignore"):
        found = fugacities(
            mixture(backend, names),
            temperatures,
            pressures,
            amounts / amounts.sum(axis=0),
            np.full(7, liquid),
            Detail(1),
        )
    if np.isnan(found.rho).any():
        return
    state = engine(backend, names)
    state.set_mole_fractions(x[:, 0].tolist())
    state.specify_phase(CP.iphase_gas)
    state.update(CP.DmolarT_INPUTS, found.rho[0], T)
    assert state.p() == pytest.approx(p, rel=1e-8)
    np.testing.assert_allclose(
        found.ln_phi[:, 0], np.log([state.fugacity_coefficient(i) for i in range(len(state.fluid_names()))]), atol=1e-8
    )
    slopes = (found.ln_phi[:, 1::2] - found.ln_phi[:, 2::2]).T / (2 * step)
    expected = found.by_ln_T[:, 0], found.by_ln_p[:, 0], found.dlnphi_dn[:, 0, 0]
    np.testing.assert_allclose(expected, slopes, rtol=1e-4, atol=1e-4)


@pytest.mark.parametrize("backend", ["HEOS", "GERG2008"])
@pytest.mark.parametrize("count", [20, 3000])
@pytest.mark.parametrize("by_row", [False, True])
def test_pressure_its_slopes_and_the_speed_of_sound(backend, count, by_row):
    random = np.random.default_rng(0)
    gas = Fluid("Amarillo.mix").composition
    fluid = _scattered(gas, count, backend) if by_row else Fluid(gas, backend=backend)
    T, rho, setup = random.uniform(250, 340, count), random.uniform(1, 6000, count), setup_of(fluid)
    keys = ["P", "d(P)/d(T)|Dmolar", "d(P)/d(Dmolar)|T", "speed_of_sound"]
    x = setup.composition.x
    found = setup.eos.evaluate(x, T, rho, keys)
    # Asking for any other output too sends all of them to CoolProp.
    expected = setup.eos.evaluate(x[:, :20], T[:20], rho[:20], [*keys, "Hmolar"])
    np.testing.assert_allclose(found[:, :20], expected[:4], rtol=1e-9)


def _scattered(gas, count, backend):
    x = np.array([*gas.values()])[:, None] * np.random.default_rng(1).uniform(0.8, 1.2, (len(gas), count))
    return Fluid(dict(zip(gas, x / x.sum(axis=0), strict=True)), backend=backend)


@quiet
def test_coolprops_other_outputs_of_two_phases():
    keys = ["Hmolar", "Hmass", "Smass", "Umolar", "Gmolar", "Q", "Qmass", "Phase", "M", "Cp0molar"]
    for state in (("T", 170, "P", 1.9e6), ("T", 170, "Q", 0.4), ("T", 170, "Qmass", 0.4), ("T", 170, "Q", 0)):
        ours = PropsSI([*keys, "epsilon_vapor"], *state, BINARY)
        np.testing.assert_allclose(ours[:-1], CP.PropsSI(keys, *state, BINARY), rtol=1e-6)
    # CoolProp gives a negative heat capacity here.
    assert np.isposinf(PropsSI(["Cpmolar", "epsilon_vapor"], "T", 170, "Q", 0.4, BINARY)[0])


def test_a_derivative_along_a_mixtures_bubble_line_is_its_slope():
    below, above = PropsSI("epsilon", "T", [149.99, 150.01], "Q", 0, BINARY)
    assert PropsSI("d(epsilon)/d(T)|sigma", "T", 150, "Q", 0, BINARY) == pytest.approx((above - below) / 0.02, rel=1e-6)


# These change CoolProp for good, so each runs in a process of its own.
START = """
import json, warnings
import numpy as np, pytest
from CoolProp import CoolProp as CP
from coolprop_dielectric import DielectricWarning, Fluid, PropsSI
warnings.simplefilter("error")

def bubble():
    return Fluid("Methane[0.9]&Propane[0.1]").state(T=215, Q=0).epsilon_vapor
"""
OWN_FUNCTION = """
gas = "Methane[0.6]&Ethane[0.4]"
before = PropsSI(["Dmolar", "epsilon"], "T", 300, "P", 6e6, gas)[0]
function = {"Name": NAME, "aliases": [], "BibTeX": "", "type": "Exponential"}
function |= {"n": [0.1], "d": [1], "t": [1], "l": [1]}
CP.set_config_bool(CP.OVERWRITE_DEPARTURE_FUNCTION, True)
CP.set_departure_functions(json.dumps([function]))
pair = {"CAS1": "74-82-8", "CAS2": "74-84-0", "Name1": "Methane", "Name2": "Ethane", "BibTeX": ""}
pairs = [pair | {"F": 1, "function": NAME, "betaT": 1, "betaV": 1, "gammaT": 1, "gammaV": 1}]
CP.set_config_bool(CP.OVERWRITE_BINARY_INTERACTION, True)
CP.set_interaction_parameters(json.dumps(pairs))
for T in (300, np.linspace(300, 320, 400)):
    with pytest.warns(DielectricWarning, match=CAUSE + ".*phases are unchecked"):
        after = PropsSI(["Dmolar", "epsilon"], "T", T, "P", 6e6, gas).flat[0]
    assert abs(after / before - 1) > 1e-3
    assert after == pytest.approx(CP.PropsSI("Dmolar", "T", 300, "P", 6e6, gas), rel=1e-9)
for inputs in ({"T": 300, "p": 6e6}, {"T": 180, "Q": 0}):
    with pytest.warns(DielectricWarning, match="unchecked"):
        Fluid(gas).permittivity(**inputs)
"""
OWN_GAS_CONSTANTS = """
CP.set_config_bool(CP.NORMALIZE_GAS_CONSTANTS, False)
assert bubble() == pytest.approx(1.208, abs=5e-4)
gas, random = "Methane[0.7]&Ethane[0.1]&Propane[0.1]&CO2[0.1]", np.random.default_rng(0)
T, p = random.uniform(220, 330, 2000), random.uniform(1e6, 9e6, 2000)
state = Fluid(gas).state(T=T, p=p)
assert "" not in set(state.phase) and "two-phase" in set(state.phase)
for i in range(40):
    if T[i] > 290:
        rho = CP.PropsSI("Dmolar", "T", T[i], "P", p[i], gas)
        assert [state.rho[i], state.Z[i]] == pytest.approx([rho, CP.PropsSI("Z", "T", T[i], "P", p[i], gas)], rel=1e-8)
        scalar = Fluid(gas).permittivity(T=T[i], p=p[i])
        assert scalar == pytest.approx(Fluid(gas).permittivity(T=T[i], rho=rho), rel=1e-11)
    elif T[i] < 250 and p[i] < 5e6:
        assert state.rho[i] == pytest.approx(CP.PropsSI("Dmolar", "T", T[i], "P", p[i], gas), rel=1e-6)
"""
OWN_FLUID = """
gas = "Methane[0.6]&Ethane[0.4]"
before = CP.PropsSI("Dmolar", "T", 300, "P", 6e6, gas)
ethane = json.loads(CP.get_fluid_param_string("Ethane", "JSON"))
ethane[0]["EOS"][0]["alphar"][0]["n"][0] *= 1.001
CP.set_config_bool(CP.OVERWRITE_FLUIDS, True)
CP.add_fluids_as_JSON("HEOS", json.dumps(ethane))
after = CP.PropsSI("Dmolar", "T", 300, "P", 6e6, gas)
assert abs(after / before - 1) > 1e-5
assert Fluid(gas).state(T=np.full(400, 300.0), p=6e6).rho == pytest.approx(after, rel=1e-9)
"""
NO_BINARY = """
CP.__file__ = "nowhere"
assert bubble() == pytest.approx(1.208, abs=5e-4)
"""


@pytest.mark.parametrize(
    "script",
    [
        pytest.param('NAME, CAUSE = "mine", "function .mine. of Methane"' + OWN_FUNCTION, id="own function"),
        pytest.param('NAME, CAUSE = "Methane-Ethane", "differs"' + OWN_FUNCTION, id="replaced function"),
        pytest.param(OWN_GAS_CONSTANTS, id="gas constants not normalised"),
        pytest.param(OWN_FLUID, id="replaced fluid"),
        pytest.param(NO_BINARY, id="unreadable binary"),
    ],
)
def test_coolprops_changes_are_followed_or_warned_of(script):
    result = subprocess.run([sys.executable, "-c", START + script], capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
