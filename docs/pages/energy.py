"""Print the figures for docs/validation.md, from exact simulated readings: python -m docs.pages.energy"""

import warnings
from typing import NamedTuple

import numpy as np

from coolprop_dielectric import DielectricWarning, Fluid, energy
from coolprop_dielectric.fluid import setup_of
from tests.support import data_option

from ..fitting import heavy_ends


class Accuracy(NamedTuple):
    """Of the gross value: the relative RMS error, the share of gases answered, and of those the share within 2u."""

    rms: float
    answered: float
    covered: float


def readings(composition, T, p):
    gas = Fluid(composition, backend="GERG2008")
    state, setup = gas.state(T=T, p=p, phase="gas"), setup_of(gas)
    (sound,) = setup.eos.evaluate(setup.composition.x, np.ravel(state.T), np.ravel(state.rho), ["speed_of_sound"])
    sound = sound.reshape(np.shape(state.rho))[()]
    return {"T": T, "p": p, "epsilon": state.epsilon, "speed_of_sound": sound, "co2": gas.composition["CarbonDioxide"]}


def accuracy(source, p, hydrogen=0.0, known=True):
    gases = heavy_ends.pipeline_gases()
    gases = gases[~heavy_ends.is_used(gases)].loc[source] * (1 - hydrogen)
    gases["Hydrogen"] += hydrogen
    with warnings.catch_warnings(action="ignore", category=DielectricWarning):
        given = readings({name: x.to_numpy() for name, x in gases.items()}, 288.15, p)
    found = energy.from_sensors(**given, hydrogen=hydrogen * known).gross
    truth, answered = energy.from_composition(gases).gross.value, ~np.isnan(found.value)
    if not answered.any():
        return Accuracy(np.nan, 0.0, np.nan)
    error = (found - truth)[answered]
    rms = np.sqrt(np.mean((error / truth[answered]) ** 2))
    return Accuracy(rms, answered.mean(), np.mean(np.abs(error) <= 2 * found.uncertainty[answered]))


if __name__ == "__main__":
    with data_option():
        cases = [(source, 0.0, True) for source in ("NIST", "wells")]
        cases += [("wells", hydrogen, known) for known in (True, False) for hydrogen in (0.05, 0.1, 0.2)]
        for source, hydrogen, known in cases:
            rows = np.array([accuracy(source, p, hydrogen, known) for p in (1e6, 4e6, 7e6)]).T
            cells = [
                "; ".join(f"{100 * value:.{digits}f}" for value in row)
                for row, digits in zip(rows, (3, 0, 0), strict=True)
            ]
            name = source + (f", {100 * hydrogen:g} % hydrogen, {'known' if known else 'unknown'}" if hydrogen else "")
            print(f"| {name} | {' | '.join(cells).replace('nan', '–')} |")
