"""Water with alkanes and gases: the pair files' phase splits against measured solubilities."""

import json
import subprocess
import sys

import numpy as np
import pytest
from CoolProp import CoolProp as CP

from coolprop_dielectric import Fluid
from docs.fitting import solubilities
from docs.fitting.solubility_data import CARBONS, IN_GAS, IN_LIQUID, IN_WATER, along_series, measured, vapor_pressure
from docs.fitting.solubility_limits import limit_blocks, measured_blocks

from ..support import ROOT, reference

pytestmark = pytest.mark.filterwarnings("ignore::coolprop_dielectric.RangeWarning")
both = pytest.mark.parametrize("backend", ["HEOS", "GERG2008"])
LIQUIDS = [name for name in CARBONS if name != "Methane"]
PIPELINE = {"C1": 90, "C2": 5, "C3": 1, "N2": 2, "CO2": 2, "H2O": 0.0147}


def wet(name, water, backend="HEOS"):
    return Fluid({name: 1 - water, "Water": water}, backend=backend)


def shipped_block(*pair):
    return json.loads((ROOT / "fluids" / "pairs" / f"{'+'.join(sorted(pair))}.json").read_bytes())["phase_split"]


def some(name, kind, condition):
    rows = measured(name)
    return rows[rows.kind == kind].query(condition)


def saturates_within(name, backend, rows, tolerance):
    """Return where the liquid holds a little less water than the rows give, and not a little more."""
    T, p, x = (rows[key].to_numpy() for key in ("T", "p", "x"))
    less, more = (wet(name, x * factor, backend).state(T=T, p=p).phase for factor in (1 - tolerance, 1 + tolerance))
    return (less == "liquid") & (more == "two-phase")


def gas_deviations(name, backend):
    rows = some(name, IN_GAS, "T < 324 & p < 10.2e6")
    found = wet(name, 0.5, backend).state(T=rows["T"].to_numpy(), p=rows.p.to_numpy()).composition_vapor["Water"]
    return rows.assign(deviation=found / rows.x - 1).dropna()


@both
def test_water_in_hexane_is_as_measured(backend):
    rows = some("n-Hexane", IN_LIQUID, "T < 374")
    assert saturates_within("n-Hexane", backend, rows, 0.3).all()
    # Tsonopoulos & Wilson's equation for their own and earlier measurements.
    T = np.linspace(278, 373, 6)
    line = rows[:6].assign(T=T, p=1e6, x=np.exp(-45.1714 - 1635.73 / T + 7.53503 * np.log(T)))
    assert saturates_within("n-Hexane", backend, line, 0.06).all()


@both
@pytest.mark.parametrize("name", ["n-Propane", "Isopentane", "n-Heptane", "n-Octane", "n-Decane"])
def test_water_in_other_liquids_is_as_measured(name, backend):
    rows = some(name, IN_LIQUID, "290 < T < 355")
    # This one point, for heptane at 311 K, is 30 to 45 % above the two other sets there.
    assert set(rows.source[~saturates_within(name, backend, rows, 0.25)]) <= {"TRC 1995 ng che"}


@both
@pytest.mark.parametrize("name", ["n-Butane", "IsoButane", "n-Pentane", "n-Nonane"])
def test_water_in_the_remaining_liquids_follows_the_series(name, backend):
    assert saturates_within(name, backend, along_series(name, IN_LIQUID), 0.2).all()


@both
@pytest.mark.parametrize("name", LIQUIDS)
def test_an_alkane_and_water_are_two_nearly_pure_liquids(name, backend):
    T = np.tile(np.linspace(275, min(373, CP.PropsSI("Tcrit", name) - 2), 5), 2)
    p = 1.03 * (vapor_pressure(name, T) + vapor_pressure("Water", T)) + np.repeat([0, 5e6], 5)
    state = wet(name, 0.5, backend).state(T=T, p=p)
    assert state.epsilon_aqueous == pytest.approx(Fluid("Water").permittivity(T=T, p=p), rel=0.005)
    cool = T < 330
    dry = Fluid(name, backend=backend).permittivity(T=T[cool], p=p[cool])
    assert state.epsilon_organic[cool] == pytest.approx(dry, rel=0.01)


