"""Faults that real files showed: each sample in data/tables, and other forms of the same kinds.

The samples' permittivities are regression values, from the Python API.
"""

import io

import numpy as np
import openpyxl
import pandas as pd
import pytest

from coolprop_dielectric import DielectricWarning, Fluid, load_fluids
from coolprop_dielectric.tables import reader

from ..support import external_path, run
from .batch_runs import batch, refusal
from .small_tables import BINARY, GAUGE, TP, M, csv, rows_of, sample

BY_MASS = Fluid(BINARY, basis="mass").composition


def xlsx(text, formats=(), merged=()):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for line in text.split(" / "):
        cells = [cell or None for cell in line.split(",")]
        book.active.append([float(c) if c and c.lstrip("-").replace(".", "", 1).isdigit() else c for c in cells])
    for where, shown in dict(formats).items():
        book.active[where].number_format = shown
    for where in merged:
        book.active.merge_cells(where)
    book.save(stream)
    return stream.getvalue()


both_formats = pytest.mark.parametrize("saved", [csv, xlsx])


def check(content, options=(), fluid="Methane", p=6e6):
    result = batch(content, *options)
    assert set(result.status) == {"ok"}
    np.testing.assert_allclose(result.epsilon - 1, Fluid(fluid).permittivity(T=288.15, p=p) - 1, rtol=1e-9)


@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        (
            "01",
            ("--fluid", "Nitrogen", "--phase", "liquid"),
            [1.433704, 1.430961, 1.428198, 1.425415, 1.422610, 1.419782],
        ),
        ("02a", (), 1.048246),
        ("02c", (), 1.048246),
        ("02d", (), 1.005190),
        ("03c", ("--fluid", "Argon", "--T-unit", "K", "--p-unit", "kPa", "--column", "TC1=T"), 1.005487),
        ("04a", (), 1.059909),
        ("04c", (), [1.059909, 1.071818]),
        ("05a", (), 1.059639),
        ("05b", (), 1.059909),
        ("06a", ("--column", "C6+=ignore"), 1.042637),
        ("10a", (), 1.046193),
        ("10b", (), 1.045763),
        ("11a", (*M, "--column", "TI-7=T [degC]", "--column", "#4=p [barg]"), 1.061233),
        ("11b", ("--fluid", "Argon", "--column", "T=T [K]", "--p-unit", "kPa"), 1.005487),
        ("11b", ("--fluid", "Argon", "--T-unit", "K", "--p-unit", "kPa"), 1.005487),
        ("12a", (), [1.067090, 1.026735]),
        ("12b", (), [np.nan, 1.025827]),
        ("13a", (), 1.000828),
        ("13b", (), 1.716761),
        ("14", (), 1.059909),
        ("15", ("--undetected-as-zero",), 1.049818),
    ],
)
def test_a_sample_gives_its_value(name, options, expected):
    result = run("batch", sample(name), *options)
    assert result.exit_code == 0, result.stderr
    np.testing.assert_allclose(rows_of(result).epsilon, expected, rtol=0, atol=6e-7)


@pytest.mark.parametrize(
    ("name", "options", "code", "said"),
    [
        ("01", ("--fluid", "Nitrogen"), 0, "6 rows: 6 saturated.*--phase"),
        ("03a", (), 1, "equipment's.*--column"),
        ("03b", (), 1, "from two.*--column"),
        ("03c", ("--fluid", "Argon", "--T-unit", "K", "--p-unit", "kPa"), 1, "--column"),
        ("06a", (), 1, "'C6\\+'.*subtotal"),
        ("07", (), 0, "1 ok, 3 failed"),
        ("11a", (*M, "--column", "TI-7=T [degC]", "--column", "PI-9=p [barg]"), 1, "twice.*'#3=p.*'#4=p"),
        ("12b", (), 0, "named as Nitrogen"),
        ("15", (), 1, "--undetected-as-zero"),
        ("16", (), 1, "limit of 200 rows.*--header-row 251"),
        ("17b", (), 0, "--like-input"),
        ("19", ("--T", "60degF", "--p", "500psia"), 0, "over 95 % vapour.*--phase gas"),
    ],
)
def test_a_sample_draws_its_message(name, options, code, said):
    result = run("batch", sample(name), *options)
    assert result.exit_code == code
    assert pd.Series([result.stderr.splitlines()[-1]]).str.contains(said).all(), result.stderr


