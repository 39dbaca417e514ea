"""Fit a pure-fluid correlation to measured permittivities, and save it as a fluid file."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks
from .._base.arrays import Array, FloatOrArray
from .._base.errors import DielectricWarning, warn
from .._base.labels import same_labels
from .._base.uncertainty import principal_axes
from ..catalogue import registry
from ..catalogue.files import FORMAT_VERSION, units_of, write_fluid_file
from ..models import KINDS
from ..models.harvey_lemmon import T0
from ..models.polarization import CM3, GAS_CONSTANT, clausius_mossotti, dipole_term, susceptibility
from ..solver.volumetric import densities, pure_name
from .least_squares import Fit, chosen_terms, fields_of, least_squares, require_isotherms, stated_uncertainty
from .own_fluids import known_record, subject, warn_unless_sound
from .polarizability import first_virial_coefficient

# For each term, the power of density that it multiplies within P/ρ. Its unit is a molar volume to a power too.
_VIRIAL_POWERS = {"A": 0, "b": 1, "c": 2, "A_tau": 0, "q": 1}
_VIRIAL_VOLUMES = {"A": 1, "b": 1, "c": 2, "A_tau": 1, "q": 2}
_HARVEY_LEMMON_POWERS = {"a0": 0, "a1": 0, "b0": 1, "b1": 1, "c0": 2, "c1": 2, "D": 0}
_OUTSIDE_THE_DATA = 0.05
# The reduced density up to which a fit has seen a thin gas, and so holds down to zero density.
_THIN_GAS = 0.5
# The induced polarization at the critical density. Most gases' is within a fifth of this.
_CRITICAL_POLARIZATION = 0.065
# The reduced density of an ordinary liquid.
_DENSEST = 3.0
_OF_A_MIXTURE = "a fluid file holds a pure fluid, and this fit is of a mixture"


@dataclass(frozen=True, kw_only=True)
class CorrelationFit(Fit):
    """A `Fit` of ε(T, ρ), from `fit_virial` or `fit_harvey_lemmon`.

    Attributes:
        T: The points' temperatures, K.
        rho: Their molar densities, mol/m³.

    >>> p = [750.79e3, 1744.80e3, 2521.28e3, 3317.53e3, 4102.37e3]
    >>> epsilon = [1.0037302, 1.0087330, 1.0126895, 1.0167899, 1.0208716]
    >>> fit = fit_virial("Argon", T=302.45, p=p, epsilon=epsilon)
    >>> round(fit.rho.max())
    1667
    """

    T: Array = field(repr=False)
    rho: Array = field(repr=False)
    _fluid: str | None = field(repr=False)
    _block: dict[str, Any] = field(repr=False)

    @same_labels
    def permittivity(self, *, T: ArrayLike, rho: ArrayLike) -> FloatOrArray:
        """Evaluate the fitted correlation, with no check of its range.

        Args:
            T: Temperature, K.
            rho: Molar density, mol/m³.

        Returns:
            ε.

        Raises:
            ValueError: If any element is impossible.

        >>> p = [750.79e3, 1744.80e3, 2521.28e3, 3317.53e3, 4102.37e3]
        >>> epsilon = [1.0037302, 1.0087330, 1.0126895, 1.0167899, 1.0208716]
        >>> fit = fit_virial("Argon", T=302.45, p=p, epsilon=epsilon)
        >>> round(fit.permittivity(T=302.45, rho=1000), 5)
        1.01248
        """
        temperature, density = checks.positive("T", T, "the temperature"), checks.number("rho", rho)
        # The fit's own vacuum readings may lie just below zero.
        negative = density < -checks.VACUUM_PRESSURE / (GAS_CONSTANT * temperature)
        checks.require("rho", density, negative, "a density cannot be negative")
        return checks.result(1 + _susceptibility(self._block, {}, temperature, density))

    def save(
        self,
        path: str | os.PathLike[str],
        *,
        model: str = "fitted",
        citation: str = "Own measurements",
        overwrite: bool = False,
        molar_mass: float | None = None,
    ) -> None:
        """Write a fluid file whose default model is this fit. `load_fluids(path)` puts it to use.

        The model's range is the span of the data, and reaches zero density only if they include a thin gas. Its
        uncertainty leaves out errors common to all points.

        Args:
            path: The file to write.
            model: The name to give the model.
            citation: The source to record in the file.
            overwrite: True replaces a file that exists.
            molar_mass: That of a new fluid, kg/mol, for its fractions and densities by mass.

        Raises:
            ValueError: If the fit is of a mixture, or the file exists and `overwrite` is False.

        >>> import tempfile
        >>> from coolprop_dielectric import load_fluids, unload_fluids
        >>> p = [750.79e3, 1744.80e3, 2521.28e3, 3317.53e3, 4102.37e3]
        >>> epsilon = [1.0037302, 1.0087330, 1.0126895, 1.0167899, 1.0208716]
        >>> fit = fit_virial("Argon", T=302.45, p=p, epsilon=epsilon)
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     fit.save(f"{folder}/argon.json", model="our cell")
        ...     load_fluids(folder)
        ['Argon']
        >>> unload_fluids()
        """
        document = self._document(model, citation)
        if molar_mass is not None:
            document["molar_mass"] = {"value": molar_mass, "unit": "kg/mol"}
        write_fluid_file(Path(path), document, overwrite)

    def _volume(self, name: str) -> float:
        """Return the characteristic volume. A new fluid's is estimated from its data."""
        from ..eos.coolprop.pool import constants

        if known := registry.current().fluids.get(name):
            return known.default.volume
        if registry.current().name(name):
            return 1 / constants(name).rho_critical
        by_polarizability = KINDS[self._block["kind"]](self._block).induced / _CRITICAL_POLARIZATION
        return float(np.clip(min(by_polarizability, _DENSEST / self.rho.max()), 1e-5, 1e-2))

    def _document(self, model: str = "fitted", citation: str = "Own measurements") -> dict[str, Any]:
        if self._fluid is None:
            raise ValueError(_OF_A_MIXTURE)
        volume = self._volume(self._fluid)
        return {
            "format_version": FORMAT_VERSION,
            "name": self._fluid,
            "characteristic_volume": {"value": volume, "unit": "m3/mol"},
            "default_model": model,
            "models": {model: {**self._block, "source": {"citation": citation}, **self._validity(volume)}},
        }

    def _thinnest(self) -> float:
        """A vacuum reading says nothing of the gas, since every fit passes through it."""
        return float(self.rho[self.rho > checks.VACUUM_PRESSURE / (GAS_CONSTANT * self.T)].min(initial=self.rho.max()))

    def _validity(self, volume: float) -> dict[str, Any]:
        limits = {
            "T_min_K": max(math.floor(self.T.min() - 0.5), 1),
            "T_max_K": math.ceil(self.T.max() + 0.5),
            "rho_max_mol_m3": math.ceil(1.01 * self.rho.max()),
        }
        filled = self.rho > 0.01 * self.rho.max()
        T, rho, stored = self.T[filled], self.rho[filled], self._block["covariance"]
        lowest = {"rho_min_mol_m3": math.floor(0.99 * rho.min())} if self._thinnest() * volume > _THIN_GAS else {}
        chi, coefficients = _susceptibility(self._block, {}, T, rho), self._block["coefficients"]
        variance = np.zeros_like(chi)
        for axis in principal_axes(stored["matrix"], len(stored["terms"])):
            moved = {term: coefficients[term] + 0.01 * shift for term, shift in zip(stored["terms"], axis, strict=True)}
            variance += (100 * (_susceptibility(self._block, moved, T, rho) / chi - 1)) ** 2
        relative = float(f"{max(np.sqrt(variance.max()), self.standard_deviation / chi.mean(), 1e-9):.2g}")
        basis = "The fit's covariance or scatter. Errors common to all points, such as the densities', are not in it."
        return {
            "range": {**limits, **lowest, "basis": "The span of the data."},
            "uncertainty": {
                "regions": [{**limits, "relative": relative}],
                "elsewhere": max(_OUTSIDE_THE_DATA, relative),
                "basis": basis,
            },
        }


