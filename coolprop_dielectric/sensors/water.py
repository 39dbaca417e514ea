"""The share of water in a flow of oil, of gas or of both, from the flow's permittivity."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks
from .._base.arrays import Array
from .._base.errors import RangeWarning, warn
from .._base.labels import same_labels
from .._base.uncertainty import Estimate, propagate
from ..catalogue.records import WATERS
from ..eos.liquids.pure import ATMOSPHERE
from ..fluid import FluidLike, setup_of
from ..solver.inputs import Given
from ..solver.quantities import TABLE
from ..solver.setup import Parameters, Setup
from ..solver.solve import solve
from . import geometries
from .geometries import Geometry, Part, Stream
from .readings import Readings
from .stream import flow, shifted

# A judgement: where an emulsion turns into oil in water depends on the oil, its additives and the flow.
_SURELY_CONTINUOUS = 0.4
# Saturated with water, an oil or a gas at a meter holds less than this by moles.
_DISSOLVED = 0.01
# The moles of the aqueous liquid with which a mole of a gas is flashed, to find how much of it the gas takes up.
_EXCESS = 0.5
# What stands for the ε of water that conducts.
_CONDUCTOR = 1e15
# The models' names in the budget, in the order of a `Stream`.
_MODELS = ("gas", "oil", "water")
_DROPS = "bruggeman-droplets"


@same_labels
def water_cut(
    oil: FluidLike | None = None,
    *,
    T: ArrayLike | None = None,
    epsilon: ArrayLike,
    p: ArrayLike = ATMOSPHERE,
    water: FluidLike = "Water",
    geometry: Geometry = "bruggeman-droplets",
    epsilon_oil: ArrayLike | None = None,
    epsilon_water: ArrayLike | None = None,
    conducting: bool = False,
    u_epsilon: ArrayLike = 0.0,
    u_epsilon_oil: ArrayLike = 0.0,
    u_epsilon_water: ArrayLike = 0.0,
    u_T: ArrayLike = 0.0,
    u_p: ArrayLike = 0.0,
) -> Estimate:
    """Return the aqueous liquid's share of the volume, in an oil, a gas, or a gas with condensate.

    It is the reverse of `effective_permittivity`. Above 0.4 the drops' carrier may no longer be continuous, and there
    is a `RangeWarning`. No meter was tested against this.

    Args:
        oil: The dry carrier. A gas is taken to be saturated with `water`. It may be left out for `epsilon_oil`.
        T: Temperature, K. It is needed unless both permittivities are given.
        epsilon: The flow's measured permittivity.
        p: Absolute pressure, Pa.
        water: The aqueous liquid, such as "SeaWater" or "INCOMP::MEG-50%".
        geometry: One of `GEOMETRIES`; see `void_fraction`.
        epsilon_oil: The carrier's measured permittivity at this T and p, in place of the model's.
        epsilon_water: The aqueous liquid's, in place of the model's.
        conducting: True for water that conducts at the meter's frequency, as brine does below about 100 MHz.
        u_epsilon: The standard uncertainty of `epsilon`.
        u_epsilon_oil: The standard uncertainty of `epsilon_oil`.
        u_epsilon_water: The standard uncertainty of `epsilon_water`.
        u_T: The standard uncertainty of `T`, K.
        u_p: The standard uncertainty of `p`, Pa.

    Returns:
        The volume fraction φ. Within its uncertainty it may lie a little outside 0 to 1.

    Raises:
        ValueError: For an impossible scalar. In an array that element is NaN, with its reason in `status`.

    Source:
        By default Bruggeman's law for dispersed spheres, 1 − φ = (ε_w − ε)/(ε_w − ε_o) (ε_o/ε)^(1/3), whose limit for
        conducting water is ε = ε_o/(1 − φ)³.

    >>> f"{water_cut('n-Dodecane', T=298.15, p=1e5, epsilon=2.6, u_epsilon=0.01):.3f}"
    '0.089 ± 0.004'
    """
    law = geometries.checked(geometry)
    if epsilon_oil is None and (oil is None or np.any(u_epsilon_oil)):
        raise ValueError("give the oil as a fluid, such as 'n-Dodecane', or as epsilon_oil with any u_epsilon_oil")
    if epsilon_water is None and np.any(u_epsilon_water):
        raise ValueError("u_epsilon_water is given, but epsilon_water is not")
    if not isinstance(conducting, bool | np.bool_):
        raise ValueError(f"conducting must be True or False, not {conducting!r:.60}")
    if conducting and (epsilon_water is not None or law in ("parallel", "maxwell-garnett")):
        raise ValueError("water that conducts has no permittivity, and must be in drops or in layers across the field")
    carrier = None if epsilon_oil is not None or oil is None else _dry(setup_of(oil))
    is_modelled = epsilon_water is None and not conducting
    if T is None and (carrier or is_modelled):
        raise ValueError("give T, or both epsilon_oil and epsilon_water")
    aqueous = setup_of(water)
    given = {"epsilon_oil": epsilon_oil, "epsilon_water": epsilon_water, "u_epsilon": u_epsilon}
    given |= {"u_epsilon_oil": u_epsilon_oil, "u_epsilon_water": u_epsilon_water, "u_T": u_T, "u_p": u_p}
    shapes = [setup.composition.shape for setup in (carrier, aqueous) if setup]
    with np.errstate(all="ignore"):
        readings = Readings(np.broadcast_shapes(*shapes), T=T, p=p, epsilon=epsilon, **given)
        readings.require_permittivity()
        readings.require_positive(*sorted({"T", "p"} & readings.values.keys()))
        for name in sorted({"epsilon_oil", "epsilon_water"} & readings.values.keys()):
            readings.require(name, checks.PERMITTIVITY, f"{name} must be at least 1")
        return _Meter(readings, carrier, aqueous, is_modelled).read(law)


def _dry(oil: Setup) -> Setup:
    if (np.array([name in WATERS for name in oil.composition.names]) @ oil.composition.x > _DISSOLVED).any():
        raise ValueError("give the oil without its water, whose share is the result")
    return oil


def _with_water(carrier: Setup, water: Setup) -> Setup:
    """Return the carrier with more of the aqueous liquid than it can take up."""
    records = {record.fluid: record for record in (*water.records, *carrier.records)}
    shape = np.broadcast_shapes(carrier.composition.shape, water.composition.shape)
    x = np.zeros((len(records), *shape))
    for setup, moles in ((carrier, 1.0), (water, _EXCESS)):
        for name, row in zip(setup.composition.names, setup.composition.x, strict=True):
            x[list(records).index(name)] += moles / (1 + _EXCESS) * row.reshape(setup.composition.shape)
    composition = carrier.with_components(tuple(records.values()), x.reshape(len(records), -1)).composition
    return Setup(replace(composition, shape=shape), carrier.options, Parameters.look_up(composition.names))


class _Meter:
    def __init__(self, readings: Readings, carrier: Setup | None, water: Setup, is_modelled: bool) -> None:
        """The water's ε comes from its model only if it `is_modelled`."""
        self._readings, self._carrier, self._water, self._is_modelled = readings, carrier, water, is_modelled
        self._wet: Setup | None = None
        self._spreads: dict[str, Array] = {}

    def _dry_stream(self, T: Array, p: Array, is_first: bool) -> Stream:
        """Return the phases, with the gas's and the oil's shares of the carrier. The first call refuses and warns."""
        readings, nothing = self._readings, np.zeros(p.size)
        absent = Part(nothing + np.nan, nothing)
        vapor, organic, water = absent, Part(absent.epsilon, nothing + 1), nothing + _CONDUCTOR
        if self._carrier:
            vapor, organic = self._carrier_phases(self._carrier, T, p, is_first)
        if self._is_modelled:
            given = Given({"T": T.reshape(readings.shape), "P": p.reshape(readings.shape)})
            solved = solve(
                self._water, given, [TABLE["epsilon_aqueous"], TABLE["uncertainty_aqueous"], TABLE["epsilon"]]
            )
            water, spread, whole = (column.values for column in solved.columns)
            if is_first:
                if len(self._water.records) > 1:
                    readings.adopt(np.isnan(whole), solved.columns[2].failures)
                readings.refuse(np.isnan(water + whole), "the water is not one liquid at this T and p")
                self._spreads["water"] = np.nan_to_num(spread)
                solved.warn()
        return Stream(vapor, organic, Part(water, nothing))

    def _carrier_phases(self, carrier: Setup, T: Array, p: Array, is_first: bool) -> tuple[Part, Part]:
        readings, dry = self._readings, flow(carrier, self._readings, T, p)
        has_gas, (vapor, organic, aqueous) = dry.stream.vapor.share > 0, dry.stream
        if is_first:
            readings.adopt(np.isnan(vapor.share), dry.failures)
            readings.refuse(aqueous.share > 0, "the carrier mixes with water, so the two are one liquid")
            if has_gas.any() and carrier.traits.is_reference and carrier.traits.is_smooth:
                self._wet = _with_water(carrier, self._water)
            self._spreads |= {"gas": dry.spreads[0]} if has_gas.any() else {}
            self._spreads |= {"oil": dry.spreads[1]} if not has_gas.all() or (organic.share > 0).any() else {}
            dry.solved.warn()
        if self._wet is None:
            return vapor, organic
        wet = flow(self._wet, readings, np.where(has_gas, T, np.nan), p)
        gas, oil, _ = wet.stream
        if is_first:
            readings.adopt(has_gas & np.isnan(gas.share), wet.failures)
            readings.refuse(has_gas & (wet.stream.aqueous.share == 0), "the gas would take up all the water")
            self._spreads["gas"] = wet.spreads[0]
        gas_share = np.where(has_gas, gas.share / (gas.share + oil.share), vapor.share)
        return Part(gas.epsilon, gas_share), Part(np.where(has_gas, oil.epsilon, organic.epsilon), 1 - gas_share)

    def read(self, law: str) -> Estimate:
        readings = self._readings
        values = {name: array for name, array in readings.values.items() if not name.startswith("u_")}
        centre = self._dry_stream(values.get("T", values["p"]), values["p"], is_first=True)
        spreads = {name: readings[f"u_{name}"] for name in values} | self._spreads
        values |= dict.fromkeys(self._spreads, np.zeros(readings.failed.size))

        def phases(given: dict[str, Array]) -> Stream:
            is_moved = any(given[name] is not values[name] for name in ("T", "p") if name in values)
            stream = self._dry_stream(given.get("T", given["p"]), given["p"], is_first=False) if is_moved else centre
            vapor, organic, aqueous = shifted(stream, [given.get(name, np.zeros(1)) for name in _MODELS])
            organic = organic._replace(epsilon=given.get("epsilon_oil", organic.epsilon))
            return Stream(vapor, organic, aqueous._replace(epsilon=given.get("epsilon_water", aqueous.epsilon)))

        def cut(**given: Array) -> Array:
            return geometries.aqueous_share(law, given["epsilon"], phases(given))

        estimate, stream, epsilon = propagate(cut, values, spreads), phases(values), readings["epsilon"]
        share, dry, water = np.ravel(estimate.value), geometries.permittivity(law, stream), stream.aqueous.epsilon
        readings.refuse(dry >= water, "the oil's permittivity must be below water's")

        def why_not(i: int) -> str:
            if epsilon[i] > dry[i]:
                return f"epsilon = {epsilon[i]:.6g} is above the water's {water[i]:.6g}, so the oil is not continuous"
            if stream.vapor.share[i]:
                return f"epsilon = {epsilon[i]:.6g} is below the {dry[i]:.6g} of the gas with no free water"
            return f"epsilon = {epsilon[i]:.6g} is below the dry oil's {dry[i]:.6g}; free gas lowers a reading"

        readings.require_share(share, np.ravel(estimate.uncertainty), why_not)
        if law != _DROPS:
            return readings.deliver(share, estimate.budget)
        if (most := share.max(where=~readings.failed, initial=0.0)) > _SURELY_CONTINUOUS + 1e-9:
            message = f"at a water cut of {most:.3g} the oil may no longer be continuous, and then the law fails"
            warn(message, RangeWarning)
        # Maxwell Garnett's law is the lowest ε that drops can give. Half of the way to it is the law's uncertainty.
        bound = geometries.void_fraction("maxwell-garnett", epsilon, dry, water)
        return readings.deliver(share, {**estimate.budget, "law": (bound - share) / 2})
