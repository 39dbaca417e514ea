"""Turn a gas analysis into normalised mole fractions of fluids that have a model."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .._base.arrays import Array, Index, Shape, as_floats, common_shape, product
from .._base.errors import suggestion
from .._base.failures import Failures
from .._base.lazy import lazy
from ..catalogue import coolprop_names
from ..catalogue.records import FluidRecord, ModelRecord
from ..catalogue.registry import Catalogue, name_key
from . import bases, solutions, strings
from .bases import LIQUID_VOLUME, MOLE
from .names import HEAVY_ALKANES, LUMPS, OXYGEN_AND_ARGON, find_name, fluid_record, require_name

MAX_COMPONENTS = 200
SUM_TOLERANCE = 0.02
ROUNDING = 1e-4

FluidSpec = str | Mapping[str, Any]
Substitutes = Mapping[str, str | Mapping[str, float]]
ModelChoice = str | Mapping[str, str] | None
_EQUALS_A_NUMBER = re.compile(r"=\s*[\d.]")


class NoUsableAnalysis(ValueError):
    """Every analysis was refused. The message is the first one's reason."""

    def __init__(self, reasons: list[str]) -> None:
        super().__init__(reasons)
        self.reasons = reasons

    def __str__(self) -> str:
        return self.reasons[0]


@dataclass
class Composition:
    """Components with their mole fractions: one row a component, one column an analysis."""

    records: tuple[ModelRecord, ...]
    x: Array
    shape: Shape  # of the analyses; () for a single one
    backend: str | None
    blend: str | None  # set when the fluid is one named blend, which CoolProp may have as a pseudo-pure fluid
    warnings: list[str]
    failures: Failures = field(default_factory=Failures)
    per_mole: Array | None = None  # the mass or the volume of a mole of each thing given, unless it was by moles
    # For each analysis, the share of its `HEAVY_ALKANES` that the package made up, by splitting a lump such as C6+.
    lumped_share: Array | None = None
    # Whether the amounts were a gas's by volume, and so were taken as by moles.
    is_by_volume: bool = False

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(record.fluid for record in self.records)

    @property
    def lumped(self) -> Array | None:
        """The mole fraction of each analysis that came from lumps; None if there are none."""
        return None if self.lumped_share is None else self.lumped_share * heavy_alkanes(self.names, self.x)

    @lazy
    def rows(self) -> Index:
        """The number of each analysis, in their shape."""
        return np.arange(self.x.shape[1]).reshape(self.shape)

    def reason(self, analysis: int) -> str:
        """Return why one analysis was refused."""
        return self.failures.reasons(np.array([analysis], dtype=np.intp))[0]


def compose(
    catalogue: Catalogue,
    spec: FluidSpec,
    model: ModelChoice,
    substitutes: Substitutes,
    given_basis: str = MOLE,
    any_sum: bool = False,
) -> Composition:
    backend, entries, marked_percent, own_basis = _entries(catalogue, spec)
    basis = bases.choose_basis(own_basis, given_basis) if len(entries) > 1 and not _is_incompressible(backend) else MOLE
    spellings, amounts, shape = _stack(entries)
    failures, warnings = Failures(), list[str]()
    x = _normalise(spellings, amounts, marked_percent, any_sum, failures, warnings)
    if np.isnan(x[0]).all() and x.size:
        raise NoUsableAnalysis(failures.reasons(np.arange(x.shape[1])))

    expander = _Expander(catalogue, substitutes, warnings)
    # For each component, the rows of x that it has a share of.
    sources: dict[str, list[tuple[int, float]]] = {}
    given: dict[str, str] = {}
    per_mole, lumps = np.ones(len(spellings)), []
    for row, (spelling, fraction) in enumerate(zip(spellings, x, strict=True)):
        # As in CoolProp, a zero is dropped before its name is looked up.
        if x.size and not (fraction[0] > 0 or (fraction > 0).any()):
            continue
        name = expander.identify(spelling)
        if name in given:
            raise ValueError(f"{given[name]!r} and {spelling!r} both mean {name}; give it once")
        given[name] = spelling
        parts = expander.expand(name)
        if name in LUMPS and name != OXYGEN_AND_ARGON and name not in expander.user_rules:
            lumps.append(row)
        for part, share in parts.items():
            sources.setdefault(part, []).append((row, share))
        if basis != MOLE:
            members = {part: (pure_fluid(catalogue, part), share) for part, share in parts.items()}
            per_mole[row] = bases.amount_of_a_mole(basis, name, fluid_record(catalogue, name), members)
            fraction /= per_mole[row]
    if basis == LIQUID_VOLUME != given_basis:
        _refuse_gases(catalogue, list(sources))
    if basis != MOLE:
        x /= x.sum(axis=0)
    lumped = x[lumps].sum(axis=0) if lumps else None
    if list(sources.values()) != [[(row, 1.0)] for row in range(len(x))]:
        x = np.array([sum(share * x[row] for row, share in shares) for shares in sources.values()])

    only = catalogue.fluids.get(next(iter(given))) if len(given) == 1 else None
    blend = only.name if only and only.components and not expander.user_rules else None
    if _is_incompressible(backend):
        blend = solutions.parse(strings.split_backend(str(spec))[1]).name
    records = _choose_models(catalogue, [pure_fluid(catalogue, name) for name in sources], model)
    lumped_share = _lumped_share(tuple(sources), x, lumped)
    return Composition(
        records, x, shape, backend, blend, warnings, failures, None if basis == MOLE else per_mole, lumped_share
    )


