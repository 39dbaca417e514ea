"""The uncertainty covers what the package chose: an equation's density, a lump's split, an extrapolation."""

import pickle

import numpy as np
import pytest

from coolprop_dielectric import CompositionWarning, Fluid, PropsSI, energy, load_fluids, metrology, sensors
from docs.fitting.measurements import handbook

from ..support import LNG, quiet, reference

GAS = "C1=90, C2=5, N2=3, CO2=2"


def assert_covers(state, right, side="", narrowest=np.inf):
    """`narrowest` is the most that the uncertainty may exceed the error by."""
    error, u = abs(state[f"epsilon{side}"] - right), state[f"uncertainty{side}"]
    assert error <= 2 * u <= 2 * narrowest * error


@quiet
@pytest.mark.parametrize("backend", ["PR", "SRK"])
@pytest.mark.parametrize(
    ("fluid", "inputs"),
    [
        (GAS, {"T": 288.15, "p": 6e6}),
        (LNG, {"T": 112, "p": 1e6}),
        *((name, {"T": 298.15, "p": 1e5}) for name in ("Decane", "Water", "Methanol")),
        ("Water", {"T": 298.15, "Q": 0.5}),
        ("C1=50, C3=50", {"T": 280, "p": 3e6}),
    ],
)
def test_a_cubics_density(fluid, inputs, backend):
    right, found = (Fluid(fluid, backend=each).state(**inputs) for each in ("HEOS", backend))
    for side in (side for side in ("_vapor", "_liquid") if hasattr(right, f"epsilon{side}")):
        assert_covers(found, right[f"epsilon{side}"], side, narrowest=5)
    assert found.phase == right.phase


@quiet
def test_a_cubic_in_propssi_and_in_a_budget_and_with_no_reference():
    state, fluid = Fluid(GAS, backend="PR").state(T=288.15, p=6e6), Fluid(GAS, backend="PR")
    assert PropsSI("epsilon_uncertainty", "T", 288.15, "P", 6e6, f"PR::{GAS}") == pytest.approx(state.uncertainty)
    assert metrology.permittivity_budget(fluid, T=288.15, p=6e6).uncertainty == pytest.approx(state.uncertainty)
    assert fluid.state(T=288.15, rho=state.rho).uncertainty < 0.02 * state.uncertainty
    unpaired = Fluid("SF6=50, Ammonia=50", backend="PR").state(T=330, p=1e7)
    assert unpaired.uncertainty > 0.19 * (unpaired.epsilon - 1)


@quiet
@pytest.mark.parametrize(
    ("rest", "lump", "amount", "real", "T", "p"),
    [
        *(("C1=94.8, C2=5", "C6+", 0.2, real, 330, p) for real in ("C6", "C8") for p in (1e5, 6e6, 2e7)),
        ("C3=30", "C7+", 70, "C10", 298.15, 2e6),
    ],
)
def test_a_lumps_split(rest, lump, amount, real, T, p):
    lumped, right = (Fluid(f"{rest}, {name}={amount}") for name in (lump, real))
    assert_covers(lumped.state(T=T, p=p), right.permittivity(T=T, p=p), narrowest=4)
    stored = pickle.loads(pickle.dumps(lumped))
    assert stored.state(T=T, p=p).uncertainty == lumped.state(T=T, p=p).uncertainty


@quiet
def test_only_the_lumps_own_share_counts_row_by_row():
    rows = Fluid({"C1": 99.8, "C6": [0.2, 0.1, 0.0], "C6+": [0.0, 0.1, 0.2]}).state(T=330, p=6e6).uncertainty
    named = Fluid("C1=99.8, C6+=0.2", substitutes={"C6+": "C6"}).state(T=330, p=6e6).uncertainty
    assert named == pytest.approx(rows[0])
    assert rows[0] < rows[1] < rows[2]


def test_a_lump_in_the_heating_value_is_warned_of_once_and_covered():
    with pytest.warns(CompositionWarning) as caught:
        lumped = energy.from_composition("C1=94.8, C2=5, C6+=0.2").gross
    assert len(caught) == 1
    for real in ("C6", "C8"):
        assert (
            abs(energy.from_composition(f"C1=94.8, C2=5, {real}=0.2").gross.value - lumped.value)
            < 2 * lumped.uncertainty
        )


