"""--save-columns and --load-columns."""

import shlex
import tomllib

import pytest

from coolprop_dielectric import Fluid

from ..support import ROOT, run
from .advice_cases import CASES, check, gas, remedies
from .small_tables import BINARY, GAUGE, M, csv, rows_of

TABLE = "Report of 3 May: pressures in barg / Line temp [degC],p,C1,C2,Flow / 15,60,90,10,7"


@pytest.fixture
def saved(tmp_path):
    path = tmp_path / "site.toml"
    assert run("batch", "-", "--save-columns", path, input=csv(TABLE)).exit_code == 0
    return path


@pytest.mark.parametrize(("text", "command", "truths", "expected"), CASES, ids=[case[0][:50] for case in CASES])
def test_answers_are_remembered(text, command, truths, expected, tmp_path):
    path, words = tmp_path / "site.toml", [*shlex.split(command), "-"]
    offered = remedies(run(*words, "--save-columns", path, input=csv(text)))
    assert tomllib.loads(path.read_text("utf-8"))["version"] == 2
    assert run(*words, "--load-columns", path, input=csv(text)).exit_code == 1
    pasted = " ".join(next(w for w in ways if truth in w) for ways, truth in zip(offered, truths, strict=True))
    check(run(*words, *shlex.split(pasted), "--save-columns", path, input=csv(text)), expected)
    assert '"?"' not in path.read_text("utf-8")
    fluid = shlex.split(pasted) if pasted.startswith("--fluid") else []
    check(run(*words, *fluid, "--load-columns", path, input=csv(text)), expected)


def test_doubts_are_settled_in_an_editor(tmp_path):
    path, table = tmp_path / "site.toml", csv("Vessel temp [degC];Line temp [degC];p / 40;15;6.000")
    run("batch", "-", *M, "--save-columns", path, input=table)
    text = path.read_text(encoding="utf-8")
    assert '"p [kPa abs]"' in text
    for answer in ('"comma"', '"ignore"', '"T"', '"p [kPa abs]"'):
        text = text.replace('= "?"', f"= {answer}", 1)
    for encoding in ("utf-8", "utf-8-sig", "utf-16"):
        path.write_bytes(text.replace("\n", "\r\n").encode(encoding))
        check(run("batch", "-", *M, "--load-columns", path, input=table), gas())


def test_the_next_report_is_read_alike(saved):
    later = "Report of 4 May: pressures in barg / p,Flow,Line temp [degC],C1,C2 / 60,8,15,90,10"
    check(run("batch", "-", "--load-columns", saved, input=csv(later)), gas(BINARY, GAUGE))


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("degC", "degF", "new: 'Line temp [degF]'; gone: 'Line temp [degC]'"),
        ("Flow", "H2", "new: 'H2'; gone: 'Flow'"),
        ("barg", "psia", "now say ['psia'], and said ['barg']"),
        ("15,60,90,10,7", "15,60,90,10,7 / From here on in wt% / 15,60,90,10,7", "line 4 says"),
    ],
)
def test_a_changed_table_stops(saved, old, new, said):
    result = run("batch", "-", "--load-columns", saved, input=csv(TABLE.replace(old, new)))
    assert (result.exit_code, result.stdout) == (1, "")
    assert said in result.stderr


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("version = 2", "version = 3", "upgrade the package"),
        ("version = 2", "", "needs a version"),
        ("layout", "layuot", "Did you mean"),
        ('"rows"', '"wide"', 'layout must be "rows" or'),
        ('"Methane"', '"Methan3"', "the meaning of 'C1'"),
        ('"Methane"', "Methane", "not valid TOML"),
        ('"Methane"', "1", "must be a text"),
        ('"Methane"', '"?"', "leaves 'C1' open"),
    ],
)
def test_a_faulty_file_is_explained(saved, old, new, said):
    saved.write_text(saved.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")
    assert said in run("batch", "-", "--load-columns", saved, input=csv(TABLE)).stderr


def test_no_file_of_the_users_is_overwritten(saved, tmp_path):
    (table := tmp_path / "t.csv").write_text(csv(TABLE), encoding="utf-8")
    before = saved.read_text(encoding="utf-8")
    assert "would be lost" in run("batch", table, "--save-columns", table).stderr
    assert "would be lost" in run("batch", table, "--load-columns", saved, "-o", saved).stderr
    assert "same name" in run("batch", table, "--save-columns", saved, "-o", saved).stderr
    assert (table.read_text(encoding="utf-8"), saved.read_text(encoding="utf-8")) == (csv(TABLE), before)


def test_a_file_of_version_1_is_read():
    path = ROOT / "tests" / "data" / "saved_columns_1.toml"
    table = "All pressures in barg / TT-1;TT-1;p;C1;C2;H2S (mg/m3);Quality;GC status / 15;40;60;90,0;10;1,2;Good;OK"
    check(run("batch", "-", "--load-columns", path, input=csv(table)), gas(BINARY, GAUGE))


def test_what_version_1_could_not_read_is_guessed_anew(tmp_path):
    meanings = {"T": "T [degC]", "p": "p [barg]", "C1": "Methane", "Moisture (ppm)": "ignore", "GC Status": "status"}
    lines = ["version = 1", "[columns]", *(f'"{key}" = "{meaning}"' for key, meaning in meanings.items())]
    (path := tmp_path / "site.toml").write_text("\n".join(lines), encoding="utf-8")
    table = csv(f"{','.join(meanings)} / 40,60,100,700,OK / 40,60,100,700,Fault")
    rows = rows_of(run("batch", "-", "--load-columns", path, input=table))
    wet = Fluid({"C1": 100, "H2O": 0.07}, normalise=True).permittivity(T=313.15, p=GAUGE)
    assert rows.epsilon[0] == pytest.approx(wet, rel=1e-9)
    assert rows.status[1].startswith("failed: GC Status")
    path.write_text(path.read_text(encoding="utf-8").replace("version = 1", "version = 2"), encoding="utf-8")
    assert rows_of(run("batch", "-", "--load-columns", path, input=table)).status.tolist() == ["ok", "ok"]
