"""Times Corrfunc and TreeCorr on the samples that kfunction-speed.R wrote, each at its best settings.

Usage: kfunction-peers.py SAMPLES RESULTS. SAMPLES holds the columns x, y, z and weight as doubles.
"""

import itertools
import json
import sys
import time
from collections.abc import Callable

import numpy as np
import treecorr
from Corrfunc.theory import DDsmu

THREADS = 2
RMAX = 10.0


def seconds(work: Callable[[], object], times: int) -> float:
    """The least elapsed time of several runs."""
    elapsed = []
    for _ in range(times):
        started = time.perf_counter()
        work()
        elapsed.append(time.perf_counter() - started)
    return min(elapsed)


def corrfunc(points: np.ndarray, **settings: object) -> np.ndarray:
    edges = np.linspace(0, RMAX, 21).clip(1e-9)
    return DDsmu(1, THREADS, edges, 1.0, 5, *points, periodic=False, **settings)


def tree(points: np.ndarray, weights: np.ndarray | None = None, **settings: object) -> np.ndarray:
    catalogue = treecorr.Catalog(x=points[0], y=points[1], z=points[2], w=weights)
    pairs = treecorr.NNCorrelation(min_sep=0, max_sep=RMAX, nbins=512, bin_type="Linear", bin_slop=0, **settings)
    pairs.process(catalogue, num_threads=THREADS)
    return pairs.weight


def main(source: str, target: str) -> None:
    table = np.fromfile(source).reshape(4, -1)
    points, weights = table[:3], table[3]
    single = points.astype(np.float32)
    grids = [
        {"xbin_refine_factor": across, "ybin_refine_factor": across, "zbin_refine_factor": up,
         "fast_divide_and_NR_steps": steps}
        for (across, up), steps in itertools.product([(1, 1), (2, 1), (2, 2), (3, 1)], [0, 1])
    ]

    def fastest(isa: str) -> float:
        best = min(grids, key=lambda grid: seconds(lambda: corrfunc(single, isa=isa, **grid), 1))
        return seconds(lambda: corrfunc(single, isa=isa, **best), 5)

    weighted = corrfunc(points, weights1=weights, weight_type="pair_product")
    results = {
        "corrfunc": fastest("fastest"),
        "corrfunc_avx": fastest("avx"),
        "corrfunc_sums": (weighted["npairs"] * weighted["weightavg"]).reshape(20, 5).sum(axis=1).tolist(),
        "treecorr": min(seconds(lambda: tree(points, split_method=split), 1) for split in ["mean", "middle"]),
        "treecorr_sums": (2 * tree(points, weights)).tolist(),
    }
    with open(target, "w", encoding="utf-8") as file:
        json.dump(results, file)


if __name__ == "__main__":
    main(*sys.argv[1:])
