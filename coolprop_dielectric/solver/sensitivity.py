"""Propagate the uncertainty of a fluid itself: its models' coefficients and its composition."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.arrays import Array, as_floats, common_shape
from .._base.uncertainty import Estimate, propagate
from ..catalogue import registry
from ..composition.names import require_name
from .inputs import Given
from .phase import Phase
from .quantities import BULK, MEASURED_Z
from .setup import Setup
from .solve import Solved, solve

_MODEL = "coefficients"
_COVARIANCE = "covariance"


class Perturbed:
    """A fluid whose ε − 1 is off by `error` times its stated uncertainty. It remembers what it has solved."""

    def __init__(self, setup: Setup, error: float) -> None:
        self.setup, self._error = setup, error
        self.solutions: list[Solved] = []

    def with_fractions(self, x: Array) -> Perturbed:
        return Perturbed(self.setup.variant(self.setup.records, x), self._error)

    def _solve(self, inputs: Mapping[str, Any], phase: str | None = None) -> Solved:
        """The first column is the `Phase`; with T, p and ε all given, the second is the measured Z."""
        wanted = (BULK, MEASURED_Z) if len(inputs) == 3 else (BULK,)
        self.solutions.append(solved := solve(self.setup, Given(inputs, phase), wanted))
        return solved

    def _factor(self, solved: Solved) -> Array | float:
        if not self._error:
            return 1.0
        bulk = _bulk(solved)
        relative = bulk.relative_uncertainty
        if _covariance(self.setup):
            # In range the covariance takes the stated figure's place.
            relative = np.where(False if bulk.outside is None else bulk.outside, relative, 0.0)
        return 1 + self._error * relative.reshape(solved.shape)

    def permittivity(self, T: Any, p: Any, phase: str | None = None) -> Array:
        solved = self._solve({"T": T, "P": p}, phase)
        return 1 + _bulk(solved).chi.reshape(solved.shape) * self._factor(solved)

    def density(self, T: Any, epsilon: Any, p: Any = None) -> Array:
        """With `p`, the pressure is checked too and a vacuum fails, as Z requires."""
        others = {"T": T} if p is None else {"T": T, "P": p}
        solved = self._solve({**others, "epsilon": epsilon})
        if self._error:
            solved = self._solve({**others, "epsilon": 1 + (epsilon - 1) / self._factor(solved)})
        return _density(solved).reshape(solved.shape)


def _bulk(solved: Solved) -> Phase:
    bulk: Phase = solved.columns[0].values
    return bulk


def _density(solved: Solved) -> Array:
    rho = _bulk(solved).rho
    return rho if len(solved.columns) == 1 else np.where(np.isnan(solved.columns[1].values), np.nan, rho)


def _covariance(setup: Setup) -> Mapping[str, Any] | None:
    return setup.records[0].block.get("covariance") if len(setup.records) == 1 else None


def budget(
    setup: Setup,
    function: Callable[..., Any],
    values: Mapping[str, ArrayLike],
    uncertainties: Mapping[str, ArrayLike],
    u_composition: Mapping[str, float] | None,
) -> Estimate:
    """Propagate through ``function(perturbed_fluid, **values)``. A failed scalar raises, and warnings come once."""
    inputs: dict[str, Any] = {name: as_floats(name, value) for name, value in values.items()}
    common_shape({name: value.shape for name, value in inputs.items()})
    fractions = _uncertain_fractions(setup, u_composition or {})
    stored = _covariance(setup)
    terms = {f"coefficient {term}": term for term in stored["terms"]} if stored else {}
    runs: list[Perturbed] = []

    def evaluate(**given: Any) -> Any:
        changed = setup
        if any(given[key] for key in (*terms, *fractions)):
            x, (record, *others) = setup.composition.x.copy(), setup.records
            for key, (row, _) in fractions.items():
                x[row] = np.where(x[row] + given[key] < 0, np.nan, x[row] + given[key])
            old = record.block["coefficients"]
            new = {**old, **{term: old[term] + given[key] for key, term in terms.items()}}
            first = replace(record, block={**record.block, "coefficients": new}) if terms else record
            if np.isnan(x).all(axis=1).any():
                raise ValueError("a mole fraction cannot be negative")
            changed = setup.variant((first, *others), x / x.sum(axis=0))
        fluid = Perturbed(changed, float(given[_MODEL]))
        if not runs:
            runs.append(fluid)
        return function(fluid, **{name: given[name] for name in inputs})

    groups = {_COVARIANCE: (list(terms), stored["matrix"])} if stored else {}
    if fractions:
        groups["composition"] = list(fractions), np.diag([u**2 for _, u in fractions.values()])
    with np.errstate(all="ignore"):
        centre = inputs | dict.fromkeys((_MODEL, *terms, *fractions), 0.0)
        estimate = propagate(evaluate, centre, {**uncertainties, _MODEL: 1.0}, covariances=groups)
        lines = estimate.budget
        lines[_MODEL] = np.hypot(lines[_MODEL], lines.pop(_COVARIANCE, 0.0))
        return _conclude(runs[0].solutions[0], estimate.value, lines)


def _conclude(solved: Solved, value: Any, lines: Mapping[str, Any]) -> Estimate:
    """Attach the reasons for the failures, or raise for a scalar, and give the warnings."""
    bulk = _bulk(solved)
    failures = bulk.chi_failures if len(solved.columns) == 1 else solved.columns[1].failures
    status = failures.statuses(np.isnan(_density(solved) + bulk.chi), with_choices=False).reshape(solved.shape)
    if not np.ndim(value) and np.isnan(value):
        raise ValueError(status.item())
    solved.warn()
    return Estimate(value, lines, np.broadcast_to(status, np.shape(value)))


def _uncertain_fractions(setup: Setup, spreads: Mapping[str, float]) -> dict[str, tuple[int, float]]:
    """Return each uncertain component's row and uncertainty."""
    names, uncertain = setup.composition.names, {}
    for spelling, u in spreads.items():
        name = require_name(registry.current(), spelling)
        if name not in names:
            raise ValueError(f"u_composition names {spelling!r}, which is not among the components {list(names)}")
        if not 0 <= u < 0.5:
            raise ValueError(f"u_composition[{spelling!r}] = {u}: give it as a mole fraction, not in percent")
        uncertain[f"fraction {name}"] = names.index(name), u
    return uncertain


def dilute_gas(setup: Setup, T: Array) -> tuple[Array, Array]:
    """Return Aε and its standard uncertainty."""
    with np.errstate(all="ignore"):
        solved = solve(setup, Given({"T": T, "Dmolar": 0.0}), (BULK,))
        gas = _bulk(solved)
        A = gas.molar_polarizability()[0]
        solved.warn()
        return A.reshape(solved.shape), (A * gas.relative_uncertainty).reshape(solved.shape)