def test_the_samples_for_other_commands(own_fluids):
    assert rows_of(run("reduce", sample("18"), "--fluid", "Argon")).epsilon[1] == pytest.approx(1.005483, abs=6e-7)
    assert set(rows_of(run("batch", sample("16"), "--header-row", "251")).status) == {"ok"}
    said = run("calc", "Nitrogen", "--fluids", sample("08"), "--T", "300K", "--p", "5MPa").stderr
    assert "'Nitrogn', and leaves Nitrogen" in said
    assert "was not used" in said
    assert (
        "was not used" not in run("calc", "Nitrogn", "--fluids", sample("08"), "--T", "300K", "--rho", "1mol/L").stderr
    )


def test_only_a_name_near_a_shipped_one_warns(own_fluids, tmp_path):
    text, file = sample("08").read_text(encoding="utf-8"), tmp_path / "own.json"
    for name in ("Our nitrogen", "Nitrogen", "R1235"):
        file.write_text(text.replace("Nitrogn", name), encoding="utf-8")
        load_fluids(file)
    for name in ("Nitorgen", "Methone", "Argonn"):
        file.write_text(text.replace("Nitrogn", name), encoding="utf-8")
        with pytest.warns(DielectricWarning, match="misspelt"):
            load_fluids(file)


@both_formats
@pytest.mark.parametrize(
    ("text", "fluid"),
    [
        ("C1 (wt%),C2 (wt%) / 90,10", BY_MASS),
        ("C1,C2 / mass %,mass % / 90,10", BY_MASS),
        ("C1 [kg/kg],C2 [g/kg] / 0.9,100", BY_MASS),
        ("C1 [% w/w],C2 [ppmw] / 90,100000", BY_MASS),
        ("Component,Weight % / Methane,90 / Ethane,10", BY_MASS),
        ("Component,Value,Unit / Methane,90,% m/m / Ethane,10,% m/m", BY_MASS),
        ("Component,Value / Methane,90 / Ethane,10 / All values by weight", BY_MASS),
        ("Name,Wt % / Methane,90 / Ethane,10", BY_MASS),
        (",S1 / Mass Fractions, / C1,0.9 / C2,0.1", BY_MASS),
        ("Name,A / Comp Mass Frac (Methane),0.9 / Comp Mass Frac (Ethane),0.1", BY_MASS),
        ("Property,A,B,Unit / Methane,90,90,wt% / Ethane,10,10,wt%", BY_MASS),
        ("Name,A / Methane,90 / Ethane,10 / Note: amounts in wt%", BY_MASS),
        (",Mass fraction, / No,C1,C2 / 1,.9,.1", BY_MASS),
        ("Analysis in wt% / C1,C2 / 90,10", BY_MASS),
        ("Report 7 / Composition basis:,Weight / Operator:,J / C1,C2 / 90,10", BY_MASS),
        ("Units,wt% / No,C1,C2 / 1,90,10", BY_MASS),
        ("C1,C2 / 90,10 / # mass fractions", BY_MASS),
        ("C1,C2,Basis / 90,10,mass", BY_MASS),
        ("C1 [vol%],C2 [% v/v] / 90,10", BINARY),
        ("Mol% converted from wt% / C1,C2 / 90,10", BINARY),
        ("Dosed with 5 wt% methanol / Molar mass:,17.4 / C1,C2 / 90,10", BINARY),
        ("Total sulfur (wt%):,0.001 / Moisture in ppmw / C1,C2 / 90,10", BINARY),
        ("Calorific value (mass basis),52 / C1,C2 / 90,10", BINARY),
        ("C1 mol%,C2 mol%,C1 wt%,C2 wt% / 90,10,82.8,17.2", BINARY),
        ("H2S in ppm / C1,C2,H2S / 90,10,4", {"C1": 90, "C2": 10, "H2S": 4e-4}),
        ("Méthane,Éthane / 90,10", BINARY),
        ("Metano,Etano / 90,10", BINARY),
        ("Methaan,Stikstof,Kooldioxide / 90,6,4", {"C1": 90, "N2": 6, "CO2": 4}),
        ("Metano,Azoto,Anidride carbonica,i-Butano / 90,6,3.9,0.1", {"C1": 90, "N2": 6, "CO2": 3.9, "iC4": 0.1}),
        ("Methane,Butanes,Pentanes / 99.7,0.2,0.1", {"C1": 99.7, "C4": 0.2, "C5": 0.1}),
        ("C1,C2,N2 / 0.8999,0.1,0.01%", {"C1": 89.99, "C2": 10, "N2": 0.01}),
        ("fluid,C2 [mol%] / Methane,10", BINARY),
        ("fluid,C1,C2 / Methane,90,10 / Sales gas,90,10", BINARY),
    ],
)
@pytest.mark.filterwarnings("ignore::coolprop_dielectric.CompositionWarning")
def test_amounts(saved, text, fluid):
    check(saved(text), TP, fluid)


