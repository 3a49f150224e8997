"""Turn weights into labels in two sweeps and no search: the arcs' weights upwards, then the labels downwards.

This is the *customization* of a customizable contraction hierarchy. After a change of some weights, both sweeps
redo only what the change reaches, and give just what whole ones would.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ado_duck.core.arrays import Array, Shortcuts, offsets_of
from ado_duck.core.execution.job import Job, TooLarge
from ado_duck.core.execution.memory import array_bytes
from ado_duck.core.graphs.graph import Graph
from ado_duck.methods.cut.arcs import Arcs, edge_weights, reweighed_arcs, used_shortcuts, weighed_arcs
from ado_duck.methods.cut.exits import skipped_entries
from ado_duck.methods.cut.filling import filled
from ado_duck.methods.cut.hierarchy import Hierarchy, contract_tree
from ado_duck.methods.cut.parts import Parts
from ado_duck.methods.cut.sweep import Sweep
from ado_duck.shapes.cut import FINE_SCALE
from ado_duck.shapes.cut.entries import Side
from ado_duck.shapes.cut.labels import CutLabels
from ado_duck.shapes.cut.tree import Tree

_LARGE = 2**30  # bytes of whole labels, above which compact ones are the default
# The copies of the entries that must fit. A build leaves room to load them, which a refresh can count on.
_COPIES_IN_A_BUILD, _COPIES_IN_A_REFRESH = 2.2, 1.15
_MOST_KEPT = 0.08  # the share of the memory that is spent on making the next refresh quicker
_USUAL_EXITS = 5  # of a vertex outside the core, for estimates
# A change of more than this share of the edges, and a few more, reaches so much that all labels are filled anew.
_MOST_CHANGED, _FEW_CHANGED = 0.01, 20


class _Workings(NamedTuple):
    """What labels were made from."""

    graph: Graph  # by the tree's numbers
    arcs: Arcs


class _Form(NamedTuple):
    """How labels hold their entries."""

    dtype: np.dtype[Any]
    scale: float
    is_compact: bool


class _Customization:
    """The steps from one graph to its labels. The graph has the tree's numbers."""

    def __init__(self, tree: Tree, graph: Graph, job: Job, before: CutLabels | None) -> None:
        self._tree, self._graph, self._job = tree, graph, job
        self._before = before if before is not None and before.tree is tree else None
        self.of_tree = {} if self._before is None else dict(self._before.of_tree)
        if "parts" not in self.of_tree:
            self.of_tree["parts"] = Parts.of(tree)
        # Whether each vertex's arcs differ from those that the old labels had; None if all labels must be filled.
        self._is_stale: Array | None = None

    def forms(self, compact: bool | None) -> list[_Form]:
        """Return the forms to try in turn: int32 if the weights allow it, unless a distance proves too long."""
        scaled = ((scale, scale * self._graph.weights) for scale in (1, FINE_SCALE))
        scale = next((scale for scale, weights in scaled if np.array_equal(weights, np.floor(weights))), None)
        forms = [_Form(np.dtype(np.float64), 1.0, bool(compact))]
        if scale is not None:
            forms.insert(0, _Form(np.dtype(np.int32), float(scale), bool(compact)))
        if compact is None:
            forms = [form._replace(is_compact=self._is_large(form)) for form in forms]
        return forms

    def check_room(self, form: _Form) -> None:
        """Raise TooLarge if labels of this form would not fit in memory."""
        copies = _COPIES_IN_A_BUILD if self._before is None else _COPIES_IN_A_REFRESH
        self._job.check(copies * self._bytes(form))

    def arcs(self) -> tuple[Hierarchy, Arcs]:
        """Return the hierarchy and its arcs. Those of the old labels are kept as far as they hold."""
        hierarchy = self.of_tree.get("hierarchy")
        edges = None if hierarchy is None else edge_weights(hierarchy, self._graph)
        if hierarchy is None or edges is None:
            self._job.report("contracting vertices", 0, 1)
            hierarchy = contract_tree(self._tree, self._graph.sources, self._graph.targets)
            self.of_tree["hierarchy"], edges = hierarchy, edge_weights(hierarchy, self._graph)
        elif (reached := self._reached_by_changes(hierarchy, edges)) is not None:
            assert self._before is not None
            arcs, self._is_stale = reweighed_arcs(
                self._tree, hierarchy, edges, self._before.workings.arcs, reached
            )
            return hierarchy, arcs
        assert edges is not None
        return hierarchy, weighed_arcs(hierarchy, edges, self.of_tree["parts"], self._job)

    def sides(self, hierarchy: Hierarchy, arcs: Arcs, form: _Form) -> list[Side] | None:
        """Return the labels in this form, or None if it is too small for the distances."""
        n, skipped = len(self._tree.depth), self._skipped(form)
        offsets = offsets_of(self._tree.depth + 1 - skipped) if form.is_compact else self._tree.offsets
        old_sides, is_stale = self._old_sides(form, skipped), self._is_stale
        self._is_stale = None  # A sweep that fails leaves the marks of used arcs in any state.
        sides = []
        for i, (weights, is_used) in enumerate(zip(arcs.weights, arcs.is_used, strict=True)):
            if old_sides is None or is_stale is None:
                old = Side.without_exits(offsets, skipped, np.empty(0, form.dtype))
                entries, stale = np.empty(offsets[-1], form.dtype), np.ones(n, np.bool_)
            else:
                old, entries, stale = old_sides[i], old_sides[i].distances.copy(), is_stale
            new = Side.without_exits(offsets, skipped, entries)
            sweep = Sweep(hierarchy, weights, is_used, form.scale, stale, old, new, np.zeros(n, np.bool_))
            if (side := filled(sweep, self.of_tree["parts"], self._job)) is None:
                return None
            sides.append(side)
        return sides

    def _is_large(self, whole: _Form) -> bool:
        """Return whether whole labels are so large that compact ones are better, or all that fits."""
        try:
            self.check_room(whole)
        except TooLarge:
            return True
        return self._bytes(whole) > _LARGE

    def _bytes(self, form: _Form) -> float:
        """Estimate the memory that labels of this form take."""
        skipped = self._skipped(form)
        entries = self._tree.entries - skipped.sum(dtype=np.int64)
        exits = min(_USUAL_EXITS * np.count_nonzero(skipped), skipped.sum(dtype=np.int64))
        side = entries * form.dtype.itemsize + exits * (4 + form.dtype.itemsize)
        return float(2 * side if self._graph.directed else side)

    def _skipped(self, form: _Form) -> Array:
        """Return the number of entries that each label lacks at its start."""
        if not form.is_compact:
            return np.zeros(len(self._tree.depth), np.int32)
        if "skipped" not in self.of_tree:
            self.of_tree["skipped"] = skipped_entries(self._tree, least_core_subtree(self._tree))
        skipped: Array = self.of_tree["skipped"]
        return skipped

    def _reached_by_changes(self, hierarchy: Hierarchy, edges: Array) -> Array | None:
        """Return the lower ends of the edges that have changed and their ancestors, if there are few."""
        if self._before is None or self._before.workings is None:
            return None
        changed = np.flatnonzero((edges != edge_weights(hierarchy, self._before.workings.graph)).any(axis=0))
        if len(changed) > _MOST_CHANGED * len(self._graph.weights) + _FEW_CHANGED:
            return None
        return self._tree.with_ancestors(np.searchsorted(hierarchy.offsets, changed, "right") - 1)

    def _old_sides(self, form: _Form, skipped: Array) -> list[Side] | None:
        """Return the old labels if they have this form."""
        before = self._before
        if before is None or form != (
            before.sides[0].distances.dtype,
            before.arrays.scale,
            before.is_compact,
        ):
            return None
        return before.sides if np.array_equal(before.sides[0].skipped, skipped) else None


