"""Disjoint sets, held as an array in which each member points towards the leader of its set."""

from ado_duck.core.arrays import Array
from ado_duck.core.execution.compiling import inlined


@inlined
def find_leader(leader: Array, vertex: int) -> int:
    """Return the leader of a vertex's set, and halve the path to it. A leader points to itself."""
    found = leader[vertex]
    while leader[found] != found:
        leader[found] = leader[leader[found]]
        found = leader[found]
    leader[vertex] = found
    return found
