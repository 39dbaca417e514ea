"""What `Fluid.state` returns."""

from __future__ import annotations

import inspect
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Generic

from ._migrations import upgraded_state
from .solver.quantities import TABLE, mole_fraction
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


class _NoValue(ValueError, AttributeError):
    """It is an AttributeError too, so that `hasattr` answers."""


class _Shared(dict[str, Any]):
    """Mole fractions that may still be views of the fluid's own."""

    def copied(self) -> dict[str, Any]:
        return {name: values.copy() if hasattr(values, "copy") else values for name, values in self.items()}

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (self.copied(),)


class _CopiedWhenRead:
    """The two compositions are half of a long log's `State`, and are seldom read."""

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

    def __init__(self, values: Mapping[str, Any], missing: Mapping[str, str]) -> None:
        self.__dict__.update({name: value for name, value in values.items() if name not in missing})
        self._missing = dict(missing)

    def __setstate__(self, saved: dict[str, Any]) -> None:
        vars(self).update(upgraded_state(saved, _FIELDS))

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


_FIELDS = [name for name in inspect.get_annotations(State) if name not in _COMPOSITIONS]
for _name in _COMPOSITIONS:
    setattr(State, _name, _CopiedWhenRead(_name))
# Pickles then name the class's public home.
State.__module__ = "coolprop_dielectric"


def quantities(components: Iterable[str]) -> list[Quantity]:
    """Return what a `State` holds: its fields, then each phase's mole fractions."""
    rows = list(enumerate(components))
    fractions = [
        mole_fraction(f"{name}:{each}", side, row) for name, side in _COMPOSITIONS.items() for row, each in rows
    ]
    return [*(TABLE[name] for name in _FIELDS), *fractions]


def with_own_memory(columns: Sequence[Any], inputs: Sequence[Any], is_eager: bool) -> list[Any]:
    """Return the `quantities`' arrays, sharing memory neither with the inputs nor with each other.

    An eager `State` copies its mole fractions itself, when they are read.
    """
    arrays = list(columns)
    for k, array in enumerate(arrays[: len(_FIELDS) if is_eager else None]):
        if not array.flags.owndata or any(array is other for other in (*inputs, *arrays[:k])):
            arrays[k] = array.copy()
    return arrays


def assemble(components: Iterable[str], values: Iterable[Any], reasons: Iterable[str | None] = ()) -> State:
    """Return the `State` with these values of its `quantities`, less those that have a reason to be missing."""
    names, remaining = list(components), iter(values)
    fields = {name: next(remaining) for name in _FIELDS}
    fields |= {name: _Shared({each: next(remaining) for each in names}) for name in _COMPOSITIONS}
    owners = [*_FIELDS, *(name for name in _COMPOSITIONS for _ in names)]
    return State(fields, {name: reason for name, reason in zip(owners, reasons, strict=False) if reason})
