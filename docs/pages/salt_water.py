"""Salt water against measurements at 25 °C."""

import warnings

import pandas as pd

from coolprop_dielectric import Fluid
from coolprop_dielectric.models.salt import WATER_MOLALITY

from ..fitting import salts


def deviations():
    """Return each point's salt and molality, its relative error in ε − 1, and the stated `u`."""
    tables = []
    for salt in salts.SALTS:
        if (rows := salts.measured(salt)).empty:
            continue
        molality, chi = rows.molality_mol_kg.to_numpy(), rows.epsilon.to_numpy() - 1
        with warnings.catch_warnings(action="ignore"):
            state = Fluid({"Water": WATER_MOLALITY, salt: molality}, normalise=True).state(T=298.15, p=1e5)
        errors = {"error": (state.epsilon - 1) / chi - 1, "u": state.uncertainty / chi}
        tables.append(pd.DataFrame({"salt": salt, "molality": molality, **errors}))
    return pd.concat(tables, ignore_index=True)
