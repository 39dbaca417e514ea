"""What the solver and the equations of state have to say about a state.

They give a code and the state's numbers, and a sentence is made here when someone reads it. A name in braces is one of
those numbers.
"""

from __future__ import annotations

from enum import Enum
from typing import Any, NamedTuple


class Sentence(NamedTuple):
    """A cause, and what to do about it.

    `choice` is the advice to choose a phase or other inputs, which is left out where the caller can choose neither.
    """

    cause: str
    advice: str = ""
    choice: str = ""

    def __str__(self) -> str:
        return joined(self.cause, self.choice, self.advice)

    def without_choice(self) -> Sentence:
        return self._replace(choice="")

    def with_advice(self, advice: str) -> Sentence:
        return self._replace(advice=joined(self.advice, advice))

    def with_choice(self, choice: str) -> Sentence:
        return self._replace(choice=joined(self.choice, choice))


def joined(*clauses: str) -> str:
    """Join the clauses that are not empty: by a full stop before a capital, and otherwise by a semicolon."""
    text = ""
    for clause in filter(None, clauses):
        if text:
            text = text.rstrip(".") + (". " if clause[0].isupper() else "; ")
        text += clause
    return text


_NO_STATE = "the equation of state{backend} found no state at {inputs}: "
_ONE_PHASE = ", and a permittivity belongs to one phase"
_THE_STATE = "the state at {T:.6g} K and {p:.6g} Pa "
_NO_SOLIDS = ", and only a fluid has a permittivity here"
_STAND_INS = "{backend} cannot pair every component, and counts {counted}"
_BY_DENSITY = "If you know the density, give it with T: epsilon then needs no equation of state"
_CHECK_UNITS = "check the units"
_USE_HEOS = "use HEOS"


