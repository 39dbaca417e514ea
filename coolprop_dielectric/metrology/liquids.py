"""Fit a liquid's permittivity and density against temperature, and save them as a fluid file."""

from __future__ import annotations

import math
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.polynomial import polynomial
from numpy.typing import ArrayLike

from .._base import checks
from .._base.arrays import Array, FloatOrArray
from .._base.checks import ISOTHERM_WIDTH
from .._base.labels import same_labels
from ..catalogue import coolprop_names
from ..catalogue.files import FORMAT_VERSION, check_document, write_fluid_file
from ..catalogue.records import HANDBOOK_UNCERTAINTY, FluidRecord
from ..eos.liquids.pure import ATMOSPHERE, pure_liquid
from ..models import liquid
from ..models.liquid import T_MIXED, LiquidPolynomial
from .least_squares import Fit, stated_uncertainty
from .own_fluids import known_record, subject

_HIGHEST_DEGREE = 4
# The least relative uncertainty that a saved fit states. Errors common to all points do not show in the scatter.
_FLOOR = 0.002
_DENSITY_POINTS = 12


@dataclass(frozen=True, kw_only=True)
class LiquidFit(Fit):
    """A `Fit` of a liquid's ε(T), from `fit_liquid`. Its values "e0", "e1" and so on multiply powers of T − 293.15 K.

    Attributes:
        T: The points' temperatures, K.

    >>> fit = fit_liquid("Solvent A", T=[288, 298, 308], epsilon=[21.5, 20.5, 19.6], rho_mass=790, molar_mass=0.06)
    >>> round(fit.values["e0"], 2)
    20.99
    """

    T: Array = field(repr=False)
    _document: dict[str, Any] = field(repr=False)

    @same_labels
    def permittivity(self, *, T: ArrayLike) -> FloatOrArray:
        """Evaluate the fit, with no check of its range. Beyond the data ε − 1 goes on as a power of T.

        Args:
            T: Temperature, K.

        Returns:
            ε.

        Raises:
            ValueError: If any element is impossible.

        >>> fit = fit_liquid("Solvent A", T=[288, 298, 308], epsilon=[21.5, 20.5, 19.6], rho_mass=790, molar_mass=0.06)
        >>> round(fit.permittivity(T=300), 2)
        20.34
        """
        model, kelvin = (
            FluidRecord.from_json(self._document, "").default.model,
            checks.positive("T", T, "the temperature"),
        )
        assert isinstance(model, LiquidPolynomial)
        return checks.result(1 + model.susceptibility(np.ravel(kelvin)).reshape(np.shape(kelvin)))

    def save(
        self,
        path: str | os.PathLike[str],
        *,
        model: str = "fitted",
        citation: str = "Own measurements",
        overwrite: bool = False,
    ) -> None:
        """Write a fluid file whose default model is this fit. After `load_fluids(path)` the liquid answers and mixes.

        Args:
            path: The file to write.
            model: The name to give the model.
            citation: The source to record in the file.
            overwrite: True replaces a file that exists.

        Raises:
            ValueError: If the file exists and `overwrite` is False.

        >>> import tempfile
        >>> from coolprop_dielectric import load_fluids, unload_fluids
        >>> fit = fit_liquid("Solvent A", T=[288, 298, 308], epsilon=[21.5, 20.5, 19.6], rho_mass=790, molar_mass=0.06)
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     fit.save(f"{folder}/a.json")
        ...     load_fluids(folder)
        ['Solvent A']
        >>> unload_fluids()
        """
        block = {**self._document["models"]["fitted"], "source": {"citation": citation}}
        write_fluid_file(Path(path), {**self._document, "default_model": model, "models": {model: block}}, overwrite)


@same_labels
def fit_liquid(
    fluid: str,
    *,
    T: ArrayLike,
    epsilon: ArrayLike,
    rho_mass: ArrayLike | None = None,
    rho: ArrayLike | None = None,
    molar_mass: float | None = None,
    degree: int | None = None,
    u_epsilon: ArrayLike | None = None,
    boiling_point: float | None = None,
    melting_point: float | None = None,
    mixes_with_water: bool | None = None,
) -> LiquidFit:
    """Fit a polynomial in T to a liquid's permittivities near ambient pressure. One reading is enough.

    Args:
        fluid: The liquid's name. For a name that the package does not know, give a density and `molar_mass`.
        T: Temperatures, K.
        epsilon: The measured relative permittivities.
        rho_mass: The density in kg/m³: one for each reading, or one for all, which counts as at their mean T.
        rho: The same in mol/m³, in place of `rho_mass`.
        molar_mass: The molar mass in kg/mol. For a product such as diesel, its mean.
        degree: The polynomial's degree, up to 4. By default it is 2 from five temperatures, and else 1 or 0.
        u_epsilon: The standard uncertainty of each ε. Without it the scatter is used.
        boiling_point: The normal boiling point, K. Without it the liquid is refused over 20 K above the data.
        melting_point: The melting point, K.
        mixes_with_water: Whether it does so in all proportions, if you know.

    Returns:
        A `LiquidFit`.

    Raises:
        ValueError: If a value is impossible or missing, or the temperatures are too few for the degree.

    Source:
        Weighted linear least squares.

    >>> fit = fit_liquid("Solvent A", T=[288, 298, 308], epsilon=[21.5, 20.5, 19.6], rho_mass=790, molar_mass=0.06)
    >>> round(fit.values["e1"], 3), fit.units["e1"]
    (-0.095, '1/K')
    """
    if (name := subject(fluid)) is None:
        raise ValueError("a fluid file holds one liquid; to treat a mixture as one, give it a new name of its own")
    T, measured = checks.points(T=checks.positive("T", T, "the temperature"), epsilon=checks.permittivity(epsilon, 0.0))
    if not T.size:
        raise ValueError("too few points: there is none")
    fit = _polynomial_fit(T, measured, _degree(T, degree), stated_uncertainty("u_epsilon", u_epsilon, measured))
    document: dict[str, Any] = {"format_version": FORMAT_VERSION, "name": name}
    document |= _substance(name, T, rho_mass, rho, molar_mass)
    for key, point in (("boiling_point", boiling_point), ("melting_point", melting_point)):
        document |= {} if point is None else {key: {"T_K": float(checks.positive(key, point, "a temperature"))}}
    document |= {} if mixes_with_water is None else {"mixes_with_water": bool(mixes_with_water)}
    document["models"] = {"fitted": _block(fit, T, measured, has_spread=u_epsilon is not None)}
    try:
        check_document(document)
    except ValueError as error:
        raise ValueError(f"these readings make no liquid; check their units. In its file, {error}") from None
    return LiquidFit(**vars(fit), T=T, _document=document)