def pure_fluid(catalogue: Catalogue, name: str) -> FluidRecord:
    fluid = fluid_record(catalogue, name)
    assert fluid is not None
    return fluid


def _refuse_gases(catalogue: Catalogue, names: list[str]) -> None:
    """In a string, vol% of a fluid such as propane may as well be meant of its gas."""
    for name in names:
        if bases.is_gas_in_a_room(name, pure_fluid(catalogue, name)):
            raise ValueError(
                f"vol% of {name} may be of its gas or of its liquid. For the gas write mol%, and for the liquid give "
                "basis='volume'"
            )


def heavy_alkanes(names: tuple[str, ...], x: Array) -> Array:
    """Return the mole fraction of the alkanes that a lump is split into."""
    total: Array = x[[name in HEAVY_ALKANES for name in names]].sum(axis=0)
    return total


def _lumped_share(names: tuple[str, ...], x: Array, lumped: Array | None) -> Array | None:
    """`lumped` is the mole fraction that came from lumps."""
    if lumped is None:
        return None
    heavy = heavy_alkanes(names, x)
    share: Array = np.divide(lumped, heavy, out=np.zeros_like(heavy), where=heavy > 0)
    return share


def with_amounts(
    each: Composition, entries: list[tuple[str, Any]], per_mole: Array | None, any_sum: bool
) -> Composition:
    """Return other analyses, given the composition of `each` entry alone. All of them may be refused."""
    spellings, amounts, shape = _stack(entries)
    failures, warnings = Failures(), list[str]()
    x = _normalise(spellings, amounts, False, any_sum, failures, warnings)
    if per_mole is not None:
        x /= per_mole[:, None]
        x /= x.sum(axis=0)
    lumped = None if each.lumped_share is None else each.lumped_share @ x
    x = x if np.array_equal(each.x, np.eye(len(x))) else product(each.x, x)
    share = _lumped_share(each.names, x, lumped)
    return replace(each, x=x, shape=shape, warnings=warnings, failures=failures, lumped_share=share)


def _is_incompressible(backend: str | None) -> bool:
    """Such a liquid's concentration is by mass or by volume, as CoolProp defines it, whatever the basis."""
    return (backend or "").upper() == "INCOMP"


def _is_one_name(catalogue: Catalogue, text: str) -> bool:
    if "]&" in text:
        return False
    if not strings.looks_like_amounts(text):
        return True
    # A name that is not found costs the listing of all CoolProp's aliases, so plain amounts are not looked up.
    return not _EQUALS_A_NUMBER.search(text) and bool(find_name(catalogue, text))


def _entries(catalogue: Catalogue, spec: FluidSpec) -> tuple[str | None, list[tuple[str, Any]], bool, str | None]:
    if isinstance(spec, str):
        backend, text = strings.split_backend(spec)
        if _is_incompressible(backend):
            return backend, list(solutions.parse(text).mole_fractions.items()), False, MOLE
        if _is_one_name(catalogue, text):
            return backend, [(text, 1.0)], False, None
        return backend, *strings.parse_amounts(text)
    if not hasattr(spec, "items"):
        raise ValueError(f"a fluid is a string or a dict of mole fractions, not {type(spec).__name__}")
    return None, [(str(name), amount) for name, amount in spec.items()], False, None


def _stack(entries: list[tuple[str, Any]]) -> tuple[list[str], Array, Shape]:
    if not 0 < len(entries) <= MAX_COMPONENTS:
        raise ValueError(f"a composition needs 1 to {MAX_COMPONENTS} components, not {len(entries)}")
    arrays = [as_floats(f"the fraction of {name!r:.60}", amount) for name, amount in entries]
    shape = common_shape({name: array.shape for (name, _), array in zip(entries, arrays, strict=True)})
    amounts = np.empty((len(arrays), math.prod(shape)))
    for row, array in zip(amounts, arrays, strict=True):
        row.reshape(shape)[...] = array
    return [name for name, _ in entries], amounts, shape


