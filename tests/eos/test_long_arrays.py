"""Arrays that are cut into blocks and shared among threads, against the same rows in short arrays."""

import copy
import pickle
import threading

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from coolprop_dielectric import CompositionWarning, Fluid
from coolprop_dielectric._base import threads
from coolprop_dielectric._base.arrays import BLOCK

from ..support import quiet
from .analyses import scattered


@pytest.mark.parametrize("setting", ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", None])
def test_threads_keep_to_the_users_settings(setting, monkeypatch):
    seen = []

    def work():
        seen.extend(threads.each(lambda _: threading.get_ident(), range(20)))
        seen.append(threading.get_ident())

    if setting:
        monkeypatch.setenv(setting, "1")
        work()
    else:
        (worker := threading.Thread(target=work)).start()
        worker.join()
    assert len(set(seen)) == 1


@quiet
def test_threads_change_no_digit(monkeypatch):
    ethane, results = np.random.default_rng(0).uniform(0.04, 0.06, 150_000), []
    for count in (1, 2):
        monkeypatch.setattr(threads, "available", lambda count=count: count)
        state = Fluid({"C1": 1 - ethane, "C2": ethane}).state(T=280 + 300 * ethane, p=5e6)
        results.append([state.epsilon, state.uncertainty, state.composition_vapor["Ethane"]])
    np.testing.assert_array_equal(*results)


def test_threads_raise_the_first_error_and_start_no_threads_of_their_own(monkeypatch):
    monkeypatch.setattr(threads.os, "sched_getaffinity", lambda _: {0, 1}, raising=False)
    assert threads.each(lambda k: (k, threads.available()), range(20)) == [(k, 1) for k in range(20)]
    before = threading.active_count()
    with pytest.raises(KeyError, match="5"):
        threads.each(dict.fromkeys(range(5)).__getitem__, range(20))
    assert threading.active_count() == before


@quiet
@pytest.mark.parametrize(
    ("fluid", "T", "p"),
    [
        ("Amarillo.mix", (278, 300), (4e6, 7e6)),
        pytest.param("Amarillo.mix", (250, 350), (1e5, 25e6), id="too wide for one series"),
        ("C1=92, C2=6, C3=1.4, N2=0.6", (105, 125), (5e5, 8e6)),
        ("C1=90, H2S=9.998, H2O=0.002", (290, 420), (1e6, 1e7)),
        ("Water=70, Ethanol=30", (290, 340), (1e5, 1e7)),
    ],
)
def test_every_field_of_a_long_log(fluid, T, p):
    count, random, some = 3 * BLOCK, np.random.default_rng(0), slice(None, None, 500)
    x, T, p = scattered(fluid, count, 0.02), random.uniform(*T, count), random.uniform(*p, count)
    found = Fluid(x).state(T=T, p=p).to_dict()
    short = Fluid({name: values[some] for name, values in x.items()}, interpolate=False)
    for name, expected in short.state(T=T[some], p=p[some]).to_dict().items():
        if expected.dtype == float:
            less = name.startswith("epsilon")
            np.testing.assert_allclose(found[name][some] - less, expected - less, rtol=1e-8, err_msg=name)
        else:
            np.testing.assert_array_equal(found[name][some], expected, name)
    fields = [T, p, *found.values()]
    assert all(values.flags.writeable for values in fields)
    assert not any(np.may_share_memory(a, b) for k, a in enumerate(fields) for b in fields[:k])


@pytest.mark.parametrize("held", [np.asarray, pd.Series, xr.DataArray])
@pytest.mark.parametrize(
    "stored", [lambda state: state, copy.deepcopy, lambda state: pickle.loads(pickle.dumps(state, 5))]
)
def test_a_states_mole_fractions_are_its_own(held, stored):
    gas = Fluid({"C1": held([0.9, 0.8]), "N2": held([0.1, 0.2])})
    state = stored(gas.state(T=held([300.0, 310.0]), p=1e6))
    state.composition_vapor["Methane"] *= 100
    state.composition_liquid["Methane"][0] = 1.0
    assert type(state.composition_vapor) is dict
    assert np.asarray(state["composition_vapor:Methane"]) == pytest.approx([90, 80])
    assert np.isnan(state.composition_liquid["Nitrogen"]).all()
    assert np.asarray(gas.composition["Methane"]) == pytest.approx([0.9, 0.8])
    assert b"_Shared" not in pickle.dumps(gas.state(T=held([300.0, 310.0]), p=1e6))


def test_a_bad_analysis_far_down_a_log_keeps_its_reason():
    methane, ethane = np.full(3 * BLOCK, 0.95), np.full(3 * BLOCK, 0.05)
    ethane[[BLOCK + 1, 2 * BLOCK + 2, -2]], methane[-1] = [-0.05, 0.5, 0.06], np.nan
    with pytest.warns(CompositionWarning, match="sum to 1.01 in the worst of 1 "):
        status = Fluid({"C1": methane, "C2": ethane}).state(T=290, p=5e6).status
    negative, too_much, missing = np.flatnonzero(status != "ok")
    assert (negative, too_much, missing) == (BLOCK + 1, 2 * BLOCK + 2, status.size - 1)
    assert "'C2' is -0.05" in status[negative]
    assert "sum to 1.45" in status[too_much]
    assert "'C1' is nan" in status[missing]
    assert ethane[-2] == 0.06
