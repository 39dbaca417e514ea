"""A log larger than memory, each row with its own composition, on two workers: python -m tests.benchmarks.cluster"""

import resource

import dask.array as da
import numpy as np
from distributed import Client, LocalCluster

import coolprop_dielectric as ours

from .harness import Ratio, main
from .speed import GAS, MILLION, NAMES

# Dask's own graph grows with the number of chunks, whatever they compute, so that is held fixed.
CHUNKS, LIMIT = 200, 2e9


def peak_bytes():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024


def log(count):
    random = da.random.default_rng(0)
    x = [fraction * random.uniform(0.85, 1.15, count, chunks=count // CHUNKS) for fraction in GAS.values()]
    total = sum(x)
    T, p = (random.uniform(*ends, count, chunks=count // CHUNKS) for ends in ((278, 300), (4e6, 7e6)))
    return T, p, {name: each / total for name, each in zip(NAMES, x, strict=True)}


def lazy_compositions():
    peaks = []
    with LocalCluster(n_workers=2, threads_per_worker=1, memory_limit=LIMIT, dashboard_address=None) as cluster:
        client = Client(cluster)
        for count in (10 * MILLION, 100 * MILLION):
            T, p, x = log(count)
            epsilon, some = ours.Fluid(x).permittivity(T=T, p=p), slice(None, None, count // 200)
            mean, lazy, T, p, x = da.compute(
                epsilon.mean(), epsilon[some], T[some], p[some], {k: v[some] for k, v in x.items()}
            )
            assert np.isfinite(mean)
            miss = np.abs((lazy - 1) / (ours.Fluid(x).permittivity(T=T, p=p) - 1) - 1).max()
            peaks.append(peak_bytes())
        worker = max(client.run(peak_bytes).values())
    yield Ratio("1e8 rows on two workers: a worker's peak memory over 2 GB", worker / LIMIT, at_most=1)
    yield Ratio("The client's peak memory over that for 1e7 rows in as many chunks", peaks[1] / peaks[0], at_most=1.1)
    yield Ratio("A sample's largest difference from the eager result, over 1e-8", miss / 1e-8, at_most=1)


if __name__ == "__main__":
    main(__spec__.name, [lazy_compositions])
