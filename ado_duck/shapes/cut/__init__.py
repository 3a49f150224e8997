"""The shape cut_labels: each vertex's distances to its ancestors in a tree, root first, with no hub numbers.

Every edge joins a vertex to one of its ancestors, so the highest vertex on a path is an ancestor of both ends.

Compact labels are whole only in the *core*: the vertices with large subtrees. Any other vertex skips the entries for
its ancestors in the core. In their place it has *exits*, the core vertices at which its ways up enter the core, and
its distance to each. A skipped entry is the least, over the exits, of that distance plus the exit's own entry.
"""

NO_WAY = 2**30 - 1  # stands for infinity among int32 distances; the sum of two still fits
LONGEST = NO_WAY // 2  # of those that are finite, so that the sum of two stays below NO_WAY
FINE_SCALE = (
    1024  # Weights that are whole multiples of one over this, as a map's seconds are, get int32 entries too.
)
