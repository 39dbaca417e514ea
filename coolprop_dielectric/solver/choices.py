"""The errors of what the package chose on the way to a phase's density and composition.

Each is a relative standard uncertainty of ε − 1, and docs/accuracy.md gives the reasons.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from .._base.arrays import Array, Mask, average, columns
from ..composition.analysis import heavy_alkanes
from ..eos.equilibrium import Equilibrium
from .inputs import Known
from .phase import Phase
from .setup import Setup
from .traces import Portion, Traces

# The error of a cubic equation or of PC-SAFT where no reference equation shows it, over its error in a liquid. It is a
# row of reduced densities and a row of values, like the two tables for lumps.
_APPROXIMATE_EQUATION = (0.0, 1.0, 2.0), (0.0, 0.5, 1.0)
# A cubic equation's error in a liquid.
_OF_CUBIC = 0.2
# PC-SAFT's error in a liquid.
_OF_SAFT = 0.03
# The error of either in a split's vapour, whose pressure may be as rough.
_OF_SPLIT = 0.2
# The error of a lump, in units of one more carbon atom's polarization. In a dense gas that atom also raises the
# density. In a liquid it takes up room, but a liquid's heavy end may be several atoms heavier than a gas's.
_LUMP_AT_GIVEN_PRESSURE = (0.0, 0.3, 1.0, 2.5), (1.0, 1.7, 1.7, 0.7)
_LUMP_AT_GIVEN_DENSITY = (0.0, 2.5), (1.0, 2.5)
# The error of a dense fluid's density, for each unit of ln T beyond the equation's range. A saturated vapour's
# is 1, since its pressure is an extrapolation too.
_PER_EXTRAPOLATION = 0.05
# The relative uncertainty of the rise of ε with pressure, where one slope serves all of an incompressible liquid.
U_OF_PRESSURE_RISE = 0.5


@dataclass(frozen=True, eq=False)
class Choices:
    """For the phases of one call."""

    setup: Setup
    known: Known
    flashed: Equilibrium | None

    def error(
        self,
        phase: Phase,
        is_calculated: Mask,
        in_splits: Array | None,
        by_other: Callable[[Setup], Array | None],
    ) -> Array:
        """Return them all together.

        `is_calculated` marks the states whose density is the equation's, `in_splits` has the errors that the screening
        found, and `by_other` gives the same phase's ε − 1 by another set-up.
        """
        errors = [*self._of_lumps(phase, is_calculated), *self._of_pressure(phase)]
        if in_splits is not None:
            errors.append(in_splits)
        if self.flashed is not None and is_calculated.any():
            if not (self.setup.traits.is_reference or self.setup.traits.is_incompressible):
                error = self._of_approximate_equation(phase, self.flashed, by_other(self.setup.on_reference_equations))
                errors.append(np.where(is_calculated, error, 0.0))
            if (of_solutes := self.setup.eos.error_of_solutes(self.known.x, phase.x)) is not None:
                errors.append(np.where(is_calculated, of_solutes, 0.0))
            if shifted := self.setup.with_shifted_pairs:
                # This covers a split's phases, and a state that may lie on the other side of the boiling point.
                moves = [np.abs(chi / phase.chi - 1) for chi in map(by_other, shifted) if chi is not None]
                errors.append(np.where(is_calculated, np.nan_to_num(np.fmax.reduce(moves, initial=0.0)) / 2, 0.0))
            if densities := list(self._of_density(phase, self.flashed)):
                # A liquid's ε − 1 rises faster than its density.
                leverage = np.nan_to_num(phase.slopes[1] * phase.rho / phase.chi, nan=1.0)
                errors += [np.where(is_calculated, error * leverage, 0.0) for error in densities]
        return np.sqrt(sum((error * error for error in errors), np.zeros(1)))

    def _reduced(self, phase: Phase) -> Array:
        return phase.rho * average(self.setup.rule.volumes, phase.x)

    def _of_lumps(self, phase: Phase, is_calculated: Mask) -> Iterator[Array]:
        """A lump's mean number of carbon atoms is uncertain by one."""
        composition = self.setup.composition
        if (share := composition.lumped_share) is None:
            return
        if share.size > 1:
            share = share[self.known.rows]
        lumped = share * heavy_alkanes(composition.names, phase.x)
        reduced = self._reduced(phase)
        factor = np.where(
            is_calculated, np.interp(reduced, *_LUMP_AT_GIVEN_PRESSURE), np.interp(reduced, *_LUMP_AT_GIVEN_DENSITY)
        )
        yield factor * lumped * self.setup.polarization_per_carbon / self.setup.rule.gas_limit(phase.x, phase.T)

    def _of_pressure(self, phase: Phase) -> Iterator[Array]:
        if phase.pressure_factor is not None:
            yield U_OF_PRESSURE_RISE * (phase.pressure_factor - 1) * phase.epsilon / phase.chi

    def _of_approximate_equation(self, phase: Phase, flashed: Equilibrium, reference: Array | None) -> Array:
        reduced, is_split = self._reduced(phase), np.isin(np.arange(phase.T.size), flashed.splits.states)
        usual = np.interp(reduced, *_APPROXIMATE_EQUATION) * (_OF_SAFT if self.setup.traits.is_saft else _OF_CUBIC)
        usual[is_split & (reduced < 1)] = _OF_SPLIT
        return usual if reference is None else np.where(np.isnan(reference), usual, np.abs(reference / phase.chi - 1))

    def _of_density(self, phase: Phase, flashed: Equilibrium) -> Iterator[Array]:
        eos, x = self.setup.eos, self.known.x
        if (of_backend := eos.density_error(x, phase.x, phase.T, flashed.p, phase.rho)) is not None:
            yield of_backend
        if (beyond := eos.limits.excess(phase.x, phase.T, flashed.p, phase.rho)) is not None:
            reduced = self._reduced(phase)
            is_saturated_vapor = np.isin(np.arange(reduced.size), flashed.splits.states) & (reduced < 1)
            yield beyond * np.where(is_saturated_vapor, 1.0, _PER_EXTRAPOLATION * np.minimum(reduced, 1.0))
        if eos.may_have_stand_ins:
            # Those of a split's phases are among the screening's errors.
            single, error = phase.rho.copy(), np.zeros(phase.rho.size)
            single[flashed.splits.states] = np.nan
            for group in self.setup.equation.groups_with_stand_ins(x, phase.T, single):
                states = group.states
                portion = Portion(columns(x, states), phase.T[states], flashed.p[states], single[states])
                error[states] = Traces(self.setup, group).whole_error(portion, is_free=not self.known.phase)
            yield error