def test_the_basis_option():
    check(csv("C1,C2 / 90,10"), (*TP, "--basis", "mass"), BY_MASS)
    check(csv("Analysis in wt% / C1,C2 / 90,10"), (*TP, "--basis", "mole"), BINARY)
    check(csv("No / 1"), (*TP, "--fluid", "C1=90, C2=10", "--basis", "mass"), BY_MASS)
    assert "--basis says mass" in refusal(csv("C1 mol%,C2 mol% / 90,10"), *TP, "--basis", "mass")
    assert "1.06" in run("calc", "C1=90, C2=10", *TP, "--basis", "mass").stdout
    liquid = csv("C3 [vol%],nC4 [vol%] / 60,40")
    assert "by volume, and the fluid is liquid" in run("batch", "-", *TP, input=liquid).stdout
    check(liquid, (*TP, "--basis", "mole"), {"C3": 60, "C4": 40})


@both_formats
@pytest.mark.parametrize(
    ("text", "p"),
    [
        ("All pressures in barg / T [degC],p [bar] / 15,60", GAUGE),
        ("Pressure:,gauge / T [degC],p [bar] / 15,60", GAUGE),
        ("Temperature unit:,degC / Pressure unit:,barg / T,p / 15,60", GAUGE),
        ("Units: °C barg / T,p / 15,60", GAUGE),
        ("T [degC],p [bar] / 15,60 / Note: pressures are gauge", GAUGE),
        ("Name,A,B / T [degC],15,15 / p [bar],60,60 / Pressures are gauge", GAUGE),
        ("Pressure gauge calibrated in May / Base pressure 14.73 psia / T [degC],p [bar] / 15,60", 6e6),
        ("Design pressure in psig / T [degC],p [bar] / 15,60", 6e6),
        ("Suction temp [degC],Inlet pressure [bar] / 15,60", 6e6),
        ("Skid temp [degC],Skid pressure [bar] / 15,60", 6e6),
        ("TT-101 temperature [degC],PT-102 pressure [bar] / 15,60", 6e6),
        ("Meter run temperature [degC],Pressure [bar] / 15,60", 6e6),
        ("Liquid temp [degC],Tank pressure [bar] / 15,60", 6e6),
        ("Temperature sensor 1 [degC],Pressure sensor 2 [bar] / 15,60", 6e6),
        ("t [degC],p [bar],t [s] / 15,60,0", 6e6),
    ],
)
def test_states(saved, text, p):
    check(saved(text), M, p=p)


