"""The speed of sound, with the ideal gas's heat capacity sampled from CoolProp."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from ...._base import chebyshev
from ...._base.arrays import Array, columns, weigh
from ...._base.caches import clearable
from ...._base.chebyshev import Interval
from ...coolprop import pool
from ...coolprop.keys import DT, GAS
from ...coolprop.pool import Engine
from .mixture import ABSENT, Mixture
from .properties import Derivatives

# The temperatures at which the heat capacity is sampled in each doubling of T.
_NODES = 20
# The ideal gas's heat capacity does not depend on the density, so any will do.
_ANY_DENSITY = 1e-3  # mol/m³


@clearable
@lru_cache(maxsize=256)
def _octave(engine: Engine, mixture: Mixture, number: int) -> tuple[Interval, Array]:
    """Return a range of T, and each component's series for cp0/R there."""
    interval = Interval.between(*np.clip([2.0**number, 2.0 ** (number + 1)], *mixture.T_limits).tolist())
    values = np.empty((len(mixture.names), _NODES))
    with pool.borrow(engine, mixture.names) as state:
        state.specify_phase(GAS)
        for row, x in zip(values, np.eye(len(mixture.names)).clip(ABSENT).tolist(), strict=True):
            state.set_mole_fractions(x)
            for k, T in enumerate(interval.nodes(_NODES).clip(*mixture.T_limits).tolist()):
                state.update(DT, _ANY_DENSITY, T)
                row[k] = state.cp0molar() / state.gas_constant()
    return interval, chebyshev.fit(values)


def speed_of_sound(engine: Engine, mixture: Mixture, T: Array, x: Array, alpha: Derivatives) -> Array:
    ideal, numbers = np.empty_like(T), np.floor(np.log2(T))
    for number in np.unique(numbers).tolist():
        interval, series = _octave(engine, mixture, int(number))
        where = numbers == number
        ideal[where] = weigh(series.T @ columns(x, where), interval.polynomials(T[where], _NODES))
    cv = ideal - 1 - (alpha.tau2 - alpha.tau)
    square = 1 + alpha.delta + alpha.delta2 + (1 + alpha.delta - alpha.delta_tau) ** 2 / cv
    speed: Array = np.sqrt(square * mixture.gas_constant(x) * T / (mixture.molar_mass[:, 0] @ x))
    return speed
