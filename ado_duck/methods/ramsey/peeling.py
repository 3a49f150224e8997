"""What the two Ramsey methods share: peel off vertices tree by tree (Schwob, algorithm 2)."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from ado_duck.core.algorithms.trees import Tree, restricted
from ado_duck.core.arrays import Adjacency, Array
from ado_duck.core.execution.job import Job
from ado_duck.errors import AdoError
from ado_duck.methods import DEFAULT
from ado_duck.methods.ramsey.certifying import certified
from ado_duck.options import MAX_K, Options
from ado_duck.shapes.forest.tables import LEAF_BYTES, Forest, PaddedTree

if TYPE_CHECKING:
    from ado_duck.methods.hopset.rounds import Rounds

# Trees sampled side by side on the same vertices (Schwob 6.2). It is fixed, so that threads change no answer.
_BATCH = 8
_DEFAULT_TREES = 3  # with neither k nor stretch

# Takes masks of the members and of the centres, and returns a tree over the members and a mask of the padded ones.
Sampler = Callable[[Array, Array, np.random.Generator], tuple[Tree, Array]]


def choose_k(options: Options, bound: Callable[[int], float], default: int) -> int:
    """Return the k that was asked for, or the largest that keeps the stretch asked for. `bound` gives a k's stretch."""
    if options.stretch is None:
        return options.k or default
    if options.stretch < bound(1):
        # With restriction 'nearest' the user asked for, and gets, 2α + 1 where this method has α.
        asked, *bounds = (
            2 * stretch + 1 if options.restriction == "nearest" else stretch
            for stretch in (options.stretch, bound(1), bound(2), bound(3))
        )
        kept = ", ".join(f"{stretch:g}" for stretch in bounds)
        raise AdoError(
            f"Method {options.method!r} cannot promise stretch {asked:g}. It keeps {kept} ... "
            f"for k = 1, 2, 3 ... Method {DEFAULT.name!r} keeps any stretch."
        )
    return max(k for k in range(1, MAX_K + 1) if bound(k) <= options.stretch)


def answering_trees(options: Options) -> int:
    """Return the most trees that answer for one vertex."""
    return options.trees or (1 if options.k or options.stretch else _DEFAULT_TREES)


def peel(
    samplers: Sequence[Sampler],
    graph: Adjacency,
    stretch: float,
    options: Options,
    job: Job,
    rounds: "Rounds | None" = None,
) -> Forest:
    """Return a forest that keeps the stretch, from trees that the samplers draw in turn.

    Each tree peels off its padded vertices, and all others that are certified to keep the stretch in it. The next
    tree is over the vertices that are left.

    Any sources are the first vertices. Restriction 'hierarchy' peels only them, from trees over all vertices
    (theorem 5.3), 'compact' keeps in each tree only them and the vertices that it answers for (theorem 5.4), and
    'nearest' leaves the other vertices out altogether.
    """
    n, is_compact = graph.vertex_count, options.restriction == "compact"
    left, always = _initial_masks(n, options)
    best_of = answering_trees(options)
    seeds, total = np.random.SeedSequence(options.seed), int(left.sum())
    trees, leaves = [], 0
    job.check(best_of * total * LEAF_BYTES)

    def sample_one(i: int, _stop: int, _thread: int) -> tuple[Tree, Array]:
        return samplers[i % len(samplers)](left | always, left, np.random.default_rng(batch[i]))

    while left.any():
        job.report("peeling trees", total - int(left.sum()), total)
        batch = seeds.spawn(max(_BATCH, best_of))
        stays = np.zeros(n, np.int32)  # a peeled vertex is in the batch's trees before this one
        for number, (tree, padded) in enumerate(job.split(len(batch), sample_one, most=1)):
            if left.any():
                targets = always if is_compact else left | always
                peeled = left & (padded | certified(graph, tree, targets, stretch, rounds))
                stays[peeled], left[peeled] = number + best_of, False
            answered = stays > number
            if answered.any():
                own = restricted(tree, always | answered if is_compact else always | answered | left)
                trees.append(PaddedTree(own, answered[own.vertex[own.vertex >= 0]]))
                leaves += len(trees[-1].padded)
            job.check(leaves * LEAF_BYTES)
    return Forest(trees, total if options.restriction == "nearest" else n)


def _initial_masks(n: int, options: Options) -> tuple[Array, Array]:
    """Return masks of the vertices to peel, and of those that are in every tree."""
    is_source = np.arange(n) < (0 if options.sources is None else len(options.sources))
    if options.restriction == "hierarchy":
        return is_source, ~is_source
    if options.restriction == "nearest":
        return is_source, np.zeros(n, np.bool_)
    return np.ones(n, np.bool_), is_source if options.restriction == "compact" else np.zeros(n, np.bool_)
