"""An `Equilibrium` while a flash fills it in."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Array, Index
from .._base.failures import Failures
from .._base.messages import Fault
from .equilibrium import Equilibrium, Splits
from .requests import Request
from .traits import Traits

# A `Fault` for each state.
Faults = NDArray[np.object_]


class Worksheet:
    """Threads may fill in different states. A state whose rho stays NaN has failed, and `faults` says why."""

    def __init__(self, T: Array, p: Array, components: int, outputs: Sequence[str] = ()) -> None:
        self.T, self.p = T, p
        self.rho = np.full(T.size, np.nan)
        self.faults: Faults = np.full(T.size, Fault.NO_DENSITY, dtype=object)
        # Reasons that have numbers of their own. They come before `faults`.
        self.failures = Failures()
        self.outputs = {key: np.full(T.size, np.nan) for key in outputs}
        self.output_errors: dict[str, str] = {}
        self._splits = [Splits.none(components)]

    @classmethod
    def for_request(cls, request: Request, components: int) -> Worksheet:
        """Where T or p is an input, it is the request's own array."""
        T, p = (request.inputs[key] if key in request.inputs else np.full(request.size, np.nan) for key in ("T", "P"))
        return cls(T, p, components, request.outputs)

    @property
    def splits(self) -> Splits:
        return Splits.join(self._splits)

    def fail(self, states: Index, fault: Fault) -> None:
        self.rho[states] = np.nan
        self.faults[states] = fault

    def add_splits(self, splits: Splits, bulk_rho: Array) -> None:
        self._splits.append(splits)
        self.rho[splits.states] = bulk_rho

    def result(self, request: Request, traits: Traits, gas_constant: Array, **numbers: float) -> Equilibrium:
        """`numbers` are any that the faults' sentences show, beside the inputs."""
        failures, failed = Failures(self.failures), np.flatnonzero(np.isnan(self.rho))
        faults = self.faults[failed]
        for fault in set(faults):
            failures.add(failed[faults == fault], request.no_state(traits, fault, **numbers))
        return Equilibrium(
            self.T, self.p, self.rho, gas_constant, failures, self.splits, self.outputs, self.output_errors
        )
