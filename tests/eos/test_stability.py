"""The states on which CoolProp's mixture flash is wrong, and whole families of their kinds.

Expected figures are CoolProp's own equation solved by other means; `oracle` confirms them by its fugacities.
"""

import json

import numpy as np
import pytest
from CoolProp import CoolProp as CP

from coolprop_dielectric import CompositionWarning, Fluid, PropsSI, load_fluids

from .. import oracle
from ..support import LNG, ROOT, quiet, run, well_gases
from ..tools.judged_phases import objections

WET_AND_RICH = {"C1": 89, "C6": 10, "H2O": 1}


@quiet
@pytest.mark.parametrize(
    ("fluid", "T", "p"),
    [("Hexane[0.99]&Water[0.01]", 298.15, 1e6), ("C6=50, H2O=50", 323.5, 1.7e5), ("CO2=90, H2O=10", 298.15, 7e6)],
)
def test_two_liquids_are_found(fluid, T, p):
    for key in ("epsilon", "epsilon_vapor"):
        with pytest.raises(ValueError, match="two liquid") as refusal:
            PropsSI(key, "T", T, "P", p, fluid)
        assert "impose" not in str(refusal.value)
    assert not hasattr(Fluid(fluid).state(T=T, p=p), "vapor_fraction")


@quiet
@pytest.mark.parametrize("backend", ["HEOS", "GERG2008", "PR"])
def test_a_compressed_gas_over_water_is_a_vapour_at_any_density(backend):
    state = Fluid("C1=90, H2O=10", backend=backend).state(T=300, p=80e6)
    assert state.vapor_fraction == pytest.approx(0.9, abs=0.005)
    assert state.composition_vapor["Methane"] > 0.99


@quiet
def test_a_gas_with_condensate_and_free_water_gives_its_true_vapour():
    fluid = Fluid(WET_AND_RICH)
    state = fluid.state(T=290, p=5e6)
    # A regression value.
    assert (state.phase, state.epsilon_vapor) == ("three-phase", pytest.approx(1.04752, abs=1e-5))
    assert not list(objections(fluid, np.array([290.0]), np.array([5e6])))
    for field in ("epsilon", "epsilon_liquid"):
        with pytest.raises(ValueError, match="three phases"):
            getattr(state, field)


def test_the_commands_report_three_phases(tmp_path):
    (tmp_path / "wet.csv").write_text("T [K],p [MPa],C1,C6,H2O\n290,5,89,10,1\n290,5,100,0,0\n", encoding="utf-8")
    result = run("batch", tmp_path / "wet.csv")
    assert "1 ok, 1 three-phase, 0 failed" in result.stderr
    assert ",1.04751" in result.stdout
    report = json.loads(run("calc", "C1=89, C6=10, H2O=1", "--T", "290 K", "--p", "5 MPa", "--json").stdout)
    assert (report["phase"], report["epsilon_liquid"]) == ("three-phase", None)


@quiet
@pytest.mark.parametrize("backend", ["HEOS", "PR"])
def test_q_is_the_vapours_share_even_where_the_vapour_has_more_moles_a_litre(backend):
    fluid = f"{backend}::Nitrogen[0.7]&n-Decane[0.3]"
    Q, by_mass, _ = PropsSI(["Q", "Qmass", "epsilon_vapor"], "T", 330, "P", 30e6, fluid)
    assert Q == Fluid(fluid).state(T=330, p=30e6).vapor_fraction > by_mass
    assert backend != "HEOS" or Q == pytest.approx(0.589, abs=5e-4)


@quiet
def test_no_patch_covers_the_tip_of_a_near_critical_envelope():
    T, p = np.meshgrid(np.linspace(515.5, 530.5, 13), np.linspace(5.5e6, 17.8e6, 14))
    fast, exact = (Fluid("C1=60, C7=40", interpolate=choice).state(T=T, p=p).phase for choice in (True, False))
    np.testing.assert_array_equal(fast, exact)
    assert (fast == "two-phase").any()


