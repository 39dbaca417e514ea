"""From a capacitive sensor's reading to the quantity that it measures. Units are SI.

Each function takes arrays that broadcast, and returns an `Estimate`: a value with its standard uncertainty and
budget. Arguments named ``u_...`` are standard uncertainties, and the models' own is always included. An impossible
reading raises a ValueError for a scalar; in an array it is NaN, with the reason in the estimate's `status`.
Inputs are paired by position, so labelled ones must have the same labels in the same order.
"""

from .._base.uncertainty import Estimate
from .blend import blend_fraction
from .geometries import GEOMETRIES
from .lng import lng_density
from .radar import radar_distance
from .solution import solute_fraction
from .tank import liquid_level, probe_capacitance, tank_mass
from .two_phase import effective_permittivity, flow_quality, void_fraction
from .water import water_cut

__all__ = [
    "GEOMETRIES",
    "Estimate",
    "blend_fraction",
    "effective_permittivity",
    "flow_quality",
    "liquid_level",
    "lng_density",
    "probe_capacitance",
    "radar_distance",
    "solute_fraction",
    "tank_mass",
    "void_fraction",
    "water_cut",
]
