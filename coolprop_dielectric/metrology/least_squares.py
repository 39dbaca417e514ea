"""Weighted least squares with a covariance matrix, for all the fits."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.arrays import Array
from .._base.checks import ISOTHERM_WIDTH, points, positive
from .._base.errors import suggestion

Values = Mapping[str, float]

# Columns of the Jacobian closer to dependent than this cannot be told apart through its differences' noise.
_SINGULAR = 1e-8
_MAX_EVALUATIONS = 500


@dataclass(frozen=True, kw_only=True)
class Fit:
    """The result of a fit.

    Attributes:
        values: The fitted coefficients, by name.
        units: Their units.
        covariance: Their covariance matrix, in the order of `values`. With no stated uncertainties it is scaled to the
            scatter of the residuals.
        residuals: Measured less fitted, in the measured quantity.
        chi_squared: The weighted sum of squares per degree of freedom, if uncertainties were stated. Far above 1, they
            or the model are wrong.

    >>> from coolprop_dielectric.metrology import fit_virial
    >>> p = [750.79e3, 1744.80e3, 2521.28e3, 3317.53e3, 4102.37e3]
    >>> epsilon = [1.0037302, 1.0087330, 1.0126895, 1.0167899, 1.0208716]
    >>> fit = fit_virial("Argon", T=302.45, p=p, epsilon=epsilon)
    >>> f"{fit.values['A']:.4e} ± {fit.uncertainties['A']:.0e} {fit.units['A']}"
    '4.1412e-06 ± 8e-11 m3/mol'
    """

    values: dict[str, float]
    units: dict[str, str]
    covariance: Array = field(repr=False)
    residuals: Array = field(repr=False)
    chi_squared: float | None

    @property
    def uncertainties(self) -> dict[str, float]:
        """The coefficients' standard uncertainties."""
        return dict(zip(self.values, np.sqrt(np.diag(self.covariance)).tolist(), strict=True))

    @property
    def standard_deviation(self) -> float:
        """The scatter of the residuals, allowing for the number of coefficients."""
        return float(np.sqrt((self.residuals**2).sum() / max(1, self.residuals.size - len(self.values))))


def chosen_terms(terms: Iterable[str], known: Iterable[str], fixed: Iterable[str] = ()) -> list[str]:
    chosen, known = [terms] if isinstance(terms, str) else list(terms), list(known)
    for term in (*chosen, *fixed):
        if term not in known:
            raise ValueError(f"unknown term {term!r}.{suggestion(str(term), known)} The terms are {known}")
    if not chosen or len({*chosen, *fixed}) < len(chosen) + len(list(fixed)):
        raise ValueError(f"give at least one term to fit, and name each term once; got {chosen}")
    return chosen


def require_isotherms(T: Array, terms: Sequence[str], thermal: Sequence[str]) -> None:
    if T.size and np.ptp(T) < ISOTHERM_WIDTH and (needing := [term for term in terms if term in thermal]):
        raise ValueError(f"{needing[0]} is a temperature term, and the data lie on one isotherm ({T.mean():.2f} K)")


def stated_uncertainty(name: str, u: ArrayLike | None, measured: Array) -> Array | None:
    return None if u is None else points(data=measured, **{name: positive(name, u, "an uncertainty")})[1]


def least_squares(
    predict: Callable[[Values], Array],
    measured: Array,
    start: Values,
    scales: Values,
    units: Mapping[str, str],
    *,
    uncertainty: Array | None,
    spread: Array | float = 1.0,
) -> Fit:
    """Fit the terms in `start`. A change of `scales` in a term should change the prediction noticeably.

    Without a stated `uncertainty`, the points' relative `spread` weights them.
    """
    from scipy.optimize import least_squares as minimise

    names = list(start)
    needed = len(names) + (uncertainty is None)
    if measured.size < needed:
        raise ValueError(f"too few points: {measured.size}, where {', '.join(names)} and their errors need {needed}")
    origin, scale = np.array([(start[name], scales[name]) for name in names]).T
    sigma = np.broadcast_to(spread if uncertainty is None else uncertainty, measured.shape)
    weights = sigma.min() / sigma / (np.abs(measured).max() or 1.0)

    def values(steps: Array) -> dict[str, float]:
        return dict(zip(names, (origin + scale * steps).tolist(), strict=True))

    def misfit(steps: Array) -> Array:
        residuals: Array = (predict(values(steps)) - measured) * weights
        return residuals

    tight = {"xtol": 1e-13, "ftol": 1e-13, "gtol": None, "max_nfev": _MAX_EVALUATIONS}
    with np.errstate(all="ignore"):
        try:
            minimum = minimise(misfit, np.zeros(len(names)), jac="3-point", x_scale="jac", **tight)
        except (ValueError, np.linalg.LinAlgError):
            minimum = None
    if minimum is None or not np.isfinite(minimum.jac).all():
        raise ValueError(f"the fit of {', '.join(names)} did not converge: the model has no value near these data")
    inverse = _inverse_normal_matrix(minimum.jac, names)
    freedom = max(1, measured.size - len(names))
    scatter = float(minimum.fun @ minimum.fun) / freedom
    # A true minimum leaves a Gauss–Newton step that is small beside the uncertainty.
    leftover = np.abs(inverse @ minimum.jac.T @ minimum.fun) > 0.01 * np.sqrt(np.diag(inverse) * max(scatter, 1e-22))
    if not minimum.success or leftover.any():
        raise ValueError(f"the fit of {', '.join(names)} did not converge; fit fewer terms, or check the data")

    variance = scatter if uncertainty is None else float((sigma * weights)[0]) ** 2
    return Fit(
        values=values(minimum.x),
        units={name: units[name] for name in names},
        covariance=inverse * variance * np.outer(scale, scale),
        residuals=-minimum.fun / weights,
        chi_squared=None if uncertainty is None else scatter / variance,
    )


def _inverse_normal_matrix(jacobian: Array, names: list[str]) -> Array:
    norms = np.linalg.norm(jacobian, axis=0)
    _, singular, axes = np.linalg.svd(jacobian / np.where(norms > 0, norms, 1.0), full_matrices=False)
    if not singular[-1] > _SINGULAR * singular[0]:
        tangled = [name for name, part in zip(names, axes[-1], strict=True) if abs(part) > 0.05]
        raise ValueError(
            f"singular design: these data cannot determine {' and '.join(tangled)} separately; "
            "add points at other densities or temperatures, or fit fewer terms"
        )
    inverse: Array = (axes.T / singular**2) @ axes / np.outer(norms, norms)
    return inverse


def with_systematic(fit: Fit, shifted: Fit) -> Fit:
    """Add the effect of an error common to all points, given the fit with it at one standard uncertainty."""
    shift = np.array([shifted.values[name] - value for name, value in fit.values.items()])
    return replace(fit, covariance=fit.covariance + np.outer(shift, shift))


def fields_of(fit: Fit) -> dict[str, Any]:
    """Return the arguments that make a subclass of `Fit` with the same result."""
    return dict(vars(fit))