@same_labels
def fit_virial(
    fluid: str | Mapping[str, float],
    *,
    T: ArrayLike,
    epsilon: ArrayLike,
    p: ArrayLike | None = None,
    rho: ArrayLike | None = None,
    terms: Iterable[str] = ("A", "b"),
    fixed: Mapping[str, float] | None = None,
    dipole: float = 0.0,
    u_epsilon: ArrayLike | None = None,
    backend: str | None = None,
) -> CorrelationFit:
    """Fit the dielectric virial expansion of a gas, with T0 = 273.16 K and the molar density ρ.

    (ε − 1)/(ε + 2) = A ρ (1 + b ρ + c ρ²) + A_tau ρ (T/T0 − 1) + q ρ² (T0/T − 1) + ρ N_A µ²/(9 ε0 k T)

    Args:
        fluid: The fluid whose equation of state turns `p` into density. It needs no permittivity model.
            With `rho` it may be a new name.
        T: Temperatures, K.
        epsilon: The measured relative permittivities.
        p: Absolute pressures, Pa. Vacuum readings may be included.
        rho: Molar densities in mol/m³, in place of `p`.
        terms: Any of "A", "b", "c", "A_tau" and "q".
        fixed: Values of terms that are not fitted. The rest are zero, except A, which is the default model's.
        dipole: A known dipole moment µ, C m.
        u_epsilon: The standard uncertainty of each ε. Without it the points are weighted equally in (ε − 1)/(ε + 2).
        backend: The equation of state that turns `p` into density; "HEOS" by default.

    Returns:
        A `CorrelationFit`, with A, b and A_tau in m³/mol, and c and q in m⁶/mol².

    Raises:
        ValueError: If a value is impossible or missing, the points are too few to fix the terms, or the fit does not
            converge.

    Source:
        Schmidt & Moldover, Int. J. Thermophys. 24:375 (2003), Eqs. 9 and 10.

    >>> p = [750.79e3, 1744.80e3, 2521.28e3, 3317.53e3, 4102.37e3]
    >>> epsilon = [1.0037302, 1.0087330, 1.0126895, 1.0167899, 1.0208716]
    >>> fit = fit_virial("Argon", T=302.45, p=p, epsilon=epsilon)
    >>> round(fit.values["A"] * 1e6, 3)  # cm³/mol
    4.141
    """
    chosen = chosen_terms(terms, _VIRIAL_POWERS, fixed or ())
    known = {term: value / CM3 ** _VIRIAL_VOLUMES[term] for term, value in (fixed or {}).items()}
    coefficients = (
        dict.fromkeys(_VIRIAL_POWERS, 0.0) | known | {"A_mu": dipole_term(float(checks.dipole_moment(dipole))) / CM3}
    )
    if "A" not in (*chosen, *known):
        coefficients["A"] = first_virial_coefficient(fluid, T=T0) / CM3 - coefficients["A_mu"] / T0
    block = {"kind": "schmidt-moldover", "polarization": "clausius-mossotti", "coefficients": coefficients}
    fit = _fit(fluid, backend, block, chosen, T, p, rho, epsilon, u_epsilon)
    to_si = np.array([CM3 ** _VIRIAL_VOLUMES[term] for term in chosen])
    in_si = {
        "values": {term: fit.values[term] * factor for term, factor in zip(chosen, to_si.tolist(), strict=True)},
        "units": {term: ("m3/mol", "m6/mol2")[_VIRIAL_VOLUMES[term] - 1] for term in chosen},
        "covariance": fit.covariance * np.outer(to_si, to_si),
    }
    return CorrelationFit(**(fields_of(fit) | in_si))


