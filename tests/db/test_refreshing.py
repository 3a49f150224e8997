"""After a refresh an oracle answers as one built on the changed edges."""

import hashlib
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import duckdb
import numpy as np
import pyarrow as pa
import pytest
from click.testing import CliRunner
from hypothesis import given, settings
from hypothesis import strategies as st

import ado_duck
from ado_duck.cli import main
from ado_duck.db.runtime.registering import session_of
from ado_duck.methods import METHODS, pipeline
from tests.support.databases import all_pairs, one, rows, snapshot
from tests.support.graphs import WEIGHTS, Sample, assert_promise, sample, samples, seeds, streets
from tests.support.old_formats import old_database

CHANGES = ["one weight", "all weights", "close", "link", "new vertices", "remove a vertex", "nothing"]
REFRESH = "SELECT added, removed, changed, rebuilt FROM ado_refresh()"


def changed(graph, change, random):
    n, a, b, weights = graph
    draw = WEIGHTS[random.choice(list(WEIGHTS))]
    if change in ("one weight", "all weights"):
        chosen = (np.arange(len(a)) == random.integers(len(a) + 1)) | (change == "all weights")
        return Sample(n, a, b, np.where(chosen, draw(random, len(a)), weights).astype(float))
    if change in ("link", "new vertices"):
        more = random.integers(1, 6) * (change == "new vertices")
        ends = (
            np.r_[np.arange(n, n + more), random.integers(n + more, size=3)],
            random.integers(n + more, size=more + 3),
        )
        return Sample(n + more, np.r_[a, ends[0]], np.r_[b, ends[1]], np.r_[weights, draw(random, more + 3)])
    gone = random.integers(n) if change == "remove a vertex" else -1
    kept = (a != gone) & (b != gone) & (random.random(len(a)) >= 0.1 * (change == "close"))
    return Sample(n, a[kept], b[kept], weights[kept])


def truth_of(graph, directed):
    """NaN for a vertex that no edge names."""
    truth, is_unknown = graph.truth(directed=directed), ~np.isin(np.arange(graph.n), graph[1:3])
    truth[is_unknown] = truth[:, is_unknown] = np.nan
    return truth


def assert_exact(answers, graph, directed):
    np.testing.assert_allclose(answers, truth_of(graph, directed), rtol=1e-12)


def set_edges(con, graph):
    con.register("given", graph.table())
    con.execute("CREATE OR REPLACE TABLE edges AS FROM given")


@pytest.fixture(scope="module")
def shared():
    return ado_duck.connect()


@pytest.mark.filterwarnings("ignore::ado_duck.AdoWarning")
@settings(max_examples=60)
@given(
    samples(60),
    st.booleans(),
    st.booleans(),
    st.lists(st.sampled_from(CHANGES), min_size=1, max_size=6),
    seeds,
)
def test_all_pairs_are_exact_after_any_changes_in_memory(shared, graph, directed, compact, changes, seed):
    options = {"method": "cut", "directed": directed, "compact": compact}
    oracle = first = ado_duck.build(shared, graph.table(), overwrite=True, **options)
    random, now = np.random.default_rng(seed), graph
    for change in changes:
        now = changed(now, change, random)
        oracle, everyone = oracle.reweighted(now.table()), np.arange(now.n)
        assert_exact(oracle.distance(everyone[:, None], everyone), now, directed)
        assert_exact(oracle.matrix(everyone, everyone), now, directed)
    assert_exact(first.distance(np.c_[: graph.n], np.arange(graph.n)), graph, directed)


@pytest.mark.sql
@pytest.mark.parametrize(
    ("directed", "compact", "seed"), [(False, False, 1), (True, False, 2), (True, True, 3)]
)
def test_the_stored_tables_follow_any_changes(con, directed, compact, seed):
    graph, random = streets("integers", 100), np.random.default_rng(seed)
    set_edges(con, graph)
    ado_duck.build(con, "edges", method="cut", directed=directed, compact=compact)
    for change in ["close", *random.permutation(CHANGES)]:
        graph = changed(graph, change, random)
        set_edges(con, graph)
        rows(con, REFRESH)
        assert_exact(all_pairs(con.cursor(), graph.n), graph, directed)
        assert rows(con, "SELECT intact, up_to_date FROM ado_verify()") == [(True, True)]
    paths = "SELECT ado_path(a, 50) FROM range(100) _(a) ORDER BY a"
    assert rows(con, paths) == rows(con.cursor(), paths)


