"""What the papers' algorithms give besides oracles: the rows of ado_partition, ado_tree, ado_spanner and ado_sssp.

Columns of vertices hold the graph's vertex numbers, or -1 for NULL.
"""

import numpy as np

from ado_duck.algorithms.approximate_distances import approximate_distances
from ado_duck.algorithms.partitions import ckr_partition, padding, random_radius
from ado_duck.arrays import Array
from ado_duck.graph.graph import Graph
from ado_duck.job import Job
from ado_duck.options import Options
from ado_duck.oracles.frt import embeddings
from ado_duck.oracles.pipeline import spanner_of


def partition(
    graph: Graph, options: Options, job: Job, diameter: float, subset: Array | None
) -> dict[str, Array]:
    adjacency, random = graph.adjacency(), np.random.default_rng(options.seed)
    members = np.arange(len(graph.ids)) if subset is None else subset
    centre = ckr_partition(adjacency, random.permutation(members), random_radius(diameter, random)).centre
    return {"vertex": members, "center": centre[members], "padding": padding(adjacency, centre)[members]}


def tree(graph: Graph, options: Options, job: Job) -> dict[str, Array]:
    sample, order = embeddings(graph, options)
    parent, diameter, vertex = sample(0)
    vertex = np.append(order, -1)[vertex]
    return {"node": np.arange(len(parent)), "parent": parent, "diameter": diameter, "vertex": vertex}


def spanner(graph: Graph, options: Options, job: Job) -> dict[str, Array]:
    thinned, _ = spanner_of(graph, options, job)
    return {"source": thinned.sources, "target": thinned.targets, "weight": thinned.weights}


def sssp(graph: Graph, options: Options, job: Job, vertex: int, epsilon: float) -> dict[str, Array]:
    return {
        "vertex": np.arange(len(graph.ids)),
        "distance": approximate_distances(graph.adjacency(), vertex, epsilon),
    }
