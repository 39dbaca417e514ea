"""Write docs/validation.md and its plots: python -m docs.pages.validation

It needs the data files of docs/data.md.
"""

import warnings
from functools import cache

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from coolprop_dielectric import Fluid, RangeWarning
from coolprop_dielectric.mixing import DEFAULT_RULE
from coolprop_dielectric.models.polarization import clausius_mossotti
from tests.support import ROOT, data_option, reference

from ..fitting import kirkwood_fits, recipes, uncertainties
from ..fitting.measurements import REFITTED, set_aside
from . import mixed_liquids, unseen
from .comparison import compare
from .datasets import BLENDS, INDEPENDENT, SOFTWARE, data_sets

PAGE = ROOT / "docs" / "validation.md"
_MARKS = [*"os^Dv<>phP*X+x12348dH|_", *(f"${letter}$" for letter in "abcdefghijk")]
TEXT = ROOT / "docs" / "pages" / "validation.txt"


@cache
def results():
    """Return every point, with its data set's number, name, source and role."""
    tables = [
        compare(each.points).assign(number=number, name=each.name, source=each.source, role=each.role)
        for number, each in enumerate(data_sets())
    ]
    points = pd.concat(tables, ignore_index=True)
    group = np.where(points.name.str.endswith("gas"), "gases", "liquids")
    group = np.where(points.source.str.contains("Handbook"), "handbooks", group)
    return points.assign(group=np.where(points.role == SOFTWARE, "software", group))


def _percent(fraction):
    return np.format_float_positional(round(100 * fraction, 5) + 0.0, 2, fractional=False, trim="-").replace("-", "−")


def _span(values, digits):
    ends = (np.format_float_positional(end, digits, fractional=False, trim="-") for end in (values.min(), values.max()))
    return "–".join(dict.fromkeys(ends))


def _row(points):
    first, deviation = points.iloc[0], points.deviation
    pressures = _span(points.p_Pa / 1e6, 2) if points.p_Pa.notna().all() else ""
    worst = deviation.iloc[deviation.abs().argmax()]
    figures = map(_percent, (deviation.mean(), np.sqrt(np.mean(deviation**2)), worst))
    by_model = (points.transcribed_by_model == True).any()  # noqa: E712
    cells = [first["name"], first.source + " †" * int(by_model), len(points), _span(points.T_K, 3), pressures, *figures]
    if first.role != SOFTWARE:
        cells += [first.role, points.covers.sum()]
    return "| " + " | ".join(map(str, cells)) + " |"


def _markdown(heads, rows):
    return "\n".join(["| " + " | ".join(heads) + " |", "| --- " * len(heads) + "|", *rows])


def _cells(*cells):
    return "| " + " | ".join(map(str, cells)) + " |"


def _table(points):
    heads = ["Fluid", "Source", "Points", "T / K", "p / MPa", "Bias", "RMS", "Worst"]
    heads += [] if (points.role == SOFTWARE).all() else ["Fitted", "Within 2u"]
    return _markdown(heads, [_row(rows) for _, rows in points.groupby("number")])


@cache
def left_out():
    """Return the fitted fluids' points as predicted without their own set, with the `score` |error|/u."""
    points = uncertainties.left_out()
    score = points.error.abs() / np.hypot(points.ours, points.u.fillna(0) / (points.epsilon - 1))
    return points.assign(score=score, covers=score <= 2)


def _excess():
    """The excess Clausius–Mossotti function of equimolar liquids, over the mean of the pure liquids'."""

    def function(fluid, T):
        with warnings.catch_warnings(action="ignore", category=RangeWarning):
            state = Fluid(fluid).state(T=T, p=3e6, phase="liquid")
        return clausius_mossotti(state.epsilon - 1) / state.rho

    rows, T = [], np.array([100.0, 115.0])
    for a, b in (("Methane", "Nitrogen"), ("Methane", "Ethane"), ("Methane", "n-Propane"), ("Ethane", "n-Propane")):
        excess = 2 * function({a: 0.5, b: 0.5}, T) / (function(a, T) + function(b, T)) - 1
        rows.append(_cells(f"{a} + {b}", *map(_percent, excess)))
    return _markdown(["Pair", "100 K", "115 K"], rows)


def _set_aside():
    rows = []
    for fluid in sorted(recipes.fluids()):
        for (source, reason), points in set_aside(fluid).groupby(["source", "reason"]):
            values = _span(points.epsilon, 5) if points.epsilon.notna().all() else ""
            source = source.replace(", Permittivity of Liquids, as in the chemicals package", "").partition(
                " Fundamentals"
            )[0]
            rows.append(_cells(fluid, source, _span(points["T"], 3), values, reason))
    return _markdown(["Fluid", "Source", "T / K", "ε", "Reason"], rows)


