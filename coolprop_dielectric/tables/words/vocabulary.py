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
DENSITY = word_set("density dens rho dichte betriebsdichte densite densidad densidade densita dichtheid")
PHASE = word_set("phase fase aggregatzustand")
HUMIDITY = word_set("rh humidity feuchte luftfeuchte luftfeuchtigkeit feuchtigkeit humidite humedad umidade umidita")
MOISTURE = HUMIDITY - {"rh"} | word_set("moisture restfeuchte")
DEW_POINT = word_set("dew dewpoint tdew frost frostpoint taupunkt rosee rocio orvalho rugiada dauwpunt wdp")
# What gives a composition.
ANALYSER = word_set("gc pgc ogc chromatograph chromatographe analyser analyzer analysator analyseur analysis analyse")
SOUND = word_set("sound sos vos sonic acoustic soundspeed speedofsound velocityofsound schallgeschwindigkeit")
# An instrument's tag, with its number. A differential pressure's has a D.
TAG = re.compile(r"(?<![a-z])(?:[tp][a-ce-z][a-z]?|rtd|sprt)[-_ ]?\d+[a-z]?(?![a-z])", re.IGNORECASE)
ANALYSER_TAG = re.compile(r"(?:\d+-?)?[A-Z]{2,3}-?\d{3,}[A-Z]?")

GAUGE = word_set(
    "gauge gage rel relative relativ relativa relativo relatief eff effective effectif efectiva efetiva "
    f"manometric manometrica manometrico manometrique {_GAUGE_PRESSURE}"
)
ABSOLUTE = word_set("abs absolute absolut absolue absoluta assoluta absoluut")
UNIT = word_set("unit units uom basis einheit unite unidad unidade unita eenheid")
FLAG = word_set("quality status flag qualitat qualite")
# A column with one of these holds whether there is a fault, or its code.
ALARM = word_set("alarm alarms fault faults failure error errors storung fehler")
FAULT = word_set("fault faults failure storung")
STAMP = word_set("time date timestamp datetime zeit datum zeitstempel uhrzeit heure fecha hora ts elapsed")
# How a logger sampled a value, or how an analysis is reported.
HARMLESS = word_set("avg average mean smp pv value measured meas actual reading norm normalised normalized")
# These leave a heading the fluid's own state.
OWN_STATE = word_set("line gas fluid process flowing static sample cell stream of the de in")
OWN_STATE |= HARMLESS | GAUGE | ABSOLUTE
# These leave a heading a component's amount.
CONTENT = word_set("content conc concentration blend share amount gc analyser analyzer gehalt anteil teneur")
CONTENT |= OWN_STATE
# These leave a heading the density of the fluid as it flows. Any other word may mean standard conditions.
OWN_DENSITY = OWN_STATE - GAUGE - word_set("norm normalised normalized")
OWN_DENSITY |= word_set("mass molar operating liquid liq lng observed exp expt at conditions")
# These say that a density is at standard conditions, and the further ones that it may be.
STANDARD = word_set("standard std stp ntp normal norm normdichte base contract nm3 sm3 scf")
MAYBE_STANDARD = STANDARD | word_set("ref reference relative rel sg")
# These make a humidity or a dew point the surroundings'.
AMBIENT = word_set(
    "ambient amb ambiante ambiente umgebung aussen outside outdoor room raum lab weather cabinet shelter"
)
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
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text).replace("ρ", " rho ")
    plain = unicodedata.normalize("NFKD", spaced).encode("ascii", "ignore").decode()
    return re.findall(r"[a-z]+\d*|\d+", plain.lower())


def datum(cell: str) -> str:
    """Return "gauge" or "absolute" for a cell that says only that, and else nothing."""
    said = set(words(cell))
    if said and said <= GAUGE | {"g"}:
        return "gauge"
    return "absolute" if said and said <= ABSOLUTE | {"a"} else ""
