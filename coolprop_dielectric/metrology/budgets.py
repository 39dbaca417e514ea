"""Uncertainty budgets for ε, and for the density and Z behind a measured ε."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from numpy.typing import ArrayLike

from .._base.labels import same_labels
from .._base.uncertainty import Estimate
from ..fluid import FluidLike, setup_of
from ..models.polarization import GAS_CONSTANT
from ..solver.sensitivity import Perturbed, budget


@same_labels
def permittivity_budget(
    fluid: FluidLike,
    *,
    T: ArrayLike,
    p: ArrayLike,
    u_T: ArrayLike = 0.0,
    u_p: ArrayLike = 0.0,
    u_composition: Mapping[str, float] | None = None,
) -> Estimate:
    """Return ε at (T, p), with its uncertainty budget.

    The line "coefficients" comes from the covariance in a pure fluid's file, if it has one and the state is in range.
    Otherwise it is the uncertainty that `Fluid.state` gives.

    Args:
        fluid: A `Fluid`, or a name, fluid string or dict of mole fractions.
        T: Temperature, K.
        p: Absolute pressure, Pa.
        u_T: The standard uncertainty of `T`, K.
        u_p: The standard uncertainty of `p`, Pa.
        u_composition: Standard uncertainties of mole fractions, by component. They are taken as independent before the
            analysis is normalised.

    Returns:
        ε, with the budget lines "T", "p", "coefficients" and, if it is uncertain, "composition".

    Raises:
        ValueError: For an impossible scalar. In an array that element is NaN, with its reason in `status`.

    Source:
        The GUM's first-order law of propagation.

    >>> epsilon = permittivity_budget("Methane", T=300, p=5e6, u_T=0.05, u_p=2e3)
    >>> f"{epsilon:.5f}"
    '1.04353 ± 0.00002'
    """
    return budget(setup_of(fluid), Perturbed.permittivity, {"T": T, "p": p}, {"T": u_T, "p": u_p}, u_composition)


@same_labels
def density_budget(
    fluid: FluidLike,
    *,
    T: ArrayLike,
    epsilon: ArrayLike,
    u_T: ArrayLike = 0.0,
    u_epsilon: ArrayLike = 0.0,
    u_composition: Mapping[str, float] | None = None,
) -> Estimate:
    """Return the molar density behind a measured ε, with its uncertainty budget. It needs no equation of state.

    Args:
        fluid: A `Fluid`, or a name, fluid string or dict of mole fractions.
        T: Temperature, K.
        epsilon: The measured relative permittivity.
        u_T: The standard uncertainty of `T`, K.
        u_epsilon: The standard uncertainty of `epsilon`.
        u_composition: Standard uncertainties of mole fractions, by component. They are taken as independent before the
            analysis is normalised.

    Returns:
        The molar density in mol/m³, with the lines "epsilon", "T", "coefficients" and perhaps "composition".

    Raises:
        ValueError: For an impossible scalar. In an array that element is NaN, with its reason in `status`.

    Source:
        The GUM's first-order law of propagation.

    >>> rho = density_budget("Methane", T=298.15, epsilon=1.05, u_epsilon=1e-5)
    >>> f"{rho:.1f}"
    '2497.6 ± 0.7'
    """
    values, spreads = {"epsilon": epsilon, "T": T}, {"epsilon": u_epsilon, "T": u_T}
    return budget(setup_of(fluid), Perturbed.density, values, spreads, u_composition)


@same_labels
def compressibility_budget(
    fluid: FluidLike,
    *,
    T: ArrayLike,
    p: ArrayLike,
    epsilon: ArrayLike,
    u_T: ArrayLike = 0.0,
    u_p: ArrayLike = 0.0,
    u_epsilon: ArrayLike = 0.0,
    u_composition: Mapping[str, float] | None = None,
) -> Estimate:
    """Return the measured Z = p/(ρRT), with its uncertainty budget. The molar density ρ comes from ε.

    Args:
        fluid: A `Fluid`, or a name, fluid string or dict of mole fractions.
        T: Temperature, K.
        p: Absolute pressure, Pa.
        epsilon: The measured relative permittivity.
        u_T: The standard uncertainty of `T`, K.
        u_p: The standard uncertainty of `p`, Pa.
        u_epsilon: The standard uncertainty of `epsilon`.
        u_composition: Standard uncertainties of mole fractions, by component. They are taken as independent before the
            analysis is normalised.

    Returns:
        Z, with the budget lines "epsilon", "T", "p", "coefficients" and perhaps "composition".

    Raises:
        ValueError: For an impossible scalar. In an array that element is NaN, with its reason in `status`.

    Source:
        The GUM's first-order law of propagation.

    >>> Z = compressibility_budget("Methane", T=298.15, p=10.016e6, epsilon=1.096667, u_p=1e3, u_epsilon=2e-6)
    >>> f"{Z:.4f}"
    '0.8512 ± 0.0002'
    """

    def compressibility(fluid: Perturbed, T: Any, p: Any, epsilon: Any) -> Any:
        return p / (fluid.density(T, epsilon, p) * GAS_CONSTANT * T)

    values, spreads = {"epsilon": epsilon, "T": T, "p": p}, {"epsilon": u_epsilon, "T": u_T, "p": u_p}
    return budget(setup_of(fluid), compressibility, values, spreads, u_composition)
