"""`batch --plot`: the measured density's deviation against time or the row, in its band of uncertainty."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from .._base.arrays import Array, Index, Mask
from .._base.extras import extra
from ..tables.files.numbers import readings
from ..tables.read.chunk import Chunk
from ..tables.schema import Schema
from . import figures

# A longer log is thinned to the extremes of this many stretches of rows.
_STRETCHES = 3000
_MOST_POINTS = 10 * _STRETCHES
_FIELDS = np.dtype([("row", np.int64), ("stamp", object), ("deviation", float), ("u", float), ("failed", bool)])
# The day that a time with no date is put on.
_ANY_DAY = datetime(1900, 1, 1)


class DeviationPlot:
    """Gathers the rows chunk by chunk, in bounded memory."""

    def __init__(self, path: Path, schema: Schema) -> None:
        self._path, self._schema = path, schema
        self._figure, self._axes = figures.new_figure(path, size=(9, 4.8))
        self._points = np.empty(0, _FIELDS)
        self._rows = self._inside = self._outside = self._failed = 0

    def add(self, chunk: Chunk, deviation: Array, u: Array, has_failed: Mask) -> None:
        points = np.empty(chunk.size, _FIELDS)
        points["row"] = self._rows + 1 + np.arange(chunk.size)
        stamps = zip(*(chunk.cells[k] for k in self._schema.time), strict=True)
        points["stamp"] = [" ".join(cells)[:80] for cells in stamps] or ""
        points["deviation"], points["u"] = np.where(has_failed, np.nan, [deviation, u])
        points["failed"] = has_failed
        is_outside = np.abs(points["deviation"]) > 2 * points["u"]
        self._rows += chunk.size
        self._failed += int(has_failed.sum())
        self._outside += int(is_outside.sum())
        self._inside += int((~np.isnan(points["deviation"]) & ~is_outside).sum())
        self._points = np.concatenate([self._points, points])
        if self._points.size > _MOST_POINTS:
            self._points = self._points[_extremes(self._points, self._rows)]

    def save(self, title: str) -> None:
        points, axes = self._points, self._axes
        x, x_label = self._abscissa()
        has_value, is_outside = ~np.isnan(points["deviation"]), np.abs(points["deviation"]) > 2 * points["u"]
        order = np.flatnonzero(has_value)[np.argsort(x[has_value], kind="stable")]
        band = 2 * points["u"][order]
        axes.fill_between(x[order], -band, band, color="#cfe3f5", linewidth=0, label="±2u")
        axes.axhline(0, color="0.3", linewidth=0.8)
        size = 5 if points.size < 200 else 2
        for rows, colour, label in (
            (has_value & ~is_outside, "C0", f"within 2u: {self._inside}"),
            (is_outside, "C1", f"outside: {self._outside}"),
        ):
            axes.plot(x[rows], points["deviation"][rows], "o", color=colour, markersize=size, label=label)
        if self._failed:
            failed, at_foot = x[points["failed"]], axes.get_xaxis_transform()
            axes.plot(
                failed,
                np.full(failed.size, 0.025),
                "C3|",
                markersize=9,
                transform=at_foot,
                label=f"failed: {self._failed}",
            )
            axes.margins(y=0.1)
        self._figure.legend(loc="outside lower center", ncols=4, frameon=False, markerscale=1.5)
        y_label = "Density from ε, less calculated / %"
        figures.save(self._figure, axes, self._path, title, x_label, y_label)

    def _abscissa(self) -> tuple[Any, str]:
        """Return the times if they can be read in one way only, and else the rows' numbers."""
        points = self._points
        label = " and ".join(self._schema.labels.texts[k] for k in self._schema.time)
        # A row that has failed may have no stamp, and then stands between its neighbours.
        is_stamped = np.array([bool(stamp.strip()) for stamp in points["stamp"]])
        stamps, rows = points["stamp"][is_stamped].tolist(), points["row"][is_stamped]
        numbers = [readings(stamp).get(self._schema.decimal) for stamp in stamps]
        if stamps and None not in numbers:
            return np.interp(points["row"], rows, np.array(numbers, dtype=float)), label
        if not stamps or (times := _times(stamps)) is None:
            self._axes.xaxis.get_major_locator().set_params(integer=True)
            return points["row"], "Row"
        dates = extra("matplotlib.dates", "plot")
        self._axes.xaxis.set_major_locator(locator := dates.AutoDateLocator())
        is_one_day = times[0].date() == _ANY_DAY.date()
        self._axes.xaxis.set_major_formatter(
            dates.DateFormatter("%H:%M") if is_one_day else dates.ConciseDateFormatter(locator, show_offset=False)
        )
        if not is_one_day:
            label += f", {min(times):%Y-%m-%d} to {max(times):%Y-%m-%d}"
        return np.interp(points["row"], rows, dates.date2num(times)), label


def _times(stamps: Sequence[str]) -> list[datetime] | None:
    """Of day first and month first, the reading counts that puts the rows in order."""
    try:
        return [datetime.fromisoformat(stamp.strip()).replace(tzinfo=None) for stamp in stamps]
    except ValueError:
        parse = extra("dateutil.parser", "plot").parse
    # With points between its parts a date has its day first, and with its year first it has not.
    ways = [False] if stamps[0][:4].isdecimal() else [True] if "." in stamps[0][:3] else [True, False]
    try:
        each = {tuple(parse(stamp, default=_ANY_DAY, ignoretz=True, dayfirst=way) for stamp in stamps) for way in ways}
    except (ValueError, OverflowError):
        return None
    in_order = [list(times) for times in each if sorted(times) in (list(times), list(times[::-1]))]
    return in_order[0] if len(in_order) == 1 else None


def _extremes(points: Any, rows: int) -> Index:
    """Return each stretch's lowest and highest point, and its first failure."""
    stretch, kept = points["row"] * _STRETCHES // (rows + 1), []
    for rank in (points["deviation"], -points["deviation"], ~points["failed"]):
        order = np.lexsort((rank, stretch))
        kept.append(order[np.unique(stretch[order], return_index=True)[1]])
    return np.unique(np.concatenate(kept))
