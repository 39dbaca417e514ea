"""Compare grouped rows with each row's own flash: python -m tests.tools.real_tables [rows]

Each table is tried as the benchmarks have it, and over states that cross its dew line or its bubble line.
"""

import sys
import warnings

import numpy as np

from coolprop_dielectric import Fluid

from ..eos import analyses

# Each table, and the ranges of T and p over which some of its rows split.
CROSSING = {
    analyses.real_gases: {"T": (235, 290), "p": (2e6, 9e6)},
    analyses.log_normal_gas: {"T": (240, 290), "p": (2e6, 9e6)},
    analyses.impure_co2: {"T": (278, 305), "p": (6.5e6, 12e6)},
    analyses.varying_lng: {"T": (110, 130), "p": (2e5, 9e5)},
}


def compare(table, sample=slice(None)):
    """Return the greatest relative difference in ε − 1, the number of splits, and that of differing phases."""
    fractions, T, p = table
    with warnings.catch_warnings(action="ignore"):
        grouped = Fluid(fractions).state(T=T, p=p)
        some = Fluid({name: x[sample] for name, x in fractions.items()}, interpolate=False)
        alone = some.state(T=T[sample], p=p[sample])
    difference = np.nanmax(np.abs((grouped.epsilon[sample] - 1) / (alone.epsilon - 1) - 1))
    return (
        difference,
        np.count_nonzero(alone.phase == "two-phase"),
        np.count_nonzero(grouped.phase[sample] != alone.phase),
    )


if __name__ == "__main__":
    rows, is_wrong = int(sys.argv[1]) if sys.argv[1:] else 100_000, False
    for table, crossing in CROSSING.items():
        for states in ({}, crossing):
            difference, splits, differing = compare(table(rows, **states))
            print(f"{table.__name__} {states}: within {difference:.1e}, {splits} split, {differing} differ", flush=True)
            is_wrong |= bool(difference > 1e-8 or differing)
    sys.exit(is_wrong)
