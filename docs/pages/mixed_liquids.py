"""The mixing rules against measured liquid mixtures.

Few of the liquids are CoolProp's, so each rule is given the measured pure liquids and ideal volumes. Densities,
refractive indices and dipole moments are the `chemicals` package's.
"""

import re
import warnings
from functools import cache

import chemicals
import numpy as np
import pandas as pd
from chemicals.miscdata import CRC_organic_data

from coolprop_dielectric import Fluid, polar
from coolprop_dielectric.catalogue.registry import shipped
from coolprop_dielectric.mixing import DEFAULT_RULE, RULES
from coolprop_dielectric.mixing.base import Ingredients
from coolprop_dielectric.models.base import Model
from coolprop_dielectric.models.polarization import DEBYE, clausius_mossotti, dipole_term, kirkwood, susceptibility
from coolprop_dielectric.solver.validity import rule_uncertainty
from tests.support import external

COMPARED = (DEFAULT_RULE, "harvey-prausnitz", "bruggeman", "dilute-polar")
WATER, DIOXANE = "7732-18-5", "123-91-1"
# The package has no refractive index of tetraglyme or diisopropanolamine, so triglyme's and diethanolamine's serve.
_LIKE_IN_INDEX = {"143-24-8": "112-49-2", "110-97-4": "111-42-2"}
# A missing dipole moment is found from ε and the median Kirkwood g of the liquid's class, among the CRC Handbook's.
_PROTIC, _ETHER, _APROTIC = 1.8, 1.2, 1.0
_REDUCED_DENSITY = 3.0


class MeasuredLiquid(Model):
    """Its molar polarization is the measured liquid's at any density."""

    def __init__(self, cas, epsilon, T):
        self.molar_volume = molar_volume(cas)
        self._molar = kirkwood(epsilon - 1) * self.molar_volume
        if cas == WATER:
            water = shipped().fluids["Water"].default.model
            self.induced, self.dipolar = water.induced, water.dipolar
            return
        index = chemicals.RI(_LIKE_IN_INDEX.get(cas, cas))[0]
        self.induced = clausius_mossotti(index**2 - 1) * self.molar_volume
        debyes = chemicals.dipole_moment(cas)
        if debyes is None:
            liquid = {"refractive_index": index, "rho": 1 / self.molar_volume, "T": T}
            g = _PROTIC if _is_protic(cas) else _ETHER if set(_smiles(cas)) == set("CO") else _APROTIC
            debyes = np.sqrt(polar.kirkwood_g_factor(epsilon=epsilon, dipole=DEBYE, **liquid) / g)
        self.dipolar = dipole_term(debyes * DEBYE)

    def polarization(self, T, rho):
        return self._molar * rho

    def slopes(self, T, rho):
        return 0 * rho, self._molar + 0 * rho


@cache
def molar_volume(cas):
    if cas == WATER:
        return 1 / Fluid("Water").state(T=298.15, p=1e5).rho
    return chemicals.MW(cas) / 1000 / CRC_organic_data.rho[cas]


def _smiles(cas):
    return chemicals.search_chemical(cas).smiles


def _is_protic(cas):
    """An O or N at the end of a SMILES branch, with a single bond, bears a hydrogen. So does an amide's plain N."""
    return bool(re.search(r"(?<!=)[ON](\)|$)|N(?!\()", _smiles(cas)))


def _binaries():
    """Yield each system's class, its CAS numbers, and rows of T, ε, the volume fractions and the pure liquids' ε."""
    named = external("binary_liquids")
    for components, rows in named.groupby("components"):
        numbers = [chemicals.CAS_from_any(name.replace(".gamma.", "gamma")) for name in components.split("&")]
        yield _in_the_columns_order(numbers, rows), rows
    for numbers, rows in external("more_binary_liquids").groupby(["cas_1", "cas_2"]):
        yield list(numbers), rows


def _in_the_columns_order(numbers, rows):
    """In some systems index 1 is the second name. The ratio of the molar volumes shows it, or else the pure ε."""
    odds = rows.volume_fraction_1 / (1 - rows.volume_fraction_1) * (1 - rows.x_1) / rows.x_1
    listed = molar_volume(numbers[0]) / molar_volume(numbers[1])
    return numbers if (odds.median() > 1) == (listed > 1) else numbers[::-1]


