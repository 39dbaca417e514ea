"""A row is ok only if nothing that its table says could move it. The files are in data/hard_tables.

Their values are regression values, checked against `Fluid` with the table's numbers typed in.
"""

import shlex

import numpy as np
import pytest

from coolprop_dielectric import Fluid
from coolprop_dielectric.CoolProp import HAPropsSI

from ..support import ROOT, run
from .advice_cases import remedies
from .small_tables import csv, rows_of

HARD = ROOT / "tests" / "data" / "hard_tables"
NAN = float("nan")


def on_file(name, command):
    return run(*shlex.split(command), next(HARD.glob(f"{name}-*")))


def on_text(table, command="batch"):
    return run(*shlex.split(command), "-", input=csv(table))


def kinds(result):
    return [status.partition(":")[0] for status in rows_of(result).status]


@pytest.mark.parametrize(
    ("name", "command", "expected", "said"),
    [
        ("01", "batch", [1.059878, 1.059878, 1.059547, 1.059547], "4 ok"),
        ("02", "batch", [1.059878], "written as 'rho_kg_m3_input'"),
        ("04", "batch --fluid Air", [1.000679, 1.000752], "2 ok"),
        ("07", "batch --fluid CO2", [1.532416, 1.510153, 1.484854], "3 ok"),
        ("08", "batch --fluid Methane", [1.000827, 1.001602], "2 ok"),
        ("09", "batch --fluid Methane", [1.000816, 1.000789], "commented out"),
        ("14", "batch", [1.047253], "1 ok"),
        ("16", "batch --fluid propane", [1.019312, 1.046991, 1.065794, 1.529069, 1.537343, 1.549483], "6 ok"),
        ("18", "batch --T 20C --p 60bar --normalise", [1.056783, None], "2 ok"),
        ("18", "batch --T 20C --p 60bar", [NAN, None], "--normalise"),
        ("20", "batch", [1.06216, NAN], "C3 is empty, and may hold the 2 %"),
        ("21", "batch", [1.059878, NAN], "GC Status is 'Fault'"),
        ("22", "batch", [1.053155], "1 ok"),
        ("23", "batch --fluid Methane", [NAN, None], "no saved value"),
        ("26", "batch --fluid Methane", [1.043534], "1 ok"),
        ("11", "batch --fluid Methane --column 'temp4 [°C]=T'", [None] * 3, "3 ok"),
    ],
)
def test_a_hard_table_is_read(name, command, expected, said, tmp_path):
    result = on_file(name, f"{command} --save-columns {(saved := tmp_path / 'site.toml').as_posix()}")
    assert said in result.stderr
    for value, wanted in zip(rows_of(result).epsilon, expected, strict=True):
        assert value > 1 if wanted is None else value == pytest.approx(wanted, abs=2e-6, nan_ok=True)
    assert on_file(name, f"{command} --load-columns {saved.as_posix()}").stdout == result.stdout


@pytest.mark.parametrize(
    ("name", "command", "expected", "digits"),
    [
        ("10", "batch --T-unit K --p '1 atm'", [24.352, 32.594, 20.532, 2.2787], 3),
        ("12", "batch --fluid Water", [25.06, 19.41], 2),
        ("17", "batch", [1.85294], 5),
    ],
)
def test_a_hard_table_of_liquids(name, command, expected, digits):
    result = on_file(name, command)
    assert rows_of(result).epsilon[: len(expected)].tolist() == pytest.approx(expected, abs=10.0**-digits)
    assert set(kinds(result)) == {"ok"}


