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
    """All that it takes to grow any cluster."""

    graph: Adjacency
    cut: Cut
    dtype: np.dtype[Any]
    width: int  # vertices in a block

    @classmethod
    def of(cls, graph: Adjacency, cut: Cut, dtype: np.dtype[Any], expected_entries: float) -> Self:
        width = BLOCK_ENTRIES * graph.vertex_count / max(expected_entries, BLOCK_ENTRIES)
        return cls(graph, cut, dtype, max(math.ceil(width), 1))

    @property
    def block_count(self) -> int:
        return -(-self.graph.vertex_count // self.width)


def parcels(plan: Plan, centres: Array) -> Iterator[pa.RecordBatch]:
    """The entries of some clusters, as rows of a block, the first centre of a batch, and bytes."""
    held: list[Clusters] = []
    for part in grower(plan.graph, plan.cut, plan.dtype, with_parents=True)(centres):
        held.append(part)
        if sum(len(part.vertices) for part in held) >= BLOCK_ENTRIES:
            yield _packed(held, plan)
            held.clear()
    if held:
        yield _packed(held, plan)


def _packed(parts: list[Clusters], plan: Plan) -> pa.RecordBatch:
    centres, sizes, vertices, distances, parents = map(np.concatenate, zip(*parts, strict=True))
    block = (vertices // plan.width).astype(
        np.min_scalar_type(plan.block_count)
    )  # narrow types sort by radix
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
    """The rows of the table bunches, from all parcels of one block. Their order of arrival makes no difference."""
    first = parcels["block"][0].as_py() * width
    numbers = np.arange(first, min(first + width, vertex_count), dtype=np.int32)
    parts = []
    for entries in parcels.sort_by("first")["entries"]:
        data = entries.as_buffer()
        count = len(data) // (dtype.itemsize + 12)
        parts.append(
            (
                np.frombuffer(data, dtype, count),
                *np.frombuffer(data[count * dtype.itemsize :], np.uint32).reshape(3, -1),
            )
        )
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
    return rows.cast(
        pa.schema(
            [
                rows.field(0),
                *(field.with_type(pa.list_(field.type.value_type)) for field in list(rows.schema)[1:]),
            ]
        )
    )
