"""Write the table of which shipped liquids mix: python -m docs.fitting.miscibility

It needs the `thermo` package for Dortmund UNIFAC. Measured mixtures come first, then a vendor's chart, then UNIFAC.
"""

import csv
from functools import cache
from itertools import combinations

import numpy as np
from CoolProp import CoolProp as CP
from scipy.spatial import ConvexHull

from coolprop_dielectric.catalogue import miscibility_table
from coolprop_dielectric.catalogue.coolprop_names import saturated_liquid
from coolprop_dielectric.catalogue.miscibility_table import MIXES, MIXES_AT_ROOM_TEMPERATURE
from coolprop_dielectric.catalogue.registry import shipped
from coolprop_dielectric.composition.names import require_name
from coolprop_dielectric.models.polarization import GAS_CONSTANT
from tests.support import data_option, external

from ..pages.mixed_liquids import measured_systems

HEADING = """\
# Written by docs/fitting/miscibility.py, from measured mixtures, Sigma-Aldrich's solvent chart, and Dortmund UNIFAC as
# in the thermo package. m: they mix. r: they mix at room temperature. A number: they split, and that mole fraction of
# the row's liquid surely dissolves in the column's. Empty: not known. A pair file comes first.
"""
ROOM, COLD, HOT = 298.15, 263.15, 353.15
# UNIFAC's solubilities are often off by a factor, so this share of them counts as sure.
SURE_SHARE = 0.3
# The mole fraction that counts as sure where the chart has a split and UNIFAC has none: with water, and otherwise.
UNKNOWN_SOLUBILITY = {True: 2e-4, False: 0.01}
# The widest gap between a measured system's mole fractions that leaves no room for a split.
WIDEST_GAP = 0.3
_X = 1 / (1 + np.exp(-np.concatenate([np.linspace(-16, -3.4, 19), np.linspace(-3, 3, 41), np.linspace(3.4, 16, 19)])))


def liquids():
    """Return the shipped fluids that have no equation of state, or that boil above room temperature."""

    def is_liquid(fluid):
        if fluid.components or fluid.default.is_salt:
            return False
        if fluid.default.lacks_equation:
            return True
        return CP.PropsSI("Tmin", fluid.name) > 295 or 0 < saturated_liquid(fluid.name, 295.0)[1] < 101325

    return [name for name, fluid in shipped().fluids.items() if is_liquid(fluid)]


@cache
def _groups(name):
    from thermo.unifac import UNIFAC_group_assignment_DDBST

    return UNIFAC_group_assignment_DDBST(shipped().fluids[name].cas, "MODIFIED_UNIFAC")


def _model(pair):
    """Return None unless UNIFAC has both liquids, and parameters for each two of their groups."""
    from thermo.unifac import DOUFIP2016, DOUFSG, UNIFAC

    groups = list(map(_groups, pair))
    if not all(groups) or not all(key in DOUFSG for each in groups for key in each):
        return None
    mains = {DOUFSG[key].main_group_id for each in groups for key in each}
    if not all(b in DOUFIP2016.get(a, {}) for a, b in combinations(mains, 2)):
        return None
    return UNIFAC.from_subgroups(ROOM, [0.5, 0.5], groups, DOUFSG, DOUFIP2016, version=1)


def _solubilities(model, T, step=1):
    """Return the mole fraction of each liquid in the other, from the Gibbs energy's convex hull; None if they mix."""
    x = _X[::step]
    excess = np.array([model.to_T_xs(T, [each, 1 - each]).GE() for each in x.tolist()]) / (GAS_CONSTANT * T)
    energy = excess + x * np.log(x) + (1 - x) * np.log(1 - x)
    if (np.diff(np.diff(energy) / np.diff(x)) > 0).all():
        return None
    on_hull = np.sort(ConvexHull(np.array([[*x, 0.5], [*energy, 100.0]]).T, qhull_options="QbB").vertices)[:-1]
    gaps = np.where(np.diff(on_hull) > 1, np.diff(x[on_hull]), 0.0)
    k = gaps.argmax()
    return (x[on_hull[k]], 1 - x[on_hull[k + 1]]) if gaps[k] > 0.02 else None


def _chart():
    def names(text):
        return ["m-Xylene", "o-Xylene", "p-Xylene"] if text == "Xylene" else [require_name(shipped(), text)]

    return {
        frozenset((first, second)): bool(row.immiscible_table)
        for row in external("miscibility").itertuples()
        for first in names(row.liquid_1)
        for second in names(row.liquid_2)
    }


def _measured():
    pairs = set()
    for names, x, *_ in measured_systems():
        if len(names) == 2 and np.diff(np.sort([0, *x[0], 1])).max() <= WIDEST_GAP:
            pairs.add(frozenset(names))
    return pairs


def _is_in_coolprop(pair):
    try:
        CP.AbstractState("HEOS", "&".join(pair))
    except ValueError:
        return False
    return True


def cells(pair, splits_by_chart, is_measured):
    """Return the cell of the first liquid's row, and that of the second's."""
    components = [shipped().fluids[name].component for name in pair]
    has_water = "Water" in pair
    if has_water and any(component.mixes_with_water for component in components):
        return MIXES, MIXES
    model = _model(pair)
    soluble = _solubilities(model, ROOM) if model else None
    is_denied = has_water and any(component.splits_from_water for component in components)
    if has_water and not is_denied:
        # The pair files and the default for CoolProp's own fluids settle these.
        return "", ""
    if not is_measured and (splits_by_chart or is_denied or (soluble and splits_by_chart is None)):
        if not splits_by_chart and not has_water and _is_in_coolprop(pair):
            return "", ""
        sure = [SURE_SHARE * each for each in soluble] if soluble else [UNKNOWN_SOLUBILITY[has_water]] * 2
        return tuple(f"{each:.0e}".replace("e-0", "e-") for each in sure)
    if model and not soluble and not any(_solubilities(model, T, step=2) for T in (COLD, HOT)):
        return MIXES, MIXES
    return (MIXES_AT_ROOM_TEMPERATURE,) * 2 if model or is_measured or splits_by_chart is False else ("", "")


def main():
    names, chart, measured = liquids(), _chart(), _measured()
    table = {name: dict.fromkeys(names, "") for name in names}
    for pair in combinations(names, 2):
        both = cells(pair, chart.get(frozenset(pair)), frozenset(pair) in measured)
        table[pair[0]][pair[1]], table[pair[1]][pair[0]] = both
    with miscibility_table.TABLE.open("w", encoding="utf-8", newline="") as stream:
        stream.write(HEADING)
        rows = ([name, *row.values()] for name, row in table.items())
        csv.writer(stream, lineterminator="\n").writerows([["liquid", *names], *rows])


if __name__ == "__main__":
    with data_option():
        main()
