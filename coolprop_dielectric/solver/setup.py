"""A composition joined to its mixing rule and its equation of state."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import replace
from importlib.util import find_spec
from itertools import combinations
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .._base.arrays import Array
from .._base.errors import CompositionWarning, warn
from .._base.lazy import lazy
from ..catalogue import registry
from ..catalogue.records import WATERS, ModelRecord
from ..composition import solutions
from ..composition.analysis import Composition, FluidSpec, compose
from ..eos.liquids.pure import ATMOSPHERE
from ..eos.liquids.solution import LiquidSolution
from ..eos.liquids.system import LiquidSystem
from ..eos.miscibility import KnownSplit, PairKnowledge, known_splits
from ..eos.traits import DEFAULT, INCOMP, LIQUIDS, TRAITS, choose_backend
from ..eos.volumetric_model import VolumetricModel
from ..mixing import DEFAULT_RULE, RULES
from ..mixing.base import Ingredients, Pairs, Rule
from ..mixing.harvey_prausnitz import HarveyPrausnitz
from ..mixing.harvey_prausnitz_debye import HarveyPrausnitzDebye
from ..mixing.salted import Salted, Salts
from ..models.base import Block, Model
from ..models.salt import Salt
from .backend_choice import default_backend, is_aqueous, is_solute, is_wet_stream
from .options import Options, with_defaults
from .validity import ModelRanges, measured_liquid

if TYPE_CHECKING:
    from ..eos.system import EquationOfState


class Parameters(NamedTuple):
    """What the catalogue held for the components, beside their models, when the fluid was made."""

    pairs: Pairs
    saft: Mapping[str, Mapping[str, Any]]

    @classmethod
    def look_up(cls, names: tuple[str, ...]) -> Parameters:
        catalogue = registry.current()
        positions = combinations(range(len(names)), 2)
        pairs = {
            (i, j): blocks for i, j in positions if (blocks := catalogue.pairs.get(frozenset((names[i], names[j]))))
        }
        pure = {
            name: dict(saft) for name in names if name in catalogue.fluids and (saft := catalogue.fluids[name].saft)
        }
        binary = {
            "&".join(sorted((names[i], names[j]))): pair["pcsaft"]["k_ij"]
            for (i, j), pair in pairs.items()
            if "pcsaft" in pair
        }
        return cls(pairs, {"pure": pure, "binary": binary})


def _molecule(record: ModelRecord) -> Model:
    """Return the model that knows the lone molecule. A user's fit may have seen only the liquid, or lack the dipole."""
    fluid = registry.shipped().fluids.get(record.fluid)
    if fluid is None or not fluid.models or fluid.default.is_liquid:
        return record.model
    lacks_dipole = fluid.default.model.is_polar and not record.model.is_polar
    return fluid.default.model if record.range.rho_min or record.is_liquid or lacks_dipole else record.model


def _aqueous_pairs(records: tuple[ModelRecord, ...]) -> list[tuple[int, int]]:
    waters = [i for i, record in enumerate(records) if record.fluid in WATERS]
    return [
        (i, j) for i in waters for j, record in enumerate(records) if record.component.mixes_with_water or j in waters
    ]


def _salts(records: tuple[ModelRecord, ...]) -> Salts | None:
    by_row = {row: record.model for row, record in enumerate(records) if isinstance(record.model, Salt)}
    if not by_row:
        return None
    names = [record.fluid for record in records]
    if "Water" not in names:
        salt = names[min(by_row)]
        raise ValueError(f"{salt} is a salt, and is known only in water, as in 'Water 96.5 wt%, {salt} 3.5 wt%'")
    return Salts(by_row, names.index("Water"))


