"""What is kept between calls: safe across threads, and never stale."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from CoolProp import CoolProp as CP

from coolprop_dielectric import Fluid, PropsSI, clear_caches
from coolprop_dielectric.eos.coolprop import pool

from ..support import BINARY, LNG


def test_eight_threads_give_the_serial_results():
    shared = Fluid(LNG)
    random = np.random.default_rng(0)
    calls = []
    for size in [None, 7, 200, 3000] * 4:
        T, p = random.uniform(280, 340, size), random.uniform(1e5, 12e6, size)
        calls += [
            lambda T=T, p=p: PropsSI("epsilon", "T", T, "P", p, "Methane"),
            lambda T=T, p=p: PropsSI("epsilon", "T", T, "P", p, BINARY),
            lambda T=T, p=p: shared.permittivity(T=T, p=p),
            lambda: PropsSI("epsilon_vapor", "T", [170, -1, 180, 190], "P", 1.9e6, BINARY),
            lambda: PropsSI("epsilon", "T|liquid", 150, "P", 8e5, "Methane"),
        ]
    serial = [call() for call in calls]
    clear_caches()
    with ThreadPoolExecutor(8) as pool:
        for threaded, expected in zip(pool.map(lambda call: call(), calls), serial, strict=True):
            np.testing.assert_array_equal(threaded, expected)


def test_an_imposed_phase_or_a_failure_does_not_linger():
    gas = PropsSI("epsilon", "T", 150, "P", 8e5, "Methane")
    assert PropsSI("epsilon", "T|liquid", 150, "P", 8e5, "Methane") > 1.4 > gas
    assert PropsSI("epsilon", "T", 150, "P", 8e5, "Methane") == gas
    with pytest.raises(ValueError, match="Tmelt"):
        PropsSI("epsilon", "T", 50, "P", 8e5, "Methane")
    assert PropsSI("epsilon", "T", 150, "P", 8e5, "Methane") == gas


def test_the_caches_are_bounded():
    for name in CP.FluidsList()[:80]:
        with pool.borrow(pool.REFERENCE, (name,)):
            pass
    assert pool._shelf.cache_info().currsize <= 64


# These change CoolProp for good, so they run in a process of their own.
CHANGES = """
import warnings
import numpy as np, pytest
from CoolProp import CoolProp as CP
from coolprop_dielectric import PropsSI
warnings.simplefilter("ignore")

def agrees(key, T, p, fluid):
    ours = PropsSI([key, "epsilon"], "T", T, "P", p, fluid)[..., 0]
    np.testing.assert_allclose(ours, CP.PropsSI(key, "T", T, "P", p, fluid), rtol=1e-9)
    return np.sum(ours)

gas, many = "Methane[0.9]&Ethane[0.1]", np.linspace(280, 340, 300)
before = [agrees("Dmolar", T, 6e6, gas) for T in (300, many)]
CP.set_mixture_binary_pair_data("74-82-8", "74-84-0", "gammaT", 1.1)
assert all(agrees("Dmolar", T, 6e6, gas) != old for T, old in zip((300, many), before))

for key, value in (("xi", 0.0), ("zeta", 0.0)):
    before = agrees("Dmolar", 300, 5e6, "R32[0.5]&R125[0.5]")
    CP.set_mixture_binary_pair_data("354-33-6", "75-10-5", key, value)
    assert agrees("Dmolar", 300, 5e6, "R32[0.5]&R125[0.5]") != before

with_stand_in = "Methane[0.9]&Helium[0.099]&Neopentane[0.001]"
before = PropsSI("epsilon", "T", 300, "P", 5e6, with_stand_in)
CP.set_mixture_binary_pair_data("74-82-8", "78-78-4", "gammaT", 1.3)
assert PropsSI("epsilon", "T", 300, "P", 5e6, with_stand_in) != before

before = agrees("Dmolar", many, 6e6, gas)
CP.set_config_double(CP.R_U_CODATA, 8.3)
assert agrees("Dmolar", many, 6e6, gas) != before

with pytest.raises(ValueError):
    PropsSI("epsilon", "T", 90, "P", 1e6, "Methane")
CP.set_config_bool(CP.DONT_CHECK_PROPERTY_LIMITS, True)
agrees("Dmolar", 90, 1e6, "Methane")

enthalpy = agrees("Hmolar", 300, 1e6, "Propane")
pairs = [("P", "H"), ("T", "S"), ("D", "U"), ("H", "S")]


def from_energies():
    now = {key: CP.PropsSI(key, "T", 300, "P", 5e5, "Propane") for key in "TPDHSU"}
    return [PropsSI("epsilon", a, now[a], b, now[b], "Propane") for a, b in pairs * 3]


same = pytest.approx([PropsSI("epsilon", "T", 300, "P", 5e5, "Propane")] * 12, rel=1e-11)
assert from_energies() == same
CP.set_reference_state("Propane", "NBP")
moved = agrees("Hmolar", 300, 1e6, "Propane")
assert moved != enthalpy
assert from_energies() == same
assert PropsSI(["T", "epsilon"], "Hmolar", moved, "P", 1e6, "Propane")[0] == pytest.approx(300)

unpaired = "Nitrogen[0.8]&SulfurHexafluoride[0.2]"
with pytest.raises(ValueError, match="binary pair"):
    PropsSI("epsilon", "T", 300, "P", 1e7, unpaired)
CP.apply_simple_mixing_rule("7727-37-9", "2551-62-4", "linear")
agrees("Dmolar", 300, 1e7, unpaired)
"""


def test_changes_to_coolprop_take_effect():
    result = subprocess.run([sys.executable, "-c", CHANGES], capture_output=True, text=True)
    assert result.returncode == 0, result.stderr


def test_nothing_is_printed_when_python_ends():
    script = "from coolprop_dielectric import Fluid\n"
    script += "[Fluid('C1').permittivity(T=300, p=1e6, phase=x) for x in (None, 'gas')]"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stderr == ""
