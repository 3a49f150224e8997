"""From one vertex to many by cut labels, which are long: these kernels read only the entries that can matter."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ado_duck.core.arrays import Array, Bunches, inverse, stacked
from ado_duck.core.execution.compiling import inlined, kernel, prefetch
from ado_duck.shapes.common.hub_targets import ByHub
from ado_duck.shapes.common.inverted_labels import Inverted, find_bucket
from ado_duck.shapes.common.shortlist import Found
from ado_duck.shapes.common.targets import TargetList, Targets
from ado_duck.shapes.cut.entries import Labels, Side, WholeLabels, whole_labels
from ado_duck.shapes.cut.tree import Tree, shared_ancestors

_MADE_WHOLE_AT_ONCE = 4096  # labels of targets
_AHEAD = 4  # sources whose labels are being fetched


class _Columns(NamedTuple):
    """The targets' labels by depth. A block's targets take their slots by number, so a subtree's are neighbours."""

    vertices: Array  # [block, slot]; -1 for none
    gaps: Array  # [block, slot]: the ancestors shared with the slot before, and 0 at both ends
    slots: Array  # [block, place]
    distances: Array  # [depth, slot of all blocks]
    no_way: Any
    unit: float  # the distance that an entry of 1 stands for


class _Leads(NamedTuple):
    """The targets by ancestor, and by vertex what leads to them."""

    by_ancestor: Inverted
    lowest: Array  # of its ancestors that have a target; -1 for none
    least: Array  # its distance to a target below it
    radius: float


def _sides(labels: Labels, inward: bool) -> tuple[Side, Side]:
    """The side of the sources' labels, and that of the targets'."""
    return (labels.inward, labels.outward) if inward else (labels.outward, labels.inward)


def _in_batches(tree: Tree, side: Side, vertices: Array) -> Iterator[tuple[int, Array, WholeLabels]]:
    """The place of each batch of vertices, those vertices, and their whole labels."""
    for first in range(0, len(vertices), _MADE_WHOLE_AT_ONCE):
        batch = np.ascontiguousarray(vertices[first : first + _MADE_WHOLE_AT_ONCE], np.int32)
        yield first, batch, whole_labels(side, tree.depth, batch)


class RowsByAncestor(Targets):
    """Targets for `rows`, with their labels transposed, so that each ancestor adds a run of them in vectors."""

    def __init__(self, wanted: TargetList, tree: Tree, labels: Labels) -> None:
        super().__init__(wanted)
        self._tree, (self._own, theirs) = tree, _sides(labels, self._inward)
        blocks = self._in_blocks(wanted.members).astype(np.int32)
        places = np.argsort(blocks, axis=1)
        vertices = np.take_along_axis(blocks, places, axis=1)
        gaps = np.zeros((len(blocks), self.width + 1), np.int32)
        is_pair = vertices[:, :-1] >= 0
        gaps[:, 1:-1][is_pair] = tree.shared(vertices[:, :-1][is_pair], vertices[:, 1:][is_pair])
        height = tree.depth[blocks[blocks >= 0]].max(initial=0) + 1
        # Rows a power of two apart would share a cache set.
        distances = np.empty((height, blocks.size | 16), theirs.distances.dtype)
        for first, batch, whole in _in_batches(tree, theirs, vertices.ravel()):
            _transpose(tree, batch, whole, first, distances)
        slots = np.argsort(places, axis=1).astype(np.uint32)
        self._columns = _Columns(vertices, gaps, slots, distances, theirs.no_way, 1 / labels.scale)

    def rows(self, sources: Array, blocks: Array) -> Array:
        out, best = np.empty((len(sources), self.width)), np.full(self.width, self._own.no_way)
        blocks = blocks.astype(np.int64)
        for first, batch, whole in _in_batches(self._tree, self._own, sources):
            _fill_rows(self._tree, batch, whole, blocks[first:], self._columns, best, out[first:])
        return out