@same_labels
def fit_harvey_lemmon(
    fluid: str | Mapping[str, float],
    *,
    T: ArrayLike,
    epsilon: ArrayLike,
    p: ArrayLike | None = None,
    rho: ArrayLike | None = None,
    terms: Iterable[str] = ("a0", "b0"),
    fixed: Mapping[str, float] | None = None,
    dipole: float = 0.0,
    polarization: Literal["clausius-mossotti", "kirkwood"] = "clausius-mossotti",
    u_epsilon: ArrayLike | None = None,
    backend: str | None = None,
) -> CorrelationFit:
    """Fit Harvey & Lemmon's form, which also holds in the liquid, with T0 = 273.16 K and the molar density ρ.

    P/ρ = a0 + a1 (T/T0 − 1) + A_µ/T + (b0 + b1 (T0/T − 1)) ρ + (c0 + c1 (T0/T − 1)) ρ^D

    The terms are **in the units of their Table II** (cm³ and mol), because c's unit depends on D.

    Args:
        fluid: The fluid whose equation of state turns `p` into density. It needs no permittivity model.
            With `rho` it may be a new name.
        T: Temperatures, K.
        epsilon: The measured relative permittivities.
        p: Absolute pressures, Pa. Vacuum readings may be included.
        rho: Molar densities in mol/m³, in place of `p`.
        terms: Any of "a0", "a1", "b0", "b1", "c0", "c1" and "D". a0 must be fitted or fixed.
        fixed: Values of terms that are not fitted, in cm³ and mol. The rest are zero, except D, which is 2.
        dipole: A known dipole moment µ, C m.
        polarization: The form of P, "clausius-mossotti" or "kirkwood".
        u_epsilon: The standard uncertainty of each ε. Without it the points are weighted equally in (ε − 1)/(ε + 2).
        backend: The equation of state that turns `p` into density; "HEOS" by default.

    Returns:
        A `CorrelationFit`, in cm³ and mol.

    Raises:
        ValueError: If a value is impossible or missing, the points are too few to fix the terms, or the fit does not
            converge.

    Source:
        Harvey & Lemmon, Int. J. Thermophys. 26:31 (2005), Eq. 5.

    >>> p = [750.79e3, 1744.80e3, 2521.28e3, 3317.53e3, 4102.37e3]
    >>> epsilon = [1.0037302, 1.0087330, 1.0126895, 1.0167899, 1.0208716]
    >>> fit = fit_harvey_lemmon("Argon", T=302.45, p=p, epsilon=epsilon)
    >>> round(fit.values["a0"], 3), fit.units["a0"]
    (4.141, 'cm3/mol')
    """
    chosen = chosen_terms(terms, _HARVEY_LEMMON_POWERS, fixed or ())
    if "a0" not in (*chosen, *(fixed or ())):
        raise ValueError("a0 must be fitted or fixed")
    if polarization not in ("clausius-mossotti", "kirkwood"):
        raise ValueError(f"polarization must be 'clausius-mossotti' or 'kirkwood', not {polarization!r}")
    coefficients = dict.fromkeys(_HARVEY_LEMMON_POWERS, 0.0) | {"D": 2.0, **(fixed or {})}
    coefficients["A_mu"] = dipole_term(float(checks.dipole_moment(dipole))) / CM3
    block = {"kind": "harvey-lemmon", "polarization": polarization, "coefficients": coefficients}
    return _fit(fluid, backend, block, chosen, T, p, rho, epsilon, u_epsilon)


