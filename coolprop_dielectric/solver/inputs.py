"""What the caller gives, checked and flattened, and a measured ε turned into a density."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from .._base.arrays import Array, Shape, as_floats, common_shape, flat
from .._base.checks import checked
from .._base.failures import Failures
from . import find_density, find_temperature
from .setup import Setup


class Given(NamedTuple):
    """Numbers or arrays that broadcast, under CoolProp's short names or "epsilon"."""

    inputs: Mapping[str, Any]
    phase: str | None = None
    rows: Any = None  # for each state, which of the composition's analyses it has; by default they broadcast


class Known(NamedTuple):
    """The same as flat arrays. A bad element is NaN, with its reason."""

    inputs: dict[str, Array]
    x: Array
    phase: str | None
    shape: Shape
    failures: Failures
    from_epsilon: bool
    # Whether the density owes nothing to the equation of state.
    density_given: bool
    rows: Any = None  # for each state, which of the composition's analyses it has, if there are several

    @property
    def has_Q(self) -> bool:
        return "Q" in self.inputs or "Qmass" in self.inputs

    @property
    def has_T_and_rho(self) -> bool:
        return "T" in self.inputs and "Dmolar" in self.inputs


def check(setup: Setup, given: Given) -> Known:
    arrays = {key: as_floats(key, value) for key, value in given.inputs.items()}
    composition, failures = setup.composition, Failures()
    rows = composition.rows if given.rows is None and composition.shape else given.rows
    shapes = {key: array.shape for key, array in arrays.items()}
    shape = common_shape({**shapes, "fractions": () if rows is None else np.shape(rows)})
    inputs = {key: checked(key, flat(array, shape), failures) for key, array in arrays.items()}
    x = composition.x
    if rows is not None:
        is_in_order = rows is composition.rows and shape == composition.shape
        rows = np.broadcast_to(rows, shape).ravel()
        if not (is_in_order or np.array_equal(rows, composition.rows.reshape(-1))):
            x = x[:, rows]
        refused = np.isnan(x[0])
        failures.add(refused, lambda i: composition.reason(int(rows[i])))
        if refused.any():
            inputs = {key: np.where(refused, np.nan, values) for key, values in inputs.items()}
    if inputs.keys() == {"T", "Dmass"}:
        inputs["Dmolar"] = inputs.pop("Dmass") / setup.eos.molar_mass(x)
    from_epsilon = "epsilon" in inputs
    # With p, a measured ε gives T through the equation of state's density.
    density_given = "T" in inputs if from_epsilon else bool(inputs.keys() & {"Dmolar", "Dmass"})
    return Known(inputs, x, given.phase, shape, failures, from_epsilon, density_given, rows)


def invert(setup: Setup, known: Known) -> Known:
    """Put the density, with p also the temperature, and with Q that alone, in the place of a measured ε."""
    if not known.from_epsilon:
        return known
    inputs, failures = dict(known.inputs), Failures(known.failures)
    epsilon = inputs.pop("epsilon")
    if "P" in inputs and (factor := setup.pressure_factor(inputs["P"])) is not None:
        epsilon = np.maximum(epsilon / factor, 1.0)
    if known.has_Q:
        inputs["T"] = find_temperature.at_saturation(setup, known.x, next(iter(inputs.values())), epsilon, failures)
        return known._replace(inputs=inputs, failures=failures)
    if "T" not in inputs:
        if "P" not in inputs:
            raise ValueError(
                f"epsilon is an input with T or with P, or with a pure fluid's Q, not with {next(iter(inputs))}"
            )
        inputs["T"] = find_temperature.at_pressure(setup, known.x, inputs["P"], epsilon, known.phase, failures)
    inputs["Dmolar"] = find_density.density(setup.rule, known.x, inputs["T"], epsilon, failures)
    return known._replace(inputs=inputs, failures=failures)
