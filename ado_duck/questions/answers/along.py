"""The sum of `along` on a path, if possible without unpacking the path.

A path is two legs of arcs with their shortcuts unpacked, and with loops cut off. So each shortcut is summed
once, and each entry of a label gets the sum on its leg. In an exact oracle a loop weighs nothing. An edge that
could be on one counts as NaN here, and a pair that meets it is unpacked after all.
"""

import numpy as np

from ado_duck.core.arrays import Adjacency, Array
from ado_duck.core.execution.compiling import kernel
from ado_duck.core.graphs.components import strong_components
from ado_duck.core.graphs.sums import running_sums
from ado_duck.oracles.loaded import Loaded
from ado_duck.questions.answers.routes import ArcIndex, RouteEdges, steps_between
from ado_duck.shapes.common.network import PairSums

_WEIGHTLESS = 1e-11  # of all weights together: what could vanish in the rounding of a long path
_UNPACKED_AT_ONCE = 2048  # pairs


def along_between(oracle: Loaded, sources: Array, targets: Array) -> Array:
    """The sum on each pair's path, or NaN where there is no path."""
    is_answered = (sources >= 0) & (targets >= 0)
    if (is_source := oracle.shape.is_source) is not None:
        is_answered &= is_source[sources] | is_source[targets]
    sums, without_unpacking = np.full(len(sources), np.nan), oracle.derived(_path_summer)
    if without_unpacking is not None:
        sums[is_answered] = without_unpacking(sources[is_answered], targets[is_answered])
    left = np.flatnonzero(is_answered & np.isnan(sums))
    for first in range(0, len(left), _UNPACKED_AT_ONCE):
        some = left[first : first + _UNPACKED_AT_ONCE]
        steps = steps_between(oracle, sources[some], targets[some])
        so_far = np.r_[0, running_sums(steps.offsets, oracle.derived(RouteEdges.of).alongs[steps.links])]
        totals = np.where(np.diff(steps.offsets), so_far[steps.offsets[1:]], 0)
        sums[some] = np.where(steps.has_path, totals, np.nan)
    return sums


def _path_summer(oracle: Loaded) -> PairSums | None:
    if not oracle.follows_labels or oracle.info["stretch"] != 1:
        return None
    assert oracle.network is not None
    return oracle.shape.path_summer(oracle.network, _ArcSums(oracle).of_arcs)


class _ArcSums:
    """The sum on each link, then on each shortcut, and last a NaN for an arc that is neither."""

    def __init__(self, oracle: Loaded) -> None:
        assert oracle.network is not None
        edges, shortcuts = oracle.derived(RouteEdges.of), oracle.network.shortcuts
        first, count = len(edges.alongs), len(shortcuts.middles)
        self._directed, self._links = bool(oracle.info["directed"]), edges.arcs
        self._shortcuts = ArcIndex(
            len(oracle.ids), shortcuts.sources, shortcuts.targets, first + np.arange(count)
        )
        self._sums = np.r_[np.where(_may_loop(oracle), np.nan, edges.alongs), np.zeros(count), np.nan]
        first_halves = self._places(shortcuts.sources, shortcuts.middles)
        second_halves = self._places(shortcuts.middles, shortcuts.targets)
        _add_halves(
            np.argsort(shortcuts.middles)[::-1].copy(), first_halves, second_halves, first, self._sums
        )

    def of_arcs(self, arcs: Adjacency, middles: Array, is_back: bool) -> Array:
        """The sum on each of some arcs, as a shape asks for them."""
        owners = np.repeat(np.arange(arcs.vertex_count), arcs.degrees)
        sources, targets = (arcs.targets, owners) if is_back else (owners, arcs.targets)
        return self._sums[self._places(sources, targets, middles >= 0)]

    def _places(self, sources: Array, targets: Array, may_be_shortcut: Array | bool = True) -> Array:
        """Where the sum of the arc between each pair is. A shortcut goes before an edge."""
        if self._directed:
            found = self._shortcuts.find(sources, targets)
        else:
            found = self._shortcuts.find(np.minimum(sources, targets), np.maximum(sources, targets))
        return np.where((found >= 0) & may_be_shortcut, found, self._links.find(sources, targets))


def _may_loop(oracle: Loaded) -> Array:
    """Whether each link has something to sum, and is on a cycle of next to no weight."""
    sources, targets, weights, alongs = oracle.links.columns("links", "source", "target", "weight", "along")
    is_light = weights <= (weights * _WEIGHTLESS).sum(where=weights < np.inf)
    if not alongs[is_light].any():
        return np.zeros(len(weights), np.bool_)
    parts = strong_components(len(oracle.ids), sources[is_light], targets[is_light])
    return is_light & (alongs != 0) & (parts[sources] == parts[targets])


@kernel
def _add_halves(order: Array, firsts: Array, seconds: Array, start: int, sums: Array) -> None:
    """Sum each shortcut's halves. The order is by descending middles, as those of the halves are above its own."""
    for shortcut in order:
        sums[start + shortcut] = sums[firsts[shortcut]] + sums[seconds[shortcut]]
