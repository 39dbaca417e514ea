"""The columns that `batch` adds."""

from __future__ import annotations

from collections import Counter
from typing import Any

import numpy as np

from .._base.arrays import Array, Index
from ..catalogue.records import WATERS
from ..composition.analysis import NoUsableAnalysis
from ..energy import from_composition
from ..fluid import Fluid
from ..metrology import compressibility_budget
from ..solver.options import PhaseName
from ..tables.chunk import Chunk
from ..tables.columns.amounts import MASS, MOLE, VOLUME
from ..tables.plant import Plant, States
from ..tables.saturation import NEAR_SATURATION, near_saturation
from .energy_options import EnergyOptions

OK = "ok"
TWO_PHASE = "two-phase"
THREE_PHASE = "three-phase"
EXTRAPOLATED = "extrapolated"
FAILED = "failed"
SATURATED = "saturated"

# The vapour fraction above which a split row is nearly all vapour.
_NEARLY_ALL_VAPOR = 0.95
# The share of such rows from which the summary gives advice.
_MANY = 0.05

_FIELDS = {"epsilon": "epsilon", "rho_mol_m3": "rho", "Z": "Z"}
_BY_MASS = "rho_kg_m3"
_PER_PHASE = ("epsilon_vapor", "epsilon_liquid", "vapor_fraction")
_PER_LIQUID = ("epsilon_aqueous", "epsilon_organic")


