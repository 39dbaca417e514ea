"""All that the package does with pandas and xarray labels, and with Dask's laziness.

`Fluid` matches its inputs by label (`matching`). Everything else pairs them by position, and refuses labels that
disagree (`positional`). docs/performance.md states the policies.
"""

from .matching import align, apply, apply_lazily, instances, is_lazy, relabel
from .positional import pair_by_position, same_labels

__all__ = ["align", "apply", "apply_lazily", "instances", "is_lazy", "pair_by_position", "relabel", "same_labels"]
