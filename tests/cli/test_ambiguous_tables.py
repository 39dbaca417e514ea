"""Tables that are easily misread: each gives the clean result, or a message with the cause."""

import io

import numpy as np
import pandas as pd
import pytest

from coolprop_dielectric import Fluid

from ..support import run
from .batch_runs import batch, refusal, workbook
from .laboratory_tables import EPSILON, P, cells, table

M = ("--fluid", "Methane")
TP = ("--T", "15 degC", "--p", "60 bar")
GAUGE = 6e6 + 101325
BINARY = {"C1": 90, "C2": 10}
SOUR = {"C1": 0.95, "C2": 0.05, "H2S": 1.5e-6}


def lines(text):
    return text.replace(" / ", "\n") + "\n"


def check(text, options, fluid="Methane", p=6e6):
    result = batch(lines(text), *options)
    assert set(result.status) == {"ok"}
    np.testing.assert_allclose(result.rho_mol_m3, Fluid(fluid).state(T=288.15, p=p).rho, rtol=1e-9)


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("T [degC],p_e [bar] / 15,60", M, "gauge or absolute"),
        ("A (wt%),C2 / 90,10", (*TP, "--column", "A (wt%)=C1"), "by mass, and 'C2' is not"),
        ("Peak Name,RT [min],Area % / Methane,1.2,90 / Ethane,2.2,10", TP, "only mole"),
        (",Units,S1 / Temperature,C,15 / Pressure,bar,60 / C1,kg/hr,90 / C2,kg/hr,10", (), "only mole"),
        ("C1,C2,H2S / mol%,mol%,mg/m3 / 95,5,15000", TP, "mg/Nm3"),
        ("C1,C2,H2S / mol%,mol%,grains / 95,5,1.5", TP, "'grains'"),
        ("T [degC],p [Pa] / -,x10^5 / 15,60", M, "--p-unit"),
        ("T [degC],p [bar] / degF,bar / 59,60", M, "--T-unit"),
        ("T,p,eps / K,MPa,pF / 300,1,1.01", M, "--column"),
        ("T [degC],Pressure Train G [bar] / 15,60", M, "gauge or absolute.*--p-unit"),
        ("T [degC],Pressure gauge PG-1 [bar] / 15,60", M, "gauge or absolute.*--p-unit"),
        ("TT-101 [degC],PT-101 [barg],Carrier pressure [bar],Oven temp [degC] / 15,60,6,80", M, "PT-101.*--column"),
        ("TT-101 [degC],Skid temp [degC],p [bar] / 15,80,60", M, "could each be the temperature"),
        ("T,Skid temp [degC],p [bar] / 15,80,60", M, "could each be the temperature"),
        *((f"T [degC],{name} pressure [bar] / 15,60", M, "clearly the pressure") for name in ("Vapor", "Design")),
        *(
            (f"{name} [degC],p [bar] / 15,60", M, "clearly the temperature")
            for name in ("Hydrate temp", "Cricondentherm temp", "Air temp", "Température ambiante", "Taupunkt Temp")
        ),
        ("T [degC],p [bar] / 15,60 / T [degF],p [psig] / 59,870", M, "line 3 starts a table"),
        ("T [degC],p [bar] / 15,60 / p [bar],T [degC] / 60,15", M, "line 3 starts a table"),
        ("C1,C2 / 90,10 / C2,C1 / 10,90", TP, "line 3 starts a table"),
        ("T [°C]\tp [kPa]\tFlow / 15\t6.012\t1.234,5", M, "--decimal"),
        ("No,Component,Mol % / 1,C1,90 / 1,C2,10 / 2,C1,80 / 2,C2,20", TP, "No=sample"),
        ("Name,A,B / C1,90,99 / C2,9,0.5 / N2,1", TP, "line 4 has 2 of 3 cells"),
        ("Component,Mol % / C1,99 / C2", TP, "line 3 has 1 of 2 cells"),
    ],
)
def test_refused(text, options, cause):
    assert pd.Series([message := refusal(lines(text), *options)]).str.contains(cause).all(), message


