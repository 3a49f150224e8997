"""Turn clusters into bunches without holding them all: entries travel in parcels, one for each block of vertices."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple, Self

import numpy as np
import pyarrow as pa

from ado_duck.core.algorithms.clusters import Clusters, grower
from ado_duck.core.algorithms.levels import Cut
from ado_duck.core.arrays import Adjacency, Array, offsets_of
from ado_duck.core.graphs.compressed_rows import distribute
from ado_duck.shapes.common.lists import list_table

BLOCK_ENTRIES = 1 << 21  # about what a worker holds at once, of clusters or of bunches


class Plan(NamedTuple):
    """All that a worker needs to grow any cluster, and to tell which block an entry belongs to."""

    graph: Adjacency
    cut: Cut
    dtype: np.dtype[Any]
    width: int  # vertices in a block

    @classmethod
    def of(cls, graph: Adjacency, cut: Cut, dtype: np.dtype[Any], expected_entries: float) -> Self:
        """Return a plan whose blocks are expected to hold BLOCK_ENTRIES entries each."""
        width = BLOCK_ENTRIES * graph.vertex_count / max(expected_entries, BLOCK_ENTRIES)
        return cls(graph, cut, dtype, max(math.ceil(width), 1))

    @property
    def block_count(self) -> int:
        """The number of blocks that the vertices make."""
        return math.ceil(self.graph.vertex_count / self.width)


def parcels(plan: Plan, centres: Array) -> Iterator[pa.RecordBatch]:
    """Yield the entries of some centres' clusters as parcels.

    A parcel is a row of a block's number, the first centre of its batch of clusters, and the entries as bytes.
    """
    held: list[Clusters] = []
    for part in grower(plan.graph, plan.cut, plan.dtype, with_parents=True)(centres):
        held.append(part)
        if sum(len(part.vertices) for part in held) >= BLOCK_ENTRIES:
            yield _packed(held, plan)
            held.clear()
    if held:
        yield _packed(held, plan)


def _packed(parts: list[Clusters], plan: Plan) -> pa.RecordBatch:
    """Return a parcel for each block. Its bytes are four columns in turn: distances, vertices, hubs and parents."""
    centres, sizes, vertices, distances, parents = map(np.concatenate, zip(*parts, strict=True))
    # NumPy sorts narrow types by radix, which is quicker.
    block = (vertices // plan.width).astype(np.min_scalar_type(plan.block_count))
    order, counts = np.argsort(block, kind="stable"), np.bincount(block)
    columns = [column[order] for column in (distances, vertices, np.repeat(centres, sizes), parents)]
    blocks = np.flatnonzero(counts)
    entries = [
        b"".join(column[first:stop].data for column in columns)
        for first, stop in pairwise(offsets_of(counts[blocks]))
    ]
    return pa.record_batch(
        {
            "block": blocks,
            "first": np.full(len(blocks), centres[0], np.int64),
            "entries": pa.array(entries, pa.binary()),
        }
    )


def assembled(parcels: pa.Table, width: int, vertex_count: int, dtype: np.dtype[Any]) -> pa.Table:
    """Return one block's rows of the table bunches, from all its parcels in any order."""
    first = parcels["block"][0].as_py() * width
    numbers = np.arange(first, min(first + width, vertex_count), dtype=np.int32)
    parts = [_unpacked(entries.as_buffer(), dtype) for entries in parcels.sort_by("first")["entries"]]
    distances, vertices, hubs, parents = map(np.concatenate, zip(*parts, strict=True))
    vertices -= first
    offsets = offsets_of(np.bincount(vertices, minlength=len(numbers)))
    lists = {
        "hubs": np.empty_like(hubs),
        "distances": np.empty_like(distances),
        "parents": np.empty_like(parents),
    }
    for column, values in ("hubs", hubs), ("parents", parents):
        distribute(vertices, values, distances, offsets[:-1].copy(), lists[column], lists["distances"])
    rows = list_table(offsets, lists, number=numbers)
    # Spark takes lists with 32-bit offsets.
    number_field, *list_fields = rows.schema
    narrow_fields = [field.with_type(pa.list_(field.type.value_type)) for field in list_fields]
    return rows.cast(pa.schema([number_field, *narrow_fields]))


def _unpacked(data: pa.Buffer, dtype: np.dtype[Any]) -> tuple[Array, Array, Array, Array]:
    """Return the distances, vertices, hubs and parents in a parcel's bytes."""
    count = len(data) // (dtype.itemsize + 3 * np.dtype(np.uint32).itemsize)
    vertices, hubs, parents = np.frombuffer(data[count * dtype.itemsize :], np.uint32).reshape(3, -1)
    return np.frombuffer(data, dtype, count), vertices, hubs, parents