@pytest.mark.parametrize(
    ("name", "command", "said"),
    [
        ("05", "batch --fluid Nitrogen --T-unit K --p-unit bar", "one row a state"),
        ("06", "batch --fluid Methane --column 'PT-1 [bar]=p [inchs]'", "'inchs' is not a unit of pressure"),
        ("13", "batch", "this is XML, not a table"),
        ("19", "batch", "this is JSON, not a table"),
        ("24", "batch --fluid Methane", "gauge or absolute: --p-unit psig or --p-unit psia"),
        ("25", "batch --fluid Methane", "seem to be from two"),
    ],
)
def test_a_hard_table_stops(name, command, said):
    result = on_file(name, command)
    assert (result.exit_code, result.stdout) == (1, "")
    assert said in result.stderr
    assert name != "05" or "=p" not in result.stderr


@pytest.mark.parametrize("command", ["batch", "reduce"])
def test_a_reading_of_the_other_phase(command):
    first, second = rows_of(on_file("03", f"{command} --fluid Ammonia")).status
    assert first == "ok"
    assert "is a liquid's, and T and p give a gas" in second
    advised = rows_of(on_text("T [K],p [bar],epsilon,Phase / 303.15,11.65,15.7,liquid", f"{command} --fluid Ammonia"))
    assert advised.status[0] == "ok"
    assert abs(advised.Z_deviation_pct[0]) < 0.1


def test_a_clear_vapour_is_not_ok_as_a_liquid():
    assert kinds(on_file("16", "batch --fluid propane --phase liquid")) == ["failed"] * 3 + ["ok"] * 3
    table = "T [K],p [MPa] / 340,1 / 340,2.4 / 340,3"
    assert kinds(on_text(table, "batch --fluid propane --phase liquid")) == ["metastable", "ok", "ok"]
    assert kinds(on_text("T [K],p [MPa] / 300,1.05 / 300,1.4", "batch --fluid propane --phase gas")) == [
        "ok",
        "metastable",
    ]


def test_the_words_for_phases():
    cells = ["Vapour", "superheated vapor", "", "L", "two-phase", "solid", "foam", "gasförmig", "gas", "gas"]
    result = on_text("T [K],p [MPa],State" + "".join(f" / 340,2.42,{cell}" for cell in cells), "batch --fluid propane")
    assert rows_of(result).phase.fillna("").tolist()[:4] == ["gas", "gas", "gas", "liquid"]
    assert kinds(result)[4:8] == ["saturated", "failed", "failed", "ok"]
    assert kinds(on_text("T [K],p [MPa],Phase / 340,1,I / 340,1,II", "batch --fluid propane")) == ["ok", "ok"]
    assert kinds(on_text("T [K],p [MPa],Phase / 308,5,liquid / 308,15,liquid", "batch --fluid CO2")) == ["failed", "ok"]


@pytest.mark.parametrize(
    ("table", "options", "by_density"),
    [
        ("T [K],Density [kg/m3] / 300,40", "", True),
        ("T [K],p [bar],Density [kg/m3] / 300,,40", "", True),
        ("T [K],p [bar],Density [kg/m3] / 300,50,40", "--column 'Density [kg/m3]=rho'", True),
        ("T [K],p [bar],DT-4 / 300,50,0.04", "--column 'DT-4=rho [g/cm3]'", True),
        ("T [K],p [bar],Density [kg/m3] / 300,50,40", "", False),
        ("T [K],p [bar],Density / 300,50,40", "", False),
        ("T [K],p [bar],Density [kg/m3] / 300,50,0.68", "", False),
    ],
)
def test_when_a_density_fixes_the_state(table, options, by_density):
    methane, row = Fluid("Methane"), rows_of(on_text(table, f"batch --fluid Methane {options}")).iloc[0]
    state = methane.state(T=300, rho=40 / methane.molar_mass) if by_density else methane.state(T=300, p=5e6)
    assert (row.status, row.epsilon) == ("ok", pytest.approx(state.epsilon, rel=1e-10))
    assert row.get("p_Pa", state.p) == pytest.approx(state.p)


def test_a_measured_density_is_compared():
    row = rows_of(on_file("02", "batch")).iloc[0]
    assert row.rho_input_deviation_pct == pytest.approx(100 * (51 / row.rho_kg_m3 - 1))


