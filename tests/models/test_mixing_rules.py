"""Binary parameters, the dilute-polar variant, Böttcher's rule and the PCP-SAFT backend."""

import json
import pickle
import sys
from functools import partial

import feos
import numpy as np
import pytest
import si_units as si
from CoolProp import CoolProp as CP
from hypothesis import given
from hypothesis import strategies as st

from coolprop_dielectric import Fluid, PropsSI, RangeWarning, load_fluids, metrology, unload_fluids

from ..support import BINARY, HOMOGENEOUS, external, fluid_document, quiet, reference

OIL = reference("co2_dodecane_2020")
OIL_X = {"CO2": OIL.x_CO2, "n-Dodecane": 1 - OIL.x_CO2}
OIL_STATE = {"T": OIL.T_K, "p": OIL.p_MPa * 1e6, "phase": "liquid"}
HALF = {"CO2": 0.5, "C12": 0.5}


def mean_deviation(values, measured):
    return np.abs(np.asarray(values) / measured - 1).mean()


def test_co2_with_dodecane():
    fluid = Fluid(OIL_X, backend="PCPSAFT")
    state = fluid.state(**OIL_STATE)
    np.testing.assert_allclose(state.rho * fluid.molar_mass, OIL.rho_kg_m3, rtol=1e-3)
    assert mean_deviation(state.epsilon, OIL.epsilon) <= 0.008
    paper = Fluid(OIL_X, backend="PCPSAFT", mixing="bottcher").permittivity(**OIL_STATE)
    assert mean_deviation(paper, OIL.epsilon) <= 0.017


def test_ethanol_with_methanol():
    data = external("thermoml_permittivity").query("components == 'Ethanol&Methanol'")
    x = data.mole_fractions.str.partition("&")[0].astype(float)
    state = {"T": data.T_K, "p": data.p_Pa, "phase": "liquid"}
    fitted, plain = (
        mean_deviation(
            Fluid({"Ethanol": x, "Methanol": 1 - x}, binary_parameters=on).permittivity(**state), data.epsilon
        )
        for on in (True, False)
    )
    assert fitted <= 0.007 < plain


@quiet
def test_wet_methane():
    data = reference("okambawa_1994_wet_methane").query("p_MPa >= 2")
    dry, wet = (data[data.water_ppm == ppm].sort_values("p_MPa") for ppm in (0, 95))
    # The two runs' pressures differ a little, so each is taken against the same equation for dry methane.
    measured = (wet.Z3 - wet.Z_dry_AGA8) - np.interp(wet.p_MPa, dry.p_MPa, dry.Z3 - dry.Z_dry_AGA8)
    state, methane, misses = {"T": 298.15, "p": wet.p_MPa * 1e6}, Fluid("Methane"), {}
    for mixing in ("harvey-prausnitz-debye", "dilute-polar", "harvey-prausnitz"):
        epsilon = Fluid({"Methane": 1 - 95e-6, "Water": 95e-6}, mixing=mixing).permittivity(**state, phase="gas")
        shift = methane.compressibility(**state, epsilon=epsilon) - methane.compressibility(
            **state, epsilon=methane.permittivity(**state)
        )
        misses[mixing] = np.abs(shift - measured)
    for mixing in ("harvey-prausnitz-debye", "dilute-polar"):
        assert (misses[mixing] <= 2 * wet.u_Z3).all()
        assert misses[mixing].mean() < misses["harvey-prausnitz"].mean()


@quiet
@pytest.mark.parametrize("pair", [("Methane", "CO2"), ("Water", "Ammonia"), ("Ethanol", "Methanol"), ("C3", "iC4")])
def test_the_dilute_variant_is_plain_when_all_or_none_are_polar(pair):
    x, state = dict(zip(pair, (0.3, 0.7), strict=True)), {"T": 320, "rho": [10, 5000, 11000], "phase": HOMOGENEOUS}
    variant, plain = (Fluid(x, mixing=rule).permittivity(**state) for rule in ("dilute-polar", "harvey-prausnitz"))
    assert variant.tolist() == plain.tolist()


