"""Files on their way through a build and through `query --pairs`."""

import warnings

import pytest
from click.testing import CliRunner

import ado_duck
from ado_duck.cli import main
from ado_duck.inputs.reading import read_input
from ado_duck.options import Options
from tests.support.databases import rows

MTX = "%%MatrixMarket matrix coordinate pattern "
GRAPHML = '<graphml><graph edgedefault="{}"><edge source="1" target="2"/></graph></graphml>'


@pytest.mark.parametrize(
    ("name", "text", "is_one_way"),
    [
        ("a.gr", "p sp 2 1\na 1 2 1\n", True),
        ("a.gr", "p sp 2 2\na 1 2 1\na 2 1 1\n", False),
        ("a.gr", "p tw 2 1\n1 2\n", False),
        ("a.mtx", MTX + "general\n2 2 1\n1 2\n", True),
        ("a.mtx", MTX + "symmetric\n2 2 1\n2 1\n", False),
        ("a.graph", "2 1\n2\n1\n", False),
        ("a.graphml", GRAPHML.format("directed"), True),
        ("a.graphml", GRAPHML.format("undirected"), False),
        ("out.a", "% asym unweighted\n1 2\n", True),
        ("out.a", "% sym unweighted\n1 2\n", False),
        ("a.txt", "# Directed graph: a\n1 2\n", True),
        ("a.txt", "# Directed graph: a\n1 2\n2 1\n", False),
        ("a.txt", "# Undirected graph: a\n1 2\n", False),
        ("a.csv", "Source,Target,Type,Weight\n1,2,Undirected,1\n", False),
        ("a.csv", "Source,Target,Type,Weight\n1,3,Directed,1\n2,1,Undirected,1\n", None),  # mixed
    ],
)
def test_a_declared_direction_is_honoured_or_draws_a_warning(con, tmp_path, name, text, is_one_way):
    (tmp_path / name).write_text(text)
    with warnings.catch_warnings(record=True, action="always") as caught:
        read_input(con, tmp_path / name, Options())
        graph, _ = read_input(con, tmp_path / name, Options(directed=True))
    assert ["declares a directed graph" in str(warning.message) for warning in caught] == [True] * (
        is_one_way is not False
    )
    arcs = {
        (graph.ids[a].as_py(), graph.ids[b].as_py())
        for a, b in zip(graph.sources, graph.targets, strict=True)
    }
    assert arcs - {(1, 3)} == ({(1, 2)} if is_one_way else {(1, 2), (2, 1)})


@pytest.mark.sql
@pytest.mark.parametrize("name", ["it's.csv", 'a"b.csv', "x'); DROP TABLE edges; --.csv", "#[1] %*.csv"])
def test_a_file_name_stays_text(con, tmp_path, name):
    path = tmp_path / name
    path.write_text("source,target\n1,2\n")
    assert rows(con, "SELECT input FROM ado_build(?)", [str(path)]) == [(str(path),)]
    assert rows(con, "FROM ado_sssp(?, 1)", [str(path)]) == [(1, 0), (2, 1)]
    assert rows(con, "SELECT count(*) FROM edges") == [(3,)]


@pytest.fixture(scope="module")
def query(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pairs")
    database, edges, pairs = (folder / name for name in ("a.duckdb", "edges.csv", "pairs.csv"))
    edges.write_text("from,to\nUlm,Bonn\nBonn,Kiel\nKiel,Łódź\nŁódź,1.0\n1.0,7\n7,8\n", "utf-8")
    with ado_duck.connect(database) as con:
        ado_duck.build(con, edges)

    def run(text):
        pairs.write_text(text, "utf-8")
        result = CliRunner(charset="cp1252").invoke(main, ["query", str(database), "--pairs", str(pairs)])
        return result.stdout_bytes.decode().splitlines(), result.stderr

    return run


@pytest.mark.parametrize(
    ("text", "lines", "message"),
    [
        ("Ulm,Bonn\nKiel,Łódź\n", ["source,target,distance", "Ulm,Bonn,1.0", "Kiel,Łódź,1.0"], ""),
        ("Ulm,Bonn\n7,8\n", ["source,target,distance", "Ulm,Bonn,1.0", "7,8,1.0"], ""),
        ("von,nach\nUlm,Kiel\n", ["von,nach,distance", "Ulm,Kiel,2.0"], "was read as a header"),
        ("from,to\n1.0,8.0\n", ["from,to,distance", "1.0,8,2.0"], ""),
        ("from,to\nUlm,ulm\n", ["from,to,distance", "Ulm,ulm,"], "such as 'Ulm' and 'ulm'"),
        ("Ulm,Rome\nKiel,Bonn\n", [], "is a header or data"),
    ],
)
def test_the_oracle_helps_to_read_pairs(query, text, lines, message):
    output, errors = query(text)
    assert output == lines
    assert message in errors if message else not errors


def test_one_bad_cell_in_the_only_possible_weight_is_named(con, tmp_path):
    (tmp_path / "a.csv").write_text("from,to,km\n1,2,3\n2,3,four\n3,4,5\n")
    with pytest.raises(ado_duck.AdoError, match="not numbers, such as 'four'"):
        ado_duck.build(con, tmp_path / "a.csv")
