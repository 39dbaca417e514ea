"""The `calc` and `fluids` commands."""

import json
import subprocess
import sys

import pytest

from coolprop_dielectric import Fluid, available_fluids

from ..support import BINARY, fluid_document, run


def calc(*args):
    result = run("calc", *args, "--json")
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)


def test_forwards():
    state = Fluid(BINARY).state(T=288.15, p=6e6)
    report = calc("C1=90, C2=10", "--T", "15 degC", "--p", "60 bar")
    assert [report[key] for key in ("epsilon", "rho_mol_m3", "Z", "phase")] == [
        state.epsilon,
        state.rho,
        state.Z,
        "gas",
    ]
    assert f"{state.epsilon:.8g}" in run("calc", BINARY, "--T", "15 degC", "--p", "60 bar").stdout


@pytest.mark.parametrize("T", ["288.15 K", "15°C", "15 ℃", "15,0 deg C", "59 degF", "518.67R"])
def test_temperature_units(T):
    assert calc("N2", "--T", T, "--p", "1 atm")["T_K"] == pytest.approx(288.15)


@pytest.mark.parametrize(
    ("p", "pascal"),
    [
        ("6 MPa", 6000000.0),
        ("6e3kPa", 6000000.0),
        ("60 bara", 6000000.0),
        ("60 barg", 6101325),
        ("60 bar(g)", 6101325),
        ("-20 kPag", 81325),
        ("100 psia", 689475.73),
        ("100 PSIG", 790800.73),
        ("500 mbar", 50000.0),
    ],
)
def test_pressure_units(p, pascal):
    assert calc("N2", "--T", "-20 degC", "--p", p)["p_Pa"] == pytest.approx(pascal)


def test_the_atmosphere_can_be_given():
    assert calc("N2", "--T", "300 K", "--p", "1 barg", "--atmosphere", "850 hPa")["p_Pa"] == pytest.approx(185000)


def test_backwards():
    state = Fluid("Methane").state(T=300, p=5e6)
    T, p, epsilon = ("--T", "300 K"), ("--p", "5 MPa"), ("--epsilon", repr(state.epsilon))
    mass = ("--rho", f"{state.rho * Fluid('Methane').molar_mass!r} kg/m3")
    for given in (T + p + epsilon, T + epsilon, p + epsilon, T + mass):
        report = calc("Methane", *given)
        assert [report[k] for k in ("T_K", "p_Pa", "rho_mol_m3")] == pytest.approx([300, 5e6, state.rho])
        assert report["Z"] == pytest.approx(state.Z, rel=1e-5)
    high = calc("Methane", *T, *p, "--epsilon", repr(1 + 1.01 * (state.epsilon - 1)))
    assert high["Z_deviation_pct"] == pytest.approx(-1, abs=0.05)


def test_two_phases_are_both_reported():
    report = calc(BINARY, "--T", "170 K", "--p", "19 bar")
    assert (report["phase"], report["epsilon"]) == ("two-phase", None)
    assert report["epsilon_vapor"] < report["epsilon_liquid"]
    assert "two-phase" in report["warnings"][0]


def test_warnings_go_to_standard_error():
    result = run("calc", "C1=99.9, C6+=0.1", "--T", "330 K", "--p", "1 bar", "--json")
    assert "C6+ was split" in result.stderr
    assert not calc("C1=99.9, C6+=0.1", "--T", "330 K", "--p", "1 bar", "--substitute", "C6+=C6")["warnings"]


@pytest.mark.parametrize(
    ("args", "cause"),
    [
        (["Methane", "--T", "15", "--p", "60 bar"], "no unit"),
        (["Methane", "--T", "15 bar", "--p", "60 bar"], "not a unit of temperature"),
        (["Methane", "--T", "15 C", "--p", "1,000 psi"], "ambiguous"),
        (["Methane", "--T", "15 C", "--p", "6 mPa"], "not a unit"),
        (["Methane", "--T", "15 C"], "give two"),
        (["Methane", "--T", "-300 C", "--p", "1 bar"], "above 0 K"),
        (["Methane", "--T", "15 C", "--epsilon", "0.9"], "at least 1"),
        (["Metane", "--T", "15 C", "--p", "1 bar"], "Similar names"),
        (["Methane", "--T", "15 C", "--p", "1 bar", "--fluids", "absent.json"], "absent.json"),
    ],
)
def test_errors(args, cause):
    result = run("calc", *args)
    assert result.exit_code != 0
    assert cause in result.stderr
    assert not result.stdout


def test_fluids_lists_every_fluid_and_the_users(tmp_path, own_fluids):
    assert [line.split()[0] for line in run("fluids").stdout.splitlines()[1:]] == [f.name for f in available_fluids()]
    (tmp_path / "x.json").write_text(
        json.dumps({**fluid_document("Argon"), "name": "Mine", "cas": "-", "aliases": []}), encoding="utf-8"
    )
    assert "Mine" in [record["name"] for record in json.loads(run("fluids", "--json", "--fluids", tmp_path).stdout)]


def test_help_loads_neither_coolprop_nor_numpy():
    script = """
import sys
from coolprop_dielectric.cli import main
for args in [[], *([name] for name in main.commands)]:
    main([*args, "--help"], standalone_mode=False)
assert not {"CoolProp", "numpy"} & set(sys.modules)
"""
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    assert "calc" in result.stdout
