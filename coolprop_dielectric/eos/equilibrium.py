"""The result of a flash for an array of states, and the worksheet on which a flash fills it in."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import ALL, Array, Index, Mask, Selection, among
from .._base.errors import PendingWarning
from .._base.failures import Failures
from .._base.messages import Fault
from .phase_kinds import PhaseCode, PhaseCodes
from .requests import Feed, Request
from .traits import Traits

# The vapour fraction up to which a state is at the edge of the two-phase region, and so one phase. A density that was
# computed from a saturated state may land that far inside.
EDGE = 1e-9


class Splits(NamedTuple):
    """The saturated and two-phase states, one along the last axis of each field.

    A pure fluid's two densities are NaN unless the request was `with_phases`.
    """

    states: Index  # ascending
    quality: Array
    rho_liquid: Array
    x_liquid: Array
    rho_vapor: Array
    x_vapor: Array
    two_liquids: Mask  # the lightest phase is a liquid too
    # Of a third phase, which is a second liquid; NaN where there is none.
    rho_third: Array
    x_third: Array

    @classmethod
    def of(
        cls,
        states: Index,
        quality: Array,
        rho_liquid: Array,
        x_liquid: Array,
        rho_vapor: Array,
        x_vapor: Array,
        two_liquids: Mask | None = None,
        rho_third: Array | None = None,
        x_third: Array | None = None,
    ) -> Splits:
        two_liquids = np.zeros(states.size, dtype=bool) if two_liquids is None else two_liquids
        if rho_third is None or x_third is None:
            rho_third, x_third = np.full(states.size, np.nan), np.broadcast_to(np.nan, x_liquid.shape)
        return cls(states, quality, rho_liquid, x_liquid, rho_vapor, x_vapor, two_liquids, rho_third, x_third)

    @classmethod
    def none(cls, components: int) -> Splits:
        nothing, x = np.empty(0), np.empty((components, 0))
        return cls.of(np.empty(0, np.intp), nothing, nothing, x, nothing, x)

    @classmethod
    def join(cls, parts: Sequence[Splits]) -> Splits:
        if len(parts) == 1 and (np.diff(parts[0].states) > 0).all():
            return parts[0]
        joined = cls(*(np.concatenate(fields, axis=-1) for fields in zip(*parts, strict=True)))
        return joined.take(np.argsort(joined.states))

    def take(self, which: Index | Mask) -> Splits:
        return Splits._make(values[..., which] for values in self)

    @property
    def three_phases(self) -> Mask:
        return ~np.isnan(self.rho_third)

    @property
    def is_inside(self) -> Mask:
        """Whether there is some of each phase, which is not so at a bubble or dew point."""
        return (self.quality > EDGE) & (self.quality < 1 - EDGE) | self.three_phases

    def shares(self, z: Array) -> Array:
        """Return the moles of the vapour, the liquid and the third phase in a mole of the feed `z`."""
        liquids = 1 - self.quality
        # What the vapour and the first liquid leave of the feed lies along the line between the two liquids.
        unexplained, line = z - self.quality * self.x_vapor - liquids * self.x_liquid, self.x_third - self.x_liquid
        third = np.where(self.three_phases, (unexplained * line).sum(axis=0) / (line**2).sum(axis=0), 0.0)
        return np.array([self.quality, liquids - third, third])

    def with_real_phases(self, real: Splits) -> Splits:
        """A pseudo-pure fluid's phases have one composition, so take the `real` ones, of its components.

        `real` numbers its states by their positions here. A phase that is the whole fluid stays as it is.
        """

        def side(whole: Mask, rho: Array, x: Array, real_rho: Array, real_x: Array) -> tuple[Array, Array]:
            rho, x, taken = np.where(whole, rho, np.nan), x.copy(), ~whole[real.states]
            rho[real.states[taken]], x[:, real.states[taken]] = real_rho[taken], real_x[:, taken]
            return rho, x

        rho_liquid, x_liquid = side(
            self.quality <= EDGE, self.rho_liquid, self.x_liquid, real.rho_liquid, real.x_liquid
        )
        rho_vapor, x_vapor = side(self.quality >= 1 - EDGE, self.rho_vapor, self.x_vapor, real.rho_vapor, real.x_vapor)
        return self._replace(rho_liquid=rho_liquid, x_liquid=x_liquid, rho_vapor=rho_vapor, x_vapor=x_vapor)

    def position(self, state: int) -> int:
        return int(np.searchsorted(self.states, state))


@dataclass(frozen=True, eq=False)
class Equilibrium:
    """Flat arrays. rho is NaN where the flash failed, and the bulk density in a two-phase state.

    Where T or p was an input, it is the caller's own array: do not write to it.
    """

    T: Array
    p: Array
    rho: Array
    gas_constant: Array  # one value for all, or one a state
    failures: Failures
    splits: Splits
    outputs: Mapping[str, Array] = field(default_factory=dict)
    output_errors: Mapping[str, str] = field(default_factory=dict)
    warnings: tuple[PendingWarning, ...] = ()

    @property
    def two_phase(self) -> Index:
        return self.splits.states[self.splits.is_inside]

    @property
    def two_liquids(self) -> Index:
        return self.splits.states[self.splits.is_inside & self.splits.two_liquids]

    def without(self, states: Index, reasons: Failures, inputs: Collection[str]) -> Equilibrium:
        """Return the result with these states failed. T and p stay where they are among the `inputs`."""
        if not states.size:
            return self

        def blanked(values: Array) -> Array:
            values = values.copy()
            values[states] = np.nan
            return values

        failures = Failures(self.failures)
        failures.extend(reasons)
        return replace(
            self,
            T=self.T if "T" in inputs else blanked(self.T),
            p=self.p if "P" in inputs else blanked(self.p),
            rho=blanked(self.rho),
            failures=failures,
            splits=self.splits.take(~np.isin(self.splits.states, states)),
            outputs={key: blanked(values) for key, values in self.outputs.items()},
        )

    def phase_codes(self, as_one_phase: PhaseCodes) -> PhaseCodes:
        """Return each state's code, from the one that it would have as a single phase."""
        codes, splits = as_one_phase.copy(), self.splits
        codes[np.isnan(self.rho)] = PhaseCode.FAILED
        codes[splits.states] = np.where(splits.quality < 0.5, PhaseCode.LIQUID, PhaseCode.GAS)
        codes[self.two_phase] = PhaseCode.TWO_PHASE
        codes[splits.states[splits.three_phases]] = PhaseCode.THREE_PHASE
        return codes

    @property
    def Z(self) -> Array:
        """Always p/(ρRT). CoolProp's own Z is not that in a two-phase state."""
        return self.p / (self.rho * self.gas_constant * self.T)


