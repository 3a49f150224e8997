"""The Python interface. Its functions import what they need, so that importing the package is instant."""

import math
import os
import weakref
from typing import TYPE_CHECKING, Any

from ado_duck import checks
from ado_duck.checks import MAX_METRES
from ado_duck.errors import needing_extra
from ado_duck.methods import parse_options
from ado_duck.options import INPUT_OPTIONS, Options

if TYPE_CHECKING:
    import pyarrow as pa
    from duckdb import DuckDBPyConnection

    from ado_duck.core.arrays import Array
    from ado_duck.exports.pickling import Packed
    from ado_duck.oracles.loaded import Loaded


class Oracle:
    """One build of an oracle, held in memory. Get one from `build` or `load`.

    It keeps its answers after the stored oracle is replaced or dropped, or the connection is closed, and it can
    be pickled.
    """

    def __init__(self, loaded: "Loaded", con: "DuckDBPyConnection | None" = None) -> None:
        self._loaded, self._info = loaded, loaded.info
        self._connection = (lambda: None) if con is None else weakref.ref(con)

    @property
    def info(self) -> dict[str, Any]:
        """The oracle's row of ado_oracles()."""
        from ado_duck.oracles.info import PUBLIC_INFO

        return {column: self._info[column] for column in PUBLIC_INFO}

    @property
    def name(self) -> str:
        """The oracle's name, with which its SQL functions start."""
        return self._info["name"]

    @property
    def method(self) -> str:
        """The name of the method that built it."""
        return self._info["method"]

    @property
    def stretch(self) -> float | None:
        """No answer is more than this many times the true distance."""
        return self._info["stretch"]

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
        return self._ask("distance", u, v)

    def detour(self, u: Any, v: Any) -> Any:
        """As `distance`, in the graph without the edge from u to v. It needs method 'search'.

        >>> import pyarrow
        >>> oracle = build(connect(), pyarrow.table({"u": [1, 2, 1, 3], "v": [2, 3, 3, 4]}), method="search")
        >>> oracle.detour([1, 1, 3], [2, 4, 4]).tolist()
        [2.0, 2.0, inf]
        """
        return self._ask("detour", u, v)

    def path(self, u: Any, v: Any) -> Any:
        """The ids on a path no longer than `distance`, or None if there is none. For arrays, a flat list of those.

        >>> import pyarrow
        >>> oracle = build(connect(), pyarrow.table({"source": [1, 2, 8], "target": [2, 3, 9]}))
        >>> oracle.path(3, 1), oracle.path(1, [2, 9])
        ([3, 2, 1], [[1, 2], None])
        """
        return self._ask("path", u, v)

    def route(self, u: Any, v: Any) -> "pa.Table":
        """The rows of <name>_route. For arrays, a first column `pair` has each pair's place among them.

        >>> import pyarrow
        >>> edges = pyarrow.table({"u": [1, 1], "v": [2, 2], "minutes": [9, 5], "km": [3, 4], "road": ["A", "B"]})
        >>> oracle = build(connect(), edges, edge_id="road", along="km")
        >>> oracle.route(2, 1).to_pylist(), oracle.along(2, 1)
        ([{'seq': 1, 'source': 2, 'target': 1, 'edge': 'B', 'weight': 5.0, 'distance': 5.0}], 4.0)
        """
        return self._ask("route", u, v)

    def along(self, u: Any, v: Any) -> Any:
        """The sum of the column `along` on `path`, or NaN if there is none. Arrays broadcast as for `distance`."""
        return self._ask("along", u, v)

    def line(self, u: Any, v: Any) -> Any:
        """`path` as a WKT line, or None if there is none. For arrays, a flat list of those."""
        return self._ask("line", u, v)

    def snap(self, lon: Any, lat: Any, max_metres: float = MAX_METRES) -> dict[str, Any]:
        """The fields of <name>_snap, for arrays as arrays. They are None and NaN for a point off the network."""
        return self._ask("snap", (lon, lat), max_metres)

    def travel(
        self, lon1: Any, lat1: Any, lon2: Any, lat2: Any, max_metres: float = MAX_METRES
    ) -> dict[str, Any]:
        """The fields of <name>_travel, as floats or as NumPy arrays. NaN stands for NULL.

        >>> import pyarrow
        >>> points = pyarrow.table({"id": [1, 2], "lon": [0.0, 0.01], "lat": [0.0, 0.0]})
        >>> oracle = build(connect(), pyarrow.table({"u": [1], "v": [2], "seconds": [80]}), coordinates=points)
        >>> round(oracle.travel(0.0025, 0.001, 0.0075, 0)["distance"])
        40
        """
        return self._ask("travel", (lon1, lat1, lon2, lat2), max_metres)

    def matrix(
        self, from_ids: Any, to_ids: Any, direction: str = "out", max_metres: float = MAX_METRES
    ) -> "Array":
        """`distance` from each of one list to each of another, as a NumPy array with a row for each of the first.

        Here and in `nearest` and `within`, either may be a table of points.
        """
        from ado_duck.questions.answers.sets import TwoSets, distance_matrix

        return distance_matrix(self._loaded, TwoSets.checked(from_ids, to_ids, direction, max_metres))

    def nearest(
        self, from_ids: Any, to_ids: Any, k: int = 1, direction: str = "out", max_metres: float = MAX_METRES
    ) -> "pa.Table":
        """The rows of <name>_nearest, by source and rank.

        >>> import pyarrow
        >>> oracle = build(connect(), pyarrow.table({"source": [1, 2, 8], "target": [2, 3, 9]}))
        >>> oracle.nearest([1, 8], [2, 3]).to_pylist()
        [{'source': 1, 'target': 2, 'distance': 1.0, 'rank': 1}]
        """
        from ado_duck.questions.answers.sets import TwoSets, closest

        count = checks.whole_number("k", k, 1)
        return closest(
            self._loaded, TwoSets.checked(from_ids, to_ids, direction, max_metres), math.inf, count
        )

    def within(
        self,
        from_ids: Any,
        to_ids: Any,
        radius: float,
        direction: str = "out",
        max_metres: float = MAX_METRES,
    ) -> "pa.Table":
        """The rows of <name>_within, by source, distance and target."""
        from ado_duck.questions.answers.sets import TwoSets, closest

        radius = checks.from_zero_up("radius", radius)
        return closest(self._loaded, TwoSets.checked(from_ids, to_ids, direction, max_metres), radius, None)

    def evaluate(
        self, pairs: int = 10_000, seed: int = 0, plot: str | os.PathLike[str] | None = None
    ) -> "pa.Table":
        """The rows of ado_evaluate. `plot` names a picture to write, and needs the extra of that name."""
        import pyarrow as pa

        from ado_duck.core.execution.job import Job
        from ado_duck.core.sql import is_open
        from ado_duck.inputs.sources.access import check_access
        from ado_duck.questions.answers.evaluation import draw_samples, sample_arguments, summarise

        if plot is not None and (con := self._connection()) is not None and is_open(con):
            check_access(con, plot)
        pairs, seed = sample_arguments(pairs, seed)
        if plot is not None:
            with needing_extra("plot", "matplotlib"):
                from ado_duck.rendering.stretch_plot import save_plot
        with Job(os.cpu_count() or 1) as job:
            samples = draw_samples(self._loaded, pairs, seed, job)
        if plot is not None:
            save_plot(samples, self._info, os.fspath(plot))
        return pa.Table.from_pylist(summarise(samples, self.stretch))

    def reweighted(self, edges: Any) -> "Oracle":
        """The oracle for other edges, read with the same options. It stores nothing, and leaves this one as it is.

        `edges` are all the edges, in any form that `build` takes.

        >>> import pyarrow
        >>> ends = {"source": [1, 2, 1], "target": [2, 3, 3]}
        >>> oracle = build(connect(), pyarrow.table(ends | {"km": [1, 1, 5]}), method="cut")
        >>> oracle.reweighted(pyarrow.table(ends | {"km": [9, 1, 5]})).distance(1, 3), oracle.distance(1, 3)
        (5.0, 2.0)
        """
        from ado_duck.db.operations.refreshing import reweighted

        return Oracle(reweighted(self._connection(), self._loaded, edges), self._connection())

    def _ask(self, question: str, *arguments: Any) -> Any:
        from ado_duck.questions import QUESTIONS

        declared: Any = QUESTIONS[question]
        return declared.in_python(self._loaded, *arguments)

    def __repr__(self) -> str:
        info = self._info
        weight = "<matrix>" if info["source_column"] is None else info["weight_column"]
        shown = {key: info[key] for key in ("name", "method", "stretch", "directed")}
        shown["weight"] = None if info["weighted"] is False else weight
        shown |= {key: info[key] for key in ("vertices", "entries")}
        return f"Oracle({', '.join(f'{key}={value!r}' for key, value in shown.items())})"

    def __getstate__(self) -> "Packed":
        from ado_duck.exports.pickling import packed

        return packed(self._loaded)

    def __setstate__(self, state: "Packed") -> None:
        from ado_duck.exports.pickling import unpacked

        Oracle.__init__(self, unpacked(*state))


