"""Each call fails with advice, and the call that the advice describes gives a number."""

import math
import re

import numpy as np
import pytest

from coolprop_dielectric import Fluid, PropsSI, energy, metrology, sensors

from ..support import BINARY, quiet

GAS, PAIR, METHANE = Fluid("C1=90, C2=6, C3=2, N2=2"), Fluid(BINARY), Fluid("Methane")
OILY, DAMP, DENSE = Fluid("C6=50, Water=50"), Fluid("C1=99.9, Water=0.1"), {"T": 300, "p": 5e6}
TANK = {"C": 120, "C_vacuum": 100, "length": 1}
FLOW = {"epsilon": 1.2, "geometry": "series"}
SAFT = "PCPSAFT::CO2[0.3]&n-Dodecane[0.7]"
METER = {"T": 288.15, "p": 6e6, "epsilon": 1.0591, "co2": 0.02}

# The failing call, what its message says, and each call that follows it.
ADVICE = [
    ("PAIR.permittivity(T=170, p=1.9e6)", "epsilon_vapor or epsilon_liquid, or impose a phase",
     "PAIR.state(T=170, p=1.9e6).epsilon_vapor", "PAIR.permittivity(T=170, p=1.9e6, phase='liquid')"),
    ("PAIR.permittivity(T=170, Q=0.5)", "epsilon_vapor or epsilon_liquid$", "PAIR.state(T=170, Q=0.5).epsilon_liquid"),
    ("METHANE.state(**DENSE).epsilon_liquid", "ask for epsilon$", "METHANE.state(**DENSE).epsilon"),
    ("OILY.permittivity(T=300, p=1e5)", "one phase. epsilon_aqueous and epsilon_organic",
     "OILY.state(T=300, p=1e5).epsilon_organic"),
    ("DAMP.permittivity(T=220, p=1e6)", "Leave the water out, or impose the phase",
     "DAMP.permittivity(T=220, p=1e6, phase='gas')"),
    ("PAIR.permittivity(T=300, Q=0)", "Give T and P instead", "PAIR.permittivity(**DENSE)"),
    ("METHANE.state(T=150, epsilon=1.022)", "impose the phase for a metastable state",
     "METHANE.state(T=150, epsilon=1.022, phase='gas').p"),
    ("METHANE.permittivity(T=110, p=METHANE.state(T=110, Q=0).p)", "give the vapour fraction Q.*or impose a phase",
     "METHANE.permittivity(T=110, Q=0)", "METHANE.permittivity(T=110, p=METHANE.state(T=110, Q=0).p, phase='gas')"),
    ("GAS.permittivity(T=25, p=5e6)", "found. T is in kelvin: 25 °C is 298.15 K$", "GAS.permittivity(T=298.15, p=5e6)"),
    ("GAS.permittivity(T=60, p=5e6)", "one phase. T is in kelvin", "GAS.permittivity(T=333.15, p=5e6)"),
    ("Fluid('Water').permittivity(T=25, p=1e5)", "298.15 K$", "Fluid('Water').permittivity(T=298.15, p=1e5)"),
    ("Fluid('IF97::Water').permittivity(**DENSE, phase='liquid')", "leave the phase out, or use HEOS",
     "Fluid('IF97::Water').permittivity(**DENSE)", "Fluid('HEOS::Water').permittivity(**DENSE, phase='liquid')"),
    ("METHANE.state(Q=0.5, epsilon=1.5)", "give Q = 0", "METHANE.state(Q=0, epsilon=1.5).T"),
    ("PAIR.state(Q=0, epsilon=1.5)", "give epsilon with T or P", "PAIR.state(p=5e6, epsilon=1.5).T"),
    ("PropsSI('d(epsilon)/d(T)|sigma', 'T', 150, 'P', 1e4, BINARY)", "give Q = 0 or Q = 1",
     "PropsSI('d(epsilon)/d(T)|sigma', 'T', 150, 'Q', 0, BINARY)"),
    ("Fluid('SF6=50, N2=50').permittivity(**DENSE)", "backend='PR'.*If you know the density",
     "Fluid('SF6=50, N2=50', backend='PR').permittivity(**DENSE)",
     "Fluid('SF6=50, N2=50').state(T=300, rho=2400).epsilon"),
    ("Fluid('CO2=30, C12=70').permittivity(**DENSE)", "backend='PCPSAFT'",
     "Fluid('CO2=30, C12=70', backend='PCPSAFT').permittivity(**DENSE)"),
    ("Fluid('GERG2008::R134a').permittivity(**DENSE)", "backend='HEOS'",
     "Fluid('R134a', backend='HEOS').permittivity(**DENSE)"),
    ("Fluid('INCOMP::AEG-80%').permittivity(**DENSE)", "'INCOMP::MEG-70%'",
     "Fluid('INCOMP::MEG-80%').permittivity(**DENSE)"),
    ("Fluid('INCOMP::MEA-80%').permittivity(**DENSE)", "'Ethanol 70 wt%, Water 30 wt%'",
     "Fluid('Ethanol 80 wt%, Water 20 wt%').permittivity(**DENSE)"),
    ("Fluid('INCOMP::MEG-30%').state(T=300, rho=45000).p", "give T and p",
     "Fluid('INCOMP::MEG-30%').state(**DENSE).p"),
    ("Fluid('INCOMP::Ethanol')", "use 'Ethanol' without", "Fluid('Ethanol').permittivity(**DENSE)"),
    ("Fluid('INCOMP::MEG-30%', mixing='oster')", "use '?harvey-prausnitz",
     "Fluid('INCOMP::MEG-30%', mixing='harvey-prausnitz-debye').permittivity(**DENSE)"),
    ("Fluid('C1=80 mol%, C2=20 mol%', basis='mass')", "leave one of them out",
     "Fluid('C1=80, C2=20', basis='mass').molar_mass", "Fluid('C1=80 mol%, C2=20 mol%').molar_mass"),
    ("Fluid('C2H2F4')", "'R134a' .1,1,1,2-tetrafluoroethane", "Fluid('1,1,1,2-tetrafluoroethane').molar_mass"),
    ("sensors.void_fraction('N2', T=80, p=1e5, **FLOW)", "give only one", "sensors.void_fraction('N2', T=80, **FLOW)"),
    ("sensors.void_fraction(BINARY, T=150, p=5e6, **FLOW)", "give only one of them",
     "sensors.void_fraction(BINARY, T=150, **FLOW)"),
    ("sensors.liquid_level('O2', T=90, p=6e6, **TANK)", "give T_ullage or the pressurant",
     "sensors.liquid_level('O2', T=90, p=6e6, T_ullage=250, **TANK)",
     "sensors.liquid_level('O2', T=90, p=6e6, pressurant='He', **TANK)"),
    ("sensors.liquid_level('O2', T=90, p=2e6, pressurant='N2', **TANK)", "T_ullage",
     "sensors.liquid_level('O2', T=90, p=2e6, pressurant='N2', T_ullage=200, **TANK)"),
    ("sensors.liquid_level('O2', T=90, p=2e6, T_ullage=100, **TANK)", "name the pressurant",
     "sensors.liquid_level('O2', T=90, p=2e6, T_ullage=100, pressurant='He', **TANK)"),
    ("sensors.water_cut(T=300, epsilon=3)", "'n-Dodecane', or as epsilon_oil",
     "sensors.water_cut('n-Dodecane', T=300, epsilon=3)", "sensors.water_cut(T=300, epsilon=3, epsilon_oil=2.2)"),
    ("energy.from_sensors(**METER)", "speed_of_sound or relative_density",
     "energy.from_sensors(**METER, relative_density=0.61).gross"),
]  # fmt: skip


