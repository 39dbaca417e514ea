"""`plot --diagram`: where a fluid splits in T and p, with lines of equal ε and a table's rows."""

from __future__ import annotations

import warnings
from pathlib import Path
from typing import Any

import numpy as np

from .._base.arrays import Array, Mask
from .._base.errors import DielectricWarning, RangeWarning, warn
from ..eos.requests import Request
from ..fluid import Fluid, setup_of
from ..tables.files.source import ReadingOptions
from ..tables.guess import purposes
from ..tables.plant import Plant
from ..tables.reader import open_table
from ..tables.schema import RowDefaults
from . import figures

_GRID = 130
_HALVINGS = 8
# A mixture's diagram reaches at least this far, in K and in Pa, so that it holds a pipeline's states.
_WARM = 320.0
_HIGH = 10e6
# The share of the highest pressure at which a line enters the picture, and the room above and beside what it shows.
_FOOT = 0.01
_ROOM_IN_P = 1.3
_ROOM_IN_T = 1.08
_LEVELS = 1 + np.outer(10.0 ** np.arange(-4, 3), [1, 2, 3, 5, 7]).ravel()
_MOST_LEVELS = 12
_COLOURS = {"boiling": "C0", "bubble": "C0", "dew": "C3", "water": "C9"}
_SHADES = {"two-phase": "#dbe7f3", "three-phase": "#f6dfc5", "": "#e6e6e6"}
_SHADE_LABELS = {"two-phase": "two phases", "three-phase": "three phases", "": "solid, or no state"}


def read_rows(path: Path, fluid: str, reading: ReadingOptions, atmosphere: float) -> Array:
    """Return rows of T and p. A line of the table that has none is left out, with a warning."""
    with open_table(
        path, reading, RowDefaults(fluid=fluid, atmosphere=atmosphere), purposes.Purpose(purposes.states_alone)
    ) as reader:
        plant = Plant(reader)
        rows = np.hstack([np.empty((2, 0)), *([states.T, states.p] for states in map(plant.read, reader.chunks()))])
    usable = (rows > 0).all(axis=0)
    if not usable.all():
        warn(
            f"{(~usable).sum()} of the {usable.size} rows have no usable T and p, and are not drawn", DielectricWarning
        )
    return rows[:, usable]


def draw(path: Path, title: str, fluid: Fluid, rows: Array, temperatures: list[float], p_max: float | None) -> None:
    figure, axes = figures.new_figure(path)
    lines = _envelope(fluid)
    T_axis, p_axis = _frame(lines, len(fluid.composition) > 1, np.append(rows[0], temperatures), rows[1], p_max)
    with warnings.catch_warnings():
        # The frame's corners are nobody's states.
        warnings.simplefilter("ignore", RangeWarning)
        grid = fluid.state(T=T_axis, p=p_axis[:, None])
        if _sheds_water(fluid):
            lines["water dew line"] = _water_dew_line(fluid, T_axis, p_axis)
    for phase, colour in _SHADES.items():
        if (region := grid.phase == phase).any():
            axes.contourf(T_axis, p_axis / 1e6, region, [0.5, 1.5], colors=[colour])
            axes.fill([], [], color=colour, label=_SHADE_LABELS[phase])
    _draw_permittivity(axes, T_axis, p_axis, grid)
    for label, (T, p) in lines.items():
        if not np.isnan(p).all():
            axes.plot(T, p / 1e6, color=_COLOURS[label.split()[0]], linewidth=1.8, label=label)
    if rows.size:
        phases = fluid.state(T=rows[0], p=rows[1]).phase
        split, failed = np.char.endswith(phases, "phase"), phases == ""
        for which, label, style in (
            (~split & ~failed, "one phase", "ko"),
            (split, "split", "m^"),
            (failed, "failed", "rx"),
        ):
            if which.any():
                axes.plot(
                    rows[0, which], rows[1, which] / 1e6, style, markersize=4, label=f"rows: {which.sum()} {label}"
                )
    axes.set(xlim=T_axis[[0, -1]], ylim=(0, p_axis[-1] / 1e6))
    figure.legend(loc="outside right upper", frameon=False, fontsize="small")
    figures.save(figure, axes, path, title, "Temperature / K", "Pressure / MPa")


def _sheds_water(fluid: Fluid) -> bool:
    """Whether water is a minor component, with no solvent that it mixes with."""
    setup = setup_of(fluid)
    solvents = {name for pair in setup.equation.backend.pairs.miscible if "Water" in pair[:2] for name in pair[:2]} - {
        "Water"
    }
    return 0 < fluid.composition.get("Water", 0.0) <= 0.5 and solvents.isdisjoint(fluid.composition)


