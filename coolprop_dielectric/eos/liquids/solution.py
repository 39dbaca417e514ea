"""One liquid of several components: their volumes added, with any pair's excess volume and the salts' own."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations

import numpy as np
from numpy.polynomial import polynomial

from ..._base.arrays import Array, Mask, blank_like, by_blocks, columns
from ..._base.errors import EstimateWarning, PendingWarning
from ..._base.failures import Failures, Reason
from ..._base.lazy import lazy
from ..._base.messages import Fault, WarningText
from ...catalogue.records import ModelRecord
from ...mixing.salted import Salts
from ...models.base import Block
from ...models.liquid import T_MIXED, LiquidPolynomial
from ...models.polarization import CM3, GAS_CONSTANT
from ..equilibrium import Equilibrium, Splits
from ..miscibility import known_to_mix
from ..requests import Request
from .pure import ATMOSPHERE, PureLiquid, pure_liquid

# The highest pressure at which the compression was compared with equations of state, Pa.
HIGHEST_PRESSURE = 1e8
# The pressure above which a state is refused, since many liquids freeze, Pa.
_REFUSED_PRESSURE = 3e8
# Margules's A in ln γ = A (1 − x)², for the highest bubble pressure that is allowed for. At 2 a liquid would split.
_MOST_MARGULES, _NONPOLAR_MARGULES = 2.0, 0.5
# How far a liquid may be below its melting point, K. Handbooks differ by that much.
_MELTING_DOUBT = 1.0
# The mole fraction below which a component is taken to dissolve in anything.
_DISSOLVED = 1e-4
# ∂p/∂ρ is not known. A power of two stands for it, which cancels exactly from slopes at constant pressure.
_STIFFNESS = 2.0**150
_STEP = 1e-3  # K
# The halvings that find a boiling point, between two temperatures in K.
_HALVINGS, _BOILING_SPAN = 50, (50.0, 1000.0)


class LiquidSolution:
    """Mole fractions x have one row for each of the `records`. A component that is absent may be any fluid."""

    def __init__(self, records: Sequence[ModelRecord], pairs: Mapping[frozenset[str], Block], salts: Salts | None):
        self._records, self._pairs, self.salts = records, pairs, salts
        self._pure: dict[int, PureLiquid] = {}

    def pure(self, row: int) -> PureLiquid:
        if row not in self._pure:
            self._pure[row] = pure_liquid(self._records[row])
        return self._pure[row]

    def _liquids(self, x: Array) -> list[int]:
        """Return the rows of the components, other than salts, that any state has."""
        return [row for row, record in enumerate(self._records) if not record.is_salt and (x[row] > 0).any()]

    def _blocks(self, i: int, j: int) -> Block:
        return self._pairs.get(frozenset((self._records[i].fluid, self._records[j].fluid)), {})

    def molar_mass(self, x: Array) -> Array:
        masses = np.zeros(len(self._records))
        for row in np.flatnonzero((x > 0).any(axis=1)).tolist():
            masses[row] = self._records[row].component.molar_mass or self.pure(row).molar_mass
        return masses @ x

    @lazy
    def _excess_volumes(self) -> list[tuple[int, int, Block]]:
        """Each has its components in the order of its pair file."""
        found = []
        for i, j in combinations(range(len(self._records)), 2):
            if block := (blocks := self._blocks(i, j)).get("excess_volume"):
                found.append((i, j, block) if blocks["pair"][0] == self._records[i].fluid else (j, i, block))
        return found

    def volume(self, x: Array, T: Array, p: Array) -> Array:
        """Return the molar volume, whether or not there is such a liquid."""
        rows = self._liquids(x)
        liquids = [self.pure(row) for row in rows]

        def of_block(block: slice) -> Array:
            fractions, kelvin = columns(x, block), T[block]
            total = np.zeros(kelvin.size)
            for row, liquid in zip(rows, liquids, strict=True):
                total += fractions[row] * liquid.volume(kelvin, p[block])
            for i, j, excess in self._excess_volumes:
                in_T = kelvin.clip(excess["T_min_K"], excess["T_max_K"]) - T_MIXED
                by_order = polynomial.polyval(in_T, np.array(excess["coefficients"]).T)
                a, b = fractions[i], fractions[j]
                # Among further components a pair keeps the shape that it has alone.
                imbalance = np.divide(a - b, a + b, out=np.zeros_like(a), where=a + b > 0)
                total += CM3 * a * b * polynomial.polyval(imbalance, by_order, tensor=False)
            return total + self.salts.volume(fractions, kelvin) if self.salts else total

        return by_blocks(of_block, T.size)

    def partial_pressures(self, x: Array, T: Array, margules: float = 0.0) -> Iterator[tuple[int, Array]]:
        """Yield each liquid's row and partial pressure, which by default is that of Raoult's law."""
        solvent = 1 - x[self.salts.rows].sum(axis=0) if self.salts else 1.0
        for row in self._liquids(x):
            share = x[row] / solvent
            activity = np.minimum(share * np.exp(margules * (1 - share) ** 2), 1.0)
            if self.salts and row == self.salts.water:
                activity = activity * np.exp(self.salts.ln_water_activity(x))
            yield row, activity * self.pure(row).vapor_pressure(T)

    def highest_bubble_pressure(self, x: Array, T: Array) -> Array:
        """Return a pure liquid's vapour pressure, and the most that a mixture which does not split may have."""
        is_polar = any(self._records[row].model.is_polar for row in self._liquids(x))
        parts = self.partial_pressures(x, T, _MOST_MARGULES if is_polar else _NONPOLAR_MARGULES)
        return sum((part for _, part in parts), np.zeros(T.size))

    def flash(self, x: Array, request: Request) -> Equilibrium:
        """Return the liquid, where it is one. An imposed phase spares the tests of boiling and freezing."""
        if request.phase and not request.phase.endswith("liquid"):
            raise ValueError(f"this fluid is known only as a liquid, so the phase {request.phase!r} cannot be imposed")
        inputs, failures = request.inputs, Failures()
        T, p = self._temperature_and_pressure(x, request, failures)
        if "Dmolar" in inputs and "T" in inputs:
            rho = inputs["Dmolar"]
        else:
            rho = blank_like(1 / self.volume(x, T, np.nan_to_num(p, nan=ATMOSPHERE)), inputs.get("P", T))
            rho = failures.refuse(rho, p > _REFUSED_PRESSURE, Reason(Fault.LIQUID_TOO_COMPRESSED, p=_REFUSED_PRESSURE))
            for is_bad, reason in self._objections(x, T, p, request):
                rho = failures.refuse(rho, is_bad & ~np.isnan(rho), reason)
        failures.add(np.isnan(p), Fault.NO_BUBBLE_PRESSURE if "Q" in inputs else Fault.NO_PRESSURE)
        outputs = self._outputs(x, request, rho)
        errors = dict.fromkeys(outputs, "these liquids have no equation of state, and only their density is known")
        warnings = () if request.phase else tuple(self._assumptions(x, T, rho))
        return Equilibrium(
            T, p, rho, np.array([GAS_CONSTANT]), failures, Splits.none(len(x)), outputs, errors, warnings
        )

    def _temperature_and_pressure(self, x: Array, request: Request, failures: Failures) -> tuple[Array, Array]:
        """The pressure is NaN where it is not known, and the temperature where the state fails."""
        inputs, nothing = request.inputs, np.full(request.size, np.nan)
        if inputs.keys() in ({"T", "P"}, {"T", "Dmolar"}):
            return inputs["T"], inputs.get("P", nothing)
        if inputs.keys() not in ({"T", "Q"}, {"P", "Q"}):
            failures.add(np.arange(request.size), Fault.LIQUID_INPUTS)
            return nothing, nothing
        rows = self._liquids(x)
        is_known = len(rows) == 1 and self.pure(rows[0]).has_vapor_pressure
        if "T" in inputs:
            T = failures.refuse(inputs["T"], inputs["Q"] > 0, Fault.LIQUID_HAS_NO_VAPOR)
            return T, self.highest_bubble_pressure(x, T) if is_known else nothing
        p = failures.refuse(inputs["P"], inputs["Q"] > 0, Fault.LIQUID_HAS_NO_VAPOR)
        p = failures.refuse(p, np.full(p.size, not is_known), Fault.NO_BUBBLE_PRESSURE)
        return self._boiling_point(x, p), p

    def _boiling_point(self, x: Array, p: Array) -> Array:
        low, high = (np.full(p.size, end) for end in _BOILING_SPAN)
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            boils = self.highest_bubble_pressure(x, middle) > p
            low, high = np.where(boils, low, middle), np.where(boils, middle, high)
        return blank_like(low, p)

    def _objections(self, x: Array, T: Array, p: Array, request: Request) -> Iterator[tuple[Mask, Reason]]:
        """Yield the states that are no liquid, with the reason."""
        rows = self._liquids(x)
        for row in rows:
            name, hottest = self._records[row].fluid, self.pure(row).hottest
            yield (x[row] > 0) & (T > hottest), Reason(Fault.NO_LIQUID_VOLUME, name=name, hottest=hottest)
        if isinstance(model := self._records[0].model, LiquidPolynomial) and len(self._records) == 1:
            # This comes before the reasons that advise an imposed phase, which would not help here.
            yield model.too_far(self._records[0].fluid, T)
        if request.phase:
            return
        for row in rows:
            is_frozen = x[row] > self.pure(row).solubility(T + _MELTING_DOUBT)
            fault = Fault.SOLID if len(self._records) == 1 else Fault.MAY_CRYSTALLISE
            yield is_frozen, Reason(fault, name=self._records[row].fluid, T=T, p=np.nan_to_num(p, nan=ATMOSPHERE))
        if "Q" not in request.inputs:
            boiling = self.highest_bubble_pressure(x, T)
            is_known = len(rows) == 1 and self.pure(rows[0]).has_vapor_pressure
            yield p < boiling, Reason(Fault.BOILS if is_known else Fault.MAY_BOIL, T=T, p=p, boiling=boiling)

    def _outputs(self, x: Array, request: Request, rho: Array) -> dict[str, Array]:
        known = {"Q": request.inputs.get("Q", -1.0), "molar_mass": self.molar_mass(x) if request.outputs else np.nan}
        return {key: blank_like(known.get(key, np.nan), rho) for key in request.outputs}

    def _assumptions(self, x: Array, T: Array, rho: Array) -> Iterator[PendingWarning]:
        for i, j in combinations(self._liquids(x), 2):
            first, second = self._records[i], self._records[j]
            coldest, hottest = known_to_mix(first, second, self._blocks(i, j))
            if ((np.minimum(x[i], x[j]) > _DISSOLVED) & ((T < coldest) | (T > hottest)) & ~np.isnan(rho)).any():
                yield WarningText.ONE_LIQUID_ASSUMED.text(first=first.fluid, second=second.fluid), EstimateWarning

    def evaluate(self, x: Array, T: Array, rho: Array, keys: Sequence[str]) -> Array:
        """Only the ratio of the pressure's slopes follows from T and ρ. It is the liquid's expansion."""
        p = self._pressure_for_slopes(x, T, rho)
        expansion = (1 / self.volume(x, T + _STEP, p) - 1 / self.volume(x, T - _STEP, p)) / (2 * _STEP)
        known = {"d(P)/d(T)|Dmolar": -_STIFFNESS * expansion, "d(P)/d(Dmolar)|T": blank_like(_STIFFNESS, expansion)}
        return np.array([known.get(key, np.full(T.size, np.nan)) for key in keys])

    def _pressure_for_slopes(self, x: Array, T: Array, rho: Array) -> Array:
        """Return the pressure that gives this density, by halving. It rests on an estimated compressibility."""
        low, high = np.zeros(T.size), np.full(T.size, _REFUSED_PRESSURE)
        if (rho * self.volume(x, T, low + 2 * ATMOSPHERE) <= 1).all():
            return low + ATMOSPHERE
        for _ in range(_HALVINGS // 2):
            middle = (low + high) / 2
            is_denser = rho * self.volume(x, T, middle) < 1
            low, high = np.where(is_denser, low, middle), np.where(is_denser, middle, high)
        return low

    def density_error(self, x: Array, T: Array, p: Array, rho: Array) -> Array:
        """Return the relative uncertainty of the compression. That of additive volumes is in the mixing rule's."""
        error, p = np.zeros(T.size), np.nan_to_num(p)
        for row in self._liquids(x):
            if (liquid := self.pure(row)).u_of_compression and (p > 2 * ATMOSPHERE).any():
                error += liquid.u_of_compression * x[row] * rho * (liquid.volume(T, 0 * p) - liquid.volume(T, p))
        return error
