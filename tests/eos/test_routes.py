"""Each route to a density against none, and what a new backend or model must write."""

import ast
import json
from collections import Counter

import numpy as np
import pytest

from coolprop_dielectric import Fluid, PropsSI, clear_caches
from coolprop_dielectric._base.failures import Failures
from coolprop_dielectric.eos.backend import Backend
from coolprop_dielectric.eos.equilibrium import Equilibrium, Splits
from coolprop_dielectric.eos.interpolation import routes
from coolprop_dielectric.eos.multifluid.equation.from_coolprop import TERMS
from coolprop_dielectric.eos.traits import TRAITS, Traits
from coolprop_dielectric.fluid import setup_of
from coolprop_dielectric.models.base import Model
from coolprop_dielectric.models.polarization import GAS_CONSTANT

from ..support import BINARY, LNG, ROOT, assert_same, on_the_tested_coolprop, quiet
from ..tools import multifluid_terms
from .analyses import scattered

GAS, LIQUID = {"T": (278, 300), "p": (4e6, 7e6)}, {"T": (108, 120), "p": (1e6, 3e6)}
# The fluid, whether each row has its own composition, the count, the inputs' ranges, and the imposed phase.
CASES = {
    routes.by_cell: [("Amarillo.mix", False, 3, GAS, None), (LNG, False, 1, LIQUID, None)],
    routes.by_group: [
        ("Amarillo.mix", True, 400, GAS, None),
        ("Amarillo.mix", True, 400, GAS, "gas"),
        (LNG, True, 400, LIQUID, "liquid"),
    ],
    routes.by_density_series: [
        ("Amarillo.mix", False, 200, GAS, None),
        ("Amarillo.mix", False, 200, GAS, "gas"),
        (LNG, False, 200, LIQUID, "liquid"),
        ("PR::" + BINARY, False, 200, GAS, None),
        ("SRK::" + BINARY, False, 200, LIQUID, "liquid"),
        ("Methane", False, 2000, GAS, None),
        ("Methane", False, 2000, LIQUID, "liquid"),
    ],
    routes.by_own_pressure: [
        ("Amarillo.mix", False, 1200, {"T": (278, 300), "rho": (1000, 3000)}, None),
        ("Amarillo.mix", True, 1200, {"T": (278, 300), "rho": (1000, 3000)}, "gas"),
    ],
    routes.by_saturation_series: [
        (LNG, False, 120, {"T": (105, 130), "Q": (0, 0)}, None),
        (LNG, False, 1, {"p": (1e5, 2e5), "Q": (0.5, 0.5)}, None),
        ("Water", False, 300, {"T": (280, 400), "Q": (0, 1)}, None),
        ("PR::Methane", False, 300, {"p": (1e5, 1e6), "Q": (1, 1)}, None),
        ("R410A", False, 120, {"T": (250, 290), "Q": (0, 0)}, None),
    ],
}


@quiet
@pytest.mark.parametrize(
    ("route", "case"),
    [
        pytest.param(route, case, id=f"{route.__name__}-{k}")
        for route in routes.ROUTES
        for k, case in enumerate(CASES[route])
    ],
)
def test_each_route_gives_what_no_route_does(route, case, monkeypatch):
    fluid, by_row, count, ranges, phase = case
    served = []

    def watched(*args):
        found = route(*args)
        served.append(0 if found is None else np.isfinite(found.rho).sum())
        return found

    monkeypatch.setattr(routes, "ROUTES", tuple(watched if each is route else each for each in routes.ROUTES))
    clear_caches()
    fluid = scattered(fluid, count, 0.1) if by_row else fluid
    inputs = {key: np.random.default_rng(len(key)).uniform(*ends, count) for key, ends in ranges.items()}
    for _ in range(routes.CALLS_BEFORE_CACHING + 1 if count < 10 else 1):
        fast = Fluid(fluid).state(**inputs, phase=phase)
    assert max(served) == count
    served.clear()
    exact = Fluid(fluid, interpolate=False).state(**inputs, phase=phase)
    assert not served
    np.testing.assert_array_equal(fast.phase, exact.phase)
    for field in ("epsilon", "epsilon_vapor", "epsilon_liquid"):
        np.testing.assert_allclose(fast[field] - 1, exact[field] - 1, rtol=1e-8)
    np.testing.assert_allclose([fast.T, fast.p, fast.Z], [exact.T, exact.p, exact.Z], rtol=1e-8)


