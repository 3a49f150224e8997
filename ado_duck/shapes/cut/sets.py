"""From one vertex to many by cut labels, which are long: these kernels read only the entries that can matter."""

from typing import Any, NamedTuple

import numpy as np

from ado_duck.core.arrays import Array, Bunches, inverse
from ado_duck.core.execution.compiling import inlined, kernel, prefetch
from ado_duck.shapes.common.hub_targets import ByHub
from ado_duck.shapes.common.inverted_labels import Inverted, find_bucket
from ado_duck.shapes.common.targets import TargetList, Targets
from ado_duck.shapes.cut.distances import Labels
from ado_duck.shapes.cut.tree import Tree, shared_ancestors

_AHEAD = 4  # sources whose labels are being fetched


class _Columns(NamedTuple):
    """The targets' labels by depth. A block's targets take their slots by number, so a subtree's are neighbours."""

    vertices: Array  # [block, slot]; -1 for none
    gaps: Array  # [block, slot]: the ancestors shared with the slot before, and 0 at both ends
    slots: Array  # [block, place]
    distances: Array  # [depth, slot of all blocks]


class _Leads(NamedTuple):
    """The targets by ancestor, and by vertex what leads to them."""

    by_ancestor: Inverted
    lowest: Array  # of its ancestors that have a target; -1 for none
    least: Array  # its distance to a target below it


class _Side(NamedTuple):
    """The entries for one direction."""

    tree: Tree
    distances: Array
    no_way: Any


def _side(tree: Tree, labels: Labels, is_inward: bool) -> _Side:
    return _Side(tree, labels.inward if is_inward else labels.outward, labels.no_way)


class RowsByAncestor(Targets):
    """Targets for `rows`, with their labels transposed, so that each ancestor adds a run of them in vectors."""

    def __init__(self, wanted: TargetList, tree: Tree, labels: Labels) -> None:
        super().__init__(wanted)
        self._own, theirs = _side(tree, labels, self._inward), _side(tree, labels, not self._inward)
        blocks = self._in_blocks(wanted.members).astype(np.int32)
        places = np.argsort(blocks, axis=1)
        height = tree.depth[blocks[blocks >= 0]].max(initial=0) + 1
        self._columns = _Columns(
            np.take_along_axis(blocks, places, axis=1),
            np.zeros((len(blocks), self.width + 1), np.int32),
            np.argsort(places, axis=1).astype(np.uint32),
            # Rows a power of two apart would share a cache set.
            np.empty((height, blocks.size | 16), theirs.distances.dtype),
        )
        _transpose(tree, theirs.distances, self._columns)

    def rows(self, sources: Array, blocks: Array) -> Array:
        out, best = np.empty((len(sources), self.width)), np.full(self.width, self._own.no_way)
        _fill_rows(self._own, sources.astype(np.int32), blocks.astype(np.int64), self._columns, best, out)
        return out


class ClosestByAncestor(ByHub):
    """Targets for `closest`, as hub labels of only the entries that can matter."""

    def __init__(self, wanted: TargetList, tree: Tree, labels: Labels, longest: float) -> None:
        """No finite entry is above `longest`."""
        self._tree, self._entries, self._longest = tree, labels, longest
        self._is_one_block = wanted.width >= len(wanted.members)
        n = len(tree.depth)
        super().__init__(wanted, n, self._target_labels, None)
        self._leads = _Leads(self._index, np.empty(n, np.int32), np.empty(n))
        _find_leads(tree, self._leads)

    def _target_labels(self, targets: Array, is_inward: bool) -> tuple[Bunches, Array]:
        """The targets' labels. An ancestor needs only its k nearest, and those that rounding may tie with them."""
        tree, order = self._tree, np.argsort(targets)
        vertices, theirs = targets[order].astype(np.int32), _side(tree, self._entries, is_inward).distances
        bunches, limits = self._room_for(vertices), np.full(len(tree.depth), self._finite_radius)
        if self._is_one_block and self._k * len(limits) < len(bunches.hubs):
            # The farthest of the nearest from each of k parts is at least as far as the kth nearest.
            kth = np.zeros(len(limits))
            for part in range(self._k):
                least = np.full(len(limits), np.inf)
                _find_least(tree, theirs, vertices[part :: self._k].copy(), least)
                np.maximum(kth, least, out=kth)
            np.minimum(limits, kth + 1e-15 * (kth + self._longest), out=limits)
        _list_within(tree, theirs, vertices, limits, bunches)
        return bunches, inverse(order)

    def _source_labels(self, sources: Array, groups: Array, k: int) -> tuple[Bunches, Array]:
        vertices, own = sources.astype(np.int32), _side(self._tree, self._entries, self._inward)
        bunches = self._room_for(vertices)
        _list_useful(own, vertices, groups, self._leads, k, self._finite_radius, bunches)
        return bunches, np.arange(len(sources))

    def _room_for(self, vertices: Array) -> Bunches:
        """Room for the whole labels of some vertices. Pages that are never written cost nothing."""
        room = int(self._tree.depth[vertices].sum(dtype=np.int64)) + len(vertices)
        distances = np.empty(room, self._entries.outward.dtype)
        return Bunches(np.zeros(len(vertices) + 1, np.int64), np.empty(room, np.uint32), distances)

    @property
    def _finite_radius(self) -> float:
        """The radius, but less than what stands for no way."""
        return min(self._radius, float(self._entries.no_way) - 1)


