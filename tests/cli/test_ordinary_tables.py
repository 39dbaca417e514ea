"""Ordinary tables, from data/engineers_tables and data/more_tables. Expected values are regression values."""

import codecs
import json
import shlex
import subprocess
import sys

import numpy as np
import openpyxl
import pytest

from coolprop_dielectric.tables import limits

from ..support import ROOT, run
from .advice_cases import ENERGY, READINGS, TP, M, check, gas, heat, remedies
from .small_tables import BINARY, csv, rows_of

ENGINEERS, MORE = ROOT / "tests" / "data" / "engineers_tables", ROOT / "tests" / "data" / "more_tables"
CASES = json.loads((ENGINEERS / "cases.json").read_text("utf-8"))
# These stop once, and the first option of each doubt is the true one.
ASKED = {"b-messschiene.csv", "b-gc-analysis.txt", "b-city-gate.csv"}
# It gives a pressure and a vapour fraction, which `batch` does not take.
REFUSED = "cryo-parahydrogen-saturation.csv"


@pytest.mark.parametrize("case", CASES, ids=[case["file"] for case in CASES])
def test_an_engineers_table(case, tmp_path):
    words, saved = [*case["command"], ENGINEERS / case["file"], *case["options"]], tmp_path / "site.toml"
    result = run(*words, "--save-columns", saved)
    assert result.exit_code == (case["file"] in {*ASKED, REFUSED}), result.stderr
    if case["file"] == REFUSED:
        return
    if result.exit_code:
        result = run(*words, *shlex.split(" ".join(ways[0] for ways in remedies(result))), "--save-columns", saved)
    one = case["column"].startswith("epsilon")
    found, expected = rows_of(result)[case["column"]], np.array(case["expected"], dtype=float)
    np.testing.assert_allclose(found - one, expected - one, rtol=case["relative"], atol=1e-12)
    assert run(*words, "--load-columns", saved).stdout == result.stdout


LONG = "batch --T 15degC --p 60bara --layout long --column 'Gas component=name' --column 'Share=mol%'"


@pytest.mark.parametrize(
    ("name", "command", "column", "expected", "said"),
    [
        ("01", "infer energy", "gross", ["37.708"], "Hydrogen"),
        ("02", "reduce --fluid Argon", "epsilon", ["1.0000000", "1.0050521", "1.0101828"], ""),
        ("03a", "infer energy --column 'x(CO2)=CO2 [mol/mol]'", "gross", ["39.030"], "taken as zero"),
        ("03c", "infer energy --undetected-as-zero", "gross", ["39.030"] * 2, ""),
        ("03d", f"{M} --column 'Line temp [degC]=T'", "epsilon", ["1.046302"], ""),
        ("03e", LONG, "epsilon", ["1.058731"], ""),
        ("04a", "reduce --fluid Argon", "epsilon", ["1.0000000", "1.0050521", "1.0101828"], ""),
        ("04b", "batch --fluid Argon", "epsilon", ["nan"], "3 cells and the header 2"),
        ("05", "batch", "epsilon", ["nan"], "GC Status is"),
        ("06a", "batch", "epsilon", ["1.048794"], "is left out"),
        ("06b", "batch", "epsilon", ["1.000878"], "normalised"),
        ("06c", "infer lng", "density_kg_m3", ["470.3"], "hardly enters"),
        ("06d", "infer lng", "density_kg_m3", ["470.3"], ""),
        ("06e", "infer energy --energy-unit Btu/scf", "gross", ["1045.5"], ""),
        ("06f", "infer lng", "density_kg_m3", ["470.3"], ""),
        ("06g", M, "epsilon", ["1.047117"], "gauge"),
        ("07", "batch", "epsilon", ["78.4", "32.6", "24.4"], ""),
        ("08", M, "epsilon", ["1.047117", "1.047912", "1.048701"], "3 ok"),
        ("10", "batch", "epsilon", ["1.059975"], ""),
        ("11", "batch", "epsilon", ["58.1519"], "1 ok"),
        ("12", "batch --column '#1=p'", "epsilon", ["1.059975"], "1 ok"),
    ],
)
def test_a_table_that_was_misread_or_stopped(name, command, column, expected, said):
    result = run(*shlex.split(command), next(MORE.glob(f"{name}-*")))
    found = rows_of(result).filter(regex=f"^{column}( |$)").iloc[:, 0]
    assert [f"{value:.{len(expected[0].partition('.')[2])}f}" for value in found] == expected
    assert said in result.stderr


