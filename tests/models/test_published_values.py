"""The models against measurements and other people's check values."""

import numpy as np
import pytest
from CoolProp import CoolProp as CP
from scipy import constants

from coolprop_dielectric import Fluid, PropsSI
from coolprop_dielectric.models import polarization

from ..support import external, quiet, reference

CHECKS = reference("check_values")


def rows(source):
    return list(CHECKS[CHECKS.source.str.contains(source)].itertuples())


def fluid_of(row):
    return Fluid(dict(zip(row.components.split("&"), map(float, row.mole_fractions.split("&")), strict=True)))


def test_schmidt_moldover_2003():
    deviations = []
    for name, data in reference("schmidt_moldover_2003").groupby("fluid"):
        epsilon = PropsSI("epsilon", "T", data.T_K, "P", data.p_kPa * 1e3, name)
        deviations += list((epsilon - 1) / (data.epsilon_minus_1_times_100 / 100) - 1)
    assert len(deviations) == 212
    assert np.sqrt(np.mean(np.square(deviations))) <= 0.025e-2
    assert np.abs(deviations).max() <= 0.09e-2


@pytest.mark.parametrize("row", rows("IAPWS"), ids=lambda row: f"{row.T_K}K-{row.p_Pa}Pa")
def test_iapws_table_4(row):
    beyond_melting = row.T_K == 240 or row.p_Pa == 1e9
    epsilon = PropsSI("epsilon", "T|liquid" if beyond_melting else "T", row.T_K, "P", row.p_Pa, "Water")
    assert round(epsilon, 5) == row.epsilon


@pytest.mark.filterwarnings("ignore::coolprop_dielectric.RangeWarning")
@pytest.mark.parametrize("row", rows("Mountain"), ids=lambda row: row.components)
def test_harvey_mountain_to_the_printed_digits(row):
    digits = len(str(row.epsilon).partition(".")[2])
    assert round(fluid_of(row).permittivity(T=row.T_K, rho=row.rho_mol_m3), digits) == row.epsilon


@pytest.mark.parametrize("row", rows("REFPROP"), ids=lambda row: f"{row.components}-{row.phase}")
def test_refprop(row):
    if not np.isnan(row.rho_mol_m3):
        given, tolerance = {"rho": row.rho_mol_m3}, {"abs": 1e-9}
    else:
        given = {"p": row.p_Pa} if row.phase == "liquid" else {"Q": float(row.phase == "saturated vapour")}
        tolerance = {"rel": 1e-5} if row.components == "Water" else {"abs": 1e-7}
    assert fluid_of(row).permittivity(T=row.T_K, **given) == pytest.approx(row.epsilon, **tolerance)


def test_z_from_okambawas_permittivities():
    data = reference("okambawa_1994_methane")
    T, p, epsilon = data.T_K, data.p_MPa * 1e6, 1 + data.epsilon_minus_1
    measured = Fluid("Methane").compressibility(T=T, p=p, epsilon=epsilon)
    assert len(measured) == 51
    assert np.abs(measured / CP.PropsSI("Z", "T", T, "P", p, "Methane") - 1).max() <= 0.07e-2


@pytest.mark.parametrize("air", ["Air", "Air.mix", "GERG2008::Air", "PR::Air"])
def test_air_through_its_components(air):
    # CRC Handbook, dry air without carbon dioxide at 20 °C and one atmosphere.
    assert PropsSI("epsilon", "T", 293.15, "P", 101325, air) == pytest.approx(1.0005360, abs=3e-7)


@quiet
def test_gerg_backend_gives_nists_z():
    gases = external("aga8_reference_gases_long")
    for name, states in external("aga8_gerg_reference_T_P_Z").groupby("gas"):
        analysis = gases[gases.gas == name]
        gas = Fluid(dict(zip(analysis.component, analysis.mol_pct, strict=True)), backend="GERG2008")
        state = gas.state(T=states.T_K.to_numpy(), p=states.P_MPa.to_numpy() * 1e6, phase="gas")
        np.testing.assert_allclose(state.Z, states.Z, atol=1e-6)


def test_constants_are_codata():
    assert polarization.GAS_CONSTANT == pytest.approx(constants.R, rel=1e-15)
    assert polarization.BOLTZMANN == constants.k
    assert polarization.VACUUM_PERMITTIVITY == pytest.approx(constants.epsilon_0, rel=1e-12, abs=0)
    assert polarization.DEBYE * constants.c == pytest.approx(1e-21, rel=1e-15, abs=0)
