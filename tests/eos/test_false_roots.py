"""CoolProp's false roots never get through, and a real state that its flash gives up on is solved.

A right value is the package's own at the state's T and density, where no root is sought.
"""

import numpy as np
import pytest
from CoolProp import CoolProp as CP

from coolprop_dielectric import Fluid, PropsSI, clear_caches, permittivity

from ..support import on_the_tested_coolprop, quiet
from ..tools import pure_states

pytestmark = quiet


def by_every_way(first, a, second, b, fluid):
    clear_caches()
    return [PropsSI("epsilon", first, a, second, b, fluid), *PropsSI("epsilon", first, [a, a], second, b, fluid)]


@pytest.mark.parametrize(
    ("inputs", "right", "digits"),
    [
        (("T", 370, "P", 5083000, "R22"), 2.5950, 5e-5),
        (("T|supercritical", 370, "P", 5083000, "R22"), 2.5950, 5e-5),
        (("P", 5e-4, "H", -479302.3160327413, "MethylOleate"), 1.0000000000875, 5e-14),
        (("T", 275.9718699741247, "Smolar", 0.7657540425242041, "Water"), 87.88, 5e-3),
    ],
)
def test_a_false_root_is_mended(inputs, right, digits):
    assert by_every_way(*inputs) == pytest.approx([right] * 3, abs=digits)


@pytest.mark.parametrize(("name", "T", "p"), [("R22", 370, 5083000), ("R114", 419.63, 3313700), ("R40", 417, 6.75e6)])
def test_every_state_near_the_critical_point_answers_and_is_smooth(name, T, p):
    pressures = p * np.linspace(0.999, 1.001, 1400)
    rho, _ = PropsSI(["Dmolar", "epsilon"], "T", T, "P", pressures, name).T
    assert CP.PropsSI("P", "T", T, "Dmolar", rho, name) == pytest.approx(pressures, rel=1e-9)
    assert (np.diff(PropsSI("epsilon", "T", T, "P", pressures, name)) > 0).all()


@pytest.mark.parametrize("name", ["R134a", "R410A"])
@pytest.mark.parametrize("key", "HS")
def test_a_compressed_liquid_just_under_the_critical_pressure(name, key):
    random = np.random.default_rng(0)
    T, p = (
        CP.PropsSI(each, name) * random.uniform(*span, 200)
        for each, span in (("Tcrit", (0.7, 0.95)), ("pcrit", (0.99, 1)))
    )
    found = PropsSI("epsilon", "P", p, key, CP.PropsSI(key, "T", T, "P", p, name), name)
    assert found == pytest.approx(PropsSI("epsilon", "T", T, "P", p, name), rel=1e-8)


@pytest.mark.parametrize("key", "HSU")
def test_airs_vapour_below_its_triple_point(key):
    rho, given = CP.PropsSI(["Dmolar", key], "T|gas", 61.2105, "P", 3474.1, "Air")
    right = Fluid("Air").permittivity(T=61.2105, rho=rho, phase="gas")
    assert np.array(by_every_way("P", 3474.1, key, given, "Air")) - 1 == pytest.approx(right - 1, rel=1e-7)


@pytest.mark.parametrize("backend", ["PR", "SRK"])
def test_a_trivial_bubble_point_is_refused(backend):
    with pytest.raises(ValueError, match="found no state"):
        Fluid("C1=60.7, C7=39.3", backend=backend).state(T=344.26, Q=0)


@pytest.mark.parametrize(
    ("inputs", "cause"),
    [
        (("P", 101325, "D", 999.9, "Water"), "two states"),
        (("T", 300, "H", CP.PropsSI("H", "T", 300, "P", 1e-3, "Argon"), "Argon"), "ideal gas"),
    ],
)
def test_inputs_that_do_not_fix_a_state_are_refused(inputs, cause):
    with pytest.raises(ValueError, match=cause):
        PropsSI("epsilon", *inputs)


def test_a_users_state_on_a_false_root_is_refused_and_the_advice_mends_it():
    state = CP.AbstractState("HEOS", "R22")
    state.specify_phase(CP.iphase_supercritical)
    state.update(CP.DmolarT_INPUTS, 5.185852432 * state.rhomolar_critical(), 370)
    with pytest.raises(ValueError, match=r"no physical meaning.*Fluid\(state\)"):
        permittivity(state)
    assert Fluid(state).permittivity(T=state.T(), p=state.p()) == pytest.approx(2.595, abs=0.02)


@on_the_tested_coolprop
@pytest.mark.parametrize("name", [*pure_states.NAMES[::9], "R22", "R114", "Water", "Methanol", "MethylOleate", "R407C"])
def test_the_hardest_states_from_every_pair_of_inputs(name):
    calls = pure_states.sweep(name, 4)
    assert not (calls.wrong | calls.differs).any()
    # The other pairs do not always fix a state.
    assert not calls.refused[~calls.pair.isin(["TP", "TH", "TU"]) & (calls.region != "critical")].any()


@quiet
def test_a_liquid_just_above_saturation_where_its_enthalpy_hardly_changes():
    name, T, rho = "n-Perfluorohexane", 366.6446728284591, 4294.434244625594
    found = PropsSI("epsilon", "T", T, "Hmolar", CP.PropsSI("Hmolar", "T", T, "Dmolar", rho, name), name)
    assert found == pytest.approx(PropsSI("epsilon", "T", T, "Dmolar", rho, name), rel=1e-8)