@pytest.mark.sql
@pytest.mark.parametrize("id_type", ["INTEGER", "VARCHAR", "HUGEINT"])
def test_a_small_change_rewrites_few_rows(con, id_type):
    con.register("given", streets("integers", 2500).table())
    con.execute(f"""CREATE OR REPLACE TABLE edges AS
        SELECT source::{id_type} AS source, target::{id_type} AS target, weight FROM given""")
    con.execute(
        "INSERT INTO edges VALUES (5000, (SELECT min(source) FROM edges), 3), (5000, 5001, 3), (5001, 5002, 1)"
    )
    ado_duck.build(con, "edges", directed=False)
    con.execute("UPDATE edges SET weight = 8 WHERE source::INTEGER = 5001")
    assert rows(con, REFRESH) == [(0, 0, 1, False)]
    assert 0 < one(con, "max(rowid) + 1 - count(*) FROM ado_oracle.labels") < 5
    assert one(con, "ado_distance(5000, 5002)") == one(con.cursor(), "ado_distance(5000, 5002)") == 11
    assert rows(con, "SELECT intact, up_to_date FROM ado_verify()") == [(True, True)]


def test_the_order_lasts_until_the_labels_have_grown_too_much(con):
    graph, random = streets("integers", 2500), np.random.default_rng(0)
    set_edges(con, graph)
    entries = ado_duck.build(con, "edges", method="cut", directed=False).info["entries"]
    for change in CHANGES:
        graph = changed(graph, change, random)
        assert not ado_duck.refresh(con, edges=graph.table())["rebuilt"]
    assert one(con, "entries FROM ado_oracles()") < 1.15 * entries
    assert ado_duck.refresh(con, edges=sample("grid", "integers", 2500, seed=1).table())["rebuilt"]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.quick
def test_every_method_is_brought_up_to_date_with_its_options(con, method):
    options = {"method": method, "seed": 7, "weight": "minutes"} | ({"trees": 2} if method == "frt" else {})
    con.register("given", sample("sparse", "integers", 40).table())
    con.execute("CREATE TABLE roads AS SELECT *, weight // 7 AS minutes FROM given")
    ado_duck.build(con, "roads", directed=False, **options)
    con.execute("UPDATE roads SET minutes = minutes + source; INSERT INTO roads VALUES (3, 40, 1, 1)")
    [(added, removed, weights, rebuilt)] = rows(con, REFRESH)
    assert (added, removed, weights > 20, rebuilt) == (1, 0, True, METHODS[method].updater is None)
    ado_duck.build(con, "roads", name="fresh", directed=False, **options)
    np.testing.assert_array_equal(all_pairs(con, 41), all_pairs(con, 41, "fresh"))


def test_unnamed_sources_and_vertices_stay(con):
    ado_duck.build(
        con, "edges", sources=pa.table({"id": [1]}), vertices=pa.table({"id": pa.array([7], pa.int32())})
    )
    assert rows(con, REFRESH) == [(0, 0, 0, False)]
    con.execute("UPDATE edges SET weight = 10 WHERE source = 1")
    assert rows(con, REFRESH) == [(0, 0, 1, True)]
    assert rows(con, "SELECT ado_distance(1, 3), ado_distance(2, 3), ado_distance(1, 7)") == [
        (12, None, np.inf)
    ]


def test_named_sources_are_read_again(con):
    con.execute("CREATE TABLE depots AS SELECT 1 AS id")
    ado_duck.build(con, "edges", sources="depots")
    con.execute("INSERT INTO depots VALUES (2)")
    assert rows(con, REFRESH) == [(0, 0, 0, True)]
    assert one(con, "ado_distance(2, 3)") == 2


@pytest.mark.sql
def test_no_change_writes_nothing(tmp_path):
    with ado_duck.connect(tmp_path / "a.duckdb") as con:
        set_edges(con, streets("integers", 400))
        ado_duck.build(con, "edges", directed=False)
        con.execute("CHECKPOINT")
        before = hashlib.sha256((tmp_path / "a.duckdb").read_bytes()).digest()
        assert con.sql("CALL ado_refresh('ado')").columns == [
            "name",
            "added",
            "removed",
            "changed",
            "rebuilt",
            "seconds",
        ]
        assert rows(con, REFRESH) == [(0, 0, 0, False)]
        assert not (tmp_path / "a.duckdb.wal").exists()
        assert hashlib.sha256((tmp_path / "a.duckdb").read_bytes()).digest() == before


