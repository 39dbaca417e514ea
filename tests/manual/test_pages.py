"""Every code block in the README, the docs and the docstrings runs, and generated pages are current."""

import doctest
import importlib
import pkgutil
import re
import shlex
import shutil

import pytest

import coolprop_dielectric
from coolprop_dielectric import Fluid
from docs.pages import commands, examples, fluid_table, validation

from ..support import ROOT, on_the_tested_coolprop, run

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
MODULES = [module.name for module in pkgutil.walk_packages(coolprop_dielectric.__path__, "coolprop_dielectric.")]
MODULES = [name for name in MODULES if "hook-" not in name]  # PyInstaller's, which only it can import


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_code_blocks(page, tmp_path, monkeypatch, own_fluids):
    monkeypatch.chdir(tmp_path)
    for table in (ROOT / "docs" / "examples").glob("*.csv"):
        shutil.copy(table, tmp_path)
    names = {}
    for language, code in re.findall(r"^```(\w*)\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S):
        if language == "pycon":
            example = doctest.DocTestParser().get_doctest(code, names, page.name, None, 0)
            assert not doctest.DocTestRunner().run(example, clear_globs=False).failed
            names = example.globs
        elif language == "console":
            for line in code.replace("\\\n", "").splitlines():
                _prompt, program, *args = shlex.split(line)
                result = run(*args)
                assert (program, result.exit_code) == ("coolprop-dielectric", 0), result.stderr
        elif language == "json":
            (tmp_path / "example.json").write_text(code, encoding="utf-8")
            assert coolprop_dielectric.load_fluids("example.json")
        elif language == "python":
            # test_examples runs these.
            assert page == examples.PAGE
        elif language != "text":
            # The README's two commands: CI runs one, and test_installation.py does what the other does.
            assert (page.name, language) == ("README.md", "sh")


def test_docstring_examples():
    results = [doctest.testmod(importlib.import_module(name)) for name in MODULES if "__main__" not in name]
    assert sum(result.attempted for result in results) > 0
    assert sum(result.failed for result in results) == 0


@on_the_tested_coolprop
def test_the_commands_output_is_current():
    assert commands.PAGE.read_text(encoding="utf-8") == commands.render()


def test_the_common_errors_are_quoted_as_they_are():
    gas, state = Fluid("Methane"), ("--T", "300K", "--p", "1bar")
    calls = [
        lambda: Fluid("C1=90, C6=10").permittivity(T=280, p=5e6),
        lambda: Fluid("C1=90"),
        lambda: Fluid("Unobtainium"),
        lambda: Fluid("N2=50, SF6=50").permittivity(T=300, p=5e6),
        lambda: gas.permittivity(T=15, p=1e5),
        lambda: gas.permittivity(T=110, p=gas.state(T=110, Q=0).p),
        lambda: gas.density(T=300, epsilon=0.04),
    ]
    messages = []
    for call in calls:
        with pytest.raises(ValueError, match=r"\w") as caught:
            call()
        messages.append(str(caught.value))
    messages += [run("batch", "-", input=text).stderr for text in ("TT-101,p [bar]\n1,1\n", "T,p [bar]\n1,1\n")]
    messages.append(run("batch", "-", *state, input="C1,C2,H2S\n90,10,4\n").stderr)
    page = (ROOT / "docs" / "limits.md").read_text(encoding="utf-8")
    quoted = re.findall(r"^\| `(.*?)` \|", page.partition("## Also refused")[0], re.M)
    assert [words for words, message in zip(quoted, messages, strict=True) if words not in message] == []


def test_the_fluid_table_is_current():
    assert fluid_table.PAGE.read_text(encoding="utf-8") == fluid_table.render()


@pytest.mark.parametrize("name", sorted(script.stem for script in examples.FOLDER.glob("*.py")))
@on_the_tested_coolprop
def test_examples(name, tmp_path):
    assert examples.section(name, tmp_path) in examples.PAGE.read_text(encoding="utf-8")


@on_the_tested_coolprop
@pytest.mark.xdist_group("fits")
def test_the_validation_page_is_current_and_the_uncertainties_hold():
    for path, text in validation.render().items():
        assert path.read_text(encoding="utf-8") == text
    assert validation.results().query("group in ('gases', 'liquids')").covers.mean() >= 0.95