@pytest.mark.parametrize(
    ("text", "fluid"),
    [
        ("Name,Mol %,Wt % / Methane,90,82.8 / Ethane,10,17.2", BINARY),
        ("Component,Wt %,Mol % / Methane,82.8,90 / Ethane,17.2,10", BINARY),
        (",S1 / Mass Fractions, / C1,0.8 / C2,0.2 / Mole Fractions, / C1,0.9 / C2,0.1", BINARY),
        ("C1,C2,H2S / mol%,mol%,ppb / 95,5,1500", SOUR),
        ("Sample,Component,Value,Unit / A,Methane,95,mol% / A,Ethane,5,mol% / A,H2S,1.5,ppm", SOUR),
        ("Sample,Component,Value,Unit / A,C1,90,mol% / A,C2,10,mol% / B,C1,90,% / B,C2,100000,ppm", BINARY),
        ("Inj,Component,Mol % / 1,C1,90 / 1,C2,10 / 2,C1,90 / 2,C2,10", BINARY),
        ("GC_C1,GC1.C2 / 90,10", BINARY),
        ("GC_C1,GC_i_C4 / 99.5,0.5", {"C1": 99.5, "iC4": 0.5}),
        ("C1,C2,Water / mol%,mol%,°C / 90,10,8", BINARY),
        ("Name,Feed / Comp Mole Frac (Methane),0.9 / Comp Mole Frac (Ethane),0.1", BINARY),
        ("Property,A,B,Unit / Methane,90,90,mol% / Ethane,1e5,1e5,ppm", BINARY),
        ("Mass flow [kg/h],Unit,C1,C2 / 7,kg/h,90,10", BINARY),
    ],
)
@pytest.mark.filterwarnings("ignore")
def test_compositions(text, fluid):
    check(text, TP, fluid)


@pytest.mark.parametrize(
    "text",
    [
        "Temperature [degC],Pressure [bar],Composition, / ,,C1,C2 / 15,60,90,10",
        "Temperature,Pressure,Composition, / °C,bar,C1,C2 / 15,60,90,10",
        "T [degC],p [bar],Mol %,,, / ,,C1,C2,C3,N2 / 15,60,90,10,0,0",
    ],
)
def test_merged_headings(text):
    check(text, (), BINARY)


@pytest.mark.parametrize(
    ("heading", "options", "p"),
    [
        ("Pressure G-101 [bara]", (), 6e6),
        ("Pressure gauge PG-1 [bar abs]", (), 6e6),
        ("Pressure Train G [bar]", ("--p-unit", "bara"), 6e6),
        ("p [barg]", ("--p-unit", "bara"), 6e6),
        ("p [barg]", ("--p-unit", "bar"), GAUGE),
        ("Pressure (barg) [bar]", (), GAUGE),
        ("p_g [bar]", (), GAUGE),
        ("Pression effective [bar]", (), GAUGE),
        ("Presión manométrica [bar]", (), GAUGE),
        ("Pressão manométrica (bar)", (), GAUGE),
        ("Pressione relativa [bar]", (), GAUGE),
        ("Druck relativ [bar]", (), GAUGE),
        ("Druck (Überdruck) [bar]", (), GAUGE),
        ("Pressure [bar] gauge", (), GAUGE),
        ("Überdruck [bar]", ("--column", "Überdruck [bar]=p"), GAUGE),
        ("Gauge pressure", ("--column", "Gauge pressure=p [bar]"), GAUGE),
        ("Gauge pressure", ("--column", "Gauge pressure=p", "--p-unit", "bar"), GAUGE),
    ],
)
def test_gauge_and_absolute(heading, options, p):
    check(f"T [degC],{heading} / 15,60", (*M, *options), p=p)


def test_how_a_pressure_is_reported():
    assert "pressure in bar gauge, gauge" in run("batch", "-", *M, input="T_K,p [bar] gauge\n300,1\n").stderr
    assert "stays gauge" in run("batch", "-", *M, "--p-unit", "bar", input="T_K,p [barg]\n300,1\n").stderr


