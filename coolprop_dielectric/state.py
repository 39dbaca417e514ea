"""What `Fluid.state` returns."""

from __future__ import annotations

import inspect
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic

import numpy as np

from ._migrations import upgraded_state
from .solver.quantities import TABLE, mole_fraction
from .solver.shares import KINDS, PHASE_TABLE, phase_fraction
from .solver.solved_states import Needs, Quantity

# The defaults let a bare `State` pass a strict checker; typing has them from Python 3.13.
if TYPE_CHECKING:
    from typing_extensions import TypeVar

    Number = TypeVar("Number", default=Any)
    Flag = TypeVar("Flag", default=Any)
    Text = TypeVar("Text", default=Any)
else:
    from typing import TypeVar

    Number, Flag, Text = TypeVar("Number"), TypeVar("Flag"), TypeVar("Text")

_COMPOSITIONS = {"composition_vapor": Needs.VAPOR, "composition_liquid": Needs.LIQUID}
_LIQUIDS = ("organic", "aqueous")
# The vapour's fields that the flat ones serve for.
_FLAT = ("epsilon", "uncertainty", "rho", "composition")
_PHASE_FIELDS = [(kind, field) for kind, field in PHASE_TABLE if kind in _LIQUIDS or field not in _FLAT]


class _NoValue(ValueError, AttributeError):
    """It is an AttributeError too, so that `hasattr` answers."""


class _Shared(dict[str, Any]):
    """Mole fractions that may still be views of the fluid's own."""

    def copied(self) -> dict[str, Any]:
        return {name: values.copy() if hasattr(values, "copy") else values for name, values in self.items()}

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (self.copied(),)


@dataclass(frozen=True, kw_only=True)
class PhaseState(Generic[Number]):
    """One of a `State`'s phases, in SI units. In an array, a state that lacks it has NaN, and shares of 0.

    Attributes:
        epsilon: Its static relative permittivity.
        uncertainty: The standard uncertainty of `epsilon`.
        rho: Its molar density, mol/m³.
        rho_mass: Its mass density, kg/m³.
        composition: Its mole fractions, by component.
        mole_fraction: Its share of the whole fluid's moles.
        volume_fraction: Its share of the whole fluid's volume.

    >>> from coolprop_dielectric import Fluid
    >>> water = Fluid({"Methane": 95, "Water": 5}).state(T=300, p=7e6).phases["aqueous"]
    >>> round(water.epsilon, 1), round(water.mole_fraction, 4), round(water.volume_fraction, 4)
    (77.5, 0.0494, 0.003)
    """

    epsilon: Number
    uncertainty: Number
    rho: Number
    rho_mass: Number
    composition: dict[str, Number]
    mole_fraction: Number
    volume_fraction: Number


class _SharedPhases(_Shared):
    """Each phase's fields, which may still be views."""

    def copied(self) -> dict[str, Any]:
        return {
            kind: PhaseState(**_Shared(fields).copied() | {"composition": _Shared(fields["composition"]).copied()})
            for kind, fields in self.items()
        }


