"""Write docs/validation.md, its tables and its plots: python -m docs.pages.validation

It needs the data files of docs/extending.md.
"""

import re
import warnings
from functools import cache

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from coolprop_dielectric import Fluid, RangeWarning
from coolprop_dielectric.mixing import DEFAULT_RULE
from coolprop_dielectric.models.polarization import clausius_mossotti
from tests.support import ROOT, data_option, reference

from ..fitting import kirkwood_fits, liquids, recipes, uncertainties
from ..fitting.measurements import set_aside
from . import mixed_liquids, salt_water, unseen, wet_streams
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
    return " to ".join(dict.fromkeys(ends))


def _row(points):
    first, deviation = points.iloc[0], points.deviation
    worst = deviation.iloc[deviation.abs().argmax()]
    figures = map(_percent, (deviation.mean(), np.sqrt(np.mean(deviation**2)), worst))
    return {
        "group": first.group,
        "fluid": first["name"],
        "source": re.sub(r"\[(.*)\]\((.*)\)", r"\1, \2", first.source),
        "transcribed by a model": "yes" if (points.transcribed_by_model == True).any() else "no",  # noqa: E712
        "points": len(points),
        "T / K": _span(points.T_K, 3),
        "p / MPa": _span(points.p_Pa / 1e6, 2) if points.p_Pa.notna().all() else "",
        **dict(zip(("bias / %", "RMS / %", "worst / %"), (text.replace("−", "-") for text in figures), strict=True)),
        "fitted": "" if first.role == SOFTWARE else first.role,
        "within 2u": "" if first.role == SOFTWARE else points.covers.sum(),
    }


def _markdown(heads, rows):
    return "\n".join(["| " + " | ".join(heads) + " |", "| --- " * len(heads) + "|", *rows])


def _cells(*cells):
    return "| " + " | ".join(map(str, cells)) + " |"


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

    sizes, T = [], np.array([100.0, 115.0])
    for a, b in (("Methane", "Nitrogen"), ("Methane", "Ethane"), ("Methane", "n-Propane"), ("Ethane", "n-Propane")):
        sizes += [*np.abs(2 * function({a: 0.5, b: 0.5}, T) / (function(a, T) + function(b, T)) - 1)]
    return _percent(max(sizes))


def _set_aside():
    rows = []
    for fluid in sorted(recipes.fluids()):
        for (source, reason), points in set_aside(fluid).groupby(["source", "reason"]):
            values = _span(points.epsilon, 5) if points.epsilon.notna().all() else ""
            rows.append((fluid, source, _span(points["T"], 3), values, reason))
    return pd.DataFrame(rows, columns=["fluid", "source", "T / K", "epsilon", "reason"])


def _coverage(points):
    return f"{points.covers.sum()} of {len(points)} ({100 * points.covers.mean():.0f} %)"


@cache
def _unseen():
    points = unseen.without_their_fits()
    return points.assign(
        name=points.components.str.replace("&", " + ") + np.where(points.doubtful, ", doubtful", ""),
        group="blind test",
        role=INDEPENDENT,
        number=points.groupby(["components", "doubtful", "source"]).ngroup(),
    )


def _share(is_covered):
    return f"{100 * is_covered.mean():.0f} %"


def _liquids():
    points = liquids.left_out()
    return (
        f"{len(points)} measured points of {points.liquid.nunique()} liquids. The median error is "
        f"{_percent(points.error.abs().median())} %, and {_share(points.error.abs() <= 2 * points.u)} lie within 2u"
    )


def _mixtures():
    every = mixed_liquids.deviations_of_fluid()
    points, refused = every.dropna(), every.Fluid.isna().sum()
    rms, covered = _percent(mixed_liquids.rms(points, "Fluid")), 100 * mixed_liquids.covered(points, "Fluid")
    return f"{rms} % RMS, with {covered:.0f} % within 2u; {refused} points are refused"


def _salts():
    rows = [
        _cells(salt, len(each), f"{each.molality.max():.1f}", _percent(np.sqrt((each.error**2).mean())))
        for salt, each in salt_water.deviations().groupby("salt", sort=False)
    ]
    return _markdown(["Salt", "Points", "Up to / (mol/kg)", "RMS / %"], rows)


def _wet():
    rows = []
    for (inhibitor, condensate), states in wet_streams.deviations().dropna().groupby(["inhibitor", "condensate"]):
        errors = [states[key].abs() for key in ("error", "error with gas")]
        figures = ("; ".join(_percent(summary(each)) for each in errors) for summary in (np.median, np.max))
        covered = "; ".join(_share(each <= 2 * states.u) for each in errors)
        rows.append(_cells(inhibitor + ", with condensate" * condensate, len(states), *figures, covered))
    return _markdown(["Inhibitor", "States", "Median error", "Worst", "Within 2u"], rows)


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


def _page():
    points, blind = results(), _unseen()
    measured = points[points.group.isin(["gases", "liquids"])]
    return TEXT.read_text(encoding="utf-8").format(
        blind_share=_coverage(blind[~blind.doubtful]),
        **{name: _percent(recipes.rms(kirkwood_fits.fit(name).held_out)) for name in ("Toluene", "HFE143m")},
        rules=_rules(),
        blends=_blends(),
        liquids=_liquids(),
        mixtures=_mixtures(),
        salts=_salts(),
        wet=_wet(),
        left_out=_coverage(left_out()),
        median=f"{left_out().score.median():.2f}",
        excess=_excess(),
        nist=_percent(np.sqrt(np.mean(points.deviation[points.source.str.contains("Schmidt")] ** 2))),
        measured=_coverage(measured),
        independent=_coverage(measured[measured.role == INDEPENDENT]),
        listed=_coverage(points[points.group == "handbooks"]),
    )


def render():
    """Return the text of the page and of its two tables, by their paths."""
    sets = pd.DataFrame(_row(rows) for points in (results(), _unseen()) for _, rows in points.groupby("number"))
    tables = {PAGE.with_suffix(".csv"): sets, PAGE.with_name("set-aside.csv"): _set_aside()}
    return {PAGE: _page()} | {path: table.to_csv(index=False, lineterminator="\n") for path, table in tables.items()}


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
    gases, dense = points[points.group == "gases"], points[points.group == "liquids"]
    nist, fitted = gases.source.str.contains("Schmidt"), dense.role == "here"
    _plot("cross-capacitor", [("Against NIST's cross-capacitor measurements", gases[nist], "p / MPa")])
    _plot("other-gases", [("Other measurements on gases", gases[~nist], "p / MPa")])
    _plot("liquids", [("Fitted here", dense[fitted], "T / K"), ("Not fitted", dense[~fitted], "T / K")])


if __name__ == "__main__":
    with data_option():
        for path, text in render().items():
            path.write_text(text, encoding="utf-8")
        draw()
