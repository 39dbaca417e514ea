"""Tables that draw advice, and how to paste it back and check the number."""

import re
import warnings

import pytest

from coolprop_dielectric import Fluid
from coolprop_dielectric.energy import from_sensors

from .small_tables import BINARY, GAUGE, rows_of

M, TP = "batch --fluid Methane", "batch --T 15degC --p 60bar"
ARGON, ENERGY = "reduce --fluid Argon", "infer energy --T 15degC --p 50barg"
READINGS = "1.0507546,400.215"


def gas(fluid="Methane", p=6e6, **options):
    with warnings.catch_warnings(action="ignore"):
        return "epsilon", Fluid(fluid, **options).permittivity(T=288.15, p=p, phase="gas")


def heat(**given):
    found = from_sensors(T=288.15, p=5e6 + 101325, epsilon=1.0507546, speed_of_sound=400.215, **{"co2": 0.01} | given)
    return "gross", found.gross.value / 1e6


def remedies(result):
    """Return each doubt's options, as they are printed."""
    lines = result.stderr.partition("Error: ")[2].splitlines()
    return [re.split(r" or (?=--)", match[1]) for line in lines if (match := re.search(r": (--.*)", line))]


# 0.3 g of water in a cubic metre at 0 °C, in mole percent.
WATER = 100 * 0.0003 / 0.018015268 / (101325 / 8.314462618 / 273.15)
# The table, its command, what tells the true option of each doubt, and the result.
CASES = [
    ("T,p / 15,60", M, ["degC", "barg"], gas(p=GAUGE)),
    ("T,p / 59,6000", M, ["degF", "kPa abs"], gas()),
    ("TI_7,PI_9 / 15,6", M, ["degC", "TI_7", "MPa abs", "PI_9"], gas()),
    ("Vessel temp,Line temp,Pressure / degC,degC,bara / 40,15,60", M, ["Line"], gas()),
    ("T [degC],T [degC],p [bar] / 40,15,60", M, ["#2"], gas()),
    ("The owner's temp [degC],Line temp [degC],p [bar] / 15,40,60", M, ["owner"], gas()),
    (f"Temp {'x' * 90} [degC],Line temp [degC],p [bar] / 15,40,60", M, ["#1"], gas()),
    ("Oven temp [degC],p [bar] / 15,60", M, ["Oven"], gas()),
    ("Skid temp [degC],p [bar] / 15,60", M, ["Skid"], gas()),
    ("Outlet temp,Inlet pressure / degC,bar / 15,60", M, ["Outlet"], gas()),
    ("T [degC],Pressure Train G [bar] / 15,60", M, ["bara"], gas()),
    ("T [degC],p_e [bar] / 15,60", M, ["barg"], gas(p=GAUGE)),
    ("T [degC],p [Pa] / -,x10^5 / 15,60", M, ["bara"], gas()),
    ("T [degC],p [bar] / degF,bar / 59,60", M, ["degF"], gas()),
    ("Pressures in psig / T [degC],p [bar] / 15,60", M, ["barg"], gas(p=GAUGE)),
    ("Pressures are absolute / T [degC],p [barg] / 15,60", M, ["bara"], gas()),
    ("T [degC];p [kPa] / 15;6.000", M, ["comma"], gas()),
    ("T,p,eps / degC,bar,pF / 15,60,1.05", M, ["epsilon"], gas()),
    ("T [degC],p [bar],eps,permittivity / 15,60,1.05,1.06", M, ["eps="], gas()),
    ("C1,CH4,C2 / 90,80,10", TP, ["C1"], gas(BINARY)),
    ("Cargo seven (wt%) / C1,C2 / 90,10", TP, ["mass"], gas(BINARY, basis="mass")),
    ("Analysis in wt% / C1 mol%,C2 mol% / 90,10", TP, ["[mol%]"], gas(BINARY)),
    ("C1 mol%,C2 mol% / wt%,wt% / 90,10", TP, ["mass"], gas(BINARY, basis="mass")),
    ("C1 (wt%),C2 / 90,10", TP, ["mass"], gas(BINARY, basis="mass")),
    ("C1,C2,H2S [mol%] / %,%,ppm / 90,10,4", TP, ["Sulfide [ppm]"], gas(BINARY | {"H2S": 4e-4})),
    ("C1,C2,H2S / 90,10,1.5", TP, ["ppm"], gas(BINARY | {"H2S": 1.5e-4})),
    ("C1,nC6,nC7,C6+ / 99.98,0.01,0.01,0.02", TP, ["ignore"], gas({"C1": 99.98, "C6": 0.01, "C7": 0.01})),
    ("C1,C2,Inerts / 89.5,10,0.5", TP, ["Nitrogen"], gas({"C1": 89.5, "C2": 10, "N2": 0.5})),
    ("C1,C2,H2 injected / 89,10,1", TP, ["Hydrogen"], gas({"C1": 89, "C2": 10, "H2": 1})),
    ("C1,C2,H2O [g/m3] / 90,10,0.3", TP + " --phase gas", ["Nm3"], gas(BINARY | {"H2O": WATER})),
    ("No,Component,Mol % / 1,C1,90 / 1,C2,10 / 2,C1,90 / 2,C2,10", TP, ["No"], gas(BINARY)),
    ("Component,Value,Result / C1,80,90 / C2,20,10", TP, ["Result"], gas(BINARY)),
    ("Inhalt,T [degC],p [bar] / Methane,15,60", "batch", ["fluid"], gas()),
    ("T [degC],p [bar],Component,Share / 15,60,C1,90 / 15,60,C2,10", "batch", ["long"], gas(BINARY)),
    ("T,p,C1,C2,H2S / 15,60,90,10,1.5", "batch", ["degC", "bara", "ppm"], gas(BINARY | {"H2S": 1.5e-4})),
    (f"eps,SOS [m/s],x(CO2) / {READINGS},0.01", ENERGY, ["mol/mol"], heat()),
    (f"eps,SOS,CO2 % / {READINGS},1", ENERGY, ["m/s"], heat()),
    (f"eps,SOS [m/s],AI_7 / {READINGS},1", ENERGY, ["mol%"], heat()),
    (f"Probe,SOS [m/s],CO2 % / {READINGS},1", ENERGY, ["Probe=epsilon"], heat()),
    (f"eps,SOS [m/s],CO2 %,H2 / {READINGS},1,0.1", ENERGY, ["mol%"], heat(hydrogen=0.001)),
    (f"eps,SOS [m/s],CO2 %,H2 injected % / {READINGS},1,0.1", ENERGY, ["Hydrogen"], heat(hydrogen=0.001)),
    ("T [K],p [MPa],C / 300,1,10.05", ARGON + " --C-vacuum 10pF", ["pF"], ("epsilon", 1.005)),
    ("T [K],p [MPa],C [pF],eps / 300,1,10.05,1.005", ARGON, ["=epsilon"], ("epsilon", 1.005)),
    ("T [K],p [MPa],Bridge / 300,1,0.005", ARGON, ["=eps-1"], ("epsilon", 1.005)),
    ("T [K],p [MPa],eps 1,eps 2 / 300,1,1.005,1.009", ARGON, ["eps 2"], ("epsilon", 1.005)),
    ("gas,T [K],p [MPa],eps / Ar,300,1,1.005 / He,300,1,1.0006", "reduce", ["Argon"], ("epsilon", 1.005)),
    ("gas,T [K],p [MPa],eps / He,300,1,1.005", ARGON, ["ignore"], ("epsilon", 1.005)),
]


def check(result, expected):
    assert result.exit_code == 0, result.stderr
    column, value = expected
    found = rows_of(result).filter(regex=f"^{column}( |$)").iloc[0, 0]
    assert found - (column == "epsilon") == pytest.approx(value - (column == "epsilon"), rel=1e-7)
