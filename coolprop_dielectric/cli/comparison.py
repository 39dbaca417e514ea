"""A measured ε beside a row's state: its density and Z, their deviations, and the uncertainty of those."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._base.arrays import Array
from ..fluid import Fluid
from .row_states import RowStates

COLUMNS = (
    "rho_measured_mol_m3",
    "rho_measured_kg_m3",
    "Z_measured",
    "rho_deviation_pct",
    "u_rho_deviation_pct",
    "Z_deviation_pct",
    "u_Z_deviation_pct",
)
# The steps of the numerical derivatives: in K, and as shares of p and of ε − 1.
_T_STEP = 0.01
_SHARE_STEP = 1e-4


class Sensors(NamedTuple):
    """The standard uncertainties of the readings, in SI units."""

    u_epsilon: float = 0.0
    u_T: float = 0.0
    u_p: tuple[float, float] = (0.0, 0.0)  # in Pa, and as a share; they add up


def compare(
    fluid: Fluid,
    T: Array,
    states: RowStates,
    measured: Array,
    sensors: Sensors,
    epsilon_at: Callable[[Array, Array], Array],
) -> dict[str, Array]:
    """Return the `COLUMNS`. `epsilon_at` gives the calculated ε at another T and p."""
    rho = fluid.density(T=T, epsilon=measured)
    ratio = rho / states.rho
    with warnings.catch_warnings(action="ignore"):
        # The deviation is zero where the two permittivities agree, so the uncertainty of each counts alike.
        variance = states.uncertainty**2 + sensors.u_epsilon**2
        if sensors.u_T:
            variance += ((epsilon_at(T + _T_STEP, states.p) - states.epsilon) / _T_STEP * sensors.u_T) ** 2
        if any(sensors.u_p):
            u_share = sensors.u_p[0] / states.p + sensors.u_p[1]
            variance += ((epsilon_at(T, states.p * (1 + _SHARE_STEP)) - states.epsilon) / _SHARE_STEP * u_share) ** 2
        step = _SHARE_STEP * (measured - 1)
        slope = (rho - fluid.density(T=T, epsilon=measured - step)) / step
        u_ratio = slope * np.sqrt(variance) / states.rho
        values = (
            rho,
            rho * fluid.molar_mass if not np.isnan(states.rho_mass).all() else np.full(T.size, np.nan),
            fluid.compressibility(T=T, p=states.p, epsilon=measured),
            100 * (ratio - 1),
            100 * u_ratio,
            np.where(np.isnan(states.Z) | (ratio == 0), np.nan, 100 * (1 / ratio - 1)),
            np.where(np.isnan(states.Z) | (ratio == 0), np.nan, 100 * u_ratio / ratio**2),
        )
    return dict(zip(COLUMNS, values, strict=True))