@pytest.mark.parametrize(("p", "measured"), [(5e7, 45.95), (1e8, 47.04)])
def test_a_glycols_pressure(p, measured):
    state = Fluid("MEG=80, Water=20").state(T=298.15, p=p)
    assert_covers(state, measured)
    assert state.epsilon == pytest.approx(measured, rel=0.01)


def test_every_way_to_an_incompressible_liquid_has_its_pressure():
    fluid, inputs = "INCOMP::MEG-50%", {"T": 298.15, "p": 15e6}
    epsilon = Fluid(fluid).permittivity(**inputs)
    assert Fluid(fluid).permittivity(T=[298.15], p=15e6) == pytest.approx([epsilon], rel=1e-13)
    assert Fluid(fluid).state(p=15e6, epsilon=epsilon).T == pytest.approx(298.15, rel=1e-9)
    assert sensors.solute_fraction("MEG", epsilon=epsilon, **inputs).value == pytest.approx(0.5, abs=1e-9)
    ends = PropsSI("epsilon", "T", [298.14, 298.16], "P", 15e6, fluid)
    assert PropsSI("d(epsilon)/d(T)|P", "T", 298.15, "P", 15e6, fluid) == pytest.approx(
        np.diff(ends)[0] / 0.02, rel=1e-6
    )
    for p in (1e5, 5e7):
        assert_covers(Fluid("INCOMP::Water").state(T=298.15, p=p), Fluid("Water").permittivity(T=298.15, p=p))


@quiet
@pytest.mark.parametrize("name", ["Methane", "CO2", "Nitrogen", "Propane"])
def test_a_density_from_beyond_the_equations_range(name):
    assert_covers(Fluid(name, backend="GERG2008").state(T=400, p=3e8), Fluid(name).permittivity(T=400, p=3e8))


def test_liquid_hydrogen_sulfide_up_to_the_end_of_the_handbooks_curve():
    T, epsilon = np.array([(T, epsilon) for T, epsilon, kind in handbook("HydrogenSulfide") if kind == "curve"]).T
    curve = np.polynomial.Polynomial.fit(T, epsilon, 2)
    for kelvin in (212, 283, 330, 363):
        assert_covers(Fluid("H2S").state(T=kelvin, Q=0), curve(kelvin))


def test_the_refrigerant_blends():
    listed = reference("ashrae_liquid_refrigerants").query(
        "fluid.str.match('R[45][0-9]{2}[A-C]') and note != 'doubtful'"
    )
    assert len(listed) == 7
    for row in listed.itertuples():
        assert_covers(Fluid(row.fluid).state(T=row.T_K, Q=0), row.epsilon)


@quiet
def test_a_fit_to_a_liquid_claims_no_vapour(tmp_path, own_fluids):
    T, shipped = np.array([300.0, 320.0, 340.0]), Fluid("Ethanol")
    liquid, with_hexane = shipped.permittivity(T=T, p=1e6), Fluid("Ethanol=20, C7=80").permittivity(T=320, p=1e6)
    fit = metrology.fit_harvey_lemmon(
        "Ethanol", T=T, p=1e6, epsilon=liquid, terms=("a0", "a1"), polarization="kirkwood"
    )
    fit.save(tmp_path / "ethanol.json")
    load_fluids(tmp_path)
    assert Fluid("Ethanol").permittivity(T=320, p=1e6) == pytest.approx(liquid[1], rel=0.01)
    for call in (
        lambda: Fluid("Ethanol").permittivity(T=320, Q=1),
        lambda: Fluid("Ethanol").state(T=320, Q=0).epsilon_vapor,
        lambda: Fluid("Ethanol").density(T=320, epsilon=1.002),
        lambda: Fluid("Ethanol=1, N2=99").permittivity(T=320, p=1e5),
    ):
        with pytest.raises(ValueError, match=r"fitted from .* model="):
            call()
    assert Fluid("Ethanol", model="kirkwood-frohlich").permittivity(T=320, Q=1) == pytest.approx(1.00194, abs=5e-6)
    assert Fluid("Ethanol=20, C7=80").permittivity(T=320, p=1e6) == pytest.approx(with_hexane, rel=0.03)