def least_core_subtree(tree: Tree) -> int:
    """Return the size of subtree from which a vertex is in the core.

    A larger one makes the core smaller, but gives the others more exits, which slows lookups. Long labels repay it,
    and so does a graph of millions of vertices, for which memory is the scarcer.
    """
    wanted = max(tree.mean_size, 1) / 8 * max(len(tree.depth) / 2**20, 1) ** 0.5
    return int(np.clip(2 ** np.round(np.log2(wanted)), 4, 128))


def customize(
    tree: Tree, graph: Graph, compact: bool | None, job: Job, before: CutLabels | None
) -> tuple[CutLabels, Shortcuts]:
    """Return the labels of a graph that has the tree's numbers, and the shortcuts on their paths.

    In a refresh, `before` has the old labels, whose order the tree keeps. It raises TooLarge if none would fit.
    """
    steps = _Customization(tree, graph, job, before)
    if compact is None and before is not None and before.is_compact:
        compact = True
    forms = steps.forms(compact)
    steps.check_room(forms[0])
    hierarchy, arcs = steps.arcs()
    for form in forms:
        steps.check_room(form)
        if (sides := steps.sides(hierarchy, arcs, form)) is not None:
            break
    assert sides is not None
    ordered_size = tree.mean_size if before is None else before.ordered_size
    shape = CutLabels(tree, sides, form.scale, ordered_size, form.is_compact)
    shape.of_tree, shape.workings = steps.of_tree, _Workings(replace(graph, links=None), arcs)
    if array_bytes([hierarchy, arcs]) > _MOST_KEPT * job.memory:
        shape.workings = shape.of_tree["hierarchy"] = None
    return shape, used_shortcuts(hierarchy, arcs)
