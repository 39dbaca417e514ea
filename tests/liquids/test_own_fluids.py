"""From a user's readings of a fluid that the package does not know to its mixtures."""

import json

import numpy as np
import pytest

from coolprop_dielectric import DielectricWarning, Fluid, load_fluids, metrology, unload_fluids

from ..support import quiet, run

pytestmark = pytest.mark.usefixtures("own_fluids")
T = np.linspace(283.15, 323.15, 6)
# Made-up readings of a fuel.
EPSILON, DENSITY = 2.15 - 1.4e-3 * (T - 293.15), 831 - 0.7 * (T - 293.15)


def table(path, **columns):
    rows = zip(*(values.tolist() for values in columns.values()), strict=True)
    path.write_text("\n".join([",".join(columns), *(",".join(map(repr, row)) for row in rows)]), encoding="utf-8")
    return path


@quiet
def test_a_liquid_is_fitted_saved_and_mixed(tmp_path):
    metrology.fit_liquid("Fuel B7", T=T, epsilon=EPSILON, rho_mass=DENSITY, molar_mass=0.2).save(tmp_path / "b7.json")
    assert load_fluids(tmp_path) == ["Fuel B7"]
    state = Fluid("Fuel B7").state(T=T, p=101325.0)
    np.testing.assert_allclose([state.epsilon, state.rho_mass], [EPSILON, DENSITY], rtol=1e-9)
    toluene = Fluid("Toluene").permittivity(T=T, p=101325.0)
    mixed = Fluid({"Fuel B7": 50, "Toluene": 50}, basis="volume").permittivity(T=T, p=101325.0)
    np.testing.assert_allclose(mixed, (EPSILON + toluene) / 2, rtol=0.005)


@quiet
def test_a_copy_of_a_shipped_liquid_mixes_like_it(tmp_path):
    known = Fluid("Acetonitrile").state(T=T, p=101325.0)
    readings = {"T": T, "epsilon": known.epsilon, "rho": known.rho, "molar_mass": Fluid("Acetonitrile").molar_mass}
    metrology.fit_liquid("Solvent X", **readings, mixes_with_water=True).save(tmp_path / "x.json")
    load_fluids(tmp_path)
    for other in ("Water", "Toluene"):
        mixtures = (Fluid({name: 0.5, other: 0.5}) for name in ("Solvent X", "Acetonitrile"))
        own, shipped = (mixture.state(T=300, p=1e5, phase="liquid") for mixture in mixtures)
        assert abs(own.epsilon - shipped.epsilon) < 2 * own.uncertainty


def test_one_reading_is_enough_and_is_not_taken_for_exact(tmp_path):
    metrology.fit_liquid("Oil", T=293.15, epsilon=2.2, rho_mass=880, molar_mass=0.35).save(tmp_path / "oil.json")
    load_fluids(tmp_path)
    state = Fluid("Oil").state(T=293.15, p=101325.0)
    assert state.epsilon == pytest.approx(2.2)
    assert state.uncertainty > 0.02
    with pytest.raises(ValueError, match="is known from"):
        Fluid("Oil").permittivity(T=380, p=1e5)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"molar_mass": None}, "give its molar mass"),
        ({"rho_mass": None}, "give its density"),
        ({"molar_mass": 200}, "check their units"),
        ({"rho_mass": DENSITY / 1000}, "check their units"),
        ({"rho": 4000}, "either"),
        ({"degree": 7}, "degree"),
    ],
)
def test_what_a_new_liquid_lacks(changes, cause):
    with pytest.raises(ValueError, match=cause):
        metrology.fit_liquid("Fuel", **{"T": T, "epsilon": EPSILON, "rho_mass": DENSITY, "molar_mass": 0.2} | changes)


@quiet
def test_a_new_gas_is_fitted_saved_and_mixed(tmp_path):
    rho = np.linspace(20, 200, 6)
    polarization = 30e-6 * rho
    fit = metrology.fit_virial("New gas", T=300, rho=rho, epsilon=(1 + 2 * polarization) / (1 - polarization))
    assert fit.values["A"] == pytest.approx(30e-6, rel=1e-8)
    fit.save(tmp_path / "gas.json", molar_mass=0.1)
    load_fluids(tmp_path)
    pure = [Fluid(name).permittivity(T=300, rho=40) - 1 for name in ("New gas", "Nitrogen")]
    mixed = Fluid({"New gas": 10, "Nitrogen": 90}).permittivity(T=300, rho=40) - 1
    assert mixed == pytest.approx(0.1 * pure[0] + 0.9 * pure[1], rel=1e-3)


def test_a_fit_that_cannot_be_saved_says_so_when_it_is_made():
    p = np.linspace(1e6, 5e6, 5)
    epsilon = Fluid("C1=90, C2=10").permittivity(T=300, p=p)
    with pytest.warns(DielectricWarning, match="cannot be saved"):
        metrology.fit_virial("C1=90, C2=10", T=300, p=p, epsilon=epsilon)


def test_the_command_line_goes_from_a_table_to_a_mixture(tmp_path):
    readings = table(tmp_path / "b7.csv", **{"T [K]": T, "epsilon": EPSILON, "Density [kg/m3]": DENSITY})
    file, liquid = tmp_path / "b7.json", ("--fluid", "Fuel B7", "--form", "liquid", "--molar-mass", 200)
    assert run("fit", readings, *liquid, "-o", file, "--plot", tmp_path / "b7.png").exit_code == 0
    printed = run("calc", "Fuel B7=100, Toluene=0", "--T", "20 degC", "--p", "1 atm", "--fluids", file, "--json").stdout
    assert json.loads(printed)["epsilon"] == pytest.approx(2.15, rel=1e-9)
    unload_fluids()
    bare = table(tmp_path / "bare.csv", **{"T [K]": T, "epsilon": EPSILON})
    assert "--density" in run("fit", bare, *liquid).stderr
    assert run("fit", bare, *liquid, "--density", "0.83 g/cm3").exit_code == 0
