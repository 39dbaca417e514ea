"""Gases whose pair CoolProp lacks, and liquids for which it has no equation of state."""

from itertools import combinations

import numpy as np
import pytest
from chemicals import dippr, vapor_pressure
from CoolProp import CoolProp as CP

from coolprop_dielectric import EstimateWarning, Fluid, sensors
from coolprop_dielectric.eos import concentrated_solutions
from coolprop_dielectric.eos.backends.estimated_pairs import EstimatedPairs
from coolprop_dielectric.eos.requests import Feed, Request
from coolprop_dielectric.eos.traits import DEFAULT

from ..support import quiet, run


@quiet
@pytest.mark.parametrize("pair", [("SF6", "N2"), ("Ne", "CO2"), ("Xe", "He")])
def test_a_gas_at_one_bar_is_near_to_the_cubic_and_inverts(pair):
    gas = Fluid(dict.fromkeys(pair, 0.5))
    state = gas.state(T=300, p=1e5)
    assert state.epsilon - 1 == pytest.approx(Fluid(gas.composition, backend="PR").permittivity(T=300, p=1e5) - 1, 3e-3)
    assert state.uncertainty > gas.state(T=300, rho=state.rho).uncertainty
    assert gas.state(T=300, epsilon=state.epsilon).p == pytest.approx(1e5, rel=1e-8)
    assert gas.permittivity(T=np.full(3000, 300.0), p=1e5) == pytest.approx(state.epsilon, rel=1e-11)


def test_the_pairs_effect_decides():
    gas = Fluid("SF6=50, N2=50")
    assert gas.state(T=300, p=1e4).status == "ok"
    with pytest.warns(EstimateWarning, match="Nitrogen \\+ SulfurHexafluoride"):
        state = gas.state(T=300, p=[1e6, 5e6])
    assert state.status[0] == "ok"
    assert "no binary pair" in state.status[1]
    with pytest.raises(ValueError, match="no binary pair"):
        gas.state(T=250, Q=0)


@quiet
def test_known_pairs_lie_within_the_doubt_of_their_estimates():
    estimating, scores = EstimatedPairs(DEFAULT), []
    request = Request({"T": np.array([300.0]), "P": np.array([1e5])})
    names = ["Methane", "Nitrogen", "CarbonDioxide", "Ethane", "n-Propane", "Helium", "Hydrogen", "Argon", "Oxygen"]
    for pair in combinations(names, 2):
        known = CP.PropsSI("Dmolar", "T|gas", 300, "P", 1e5, "{}[0.5]&{}[0.5]".format(*pair))
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(
                "coolprop_dielectric.eos.coolprop.pool.unsupported_reason", lambda _, some: len(some) > 1 and "none"
            )
            feed = Feed(pair, np.full((2, 1), 0.5))
            found = estimating.flash(feed, request)
            scores.append(abs(found.rho[0] / known - 1) / estimating.density_error(feed, found.T, found.rho)[0])
    assert 0.05 < np.median(scores) < max(scores) < 2


@pytest.mark.parametrize("solute", ["MEG", "MPG", "MGL"])
@pytest.mark.parametrize("percent", [30, 61, 80, 99])
def test_a_rich_solution_is_what_solute_fraction_reads(solute, percent):
    epsilon = Fluid(f"INCOMP::{solute}-{percent}%").permittivity(T=298.15, p=101325)
    assert sensors.solute_fraction(solute, T=298.15, epsilon=epsilon).value == pytest.approx(percent / 100, abs=1e-6)


@pytest.mark.parametrize("fluid", ["ethylene glycol", "Glycerol", "MEG=0.7, Water=0.3", "INCOMP::MEG-30%"])
def test_a_glycol_answers_and_inverts(fluid):
    state = (liquid := Fluid(fluid)).state(T=298.15, p=1e5)
    assert 1030 < state.rho_mass < 1270
    assert liquid.state(T=298.15, epsilon=state.epsilon).rho == pytest.approx(state.rho, rel=1e-9)
    assert liquid.state(p=1e5, epsilon=state.epsilon).T == pytest.approx(298.15, rel=1e-8)


@pytest.mark.parametrize("cas", ["107-21-1", "57-55-6"])
def test_the_glycols_are_no_more_volatile_than_is_assumed(cas):
    row, T = vapor_pressure.Psat_data_Perrys2_8.loc[cas], [275.0, 373.15]
    own = [dippr.EQ101(each, row.C1, row.C2, row.C3, row.C4, row.C5) for each in T]
    assert (own < concentrated_solutions._VOLATILITY * CP.PropsSI("P", "T", T, "Q", 0, "Water")).all()


def test_a_state_with_no_backend_has_what_needs_none():
    liquid = Fluid("Glycerol=50, Ethanol=50", backend="HEOS")
    with pytest.raises(ValueError, match="If you know the density, give it with T"):
        liquid.state(T=300, p=1e5)
    state = liquid.state(T=300, rho=15000)
    assert state.epsilon == liquid.permittivity(T=300, rho=15000)
    assert state.rho_mass == pytest.approx(15000 * liquid.molar_mass)
    with pytest.raises(ValueError, match="does not have Glycerol"):
        _ = state.p


def test_the_mass_density_is_coolprops():
    expected = CP.PropsSI("Dmass", "T", 300, "P", 5e6, "Methane")
    assert Fluid("Methane").state(T=300, p=5e6).rho_mass == pytest.approx(expected, rel=1e-9)
    heading, row = run("batch", "-", "--fluid", "Methane", input="T [K],p [MPa]\n300,5\n").stdout.splitlines()
    assert float(row.split(",")[heading.split(",").index("rho_kg_m3")]) == pytest.approx(expected, rel=1e-7)
