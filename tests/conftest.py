import re

import CoolProp
import pytest
from hypothesis import settings

from coolprop_dielectric import unload_fluids

settings.register_profile("quick", derandomize=True, max_examples=40, deadline=None, database=None)
settings.load_profile("quick")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call():
    """On an older CoolProp, a test that is rightly refused something newer has no more to show."""
    try:
        return (yield)
    except ValueError as error:
        if re.search(r"needs CoolProp \d|Invalid backend name", str(error)) and CoolProp.__version__ < "8.1":
            pytest.skip(str(error))
        raise


@pytest.fixture
def own_fluids():
    """For tests that load fluid files."""
    yield
    unload_fluids()


@pytest.fixture
def flashed(monkeypatch):
    """The (T, p) of every state that gets a flash of its own, by CoolProp or by our solver."""
    from coolprop_dielectric.eos.backends import multifluid
    from coolprop_dielectric.eos.coolprop import flash
    from coolprop_dielectric.eos.interpolation import routes

    seen, theirs, ours = [], flash._flash, multifluid.flash

    def by_coolprop(sheet, request, names, analysis, index):
        seen.extend(zip(sheet.T[index].tolist(), sheet.p[index].tolist(), strict=True))
        theirs(sheet, request, names, analysis, index)

    def by_us(mixture, T, p, *others):
        seen.extend(zip(T.tolist(), p.tolist(), strict=True))
        return ours(mixture, T, p, *others)

    monkeypatch.setattr(flash, "_flash", by_coolprop)
    monkeypatch.setattr(multifluid, "flash", by_us)
    monkeypatch.setattr(routes, "flash", by_us)
    return seen