def _normalise(
    names: list[str], amounts: Array, marked_percent: bool, any_sum: bool, failures: Failures, warnings: list[str]
) -> Array:
    """Turn `amounts` into mole fractions in place, with a column of NaN for an analysis that is refused."""

    def reason(i: int) -> str:
        given = refused[:, np.searchsorted(index, i)].tolist()
        for name, amount in zip(names, given, strict=True):
            if not 0 <= amount < np.inf:
                return f"the fraction of {name!r:.60} is {amount:g}; it must be a finite number, 0 or more"
        if not 0 < sum(given) < np.inf:
            return f"the fractions sum to {sum(given):g}"
        target = "100 %" if marked_percent else "1 or of 100"
        advice = "if nothing is missing or given twice, normalise=True (--normalise) takes any sum"
        return f"the fractions sum to {sum(given):.6g}, not within 2 % of {target}; {advice}"

    with np.errstate(all="ignore"):
        total = amounts.sum(axis=0)
        excess = np.abs(np.where((total > 10) | marked_percent, total / 100, total) - 1)
        if any_sum:
            excess = np.where((total > 0) & (total < np.inf), 0.0, np.nan)
        is_bad = ~((excess <= SUM_TOLERANCE + 1e-12) & (amounts.min(axis=0) >= 0))
        index, refused = np.flatnonzero(is_bad), amounts[:, is_bad]
        amounts /= np.where(is_bad, np.nan, total)
    failures.add(index, reason)
    if (is_off := (excess > ROUNDING + 1e-12) & ~is_bad).any():
        where = f" in the worst of {is_off.sum()} analyses" if amounts.shape[1] > 1 else ""
        warnings.append(f"the fractions sum to {total[is_off][excess[is_off].argmax()]:.6g}{where} and were normalised")
    return amounts


class _Expander:
    """Break names down into pure fluids that have a model."""

    def __init__(self, catalogue: Catalogue, substitutes: Substitutes, warnings: list[str]) -> None:
        self._catalogue, self._warnings = catalogue, warnings
        self.user_rules = {
            find_name(catalogue, name) or name_key(name): self._user_split(name, split)
            for name, split in substitutes.items()
        }

    def _user_split(self, name: str, split: str | Mapping[str, float]) -> dict[str, float]:
        try:
            parts = compose(self._catalogue, split, None, {})
            if parts.shape:
                raise ValueError("its fractions must be single numbers")
        except ValueError as error:
            raise ValueError(f"the substitute for {name!r}: {error}") from None
        self._warnings += [f"in the substitute for {name}, {text}" for text in parts.warnings]
        return dict(zip(parts.names, parts.x[:, 0].tolist(), strict=True))

    def identify(self, spelling: str) -> str:
        key = name_key(spelling)
        return key if key in self.user_rules else require_name(self._catalogue, spelling)

    def expand(self, name: str) -> dict[str, float]:
        if name in self.user_rules:
            return self.user_rules[name]
        split = self._split(name)
        if split is None:
            return {name: 1.0}
        total = sum(split.values())
        parts: dict[str, float] = {}
        for inner, share in split.items():
            for part, inner_share in self.expand(inner).items():
                parts[part] = parts.get(part, 0.0) + inner_share * share / total
        return parts

    def _split(self, name: str) -> dict[str, float] | None:
        """Return what `name` consists of, or None for a pure fluid with a model."""
        if fluid := fluid_record(self._catalogue, name):
            return {part.name: x for part, x in self._catalogue.blend_components(fluid)} or None
        if name.endswith(".mix"):
            try:
                return coolprop_names.mixture_fractions(name)
            except ValueError:
                # CoolProp gives no fractions of a mixture for which it lacks a pair.
                if blend := self._catalogue.own_name(name[: -len(".mix")]):
                    return self._split(blend)
                raise
        if name in LUMPS:
            parts = ", ".join(f"{share:.1%} {part}" for part, share in LUMPS[name].items())
            self._warnings.append(
                f"{name} was split into {parts} (Fluid(..., substitutes=) or --substitute changes this)"
            )
            return LUMPS[name]
        raise ValueError(
            f"CoolProp knows {name}, but there is no permittivity model for it. Load your own with "
            f"load_fluids(), or count it as another fluid with substitutes={{{name!r}: ...}}"
        )


def _choose_models(catalogue: Catalogue, fluids: list[FluidRecord], choice: ModelChoice) -> tuple[ModelRecord, ...]:
    wanted: dict[str, str] = {}
    if isinstance(choice, str):
        # A name applies to the components that have it; if none has, the first one reports that.
        wanted = {fluid.name: choice for fluid in fluids if choice in fluid.models} or {fluids[0].name: choice}
    elif choice is not None:
        wanted = {require_name(catalogue, name): model for name, model in choice.items()}
    for name, model in wanted.items():
        known = fluid.models if (fluid := fluid_record(catalogue, name)) else {}
        if model not in known:
            raise ValueError(f"{name} has no model {model!r}.{suggestion(model, known)} It has {list(known)}")
    return tuple(fluid.models[wanted.get(fluid.name, fluid.default_model)] for fluid in fluids)