class _CopiedWhenRead:
    """The compositions and the phases are most of a long log's `State`, and are seldom read."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __get__(self, state: object, owner: type | None = None) -> Any:
        if state is None or self._name not in (fields := vars(state)):
            raise AttributeError(self._name)
        if isinstance(fractions := fields[self._name], _Shared):
            fields[self._name] = fractions.copied()
        return fields[self._name]

    def __set__(self, state: object, fractions: Any) -> None:
        vars(state)[self._name] = fractions


class State(Generic[Number, Flag, Text]):
    """The properties of a fluid at one state or an array of them, in SI units.

    In an array, a value that does not exist is NaN. For a single state, reading it raises a ValueError that
    says why, and `hasattr` is False: `epsilon` of a two-phase state, or `epsilon_liquid` of a gas.

    >>> from coolprop_dielectric import Fluid
    >>> state = Fluid("Methane").state(T=300, p=5e6)
    >>> state.phase, round(state.Z, 4), hasattr(state, "epsilon_liquid")
    ('supercritical', 0.9195, False)
    """

    T: Number
    """Temperature, K."""
    p: Number
    """Pressure, Pa."""
    rho: Number
    """Molar density, mol/m³; of the two phases together in a two-phase state."""
    rho_mass: Number
    """Mass density, kg/m³; of the phases together in a two-phase state."""
    Z: Number
    """Compressibility factor p/(ρRT)."""
    epsilon: Number
    """Static relative permittivity."""
    uncertainty: Number
    """Standard uncertainty of `epsilon` from the model, the mixing rule, and the package's choices on the way."""
    in_range: Flag
    """False if a phase is outside its models' range or has its density from beyond the equation of state's."""
    phase: Text
    """"gas", "liquid", "supercritical", "two-phase" or "three-phase"; empty where the flash failed."""
    status: Text
    """"ok", or why `epsilon` is missing."""
    vapor_fraction: Number
    """Moles of vapour a mole of fluid: 1 for a gas, 0 for a liquid, none for a supercritical fluid or two liquids."""
    epsilon_vapor: Number
    """Permittivity of the vapour, at its own composition and density."""
    epsilon_liquid: Number
    """Permittivity of the liquid, at its own composition and density."""
    rho_vapor: Number
    """Molar density of the vapour, mol/m³."""
    rho_liquid: Number
    """Molar density of the liquid, mol/m³."""
    uncertainty_vapor: Number
    """Standard uncertainty of `epsilon_vapor`."""
    uncertainty_liquid: Number
    """Standard uncertainty of `epsilon_liquid`."""
    epsilon_aqueous: Number
    """Permittivity of the liquid that is rich in water, also beside a second liquid."""
    epsilon_organic: Number
    """Permittivity of the liquid that is not, such as an oil, a condensate or liquid CO2."""
    composition_vapor: dict[str, Number]
    """Mole fractions of the vapour, by component."""
    composition_liquid: dict[str, Number]
    """Mole fractions of the liquid, by component."""
    phases: dict[str, PhaseState[Number]]
    """Each phase whole, under "vapor", "organic" and "aqueous". A single state has only those that are there.

    A supercritical fluid is the "vapor".
    """

    def __init__(self, values: Mapping[str, Any], missing: Mapping[str, str]) -> None:
        self.__dict__.update({name: value for name, value in values.items() if name not in missing})
        self._missing = dict(missing)

    def __setstate__(self, saved: dict[str, Any]) -> None:
        vars(self).update(upgraded_state(saved, [*_FIELDS, "phases"]))

    # A type checker that saw this would accept any misspelt field.
    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            if reason := self.__dict__.get("_missing", {}).get(name):
                raise _NoValue(reason)
            raise AttributeError(f"State has no attribute {name!r}")

    def __repr__(self) -> str:
        shown = ["T", "p", "phase", "rho", "Z", "epsilon", "uncertainty", "in_range"]
        if "epsilon" in self._missing:
            shown += ["vapor_fraction", "epsilon_vapor", "epsilon_liquid"]
            if "epsilon_liquid" in self._missing:
                shown += ["epsilon_aqueous", "epsilon_organic"]
        return f"State({', '.join(f'{name}={self.__dict__[name]!r}' for name in shown if name in self.__dict__)})"

    def to_dict(self) -> dict[str, Any]:
        """Return the fields as the columns of a table. ``dict(state)`` does the same.

        Returns:
            Each field under its name, with NaN for a value that does not exist. A phase's mole fractions have one
            entry a component, such as "composition_vapor:Methane".

        >>> import pandas as pd
        >>> from coolprop_dielectric import Fluid
        >>> table = pd.DataFrame(Fluid("Methane").state(T=[150, 300], p=2e6).to_dict())
        >>> table.phase.tolist(), table.epsilon.round(3).tolist()
        (['liquid', 'gas'], [1.52, 1.016])
        """
        fields = vars(self)
        table = {name: fields.get(name, math.nan) for name in _FIELDS}
        components: Iterable[str] = next((fields[name] for name in _COMPOSITIONS if name in fields), {})
        for name in _COMPOSITIONS:
            fractions = getattr(self, name, {})
            table |= {f"{name}:{each}": fractions.get(each, math.nan) for each in components}
        return table

    def keys(self) -> list[str]:
        """Return the keys of `to_dict`, which lets ``dict(state)`` and ``**state`` work.

        Returns:
            The names of the columns.

        >>> from coolprop_dielectric import Fluid
        >>> Fluid("Methane").state(T=300, p=5e6).keys()[:4]
        ['T', 'p', 'rho', 'rho_mass']
        """
        return list(self.to_dict())

    def __getitem__(self, key: str) -> Any:
        return self.to_dict()[key]