@both
@pytest.mark.parametrize("name", ["Methane", "Nitrogen", "Ethane", "n-Propane"])
def test_water_in_a_saturated_gas_is_as_measured(name, backend):
    rows = gas_deviations(name, backend)
    assert rows.deviation.abs().median() < 0.05
    if name in ("Methane", "Nitrogen"):
        assert rows.query("source == 'Rigby 1968'").deviation.abs().max() < 0.05
        assert rows.groupby(rows.p > 2.9e6).deviation.median().abs().max() < 0.05


@both
def test_water_in_methane_agrees_with_the_cpa_equation(backend):
    """The values are those of NeqSim 3.26's SystemSrkCPAstatoil."""
    T, p = [273.2, 283.15, 298.15, 298.15, 298.15, 323.15], [6e6, 6e6, 2e6, 6e6, 10e6, 10e6]
    found = wet("Methane", 0.5, backend).state(T=T, p=p).composition_vapor["Water"]
    assert 1e6 * found == pytest.approx([142, 270, 1713, 659, 459, 1611], rel=0.05)


@both
@pytest.mark.parametrize("name", ["Methane", "CarbonDioxide"])
def test_gas_in_water_is_roughly_as_measured(name, backend):
    rows = some(name, IN_WATER, "295 < T < 305 & p < 6.4e6")
    found = wet(name, 0.5, backend).state(T=rows["T"].to_numpy(), p=rows.p.to_numpy()).composition_liquid[name]
    assert len(rows)
    assert found == pytest.approx(rows.x.to_numpy(), rel=0.25)


@both
@pytest.mark.filterwarnings("ignore:the fractions sum")
def test_heavy_ends_do_not_move_a_water_dew_point(backend):
    T = np.arange(271.5, 274, 0.1)
    dew_points = []
    for heavy in ({}, {"C6+": 0.03}, {"C7": 0.03}, {"C9": 0.001}):
        state = Fluid(PIPELINE | heavy, backend=backend).state(T=T, p=6e6)
        dew_points.append(T[state.composition_vapor["Water"] < 0.999 * state.composition_vapor["Water"][-1]].max())
        assert state.composition_vapor["Water"][0] < 0.98 * PIPELINE["H2O"] / 100
    assert 272 < min(dew_points) <= max(dew_points) < 273.5
    assert np.ptp(dew_points) < 0.25


@both
def test_traces_stay_dissolved(backend):
    gas = Fluid({"C1": 99.955, "C7": 0.03, "H2O": 0.015}, backend=backend)
    assert gas.permittivity(T=278.15, p=6e6) == pytest.approx(1.0601, abs=5e-5)
    assert wet("n-Hexane", 1e-4, backend).permittivity(T=313.15, p=1e5) == pytest.approx(1.857, abs=1e-3)
    assert wet("n-Pentane", 3e-6, backend).permittivity(T=293.15, p=2e5) == pytest.approx(1.841, abs=1e-3)


@both
def test_isobutane_is_a_gas_over_water(backend):
    state = wet("IsoButane", 0.9, backend).state(T=293.15, p=1e5)
    assert (state.vapor_fraction, state.epsilon_liquid) == pytest.approx((0.1024, 80.2), rel=1e-3)


@both
def test_a_cold_fluid_with_a_trace_of_water_is_as_if_dry(backend):
    dry = {"C1": 91, "C2": 5, "C3": 2, "iC4": 1, "N2": 1}
    T, p = [100, 110, 150, 235, 235], [5e5, 2e5, 6e6, 1e6, 1e7]
    found, expected = (Fluid(each, backend=backend).permittivity(T=T, p=p) for each in (dry | {"H2O": 1e-4}, dry))
    assert found == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("name", LIQUIDS)
def test_no_liquid_of_middling_composition_is_made_up(name):
    T, p, water = (each.ravel() for each in np.meshgrid([275, 330, 420, 480], [3e7, 1e8], [0.25, 0.5, 0.85]))
    state = wet(name, water).state(T=T, p=p)
    assert (state.phase == "two-phase").all()
    aqueous = state.epsilon_aqueous.reshape(-1, 3)
    assert aqueous == pytest.approx(np.repeat(aqueous[:, :1], 3, axis=1), rel=1e-6)