@pytest.mark.sql
def test_calls_that_change_few_edges_and_many_labels_leave_no_blocks_behind(tmp_path):
    with ado_duck.connect(tmp_path / 'a"b.duckdb') as con:
        set_edges(con, Sample(300, np.arange(299), np.arange(1, 300), np.arange(299.0)))
        ado_duck.build(con, "edges", method="cut", directed=False)
        used = []
        for _ in range(9):
            con.execute("UPDATE edges SET weight = weight + 1 WHERE source IN (70, 150, 220)")
            rows(con, REFRESH)
            used.append(one(con, "used_blocks FROM pragma_database_size()"))
        assert max(used) <= used[1] + 3
        assert one(con, "intact FROM ado_verify()")


@pytest.mark.sql
@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("UPDATE edges SET weight = -1", "negative weight"),
        ("ALTER TABLE edges DROP weight", "weight"),
        ("DROP TABLE edges", "'edges' of oracle 'ado' is gone. Give a table or file as edges"),
    ],
)
def test_bad_edges_leave_the_old_oracle(con, change, message):
    ado_duck.build(con, "edges", method="cut")
    con.execute(change)
    before = snapshot(con)
    with pytest.raises(duckdb.Error, match=message):
        rows(con, REFRESH)
    assert snapshot(con) == before
    assert one(con, "ado_distance(1, 3)") == 3.5


@pytest.mark.sql
def test_other_temporary_and_uncommitted_edges(con):
    ado_duck.build(con, con.sql("FROM edges"), method="cut")
    with pytest.raises(duckdb.Error, match="had no name"):
        rows(con, REFRESH)
    con.execute("CREATE TEMP TABLE slow AS SELECT source, target, 2 * weight AS weight FROM edges")
    rows(con, "CALL ado_refresh(edges := 'slow')")
    assert rows(con, "SELECT input, ado_distance(1, 3) FROM ado_oracles()") == [("slow", 7)]
    con.execute("BEGIN; DELETE FROM slow WHERE source = 8")
    assert rows(con, REFRESH) == [(0, 1, 0, False)]
    con.execute("COMMIT")
    assert one(con, "ado_distance(8, 9)") is None


@pytest.mark.sql
def test_a_call_reads_the_open_transaction_of_a_file(tmp_path):
    with ado_duck.connect(tmp_path / "a.duckdb") as con:
        set_edges(con, Sample(3, np.arange(2), np.arange(1, 3), np.ones(2)))
        ado_duck.build(con, "edges", method="cut")
        con.execute("BEGIN; UPDATE edges SET weight = 5")
        assert rows(con, REFRESH) == [(0, 0, 2, False)]
        con.execute("COMMIT")
        assert one(con, "ado_distance(0, 2)") == 10


def test_a_python_refresh_joins_the_open_transaction(con):
    ado_duck.build(con, "edges", method="cut")
    con.execute("BEGIN; UPDATE edges SET weight = 5")
    assert ado_duck.refresh(con)["changed"] == 3
    assert (one(con, "ado_distance(1, 3)"), one(con.cursor(), "ado_distance(1, 3)")) == (10, 3.5)
    con.execute("ROLLBACK")
    assert one(con, "ado_distance(1, 3)") == 3.5


@pytest.mark.parametrize("version", [1, 2])
def test_released_formats_say_what_they_did_not_record(version, tmp_path):
    with ado_duck.connect(old_database(version, tmp_path)) as con:
        assert not ado_duck.refresh(con, "exact")["rebuilt"]
        con.execute("UPDATE edges SET weight = weight + 1")
        graph = Sample(100, *con.sql("SELECT source, target, weight FROM edges").fetchnumpy().values())
        for name, unknown in ("exact", "vertices"), ("trees", "trees, construction"), ("few", "sources"):
            with pytest.warns(ado_duck.AdoWarning, match=f"did not record .*{unknown}"):
                assert ado_duck.refresh(con, name)["rebuilt"]
            assert rows(con, "SELECT intact, up_to_date FROM ado_verify(?)", [name]) == [(True, True)]
        assert_exact(all_pairs(con, 100, "exact"), graph, False)
        assert_promise(all_pairs(con, 100, "few")[3, :80], graph.truth(3)[:80], 3)


@pytest.mark.parametrize(("name", "own"), [("dense", ""), ("pivots", ", deterministic, sampling")])
def test_a_released_oracle_warns_only_of_options_that_its_release_had(name, own, tmp_path):
    message = f'''did not record where its input is, vertices{own}, so it is read from "main"."edges"'''
    with ado_duck.connect(old_database(2, tmp_path)) as con:
        con.execute("DELETE FROM edges WHERE source > 5")
        with pytest.warns(ado_duck.AdoWarning, match=message):
            ado_duck.refresh(con, name)


