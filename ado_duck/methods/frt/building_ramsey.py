"""Method `ramsey_frt`: a Ramsey oracle from FRT trees (Blelloch, Gu and Sun, section 5 and appendix D)."""

import math
from functools import partial

import numpy as np

from ado_duck.core.algorithms.sweeps import surveyed
from ado_duck.core.algorithms.trees import Tree
from ado_duck.core.arrays import Array
from ado_duck.core.execution.job import Job
from ado_duck.core.graphs.graph import Graph
from ado_duck.methods.frt.approximate_dominance import OVERESTIMATE
from ado_duck.methods.frt.building import dominance
from ado_duck.methods.frt.embedding import frt_tree, random_beta
from ado_duck.methods.ramsey.peeling import choose_k, peel
from ado_duck.options import Options
from ado_duck.shapes.shape import Built


def build(graph: Graph, options: Options, job: Job) -> Built:
    """Return a forest that keeps a stretch of about 12(k + 1), by peeling vertices off FRT trees."""
    bound = partial(_stretch, overestimate=OVERESTIMATE if options.construction == "approximate" else 1)
    k = choose_k(options, bound, default=2)
    adjacency, survey = surveyed(graph.adjacency(), first=options.sources)
    dominated = dominance(adjacency, options)

    def sample(members: Array, centres: Array, random: np.random.Generator) -> tuple[Tree, Array]:
        order = random.permutation(np.flatnonzero(centres))
        return frt_tree(dominated(order), members, random_beta(random), _padding(k))

    return Built(peel([sample], adjacency, bound(k), options, job), survey.order, bound(k), k)


def _padding(k: int) -> float:
    """Return the share of a level's radius by which a padded vertex must be clear of that radius."""
    a = k + 1 if k > 1 else 1  # appendix D with ε = 1/a; at k = 1 any size will do
    return 1 - 2 ** (-1 / (2 * a))


def _stretch(k: int, overestimate: float) -> float:
    """Return the stretch, rounded up to a tenth: twice a level's radius, over what the next one's padding covers."""
    return math.ceil(40 * overestimate / _padding(k)) / 10
