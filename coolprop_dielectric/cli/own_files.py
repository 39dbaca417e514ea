"""The user's files that a command reads: none is overwritten, and a fluid file that had no effect is pointed out."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import click

_KEY = "coolprop_dielectric.fluid_files"


def loaded() -> dict[Path, list[str]]:
    """Return the names that each --fluids option of this command has loaded."""
    names: dict[Path, list[str]] = click.get_current_context().meta.setdefault(_KEY, {})
    return names


def is_same_file(output: Path | None, source: Path | None) -> bool:
    """Links count, and so does standard input where it comes from a file."""
    if output is None or source is None or str(output) == "-":
        return False
    with suppress(OSError, ValueError):
        read = os.fstat(sys.stdin.fileno()) if str(source) == "-" else source.stat()
        return output.is_file() and os.path.samestat(read, output.stat())
    return False


def protect(table: Path | None, *outputs: Path | None, fluid_files: bool = True) -> None:
    """Refuse outputs that would take the place of an input, or of each other."""
    files = [file for path in loaded() for file in (path.glob("*.json") if path.is_dir() else [path])]
    for output in outputs:
        if any(is_same_file(output, source) for source in (table, *files * fluid_files)):
            raise ValueError(f"{output} is an input, and would be lost; write to another file")
    named = [output.resolve() for output in outputs if output]
    if len(set(named)) < len(named):
        raise ValueError("two outputs have the same name; give each its own")


def protect_from_columns(save: Path | None, load: Path | None) -> None:
    """Keep the command's other files apart from those that describe the columns, which may be one file."""
    given = click.get_current_context().params
    outputs = given.get("output"), given.get("figure")
    try:
        protect(given.get("file") or given.get("data"), save)
        protect(load, *outputs, fluid_files=False)
        protect(None, save, *outputs, fluid_files=False)
    except ValueError as error:
        raise click.ClickException(str(error)) from None


def warn_of_unused(used: Iterable[str]) -> None:
    """`used` are the components of the run's fluids. Of a folder, one file in use is enough."""
    from .._base.errors import DielectricWarning, warn
    from ..catalogue import registry

    components, catalogue = set(used), registry.current()

    def is_used(name: str) -> bool:
        if (fluid := catalogue.fluids.get(name)) is None:
            return components.issuperset(name.split(registry.PAIR_SIGN))
        return components.issuperset([part.name for part, _ in catalogue.blend_components(fluid)] or [name])

    for path, names in loaded().items():
        if not any(map(is_used, names)):
            warn(
                f"{path} was not used: it defines {', '.join(names):.200}, which this run does not contain",
                DielectricWarning,
            )