def connect(
    database: str | os.PathLike[str] = ":memory:",
    read_only: bool = False,
    config: dict[str, Any] | None = None,
    extension: bool = False,
) -> "DuckDBPyConnection":
    """duckdb.connect, then `register`. A new file is created in the format that DuckDB 1.5 reads too.

    `extension` answers distances by the loadable extension. It sets allow_unsigned_extensions, under which any SQL
    on this database can load native code from any file.
    """
    from ado_duck.db.database import open_database

    if not extension:
        return register(open_database(database, read_only, config))

    from ado_duck.db.macros.hooks import python_call
    from ado_duck.db.runtime.registering import session_of
    from ado_duck.extension import extension_file, survey, turning_on
    from ado_duck.questions.distance import DISTANCE

    extension_file()  # Its absence is an error before any file is created.
    con = open_database(database, read_only, {"allow_unsigned_extensions": True} | (config or {}))
    session = session_of(con)
    con.execute(turning_on(python_call(DISTANCE, DISTANCE.hook, session.token)))
    session.after_change = survey
    return con


def register(con: "DuckDBPyConnection") -> "DuckDBPyConnection":
    """Give a connection ado_build, ado_drop and compiled lookups, and return it.

    It writes nothing to the database, and may be repeated. A cursor is a connection of its own.
    """
    from ado_duck.db.runtime.registering import session_of

    session_of(con)
    return con


