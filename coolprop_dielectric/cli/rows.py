"""The columns that `batch` adds."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._base.arrays import Array, Mask
from ..catalogue import registry
from ..catalogue.records import WATERS
from ..composition.analysis import NoUsableAnalysis
from ..composition.bases import LIQUID_VOLUME
from ..energy.analysis import from_composition, standard_density
from ..fluid import Fluid
from ..metrology import density_budget
from ..solver.backend_choice import is_aqueous
from ..tables.check.phases import NEAR_SATURATION, near_saturation, of_other_phase, other_phase_reason
from ..tables.check.water import too_wet
from ..tables.guess.purposes import fluid_name
from ..tables.plant import States
from ..tables.questions import option, tell
from ..tables.read.chunk import Chunk
from ..tables.schema import Schema
from ..tables.words import headings, phases
from ..tables.words.amounts import MASS, MOLE, VOLUME
from . import comparison, row_states
from .comparison import Sensors
from .energy_options import EnergyOptions
from .row_states import RowStates
from .statuses import EXTRAPOLATED, FAILED, METASTABLE, OK, SATURATED, Statuses, Tally

# The vapour fraction above which a split row is nearly all vapour.
_NEARLY_ALL_VAPOR = 0.95
# The share of such rows from which the summary gives advice.
_MANY = 0.05
# Any gas's molar density at 1 atm and 0 to 25 °C lies between these, in mol/m³.
_STANDARD_DENSITIES = (39.5, 46.5)
# The pressures at which a line's density may lie there too, in Pa.
_NEAR_ATMOSPHERIC = (0.7e5, 1.5e5)

_FIELDS = {"epsilon": "epsilon", "u_epsilon": "uncertainty", "rho_mol_m3": "rho", "rho_kg_m3": "rho_mass", "Z": "Z"}
_PER_PHASE = ("epsilon_vapor", "epsilon_liquid", "vapor_fraction")
_PER_LIQUID = (
    *("epsilon_aqueous", "epsilon_organic", "mole_fraction_organic", "mole_fraction_aqueous"),
    *("volume_fraction_vapor", "volume_fraction_organic", "volume_fraction_aqueous"),
)
_PRESSURE = "p_Pa"
_OF_GIVEN_DENSITY = "rho_input_deviation_pct"
_OUT_OF_RANGE = "outside the model's range"

_Columns = dict[str, Any]


class Calculator:
    """Calculates chunk after chunk, and keeps count. `options` are those of `Fluid`."""

    def __init__(self, schema: Schema, options: dict[str, Any], sensors: Sensors, heat: EnergyOptions | None) -> None:
        self._schema, self._options, self._sensors, self._heat = schema, options, sensors, heat
        # A mistake in the options is the command's error, and not each row's.
        self._fixed = Fluid(schema.given.fluid, **options) if schema.given.fluid else None
        Fluid("Nitrogen", **{name: value for name, value in options.items() if name != "model"})
        self._density = schema.column(headings.DENSITY)
        self._has_reading = schema.column(headings.EPSILON) is not None
        self._names = self._column_names()
        self.tally, self.components = Tally(schema.layout.position), set[str]()
        self._normalised = self._mostly_vapor = 0

    def _column_names(self) -> list[str]:
        schema, names = self._schema, [*_FIELDS, "phase", "status"]
        if self._density:
            has_pressure = schema.given.p is not None or schema.column(headings.P)
            names += [_OF_GIVEN_DENSITY if has_pressure and not self._density.heading.fixes_state else _PRESSURE]
        names += _PER_PHASE
        components = self._fixed.composition if self._fixed else [c.heading.component for c in schema.amounts()]
        fluids = registry.current().fluids
        has_aqueous = any(
            name in fluids and fluids[name].models and is_aqueous(fluids[name].default) for name in components
        )
        if schema.column(headings.FLUID) or has_aqueous or "SeaWater" in components:
            names += _PER_LIQUID
        else:
            names.append("volume_fraction_vapor")
        if self._has_reading:
            names += comparison.COLUMNS
        if self._heat:
            names += [*self._heat.columns(None), self._heat.volume_heading("volume_factor")]
        if self._heat and self._has_reading:
            names.append(self._heat.volume_heading("volume_factor_measured"))
        return names

    def results(self, chunk: Chunk, states: States) -> tuple[_Columns, Statuses]:
        table: _Columns = {name: np.full(chunk.size, np.nan) for name in self._names}
        table["phase"], statuses = np.full(chunk.size, "", dtype=object), Statuses(chunk.size)
        for rows in states.groups():
            group, of_group = states.part(rows), Statuses(rows.size)
            try:
                columns = self._calculate(group, of_group)
            except NoUsableAnalysis as error:
                statuses.mark(rows, FAILED, error.reasons)
                continue
            except ValueError as error:
                # Only a fluid that a row names is that row's own mistake.
                if group.named[0] is None:
                    raise
                statuses.mark(rows, FAILED, str(error))
                continue
            statuses.mark(rows, of_group.kinds, of_group.reasons)
            for name in table.keys() & columns.keys():
                table[name][rows] = columns[name]
        statuses.fail(chunk.problems)
        table["status"] = statuses.texts()
        self.tally.add(statuses, chunk.numbers)
        self._normalised += int((states.is_normalised & (table["phase"] != "")).sum())
        self._mostly_vapor += int((table["vapor_fraction"] > _NEARLY_ALL_VAPOR).sum())
        return table, statuses

    def _calculate(self, group: States, statuses: Statuses) -> _Columns:
        """Return the columns of rows that share a `Fluid`, and mark their statuses."""
        fluid, group, refused = self._fluid(group)
        rho, is_chosen = self._densities(fluid, group, refused)
        T, phase = group.T.copy(), group.phase[0]
        T[list(refused)] = np.nan

        def solve(T: Array, p: Array) -> tuple[RowStates, Mask, Mask]:
            by_pressure = np.where(is_chosen, np.nan, T)
            states, is_metastable = row_states.at_pressure(fluid, by_pressure, p, phase, bool(self._schema.given.phase))
            return *row_states.with_densities(fluid, states, T, p, rho, is_chosen, phase), is_metastable

        states, is_by_density, is_metastable = solve(T, group.p)
        columns = _columns_of(states)
        _mark_states(statuses, states, phase, is_metastable)
        if phase not in (phases.GAS, phases.LIQUID):
            _mark_saturated(statuses, columns, fluid, np.where(is_by_density, np.nan, T), group)
        if self._density:
            columns[_OF_GIVEN_DENSITY] = np.where(is_by_density, np.nan, 100 * (rho / states.rho - 1))
            _refuse_other_phase(statuses, fluid, states, rho, "the density")
        if self._has_reading:
            # In a two-phase state there is no one composition that the sensor could have seen.
            single = np.where(states.is_split, np.nan, T)
            columns |= comparison.compare(
                fluid, single, states, group.epsilon, self._sensors, lambda T, p: solve(T, p)[0].epsilon
            )
            _mark_readings(statuses, fluid, single, states, group, columns["rho_measured_mol_m3"])
        if self._heat:
            columns |= _energy_columns(self._heat, fluid, states, columns.get("rho_measured_mol_m3"))
        spoilt = self._spoilt(fluid, group, states) | refused
        statuses.fail(spoilt)
        is_spoilt = np.isin(np.arange(T.size), list(spoilt))
        return {
            name: np.where(is_spoilt, "" if name == "phase" else np.nan, values) for name, values in columns.items()
        }

    def _fluid(self, group: States) -> tuple[Fluid, States, dict[int, str]]:
        """Return the rows' fluid, the rows, and the reasons of those that have none. Air takes up the table's water."""
        options: dict[str, Any] = self._options | {"basis": MASS if group.bases[0] == MASS else MOLE}
        if self._schema.options.basis == LIQUID_VOLUME and group.bases[0] != MASS:
            options["basis"] = LIQUID_VOLUME
        name, refused = self._schema.given.fluid or group.named[0], {}
        if self._schema.water is not None and name is not None and fluid_name(name) == "Air":
            refused = {i: reason for i, reason in enumerate(group.water_problem.tolist()) if reason}
            is_by_mass = self._schema.columns[self._schema.water].heading.basis == MASS
            water, options["basis"] = np.nan_to_num(group.water), MASS if is_by_mass else MOLE
            fluid = Fluid({"Air": 1 - water, "Water": water}, **options)
            group = group._replace(phase=np.full(water.size, phases.GAS), water=np.full(water.size, np.nan))
        else:
            fluid = self._fixed or Fluid(group.amounts if name is None else name, **options)
        self.components.update(fluid.composition)
        return fluid, group, refused

    def _densities(self, fluid: Fluid, group: States, refused: dict[int, str]) -> tuple[Array, Mask]:
        """Return the table's molar densities, and the rows whose state they fix. None is at standard conditions."""
        if self._density is None:
            return group.density, np.zeros(group.T.size, dtype=bool)
        rho, is_named = group.density.copy(), self._density.heading.fixes_state
        if group.is_by_mass.any():
            rho = np.where(group.is_by_mass, rho / fluid.molar_mass, rho)
        is_chosen = ~np.isnan(rho) & (is_named | np.isnan(group.p))
        may_be_the_lines = _is_between(group.p, _NEAR_ATMOSPHERIC) | (is_named & np.isnan(group.p))
        is_standard = _is_between(rho, _STANDARD_DENSITIES) & ~may_be_the_lines
        label = self._schema.labels.listed([self._density.position])
        naming = option("column", f"{self._schema.labels.names[self._density.position]}=rho")
        for i in np.flatnonzero(is_standard & is_chosen).tolist():
            advice = (
                f"give the pressure, or if the line is at 1 atm, {naming}" if np.isnan(group.p[i]) else "leave it out"
            )
            refused.setdefault(i, f"{label} is the gas's density at standard conditions; {advice}")
        if (is_standard & ~is_chosen).any():
            tell(f"{label} is not compared where it is a density at standard conditions")
        rho[is_standard] = np.nan
        return rho, is_chosen

    def _spoilt(self, fluid: Fluid, group: States, states: RowStates) -> dict[int, str]:
        """Return the rows whose state shows that their composition is not the fluid's, with the reasons."""
        is_liquid, reasons = (states.phase == "liquid") | (states.vapor_fraction < 0.5), {}
        if self._schema.water is not None and WATERS.isdisjoint(fluid.composition):
            # A humidity beside a liquid is the air's, or that of the gas above it.
            is_amount = self._schema.columns[self._schema.water].heading.role == headings.COMPONENT
            water = np.where(np.isnan(states.rho) | (is_liquid & (not is_amount)), np.nan, group.water)
            reasons = too_wet(self._schema, water, fluid.composition)
        if group.bases[0] == VOLUME:
            reason = "the amounts are by volume, and the fluid is liquid; "
            reason += "for the liquids' volumes give --basis volume, and for the vaporised gas's --basis mole"
            reasons |= dict.fromkeys(np.flatnonzero(is_liquid).tolist(), reason)
        return reasons

    def summary(self) -> str:
        sentences, counts = [str(self.tally)], self.tally.counts
        if self._normalised:
            sentences.append(f"{self._normalised} normalised by more than rounding")
        if counts[SATURATED]:
            sentences.append("In the saturated rows rounding chose the phase; --phase liquid or --phase gas settles it")
        if self._mostly_vapor >= _MANY * counts.total():
            sentences.append(
                f"{self._mostly_vapor} of the split rows are over {100 * _NEARLY_ALL_VAPOR:g} % vapour: epsilon_vapor "
                "is that vapour's, and --phase gas takes all of the fluid as gas"
            )
        return ". ".join(sentences)


