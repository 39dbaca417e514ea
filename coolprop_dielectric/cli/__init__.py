"""The command line. Its modules import the library inside each command, so that --help is instant."""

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


for command in (calc, batch, fluids, reduce, fit, plot, infer):
    main.add_command(command)
