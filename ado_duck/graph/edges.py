"""Check an edge list and make a Graph of it."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ado_duck.errors import AdoError
from ado_duck.graph.graph import Graph

_MAX_VERTICES = 2**30 - 1
_MAX_TOTAL_WEIGHT = 1e300  # leaves room for sums of distances, and for stretch


def clean_graph(edges: pa.Table, extra_ids: list[pa.ChunkedArray], id_type: str) -> Graph:
    """`edges` has the columns source, target and weight. Loops only declare their vertex."""
    _check(edges)
    ends = [edges["source"], edges["target"]]
    ids = pc.unique(
        pa.chunked_array([c for part in ends + extra_ids for c in part.chunks], ends[0].type)
    ).sort()
    if len(ids) > _MAX_VERTICES:
        raise AdoError(f"The graph has {len(ids):,} vertices, and the limit is {_MAX_VERTICES:,}.")
    a, b = (pc.index_in(end, ids).to_numpy().astype(np.int64) for end in ends)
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
