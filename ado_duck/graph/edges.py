"""Check an edge list and make a Graph of it."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ado_duck.arrays import Array, inverse
from ado_duck.errors import AdoError
from ado_duck.graph.graph import Graph

_MAX_VERTICES = 2**30 - 1
_MAX_TOTAL_WEIGHT = 1e300  # leaves room for sums of distances, and for stretch


def clean_graph(edges: pa.Table, extra_ids: list[pa.ChunkedArray], id_type: str) -> Graph:
    """`edges` has the columns source, target and weight. Loops only declare their vertex."""
    _check(edges)
    ends = [edges["source"], edges["target"]]
    ids, numbers = _number(
        pa.chunked_array([c for part in ends + extra_ids for c in part.chunks], ends[0].type)
    )
    if len(ids) > _MAX_VERTICES:
        raise AdoError(f"The graph has {len(ids):,} vertices, and the limit is {_MAX_VERTICES:,}.")
    a, b = numbers[: 2 * len(edges)].reshape(2, len(edges)).astype(np.int64)
    proper = a != b
    pairs = ((np.minimum(a, b) << 32) | np.maximum(a, b))[proper]
    order = np.argsort(pairs)
    pairs = pairs[order]
    firsts = np.flatnonzero(np.diff(pairs, prepend=-1))
    weights = np.minimum.reduceat(edges["weight"].to_numpy()[proper][order], firsts) + 0.0  # no -0.0
    if (weights / _MAX_TOTAL_WEIGHT).sum() > 1:
        raise AdoError(
            f"The weights add up to more than {_MAX_TOTAL_WEIGHT:g}, so distances could overflow. Scale them down."
        )
    return Graph(
        ids, id_type, (pairs[firsts] >> 32).astype(np.uint32), pairs[firsts].astype(np.uint32), weights
    )


def _number(mentions: pa.ChunkedArray) -> tuple[pa.Array, Array]:
    """The distinct ids in order, and each mention's place among them."""
    if mentions.type == pa.int64():
        values = mentions.to_numpy()
        if len(values) and int(values.max()) - int(values.min()) < len(values):  # no need to hash or sort
            offsets = values - values.min()
            present = np.bincount(offsets).astype(bool)
            return pa.array(np.flatnonzero(present) + values.min()), (np.cumsum(present) - 1)[offsets]
    encoded = mentions.dictionary_encode().combine_chunks()
    order = pc.sort_indices(encoded.dictionary).to_numpy()
    return encoded.dictionary.take(order), inverse(order)[encoded.indices.to_numpy()]


def _check(edges: pa.Table) -> None:
    weights = edges["weight"]
    faults = {
        "a NULL endpoint": pc.or_(edges["source"].is_null(), edges["target"].is_null()),
        "a NULL weight": weights.is_null(),
        "a NaN weight": pc.is_nan(weights),
        "an infinite weight": pc.is_inf(weights),
        "a negative weight": pc.less(weights, 0.0),
    }
    for fault, found in faults.items():
        count = pc.sum(found).as_py()
        if count:
            source, target, weight = (
                "NULL" if cell is None else repr(cell)
                for cell in edges.filter(found).slice(0, 1).to_pylist()[0].values()
            )
            raise AdoError(
                f"{count:,} {'edge has' if count == 1 else 'edges have'} {fault}, such as the one from {source} to "
                f"{target} with weight {weight}. Correct such edges, or filter them out in a view."
            )