def _isotherms(T: Array) -> int:
    return np.unique((T - T.min()) // ISOTHERM_WIDTH).size


def _degree(T: Array, given: int | None) -> int:
    count = _isotherms(T)
    if given is None:
        return 2 if count >= 5 and np.ptp(T) >= 20 else int(count > 1)
    if not (isinstance(given, int) and 0 <= given <= _HIGHEST_DEGREE):
        raise ValueError(f"degree must be a whole number from 0 to {_HIGHEST_DEGREE}, not {given!r:.40}")
    if given >= count:
        raise ValueError(f"too few temperatures: {count}, where a polynomial of degree {given} needs {given + 1}")
    return given


def _polynomial_fit(T: Array, measured: Array, degree: int, uncertainty: Array | None) -> Fit:
    """With no scatter to go by, the covariance is NaN."""
    sigma = np.ones_like(T) if uncertainty is None else uncertainty
    design = polynomial.polyvander(T - T_MIXED, degree)
    solver = np.linalg.pinv(design / sigma[:, None])
    values = solver @ (measured / sigma)
    residuals, freedom = measured - design @ values, T.size - degree - 1
    scatter = float(((residuals / sigma) ** 2).sum() / freedom) if freedom else math.nan
    names = [f"e{power}" for power in range(degree + 1)]
    return Fit(
        values=dict(zip(names, values.tolist(), strict=True)),
        units=dict(zip(names, ("1", "1/K", "1/K2", "1/K3", "1/K4"), strict=False)),
        covariance=solver @ solver.T * (scatter if uncertainty is None else 1.0),
        residuals=residuals,
        chi_squared=None if uncertainty is None or not freedom else scatter,
    )


def _block(fit: Fit, T: Array, measured: Array, has_spread: bool) -> dict[str, Any]:
    design = polynomial.polyvander(T - T_MIXED, len(fit.values) - 1)
    spread = np.sqrt(np.einsum("ij,jk,ik->i", design, fit.covariance, design))
    relative = max(float((np.fmax(spread, fit.standard_deviation) / (measured - 1)).max()), _FLOOR)
    basis = "The fit's covariance or scatter. Errors common to all points are not in it."
    if not has_spread and np.isnan(spread).any():
        relative, basis = HANDBOOK_UNCERTAINTY, "Judged, since the readings are too few to show their scatter."
    return {
        "kind": liquid.KIND,
        "quality": "fitted",
        "coefficients": {"epsilon": list(fit.values.values())},
        "source": {"citation": "Own measurements"},
        "range": {"T_min_K": float(T.min()), "T_max_K": float(T.max())},
        "uncertainty": {"relative": float(f"{min(relative, 10.0):.2g}"), "basis": basis},
    }


def _substance(name: str, T: Array, rho_mass: Any, rho: Any, molar_mass: float | None) -> dict[str, Any]:
    """Return the file's molar mass and density: as given, or else as the package knows them."""
    if rho is not None and rho_mass is not None:
        raise ValueError("give either rho_mass or rho")
    known = known_record(name) if molar_mass is None or (rho is None and rho_mass is None) else None
    if molar_mass is None and known:
        molar_mass = known.component.molar_mass or coolprop_names.molar_mass(known.name)
    if not molar_mass:
        raise ValueError(f"{name} is new, so give its molar mass (molar_mass, in kg/mol; or --molar-mass)")
    mass = float(checks.positive("molar_mass", molar_mass, "a molar mass"))
    if rho is not None or rho_mass is not None:
        given = checks.positive("the density", rho_mass if rho is None else rho, "a density")
        T, density = checks.points(T=T, density=given * (1.0 if rho is None else mass))
    elif known and known.models:
        T = np.linspace(T.min() - 10, T.max() + 10, _DENSITY_POINTS)
        density = mass / pure_liquid(known.default).volume(T, np.full(T.size, ATMOSPHERE))
    else:
        raise ValueError(
            f"{name} is new, so give its density (rho_mass, in kg/m3; a column of densities; or --density)"
        )
    is_curve = np.ptp(density) > 0 and _isotherms(T) > 1
    span = (float(T.min()), float(T.max())) if is_curve else (float(T.mean()),) * 2
    terms = polynomial.polyfit(T - T_MIXED, density, _degree(T, None) if is_curve else 0).tolist()
    block = {"kind": "polynomial", "coefficients": terms, "unit": "kg/m3", "T_min_K": span[0], "T_max_K": span[1]}
    return {"molar_mass": {"value": mass, "unit": "kg/mol"}, "liquid_density": block}
