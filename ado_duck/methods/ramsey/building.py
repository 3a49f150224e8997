"""Method `ramsey`: Mendel and Naor's oracle from CKR partitions, built on the graph (Schwob, sections 3 and 4)."""

import sys
from collections.abc import Sequence
from functools import partial

from ado_duck.core.algorithms.sweeps import surveyed
from ado_duck.core.execution.job import Job
from ado_duck.core.graphs.graph import Graph
from ado_duck.methods.ramsey.partition_trees import RATIO, SLACK, PartitionTrees
from ado_duck.methods.ramsey.peeling import answering_trees, choose_k, peel
from ado_duck.options import Options
from ado_duck.shapes.shape import Built

# Top scales, in diameters. Trees that answer together have different scales, and so err on different pairs.
_TOPS = (8, 4, 2)


def build(graph: Graph, options: Options, job: Job) -> Built:
    """Return a forest that keeps stretch 129k, by peeling vertices off trees of CKR partitions."""
    k = choose_k(options, _stretch, default=1)
    adjacency, survey = surveyed(graph.adjacency(), first=options.sources)
    tops = [min(top * survey.diameter, sys.float_info.max) for top in _TOPS[: answering_trees(options)]]
    trees: Sequence[PartitionTrees]
    if options.construction == "parallel":
        from ado_duck.methods.ramsey.parallel import parallel_trees

        trees, rounds = parallel_trees(adjacency, tops, job)
    else:
        trees, rounds = [PartitionTrees(adjacency, top) for top in tops], None
    samplers = [partial(scales.sample, pad=1 / (16 * k)) for scales in trees]
    forest = peel(samplers, adjacency, _stretch(k), options, job, rounds)
    return Built(forest, survey.order, _stretch(k), k)


def _stretch(k: int) -> float:
    """Return the stretch 129k: a cluster's diameter at one scale, over the padding at the next."""
    return (1 + SLACK) * RATIO * 16 * k
