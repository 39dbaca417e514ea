"""Objects whose pickles are kept from a release: python -m tests.tools.released_pickles FOLDER

Run it once on a release that changes what a pickle holds, into a new folder. A folder is never written again.
"""

import json
import pickle
import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from coolprop_dielectric import Fluid, load_fluids, metrology, sensors, unload_fluids

from .regression import BINARY, ROWS, plain

FORMAT_1 = Path(__file__).resolve().parent.parent / "data" / "format_1"


def describe(thing):
    """Return all that a user can get from the object, as JSON's types."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        if isinstance(thing, Fluid):
            state = thing.state(T=300.0, p=8e6)
            facts = {"composition": thing.composition, "molar_mass": thing.molar_mass, "state": state}
            return plain(facts | {"backend": thing.backend, "mixing": thing.mixing, "labels": _labels(state.rho)})
        return plain({"contents": thing, "labels": _labels(getattr(thing, "rho", None))})


def _labels(value):
    if isinstance(value, xr.DataArray):
        return [str(value.dims), *map(str, value.coords[value.dims[0]].values)]
    return list(map(str, value.index)) if isinstance(value, pd.Series) else []


def _objects():
    hydrogen = xr.DataArray([0.0, 0.1, 0.2], coords={"blend": [1, 2, 3]})
    fluids = {
        "pure": Fluid("Methane"),
        "polar": Fluid({"Water": 0.2, "Ethanol": 0.4, "Methanol": 0.4}, mixing="dilute-polar"),
        "no_pairs": Fluid({"Ethanol": 0.5, "Methanol": 0.5}, binary_parameters=False),
        "options": Fluid(BINARY, backend="PR", mixing="oster", interpolate=False),
        "lump": Fluid("C1=95, H2S=4.9, C6+=0.05, neoC5=0.05", substitutes={"C6+": "C6"}, trace_limit=0.001),
        "blend": Fluid("Air"),
        "coolant": Fluid("INCOMP::MEG-30%"),
        "saft": Fluid({"CO2": 0.3, "n-Dodecane": 0.7}, backend="PCPSAFT", mixing="bottcher"),
        "rows": Fluid(ROWS),
        "frame": Fluid(pd.DataFrame(ROWS, index=pd.Index([5, 4, 3, 2, 1]))),
        "xarray": Fluid({"C1": 1 - hydrogen, "H2": hydrogen}),
    }
    load_fluids(FORMAT_1 / "our_nitrogen.json")
    fluids["own_model"] = Fluid("Nitrogen")
    unload_fluids()
    for name, fluid in fluids.items():
        # A fluid that has been used may hold more than a new one.
        yield f"fluid_{name}_new", pickle.loads(pickle.dumps(fluid))
        describe(fluid)
        yield f"fluid_{name}_used", fluid
    gas = Fluid(BINARY)
    yield "state_gas", gas.state(T=300, p=5e6)
    yield "state_two_phase", gas.state(T=170, p=1.9e6)
    yield "state_array", gas.state(T=[300, 170, -1], p=1.9e6)
    yield "state_series", gas.state(T=pd.Series([300.0, 170.0], index=[7, 3]), p=1.9e6)
    yield "estimate_scalar", metrology.density_budget("Methane", T=298.15, epsilon=1.05, u_epsilon=1e-5)
    yield "estimate_array", sensors.void_fraction("Nitrogen", p=1e5, epsilon=np.array([1.2, 2]), geometry="series")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    folder, described = Path(sys.argv[1]), {}
    folder.mkdir()
    for name, thing in _objects():
        (folder / f"{name}.pickle").write_bytes(pickle.dumps(thing))
        described[name] = describe(thing)
    (folder / "regression.json").write_text(json.dumps(described, ensure_ascii=False) + "\n", encoding="utf-8")