class ClosestByAncestor(ByHub):
    """Targets for `closest`, as hub labels of only the entries that can matter, on the scale of those entries."""

    def __init__(self, wanted: TargetList, tree: Tree, labels: Labels, longest: float) -> None:
        """No finite entry is above `longest`."""
        assert wanted.radius is not None
        self._tree, self._scale, self._longest = tree, labels.scale, longest
        self._own, self._theirs = _sides(labels, wanted.inward)
        self._is_one_block = wanted.width >= len(wanted.members)
        n = len(tree.depth)
        super().__init__(wanted._replace(radius=wanted.radius * labels.scale), n, self._target_labels, None)
        self._leads = _Leads(self._index, np.empty(n, np.int32), np.empty(n), self._finite_radius)
        _find_leads(tree, self._leads)

    def _some_closest(self, sources: Array, blocks: Array, k: int) -> Found:
        found = super()._some_closest(sources, blocks, k)
        return found._replace(distances=found.distances / self._scale)

    def _target_labels(self, targets: Array, is_inward: bool) -> tuple[Bunches, Array]:
        """The targets' entries within the radius that can lead to one of a source's k nearest."""
        order = np.argsort(targets)
        vertices, limits = targets[order], np.full(len(self._tree.depth), self._finite_radius)
        entry_count = self._tree.depth[vertices].sum(dtype=np.int64) + len(vertices)
        if self._is_one_block and self._k * len(limits) < entry_count:
            # An ancestor needs only its k nearest targets, and those that rounding may tie with them.
            kth = self._bounds_of_kth(vertices)
            np.minimum(limits, kth + 1e-15 * (kth + self._longest), out=limits)
        parts = [self._room_for(vertices[:0])]
        for _, batch, whole in _in_batches(self._tree, self._theirs, vertices):
            bunches = self._room_for(batch)
            _list_within(self._tree, batch, whole, limits, bunches)
            parts.append(bunches.head(len(batch)))
        return stacked(parts), inverse(order)

    def _bounds_of_kth(self, targets: Array) -> Array:
        """For each ancestor, the farthest of the nearest from each of k parts. Its kth nearest is no farther."""
        bounds = np.zeros(len(self._tree.depth))
        for part in range(self._k):
            least = np.full(len(bounds), np.inf)
            for _, batch, whole in _in_batches(self._tree, self._theirs, targets[part :: self._k]):
                _find_least(self._tree, batch, whole, least)
            np.maximum(bounds, least, out=bounds)
        return bounds

    def _source_labels(self, sources: Array, groups: Array, k: int) -> tuple[Bunches, Array]:
        vertices = sources.astype(np.int32)
        bunches, whole = self._room_for(vertices), whole_labels(self._own, self._tree.depth, vertices)
        _list_useful(self._tree, vertices, whole, groups, self._leads, k, bunches)
        return bunches, np.arange(len(sources))

    def _room_for(self, vertices: Array) -> Bunches:
        """Room for the whole labels of some vertices. Pages that are never written cost nothing."""
        room = int(self._tree.depth[vertices].sum(dtype=np.int64)) + len(vertices)
        distances = np.empty(room, self._own.distances.dtype)
        return Bunches(np.zeros(len(vertices) + 1, np.int64), np.empty(room, np.uint32), distances)

    @property
    def _finite_radius(self) -> float:
        """The radius, but less than what stands for no way."""
        return min(self._radius, float(self._own.no_way) - 1)


@kernel
def _transpose(tree: Tree, vertices: Array, whole: WholeLabels, first_slot: int, by_depth: Array) -> None:
    for i in range(len(vertices)):
        for depth in range(tree.depth[vertices[i]] + 1 if vertices[i] >= 0 else 0):
            by_depth[depth, first_slot + i] = whole.distances[whole.starts[i] + depth]


