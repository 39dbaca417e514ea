"""`calc`: one state."""

from __future__ import annotations

import json
from typing import TYPE_CHECKING, Any

import click

from ..tables import units
from ..tables.units import Measure
from . import common, energy_options, own_files, table_options
from .common import WithUnit

if TYPE_CHECKING:
    from ..fluid import Fluid
    from ..solver.options import PhaseName
    from ..state import State

_ALWAYS = {"T_K": "T", "p_Pa": "p", "phase": "phase", "epsilon": "epsilon", "uncertainty": "uncertainty"}
_ALWAYS |= {"rho_mol_m3": "rho", "rho_kg_m3": "rho_mass", "Z": "Z", "in_range": "in_range"}
_TWO_PHASE = {name: name for name in ("vapor_fraction", "epsilon_vapor", "epsilon_liquid")}
_TWO_PHASE |= {"rho_vapor_mol_m3": "rho_vapor", "rho_liquid_mol_m3": "rho_liquid"}


@click.command()
@click.argument("fluid")
@click.option("--T", "-T", "T", type=WithUnit(units.TEMPERATURE), help="Such as '15 degC' or '288.15 K'.")
@click.option("--p", "-p", "--P", "p", type=WithUnit(units.PRESSURE), help="Such as '60 bar' or '850 psig'.")
@click.option("--rho", type=WithUnit(units.DENSITY), help="Such as '2800 mol/m3' or '450 kg/m3'.")
@click.option("--Q", "Q", type=WithUnit(), help="Vapour fraction: 0 is saturated liquid, 1 saturated vapour.")
@click.option("--epsilon", type=WithUnit(), help="A measured permittivity, to invert.")
@common.phase
@common.atmosphere
@common.fluid_options
@energy_options.on_request
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
def calc(
    fluid: str,
    T: Measure | None,
    p: Measure | None,
    rho: Measure | None,
    Q: float | None,
    epsilon: float | None,
    phase: PhaseName | None,
    atmosphere: float,
    as_json: bool,
    **options: Any,
) -> None:
    """Calculate one state of FLUID from two of --T, --p, --rho, --Q and --epsilon.

    With --T, --p and --epsilon together, give the measured density and Z beside the equation of state's.

    FLUID is a name (Methane, Amarillo.mix) or a composition ('C1=90, C2=5, N2=3, CO2=2').
    """
    measures = {"T": T, "p": p, "rho": rho}
    given = {name: m[1].to_si(m[0], atmosphere) for name, m in measures.items() if m is not None}
    given |= {name: value for name, value in (("Q", Q), ("epsilon", epsilon)) if value is not None}
    measured = given.keys() == {"T", "p", "epsilon"}
    if len(given) != 2 and not measured:
        raise click.UsageError("give two of --T, --p, --rho, --Q and --epsilon, or --T, --p and --epsilon")

    from ..fluid import Fluid

    heat = table_options.gather(energy_options.EnergyOptions, options)
    with common.reporting() as warnings:
        subject = Fluid(fluid, **options)
        own_files.warn_of_unused(subject.composition)
        if rho is not None and rho[1].by_mass:
            given["rho"] /= subject.molar_mass
        report = _measurement(subject, phase, **given) if measured else _report(subject.state(**given, phase=phase))
        if heat.energy:
            from ..energy import from_composition

            report |= heat.columns(from_composition(subject, **heat.temperatures))
    if as_json:
        click.echo(json.dumps({**report, "warnings": warnings}))
        return
    for key, value in report.items():
        if value is not None:
            digits = 2 if key == "uncertainty" else 8
            click.echo(f"{key:<19} {f'{value:.{digits}g}' if isinstance(value, float) else value}")


def _report(state: State) -> dict[str, Any]:
    report = {key: getattr(state, name, None) for key, name in _ALWAYS.items()}
    if state.phase in ("two-phase", "three-phase"):
        report |= {key: getattr(state, name, None) for key, name in _TWO_PHASE.items()}
        if hasattr(state, "epsilon_aqueous"):
            report |= {name: getattr(state, name, None) for name in ("epsilon_aqueous", "epsilon_organic")}
        for kind, phase in getattr(state, "phases", {}).items():
            if kind != "vapor":
                report[f"mole_fraction_{kind}"] = phase.mole_fraction
            report[f"volume_fraction_{kind}"] = phase.volume_fraction
    if state.status != "ok":
        from .._base.errors import DielectricWarning, warn

        warn(state.status, DielectricWarning)
    return report


def _measurement(fluid: Fluid, phase: PhaseName | None, T: float, p: float, epsilon: float) -> dict[str, Any]:
    Z, rho = fluid.compressibility(T=T, p=p, epsilon=epsilon), fluid.density(T=T, epsilon=epsilon)
    report: dict[str, Any] = {"T_K": T, "p_Pa": p, "phase": None, "epsilon": epsilon, "rho_mol_m3": rho}
    report |= {"rho_kg_m3": None, "Z": Z}
    try:
        report["rho_kg_m3"] = rho * fluid.molar_mass
        state = fluid.state(T=T, p=p, phase=phase)
        report["phase"] = state.phase
        report |= {"epsilon_eos": state.epsilon, "rho_eos_mol_m3": state.rho, "Z_eos": state.Z}
        report["Z_deviation_pct"] = 100 * (Z / state.Z - 1)
    except ValueError as error:
        from .._base.errors import DielectricWarning, warn

        warn(f"no comparison with the equation of state: {error}", DielectricWarning)
    return report