def _envelope(fluid: Fluid) -> dict[str, tuple[Array, Array]]:
    """Free water has a line of its own, so the others are those of the dry fluid."""
    setup = setup_of(fluid)
    x, names, dry = setup.composition.x.copy(), setup.composition.names, ""
    if setup.traits.is_incompressible:
        raise ValueError("this fluid is known only as a liquid, so it has no phase diagram; leave --diagram out")
    if _sheds_water(fluid):
        x[names.index("Water")], dry = 0.0, ", dry"
    with np.errstate(all="ignore"):
        bubble, dew = (setup.equation.saturation_line(x / x.sum(), Q) for Q in (0.0, 1.0))
    return (
        {f"boiling line{dry}": bubble}
        if np.count_nonzero(x) == 1
        else {f"bubble line{dry}": bubble, f"dew line{dry}": dew}
    )


def _frame(
    lines: dict[str, tuple[Array, Array]], is_mixture: bool, T: Array, p: Array, p_max: float | None
) -> tuple[Array, Array]:
    """A bubble line may rise without end, so the last line's warmer half sets the height."""
    line_T, line_p = list(lines.values())[-1]
    warm = line_T > np.fmax.reduce(np.where(np.isnan(line_p), np.nan, line_T), initial=0.0) / 2
    top = p_max or max(
        _ROOM_IN_P * np.fmax.reduce(line_p[warm], initial=0.0), _ROOM_IN_T * p.max(initial=0.0), _HIGH * is_mixture
    )
    shown = np.concatenate(
        [T, [_WARM] if is_mixture else [], *(each[(at > _FOOT * top) & (at < top)] for each, at in lines.values())]
    )
    if not shown.size:
        raise ValueError("no part of the boiling line lies under --p-max; raise it, or give --T for the range to draw")
    return np.linspace(shown.min() / _ROOM_IN_T, shown.max() * _ROOM_IN_T, _GRID), np.linspace(1e-3, 1, _GRID) * top


def _has_free_water(fluid: Fluid, T: Array, p: Array) -> Mask:
    """The equation of state is asked itself, since a water dew point is by custom over the liquid, also below 0 °C."""
    setup, (T, p) = setup_of(fluid), np.broadcast_arrays(T, p)
    with np.errstate(all="ignore"):
        splits = setup.eos.flash(setup.composition.x, Request({"T": T.ravel(), "P": p.ravel()})).splits
    water, is_wet = setup.composition.names.index("Water"), np.zeros(T.size, dtype=bool)
    is_wet[splits.states] = np.fmax(splits.x_liquid[water], splits.x_third[water]) > 0.5
    return is_wet.reshape(T.shape)


def _water_dew_line(fluid: Fluid, T: Array, p: Array) -> tuple[Array, Array]:
    """Return the highest temperature of free water at each pressure, by halving the grid's step."""
    is_wet = _has_free_water(fluid, T, p[:, None])
    wet = np.where(is_wet.any(axis=1) & ~is_wet[:, -1], T[T.size - 1 - is_wet[:, ::-1].argmax(axis=1)], np.nan)
    for step in (T[1] - T[0]) / 2.0 ** np.arange(1, _HALVINGS):
        wet = wet + step * _has_free_water(fluid, wet + step, p)
    return wet, np.where(np.isnan(wet), np.nan, p)


def _draw_permittivity(axes: Any, T: Array, p: Array, grid: Any) -> None:
    epsilon = grid.epsilon.copy()
    # No line runs along the jump where a fluid boils.
    epsilon[:, :-1][(grid.phase[:, :-1] == "liquid") & (grid.phase[:, 1:] == "gas")] = np.nan
    epsilon[1:][(grid.phase[1:] == "liquid") & (grid.phase[:-1] == "gas")] = np.nan
    if np.isnan(epsilon).all():
        return
    levels = _LEVELS[(_LEVELS > np.nanpercentile(epsilon, 3)) & (_LEVELS < np.nanmax(epsilon))][-_MOST_LEVELS:]
    if levels.size:
        contours = axes.contour(T, p / 1e6, epsilon, levels, colors="0.45", linewidths=0.7)
        axes.clabel(contours, fmt="%g", fontsize="x-small")
        axes.plot([], [], color="0.45", linewidth=0.7, label="equal ε")
