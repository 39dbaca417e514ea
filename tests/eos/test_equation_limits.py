"""A density from beyond the equation of state's own limits is never in range, and never silent."""

import warnings

import numpy as np
import pytest
from CoolProp import CoolProp as CP

from coolprop_dielectric import Fluid, RangeWarning

from ..support import BINARY, PURE_FLUIDS, quiet

BEYOND = "outside the range of the \\w+ equation of state"
NAMES = [fluid.name for fluid in PURE_FLUIDS if fluid.name in CP.FluidsList()]


def test_a_given_density_needs_no_equation_but_its_pressure_does():
    epsilon = Fluid("GERG2008::Argon").permittivity(T=600, rho=15_000)
    with pytest.warns(RangeWarning, match=BEYOND):
        state = Fluid("GERG2008::Argon").state(T=600, rho=15_000)
    assert (state.epsilon, state.in_range) == (pytest.approx(epsilon, rel=1e-14), True)


@pytest.mark.parametrize("backend", ["HEOS", "GERG2008", "PR"])
def test_every_fluid_beyond_each_limit(backend):
    answered = 0
    # Helium's cold states are in test_superfluid.py.
    for name in sorted({*NAMES} - {"Helium"}):
        reference = CP.AbstractState("HEOS", name)
        T_max, p_max = (700.0, 70e6) if backend == "GERG2008" else (reference.Tmax(), reference.pmax())
        fluid, cold = Fluid(name, backend=backend), 0.97 * (238 if name == "Water" else reference.Tmin())
        for inputs in (
            {"T": cold, "Q": 0},
            {"T": cold, "Q": 1},
            {"T": cold, "p": 1e5, "phase": "liquid"},
            {"T": 1.03 * T_max, "p": 1e5},
            {"T": 0.99 * T_max, "p": 1.03 * p_max},
        ):
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always")
                try:
                    fluid.permittivity(**inputs)
                except ValueError:
                    continue
                assert RangeWarning in [each.category for each in caught], (name, inputs)
                assert not fluid.state(**inputs | {"T": [inputs["T"]]}).in_range[0], (name, inputs)
                answered += 1
    assert answered > 15


@quiet
def test_the_limits_themselves_are_inside():
    for name in NAMES:
        reference, fluid = CP.AbstractState("HEOS", name), Fluid(name)
        with warnings.catch_warnings():
            warnings.filterwarnings("error", f".*{BEYOND}")
            fluid.state(T=[reference.Tmin(), reference.Tmin() + 0.05], Q=0)
            fluid.state(T=[reference.Tmax()], p=reference.pmax())


@pytest.mark.parametrize(
    ("fluid", "inputs"),
    [
        ("GERG2008::" + BINARY, {"T": 400.0, "p": 8e7}),
        ("GERG2008::" + BINARY, {"T": np.linspace(380, 400, 300), "p": 8e7}),
        ("He=99, Ne=1", {"T": 2.0, "p": 1.0, "phase": "gas"}),
        ("GERG2008::Water", {"T": 260.0, "p": 1e5, "phase": "liquid"}),
        ("Water", {"T": 280.0, "p": 9e8, "phase": "liquid"}),
    ],
)
def test_mixtures_and_liquids_that_would_be_solid(fluid, inputs):
    with pytest.warns(RangeWarning, match=BEYOND):
        Fluid(fluid).permittivity(**inputs)


@pytest.mark.parametrize("inputs", [{"T": 240.0, "p": 101325, "phase": "liquid"}, {"T": 265.0, "p": 1.5e8}])
def test_cold_water_that_iapws_covers_is_in_range(inputs):
    assert Fluid("Water").state(**inputs).in_range
