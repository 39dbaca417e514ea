"""Calorific values by ISO 6976, and from sensors. The sensors' readings are simulated."""

import io
import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from coolprop_dielectric import Fluid, PropsSI, energy
from coolprop_dielectric.energy import typical
from docs.fitting import heavy_ends
from docs.pages.energy import accuracy, readings

from ..support import reference, run

pytestmark = pytest.mark.filterwarnings("ignore::coolprop_dielectric.RangeWarning")

GAS = {"C1": 89, "C2": 5, "C3": 1.2, "iC4": 0.2, "nC4": 0.25, "nC5": 0.05, "N2": 2.8, "CO2": 1.5}
NOISE = {"u_T": 0.05, "u_p": 1500.0, "u_epsilon": 1e-5, "u_co2": 5e-4}
RESULTS = "gross", "net", "wobbe", "relative_density", "nitrogen", "rho", "Z"


def test_the_standards_examples():
    rows = reference("iso6976_2016_examples")
    rows["composition"] = rows.composition.replace("the same", None).ffill()
    for row in rows.itertuples():
        T, fluid = 273.15 + row.T_metering_C, Fluid(row.composition)
        found = energy.from_composition(fluid, 273.15 + row.T_combustion_C, T)
        # The standard's molar mass and gas constant, and air's Z at 15 °C, give the quantities that we do not return.
        table = pd.read_csv(energy.__path__[0] + "/iso6976.csv", index_col="fluid").M_g_mol
        mass = sum(x * table[name] for name, x in fluid.composition.items()) / 1e3
        Z = mass / 0.02896546 * 0.999595 / found.relative_density.value
        rho = 101325 / (Z * 8.3144621 * T)
        ours = {
            "Z at the metering conditions": Z,
            "molar gross calorific value": found.gross / rho / 1e3,
            "gross calorific value by mass": found.gross / rho / mass / 1e6,
            "gross calorific value": found.gross / 1e6,
            "net calorific value": found.net / 1e6,
            "density": rho * mass,
            "relative density": found.relative_density.value,
            "gross Wobbe index": found.wobbe / 1e6,
        }[row.quantity]
        digits = max(5, len(f"{row.value}".partition(".")[2]))
        assert round(ours, digits) == row.value, row


def test_compositions_by_row_and_what_is_refused():
    rows = energy.from_composition({"C1": [90, 50, 100], "C2": [10, 10, 0]}).gross
    assert rows.value[0] == pytest.approx(energy.from_composition("C1=90, C2=10").gross.value, rel=1e-14)
    assert np.isnan(rows.value[1])
    assert "sum to 60" in rows.status[1]
    assert rows.uncertainty[2] / rows.value[2] == pytest.approx(0.19 / 891.51, rel=0.03)
    for arguments, cause in (
        (("C1=99, Xenon=1",), "no Xenon"),
        (("C1", 290), "T_combustion"),
        (("C1", 298.15, 298.15), "T_metering"),
        (("C10",), "Z below"),
    ):
        with pytest.raises(ValueError, match=cause):
            energy.from_composition(*arguments)


def test_the_script_repeats_the_typical_gas():
    assert heavy_ends.typical() == (typical.HEAVY_ENDS, typical.HEAVY_AXES, typical.TRACES)


@pytest.mark.parametrize("p", [1e6, 4e6, 7e6])
@pytest.mark.parametrize("source", ["NIST", "wells"])
def test_gases_that_were_not_used(source, p):
    found = accuracy(source, p)
    assert found.rms < 7e-4
    assert found.answered >= 0.98
    assert found.covered >= 0.93