_FIELDS = [name for name in inspect.get_annotations(State) if name not in (*_COMPOSITIONS, "phases")]
for _name in (*_COMPOSITIONS, "phases"):
    setattr(State, _name, _CopiedWhenRead(_name))
# Pickles then name the class's public home.
State.__module__ = PhaseState.__module__ = "coolprop_dielectric"


def quantities(components: Iterable[str]) -> list[Quantity]:
    """Return what a `State` holds: its fields, then the two compositions, then its phases."""
    rows = list(enumerate(components))
    fractions = [
        mole_fraction(f"{name}:{each}", side, row) for name, side in _COMPOSITIONS.items() for row, each in rows
    ]
    phases = [PHASE_TABLE[key] for key in _PHASE_FIELDS]
    phases += [phase_fraction(kind, each, row) for kind in _LIQUIDS for row, each in rows]
    return [*(TABLE[name] for name in _FIELDS), *fractions, *phases]


def with_own_memory(columns: Sequence[Any], inputs: Sequence[Any], is_eager: bool) -> list[Any]:
    """Return the `quantities`' arrays, sharing memory neither with the inputs nor with each other.

    An eager `State` copies its mole fractions and phases itself, when they are read.
    """
    arrays = list(columns)
    for k, array in enumerate(arrays[: len(_FIELDS) if is_eager else None]):
        # A phase that no state has takes no memory, and cannot be written to.
        is_constant = k >= len(_FIELDS) and array.size > 1 and not any(array.strides)
        if is_constant and (np.isnan(array[0]) or array[0] == 0):
            continue
        if not array.flags.owndata or any(array is other for other in (*inputs, *arrays[:k])):
            arrays[k] = array.copy()
    return arrays


def assemble(components: Iterable[str], values: Iterable[Any], reasons: Iterable[str | None] = ()) -> State:
    """Return the `State` with these values of its `quantities`, less those that have a reason to be missing."""
    names, remaining = list(components), iter(values)
    fields = {name: next(remaining) for name in _FIELDS}
    fields |= {name: _Shared({each: next(remaining) for each in names}) for name in _COMPOSITIONS}
    phases: dict[str, dict[str, Any]] = {kind: {} for kind in KINDS}
    phases["vapor"] |= {field: fields[f"{field}_vapor"] for field in _FLAT}
    for kind, field in _PHASE_FIELDS:
        phases[kind][field] = next(remaining)
    for kind in _LIQUIDS:
        phases[kind]["composition"] = {each: next(remaining) for each in names}
    owners = [*_FIELDS, *(name for name in _COMPOSITIONS for _ in names)]
    owners += ["phases" if field == "mole_fraction" else "" for _, field in _PHASE_FIELDS]
    missing = {name: reason for name, reason in zip(owners, reasons, strict=False) if name and reason}
    if isinstance(fields["T"], float):
        phases = {kind: phase for kind, phase in phases.items() if not math.isnan(phase["rho"])}
    return State(fields | {"phases": _SharedPhases(phases)}, missing)


def of_plain_fields(values: dict[str, Any], missing: dict[str, str]) -> State:
    """Return a single `State`, whose phases are given as dicts."""
    return State(values | {"phases": _SharedPhases(values["phases"])}, missing)