@pytest.mark.parametrize(
    ("text", "options", "p"),
    [
        ("T [degC],Pressure,Pressure unit / 15,60,bar / 15,6000,kPa", (), 6e6),
        ("T [degC],Pressure,Pressure unit / 15,60, / 15,6000,kPa", ("--p-unit", "bar"), 6e6),
        ("T,Unit,p,Unit / 15,C,60,barg / 59,degF,6,MPag", (), GAUGE),
        ("T [degC],Pressure [bar],Pressure type / 15,60,gauge", (), GAUGE),
        ("T [degC],p [bar],Unit / 15,60,A / 15,60,G", (), 6e6),
        ("T,Oven temperature [degC],p [bar] / 15,80,60", ("--T-unit", "degC"), 6e6),
        ("Line,Gauge / Temperature,Pressure / degC,bar / 15,60", (), GAUGE),
        ("Temperature,Pressure / Line,Gauge / degC,bar / 15,60", (), GAUGE),
        ("T [degC],p [bar] / ,(gauge) / 15,60", (), GAUGE),
        ("degC,barg / Temperature,Pressure / 15,60", (), GAUGE),
        ("Pressures are gauge / T [degC],p [bar] / 15,60", (), GAUGE),
        ("Ambient,,Line, / T [K],p [bar],T [degC],p [bar] / 280,1,15,60", (), 6e6),
        ("TS,Temp_Avg,Press_Avg / TS,Deg C,kPa / ,Avg,Avg / 0,15,6000", (), 6e6),
        ("T,p / degC,bar / 15,60 / T,p / degC,bar / 15,60", (), 6e6),
        ("T90 [K],p [bar],Note / 288.15,60 / 288.15,60 / 288.15,60,x", (), 6e6),
        ("T [degC],p [bar] / 15,60, / 15,60,", (), 6e6),
        ("T [degC],p [bar],Flow quality / 15,60,Bad", (), 6e6),
    ],
)
def test_states(text, options, p):
    check(text, (*M, *options), p=p)


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        (lines("No   T[degC]  p[bar]  Flow / 1    15       60      5 / 2             60      5"), M, "3 of 4 cells"),
        (lines("C1,C2,CO2 / 90,9,1 / 90,9"), TP, "2 of 3 cells"),
        (lines("T [degC],p [bar],Note / 15,60, / 15,5,60,"), M, "4 cells"),
        (lines("T [degC],p [bar],Quality / 15,60,Good / 0,1,Bad"), M, "Quality is 'Bad'"),
        (lines("T [degC],p,Unit / 15,60,bar / 15,60,inH2O"), M, "not a unit of pressure"),
        (lines("T [degC],p [bar],Unit / 15,60,bar / 15,60,kPa"), M, "another unit"),
        (lines("C1,C2,Basis / 90,10,mole / 90,10,area %"), TP, "only mole"),
        (workbook([["C1", "C2", "N2"], [90, 10], [90, 9, "=100-A3-B3"]]), TP, "no saved value"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_the_second_row_fails(content, options, cause):
    first, second = batch(content, *options).status
    assert first == "ok"
    assert cause in second


@pytest.mark.parametrize(
    ("header", "factor"),
    [
        ("eps-1 / K,MPa,%", 100),
        ("eps-1 / K,MPa,×10⁻²", 100),
        ("eps-1 / K,MPa,1e-3", 1000),
        ("eps-1 / K,MPa,ppm", 1e6),
        ("eps-1 [ppm] / K,MPa,", 1e6),
        ("10³(ε−1) / K,MPa,-", 1000),
        ("(ε-1)×10^3 / K,MPa,", 1000),
        ("ε'-1 / K,MPa,1", 1),
    ],
)
def test_scaled_permittivities(header, factor):
    result = table("reduce", "-", "--fluid", "Ar", input=lines(f"T,p,{header} / 300,1,{0.005 * factor}"))
    assert result.epsilon[0] == pytest.approx(1.005, rel=1e-12)


def test_undetected_components():
    text = "C1,C2,N2,CO2 / 90,10,<0.01,n.d."
    assert "--undetected-as-zero" in run("batch", "-", *TP, input=lines(text)).stdout
    check(text, (*TP, "--undetected-as-zero"), BINARY)


def beside(heading):
    return pd.read_csv(io.StringIO(cells(**{"C [pF]": 10.0}))).assign(**{heading: 10.0}).to_csv(index=False)


@pytest.mark.parametrize(
    "heading", ["C_0 [pF]", "C empty [pF]", "Cable capacitance [pF]", "Capacitance SD [pF]", "C/C0"]
)
def test_what_is_no_second_cell(heading):
    result = table("reduce", "-", "--fluid", "Ar", "--compressibility", "9e-12", input=beside(heading))
    np.testing.assert_allclose(result.epsilon, EPSILON, rtol=1e-12)


def test_cells_that_disagree():
    result = run("reduce", "-", "--fluid", "Ar", input=beside("C bridge [pF]"))
    assert result.exit_code == 1
    assert "not two cells" in result.stderr


def test_fit_remarks_on_a_wrong_unit_and_reads_a_gas_column():
    data = pd.DataFrame({"T [K]": 300, "p [MPa]": P / 1e6, "eps": EPSILON})[P > 0]
    text = data.to_csv(index=False)
    assert "times that of the model" not in run("fit", "-", "--fluid", "Ar", input=text).stderr
    assert "times that of the model" in run("fit", "-", "--fluid", "Ar", input=text.replace("MPa", "kPa")).stderr
    mixed = pd.concat([data.assign(gas="Argon"), data.assign(gas="Helium", eps=1.001)]).to_csv(index=False)
    assert "4 of 8 rows were left out" in run("fit", "-", "--fluid", "Ar", input=mixed).stderr
    assert "choose one with --fluid" in run("fit", "-", "--form", "low-pressure", input=mixed).stderr
