"""The Python interface. Its functions import what they need, so that importing the package is instant."""

import os
from typing import TYPE_CHECKING, Any

from ado_duck.errors import AdoError
from ado_duck.options import Options, oracle_name

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

    from ado_duck.oracles.loaded import Loaded


class Oracle:
    """One build of an oracle, held in memory. Get one from `build` or `load`.

    It keeps its answers after the stored oracle is replaced or dropped, or the connection is closed.
    """

    def __init__(self, loaded: "Loaded") -> None:
        self._loaded = loaded

    @property
    def info(self) -> dict[str, Any]:
        """The oracle's row of ado_oracles()."""
        from ado_duck.db.catalog import PUBLIC_INFO

        return {column: self._loaded.info[column] for column in PUBLIC_INFO}

    @property
    def name(self) -> str:
        return self._loaded.info["name"]

    @property
    def method(self) -> str:
        return self._loaded.info["method"]

    @property
    def stretch(self) -> float | None:
        """No answer is more than this many times the true distance."""
        return self._loaded.info["stretch"]

    def distance(self, u: Any, v: Any) -> Any:
        """A float for two ids, or a NumPy array for arrays of ids, which broadcast.

        The answer is infinite where there is no path, and NaN for None or an unknown id.

        >>> import pyarrow
        >>> oracle = build(connect(), pyarrow.table({"source": [1, 2, 8], "target": [2, 3, 9]}))
        >>> oracle.distance(1, 3)
        2.0
        >>> oracle.distance(1, [1, 2, 9, 404]).tolist()
        [0.0, 1.0, inf, nan]
        """
        import numpy as np

        from ado_duck.db.keys import keys_of

        ends = [keys_of(ids, self._loaded.info["id_type"]) for ids in (u, v)]
        try:
            shape = np.broadcast_shapes(ends[0][1], ends[1][1])
        except ValueError:
            raise AdoError(
                f"u has shape {ends[0][1]} and v has {ends[1][1]}. Give equally many ids, or one."
            ) from None
        sources, targets = (
            np.broadcast_to(self._loaded.numbers(keys).reshape(own), shape).flatten() for keys, own in ends
        )
        distances = self._loaded.shape.distances(sources, targets).reshape(shape)
        return distances if shape else float(distances)

    def __repr__(self) -> str:
        shown = ("name", "method", "stretch", "vertices", "entries")
        return f"Oracle({', '.join(f'{key}={self._loaded.info[key]!r}' for key in shown)})"


def connect(
    database: str | os.PathLike[str] = ":memory:",
    read_only: bool = False,
    config: dict[str, Any] | None = None,
) -> "DuckDBPyConnection":
    """duckdb.connect, then `register`. A new file is created in the format that DuckDB 1.5 reads too."""
    from ado_duck.db.database import open_database

    return register(open_database(database, read_only, config))


def register(con: "DuckDBPyConnection") -> "DuckDBPyConnection":
    """Give a connection ado_build, ado_drop and compiled lookups, and return it.

    It writes nothing to the database, and may be repeated. A cursor is a connection of its own.
    """
    from ado_duck.db.functions import session_of

    session_of(con)
    return con


def build(con: "DuckDBPyConnection", edges: Any, **options: Any) -> Oracle:
    """Build an oracle and store it in the connection's current database, which this also registers.

    `edges` is the name of a table or view, a path, a relation, a DataFrame, an Arrow table or
    a square NumPy array of distances.
    The options are those of ado_build; see docs/reference.md.
    """
    from ado_duck.db import sql
    from ado_duck.db.functions import session_of

    checked = Options.parse(options)
    loaded = session_of(con).build(con, edges, checked)
    if sql.in_transaction(con):
        # The temporary macro lists only what is committed; the stored one sees this build too.
        con.execute("DROP MACRO TABLE IF EXISTS temp.main.ado_oracles")
    return Oracle(loaded)


def load(con: "DuckDBPyConnection", name: str = "ado") -> Oracle:
    """Read an oracle from the connection's current database into memory."""
    from ado_duck.db.catalog import current_database
    from ado_duck.db.functions import session_of

    return Oracle(session_of(con).load(con, current_database(con), oracle_name(name)))
