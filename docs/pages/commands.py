"""Put each command's real output under it, in docs/command-line.md: python -m docs.pages.commands"""

import contextlib
import re
import shlex
import shutil
import tempfile

from coolprop_dielectric import unload_fluids
from tests.support import ROOT, run

PAGE = ROOT / "docs" / "command-line.md"
_BLOCK = re.compile(r"^(```console\n(.*?)^```\n)(?:\n```text\n.*?^```\n)?", re.M | re.S)


def _with_output(match):
    lines = []
    for command in match[2].replace("\\\n", "").splitlines():
        result = run(*shlex.split(command)[2:])
        assert result.exit_code == 0, result.stderr
        lines += result.stdout.splitlines()
    # The last digits differ between processors.
    text = re.sub(r"\d+\.\d{10,}", lambda number: f"{float(number[0]):.6g}", "\n".join(lines))
    return match[1] + (f"\n```text\n{text}\n```\n" if lines else "")


def render():
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for table in (ROOT / "docs" / "examples").glob("*.csv"):
            shutil.copy(table, folder)
        try:
            return _BLOCK.sub(_with_output, PAGE.read_text(encoding="utf-8"))
        finally:
            unload_fluids()


if __name__ == "__main__":
    PAGE.write_text(render(), encoding="utf-8")
