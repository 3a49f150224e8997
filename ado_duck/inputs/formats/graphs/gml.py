"""GML, the Graph Modelling Language: `graph [ node [ id 1 ] edge [ source 1 target 2 ] ]`."""

import html
import itertools
import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ado_duck.core.arrays import Array
from ado_duck.errors import AdoError
from ado_duck.inputs.cells import trimmed
from ado_duck.inputs.edge_file import EdgeFile
from ado_duck.inputs.formats.graphs.attributes import attributed_graph
from ado_duck.inputs.formats.source import Source, shown
from ado_duck.inputs.formats.text.lines import as_mask, first_true

_TOKEN = re.compile(r'#.*|("[^"]*"|[^\s\[\]"]+|\S)')  # A comment gives an empty token.
_MAX_ATTRIBUTES = 1000


def read(source: Source) -> EdgeFile:
    """Read a GML file. The plain values of its nodes and edges become their attributes."""
    pairs = _KeyValuePairs(source)
    graphs = pairs.lists("graph", pairs.depths == 0)
    if not len(graphs):
        raise source.error("There is no `graph [`. Export it as GML.")
    if len(graphs) > 1:
        raise pairs.error(graphs[1], "starts a second graph. Save each graph in a file of its own.")
    inside = (pairs.depths == 1) & (pairs.parents(0) == graphs[0])
    nodes, edges = pairs.lists("node", inside), pairs.lists("edge", inside)
    node_attributes, _ = pairs.attributes(nodes)
    edge_attributes, text_attributes = pairs.attributes(edges)

    def required(columns: dict[str, pa.Array], name: str, lists: Array) -> pa.Array:
        column = columns.pop(name, pa.nulls(len(lists), pa.large_string()))
        if (row := first_true(as_mask(column.is_null()))) is not None:
            raise pairs.error(lists[row], f"has no {name}. Add one, or delete it.")
        return column

    ids = (
        required(edge_attributes, "source", edges),
        required(edge_attributes, "target", edges),
        required(node_attributes, "id", nodes),
    )
    declared = pairs.values.filter(pa.array(inside & pairs.named("directed"))).to_pylist()
    directed = any(value.strip('"').lower() in ("1", "true") for value in declared)
    return attributed_graph(
        ids, edge_attributes, node_attributes, text_attributes, np.full(len(edges), directed), directed
    )


class _KeyValuePairs:
    """Every key with its value, in the file's order. The value of a list is `[`."""

    def __init__(self, source: Source) -> None:
        self._source = source
        tokens = pa.array(_TOKEN.findall(source.text.decode()), pa.large_string())
        opens, closes, comments = (as_mask(pc.equal(tokens, mark)) for mark in ("[", "]", ""))
        depths = np.cumsum(opens.astype(np.int64) - closes)
        places = np.flatnonzero(~closes & ~comments)
        self._places = places[::2]
        self.keys, self.values = tokens.take(places[::2]), tokens.take(places[1::2])
        self.depths = depths[self._places]

        if (row := first_true(~as_mask(pc.match_substring_regex(self.keys, r"^[\pL_][^\"]*$")))) is not None:
            raise self.error(row, "is no key. Give each key one value, and put text in double quotes.")
        if len(places) % 2 or (len(depths) and (depths[-1] or depths.min() < 0)):
            raise source.error("The brackets do not match. The file is cut off or damaged: export it again.")
        self._is_list = opens[places[1::2]]
        if (row := first_true(depths[places[1::2]] - self._is_list != self.depths)) is not None:
            raise self.error(row, "has no value. Add one, or delete the key.")

    def named(self, key: str) -> Array:
        """A mask of the pairs that have this key."""
        return as_mask(pc.equal(pc.ascii_lower(self.keys), key))

    def lists(self, key: str, among: Array) -> Array:
        """The positions of the pairs, within the mask `among`, that have this key and open a list."""
        return np.flatnonzero(among & self._is_list & self.named(key))

    def parents(self, depth: int) -> Array:
        """For each pair, the position of the last pair so far that is at this depth."""
        return np.maximum.accumulate(np.where(self.depths == depth, np.arange(len(self.depths)), -1))

    def attributes(self, lists: Array) -> tuple[dict[str, pa.Array], set[str]]:
        """The plain values in these nodes or edges, as columns, and the names of those in quotes."""
        parents = self.parents(1)
        members = np.flatnonzero((self.depths == 2) & ~self._is_list & np.isin(parents, lists))
        rows, keys = np.searchsorted(lists, parents[members]), self.keys.take(members).dictionary_encode()
        if len(keys.dictionary) > _MAX_ATTRIBUTES:
            raise self._source.error(
                f"There are {len(keys.dictionary):,} different attributes. Export fewer."
            )
        columns, texts = {}, set()
        for number, name in enumerate(keys.dictionary.to_pylist()):
            own, places = keys.indices.to_numpy() == number, np.full(len(lists), -1)
            places[rows[own]] = members[own]
            values = self.values.take(pa.array(places, mask=places < 0))
            if not pc.starts_with(values, '"').false_count:
                texts.add(name)
            columns[name] = _unquoted(values)
        return columns, texts

    def error(self, pair: int, problem: str) -> AdoError:
        """The error for a problem with a pair's key, which names its line."""
        text = self._source.text.decode()
        token = next(itertools.islice(_TOKEN.finditer(text), self._places[pair], None))
        return self._source.error(f"{shown(token[0])} {problem}", text.count("\n", 0, token.start()) + 1)


def _unquoted(values: pa.Array) -> pa.Array:
    """The values without their quotes, and with HTML entities replaced."""
    values = pc.utf8_trim(values, '"')
    if pc.match_substring(values, "&").true_count:
        # Only whole entities are replaced, since html would also take the `&reg` in `a&region`.
        entity = re.compile(r"&#?\w{1,32};")
        texts = [
            None if text is None else entity.sub(lambda found: html.unescape(found[0]), text)
            for text in values.to_pylist()
        ]
        values = pa.array(texts, values.type)
    return trimmed(values)
