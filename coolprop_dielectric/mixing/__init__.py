"""Mixing rules, by the name that users give. Internal."""

from .base import Rule
from .bottcher import Bottcher
from .bruggeman import Bruggeman
from .dilute_polar import DilutePolar
from .harvey_prausnitz import HarveyPrausnitz
from .harvey_prausnitz_debye import HarveyPrausnitzDebye
from .oster import Oster

DEFAULT_RULE = "harvey-prausnitz-debye"

RULES: dict[str, type[Rule]] = {
    DEFAULT_RULE: HarveyPrausnitzDebye,
    "harvey-prausnitz": HarveyPrausnitz,
    "bruggeman": Bruggeman,
    "dilute-polar": DilutePolar,
    "oster": Oster,
    "bottcher": Bottcher,
}
