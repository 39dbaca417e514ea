"""Fit the mixing rule's binary parameter to measurements on a two-component mixture."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks
from .._base.arrays import Array
from .._base.labels import same_labels
from ..catalogue import registry
from ..catalogue.files import FORMAT_VERSION, write_fluid_file
from ..fluid import Fluid, setup_of
from ..mixing import DEFAULT_RULE, RULES, harvey_prausnitz
from ..models.polarization import susceptibility
from ..solver.volumetric import pure_name
from .least_squares import Fit, fields_of, least_squares, stated_uncertainty

if TYPE_CHECKING:
    from ..solver.options import PhaseName

# The span of the published rule's k in a pair file.
_LOWEST_K = -0.2
_HIGHEST_K = 1.0


@dataclass(frozen=True, kw_only=True)
class BinaryFit(Fit):
    """A `Fit` of the binary parameter "k", from `fit_binary`.

    Attributes:
        pair: The two fluids' names.

    >>> liquid = {"x": [0.27, 0.497], "T": [283.1, 282.9], "rho": [5566, 7185], "epsilon": [2.01, 1.969]}
    >>> fit = fit_binary("CO2", "n-Dodecane", **liquid)
    >>> fit.pair
    ('CarbonDioxide', 'n-Dodecane')
    """

    pair: tuple[str, str]
    _note: str = field(repr=False)
    # The k that the published rule needs for the same points, if a pair file can hold it.
    _published_k: float | None = field(repr=False, default=None)
    # A fit that was stored before the default rule changed is of the published one.
    _rule: str = field(repr=False, default=harvey_prausnitz.NAME)

    def save(
        self, path: str | os.PathLike[str], *, citation: str = "Own measurements", overwrite: bool = False
    ) -> None:
        """Write a pair file. `load_fluids(path)` puts it to use.

        The file also holds the k that ``mixing="harvey-prausnitz"`` needs for the same points.

        Args:
            path: The file to write.
            citation: The source to record in the file.
            overwrite: True replaces a file that exists.

        Raises:
            ValueError: If the file exists and `overwrite` is False.

        >>> import tempfile
        >>> from coolprop_dielectric import load_fluids, unload_fluids
        >>> liquid = {"x": [0.27, 0.497], "T": [283.1, 282.9], "rho": [5566, 7185], "epsilon": [2.01, 1.969]}
        >>> fit = fit_binary("CO2", "n-Dodecane", **liquid)
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     fit.save(f"{folder}/pair.json")
        ...     load_fluids(folder)
        ['CarbonDioxide & n-Dodecane']
        >>> unload_fluids()
        """
        source = {"citation": citation}
        document: dict[str, Any] = {"format_version": FORMAT_VERSION, "pair": list(self.pair)}
        document[self._rule] = {"k": self.values["k"], "source": source, "note": self._note}
        if self._published_k is not None:
            document[harvey_prausnitz.NAME] = {"k": self._published_k, "source": source}
        write_fluid_file(Path(path), document, overwrite)


@same_labels
def fit_binary(
    first: str,
    second: str,
    *,
    x: ArrayLike,
    T: ArrayLike,
    epsilon: ArrayLike,
    p: ArrayLike | None = None,
    rho: ArrayLike | None = None,
    phase: PhaseName | None = None,
    backend: str | None = None,
    u_epsilon: ArrayLike | None = None,
) -> BinaryFit:
    """Fit the default mixing rule's binary parameter k to a two-component mixture's permittivities.

    Args:
        first: The name of one pure fluid.
        second: The name of the other.
        x: Mole fractions of `first`.
        T: Temperatures, K.
        epsilon: The measured relative permittivities.
        p: Absolute pressures, Pa.
        rho: Molar densities in mol/m³, in place of `p`.
        phase: "gas" or "liquid" imposes that phase on the flashes.
        backend: The equation of state that turns `p` into density; "HEOS" by default.
        u_epsilon: The standard uncertainty of each ε. Without it, relative deviations in ε are weighted equally.

    Returns:
        A `BinaryFit` with "k", which has no unit.

    Raises:
        ValueError: If a value is impossible or missing, the points are too few to fix the terms, or the fit does not
            converge.

    Source:
        Harvey & Lemmon (2005) propose such a term without a formula. The form is this package's; see docs/theory.md.

    >>> liquid = {"x": [0.27, 0.497], "T": [283.1, 282.9], "rho": [5566, 7185], "epsilon": [2.01, 1.969]}
    >>> fit = fit_binary("CO2", "n-Dodecane", **liquid)
    >>> round(fit.values["k"], 3)
    0.098
    """
    if (p is None) == (rho is None):
        raise ValueError("give either p or rho")
    key, value = ("p", p) if rho is None else ("rho", rho)
    given = {"x": checks.number("x", x), "T": checks.positive("T", T, "the temperature")}
    x, T, value, measured = checks.points(
        **given, **{key: checks.positive(key, value, "it")}, epsilon=checks.permittivity(epsilon)
    )
    checks.require("x", x, checks.FRACTION.excludes(x), "a mole fraction is from 0 to 1")
    names = [pure_name(fluid) or "" for fluid in (first, second)]
    if not all(name in registry.current().fluids for name in names) or names[0] == names[1]:
        raise ValueError(f"a binary parameter joins two pure fluids that have models, not {first!r} and {second!r}")
    if not ((x > 0) & (x < 1)).any():
        raise ValueError("too few points: none is of a mixture")
    fluid = Fluid({names[0]: x, names[1]: 1 - x}, backend=backend)
    density: Array = value
    if rho is None:
        state = fluid.state(T=T, p=value, phase=phase)
        if (failed := np.isnan(state.epsilon)).any():
            raise ValueError(f"point {failed.argmax()}: {state.status[failed][0]}")
        density = state.rho
    setup = setup_of(fluid)

    uncertainty = stated_uncertainty("u_epsilon", u_epsilon, measured)

    def fit_to(mixing: str) -> Fit:
        def predict(values: Mapping[str, float]) -> Array:
            rule = RULES[mixing](setup.rule.ingredients.with_pairs({(0, 1): {mixing: values}}))
            return susceptibility(rule.polarization(setup.composition.x, T, density))

        return least_squares(
            predict, measured - 1, {"k": 0.0}, {"k": 0.1}, {"k": "1"}, uncertainty=uncertainty, spread=measured
        )

    fit, published_k = fit_to(DEFAULT_RULE), fit_to(harvey_prausnitz.NAME).values["k"]
    deviation = 100 * np.abs(fit.residuals / measured).mean()
    note = (
        f"Fitted to {T.size} points from {T.min():g} to {T.max():g} K, which it gives to {deviation:.2f} % in epsilon."
    )
    return BinaryFit(
        **fields_of(fit),
        pair=(names[0], names[1]),
        _note=note,
        _published_k=published_k if _LOWEST_K <= published_k <= _HIGHEST_K else None,
        _rule=DEFAULT_RULE,
    )
