"""Pure-fluid models, by the `kind` that a fluid file gives. Internal."""

from collections.abc import Callable

from .base import Block, Model
from .harvey_lemmon import harvey_lemmon
from .harvey_mountain import HarveyMountain
from .iapws_r8_97 import IapwsR897
from .kirkwood_frohlich import KirkwoodFrohlich
from .salt import Salt
from .virial import atomic_virial, schmidt_moldover, virial_isotherms

KINDS: dict[str, Callable[[Block], Model]] = {
    "atomic-virial": atomic_virial,
    "harvey-lemmon": harvey_lemmon,
    "harvey-mountain": HarveyMountain,
    "iapws-r8-97": IapwsR897,
    "kirkwood-frohlich": KirkwoodFrohlich,
    "schmidt-moldover": schmidt_moldover,
    "virial-isotherms": virial_isotherms,
    "zuber": Salt,
}
