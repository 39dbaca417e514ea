"""The dielectric method for laboratories: from capacitance readings to ε, density, Z and virial coefficients.

Units are SI, and densities are molar. An impossible input raises a ValueError that names it, even inside an array; NaN
passes through as a missing reading, except in a fit. The budgets mark failed elements NaN, as `Fluid` does. Inputs are
paired by position, so labelled ones must have the same labels in the same order.
"""

from .._base.uncertainty import Estimate, propagate
from .absolute import fit_expansion, fit_low_pressure
from .binary import BinaryFit, fit_binary
from .budgets import compressibility_budget, density_budget, permittivity_budget
from .calibration import CellCalibration, calibrate_cell
from .capacitance import (
    coaxial_capacitance,
    cross_capacitance,
    permittivity_from_capacitance,
    ring_capacitance,
    rod_capacitance,
)
from .correlations import CorrelationFit, fit_harvey_lemmon, fit_virial
from .least_squares import Fit
from .liquids import LiquidFit, fit_liquid
from .polarizability import (
    first_virial_coefficient,
    polarizability_from_virial,
    virial_from_polarizability,
    water_fraction,
)
from .series import compressibility_series, density_series

__all__ = [
    "BinaryFit",
    "CellCalibration",
    "CorrelationFit",
    "Estimate",
    "Fit",
    "LiquidFit",
    "calibrate_cell",
    "coaxial_capacitance",
    "compressibility_budget",
    "compressibility_series",
    "cross_capacitance",
    "density_budget",
    "density_series",
    "first_virial_coefficient",
    "fit_binary",
    "fit_expansion",
    "fit_harvey_lemmon",
    "fit_liquid",
    "fit_low_pressure",
    "fit_virial",
    "permittivity_budget",
    "permittivity_from_capacitance",
    "polarizability_from_virial",
    "propagate",
    "ring_capacitance",
    "rod_capacitance",
    "virial_from_polarizability",
    "water_fraction",
]
