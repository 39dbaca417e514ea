"""Compositions that vary by row, labelled arrays, pickling and Dask."""

import pickle

import dask
import dask.array as da
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from distributed import Client, LocalCluster

from coolprop_dielectric import CompositionWarning, Fluid, load_fluids, unload_fluids

from ..support import BINARY, ROOT

GAS = Fluid(BINARY)
T = np.array([280.0, 290.0, 300.0, 310.0])
ANALYSES = pd.DataFrame(
    {"C1": [90, 0.8, 100, 85], "C2": [10, 0.1, 0, 5], "CO2": [0, 0.1, 0, 10]}, index=list("abcd"), dtype=float
)


def one_by_one(analyses, temperatures, p):
    rows = analyses.to_dict("records")
    return [Fluid(row).permittivity(T=value, p=p) for row, value in zip(rows, temperatures, strict=True)]


def test_each_row_has_its_own_composition():
    fluid = Fluid({name: column.to_numpy() for name, column in ANALYSES.items()})
    state = fluid.state(T=T, p=5e6)
    np.testing.assert_allclose(state.epsilon, one_by_one(ANALYSES, T, 5e6), rtol=1e-14)
    np.testing.assert_allclose(fluid.density(T=T, epsilon=state.epsilon), state.rho, rtol=1e-9)
    np.testing.assert_allclose(fluid.state(p=5e6, epsilon=state.epsilon).T, T, rtol=1e-9)
    assert fluid.permittivity(T=T[:3, None], p=5e6).shape == (3, 4)
    assert fluid.molar_mass[2] == Fluid("Methane").molar_mass


def test_a_bad_analysis_fails_alone():
    with pytest.warns(CompositionWarning, match="99"):
        fluid = Fluid({"C1": [90, 0, np.nan, 89, 50, 80], "N2": [10, 0, 10, 10, 10, 0], "SF6": [0, 0, 0, 0, 0, 20]})
    state = pickle.loads(pickle.dumps(fluid)).state(T=300, p=8e6)
    assert list(np.isfinite(state.epsilon)) == [True, False, False, True, False, False]
    for status, cause in zip(state.status, ["ok", "sum to 0", "nan", "ok", "sum to 60", "binary pair"], strict=True):
        assert cause in status


def test_repeated_analyses_are_cleared_together(flashed):
    log = pd.concat([ANALYSES] * 2000, ignore_index=True)
    temperatures = np.linspace(280, 320, len(log))
    state = Fluid(log).state(T=temperatures, p=5e6)
    assert len(flashed) < 500
    np.testing.assert_allclose(state.epsilon[:4] - 1, np.subtract(one_by_one(log[:4], temperatures[:4], 5e6), 1), 1e-8)
    assert np.isfinite(state.Z).all()


def test_pandas_labels():
    series = pd.Series(T, index=list("abcd"))
    epsilon = GAS.permittivity(T=series, p=5e6)
    pd.testing.assert_series_equal(epsilon, pd.Series(GAS.permittivity(T=T, p=5e6), series.index, name="epsilon"))
    pd.testing.assert_series_equal(GAS.density(T=series, epsilon=epsilon[::-1]), GAS.state(T=series, p=5e6).rho)
    assert list(Fluid("Methane").permittivity(T=series, p=5e6).index) == list("abcd")
    assert list(GAS.permittivity(T=pd.DataFrame({"in": series, "out": series}), p=5e6).columns) == ["in", "out"]
    nullable = pd.Series([300, None], dtype="Int64")
    assert list(GAS.permittivity(T=nullable, p=5e6).isna()) == [False, True]
    with pytest.raises(ValueError, match="different index labels"):
        GAS.permittivity(T=series, p=pd.Series(5e6, index=list("wxyz")))


def test_analyses_are_matched_to_states_by_label():
    epsilon = Fluid(ANALYSES).permittivity(T=pd.Series(T, ANALYSES.index)[::-1], p=5e6)
    np.testing.assert_allclose(epsilon[ANALYSES.index], one_by_one(ANALYSES, T, 5e6), rtol=1e-14)
    assert list(Fluid(ANALYSES).permittivity(T=300, p=5e6).index) == list("abcd")


def test_xarray_labels():
    temperature = xr.DataArray(T, coords={"time": ("time", [1, 2, 3, 4], {"units": "h"})}, attrs={"units": "K"})
    pressure = xr.DataArray([1e6, 5e6], coords={"line": ["north", "south"]})
    state = GAS.state(T=temperature, p=pressure)
    assert state.epsilon.dims == state.phase.dims == ("time", "line")
    assert (state.epsilon.name, state.epsilon.attrs, state.epsilon.time.attrs) == ("epsilon", {}, {"units": "h"})
    assert state.epsilon.sel(time=3, line="south") == pytest.approx(GAS.permittivity(T=300, p=5e6), rel=1e-14)
    hydrogen = xr.DataArray([0.0, 0.1, 0.2], dims="blend")
    blends = Fluid({"C1": 1 - hydrogen, "H2": hydrogen}).permittivity(T=temperature, p=5e6)
    assert blends.dims == ("time", "blend")
    assert (blends.diff("blend") < 0).all()


