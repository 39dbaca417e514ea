"""One state with nothing to report.

CoolProp answers such a call in less time than `solve` takes to set up. Each function returns None wherever there
would be a warning or an error, and the caller then asks `solve`.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from itertools import compress
from operator import mul
from typing import Any

import numpy as np

from .._base.caches import clearable
from .._base.messages import Fault
from ..catalogue.records import WARMEST_ICE
from ..eos.equilibrium import EDGE
from ..eos.phase_kinds import PHASE_NAMES, PhaseCode, counts_as_liquid, counts_as_vapor
from ..eos.requests import Feed, Point, in_order
from ..eos.traits import LIQUIDS
from ..models.branch import bin_of_one
from ..models.polarization import susceptibility
from .backend_choice import is_aqueous
from .locate import NEAR_SATURATED
from .setup import Setup
from .sides import two_phases
from .validity import relative_uncertainty

_NUMBERS = (float, int)
# The least and the most that an energy or an entropy may be.
_ANY = (-1e30, 1e30)
# The same for the other inputs.
_BOUNDS = dict.fromkeys(("T", "P", "Dmolar", "Dmass"), (1e-300, 1e30)) | {"Q": (0.0, 1.0)}
_SUPERCRITICAL = str(Fault.NO_FRACTION_IF_SUPERCRITICAL.sentence())
# Why a state lacks each phase.
_ABSENT = {
    "_vapor": str(Fault.NO_VAPOR.sentence()),
    "_liquid": str(Fault.NO_LIQUID.sentence()),
    "aqueous": str(Fault.NO_SUCH_LIQUID.sentence(kind="aqueous")),
    "organic": str(Fault.NO_SUCH_LIQUID.sentence(kind="organic")),
}


def chi_function(setup: Setup, x: Sequence[float]) -> Callable[[float, float], float]:
    """Return χ of one phase as a function of T and ρ. It gives NaN where anything would be said of χ."""
    rule, limits = setup.rule, setup.records[0].range
    if setup.estimated or setup.better_rule or rule.needs_eos or setup.has_liquid_models:
        return lambda T, rho: math.nan
    of_one = rule.polarization_function(x) if len(x) > 1 else setup.records[0].model.polarization_of_one
    if len(x) == 1:
        T_min, T_max, rho_min, rho_max = limits.T_min, limits.T_max, limits.rho_min, limits.rho_max
        return lambda T, rho: (
            float(susceptibility(of_one(T, rho))) if T_min <= T <= T_max and rho_min <= rho <= rho_max else math.nan
        )
    volume, T_min, T_max = sum(map(mul, x, rule.volume_list)), rule.T_min, rule.T_max
    contains, rising_limit = setup.ranges.contains_one, rule.rising_limits.item

    def of_mixture(T: float, rho: float) -> float:
        reduced = rho * volume
        if not (
            rho > 0.0 and T_min <= T <= T_max and contains(x, T, reduced) and reduced <= rising_limit(bin_of_one(T))
        ):
            return math.nan
        polarization = of_one(T, rho)
        if not (isinstance(polarization, float) and 0.0 < polarization < math.inf):
            return math.nan
        return float(susceptibility(polarization))  # type: ignore[arg-type]

    return of_mixture


def locate(setup: Setup, inputs: dict[str, Any], phase: str | None) -> Point | None:
    """Return the state at two inputs, in the order of `Keys`, if it is inside the equation's limits."""
    (first, a), (second, b) = inputs.items()
    return None if setup.composition.shape else _locator(setup, first, second, phase)(a, b)


def permittivity(setup: Setup, inputs: dict[str, Any], phase: str | None) -> Any:
    (first, a), (second, b) = inputs.items()
    return None if setup.composition.shape else function(setup, first, second, phase)(a, b)