def gather(
    request: Request, components: int, parts: Sequence[tuple[Selection, Equilibrium]], earlier: Failures | None = None
) -> Equilibrium:
    """Put together the results for some of the request's states. The others fail for the `earlier` reasons."""
    size, failures = request.size, Failures(earlier)

    def spread(values: Sequence[Array]) -> Array:
        if len(parts) == 1 and values[0].size == size == parts[0][1].rho.size:
            return values[0]
        full = np.full(size, np.nan)
        for (index, _), part in zip(parts, values, strict=True):
            full[index] = part
        return full

    results = [part for _, part in parts]
    rho = spread([part.rho for part in results])
    # A later part takes the place of an earlier one.
    for index, part in reversed(parts):
        failed = np.flatnonzero(np.isnan(rho[index]) | np.isnan(part.p))
        failures.adopt_from_part(among(index, failed), part.failures, failed)
    splits = [
        part.splits._replace(states=among(index, part.splits.states))
        for index, part in parts
        if part.splits.states.size
    ]
    constants = [part.gas_constant for part in results]
    is_one_constant = all(R.size == 1 for R in constants) and len({R.item() for R in constants}) == 1
    return Equilibrium(
        request.inputs["T"] if "T" in request.inputs else spread([part.T for part in results]),
        request.inputs["P"] if "P" in request.inputs else spread([part.p for part in results]),
        rho,
        constants[0] if is_one_constant else spread(constants),
        failures,
        Splits.join(splits) if splits else Splits.none(components),
        {key: spread([part.outputs[key] for part in results]) for key in request.outputs},
        {key: error for part in reversed(results) for key, error in part.output_errors.items()},
        tuple(pending for part in results for pending in part.warnings),
    )


def complete(
    flashed: Equilibrium, left: Mask, solve: Callable[[Feed, Request], Equilibrium], feed: Feed, request: Request
) -> Equilibrium:
    """Return `flashed`, with the states that are `left` from `solve`."""
    if left.all():
        return solve(feed, request)
    if not (index := np.flatnonzero(left)).size:
        return flashed
    rest = solve(feed.take(index), request.take(index))
    return gather(request, len(feed.names), [(ALL, flashed), (index, rest)])


# A `Fault` for each state.
Faults = NDArray[np.object_]


class Worksheet:
    """An `Equilibrium` in the making. Threads may fill in different states.

    A state whose rho stays NaN has failed, and `faults` says why.
    """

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
