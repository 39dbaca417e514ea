"""An editor's hover is a manual: every public function explains its arguments and result, with an example that runs."""

import doctest
import inspect
import re
import typing

import pytest

import coolprop_dielectric
from coolprop_dielectric import available_fluids

from ..tools.public_api import MODULES, callables

CALLABLES = callables()
# What an example may use without importing it.
NAMES = {name: getattr(module, name) for module in MODULES for name in module.__all__}


def parameters(value):
    """A result's fields are its Attributes, so only a class with a constructor of its own has parameters."""
    if inspect.isclass(value):
        own = inspect.isfunction(vars(value).get("__init__")) and not hasattr(value, "__dataclass_fields__")
        if not own or value is coolprop_dielectric.State:
            return []
    return [name for name in inspect.signature(value).parameters if name != "self"]


def section(value, title):
    found = re.search(rf"^{title}:\n((?:    .*\n?)+)", inspect.getdoc(value), re.M)
    return found[1] if found else ""


@pytest.mark.parametrize("name", CALLABLES)
def test_args_names_every_parameter(name):
    documented = re.findall(r"^    \*{0,2}(\w+):", section(CALLABLES[name], "Args"), re.M)
    assert sorted(documented) == sorted(parameters(CALLABLES[name]))


@pytest.mark.parametrize("name", [name for name, value in CALLABLES.items() if not inspect.isclass(value)])
def test_a_result_is_described_and_typed(name):
    function = CALLABLES[name]
    assert bool(section(function, "Returns")) == (function.__annotations__["return"] != "None")
    results = [form.__annotations__["return"] for form in typing.get_overloads(function) or [function]]
    # Fluid's last overload gives back pandas, xarray or Dask objects, which are no dependencies to take types from.
    assert "Any" not in (results[:-1] if name.startswith("Fluid.") and len(results) > 2 else results)


@pytest.mark.parametrize("name", [name for name, value in CALLABLES.items() if "rho" in parameters(value)])
def test_rho_is_said_to_be_molar(name):
    assert re.search(r"^    rho: .*mol/m³", section(CALLABLES[name], "Args"), re.M)


@pytest.mark.parametrize("name", [name for name in CALLABLES if name.startswith(("metrology", "polar", "sensors"))])
def test_overloads_have_the_functions_own_parameters(name):
    def shape(function):
        return [(p.name, p.kind, p.default is p.empty) for p in inspect.signature(function).parameters.values()]

    assert all(shape(form) == shape(CALLABLES[name]) for form in typing.get_overloads(CALLABLES[name]))


@pytest.mark.parametrize("name", CALLABLES)
def test_the_example_runs_and_leaves_nothing_behind(name, tmp_path, monkeypatch, own_fluids):
    monkeypatch.chdir(tmp_path)
    value, fluids = CALLABLES[name], available_fluids()
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(value), dict(NAMES), name, None, 0)
    assert example.examples or (inspect.isclass(value) and issubclass(value, Warning))
    assert not doctest.DocTestRunner().run(example).failed
    assert (list(tmp_path.iterdir()), available_fluids()) == ([], fluids)
