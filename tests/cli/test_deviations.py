"""What `batch` adds for a measured permittivity: uncertainties, the volume factor and the plot."""

from datetime import datetime, timedelta

import numpy as np
import pytest
from matplotlib.figure import Figure

from coolprop_dielectric import Fluid, metrology
from coolprop_dielectric.cli import deviation_plot

from ..support import run
from .small_tables import BINARY, csv, rows_of

GAS = Fluid(BINARY)
STATE = GAS.state(T=288.15, p=6e6)
TABLE = f"T [K],p [bar],C1,C2,epsilon / 288.15,60,90,10,{STATE.epsilon!r}"


def first_row(*options):
    return rows_of(run("batch", "-", *options, input=csv(TABLE))).iloc[0]


def test_the_uncertainty_and_the_measured_mass_density():
    row = first_row()
    assert row.u_epsilon == pytest.approx(STATE.uncertainty)
    assert row.rho_measured_kg_m3 == pytest.approx(STATE.rho_mass)


def test_the_deviations_uncertainty_is_that_of_the_budgets():
    row = first_row("--u-epsilon", "2e-5", "--u-T", "0.1 K", "--u-p", "3 kPa", "--u-p", "0.05 %")
    calculated = metrology.permittivity_budget(GAS, T=288.15, p=6e6, u_T=0.1, u_p=6e3).uncertainty
    slope = metrology.density_budget(GAS, T=288.15, epsilon=STATE.epsilon, u_epsilon=1e-6).budget["epsilon"] / 1e-6
    expected = 100 * slope * np.hypot(calculated, 2e-5) / STATE.rho
    assert [row.u_rho_deviation_pct, row.u_Z_deviation_pct] == pytest.approx([expected] * 2, rel=1e-3)


@pytest.mark.parametrize(("options", "T"), [((), 288.15), (("--T-metering", "0 degC"), 273.15)])
def test_the_volume_factor_is_the_ratio_of_two_densities(options, T):
    factors = first_row("--energy", *options).filter(like="volume_factor")
    assert factors.tolist() == pytest.approx([STATE.rho / GAS.state(T=T, p=101325).rho] * 2, rel=1e-4)


def log(stamp, count=40):
    times = [datetime(2026, 3, 1) + timedelta(hours=12 * i) for i in range(count)]
    readings = [STATE.epsilon + 2e-6 * i if i % 10 != 3 else "Bad" for i in range(count)]
    rows = (f"{t.strftime(stamp)},288.15,60,90,10,{reading}" for t, reading in zip(times, readings, strict=True))
    return "\n".join(["Time,T [K],p [bar],C1,C2,epsilon", *rows])


@pytest.fixture
def drawn(monkeypatch, tmp_path):
    def draw(table):
        figures, save = [], Figure.savefig
        monkeypatch.setattr(Figure, "savefig", lambda self, *a, **k: (figures.append(self), save(self, *a, **k)))
        result = run("batch", "-", "--plot", tmp_path / "deviation.png", input=table)
        assert (tmp_path / "deviation.png").read_bytes().startswith(b"\x89PNG")
        (axes,) = figures[0].axes
        return rows_of(result), axes, {line.get_label().partition(":")[0]: line for line in axes.lines}

    return draw


@pytest.mark.parametrize(
    ("stamp", "label", "span"),
    [
        ("%Y-%m-%dT%H:%M", "Time", 19.5),
        ("%d/%m/%Y %H:%M", "Time", 19.5),
        ("%m/%d/%Y %I:%M %p", "Time", 19.5),
        ("%d.%m.%Y %H:%M", "Time", 19.5),
        ("shift %p", "Row", 39),
    ],
)
def test_the_plot_shows_every_row_at_its_time(drawn, stamp, label, span):
    rows, axes, lines = drawn(log(stamp))
    x, y = np.hstack([lines[name].get_data() for name in ("within 2u", "outside")])
    assert y == pytest.approx(rows.rho_deviation_pct.dropna().tolist())
    assert (axes.get_xlabel().partition(",")[0], np.ptp(x)) == (label, pytest.approx(span))
    assert len(lines["failed"].get_xdata()) == 4


def test_a_long_log_keeps_its_extremes(drawn, monkeypatch):
    monkeypatch.setattr(deviation_plot, "_STRETCHES", 5)
    monkeypatch.setattr(deviation_plot, "_MOST_POINTS", 20)
    rows, _, lines = drawn(log("%Y-%m-%d %H:%M", 100))
    y = np.hstack([lines[name].get_ydata() for name in ("within 2u", "outside")])
    assert y.size <= 15
    assert [y.min(), y.max()] == pytest.approx([rows.rho_deviation_pct.min(), rows.rho_deviation_pct.max()])
    assert lines["failed"].get_label() == "failed: 10"


def test_a_plot_needs_a_reading(tmp_path):
    result = run("batch", "-", "--plot", tmp_path / "a.png", input=csv("T [K],p [bar],C1 / 300,1,100"))
    assert "no column is one" in result.stderr
