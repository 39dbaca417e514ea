"""Run the examples, and write their page and plots: python -m docs.pages.examples"""

import ast
import contextlib
import io
import runpy
import shutil
import tempfile
import warnings
from pathlib import Path

import matplotlib

from coolprop_dielectric import DielectricWarning, unload_fluids
from tests.support import ROOT

FOLDER = ROOT / "docs" / "examples"
PAGE = FOLDER / "README.md"
IN_ORDER = (
    "beside_coolprop tespy_heat_pump born_functions pipeline_gas measured_z heating_value hydrogen_blending "
    "hydrogen_gauge solvent_mixture mixing_rules fit_a_fluid_file large_log"
).split()
HEAD = """# Examples

<!-- Generated from the scripts by `python -m docs.pages.examples`. -->

Each is a script in `docs/examples/`, which writes its files to the current folder. The plots need the `plot` extra and
the last example the `xarray` extra: `pip install ".[plot,xarray]"`. The heat pump needs `pip install tespy`.
"""


def section(name, folder):
    """Run one example in a folder, and return its part of the page."""
    script = FOLDER / f"{name}.py"
    with contextlib.chdir(folder), contextlib.redirect_stdout(io.StringIO()) as printed, warnings.catch_warnings():
        warnings.simplefilter("error", DielectricWarning)
        matplotlib.use("agg")
        try:
            runpy.run_path(str(script), run_name="__main__")
        finally:
            unload_fluids()
    source = script.read_text(encoding="utf-8")
    title, _, description = ast.get_docstring(ast.parse(source)).partition("\n\n")
    code = source.partition('"""\n\n')[2]
    parts = [f"## {title}", f"{description} ([{script.name}]({script.name}))", f"```python\n{code}```"]
    parts.append(f"```text\n{printed.getvalue()}```")
    parts += [f"![{title}]({plot.name})" for plot in Path(folder).glob(f"{name}.png")]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        PAGE.write_text("\n".join([HEAD, *(section(name, scratch) for name in IN_ORDER)]), encoding="utf-8")
        for plot in Path(scratch).glob("*.png"):
            shutil.copy(plot, FOLDER)