@pytest.mark.parametrize("heading", ["H2 content (%)", "H2 blend [vol%]", "% H2", "Hydrogen conc. mol%", "H2-Gehalt %"])
def test_every_command_knows_the_same_components(heading):
    check(
        run(*ENERGY.split(), "-", input=csv(f"eps,SOS [m/s],CO2 %,{heading} / {READINGS},1,0.1")), heat(hydrogen=1e-3)
    )
    check(run(*TP.split(), "-", input=csv(f"C1,{heading} / 95,5")), gas({"C1": 95, "H2": 5}))


@pytest.mark.parametrize("heading", ["Gas permittivity", "Permittivität", "Diel. const.", "AT-101 dielectric constant"])
def test_words_for_the_permittivity(heading):
    result = run("infer", "lng", "-", input=csv(f"T [degC],{heading} / -161,1.69"))
    assert rows_of(result).density_kg_m3[0] == pytest.approx(470.3, abs=0.05)


@pytest.mark.parametrize(
    ("heading", "small", "large"), [("H2O [lb/MMscf]", 4, 70), ("H2S ppmw", 4, 4000), ("H2S (gr/100scf)", 0.25, 250)]
)
def test_the_effect_of_a_trace_decides(heading, small, large):
    table = f"C1 mol%,C2 mol%,{heading}" + f" / 90,10,{small}" * 600
    check(run(*TP.split(), "-", input=csv(table)), gas(BINARY))
    assert "would move epsilon - 1 by up to" in run(*TP.split(), "-", input=csv(f"{table} / 90,10,{large}")).stderr


def test_a_pressure_that_matters_to_lng_is_asked_for():
    assert "--p-unit" in run("infer", "lng", "-", input=csv("T [degC],p,eps / -150,85,1.69")).stderr


def test_what_excel_needs(tmp_path):
    words = [*M.split(), MORE / "09-bom.csv", "--like-input", "-o"]
    run(*words, tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_bytes().startswith(codecs.BOM_UTF8 + b"T")
    run(*words, tmp_path / "out.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "out.xlsx").active
    assert sheet.freeze_panes == "A2"
    assert all(sheet.column_dimensions[cell.column_letter].width > len(cell.value) for cell in sheet[1])


@pytest.mark.skipif(sys.platform != "linux", reason="open files are listed in /proc")
def test_the_input_is_closed_before_it_is_replaced(tmp_path):
    (path := tmp_path / "t.csv").write_text(csv("T [K],p [bar] / 300,1"), encoding="utf-8")
    program = (
        "import glob, os, sys; from coolprop_dielectric.cli import main; replace = os.replace\n"
        "def checked(a, b): print(sys.argv[2] in map(os.path.realpath, glob.glob('/proc/self/fd/*'))); replace(a, b)\n"
        "os.replace = checked; main()"
    )
    words = [sys.executable, "-c", program, "batch", path.resolve(), "--fluid", "Ar", "-o", path]
    assert subprocess.run(words, capture_output=True, text=True, check=True).stdout == "False\n"


@pytest.mark.parametrize(
    "text", ["sample,component,mol %" + " / 1,C1,90" * 400, f"Name{',A' * 400} / C1{',90' * 400} / C2{',10' * 400}"]
)
def test_the_limit_of_cells(text, monkeypatch):
    monkeypatch.setattr(limits, "CELLS_IN_MEMORY", 1000)
    assert "the limit is 1000 cells" in run(*TP.split(), "-", input=csv(text)).stderr


@pytest.mark.parametrize("name", ["AI 7", "#2", "2"])
def test_a_unit_under_a_column_counts_however_the_column_is_named(name, tmp_path):
    (path := tmp_path / "log.csv").write_text("T [K],AI 7,C1,p [bar]\n,wt,,\n300,10,90,50\n", encoding="utf-8")
    assert "'AI 7 [wt]' is by mass" in run("batch", path, "--column", f"{name}=C2").stderr
    assert run("batch", path, "--column", f"{name}=C2", "--basis", "mass").exit_code == 0
