"""An oracle to and from Arrow tables, wherever they are kept. docs/format.md describes them."""

import contextlib
from collections.abc import Callable, Collection, Iterator, Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from ado_duck.core.arrays import Array, Shortcuts, inverse, offsets_of
from ado_duck.core.execution.job import Job
from ado_duck.core.graphs.graph import Graph
from ado_duck.core.sorting import pair_keys
from ado_duck.errors import damaged
from ado_duck.oracles.checksums import Checksums, checksums_of, info_checksum, key_columns
from ado_duck.oracles.edge_tables import read_links
from ado_duck.oracles.info import LATER_TABLES, link_tables
from ado_duck.oracles.loaded import Loaded
from ado_duck.shapes.common.lists import check_range, values_of
from ado_duck.shapes.common.network import Network
from ado_duck.shapes.common.reader import Damaged
from ado_duck.shapes.restricted import Restricted
from ado_duck.shapes.shape import stored_class

_REORDERED_AT_ONCE = 8192  # rows

# Gives some columns of a table, with ids as int64 or text. It raises Damaged if they are not there.
Fetch = Callable[[str, Sequence[str]], pa.Table]


def tables_of(oracle: Loaded, job: Job | None = None) -> dict[str, pa.Table]:
    """The rows of all tables but info."""
    return with_checksums(plain_tables(oracle), oracle.info, {}, job)


def plain_tables(oracle: Loaded) -> dict[str, pa.Table]:
    """The rows of all tables but info and checksums."""
    assert oracle.network is not None
    return network_tables(oracle.network) | oracle.shape.tables()


def network_tables(network: Network) -> dict[str, pa.Table]:
    """The rows of the tables that do not depend on the shape."""
    graph, shortcuts = network
    return {
        "vertices": pa.table({"number": np.arange(len(graph.ids), dtype=np.int32), "vertex": graph.ids}),
        "edges": pa.table(
            {
                "source": graph.ids.take(graph.sources),
                "target": graph.ids.take(graph.targets),
                "weight": graph.weights,
            }
        ),
        "shortcuts": pa.table(
            [column.view(np.int32) if column.dtype == np.uint32 else column for column in shortcuts],
            ["source", "target", "weight", "middle"],
        ),
        **(graph.links.tables if graph.links else {}),
    }


def with_checksums(
    tables: dict[str, pa.Table], info: dict[str, Any], of_others: Checksums, job: Job | None = None
) -> dict[str, pa.Table]:
    """The tables, and one of their checksums. `of_others` are those of tables that are written elsewhere."""
    checksums = of_others | info_checksum(info)
    for table, rows in tables.items():
        checksums |= checksums_of(table, rows, job)
    names, columns = zip(*checksums, strict=True)
    listed = pa.table({"table_name": names, "column_name": columns, "checksum": list(checksums.values())})
    return tables | {"checksums": listed}


def _reordered(rows: pa.Table, order: Array) -> pa.Table:
    """The rows in this order. Arrow's own `take` would first join all chunks, and so hold three copies."""
    chunks, parts = rows.to_batches(), []
    starts = offsets_of(np.array([len(chunk) for chunk in chunks]))
    for wanted in np.split(order, range(_REORDERED_AT_ONCE, len(order), _REORDERED_AT_ONCE)):
        by_place = np.argsort(wanted, kind="stable")
        places = np.split(wanted[by_place], np.searchsorted(wanted[by_place], starts[1:-1]))
        gathered = [
            chunk.take(some - start)
            for chunk, start, some in zip(chunks, starts, places, strict=False)
            if len(some)
        ]
        parts.append(pa.Table.from_batches(gathered).take(inverse(by_place)))
    return pa.concat_tables(parts)


def export_again(folder: object) -> str:
    """The advice for a damaged export."""
    return f"Copy or export it again in place of {folder}"


