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
    edge_attributes: Mapping[str, pa.Array],
    vertex_attributes: Mapping[str, pa.Array],
    text_attributes: Collection[str],
    one_way: Array,
    directed: bool | None,
) -> EdgeFile:
    """Assemble a graph from columns of text. `ids` are the sources, the targets and the vertices.

    `text_attributes` names the edges' attributes that are declared as no numbers. `one_way` has a flag for each
    edge, and `directed` is the graph's default.
    """
    count = len(one_way)
    # The ids are typed together, so that the vertices and both ends have one type.
    written = pa.concat_arrays([part.cast(pa.large_string()) for part in ids])
    (mentions,) = typed([written])
    if merges_ids(written[2 * count :], mentions[2 * count :]):
        mentions = written.cast(pa.string())
    # An attribute called source or target would compete with the ends.
    names = [
        f"{name}_attribute" if name.lower() in ("source", "target") else name for name in edge_attributes
    ]
    names = column_names(["source", "target", *names])
    table = pa.table(
        [mentions[:count], mentions[count : 2 * count], *typed(list(edge_attributes.values()))], names
    )
    if count and (one_way.any() or directed):
        directed = bool(one_way.any())
    return EdgeFile(
        with_ways_back(table, np.asarray(one_way, bool)),
        mentions[2 * count :],
        directed,
        vertex_attributes,
        [column for column, name in zip(names[2:], edge_attributes, strict=True) if name in text_attributes],
    )