@pytest.mark.parametrize(
    ("name", "water", "p", "phase"), [("Methane", 5e-4, 6e6, "gas"), ("n-Heptane", 3e-4, 1e5, "liquid")]
)
@both
def test_one_phase_keeps_coolprops_density(name, water, p, phase, backend):
    before = solubilities.coolprops(backend, name)
    found = wet(name, water, backend).state(T=300, p=p).rho
    theirs = CP.PropsSI("Dmolar", f"T|{phase}", 300, "P", p, f"{backend}::{name}[{1 - water}]&Water[{water}]")
    assert found == pytest.approx(theirs, rel=1e-9)
    assert (
        solubilities.coolprops(backend, name) == before == shipped_block(name, "Water")["backends"][backend]["replaces"]
    )


@pytest.mark.parametrize("name", ["Methane", "n-Decane"])
def test_the_order_of_the_components_does_not_matter(name):
    a, b = (Fluid(dict.fromkeys(names, 0.5)).state(T=330, p=5e6) for names in ((name, "Water"), ("Water", name)))
    assert (a.rho, a.epsilon_aqueous) == pytest.approx((b.rho, b.epsilon_aqueous), rel=1e-8)


CHANGED = """
from CoolProp import CoolProp as CP
from coolprop_dielectric import Fluid, clear_caches

def phase():
    return Fluid({"n-Heptane": 0.5, "Water": 0.5}).state(T=293.15, p=1e6).phase

assert phase() == "two-phase"
pair = [CP.get_fluid_param_string(name, "CAS") for name in ("n-Heptane", "Water")]
try:
    CP.set_mixture_binary_pair_data(*pair, "gammaT", 1.01)
except ValueError:
    CP.set_mixture_binary_pair_data(*pair[::-1], "gammaT", 1.01)
clear_caches()
assert phase() == "liquid"
"""


def test_a_pair_that_was_changed_in_coolprop_wins():
    result = subprocess.run([sys.executable, "-c", CHANGED], capture_output=True, text=True)
    assert result.returncode == 0, result.stderr


@pytest.mark.parametrize(
    ("pair", "backend"),
    [
        (("n-Hexane", "Water"), "PR"),
        (("R134a", "Water"), "SRK"),
        (("R123", "Water"), "HEOS"),
        (("Isohexane", "Methanol"), "PR"),
    ],
)
def test_a_backend_that_is_not_held_to_measurements_gives_no_liquid(pair, backend):
    state = Fluid(dict.fromkeys(pair, 0.5), backend=backend).state(T=[280.0], p=2e6)
    assert np.isnan([state.epsilon, state.epsilon_liquid, state.epsilon_aqueous, state.epsilon_organic]).all()


@pytest.mark.parametrize(
    ("composition", "T", "p"),
    [
        ({"C1": 95, "C2": 5, "H2O": 1e-4}, 112, 5e5),
        ({"N2": 77, "O2": 21, "Ar": 1, "H2O": 1}, 298, 1e5),
        ({"R134a": 1 - 2.8e-4, "H2O": 2.8e-4}, 298, 2e6),
    ],
)
def test_ordinary_inputs_do_not_warn(composition, T, p, recwarn):
    Fluid(composition, backend="PR").state(T=[T], p=p)
    assert not [each for each in recwarn if "mix only in part" in str(each.message)]


@pytest.mark.parametrize("name", ["Methane", "IsoButane", "n-Decane", "CarbonDioxide"])
def test_the_fit_repeats_the_shipped_parameters(name):
    made, shipped = solubilities.block(name), shipped_block(name, "Water")
    assert made["backends"].keys() == shipped["backends"].keys()
    for backend, found in made.pop("backends").items():
        expected = shipped["backends"][backend]
        assert found.pop("replaces", None) == expected.pop("replaces", None)
        assert found == pytest.approx(expected, abs=2e-4)
    assert made.items() <= shipped.items()


def test_the_blocks_from_measured_splits_are_as_shipped():
    for pair, block in measured_blocks().items():
        assert block == shipped_block(*pair)


def test_the_limit_blocks_are_as_shipped_and_every_row_has_its_source():
    for pair, block in limit_blocks().items():
        # The fitted pairs add their parameters.
        assert block == {
            key: value for key, value in shipped_block(*pair).items() if key not in ("backends", "unsure_K")
        }
    used = {*reference("solubilities").source, *reference("solubilities_henry").source}
    assert used == set(reference("solubilities_sources").source)