def build(con: "DuckDBPyConnection", edges: Any, **options: Any) -> Oracle:
    """Build an oracle and store it in the connection's current database, which this also registers.

    `edges` is the name of a table or view, a path, a relation, a DataFrame, an Arrow table, a SciPy sparse matrix,
    a NetworkX graph or a square NumPy array of distances.
    The options are those of ado_build; see docs/reference.md.
    """
    from ado_duck.db.operations import building
    from ado_duck.db.runtime.registering import session_of
    from ado_duck.db.storage.scope import Scope
    from ado_duck.inputs.sources.names import resolved_path_on

    checked = parse_options(
        options | {o: resolved_path_on(con, options[o]) for o in INPUT_OPTIONS if o in options}
    )
    return _added(
        con, building.build(con, session_of(con), resolved_path_on(con, edges), checked, Scope.of(con))
    )


def refresh(con: "DuckDBPyConnection", name: str = "ado", edges: Any = None) -> dict[str, Any]:
    """Read an oracle's input again, or `edges` in its place, and bring the oracle up to date.

    Returns the row of ado_refresh. An `Oracle` from before keeps its answers; `load` gives the new one.
    """
    from ado_duck.core.execution.job import unwatched
    from ado_duck.db.operations import refreshing
    from ado_duck.db.runtime.registering import session_of
    from ado_duck.db.storage.scope import Scope
    from ado_duck.inputs.sources.names import resolved_path_on

    row = refreshing.refresh(
        con, session_of(con), name, resolved_path_on(con, edges), edges is not None, Scope.of(con), unwatched
    )
    _show_uncommitted(con)
    return row


def load(con: "DuckDBPyConnection", name: str = "ado") -> Oracle:
    """Read an oracle from the connection's current database into memory."""
    from ado_duck.db.runtime.registering import session_of
    from ado_duck.db.storage.catalog import current_database

    return Oracle(session_of(con).load(con, current_database(con), checks.oracle_name(name)), con)


def export(
    con: "DuckDBPyConnection",
    directory: str | os.PathLike[str],
    name: str = "ado",
    dialect: str | list[str] | None = None,
    overwrite: bool = False,
) -> None:
    """Write an oracle of the connection's current database to a folder, as Parquet files.

    `dialect` is 'duckdb', 'postgres' or 'spark', or a list of them, and adds a lookup query for each.
    """
    from ado_duck.db.operations import exchange

    checked = Options.parse({"name": name, "overwrite": overwrite})
    exchange.export(con, checked.name, checks.local_folder(directory), dialect, checked.overwrite)


def import_(
    con: "DuckDBPyConnection",
    directory: str | os.PathLike[str],
    name: str | None = None,
    overwrite: bool = False,
) -> Oracle:
    """Store an exported oracle in the connection's current database, by default under the name that it had."""
    from ado_duck.db.operations import exchange
    from ado_duck.db.runtime.registering import session_of

    return _added(
        con, exchange.import_(con, session_of(con), checks.local_folder(directory), name, overwrite)
    )


def upgrade(con: "DuckDBPyConnection", name: str | None = None) -> list[dict[str, Any]]:
    """Give an oracle of the current database, or all of them, the current format and macros, without a rebuild.

    Returns the rows of ado_upgrade.
    """
    from ado_duck.db.operations import upgrading

    return upgrading.upgrade(con, name)


def _added(con: "DuckDBPyConnection", loaded: "Loaded") -> Oracle:
    _show_uncommitted(con)
    return Oracle(loaded, con)


def _show_uncommitted(con: "DuckDBPyConnection") -> None:
    """Let ado_oracles() show an open transaction's oracle. The temporary macro lists only what is committed."""
    from ado_duck.core import sql

    if sql.in_transaction(con):
        con.execute("DROP MACRO TABLE IF EXISTS temp.main.ado_oracles")
