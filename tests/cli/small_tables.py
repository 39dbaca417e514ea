"""Small tables, the sample files, and the options that go with them."""

import io

import pandas as pd

from ..support import ROOT

SAMPLES = ROOT / "tests" / "data" / "tables"
M, TP = ("--fluid", "Methane"), ("--T", "15 degC", "--p", "60 bar")
BINARY = {"C1": 90, "C2": 10}
GAUGE = 6e6 + 101325


def sample(name):
    return next(SAMPLES.glob(f"{name}-*"))


def csv(text):
    return text.replace(" / ", "\n") + "\n"


def rows_of(result):
    return pd.read_csv(io.StringIO(result.stdout))
