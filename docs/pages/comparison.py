"""Set the package's answers beside a data set, as a user would call it."""

import warnings

import numpy as np

from coolprop_dielectric import DielectricWarning, Fluid, metrology
from tests.support import HOMOGENEOUS

# CoolProp lacks these pairs, so the density is that of an ideal solution.
UNPAIRED = ("PropyleneGlycol&Water", "R22&R124&R142b")


def _answer(row):
    """Return ε and its standard uncertainty."""
    names, T, rho = row["components"].split("&"), row["T_K"], row.get("rho_mol_m3")
    fractions = dict(zip(names, map(float, str(row.get("mole_fractions", 1)).split("&")), strict=True))
    fluid = Fluid(fractions)
    if row["components"] in UNPAIRED and rho is None:
        rho = 1 / sum(x / Fluid(name).state(T=T, p=row["p_Pa"], phase="liquid").rho for name, x in fractions.items())
    if rho is None:
        given = {"Q": row["Q"]} if "Q" in row else {"p": row["p_Pa"], "phase": row.get("phase")}
        state = fluid.state(T=T, **given)
        return state.epsilon, state.uncertainty
    # The density is that of the one phase that was measured.
    epsilon = fluid.permittivity(T=T, rho=rho, phase=HOMOGENEOUS)
    spread = metrology.density_budget(fluid, T=T, epsilon=epsilon).uncertainty
    return epsilon, epsilon - fluid.permittivity(T=T, rho=rho - spread, phase=HOMOGENEOUS)


def compare(points):
    """Add `deviation` and `ours`, as fractions of the measured ε − 1, and whether twice the uncertainty `covers` it."""
    with warnings.catch_warnings(action="ignore", category=DielectricWarning):
        epsilon, ours = np.array([_answer(row.dropna()) for _, row in points.iterrows()]).T
    error, scale = epsilon - points.epsilon, points.epsilon - 1
    combined = np.hypot(ours, points.u.fillna(0) if "u" in points else 0)
    return points.assign(deviation=error / scale, ours=ours / scale, covers=np.abs(error) <= 2 * combined)