class Fault(Enum):
    """Why a state has no value. Each is the pattern of a `Sentence`."""

    UNKNOWN = Sentence("no value could be calculated")

    # A backend found no state.
    NOT_SOLVED = Sentence(_NO_STATE + "{detail}")
    NO_DENSITY = Sentence(_NO_STATE + "neither a gas nor a liquid has this pressure", _CHECK_UNITS)
    NO_SPLIT = Sentence(
        _NO_STATE + "one phase is not stable there, and no stable split was found",
        choice="If you know the phase, impose it ('T|gas', or phase='liquid')",
    )
    TOO_MANY_PHASES = Sentence(
        _NO_STATE + "it has three phases or more, which could not be resolved",
        "If you know the phase that you measure in, give its own composition",
    )
    TOO_COLD_FOR_WATER = Sentence(
        _NO_STATE + "it holds more water than it can, and below {coldest_water:g} K the equation has no liquid water, "
        "nor ice or hydrate",
        choice="Leave the water out, or impose the phase if the water stays in it",
    )
    NO_SATURATION = Sentence(
        _NO_STATE + "no such saturated state was found. There is none beyond the critical point, beyond the highest "
        "temperature or pressure of two phases, or where a second liquid forms",
        choice="Give T and P instead",
    )
    UNSTABLE_SATURATION = Sentence(
        _NO_STATE + "the equation predicts a second liquid there, so three phases, and no stable state of one liquid "
        "and its vapour",
        choice="Give T and P instead, and impose the liquid phase to treat the liquids as one",
    )
    NOT_STABLE = Sentence(_NO_STATE + "its solution is not the stable state at that temperature and pressure")
    VACUUM = Sentence(_NO_STATE + "a vacuum has no pressure and no phase")
    NOT_FOUND = Sentence(_NO_STATE + "no stable state of one or two phases has this {what}")

    # A root of CoolProp's, or of our own iteration, did not pass its check.
    NOT_A_NUMBER = Sentence(_NO_STATE + "it returned a density of {rho:g} mol/m3 at {T:g} K and {p:g} Pa")
    NOT_CONVERGED = Sentence(_NO_STATE + "the iteration did not converge")
    FALSE_ROOT = Sentence(_NO_STATE + "it ended on {rho:.6g} mol/m3, a false root with no physical meaning")
    ROOT_OUT_OF_RANGE = Sentence(_NO_STATE + "its root is beyond the equation's range")
    ROOT_IN_DOME = Sentence(_NO_STATE + "its root at {T:.6g} K and {rho:.6g} mol/m3 is inside the two-phase region")
    NO_SUCH_PHASE = Sentence(_NO_STATE + "the imposed phase does not exist there ({rho:.6g} mol/m3 is {what})")
    FALSE_SPLIT = Sentence(_NO_STATE + "its two phases do not have the given values")
    TRIVIAL_SPLIT = Sentence(_NO_STATE + "the solver ended at two phases that are nearly the same")
    IDEAL_GAS_ENERGY = Sentence(
        _NO_STATE + "this is the energy of an ideal gas, which is the same at any low density", choice="give P"
    )
    TWO_STATES = Sentence(
        _NO_STATE + "two states have these values, at {T:.6g} K and {p:.5g} Pa, and at {other_T:.6g} K and "
        "{other_p:.5g} Pa",
        choice="give T and P",
    )

    # A backend lacks a fluid or a pair.
    NEEDS_NEWER_COOLPROP = Sentence("{detail}")
    NO_EQUATION = Sentence("CoolProp has no equation of state for {name}")
    FLUID_NOT_IN_BACKEND = Sentence("the {backend} backend does not have {name}{detail}")
    NO_PAIR = Sentence("the {backend} backend has no binary pair for {first} + {second}")
    PAIR_MATTERS = Sentence(
        "{lacking}. That pair matters at this state, which is neither a low-pressure gas nor a liquid well below its "
        "boiling point"
    )
    INPUTS_NEED_COOLPROP = Sentence(
        _NO_STATE + "these inputs need CoolProp's own solver, which lacks a pair of these components",
        choice="Give T or P with Q, a density or an entropy, or P with an energy",
    )
    NO_SUCH_OUTPUT = Sentence("CoolProp cannot give {key}: {detail}")

    # A backend has the fluid, but not in this state.
    ONLY_SATURATED_HELIUM = Sentence(
        "below {T_lambda} K helium is known only on its saturation line, down to {T_lowest} K",
        choice="Give Q with T or with P, or give T and a measured density",
    )
    NO_PRESSURE = Sentence("an incompressible liquid's density does not fix its pressure", choice="give T and p")
    CONCENTRATION_OUT_OF_RANGE = Sentence("{detail}")
    CONCENTRATED_INPUTS = Sentence("{solute} above {percent:g} % by mass takes T and p")
    CONCENTRATED_OUT_OF_RANGE = Sentence(
        "the density of {solute} above {percent:g} % by mass is known from {low:.5g} to {high:.5g} K, not at {T:.6g} K"
    )
    CONCENTRATED_MAY_BOIL = Sentence("{solute} above {percent:g} % by mass may boil at {T:.6g} K below {p:.3g} Pa")
    LIQUID_INPUTS = Sentence(
        "these liquids have no equation of state, and so no energy", choice="give T with p, a density or Q = 0"
    )
    LIQUID_HAS_NO_VAPOR = Sentence("this fluid is known only as a liquid", choice="give Q = 0, or T and p")
    NO_BUBBLE_PRESSURE = Sentence("the pressure at which this liquid boils is not known", choice="give T and p")
    NO_LIQUID_VOLUME = Sentence(
        "{name} is a gas, or nearly so, above {hottest:.5g} K, and no equation of state has it with the other "
        "components",
        "leave it out if it is only dissolved",
    )
    SOLUTE_INPUTS = Sentence("a stream with a glycol or a salt is calculated only from T and p")
    SOLUTE_OUTSIDE_WATER = Sentence(
        "a gas or an oil cannot hold this glycol or salt, which stays in an aqueous liquid",
        choice="Impose no phase, and ask for epsilon_vapor or epsilon_organic",
    )
    SOLUTE_WITHOUT_WATER = Sentence(
        "at {T:.6g} K and {p:.6g} Pa water would boil, or there are two oily liquids, so the liquid that holds the "
        "glycol or salt cannot be calculated"
    )
    LIQUID_TOO_COMPRESSED = Sentence("a liquid with no equation of state is known only up to {p:g} Pa", _CHECK_UNITS)
    NO_MOLAR_QUALITY = Sentence("no vapour fraction by moles was found that gives this one by mass")
    UNSEEN_SPLIT = Sentence("the state is two-phase, which {backend} misses in this CoolProp", _USE_HEOS)
    TOO_ROUGH_FOR_DENSITY = Sentence("{backend} finds two phases at this density, but is too inexact to be sure")
    FALSE_SINGLE_PHASE = Sentence("this density is two-phase, but the {backend} backend takes it for one", _USE_HEOS)

    # The equation's answer is not nature's.
    SOLID = Sentence(
        "at {T:.6g} K and {p:.6g} Pa {name} is a solid" + _NO_SOLIDS,
        choice="For the supercooled liquid, impose the liquid phase",
    )
    MAY_CRYSTALLISE = Sentence(
        "at {T:.6g} K {name} may freeze out of this mixture" + _NO_SOLIDS,
        choice="If you know that it stays dissolved, impose the liquid phase",
    )
    BOILS = Sentence(
        "at {T:.6g} K this liquid boils below {boiling:.4g} Pa, and p is {p:.6g} Pa. Its vapour is not known here",
        choice="For the superheated liquid, impose the liquid phase",
    )
    MAY_BOIL = Sentence(
        "at {T:.6g} K this liquid may boil below {boiling:.3g} Pa, and p is {p:.6g} Pa",
        choice="If you know that it does not, impose the liquid phase",
    )
    PRESUMED_SPLIT = Sentence(
        "{first} and {second} are so unlike that they probably mix only in part",
        choice="If you know that they are one liquid, impose the liquid phase",
    )
    ICE = Sentence(
        "at {T:.6g} K and {p:.6g} Pa the water would be ice" + _NO_SOLIDS,
        choice="For a supercooled liquid, give its own composition and impose the liquid phase",
    )
    UNCALCULATED_SPLIT = Sentence(
        "{first} and {second} mix only in part, and the {backend} backend cannot calculate how they split",
        choice="Give the composition of the liquid that you measure in, and impose the liquid phase",
    )
    SPOILT_BY_STAND_IN = Sentence(_STAND_INS + ", which may move {what} by more than {percent:g} %", _BY_DENSITY)
    TRACE_MAY_CONDENSE = Sentence(
        _STAND_INS + ", so it cannot tell whether {name} forms a liquid of its own, as it may here",
        choice="If you know that it does not, impose the phase",
    )
    LIQUID_BY_VOLUME = Sentence(
        "it is a liquid there, whose shares by volume are not those by moles", "give moles or masses"
    )

    # The state does not have the one phase that was asked for.
    TWO_PHASES = Sentence(_THE_STATE + "is two-phase (vapour fraction {Q:.6g})" + _ONE_PHASE)
    THREE_PHASES = Sentence(_THE_STATE + "has three phases, a vapour (fraction {Q:.6g}) and two liquids" + _ONE_PHASE)
    SEVERAL_LIQUIDS = Sentence(_THE_STATE + "is {count} liquids" + _ONE_PHASE)
    TWO_PHASE_DENSITY = Sentence(
        "{rho:.6g} mol/m3 at {T:.6g} K is two-phase" + _ONE_PHASE,
        choice="Ask for epsilon_vapor or epsilon_liquid. If this is a measured density of one phase, impose that phase",
    )
    TWO_PHASE_PERMITTIVITY = Sentence(
        "this permittivity means {rho:.6g} mol/m3, which is in the two-phase region (at equilibrium {p:.6g} Pa, "
        "{phases}); no stable phase has it",
        choice="Near that region's edge, impose the phase for a metastable state",
    )
    TWO_LIQUIDS = Sentence("the state has two liquid phases, as the equation of state predicts")
    TWO_LIQUIDS_UNDER_VAPOR = Sentence(
        "the state has three phases, and so no one liquid", choice="epsilon_vapor gives the vapour's value"
    )
    TWO_ORGANIC_LIQUIDS = Sentence("the state has two liquids that are not aqueous")
    NO_VAPOR = Sentence("the state is all liquid and has no vapor phase", "ask for epsilon")
    NO_LIQUID = Sentence("the state is all gas and has no liquid phase", "ask for epsilon")
    NO_SUCH_LIQUID = Sentence("the state has no {kind} liquid")
    NO_PHASE_COMPOSITION = Sentence("the equation of state could not find the {side}'s composition")
    NO_FRACTION_OF_LIQUIDS = Sentence("the state has two liquid phases, and no vapour fraction")
    NO_FRACTION_IF_SUPERCRITICAL = Sentence("a supercritical fluid has no vapour fraction")

    # The model has no value, or no state has a measured one.
    BEYOND_RISING_BRANCH = Sentence(
        "{rho:.6g} mol/m3 at {T:.6g} K is beyond the density where the model's permittivity stops rising, far outside "
        "its range",
        _CHECK_UNITS,
    )
    BELOW_FITTED_DENSITIES = Sentence(
        "{name}'s model {model!r} was fitted from {lowest:g} mol/m3 up, and means nothing in so thin a fluid",
        "choose another with model=",
    )
    NOT_THE_LIQUIDS_DENSITY = Sentence(
        "{name} is known only as a liquid, and {rho:.6g} mol/m3 is far from a liquid's density at {T:.6g} K",
        _CHECK_UNITS,
    )
    FAR_FROM_LIQUIDS_DATA = Sentence(
        "{T:.6g} K is too far from the data for {name}, whose permittivity is known from {low:.5g} to {high:.5g} K"
    )
    TOO_MUCH_SALT = Sentence("this is more salt than the model covers; its limit is {limits}")
    SALT_BESIDE_SOLVENT = Sentence(
        "there are no data on the permittivity of salt water with {name} in it", "leave one of them out"
    )
    NO_PHYSICAL_VALUE = Sentence("the model gives no physical permittivity at this state")
    NO_PURE_STATE = Sentence(
        "Oster's rule needs each pure component at the mixture's pressure, and one has no state there"
    )
    NOT_FOR_BOTTCHER = Sentence(
        "Böttcher's rule is for liquids: it needs a density above the critical, positive partial molar volumes, and "
        "each pure component at the mixture's pressure"
    )
    ABOVE_MAXIMUM = Sentence(
        "epsilon = {epsilon:.8g} is above {maximum:.6g}, the maximum that the model reaches at {T:.6g} K",
        "check the reading and the composition",
    )
    NO_DENSITY_BY_RULE = Sentence("no density gives this permittivity by this mixing rule", "use the default rule")
    SEVERAL_TEMPERATURES = Sentence(
        "more than one temperature gives epsilon = {epsilon:.8g} at {key} = {given:.8g}", "give T instead"
    )
    NO_TEMPERATURE = Sentence(
        "no single phase has epsilon = {epsilon:.8g} at {p:.8g} Pa: the value lies between the vapour's and the "
        "liquid's (a two-phase state), or beyond the fluid's range"
    )
    NO_SATURATION_TEMPERATURE = Sentence(
        "the saturated {side} has epsilon = {epsilon:.8g} at no temperature from {coldest:.6g} K to the critical point",
        "check the reading. Q is 0 for the liquid and 1 for the vapour",
    )
    PERMITTIVITY_OF_TWO_PHASES = Sentence(
        "a permittivity belongs to one phase", "give Q = 0 for the liquid's, or Q = 1 for the vapour's"
    )
    VACUUM_HAS_NO_Z = Sentence("epsilon = 1 is a vacuum, which has no Z")
    NO_MOLAR_MASS = Sentence(
        "the molar mass of {name} is not known", "use molar densities, or give molar_mass in its fluid file"
    )

    # A derivative has no value.
    NOT_SATURATED = Sentence("a derivative along the saturation line needs a state on it: give Q = 0 or Q = 1")
    NO_SATURATION_SLOPES = Sentence("the {backend} backend has no derivatives along the saturation line")
    NO_SLOPES = Sentence("the {backend} backend lacks the derivatives behind {name}")
    INFINITE_SLOPE = Sentence("the equation of state has no finite {name} at this state")

    def sentence(self, **numbers: Any) -> Sentence:
        return Sentence._make(pattern.format(**numbers) for pattern in self.value)