class Calculator:
    """Calculates chunk after chunk, and keeps count."""

    def __init__(
        self,
        plant: Plant,
        phase: PhaseName | None,
        options: dict[str, Any],
        one_fluid: str | None,
        heat: EnergyOptions | None,
    ) -> None:
        self._heat = heat
        self._plant, self._phase, self._options = plant, phase, options
        # A mistake in the options is the command's error, and not each row's.
        self._fixed = Fluid(one_fluid, **options) if one_fluid else None
        Fluid("Nitrogen", **{name: value for name, value in options.items() if name != "model"})
        names = self._fixed.composition if self._fixed else plant.component_names
        self._per_liquid = _PER_LIQUID if names is None or not WATERS.isdisjoint(names) else ()
        self.counts: Counter[str] = Counter()
        self.components: set[str] = set()
        self._normalised = self._mostly_vapor = 0
        self._first_failure: tuple[int, str] | None = None

    @property
    def failed(self) -> int:
        return self.counts[FAILED]

    def results(self, chunk: Chunk, states: States) -> dict[str, Any]:
        size = len(chunk.numbers)
        misread: dict[int, str] = {}
        measured = self._plant.measured(chunk, misread)
        table: dict[str, Any] = {name: np.full(size, np.nan) for name in _FIELDS}
        table |= {"phase": np.full(size, "", dtype=object), "status": np.full(size, OK, dtype=object)}
        extra = (
            ("rho_measured_mol_m3", "Z_measured", "rho_deviation_pct", "Z_deviation_pct")
            if measured is not None
            else ()
        )
        table |= {name: np.full(size, np.nan) for name in (*_PER_PHASE, *extra)}
        table |= {name: np.full(size, np.nan) for name in (self._heat.columns(None) if self._heat else ())}
        table |= {name: np.full(size, np.nan) for name in (*self._per_liquid, _BY_MASS)}
        for spec, basis, rows in states.groups():
            try:
                fluid = self._fluid(spec, basis)
                found = self._calculate(
                    fluid, states.T[rows], states.p[rows], None if measured is None else measured[rows]
                )
                if self._heat:
                    found |= _energy_columns(self._heat, fluid, rows.size)
                if self._phase is None:
                    _flag_saturated(found, fluid, states, rows)
                if basis == VOLUME:
                    _refuse_liquids(found)
            except NoUsableAnalysis as error:
                found = {"status": [f"{FAILED}: {reason}" for reason in error.reasons]}
            except ValueError as error:
                # Only a fluid that a row names is that row's own mistake.
                if not isinstance(spec, str):
                    raise
                found = {"status": f"{FAILED}: {error}"}
            for name, values in found.items():
                table[name][rows] = values
        for i, problem in (misread | chunk.problems).items():
            table["status"][i] = f"{FAILED}: {problem}"
        self._count(chunk, table["status"])
        self._normalised += int((states.normalised & (table["phase"] != "")).sum())
        self._mostly_vapor += int((table["vapor_fraction"] > _NEARLY_ALL_VAPOR).sum())
        return table

    def _fluid(self, spec: Any, basis: str) -> Fluid:
        options: dict[str, Any] = self._options | {"basis": MASS if basis == MASS else MOLE}
        fluid = self._fixed or Fluid(spec, **options)
        self.components.update(fluid.composition)
        return fluid

    def _calculate(self, fluid: Fluid, T: Array, p: Array, measured: Array | None) -> dict[str, Any]:
        state = fluid.state(T=T, p=p, phase=self._phase)
        split = (state.phase == TWO_PHASE) | (state.phase == THREE_PHASE)
        found = {name: getattr(state, field) for name, field in _FIELDS.items()} | {"phase": state.phase}
        found[_BY_MASS] = state.rho_mass
        found |= {name: np.where(split, getattr(state, name), np.nan) for name in _PER_PHASE + self._per_liquid}
        status = np.where(state.in_range, OK, f"{EXTRAPOLATED}: outside the model's range").astype(object)
        status[split] = state.phase[split] + np.where(state.in_range[split], "", ": outside the model's range")
        failed = np.isnan(state.epsilon) & ~split
        status[failed] = f"{FAILED}: " + state.status[failed]
        if measured is not None:
            # In a two-phase state there is no one composition that the sensor could have seen.
            T = np.where(split, np.nan, T)
            found["rho_measured_mol_m3"] = rho = fluid.density(T=T, epsilon=measured)
            found["Z_measured"] = Z = fluid.compressibility(T=T, p=p, epsilon=measured)
            found |= {"rho_deviation_pct": 100 * (rho / state.rho - 1), "Z_deviation_pct": 100 * (Z / state.Z - 1)}
            if (unusable := np.isnan(Z) & ~split & ~failed).any():
                why = compressibility_budget(fluid, T=np.where(unusable, T, np.nan), p=p, epsilon=measured).status
                status[unusable] = f"{FAILED}: measured " + why[unusable]
        return found | {"status": status}

    def _count(self, chunk: Chunk, status: Any) -> None:
        for text, count in Counter(status.tolist()).items():
            kind = text.partition(":")[0]
            self.counts[kind] += count
            if kind == FAILED and self._first_failure is None:
                self._first_failure = chunk.numbers[status.tolist().index(text)], text.partition(": ")[2]

    def summary(self, position: str) -> str:
        parts = [
            f"{self.counts[kind]} {kind}"
            for kind in (OK, TWO_PHASE, THREE_PHASE, SATURATED, EXTRAPOLATED, FAILED)
            if self.counts[kind] or kind == FAILED
        ]
        first = (
            f" (the first at {position} {self._first_failure[0]}: {self._first_failure[1]})"
            if self._first_failure
            else ""
        )
        sentences = [f"{self.counts.total()} rows: {', '.join(parts)}{first}"]
        if self._normalised:
            sentences.append(f"{self._normalised} normalised by more than rounding")
        if self.counts[SATURATED]:
            sentences.append("In the saturated rows rounding chose the phase; --phase liquid or --phase gas settles it")
        if self._mostly_vapor >= _MANY * self.counts.total():
            sentences.append(
                f"{self._mostly_vapor} of the split rows are over {100 * _NEARLY_ALL_VAPOR:g} % vapour: epsilon_vapor "
                "is that vapour's, and --phase gas takes all of the fluid as gas"
            )
        return ". ".join(sentences)


def _flag_saturated(found: dict[str, Any], fluid: Fluid, states: States, rows: Index) -> None:
    """The row keeps the phase that its numbers give, and gains both phases' values."""
    T, p = states.T[rows], states.p[rows]
    near = near_saturation(fluid, T, p, states.T_rounding[rows], states.p_rounding[rows])
    if near.any():
        sides = fluid.state(T=np.where(near, T, np.nan), Q=0.5)
        for name in ("epsilon_vapor", "epsilon_liquid"):
            found[name] = np.where(near, getattr(sides, name), found[name])
        found["status"][near] = f"{SATURATED}: T and p are {NEAR_SATURATION}; give --phase"


def _energy_columns(heat: EnergyOptions, fluid: Fluid, size: int) -> dict[str, Array]:
    columns = heat.columns(from_composition(fluid, **heat.temperatures))
    return {name: np.broadcast_to(values, size) for name, values in columns.items()}


def _refuse_liquids(found: dict[str, Any]) -> None:
    liquid = (found["phase"] == "liquid") | (found["vapor_fraction"] < 0.5)
    for name, values in found.items():
        found[name] = np.where(liquid, np.nan if values.dtype == np.float64 else "", values)
    found["status"][liquid] = (
        f"{FAILED}: the amounts are by volume, and the fluid is liquid; "
        "if they are of the vaporised gas, give --basis mole"
    )
