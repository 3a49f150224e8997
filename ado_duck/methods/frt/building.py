"""Method `frt`: the best of some random tree embeddings, each with expected stretch O(log n)."""

from collections.abc import Callable, Iterable
from functools import partial

import numpy as np

from ado_duck.core.algorithms.clusters import Clusters, dominated_clusters
from ado_duck.core.algorithms.sweeps import surveyed
from ado_duck.core.algorithms.trees import Tree
from ado_duck.core.arrays import Adjacency, Array
from ado_duck.core.execution.job import Job
from ado_duck.core.graphs.graph import Graph
from ado_duck.methods.frt.approximate_dominance import ApproximateDominance
from ado_duck.methods.frt.embedding import frt_tree, random_beta
from ado_duck.methods.ramsey.partition_trees import PartitionTrees
from ado_duck.options import Options
from ado_duck.shapes.forest.tables import LEAF_BYTES, Forest, PaddedTree
from ado_duck.shapes.shape import Built

_DEFAULT_TREES = 8


def build(graph: Graph, options: Options, job: Job) -> Built:
    """Return a forest of independent random trees, each over all vertices. It promises no stretch."""
    n, count = len(graph.ids), options.trees or _DEFAULT_TREES
    job.check(count * n * LEAF_BYTES)
    sample, order = embeddings(graph, options)

    def sample_one(number: int, _stop: int, thread: int) -> PaddedTree:
        if thread == 0:
            job.report("growing trees", number, count)
        return PaddedTree(sample(number), np.ones(n, np.bool_))

    return Built(Forest(job.split(count if n else 0, sample_one, most=1), n), order, None, None)


def tree_rows(graph: Graph, options: Options, job: Job) -> dict[str, Array]:
    """Return the columns of ado_tree: the nodes of the first tree that `build` would draw."""
    sample, order = embeddings(graph, options)
    parent, diameter, vertex = sample(0)
    vertex = np.append(order, -1)[vertex]  # an inner node's -1 stays -1
    return {"node": np.arange(len(parent)), "parent": parent, "diameter": diameter, "vertex": vertex}


def embeddings(graph: Graph, options: Options) -> tuple[Callable[[int], Tree], Array]:
    """Return a function that draws the tree of a given number, and the graph's vertex for each of the trees' own."""
    adjacency, survey = surveyed(graph.adjacency())
    everyone = np.ones(len(graph.ids), np.bool_)

    if options.construction == "ckr":
        scales = PartitionTrees(adjacency, survey.diameter)

        def ckr_tree(number: int) -> Tree:
            return scales.sample(everyone, everyone, np.random.default_rng([options.seed, number]))[0]

        return ckr_tree, survey.order

    dominated = dominance(adjacency, options)

    def dominance_tree(number: int) -> Tree:
        random = np.random.default_rng([options.seed, number])
        return frt_tree(dominated(random.permutation(len(everyone))), everyone, random_beta(random))[0]

    return dominance_tree, survey.order


def dominance(graph: Adjacency, options: Options) -> Callable[[Array], Iterable[Clusters]]:
    """Return a function that takes centres in order, and gives their entries of the dominance sequences."""
    if options.construction == "approximate":
        return ApproximateDominance(graph).clusters
    return partial(dominated_clusters, graph)
