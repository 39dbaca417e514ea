"""Share independent pieces of work among the processor's cores, where the user has not got them in use."""

from __future__ import annotations

import os
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from contextvars import ContextVar, copy_context
from typing import Any, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

# Beyond this the interpreter's lock leaves nothing to gain.
_MOST = 4
_SETTINGS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_is_shared = ContextVar("is_shared", default=False)


def available() -> int:
    """A thread or a process that someone started, such as a Dask worker, is one of several already."""
    processes = sys.modules.get("multiprocessing")
    is_first = threading.current_thread() is threading.main_thread() and not _is_shared.get()
    if not is_first or (processes and processes.parent_process()):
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
    # concurrent.futures would cost a first call 5 ms to import, and leave the calling thread idle.
    pending, results, errors = deque(enumerate(items)), dict[int, Any](), dict[int, BaseException]()

    def work() -> None:
        _is_shared.set(True)
        for number, item in _taken(pending):
            try:
                results[number] = function(item)
            except BaseException as error:
                errors[number] = error
                pending.clear()

    # NumPy's handling of floating-point errors is in the context.
    helpers = [threading.Thread(target=copy_context().run, args=(work,)) for _ in range(min(count, len(items)) - 1)]
    try:
        for helper in helpers:
            helper.start()
        copy_context().run(work)
    finally:
        pending.clear()
        for helper in filter(threading.Thread.is_alive, helpers):
            helper.join()
    if errors:
        raise errors[min(errors)]
    return [results[number] for number in range(len(items))]


def _taken(pending: deque[Item]) -> Iterator[Item]:
    with suppress(IndexError):
        while True:
            yield pending.popleft()
