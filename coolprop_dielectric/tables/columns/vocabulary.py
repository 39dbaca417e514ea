"""The words of headings, in lower case and without accents."""

from __future__ import annotations

import re
import unicodedata


def word_set(text: str) -> frozenset[str]:
    return frozenset(text.split())


_GAUGE_PRESSURE = "uberdruck ueberdruck relativdruck overpressure overdruk"
TEMPERATURE = word_set("temperature temperatures temp temperatur temperatura temperatuur")
PRESSURE = word_set(f"pressure pressures press pres druck pression presion pressao pressione druk {_GAUGE_PRESSURE}")
FARADS = word_set("capacitance cap kapazitat capacite")
SOUND = word_set("sound sos vos sonic acoustic soundspeed speedofsound velocityofsound schallgeschwindigkeit")
# An instrument's tag, with its number. A differential pressure's has a D.
TAG = re.compile(r"(?<![a-z])(?:[tp][a-ce-z][a-z]?|rtd|sprt)[-_ ]?\d+[a-z]?(?![a-z])", re.IGNORECASE)

GAUGE = word_set(
    "gauge gage rel relative relativ relativa relativo relatief eff effective effectif efectiva efetiva "
    f"manometric manometrica manometrico manometrique {_GAUGE_PRESSURE}"
)
ABSOLUTE = word_set("abs absolute absolut absolue absoluta assoluta absoluut")
UNIT = word_set("unit units uom basis einheit unite unidad unidade unita eenheid")
FLAG = word_set("quality status flag qualitat qualite")
# How a logger sampled a value, or how an analysis is reported.
HARMLESS = word_set("avg average mean smp pv value measured meas actual reading norm normalised normalized")
# These leave a heading the fluid's own state.
OWN_STATE = word_set("line gas fluid process flowing static sample cell stream of the de in")
OWN_STATE |= HARMLESS | GAUGE | ABSOLUTE
# These leave a heading a component's amount.
CONTENT = word_set("content conc concentration blend share amount gc analyser analyzer gehalt anteil teneur")
CONTENT |= OWN_STATE
APPARATUS = word_set("""
    oven ofen carrier detector injector column cabinet enclosure panel board cpu battery electronics bearing motor
    winding oil lube coolant cooling jacket heater
""")
# These make it something else's.
OTHER_QUANTITY = (UNIT | FLAG | APPARATUS) | word_set("""
    ambient amb ambiante ambiente ambiant umgebung umgebungs aussen atmospheric atmospherique atmosferica atm
    barometric barometrique barometrica baro air luft aire outside outdoor room raum lab wall skin ground soil
    dew dewpoint taupunkt rosee rocio orvalho rugiada dauwpunt frost bubble sat saturation boiling melting freezing
    vapor vapour vapeur dampf rvp hydrate hydrat cricondentherm cricondenbar critical crit reduced partial
    differential diff differenz differentielle diferencial delta drop loss rise ratio
    ref reference base standard std normal contract combustion design rated maop mawp limit max min maximum minimum
    setpoint sp set target alarm trip dp pdt pdi pdit dpt
    u unc uncertainty error err sigma sd stdev stddev dev deviation noise correction offset drift coefficient
    vacuum vac stray type mode
""")
TIME = word_set("s sec secs seconds ms min mins minutes h hr hrs hours days time elapsed")
# A temperature of these is the fluid's only if the pressure is theirs too.
EQUIPMENT = word_set(
    "skid shelter house housing hut building container analyser analyzer gc rack frame casing shell surface pump fan"
)
# Where the fluid itself is measured.
PLACE = word_set("""
    inlet outlet station header manifold tank vessel separator wellhead well tubing reservoir bottomhole stage train
    compressor feed product
""")
# These fit wherever the other quantity was measured.
ANYWHERE = word_set("""
    flow liquid liq lng lh2 ln2 lox lhe ullage natural gaz pipe pipeline meter metering run test system bath thermostat
    chamber exp expt calc leitung ligne linea linha leiding estatica statica statique statisch
""")
# How a value was taken, which says nothing of where.
INSTRUMENT = word_set("""
    sensor transmitter transducer probe indicator thermometer thermocouple thermistor rtd prt sprt quartz manometer
    balance corrected raw calibrated operating current hourly daily weighted its its90 ipts68 at del di do du la
""")
# A permittivity or a speed of sound with one of these is not the reading.
NOT_MEASURED = word_set(
    "calc calculated model predicted theory theoretical lit literature eos refprop aga aga10 fit loss imag"
)
OTHER_CAPACITANCE = word_set("0 c0 o empty evacuated zero cable cables lead leads parasitic nominal")


def words(text: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text)
    plain = unicodedata.normalize("NFKD", spaced).encode("ascii", "ignore").decode()
    return re.findall(r"[a-z]+\d*|\d+", plain.lower())


def datum(cell: str) -> str:
    """Return "gauge" or "absolute" for a cell that says only that, and else nothing."""
    found = set(words(cell))
    return "" if not found else "gauge" if found <= GAUGE | {"g"} else "absolute" * (found <= ABSOLUTE | {"a"})
