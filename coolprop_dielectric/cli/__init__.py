"""The command line. Its modules import the library inside each command, so that --help is instant."""

import gc
from functools import partial

import click

from .batch import batch
from .calc import calc
from .fit import fit
from .fluids import fluids
from .infer import infer
from .plot import plot
from .reduce import reduce

_ALLOCATIONS_BETWEEN_COLLECTIONS = 20_000


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(package_name="coolprop-dielectric")
def main() -> None:
    """The static relative permittivity of fluids, and the density behind a measured one."""
    # A chunk of a table is many small lists, and at the usual 700 a quarter of the time would go to searching them.
    click.get_current_context().call_on_close(partial(gc.set_threshold, *gc.get_threshold()))
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)


for command in (calc, batch, fluids, reduce, fit, plot, infer):
    main.add_command(command)