@clearable
@lru_cache(maxsize=256)
def function(setup: Setup, first: str, second: str, phase: str | None, side: str = "") -> Callable[[Any, Any], Any]:
    """Return ε as a function of two inputs' values, with all else settled. The setup has one composition.

    `side` is "" for the whole fluid, or "vapor" or "liquid" for that of a saturated pure fluid.
    """
    if (first, second) != in_order((first, second)):
        ordered = function(setup, second, first, phase, side)
        return lambda a, b: ordered(b, a)
    x, chi_of = setup.fractions, chi_function(setup, setup.fractions)
    if setup.estimated or setup.composition.is_by_volume or (side and len(x) > 1):
        return _nothing
    if first == "T" and second in ("Dmolar", "Dmass"):
        return _nothing if side else partial(_at_density, setup, chi_of, second == "Dmass", phase)
    find = _locator(setup, first, second, phase)

    def epsilon(a: Any, b: Any) -> Any:
        if (point := find(a, b)) is None:
            return None
        T, p, rho, saturated = point
        if saturated:
            Q, liquid, vapor = saturated
            if side:
                rho = vapor if side == "vapor" else liquid
            elif 0.0 < Q < 1.0:
                if EDGE < Q < 1 - EDGE:
                    return None
                rho = liquid if Q <= EDGE else vapor
        elif side:
            return None
        chi = chi_of(T, rho)
        if setup.rise_with_pressure and chi >= 0.0:
            return (1.0 + chi) * float(setup.pressure_factor(p))
        return 1.0 + chi if chi >= 0.0 else None

    return epsilon


@clearable
@lru_cache(maxsize=256)
def _locator(setup: Setup, first: str, second: str, phase: str | None) -> Callable[[Any, Any], Point | None]:
    x = setup.fractions
    if "epsilon" in (first, second) or setup.composition.is_by_volume:
        return _nothing
    if (solve := setup.eos.point_solver(x, (first, second), phase)) is None:
        return _nothing
    (a_low, a_high), (b_low, b_high), limits = _BOUNDS.get(first, _ANY), _BOUNDS.get(second, _ANY), setup.eos.limits
    is_screened = bool(setup.uncalculated_splits) or setup.may_have_ice

    def find(a: Any, b: Any) -> Point | None:
        if not (isinstance(a, _NUMBERS) and isinstance(b, _NUMBERS) and a_low <= a <= a_high and b_low <= b <= b_high):
            return None
        if (point := solve(float(a), float(b))) is None:
            return None
        T, p, rho, saturated = point
        if is_screened and (saturated or not phase) and _may_be_refused(setup, T, rho, saturated is not None):
            return None
        densest = saturated[1] if saturated and saturated[1] > 0.0 else rho
        return point if limits.contain(x, T, p, densest) else None

    return find


def _may_be_refused(setup: Setup, T: float, rho: float, is_saturated: bool) -> bool:
    """Return whether the state has a liquid that may be ice, or may split."""
    if T >= WARMEST_ICE and not setup.uncalculated_splits:
        return False
    return is_saturated or bool(setup.eos.is_liquid(setup.composition.x, np.array([T]), np.array([rho]))[0])


def _nothing(a: Any, b: Any) -> None:
    return None


def _at_density(
    setup: Setup, chi_of: Callable[[float, float], float], is_by_mass: bool, phase: str | None, T: Any, rho: Any
) -> float | None:
    if not (isinstance(T, _NUMBERS) and isinstance(rho, _NUMBERS) and 0 <= rho < 1e9 and 0 < T < 1e9):
        return None
    rho = rho / setup.molar_mass if is_by_mass else rho
    chi = chi_of(float(T), float(rho))
    return 1 + chi if chi >= 0 and (phase or _is_one_phase(setup.judge_of_densities, float(T), float(rho))) else None


def _is_one_phase(setup: Setup, T: float, rho: float) -> bool:
    """A mixture is if its stable state at the density's own pressure has that density."""
    if setup.traits is LIQUIDS:
        return True
    if setup.eos.pure_name:
        return setup.equation.is_clear_of_dome(T, rho, NEAR_SATURATED)
    if setup.eos.may_have_stand_ins:
        return False
    with np.errstate(all="ignore"):
        p = setup.eos.pressure(setup.composition.x, np.array([T]), np.array([rho]))[0].item()
    point = _locator(setup, "T", "P", None)(T, p)
    return point is not None and abs(point[2] - rho) < 1e-6 * rho