def _coverage(points):
    return f"{points.covers.sum()} of {len(points)} ({100 * points.covers.mean():.0f} %)"


def _unseen():
    points = unseen.before_the_refit()
    source = points.source.where(
        ~points.source.str.startswith("10."), "[" + points.source + "](https://doi.org/" + points.source + ")"
    )
    return points.assign(
        name=points.components.str.replace("&", " + ") + np.where(points.doubtful, ", doubtful", ""),
        source=source,
        role=np.where(points.components.isin(REFITTED), "since", "no"),
        number=points.groupby(["components", "doubtful", "source"]).ngroup(),
    )


def _rules():
    def row(kind, points):
        figures = (_percent(mixed_liquids.rms(points, rule)) for rule in mixed_liquids.COMPARED)
        covered = f"{100 * mixed_liquids.covered(points, DEFAULT_RULE):.0f} %"
        return _cells(kind, points.system.nunique(), len(points), *figures, covered)

    points = mixed_liquids.deviations()
    heads = ["Class", "Systems", "Points", *(f"`{rule}`" for rule in mixed_liquids.COMPARED), "Default within 2u"]
    return _markdown(heads, [*(row(*each) for each in points.groupby("kind")), row("All", points)])


def _blends():
    rows = []
    for name, listed in (
        reference("ashrae_liquid_refrigerants").loc[lambda table: table.fluid.isin(BLENDS)].groupby("fluid")
    ):
        state = Fluid(name).state(T=298.15, Q=0)
        values = listed.epsilon.map("{:.2f}".format) + np.where(listed.note == "doubtful", ", doubtful", "")
        by_source = (values[listed.source.str.startswith(author)].item() for author in ("Meurer", "Gbur"))
        rows.append(_cells(name, f"{state.epsilon:.2f} ± {state.uncertainty:.2f}", *by_source))
    return _markdown(["Blend", "Calculated", "Meurer et al. (2001)", "Gbur & Byrne (2001)"], rows)


def render():
    points = results()
    measured, blind = points[points.group.isin(["gases", "liquids"])], _unseen()
    return TEXT.read_text(encoding="utf-8").format(
        **{group: _table(points[points.group == group]) for group in ("handbooks", "software")},
        blind=_table(blind),
        blind_share=_coverage(blind[~blind.doubtful]),
        **{name: _percent(recipes.rms(kirkwood_fits.fit(name).held_out)) for name in ("Toluene", "HFE143m")},
        rules=_rules(),
        blends=_blends(),
        unfitted=_table(measured[measured.role == INDEPENDENT]),
        fitted=_table(measured[measured.role != INDEPENDENT]),
        left_out=_coverage(left_out()),
        median=f"{left_out().score.median():.2f}",
        excess=_excess(),
        set_aside=_set_aside(),
        nist=_percent(np.sqrt(np.mean(points.deviation[points.source.str.contains("Schmidt")] ** 2))),
        measured=_coverage(measured),
        independent=_coverage(measured[measured.role == "no"]),
        listed=_coverage(points[points.group == "handbooks"]),
    )


def _plot(name, panels):
    figure = Figure(figsize=(10, 3.3 * len(panels)), layout="constrained")
    for axes, (title, points, by) in zip(figure.subplots(len(panels), squeeze=False).flat, panels, strict=True):
        for number, (label, rows) in enumerate(points.groupby("name")):
            x = rows.p_Pa / 1e6 if by == "p / MPa" else rows.T_K
            axes.plot(
                x,
                100 * rows.deviation,
                linestyle="none",
                marker=_MARKS[number],
                markersize=5,
                fillstyle="none",
                label=label,
            )
        axes.axhline(0, color="black", linewidth=0.6)
        axes.set(title=title, xlabel=by, ylabel="deviation in ε − 1 / %")
        axes.legend(
            loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, fontsize="small", ncols=1 + (number > 11)
        )
    figure.savefig(PAGE.parent / "images" / f"{name}.png", dpi=100)


def draw():
    points = results()
    gases, liquids = points[points.group == "gases"], points[points.group == "liquids"]
    nist, fitted = gases.source.str.contains("Schmidt"), liquids.role == "here"
    _plot("cross-capacitor", [("Against NIST's cross-capacitor measurements", gases[nist], "p / MPa")])
    _plot("other-gases", [("Other measurements on gases", gases[~nist], "p / MPa")])
    _plot("liquids", [("Fitted here", liquids[fitted], "T / K"), ("Not fitted", liquids[~fitted], "T / K")])


if __name__ == "__main__":
    with data_option():
        PAGE.write_text(render(), encoding="utf-8")
        draw()
