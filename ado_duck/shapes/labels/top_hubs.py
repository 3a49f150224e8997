"""A quicker way to answer far pairs of hub labels, where those share only top hubs, as on roads.

The distances to the top hubs are held as a plain array. Every other hub belongs to a region, and each bunch has a
mask of its hubs' regions. Two bunches whose masks are disjoint share no other hub.
"""

from typing import NamedTuple

import numpy as np

from ado_duck.core.arrays import Array, Bunches, line_aligned, unreached
from ado_duck.core.execution.compiling import inlined, kernel, prefetch

_TOP = 48
_WORDS = 8
_REGIONS = 64 * _WORDS
_AHEAD = 8  # pairs
_TRIAL = 64  # pairs, after which a batch of mostly near ones is given up
_MOST_OVERLAP = 0.35  # of random pairs
_BUNCH_SIZES = 48, 160  # beside smaller bunches the arrays are too large, and larger ones fill their masks


class TopHubs(NamedTuple):
    """Each bunch's distances to the top hubs, and the regions of its other hubs."""

    distances: Array  # [row, top hub]; for integers uint32, which any sum fits
    masks: Array  # [row, word]
    far: float


def top_hubs(bunches: Bunches, first_inward: int) -> TopHubs | None:
    """Lay the top hubs out, or return None where too few random pairs would gain.

    `first_inward` is the row of vertex 0 as a target.
    """
    rows, dtype = len(bunches.offsets) - 1, bunches.distances.dtype
    if not _BUNCH_SIZES[0] * rows <= len(bunches.hubs) <= _BUNCH_SIZES[1] * rows:
        return None
    masks = line_aligned((rows, _WORDS), np.int64)
    _mask(bunches, np.empty(rows - first_inward, np.uint16), masks)
    sources, targets = np.random.default_rng(0).integers(rows - first_inward, size=(2, 1000))
    if np.any(masks[sources] & masks[first_inward + targets], axis=1).mean() > _MOST_OVERLAP:
        return None
    distances = line_aligned((rows, _TOP), np.uint32 if dtype == np.int32 else dtype)
    distances[:] = far = unreached(1, dtype)[0]
    _spread(bunches, distances)
    return TopHubs(distances, masks, float(far))


@kernel
def answer_far_pairs(top: TopHubs, sources: Array, targets: Array, out: Array, left: Array) -> int:
    """Answer the pairs that share only top hubs, and list the others in `left`.

    Returns their number, or -1 if so many are near that it gives up.
    """
    count = 0
    for i in range(len(out)):
        if i == _TRIAL and 4 * count > 3 * _TRIAL:
            return -1
        if i + _AHEAD < len(out):
            _prefetch_row(top, max(sources[i + _AHEAD], 0))
            _prefetch_row(top, max(targets[i + _AHEAD], 0))
        u, v = sources[i], targets[i]
        if u < 0 or v < 0 or _overlap(top.masks[u], top.masks[v]):
            left[count] = i
            count += 1
            continue
        near, far = top.distances[u], top.distances[v]
        best = top.distances.dtype.type(top.far)
        for hub in range(len(near)):
            best = min(best, top.distances.dtype.type(near[hub] + far[hub]))
        out[i] = best if best < top.far else np.inf
    return count


@inlined
def _overlap(mask: Array, other: Array) -> bool:
    shared = 0
    for word in range(_WORDS):
        shared |= mask[word] & other[word]
    return shared != 0


@inlined
def _prefetch_row(top: TopHubs, row: int) -> None:
    prefetch(top.masks[row], 0)
    for hub in range(0, _TOP, 64 // top.distances.itemsize):
        prefetch(top.distances[row], hub)


@kernel
def _mask(bunches: Bunches, regions: Array, masks: Array) -> None:
    """Fill in each bunch's mask. The hubs after the top ones have a region each, and any other joins the nearest."""
    for hub in range(len(regions)):
        regions[hub], least = (hub - _TOP) % _REGIONS, np.inf
        for entry in range(bunches.offsets[hub], bunches.offsets[hub + 1]):
            if _TOP <= bunches.hubs[entry] < _TOP + _REGIONS and bunches.distances[entry] < least:
                regions[hub], least = bunches.hubs[entry] - _TOP, bunches.distances[entry]
    masks[:] = 0
    for row in range(len(masks)):
        for hub in bunches.hubs[bunches.offsets[row] : bunches.offsets[row + 1]]:
            if hub >= _TOP:
                masks[row, regions[hub] >> 6] |= np.int64(1) << (regions[hub] & 63)


@kernel
def _spread(bunches: Bunches, distances: Array) -> None:
    for row in range(len(distances)):
        for entry in range(bunches.offsets[row], bunches.offsets[row + 1]):
            if bunches.hubs[entry] < _TOP:
                distances[row, bunches.hubs[entry]] = bunches.distances[entry]
