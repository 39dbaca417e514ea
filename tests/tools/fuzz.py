"""Fuzz one parser: python -m tests.tools.fuzz TARGET [SECONDS]. It needs the `atheris` package.

Anything but a result or an error that the package itself worded is a fault. Each kind is printed once, with its input.
"""

import json
import os
import sys
import tempfile
import traceback
import warnings
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["coolprop_dielectric"]):
    from coolprop_dielectric import DielectricWarning, Fluid, PropsSI, load_fluids, unload_fluids
    from coolprop_dielectric.cli import rows  # noqa: F401  (imported to be instrumented)
    from coolprop_dielectric.tables import (
        laboratory,  # noqa: F401  (imported to be instrumented)
        plant,  # noqa: F401  (imported to be instrumented)
        units,
    )

from ..support import ROOT, run

SCRATCH = Path(tempfile.mkdtemp())
FILES = [ROOT / "fluids" / f"{name}.json" for name in ("Methane", "Water", "R32", "HydrogenSulfide", "Air")]
FILES += [ROOT / "fluids" / "pairs" / "CarbonDioxide+n-Dodecane.json", *ROOT.glob("fluids/**/Acetonitrile.json")]
ODD_VALUES = [0, -1, 1e308, -1e308, 1e-320, 10**400, 0.5, 1e9, True, None, "", "Methane", "\ud800", [], [0], {}, [[1]]]
faults = set()


def text(data):
    return data.decode("utf-8", "surrogateescape")


def fluid_string(data):
    assert Fluid(text(data)).permittivity(T=300, rho=10) >= 1


def key(data):
    output, _, given = text(data).partition("\n")
    PropsSI(["epsilon", output], given or "T", 300, "P", 1e6, "Methane")


def quantity(data):
    kinds = (units.TEMPERATURE, units.PRESSURE, units.DENSITY, units.CAPACITANCE)
    value, unit = units.parse_quantity(text(data[1:]), kinds[data[0] % 4 if data else 0])
    assert isinstance(unit.to_si(value), float)


def table(data):
    (SCRATCH / "table.csv").write_bytes(data)
    saved = SCRATCH / "site.toml"
    for command in (["batch"], ["reduce", "--fluid", "Argon"], ["infer", "energy"]):
        result = run(*command, SCRATCH / "table.csv", "--save-columns", saved)
        assert result.exit_code == 0 or "Error: " in result.stderr or " failed" in result.stderr
        if result.exit_code == 0:
            assert run(*command, SCRATCH / "table.csv", "--load-columns", saved).stdout == result.stdout


def saved_columns(data):
    (SCRATCH / "site.toml").write_bytes(data)
    table = "Pressures in barg\nTT-1;TT-1;p;C1;C2;H2S (mg/m3);Quality;GC status\n15;40;60;90,0;10;1,2;Good;OK\n"
    result = run("batch", "-", "--phase", "gas", "--load-columns", SCRATCH / "site.toml", input=table)
    assert result.exit_code == 0 or "Error: " in result.stderr or " failed" in result.stderr


def _places(node):
    for place in node if isinstance(node, dict) else range(len(node)):
        yield node, place
        if isinstance(node[place], dict | list):
            yield from _places(node[place])


def fluid_file(data):
    """Random bytes are seldom JSON, so half of the inputs say which values of a good file to replace."""
    if len(data) > 1 and data[0] < 123:
        document = json.loads(FILES[data[0] % len(FILES)].read_bytes())
        for where, what in zip(data[1:7:2], data[2:7:2], strict=False):
            places = list(_places(document))
            node, place = places[where % len(places)]
            node[place] = json.loads(json.dumps(ODD_VALUES[what % len(ODD_VALUES)]))
        data = json.dumps(document).encode()
    (SCRATCH / "fluid.json").write_bytes(data)
    try:
        for name in load_fluids(SCRATCH / "fluid.json"):
            state = {"p": 1e5} if name == "Acetonitrile" else {"rho": 10}
            assert Fluid({name: 1}).permittivity(T=300, **state) >= 1
    finally:
        unload_fluids()


FLUID_STRINGS = ["GERG2008::Methane[0.9]&Ethane[0.1]", "C1=90, C2=9,5; C6+=0.5", "90 mol% CH4\n10% H2", "Amarillo.mix"]
TABLES = [
    *(path.read_bytes()[:400] for path in (ROOT / "docs" / "examples").glob("*.csv")),
    *(path.read_bytes()[:600] for path in (ROOT / "tests" / "data").glob("*_tables/*.[ct][sx][vt]")),
    b"T [K],p [bar],Density [kg/m3],State,RH [%],GC alarm,fluid,eps\n300,1,1.2,gas,50,0,Air,1.0006\n",
    b"Log\n;Gauge;mol %;\nT;p;C1;C2;Quality\ndegC;bar;;;\n15,5;60;90;10;Good\n",
    b"Name,Units,A,B\nTemperature,C,15,20\nPressure,bara,60,50\nMethane,mol%,90,95\nEthane,mol%,10,5\n",
    b"Sample\tT [K]\tp [MPa]\tComponent\tValue\tUnit\nA\t290\t6\tC1\t100\t%\nA\t290\t6\tH2S\t2\tppm\n",
    b"T[K]   p[MPa]  eps-1\n300    1       0.005\n300    2       0.010\n",
]
TARGETS = {
    "fluid-string": (fluid_string, [s.encode() for s in FLUID_STRINGS]),
    "key": (key, [b"d(epsilon)/d(T)|P\nT|gas", b"d(Hmass)/d(epsilon)|sigma", b"epsilon_vapor\nepsilon", b"Dmolar\nQ"]),
    "quantity": (quantity, ["\x00-15,5 °C".encode(), b"\x011.2e3 kPa (g)", b"\x0242 kg/m^3", b"\x030.61 pF"]),
    "table": (table, TABLES),
    "saved-columns": (saved_columns, [(ROOT / "tests" / "data" / "saved_columns_1.toml").read_bytes()]),
    "fluid-file": (fluid_file, [bytes(range(i, i + 7)) for i in range(7)] + [FILES[4].read_bytes()]),
}


def checked(target, data):
    try:
        target(data)
    except Exception as error:
        frame = traceback.extract_tb(error.__traceback__)[-1]
        ours = "coolprop_dielectric" in frame.filename and frame.line.startswith("raise")
        if not (ours and type(error).__module__.startswith(("builtins", "coolprop")) and isinstance(error, ValueError)):
            kind = type(error), frame.filename, frame.lineno
            if kind not in faults:
                faults.add(kind)
                print(f"FAULT {data!r:.600}\n{traceback.format_exc(limit=-3)}", flush=True)


if __name__ == "__main__":
    target, seeds = TARGETS[sys.argv[1]]
    (SCRATCH / "corpus").mkdir()
    for number, seed in enumerate(seeds):
        (SCRATCH / "corpus" / str(number)).write_bytes(seed)
    warnings.simplefilter("error", RuntimeWarning)
    warnings.simplefilter("ignore", DielectricWarning)
    os.chdir(SCRATCH)
    caps = [f"-max_total_time={sys.argv[2] if len(sys.argv) > 2 else 180}", "-rss_limit_mb=2048", "-timeout=30"]
    atheris.Setup([sys.argv[0], *caps, "-max_len=2000", "corpus"], lambda data: checked(target, data))
    atheris.Fuzz()
