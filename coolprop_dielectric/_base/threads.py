"""Share independent pieces of work among the processor's cores, where the user has not got them in use."""

from __future__ import annotations

import os
import sys
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

# The most threads. Beyond it the interpreter's lock leaves nothing to gain.
_MOST = 4
_SETTINGS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def available() -> int:
    """Return how many threads to use: one inside a thread or a process that was started, such as a Dask worker."""
    processes = sys.modules.get("multiprocessing")
    if threading.current_thread() is not threading.main_thread() or (processes and processes.parent_process()):
        return 1
    limits = [_MOST, len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1]
    limits += [
        int(text) for name in _SETTINGS if (text := os.environ.get(name, "").partition(",")[0].strip()).isdecimal()
    ]
    if control := sys.modules.get("threadpoolctl"):
        limits += [pool["num_threads"] for pool in control.threadpool_info()]
    return min(filter(None, limits))


def each(function: Callable[[Item], Result], items: Iterable[Item], fewest: int = 8) -> list[Result]:
    """Return the function of each item, in their order. Threads repay their start from the `fewest` items."""
    items = list(items)
    if len(items) < fewest or (count := available()) == 1:
        return list(map(function, items))
    # NumPy keeps its handling of floating-point errors in the context, which a new thread would not inherit.
    context = copy_context()
    with ThreadPoolExecutor(count) as pool:
        return list(pool.map(lambda item: context.copy().run(function, item), items))
