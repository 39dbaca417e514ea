"""What the sensor functions share: flat inputs, refusing a reading, and the way back to the caller's shape."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from .._base import checks
from .._base.arrays import Array, Mask, as_floats, common_shape, flat
from .._base.failures import AnyReason, Failures
from .._base.messages import Sentence
from .._base.uncertainty import COVERAGE, Estimate, as_uncertainty

_ROUNDING = 1e-9


class Readings:
    """One call's inputs as flat arrays of one length. Names that start with "u_" are uncertainties."""

    def __init__(self, fractions_shape: tuple[int, ...] = (), **given: Any) -> None:
        arrays = {
            name: as_uncertainty(name[2:], value) if name.startswith("u_") else as_floats(name, value)
            for name, value in given.items()
            if value is not None
        }
        self.shape = common_shape({"fractions": fractions_shape} | {name: a.shape for name, a in arrays.items()})
        self.values = {name: flat(array, self.shape) for name, array in arrays.items()}
        self.failures = Failures()
        self.failed: Mask = np.zeros(int(np.prod(self.shape)), dtype=bool)
        for name in self.values:
            self.require(name, checks.FINITE, f"{name} is not a finite number")

    def __getitem__(self, name: str) -> Array:
        return self.values[name]

    def refuse(self, bad: Mask, reason: AnyReason) -> None:
        self.failures.add(bad, reason)
        self.failed |= bad

    def adopt(self, bad: Mask, failures: Failures, amend: Callable[[int, Sentence], Sentence] | None = None) -> None:
        """Refuse the elements `bad`, for the reasons that another calculation gave."""
        self.failures.adopt(bad, failures, amend)
        self.failed |= bad

    def require(self, name: str, domain: checks.Domain, reason: AnyReason) -> None:
        self.refuse(domain.lacks(self[name]), reason)

    def require_permittivity(self) -> None:
        self.require("epsilon", checks.PERMITTIVITY, checks.AT_LEAST_ONE)

    def require_positive(self, *names: str) -> None:
        for name in names:
            self.require(name, checks.POSITIVE, f"{name} must be positive")

    def require_share(self, share: Array, spread: Array, reason: AnyReason) -> None:
        """Refuse a share that is outside 0 to 1 by more than its uncertainty explains."""
        slack = COVERAGE * np.nan_to_num(spread) + _ROUNDING
        self.refuse(~((share >= -slack) & (share <= 1 + slack)), reason)

    def deliver(self, value: Array, budget: Mapping[str, Array]) -> Estimate:
        failed = self.failed | np.isnan(value)
        status = self.failures.statuses(failed, with_choices=False)
        if not self.shape and failed[0]:
            raise ValueError(status[0])
        parts = {name: np.abs(part).reshape(self.shape) for name, part in budget.items()}
        return Estimate(np.where(failed, np.nan, value).reshape(self.shape), parts, status.reshape(self.shape))