class Setup:
    """Everything about a fluid that does not depend on its state. CoolProp is loaded when first needed."""

    def __init__(self, composition: Composition, options: Options, parameters: Parameters, shift: float = 0.0) -> None:
        """`shift` moves the pairs that are estimated, by that many standard uncertainties."""
        self.composition, self.options, self.parameters, self._shift = composition, options, parameters, shift
        self.records = composition.records
        self.traits = TRAITS[str(options["backend"])]
        self.salts = _salts(self.records)
        self.has_liquid_models = any(record.is_liquid or record.is_salt for record in self.records)
        ingredients = self._ingredients(list(range(len(self.records))))
        self.rule = self._salted_rule(ingredients, self.salts) if self.salts else self._rule(ingredients)
        if self.traits.is_incompressible and RULES[options["mixing"]].needs_eos and len(self.records) > 1:
            raise ValueError(
                f"the {options['mixing']} rule needs more than {self.traits.name}'s density; use {DEFAULT_RULE}"
            )
        if self.traits is INCOMP:
            self._hold_to_solutions()
        self.ranges = ModelRanges(self.records)
        # The default rule, where the published one was chosen and may overstate a polar solute.
        self.better_rule: Rule | None = None
        if type(self.rule) is HarveyPrausnitz and (default := HarveyPrausnitzDebye(ingredients)).has_nonpolar_solvent:
            self.better_rule = default
        self.estimated = [record.fluid for record in self.records if record.quality == "estimated"]

    def _ingredients(self, rows: list[int]) -> Ingredients:
        records = tuple(self.records[row] for row in rows)
        pairs = {
            (rows.index(i), rows.index(j)): blocks
            for (i, j), blocks in self.parameters.pairs.items()
            if self.options["binary_parameters"] and i in rows and j in rows
        }
        models, volumes = [record.model for record in records], np.array([record.volume for record in records])
        return Ingredients(models, volumes, self, pairs, list(map(_molecule, records)), _aqueous_pairs(records))

    def _rule(self, ingredients: Ingredients) -> Rule:
        """Every rule leaves a pure fluid as it is, and the default needs nothing to do so."""
        return RULES[self.options["mixing"] if len(ingredients.models) > 1 else DEFAULT_RULE](ingredients)

    def _salted_rule(self, ingredients: Ingredients, salts: Salts) -> Rule:
        solvent = self._rule(self._ingredients([row for row in range(len(self.records)) if row not in salts.rows]))
        if solvent.needs_eos:
            raise ValueError(f"the {self.options['mixing']} rule takes no salt; use {DEFAULT_RULE}")
        return Salted(ingredients, solvent, salts, {row: self.records[row].block for row in salts.rows})

    def _hold_to_solutions(self) -> None:
        names = self.composition.names
        if not solutions.is_liquid_of(names):
            solutes = ", ".join(sorted(solutions.BY_SOLUTE))
            raise ValueError(f"the INCOMP backend has water, alone or with one of {solutes}; not {' + '.join(names)}")
        if tested := measured_liquid(self.rule):
            self.rule.T_min, self.rule.T_max = tested["T_min_K"], tested["T_max_K"]

    @classmethod
    def of(cls, fluid: FluidSpec, given: Mapping[str, Any], is_by_volume: bool = False) -> Setup:
        options = with_defaults(given)
        composition = compose(
            registry.current(),
            fluid,
            options["model"],
            options["substitutes"] or {},
            options["basis"],
            options["normalise"],
        )
        composition.is_by_volume = is_by_volume
        backend = choose_backend(composition.backend, options["backend"]).name
        is_named = composition.backend is not None or options["backend"] is not None
        is_left_open = not is_named and not RULES[options["mixing"]].needs_eos
        if is_left_open or (not is_named and any(record.is_liquid for record in composition.records)):
            backend = default_backend(composition, options["trace_limit"]).name
        # The models and the substitutes are in the composition by now.
        settled = options | {"backend": backend, "model": None, "substitutes": None}
        return cls(composition, settled, Parameters.look_up(composition.names))

    def with_components(self, records: tuple[ModelRecord, ...], x: Array) -> Setup:
        """Return other components under the same options."""
        composition = self._composition_of(records, x)
        return Setup(composition, self.options, Parameters.look_up(composition.names))

    def blended(self, records: tuple[ModelRecord, ...], x: Array) -> Setup:
        """Return this fluid with further components, which may need another backend than a default one."""
        composition, options = self._composition_of(records, x), self.options
        if self.traits is DEFAULT or self.traits.is_incompressible:
            options = options | {"backend": default_backend(composition, options["trace_limit"]).name}
        return Setup(composition, options, Parameters.look_up(composition.names))

    def _composition_of(self, records: tuple[ModelRecord, ...], x: Array) -> Composition:
        return replace(self.composition, records=records, x=x, blend=None, lumped_share=self._any_lumped_share)

    def variant(self, records: tuple[ModelRecord, ...], x: Array) -> Setup:
        """Return the same components with other models or mole fractions."""
        composition = replace(self.composition, records=records, x=x)
        if x.shape != self.composition.x.shape:
            composition = replace(composition, shape=x.shape[1:], lumped_share=self._any_lumped_share)
        return Setup(composition, self.options, self.parameters)

    @property
    def _any_lumped_share(self) -> Array | None:
        """The greatest of the analyses', which serves for any other."""
        share = self.composition.lumped_share
        return None if share is None else np.array([np.fmax.reduce(share)])

    @lazy
    def solution(self) -> LiquidSolution:
        """The components as one liquid whose volumes add."""
        return LiquidSolution(self.records, self._pair_files, self.salts)

    @lazy
    def eos(self) -> VolumetricModel:
        return LiquidSystem(self.records, self.solution) if self.traits is LIQUIDS else self.equation

    @lazy
    def equation(self) -> EquationOfState:
        """`eos`, for the callers that know the backend not to be LIQUIDS."""
        # These load CoolProp, which takes seconds, and which a measured ε's density does not need.
        from ..eos.backend import open_backend
        from ..eos.system import EquationOfState
        from ..eos.wet_stream import WetStream

        blend, options = self.composition.blend, self.options
        backend = open_backend(
            self.traits,
            interpolate=bool(options["interpolate"]),
            pairs=PairKnowledge.of(self._pair_files, self.traits.name),
            parameters=json.dumps(self.parameters.saft) if self.traits.is_saft else "",
            blend=blend,
            shift=self._shift,
            components=tuple((record.fluid, record.component) for record in self.records if any(record.component)),
        )
        if self.traits.is_reference and self.traits.is_smooth and is_wet_stream(self.records):
            solutes, aqueous = ([i for i, r in enumerate(self.records) if test(r)] for test in (is_solute, is_aqueous))
            names, limit = self.composition.names, options["trace_limit"]
            return WetStream(backend, names, limit, self.solution, solutes, aqueous)
        return EquationOfState(backend, self.composition.names, blend, options["trace_limit"], self.solution)

    @lazy
    def _pair_files(self) -> dict[frozenset[str], Block]:
        """The components' own pairs, and the catalogue's pairs with any other fluid, which may be a stand-in."""
        names = self.composition.names
        pairs = {pair: blocks for pair, blocks in registry.current().pairs.items() if not pair.isdisjoint(names)}
        for (i, j), blocks in self.parameters.pairs.items():
            pairs[frozenset((names[i], names[j]))] = blocks
        return pairs

    @lazy
    def known_splits(self) -> list[KnownSplit]:
        return list(known_splits(self.records, self._pair_files))

    @lazy
    def uncalculated_splits(self) -> list[KnownSplit]:
        return [pair for pair in self.known_splits if self.traits.name not in pair.backends]

    @lazy
    def may_have_ice(self) -> bool:
        """CoolProp itself refuses an incompressible liquid that is frozen."""
        return not WATERS.isdisjoint(self.composition.names) and self.traits is not INCOMP

    @lazy
    def with_shifted_pairs(self) -> tuple[Setup, ...]:
        """The same fluid with the pairs that CoolProp lacks at each end of their 2u span; nothing if it has none."""
        if self._shift or not self.traits.has_library_pairs:
            return ()
        if not (self.equation.has_supplied_pairs or self.equation.has_estimated_pairs(self.composition.x)):
            return ()
        return tuple(Setup(self.composition, self.options, self.parameters, shift) for shift in (-2.0, 2.0))

    @lazy
    def on_reference_equations(self) -> Setup:
        """The same fluid on HEOS, unless its own backend is as good."""
        if (self.traits.is_reference and self.traits.is_smooth) or self.traits is LIQUIDS:
            return self
        composition = replace(self.composition, blend=None) if self.traits.is_incompressible else self.composition
        return Setup(composition, self.options | {"backend": DEFAULT.name}, self.parameters)

    @lazy
    def judge_of_densities(self) -> Setup:
        """What tells whether a density is two-phase: the reference equations, unless they lack a pair."""
        reference = self.on_reference_equations
        if reference is self or self.traits.is_incompressible or not reference.eos.may_have_stand_ins:
            return reference
        return reference if self.traits.is_saft and not find_spec("feos") else self

    @lazy
    def has_error_of_choices(self) -> bool:
        """Whether a single phase in range may have an uncertainty beyond its models' and its rule's."""
        is_lumped = self.composition.lumped_share is not None
        return not self.traits.is_reference or is_lumped or self.equation.has_supplied_pairs

    @lazy
    def polarization_per_carbon(self) -> float:
        """What one more CH2 group adds to an alkane's molar polarizability, m³/mol."""
        heptane, octane = (registry.shipped().fluids[name].default.model for name in ("n-Heptane", "n-Octane"))
        return octane.induced - heptane.induced

    @lazy
    def rise_with_pressure(self) -> float:
        """The relative rise of ε for each Pa that INCOMP's density leaves out. Water and brines have a glycol's."""
        if self.traits is not INCOMP:
            return 0.0
        solution = (None if self.salts else solutions.solution_of(self.composition.names)) or solutions.SOLUTIONS["MEG"]
        shipped = registry.shipped().pairs[frozenset((solutions.WATER, solution.solute))]["harvey-prausnitz"]
        return float((measured_liquid(self.rule) or shipped["liquid"])["per_Pa"])

    def pressure_factor(self, p: Any) -> Any:
        """Return ε over its value at the backend's density, for a float or an array; None if they are the same."""
        return 1 + self.rise_with_pressure * np.fmax(p - ATMOSPHERE, 0.0) if self.rise_with_pressure else None

    @lazy
    def fractions(self) -> tuple[float, ...]:
        """A single composition's, as a key for caches."""
        return tuple(self.composition.x[:, 0].tolist())

    @lazy
    def molar_mass(self) -> float:
        """A single composition's."""
        return float(self.eos.molar_mass(self.composition.x)[0])

    def pressure(self, x: Array, T: Array, rho: Array) -> Array:
        return self.eos.pressure(x, T, rho)

    def pure_density(self, component: int, T: Array, p: Array) -> Array:
        return self.equation.pure_density(component, T, p)

    def partial_volumes(self, x: Array, T: Array, rho: Array) -> Array:
        return self.equation.partial_volumes(x, T, rho)

    def warn_of_composition(self) -> None:
        if self.composition.warnings:
            warn("; ".join(self.composition.warnings), CompositionWarning)
