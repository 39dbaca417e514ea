"""The fields of one `State` on plain floats: what `quantities` gives for one phase, or for a saturated pure fluid."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._base.messages import Fault
from ..catalogue.records import WATERS
from ..eos.equilibrium import EDGE
from ..eos.phase_kinds import PHASE_NAMES, PhaseCode, counts_as_liquid, counts_as_vapor
from ..eos.requests import Feed
from . import scalar
from .setup import Setup
from .sides import two_phases
from .validity import relative_uncertainty

_SUPERCRITICAL = str(Fault.NO_FRACTION_IF_SUPERCRITICAL.sentence())
# Why a state lacks each phase.
_ABSENT = {
    "_vapor": str(Fault.NO_VAPOR.sentence()),
    "_liquid": str(Fault.NO_LIQUID.sentence()),
    "aqueous": str(Fault.NO_SUCH_LIQUID.sentence(kind="aqueous")),
    "organic": str(Fault.NO_SUCH_LIQUID.sentence(kind="organic")),
}


def fields(setup: Setup, inputs: dict[str, Any], phase: str | None) -> tuple[dict[str, Any], dict[str, str]] | None:
    """Return the values, and why the others are missing; None where `solve` must be asked."""
    found = scalar.locate(setup, inputs, phase)
    if found is None or "Dmass" in inputs or setup.has_error_of_choices:
        return None
    T, p, rho, saturated = found
    Q, rho_liquid, rho_vapor = saturated or (np.nan, rho, rho)
    eos, x, names, is_split = setup.eos, setup.fractions, setup.composition.names, Q >= 0
    if is_split and (len(x) > 1 or "Q" not in inputs or 0 < min(Q, 1 - Q) <= EDGE):
        return None
    rho = float(inputs.get("Dmolar", rho))
    code = eos.single_phases(setup.composition.x, np.array([T]), np.array([p]), np.array([rho])).item()
    densities = {"": rho} if not 0 < Q < 1 else {}
    densities |= {"_vapor": rho_vapor} if is_split or counts_as_vapor(code) else {}
    densities |= {"_liquid": rho_liquid} if is_split or counts_as_liquid(code) else {}
    chi_of = scalar.chi_function(setup, x)
    chi = {each: chi_of(T, each) for each in densities.values()}
    if not sum(chi.values()) > 0:
        return None
    with np.errstate(all="ignore"):
        shares = relative_uncertainty(
            setup.rule, setup.records, setup.composition.x, np.full(len(chi), T), np.array([*chi])
        )
    uncertainty = {each: chi[each] * share for each, share in zip(chi, shares.tolist(), strict=True)}

    if is_split:
        code = PhaseCode.LIQUID if Q < 0.5 else PhaseCode.GAS
    feed = Feed((eos.pure_name,), np.ones((1, 1))) if eos.pure_name else Feed(names, setup.composition.x)
    Z = p / (rho * float(eos.backend.gas_constant(feed)[0]) * T)
    values: dict[str, Any] = {
        "T": T,
        "p": p,
        "rho": rho,
        "Z": Z,
        "in_range": True,
        "phase": PHASE_NAMES[code],
        "status": "ok",
    }
    values["rho_mass"] = rho * setup.molar_mass
    values["vapor_fraction"] = Q if is_split else float(code == PhaseCode.GAS)
    missing = {}
    if code not in (PhaseCode.GAS, PhaseCode.LIQUID):
        missing["vapor_fraction"] = _SUPERCRITICAL
    if 0 < Q < 1:
        values |= {"phase": PHASE_NAMES[PhaseCode.TWO_PHASE], "status": str(two_phases(T, p, Q, inputs))}
        missing |= dict.fromkeys(("epsilon", "uncertainty"), values["status"])
    for side, each in densities.items():
        values |= {f"epsilon{side}": 1 + chi[each], f"uncertainty{side}": uncertainty[each]}
        values |= {f"rho{side}": each, f"composition{side}": dict(zip(names, x, strict=True))} if side else {}
    for side in {"_vapor", "_liquid"} - densities.keys():
        missing |= {name + side: _ABSENT[side] for name in ("epsilon", "rho", "uncertainty", "composition")}
    is_water = sum(fraction for name, fraction in zip(names, x, strict=True) if name in WATERS) > 0.5
    for kind, fits in (("aqueous", is_water), ("organic", not is_water)):
        if fits and "_liquid" in densities:
            values[f"epsilon_{kind}"] = values["epsilon_liquid"]
        else:
            missing[f"epsilon_{kind}"] = _ABSENT[kind]
    return values, missing
