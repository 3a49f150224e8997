"""The baseline for social graphs: breadth-first search from both ends, compiled, with no index."""

from concurrent.futures import ThreadPoolExecutor

import numba
import numpy as np

from ado_duck.core.graphs.compressed_rows import one_way
from ado_duck.core.graphs.graph import Graph
from benchmarks.harness import THREADS
from benchmarks.peers import Lookup


def plain_search(graph: Graph) -> Lookup:
    out = graph.arcs()
    back = one_way(len(graph.ids), graph.targets, graph.sources, graph.weights) if graph.directed else out
    arcs = (out.offsets, back.offsets), (out.targets, back.targets)

    def lookup(sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
        with ThreadPoolExecutor(THREADS) as pool:
            shares = (np.array_split(ends, THREADS) for ends in (sources, targets))
            return np.concatenate(list(pool.map(lambda *ends: _hops(*arcs, *ends), *shares)))

    lookup(*np.zeros((2, THREADS), np.int64))
    return lookup


@numba.njit(nogil=True, cache=True)
def _hops(offsets: tuple, neighbours: tuple, sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
    """It grows the side whose last level is smaller, and stops when the two meet."""
    n, out = len(offsets[0]) - 1, np.zeros(len(sources))
    marks, queues = np.zeros(n, np.uint8), np.empty((2, n), np.uint32)
    heads, tails = np.empty(2, np.int64), np.empty(2, np.int64)
    for i in range(len(out)):
        queues[0, 0], queues[1, 0], heads[:], tails[:] = sources[i], targets[i], 0, 1
        marks[sources[i]], marks[targets[i]], has_met = 1, 2, sources[i] == targets[i]
        while not has_met and heads[0] < tails[0] and heads[1] < tails[1]:
            side = int(tails[1] - heads[1] < tails[0] - heads[0])
            starts, ends, queue, tail = offsets[side], neighbours[side], queues[side], tails[side]
            for at in range(heads[side], tail):
                for arc in range(starts[queue[at]], starts[queue[at] + 1]):
                    if marks[ends[arc]] == 0:
                        marks[ends[arc]], queue[tail] = 1 + side, ends[arc]
                        tail += 1
                    elif marks[ends[arc]] != 1 + side:
                        has_met = True
                        break
                if has_met:
                    break
            heads[side], tails[side] = tails[side], tail
            out[i] += 1
        if not has_met:
            out[i] = np.inf
        for side in range(2):
            for at in range(tails[side]):
                marks[queues[side, at]] = 0
    return out
