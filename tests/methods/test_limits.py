"""What will not fit is refused early, with its size and a way out."""

import re
import resource
import subprocess
import sys

import duckdb
import numpy as np
import pytest

import ado_duck
from ado_duck import AdoError
from ado_duck.inputs.edges import check_vertex_count
from tests.support.databases import one, rows, snapshot
from tests.support.graphs import assert_promise, sample

EXPANDER = sample("sparse", "integers", 20_000)


@pytest.mark.parametrize(
    "options",
    [{"method": "pruned", "stretch": 1}, {"method": "thorup_zwick", "k": 1}, {"method": "baswana_kavitha"}],
    ids=str,
)
def test_the_stretch_that_is_advised_fits(con, options):
    before = snapshot(con)
    with pytest.raises(AdoError, match=r"needs (about|more than) [\d.]+ .iB.*limit is 57.2 MiB") as refusal:
        ado_duck.build(con, EXPANDER.table(), max_memory="60MB", **options)
    assert snapshot(con) == before
    stretch = int(re.search(r"use stretch (\d+), which should fit", str(refusal.value))[1])
    options = {"method": options.get("method"), "stretch": stretch, "vertices": EXPANDER.vertices()}
    oracle = ado_duck.build(con, EXPANDER.table(), max_memory="60MB", **options)
    assert_promise(oracle.distance(0, np.arange(EXPANDER.n)), EXPANDER.truth([0])[0], stretch)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "pruned", "directed": True, "max_memory": "12MB"}, "Stretch 1 needs"),
        ({"method": "thorup_zwick", "deterministic": True}, "Stretch 3 needs"),
        ({"method": "baswana_kavitha", "stretch": 2}, "A matrix for .* needs 4.1 GiB"),
        ({"method": "baswana_kavitha_2w"}, "A matrix for .* needs 4.1 GiB"),
        ({"method": "frt", "trees": 1000}, "use fewer trees"),
        ({"method": "ramsey_frt", "k": 1, "max_memory": "7MB"}, "use a higher stretch"),
        ({"method": "search", "max_memory": "7MB"}, "Method 'search' needs more than"),
        ({"max_memory": "4MB"}, "The graph alone needs"),
        ({"max_memory": 1000}, "The input has 11 rows or more"),
        ({"max_memory": "lots"}, "a size such as '4GB'"),
    ],
)
def test_every_method_keeps_to_max_memory(con, options, message):
    with pytest.raises(AdoError, match=message):
        ado_duck.build(con, EXPANDER.table(), **{"max_memory": "50MB"} | options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "The graph alone needs more than"),
        ({"method": "thorup_zwick", "k": 1}, "Stretch 1 needs"),
        ({"method": "baswana_kavitha_2w"}, "A matrix for 500 vertices"),
    ],
)
def test_a_matrix_as_input_keeps_to_it_too(con, options, message):
    with pytest.raises(AdoError, match=message):
        ado_duck.build(con, 1 - np.eye(500), max_memory="2MB", **options)


@pytest.mark.sql
def test_the_default_is_the_memory_limit_and_an_earlier_oracle_stays(con):
    con.from_arrow(EXPANDER.table()).create("expander")
    rows(con, "CALL ado_build('edges'); SET memory_limit = '100MiB'")
    with pytest.raises(duckdb.Error, match=r"the limit is 100.0 MiB.*use stretch"):
        rows(con, "CALL ado_build('expander', method := 'thorup_zwick', k := 1, overwrite := true)")
    assert one(con, "ado_distance(1, 3)") == 3.5


def test_all_pairs_of_new_york_are_refused(con, data):
    with pytest.raises(AdoError, match=r"needs about \d.\d TiB.*use stretch 5"):
        ado_duck.build(con, data / "USA-road-d.NY.gr.gz", method="thorup_zwick", k=1, max_memory="4GB")


def test_the_limit_on_vertices():
    check_vertex_count(2**30 - 1)
    with pytest.raises(AdoError, match="the limit is 1,073,741,823"):
        check_vertex_count(2**30)


BEYOND_THE_LIMITS = """
import pathlib, scipy.sparse, duckdb, ado_duck
con = ado_duck.connect(config={"threads": 2, "memory_limit": "200MB"})
con.execute('''
    CREATE VIEW endless AS SELECT range AS u, range + 1 AS v FROM range(1000000000000);
    CREATE VIEW everyone AS SELECT u FROM endless;
    CREATE VIEW heavy AS SELECT u, v, 1e299 AS weight FROM endless LIMIT 20;
    CREATE VIEW small AS FROM endless LIMIT 2''')
pathlib.Path("a.gr").write_text("p sp 4000000000 1\\na 1 2 3\\n")
pathlib.Path("b.gr").write_text("p sp 40000000 1\\na 1 2 3\\n")
for attempt in (
    lambda: con.execute("CALL ado_build('endless')").fetchall(),
    lambda: con.execute("CALL ado_build('small', vertices := 'everyone')").fetchall(),
    lambda: ado_duck.build(con, "small", sources="everyone"),
    lambda: ado_duck.build(con, "endless"),
    lambda: ado_duck.build(con, con.view("endless")),
    lambda: ado_duck.build(con, "heavy"),
    lambda: ado_duck.build(con, "a.gr"),
    lambda: ado_duck.build(con, "b.gr"),
    lambda: ado_duck.build(con, scipy.sparse.coo_array((2**31, 2**31))),
    lambda: ado_duck.build(con, scipy.sparse.coo_array((2**29, 2**29))),
):
    try:
        attempt()
    except (ado_duck.AdoError, duckdb.InvalidInputException) as error:
        print(str(error).splitlines()[0])
"""


@pytest.mark.sql
def test_input_beyond_the_limits_is_refused_under_caps_on_memory_and_time(tmp_path):
    def caps():
        resource.setrlimit(resource.RLIMIT_DATA, (3 * 10**9,) * 2)  # allocators reserve half of it at once
        resource.setrlimit(resource.RLIMIT_CPU, (60,) * 2)

    result = subprocess.run(
        [sys.executable, "-c", BEYOND_THE_LIMITS],
        cwd=tmp_path,
        preexec_fn=caps,
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0, result.stderr
    expected = ["rows or more"] * 5 + ["Scale them down", "4,000,000,000", "memory"] + ["the limit is"] * 2
    for message, part in zip(result.stdout.splitlines(), expected, strict=True):
        assert part in message
