"""A fluid's own phases at T and p, as the laws of an effective permittivity take them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._base.arrays import Array
from .._base.failures import Failures
from .._base.uncertainty import Estimate, propagate
from ..solver.inputs import Given
from ..solver.setup import Setup
from ..solver.shares import KINDS, PHASE_TABLE
from ..solver.solve import Solved, solve
from . import geometries
from .geometries import Part, Stream
from .readings import Readings


class Flow(NamedTuple):
    stream: Stream
    spreads: list[Array]  # of each phase's ε, or 0
    failures: Failures  # why the shares are NaN
    solved: Solved


def flow(setup: Setup, readings: Readings, T: Array, p: Array) -> Flow:
    wanted = [PHASE_TABLE[kind, field] for field in ("epsilon", "volume_fraction", "uncertainty") for kind in KINDS]
    solved = solve(setup, Given({"T": T.reshape(readings.shape), "P": p.reshape(readings.shape)}), wanted)
    values = [column.values for column in solved.columns]
    stream = Stream(*map(Part, values[:3], values[3:6]))
    return Flow(stream, [np.nan_to_num(spread) for spread in values[6:]], solved.columns[3].failures, solved)


def shifted(stream: Stream, shifts: list[Array]) -> Stream:
    return Stream(*(Part(part.epsilon + shift, part.share) for part, shift in zip(stream, shifts, strict=True)))


def own_permittivity(setup: Setup, geometry: str, **given: ArrayLike) -> Estimate:
    """`given` holds T and p with their uncertainties, and the slip."""
    with np.errstate(all="ignore"):
        readings = Readings(setup.composition.shape, **given)
        readings.require_positive("T", "p", "slip")
        centre = flow(setup, readings, readings["T"], readings["p"])
        readings.adopt(np.isnan(centre.stream.vapor.share), centre.failures)
        centre.solved.warn()

        def effective(T: Array, p: Array, **shifts: Array) -> Array:
            is_moved = T is not readings["T"] or p is not readings["p"]
            stream = shifted((flow(setup, readings, T, p) if is_moved else centre).stream, list(shifts.values()))
            # A gas that runs ahead of the liquids takes up less of the pipe.
            shares = [stream.vapor.share / readings["slip"], stream.organic.share, stream.aqueous.share]
            parts = (Part(part.epsilon, share / sum(shares)) for part, share in zip(stream, shares, strict=True))
            return geometries.permittivity(geometry, Stream(*parts))

        values = {"T": readings["T"], "p": readings["p"]} | dict.fromkeys(KINDS, np.zeros(readings.failed.size))
        spreads = {"T": readings["u_T"], "p": readings["u_p"]} | dict(zip(KINDS, centre.spreads, strict=True))
        estimate = propagate(effective, values, spreads)
        return readings.deliver(estimate.value, estimate.budget)
