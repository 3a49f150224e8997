"""What <name>_distance answers, on the compiled and on the portable path."""

import math
import uuid

import duckdb
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ado_duck
from ado_duck.methods import METHODS
from tests.support.databases import all_pairs, one, rows, shell
from tests.support.graphs import assert_promise, sample, samples
from tests.support.ids import IDS

pytestmark = pytest.mark.sql


def both_forms(con, u, v, parameters=()):
    scalar = one(con, f"ado_distance({u}, {v})", parameters)
    assert rows(con, f"SELECT distance FROM ado_distance({u}, {v})", parameters) == [(scalar,)]
    return scalar


@pytest.mark.parametrize("method", ["pruned", "thorup_zwick"])
@pytest.mark.quick
def test_the_table_of_answers(con, engine, method):
    con.execute(
        "INSERT INTO edges VALUES (2, 1, 7), (5, 5, 3), (3, 4, 0); CREATE TABLE towns AS SELECT 6 AS id"
    )
    rows(con, f"CALL ado_build('edges', method := '{method}', stretch := 1, vertices := 'towns')")
    con = engine(con)
    expected = {
        (1, 1): 0, (5, 5): 0, (6, 6): 0, (3, 4): 0, (1, 2): 1.5, (1, 4): 3.5, (4, 1): 3.5,
        (1, 9): math.inf, (5, 1): math.inf, (6, 5): math.inf,
        (1, 404): None, (404, 1): None, (404, 404): None, ("NULL", 1): None, (1, "NULL"): None, ("NULL", "NULL"): None,
    }  # fmt: skip
    assert {pair: both_forms(con, *pair) for pair in expected} == expected
    assert [row[:2] for row in rows(con, "DESCRIBE FROM ado_distance(1, 2)")] == [("distance", "DOUBLE")]
    assert one(con, "typeof(ado_distance(1, 2))") == "DOUBLE"


def test_each_path_is_the_one_that_it_claims(con):
    rows(con, "CALL ado_build('edges')")
    plan = "EXPLAIN SELECT ado_distance(source, target) FROM edges"
    assert "bunches" not in rows(con, plan)[0][1]
    assert "bunches" in rows(con.cursor(), plan)[0][1]
    assert "bunches" not in rows(ado_duck.register(con.cursor()), plan)[0][1]


@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=12)
@given(graph=samples(40), k=st.integers(1, 3))
def test_both_paths_agree_and_keep_the_promise(graph, method, k):
    with ado_duck.connect() as con:
        options = {"frt": {"trees": k}, "baswana_kavitha": {"k": k + 1}, "baswana_kavitha_2w": {}}.get(
            method, {"k": k}
        )
        oracle = ado_duck.build(con, graph.table(), vertices=graph.vertices(), method=method, **options)
        answers = all_pairs(con, graph.n)
        assert_promise(answers, graph.truth(), oracle.stretch)
        assert np.array_equal(answers, all_pairs(con.cursor(), graph.n))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("weights", ["zeros", "huge range"])
def test_the_stock_shell_and_a_reopened_file_give_the_same_answers(tmp_path, method, weights):
    n = 20 if method == "search" else 60  # its stored macro is slow
    path, graph = tmp_path / "roads.duckdb", sample("sparse", weights, n)
    with ado_duck.connect(path) as con:
        ado_duck.build(con, graph.table(), name="roads", method=method)
        expected = all_pairs(con, n + 1, "roads")
    pairs = f"range({n + 1}) _(a), range({n + 1}) __(b)"
    for query in (
        f"SELECT roads_distance(a, b) FROM {pairs} ORDER BY a, b",
        f"SELECT distance FROM {pairs}, roads_distance(a, b) ORDER BY a, b",
    ):
        answers = np.array([float(text or "nan") for (text,) in shell(path, query)])
        np.testing.assert_array_equal(answers, expected.ravel())
    assert shell(path, "SELECT name, method FROM ado_oracles()") == [("roads", method)]
    with ado_duck.connect(path, read_only=True) as con:
        np.testing.assert_array_equal(all_pairs(con, n + 1, "roads"), expected)


