"""What the commands write: nothing is lost, and the file opens well."""

import datetime
import io
import json
import os
import shutil
import signal
import subprocess
import sys
import time

import openpyxl
import pandas as pd
import pytest

from ..support import fluid_document, on_posix, run
from .small_tables import TP, M, csv, rows_of, sample

COMMAND = sys.executable, "-m", "coolprop_dielectric"


@pytest.mark.parametrize(
    ("name", "command"),
    [
        ("09", "batch {0} -o {0}"),
        ("09", "batch {0} -o {1}"),
        ("02a", "batch {0} -o {0}"),
        ("02c", "batch {0} -o {0}"),
        ("18", "fit {0} --fluid Argon -o {0} --overwrite"),
        ("18", "reduce {0} --fluid Argon --plot {1}"),
        ("18", "plot Argon --data {0} -o {1}"),
        ("08", "batch - --fluids {0} -o {1}"),
    ],
)
def test_no_command_loses_an_input(name, command, tmp_path, own_fluids):
    file, link = tmp_path / sample(name).name, tmp_path / "link.png"
    shutil.copyfile(sample(name), file)
    # Windows lets only some users make a symbolic link.
    (link.symlink_to if os.name == "posix" else link.hardlink_to)(file)
    result = run(*command.format(file, link).split(), input=sample("13a").read_text(encoding="utf-8"))
    assert result.exit_code == 1
    assert "input, and would" in result.stderr
    assert file.read_bytes() == sample(name).read_bytes()
    assert len(list(tmp_path.iterdir())) == 2


def test_a_plain_table_may_be_extended_in_place(tmp_path):
    file = shutil.copyfile(sample("13a"), tmp_path / "log.csv")
    assert run("batch", file, "-o", file).exit_code == 0
    assert pd.read_csv(file).iloc[:, :4].equals(pd.read_csv(sample("13a")))


def test_a_file_that_cannot_be_written(tmp_path):
    output = tmp_path / "out.csv"
    output.write_text("old", encoding="utf-8")
    output.chmod(0o444)
    assert "out.csv: it is read-only" in run("batch", sample("13a"), "-o", output).stderr
    output.chmod(0o644)
    assert output.read_text(encoding="utf-8") == "old"


@on_posix
def test_a_full_disk_leaves_the_old_output(tmp_path):
    import resource

    output = tmp_path / "out.csv"
    output.write_text("old", encoding="utf-8")
    full = subprocess.run(
        [*COMMAND, "batch", sample("13a"), "-o", output],
        capture_output=True,
        text=True,
        env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (20, 20)),
    )
    assert str(output) in full.stderr.splitlines()[-1]
    assert [file.read_text(encoding="utf-8") for file in tmp_path.iterdir()] == ["old"]


@on_posix
def test_a_hang_up_leaves_no_draft(tmp_path):
    command = [*COMMAND, "batch", "-", *M, "-o", tmp_path / "out.csv"]
    with subprocess.Popen(
        command,
        stdin=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL),
    ) as process:
        process.stdin.write(b"T [K],p [bar]\n" + b"300,1\n" * 30_000)
        process.stdin.flush()
        while not list(tmp_path.iterdir()):
            assert process.poll() is None
            time.sleep(0.05)
        process.send_signal(signal.SIGHUP)
        assert process.wait() == 128 + signal.SIGHUP
    assert not list(tmp_path.iterdir())


@on_posix
def test_a_terminal_gets_the_same_rows(tmp_path):
    """There the rows are calculated in parts, so that the bar moves."""
    file, output = tmp_path / "log.csv", tmp_path / "out.csv"
    file.write_text(
        csv(
            "T [K],p [bar],C1,C2"
            + "".join(f" / {'Bad' if k % 7 == 0 else 300},50,{99 - k / 10:.1f},{1 + k / 10:.1f}" for k in range(100))
        ),
        encoding="utf-8",
    )
    ours, theirs = os.openpty()
    subprocess.run([*COMMAND, "batch", file, "-o", output], stderr=theirs, check=True)
    os.close(ours), os.close(theirs)
    pd.testing.assert_frame_equal(pd.read_csv(output), rows_of(run("batch", file)), rtol=1e-10)


def test_xlsx_keeps_dates_and_numbers(tmp_path):
    def first_row(*arguments, **given):
        run("batch", *arguments, "-o", tmp_path / "out.xlsx", **given)
        return list(openpyxl.load_workbook(tmp_path / "out.xlsx").active.values)[1]

    when = datetime.datetime(2026, 3, 4, 6)
    assert first_row(sample("17a"))[:7] == (when, 15, 60, 93.5, 5, 1.5, 12.5)
    assert first_row(sample("05b"))[3] == 0.935
    text = "When;Day;Flow;Well;Serial;Sum\n2026-03-04 06:00;03/04/2026;12,50;007;1234567890123456789;=1+1\n"
    assert first_row("-", *M, *TP, input=text)[:6] == (when, "03/04/2026", 12.5, "007", "1234567890123456789", "=1+1")


def test_the_output_can_look_like_the_input():
    result = run("batch", sample("17b"), "--like-input")
    assert "--like-input" not in result.stderr
    own = pd.read_csv(io.StringIO(result.stdout), sep=";", decimal=",")
    assert own.epsilon[0] == rows_of(run("batch", sample("17b"))).epsilon[0]
    assert own.CH4[0] == 95.5


def test_a_console_that_lacks_a_letter_gets_its_code(tmp_path):
    own = fluid_document("Argon") | {"name": "Łódź", "cas": "-", "aliases": []}
    (tmp_path / "own.json").write_text(json.dumps(own), encoding="utf-8")
    command, console = [*COMMAND, "fluids", "--fluids", tmp_path], os.environ | {"PYTHONIOENCODING": "cp1252"}
    assert b"\\u0141\xf3d\\u017a" in subprocess.run(command, env=console, capture_output=True, check=True).stdout
    # This alone is printed before the stream is made lenient.
    assert run("--help").stdout.isascii()
