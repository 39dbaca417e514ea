"""The stated uncertainties are continuous, grow away from the data, and hold for data that were left out."""

import json

import numpy as np
import pytest
from CoolProp import CoolProp as CP

from coolprop_dielectric import Fluid, available_fluids, load_fluids
from docs.fitting import solutions

from ..support import PURE_FLUIDS, external, fluid_document

pytestmark = pytest.mark.filterwarnings("ignore::coolprop_dielectric.DielectricWarning")

IN_COOLPROP = [fluid.name for fluid in PURE_FLUIDS if fluid.name not in solutions.POLYOLS]


def relative(fluid, **given):
    state = Fluid(fluid).state(**given)
    return state.uncertainty / (state.epsilon - 1)


def test_how_many_fluids_rest_on_measurements():
    fluids = [fluid for fluid in available_fluids() if fluid.name in CP.FluidsList()]
    assert len(fluids) >= 134
    assert sum(fluid.quality in ("reference", "fitted") for fluid in fluids) >= 102


@pytest.mark.parametrize("fluid", IN_COOLPROP)
def test_no_step_along_the_saturation_line(fluid):
    T = np.linspace(CP.PropsSI("Tmin", fluid), 0.999 * CP.PropsSI("Tcrit", fluid), 300)
    liquid, vapor = Fluid(fluid).state(T=T, Q=0), Fluid(fluid).state(T=T, Q=1)
    # The vapour's own ε − 1 may double from one point to the next.
    chi = np.where(vapor.epsilon - 1 > 1e-12, vapor.epsilon - 1, np.nan)
    for u in (liquid.uncertainty, liquid.uncertainty / (liquid.epsilon - 1), vapor.uncertainty / chi):
        assert np.nanmax(np.abs(np.diff(np.log(u)))) < np.log(1.5)


@pytest.mark.parametrize("fluid", ["Methanol", "Ethanol"])
def test_the_alcohols(fluid):
    assert relative(fluid, T=np.linspace(280, 330, 26), p=101325).max() < 0.03
    data = external("more_permittivity").query("components == @fluid and p_Pa > 1e8")
    state = Fluid(fluid).state(T=data.T_K, p=data.p_Pa)
    assert (np.abs(state.epsilon - data.epsilon) < 2 * state.uncertainty).all()
    assert (np.diff(relative(fluid, T=298.15, rho=state.rho.max() * np.linspace(1.01, 1.05, 5))) > 0).all()


@pytest.mark.parametrize("solute", ["Methanol", "Ethanol"])
def test_an_alcohol_in_water(solute):
    x = np.linspace(0, 1, 21)
    assert relative({solute: x, "Water": 1 - x}, T=298, p=101325).max() < 0.025
    data = solutions.ambient(solute)
    state = Fluid({solute: data.x, "Water": 1 - data.x}).state(T=data["T"], p=101325)
    assert (np.abs(state.epsilon - data.epsilon) < 2 * state.uncertainty).all()


def test_a_measured_pair_is_narrower_than_its_kind():
    given = {"T": 298.15, "p": 1e5}
    for pair in ("Ethanol=50, Methanol=50", "Ethanol=30, Water=70"):
        plain = Fluid(pair, binary_parameters=False).state(**given).uncertainty
        assert Fluid(pair).state(**given).uncertainty < plain / 2


def test_sets_that_were_left_out():
    external("more_permittivity")
    from docs.pages.validation import left_out

    assert left_out().covers.mean() >= 0.93
    assert left_out().score.median() >= 0.25


def own_argon(tmp_path, version, **stated):
    document = fluid_document("Argon")
    region = {"T_min_K": 280, "T_max_K": 320, "rho_max_mol_m3": 3000, "relative": 0.001} | stated.pop("region", {})
    model = document["models"]["harvey-lemmon"] | {"uncertainty": {"regions": [region], "elsewhere": 0.02, **stated}}
    document |= {"format_version": version, "default_model": "own", "models": {"own": model}}
    (tmp_path / "argon.json").write_text(json.dumps(document), encoding="utf-8")
    load_fluids(tmp_path)
    return relative("Argon", T=[320, 320.1, 400], rho=1000)


def test_a_version_1_file_keeps_its_steps(tmp_path, own_fluids):
    assert own_argon(tmp_path, 1) == pytest.approx([0.001, 0.02, 0.02])


def test_a_version_2_file(tmp_path, own_fluids):
    assert own_argon(tmp_path, 2, continuous=True) == pytest.approx([0.001, 0.001, 0.02], rel=0.01)
    grown = own_argon(tmp_path, 2, continuous=True, region={"growth": 0.01})[2]
    assert grown == pytest.approx(np.hypot(0.001, 0.01 * np.log(400 / 320)))
    for version, stated, cause in (
        (2, {"region": {"growth": 0.01}}, "continuous"),
        (2, {"continuous": True, "region": {"rho_min_mol_m3": 4000}}, "is above"),
    ):
        with pytest.raises(ValueError, match=cause):
            own_argon(tmp_path, version, **stated)
