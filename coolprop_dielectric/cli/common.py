"""Options and error handling that the commands share."""

from __future__ import annotations

import re
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

import click

from ..tables import units
from ..tables.units import Measure
from . import own_files

Command = TypeVar("Command", bound=Callable[..., Any])


class WithUnit(click.ParamType):  # type: ignore[type-arg, unused-ignore]
    """A number with a unit, or a plain number if `kind` is None."""

    def __init__(self, kind: str | None = None) -> None:
        self.kind = kind
        self.name = kind or "number"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if not isinstance(value, str):
            return value
        try:
            return units.parse_quantity(value, self.kind) if self.kind else units.parse_number(value)
        except ValueError as error:
            self.fail(str(error), param, ctx)


def _load_files(_: click.Context, __: click.Parameter, paths: tuple[Path, ...]) -> None:
    for path in paths:
        from ..catalogue.registry import load_fluids

        with reporting():
            own_files.loaded()[path] = load_fluids(path)


def _absolute(_: click.Context, __: click.Parameter, measure: Measure | None) -> float:
    if measure is None:
        return units.STANDARD_ATMOSPHERE
    value, unit = measure
    if unit.gauge or value <= 0:
        raise click.BadParameter("the atmosphere's pressure must be absolute and above zero")
    return float(unit.to_si(value))


def pairs(_: click.Context, option: click.Parameter, texts: tuple[str, ...]) -> dict[str, str]:
    """Read repeated NAME=VALUE options. A substitute may hold the sign itself, and so may a heading."""
    split = [text.partition("=") if option.name == "substitutes" else text.rpartition("=") for text in texts]
    for (name, _sign, value), text in zip(split, texts, strict=True):
        if not (name.strip() and value.strip()):
            raise click.BadParameter(f"{text!r} is not of the form NAME=VALUE")
    return {name.strip(): value.strip() for name, _sign, value in split}


def stack(*options: Callable[[Any], Any]) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


fluid_files = click.option(
    "--fluids",
    type=click.Path(path_type=Path),
    multiple=True,
    expose_value=False,
    callback=_load_files,
    help="Your own fluid file, or a folder of them.",
)
atmosphere = click.option(
    "--atmosphere",
    type=WithUnit(units.PRESSURE),
    callback=_absolute,
    help="What gauge pressures are above.  [default: 101325 Pa]",
)
phase = click.option("--phase", type=click.Choice(["gas", "liquid"]), help="Impose a phase that you know.")
basis = click.option(
    "--basis",
    type=click.Choice(["mole", "mass", "volume"]),
    default="mole",
    help="What amounts are by. Volumes are the pure liquids', before mixing.  [default: as stated, or mole]",
)
# These reach a command as the keyword arguments of Fluid.
fluid_options = stack(
    click.option("--backend", help="Equation of state: HEOS (default), GERG2008, PR, SRK, PCPSAFT, ..."),
    click.option(
        "--mixing",
        default="harvey-prausnitz-debye",
        show_default=True,
        help="Or harvey-prausnitz, bruggeman, dilute-polar, oster, bottcher.",
    ),
    basis,
    click.option("--normalise", "--normalize", is_flag=True, help="Take an analysis with any sum."),
    click.option("--model", help="A named pure-fluid model, in place of the default."),
    click.option(
        "--substitute",
        "substitutes",
        multiple=True,
        metavar="NAME=FLUID",
        callback=pairs,
        help="Count a name as another fluid: 'C6+=C6[60]&C7[30]&C8[10]'.",
    ),
    fluid_files,
)


@contextmanager
def reporting(once_a_kind: bool = False) -> Iterator[list[str]]:
    """Print warnings to standard error, and turn the library's errors into the command's.

    With `once_a_kind`, a warning that differs from an earlier one only in its numbers is left out.
    """
    seen: list[str] = []
    kinds: set[str] = set()

    def show(message: Warning | str, *_: object, **__: object) -> None:
        kind = re.sub(r"\d[\d.e+\-]*", "", str(message)) if once_a_kind else str(message)
        if kind not in kinds:
            kinds.add(kind)
            seen.append(str(message))
            click.echo(f"Warning: {message}", err=True)

    with warnings.catch_warnings(), _stoppable():
        warnings.simplefilter("always", UserWarning)
        warnings.showwarning = show
        try:
            yield seen
        except BrokenPipeError:
            raise
        except (ValueError, OSError) as error:
            raise click.ClickException(str(error)) from None
        except MemoryError:
            raise click.ClickException("out of memory; a table with one row a sample is read in parts") from None


@contextmanager
def _stoppable() -> Iterator[None]:
    """Let a hang-up or a request to terminate unwind the stack, which removes unfinished output."""
    is_main = threading.current_thread() is threading.main_thread()
    numbers = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP", "SIGQUIT") if is_main and hasattr(signal, name)]
    # Under nohup a hang-up is ignored, and must stay so.
    previous = {
        number: handler for number in numbers if (handler := signal.getsignal(number)) not in (signal.SIG_IGN, None)
    }
    for number in previous:
        signal.signal(number, lambda received, _: sys.exit(128 + received))
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
