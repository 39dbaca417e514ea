"""Simulate a month of a drifting sensor, and draw it: python -m docs.pages.sensor_check"""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from coolprop_dielectric import Fluid
from tests.support import ROOT, run

LOG = ROOT / "docs" / "examples" / "march-log.csv"
SENSORS = ("--u-epsilon", "1e-5", "--u-T", "0.05 K", "--u-p", "2 kPa")


def simulated():
    random, hours = np.random.default_rng(0), np.arange(0, 31 * 24, 3)
    T, p = 283 + 4 * np.sin(2 * np.pi * hours / 24), 60e5 + 5e5 * np.sin(hours / 90)
    drift = 7e-6 * np.maximum(hours - 300, 0)
    epsilon = 1 + (Fluid("Amarillo.mix").permittivity(T=T, p=p) - 1) * (1 + drift)
    is_bad = (np.abs(hours - 410) < 12) | (hours % 171 == 24)
    return pd.DataFrame(
        {
            "Time": pd.date_range("2026-03-01", periods=hours.size, freq="3h").strftime("%Y-%m-%d %H:%M"),
            "T [K]": random.normal(T, 0.05).round(2),
            "p [bara]": random.normal(p / 1e5, 0.02).round(3),
            "Permittivity": random.normal(epsilon, 1e-5).round(6),
            "Quality": np.where(is_bad, "Bad", "Good"),
        }
    )


if __name__ == "__main__":
    simulated().to_csv(LOG, index=False)
    with tempfile.TemporaryDirectory() as folder:
        picture = ROOT / "docs" / "images" / "deviation.png"
        run("batch", LOG, "--fluid", "Amarillo.mix", *SENSORS, "-o", Path(folder) / "checked.csv", "--plot", picture)