class Advice(Enum):
    """What is added to a fault's sentence only where it applies."""

    # These are choices of a phase or of other inputs.
    ASK_FOR_A_SIDE = "Ask for epsilon_vapor or epsilon_liquid"
    ASK_FOR_A_SIDE_OR_IMPOSE = "Ask for epsilon_vapor or epsilon_liquid, or impose a phase"
    ASK_FOR_VAPOR = "Ask for epsilon_vapor"
    ASK_FOR_VAPOR_OR_IMPOSE = "Ask for epsilon_vapor, or impose a phase"
    ASK_FOR_EACH_LIQUID = "epsilon_aqueous and epsilon_organic give each liquid's value"
    IMPOSE_IF_THEY_MIX = (
        "The split is only a prediction; if you know that they mix, impose the liquid phase to treat them as one"
    )
    GIVE_Q = "The state is saturated: give the vapour fraction Q in place of T or P"
    GIVE_Q_OR_IMPOSE = "The state is saturated: give the vapour fraction Q in place of T or P, or impose a phase"
    IMPOSE_ONLY_WHAT_EXISTS = "Impose only a phase that is known to exist"
    GIVE_T_AND_P = "Its saturation solver can fail where a point exists; give T and P on either side of it"
    IMPOSE = "For the {phase}, impose it ('T|{phase}', or phase='{phase}')"

    # These suit any caller.
    KELVIN = "T is in kelvin: {celsius:g} °C is {kelvin:g} K"
    BY_DENSITY = _BY_DENSITY
    USE_HEOS = _USE_HEOS
    OTHER_BACKENDS = "You can {ways}"
    USE_BACKEND = "use backend={backend!r}"
    USE_FOR_LIQUID = "use backend={backend!r} for the liquid"
    USE_CUBIC = "use backend='PR', whose liquids are about 20 % uncertain"

    def text(self, **numbers: Any) -> str:
        return self.value.format(**numbers)