@given(
    T=st.floats(265, 330),
    p=st.floats(2e5, 1e7),
    nitrogen=st.floats(0, 14),
    hydrogen=st.floats(0, 25),
    richer=st.floats(0.2, 1.5),
)
def test_a_gas_with_the_usual_heavy_ends_is_recovered(T, p, nitrogen, hydrogen, richer):
    gas = {name: x * (1 if name in ("C1", "CO2") else richer) for name, x in GAS.items()} | {
        "N2": nitrogen,
        "H2": hydrogen,
    }
    gas = Fluid({name: x / sum(gas.values()) for name, x in gas.items()}, backend="GERG2008")
    given = readings(gas.composition, T, p)
    found = energy.from_sensors(**given, hydrogen=gas.composition.get("Hydrogen", 0), usual=GAS)
    assert found.gross.value == pytest.approx(energy.from_composition(gas).gross.value, rel=1e-6)
    assert found.nitrogen.value == pytest.approx(gas.composition.get("Nitrogen", 0), abs=1e-6)
    assert found.Z.value == pytest.approx(gas.state(T=T, p=p, phase="gas").Z, rel=1e-5)
    assert Fluid(found.composition, backend="GERG2008").permittivity(T=T, p=p, phase="gas") == pytest.approx(
        given["epsilon"], abs=1e-7
    )


@pytest.mark.parametrize("third", ["speed_of_sound", "relative_density"])
def test_the_budget_against_monte_carlo(third):
    """Each draw is another gas of the usual spread, read by noisy sensors and with the models' errors."""
    random, count, T, p = np.random.default_rng(0), 4000, 288.15, 5e6

    def draws(spread):
        return spread * random.normal(size=count)

    shares = np.array([*typical.HEAVY_ENDS.values()])[:, None] + sum(
        np.outer(axis, draws(1)) for axis in typical.HEAVY_AXES
    )
    x = dict(zip(typical.HEAVY_ENDS, 0.06 * shares.clip(0), strict=True))
    # A trace cannot be negative, so its draws have the same mean and spread but are skewed.
    x |= {name: random.gamma((mean / sd) ** 2, sd**2 / mean, count) for name, (mean, sd) in typical.TRACES.items()}
    x |= {"Nitrogen": np.full(count, 0.03), "CarbonDioxide": np.full(count, 0.015)}
    x["Methane"] = 1 - sum(x.values())
    gases, given = Fluid(x, backend="GERG2008"), readings(x, T, p)
    truth, state = energy.from_composition(gases), gases.state(T=T, p=p, phase="gas")
    noise = NOISE | {f"u_{third}": 0.2 if third == "speed_of_sound" else 2e-4}
    sound = given.pop("speed_of_sound") * (1 + draws(5e-4))
    given[third] = sound if third == "speed_of_sound" else truth.relative_density.value
    given["epsilon"] = given["epsilon"] + draws(state.uncertainty)
    given = {name: values + draws(noise[f"u_{name}"]) for name, values in given.items()}
    eos = draws(5e-4)
    given["p"] *= 1 + eos
    found = energy.from_sensors(**given, **noise)
    true = vars(truth) | {"nitrogen": 0.03, "rho": state.rho, "Z": state.Z * (1 + eos)}
    for name in RESULTS:
        estimate = getattr(found, name)
        lines = [
            part for line, part in estimate.budget.items() if line not in ("calorific_values", "summation_factors")
        ]
        assert np.std(estimate - true[name]) == pytest.approx(
            np.sqrt(np.sum(np.square(lines), axis=0)).mean(), rel=0.1
        ), name


def test_readings_that_no_gas_gives():
    given = {name: np.full(6, value) for name, value in readings(Fluid(GAS).composition, 288.15, 5e6).items()}
    given["speed_of_sound"][1:3] *= 1.1, 3.28
    given["epsilon"][3], given["co2"][4], given["T"][5] = 1.09, 1.5, 15
    found = energy.from_sensors(**given)
    assert [
        word in status
        for word, status in zip(
            ("ok", "% nitrogen", "no pipeline", "no pipeline", "co2", "T from"), found.Z.status, strict=True
        )
    ] == 6 * [True]
    assert np.isnan([found.gross.value[1:], found.composition["Methane"][1:]]).all()
    with pytest.raises(ValueError, match="no pipeline gas"):
        energy.from_sensors(**{name: values[1] for name, values in given.items()})
    with pytest.raises(ValueError, match="either"):
        energy.from_sensors(**given, relative_density=0.6)
    assert np.isnan(energy.from_sensors(**{name: values[4:] for name, values in given.items()}).gross.value).all()


def table(*arguments, text):
    result = run(*arguments, input=text)
    assert result.exit_code == 0, result.stderr
    return pd.read_csv(io.StringIO(result.stdout))


