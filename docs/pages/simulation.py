"""Print the figures for docs/validation.md and draw the plot, in some minutes: python -m docs.pages.simulation"""

import numpy as np
from matplotlib.figure import Figure

from coolprop_dielectric import polar
from coolprop_dielectric.polar.simulation import Chain
from tests import spheres
from tests.support import ROOT, reference


def against_the_paper():
    """Every third row, by rising dipole moment."""
    rows = (
        reference("valisko_boda_2005_monte_carlo")
        .query("reduced_polarizability <= 0.1")
        .sort_values("reduced_dipole")[::3]
    )
    states = [{"dipole": row.reduced_dipole, "polarizability": row.reduced_polarizability} for row in rows.itertuples()]
    found = [polar.simulate(**state, seed=0) for state in states]
    ours = np.array([each.value for each in found])
    for row, each in zip(rows.itertuples(), found, strict=True):
        cells = row.compound, row.reduced_dipole, row.reduced_polarizability, row.epsilon_monte_carlo, f"{each:.2f}"
        print("|", *(f"{cell} |" for cell in cells), f"{100 * (each / row.epsilon_monte_carlo - 1):+.1f} |", flush=True)
    print(f"mean |deviation| {100 * np.abs(ours / rows.epsilon_monte_carlo - 1).mean():.1f} %")
    for theory in polar.THEORIES[:-1]:
        deviation = np.array([polar.reduced_permittivity(theory, **state) for state in states]) / ours - 1
        print(
            f"{theory}: bias {100 * deviation.mean():+.1f} %, mean |deviation| {100 * np.abs(deviation).mean():.1f} %"
        )
    printed = reference("valisko_boda_2005").set_index("compound").MOL2[rows.compound].to_numpy()
    print(f"MOL2 as printed: bias {100 * (printed / ours - 1).mean():+.1f} %", flush=True)


def against_self_consistent_dipoles(dipole, polarizability, samples=3000):
    chain, rows = Chain(dipole, polarizability, 0.8, 108, np.random.default_rng(0)), []
    chain.run(1000)
    for _ in range(samples):
        rows.append((chain.run(8).mean(), *spheres.self_consistent(chain)))
    fast, exact, ln_weight = np.reshape(np.transpose(rows), (3, 20, -1))
    weight = np.exp(ln_weight - ln_weight.mean())
    fast, exact = fast.mean(axis=1), (weight * exact).sum(axis=1) / weight.sum(axis=1)
    cells = (f"{blocks.mean():.2f} ± {blocks.std(ddof=1) / np.sqrt(blocks.size):.2f} |" for blocks in (fast, exact))
    print(f"| {dipole} | {polarizability} |", *cells, flush=True)


def draw(polarizability=0.07):
    figure, dipoles = Figure(figsize=(7, 4.5), layout="constrained"), np.linspace(0, 0.8, 41)
    axes = figure.subplots()
    for theory, mark in zip(polar.THEORIES[:-1], "s^Dv<>x", strict=True):
        epsilon = polar.reduced_permittivity(theory, dipole=dipoles, polarizability=polarizability)
        axes.plot(dipoles, epsilon, marker=mark, markevery=[35], fillstyle="none", linewidth=1, label=theory)
    found = [polar.simulate(dipole=dipole, polarizability=polarizability, seed=0) for dipole in dipoles[10::10]]
    axes.errorbar(
        dipoles[10::10], [e.value for e in found], [e.uncertainty for e in found], fmt="ko", label="simulation"
    )
    axes.set(xlabel="Reduced dipole moment µ*", ylabel="ε", title=f"α* = {polarizability}, ρ* = 0.8")
    axes.legend(frameon=False)
    figure.savefig(ROOT / "docs" / "images" / "simulation.png", dpi=100)


if __name__ == "__main__":
    against_the_paper()
    for state in ((0.5, 0.06), (0.65, 0.09)):
        against_self_consistent_dipoles(*state)
    draw()