def _is_between(values: Array, bounds: tuple[float, float]) -> Mask:
    return (values > bounds[0]) & (values < bounds[1])


def _columns_of(states: RowStates) -> _Columns:
    columns = {name: getattr(states, field) for name, field in _FIELDS.items()}
    columns |= {"phase": states.phase, _PRESSURE: states.p}
    return columns | {
        name: np.where(states.is_split, getattr(states, name), np.nan) for name in _PER_PHASE + _PER_LIQUID
    }


def _mark_states(statuses: Statuses, states: RowStates, said: str, is_metastable: Mask) -> None:
    is_split = states.is_split
    statuses.mark(~states.in_range, EXTRAPOLATED, _OUT_OF_RANGE)
    statuses.mark(is_split, states.phase[is_split], np.where(states.in_range[is_split], "", _OUT_OF_RANGE))
    statuses.mark(is_metastable, METASTABLE, f"the {said} was imposed, and is far from stable at this T and p")
    if said == phases.SPLIT:
        statuses.mark(~is_split, FAILED, "the table says that the row has several phases, and its state has one")
    has_failed = np.isnan(states.epsilon) & ~is_split
    statuses.mark(has_failed, FAILED, states.status[has_failed])


def _mark_saturated(statuses: Statuses, columns: _Columns, fluid: Fluid, T: Array, group: States) -> None:
    """The row keeps the phase that its numbers give, and gains both phases' values."""
    is_near = near_saturation(fluid, T, group.p, group.T_rounding, group.p_rounding)
    if is_near.any():
        sides = fluid.state(T=np.where(is_near, T, np.nan), Q=0.5)
        for name in ("epsilon_vapor", "epsilon_liquid"):
            columns[name] = np.where(is_near, getattr(sides, name), columns[name])
        statuses.mark(is_near, SATURATED, f"T and p are {NEAR_SATURATION}; give --phase")


