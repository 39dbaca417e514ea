"""Quick checks of the Monte Carlo. `python -m docs.pages.simulation` runs the long ones."""

import os
import subprocess
import sys

import numpy as np
import pytest

from coolprop_dielectric import DielectricWarning, polar
from coolprop_dielectric.polar import kernel, simulation

from .. import spheres

SMALL = {"seed": 1, "particles": 32}


def test_the_dilute_limit_is_debyes_equation():
    state = {"dipole": 0.8, "polarizability": 0.07, "density": 0.01}
    found = polar.simulate(**state, **SMALL, cycles=20_000)
    assert found.value - 1 == pytest.approx(polar.reduced_permittivity("Debye", **state) - 1, rel=0.015)
    assert found.uncertainty < 0.005 * (found.value - 1)


def test_no_dipole_gives_nearly_clausius_mossotti():
    induced = 4 * np.pi / 3 * 0.8 * 0.07
    found = polar.simulate(dipole=0, polarizability=0.07, seed=1, particles=108, cycles=4000)
    assert found.value == pytest.approx((1 + 2 * induced) / (1 - induced), rel=0.02)
    assert polar.simulate(dipole=0, **SMALL, cycles=200).value == 1


def test_the_moves_keep_the_energy():
    chain = simulation.Chain(0.7, 0.08, 0.8, 108, np.random.default_rng(0))
    start, places = spheres.energy(chain), chain.r.copy()
    chain.run(200)
    assert start + chain.energy_change == pytest.approx(spheres.energy(chain), abs=1e-8)
    assert (chain.r != places).all()
    assert kernel.field(chain.r, chain.m, chain.side, *chain.r[:, 5], 5)[:3] == pytest.approx(
        spheres.field(chain.r, chain.m, chain.side, 5)
    )


def test_a_seed_repeats_on_any_number_of_cores(monkeypatch):
    state = {"dipole": 0.5, "polarizability": 0.05, "particles": 32, "cycles": 1000}
    first = polar.simulate(**state, seed=3)
    monkeypatch.setattr(os, "cpu_count", lambda: 1)
    assert polar.simulate(**state, seed=3).value == first.value != polar.simulate(**state, seed=4).value


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"polarizability": 0.3}, "catastrophe"),
        ({"polarizability": 0.27}, "catastrophe"),
        ({"density": 1.2}, "frozen"),
        ({"density": 1.5}, "density"),
        ({"density": 0}, "density"),
        ({"cycles": 20}, "cannot be trusted"),
        ({"particles": 33}, "use 32 or 108"),
        ({"dipole": [0.5, 0.6]}, "one state"),
        ({"dipole": np.nan}, "finite number"),
    ],
)
def test_what_is_refused(changes, cause):
    with pytest.raises(ValueError, match=cause):
        polar.simulate(**{"dipole": 0.5, "cycles": 1000} | SMALL | changes)


def test_a_short_run_warns():
    with pytest.warns(DielectricWarning, match="too short"):
        assert "too short" in polar.simulate(dipole=1.3, polarizability=0.05, seed=1, particles=108, cycles=200).status


def test_an_interrupt_and_a_missing_numba():
    def last_line(setting):
        script = f"import _thread, sys, threading; from coolprop_dielectric import polar; {setting}; "
        script += "polar.simulate(dipole=0.5, cycles=10**6)"
        return subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stderr.splitlines()[-1]

    assert "[simulate] extra" in last_line("sys.modules['numba'] = None")
    warm = "polar.simulate(dipole=0, particles=32, cycles=200)"
    assert last_line(f"{warm}; threading.Timer(0.3, _thread.interrupt_main).start()") == "KeyboardInterrupt"
