"""The permittivity of a user's own CoolProp state."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from CoolProp import CoolProp as CP

from .._base.caches import clearable
from .._base.errors import RangeWarning, warn
from ..catalogue import registry
from ..eos import superfluid
from ..eos.coolprop import user_state
from ..eos.coolprop.keys import FAILURES, RHO
from ..eos.equilibrium import EDGE
from ..eos.phase_kinds import is_liquid, liquid_likeness
from ..fluid import Fluid, setup_of
from ..solver import scalar
from ..solver.arguments import imposed_phase
from ..solver.options import PhaseName
from ..solver.setup import Setup


def permittivity(state: CP.AbstractState, phase: PhaseName | None = None) -> float:
    """Return the static relative permittivity ε of one of CoolProp's states, as it stands.

    The state's own temperature, density and composition are used, and it is neither flashed again nor moved. Its
    phase may therefore be metastable; ``Fluid(state).state(T=state.T(), p=state.p())`` finds the stable one. A root of
    no physical meaning is refused, and so is one liquid of two fluids that are known to split.

    Args:
        state: An `AbstractState` of any backend that has a density, after its `update`.
        phase: "gas" or "liquid" picks one side of a two-phase state.

    Returns:
        ε of the fluid, or of the side that was picked.

    Raises:
        ValueError: For a two-phase state with no `phase`, a `phase` that is not there, or a fluid with no model.

    Source: the models behind `Fluid.permittivity`.

    >>> from CoolProp import CoolProp as CP
    >>> state = CP.AbstractState("HEOS", "Methane")
    >>> state.update(CP.PT_INPUTS, 5e6, 300)
    >>> round(permittivity(state), 5)
    1.04353
    """
    if not isinstance(state, CP.AbstractState):
        raise ValueError(f"permittivity takes one of CoolProp's AbstractStates, not {type(state).__name__}")
    side, kind = imposed_phase(phase), state.backend_name()
    try:
        T, Q = state.T(), state.Q()
        rho = state.rhomass() if kind == user_state.INCOMPRESSIBLE else state.rhomolar()
    except FAILURES:
        T = rho = Q = math.nan
    if not (0 < T < math.inf and 0 <= rho < math.inf):
        raise ValueError("the state has no temperature and density; call its update() first")
    if kind == user_state.INCOMPRESSIBLE:
        if side == "gas":
            raise ValueError("an incompressible liquid has no gas phase; leave the phase out")
        liquid = Fluid(state)
        epsilon = liquid.permittivity(T=T, rho=rho / liquid.molar_mass, phase="liquid")
        return float(epsilon * setup_of(liquid).pressure_factor(state.p()))

    names, x = user_state.components(state)
    backend = user_state.backend_of(kind)
    if -EDGE <= Q <= 1 + EDGE:
        whole = "liquid" if Q < EDGE else "gas" if Q > 1 - EDGE else None
        if whole is None and side is None:
            raise ValueError(
                f"the state at {T:.6g} K and {state.p():.6g} Pa is two-phase, and a permittivity belongs to one "
                "phase. Pick one with phase='gas' or phase='liquid'"
            )
        # A trace of vapour, which CoolProp lets be negative, may be much of the volume.
        has_trace = 0 < abs(Q) < EDGE
        if side not in (None, whole) or (has_trace and len(names) == 1):
            return _one_side(state, backend, names, side == "gas")
        rho = state.saturated_liquid_keyed_output(RHO) if has_trace else rho
    elif side is not None:
        reduced_T, reduced_rho = _reduced(backend, names, x, T, rho)
        if is_liquid(reduced_T, reduced_rho) if side == "gas" else reduced_rho < 1:
            raise ValueError(f"the state has no {side} phase; leave the phase out")
    return _one_phase(backend, names, x, T, state.p(), rho, is_imposed=side is not None)


@clearable
@lru_cache(maxsize=256)
def _setup(_: registry.Catalogue, backend: str, names: tuple[str, ...]) -> Setup:
    """It serves any fractions of these components."""
    return setup_of(f"{backend}::" + "&".join(f"{name}[{1 / len(names)}]" for name in names))


def _prepared(backend: str, names: list[str], x: list[float]) -> tuple[Setup, np.ndarray]:
    """Return the set-up for the components that are present, and their fractions as a column."""
    if 0 in x:
        names, x = [name for name, fraction in zip(names, x, strict=True) if fraction], [each for each in x if each]
    setup = _setup(registry.current(), backend, tuple(names))
    return setup, np.array(x)[:, None] if len(names) > 1 else setup.composition.x


def _reduced(backend: str, names: list[str], x: list[float], T: float, rho: float) -> tuple[float, float]:
    """Return T and ρ over their critical values."""
    setup, column = _prepared(backend, names, x)
    temperature, density = setup.eos.reduce(column, np.array([T]), np.array([rho]))
    return temperature.item(), density.item()


def _one_phase(
    backend: str, names: list[str], x: list[float], T: float, p: float, rho: float, is_imposed: bool = False
) -> float:
    if len(names) == 1:
        setup = _setup(registry.current(), backend, (names[0],))
        fractions: Sequence[float] = setup.fractions
        is_whole = True
    else:
        setup, total = _prepared(backend, names, x)[0], sum(x)
        fractions = [each / total for each in x if each] if x.count(0) < len(x) - 1 else setup.fractions
        is_whole = abs(total - 1) < 1e-6 and min(x) >= 0
    _refuse_false_states(setup, fractions, T, rho, is_imposed)
    if not setup.eos.limits.contain(fractions, T, p, rho):
        state = np.array([fractions]).T, *np.array([[T], [p], [rho]])
        if warning := setup.eos.limits.warning(*state):
            warn(warning, RangeWarning)
    chi = scalar.chi_function(setup, fractions)(T, rho) if is_whole else math.nan
    if not chi >= 0:
        # CoolProp has said that this is one phase, and imposing either skips our own look at the dome.
        return Fluid(dict(zip(names, x, strict=True))).permittivity(T=T, rho=rho, phase="gas")
    return 1 + chi


def _refuse_false_states(setup: Setup, x: Sequence[float], T: float, rho: float, is_imposed: bool) -> None:
    """CoolProp may have ended on a root of no physical meaning, or on one liquid where there are two."""
    if setup.eos.pure_name == superfluid.HELIUM and T < superfluid.T_LAMBDA:
        raise ValueError(
            f"CoolProp's helium ends at {superfluid.T_LAMBDA} K; Fluid('Helium') has the saturated superfluid"
        )
    if len(x) == len(setup.records) and setup.equation.is_false_root(x, T, rho):
        raise ValueError(
            f"the state's {rho:.6g} mol/m3 at {T:.6g} K is a root of its equation with no physical meaning. "
            "Fluid(state).permittivity(T=state.T(), p=state.p()) finds the real one"
        )
    if is_imposed:
        return
    names = setup.composition.names
    for pair in setup.known_splits:
        column, kelvin = np.array([x]).T, np.array([T])
        if (
            pair.exceeded(column, kelvin)
            & pair.matters_in(column)
            & setup.eos.is_liquid(column, kelvin, np.array([rho]))
        ).any():
            raise ValueError(
                f"{names[pair.first]} and {names[pair.second]} mix only in part, and CoolProp may take two liquids for "
                "one. If you know that this much dissolves, give phase='liquid'"
            )


def _one_side(state: CP.AbstractState, backend: str, names: list[str], vapor: bool) -> float:
    T, pure = state.T(), len(names) == 1
    try:
        if pure and len(_prepared(backend, names, [1.0])[0].records) > 1:
            raise ValueError("a pseudo-pure fluid's phases have one composition")
        sides = [
            ([1.0] if pure else state.mole_fractions_vapor(), state.saturated_vapor_keyed_output(RHO)),
            ([1.0] if pure else state.mole_fractions_liquid(), state.saturated_liquid_keyed_output(RHO)),
        ]
    except FAILURES:
        # The state does not hold its phases, so they are found from its pressure and vapour fraction.
        both = Fluid(state).state(p=state.p(), Q=min(max(state.Q(), 0.0), 1.0))
        return float(both.epsilon_vapor if vapor else both.epsilon_liquid)
    # CoolProp calls the phase with fewer moles a litre the vapour, even if it is a heavy liquid.
    reduced = [_reduced(backend, names, x, T, rho) for x, rho in sides]
    lighter = int(liquid_likeness(*reduced[0]) > liquid_likeness(*reduced[1]))
    if is_liquid(*reduced[lighter]):
        raise ValueError(
            "the state has two liquid phases, as the equation of state predicts, and neither is 'the liquid'"
        )
    x, rho = sides[lighter if vapor else 1 - lighter]
    return _one_phase(backend, names, x, T, state.p(), rho)