@pytest.mark.parametrize(
    ("header", "factors"),
    [
        ("T [K],p [bar],eps,SOS [m/s],CO2 [mol%]", (1, 1e-5, 1, 1, 100)),
        ("T,p,permittivity,Speed of sound,CO2\nK,MPa,-,ft/s,ppm", (1, 1e-6, 1, 1 / 0.3048, 1e6)),
        ("T_K,p_Pa,epsilon,speed_of_sound_m_s,CO2", (1, 1, 1, 1, 100)),
    ],
)
def test_infer_energy(header, factors):
    given = readings(Fluid(GAS).composition, 288.15, 5e6)
    row = ",".join(repr(float(value * factor)) for value, factor in zip(given.values(), factors, strict=True))
    text = f"{header}\n{row}\n{row.replace('288.15', 'Bad')}\n"
    found = table("infer", "energy", "-", "--u-epsilon", "1e-5", "--u-p", "2 kPa", text=text)
    expected = energy.from_sensors(**given, u_epsilon=1e-5, u_p=2e3).gross
    assert found["gross [MJ/m3 at 15 degC and 101.325 kPa; burnt at 15 degC]"][0] == pytest.approx(expected.value / 1e6)
    assert found["u_gross [MJ/m3]"][0] == pytest.approx(expected.uncertainty / 1e6, rel=1e-4)
    assert found.status.str[:6].tolist() == ["ok", "failed"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("eps,SOS,CO2 [%]\n1.05,400,1", "has no unit"),
        ("eps,SOS [m/s],CO2\n1.05,400,0.1", "known unit"),
        ("eps,SG\n1.05,0.6", "--co2"),
        ("eps\n1.05", "relative_density"),
    ],
)
def test_infer_asks(text, cause):
    assert cause in run("infer", "energy", "-", "--T", "15C", "--p", "50bar", input=text).stderr


def test_infer_blend_and_lng():
    epsilon = PropsSI("epsilon", "T", 288.15, "P", 6e6, "C1=72, C2=8, H2=20")
    options = "--base", "C1=90, C2=10", "--u-base", "C2=0.002", "--T", "15C", "--p", "60bar"
    blend = table("infer", "blend", "-", *options, text=f"eps\n{epsilon}\n")
    assert blend.fraction_mol_mol[0] == pytest.approx(0.2)
    assert blend.u_fraction_mol_mol[0] > 1e-3
    assert table("infer", "lng", "-", text="T [K],eps\n112,1.69\n").density_kg_m3[0] == pytest.approx(470, abs=1)


def test_calc_and_batch_on_request():
    sixty, state = (60 + 459.67) / 1.8, ("--T", "15C", "--p", "50bar", "--energy")
    expected = energy.from_composition("C1=90, C2=10", sixty, sixty).gross.value
    shown = json.loads(run("calc", "C1=90, C2=10", *state, "--energy-unit", "btu/scf", "--json").stdout)
    assert shown["gross [Btu/scf at 60 degF and 101.325 kPa; burnt at 60 degF]"] == pytest.approx(
        expected / 1055.05585 * 0.3048**3
    )
    found = table(
        "batch",
        "-",
        *state,
        "--energy-unit",
        "kWh/m3",
        "--T-metering",
        "0C",
        "--T-combustion",
        "25C",
        text="C1,C2\n90,10\n9,1\n",
    )
    expected = energy.from_composition("C1=90, C2=10", 298.15, 273.15).wobbe.value / 3.6e6
    np.testing.assert_allclose(found["wobbe [kWh/m3 at 0 degC and 101.325 kPa; burnt at 25 degC]"], [expected, np.nan])


def test_every_temperature_of_combustion():
    """A higher reference temperature gives less heat."""
    temperatures = (273.15, 288.15, 288.706, 293.15, 298.15)
    gross = [energy.from_composition("Methane", T_combustion=T).gross.value for T in temperatures]
    assert gross == sorted(set(gross), reverse=True)
    # ISO 6976:2016, Table 3, in kJ/mol.
    assert gross[0] / gross[1] == pytest.approx(892.92 / 891.51)