@pytest.mark.parametrize(
    ("table", "options"),
    [
        ("T [K],Standard density [kg/m3] / 300,0.68", ""),
        ("T [K],Density at 15 °C [kg/m3] / 300,0.68", ""),
        ("T [K],Density [kg/Nm3] / 300,0.72", ""),
        ("T [K],Density [kg/m3] / 300,0.68", ""),
        ("Densities at 15 °C / T [K],Density [kg/m3] / 111,300", ""),
        ("T [K],p [bar],Normdichte [kg/m3] / 300,50,0.72", "--column '#3=rho'"),
        ("T [K],p [bar],Density [kg/m3] / 300,50,0.68", "--column '#3=rho'"),
        ("T [K],p [bar],Density [kg/m3] / 300,,0.68", ""),
    ],
)
def test_a_standard_density_is_never_the_lines(table, options):
    result = on_text(table, f"batch --fluid Methane {options}")
    assert result.exit_code == 1
    assert ",ok," not in result.stdout


@pytest.mark.parametrize(
    ("row", "kind"),
    [("93,5,,1.95", "ok"), ("93,5,,0", "failed"), ("93,5,0,0", "ok"), ("93,5,-,1", "failed"), ("93,5,,2.5", "ok")],
)
def test_an_empty_amount(row, kind):
    table = f"T [degC],p [bar],C1,C2,C3,N2 / 15,60,{row}"
    assert kinds(on_text(table)) == [kind]
    assert kinds(on_text(table, "batch --undetected-as-zero")) == ["ok"]


@pytest.mark.parametrize(
    ("heading", "cells", "failed"),
    [
        ("GC Status", ["Running", "Calibrating", "Not OK"], [False, True, True]),
        ("Analyzer alarm", ["0", "1", "FALSE", "TRUE", ""], [False, True, False, True, False]),
        ("Fault", ["no", "yes"], [False, True]),
        ("Transmitter status", ["OK", "Fault"], [False, True]),
        ("Pump status", ["OK", "Fault"], [False, False]),
        ("High pressure alarm", ["0", "1"], [False, False]),
        ("Error", ["0.01", "1"], [False, False]),
    ],
)
def test_flags(heading, cells, failed):
    table = f"T [degC],p [bar],C1,C2,{heading}" + "".join(f" / 15,60,90,10,{cell}" for cell in cells)
    assert [kind == "failed" for kind in kinds(on_text(table))] == failed


def test_an_analysers_fault_spares_a_given_fluid():
    assert kinds(on_file("21", "batch --fluid Methane")) == ["ok", "ok"]


@pytest.mark.parametrize(
    ("heading", "cell", "given"),
    [("RH [%]", "60", ("R", 0.6)), ("Humidity", "60%", ("R", 0.6)), ("Dew point [degF]", "50", ("D", 283.15))],
)
def test_air_takes_up_the_tables_water(heading, cell, given):
    rows = rows_of(on_text(f"T [K],p [bar],{heading} / 300,1,{cell} / 300,1,", "batch --fluid Air"))
    assert rows.epsilon[0] - 1 == pytest.approx(HAPropsSI("epsilon", "T", 300, "P", 1e5, *given) - 1, rel=3e-4)
    assert "is empty" in rows.status[1]


@pytest.mark.parametrize(
    ("heading", "dry", "wet"),
    [
        ("RH [%]", "1", "80"),
        ("Water dew point [degC]", "-40", "20"),
        ("Moisture [ppm]", "50", "700"),
        ("H2O [lb/MMscf]", "4", "40"),
    ],
)
def test_water_that_another_gas_would_leave_out(heading, dry, wet):
    result = on_text(f"T [K],p [bar],{heading} / 300,20,{dry} / 300,20,{wet} / 300,20,", "batch --fluid Methane")
    assert kinds(result) == ["ok", "failed", "ok"]
    assert np.isnan(rows_of(result).epsilon[1])


