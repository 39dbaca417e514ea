"""Fit the pairs that CoolProp lacks: methanol with gases and alkanes, and water with aromatics.

`solubilities` writes their files. Each fit makes the fugacities of two measured phases equal.
"""

import json
import re
from functools import cache

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from coolprop_dielectric.catalogue.registry import shipped
from coolprop_dielectric.eos.coolprop.pool import REFERENCE
from coolprop_dielectric.eos.miscibility import PairKnowledge, PhaseSplitPair
from coolprop_dielectric.eos.multifluid.equation import from_coolprop
from coolprop_dielectric.eos.multifluid.equation.properties import Detail, fugacities
from tests.support import external, reference

from .files import FOLDER
from .solubility_limits import CONSOLUTE

METHANOL = "Methanol"
FROM_BUBBLE_POINTS = ("CarbonDioxide", "Ethane", "n-Propane")
CARBONS = {"n-Pentane": 5, "n-Hexane": 6, "n-Heptane": 7, "n-Octane": 8, "n-Nonane": 9}
WITH_WATER = ("Benzene", "Toluene", "EthylBenzene", "CycloHexane")
# Those with no measurements here, and the fitted fluids whose mean parameters each takes.
ALIKE = {
    **dict.fromkeys(("Nitrogen", "Argon", "CarbonMonoxide", "Hydrogen", "Helium"), ("Methane",)),
    "HydrogenSulfide": ("CarbonDioxide",),
    **dict.fromkeys(("n-Butane", "IsoButane"), ("n-Propane", "n-Pentane")),
    "Isopentane": ("n-Pentane",),
    "Isohexane": ("n-Hexane",),
    "n-Decane": ("n-Nonane",),
}
# The judged relative uncertainty of γ_T: of water with a liquid, of methanol with a gas, and of an assumed gas.
U_WATER, U_GAS, U_ASSUMED = 0.01, 0.03, 0.06
# That of methanol with an alkane. It covers the fit's misses of the measured splits. Then that of an assumed alkane,
# which is the step from one fitted alkane to the next.
U_ALKANE, U_ASSUMED_ALKANE = 0.003, 0.012
# That of methanol with an alkane beside water. A fit to their split lets an alkane dissolve several times too much of
# a dilute methanol.
U_DILUTE = 0.06
# How far below and above the point where two liquids become one their split is refused, K. No such equation follows
# the flat top of that curve.
BELOW_CONSOLUTE, ABOVE_CONSOLUTE = 5.0, 12.0
KEYS = ("beta_T", "gamma_T", "beta_v", "gamma_v")
JAUBERT = (
    "Bubble points compiled by Jaubert et al., Ind. Eng. Chem. Res. 59 (2020), as in PGLadmin/PGLWrapper on GitHub"
)
TRC = "NIST/TRC's measured liquid splits, as in PGLadmin/PGLWrapper on GitHub"
NEQSIM = "NeqSim 3.30.1's CPA equation, for methane with water and methanol; no measurement"


def _ln_fugacities(names, pairs, T, p, x, is_liquid):
    """`pairs` are the trial parameters, by two names. The shipped pairs with water serve for the rest."""
    with_water = {pair: blocks for pair, blocks in shipped().pairs.items() if "Water" in pair and len(names) > 2}
    known = PairKnowledge.of(with_water, "HEOS")
    known = known._replace(
        splitting=(*known.splitting, *(PhaseSplitPair(*pair, tuple(values), ()) for pair, values in pairs.items()))
    )
    mixture = from_coolprop.completed(REFERENCE, tuple(names), known).splitting
    with np.errstate(all="ignore"):
        ln_phi = fugacities(mixture, T, p, x, np.broadcast_to(is_liquid, T.shape).copy(), Detail.VALUES).ln_phi
    return np.nan_to_num(ln_phi + np.log(x), nan=5.0)


def _fit(misses, start, widths):
    """Minimise the `misses`, which count in proportion when they are large. β and γ are drawn weakly to `start`."""

    def residuals(logarithms):
        r = misses(np.exp(logarithms))
        return np.concatenate([r * np.sqrt(2 / (1 + np.sqrt(1 + r * r))), (logarithms - np.log(start)) / widths])

    found = least_squares(residuals, np.log(start), diff_step=1e-4, x_scale=0.1, jac="3-point", ftol=1e-10)
    return [round(float(each), 4) for each in np.exp(found.x)]


@cache
def from_bubble_points(name):
    """The liquid is rich in methanol, and no hotter than a pipeline."""
    rows = external("methanol_vle").query("fluid1 == @name and T_K < 375 and x1 < 0.35")
    T, p, x = rows.T_K.to_numpy(), 1e6 * rows.p_MPa.to_numpy(), np.array([rows.x1, 1 - rows.x1])
    has_vapor = ((rows.y1 > 0) & (rows.y1 < 0.9995)).to_numpy()

    def misses(parameters):
        pairs, y = {(name, METHANOL): parameters}, np.array([[0.99], [0.01]]) + 0 * T
        liquid = _ln_fugacities((name, METHANOL), pairs, T, p, x, True)
        for _ in range(3):
            moles = y * np.exp((liquid - _ln_fugacities((name, METHANOL), pairs, T, p, y, False)).clip(-5, 5))
            y = moles / moles.sum(axis=0)
        in_vapor = np.log(y[1] / (1 - rows.y1.to_numpy()))[has_vapor]
        return np.concatenate([np.log(moles.sum(axis=0)) / 0.05, in_vapor / 0.2])

    return _fit(misses, [1.0, 1.0, 1.0, 1.0], np.array([0.3, 0.3, 0.05, 0.05]))


