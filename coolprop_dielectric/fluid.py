"""`Fluid`: a composition, with methods for its permittivity and for the density behind a measured one."""

from __future__ import annotations

import inspect
import sys
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from operator import attrgetter
from typing import Any, Generic, Protocol, Unpack, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _tasks
from . import state as states
from ._base import labels
from ._base.arrays import Array, Mask
from ._base.uncertainty import Value
from ._migrations import refuse_task, upgraded_fluid
from .catalogue import registry
from .eos.traits import INCOMP
from .solver import lazy_analyses, pickling, scalar
from .solver.arguments import imposed_phase, in_si, plain_fluid, require_gas, two_inputs
from .solver.inputs import Given
from .solver.lazy_analyses import Recipe
from .solver.options import DEFAULTS, Options, PhaseName
from .solver.setup import Setup
from .state import State

# Numbers and arrays that carry no labels.
Plain = float | NDArray[Any] | Sequence[float] | Sequence[Sequence[float]]

_OWN_ATTRIBUTES = ("_setup", "_rows", "_recipe", "_amounts")


class _Table(Protocol):
    """A dict, a Series or a DataFrame."""

    def items(self) -> Any: ...


class _Frame(Protocol):
    """A polars frame."""

    def collect_schema(self) -> Any: ...


class _AbstractState(Protocol):
    def backend_name(self) -> str: ...


