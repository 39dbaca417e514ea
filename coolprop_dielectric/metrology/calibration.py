"""Calibrate a cell on reference gases."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks
from .._base.arrays import Array
from .._base.checks import points, positive
from .._base.labels import same_labels
from .._base.uncertainty import Estimate, propagate
from ..fluid import Fluid, FluidLike, as_fluid
from .capacitance import permittivity_from_capacitance
from .least_squares import (
    Fit,
    Values,
    chosen_terms,
    fields_of,
    least_squares,
    require_isotherms,
    stated_uncertainty,
    with_systematic,
)

_UNITS = {"C_vacuum": "as C", "stray": "as C", "compressibility": "1/Pa", "expansion": "1/K"}


def _active(cell: Mapping[str, Any], rise: Array | float) -> Any:
    """Return the part of the vacuum capacitance that the fluid fills."""
    return (cell["C_vacuum"] - cell["stray"]) * (1 + cell["expansion"] * rise)


@dataclass(frozen=True, kw_only=True)
class CellCalibration(Fit):
    """A `Fit` of a cell, from `calibrate_cell`.

    Attributes:
        cell: All four constants, fitted or not. "C_vacuum" and "stray" are in the readings' unit, "compressibility" in
            1/Pa and "expansion" in 1/K.
        T_reference: The mean temperature of the readings, at which "C_vacuum" holds, K.

    >>> fit = calibrate_cell("Argon", T=300, p=[0, 2e6, 4e6, 6e6], C=[10.0, 10.10111, 10.20514, 10.31176])  # pF
    >>> list(fit.cell), fit.T_reference
    (['C_vacuum', 'stray', 'compressibility', 'expansion'], 300.0)
    """

    cell: dict[str, float]
    T_reference: float

    @same_labels
    def permittivity(self, C: ArrayLike, *, T: ArrayLike, p: ArrayLike, u_C: ArrayLike = 0.0) -> Estimate:
        """Return ε from a reading of this cell.

        Args:
            C: The reading, in the unit of the calibration's.
            T: Temperature, K.
            p: Absolute pressure, Pa.
            u_C: The standard uncertainty of `C`, in its unit.

        Returns:
            ε, with the budget lines "C" and "calibration", which holds the fit's covariance.

        Raises:
            ValueError: If any element is impossible, such as a reading below the vacuum's.

        Source:
            The equation of `calibrate_cell`, solved for ε.

        >>> fit = calibrate_cell("Argon", T=300, p=[0, 2e6, 4e6, 6e6], C=[10.0, 10.10111, 10.20514, 10.31176])  # pF
        >>> f"{fit.permittivity(10.435, T=300, p=5e6, u_C=1e-4):.5f}"
        '1.04351 ± 0.00001'
        """
        rise = positive("T", T, "the temperature") - self.T_reference

        def convert(C: ArrayLike, **cell: Any) -> Any:
            vacuum = cell["stray"] + _active(cell, rise)
            return permittivity_from_capacitance(C, vacuum, p, cell["compressibility"], stray=cell["stray"])

        correlated = {"calibration": (list(self.values), self.covariance)}
        return propagate(convert, {"C": C, **self.cell}, {"C": u_C}, covariances=correlated)


@same_labels
def calibrate_cell(
    fluid: FluidLike | ArrayLike,
    *,
    T: ArrayLike,
    p: ArrayLike,
    C: ArrayLike,
    terms: Iterable[str] = ("C_vacuum", "compressibility"),
    fixed: Mapping[str, float] | None = None,
    u_C: ArrayLike | None = None,
) -> CellCalibration:
    """Fit a cell's constants to its readings on reference gases.

    C = stray + (C_vacuum − stray)(1 + expansion (T − T̄)) ε/(1 + compressibility p/3)

    Args:
        fluid: The reference gas, or a list with the name of each reading's gas.
        T: Temperatures, K.
        p: Absolute pressures, Pa; zero for a vacuum reading, which is not required.
        C: The readings, in any one unit.
        terms: Any of "C_vacuum", "stray", "compressibility" (volumetric, 1/Pa) and "expansion" (1/K). The stray
            capacitance and the compressibility both change the slope against p, so fitting both takes two gases, such
            as helium and argon.
        fixed: Values of terms that are not fitted; the rest are zero.
        u_C: The standard uncertainty of a reading, in its unit.

    Returns:
        A `CellCalibration`. Its covariance includes the uncertainty of each gas's own permittivity.

    Raises:
        ValueError: If a value is impossible or missing, the points are too few to fix the terms, or the fit does not
            converge.

    Source:
        Schmidt & Moldover, Int. J. Thermophys. 24:375 (2003), Eq. 4, with a stray capacitance and a linear thermal
        expansion added.

    >>> fit = calibrate_cell("Argon", T=300, p=[0, 2e6, 4e6, 6e6], C=[10.0, 10.10111, 10.20514, 10.31176])  # pF
    >>> round(fit.values["C_vacuum"], 4)
    10.0
    """
    chosen = chosen_terms(terms, _UNITS, fixed or ())
    if "C_vacuum" not in (*chosen, *(fixed or ())):
        raise ValueError("C_vacuum must be fitted or fixed")
    T, p, C = points(T=positive("T", T, "the temperature"), p=checks.pressure(p), C=positive("C", C, "a capacitance"))
    if not C.size:
        raise ValueError("too few points: there are none")
    require_isotherms(T, chosen, ["expansion"])
    chi, errors = _reference(fluid, T, p)
    known, rise = dict.fromkeys(_UNITS, 0.0) | dict(fixed or {}), T - T.mean()

    def solve(chi: Array) -> Fit:
        def predict(values: Values) -> Array:
            cell = {**known, **values}
            reading: Array = cell["stray"] + _active(cell, rise) * (1 + chi) / (1 + cell["compressibility"] * p / 3)
            return reading

        size = float(np.mean(C / (1 + chi)))
        start = {term: size if term == "C_vacuum" else 0.0 for term in chosen}
        scales = {"C_vacuum": size, "stray": size, "compressibility": 1 / max(p.max(), 1.0), "expansion": 0.01}
        return least_squares(predict, C, start, scales, _UNITS, uncertainty=stated_uncertainty("u_C", u_C, C))

    fit = solve(chi)
    for error in errors:
        fit = with_systematic(fit, solve(chi + error))
    return CellCalibration(**fields_of(fit), cell=known | fit.values, T_reference=float(T.mean()))


def _reference(fluid: FluidLike | ArrayLike, T: Array, p: Array) -> tuple[Array, list[Array]]:
    """Return ε − 1 of each reading, and for each gas the shift of one standard uncertainty."""
    groups: list[tuple[FluidLike, Any]]
    if isinstance(fluid, str | Mapping | Fluid):
        groups = [(fluid, p > 0)]
    else:
        names = np.asarray(fluid, dtype=str)
        if names.shape != T.shape:
            raise ValueError(f"there are {names.size} fluid names for {T.size} readings")
        groups = [(name, (names == name) & (p > 0)) for name in np.unique(names[p > 0]).tolist()]
    chi, errors = np.zeros_like(T), []
    for gas, where in groups:
        state = as_fluid(gas).state(T=T[where], p=p[where])
        if (failed := np.isnan(state.epsilon)).any():
            raise ValueError(state.status[failed][0])
        chi[where] = state.epsilon - 1
        errors.append(np.zeros_like(T))
        errors[-1][where] = state.uncertainty
    return chi, errors
