"""The two tables that a map becomes. They are the user's to change, so a changed one is never replaced or dropped.

A table's comment marks it as made here, and has a hash of its rows at that time.
"""

import functools
import itertools
import re
from typing import TYPE_CHECKING, Any, NamedTuple

import pyarrow as pa

from ado_duck.core import sql
from ado_duck.core.execution.job import Job
from ado_duck.core.sql import Connection, folded, identifier
from ado_duck.db.storage import catalog
from ado_duck.db.storage.writing import fill
from ado_duck.errors import AdoError, warn
from ado_duck.inputs.sources.names import name_parts

if TYPE_CHECKING:
    from ado_duck.maps.osm import StreetMap

_COMMENT = "{credit}. Made by ado_duck, with the hash {hash}."
_MARK = re.compile(_COMMENT.format(credit="(?P<credit>.*)", hash=r"(?P<hash>\d+)"))


class StreetTables(NamedTuple):
    """The place of a map's two tables, <oracle>_streets and <oracle>_junctions."""

    database: str
    schema: str
    oracle: str

    @classmethod
    def read_by(cls, con: Connection, database: str, oracle: str) -> "StreetTables | None":
        """The tables that are an oracle's input, if it has a map's."""
        parts = name_parts(_inputs(con, database).get(oracle) or "")
        if len(parts) != 2:
            return None
        tables = cls(database, parts[0], oracle)
        return (
            tables if folded(parts[1]) == tables.names[0] and tables.names[0] in tables._marks(con) else None
        )

    @property
    def names(self) -> tuple[str, str]:
        """The names of the streets and of the junctions."""
        return f"{self.oracle}_streets", f"{self.oracle}_junctions"

    @property
    def recorded(self) -> list[str]:
        """The two names as Scope.qualified gives them."""
        return [identifier(self.schema, name) for name in self.names]

    @property
    def input(self) -> dict[str, Any]:
        """The columns of info that name the streets."""
        schema = self.schema if self.schema.isidentifier() else identifier(self.schema)
        return {
            "input": f"{schema}.{self.names[0]}".removeprefix("main."),
            "qualified_input": self.recorded[0],
        }

    def check_free(self, con: Connection) -> None:
        """Refuse names that a user's own table or view has."""
        taken, marks = _comments(con, self.database, self.schema), self._marks(con)
        for name in self.names:
            if name in taken and name not in marks:
                raise AdoError(
                    f"A map's oracle named {self.oracle!r} needs the table {name}, and schema {self.schema!r} has "
                    "one of your own by that name. Rename it, or choose another name for the oracle."
                )

    def write(self, con: Connection, rows: "StreetMap", credit: str, job: Job) -> None:
        """Store a map in place of the earlier one, in the oracle's transaction."""
        self.check_free(con)
        if self._are_changed(con):
            self._set_aside(con)
        self._drop(con)
        streets, junctions = map(self._place, self.names)
        con.execute(
            sql.render("osm:tables", streets=streets, junctions=junctions, seconds=sql.render("osm:seconds"))
        )
        _fill(con, streets, rows.streets.drop_columns("seconds"), credit, job, "storing the map's streets")
        _fill(con, junctions, rows.junctions, credit, job, "storing the map's junctions")

    def with_own_seconds(self, con: Connection, streets: pa.Table) -> pa.Table:
        """Return a map's streets with the seconds that the stored table would give them.

        The tables of earlier releases do not round them.
        """
        query = """
            SELECT column_default FROM duckdb_columns() WHERE column_name = 'seconds'
            AND lower(database_name) = lower(?) AND lower(schema_name) = lower(?) AND lower(table_name) = lower(?)"""
        for (formula,) in sql.rows(con, query, [self.database, self.schema, self.names[0]]):
            if formula is not None and "round" not in formula:
                with sql.as_view(con, streets) as view:
                    return sql.arrow(con, f"SELECT * REPLACE ({formula} AS seconds) FROM {view}")
        return streets

    def drop_if_unused(self, con: Connection) -> None:
        """Drop the tables once their oracle is gone, unless they were changed or another oracle reads them."""
        if self._are_changed(con):
            warn(f"The tables {' and '.join(self.names)} have changes of yours, and so stay.")
        elif folded(self.recorded[0]) not in (
            folded(one or "") for one in _inputs(con, self.database).values()
        ):
            self._drop(con)

    def _place(self, name: str) -> str:
        return identifier(self.database, self.schema, name)

    def _marks(self, con: Connection) -> dict[str, re.Match[str]]:
        """The comments of those of the two tables that were made here."""
        comments = _comments(con, self.database, self.schema)
        return {name: mark for name in self.names if (mark := _MARK.fullmatch(comments.get(name, "")))}

    def _are_changed(self, con: Connection) -> bool:
        return any(mark["hash"] != _hash(con, self._place(name)) for name, mark in self._marks(con).items())

    def _drop(self, con: Connection) -> None:
        for name in self._marks(con):
            con.execute(f"DROP TABLE {self._place(name)}")

    def _set_aside(self, con: Connection) -> None:
        """Keep the user's changed tables under new names."""
        taken = _comments(con, self.database, self.schema)
        suffixes = (f"_edited_{number}" for number in itertools.count(1))
        suffix = next(one for one in suffixes if not any(name + one in taken for name in self.names))
        names = list(self._marks(con))
        for name in names:  # It is copied, as an index would forbid renaming it.
            con.execute(f"CREATE TABLE {self._place(name + suffix)} AS FROM {self._place(name)}")
        warn(
            f"Your changes to the map's tables are not in the new ones. The changed tables are kept as "
            f"{' and '.join(name + suffix for name in names)}."
        )


def credit_of(con: Connection, database: str, qualified: str | None) -> str | None:
    """The credit that an input carries, if it is a map's table."""
    if qualified is None or not qualified.startswith('"'):
        return None
    *place, name = [database, *name_parts(qualified)][-3:]
    mark = len(place) == 2 and _MARK.fullmatch(_comments(con, *place).get(folded(name), ""))
    return mark["credit"] if mark else None


def _fill(con: Connection, table: str, rows: pa.Table, credit: str, job: Job, stage: str) -> None:
    """Insert the rows of a new table, and mark it as made here."""
    fill(con, table, rows, job, stage)
    comment = _COMMENT.format(
        credit=credit, hash=job.run(functools.partial(_hash, con, table), con.interrupt)
    )
    con.execute(f"COMMENT ON TABLE {table} IS {sql.literal(comment)}")


def _inputs(con: Connection, database: str) -> dict[str, str | None]:
    """The recorded input of each oracle of a database."""
    return {
        name: info.get("qualified_input")
        for _, name in catalog.oracles(con, database)
        for info in catalog.info_rows(con, database, name)
    }


def _comments(con: Connection, database: str, schema: str) -> dict[str, str]:
    """The comment of each table and view of a schema, by name."""
    query = """
        SELECT database_name, schema_name, table_name, comment FROM duckdb_tables() UNION ALL
        SELECT database_name, schema_name, view_name, NULL FROM duckdb_views() WHERE NOT internal"""
    return {
        folded(name): comment or ""
        for *place, name, comment in sql.rows(con, query)
        if list(map(folded, place)) == [folded(database), folded(schema)]
    }


def _hash(con: Connection, table: str) -> str:
    """A hash of a table's rows. Another version of DuckDB may hash otherwise, and then only keeps more tables."""
    return str(sql.value(con, f"coalesce(sum(hash(_ado_row)), 0) FROM {table} _ado_row"))