class StoredOracle:
    """Reads an oracle, and checks what it reads: by checksums, and so that no kernel can leave its arrays."""

    def __init__(
        self, fetch: Fetch, info: dict[str, Any], is_whole: bool = False, folder: object = None
    ) -> None:
        """`folder` is that of an export."""
        self._advice = [] if folder is None else [export_again(folder)]
        self._fetch, self.info, self.is_whole = fetch, info, is_whole
        self.checksums: Checksums | None = None  # Format 1 has none.
        with self.reporting_damage():
            if info["format_version"] > 1:
                rows = fetch("checksums", ["table_name", "column_name", "checksum"]).to_pylist()
                self.checksums = {(row["table_name"], row["column_name"]): row["checksum"] for row in rows}
                if len(self.checksums) < len(rows):
                    raise Damaged("checksums are repeated")
            self._compare(info_checksum(info))

    def __call__(self, table: str, *columns: str) -> pa.Table:
        """The table's keys and these columns, checked, and sorted by the keys."""
        keys = key_columns(table)
        rows = self._fetch(table, [*keys, *columns])
        if self.checksums is not None:
            self._compare(checksums_of(table, rows))
        if table == "edges":
            return rows
        combined = values_of(rows[keys[0]], np.int32)
        if len(keys) > 1:
            combined = pair_keys(combined, values_of(rows[keys[1]], np.int32))
        # Rows come back as they were written unless they were copied about, and sorting lists is slow.
        if (combined[1:] >= combined[:-1]).all():
            return rows
        return _reordered(rows, np.argsort(combined, kind="stable"))

    def has(self, table: str, column: str = "number") -> bool:
        """Whether a table was written, with this column. It cannot tell in format 1."""
        return (table, column) in (self.checksums or ())

    def oracle(self) -> Loaded:
        """The oracle in memory. It lacks the LATER_TABLES, unless it is read whole."""
        info = self.info
        with self.reporting_damage():
            vertices = self("vertices", "vertex")
            ids, n = vertices["vertex"].combine_chunks(), len(vertices)
            if (
                ids.null_count
                or n != info["vertices"]
                or not np.array_equal(values_of(vertices["number"]), np.arange(n))
            ):
                raise Damaged("vertices are missing or added")
            shape = (stored_class(self) if info["sources"] is None else Restricted).from_tables(self, n)
            if shape.entries != info["entries"]:
                raise Damaged(f"they hold {shape.entries:,} entries instead of {info['entries']}")
        oracle = Loaded(info, ids, shape)
        if self.is_whole:
            self.complete(oracle)
        return oracle

    def complete(self, oracle: Loaded, tables: Collection[str] = LATER_TABLES) -> None:
        """Give an oracle those of these tables that it has not read yet."""
        if link_tables(self.info):
            with self.reporting_damage():
                read_links(self, oracle.links, tables)
        if "edges" in tables and oracle.network is None:
            oracle.network = self._network(oracle)

    def _network(self, oracle: Loaded) -> Network:
        """The oracle's edges and shortcuts."""
        with self.reporting_damage():
            *ends, column = self("edges", "weight").columns
            sources, targets = (oracle.numbers(end.combine_chunks()) for end in ends)
            weights = values_of(column, float)
            if len(weights) != self.info["edges"] or np.any((sources < 0) | (targets < 0)):
                raise Damaged("edges are missing or added")
            check_range("weight", weights, 0, 1e300)
            numbers = sources.view(np.uint32), targets.view(np.uint32)
            directed, links = bool(self.info["directed"]), oracle.links if link_tables(self.info) else None
            graph = Graph(oracle.ids, self.info["id_type"], *numbers, weights, directed, links)
            return Network(
                graph, Shortcuts.none() if self.checksums is None else self._shortcuts(len(oracle.ids))
            )

    def _shortcuts(self, vertex_count: int) -> Shortcuts:
        table = self("shortcuts", "weight", "middle")
        columns: list[Array] = list(map(values_of, table.columns, (np.uint32, np.uint32, float, np.uint32)))
        shortcuts = Shortcuts(*columns)
        check_range("middle", shortcuts.middles, 0, vertex_count - 1)
        if np.any(shortcuts.middles <= np.maximum(shortcuts.sources, shortcuts.targets)):
            raise Damaged("a shortcut's middle is out of order")
        return shortcuts

    def _compare(self, found: Checksums) -> None:
        for (table, column), checksum in found.items():
            if self.checksums is not None and self.checksums.get((table, column)) != checksum:
                raise Damaged(f"table {table} does not match its checksum")

    @contextlib.contextmanager
    def reporting_damage(self) -> Iterator[None]:
        """Turn what damaged tables raise, a column's changed type too, into an error for the user."""
        try:
            yield
        except (Damaged, KeyError, TypeError, ValueError, pa.ArrowNotImplementedError) as error:
            raise damaged(self.info["name"], str(error).splitlines()[0], *self._advice) from error
