import os
import runpy
from pathlib import Path

import duckdb
import numpy as np
import pytest

import ado_duck
from ado_duck.extension import turning_on
from tests.support.extension_oracles import ORACLES, id_sql

SOURCES = Path(__file__).parents[2] / "extension"


@pytest.fixture(scope="session", autouse=True)
def compiled():
    """The editable install compiles it only once."""
    builder = runpy.run_path(str(SOURCES / "build.py"))
    file, newest = builder["IN_PACKAGE"], max(path.stat().st_mtime for path in SOURCES.rglob("*.[chi]*"))
    if "ADO_DUCK_EXTENSION" in os.environ or (file.exists() and file.stat().st_mtime >= newest):
        return
    try:
        builder["build"](file)
    except builder["NotBuilt"] as reason:
        if "failed" in str(reason):
            raise
        pytest.skip(str(reason))


@pytest.fixture
def client():
    """Opens a database as any client would, with the extension on and without ado_duck's own functions."""
    opened = []

    def connect(path=":memory:", read_only=False):
        opened.append(duckdb.connect(path, read_only, {"allow_unsigned_extensions": True}))
        return opened[-1].execute(turning_on())

    yield connect
    for con in opened:
        con.close()


@pytest.fixture(scope="session")
def answered(tmp_path_factory):
    """A file of ORACLES. Each has a table <name>_pairs, of all pairs and some unknown ids, with the stored answers."""
    path = tmp_path_factory.mktemp("extension") / "answered.duckdb"
    with ado_duck.connect(path) as con:
        for name, (graph, ids, options) in ORACLES.items():
            u, v, vertex = (id_sql(ids, column) for column in ("source", "target", "vertex"))
            edges = con.from_arrow(graph.table()).select(f"{u} AS source, {v} AS target, weight")
            vertices = con.from_arrow(graph.vertices()).select(f"{vertex} AS vertex")
            ado_duck.build(con, edges, name=name, vertices=vertices, **{"directed": False} | options)
            some = f"(SELECT unnest(range({graph.n + 1}) || [NULL]))"
            stored = con.cursor().execute(f"""
                CREATE TABLE {name}_pairs AS
                SELECT source, target, {u} AS u, {v} AS v, {name}_distance({u}, {v}) AS stored
                FROM {some} _(source), {some} __(target) WHERE coalesce(source % {1 + graph.n // 100 * 15}, 0) = 0""")
            if options.get("stretch", 1) == 1 and "sources" not in options:
                known = stored.sql(f"FROM {name}_pairs WHERE stored IS NOT NULL").fetchnumpy()
                truth = graph.truth(directed=options.get("directed", False))
                assert np.allclose(
                    known["stored"], truth[known["source"], known["target"]], rtol=1e-12, atol=0
                )
            stored.close()
    return path