def fractions(text):
    return {name: float(x) for name, x in re.findall(r"([\w-]+)=([^,]+)", text)}


@cache
def of_methane():
    names = ("Methane", "Water", METHANOL)
    rows = reference("neqsim_reference").query("kind == 'flash'").dropna(subset=["vapor", "aqueous"])
    rows = rows[[tuple(fractions(feed)) == names for feed in rows.feed]]
    T, p = rows.T_K.to_numpy(), 1e6 * rows.p_MPa.to_numpy()
    y, x = (pd.DataFrame(map(fractions, rows[phase]))[list(names)].to_numpy().T for phase in ("vapor", "aqueous"))

    def misses(parameters):
        pairs = {("Methane", METHANOL): parameters}
        miss = _ln_fugacities(names, pairs, T, p, x, True) - _ln_fugacities(names, pairs, T, p, y, False)
        # As for water: too much dissolved gas would lower the permittivity, and too little does less harm.
        return np.concatenate([miss[2] / 0.05, np.where(miss[0] < 0, 5.0, 1.0) * miss[0] / 0.2])

    return _fit(misses, [1.0, 1.0, 1.0, 1.0], np.array([0.3, 0.3, 0.05, 0.05]))


def tie_lines(name, other):
    """Return T, and the mole fraction of `name` in each liquid, from robust lines of ln x in T through all sources."""
    rows = external("lle_binaries_trc").query("fluid1 == @name and fluid2 == @other")
    hottest = 350.0 if other == "Water" else min(CONSOLUTE.get(name, 355.0) - 10, 325.0)
    rows = rows[rows.T_K.between(268.0, hottest + 3)]
    T, sides = np.linspace(max(rows.T_K.min(), 270.0), hottest, 6), []
    for column, is_rich in (("x1_phaseA", True), ("x1_phaseB", False)):
        known = rows[rows[column].between(0.5, 1, "neither") if is_rich else rows[column].between(0, 0.5, "neither")]
        dissolved = np.log(1 - known[column] if is_rich else known[column]).to_numpy()
        design = np.polynomial.polynomial.polyvander((known.T_K.to_numpy() - 300) / 30, 1)
        line = least_squares(lambda c, A=design, b=dissolved: A @ c - b, [0.0, 0.0], loss="soft_l1", f_scale=0.03).x
        sides.append(np.exp(np.polynomial.polynomial.polyval((T - 300) / 30, line)))
    return T, 1 - sides[0], sides[1]


@cache
def from_two_liquids(name, other):
    """Two parameters, since the volume's make up liquids of middling composition."""
    T, rich, lean = tie_lines(name, other)

    def misses(parameters):
        pairs, p = {(name, other): [*parameters, 1.0, 1.0]}, np.full(T.size, 2e6)
        first, second = (_ln_fugacities((name, other), pairs, T, p, np.array([x, 1 - x]), True) for x in (rich, lean))
        # Too much of a hydrocarbon in water would lower its permittivity, and too little does no harm.
        weights = [[0.3 if other == "Water" else 1.0], [1.0]]
        return ((first - second) * weights).ravel() / 0.1

    return [*_fit(misses, [0.95, 0.75] if other == "Water" else [1.0, 0.9], np.ones(2)), 1.0, 1.0]


def with_methanol(name):
    """Return the parameters, their uncertainty and their source."""
    if name in ALIKE:
        parameters = np.mean([with_methanol(each)[0] for each in ALIKE[name]], axis=0).round(4).tolist()
        spread = U_ASSUMED_ALKANE if set(ALIKE[name]) <= CARBONS.keys() else U_ASSUMED
        return parameters, spread, f"Assumed from methanol with {' and '.join(ALIKE[name])}"
    if name == "Methane":
        return of_methane(), U_GAS, NEQSIM
    if name in FROM_BUBBLE_POINTS:
        return from_bubble_points(name), U_GAS, JAUBERT
    return from_two_liquids(name, METHANOL), U_ALKANE, TRC


def _document(name, other, parameters, spread, citation):
    """It keeps the limits that other backends are held to."""
    path = FOLDER / "pairs" / f"{'+'.join(sorted((name, other)))}.json"
    old = json.loads(path.read_bytes()) if path.exists() else {"pair": sorted((name, other))}
    limits = old.get("phase_split", {})
    # A gas dissolves in methanol by a few percent, and methanol in a dense gas by about as much.
    split = {"first": name, "soluble": 0.05, "source": {"citation": citation}} if "T_max_K" not in limits else limits
    split = split | {"backends": {"HEOS": dict(zip(KEYS, parameters, strict=True)) | {"u_gamma_T": spread}}}
    document = {"format_version": 4} | old | {"format_version": 4, "phase_split": split}
    if "T_max_K" in limits:
        document["note"] = f"The parameters: {citation}."
    if other == METHANOL and (consolute := limits.get("T_max_K")):
        split["backends"]["HEOS"]["u_gamma_T_wet"] = U_DILUTE
        split["unsure_K"] = [round(consolute - BELOW_CONSOLUTE, 1), round(consolute + ABOVE_CONSOLUTE, 1)]
        document["miscible"] = {"T_min_K": split["unsure_K"][1], "source": limits["source"]}
    return document


def documents():
    for name in ("Methane", *FROM_BUBBLE_POINTS, *CARBONS, "CycloHexane", *ALIKE):
        yield _document(name, METHANOL, *with_methanol(name))
    for name in WITH_WATER:
        yield _document(name, "Water", from_two_liquids(name, "Water"), U_WATER, TRC)
