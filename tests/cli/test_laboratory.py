"""The `reduce`, `fit` and `plot` commands."""

import json
import sys

import numpy as np
import pytest

from coolprop_dielectric import metrology

from ..support import ROOT, reference, run
from .laboratory_tables import EPSILON, cells, table

DATA = ROOT / "tests" / "data"


def test_reduce_the_thesis():
    result = table(
        "reduce", DATA / "okambawa_1994_methane.csv", "--fluid", "Methane", "--u-p", "0.01 %", "--u-T", "0.01 degC"
    )
    data = reference("okambawa_1994_methane")
    state = {"T": data.T_K, "p": data.p_MPa * 1e6, "epsilon": 1 + data.epsilon_minus_1}
    Z = metrology.compressibility_budget("Methane", **state, u_p=state["p"] * 1e-4, u_T=0.01)
    np.testing.assert_allclose(result[["Z", "u_Z"]].T, [Z.value, Z.uncertainty], rtol=1e-9)
    assert result.Z_deviation_pct.abs().max() < 0.07
    assert list(result.columns[: data.shape[1]]) == list(data.columns)


def test_reduce_two_cells_with_their_vacuum_rows():
    options = "--fluid", "Argon", "--compressibility", "9e-12"
    result = table("reduce", "-", *options, input=cells(C1=10.0, C2=10.4))
    np.testing.assert_allclose(result[["epsilon_cell_1", "epsilon_cell_2", "epsilon"]].T, [EPSILON] * 3, rtol=1e-13)
    assert list(result.status) == ["vacuum", *["ok"] * 4, "vacuum"]
    assert result.Z_deviation_pct.abs().max() < 1e-3


def test_reduce_a_cross_capacitor_with_a_given_vacuum():
    text = cells(**{"C_TB [pF]": 0.72, "C_IO [pF]": 0.52})
    options = "--cross-weight", "0.45", "--C-vacuum", "610 fF", "--linear-compressibility", "3e-12", "--u-C", "1e-6 pF"
    result = table("reduce", "-", "--fluid", "Ar", *options, input=text)
    np.testing.assert_allclose(result.epsilon, EPSILON, rtol=1e-9)
    assert result.u_epsilon[1] == pytest.approx(np.hypot(1, EPSILON[1]) * 1e-6 / 0.61, rel=1e-4)


def test_a_bad_row_keeps_its_place_in_reduce_and_stops_a_fit():
    text = cells(C=10.0) + "300,2,-5\n300,Bad,10.1\n"
    assert list(table("reduce", "-", "--fluid", "Ar", input=text).status[-2:]) == [
        "the capacitance is not positive",
        "p [MPa] is 'Bad', not a number",
    ]
    refused = run("fit", "-", "--fluid", "Ar", input=text)
    assert refused.exit_code
    assert "line 8: the capacitance is not positive" in refused.stderr
    assert "2 of 8 rows were left out" in run("fit", "-", "--fluid", "Ar", "--skip-bad-rows", input=text).stderr


def test_fit_writes_a_fluid_file_that_calc_uses(tmp_path, own_fluids):
    args = "fit", DATA / "schmidt_moldover_2003.csv", "--fluid", "CO2", "--terms", "A,b,c,q"
    report = json.loads(run(*args, "--json", "-o", tmp_path / "co2.json", "--plot", tmp_path / "fit.png").stdout)
    assert report["values"]["A"] == pytest.approx(7.34590e-6, rel=1e-4)
    assert float(run(*args).stdout.split()[1]) == pytest.approx(1e6 * report["values"]["A"])
    assert (tmp_path / "fit.png").read_bytes().startswith(b"\x89PNG")
    first = reference("schmidt_moldover_2003").query("fluid == 'CarbonDioxide'").iloc[0]
    state = "--T", f"{first.T_K} K", "--p", f"{first.p_kPa} kPa", "--json", "--fluids", tmp_path / "co2.json"
    fitted = 1 + first.epsilon_minus_1_times_100 / 100 - report["residuals"][0]
    assert json.loads(run("calc", "CO2", *state).stdout)["epsilon"] == pytest.approx(fitted, rel=1e-13)


def test_fit_with_no_equation_of_state():
    result = run("fit", "-", "--form", "low-pressure", "--compressibility", "9e-12", "--json", input=cells(C=10.0))
    assert json.loads(result.stdout)["values"]["A"] == pytest.approx(4.1414e-6, rel=1e-4)


@pytest.mark.parametrize(
    ("args", "text", "cause"),
    [
        (["--fluid", "Ar"], "T_K,p,epsilon\n300,1,1.005\n", "--p-unit"),
        (["--fluid", "Ar"], "p_MPa,epsilon\n1,1.005\n", "--T"),
        ([], "T_K,p_MPa,epsilon\n300,1,1.005\n", "--fluid"),
        (["--fluid", "Ar"], "T_K,p_MPa,C\n300,1,10.05\n", "--C-vacuum"),
        (["--fluid", "Ar", "--C-vacuum", "10 pF"], "T_K,p_MPa,C\n300,1,10.05\n", "no unit"),
        (["--fluid", "Ar"], "T_K,p_MPa,C,epsilon\n300,1,10.05,1.005\n", "could each be the reading"),
        (["--fluid", "Ar"], "T_K,p_MPa,epsilon\n300,1,0.005\n", "epsilon - 1"),
        (["--fluid", "Ar"], "T_K,p_MPa,C_pF\n300,0,0\n", "not positive"),
        ([], "fluid,T_K,p_MPa,epsilon\nAr,300,1,1.005\nN2,300,1,1.005\n", "choose one with --fluid"),
    ],
)
@pytest.mark.parametrize("command", ["reduce", "fit"])
def test_tables_that_need_more_to_be_said(command, args, text, cause):
    result = run(command, "-", *args, input=text)
    assert result.exit_code == 1
    assert cause in result.stderr.splitlines()[-1]
    assert not result.stdout


def test_plots(tmp_path):
    data = "--data", DATA / "schmidt_moldover_2003.csv"
    for name, args in {
        "boiling": ["CO2", "--T", "280 K", "--T", "320 K"],
        "measured": ["CO2", *data, "--quantity", "molar-polarizability", "--against", "density"],
    }.items():
        assert run("plot", *args, "-o", tmp_path / f"{name}.svg").exit_code == 0
    assert "320 K" in (tmp_path / "boiling.svg").read_text(encoding="utf-8")
    assert "302.45 K" in (tmp_path / "measured.svg").read_text(encoding="utf-8")
    assert ".png" in run("plot", "CO2", "--T", "280 K", "-o", tmp_path / "figure.docx").stderr


def test_a_missing_extra_is_named(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    assert "pip install matplotlib" in run("plot", "N2", "--T", "300 K", "-o", tmp_path / "a.png").stderr
