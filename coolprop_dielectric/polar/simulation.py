"""Monte Carlo of polarizable dipolar hard spheres."""

from __future__ import annotations

import itertools
import math
import os
from concurrent.futures import ThreadPoolExecutor
from numbers import Integral

import numpy as np

from .._base.arrays import Array
from .._base.checks import not_negative
from .._base.errors import DielectricWarning, warn
from .._base.uncertainty import Estimate
from .renormalisation import reduced_inputs

# Hard spheres freeze a little below this, and pack no closer than √2.
_DENSEST = 0.95
_PARTICLES = (32, 4000)
_CYCLES = (200, 10_000_000)
_CHAINS = (1, 64)
_BLOCKS = 10
# In a run that can be trusted, a block is this many times as long as the total dipole's memory.
_MEMORIES_A_BLOCK = 10
# Pair interactions between two looks at the keyboard and the progress bar.
_SLICE = 3e7
_CATASTROPHE = "a polarization catastrophe: at this polarizability and density the induced dipoles grow without bound"


class Chain:
    """One run's spheres, which start on a face-centred lattice with random orientations."""

    def __init__(self, mu: float, alpha: float, density: float, particles: int, random: np.random.Generator) -> None:
        self.mu, self.alpha, self._random = mu, alpha, random
        self.side = (particles / density) ** (1 / 3)
        cells = math.ceil((particles / 4) ** (1 / 3) - 1e-9)
        if self.side / cells < math.sqrt(2):
            raise ValueError(
                f"{particles} spheres cannot start at this density; use {4 * (cells - 1) ** 3} or {4 * cells**3}"
            )
        sites = np.array([site for site in itertools.product(range(2 * cells), repeat=3) if sum(site) % 2 == 0])
        self.r = np.ascontiguousarray(random.permutation(sites)[:particles].T * self.side / (2 * cells))
        turned = random.normal(size=(3, particles))
        self.m, self.p = mu * turned / np.linalg.norm(turned, axis=0), np.zeros((3, particles))
        # Somewhat less than the gap between neighbours, so that about a third of the steps succeed.
        self._step = min(0.6 * ((math.sqrt(2) / density) ** (1 / 3) - 1), self.side / 2)
        self.energy_change = 0.0

    def run(self, cycles: int) -> Array:
        """Return each cycle's ε, by the paper's Eq. 29. The induced dipoles' own scatter supplies ε∞."""
        from .kernel import sweep

        squares = np.empty(cycles)
        self.energy_change += sweep(
            self.r, self.m, self.p, self.side, self.mu, self.alpha, self._step, self._random, squares
        )
        if not np.abs(self.p).max() <= 30 * math.sqrt(self.alpha + self.mu**2):
            raise ValueError(_CATASTROPHE)
        epsilon: Array = 1 + 4 * np.pi / 3 * squares / self.side**3
        return epsilon


def simulate(
    *,
    dipole: float,
    polarizability: float = 0.0,
    density: float = 0.8,
    seed: int | None = None,
    particles: int = 256,
    cycles: int = 6000,
    chains: int = 4,
) -> Estimate[float]:
    """Return ε of polarizable dipolar hard spheres, by canonical Monte Carlo. It needs the `simulate` extra.

    The chains are independent and share the processor's cores. A terminal shows the progress, and Ctrl-C stops the run.
    A run too short for its uncertainty to be trusted gives a `DielectricWarning`, and says so in `status`.

    Args:
        dipole: The reduced permanent dipole moment, µ/√(kTσ³).
        polarizability: The reduced polarizability, α/σ³.
        density: The reduced density, ρσ³, up to 0.95.
        seed: Makes the result repeatable on one kind of processor, with any number of cores.
        particles: The number of spheres, from 32 to 4000.
        cycles: Moves of every sphere in each chain, after a fifth as many that are discarded.
        chains: The number of chains, up to 64.

    Returns:
        ε, with its block-averaged standard uncertainty as the budget line "sampling".

    Raises:
        ValueError: For a polarization catastrophe, an impossible density, too few cycles, or if Numba is missing.

    Source:
        Valiskó & Boda, "Relative Permittivity of Polar Liquids" (2005), section 3.4 and Eq. 29.

    >>> found = simulate(dipole=0.3, polarizability=0.07, seed=1, particles=32, cycles=2000)
    >>> 2.3 < found.value < 2.8
    True
    """
    mu, alpha, rho = _checked(dipole, polarizability, density)
    for name, value, (least, most) in (
        ("particles", particles, _PARTICLES),
        ("cycles", cycles, _CYCLES),
        ("chains", chains, _CHAINS),
    ):
        if not (isinstance(value, Integral) and least <= value <= most):
            short = "; a shorter run cannot be trusted" if name == "cycles" else ""
            raise ValueError(f"{name} must be a whole number from {least} to {most}, not {value!r:.40}{short}")
    runs = [Chain(mu, alpha, rho, particles, random) for random in np.random.default_rng(seed).spawn(chains)]
    return _averaged(_sample(runs, cycles + cycles // 5)[:, -cycles:])


def _checked(dipole: float, polarizability: float, density: float) -> tuple[float, float, float]:
    if any(np.ndim(value) for value in (dipole, polarizability, density)):
        raise ValueError("simulate takes one state at a time")
    mu, _, rho = (float(value) for value in reduced_inputs(dipole, 0.0, density))
    alpha = float(not_negative("polarizability", polarizability, "it"))
    if not 0 < rho <= _DENSEST:
        raise ValueError(
            f"the density must be above 0 and at most {_DENSEST}, where hard spheres have frozen; not {rho:g}"
        )
    # In the continuum, and between two spheres that touch.
    if 4 * math.pi / 3 * rho * alpha >= 1 or alpha >= 0.5:
        raise ValueError(_CATASTROPHE)
    return mu, alpha, rho


def _sample(runs: list[Chain], cycles: int) -> Array:
    """Advance all chains in slices, which lets an interrupt through."""
    from tqdm import tqdm

    from . import kernel  # noqa: F401

    size, samples = max(1, int(_SLICE / runs[0].r.shape[1] ** 2)), np.empty((len(runs), cycles))
    # With disable=None the bar appears on a terminal only.
    with (
        ThreadPoolExecutor(min(len(runs), os.cpu_count() or 1)) as pool,
        tqdm(total=cycles, unit=" cycles", leave=False, disable=None) as bar,
    ):
        for start in range(0, cycles, size):
            count = min(size, cycles - start)
            samples[:, start : start + count] = list(pool.map(Chain.run, runs, [count] * len(runs)))
            bar.update(count)
    return samples


def _averaged(samples: Array) -> Estimate[float]:
    length = samples.shape[1] // _BLOCKS
    means = samples[:, -length * _BLOCKS :].reshape(-1, length).mean(axis=1)
    status = "ok"
    # The blocks' variance over the cycles' is the memory over a block's length.
    if _MEMORIES_A_BLOCK * means.var(ddof=1) > samples.var():
        status = "the run is too short to trust: its blocks are not independent; give more cycles"
    # In an isotropic fluid the squared total dipole has a variance of 2/3 of its mean squared.
    elif samples.var() < 0.3 * (samples.mean() - 1) ** 2:
        status = (
            "the dipoles have aligned across the box, so this is no permittivity; the run is too short or too small"
        )
    if status != "ok":
        warn(status, DielectricWarning)
    return Estimate(means.mean(), {"sampling": means.std(ddof=1) / math.sqrt(means.size)}, status)