class Fluid(Generic[Value]):
    """A pure fluid or a mixture. Units are SI: K, Pa, mol/m³ and mole fractions.

    Every method takes numbers or arrays that broadcast together. pandas and xarray inputs keep their labels,
    Dask arrays stay lazy, and pint quantities are converted. Results are in plain SI. A failed element of an array
    is NaN; a failed scalar raises a ValueError that names the cause.

    Args:
        fluid: A name, a fluid string, or a dict of mole fractions or percentages. The dict may hold
            arrays, or be a pandas or polars frame, for a composition that varies from state to state. Dask's
            arrays and frames stay lazy. One of CoolProp's `AbstractState`s gives its composition and its backend.
        backend: The equation of state: "HEOS" (the default), "GERG2008", another of CoolProp's, or "PCPSAFT".
            Liquids that CoolProp lacks get "LIQUIDS", in which volumes add.
        mixing: "harvey-prausnitz-debye", "harvey-prausnitz", "bruggeman", "dilute-polar", "oster" or "bottcher".
        model: The name of a pure-fluid model, or a dict of such names by component.
        substitutes: What to count a name as, such as ``{"C6+": {"C6": 60, "C7": 30, "C8": 10}}``.
        trace_limit: The largest mole fraction that may get a stand-in where the backend cannot pair it.
        interpolate: False flashes every state of a large array, instead of using checked density series.
        binary_parameters: False leaves the pair files' parameters out of the mixing rule.
        basis: "mass" takes the fractions as by mass, and "volume" as the pure liquids' volumes at 20 °C before
            mixing. `composition` is by moles in any case.
        normalise: True takes fractions with any positive sum.

    Raises:
        ValueError: For an unknown name or option, or fractions that do not sum to about 1 or 100.

    Source: Harvey & Lemmon, Int. J. Thermophys. 26:31 (2005), for the mixing rule that the default extends and for the
    main gases. `available_fluids` gives each fluid's own.

    >>> gas = Fluid({"C1": 90, "C2": 5, "N2": 3, "CO2": 2})
    >>> epsilon = gas.permittivity(T=288.15, p=6e6)
    >>> round(gas.compressibility(T=288.15, p=6e6, epsilon=epsilon), 3)
    0.875
    """

    @overload
    def __init__(
        self: Fluid[float], fluid: str | Mapping[str, float] | _AbstractState, **options: Unpack[Options]
    ) -> None: ...
    @overload
    def __init__(self: Fluid[Any], fluid: str | _Table | _Frame, **options: Unpack[Options]) -> None: ...
    def __init__(self, fluid: Any, **options: Unpack[Options]) -> None:
        fluid, is_by_volume = plain_fluid(fluid, options.get("basis"))
        # A lazy fluid's set-up is that of each of its columns alone, and its recipe makes a task's own from its rows.
        self._recipe: Recipe | None = None
        self._amounts: list[Any] = []
        self._rows: Any = None  # the analyses' numbers under their labels; None for one composition
        if isinstance(fluid, dict) and any(map(labels.is_lazy, fluid.values())):
            self._setup, self._recipe, self._amounts = lazy_analyses.prepare(fluid, options, is_by_volume)
        elif isinstance(fluid, dict):
            aligned, label = labels.align(list(fluid.values()))
            self._setup = Setup.of(dict(zip(fluid, aligned, strict=True)), options, is_by_volume)
            if self._setup.composition.shape:
                self._rows = label(self._setup.composition.rows)
        else:
            self._setup = Setup.of(fluid, options)
        if is_by_volume:
            require_gas(self._setup)
        self._setup.warn_of_composition()

    def __getstate__(self) -> dict[str, Any]:
        attributes = {name: value for name, value in vars(self).items() if name not in _OWN_ATTRIBUTES}
        lazy = {"lazy": (tuple(self._recipe), self._amounts)} if self._recipe else {}
        return pickling.store(self._setup) | {"rows": self._rows, "attributes": attributes} | lazy

    def __setstate__(self, saved: dict[str, Any]) -> None:
        saved = upgraded_fluid(saved, registry.shipped())
        self._setup, self._rows = pickling.restore(saved), saved["rows"]
        self._recipe, self._amounts = (Recipe(*saved["lazy"][0]), saved["lazy"][1]) if "lazy" in saved else (None, [])
        vars(self).update(saved["attributes"])

    def _by_analysis(self, read: Callable[[Setup], Array], names: Sequence[str]) -> list[Any]:
        """Return the rows that `read` gives, each with the analyses' shape and labels."""
        if self._recipe:
            task = partial(_tasks.read_rows, self._recipe, read)
            return list(labels.apply_lazily(task, self._amounts, dict.fromkeys(names, np.float64)))
        if self._rows is None:
            return [row.item() for row in read(self._setup)]
        label, shape = labels.align([self._rows])[1], self._setup.composition.shape
        return [label(row.reshape(shape).copy()) for row in read(self._setup)]

    @property
    def composition(self) -> dict[str, Value]:
        """The mole fractions in use, under CoolProp's names."""
        names = self._setup.composition.names
        return dict(zip(names, self._by_analysis(attrgetter("composition.x"), names), strict=True))

    @property
    def backend(self) -> str:
        """The name of the equation of state."""
        return self._setup.traits.name

    @property
    def mixing(self) -> str:
        """The name of the mixing rule."""
        return self._setup.options["mixing"]

    @property
    def molar_mass(self) -> Value:
        """The molar mass in kg/mol."""
        mass: Value = self._by_analysis(_molar_masses, ["molar_mass"])[0]
        return mass

    def __repr__(self) -> str:
        if self._setup.traits is INCOMP and (name := self._setup.composition.blend):
            # Solutions of the same components differ in density, so the name must show.
            return f"<Fluid INCOMP::{name} {self.composition!r}, mixing={self.mixing!r}>"
        return f"Fluid({self.composition!r}, backend={self.backend!r}, mixing={self.mixing!r})"

    @overload
    def permittivity(
        self: Fluid[float],
        *,
        T: float | None = None,
        p: float | None = None,
        rho: float | None = None,
        Q: float | None = None,
        phase: PhaseName | None = None,
    ) -> float: ...
    @overload
    def permittivity(
        self: Fluid[float],
        *,
        T: Plain | None = None,
        p: Plain | None = None,
        rho: Plain | None = None,
        Q: Plain | None = None,
        phase: PhaseName | None = None,
    ) -> Array: ...
    @overload
    def permittivity(
        self,
        *,
        T: ArrayLike | None = None,
        p: ArrayLike | None = None,
        rho: ArrayLike | None = None,
        Q: ArrayLike | None = None,
        phase: PhaseName | None = None,
    ) -> Any: ...
    def permittivity(
        self,
        *,
        T: ArrayLike | None = None,
        p: ArrayLike | None = None,
        rho: ArrayLike | None = None,
        Q: ArrayLike | None = None,
        phase: PhaseName | None = None,
    ) -> Any:
        """Return the static relative permittivity ε, from two of T, p, rho and Q.

        Args:
            T: Temperature, K.
            p: Absolute pressure, Pa.
            rho: Molar density, mol/m³. Over 1 % inside the two-phase region it fails, unless a phase is imposed.
            Q: Molar vapour fraction: 0 at the bubble point, 1 at the dew point.
            phase: "gas" or "liquid" imposes a phase that you know to be there.

        Returns:
            ε, with NaN for a failed element of an array.

        Raises:
            ValueError: For a single state that fails. A two-phase state does: `state` gives each phase's value.

        Source: each fluid's model, as `available_fluids` lists it, and the mixing rule.

        >>> round(Fluid("Methane").permittivity(T=300, p=5e6), 5)
        1.04353
        """
        imposed = imposed_phase(phase)
        given = {key: value for key, value in (("T", T), ("P", p), ("Dmolar", rho), ("Q", Q)) if value is not None}
        if len(given) == 2 and (epsilon := scalar.permittivity(self._setup, given, imposed)) is not None:
            return epsilon
        return self._result("epsilon", two_inputs(T=T, p=p, rho=rho, Q=Q), imposed)

    @overload
    def density(self: Fluid[float], *, T: float, epsilon: float) -> float: ...  # type: ignore[overload-overlap]
    @overload
    def density(self: Fluid[float], *, T: Plain, epsilon: Plain) -> Array: ...
    @overload
    def density(self, *, T: ArrayLike, epsilon: ArrayLike) -> Any: ...
    def density(self, *, T: ArrayLike, epsilon: ArrayLike) -> Any:
        """Return the density of a single phase whose permittivity is `epsilon`.

        No equation of state is used, so nothing here can tell whether that phase is stable; `state` can.

        Args:
            T: Temperature, K.
            epsilon: The measured relative permittivity.

        Returns:
            The molar density in mol/m³, with NaN for a failed element of an array.

        Raises:
            ValueError: For a single ε below 1, or above the highest that the model reaches.

        Source: the inverse of `permittivity`.

        >>> round(Fluid("Methane").density(T=300, epsilon=1.04353))
        2180
        """
        return self._result("rho", in_si(T=T, epsilon=epsilon))

    @overload
    def compressibility(self: Fluid[float], *, T: float, p: float, epsilon: float) -> float: ...  # type: ignore[overload-overlap]
    @overload
    def compressibility(self: Fluid[float], *, T: Plain, p: Plain, epsilon: Plain) -> Array: ...
    @overload
    def compressibility(self, *, T: ArrayLike, p: ArrayLike, epsilon: ArrayLike) -> Any: ...
    def compressibility(self, *, T: ArrayLike, p: ArrayLike, epsilon: ArrayLike) -> Any:
        """Return the measured compressibility factor Z = p/(ρRT), with ρ from `epsilon`.

        Args:
            T: Temperature, K.
            p: Absolute pressure, Pa.
            epsilon: The measured relative permittivity.

        Returns:
            Z, which owes nothing to an equation of state; NaN for a failed element of an array.

        Raises:
            ValueError: For a single ε that `density` refuses, or that is 1.

        Source: the dielectric method of Okambawa's thesis (1994), with `density` in place of its series.

        >>> round(Fluid("Methane").compressibility(T=300, p=5e6, epsilon=1.04353), 3)
        0.92
        """
        return self._result("Z", in_si(T=T, p=p, epsilon=epsilon))

    @overload
    def state(
        self: Fluid[float],
        *,
        T: float | None = None,
        p: float | None = None,
        rho: float | None = None,
        Q: float | None = None,
        epsilon: float | None = None,
        phase: PhaseName | None = None,
    ) -> State[float, bool, str]: ...
    @overload
    def state(
        self: Fluid[float],
        *,
        T: Plain | None = None,
        p: Plain | None = None,
        rho: Plain | None = None,
        Q: Plain | None = None,
        epsilon: Plain | None = None,
        phase: PhaseName | None = None,
    ) -> State[Array, Mask, NDArray[Any]]: ...
    @overload
    def state(
        self,
        *,
        T: ArrayLike | None = None,
        p: ArrayLike | None = None,
        rho: ArrayLike | None = None,
        Q: ArrayLike | None = None,
        epsilon: ArrayLike | None = None,
        phase: PhaseName | None = None,
    ) -> State: ...
    def state(
        self,
        *,
        T: ArrayLike | None = None,
        p: ArrayLike | None = None,
        rho: ArrayLike | None = None,
        Q: ArrayLike | None = None,
        epsilon: ArrayLike | None = None,
        phase: PhaseName | None = None,
    ) -> State:
        """Return the whole `State`, from two of T, p, rho, Q and a measured epsilon.

        Args:
            T: Temperature, K.
            p: Absolute pressure, Pa.
            rho: Molar density, mol/m³.
            Q: Molar vapour fraction: 0 at the bubble point, 1 at the dew point.
            epsilon: A measured relative permittivity, with T, with p, or for a pure fluid with Q.
            phase: "gas" or "liquid" imposes a phase that you know to be there.

        Returns:
            The `State`. A two-phase one has `phase` "two-phase" and each phase's own values.

        Raises:
            ValueError: For a single state that has no density, or a measured ε that no stable phase has.

        Source: the backend's equation of state, and the models behind `permittivity`.

        >>> boiling = Fluid("Nitrogen").state(p=1e5, Q=0.5)
        >>> boiling.phase, round(boiling.epsilon_vapor, 5), round(boiling.epsilon_liquid, 3)
        ('two-phase', 1.00214, 1.433)
        """
        inputs, imposed = two_inputs(T=T, p=p, rho=rho, Q=Q, epsilon=epsilon), imposed_phase(phase)
        if fields := scalar.state_fields(self._setup, inputs, imposed):
            return states.of_plain_fields(*fields)
        names = self._setup.composition.names
        if not self._setup.composition.shape and all(map(_is_single_number, inputs.values())):
            return _tasks.single_state(self._setup, Given(inputs, imposed))
        outputs = {quantity.name: quantity.dtype for quantity in states.quantities(names)}
        return states.assemble(names, self._apply(None, inputs, imposed, outputs))

    def _result(self, name: str, inputs: dict[str, Any], phase: str | None = None) -> Any:
        return self._apply(name, inputs, phase, {name: np.float64})[0]

    def _apply(self, name: str | None, inputs: dict[str, Any], phase: str | None, outputs: dict[str, Any]) -> Any:
        """Take the labels off the inputs, solve, and put the labels on the `outputs`, which are dtypes by name."""
        # The analyses travel as further inputs, so that they are aligned and chunked with the others.
        values = [*inputs.values(), *self._amounts]
        if self._rows is not None:
            values.append(self._rows)
        layout = _tasks.layout() if any(map(labels.is_lazy, values)) else None
        task = _tasks.Task(self._recipe or self._setup, name, tuple(inputs), phase, layout)
        return labels.apply_lazily(task, values, outputs)

    # The pickled task graphs of earlier releases call this method, and the two functions below.
    _solve = refuse_task