@quiet
@pytest.mark.parametrize(
    ("fluid", "T", "p"), [("N2=6.2, C2=93.8", 301.4, (1.3e6, 16e6)), ("C1=8.9, H2S=91.1", 365.56, (3.9e6, 10.5e6))]
)
def test_no_group_covers_the_narrow_tip_of_a_nearly_pure_fluids_envelope(fluid, T, p):
    pressures = np.tile(np.geomspace(*p, 300), 2)
    temperatures = np.repeat([T, T + 60], 300)
    rows = {
        name: x * (1 + 1e-5 * np.cos(np.arange(600) * k))
        for k, (name, x) in enumerate(Fluid(fluid).composition.items())
    }
    fast, exact = (Fluid(rows, interpolate=choice).state(T=temperatures, p=pressures).phase for choice in (True, False))
    np.testing.assert_array_equal(fast, exact)
    assert "two-phase" in fast


@pytest.mark.parametrize("fluid", [LNG, "Methane", "C1=99.9999999, C2=1e-7"])
def test_a_given_density_in_the_two_phase_region_is_two_phase(fluid):
    boiling = Fluid(fluid).state(T=120, Q=0.01)
    state = Fluid(fluid).state(T=120, rho=boiling.rho)
    assert (state.phase, state.rho, hasattr(state, "epsilon")) == ("two-phase", boiling.rho, False)
    assert "two-phase" in state.status
    assert (state.vapor_fraction, state.p) == pytest.approx((0.01, boiling.p), rel=1e-6)


FAMILIES = {
    "near-critical": ("C1=90, C3=10", (215, 260), (5e6, 9e6)),
    "rich": ("C1=70, C2=10, C3=8, nC4=5, nC5=3, C6=2, CO2=2", (230, 350), (1e5, 18e6)),
    "wet": ("C1=94, C2=5, C6=0.8, H2O=0.2", (265, 360), (1e5, 15e6)),
    "sour": ("C1=50, H2S=40, CO2=10", (230, 340), (1e6, 16e6)),
    "hydrogen-rich": ("C1=50, H2=45, C3=4, C6=1", (150, 320), (1e6, 25e6)),
    "helium-rich": ("C1=70, He=20, N2=8, nC4=2", (130, 280), (1e6, 25e6)),
    "impure CO2": ("CO2=96, N2=3, H2=1", (240, 305), (1e6, 10e6)),
    "LNG": (LNG, (105, 215), (1e5, 7e6)),
}


def box(family, count):
    fluid, T, p = FAMILIES[family]
    random = np.random.default_rng(0)
    return fluid, random.uniform(*T, count), random.uniform(*p, count)


@quiet
@pytest.mark.parametrize("backend", ["HEOS", "GERG2008"])
# Water splits by corrected pairs, which test_phase_boundaries.py gives to its judge.
@pytest.mark.parametrize("family", [family for family in FAMILIES if family != "wet"])
def test_we_match_coolprops_flash_or_its_fugacities_show_that_we_are_right(family, backend):
    # CoolProp's GERG flash is ten times slower than its other one.
    spec, T, p = box(family, 24 if backend == "HEOS" else 9)
    fluid = Fluid(spec, backend=backend)
    state, agreed = fluid.state(T=T, p=p), 0
    assert all("three phases" in status for status in state.status[state.phase == ""])
    for i in range(T.size):
        theirs, split = oracle.flash(fluid, T[i], p[i]), state.phase[i].endswith("phase")
        # Of two liquids, neither is reported.
        if theirs is None or (np.isnan(state.epsilon[i]) and np.isnan(state.rho_vapor[i])):
            continue
        if state.phase[i] == "two-phase":
            oracle.assert_equilibrium(fluid, state, i)
        ours = oracle.phase(state, "vapor", i) if split else ([*fluid.composition.values()], T[i], state.rho[i])
        gain = oracle.gibbs(fluid, theirs[0]) - oracle.gibbs(fluid, ours)
        if len(theirs) != 1 + split or state.phase[i] == "three-phase" or abs(gain) > 1e-6:
            assert gain > 0 or is_false_root(fluid, theirs), (T[i], p[i])
            continue
        agreed += 1
        chi = sorted(
            Fluid(dict(zip(fluid.composition, x, strict=True))).permittivity(T=T[i], rho=rho) - 1
            for x, _, rho in theirs
        )
        found = sorted([state.epsilon_vapor[i], state.epsilon_liquid[i]]) if split else [state.epsilon[i]]
        np.testing.assert_allclose(np.subtract(found, 1), chi, rtol=1e-6 if split else 1e-8)
    assert agreed >= T.size / 3