@kernel
def _transpose(tree: Tree, distances: Array, columns: _Columns) -> None:
    for block in range(len(columns.vertices)):
        vertices = columns.vertices[block]
        for slot in range(len(vertices)):
            vertex = vertices[slot]
            if vertex < 0:
                continue
            if slot > 0:
                columns.gaps[block, slot] = _shared(tree, vertices[slot - 1], vertex)
            label = distances[tree.offsets[vertex] : tree.offsets[vertex + 1]]
            for depth in range(len(label)):
                columns.distances[depth, block * len(vertices) + slot] = label[depth]


@kernel
def _fill_rows(own: _Side, sources: Array, blocks: Array, columns: _Columns, best: Array, out: Array) -> None:
    """Fill each source's row. From its lowest ancestor up, each has a wider run of slots below it."""
    tree, distances, no_way = own
    width = len(best)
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
            near, run = distances[tree.offsets[source] + depth], best[first:stop]
            rest = columns.distances[depth, blocks[i] * width + first :]
            for j in range(len(run)):
                run[j] = min(run[j], best.dtype.type(near + rest[j]))
        slots, answers = columns.slots[blocks[i]], out[i]
        for place in range(width):
            answers[place] = best[slots[place]] if best[slots[place]] < no_way else np.inf
        for slot in range(width):
            best[slot] = no_way


@inlined
def _shared(tree: Tree, u: int, v: int) -> int:
    """The number of shared ancestors, which is 0 with an unknown vertex."""
    return shared_ancestors(tree, u, v) if min(u, v) >= 0 else 0


@kernel
def _find_least(tree: Tree, distances: Array, vertices: Array, least: Array) -> None:
    """Lower each ancestor's `least` to these vertices' entries for it."""
    for vertex in vertices:
        last = vertex
        while last >= 0:
            run = least[tree.top[last] : last + 1]
            entries = distances[tree.offsets[vertex] + tree.depth[tree.top[last]] :]
            for j in range(len(run)):
                run[j] = min(run[j], entries[j])
            last = tree.above[last]


@kernel
def _list_within(tree: Tree, distances: Array, vertices: Array, limits: Array, bunches: Bunches) -> None:
    """List the vertices' entries up to their ancestors' limits."""
    count = 0
    for i in range(len(vertices)):
        last = vertices[i]
        while last >= 0:
            top = tree.top[last]
            run, entries = limits[top : last + 1], distances[tree.offsets[vertices[i]] + tree.depth[top] :]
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
    own: _Side, vertices: Array, groups: Array, leads: _Leads, k: int, radius: float, bunches: Bunches
) -> None:
    """List the entries that may lead to one of the k nearest targets. Low ancestors tend to be near, and go first."""
    tree, distances, index = own.tree, own.distances, leads.by_ancestor
    count, line = 0, 64 // distances.itemsize
    for i in range(len(vertices)):
        later = vertices[min(i + 2 * _AHEAD, len(vertices) - 1)]
        prefetch(tree.offsets, later)
        prefetch(leads.lowest, later)
        soon = vertices[min(i + _AHEAD, len(vertices) - 1)]
        for entry in range(tree.offsets[soon], tree.offsets[soon + 1], line):
            prefetch(distances, entry)
        limit, last = radius, leads.lowest[vertices[i]]
        while last >= 0:
            top = tree.top[last]
            entries, least = distances[tree.offsets[vertices[i]] + tree.depth[top] :], leads.least[top:]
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
