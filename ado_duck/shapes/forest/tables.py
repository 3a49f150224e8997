"""The forest's arrays and tables."""

import functools
from typing import NamedTuple, Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ado_duck.core.algorithms.trees import Tree, heavy_paths, leaf_gaps
from ado_duck.core.arrays import Array, Bunches, offsets_of, ranges
from ado_duck.shapes.common.lists import check_range, list_table, values_of
from ado_duck.shapes.common.range_maximum import index_gaps
from ado_duck.shapes.common.reader import Damaged, Reader
from ado_duck.shapes.forest.distances import Leaves, best_tree
from ado_duck.shapes.forest.layout import FOREST
from ado_duck.shapes.labels.bunches import two_sided
from ado_duck.shapes.shape import Shape

LEAF_BYTES = 300  # what a leaf adds to a build's peak memory, with its nodes and heavy paths


class PaddedTree(NamedTuple):
    """A tree, and the leaves that it answers for."""

    tree: Tree
    padded: Array  # by leaf, in preorder


class Forest(Shape):
    """Answers from trees. Each vertex is in a run of them, and padded in a run of those."""

    layout = FOREST

    def __init__(self, trees: list[PaddedTree], vertex_count: int) -> None:
        self.trees = trees
        self.sql_values = {}
        members = [tree.vertex[tree.vertex >= 0] for tree, _ in trees]
        runs = np.zeros((2, 2, vertex_count), np.int32)  # [present or padded, first tree or stop, vertex]
        for number, (vertices, (_, padded)) in enumerate(zip(members, trees, strict=True)):
            for (first, stop), chosen in zip(runs, (vertices, vertices[padded]), strict=True):
                first[chosen[stop[chosen] == 0]] = number
                stop[chosen] = number + 1
        first_trees, counts = runs[0, 0], runs[0, 1] - runs[0, 0]
        offsets = offsets_of(counts)
        firsts = offsets_of(np.array([len(part) for part in members], np.int64))
        if offsets[-1] != firsts[-1] or not counts.all() or not all(padded.any() for _, padded in trees):
            raise Damaged("leaves are missing, repeated or not padded")
        offsets = offsets[:-1] - first_trees

        self.entries = int(firsts[-1])
        places, gaps = np.zeros(self.entries, np.int64), np.zeros(self.entries)
        for number, (vertices, (tree, _)) in enumerate(zip(members, trees, strict=True)):
            places[offsets[vertices] + number] = np.arange(firsts[number], firsts[number + 1])
            gaps[firsts[number] : firsts[number + 1] - 1] = leaf_gaps(tree)
        self._leaves = Leaves(offsets, places, np.ascontiguousarray(runs.reshape(4, vertex_count).T))
        self._gaps = index_gaps(gaps)
        self.hub_count = 2 * sum(len(tree.parent) for tree, _ in trees)

    def distances(self, sources: Array, targets: Array) -> Array:
        out = np.empty(len(sources))
        best_tree(self._leaves, self._gaps, sources, targets, out)
        return out

    def labels(self, vertices: Array, inward: bool) -> tuple[Bunches, Array]:
        """A leaf's hubs are its ancestors, whose diameters count on the source's side."""
        parent, diameter, leaf_nodes, is_padded = self._nodes
        first, stop = self._leaves.runs[vertices, :2].T
        leaves = self._leaves.places[ranges(self._leaves.offsets[vertices] + first, stop - first)]
        owners, nodes, padded = (
            np.repeat(np.arange(len(vertices)), stop - first),
            leaf_nodes[leaves],
            is_padded[leaves],
        )
        steps = [(owners, nodes, padded)]
        while len(nodes):
            goes_on = parent[nodes] >= 0
            owners, nodes, padded = owners[goes_on], parent[nodes[goes_on]], padded[goes_on]
            steps.append((owners, nodes, padded))
        owners, nodes, padded = map(np.concatenate, zip(*steps, strict=True))
        entries = owners, nodes, np.zeros(len(nodes)) if inward else diameter[nodes]
        return two_sided(len(vertices), [column[padded] for column in entries], entries, inward)

    @functools.cached_property
    def _nodes(self) -> tuple[Array, Array, Array, Array]:
        """Each node's parent and diameter, and each leaf's node and padding, numbered through all trees."""
        parent, diameter, vertex = map(np.concatenate, zip(*(tree for tree, _ in self.trees), strict=True))
        sizes = np.array([len(tree.parent) for tree, _ in self.trees])
        parent = np.where(parent < 0, -1, parent + np.repeat(offsets_of(sizes)[:-1], sizes))
        return (
            parent,
            diameter,
            np.flatnonzero(vertex >= 0),
            np.concatenate([padded for _, padded in self.trees]),
        )

    def tables(self) -> dict[str, pa.Table]:
        if not self.trees:  # An empty forest has the columns of a lone leaf, and no rows.
            leaf = Tree(np.full(1, -1, np.int32), np.zeros(1), np.zeros(1, np.int32))
            lone = Forest([PaddedTree(leaf, np.ones(1, np.bool_))], 1)
            return {table: rows[:0] for table, rows in lone.tables().items()}
        trees = [tree for tree, _ in self.trees]
        parent, diameter, vertex = (np.concatenate(column) for column in zip(*trees, strict=True))
        sizes = np.array([len(tree.parent) for tree in trees])
        tree_numbers = np.repeat(np.arange(len(trees), dtype=np.int32), sizes)
        nodes = ranges(np.zeros_like(sizes), sizes).astype(np.int32)

        # Leaves are stored by vertex, so that one vertex's rows lie together.
        places = self._leaves.places
        rows = np.flatnonzero(vertex >= 0)[places]
        offsets, paths, diameters = zip(*map(heavy_paths, trees), strict=True)
        lengths = np.concatenate([np.diff(part) for part in offsets])
        entries = ranges(offsets_of(lengths)[places], lengths[places])
        leaves = list_table(
            offsets_of(lengths[places]),
            {"paths": np.concatenate(paths)[entries], "diameters": np.concatenate(diameters)[entries]},
            number=vertex[rows],
            tree=tree_numbers[rows],
            node=nodes[rows],
            padded=np.concatenate([padded for _, padded in self.trees])[places],
        )
        columns = {
            "tree": tree_numbers,
            "node": nodes,
            "parent": pa.array(parent, mask=parent < 0),
            "diameter": diameter,
        }
        return {"nodes": pa.table(columns), "leaves": leaves}

    def exported_tables(self) -> dict[str, pa.Table]:
        tables = self.tables()
        return tables | _path_tables(tables["nodes"], tables["leaves"])

    @classmethod
    def from_tables(cls, read: Reader, vertex_count: int) -> Self:
        *keys, parents, diameters = read("nodes", "parent", "diameter").columns
        tree_numbers, nodes, parent = (values_of(c, np.int32) for c in (*keys, parents.fill_null(-1)))
        diameter = values_of(diameters, float)
        check_range("tree", tree_numbers, 0, len(nodes))
        sizes = np.bincount(tree_numbers)
        starts = offsets_of(sizes)
        if not np.array_equal(nodes, ranges(np.zeros_like(sizes), sizes)) or np.any(parent >= nodes):
            raise Damaged("nodes are missing or out of order")
        check_range("parent", parent[nodes > 0], 0, len(nodes))
        check_range("diameter", diameter, 0, np.inf)

        table = read("leaves", "node", "padded")
        numbers, leaf_trees, leaf_nodes, leaf_padded = (
            values_of(column, np.int32) for column in table.columns
        )
        check_range("number", numbers, 0, vertex_count - 1)
        check_range("tree", leaf_trees, 0, len(sizes) - 1)
        if np.any((leaf_nodes < 0) | (leaf_nodes >= sizes[leaf_trees])):
            raise Damaged("a leaf is not among the nodes")
        vertex, padded = np.full(len(nodes), -1, np.int32), np.zeros(len(nodes), np.bool_)
        vertex[starts[leaf_trees] + leaf_nodes], padded[starts[leaf_trees] + leaf_nodes] = (
            numbers,
            leaf_padded,
        )
        parts = map(slice, starts[:-1], starts[1:])
        trees = [
            PaddedTree(Tree(parent[at], diameter[at], vertex[at]), padded[at][vertex[at] >= 0])
            for at in parts
        ]
        return cls(trees, vertex_count)


def _path_tables(nodes: pa.Table, leaves: pa.Table) -> dict[str, pa.Table]:
    """A forest's heavy paths with one row a vertex, so that its lookup is that of labels."""
    first_nodes = offsets_of(np.bincount(values_of(nodes["tree"])))
    count = len(pc.unique(leaves["number"]))
    tables = {}
    for table, rows in ("paths", leaves), ("padded_paths", leaves.filter(leaves["padded"])):
        sizes = values_of(pc.list_value_length(rows["paths"]))
        lists = {
            "hubs": np.repeat(first_nodes[values_of(rows["tree"])], sizes)
            + values_of(pc.list_flatten(rows["paths"])),
            "distances": values_of(pc.list_flatten(rows["diameters"])),
        }
        offsets = offsets_of(np.bincount(values_of(rows["number"]), sizes, count).astype(np.int64))
        tables[table] = list_table(offsets, lists, number=np.arange(count, dtype=np.int32))
    return tables
