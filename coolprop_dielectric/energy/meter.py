"""Calorific values from permittivity, the speed of sound and the CO2 fraction."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from .._base.arrays import Array, blocks
from .._base.checks import Domain
from .._base.labels import same_labels
from .._base.uncertainty import COVERAGE
from ..fluid import FluidLike
from ..sensors.readings import Readings
from .family import Family
from .inversion import HEAVY, NITROGEN, Inversion, Inverted
from .iso6976 import Standard
from .results import InferredEnergy

_LIMITS = {
    "T": (250.0, 350.0, "K"),
    "p": (5e4, 12e6, "Pa"),
    "co2": (0.0, 0.2, "as a mole fraction"),
    "hydrogen": (0.0, 0.3, "as a mole fraction"),
}
# Of the gas without its hydrogen.
_MOST_NITROGEN = 0.2
_MOST_HEAVY = 0.2
_LEAST_METHANE = 0.65
# However noisy the sensors, a fraction this far out of range is no pipeline gas's.
_MOST_SLACK = 0.05
_BLOCK = 65_536


@same_labels
def from_sensors(
    *,
    T: ArrayLike,
    p: ArrayLike,
    epsilon: ArrayLike,
    co2: ArrayLike,
    speed_of_sound: ArrayLike | None = None,
    relative_density: ArrayLike | None = None,
    hydrogen: ArrayLike | None = None,
    usual: FluidLike | None = None,
    T_combustion: float = 288.15,
    T_metering: float = 288.15,
    u_T: ArrayLike = 0.0,
    u_p: ArrayLike = 0.0,
    u_epsilon: ArrayLike = 0.0,
    u_co2: ArrayLike = 0.0,
    u_speed_of_sound: ArrayLike = 0.0,
    u_relative_density: ArrayLike = 0.0,
    u_hydrogen: ArrayLike = 0.0,
) -> InferredEnergy:
    """Return a pipeline gas's calorific values from readings at line conditions, with no analysis.

    The gas is taken as methane, nitrogen, CO2, any known hydrogen and one blend of heavier hydrocarbons, on GERG-2008.
    Hydrogen that is not declared can give a wrong result that passes for a right one.

    Args:
        T: Temperature, from 250 to 350 K.
        p: Absolute pressure, from 0.05 to 12 MPa, in Pa.
        epsilon: The measured relative permittivity.
        co2: The mole fraction of CO2, up to 0.2.
        speed_of_sound: In m/s. Give it or `relative_density`.
        relative_density: That of the real gas, at `T_metering` and 101.325 kPa.
        hydrogen: A known mole fraction, up to 0.3. By default it is the usual analysis's, or none.
        usual: The station's usual analysis, whose heavy ends and traces replace the typical ones.
        T_combustion: The reference temperature of combustion, K.
        T_metering: The reference temperature of the volume, K.
        u_T: The standard uncertainty of `T`, K.
        u_p: That of `p`, Pa.
        u_epsilon: That of `epsilon`.
        u_co2: That of `co2`.
        u_speed_of_sound: That of `speed_of_sound`, m/s.
        u_relative_density: That of `relative_density`.
        u_hydrogen: That of `hydrogen`.

    Returns:
        The values of `from_composition`, with nitrogen, density, Z and an equivalent composition. Each budget has a
        line for each reading, for the models, and for the unknown "heavy_ends", "helium" and "oxygen".

    Raises:
        ValueError: For a single reading that no gas in the method's range explains.

    Source: the method of Jaeschke, Schley and Janssen-van Rosmalen, and ISO 6976:2016.

    >>> gas = from_sensors(T=288.15, p=5e6, epsilon=1.0497, speed_of_sound=398.0, co2=0.01, u_epsilon=1e-5)
    >>> f"{gas.gross.value / 1e6:.2f} ± {gas.gross.uncertainty / 1e6:.2f} MJ/m³"
    '38.86 ± 0.05 MJ/m³'
    """
    if (speed_of_sound is None) == (relative_density is None):
        raise ValueError("give either speed_of_sound or relative_density")
    family = Family(usual)
    standard = Standard(family.names, T_combustion, T_metering)
    third = {"speed_of_sound": speed_of_sound, "u_speed_of_sound": u_speed_of_sound}
    if speed_of_sound is None:
        third = {"relative_density": relative_density, "u_relative_density": u_relative_density}
    given = {
        "T": T,
        "p": p,
        "epsilon": epsilon,
        "co2": co2,
        "hydrogen": family.usual_hydrogen if hydrogen is None else hydrogen,
    }
    spreads = {"u_T": u_T, "u_p": u_p, "u_epsilon": u_epsilon, "u_co2": u_co2, "u_hydrogen": u_hydrogen}
    with np.errstate(all="ignore"):
        readings = Readings((), **given, **third, **spreads)
        for name, (low, high, unit) in _LIMITS.items():
            readings.require(name, Domain(low, high), f"the method needs {name} from {low:g} to {high:g} {unit}")
        readings.refuse(~(readings["epsilon"] > 1), "epsilon must be above 1")
        readings.require_positive(next(iter(third)))
        gas = _solve(family, standard, readings)
        _refuse_other_gases(readings, gas)
        estimates = {name: readings.deliver(value, gas.budgets[name]) for name, value in gas.values.items()}
        x = np.where(readings.failed, np.nan, gas.x.clip(0))
        fractions = (x / x.sum(axis=0)).reshape(len(x), *readings.shape)
    composition = dict(zip(family.names, fractions if readings.shape else fractions.tolist(), strict=True))
    return InferredEnergy(**estimates, composition=composition)


def _solve(family: Family, standard: Standard, readings: Readings) -> Inverted:
    """Solve the valid readings in blocks. The others are NaN."""
    valid, size = np.flatnonzero(~readings.failed), readings.failed.size
    parts = [valid[block] for block in blocks(valid.size, _BLOCK)] or [valid]
    solved = [Inversion(family, standard, {k: v[part] for k, v in readings.values.items()}).solve() for part in parts]

    def joined(pieces: list[Array]) -> Array:
        full = np.full((*pieces[0].shape[:-1], size), np.nan)
        full[..., valid] = np.concatenate(pieces, axis=-1)
        return full

    values = {name: joined([each.values[name] for each in solved]) for name in solved[0].values}
    budgets = {
        name: {line: joined([each.budgets[name][line] for each in solved]) for line in lines}
        for name, lines in solved[0].budgets.items()
    }
    unknowns, spreads, x = (joined([getattr(each, name) for each in solved]) for name in Inverted._fields[:3])
    return Inverted(unknowns, spreads, x, values, budgets)


def _refuse_other_gases(readings: Readings, gas: Inverted) -> None:
    rest, slack = 1 - readings["hydrogen"], np.minimum(COVERAGE * gas.spreads, _MOST_SLACK)
    nitrogen, heavy = gas.unknowns[NITROGEN], gas.unknowns[HEAVY]
    advice = "check the sensors and their units, and whether the gas holds hydrogen"
    readings.refuse(np.isnan(nitrogen), f"no pipeline gas gives these readings; {advice}")
    inside = gas.x[0] >= _LEAST_METHANE * rest
    for k, most in ((NITROGEN, _MOST_NITROGEN), (HEAVY, _MOST_HEAVY)):
        inside &= (gas.unknowns[k] >= -slack[k]) & (gas.unknowns[k] <= most * rest + slack[k])
    readings.refuse(
        ~inside,
        lambda i: (
            f"no pipeline gas gives these readings: they would need {100 * nitrogen[i]:.3g} % nitrogen and "
            f"{100 * heavy[i]:.3g} % ethane and heavier; {advice}"
        ),
    )
