"""Install the project in a new environment, and run it from outside the checkout."""

import json
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from coolprop_dielectric import PropsSI, available_fluids

from ..support import ROOT

PROBE = """
import importlib.util, json, coolprop_dielectric as package
spec = importlib.util.find_spec("fluids")
shadow = list(spec.submodule_search_locations) if spec else []
print(json.dumps([package.__file__, len(package.available_fluids()), shadow]))
"""


def call(*command, cwd):
    result = subprocess.run([str(part) for part in command], cwd=cwd, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@pytest.fixture
def source(tmp_path):
    copy = tmp_path / "source"
    for name in ("coolprop_dielectric", "fluids"):
        shutil.copytree(ROOT / name, copy / name, ignore=shutil.ignore_patterns("__pycache__"))
    (copy / "docs").mkdir()
    for name in ("pyproject.toml", "README.md", "LICENSE", "docs/NOTICES.txt"):
        shutil.copy(ROOT / name, copy / name)
    return copy


def wheel(source):
    call(sys.executable, "-m", "hatchling", "build", "-t", "wheel", cwd=source)
    return list((source / "dist").glob("*.whl"))


def git_url(source):
    if not shutil.which("git"):
        pytest.skip("git is not installed")
    call("git", "init", cwd=source)
    call("git", "add", ".", cwd=source)
    call("git", "-c", "user.name=test", "-c", "user.email=test@example.org", "commit", "-m", "test", cwd=source)
    return [f"git+{source.as_uri()}"]


def editable(source):
    return ["-e", source]


@pytest.mark.parametrize("target", [wheel, git_url, editable])
def test_an_installed_copy_finds_its_fluids_and_runs(source, tmp_path, target):
    home = tmp_path / "env"
    venv.create(home)
    paths = sysconfig.get_paths("venv", vars={"base": home, "platbase": home})
    # The dependencies come from this environment, so the test needs no network.
    Path(paths["purelib"], "dependencies.pth").write_text(sysconfig.get_path("purelib"), encoding="utf-8")
    python = Path(paths["scripts"], "python")
    options = ["--no-deps", "--no-build-isolation", "--no-index", "--ignore-installed", "--no-compile"]
    call(python, "-m", "pip", "install", *options, *target(source), cwd=tmp_path)

    location, count, shadow = json.loads(call(python, "-c", PROBE, cwd=tmp_path))
    assert Path(location).is_relative_to(source if target is editable else home)
    assert Path(location).with_name("py.typed").exists()
    assert "Caleb Bell" in next(Path(paths["purelib"]).glob("*/licenses/docs/NOTICES.txt")).read_text(encoding="utf-8")
    assert count == len(available_fluids())
    assert not any(Path(folder).is_relative_to(tmp_path) for folder in shadow)
    command = Path(paths["scripts"], "coolprop-dielectric")
    options = ["--T", "300 K", "--p", "5 MPa", "--json", "--fluids", source / "fluids" / "Argon.json"]
    report = json.loads(call(command, "calc", "Methane", *options, cwd=tmp_path))
    assert report["epsilon"] == pytest.approx(PropsSI("epsilon", "T", 300, "P", 5e6, "Methane"), rel=1e-14)
