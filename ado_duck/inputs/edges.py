"""Check an edge list and make a Graph of it."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ado_duck.core.arrays import Array, inverse
from ado_duck.core.graphs.graph import Graph
from ado_duck.core.sorting import is_first, pair_keys
from ado_duck.errors import AdoError
from ado_duck.inputs.direction import one_way_doubt

_MAX_VERTICES = 2**30 - 1
_MOST_GAPS = 4  # Ids whose range is within this many times their mentions are numbered by a table.
_MAX_TOTAL_WEIGHT = 1e300  # leaves room for sums of distances, and for stretch


class Cleaned(NamedTuple):
    """A graph, and what its rows suggested about their direction."""

    graph: Graph
    doubt: str | None  # why edges that were taken as undirected look one-way


def clean_graph(
    edges: pa.Table,
    extra_ids: list[pa.ChunkedArray],
    id_type: str,
    directed: bool = False,
    weighted: bool = True,
) -> Cleaned:
    """Check the edges, number their vertices, and keep the lightest of parallel edges.

    `edges` has the columns source, target, weight and perhaps reverse, the weight from target to source. With
    reverse, a negative value in either closes that direction. An infinite weight always does. A loop only
    declares its vertex, as `extra_ids` do.
    """
    check_edges(edges)
    ends = [edges["source"], edges["target"]]
    ids, numbers = numbered(
        pa.chunked_array([chunk for part in ends + extra_ids for chunk in part.chunks], ends[0].type)
    )
    check_vertex_count(len(ids))
    tails, heads = numbers[: 2 * len(edges)].reshape(2, len(edges))
    keys, weights = _open_arcs(tails, heads, edges["weight"].to_numpy(), directed)
    if "reverse" in edges.column_names:
        back_keys, back_weights = _open_arcs(heads, tails, edges["reverse"].to_numpy(), directed)
        keys, weights = np.r_[keys, back_keys], np.r_[weights, back_weights]
    order = np.argsort(keys)
    keys, weights = _lightest(keys[order], weights[order] if weighted else np.ones(len(keys)))
    doubt = None if directed else one_way_doubt(ids, keys, weights)
    keys, weights = _lightest(keys >> 1, weights)
    with np.errstate(over="ignore"):
        check_total_weight(weights.sum())
    sources, targets = (keys >> 31).astype(np.uint32), (keys & 0x7FFFFFFF).astype(np.uint32)
    # Adding 0.0 turns -0.0 into 0.0.
    return Cleaned(Graph(ids, id_type, sources, targets, weights + 0.0, directed), doubt)


def _open_arcs(tails: Array, heads: Array, weights: Array, directed: bool) -> tuple[Array, Array]:
    """The keys and weights of those arcs that are open, and no loops. `one_way_doubt` describes the keys."""
    is_kept = (tails != heads) & (weights >= 0) & (weights < np.inf)
    if directed:
        keys = pair_keys(tails, heads << 1)
    else:  # The two arcs of an edge differ only in the last bit.
        keys = pair_keys(np.minimum(tails, heads), np.maximum(tails, heads) << 1 | (tails > heads))
    return keys[is_kept], weights[is_kept]


def check_total_weight(total: float) -> None:
    """Raise if the sum of all weights is so large that distances could overflow."""
    if total > _MAX_TOTAL_WEIGHT:
        raise AdoError(
            f"The weights add up to more than {_MAX_TOTAL_WEIGHT:g}, so distances could overflow. Scale them down."
        )


def check_vertex_count(count: int) -> None:
    """Raise if a graph has more vertices than can be numbered."""
    if count > _MAX_VERTICES:
        raise AdoError(
            f"The graph has {count:,} vertices, and the limit is {_MAX_VERTICES:,}. Build on a part of it."
        )


def _lightest(keys: Array, weights: Array) -> tuple[Array, Array]:
    """Each of the sorted keys once, with the least of its weights."""
    is_new = is_first(keys)
    if is_new.all():
        return keys, weights
    lightest, repeats = weights[is_new], np.flatnonzero(~is_new)
    np.minimum.at(lightest, repeats - np.arange(1, len(repeats) + 1), weights[repeats])
    return keys[is_new], lightest


def numbered(mentions: pa.ChunkedArray) -> tuple[pa.Array, Array]:
    """The distinct ids in order, and for each of the given ids its place among them."""
    if mentions.type == pa.int64() and len(mentions):
        values = mentions.to_numpy()
        lowest, span = values.min(), int(values.max()) - int(values.min()) + 1
        if span <= _MOST_GAPS * len(values):
            return _numbered_in_range(values - lowest, lowest, span)
    encoded = mentions.dictionary_encode().combine_chunks()
    order = pc.sort_indices(encoded.dictionary).to_numpy()
    return encoded.dictionary.take(order), inverse(order)[encoded.indices.to_numpy()]


def _numbered_in_range(offsets: Array, lowest: int, span: int) -> tuple[pa.Array, Array]:
    """As `numbered`, without hashing or sorting, for ids that lie these offsets above the lowest."""
    is_present, numbers = np.zeros(span, np.bool_), np.empty(span, np.uint32)
    is_present[offsets] = True
    distinct = np.flatnonzero(is_present)
    numbers[distinct] = np.arange(len(distinct), dtype=np.uint32)
    return pa.array(distinct + lowest), numbers[offsets]


def check_edges(edges: pa.Table) -> None:
    """Raise if an edge has a NULL end, or a weight that is NULL, NaN or negative without meaning "closed"."""
    faults = {"a NULL endpoint": pc.or_(edges["source"].is_null(), edges["target"].is_null())}
    for name, weights in zip(("weight", "reverse weight"), edges.columns[2:], strict=False):
        faults[f"a NULL {name}"] = weights.is_null()
        faults[f"a NaN {name}"] = pc.is_nan(weights)
    if "reverse" not in edges.column_names:
        faults["a negative weight"] = pc.less(edges["weight"], 0.0)
    for fault, found in faults.items():
        count = pc.sum(found).as_py()
        if count:
            raise faulty_edges(count, fault, edges.filter(found).slice(0, 1).to_pylist()[0].values())


def faulty_edges(count: int, fault: str, example: Iterable[object]) -> AdoError:
    """The error for `count` edges with a fault. `example` has the source, target and weight of one of them."""
    source, target, weight, *_ = ("NULL" if cell is None else repr(cell) for cell in example)
    return AdoError(
        f"{count:,} {'edge has' if count == 1 else 'edges have'} {fault}, such as the one from {source} to "
        f"{target} with weight {weight}. Correct such edges, or filter them out in a view."
    )