@both_formats
@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("Analysis in wt% / C1 mol%,C2 mol% / 90,10", TP, "also says"),
        ("Cargo seven (wt%) / C1,C2 / 90,10", TP, "--basis"),
        ("Name,A / Sulfur wt%,n.d. / C1,90 / C2,10", TP, "perhaps by mass"),
        ("C1 [kg/g],C2 [kg/g] / 90,10", TP, "'kg/g'"),
        ("C1 mol%,C2 mol%,H2S ppmw / 90,10,4000", TP, "one basis"),
        ("C1,C2 / 90,10 / From here on in wt% / 90,10", TP, "line 3 says"),
        ("C1,C2,C3,nC4,iC4,Pentanes,iC5 / 90,5,3,1,0.5,0.5,0.3", TP, "'iC5'"),
        ("C1,nC6,nC7,C6+ / 98.9,0.3,0.2,0.5 / 99.1,0.3,0.1,0.4 / 99.8,0.2,0.1,0.3", TP, "subtotal"),
        ("C1,C2,H2S / 90,10,1.5 / 91,9,0.8", TP, "'H2S' were in ppm"),
        ("C1,C2,H2O / 0.9,0.1,45", TP, "'H2O' were in ppm"),
        ("C1,C2,He / 0.949,0.05,0.1", TP, "'He' were in mol%"),
        ("C1,C2,N2 / 90,9.2,0.008", TP, "'N2' were in mol/mol"),
    ],
)
def test_an_analysis_that_needs_asking(saved, text, options, cause):
    assert cause in refusal(saved(text), *options)


@both_formats
@pytest.mark.parametrize("command", ["batch", "reduce", "fit"])
@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Pressures in psig / T [K],p [bar],eps", "'bar' and 'psig'"),
        ("Pressures are absolute / T [K],p [barg],eps", "'gauge' and 'absolute'"),
        ("Temperatures in degF / T [K],p [bar],eps", "'K' and 'degF'"),
        ("Analyser house temp [K],p [bar],eps", "--column"),
        ("Outlet temp [K],Inlet pressure [bar],eps", "--column"),
        ("Stage 1 temp [K],Stage 2 pressure [bar],eps", "--column"),
        ("Tank A temp [K],Tank B pressure [bar],eps", "--column"),
        ("T1 [K],p2 [bar],eps", "--column"),
    ],
)
def test_a_state_that_needs_asking(saved, command, text, cause):
    result = run(command, "-", *M, input=saved(f"{text} / 300,10,1.008 / 300,20,1.016 / 300,30,1.025"))
    assert result.exit_code == 1
    assert cause in result.stderr.splitlines()[-1]


def test_each_question_has_its_answer():
    check(csv("Outlet temp [degC],Inlet pressure [bar] / 15,60"), (*M, "--column", "Outlet temp [degC]=T"))
    check(csv("Pressures in psig / T [degC],p [bar] / 15,60"), (*M, "--p-unit", "bara"))
    with pytest.warns(DielectricWarning):
        check(csv("C1,C2,He / 90,10,0.5"), (*TP, "--column", "He=Helium"), {"C1": 90, "C2": 10, "He": 0.5})
    check(csv("C1,C2,He / 0.899,0.1,0.1"), (*TP, "--column", "He=He [mol%]"), {"C1": 89.9, "C2": 10, "He": 0.1})
    assert "Warning: 'Widget temp" in run("batch", "-", *M, input=csv("Widget temp [K],p [bar] / 300,1")).stderr


def test_a_footnote_under_a_long_table_stops_the_run(monkeypatch, tmp_path):
    monkeypatch.setattr(reader, "_CHUNK_CELLS", 1800)
    text, output = csv("C1,C2" + " / 90,10" * 600 + " / * amounts in wt%"), tmp_path / "out.csv"
    assert "line 602 says" in refusal(text, *TP, "-o", output)
    assert not output.exists()
    check(text, (*TP, "--basis", "mass"), BY_MASS)


def test_rows_that_were_normalised_or_odd():
    rows = "C1,C2,He" + " / 0.899,0.1,0.001" * 20 + " / 0.895,0.1,0.001 / 0.8999,0.1,0.01"
    result = run("batch", "-", *TP, input=csv(rows))
    assert "1 normalised by more than rounding" in result.stderr.splitlines()[-1]
    assert "He were a percentage among fractions" in rows_of(result).status.iloc[-1]


