"""The commands' pictures."""

from __future__ import annotations

import textwrap
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import cycle
from pathlib import Path
from typing import Any

from .._base.arrays import Array
from .._base.extras import extra
from .._base.files import replacing
from ..tables.laboratory import narrow_isotherms

_MOST_IN_LEGEND = 12


@dataclass
class Isotherm:
    line: tuple[Array, Array] | None = None
    points: tuple[Array, Array] | None = None
    errors: Array | None = None


def new_figure(path: Path, size: tuple[float, float] = (7, 4.5)) -> tuple[Any, Any]:
    """Return a figure and its axes, if it can be saved as `path`."""
    figure = extra("matplotlib.figure", "plot").Figure(figsize=size, layout="constrained")
    if path.suffix[1:].lower() not in figure.canvas.get_supported_filetypes():
        raise ValueError(f"cannot draw to {path.name!r}; end its name in .png, .svg or .pdf")
    return figure, figure.subplots()


def save(figure: Any, axes: Any, path: Path, title: str, x_label: str, y_label: str) -> None:
    # Dollar signs in the user's text are not mathematics.
    axes.set_title(textwrap.shorten(title, 80), parse_math=False, fontsize="large" if len(title) < 45 else "small")
    axes.set_xlabel(x_label, parse_math=False)
    axes.set_ylabel(y_label)
    for axis in (axes.xaxis, axes.yaxis):
        if hasattr(formatter := axis.get_major_formatter(), "set_useOffset"):
            formatter.set_useOffset(False)
    axes.grid(alpha=0.3)
    with replacing(path) as draft:
        figure.savefig(draft, dpi=150)


def draw(
    path: Path, title: str, curves: Mapping[float, Isotherm], x_label: str, y_label: str, zero: bool = False
) -> None:
    figure, axes = new_figure(path)
    if zero:
        axes.axhline(0, color="0.3", linewidth=0.8)
    for k, (T, marker) in enumerate(zip(sorted(curves), cycle("os^Dv"))):
        curve, style = curves[T], {"color": f"C{k % 10}", "label": f"{T:.6g} K"}
        if curve.line is not None:
            axes.plot(*curve.line, **style)
            del style["label"]
        if curve.points is not None:
            axes.errorbar(*curve.points, curve.errors, fmt=marker, markersize=4, elinewidth=0.7, **style)
    if len(curves) <= _MOST_IN_LEGEND:
        figure.legend(loc="outside right upper", frameon=False)
    save(figure, axes, path, title, x_label, y_label)


def deviations(
    path: Path, title: str, T: Array, p: Array, values: Array, label: str, errors: Array | None = None
) -> None:
    """Draw deviations against pressure, by isotherm, with bars of one standard uncertainty."""
    curves = {
        round(float(T[group].mean()), 2): Isotherm(
            None, (p[group] / 1e6, values[group]), None if errors is None else errors[group]
        )
        for group in narrow_isotherms(T)
    }
    draw(path, title, curves, "Pressure / MPa", label, zero=True)
