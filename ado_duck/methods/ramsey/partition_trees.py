"""Trees from a CKR partition at every scale, over quotient graphs (Schwob 4.3; Mendel and Schwob 4)."""

from typing import NamedTuple

import numpy as np

from ado_duck.core.algorithms.quotients import Quotient, Quotients
from ado_duck.core.algorithms.trees import Tree, tree_of
from ado_duck.core.arrays import Adjacency, Array, offsets_of
from ado_duck.core.execution.compiling import kernel
from ado_duck.methods.ramsey.partitions import Partition, ckr_partition, padding, random_radius

RATIO = 8  # between one scale and the next
SLACK = 1 / 128  # contracting light edges adds at most this share of the scale to a diameter


class Scale(NamedTuple):
    """One scale of a graph. The vertices of its quotient are called *pieces*."""

    diameter: float
    quotient: Quotient
    origins: Array  # for each piece, where the piece of the scale above that contains it starts
    origin_slack: float  # no piece of the scale above has a larger diameter
    follows_previous: bool  # false after scales that have no edges, and so are left out


class PartitionTrees:
    """The scales of one graph, from which any thread can sample trees."""

    def __init__(self, graph: Adjacency, diameter: float) -> None:
        """Find the scales from `diameter` down. It must be finite, and no finite distance may be above it."""
        quotients = Quotients(graph)
        n, positive = graph.vertex_count, quotients.weights[quotients.weights > 0]
        self.order = quotients.order
        # The top scale makes one block of each component.
        light = diameter * SLACK / max(n, 1)
        top = quotients.at(light, diameter, keep_isolated=True)
        self.scales = [Scale(diameter, top, top.starts, np.inf, True)]
        is_last, follows = False, True
        while not is_last:
            diameter, above = diameter / RATIO, light
            # At the last scale only zero distances are left, and every vertex gets its place.
            is_last = not len(positive) or diameter / 2 < positive[0]
            light = 0.0 if is_last else diameter * SLACK / n
            if is_last or quotients.has_edges(light, diameter / 2):
                quotient = quotients.at(light, 0.0 if is_last else diameter / 2, keep_isolated=is_last)
                pieces = quotients.run_starts(above)
                origins = pieces[np.searchsorted(pieces, quotient.starts, side="right") - 1]
                self.scales.append(Scale(diameter, quotient, origins, quotients.slack(above), follows))
                follows = True
            else:
                follows = False

    def partition(self, depth: int, centres: Array, radius: float) -> Partition:
        """Return the CKR partition of the graph of the scale at `depth`."""
        return ckr_partition(self.scales[depth].quotient.graph, centres, radius)

    def padding(self, depth: int, centre: Array, limit: float) -> Array:
        """Return each piece's distance to another block at the scale at `depth`; infinite if above `limit`."""
        return padding(self.scales[depth].quotient.graph, centre, limit)

    def sample(
        self, members: Array, centres: Array, random: np.random.Generator, pad: float = 0.0
    ) -> tuple[Tree, Array]:
        """Return a random tree over the vertices that `members` marks, and a mask of the padded centres.

        `centres` marks some of the members. At every scale, the cluster of a padded vertex holds all members within
        `pad` times the scale of it.
        """
        n = len(self.order)
        members_before, centres_before = offsets_of(members[self.order]), offsets_of(centres[self.order])
        clusters = _Refinement(n)
        exposed = np.zeros(n + 1, np.int64)  # differences: +1 where an unpadded run starts, -1 where it stops
        for depth, scale in enumerate(self.scales):
            starts, stops = scale.quotient.starts, scale.quotient.stops
            occupied = np.flatnonzero(members_before[stops] > members_before[starts])
            central = np.flatnonzero(centres_before[stops] > centres_before[starts])
            radius = random_radius(scale.diameter, random) if depth else np.inf
            partition = self.partition(depth, random.permutation(central), radius)
            block, distance = partition.centre[occupied], partition.distance[occupied]
            beyond = block < 0  # no centre reaches these pieces, so each is a block by itself
            clusters.refine(
                depth, scale, occupied, np.where(beyond, occupied, block), np.where(beyond, 0, distance)
            )
            if pad and depth:
                near_border = self.padding(depth, partition.centre, pad * scale.diameter) < np.inf
                exposed[starts[near_border]] += 1
                exposed[stops[near_border]] -= 1
        padded = np.empty(n, np.bool_)
        padded[self.order] = np.cumsum(exposed[:-1]) == 0
        last = self.scales[-1].quotient
        homes = np.repeat(clusters.home[last.starts], last.stops - last.starts)
        inside = members[self.order]
        parent, bound = np.concatenate(clusters.parents), np.concatenate(clusters.bounds)
        return tree_of(parent, bound, self.order[inside], homes[inside]), padded & centres


class _Refinement:
    """The common refinement of the partitions so far. A piece is known by where it starts in the order."""

    def __init__(self, n: int) -> None:
        self.parents, self.bounds, self._count = [np.array([-1])], [np.array([np.inf])], 1
        self.home = np.zeros(n, np.int64)  # each piece's smallest cluster
        self._depth = np.full(n, -1)  # and the scale that made it

    def refine(self, depth: int, scale: Scale, pieces: Array, centres: Array, distances: Array) -> None:
        """Split the clusters by one scale's partition, which gives each of `pieces` a centre and a distance to it."""
        origins, starts = scale.origins[pieces], scale.quotient.starts[pieces]
        # A piece without edges at the scale above was a block by itself there.
        alone = np.unique(origins[(self._depth[origins] < depth - 1) | (not scale.follows_previous)])
        self.home[alone] = self._add(self.home[alone], np.full(len(alone), scale.origin_slack))

        keys, block = np.unique(self.home[origins] << 32 | centres, return_inverse=True)
        farthest = np.full((len(keys), 2), -np.inf)
        _two_farthest(block, distances, farthest)
        bounds = np.clip(farthest.sum(axis=1), 0, scale.diameter) + scale.quotient.slack
        self.home[starts], self._depth[starts] = self._add(keys >> 32, bounds)[block], depth

    def _add(self, parents: Array, bounds: Array) -> Array:
        """Add clusters with these parents and bounds on their diameters, and return their numbers."""
        self.parents.append(parents)
        self.bounds.append(bounds)
        self._count += len(parents)
        return np.arange(self._count - len(parents), self._count)


@kernel
def _two_farthest(block: Array, distances: Array, farthest: Array) -> None:
    """Keep the two largest distances of each block, whose sum bounds its diameter."""
    for i in range(len(block)):
        first, second = farthest[block[i], 0], farthest[block[i], 1]
        farthest[block[i], 0] = max(first, distances[i])
        farthest[block[i], 1] = max(second, min(first, distances[i]))