@pytest.mark.parametrize("phase", [None, "gas"])
def test_the_scalar_route_gives_what_no_route_does(phase):
    exact = Fluid("Amarillo.mix", interpolate=False).permittivity(T=[290.0, 330.0], p=[5e6, 6e7], phase=phase)
    for _ in range(routes.CALLS_BEFORE_CACHING + 1):
        fast = [Fluid("Amarillo.mix").permittivity(T=T, p=p, phase=phase) for T, p in ((290.0, 5e6), (330.0, 6e7))]
        np.testing.assert_allclose(np.subtract(fast, 1), exact - 1, rtol=1e-12)


class IdealGas(Backend):
    def flash(self, feed, request):
        T, inputs = request.inputs["T"], request.inputs
        rho = inputs["Dmolar"] if "Dmolar" in inputs else inputs["P"] / (GAS_CONSTANT * T)
        none = Splits.none(len(feed.names))
        return Equilibrium(T, rho * GAS_CONSTANT * T, rho, self.gas_constant(feed), Failures(), none)

    def evaluate(self, feed, T, rho, keys):
        known = {"P": rho * T, "d(P)/d(T)|Dmolar": rho, "d(P)/d(Dmolar)|T": T}
        return GAS_CONSTANT * np.array([known[key] for key in keys])


@pytest.mark.parametrize("fluid", ["Argon", BINARY, "Air"])
@pytest.mark.parametrize("count", [None, 10, 2000])
def test_a_new_backend_is_two_methods_and_one_line(fluid, count, monkeypatch):
    monkeypatch.setitem(TRAITS, "IDEAL", Traits("IDEAL", f"{__name__}:IdealGas"))
    gas, T = Fluid(fluid, backend="ideal"), np.random.default_rng(0).uniform(280, 320, count)
    state = gas.state(T=T, p=1e6)
    np.testing.assert_allclose(state.Z, 1.0, rtol=1e-14)
    np.testing.assert_allclose(gas.permittivity(T=T, p=1e6), Fluid(fluid).permittivity(T=T, rho=state.rho), rtol=1e-14)
    np.testing.assert_allclose(gas.state(T=T, epsilon=state.epsilon).p, 1e6, rtol=1e-9)
    assert np.all(PropsSI("d(epsilon)/d(T)|P", "T", T, "P", 1e6, f"IDEAL::{fluid}") < 0)


class ArraysOnly(Model):
    induced, dipolar = 4e-6, 0.0

    def polarization(self, T, rho):
        values = self.induced * rho.clip(0, None) + np.zeros(T.shape)
        values[values < 0] = np.nan
        return values

    def slopes(self, T, rho):
        return 0 * rho, self.induced + 0 * rho


@pytest.mark.parametrize("count", [None, 1, 10, 100])
def test_a_model_written_for_arrays_serves_any_number_of_states(count, monkeypatch):
    monkeypatch.setitem(vars(setup_of("Argon").records[0]), "model", ArraysOnly())
    argon = Fluid("Argon")
    T = np.random.default_rng(0).uniform(280, 320, count)
    # Kirkwood's polarization is a third of ε − 1 in a thin gas.
    np.testing.assert_allclose(argon.permittivity(T=T, rho=1.0) - 1, 12e-6, rtol=1e-4)
    np.testing.assert_allclose(argon.permittivity(T=T, p=GAS_CONSTANT * T) - 1, 12e-6, rtol=1e-4)


@on_the_tested_coolprop
def test_the_stored_terms_are_what_their_script_writes():
    stored, fresh = json.loads(TERMS.read_bytes()), json.loads(json.dumps(multifluid_terms.document()))
    assert all(block["source"]["citation"] for block in stored["departure_functions"].values())
    assert stored["gerg_pairs"] == fresh["gerg_pairs"]
    assert stored["departure_functions"].items() <= fresh["departure_functions"].items()
    assert_same(stored["gerg_fluids"], fresh["gerg_fluids"], 1e-9)


def test_no_two_classes_share_a_name():
    modules = (ast.parse(path.read_bytes()) for path in (ROOT / "coolprop_dielectric").rglob("*.py"))
    names = Counter(node.name for module in modules for node in module.body if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []
