"""Draw the README's picture: python -m docs.pages.overview"""

import warnings

import numpy as np
from matplotlib.figure import Figure

from coolprop_dielectric import Fluid
from tests.support import ROOT


def _with_band(axes, x, phase, label):
    axes.plot(x, phase.epsilon, label=label)
    axes.fill_between(x, phase.epsilon - 2 * phase.uncertainty, phase.epsilon + 2 * phase.uncertainty, alpha=0.2)


def gas(axes):
    p = np.linspace(1e5, 1e7, 50)
    for hydrogen in (0, 10, 20):
        fluid = Fluid({"Amarillo.mix": 100 - hydrogen, "H2": hydrogen})
        axes.plot(p / 1e5, fluid.permittivity(T=288.15, p=p), label=f"{hydrogen} % hydrogen")
    axes.set(title="Natural gas at 15 °C", xlabel="pressure / bar", ylabel="ε")


def liquids(axes):
    share = np.linspace(0, 1, 51)
    for solvent in ("Water", "Toluene"):
        state = Fluid({"Ethanol": share, solvent: 1 - share}, basis="volume").state(T=298.15, p=1e5)
        _with_band(axes, 100 * share, state, f"in {solvent.lower()}")
    axes.set(title="Liquids at 25 °C", xlabel="ethanol / % by volume")


def wet_stream(axes):
    share = np.linspace(0.01, 0.6, 30)
    for inhibitor in ("MEG", "Methanol"):
        stream = Fluid({"C1": 85, "C2": 10, "H2O": 5 * (1 - share), inhibitor: 5 * share}, basis="mass")
        _with_band(axes, 100 * share, stream.state(T=283.15, p=8e6).phases["aqueous"], inhibitor)
    axes.set(title="The water of a wet gas, at 80 bar", xlabel="inhibitor in the water fed / % by mass")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    figure = Figure(figsize=(10.5, 3.3), layout="constrained")
    for draw, axes in zip((gas, liquids, wet_stream), figure.subplots(1, 3), strict=True):
        draw(axes)
        axes.legend(frameon=False)
    figure.savefig(ROOT / "docs" / "images" / "overview.png", dpi=110)
