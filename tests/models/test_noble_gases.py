"""Helium, neon, argon and hydrogen from their dielectric virial coefficients."""

import numpy as np
import pytest

from coolprop_dielectric import Fluid, PropsSI

from ..support import external, reference


def rms(deviations):
    return np.sqrt(np.mean(np.square(deviations)))


def against_schmidt_moldover(name, **options):
    data = reference("schmidt_moldover_2003").query("fluid == @name")
    epsilon = Fluid(name, **options).permittivity(T=data.T_K, p=data.p_kPa * 1e3)
    return ((epsilon - 1) / (data.epsilon_minus_1_times_100 / 100) - 1).to_numpy()


def molar_polarizability(fluid, T, rho):
    epsilon = fluid.permittivity(T=T, rho=rho)
    return (epsilon - 1) / (epsilon + 2) / rho * 1e6


def test_schmidt_moldover_2003():
    assert rms(against_schmidt_moldover("Helium")) <= 0.015e-2
    every = np.concatenate([against_schmidt_moldover(n) for n in reference("schmidt_moldover_2003").fluid.unique()])
    assert every.size == 212
    assert rms(every) <= 0.016e-2


def test_saturated_liquid_helium():
    data = external("helium4_saturated_liquid").query("T_K >= 2.2")
    epsilon = PropsSI("epsilon", "T", data.T_K, "Q", 0, "Helium")
    assert rms((epsilon - 1) / (data.epsilon - 1) - 1) <= 0.25e-2


def test_superfluid_helium_by_density():
    data = external("helium4_saturated_liquid").query("0 < T_K < 2.18").dropna(subset="rho_mol_m3")
    helium, (T, rho, epsilon) = Fluid("Helium"), data[["T_K", "rho_mol_m3", "epsilon"]].to_numpy().T
    assert helium.permittivity(T=T, rho=rho) - 1 == pytest.approx(epsilon - 1, rel=0.3e-2)
    assert helium.density(T=T, epsilon=epsilon) == pytest.approx(rho, rel=0.3e-2)
    assert PropsSI("epsilon", "T", T[0], "Dmolar", rho[0], "Helium") - 1 == pytest.approx(epsilon[0] - 1, rel=0.3e-2)


@pytest.mark.parametrize(
    ("name", "model"),
    [("Helium", None), ("Neon", None), ("Argon", "gaiser-fellmuth"), ("Hydrogen", "may-moldover-schmidt")],
)
def test_published_virial_coefficients(name, model):
    fluid = Fluid(name, model=model)
    for row in external("dielectric_virials").query("fluid == @name").itertuples():
        thin, dense = molar_polarizability(fluid, row.T_K, np.array([1.0, 11.0]))
        if not np.isnan(row.A_cm3_mol):
            assert thin == pytest.approx(row.A_cm3_mol, abs=max(row.dA, 1e-7))
        if not np.isnan(row.B_cm6_mol2):
            assert (dense - thin) / 10e-6 == pytest.approx(row.B_cm6_mol2, rel=1e-3)


@pytest.mark.parametrize("name", ["Helium", "Neon"])
def test_harvey_lemmon_keeps_its_published_value(name):
    a0 = reference("coefficients_harvey_lemmon").set_index("fluid").loc[name].iloc[1]
    assert molar_polarizability(Fluid(name, model="harvey-lemmon"), 273.16, 1.0) == pytest.approx(a0, rel=1e-6)


def test_liquid_neon_is_within_its_uncertainty_of_harvey_lemmon():
    T = np.linspace(24.6, 40, 20)
    ours, theirs = (Fluid("Neon", model=model).state(T=T, Q=0) for model in (None, "harvey-lemmon"))
    assert (np.abs(ours.epsilon - theirs.epsilon) < ours.uncertainty).all()