def _systems():
    """Yield CAS numbers, and for each temperature the volume fractions, the pure liquids' ε and the mixtures'."""
    pure = {}
    for numbers, rows in _binaries():
        isotherms = []
        for (T, *ends), points in rows.groupby(["T_K", "epsilon_1", "epsilon_2"]):
            fractions = np.array([points.volume_fraction_1, 1 - points.volume_fraction_1])
            isotherms.append((T, fractions, ends, points.epsilon.to_numpy()))
            pure |= {(cas, T): epsilon for cas, epsilon in zip(numbers, ends, strict=True)}
        yield numbers, isotherms
    ternaries = external("ternary_liquids")
    for k in "123":
        alone = ternaries[ternaries[f"x_{k}"] == 1]
        pure |= dict(zip(zip(alone[f"cas_{k}"], alone.T_K, strict=True), alone.epsilon, strict=True))
    for (*numbers, T), rows in ternaries.groupby(["cas_1", "cas_2", "cas_3", "T_K"]):
        points = rows[rows[["x_1", "x_2", "x_3"]].max(axis=1) < 1]
        volumes = points[["x_1", "x_2", "x_3"]].to_numpy().T * [[molar_volume(cas)] for cas in numbers]
        ends = [pure[cas, T] for cas in numbers]
        yield numbers, [(T, volumes / volumes.sum(axis=0), ends, points.epsilon.to_numpy())]


def _class_of(numbers, liquids):
    if len(numbers) == 3:
        return "Ternaries with dioxane" if DIOXANE in numbers else "Polar ternaries"
    if WATER in numbers:
        return "Aqueous"
    polar_ones = [cas for cas, liquid in zip(numbers, liquids, strict=True) if liquid.is_polar]
    if len(polar_ones) == 2:
        return "Polar + polar"
    return "Alcohol + alkane" if _is_protic(polar_ones[0]) else "Ether + alkane"


@cache
def deviations():
    """Return each point's `system` and `kind`, each rule's relative error in ε − 1, and its stated `u <rule>`."""
    tables = []
    for system, (numbers, isotherms) in enumerate(_systems()):
        for T, fractions, ends, measured in isotherms:
            liquids = [MeasuredLiquid(cas, epsilon, T) for cas, epsilon in zip(numbers, ends, strict=True)]
            volumes = np.array([liquid.molar_volume for liquid in liquids])
            # Every liquid that was measured with water mixes with it.
            aqueous = [(numbers.index(WATER), j) for j in range(len(numbers))] if WATER in numbers else []
            ingredients = Ingredients(liquids, volumes * _REDUCED_DENSITY, None, {}, liquids, aqueous)
            amounts = fractions / volumes[:, None]
            state = amounts / amounts.sum(axis=0), np.full(measured.size, T), amounts.sum(axis=0)
            table = {"system": system, "kind": _class_of(numbers, liquids)}
            for name in COMPARED:
                rule, names = RULES[name](ingredients), ["Water" if cas == WATER else cas for cas in numbers]
                chi = susceptibility(rule.polarization(*state))
                table[name] = chi / (measured - 1) - 1
                table[f"u {name}"] = rule_uncertainty(rule, names, *state) * chi / (measured - 1)
            tables.append(pd.DataFrame(table))
    return pd.concat(tables, ignore_index=True)


def rms(points, rule):
    """Each system has the same weight."""
    return float(np.sqrt((points[rule] ** 2).groupby(points.system).mean().mean()))


def covered(points, rule):
    """Return the share of points within twice the rule's uncertainty, with the same weight for each system."""
    return float((points[rule].abs() <= 2 * points[f"u {rule}"]).groupby(points.system).mean().mean())


def measured_systems():
    """Yield each system's shipped names, its mole fractions with one row a component, T and ε."""

    def names(numbers):
        return [shipped().own_name(cas) for cas in numbers]

    for numbers, rows in _binaries():
        x = np.array([rows.x_1, 1 - rows.x_1])
        yield names(numbers), x, rows.T_K.to_numpy(), rows.epsilon.to_numpy()
    for numbers, rows in external("ternary_liquids").groupby(["cas_1", "cas_2", "cas_3"]):
        rows = rows[rows[["x_1", "x_2", "x_3"]].max(axis=1) < 1]
        yield names(numbers), rows[["x_1", "x_2", "x_3"]].to_numpy().T, rows.T_K.to_numpy(), rows.epsilon.to_numpy()


@cache
def deviations_of_fluid():
    """Return the same as `deviations`, through `Fluid` with the shipped liquids. A refused point has NaN."""
    tables = []
    for system, (names, x, T, measured) in enumerate(measured_systems()):
        with warnings.catch_warnings(action="ignore"):
            state = Fluid(dict(zip(names, x, strict=True))).state(T=T, p=101325.0)
        errors = {"Fluid": (state.epsilon - measured) / (measured - 1), "u Fluid": state.uncertainty / (measured - 1)}
        tables.append(pd.DataFrame({"system": system, "names": " + ".join(names), "status": state.status, **errors}))
    return pd.concat(tables, ignore_index=True)