@quiet
@given(
    st.floats(0.0, 1.0),
    st.floats(250, 450),
    st.floats(0.01, 0.9),
    st.sampled_from(["harvey-prausnitz-debye", "harvey-prausnitz", "dilute-polar", "bruggeman"]),
)
def test_slopes_and_round_trips_with_the_new_terms(x, T, filling, mixing):
    fluid = {"Ethanol": 0.4 * x, "Methanol": 0.6 * x, "CO2": 0.7 * (1 - x), "C12": 0.3 * (1 - x)}
    mixture, rho = Fluid(fluid, mixing=mixing), filling * (11000 + 8000 * x * x)
    permittivity = partial(mixture.permittivity, phase=HOMOGENEOUS)
    assert mixture.density(T=T, epsilon=permittivity(T=T, rho=rho)) == pytest.approx(rho, rel=1e-9)
    by_T, by_rho = PropsSI(
        ["d(epsilon)/d(T)|Dmolar", "d(epsilon)/d(Dmolar)|T"], f"T|{HOMOGENEOUS}", T, "Dmolar", rho, fluid, mixing=mixing
    )
    steps = np.array([1 - 1e-5, 1 + 1e-5])
    assert by_T == pytest.approx(np.diff(permittivity(T=T * steps, rho=rho))[0] / (2e-5 * T), 1e-6, 1e-12)
    assert by_rho == pytest.approx(np.diff(permittivity(T=T, rho=rho * steps))[0] / (2e-5 * rho), 1e-6)


def test_a_binary_parameter_vanishes_in_the_dilute_gas():
    with_k, without = (
        PropsSI("molar_polarizability", "T", 400, "Dmolar", [0, 5000], HALF, binary_parameters=on)
        for on in (True, False)
    )
    assert with_k[0] / without[0] == pytest.approx(1, rel=1e-14)
    assert with_k[1] > 1.02 * without[1]


def test_fit_save_and_load_a_binary_parameter(tmp_path, own_fluids):
    x, rho = np.linspace(0.1, 0.9, 6), np.linspace(9000, 14000, 6)
    pair = {"format_version": 1, "pair": ["N2", "CO2"], "harvey-prausnitz": {"k": 0.03, "source": {"citation": "test"}}}
    (tmp_path / "true.json").write_text(json.dumps(pair), encoding="utf-8")
    load_fluids(tmp_path / "true.json")
    epsilon = Fluid({"CO2": x, "N2": 1 - x}).permittivity(T=320, rho=rho)
    unload_fluids()
    fit = metrology.fit_binary("CO2", "N2", x=x, T=320, rho=rho, epsilon=epsilon)
    assert fit.values["k"] == pytest.approx(0.03, rel=1e-8)
    fit.save(tmp_path / "fitted.json")
    load_fluids(tmp_path / "fitted.json")
    np.testing.assert_allclose(Fluid({"CO2": x, "N2": 1 - x}).permittivity(T=320, rho=rho), epsilon, rtol=1e-11)
    (tmp_path / "bad.json").write_text(json.dumps({**pair, "pair": ["N2", "Nope"]}), encoding="utf-8")
    with pytest.raises(ValueError, match=r"bad\.json: field 'pair'.*Nope"):
        load_fluids(tmp_path / "bad.json")


@pytest.mark.parametrize("backend", ["HEOS", pytest.param("PR", marks=quiet)])
def test_bottchers_rule_on_coolprops_backends(backend):
    def volume(hexane, decane):
        total = hexane + decane
        return total / CP.PropsSI(
            "Dmolar", "T", 300, "P", 1e6, f"{backend}::Hexane[{hexane / total}]&Decane[{decane / total}]"
        )

    share = 0.4 * (volume(0.4001, 0.6) - volume(0.3999, 0.6)) / 2e-4 / volume(0.4, 0.6)
    hexane, decane = (PropsSI("epsilon", "T", 300, "P", 1e6, name, backend=backend) for name in ("C6", "C10"))
    fluid = Fluid({"C6": 0.4, "C10": 0.6}, backend=backend, mixing="bottcher")
    state = fluid.state(T=300, p=1e6)
    assert state.epsilon == pytest.approx(share * hexane + (1 - share) * decane, rel=1e-7)
    assert fluid.density(T=300, epsilon=state.epsilon) == pytest.approx(state.rho, rel=1e-8)


def test_bottchers_rule_keeps_to_liquids_and_to_its_temperatures():
    with pytest.raises(ValueError, match="for liquids"):
        Fluid(BINARY, mixing="bottcher").permittivity(T=300, p=1e6)
    with pytest.warns(RangeWarning, match="mixing rule's range"):
        Fluid(HALF, backend="PCPSAFT", mixing="bottcher").permittivity(T=380, p=2e7)


