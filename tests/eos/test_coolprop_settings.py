"""CoolProp's settings, a state's own changes and a quantity's unit are followed, or else named."""

import os
import subprocess
import sys

import CoolProp
import pint
import pytest
from CoolProp import CoolProp as CP

import coolprop_dielectric.CoolProp as ours
from coolprop_dielectric import CompositionWarning, DielectricWarning, Fluid, PropsSI, clear_caches, permittivity
from coolprop_dielectric.catalogue import registry

from ..support import BINARY

QUANTITY = pint.UnitRegistry().Quantity


def jobs():
    return [
        Fluid("R744").permittivity(T=300, p=1e6),
        Fluid("C1=80, C2=20", basis="mass").permittivity(T=300, p=1e6),
        Fluid("Amarillo.mix").permittivity(T=300, p=1e6),
        Fluid("C6=50, Water=50").state(T=300, p=1e5).epsilon_organic,
        *PropsSI(["epsilon", "D"], "T", 300, "P", 1e5, "INCOMP::MEG-30%"),
        *(PropsSI("epsilon", "T", 300, "P", 1e5, f"INCOMP::MEG{share}") for share in ("-30%", "[0,3]", "-80.5%")),
        ours.HAPropsSI("epsilon", "T", 300, "P", 1e5, "R", 0.5),
    ]


@pytest.mark.parametrize(("key", "value"), [(CP.LIST_STRING_DELIMITER, "|"), (CP.FLOAT_PUNCTUATION, ",")])
def test_a_setting_for_text_changes_nothing(key, value):
    expected, usual = jobs(), CP.get_config_string(key)
    CP.set_config_string(key, value)
    try:
        clear_caches()
        assert jobs() == pytest.approx(expected, rel=1e-10)
    finally:
        CP.set_config_string(key, usual)
        clear_caches()


@pytest.mark.parametrize("is_updated", [False, True])
@pytest.mark.parametrize(
    ("backend", "change"),
    [
        ("HEOS", lambda state: state.change_EOS(0, "SRK")),
        ("HEOS", lambda state: state.set_binary_interaction_double(0, 1, "gammaT", 1.1)),
        ("PR", lambda state: state.set_fluid_parameter_double(0, "cm", 4e-6)),
        ("PR", lambda state: state.set_binary_interaction_double(0, 1, "kij", 0.1)),
    ],
)
def test_a_change_to_one_state_draws_a_warning(backend, change, is_updated):
    plain, changed = (CP.AbstractState(backend, "Methane&Ethane") for _ in range(2))
    change(changed)
    for state in (plain, changed):
        state.set_mole_fractions([0.9, 0.1])
        if is_updated:
            state.update(CP.PT_INPUTS, 8e6, 300)
    Fluid(plain)
    with pytest.warns(DielectricWarning, match="do not carry over"):
        Fluid(changed)
    if is_updated:
        assert (changed.T(), changed.p()) == (300, pytest.approx(8e6))
    else:
        with pytest.raises(ValueError, match="update"):
            permittivity(changed)


def test_a_change_is_seen_before_any_update_with_the_liquid_imposed():
    state = CP.AbstractState("HEOS", "Methane&Ethane")
    state.set_mole_fractions([0.9, 0.1])
    state.specify_phase(CP.iphase_liquid)
    Fluid(state)
    state.set_binary_interaction_double(0, 1, "gammaT", 1.1)
    with pytest.warns(DielectricWarning, match="do not carry over"):
        Fluid(state)


@pytest.mark.parametrize("backend", ["HEOS", "PR"])
@pytest.mark.parametrize("names", ["Methane", "Methane&Ethane"])
def test_a_plain_state_of_two_phases_draws_none(backend, names):
    state = CP.AbstractState(backend, names)
    if "&" in names:
        state.set_mole_fractions([0.9, 0.1])
    state.update(CP.PQ_INPUTS, 1e6, 0.5)
    assert Fluid(state).backend == backend


@pytest.mark.parametrize(
    ("amounts", "options", "words"),
    [
        ({"Water": (500, "mL/L"), "Ethanol": (500, "mL/L")}, {}, "is a liquid"),
        ({"Water": (0.5, "L/dm**3"), "MEG": (0.5, "")}, {}, "is a liquid"),
        ({"C1": (900, "mmol/mol"), "C2": (100, "mmol/mol")}, {"basis": "mass"}, "leave basis='mass' out"),
        ({"C1": (900, "mL/L"), "C2": (100, "mL/L")}, {"basis": "mass"}, "leave basis='mass' out"),
        ({"C1": (900, "g/kg"), "C2": (100, "mmol/mol")}, {"basis": "mass"}, "partly of mass"),
        ({"C1": (900, "g/kg"), "C2": (100, "g/kg")}, {}, "give basis='mass'"),
    ],
)
def test_a_unit_on_another_basis_is_refused(amounts, options, words):
    with pytest.raises(ValueError, match=words):
        Fluid({name: QUANTITY(*amount) for name, amount in amounts.items()}, **options)


def test_a_gas_by_volume_is_taken_by_moles_with_a_warning():
    with pytest.warns(CompositionWarning, match="by volume"):
        gas = Fluid({"C1": QUANTITY(900, "mL/L"), "C2": QUANTITY(100, "mL/L")})
    assert gas.composition == pytest.approx(Fluid(BINARY).composition)
    with pytest.warns(CompositionWarning, match="by volume"):
        assert Fluid({"Amarillo.mix": QUANTITY(900, "mL/L"), "H2": QUANTITY(100, "mL/L")}).composition["Hydrogen"] > 0


def test_our_module_stands_in_for_the_top_level():
    call = "epsilon", "T", 300, "P", 5e6, "Methane"
    assert ours.CoolProp.PropsSI(*call) == PropsSI(*call)
    assert ours.HumidAirProp.HAPropsSI is ours.HAPropsSI
    assert (ours.__version__, ours.constants, ours.PT_INPUTS) == (
        CoolProp.__version__,
        CoolProp.constants,
        CP.PT_INPUTS,
    )
    assert all(hasattr(ours, name) for name in dir(CoolProp) if not name.startswith("_"))
    assert not hasattr(ours, "nothing")


def test_numba_needs_no_cache():
    pytest.importorskip("numba")
    # This locator finds no folder for a plain file, as if all were read-only.
    environment = os.environ | {"NUMBA_CACHE_LOCATOR_CLASSES": "ZipCacheLocator"}
    script = "from coolprop_dielectric.polar import kernel; print(kernel.field.stats.cache_path)"
    result = subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True, text=True)
    assert result.stdout.strip() == "None", result.stderr


def test_missing_fluid_files_are_named(monkeypatch, tmp_path):
    monkeypatch.setattr(registry, "SHIPPED", tmp_path)
    with pytest.raises(FileNotFoundError, match="--collect-all"):
        registry.shipped.__wrapped__()