def state_fields(
    setup: Setup, inputs: dict[str, Any], phase: str | None
) -> tuple[dict[str, Any], dict[str, str]] | None:
    """Return the fields of a `State` of one phase or of a saturated pure fluid, and why the others are missing."""
    point = locate(setup, inputs, phase)
    if point is None or "Dmass" in inputs or setup.has_error_of_choices:
        return None
    T, p, rho, saturated = point
    rho = float(inputs.get("Dmolar", rho))
    missing: dict[str, str] = {}
    values: dict[str, Any] = {"T": T, "p": p, "rho": rho, "in_range": True, "status": "ok"}
    # The density of each phase that the state has, by the suffix of its fields.
    densities = {"": rho}
    if saturated:
        Q, densities["_liquid"], densities["_vapor"] = saturated
        if len(setup.records) > 1 or "Q" not in inputs or 0 < min(Q, 1 - Q) <= EDGE:
            return None
        code = PhaseCode.TWO_PHASE
        if Q in (0, 1):
            code = PhaseCode.GAS if Q else PhaseCode.LIQUID
        values["vapor_fraction"] = Q
    else:
        code = PhaseCode(setup.eos.single_phases(setup.composition.x, *np.array([[T], [p], [rho]])).item())
        if counts_as_vapor(code):
            densities["_vapor"] = rho
        if counts_as_liquid(code):
            densities["_liquid"] = rho
        values["vapor_fraction"] = float(code == PhaseCode.GAS)
        if code not in (PhaseCode.GAS, PhaseCode.LIQUID):
            missing["vapor_fraction"] = _SUPERCRITICAL
    if code == PhaseCode.TWO_PHASE:
        del densities[""]
        values["status"] = str(two_phases(T, p, values["vapor_fraction"], inputs))
        missing["epsilon"] = missing["uncertainty"] = values["status"]
    if not _add_phases(setup, T, densities, values, missing):
        return None
    eos, composition = setup.equation, setup.composition
    feed = Feed((eos.pure_name,), np.ones((1, 1))) if eos.pure_name else Feed(composition.names, composition.x)
    values["Z"] = p / (rho * float(eos.backend.gas_constant(feed)[0]) * T)
    values["rho_mass"] = rho * setup.molar_mass
    values["phase"] = PHASE_NAMES[code]
    values["phases"] = _whole_phases(setup, values, is_saturated=saturated is not None)
    return values, missing


def _kind_of_liquid(setup: Setup) -> str:
    return "aqueous" if sum(compress(setup.fractions, map(is_aqueous, setup.records))) > 0.5 else "organic"


def _whole_phases(setup: Setup, values: dict[str, Any], is_saturated: bool) -> dict[str, dict[str, Any]]:
    """Return the fields of `State.phases`, from the flat ones."""
    moles = {"vapor" if "rho_vapor" in values else "liquid": 1.0}
    if is_saturated:
        moles = {"vapor": values["vapor_fraction"], "liquid": 1 - values["vapor_fraction"]}
    volumes = {side: share / values[f"rho_{side}"] for side, share in moles.items()}
    return {
        side if side == "vapor" else _kind_of_liquid(setup): {
            **{field: values[f"{field}_{side}"] for field in ("epsilon", "uncertainty", "rho")},
            "rho_mass": values[f"rho_{side}"] * setup.molar_mass,
            "composition": dict(values[f"composition_{side}"]),
            "mole_fraction": float(share),
            "volume_fraction": volumes[side] / sum(volumes.values()),
        }
        for side, share in moles.items()
    }


def _add_phases(
    setup: Setup, T: float, densities: dict[str, float], values: dict[str, Any], missing: dict[str, str]
) -> bool:
    """Add each phase's fields to `values`, or to `missing` why it has none. Return whether all have a plain ε."""
    chi_of, distinct = chi_function(setup, setup.fractions), list(set(densities.values()))
    chi = {rho: chi_of(T, rho) for rho in distinct}
    if not sum(chi.values()) > 0:
        return False
    with np.errstate(all="ignore"):
        relative = relative_uncertainty(
            setup.rule, setup.records, setup.composition.x, np.full(len(distinct), T), np.array(distinct)
        ).tolist()
    composition = dict(zip(setup.composition.names, setup.fractions, strict=True))
    for suffix, rho in densities.items():
        values[f"epsilon{suffix}"] = 1 + chi[rho]
        values[f"uncertainty{suffix}"] = chi[rho] * relative[distinct.index(rho)]
    for suffix in ("_vapor", "_liquid"):
        if suffix in densities:
            values[f"rho{suffix}"] = densities[suffix]
            values[f"composition{suffix}"] = dict(composition)
        else:
            missing |= {name + suffix: _ABSENT[suffix] for name in ("epsilon", "rho", "uncertainty", "composition")}
    own_kind = _kind_of_liquid(setup)
    for kind in ("aqueous", "organic"):
        if kind == own_kind and "_liquid" in densities:
            values[f"epsilon_{kind}"] = values["epsilon_liquid"]
        else:
            missing[f"epsilon_{kind}"] = _ABSENT[kind]
    return True