def is_false_root(fluid, phases):
    """A root on a loop of the isotherm has falling pressure on both sides of it."""
    for x, T, rho in phases:
        steps = [
            np.diff([oracle.homogeneous(fluid, x, T, rho * f)[0] for f in np.linspace(*ends, 30)])
            for ends in ((0.01, 1), (1, 2.5))
        ]
        if all((step < 0).any() for step in steps):
            return True
    return False


@quiet
@pytest.mark.parametrize("family", FAMILIES)
def test_scalars_arrays_and_no_interpolation_agree_on_the_phase(family):
    spec, T, p = box(family, 500)
    fast, exact = (Fluid(spec, interpolate=choice).state(T=T, p=p) for choice in (True, False))
    np.testing.assert_array_equal(fast.phase, exact.phase)
    np.testing.assert_allclose(fast.epsilon - 1, exact.epsilon - 1, rtol=1e-8)
    fluid = Fluid(spec)
    assert [fluid.state(T=T[i], p=p[i]).phase for i in range(12)] == list(exact.phase[:12])
    for i in range(12):
        if np.isnan(exact.epsilon[i]):
            with pytest.raises(ValueError, match="phase"):
                fluid.permittivity(T=T[i], p=p[i])
        else:
            assert fluid.permittivity(T=T[i], p=p[i]) - 1 == pytest.approx(exact.epsilon[i] - 1, rel=1e-11)


@quiet
@pytest.mark.parametrize(
    ("fluid", "T", "p"),
    [
        # Neither the gas's branch nor the liquid's reaches this pressure.
        ("C1=20.26, CO2=79.74", 273.3081, 6127718.0),
        ("N2=43.746, C2=56.254", 220.7506, 3853362.0),
        # Wilson's estimate takes helium for a liquid's component.
        ("He=5.15, C1=94.85", 165.98, 8.2356e6),
        # The second liquid lies between the first and its vapour.
        ("C1=17.3, CO2=82.7", 185.665, 3.1774e6),
        ("N2=59.32, C2=40.68", 149.89, 13.196e6),
        ("C6=55.74, H2O=44.26", 351.03, 505619.0),
        ("C1=50, H2=30, He=5, N2=8, C2=4, C3=2, C6=1", 155.608, 1644047.0),
        ("CO2=95, N2=2, O2=1, Ar=1, H2=0.8, H2O=0.2", 242.463, 4966315.0),
    ],
)
def test_splits_that_the_usual_trials_and_starts_miss(fluid, T, p):
    assert Fluid(fluid).state(T=T, p=p).phase in ("two-phase", "three-phase")


@quiet
def test_water_that_would_freeze_out_of_a_cold_gas_is_refused():
    wet = Fluid("C1=99.99, H2O=0.01")
    with pytest.raises(ValueError, match="more water than it can"):
        wet.permittivity(T=215, p=5e6)
    assert wet.permittivity(T=215, p=5e6, phase="gas") > wet.permittivity(T=230, p=1e4) > 1


@quiet
def test_the_well_gases_against_coolprop():
    table = well_gases().sample(1500, random_state=0)
    state = Fluid(table).state(T=289.0, p=3.45e6)
    assert set(state.phase) >= {"gas", "two-phase"}
    assert "" not in set(state.phase)
    for label in table.index[:15]:
        fluid = Fluid(table.loc[label])
        theirs = oracle.flash(fluid, 289.0, 3.45e6)
        assert (len(theirs) == 2) == (state.phase[label] == "two-phase")
        assert state.rho_vapor[label] == pytest.approx(theirs[0][2], rel=1e-6)


