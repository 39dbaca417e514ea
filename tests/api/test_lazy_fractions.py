"""Fractions in Dask's arrays and frames. The expected values are the same calls' in memory."""

import pickle

import dask
import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
import xarray as xr

from coolprop_dielectric import CompositionWarning, Fluid, energy

from ..support import quiet

TABLE = pd.DataFrame(
    {
        "C1": [90, 95, 100, 50, np.nan, 85],
        "C2": [9.9, 5, 0, 5, 5, 10],
        "N2": [0, 0, 0, 0, 0, 5],
        "C6+": [0.1, 0, 0, 0, 0, 0],
    },
    index=range(10, 16),
).astype(float)
T = pd.Series(np.linspace(290, 340, 6), TABLE.index)
KINDS = {
    "arrays": lambda s: da.from_array(s.to_numpy(), chunks=1),
    "xarray": lambda s: xr.DataArray(s.rename_axis("row")).chunk(2),
    "series": lambda s: dd.from_pandas(s, npartitions=3),
}


def refuse(*_, **__):
    raise AssertionError("it was computed")


@quiet
@pytest.mark.parametrize("basis", ["mole", "mass"])
@pytest.mark.parametrize("kind", KINDS)
def test_nothing_is_computed_until_asked(kind, basis):
    lazy, eager = KINDS[kind], Fluid(TABLE, basis=basis)
    with dask.config.set(scheduler=refuse):
        fluid = Fluid(lazy(TABLE) if kind == "series" else {name: lazy(TABLE[name]) for name in TABLE}, basis=basis)
        fluid = pickle.loads(pickle.dumps(fluid))
        state = fluid.state(T=lazy(T), p=5e6)
        found = (
            fluid.permittivity(T=300.0, p=5e6),
            state.Z,
            fluid.molar_mass,
            fluid.composition["n-Hexane"],
            state.status,
        )
        assert "Methane" in repr(fluid)
    *numbers, status = dask.compute(*found)
    whole = eager.state(T=T, p=5e6)
    expected = eager.permittivity(T=300.0, p=5e6), whole.Z, eager.molar_mass, eager.composition["n-Hexane"]
    np.testing.assert_allclose(numbers, expected, rtol=1e-12)
    assert list(np.asarray(status)) == list(whole.status)
    assert kind != "series" or numbers[0].index.equals(TABLE.index)


@quiet
@pytest.mark.parametrize("other", [np.asarray, list, KINDS["arrays"], lambda s: s[::-1]])
def test_a_frame_beside_other_inputs(other):
    found = Fluid(KINDS["series"](TABLE)).permittivity(T=other(T), p=5e6)
    found = found.sort_index() if isinstance(found, pd.Series) else found
    np.testing.assert_allclose(found, Fluid(TABLE).permittivity(T=T, p=5e6), rtol=1e-12)


@quiet
def test_labels_in_another_order_and_a_grid():
    fractions = {name: KINDS["xarray"](TABLE[name]) for name in TABLE}
    p = xr.DataArray([1e6, 5e6], dims="p")
    found = Fluid(fractions).permittivity(T=KINDS["xarray"](T[::-1]), p=p).sortby("row").isel(p=1)
    np.testing.assert_allclose(found, Fluid(TABLE).permittivity(T=T, p=5e6), rtol=1e-12)


def test_the_graph_holds_no_rows():
    ethane = da.random.default_rng(0).uniform(0, 0.1, 10**9, chunks=10**7)
    epsilon = Fluid({"C1": 1 - ethane, "C2": ethane}).permittivity(T=300.0, p=5e6)
    assert len(pickle.dumps(epsilon)) < 1e6


def test_warnings_and_unknown_names():
    ones = da.ones(4, chunks=2)
    with pytest.warns(CompositionWarning, match="normalised"):
        Fluid({"C1": 90 * ones, "C2": 9, "Other": 0 * ones}).permittivity(T=300.0, p=5e6).compute(scheduler="sync")
    with pytest.raises(ValueError, match="unknown fluid 'Other'"):
        Fluid({"C1": 90 * ones, "Other": 10 * ones})


@quiet
def test_functions_that_work_in_memory_take_it():
    lazy = Fluid({name: KINDS["arrays"](TABLE[name][:3]) for name in TABLE})
    np.testing.assert_allclose(
        energy.from_composition(lazy).gross, energy.from_composition(TABLE[:3]).gross, rtol=1e-12
    )
