"""Valiskó & Boda's theories."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import constants

from coolprop_dielectric import polar

from ..support import reference

TABLE = reference("valisko_boda_2005")
REDUCED = {"dipole": TABLE.reduced_dipole, "polarizability": TABLE.reduced_polarizability}
DEBYE = 1e-21 / constants.c


def test_table_2():
    deviations = [
        polar.reduced_permittivity(theory, **REDUCED, effective_dipole=TABLE.effective_dipole) / TABLE[theory] - 1
        for theory in polar.THEORIES[:7]
    ]
    assert np.shape(deviations) == (7, 46)
    assert np.abs(deviations).max() <= 0.05
    assert np.median(np.abs(deviations)) <= 0.006


def test_the_effective_dipole_solves_its_equation():
    mu, alpha, r = TABLE.reduced_dipole.to_numpy(), TABLE.reduced_polarizability.to_numpy(), 0.8

    def free_energy(m):
        z = m**2 / 3 + alpha
        a2 = (
            -2
            * np.pi
            * r
            * (1 - 0.3618 * r - 0.3205 * r**2 + 0.1078 * r**3)
            / (1 - 0.5236 * r) ** 2
            * (z**2 - alpha**2)
        )
        a3 = 5 * np.pi**2 / 6 * r**2 * (1 + 0.62378 * r - 0.11658 * r**2) / (1 - 0.59056 * r + 0.20059 * r**2)
        return a2 / (1 - a3 * (z**3 - alpha**3) / a2)

    m = polar.effective_dipole(**REDUCED)
    np.testing.assert_allclose(m, mu - alpha * (free_energy(m + 1e-6) - free_energy(m - 1e-6)) / 2e-6, rtol=1e-8)
    assert polar.effective_dipole(dipole=1.0, polarizability=0.0) == 1
    assert polar.effective_dipole(dipole=0.0, polarizability=0.1) == 0


@given(st.sampled_from(polar.THEORIES), st.floats(0.1, 2.0), st.floats(0.0, 0.1))
def test_every_theory_has_debyes_dilute_limit(theory, dipole, polarizability):
    counted = 0 if theory.startswith("DHS") else polarizability
    epsilon = polar.reduced_permittivity(theory, dipole=dipole, polarizability=polarizability, density=1e-7)
    assert (epsilon - 1) / 1e-7 == pytest.approx(4 * np.pi * (counted + dipole**2 / 3), rel=1e-5)


def test_from_a_real_liquid_and_back():
    row = TABLE.set_index("compound").loc["methyl sulfide"]
    volume, T = (row.sigma_angstrom * 1e-10) ** 3, 293.15
    cm = 4 * np.pi / 3 * 0.8 * row.reduced_polarizability
    liquid = {
        "dipole": row.reduced_dipole * np.sqrt(4 * np.pi * constants.epsilon_0 * constants.k * T * volume),
        "refractive_index": np.sqrt((1 + 2 * cm) / (1 - cm)),
        "rho": 0.8 / (constants.N_A * volume),
        "T": T,
    }
    expected = row.sigma_angstrom * 1e-10, row.reduced_dipole, row.reduced_polarizability, 0.8
    assert polar.reduced_parameters(**liquid) == pytest.approx(expected, rel=1e-8, abs=0)
    onsager = polar.estimate_permittivity("ons", **liquid)
    assert onsager == pytest.approx(row.ONS, abs=0.01)
    assert polar.kirkwood_g_factor(epsilon=onsager, **liquid) == pytest.approx(1)
    assert polar.kirkwood_g_factor(epsilon=polar.estimate_permittivity("KF1", **liquid), **liquid) > 1


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: polar.reduced_permittivity("KF3", dipole=1), "Use one of"),
        (lambda: polar.reduced_permittivity("KF2", dipole=-1), "dipole"),
        (lambda: polar.reduced_permittivity("KF2", dipole=1, polarizability=0.4), "no solution"),
        (lambda: polar.reduced_permittivity("KF2", dipole=1, density=800), "reduced density"),
        (lambda: polar.reduced_permittivity("Debye", dipole=1, polarizability=0.07), "for gases"),
        (lambda: polar.estimate_permittivity("ONS", dipole=1.5, refractive_index=1.4, rho=1e4, T=300), "C m"),
        (lambda: polar.kirkwood_g_factor(epsilon=1.5, dipole=DEBYE, refractive_index=1.4, rho=1e4, T=300), "below"),
    ],
)
def test_bad_inputs(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