@pytest.mark.parametrize("heading", ["Ambient RH [%]", "HC dew point [degC]", "Room humidity"])
def test_water_of_something_else(heading):
    assert kinds(on_text(f"T [K],p [bar],{heading} / 300,20,25", "batch --fluid Methane")) == ["ok"]


def test_a_laboratory_does_not_take_humid_air_as_dry():
    result = on_text("T [K],p [bar],eps,RH [%] / 300,1,1.0007,60", "reduce --fluid Air")
    assert "Air is dry" in result.stderr


@pytest.mark.parametrize(
    ("table", "stops"),
    [
        ("T [degC],p [bar] / 15,4 / 15,-0.3", True),
        ("T [degC],p [bar] / 15,4 / 15,0", True),
        ("T [degC],p / 15,4 bar / 15,-0.3 bar", True),
        ("T [degC],p [bara] / 15,4 / 15,-0.3", False),
        ("T [degC],Absolute pressure [bar] / 15,4 / 15,0", False),
        ("T [degC],p [bar] / 15,4 / 15,-9999", False),
        ("T [degC],p [bar] / 15,4 / 0,0", False),
        ("T [degC],p [bar] / 15,0 / 15,5 / 15,10", False),
    ],
)
def test_pressures_that_show_a_gauge(table, stops):
    result = on_text(table, "batch --fluid Methane")
    assert ("shows a gauge" in result.stderr) == stops
    if stops:
        ((as_gauge, as_absolute),) = remedies(result)
        for remedy, p in ((as_gauge, 501325), (as_absolute, 4e5)):
            epsilon = rows_of(on_text(table, f"batch --fluid Methane {remedy}")).epsilon[0]
            assert epsilon == pytest.approx(Fluid("Methane").permittivity(T=288.15, p=p), rel=1e-10)


@pytest.mark.parametrize(
    "table",
    [
        "T [K],Pressure (inH2O) / 300,50",
        "T,p / K,kpsi / 300,5",
        "All pressures in bar / T [K],Pressure [mH2O] / 300,50",
        "T [mK],p [bar] / 300,50",
    ],
)
def test_an_unknown_unit_is_offered_no_other(table):
    result = on_text(table, "batch --fluid Methane")
    assert (result.exit_code, "no known unit" in result.stderr) == (1, True)
    assert "-unit " not in result.stderr


@pytest.mark.parametrize(
    ("table", "kind"),
    [
        ("T [K],p [bar],Note / 300.5,50,cold, dry / 301.5,50,warm, wet", "ok"),
        ("T [K],p [bar],A,B / 300,5,50,x,y / 301,5,50,x,y", "failed"),
        ("T [K],p [kPa],A,B / 300.5,5,000,x,y / 301.5,5,000,x,y", "failed"),
    ],
)
def test_a_surplus_after_the_columns_in_use(table, kind):
    assert kinds(on_text(table, "batch --fluid Methane")) == [kind] * 2


@pytest.mark.parametrize("heading", ["Moisture（ppm）", "H2O content [ppmv]", "AT-101 Moisture ppm", "Feuchte [ppm]"])
def test_moisture_is_a_component(heading):
    assert rows_of(on_text(f"T [degC],p [barg],C1,C2,N2,{heading} / 40,60,92,5,3,700")).epsilon[0] == pytest.approx(
        1.053155
    )


def test_a_moisture_that_is_not_understood_is_asked_about():
    table = "T [degC],p [barg],C1,C2,N2,Dryer moisture after bed A ppm / 40,60,92,5,3,700"
    ((as_water, _),) = remedies(on_text(table))
    assert rows_of(on_text(table, f"batch {as_water}")).epsilon[0] == pytest.approx(1.053155)


@pytest.mark.parametrize("start", ["1 Mar 2026 08:00", "a\0b"])
def test_the_delimiter_beside_odd_text(start):
    assert kinds(on_text(f"Time,T [K],p [bar] / {start},300.5,50", "batch --fluid Methane")) == ["ok"]
