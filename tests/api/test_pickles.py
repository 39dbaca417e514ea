"""Released pickles open whole, and new ones name nothing internal."""

import copy
import json
import pickle
import pickletools
import subprocess
import sys

import numpy as np
import pytest

from coolprop_dielectric import Fluid

from ..support import ROOT, assert_same
from ..tools.released_pickles import describe

DATA = ROOT / "tests" / "data"
FOLDER = DATA / "pickles_1"
# Regression values: what each object gave in the release that pickled it.
RELEASED = {
    f"{folder}/{name}": values
    for folder in ("pickles_1", "pickles_2", "pickles_3")
    for name, values in json.loads((DATA / folder / "regression.json").read_bytes()).items()
}


def _without_words(fields):
    """Messages may be worded anew, so only whether there is one is compared."""
    if np.asarray(fields["status"]).dtype != bool:
        fields["status"] = (np.asarray(fields["status"]) == "ok").tolist()
    fields |= {key: "ValueError" for key, value in fields.items() if str(value).startswith("ValueError")}


def assert_as_released(thing, name):
    found = describe(thing)
    for part in (part for part in RELEASED[name].values() if isinstance(part, dict) and "status" in part):
        _without_words(part)
    if any(kind in name for kind in ("fluid_saft", "fluid_options", "fluid_lump")):
        # The uncertainty, which is no part of a pickle, also covers an approximate equation's density and a stand-in.
        assert (np.array(found["state"]["uncertainty"]) > RELEASED[name]["state"]["uncertainty"]).all()
        found["state"] |= {key: value for key, value in RELEASED[name]["state"].items() if "uncertainty" in key}
    if "fluid_coolant" in name:
        # The release left out the rise with pressure, so its value is the one at 1 atm.
        released = RELEASED[name]["state"]["epsilon"]
        assert found["state"]["epsilon"] > thing.permittivity(T=300.0, p=101325.0) == pytest.approx(released, rel=1e-12)
        found["state"] = RELEASED[name]["state"]
    assert_same(found, RELEASED[name], 1e-12)


def load(name):
    return pickle.loads((DATA / f"{name}.pickle").read_bytes())


@pytest.mark.parametrize("name", RELEASED)
def test_a_released_pickle_gives_the_same_numbers(name):
    assert_as_released(load(name), name)


@pytest.mark.parametrize("name", RELEASED)
def test_a_new_pickle_names_only_public_modules(name):
    saved = pickle.dumps(load(name))
    words = {word for _, word, _ in pickletools.genops(saved) if str(word).startswith("coolprop_dielectric")}
    assert words in ({"coolprop_dielectric"}, {"coolprop_dielectric.metrology"})
    assert_as_released(pickle.loads(saved), name)


def test_released_pickles_load_before_anything_is_imported():
    script = "import pickle, sys; print(type(pickle.load(open(sys.argv[1], 'rb'))).__name__)"
    for name, kind in (("estimate_array", "Estimate"), ("fluid_saft_used", "Fluid"), ("state_two_phase", "State")):
        result = subprocess.run([sys.executable, "-c", script, FOLDER / f"{name}.pickle"], capture_output=True)
        assert result.stdout.decode().strip() == kind, result.stderr


def test_a_users_own_attributes_are_kept():
    fluid = Fluid("Methane")
    fluid.station = "north"
    assert pickle.loads(pickle.dumps(fluid)).station == copy.copy(fluid).station == "north"


def test_a_pickle_from_a_later_release_says_to_upgrade():
    with pytest.raises(ValueError, match="upgrade"):
        Fluid.__new__(Fluid).__setstate__(Fluid("Methane").__getstate__() | {"version": 99})


def test_importing_the_package_hooks_no_import():
    script = "import sys; before = [*sys.meta_path]; import coolprop_dielectric; assert sys.meta_path == before"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
