"""What a user's editor and type checker see, and `State` as a record."""

import re
from typing import get_args

import numpy as np
import pandas as pd
import pytest
from mypy import api

from coolprop_dielectric import Fluid
from coolprop_dielectric.mixing import RULES
from coolprop_dielectric.solver.options import RuleName

from ..support import BINARY, ROOT

SCRIPT = """
from typing import Any, assert_type
import numpy as np
from numpy.typing import NDArray
import coolprop_dielectric
from coolprop_dielectric import Fluid, PropsSI, State, metrology, polar, sensors
from coolprop_dielectric import Flud  # refused

Array = NDArray[np.float64]
gas = Fluid({"C1": 90, "C2": 10}, backend="GERG2008")
state = gas.state(T=300, p=5e6)
state.epsilom  # refused
gas.permittivity(T=300, p=5e6, phase="solid")  # refused
Fluid("Methane", mixing="ostre")  # refused
coolprop_dielectric.sensers  # refused
assert_type(state.epsilon, float)
assert_type(state.phase, str)
assert_type(gas.state(T=[280, 300], p=5e6).epsilon, Array)
assert_type(gas.permittivity(T=300, p=5e6, phase="gas"), float)
assert_type(gas.density(T=np.ones(3), epsilon=1.05), Array)
assert_type(gas.molar_mass, float)
assert_type(Fluid({"C1": [90, 80], "C2": [10, 20]}).permittivity(T=300, p=5e6), Any)
assert_type(PropsSI("epsilon", "T", 300, "P", 5e6, "Methane"), float)
assert_type(PropsSI("epsilon", "T", [300, 310], "P", 5e6, "Methane", mixing="oster"), Array)
length: float = metrology.rod_capacitance(0.1) + polar.effective_dipole(dipole=0.5, polarizability=0.05)
share: float = sensors.blend_fraction(gas, "H2", T=300, p=5e6, epsilon=1.04).value
version: str = coolprop_dielectric.__version__

def own_function(fluid: Fluid) -> State:
    return fluid.state(T=300, p=5e6)

own_function(gas)

number: float = metrology.permittivity_from_capacitance(2, 1.0)
array: Array = metrology.permittivity_from_capacitance([2, 3.0], 1.0, p=np.ones(2))
array = metrology.first_virial_coefficient({"C1": [90, 80], "N2": [10, 20]}, T=300)
number = metrology.density_budget(Fluid("Argon"), T=300, epsilon=1.02).uncertainty
array = sensors.lng_density(T=112, epsilon=[1.69, 1.7]).value
number = sensors.lng_density(T=112, epsilon=1.69).budget["T"]
number = polar.reduced_parameters(dipole=1e-29, refractive_index=1.4, rho=1e4, T=300).sigma
for theory in polar.THEORIES:
    number = polar.reduced_permittivity(theory, dipole=1)
for geometry in sensors.GEOMETRIES:
    bare: metrology.Estimate = sensors.void_fraction("Nitrogen", p=1e5, epsilon=1.2, geometry=geometry)

polar.reduced_permittivity("KF3", dipole=1)  # refused
sensors.void_fraction("Nitrogen", p=1e5, epsilon=1.2, geometry="slug")  # refused
metrology.density_series(epsilon=1.1, A=6e-6, order=4)  # refused
metrology.fit_binary("CO2", "C12", x=0.5, T=300, epsilon=2, phase="solid")  # refused
metrology.fit_harvey_lemmon("Argon", T=300, epsilon=2, polarization="debye")  # refused
"""


def test_mypy_refuses_a_users_slips_and_nothing_else(tmp_path, monkeypatch):
    monkeypatch.setenv("MYPYPATH", str(ROOT))
    monkeypatch.chdir(tmp_path)
    (tmp_path / "script.py").write_text(SCRIPT, encoding="utf-8")
    report, _, _ = api.run(["--strict", "--follow-imports=silent", "script.py"])
    refused = {int(line) for line in re.findall(r"^script.py:(\d+): error", report, re.M)}
    assert refused == {k for k, line in enumerate(SCRIPT.splitlines(), 1) if line.endswith("# refused")}, report


def test_the_literal_choices_are_the_real_ones():
    assert get_args(RuleName) == tuple(RULES)


def test_hasattr_answers_and_a_missing_field_is_still_a_value_error():
    state = Fluid(BINARY).state(T=170, p=1.9e6)
    assert [hasattr(state, name) for name in ("epsilon", "epsilon_vapor", "epsilom")] == [False, True, False]
    with pytest.raises(ValueError, match="two-phase"):
        _ = state.epsilon


def test_a_state_converts_to_a_dict_and_a_data_frame():
    T = pd.Series([300.0, 170.0, 110.0], index=list("abc"))
    state = Fluid(BINARY).state(T=T, p=1.9e6)
    table = pd.DataFrame(state.to_dict())
    pd.testing.assert_series_equal(table.epsilon, state.epsilon)
    assert table["composition_vapor:Methane"]["b"] == state.composition_vapor["Methane"]["b"]
    singles = pd.DataFrame([dict(Fluid(BINARY).state(T=value, p=1.9e6)) for value in T], index=T.index)
    pd.testing.assert_frame_equal(singles, table, check_dtype=False, rtol=1e-6)
    assert np.isnan(singles.epsilon["b"])
