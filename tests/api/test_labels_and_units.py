"""What labels and units say is never dropped for a wrong number."""

import pickle
from functools import partial

import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pint
import pytest

from coolprop_dielectric import Fluid, PropsSI, _tasks

from ..support import LNG, quiet

Q = pint.UnitRegistry().Quantity
LOG = pd.DataFrame(
    {"C1": [95.0, 80, 60, 90], "H2": [5.0, 20, 40, 10], "T": [280.0, 290, 300, 310], "p": [1e6, 9e6, 3e6, 5e6]}
)
ANALYSES = LOG[["C1", "H2"]]


def test_propssi_refuses_the_same_labels_in_another_order():
    with pytest.raises(ValueError, match=r"different labels.*Fluid"):
        PropsSI("epsilon", "T", LOG["T"], "P", LOG.p[::-1], "Methane")
    aligned = PropsSI("epsilon", "T", LOG["T"], "P", LOG.p[::-1].reindex_like(LOG["T"]), "Methane")
    assert aligned == pytest.approx(Fluid("Methane").permittivity(T=LOG["T"], p=LOG.p[::-1]).to_numpy())


@pytest.mark.parametrize("fluid", [ANALYSES, ANALYSES[::-1], "Methane"], ids=["frame", "reversed", "one gas"])
def test_dask_series_are_matched_by_label_and_stay_lazy(fluid):
    lazy = dd.from_pandas(LOG.iloc[[2, 0, 3, 1]], npartitions=2, sort=False)
    found = lazy.assign(e=Fluid(fluid).permittivity(T=lazy["T"], p=lazy["p"])).e
    assert isinstance(found, dd.Series)
    expected = Fluid(fluid).permittivity(T=LOG["T"], p=LOG.p)
    assert found.compute().to_dict() == pytest.approx(expected.to_dict())
    assert Fluid(fluid).state(T=lazy["T"], p=LOG.p).epsilon.compute().to_dict() == pytest.approx(expected.to_dict())


def test_dask_series_with_other_labels_are_refused():
    lazy = dd.from_pandas(LOG.set_axis([2, 3, 4, 5]), npartitions=2)
    with pytest.raises(ValueError, match="different index labels"):
        Fluid(ANALYSES).permittivity(T=lazy["T"], p=lazy["p"]).compute()


@quiet
@pytest.mark.parametrize(("amounts", "T", "p"), [(LNG, 112, 1e6), ({"C3": 60, "nC4": 40}, 290, 2e6)])
def test_shares_by_volume_are_judged_at_each_state(amounts, T, p):
    fluid, by_moles = Fluid({name: Q(10 * x, "mL/L") for name, x in amounts.items()}), Fluid(amounts)
    liquid = by_moles.state(T=T, p=p)
    for each in (fluid, pickle.loads(pickle.dumps(fluid))):
        for call in (
            partial(each.permittivity, T=T, p=p),
            partial(each.permittivity, T=T, p=p, phase="liquid"),
            partial(each.state, T=T, Q=0),
            partial(each.permittivity, T=T, rho=liquid.rho),
            partial(each.density, T=T, epsilon=liquid.epsilon),
        ):
            with pytest.raises(ValueError, match="by volume"):
                call()
    expected = [np.nan, by_moles.permittivity(T=330, p=1e5)]
    assert fluid.permittivity(T=[T, 330], p=[p, 1e5]) == pytest.approx(expected, nan_ok=True)


def test_every_trace_of_a_basis_by_mass_counts():
    right = Fluid("Ethanol=50 wt%, Water=50 wt%").permittivity(T=298.15, p=1e5)
    for ethanol in (Q(500, "g/kg"), [Q(50, "%"), Q(500, "g/kg")]):
        amounts = {"Ethanol": ethanol, "Water": Q(0.5, "kg/kg")}
        with pytest.raises(ValueError, match="basis='mass'"):
            Fluid(amounts)
        assert Fluid(amounts, basis="mass").permittivity(T=298.15, p=1e5) == pytest.approx(right)
    with pytest.raises(ValueError, match="by moles"):
        Fluid("C1=50, C3=50").state(T=250, Q=Q(300, "g/kg"))
    # The manual says that nothing is left of this unit.
    assert Q(0.5, "kg/kg").units == Q(0.5, "mol/mol").units


@pytest.mark.parametrize("fluid", ["C1=90, N2=10", {"C1": da.full(2, 0.9), "N2": 0.1}], ids=["one gas", "lazy rows"])
def test_a_task_graph_from_another_version_gives_no_numbers(fluid, monkeypatch):
    stored = pickle.dumps(Fluid(fluid).state(T=da.full(2, 300.0), p=5e6))
    assert pickle.loads(stored).composition_vapor["Nitrogen"].compute() == pytest.approx(0.1)
    monkeypatch.setattr(_tasks, "layout", lambda: ("0.0.1",))
    with pytest.raises(ValueError, match="another version"):
        pickle.loads(stored).composition_vapor["Nitrogen"].compute()
