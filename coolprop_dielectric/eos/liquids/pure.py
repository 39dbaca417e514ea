"""One liquid's volume, vapour pressure and melting point: from its file, or from its equation of state."""

from __future__ import annotations

from abc import ABC, abstractmethod
from functools import lru_cache

import numpy as np
from numpy.polynomial import Chebyshev

from ..._base.arrays import Array
from ..._base.caches import clearable
from ...catalogue.records import WATERS, ModelRecord
from ...models.polarization import GAS_CONSTANT

ATMOSPHERE = 101325.0  # Pa
# The bulk modulus's slope in the pressure, for Murnaghan's equation. It is the median of CoolProp's liquids'.
STIFFENING = 10.5
# Likewise (∂p/∂T) at constant volume in Pa/K, which turns a file's expansion into a compressibility.
THERMAL_PRESSURE = 1.05e6
# The relative standard uncertainty of that compressibility. A glycol's is little over half of it.
_U_OF_COMPRESSIBILITY = 0.35
# The least expansion for each kelvin that is put into it.
_LEAST_EXPANSION = 4e-4
# Antoine's B/(T_b − C) and C/T_b where only the boiling point T_b is known: the medians of Perry's Handbook's liquids.
ANTOINE_SLOPE, ANTOINE_OFFSET = 9.5, 0.15
# The entropy of melting over R where its enthalpy is not known, likewise.
MELTING_ENTROPY = 6.2
# The share of its critical temperature up to which a fluid's volume in a mixture is taken to be its liquid's.
_MOST_REDUCED_T = 0.92
# The lowest temperature at which the density of water is asked for, K.
_SUPERCOOLED_WATER = 238.0
_DEGREE = 17


class PureLiquid(ABC):
    # The relative standard uncertainty of its compression.
    u_of_compression = 0.0
    # Whether `vapor_pressure` rests on a measured curve.
    has_vapor_pressure = False

    def __init__(self, molar_mass: float, hottest: float, melting: tuple[float, ...]) -> None:
        """It is no liquid above `hottest`. `melting` is as in `Component`."""
        self.molar_mass, self.hottest, self._melting = molar_mass, hottest, melting

    @abstractmethod
    def _uncompressed(self, T: Array) -> tuple[Array, Array | float, Array | float]:
        """Return its molar volume and its compressibility, and the pressure at which it has them."""

    @abstractmethod
    def vapor_pressure(self, T: Array) -> Array:
        """Return it in Pa."""

    def volume(self, T: Array, p: Array) -> Array:
        """Return the molar volume by Murnaghan's equation. Dissolved below its vapour pressure, it does not swell."""
        volume, compressibility, p_given = self._uncompressed(T)
        compressed: Array = volume * (1 + STIFFENING * compressibility * np.fmax(p - p_given, 0.0)) ** (-1 / STIFFENING)
        return compressed

    def solubility(self, T: Array) -> Array:
        """Return the mole fraction of an ideal solution above which its solid forms."""
        if not self._melting:
            return np.full(T.shape, np.inf)
        T_melting, *enthalpy = self._melting
        entropy = enthalpy[0] / (GAS_CONSTANT * T_melting) if enthalpy else MELTING_ENTROPY
        fraction: Array = np.exp(entropy * (1 - T_melting / T))
        return fraction


class _FromFile(PureLiquid):
    u_of_compression = _U_OF_COMPRESSIBILITY

    def __init__(self, record: ModelRecord) -> None:
        component = record.component
        assert component.molar_mass
        hottest = _MOST_REDUCED_T * component.critical_point[0] if component.critical_point else np.inf
        super().__init__(component.molar_mass, hottest, component.melting)
        self._density, self.has_vapor_pressure = component.density, len(component.boiling) == 3
        self._compressibility = component.compressibility
        # A liquid whose file has no boiling point is taken for one as far as its ε is in range.
        self._T_boiling = component.boiling[0] if component.boiling else record.range.T_max + 1
        C = ANTOINE_OFFSET * self._T_boiling
        self._B, self._C = component.boiling[1:] or (ANTOINE_SLOPE * (self._T_boiling - C), C)

    def _uncompressed(self, T: Array) -> tuple[Array, Array | float, float]:
        density = self._density.at(T)
        expansion = np.maximum(-self._density.slope(T) / density, _LEAST_EXPANSION)
        return self.molar_mass / density, self._compressibility or expansion / THERMAL_PRESSURE, ATMOSPHERE

    def vapor_pressure(self, T: Array) -> Array:
        p: Array = ATMOSPHERE * np.exp(self._B / (self._T_boiling - self._C) - self._B / np.fmax(T - self._C, 1.0))
        return p


class _FromEquation(PureLiquid):
    """Series along the saturation line. Below the triple point the volume goes on along its tangent."""

    has_vapor_pressure = True

    def __init__(self, name: str) -> None:
        from ..coolprop import pool
        from ..coolprop.keys import QT, parameter

        constants, coldest = pool.constants(name), pool.reference_range(name).T_min
        # The screening of ice knows more of water's solutions than the law of ideal ones does.
        is_water = name in WATERS
        super().__init__(constants.molar_mass, _MOST_REDUCED_T * constants.T_critical, () if is_water else (coldest,))
        self._ends = (_SUPERCOOLED_WATER if name == "Water" else coldest, self.hottest)
        T, rows = Chebyshev.basis(2 * _DEGREE, domain=self._ends).roots().real, []
        with pool.borrow(pool.REFERENCE, (name,), fresh=True) as state:
            for kelvin in T.tolist():
                state.update(QT, 0.0, kelvin)
                of_liquid = state.saturated_liquid_keyed_output(parameter("isothermal_compressibility"))
                rows.append((1 / state.rhomolar(), of_liquid, state.p()))
        volume, compressibility, p = np.array(rows).T
        self._volume = Chebyshev.fit(T, volume, _DEGREE, self._ends)
        self._cold_slope = float(self._volume.deriv()(self._ends[0])) * (not is_water)
        self._ln_compressibility = Chebyshev.fit(T, np.log(compressibility), 5, self._ends)
        self._ln_p = Chebyshev.fit(1 / T, np.log(p), 5)

    def _uncompressed(self, T: Array) -> tuple[Array, Array, Array]:
        inside = T.clip(*self._ends)
        volume = self._volume(inside) + self._cold_slope * np.minimum(T - inside, 0.0)
        return volume, np.exp(self._ln_compressibility(inside)), self.vapor_pressure(inside)

    def vapor_pressure(self, T: Array) -> Array:
        """Beyond the series' ends it is the value there, which serves as a bound."""
        p: Array = np.exp(self._ln_p(1 / T.clip(*self._ends)))
        return p


@clearable
@lru_cache(maxsize=256)
def _from_equation(name: str) -> PureLiquid:
    return _FromEquation(name)


def pure_liquid(record: ModelRecord) -> PureLiquid:
    """Raise a ValueError if neither its file nor CoolProp has its density."""
    if record.lacks_equation:
        return _FromFile(record)
    try:
        return _from_equation(record.fluid)
    except ValueError:
        if record.component.liquid_density and record.component.molar_mass:
            return _FromFile(record)
        raise
