"""Fill one side of the labels from the roots down: each from its arcs and their targets' labels.

The same sweep serves a refresh. It then passes over each vertex for which nothing that it reads has changed.
"""

import numpy as np

from ado_duck.core.arrays import Array, offsets_of
from ado_duck.core.execution.compiling import kernel
from ado_duck.core.execution.job import Job
from ado_duck.methods.cut.exits import fill_outside_core
from ado_duck.methods.cut.parts import Parts
from ado_duck.methods.cut.sweep import Sweep, differs, has_new_inputs, is_too_long, overflows, start_label
from ado_duck.shapes.cut.entries import Side, fits_int32, lower_label


def filled(sweep: Sweep, parts: Parts, job: Job) -> Side | None:
    """Return the side that a sweep fills, or None if its distances prove too long for int32."""

    def fill(vertices: Array) -> bool:
        return _fill_whole_labels(sweep, vertices)

    if not (fill(parts.trunk) and all(parts.on_branches("filling labels", fill, job))):
        return None
    if not sweep.new.skipped.any():
        return sweep.new
    counts = np.zeros(len(sweep.new.skipped), np.int64)
    found = parts.on_branches("finding exits", lambda branch: fill_outside_core(sweep, branch, counts), job)
    if any(exits is None for exits in found):
        return None
    exits, distances = (np.concatenate(column) for column in zip(*found, strict=True))
    side = sweep.new._replace(exit_offsets=offsets_of(counts), exits=exits, exit_distances=distances)
    return side if side.distances.dtype != np.int32 or fits_int32(side) else None


@kernel
def _fill_whole_labels(sweep: Sweep, vertices: Array) -> bool:
    """Fill those of some labels that are whole, and mark the arcs that they use. False if int32 is too small."""
    hierarchy, side = sweep.hierarchy, sweep.new
    for vertex in vertices:
        if side.skipped[vertex] or not has_new_inputs(sweep, vertex):
            continue
        label = side.distances[side.offsets[vertex] : side.offsets[vertex + 1]]
        start_label(label, side.no_way)
        # The lowest targets come first, so an arc can be skipped if they lead to its target as soon.
        for arc in range(hierarchy.offsets[vertex + 1] - 1, hierarchy.offsets[vertex] - 1, -1):
            weight, target = sweep.scale * sweep.weights[arc], hierarchy.targets[arc]
            if is_too_long(label, weight):
                return False
            sweep.is_used[arc] = weight < label[hierarchy.depths[arc]]
            if sweep.is_used[arc]:
                onward = side.distances[side.offsets[target] : side.offsets[target + 1]]
                lower_label(label, onward, label.dtype.type(weight))
        if overflows(label):
            return False
        sweep.has_changed[vertex] = differs(label, sweep.old.distances[side.offsets[vertex] :])
    return True