@pytest.mark.sql
def test_an_imported_oracle_says_once_which_tables_it_takes_for_its_own(con, tmp_path):
    con.execute("CREATE TABLE lone AS SELECT 77 AS id")
    ado_duck.build(con, "edges", method="cut", vertices="lone")
    ado_duck.export(con, tmp_path)
    for name in "guessed", "told":
        ado_duck.import_(con, tmp_path, name)
    with pytest.warns(ado_duck.AdoWarning, match="'told' was imported, and reads vertices from .*lone"):
        ado_duck.refresh(con, "told", "edges")
    con.execute("UPDATE edges SET weight = 5")
    assert "by the name alone" in one(con, "detail FROM ado_verify('guessed')")
    with pytest.warns(
        ado_duck.AdoWarning, match='imported, and reads edges from "main"."edges" and vertices'
    ):
        rows(con, "CALL ado_refresh('guessed')")
    con.execute("UPDATE edges SET weight = 6")
    with warnings.catch_warnings(action="error", category=ado_duck.AdoWarning):
        assert [ado_duck.refresh(con, name)["changed"] for name in ("guessed", "told")] == [3, 3]
    assert rows(con, "SELECT intact, up_to_date FROM ado_verify('guessed')") == [(True, True)]


@pytest.mark.sql
def test_a_loaded_oracle_keeps_its_tree_cover_when_its_labels_stay(con):
    ado_duck.build(con, "edges", method="thorup_zwick")
    con.execute("CREATE TABLE today AS FROM edges")
    cover = rows(con, "FROM ado_oracle.cover ORDER BY ALL")
    session_of(con)._held.clear()  # as in another process
    assert not ado_duck.refresh(con, edges="today")["rebuilt"]
    assert rows(con, "FROM ado_oracle.cover ORDER BY ALL") == cover
    assert rows(con, "SELECT intact, up_to_date FROM ado_verify()") == [(True, True)]


def test_a_refresh_that_another_overtakes_says_so(con, monkeypatch):
    ado_duck.build(con, "edges", method="cut")
    con.execute("UPDATE edges SET weight = 5")
    update = pipeline.update

    def overtaken(*arguments):
        ado_duck.build(con.cursor(), pa.table({"u": [1], "v": [3]}), method="cut", overwrite=True)
        return update(*arguments)

    monkeypatch.setattr(pipeline, "update", overtaken)
    with pytest.raises(ado_duck.AdoError, match="replaced meanwhile"):
        ado_duck.refresh(con)
    assert one(con, "ado_distance(1, 3)") == 1


def test_a_released_oracle_still_ignores_a_column_of_directions(tmp_path):
    with ado_duck.connect(old_database(2, tmp_path)) as con:
        con.execute("ALTER TABLE edges ADD oneway VARCHAR DEFAULT 'no'")
        assert one(con, "up_to_date FROM ado_verify('one_way')")
        assert ado_duck.refresh(con, "one_way")["added"] == 0
        assert one(con, "one_way_distance(1, 0)") == np.inf


def test_a_new_column_of_reverse_weights_is_not_read_silently(con):
    ado_duck.build(con, "edges", directed=True)
    con.execute("ALTER TABLE edges ADD reverse_cost INTEGER DEFAULT 7")
    with pytest.warns(ado_duck.AdoWarning, match="'reverse_cost', which the build did not read"):
        ado_duck.refresh(con)
    assert one(con, "ado_distance(3, 1)") == 14


@pytest.mark.sql
@pytest.mark.parametrize("method", ["cut", "pruned"])
def test_another_input_with_the_same_edges_is_the_input_from_then_on(con, method):
    ado_duck.build(con, "edges", method=method)
    con.execute("CREATE TABLE today AS FROM edges")
    build_ids = set()
    for _ in range(2):
        assert rows(con, "SELECT changed, rebuilt FROM ado_refresh(edges := 'today')") == [(0, False)]
        build_ids.add(one(con, "build_id FROM ado_oracle.info"))
    assert len(build_ids) == 1
    assert rows(con, "SELECT intact, up_to_date FROM ado_verify()") == [(True, True)]
    con.execute("UPDATE today SET weight = 5")
    assert rows(con, REFRESH) == [(0, 0, 3, method == "pruned")]
    assert one(con, "ado_distance(1, 3)") == 10


