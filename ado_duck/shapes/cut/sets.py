"""From one vertex to many by cut labels, which are long: these kernels read only the entries that can matter."""

from typing import Any, NamedTuple

import numpy as np

from ado_duck.core.arrays import Array, Bunches, inverse
from ado_duck.core.execution.compiling import inlined, kernel, prefetch
from ado_duck.shapes.common.inverted_labels import Inverted, find_bucket
from ado_duck.shapes.common.targets import ByHub, Targets
from ado_duck.shapes.cut.tables import CutLabels
from ado_duck.shapes.cut.tree import Tree, shared_ancestors

_AHEAD = 4  # sources whose labels are being fetched


class _Columns(NamedTuple):
    """Each block's targets take their slots by number, so those below one ancestor are neighbours."""

    vertices: Array  # [block, slot]; -1 for none
    gaps: Array  # [block, slot]: the ancestors shared with the slot before, and 0 at both ends
    slots: Array  # [block, place]
    distances: Array  # [depth, slot of all blocks]


class _Leads(NamedTuple):
    """By vertex."""

    lowest: Array  # of its ancestors that have a target; -1 for none
    least: Array  # its distance to a target below it


class RowsByAncestor(Targets):
    _shape: CutLabels

    def __init__(
        self, shape: CutLabels, targets: Array, width: int, radius: float | None, k: int | None, inward: bool
    ) -> None:
        super().__init__(shape, targets, width, radius, k, inward)
        blocks, tree = self._in_blocks(targets).astype(np.int32), shape.tree
        places = np.argsort(blocks, axis=1)
        vertices, theirs = np.take_along_axis(blocks, places, axis=1), shape.arrays[not inward]
        height = tree.depth[targets[targets >= 0]].max(initial=0) + 1
        self._columns = _Columns(
            vertices,
            np.zeros((len(blocks), self.width + 1), np.int32),
            np.argsort(places, axis=1).astype(np.uint32),
            np.empty(
                (height, blocks.size | 16), theirs.dtype
            ),  # rows a power of two apart would share a cache set
        )
        _transpose(tree, theirs, self._columns)

    def rows(self, sources: Array, blocks: Array) -> Array:
        labels, out = self._shape.arrays, np.empty((len(sources), self.width))
        own, best = labels[self._inward], np.full(self.width, labels.no_way)
        asked = sources.astype(np.int32), blocks.astype(np.int64)
        _fill_rows(self._shape.tree, own, labels.no_way, *asked, self._columns, best, out)
        return out


class ClosestByAncestor(ByHub):
    _shape: CutLabels

    def __init__(
        self, shape: CutLabels, targets: Array, width: int, radius: float | None, k: int | None, inward: bool
    ) -> None:
        super().__init__(shape, targets, width, radius, k, inward)
        self._leads = _Leads(np.empty(shape.hub_count, np.int32), np.empty(shape.hub_count))
        _find_leads(shape.tree, self._index, self._leads)

    def _target_labels(self, targets: Array, is_one_group: bool) -> tuple[Bunches, Array]:
        """An ancestor needs only its k nearest targets, and those that rounding may tie with them."""
        shape, order = self._shape, np.argsort(targets)
        vertices, theirs = targets[order].astype(np.int32), shape.arrays[not self._inward]
        bunches, limits = shape.room_for(vertices), np.full(shape.hub_count, self._reach)
        if is_one_group and self._k * shape.hub_count < len(bunches.hubs):
            kth = np.zeros(shape.hub_count)  # or more: the farthest of the nearest from each of k parts
            for part in range(self._k):
                least = np.full(shape.hub_count, np.inf)
                _find_least(shape.tree, theirs, vertices[part :: self._k].copy(), least)
                np.maximum(kth, least, out=kth)
            np.minimum(limits, kth + 1e-15 * (kth + shape.longest), out=limits)
        _list_within(shape.tree, theirs, vertices, limits, bunches)
        return bunches, inverse(order)

    def _source_labels(self, sources: Array, groups: Array, k: int) -> tuple[Bunches, Array]:
        shape, vertices = self._shape, sources.astype(np.int32)
        bunches, own = shape.room_for(vertices), shape.arrays[self._inward]
        _list_useful(shape.tree, own, vertices, groups, self._leads, self._index, k, self._reach, bunches)
        return bunches, np.arange(len(sources))

    @property
    def _reach(self) -> float:
        """The radius, but less than what stands for no way."""
        return min(self._limit, float(self._shape.arrays.no_way) - 1)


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
def _fill_rows(
    tree: Tree,
    distances: Array,
    no_way: Any,
    sources: Array,
    blocks: Array,
    columns: _Columns,
    best: Array,
    out: Array,
) -> None:
    """From the source's lowest ancestor up, each has a wider run of slots below it."""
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
    return shared_ancestors(tree, u, v) if min(u, v) >= 0 else 0


@kernel
def _find_least(tree: Tree, distances: Array, vertices: Array, least: Array) -> None:
    """By ancestor, of these vertices' entries."""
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
    """The entries up to their ancestors' limits."""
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
def _find_leads(tree: Tree, index: Inverted, leads: _Leads) -> None:
    for vertex in range(len(tree.depth)):
        parent = tree.above[vertex] if tree.top[vertex] == vertex else vertex - 1
        lowest, least = leads.lowest[parent] if parent >= 0 else -1, np.inf
        for bucket in range(index.offsets[vertex], index.offsets[vertex + 1]):
            lowest, least = vertex, min(least, index.distances[index.starts[bucket]])
        leads.lowest[vertex], leads.least[vertex] = lowest, least


@kernel
def _list_useful(
    tree: Tree,
    distances: Array,
    vertices: Array,
    groups: Array,
    leads: _Leads,
    index: Inverted,
    k: int,
    radius: float,
    bunches: Bunches,
) -> None:
    """The entries that may lead to one of the k nearest targets. Low ancestors tend to be near, so they go first."""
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