def test_phase_equilibrium_by_pcp_saft():
    fluid = Fluid(OIL_X, backend="PCPSAFT")
    bubble = fluid.state(T=OIL.T_K, Q=0)
    pure = [
        feos.PureRecord(feos.Identifier(name="CO2"), 44.01, m=1.5131, sigma=3.1869, epsilon_k=163.33, q=4.4),
        feos.PureRecord(feos.Identifier(name="C12"), 170.33, m=5.3060, sigma=3.8959, epsilon_k=249.21),
    ]
    eos = feos.EquationOfState.pcsaft(feos.Parameters.new_binary(pure, k_ij=0.049))
    for T, x, p in zip(OIL.T_K, OIL.x_CO2, bubble.p, strict=True):
        direct = feos.PhaseEquilibrium.bubble_point(eos, T * si.KELVIN, np.array([x, 1 - x]))
        assert p == pytest.approx(direct.vapor.pressure() / si.PASCAL, rel=1e-8)
    np.testing.assert_allclose(fluid.state(p=bubble.p, Q=0).T, OIL.T_K, rtol=1e-7)
    half = pickle.loads(pickle.dumps(Fluid(HALF, backend="PCPSAFT")))
    state = half.state(T=323.2, p=2.5e6)
    assert state.phase == "two-phase"
    assert Fluid(state.composition_liquid, backend="PCPSAFT").state(T=323.2, Q=0).p == pytest.approx(2.5e6, rel=1e-6)
    # The paper's liquid at this temperature and pressure.
    assert state.epsilon_liquid == pytest.approx(1.945, rel=0.01)
    assert pickle.loads(pickle.dumps(half)).state(T=323.2, rho=state.rho).p == pytest.approx(2.5e6, rel=1e-6)


def test_pcp_saft_through_propssi():
    fluid = "PCPSAFT::CO2[0.5]&n-Dodecane[0.5]"
    epsilon, slope, enthalpy = PropsSI(["epsilon", "d(epsilon)/d(T)|P", "H"], "T", 330, "P", 1e7, fluid)
    assert slope == pytest.approx(
        np.diff(PropsSI("epsilon", "T", [329.99, 330.01], "P", 1e7, fluid))[0] / 0.02, rel=1e-6
    )
    assert enthalpy == np.inf
    assert PropsSI("P", "T", 330, "epsilon", epsilon, fluid) == pytest.approx(1e7, rel=1e-6)
    liquid, vapor = PropsSI(["epsilon_liquid", "epsilon_vapor"], "T", 280, "Q", 0.5, "PCPSAFT::CO2")
    with pytest.raises(ValueError, match="two-phase"):
        PropsSI("P", "T", 280, "epsilon", (liquid + vapor) / 2, "PCPSAFT::CO2")


def test_a_users_saft_parameters(tmp_path, own_fluids):
    with pytest.raises(ValueError, match=r"PCPSAFT backend does not have n-Undecane.*'pcsaft' block"):
        Fluid("C11", backend="PCPSAFT").permittivity(T=300, p=1e6)
    block = fluid_document("n-Dodecane")["pcsaft"]
    (tmp_path / "c11.json").write_text(
        json.dumps({"format_version": 1, "name": "n-Undecane", "pcsaft": block}), encoding="utf-8"
    )
    load_fluids(tmp_path)
    assert Fluid("C11", backend="PCPSAFT").state(T=300, p=1e6).rho == pytest.approx(
        Fluid("C12", backend="PCPSAFT").state(T=300, p=1e6).rho
    )
    with pytest.raises(ValueError, match="no binary pair"):
        Fluid({"C11": 0.5, "CO2": 0.5}, backend="PCPSAFT").permittivity(T=300, p=1e7)


def test_the_errors_name_the_pair_and_the_extra(monkeypatch):
    with pytest.raises(ValueError, match=r"CarbonDioxide \+ n-Dodecane.*PCPSAFT"):
        Fluid(HALF).permittivity(T=300, p=1e7)
    monkeypatch.setitem(sys.modules, "feos", None)
    with pytest.raises(ValueError, match="pip install feos"):
        Fluid(HALF, backend="PCPSAFT").permittivity(T=300, p=1e7)
