"""Write, read and drop an oracle's tables and macros."""

import duckdb
import numpy as np
import pyarrow as pa

from ado_duck.db import catalog, id_types, macros, sql
from ado_duck.db.catalog import Info
from ado_duck.db.sql import Connection, identifier
from ado_duck.graph.graph import Graph
from ado_duck.oracles import shape_reader
from ado_duck.oracles.lists import values_of
from ado_duck.oracles.loaded import Loaded
from ado_duck.oracles.shape import Damaged, Shape

_SHAPE_TABLES = {
    "hub_labels": {"bunches"},
    "pivot_labels": {"bunches", "pivots"},
    "matrix": {"matrix"},
    "forest": {"nodes", "leaves"},
}


def write(con: Connection, database: str, oracle: Loaded, graph: Graph) -> None:
    """Store everything but the info row and the list of oracles. Call it in a transaction."""
    info, name = oracle.info, oracle.info["name"]
    schema = identifier(database, catalog.schema_of(name))
    tables = {
        "vertices": pa.table({"number": np.arange(len(oracle.ids)), "vertex": oracle.ids}),
        "edges": pa.table(
            {
                "source": graph.ids.take(graph.sources),
                "target": graph.ids.take(graph.targets),
                "weight": graph.weights,
            }
        ),
        **oracle.shape.tables(),
    }
    con.execute(sql.render("tables", schema=schema, id_type=info["id_type"]))
    con.execute(sql.render(f"{info['shape']}/tables", schema=schema, **oracle.shape.sql_values))
    if "sources" in tables:
        con.execute(sql.render("sources/tables", schema=schema))
    for table, rows in tables.items():
        with sql.as_view(con, rows) as view:
            con.execute(f"INSERT INTO {schema}.{table} BY NAME FROM {view}")
    for statement in macros.statements(database, oracle):
        con.execute(statement)


def write_info(con: Connection, database: str, info: Info) -> None:
    table = identifier(database, catalog.schema_of(info["name"]), "info")
    places = ", ".join("?" * len(info))
    con.execute(
        f"INSERT INTO {table} ({', '.join(map(identifier, info))}) VALUES ({places})", list(info.values())
    )
    _write_listing(con, database)


def read(con: Connection, database: str, name: str, info: Info) -> Loaded:
    def read_table(table: str, *columns: str, keys: int = 1) -> pa.Table:
        query = f"SELECT {', '.join(columns)} FROM {identifier(database, catalog.schema_of(name), table)}"
        rows = sql.arrow(con, query)
        # Rows come back as they were written unless they were copied about, and sorting lists is slow.
        return (
            rows if _in_order(rows, keys) else sql.arrow(con, f"{query} ORDER BY {', '.join(columns[:keys])}")
        )

    try:
        if info["id_type"] not in id_types.ID_TYPES:
            raise Damaged(f"{info['id_type']!r} is no type of id")
        vertices = read_table("vertices", "number", f"{id_types.as_key('vertex', info['id_type'])} AS id")
        if vertices["id"].null_count or not np.array_equal(
            values_of(vertices["number"]), np.arange(info["vertices"])
        ):
            raise Damaged("vertices are missing or added")
        shape: Shape
        if info["sources"] is None:
            shape = shape_reader(info["shape"])(read_table, len(vertices))
        else:
            from ado_duck.oracles.restricted import Restricted

            shape = Restricted.from_tables(read_table, len(vertices), shape_reader(info["shape"]))
        if shape.entries != info["entries"]:
            raise Damaged(f"they hold {shape.entries:,} entries instead of {info['entries']:,}")
    except (
        Damaged,
        KeyError,
        duckdb.CatalogException,
        duckdb.BinderException,
        duckdb.ConversionException,
    ) as error:
        raise catalog.damaged(name, str(error).splitlines()[0]) from error
    return Loaded(info, vertices["id"].combine_chunks(), shape)


def _in_order(rows: pa.Table, keys: int) -> bool:
    combined = np.zeros(len(rows), np.int64)
    for column in rows.columns[:keys]:
        combined = (combined << 32) + values_of(column)
    return bool((combined[1:] >= combined[:-1]).all())


def drop(con: Connection, database: str, name: str) -> None:
    with sql.transaction(con):
        holdings = catalog.holdings(con, database, name)
        catalog.check_writable(con, database)
        remove(con, database, name, holdings)
        # What the user has put in the schema stays.
        contents = " UNION ALL ".join(
            f"SELECT 1 FROM duckdb_{kind}() WHERE database_name = $1 AND schema_name = $2"
            for kind in ("tables", "views", "functions", "sequences", "types")
        )
        if not sql.rows(con, f"SELECT 1 FROM ({contents})", [database, catalog.schema_of(name)]):
            con.execute(f"DROP SCHEMA IF EXISTS {identifier(database, catalog.schema_of(name))}")
        _write_listing(con, database)


def remove(con: Connection, database: str, name: str, holdings: catalog.Holdings) -> None:
    for function, kind in holdings.macros:
        con.execute(f"DROP {kind} IF EXISTS {identifier(database, 'main', function)}")
    if any(function.endswith("_cover_tree") for function, _ in holdings.macros):
        con.execute(f"DROP VIEW IF EXISTS {identifier(database, catalog.schema_of(name), 'cover')}")
    # A user's table may have the name of another shape's. Only without an info row is there no telling.
    found = (
        catalog.info_rows(con, database, name) if (database, name) in catalog.oracles(con, database) else []
    )
    if found and found[0].get("shape") in _SHAPE_TABLES:
        own = _SHAPE_TABLES[found[0]["shape"]] | ({"sources"} if found[0].get("sources") else set())
    else:
        own = {"sources"}.union(*_SHAPE_TABLES.values())
    for table in "info", "vertices", "edges", *own:
        con.execute(f"DROP TABLE IF EXISTS {identifier(database, catalog.schema_of(name), table)}")


def _write_listing(con: Connection, database: str) -> None:
    listing = catalog.listing(con, database, stored=True)
    con.execute(sql.render("oracles", main=identifier(database, "main"), listing=listing))
