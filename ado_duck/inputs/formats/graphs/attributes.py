"""Graphs whose vertices and edges have named attributes, as in GraphML, GEXF and GML."""

from collections.abc import Collection, Mapping

import numpy as np
import pyarrow as pa

from ado_duck.core.arrays import Array
from ado_duck.inputs.cells import merges_ids, typed
from ado_duck.inputs.direction import with_ways_back
from ado_duck.inputs.edge_file import EdgeFile
from ado_duck.inputs.formats.text.headers import column_names


def attributed_graph(
    ids: tuple[pa.Array, pa.Array, pa.Array],
    of_edges: Mapping[str, pa.Array],
    of_vertices: Mapping[str, pa.Array],
    texts: Collection[str],
    one_way: Array,
    directed: bool | None,
) -> EdgeFile:
    """From columns of text. `ids` are the sources, the targets and the vertices.

    `texts` are the edges' attributes that are declared as no numbers, and `directed` is the graph's default.
    """
    count = len(one_way)
    # Typed together, so that the vertices and both ends have one type.
    written = pa.concat_arrays([part.cast(pa.large_string()) for part in ids])
    (mentions,) = typed([written])
    if merges_ids(written[2 * count :], mentions[2 * count :]):
        mentions = written.cast(pa.string())
    # An attribute called source or target would compete with the ends.
    names = [f"{name}_attribute" if name.lower() in ("source", "target") else name for name in of_edges]
    names = column_names(["source", "target", *names])
    table = pa.table([mentions[:count], mentions[count : 2 * count], *typed(list(of_edges.values()))], names)
    if count and (one_way.any() or directed):
        directed = bool(one_way.any())
    return EdgeFile(
        with_ways_back(table, np.asarray(one_way, bool)),
        mentions[2 * count :],
        directed,
        of_vertices,
        [column for column, name in zip(names[2:], of_edges, strict=True) if name in texts],
    )
