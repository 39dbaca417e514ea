"""The gases among which a meter's readings choose: methane, nitrogen and one blend of heavier hydrocarbons."""

from __future__ import annotations

import numpy as np

from .._base.arrays import Array
from ..fluid import FluidLike, setup_of
from ..solver.options import Options
from ..solver.setup import Setup
from .typical import HEAVY_AXES, HEAVY_ENDS, TRACES

METHANE = "Methane"
NITROGEN = "Nitrogen"
CO2 = "CarbonDioxide"
HYDROGEN = "Hydrogen"
_NOT_HYDROCARBONS = (*TRACES, "Argon", "Water", "HydrogenSulfide", "CarbonMonoxide")
# The share of the spread among all pipeline gases that is left at one station. It is judged.
_AT_ONE_STATION = 0.3


class Family:
    """The mole fractions are linear in nitrogen, the heavy ends, CO2 and hydrogen. Methane is the balance."""

    def __init__(self, usual: FluidLike | None) -> None:
        heavy, traces, narrowing = HEAVY_ENDS, {name: mean for name, (mean, _) in TRACES.items()}, 1.0
        self.usual_hydrogen = 0.0
        if usual is not None:
            analysis = _one_analysis(usual)
            self.usual_hydrogen, narrowing = analysis.get(HYDROGEN, 0.0), _AT_ONE_STATION
            traces = {name: analysis.get(name, 0.0) for name in _NOT_HYDROCARBONS if name in analysis or name in TRACES}
            heavy = {name: x for name, x in analysis.items() if name not in (METHANE, NITROGEN, CO2, HYDROGEN, *traces)}
            if not heavy:
                raise ValueError("the usual analysis has no ethane or heavier; leave it out for the typical heavy ends")
        self.names = tuple(dict.fromkeys((METHANE, NITROGEN, CO2, HYDROGEN, *HEAVY_ENDS, *heavy, *traces)))
        from .._base.coolprop_versions import too_old_for

        if reason := too_old_for("GERG2008"):
            raise ValueError(f"the heating value is inferred on GERG-2008, and {reason}")
        self.setup = Setup.of(dict.fromkeys(self.names, 1 / len(self.names)), Options(backend="GERG2008"))
        total = sum(heavy.values())
        self.by_nitrogen, self.by_co2, self.by_hydrogen = (
            self._for_methane({name: 1.0}) for name in (NITROGEN, CO2, HYDROGEN)
        )
        self.by_heavy = self._for_methane({name: x / total for name, x in heavy.items()})
        self._base = self._for_methane(traces) + (np.array(self.names) == METHANE)[:, None]
        # One standard deviation of each thing that the readings cannot see; of the heavy ends, per unit of them.
        self.heavy_axes = [
            narrowing * self._for_methane(dict(zip(HEAVY_ENDS, axis, strict=True))) for axis in HEAVY_AXES
        ]
        self.trace_axes = {
            name.lower(): narrowing * self._for_methane({name: spread}) for name, (_, spread) in TRACES.items()
        }

    def _for_methane(self, amounts: dict[str, float]) -> Array:
        """Return the column that puts these amounts in the place of methane."""
        change = {**amounts, METHANE: -sum(amounts.values())}
        return np.array([[change.get(name, 0.0)] for name in self.names])

    def fractions(self, nitrogen: Array, heavy: Array, co2: Array, hydrogen: Array) -> Array:
        directions = np.hstack([self.by_nitrogen, self.by_heavy, self.by_co2, self.by_hydrogen])
        x: Array = self._base + directions @ np.array([nitrogen, heavy, co2, hydrogen])
        return x


def _one_analysis(usual: FluidLike) -> dict[str, float]:
    composition = setup_of(usual).composition
    if composition.shape:
        raise ValueError("the usual analysis must be one composition")
    return dict(zip(composition.names, composition.x[:, 0].tolist(), strict=True))