@kernel
def _fill_rows(
    tree: Tree, sources: Array, whole: WholeLabels, blocks: Array, columns: _Columns, best: Array, out: Array
) -> None:
    """Fill each source's row. From its lowest ancestor up, each has a wider run of slots below it."""
    width, no_way = len(best), columns.no_way
    for i in range(len(sources)):
        source, vertices, gaps = sources[i], columns.vertices[blocks[i]], columns.gaps[blocks[i]]
        first = stop = np.searchsorted(vertices, source)
        left = _shared(tree, source, vertices[first - 1]) if first > 0 else 0
        right = _shared(tree, source, vertices[stop]) if stop < width else 0
        for depth in range(max(left, right) - 1, -1, -1):
            while left > depth:
                first -= 1
                left = gaps[np.uint64(first)]
            while right > depth:
                stop += 1
                right = gaps[np.uint64(stop)]
            near, run = whole.distances[whole.starts[i] + depth], best[first:stop]
            rest = columns.distances[depth, blocks[i] * width + first :]
            for j in range(len(run)):
                run[j] = min(run[j], best.dtype.type(near + rest[j]))
        slots, answers = columns.slots[blocks[i]], out[i]
        for place in range(width):
            answers[place] = best[slots[place]] * columns.unit if best[slots[place]] < no_way else np.inf
        for slot in range(width):
            best[slot] = no_way


@inlined
def _shared(tree: Tree, u: int, v: int) -> int:
    """The number of shared ancestors, which is 0 with an unknown vertex."""
    return shared_ancestors(tree, u, v) if min(u, v) >= 0 else 0


@kernel
def _find_least(tree: Tree, vertices: Array, whole: WholeLabels, least: Array) -> None:
    """Lower each ancestor's `least` to these vertices' entries for it."""
    for i in range(len(vertices)):
        last = vertices[i]
        while last >= 0:
            run = least[tree.top[last] : last + 1]
            entries = whole.distances[whole.starts[i] + tree.depth[tree.top[last]] :]
            for j in range(len(run)):
                run[j] = min(run[j], entries[j])
            last = tree.above[last]


@kernel
def _list_within(tree: Tree, vertices: Array, whole: WholeLabels, limits: Array, bunches: Bunches) -> None:
    """List the vertices' entries up to their ancestors' limits."""
    count = 0
    for i in range(len(vertices)):
        last = vertices[i]
        while last >= 0:
            top = tree.top[last]
            run, entries = limits[top : last + 1], whole.distances[whole.starts[i] + tree.depth[top] :]
            for j in range(len(run)):
                if entries[j] <= run[j]:
                    bunches.hubs[count], bunches.distances[count] = top + j, entries[j]
                    count += 1
            last = tree.above[last]
        bunches.offsets[i + 1] = count


@kernel
def _find_leads(tree: Tree, leads: _Leads) -> None:
    index = leads.by_ancestor
    for vertex in range(len(tree.depth)):
        parent = tree.above[vertex] if tree.top[vertex] == vertex else vertex - 1
        lowest, least = leads.lowest[parent] if parent >= 0 else -1, np.inf
        for bucket in range(index.offsets[vertex], index.offsets[vertex + 1]):
            lowest, least = vertex, min(least, index.distances[index.starts[bucket]])
        leads.lowest[vertex], leads.least[vertex] = lowest, least


@kernel
def _list_useful(
    tree: Tree, vertices: Array, whole: WholeLabels, groups: Array, leads: _Leads, k: int, bunches: Bunches
) -> None:
    """List the entries that may lead to one of the k nearest targets. Low ancestors tend to be near, and go first."""
    distances, index = whole.distances, leads.by_ancestor
    count, line = 0, 64 // distances.itemsize
    for i in range(len(vertices)):
        later = vertices[min(i + 2 * _AHEAD, len(vertices) - 1)]
        prefetch(tree.depth, later)
        prefetch(leads.lowest, later)
        soon = min(i + _AHEAD, len(vertices) - 1)
        for entry in range(0, tree.depth[vertices[soon]] + 1, line):
            prefetch(distances, whole.starts[soon] + entry)
        limit, last = leads.radius, leads.lowest[vertices[i]]
        while last >= 0:
            top = tree.top[last]
            entries, least = distances[whole.starts[i] + tree.depth[top] :], leads.least[top:]
            for j in range(last - top, -1, -1):
                near = float(entries[np.uint64(j)])
                if near + least[np.uint64(j)] > limit:
                    continue
                first, stop = find_bucket(index, top + j, groups[i])
                if stop > first and near + index.distances[first] <= limit:
                    bunches.hubs[count], bunches.distances[count] = top + j, entries[j]
                    count += 1
                    if stop - first >= k:
                        limit = min(limit, near + index.distances[first + k - 1])
            last = tree.above[last]
        bunches.offsets[i + 1] = count