_solve_rows = _read_rows = refuse_task


# Pickles then name the class's public home.
Fluid.__module__ = "coolprop_dielectric"
# So that help() shows each option with its default.
Fluid.__init__.__signature__ = inspect.Signature(  # type: ignore[attr-defined]
    [inspect.Parameter(name, inspect.Parameter.POSITIONAL_OR_KEYWORD) for name in ("self", "fluid")]
    + [inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=value) for name, value in DEFAULTS.items()]
)

FluidLike = Fluid | str | Mapping[str, Any]


def as_fluid(fluid: FluidLike) -> Fluid:
    """For the package's functions that take a `Fluid` or anything that makes one."""
    return fluid if isinstance(fluid, Fluid) else Fluid(fluid)


def setup_of(fluid: FluidLike) -> Setup:
    """Lazy fractions are computed here, for the functions that work in memory."""
    if (fluid := as_fluid(fluid))._recipe is None:
        return fluid._setup
    setup = fluid._recipe.setup(labels.align(sys.modules["dask"].compute(*fluid._amounts))[0])
    setup.warn_of_composition()
    return setup


def _molar_masses(setup: Setup) -> Array:
    return setup.eos.molar_mass(setup.composition.x)[None]


def _is_single_number(value: Any) -> bool:
    """A labelled or lazy array with no axes is still an array."""
    if isinstance(value, Sequence) or hasattr(value, "dims") or hasattr(value, "dask"):
        return isinstance(value, str)
    return not np.ndim(value)