@pytest.mark.parametrize("through", ["sql", "python"])
@pytest.mark.parametrize("id_type", IDS)
def test_ids_keep_their_type_and_value(con, id_type, through):
    a, b, c, unknown = IDS[id_type]
    con.execute(f"CREATE TABLE typed (source {id_type}, target {id_type}, weight INTEGER)")
    con.execute("INSERT INTO typed VALUES ($1, $2, 1), ($2, $3, 2)", [str(a), str(b), str(c)])
    if through == "sql":
        rows(con, "CALL ado_build('typed')")
    else:
        ado_duck.build(con, "typed")
    assert sorted(rows(con, "SELECT vertex, typeof(vertex) FROM ado_oracle.vertices")) == sorted(
        (vertex, id_type) for vertex in (a, b, c)
    )
    for connection in con, con.cursor():
        cast = f"?::VARCHAR::{id_type}"
        assert both_forms(connection, cast, cast, [str(a), str(c)]) == 3
        assert both_forms(connection, cast, cast, [str(a), str(unknown)]) is None
        assert both_forms(connection, "?", "?", [c, b]) == 2
        assert both_forms(connection, "?", "?", [str(a), str(b)]) == 1
    oracle = ado_duck.load(con)
    np.testing.assert_array_equal(oracle.distance(a, [a, b, c, unknown, None]), [0, 1, 3, np.nan, np.nan])


def test_other_types_mean_the_integer_that_they_equal(con, engine):
    rows(con, "CALL ado_build('edges')")
    con = engine(con)
    for same in "'3'", "3.0", "3::DOUBLE", "3::FLOAT", "3::UTINYINT", "3::HUGEINT", "'3.0'", "'3'::ENUM('3')":
        assert both_forms(con, 1, same) == 3.5, same
    for other in (
        "2.5", "2.6::DOUBLE", "'2.5'", "'three'", "''", "'nan'::DOUBLE", "1e300", f"{2**32 + 3}", f"{2**64 + 3}",
        "true", "uuid()", "DATE '1970-01-04'", "[3]",
    ):  # fmt: skip
        assert both_forms(con, 1, other) is None, other


def test_other_types_mean_the_text_that_they_print_as(con, engine):
    con.execute(
        "CREATE TABLE texts AS FROM (VALUES ('7', '007', 1), ('007', 'a', 2), ('a', 'A', 4)) _(u, v, w)"
    )
    rows(con, "CALL ado_build('texts')")
    con = engine(con)
    assert [both_forms(con, seven, "'a'") for seven in ("7", "7.0", "7::DOUBLE", "'007'", "'07'")] == [
        3,
        3,
        3,
        2,
        None,
    ]
    assert both_forms(con, "'A' COLLATE NOCASE", "'7'") == 7


def test_a_uuid_may_be_given_as_text_in_any_case(con, engine):
    a, b = uuid.UUID(int=0xABC), uuid.UUID(int=0xDEF)
    con.execute(
        f"CREATE TABLE uuids AS SELECT UUID '{a}' AS u, UUID '{b}' AS v; CALL ado_build('uuids')"
    ).fetchall()
    con = engine(con)
    assert [both_forms(con, f"'{a}'", other) for other in (f"upper('{b}')", "'nonsense'", "5")] == [
        1,
        None,
        None,
    ]


@pytest.mark.parametrize("method", ["pruned", "thorup_zwick"])
def test_callers_may_use_our_names(con, engine, method):
    rows(con, f"CALL ado_build('edges', method := '{method}', stretch := 1)")
    con = engine(con)
    names = [
        ("u", "v"),
        ("v", "u"),
        ("vertex", "hub"),
        ("number", "hubs"),
        ("distance", "distances"),
        ("name", "k"),
    ]
    for first, second in names:
        for alias in "a", "u", "vertices", "bunches", "info":
            pairs = f'(VALUES (1, 3), (8, 9), (1, 3)) {alias}("{first}", "{second}")'
            for arguments in f'"{first}", "{second}"', f"{alias}.{first}, {alias}.{second}":
                scalar = rows(con, f"SELECT ado_distance({arguments}) FROM {pairs} ORDER BY 1")
                lateral = rows(con, f"SELECT d.distance FROM {pairs}, ado_distance({arguments}) d ORDER BY 1")
                assert scalar == lateral == [(3.5,), (3.5,), (4,)], (alias, arguments)