@pytest.mark.parametrize(
    ("text", "formats", "merged", "fluid"),
    [
        ("C1,C2 / 90,10", {"A2": '0.00" % mol"', "B2": "0.00_%"}, (), BINARY),
        ("C1,C2 / 0.9,0.1", {"A2": r"0.00\%", "B2": "0.00_%"}, (), BINARY),
        ("C1,C2 / 0.9,0.1", {"A2": '0.0%" mol"', "B2": "[Red]0%;-0%"}, (), BINARY),
        ("C1,C2 / 90,10", {"A2": '0" wt%"', "B2": '0" wt%"'}, (), BY_MASS),
        ("C1,C2 / 90,100000", {"B2": '0" ppm"'}, (), BINARY),
        ("No,C1,C2 / 1,90,10 / 2,, / 3,,", {}, ("B2:B4", "C2:C4"), BINARY),
        ("No,C1,C2 / ,mol%,mol% / 1,90,10", {}, ("A1:A2",), BINARY),
        ("Name,A,B / C1,90,90 / C2,10,", {}, ("B3:C3",), BINARY),
        ("C1,C2,C3 / 90,10,", {}, ("B2:C2",), BINARY),
    ],
)
def test_formats_and_merged_cells(text, formats, merged, fluid):
    check(xlsx(text, formats, merged), TP, fluid)


def test_a_cell_formatted_unlike_its_column_fails():
    status = batch(xlsx("T [degC],p [bar] / 15,60 / 15,60", {"B3": '0" psig"'}), *M).status
    assert status[0] == "ok"
    assert "shows 'psig'" in status[1]


def test_the_layout_option():
    check(csv("x,A / TT,15 / PT,60"), (*M, "--layout", "columns", "--column", "TT=T [degC]", "--column", "PT=p [bar]"))
    check(
        csv("T [K],p [Pa],C1,C2,N2 / T [degC],p [bar] / 15,60"),
        (*M, "--header-row", "2", "--T-unit", "C", "--p-unit", "bar"),
    )
    assert "--layout long needs" in refusal(csv("C1,C2 / 90,10"), *TP, "--layout", "long")


def test_quality_flags():
    flags = ["Good", "192", "", "No error", "Uncertain", "0", "Sensor Failure", "Not Connected"]
    result = run("batch", "-", *M, input=csv("T [K],p [bar],Quality" + "".join(f" / 300,1,{flag}" for flag in flags)))
    assert rows_of(result).status.str.startswith("failed").tolist() == 6 * [False] + 2 * [True]
    assert "not Good from line 6: '0', 'Uncertain'" in result.stderr


@both_formats
def test_saturated_rows(saved):
    T = np.linspace(250, 300, 101)
    line = Fluid("CO2").state(T=T, Q=0)
    rows = [
        f"{t:.2f},{factor * p / 1e6:.4g},{e:.6f}"
        for factor in (1, 1.02)
        for t, p, e in zip(T, line.p, line.epsilon, strict=True)
    ]
    content = saved(" / ".join(["T [K],p [MPa],eps", *rows]))
    for command in ("batch", "reduce"):
        result = run(command, "-", "--fluid", "CO2", input=content)
        assert rows_of(result).status.str.startswith("saturated").tolist() == [True] * 101 + [False] * 101
        assert "--phase" in result.stderr.splitlines()[-1]
        assert "saturated" not in run(command, "-", "--fluid", "CO2", "--phase", "liquid", input=content).stdout
    assert "other phase than the reading" in run("fit", "-", "--fluid", "CO2", input=content).stderr
    named = batch(saved("fluid,T [K],p [kPa] / Nitrogen,77,97.15 / Argon,300,97.15"))
    assert named.status.str[:3].tolist() == ["sat", "ok"]
    assert named.epsilon_liquid[0] == pytest.approx(1.433704, abs=1e-6)


def test_the_well_gases_run_whole():
    path = external_path("usgs_well_gases_molpct.csv")
    result = run("batch", path, "--T", "60 degF", "--p", "14.73 psia", "--phase", "gas")
    assert result.exit_code == 0, result.stderr
    found = rows_of(result)
    assert found.ID.tolist() == pd.read_csv(path).ID.tolist()
    assert found.epsilon.notna().sum() > 20_000
