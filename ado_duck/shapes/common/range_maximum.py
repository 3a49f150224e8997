"""The largest of any run of gaps between neighbours in a row, in constant time."""

from typing import NamedTuple

import numpy as np

from ado_duck.core.arrays import Array
from ado_duck.core.execution.compiling import inlined

_BLOCK_BITS = 4


class Gaps(NamedTuple):
    """The gaps, with a sparse table over blocks of them."""

    own: Array
    within_block: Array  # the largest from the block's start to here, and from here to its end
    spans: Array  # [j, block] is the largest in 2ʲ blocks from there
    logarithms: Array


def index_gaps(gaps: Array) -> Gaps:
    """Prepare a row of gaps for `largest_gap`."""
    blocks = np.pad(gaps, (0, -len(gaps) % (1 << _BLOCK_BITS))).reshape(-1, 1 << _BLOCK_BITS)
    up_to, from_here = (
        np.maximum.accumulate(blocks, axis=1),
        np.maximum.accumulate(blocks[:, ::-1], axis=1)[:, ::-1],
    )
    spans = np.zeros((max(len(blocks).bit_length(), 1), len(blocks)), gaps.dtype)
    spans[0] = up_to[:, -1]
    for j in range(1, len(spans)):
        half = 1 << (j - 1)
        np.maximum(spans[j - 1, :-half], spans[j - 1, half:], out=spans[j, :-half])
    logarithms = (np.frexp(np.arange(len(blocks) + 1))[1] - 1).astype(np.int8)
    return Gaps(gaps, np.stack([up_to.ravel(), from_here.ravel()], axis=1), spans, logarithms)


@inlined
def largest_gap(gaps: Gaps, first: int, last: int) -> float:
    """The largest of the gaps from `first` to `last`, both included."""
    low, high = first >> _BLOCK_BITS, last >> _BLOCK_BITS
    if low == high:
        largest = gaps.own[last]
        for gap in range(first, last):
            largest = max(largest, gaps.own[gap])
        return largest
    largest = max(gaps.within_block[first, 1], gaps.within_block[last, 0])
    if high - low > 1:
        j = gaps.logarithms[high - low - 1]
        largest = max(largest, gaps.spans[j, low + 1], gaps.spans[j, high - (1 << j)])
    return largest
