"""Densities of a fluid that may have no permittivity model yet."""

from __future__ import annotations

import numpy as np

from .._base.arrays import Array
from .._base.errors import RangeWarning, warn
from ..catalogue import registry
from ..composition.analysis import FluidSpec
from ..composition.names import LUMPS, find_name
from ..composition.strings import split_backend
from ..eos.requests import Request
from ..eos.traits import choose_backend
from ..eos.volumetric_model import VolumetricModel
from .inputs import Given, check
from .options import Options
from .screening import screen
from .setup import Setup


def pure_name(fluid: FluidSpec) -> str | None:
    """Return the name of a pure fluid, or None for anything else."""
    catalogue = registry.current()
    name = find_name(catalogue, split_backend(fluid)[1]) if isinstance(fluid, str) else None
    known = catalogue.fluids.get(name or "")
    return None if not name or name in LUMPS or name.endswith(".mix") or (known and known.components) else name


def densities(fluid: FluidSpec, backend: str | None, T: Array, p: Array) -> Array:
    """Return the molar densities, or raise for the first state that fails or is not one phase."""
    from ..eos.backend import open_backend
    from ..eos.system import EquationOfState

    request = Request({"T": T, "P": p})
    if (name := pure_name(fluid)) and name not in registry.current().fluids:
        chosen = choose_backend(split_backend(str(fluid))[0], backend)
        eos: VolumetricModel = EquationOfState(open_backend(chosen), (name,))
        x = np.ones((1, 1))
        flashed = eos.flash(x, request)
    else:
        setup = Setup.of(fluid, Options(backend=backend, interpolate=False))
        setup.warn_of_composition()
        eos, x = setup.eos, setup.composition.x
        with np.errstate(all="ignore"):
            flashed, _ = screen(setup, check(setup, Given(request.inputs)), eos.flash(x, request))
    if flashed.two_phase.size:
        i = flashed.two_phase[0]
        raise ValueError(f"the point at {T[i]:g} K and {p[i]:g} Pa is two-phase; leave it out")
    if (failed := np.flatnonzero(np.isnan(flashed.rho))).size:
        raise ValueError(flashed.failures.reasons(failed[:1], with_choices=False)[0])
    for pending in flashed.warnings:
        warn(*pending)
    if warning := eos.limits.warning(x, T, p, flashed.rho):
        warn(warning, RangeWarning)
    return flashed.rho
