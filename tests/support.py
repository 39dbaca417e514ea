"""Data and helpers that several test files share."""

import argparse
import json
import os
from contextlib import contextmanager
from pathlib import Path
from unittest import SkipTest

import CoolProp
import pandas as pd
import pytest
from click.testing import CliRunner

from coolprop_dielectric import available_fluids
from coolprop_dielectric.catalogue.registry import shipped
from coolprop_dielectric.cli import main

ROOT = Path(__file__).resolve().parent.parent
DATA_VARIABLE = "COOLPROP_DIELECTRIC_DATA"

BINARY = "Methane[0.9]&Ethane[0.1]"
LNG = {"N2": 0.6, "C1": 92.0, "C2": 5.8, "C3": 1.2, "nC4": 0.3, "nC5": 0.1}
GERG_COMPONENTS = [
    "C1",
    "N2",
    "CO2",
    "C2",
    "C3",
    "iC4",
    "nC4",
    "iC5",
    "nC5",
    "C6",
    "C7",
    "C8",
    "C9",
    "C10",
    "H2S",
    "He",
    "H2O",
    "O2",
    "Ar",
    "H2",
    "CO",
]
# The liquids with no equation of state, and the other fluids, whose models reach from the gas to the liquid.
LIQUIDS = [fluid for fluid in available_fluids() if fluid.model == "liquid"]
PURE_FLUIDS = [fluid for fluid in available_fluids() if fluid.model not in ("blend", "liquid")]
MODELS = [record for fluid in PURE_FLUIDS for record in shipped().fluids[fluid.name].models.values()]

# With T and a density, either imposed phase gives the model's own value, also inside the two-phase region.
HOMOGENEOUS = "gas"

on_posix = pytest.mark.skipif(os.name != "posix", reason="it needs POSIX's signals, terminals or limits")
quiet = pytest.mark.filterwarnings("ignore::coolprop_dielectric.DielectricWarning")
# The minor release that the `test` extra holds CoolProp to. Each one revises some equations, and most add fluids.
TESTED_COOLPROP = "8.2"
on_the_tested_coolprop = pytest.mark.skipif(
    not CoolProp.__version__.startswith(f"{TESTED_COOLPROP}."),
    reason="it repeats another CoolProp's numbers",
)


def reference(name):
    return pd.read_csv(ROOT / "tests" / "data" / f"{name}.csv")


def data_folder():
    return Path(os.environ.get(DATA_VARIABLE, ROOT.parent / "shared" / "external"))


@contextmanager
def data_option():
    """For a script that needs other people's data files."""
    parser = argparse.ArgumentParser()
    parser.add_argument("--data", default=data_folder(), help="the folder of the files that docs/extending.md lists")
    os.environ[DATA_VARIABLE] = str(parser.parse_args().data)
    try:
        yield
    except SkipTest as missing:
        parser.error(f"{missing}; see docs/extending.md")


def external_path(name):
    path = data_folder() / f"{name}.csv"
    if not path.exists():
        raise SkipTest(f"{path.name} is not distributed with the project")
    return path


def external(name):
    return pd.read_csv(external_path(name))


def nist_gases():
    table = external("aga8_compositions_molpct").set_index("gas")
    return {number: row.to_dict() for number, row in table.iterrows()}


def fluid_string(fractions):
    return "&".join(f"{name}[{x!r}]" for name, x in fractions.items())


def fluid_document(name):
    return json.loads((ROOT / "fluids" / f"{name}.json").read_bytes())


def run(*args, **kwargs):
    return CliRunner().invoke(main, [str(arg) for arg in args], catch_exceptions=False, **kwargs)


def assert_same(found, expected, tolerance, where=""):
    """Compare nested lists and dicts: numbers to a relative tolerance, and all else exactly."""
    if isinstance(expected, dict) and isinstance(found, dict):
        assert found.keys() == expected.keys(), where
        for key in expected:
            assert_same(found[key], expected[key], tolerance, f"{where}/{key}")
    elif isinstance(expected, list) and isinstance(found, list) and len(found) == len(expected):
        for i, pair in enumerate(zip(found, expected, strict=True)):
            assert_same(*pair, tolerance, f"{where}/{i}")
    elif isinstance(expected, float):
        assert found == pytest.approx(expected, rel=tolerance, abs=0, nan_ok=True), where
    else:
        assert found == expected, where


def well_gases():
    """Return the analyses, in mole percent, whose sums the package accepts."""
    table = external("usgs_well_gases_molpct").drop(columns="ID").apply(pd.to_numeric, errors="coerce")
    table = table.dropna(axis="columns", how="all").fillna(0.0)
    return table[((table.sum(axis="columns") - 100).abs() <= 2) & (table >= 0).all(axis="columns")]