def test_a_pickled_fluid_carries_its_own_models(tmp_path, own_fluids):
    text = (ROOT / "fluids" / "Methane.json").read_text(encoding="utf-8")
    (tmp_path / "mine.json").write_text(text.replace("6.5443", "6.6"), encoding="utf-8")
    load_fluids(tmp_path)
    fluid = Fluid(BINARY, backend="PR", mixing="oster")
    state = fluid.state(T=300, p=5e6)
    saved = pickle.dumps((fluid, state))
    unload_fluids()
    copy, state_copy = pickle.loads(saved)
    assert copy.permittivity(T=300, p=5e6) == state.epsilon == state_copy.epsilon
    assert Fluid(BINARY, backend="PR", mixing="oster").permittivity(T=300, p=5e6) < state.epsilon


def test_dask_arrays_stay_lazy_and_run_on_a_cluster():
    temperatures = np.linspace(270, 340, 8000)
    temperatures[:2000] = np.nan
    ethane = np.repeat([0.05, 0.1], 4000)
    by_row = Fluid({"C1": 1 - ethane, "C2": ethane})
    lazy_T = da.from_array(temperatures, chunks=2000)

    def refuse(*_, **__):
        raise AssertionError("computed too early")

    with dask.config.set(scheduler=refuse):
        epsilon = GAS.permittivity(T=lazy_T, p=5e6)
        state = GAS.state(T=xr.DataArray(lazy_T, dims="time"), p=xr.DataArray([1e6, 5e6], dims="line"))
        lazy = [epsilon, GAS.density(T=lazy_T, epsilon=epsilon), by_row.permittivity(T=lazy_T, p=5e6)]
    assert epsilon.chunks == lazy_T.chunks == state.Z.chunks[:1]

    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(**options) as cluster, Client(cluster):
        *results, Z, phase = dask.compute(*lazy, state.Z, state.phase)
    eager = GAS.state(T=temperatures, p=5e6)
    expected = eager.epsilon, eager.rho, by_row.permittivity(T=temperatures, p=5e6), eager.Z
    for values, wanted in zip([*results, Z[:, 1]], expected, strict=True):
        np.testing.assert_allclose(values, wanted, rtol=1e-8)
    np.testing.assert_array_equal(phase[:, 1], eager.phase)


METHANE = Fluid("Methane")
LAZY_T = da.from_array(T, chunks=2)
PRESSURES = pd.Series([1e6, 2e6, 3e6, 4e6], index=list("abcd"))


@pytest.mark.parametrize("fluid", [METHANE, Fluid(ANALYSES)])
@pytest.mark.parametrize("p", [PRESSURES[::-1], PRESSURES.astype("Float64"), PRESSURES.astype("Float64").shift()])
def test_a_series_beside_a_dask_array_or_a_data_array(fluid, p):
    expected = fluid.permittivity(T=T, p=p)
    np.testing.assert_allclose(fluid.permittivity(T=LAZY_T, p=p).compute(), expected, rtol=1e-14)
    np.testing.assert_allclose(fluid.permittivity(T=xr.DataArray(T, dims="time"), p=p), expected, rtol=1e-14)


def test_a_series_follows_a_data_arrays_labels():
    temperature = xr.DataArray(T, coords={"run": list("abcd")})
    expected = METHANE.permittivity(T=T, p=PRESSURES.to_numpy())
    np.testing.assert_allclose(METHANE.permittivity(T=temperature, p=PRESSURES[::-1]), expected, rtol=1e-14)
    grid = temperature.expand_dims(line=4, axis=1)
    np.testing.assert_allclose(METHANE.permittivity(T=grid, p=PRESSURES.rename_axis("run"))[:, 0], expected, rtol=1e-14)
    assert METHANE.permittivity(T=xr.DataArray(300.0), p=PRESSURES).shape == (4,)
    with pytest.raises(ValueError, match="named after"):
        METHANE.permittivity(T=grid, p=PRESSURES)
    with pytest.raises(ValueError, match="different index labels"):
        METHANE.permittivity(T=temperature, p=PRESSURES.reset_index(drop=True))


def test_a_data_frame_beside_a_dask_array():
    lazy = METHANE.permittivity(T=LAZY_T, p=PRESSURES.to_frame())
    np.testing.assert_allclose(lazy.compute(), METHANE.permittivity(T=T, p=PRESSURES.to_frame()), rtol=1e-14)


@pytest.mark.parametrize("convert", [np.asanyarray, lambda p: da.ma.masked_array(p.data, p.mask)])
def test_masks_survive_dasks_broadcasting(convert):
    p = convert(np.ma.array([[1e6], [1e6]], mask=[[0], [1]]))
    assert np.isnan(METHANE.permittivity(T=LAZY_T[:2], p=p).compute()).tolist() == [[False, False], [True, True]]


def test_dask_arrays_of_unknown_length_or_no_axes():
    warm = LAZY_T[LAZY_T > 285]
    assert METHANE.permittivity(T=warm, p=1e6).compute().shape == (3,)
    with pytest.raises(ValueError, match="compute_chunk_sizes"):
        METHANE.permittivity(T=warm, p=warm * 1e4)
    assert np.isnan(METHANE.permittivity(T=-LAZY_T[0], p=1e6).compute())
    assert METHANE.state(T=LAZY_T[0], p=1e6).epsilon.compute() == pytest.approx(METHANE.permittivity(T=T[0], p=1e6))
