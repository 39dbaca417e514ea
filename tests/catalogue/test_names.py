"""Formulas, chemical names and refrigerant numbers, and what is suggested for an unknown name."""

import pytest
from chemicals.elements import molecular_weight, nested_formula_parser

from coolprop_dielectric import Fluid, available_fluids
from coolprop_dielectric.composition import chemistry

from ..support import PURE_FLUIDS

LISTED = [fluid.name for fluid in PURE_FLUIDS if fluid.name in chemistry.rows()]


def refusal(spelling):
    with pytest.raises(ValueError, match=r"unknown fluid|isomer") as caught:
        Fluid(spelling)
    return str(caught.value)


@pytest.mark.parametrize(
    ("spelling", "name"),
    [
        ("CF4", "R14"),
        ("C6H6", "Benzene"),
        ("CHClF2", "R22"),
        ("CHF2Cl", "R22"),
        ("CF3CH2F", "R134a"),
        ("C₂F₆", "R116"),
        ("difluoromethane", "R32"),
        ("1,1,1,2-tetrafluoroethane", "R134a"),
        ("sulphur hexafluoride", "SulfurHexafluoride"),
        ("HFC-134a", "R134a"),
        ("HFO-1234yf", "R1234yf"),
        ("HFO-1234ze(E)", "R1234ze(E)"),
        ("HCFC-22", "R22"),
        ("LN2", "Nitrogen"),
        ("LOX", "Oxygen"),
        ("LAr", "Argon"),
        ("LXe", "Xenon"),
        ("LH2", "ParaHydrogen"),
        ("C4H10", "n-Butane"),
        ("C7H8", "Toluene"),
    ],
)
def test_spellings(spelling, name):
    assert Fluid(spelling).composition == {name: 1.0}
    assert Fluid(f"{spelling}=50, He=50").composition == {name: 0.5, "Helium": 0.5}


@pytest.mark.parametrize("name", LISTED)
def test_every_listed_spelling_means_its_fluid(name):
    for spelling in chemistry.listed(name, "formulas") + chemistry.listed(name, "names"):
        assert Fluid(spelling).composition == {name: 1.0}, spelling
    atoms = nested_formula_parser(chemistry.rows()[name]["formula"])
    assert Fluid(name).molar_mass == pytest.approx(molecular_weight(atoms) / 1e3, rel=1e-3)


def test_only_the_spin_isomers_have_no_formula():
    assert all(f.name.startswith(("Ortho", "Para")) for f in PURE_FLUIDS if f.name not in LISTED)
    assert len(available_fluids()) > len(LISTED) > 100


@pytest.mark.parametrize(
    ("formula", "isomers"),
    [("C8H10", ["o-Xylene", "EthylBenzene"]), ("C4H8", ["1-Butene", "IsoButene"]), ("C3H2F6", ["R236EA", "R236FA"])],
)
def test_an_ambiguous_formula_lists_its_isomers(formula, isomers):
    assert all(repr(name) in refusal(formula) for name in isomers)


@pytest.mark.parametrize("spelling", ["Novec 7000", "R134", "fluoroethene", "1-eicosene"])
def test_another_compound_is_not_suggested(spelling):
    assert refusal(spelling).startswith(f"unknown fluid {spelling!r}.")
    assert "Did you mean" not in refusal(spelling)


@pytest.mark.parametrize(("typed", "name"), [("Metane", "Methane"), ("Nitorgen", "Nitrogen"), ("tolune", "Toluene")])
def test_a_slip_of_the_pen_is_shown_the_name(typed, name):
    assert f"may be other compounds: {name!r}" in refusal(typed)