class WarningText(Enum):
    """What a warning says of a value that is returned."""

    ESTIMATED_MODEL = "the permittivity of {names} is estimated from molecular data; Fluid.state gives the uncertainty"
    ESTIMATED_PAIR = (
        "{lacking}. It is estimated, which puts the density at a given pressure in doubt by up to {percent:.2g} %; the "
        "uncertainty includes that"
    )
    ESTIMATED_FAMILY_PAIR = "{lacking}. It is estimated from pairs of its kind; the uncertainty includes that"
    ONE_LIQUID_ASSUMED = (
        "it is not known whether {first} and {second} mix at this temperature, so one liquid was assumed. If you know "
        "that they do, impose the liquid phase"
    )
    UNTESTED_SALT = (
        "at {T:.6g} K this salt water is beyond the temperatures and concentrations at which its model was tested; the "
        "uncertainty includes that"
    )
    STAND_IN = (
        "{backend} cannot pair the trace of {name} with the other components, so the equation of state counts it as "
        "{stand_in}; the uncertainty includes that"
    )
    BLIND_CUBIC = (
        "in this version of CoolProp {backend} does not look for a second phase, so a state is refused only where HEOS "
        'finds one. Use HEOS, impose the phase, or pip install "CoolProp>=8.0"'
    )
    UNCHECKED_PHASES = (
        "this mixture was left to CoolProp's own flash, because {cause}. Its phases are unchecked: that flash can miss "
        "a second phase, or give a false bubble or dew point"
    )
    DENSE_CUBIC = (
        "{backend} is a cubic equation of state: its density of a liquid or a dense fluid, and so epsilon - 1, can be "
        "off by a third. The uncertainty includes that; use HEOS, or give the density"
    )
    BEYOND_EQUATION = (
        "{T:.6g} K and {p:.6g} Pa is outside the range of the {backend} equation of state, {T_min:.5g} to {T_max:.5g} "
        "K and up to {MPa_max:.4g} MPa. What comes from it is an extrapolation, for which the uncertainty has a judged "
        "term; epsilon from T and a known density does not depend on it"
    )
    BEYOND_COMPRESSION = "this liquid's compression is known up to {MPa_max:g} MPa; above that it is an extrapolation"
    BEYOND_RULE = "{T:.6g} K is outside the mixing rule's range, {T_min:g} to {T_max:g} K"
    BEYOND_MODEL = (
        "{T:.6g} K and {rho:.6g} mol/m3{count} is outside the range of {name}'s {model} model, {T_min:g} to {T_max:g} "
        "K and {rho_min:g} to {rho_max:g} mol/m3 when pure; the value is an extrapolation"
    )
    BEYOND_LIQUIDS_DATA = (
        "{T:.6g} K{count} is outside the range of {name}'s model, {T_min:g} to {T_max:g} K; the value is an "
        "extrapolation"
    )
    OVERSTATED_SOLUTE = (
        "at {T:.6g} K and {rho:.6g} mol/m3 the harvey-prausnitz rule overstates a polar solute, and so epsilon - 1 by "
        "about {percent:.2g} %; use mixing={default!r}"
    )

    def text(self, **numbers: Any) -> str:
        return self.value.format(**numbers)