def _mark_readings(statuses: Statuses, fluid: Fluid, T: Array, states: RowStates, group: States, rho: Array) -> None:
    """Fail the rows whose measured ε gives no density, or that of the other phase."""
    if (is_unusable := ~(rho > 0) & ~np.isnan(states.epsilon)).any():
        why = density_budget(fluid, T=np.where(is_unusable, T, np.nan), epsilon=group.epsilon).status
        why = np.where(why == OK, "epsilon is 1, which is a vacuum's", why)
        statuses.mark(is_unusable, FAILED, "measured " + why[is_unusable].astype(object))
    _refuse_other_phase(statuses, fluid, states, np.where(rho > 0, rho, np.nan), "the measured epsilon")
    is_misread = group.epsilon_problem != ""
    statuses.mark(is_misread, FAILED, group.epsilon_problem[is_misread])


def _refuse_other_phase(statuses: Statuses, fluid: Fluid, states: RowStates, rho: Array, reading: str) -> None:
    """A saturated row has both phases' values, and already asks for its phase."""
    is_other = of_other_phase(fluid, states.phase, states.rho, rho) & ~states.is_split & (statuses.kinds != SATURATED)
    for is_denser in (True, False):
        statuses.mark(is_other & ((rho > states.rho) == is_denser), FAILED, other_phase_reason(reading, is_denser))


def _energy_columns(heat: EnergyOptions, fluid: Fluid, states: RowStates, rho_measured: Array | None) -> _Columns:
    columns = heat.columns(from_composition(fluid, **heat.temperatures))
    at_standard = standard_density(fluid, heat.temperatures["T_metering"])
    columns[heat.volume_heading("volume_factor")] = states.rho / at_standard
    if rho_measured is not None:
        columns[heat.volume_heading("volume_factor_measured")] = rho_measured / at_standard
    return columns