@quiet
@pytest.mark.parametrize("pair", [("Acetone", "Water"), ("Ethanol", "Toluene"), ("Methanol", "Toluene")])
def test_liquids_known_to_mix_are_one_liquid(pair):
    x = np.linspace(0.1, 0.9, 9)
    fluid = Fluid({pair[0]: x, pair[1]: 1 - x})
    np.testing.assert_allclose(fluid.permittivity(T=298.15, p=1e5), fluid.permittivity(T=298.15, p=1e5, phase="liquid"))
    assert np.isfinite(fluid.permittivity(T=298.15, p=1e5)).all()
    assert np.isfinite(Fluid({pair[0]: 0.5, pair[1]: 0.5}).permittivity(T=np.linspace(290, 300, 400), p=1e6)).all()


@quiet
@pytest.mark.parametrize("fluid", ["Acetone=30, Water=70", "Methanol=50, Toluene=50", "Ethanol=40, Water=60"])
def test_liquids_known_to_mix_boil_as_one_liquid(fluid):
    bubble, dew = Fluid(fluid).state(p=101325, Q=[0, 1]).T
    state = Fluid(fluid).state(T=np.linspace(bubble - 5, dew + 5, 40), p=101325)
    assert (np.diff(state.vapor_fraction) >= 0).all()
    assert list(state.vapor_fraction[[0, -1]]) == [0, 1]


@quiet
def test_a_pair_file_says_over_which_temperatures_liquids_mix(tmp_path, own_fluids):
    block = {"T_min_K": 320, "source": {"citation": "Made up"}}
    document = {"format_version": 2, "pair": ["Hexane", "Water"], "miscible": block}
    (tmp_path / "pair.json").write_text(json.dumps(document), encoding="utf-8")
    load_fluids(tmp_path)
    for backend in ("HEOS", "PR"):
        state = Fluid("C6=50, H2O=50", backend=backend).state(T=[300, 330], p=1e6)
        assert (np.isnan(state.epsilon[0]), state.phase[1]) == (True, "liquid")


def test_every_shipped_claim_of_miscibility_has_a_source():
    blocks = [json.loads(path.read_bytes()).get("miscible") for path in (ROOT / "fluids" / "pairs").glob("*.json")]
    assert all(len(block["source"]["citation"]) > 20 for block in blocks if block)
    assert sum(map(bool, blocks)) >= 3


def test_outputs_by_mass_use_the_true_molar_mass_beside_a_stand_in():
    gas, true_mass = "Methane[0.99]&SF6[0.01]", 0.99 * CP.PropsSI("M", "Methane") + 0.01 * CP.PropsSI("M", "SF6")
    keys = [
        "M",
        "Dmass",
        "Dmolar",
        "Hmass",
        "Hmolar",
        "Cpmass",
        "Cpmolar",
        "Cvmolar",
        "A",
        "d(P)/d(Dmass)|T",
        "epsilon",
    ]
    with pytest.warns(CompositionWarning, match="counts it as"):
        M, by_mass, molar, h, H, cp, Cp, Cv, w, stiffness, epsilon = PropsSI(keys, "T", 300, "P", 5e6, gas)
    assert true_mass == pytest.approx(0.01734, abs=5e-6)
    assert [M, by_mass / molar, H / h, Cp / cp] == pytest.approx([true_mass] * 4, rel=1e-12)
    assert w**2 == pytest.approx(stiffness * Cp / Cv, rel=1e-10)
    with pytest.warns(CompositionWarning):
        assert PropsSI("epsilon", "Hmass", h, "P", 5e6, gas) == pytest.approx(epsilon, rel=1e-8)
    assert PropsSI("epsilon", "Dmass", by_mass, "T", 300, gas) == pytest.approx(epsilon, rel=1e-12)
