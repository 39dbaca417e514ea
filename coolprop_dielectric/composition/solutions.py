"""CoolProp's incompressible liquids, as components and mole fractions."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple, TypeVar

from .._base.arrays import Array
from .._base.errors import suggestion
from ..catalogue.records import Component
from ..catalogue.registry import shipped

Fraction = TypeVar("Fraction", float, Array)

WATER = "Water"


def component(name: str) -> Component:
    """Return water or one of its solutes. CoolProp's solutions are of the shipped fluids, whatever is loaded."""
    return shipped().fluids[name].component


def molar_mass(name: str) -> float:
    mass = component(name).molar_mass
    assert mass is not None
    return mass


class Solution(NamedTuple):
    """One of CoolProp's, with the range of the solute's fraction in which its density holds."""

    name: str
    solute: str
    lowest: float
    highest: float
    by_volume: bool = False
    # Whether its density is continued beyond `highest`. The alcohols have equations of state for that.
    reaches_solute: bool = False

    def _weights(self) -> tuple[float, float]:
        """Moles of solute and of water in a unit of mass, or in a unit of each one's own volume before mixing."""
        solute, water = (
            (component(name).liquid_density[0] if self.by_volume else 1.0) / molar_mass(name)
            for name in (self.solute, WATER)
        )
        return solute, water

    def to_moles(self, fraction: Fraction) -> Fraction:
        solute, water = self._weights()
        return fraction * solute / (fraction * solute + (1 - fraction) * water)

    def from_moles(self, x: Fraction) -> Fraction:
        solute, water = self._weights()
        return x * water / (x * water + (1 - x) * solute)

    def string(self, fraction: float) -> str:
        """Return CoolProp's name for it, with no decimal sign, which the user may have set to a comma."""
        return f"INCOMP::{self.name}[{round(fraction * 1e14)}e-14]"

    def unsupported_reason(self, fraction: float) -> str | None:
        highest, usual = 1.0 if self.reaches_solute else self.highest, BY_SOLUTE[self.solute]
        if self.lowest <= fraction <= highest:
            return None
        other = f"'INCOMP::{usual.name}-70%'" if usual.reaches_solute else f"'{self.solute} 70 wt%, Water 30 wt%'"
        if shipped().fluids[self.solute].default.is_salt:
            other = f"'{self.solute} 5 wt%, Water 95 wt%'"
        return (
            f"INCOMP::{self.name} holds from {100 * self.lowest:g} to {100 * highest:g} % by "
            f"{'volume' if self.by_volume else 'mass'}, not {100 * fraction:.6g} %. Another percentage by mass can "
            f"be given as in {other}"
        )


def _shipped_solutions() -> Iterator[Solution]:
    for pair, blocks in shipped().pairs.items():
        if block := blocks.get("incompressible"):
            (solute,) = pair - {WATER}
            yield from (Solution(name, solute, **fields) for name, fields in block["liquids"].items())


SOLUTIONS = {solution.name: solution for solution in _shipped_solutions()}
# Each solute's first is by mass and starts at pure water, and serves where no name is given.
BY_SOLUTE = {solution.solute: solution for solution in reversed(SOLUTIONS.values())}

_PRODUCT = "is a commercial {} with additives of unknown make-up; for the plain solution use INCOMP::{}-30% or the like"
_REFUSED = {
    name: reason
    for names, reason in (
        (
            "AKF FRE MKA MKA2 MKC MKC2 MKF PK2 VKC "
            "AS10 AS20 AS30 AS40 AS55 HC10 HC20 HC30 HC40 HC50 HY20 HY30 HY40 HY45 HY50 TY10 TY15 TY20 TY24 "
            "ZS10 ZS25 ZS40 ZS45 ZS55",
            "is a brine with an acetate, a carbonate or a formate, or of unknown make-up. What those ions do to the "
            "permittivity is not known here",
        ),
        ("AN GKN ZM ZMC", _PRODUCT.format("ethylene glycol", "AEG")),
        ("AL PKL ZFC ZLC", _PRODUCT.format("propylene glycol", "APG")),
        ("IceEA IceNA IcePG", "is an ice slurry, and a permittivity belongs to one phase"),
        ("MAM MAM2", "is ammonia in water, for which no measured permittivity is at hand"),
        ("LBE LiqNa NaK", "is a liquid metal or a molten salt, which conducts and has no static permittivity"),
        ("NBS", "is water; use INCOMP::Water"),
        *((name, f"has a full equation of state; use {name!r} without INCOMP::") for name in ("Acetone", "Air")),
        ("Ethanol", "has a full equation of state; use 'Ethanol' without INCOMP::"),
        ("Hexane", "has a full equation of state; use 'n-Hexane' without INCOMP::"),
    )
    for name in names.split()
}
_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_FORM = re.compile(rf"(\w+)(?:-({_NUMBER})%|\[({_NUMBER})\])?")


class Liquid(NamedTuple):
    name: str  # CoolProp's, such as "MEG"
    mole_fractions: dict[str, float]


def parse(text: str) -> Liquid:
    """Read what follows "INCOMP::" in a fluid string."""
    match = _FORM.fullmatch(text.strip().replace(",", ".")) if len(text) < 100 else None
    if not match:
        raise ValueError(f"INCOMP::{text:.60} is not of the form INCOMP::MEG-30%, INCOMP::MEG[0.3] or INCOMP::Water")
    name, percent, share = match.groups()
    if name == WATER:
        # CoolProp ignores a pure liquid's fraction too.
        return Liquid(name, {WATER: 1.0})
    if name in _REFUSED:
        raise ValueError(f"INCOMP::{name} {_REFUSED[name]}")
    if name not in SOLUTIONS:
        known = [WATER, *SOLUTIONS]
        raise ValueError(
            f"INCOMP::{name} has no permittivity model: CoolProp's oils and other heat-transfer products are of "
            f"unknown make-up.{suggestion(name, known)} These have one: {', '.join(known)}"
        )
    if not (percent or share):
        raise ValueError(f"INCOMP::{name} needs a concentration, as in INCOMP::{name}-30% or INCOMP::{name}[0.3]")
    solution, fraction = SOLUTIONS[name], float(share) if share else round(float(percent) / 100, 15)
    if reason := solution.unsupported_reason(fraction):
        raise ValueError(reason)
    x = solution.to_moles(fraction)
    return Liquid(name, {WATER: 1 - x, solution.solute: x})


def solution_of(names: Iterable[str]) -> Solution | None:
    """Return the usual solution that consists of just these components, or of which this is the pure solute."""
    given = {*names, WATER}
    return next((solution for solute, solution in BY_SOLUTE.items() if given == {WATER, solute}), None)


def is_liquid_of(names: Iterable[str]) -> bool:
    """Return whether the INCOMP backend takes these components."""
    given = set(names)
    solution = solution_of(given)
    return given == {WATER} or (solution is not None and (WATER in given or solution.reaches_solute))
