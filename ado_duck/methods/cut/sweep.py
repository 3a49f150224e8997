"""The state of a sweep down one side of the labels, and the steps that all its vertices share."""

from typing import Any, NamedTuple

import numpy as np

from ado_duck.core.arrays import Array
from ado_duck.core.execution.compiling import inlined
from ado_duck.methods.cut.hierarchy import Hierarchy
from ado_duck.shapes.cut import LONGEST, NO_WAY
from ado_duck.shapes.cut.entries import Side


class Sweep(NamedTuple):
    """What a sweep reads and writes."""

    hierarchy: Hierarchy
    weights: Array  # of the arcs
    is_used: Array  # by arc: whether the label of its lower end takes it
    scale: float  # of the entries
    is_stale: Array  # by vertex: whether its arcs differ from those that the old labels had
    old: Side  # without entries, if there are no old labels
    new: Side  # It starts as a copy of the old entries, and without exits.
    has_changed: Array  # by vertex: whether its label differs from the old one


@inlined
def has_new_inputs(sweep: Sweep, vertex: int) -> bool:
    """Return whether a vertex's label must be filled anew: its arcs have changed, or a label that it read has."""
    if sweep.is_stale[vertex]:
        return True
    for arc in range(sweep.hierarchy.offsets[vertex], sweep.hierarchy.offsets[vertex + 1]):
        if sweep.is_used[arc] and sweep.has_changed[sweep.hierarchy.targets[arc]]:
            return True
    has_new_exit = False
    for at in range(sweep.old.exit_offsets[vertex], sweep.old.exit_offsets[vertex + 1]):
        has_new_exit |= sweep.has_changed[sweep.old.exits[at]]
    return has_new_exit


@inlined
def start_label(label: Array, no_way: Any) -> None:
    """Leave a label with no way but that to the vertex itself."""
    for i in range(len(label)):
        label[i] = no_way
    label[len(label) - 1] = 0


@inlined
def is_too_long(label: Array, distance: float) -> bool:
    """Return whether a distance is finite, and more than a label's type may hold."""
    return label.itemsize == 4 and LONGEST < distance < np.inf


@inlined
def overflows(label: Array) -> bool:
    """Return whether an int32 label has a finite entry above LONGEST. The loop has no branch, so it vectorizes."""
    is_over = False
    for i in range(len(label) if label.itemsize == 4 else 0):
        is_over |= (label[i] > LONGEST) & (label[i] < NO_WAY)
    return is_over


@inlined
def differs(values: Array, old: Array) -> bool:
    """Return whether some values differ from the first of the old ones."""
    if len(old) < len(values):
        return True
    is_different = False
    for i in range(len(values)):
        is_different |= values[i] != old[i]
    return is_different