def test_arguments_may_be_any_expression(con, engine):
    rows(con, "CALL ado_build('edges')")
    con = engine(con)
    assert one(con, "ado_distance(min(source), max(target)) FROM edges WHERE source < 5") == 3.5
    assert one(con, "ado_distance((SELECT min(vertex) FROM ado_oracle.vertices), 1 + 2)") == 3.5
    assert one(con, "ado_distance(1, ado_distance(2, 3))") == 1.5
    assert one(con, "count(ado_distance(1, floor(1 + 3 * random()))) FROM range(500)") == 500
    assert one(con, "count(*) FROM edges a JOIN edges b ON ado_distance(a.source, b.target) < 2") == 2


def test_the_answer_may_order_a_window_and_be_named_in_where(con, engine):
    rows(con, "CALL ado_build('edges')")
    con = engine(con)
    assert one(con, "source FROM edges QUALIFY rank() OVER (ORDER BY ado_distance(source, 3)) = 1") == 2
    assert rows(con, "SELECT ado_distance(source, 3) AS d FROM edges WHERE d < 3") == [(2,)]


@pytest.mark.parametrize(
    ("argument", "expected"),
    [
        ("lead(source) OVER (ORDER BY source) FROM edges", [1.5, math.inf, None]),
        ("row_number() OVER () FROM edges", [0, 1.5, 3.5]),
        ("count(*) FROM edges", [3.5]),
        ("unnest([2, 3]) FROM range(1)", [1.5, 3.5]),
    ],
)
def test_an_argument_that_a_subquery_would_misread_is_an_error_there(con, argument, expected):
    rows(con, "CALL ado_build('edges')")
    query = f"SELECT ado_distance(1, {argument.replace(' FROM', ') FROM')} ORDER BY 1"
    assert rows(con, query) == [(value,) for value in expected]
    with pytest.raises(duckdb.BinderException):
        rows(con.cursor(), query)


def test_prepared_statements_follow_a_rebuild(con, engine):
    rows(con, "CALL ado_build('edges')")
    asking = engine(con)
    asking.execute("PREPARE ask AS SELECT ado_distance($1, $2)")
    assert [rows(asking, f"EXECUTE ask({pair})") for pair in ("1, 3", "'8', '9'", "NULL, 1")] == [
        [(3.5,)],
        [(4,)],
        [(None,)],
    ]
    con.execute("UPDATE edges SET weight = 10; CALL ado_build('edges', overwrite := true)").fetchall()
    assert rows(asking, "EXECUTE ask(1, 3)") == [(20,)]
    rows(con, "CALL ado_drop('ado')")
    with pytest.raises(duckdb.CatalogException, match="ado_distance"):
        rows(asking, "EXECUTE ask(1, 3)")


@pytest.mark.parametrize(
    "setting", ["arrow_large_buffer_size", "arrow_lossless_conversion", "arrow_output_list_view"]
)
@pytest.mark.parametrize("id_type", ["VARCHAR", "UUID", "HUGEINT"])
def test_arrow_settings_change_nothing(con, setting, id_type):
    con.execute(f"SET GLOBAL arrow_output_version = '1.5'; SET GLOBAL {setting} = true")
    a, b = IDS[id_type][:2]
    con.execute(f"CREATE TABLE typed AS SELECT '{a}'::{id_type} AS u, '{b}'::{id_type} AS v")
    rows(con, "CALL ado_build('typed')")
    assert one(con, "ado_distance(u, v) FROM typed") == 1


def test_many_rows_on_many_threads(con):
    graph = sample("grid", "integers", 400)
    ado_duck.build(con, graph.table(), stretch=1)
    con.execute(
        "SET threads = 4; CREATE TABLE pairs AS SELECT range % 400 AS a, range // 400 % 400 AS b FROM range(640000)"
    )
    assert one(con, "sum(ado_distance(a, b)) FROM pairs") == 4 * graph.truth().sum()