def _susceptibility(block: Mapping[str, Any], changes: Mapping[str, float], T: Array, rho: Array) -> Array:
    model = KINDS[block["kind"]]({**block, "coefficients": {**block["coefficients"], **changes}})
    # A vacuum reading can have a slightly negative pressure, and ε − 1 is odd in density there.
    return np.sign(rho) * susceptibility(model.polarization(T, np.abs(rho)))


def _fit(
    fluid: str | Mapping[str, float],
    backend: str | None,
    block: dict[str, Any],
    terms: list[str],
    T: ArrayLike,
    p: ArrayLike | None,
    rho: ArrayLike | None,
    epsilon: ArrayLike,
    u_epsilon: ArrayLike | None,
) -> CorrelationFit:
    """Fit in the units of the fluid file."""
    if (p is None) == (rho is None):
        raise ValueError("give either p or rho")
    state = {"p": checks.pressure(p)} if rho is None else {"rho": checks.number("rho", rho)}
    measured = checks.permittivity(epsilon, checks.VACUUM_NOISE)
    T, density, measured = checks.points(T=checks.positive("T", T, "the temperature"), **state, epsilon=measured)
    name = subject(fluid)
    if rho is None and name and not known_record(name) and not pure_name(fluid):
        raise ValueError(f"{name} is no known fluid, so nothing turns p into its density; for a new fluid give rho")
    if rho is None:
        filled, pressure, density = density > 0, density, density / (GAS_CONSTANT * T)
        density[filled] = densities(fluid, backend, T[filled], pressure[filled])
    checks.require("rho", density, (density < 0) & (rho is not None), "a density cannot be negative")
    if not (density > 0).any() or not (measured > 1).any():
        raise ValueError("too few points: there is none above vacuum")
    require_isotherms(T[density > 0], terms, ("A_tau", "q", "a1", "b1", "c1"))

    chi, leading, units = measured - 1, next(iter(block["coefficients"])), units_of(block["kind"])
    densest = int(density.argmax())
    top = density[densest] * CM3
    molar = float(clausius_mossotti(chi)[densest] / top)
    powers = _VIRIAL_POWERS | _HARVEY_LEMMON_POWERS
    scales = {term: (1.0 if term in ("b", "c", "D") else molar) / top ** powers[term] for term in terms}
    start = block["coefficients"].copy()
    if leading in terms:
        start[leading] = max(molar - start["A_mu"] / T[densest], 0.01 * molar)
    uncertainty = stated_uncertainty("u_epsilon", u_epsilon, chi)

    # D does nothing until the term that it belongs to has a size.
    stages = [[term for term in terms if term != "D"], terms] if "D" in terms and len(terms) > 1 else [terms]
    for stage in stages:
        fit = least_squares(
            lambda values: _susceptibility(block, values, T, density),
            chi,
            {term: start[term] for term in stage},
            scales,
            units | {"D": "1"},
            uncertainty=uncertainty,
            # Equal weights in the Clausius–Mossotti function.
            spread=(chi + 3) ** 2,
        )
        start |= fit.values
    if not start[leading] > 0:
        raise ValueError(f"the fit gives {leading} = {start[leading]:.4g}, and a polarizability must be positive")
    stored = {
        **block,
        "quality": "fitted",
        "coefficients": start,
        "units": units,
        "covariance": {"terms": terms, "matrix": fit.covariance.tolist()},
    }
    result = CorrelationFit(**fields_of(fit), T=T, rho=density, _fluid=name, _block=stored)
    if name is None:
        warn(f"this fit cannot be saved: {_OF_A_MIXTURE}", DielectricWarning)
    else:
        warn_unless_sound(result._document())
    return result
