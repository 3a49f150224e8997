"""Register a connection: give it the calls, and the compiled functions behind the stored macros."""

import weakref

from ado_duck.core import sql
from ado_duck.core.sql import Connection
from ado_duck.db.macros.hooks import compiled_hooks
from ado_duck.db.runtime.calls import Calls
from ado_duck.db.runtime.collector import Collector
from ado_duck.db.runtime.graph_functions import create_graph_functions
from ado_duck.db.runtime.row_functions import Handles, create_row_functions
from ado_duck.db.runtime.set_functions import SetFunctions
from ado_duck.db.session import Session

_registered: weakref.WeakValueDictionary[str, Calls] = weakref.WeakValueDictionary()  # by session's token


def session_of(con: Connection) -> Session:
    """The connection's session. The first call registers the connection."""
    for (name,) in sql.rows(con, "SELECT sequence_name FROM duckdb_sequences() WHERE temporary"):
        if calls := _registered.get(sql.folded(name).removeprefix("_ado_session_")):
            calls.end_tasks()
            return calls.session
    session = Session(con)
    collector, handles = Collector(con, session.token), Handles(con, session)
    create_row_functions(con, handles)
    SetFunctions(con, handles)
    con.execute(compiled_hooks(session.token))
    _registered[session.token] = Calls(con, session, collector)
    create_graph_functions(con, session, collector)
    return session
