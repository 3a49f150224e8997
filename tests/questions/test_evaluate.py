import sys

import duckdb
import numpy as np
import pyarrow as pa
import pytest
from click.testing import CliRunner

import ado_duck
from ado_duck.cli import main
from ado_duck.questions.answers.evaluation import Sample, summarise
from tests.support.databases import rows
from tests.support.graphs import sample


@pytest.mark.sql
@pytest.mark.parametrize(
    "options", [{"stretch": 1}, {"directed": True}, {"stretch": 1, "sources": pa.table({"v": [5]})}]
)
@pytest.mark.quick
def test_an_exact_oracle_is_found_exact(con, options):
    ado_duck.build(con, sample("sparse", "tenths", 200).table(), **{"directed": False} | options)
    assert rows(con, "FROM ado_evaluate('ado', pairs := 777)") == [
        (name, 1, 1, 1, 1, 0, 777) for name in ("random", "near")
    ]


@pytest.mark.parametrize("method", ["thorup_zwick", "frt", "baswana_kavitha_2w"])
def test_the_figures_are_those_of_all_pairs(con, method):
    graph = sample("grid", "integers", 200)
    oracle = ado_duck.build(con, graph.table(), method=method)
    truth, apart = graph.truth(), ~np.eye(200, dtype=bool)
    stretches = oracle.matrix(range(200), range(200)) / np.where(apart, truth, 1)
    is_near = truth <= np.sort(truth, axis=1)[:, [20]]
    for row, chosen in zip(oracle.evaluate(250_000).to_pylist(), (apart, apart & is_near), strict=True):
        assert row["mean_stretch"] == pytest.approx(stretches[chosen].mean(), rel=0.03)
        assert row["exact_share"] == pytest.approx(np.mean(stretches[chosen] == 1), abs=0.04)
        assert row["p99_stretch"] <= row["max_stretch"] <= stretches[chosen].max()
        assert row["violations"] == 0
    in_sql = con.sql("FROM ado_evaluate(pairs := 50, seed := 4)").to_arrow_table()
    assert in_sql.to_pylist() == oracle.evaluate(50, seed=4).to_pylist()


def test_every_kind_of_broken_promise_counts():
    truth = np.array([2, 2, 2, 2, 0, np.inf, 0, np.inf, 2])
    answers = np.array([1.9, 6.1, np.inf, np.nan, 1, 5, 0, np.inf, 6])
    assert summarise({"random": Sample(truth, answers)}, 3)[0]["violations"] == 6
    assert summarise({"random": Sample(truth, answers)}, None)[0]["violations"] == 4


@pytest.mark.sql
def test_each_oracle_in_one_query(con):
    for name in "ab":
        ado_duck.build(con, "edges", name=name)
    query = (
        "SELECT o.name, e.violations FROM ado_oracles() o, ado_evaluate(o.name, 9) e WHERE sample = 'near'"
    )
    assert sorted(rows(con, query)) == [("a", 0), ("b", 0)]


@pytest.mark.parametrize(
    ("call", "message"),
    [("'other'", "no oracle 'other'"), ("pairs := 0", "pairs must be"), ("'lone'", "no stored edge")],
)
def test_bad_requests(con, call, message):
    ado_duck.build(con, "edges")
    ado_duck.build(con, pa.table({"u": [1], "v": [1]}), name="lone")
    with pytest.raises(duckdb.Error, match=message):
        rows(con, f"FROM ado_evaluate({call})")


def test_the_command_and_its_plot(tmp_path, monkeypatch):
    path, plot = str(tmp_path / "a.duckdb"), tmp_path / "stretch.png"
    with ado_duck.connect(path) as con:
        ado_duck.build(con, sample("grid", "zeros", 300).table(), name="grid", stretch=5)
    result = CliRunner().invoke(main, ["evaluate", path, "grid", "--pairs", "500", "--plot", str(plot)])
    assert [line.split(",")[0] for line in result.stdout.splitlines()] == ["sample", "random", "near"]
    assert (result.exit_code, plot.read_bytes()[:4]) == (0, b"\x89PNG")
    assert (
        "Cannot write the plot"
        in CliRunner().invoke(main, ["evaluate", path, "grid", "--plot", f"{plot}/x.png"]).stderr
    )

    monkeypatch.delitem(sys.modules, "ado_duck.rendering.stretch_plot")
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    assert "extra [plot]" in CliRunner().invoke(main, ["evaluate", path, "grid", "--plot", str(plot)]).stderr
