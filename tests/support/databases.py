"""Short ways to ask a database, from Python or in the stock shell."""

import json
import os
import subprocess
from pathlib import Path

import duckdb_cli
import numpy as np

SHELL = Path(duckdb_cli.__file__).with_name("duckdb")


def rows(con, query, parameters=()):
    return con.execute(query, parameters).fetchall()


def one(con, expression, parameters=()):
    [(value,)] = rows(con, f"SELECT {expression}", parameters)
    return value


def all_pairs(con, n, name="ado"):
    query = f"SELECT {name}_distance(a, b) FROM range({n}) _(a), range({n}) __(b) ORDER BY a, b"
    return np.array(rows(con, query), float).reshape(n, n)


def snapshot(con):
    """Everything in the catalog that is not built in."""
    return [
        rows(con, query + " ORDER BY ALL")
        for query in (
            "SELECT database_name, schema_name FROM duckdb_schemas()",
            "SELECT database_name, schema_name, table_name, estimated_size FROM duckdb_tables()",
            "SELECT database_name, view_name FROM duckdb_views() WHERE NOT internal",
            "SELECT database_name, function_name, macro_definition FROM duckdb_functions() WHERE NOT internal",
        )
    ]


def shell(database, query, setup="", program=SHELL):
    """The rows of a query in the real shell, opened read-only. Every value comes as text."""
    script = f"{setup}; SELECT COLUMNS(*)::VARCHAR FROM ({query});"
    command = [program, "-init", os.devnull, "-readonly", "-json", "-bail", database]
    result = subprocess.run(command, input=script, capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stderr
    return [tuple(row.values()) for row in json.loads(result.stdout or "[]")]
