"""The command line. Its modules import the library inside each command, so that --help is instant."""

import io
import sys

import click

from .batch import batch
from .calc import calc
from .fit import fit
from .fluids import fluids
from .infer import infer
from .plot import plot
from .reduce import reduce


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(package_name="coolprop-dielectric")
def main() -> None:
    """The static relative permittivity of fluids, and the density behind a measured one."""
    # A console may lack the letters of a user's names. Standard error is lenient already.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")


for command in (calc, batch, fluids, reduce, fit, plot, infer):
    main.add_command(command)