@quiet
@pytest.mark.parametrize("case", ADVICE, ids=lambda case: case[0])
def test_the_advice_works(case):
    failing, words, *remedies = case
    with pytest.raises(ValueError, match=words):
        eval(failing)
    for remedy in remedies:
        assert math.isfinite(getattr(found := eval(remedy), "value", found))


@quiet
@pytest.mark.parametrize(
    "call",
    [
        lambda: metrology.permittivity_budget(BINARY, T=170, p=1.9e6),
        lambda: metrology.permittivity_budget("C6=50, Water=50", T=300, p=1e5),
        lambda: metrology.permittivity_budget("CO2", T=200, p=1e5),
        lambda: metrology.fit_virial("CO2", T=200, p=np.linspace(1e4, 1e5, 5), epsilon=np.linspace(1.0001, 1.001, 5)),
        lambda: sensors.liquid_level(BINARY, T=300, **TANK),
        lambda: sensors.void_fraction("C1=99, Water=1", T=200, p=1e6, **FLOW),
    ],
)
def test_no_advice_names_an_argument_that_the_function_lacks(call):
    with pytest.raises(ValueError, match="state") as caught:
        call()
    assert not re.search("impose|epsilon_|T and P instead", str(caught.value), re.IGNORECASE)


__all__ = ["PropsSI", "energy"]  # used by the calls above
