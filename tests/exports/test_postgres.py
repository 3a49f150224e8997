"""The exported scripts on a real PostgreSQL, which these tests start on loopback."""

import os
import secrets
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path

import psycopg
import pytest

from tests.support.databases import rows
from tests.support.exported import CASES, exported

_TYPES = {"UBIGINT": "NUMERIC"}


def program(name):
    """Debian keeps the server's programs off the PATH."""
    found = shutil.which(name) or max(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"), default=None)
    return found or pytest.fail(f"PostgreSQL's {name} is not installed")


@pytest.fixture(scope="module")
def server():
    """Its connection string."""
    user = "postgres" if os.geteuid() == 0 else None  # the server refuses to run as root
    with socket.create_server(("127.0.0.1", 0)) as free:
        port, password = free.getsockname()[1], secrets.token_hex()
    with tempfile.TemporaryDirectory() as folder:

        def run(name, *arguments):
            subprocess.run(
                [program(name), "-D", f"{folder}/data", *arguments], cwd=folder, user=user, check=True
            )

        Path(folder, "password").write_text(password)
        if user:
            shutil.chown(folder, user)
        run(
            "initdb",
            "-U",
            "tester",
            "-A",
            "scram-sha-256",
            "--pwfile=password",
            "-E",
            "UTF8",
            "--no-locale",
            "-N",
        )
        run("pg_ctl", "start", "-l", "log", "-o", f"-h 127.0.0.1 -p {port} -k '' -F")
        try:
            yield f"host=127.0.0.1 port={port} user=tester password={password} dbname=postgres"
        finally:
            run("pg_ctl", "stop", "-m", "immediate")


@pytest.mark.parametrize("case", CASES)
def test_the_same_answers_as_duckdb(server, case, tmp_path):
    con, folder, id_type, answers = exported(case, tmp_path, "postgres")
    with psycopg.connect(server, autocommit=True) as postgres:
        postgres.execute("DROP SCHEMA IF EXISTS ado_oracle CASCADE")
        subprocess.run([program("psql"), "-Xq", server, "-f", folder / "load.postgres.sql"], check=True)
        kind = _TYPES.get(id_type, id_type)
        postgres.execute(f"CREATE TEMP TABLE pairs (id BIGINT, source {kind}, target {kind})")
        postgres.cursor().executemany("INSERT INTO pairs VALUES (%s, %s, %s)", rows(con, "FROM pairs"))
        found = postgres.execute((folder / "lookup.postgres.sql").read_text()).fetchall()
    assert sorted((row[0], row[-1]) for row in found) == answers