@pytest.mark.sql
def test_a_refresh_keeps_to_the_builds_max_memory(con):
    oracle = ado_duck.build(con, "edges", method="cut", max_memory="1MB")
    con.execute("UPDATE edges SET weight = 5")
    assert rows(con, REFRESH) == [(0, 0, 3, False)]
    con.execute(
        "INSERT INTO edges BY NAME SELECT range AS source, range + 1 AS target, 1 AS weight FROM range(9, 50000)"
    )
    for call in lambda: rows(con, REFRESH), lambda: ado_duck.refresh(con), lambda: oracle.reweighted("edges"):
        with pytest.raises((ado_duck.AdoError, duckdb.Error), match="max_memory"):
            call()
    assert "edges added" in one(con, "detail FROM ado_verify()")


def test_what_if_from_several_threads(con):
    oracle = ado_duck.build(con, "edges", method="cut")
    tables = [pa.table({"source": [1, 2, 8], "target": [2, 3, 9], "weight": [w] * 3}) for w in range(1, 9)]
    with ThreadPoolExecutor(4) as pool:
        answers = list(pool.map(lambda edges: oracle.reweighted(edges).distance(1, 3), tables))
    assert answers == list(range(2, 18, 2))


def test_the_command_line_refreshes_from_a_file(tmp_path):
    edges, database = tmp_path / "edges.csv", str(tmp_path / "a.duckdb")
    edges.write_text("a,b,km,oneway\n1,2,3,yes\n2,3,4,no\n")
    CliRunner().invoke(main, ["build", database, str(edges), "--directed", "--method", "cut"])
    edges.write_text("a,b,km,oneway\n1,2,3,no\n2,3,5,no\n")
    fields = CliRunner().invoke(main, ["refresh", database]).stdout.split()
    assert fields[:10] == ["name", "ado", "added", "1", "removed", "0", "changed", "2", "rebuilt", "False"]
    assert CliRunner().invoke(main, ["query", database, "3", "1"]).stdout == "8.0\n"


def test_what_if_stores_nothing_and_outlives_the_connection():
    with ado_duck.connect() as con:
        set_edges(con, Sample(4, np.arange(3), np.arange(1, 4), np.ones(3)))
        oracle = ado_duck.build(con, "edges")
        con.execute("CREATE VIEW slow AS SELECT source, target, 3 * weight AS weight FROM edges")
        assert (oracle.reweighted("slow").distance(0, 3), one(con, "ado_distance(0, 3)")) == (9, 3)
    with pytest.warns(ado_duck.AdoWarning, match="Give all edges"):
        assert oracle.reweighted(pa.table({"source": [0], "target": [1], "weight": [4]})).path(1, 0) == [1, 0]


@pytest.mark.endurance
def test_queries_see_all_old_or_all_new_answers(con):
    query, totals, is_done = (
        "sum(nullif(ado_distance(7, range), 'Infinity')) FROM range(2500)",
        set(),
        threading.Event(),
    )

    def ask(asking):
        while not is_done.is_set():
            totals.add(one(asking, query))

    set_edges(con, streets("integers", 2500))
    ado_duck.build(con, "edges", directed=False)
    expected = {one(con, query)}
    with ThreadPoolExecutor() as pool:
        askers = [pool.submit(ask, asking) for asking in (con.cursor(), ado_duck.register(con.cursor()))]
        try:
            for i in range(6):
                con.execute(f"UPDATE edges SET weight = weight + 1 WHERE {i % 2 == 0} OR rowid = {i}")
                rows(con, REFRESH)
                expected.add(one(con, query))
        finally:
            is_done.set()
    assert [asker.exception() for asker in askers] == [None, None]
    assert len(totals) > 1
    assert totals <= expected


@pytest.mark.endurance
def test_the_file_stops_growing(tmp_path):
    with ado_duck.connect(tmp_path / "a.duckdb", config={"default_block_size": 16384}) as con:
        set_edges(con, streets("integers", 6000))
        ado_duck.build(con, "edges", directed=False)
        con.execute("CHECKPOINT")
        first = (tmp_path / "a.duckdb").stat().st_size
        for i in range(15):
            con.execute(f"UPDATE edges SET weight = weight + 1 WHERE {i % 2 == 0} OR rowid = {i}")
            rows(con, REFRESH)
            assert (tmp_path / "a.duckdb").stat().st_size <= 2.5 * first
