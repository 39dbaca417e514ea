"""The `batch` command, and through it the table reader."""

import io
import os
import signal
import subprocess
import sys
import time
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from coolprop_dielectric import Fluid
from coolprop_dielectric.tables import limits, reader

from ..support import BINARY, external, external_path, on_posix, quiet, run
from .batch_runs import batch, refusal, workbook

ROWS = [["15.5", "60.25", "90.5", "6", "3.5"], ["-5", "1200.5", "96", "4", "0"], ["30", "45", "85.25", "9.75", "5"]]
HEADER = ["T [degC]", "p [bar]", "C1", "C2", "N2"]
NUMBERS = np.array(ROWS, dtype=float)
GASES = Fluid(dict(zip(HEADER[2:], NUMBERS.T[2:], strict=True)))
STATE = GASES.state(T=NUMBERS[:, 0] + 273.15, p=NUMBERS[:, 1] * 1e5)


def text(header=HEADER, rows=ROWS, mark=",", end="\n"):
    return end.join(mark.join(row) for row in [header, *rows]) + end


def converted(factors, offsets=0):
    return [[repr(value) for value in row] for row in (NUMBERS * factors + offsets).tolist()]


COMMAS = [[cell.replace(".", ",") for cell in row] for row in ROWS]
LONG = [
    [name, *row[:2], part, x]
    for name, row in zip("abc", ROWS, strict=True)
    for part, x in zip(HEADER[2:], row[2:], strict=True)
]
LONG_HEADER = ["Sample", *HEADER[:2], "Component", "mol %"]
FORMS = {
    "clean": text(),
    "byte-order mark": text().encode("utf-8-sig"),
    "UTF-16": text(mark="\t", end="\r\n").encode("utf-16"),
    "UTF-32": text().encode("utf-32"),
    "UTF-16 with no mark": text().encode("utf-16-be"),
    "Windows-1252": text(["Température (°C)", *HEADER[1:]]).encode("cp1252"),
    "old Mac line ends": text(end="\r"),
    "semicolons and decimal commas": text(rows=COMMAS, mark=";"),
    "grouped thousands": text(rows=COMMAS, mark=";").replace("1200,5", "1.200,5"),
    "quoted decimal commas": text(rows=[[f'"{cell}"' for cell in row] for row in COMMAS]),
    "a sep line": "sep=|\n" + text(mark="|"),
    "spaces": text(mark="   "),
    "padding": text(mark=" , "),
    "titles": "Station 7 export\nTemperature and pressure log,,,,\n\n" + text(),
    "comments and empty rows": "# by hand\n" + text(rows=[ROWS[0], [], [""] * 5, ["# purge"], *ROWS[1:]]) + "\x1a",
    "a repeated header": text(rows=[ROWS[0], HEADER, *ROWS[1:]]),
    "a units row": text(["Temp", "Press", *HEADER[2:]], [["°C", "bara", "mol%", "mol%", "mol%"], *ROWS]),
    "empty cells and a trailing delimiter": text(end=",\n").replace(",0,", ",,"),
    "upper case": text().upper(),
    "other spellings": text(["temp_c", "Pressure [bara]", "Methane (CH4)", "ethane mol%", "AI_002_N2"]),
    "fractions": text(rows=converted([1, 1, 0.01, 0.01, 0.01])),
    "percent signs": text(rows=[[*row[:2], *(cell + " %" for cell in row[2:])] for row in ROWS]),
    "ppm": text([*HEADER[:4], "N2 [ppm]"], converted([1, 1, 1, 1, 1e4])),
    "gauge and Fahrenheit": text(
        ["T (°F)", "Gauge pressure [kPa]", *HEADER[2:]], converted([1.8, 100, 1, 1, 1], [32, -101.325, 0, 0, 0])
    ),
    "other temperatures beside it": text(
        ["Dew point [°C]", "Ambient temp [°C]", *HEADER], [["-9", "4", *row] for row in ROWS]
    ),
    "samples as columns": "Report\n" + text(["Sample", *"abc"], [list(row) for row in zip(HEADER, *ROWS, strict=True)]),
    "samples as columns with units": text(
        ["", "Unit", *"abc"],
        [list(row) for row in zip(["T", "p", *HEADER[2:]], ["°C", "bar", *"%%%"], *ROWS, strict=True)],
    ),
    "one row a component": text(LONG_HEADER, sorted(LONG, key=lambda row: row[3])),
    "merged cells": text(LONG_HEADER, [row if row[3] == "C1" else ["", "", "", *row[3:]] for row in LONG]),
    "xlsx": workbook([["Export"], [], HEADER, *NUMBERS.tolist()]),
    "xlsx with numbers as text": workbook([HEADER, *COMMAS]),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_result(form):
    result = batch(FORMS[form])
    np.testing.assert_allclose(
        result[["epsilon", "rho_mol_m3", "Z"]].T, [STATE.epsilon, STATE.rho, STATE.Z], rtol=1e-10
    )
    assert list(result.phase) == list(STATE.phase)
    assert result.status[0] == "ok"


@pytest.mark.parametrize(
    ("content", "cause", "remedy"),
    [
        (text(["T", *HEADER[1:]]), "'T' has no known unit; give it: .*--T-unit degC", ["--T-unit", "degC"]),
        (text([HEADER[0], "p [10^5 Pa]", *HEADER[2:]]), "--p-unit", ["--p-unit", "bar"]),
        (text(["TI_7", *HEADER[1:]]), "--column 'TI_7=T'", ["--column", "ti_7=T [degC]"]),
        (text(["Ts degC", *HEADER[1:]]), "may be one of 'Ts degC'", ["--column", "Ts degC=T"]),
        (
            text([*HEADER, "Outlet pressure [bar]"], [[*r, "7"] for r in ROWS]),
            "could each be the pressure",
            ["--column", "p [bar]=p"],
        ),
        (text([*HEADER, "CH4"], [[*r, "7"] for r in ROWS]), "both mean Methane", ["--column", "CH4=ignore"]),
        (text([*HEADER[:4], "Inerts"]), "'Inerts' would fill it.*--column", ["--column", "Inerts=N2"]),
        (text([*HEADER[:2], "A", "B", "C"]), "--fluid", ["--column", "A=C1", "--column", "B=C2", "--column", "C=N2"]),
        (workbook([HEADER, *ROWS], [HEADER, ROWS[0]]), "--sheet", ["--sheet", "sheet1"]),
        (text().encode("cp500"), "no rows", ["--encoding", "cp500"]),
    ],
    ids=lambda value: value[:25] if isinstance(value, str) else "",
)
def test_what_would_be_a_guess_is_asked_for(content, cause, remedy):
    assert pd.Series([refusal(content)]).str.contains(cause).all()
    np.testing.assert_allclose(batch(content, *remedy).epsilon, STATE.epsilon, rtol=1e-12)


def test_a_small_unrecognised_component_is_not_normalised_away():
    assert "'Heavies' would fill it" in refusal("T_K,p_MPa,C1,C2,Heavies\n300,5,95,4.95,0.05\n300,5,95,5,0\n")
    assert list(batch("n,T_K,p_MPa,C1,C2\n1,300,5,95,4\n2,300,5,95,5\n3,300,5,95,5\n").status) == ["ok"] * 3


@pytest.mark.parametrize(
    ("cell", "mark", "pascal"), [("6.000", "point", 6e3), ("6.000", "comma", 6e6), ("6,000", "point", 6e6)]
)
def test_an_ambiguous_number(cell, mark, pascal):
    content = f"T_K;p_kPa\n300;{cell}\n"
    assert "--decimal" in refusal(content, "--fluid", "N2")
    assert batch(content, "--fluid", "N2", "--decimal", mark).epsilon[0] == pytest.approx(
        Fluid("N2").permittivity(T=300, p=pascal), 1e-14
    )


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        (text(rows=[]), "no rows"),
        (text(rows=[['"15', *ROWS[0][1:]], *ROWS]), "line 2: a quotation mark"),
        (text(rows=[ROWS[0], ["T [K]", *HEADER[1:]], ROWS[1]]), "line 3 starts a table"),
        (b"\xd0\xcf\x11\xe0" + bytes(100), "old or encrypted"),
        (b"PK\x03\x04" + bytes(100), "not a readable xlsx"),
        (bytes(range(256)) * 20, "not a text file"),
        ("T_K," + "x" * 2_000_000, "longer than the limit"),
        ("T_K" + ",1" * 20_000, "limit of 16384 columns"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_unusable_files(content, cause):
    assert cause in refusal(content)


def test_a_workbook_that_unpacks_too_large(monkeypatch):
    monkeypatch.setattr(limits, "WORKBOOK_BYTES", 1_000_000)
    stream = io.BytesIO(FORMS["xlsx"])
    with zipfile.ZipFile(stream, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", bytes(2_000_000))
    assert "over the limit" in refusal(stream.getvalue())


MIXED = """T_K,p_MPa,C1,C2,epsilon
300,5,90,10,1.05
Bad,5,90,10,1.05
300,5,0,0,1.05
300,-5,90,10,1.05
170,1.9,90,10,1.05
300,5,90,10,0.05
300,5,90,10,
300,5,5,90,10,1.05
690,5,90,10,1.02
"""


@pytest.mark.parametrize("cells", [600_000, 6])
def test_bad_rows_keep_their_place(cells, monkeypatch):
    monkeypatch.setattr(reader, "_CHUNK_CELLS", cells)
    result = batch(MIXED)
    causes = ["ok", "'Bad'", "no analysis", "pressure", "two-phase", "at least 1", "empty", "6 cells", "extrapolated"]
    assert all(cause in status for cause, status in zip(causes, result.status, strict=True))
    gas = Fluid(BINARY)
    split, Z = gas.state(T=170, p=1.9e6), gas.compressibility(T=300, p=5e6, epsilon=1.05)
    assert list(result.loc[4, ["epsilon_vapor", "epsilon_liquid"]]) == pytest.approx(
        [split.epsilon_vapor, split.epsilon_liquid]
    )
    assert list(result.epsilon.notna()) == [True, False, False, False, False, True, True, False, True]
    assert list(result.loc[0, ["Z_measured", "Z_deviation_pct"]]) == pytest.approx([Z, 100 * (Z / result.Z[0] - 1)])
    assert result.epsilon_input[0] == "1.05"


def test_the_summary_and_strict():
    result = run("batch", "-", "--strict", input=MIXED)
    assert result.exit_code == 1
    assert "9 rows: 1 ok, 1 two-phase, 1 extrapolated, 6 failed (the first at line 3" in result.stderr
    assert "column 'p_MPa': pressure in MPa, absolute" in result.stderr
    assert len(result.stdout.splitlines()) == 10
    assert run("batch", "-", "--strict", input=text()).exit_code == 0


def test_options_in_place_of_columns_and_a_fluid_column():
    expected = Fluid("N2").permittivity(T=300, p=[1e6, 2e6])
    np.testing.assert_allclose(batch("p_MPa\n1\n2\n", "--fluid", "N2", "--T", "300 K").epsilon, expected)
    result = batch("fluid,p_MPa\nN2,1\nNope,1\nnitrogen,2\n", "--T", "300 K")
    np.testing.assert_allclose(result.epsilon[[0, 2]], expected)
    assert "unknown fluid" in result.status[1]


def test_formulas_stay_text(tmp_path):
    notes = ["=1+1", "@SUM(A1)", "-2+3", "+cmd|' /C calc'!A0", "-16.5", "a\x07b"]
    content = text(["=note", "T_K", "p_MPa"], [[note, "300", "1"] for note in notes])
    assert list(batch(content, "--fluid", "N2")["'=note"]) == [*(f"'{note}" for note in notes[:4]), *notes[4:]]
    assert run("batch", "-", "--fluid", "N2", "-o", tmp_path / "out.xlsx", input=content).exit_code == 0
    sheet = openpyxl.load_workbook(tmp_path / "out.xlsx").active
    assert [cell.value for cell in sheet["A"][:5]] == ["=note", *notes[:4]]
    assert {cell.data_type for cell in sheet["A"]} == {"s"}
    assert [cell.value for cell in sheet[2][1:4]] == pytest.approx([300, 1, Fluid("N2").permittivity(T=300, p=1e6)])


def test_a_late_error_leaves_the_old_output(tmp_path):
    target = tmp_path / "out.csv"
    target.write_text("old", encoding="utf-8")
    late_error = "T_K,p_MPa\n" + "300,1\n" * 150_000 + '"300,1\n'
    assert run("batch", "-", "--fluid", "N2", "-o", target, input=late_error).exit_code == 1
    assert [(path.name, path.read_text(encoding="utf-8")) for path in tmp_path.iterdir()] == [("out.csv", "old")]


@on_posix
def test_an_interrupt_leaves_the_old_output(tmp_path):
    target = tmp_path / "out.csv"
    target.write_text("old", encoding="utf-8")
    command = [sys.executable, "-m", "coolprop_dielectric", "batch", "-", "--fluid", "N2", "-o", target]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        process.stdin.write(b"T_K,p_MPa\n" + b"300,1\n" * 150_000)
        process.stdin.flush()
        deadline = time.monotonic() + 60
        while len(list(tmp_path.iterdir())) < 2 and time.monotonic() < deadline:
            time.sleep(0.05)
        process.send_signal(signal.SIGTERM)
        assert process.wait(60) == 128 + signal.SIGTERM
    assert [(path.name, path.read_text(encoding="utf-8")) for path in tmp_path.iterdir()] == [("out.csv", "old")]


@on_posix
def test_a_progress_bar_on_a_terminal_only(tmp_path):
    import termios

    (tmp_path / "in.csv").write_text("T_K,p_MPa\n300,1\n", encoding="utf-8")
    assert "%|" not in run("batch", tmp_path / "in.csv", "--fluid", "N2").stderr
    ours, theirs = os.openpty()
    termios.tcsetwinsize(theirs, (24, 80))
    command = [sys.executable, "-m", "coolprop_dielectric", "batch", tmp_path / "in.csv", "--fluid", "N2"]
    subprocess.run(command, stdout=subprocess.DEVNULL, stderr=theirs, check=True)
    assert b"%|" in os.read(ours, 10_000)


def compare(name, options, analyses, T, p):
    result = run("batch", external_path(name), *options)
    assert result.exit_code == 0, result.stderr
    table = pd.read_csv(io.StringIO(result.stdout))
    state = Fluid({key: np.asarray(x, float) for key, x in analyses.items()}).state(
        T=np.asarray(T, float), p=np.asarray(p, float)
    )
    assert len(table) == state.epsilon.size
    np.testing.assert_allclose(table[["epsilon", "rho_mol_m3", "Z"]].T, [state.epsilon, state.rho, state.Z], rtol=1e-9)
    split = state.phase == "two-phase"
    np.testing.assert_allclose(table.epsilon_vapor[split], state.epsilon_vapor[split], rtol=1e-9)
    return table.status.str.partition(":")[0].value_counts()


AT_LINE = "--T", "15 degC", "--p", "6 MPa"


@quiet
def test_the_plant_log():
    log = external("plant_log_gc_petrobras").iloc[:, 1:].apply(pd.to_numeric, errors="coerce")
    options = "--column", "UTGCA_1231_TIT_218_A=T [degC]", "--column", "UTGCA_1231_PIT_203_A=p [kPag]"
    counts = compare(
        "plant_log_gc_petrobras", options, log.iloc[:, 4:], log.iloc[:, 0] + 273.15, log.iloc[:, 1] * 1e3 + 101325
    )
    assert counts["ok"] > 200 > counts["failed"] > 0


@quiet
def test_the_transposed_cases():
    cases = external("compressor_cases_transposed").set_index("Parameters").T
    options = "--column", "Ts degC=T", "--column", "ps bara=p"
    counts = compare(
        "compressor_cases_transposed", options, cases.iloc[:, 4:], cases["Ts degC"] + 273.15, cases["ps bara"] * 1e5
    )
    assert "failed" not in counts


@quiet
@pytest.mark.parametrize(("name", "split"), [("grid_gases_fractions", 0), ("aga8_compositions_molpct", 59)])
def test_tables_of_analyses(name, split):
    counts = compare(name, AT_LINE, external(name).set_index("gas").fillna(0), 288.15, 6e6)
    assert (counts.get("two-phase", 0), counts.get("failed", 0)) == (split, 0)


@quiet
def test_the_long_lng_table():
    rows = external("lng_and_ccs_long")
    cases = [
        Fluid(dict(zip(c.component, c.mole_fraction, strict=True))).composition
        for _, c in rows.groupby("case", sort=False)
    ]
    states = rows.groupby("case", sort=False)[["T_K", "P_Pa"]].first()
    counts = compare("lng_and_ccs_long", (), pd.DataFrame(cases).fillna(0), states.T_K, states.P_Pa)
    # The last case gives no temperature or pressure.
    assert counts["failed"] == 1
