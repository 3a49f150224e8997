"""ado_drop: remove an oracle."""

from ado_duck.core import sql
from ado_duck.core.sql import Connection, identifier
from ado_duck.db.storage import catalog, claims, removing, writing
from ado_duck.db.storage.street_tables import StreetTables
from ado_duck.oracles.info import schema_of


def drop(con: Connection, name: str) -> None:
    """Remove an oracle from the current database. What the user has put in its schema stays."""
    database = catalog.current_database(con)
    holdings = claims.holdings(con, database, name)
    catalog.check_writable(con, database)
    with sql.transaction(con, writes=True):
        streets = StreetTables.read_by(con, database, name)
        removing.remove(con, database, name, holdings)
        if streets is not None:
            streets.drop_if_unused(con)
        contents = " UNION ALL ".join(
            f"SELECT 1 FROM duckdb_{kind}() WHERE database_name = $1 AND lower(schema_name) = $2"
            for kind in ("tables", "views", "functions", "sequences", "types")
        )
        if not sql.rows(con, f"SELECT 1 FROM ({contents})", [database, schema_of(name)]):
            # DuckDB 2 would find the database's name ambiguous here if a schema had it too.
            con.execute(f"DROP SCHEMA IF EXISTS {identifier(schema_of(name))}")
        writing.write_listing(con, database)
