"""A trace's stand-in is allowed only where the uncertainty covers what it does."""

import numpy as np
import pytest

from coolprop_dielectric import Fluid, PropsSI, clear_caches
from coolprop_dielectric.eos.coolprop import pool

from ..support import quiet

pytestmark = quiet
PHASES = ("epsilon", "epsilon_vapor", "epsilon_liquid", "epsilon_aqueous", "epsilon_organic")


@pytest.mark.parametrize(
    ("fluid", "T", "p"),
    [
        ("C1=99.79, H2O=0.01, Ethanol=0.2", 278.15, 7e6),
        ("C1=99, H2O=0.7, Ethanol=0.3", 285, 5e6),
        ("R32=97 wt%, MethylOleate=3 wt%", 283.15, 9e5),
        ("Water=99.5, Ammonia=0.5", 298.15, 1e5),
    ],
)
def test_a_stand_in_that_makes_or_hides_a_phase_is_refused(fluid, T, p):
    with pytest.raises(ValueError, match="cannot pair"):
        Fluid(fluid).state(T=T, p=p)
    state = Fluid(fluid).state(T=[T], p=p)
    assert np.isnan([state[name] for name in PHASES]).all()
    assert state.phase[0] == ""


def test_a_phase_that_is_made_of_the_trace_is_refused_alone():
    state = Fluid("o-Xylene=0.5, Water=99.5").state(T=298.15, p=1e5)
    assert state.epsilon_aqueous == pytest.approx(Fluid("Water").permittivity(T=298.15, p=1e5), rel=1e-3)
    with pytest.raises(ValueError, match="counts o-Xylene as"):
        state.epsilon_organic  # noqa: B018


@pytest.mark.parametrize(
    "trace", [{"neoC5": 0.05}, {"Methanol": 0.01}, {"MEG": 0.001}, {"Benzene": 0.02}, {"SO2": 0.1}]
)
def test_a_harmless_trace_in_a_dry_gas_answers(trace):
    state = Fluid({"C1": 95 - sum(trace.values()), "C2": 5, **trace}).state(T=288.15, p=6e6)
    assert state.uncertainty < 0.003 * (state.epsilon - 1)


def test_each_row_is_judged_alone():
    ethanol = np.array([0.0, 0.001, 0.4])
    found = Fluid({"C1": 99.4 - ethanol, "H2O": 0.6, "Ethanol": ethanol}).state(T=278.15, p=7e6)
    assert np.isnan(found.epsilon_aqueous).tolist() == [False, False, True]
    # All of the ethanol in the water is the most that it can do.
    water, solution = (Fluid(f).permittivity(T=278.15, p=7e6) for f in ("Water", "Water=99.83, Ethanol=0.17"))
    assert np.hypot(found.uncertainty_liquid[0], water - solution) <= found.uncertainty_liquid[1]


@pytest.mark.parametrize(
    ("trace", "others", "T", "p"),
    [
        ("n-Hexane", {"C1": 99.7}, 320, 8e6),
        ("HydrogenSulfide", {"C1": 90, "C2": 9.1}, 280, 7e6),
        ("CarbonDioxide", {"C3": 60, "nC4": 39.1}, 290, 3e6),
        ("Nitrogen", {"CO2": 99.2}, 306, 1.2e7),
        ("n-Octane", {"C1": 85, "C3": 10, "C6": 4.9}, 280, 5e6),
        ("IsoButane", {"C1": 70, "C3": 20, "C6": 9.5}, 260, 4e6),
        ("Water", {"C1": 99.99}, 300, 7e6),
    ],
)
def test_the_uncertainty_covers_a_stand_in_for_a_trace_whose_pairs_are_known(trace, others, T, p, monkeypatch):
    fractions = others | {trace: 100 - sum(others.values())}
    right, refusal = Fluid(fractions).state(T=T, p=p), pool.unsupported_reason
    monkeypatch.setattr(
        pool,
        "unsupported_reason",
        lambda engine, names: "hidden" if trace in names and len(names) > 1 else refusal(engine, names),
    )
    clear_caches()
    try:
        found = Fluid(fractions).state(T=T, p=p)
    finally:
        monkeypatch.undo()
        clear_caches()
    sides = [side for side in ("_vapor", "_liquid") if hasattr(right, f"epsilon{side}")]
    for side in sides:
        assert 0 < abs(found[f"epsilon{side}"] - right[f"epsilon{side}"]) < found[f"uncertainty{side}"]
    assert sides


def test_a_given_density_needs_no_stand_in():
    assert 1.07 < PropsSI("epsilon", "T", 278.15, "Dmolar", 3500, "C1=99, H2O=0.6, Ethanol=0.4") < 1.09
