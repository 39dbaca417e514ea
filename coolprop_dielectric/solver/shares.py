"""Each of a state's phases whole: its own properties, and its share of the moles and of the volume."""

from __future__ import annotations

from functools import partial

import numpy as np

from .quantities import TABLE, mole_fraction
from .solved_states import Column, Needs, Quantity, SolvedStates

KINDS = {"vapor": Needs.VAPOR, "organic": Needs.ORGANIC, "aqueous": Needs.AQUEOUS}
_OWN = ("epsilon", "uncertainty", "rho", "rho_mass")
_SHARES = ("mole_fraction", "volume_fraction")
FIELDS = (*_OWN, *_SHARES)
_ALL = Needs.VAPOR | Needs.ORGANIC | Needs.AQUEOUS | Needs.ONE_PHASE


def _where_present(quantity: Quantity, side: Needs, states: SolvedStates) -> Column:
    """A dense supercritical fluid has a liquid's flat names too, but among the phases it is only the vapour."""
    phase, is_present = states.phases[side], states.places[side].is_present
    if phase.is_void:
        return Column(np.broadcast_to(np.nan, is_present.shape), phase.failures)
    values, failures = quantity.read(states)
    return Column(values if is_present.all() else np.where(is_present, values, np.nan), failures)


def _share(field: str, side: Needs, states: SolvedStates) -> Column:
    by_moles, by_volume, failures = states.shares
    return Column((by_moles if field == "mole_fraction" else by_volume)[side], failures)


def _quantity(kind: str, field: str) -> Quantity:
    name, side = f"{kind}.{field}", KINDS[kind]
    if field in _SHARES:
        return Quantity(name, _ALL, partial(_share, field, side))
    return Quantity(name, _ALL, partial(_where_present, TABLE[f"{field}_{kind}"], side))


PHASE_TABLE = {(kind, field): _quantity(kind, field) for kind in KINDS for field in FIELDS}


def phase_fraction(kind: str, component: str, row: int) -> Quantity:
    """Return one component's mole fraction in a phase."""
    name = f"{kind}.composition:{component}"
    return Quantity(name, _ALL, partial(_where_present, mole_fraction(name, KINDS[kind], row), KINDS[kind]))
