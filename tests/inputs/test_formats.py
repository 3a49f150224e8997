"""Graph formats, Parquet, JSON and workbooks."""

import gzip
import lzma
import os
import uuid
from pathlib import Path

import duckdb
import openpyxl
import pandas as pd
import pyarrow as pa
import pytest

from ado_duck.errors import AdoError, AdoWarning
from ado_duck.inputs.formats import compression, read_table
from tests.support.inputs import read_edges

MTX = "%%MatrixMarket matrix coordinate "
GRAPHML = """<?xml version="1.0" encoding="utf-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
  <key id="d0" for="edge" attr.name="length" attr.type="double"><default>1.5</default></key>
  <key id="d1" for="node" attr.name="height" attr.type="double"/>
  <graph edgedefault="undirected">
    <node id="Köln"><data key="d1">53</data></node> <node id="007"/> <node id="7"/> <node id="alone"/>
    <edge source="Köln" target="007"><data key="d0"> 2.5 </data></edge>
    <edge source="007" target="7"/>
  </graph>
</graphml>
"""


def read(folder, name, contents):
    """The columns, vertices and direction of a file with these contents."""
    path = folder / name
    path.write_bytes(contents.encode() if isinstance(contents, str) else contents)
    table, vertices, directed, *_ = read_edges(path)
    return table.to_pydict(), None if vertices is None else vertices.to_pylist(), directed


@pytest.mark.parametrize(
    ("name", "text", "columns", "vertices", "directed"),
    [
        ("a.gr", "c hi\np sp 3 2\nc\na 1 2 5\n\na 2 1 7", [[1, 2], [2, 1], [5, 7]], [1, 2, 3], None),
        ("a.txt", "c hi\r\np sp 2 1\r\na\t1  2 0.5\r\n", [[1], [2], ["0.5"]], [1, 2], True),
        ("a.gr", "a 0 9 5\n", [[0], [9], [5]], None, None),
        ("a.gr", "p sp 3 1\na 0 2 5\n", [[0], [2], [5]], [0, 1, 2], True),
        ("a.gr", "p tw 3 2\n1 2\n2 3\n", [[1, 2], [2, 3]], [1, 2, 3], False),
        ("a.gr", "p ds 2 1\n1 2\n", [[1], [2]], [1, 2], False),
        ("a.mtx", MTX + "unsigned-integer general\n2 2 1\n2 1 5\n", [[2], [1], [5]], [1, 2], True),
        ("a.col", "p edge 2 1\ne 1 2\n", [[1], [2]], [1, 2], False),
        ("a.gr", "p sp 2 0\n", [[], []], [1, 2], None),
        ("a.mtx", MTX + "real general\n% hi\n3 3 1\n2 1 .5e1\n", [[2], [1], [".5e1"]], [1, 2, 3], True),
        ("a.txt", MTX + "pattern symmetric\n2 2 1\n2 1\n", [[2], [1]], [1, 2], False),
        ("a.graph", "% hi\n4 1\n3\n\n% hi\n1\n", [[1, 3], [3, 1]], [1, 2, 3, 4], False),
        ("a.graph", "2 1 1\n2 5\n1 5\n\n\n", [[1, 2], [2, 1], [5, 5]], [1, 2], False),
        ("a.metis", "3 1 111 2\n9 8 7 2 5\n9 8 7 1 5\n9 8 7\n", [[1, 2], [2, 1], [5, 5]], [1, 2, 3], False),
    ],
)
@pytest.mark.quick
def test_numbered_formats(tmp_path, name, text, columns, vertices, directed):
    expected = (dict(zip(["source", "target", "weight"], columns, strict=False)), vertices, directed)
    assert read(tmp_path, name, text) == expected
    assert read(tmp_path, name + ".gz", gzip.compress(text.encode("utf-16"))) == expected


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.gr", "p sp 3 2\na 1 2 5\n", "promises 2 edges, but only 1 follow"),
        ("a.gr", "p sp 3 2\na 1 2 5\na 2 3", "line 3: 'a 2 3' has 3 values instead of 4"),
        ("a.gr", "p sp 3 1\nc\na 1 4 5\n", "line 3: 'a 1 4 5' names a vertex outside .* 1 to 3"),
        ("a.gr", "p sp 3 1\na 1 x 5\n", "line 2: 'a 1 x 5' .* vertex number"),
        ("a.gr", "a 1 2 5\nv 1 2 3\n", "line 2: 'v 1 2 3' does not start with 'a'"),
        ("a.gr", "p sp many\n", "line 1: .* not a DIMACS header"),
        ("a.gr", "p sp 99999999999 0\n", "declares 99,999,999,999 vertices"),
        ("a.mtx", MTX + "real general\n3 3 2\n2 1 5\n", "promises 2 edges"),
        ("a.mtx", MTX + "real general\n3 4 1\n2 1 5\n", "line 2: .* not square"),
        ("a.mtx", MTX + "complex general\n3 3 1\n2 1 5 5\n", "line 1: .* pattern, integer or real"),
        ("a.mtx", MTX + "real general\n3 3 1\n0 1 5\n", "line 3: .* outside"),
        ("a.graph", "3 2\n2\n1 3\n", "promises 2 edges.* cut off"),
        ("a.graph", "2 1 1\n2 5\n1\n", "line 3: '1' lacks a weight"),
        ("a.graph", "1 2\n2 3\n3 4\n", "line 3: .* rename it to .txt"),
        ("a.graph", "12 1\n12" + "\n" * 11 + "11", "at one end only"),
        ("a.graphml", GRAPHML[:-30], "cut off"),
        ("a.graphml", GRAPHML.replace('target="7"', ""), "line 8: This <edge> has no target"),
        ("a.graphml", GRAPHML.replace("</graphml>", "<graph/></graphml>"), "second graph"),
        ("a.graphml", GRAPHML.replace("</graph>", "<hyperedge/></graph>"), "hyperedge"),
        ("a.xml", "<?xml version='1.0'?><graphml/>", "no <graph> in a <graphml>"),
        ("a.jsonl", '{"u": 1, "v": 2}\n\n{"u": 2, "v', "line 3: .* cut off"),
        ("a.json", '[{"u": 1, "v": 2}, {"u"', "cut off"),
        ("a.json", "[[1, 2]]", "Item 1 of the array is not an object"),
        ("a.json", '{"nodes": [{"id": 1}], "links": [{"source": 1, "target": 1}]}', "object for each row"),
        ("a.parquet", "PAR1\x15 and no more", "Cannot read it as Parquet"),
        ("a.xlsx", "PK\x03\x04 and no more", "Cannot read it as a workbook"),
    ],
)
def test_errors_name_the_file_and_the_cause(tmp_path, name, text, message):
    with pytest.raises(AdoError, match=rf"{name}\W.*{message}"):
        read(tmp_path, name, text)


def test_more_edges_than_promised_are_read_with_a_warning(tmp_path):
    with pytest.warns(AdoWarning, match="promises 1 edges, but 2 follow"):
        assert read(tmp_path, "a.gr", "p tw 3 1\n1 2\n2 3\n")[0] == {"source": [1, 2], "target": [2, 3]}


def test_graphalytics_takes_its_vertices_from_the_file_beside_it(tmp_path):
    columns = {"source": [1], "target": [2], "weight": ["0.5"]}
    assert read(tmp_path, "a.e", "1 2 0.5") == (columns, None, None)
    (tmp_path / "a.v").write_text("1\n2\n9\n")
    assert read(tmp_path, "a.e", "1 2 0.5") == (columns, [1, 2, 9], None)


@pytest.mark.parametrize(
    "contents", [GRAPHML, GRAPHML.encode("utf-16"), GRAPHML.replace("utf-8", "cp850").encode("cp850")]
)
def test_graphml(tmp_path, contents):
    assert read(tmp_path, "a.graphml", contents) == (
        {"source": ["Köln", "007"], "target": ["007", "7"], "length": ["2.5", "1.5"]},
        ["Köln", "007", "7", "alone"],
        False,
    )


def test_graphml_directions(tmp_path):
    columns, _, directed = read(tmp_path, "a.graphml", GRAPHML.replace("undirected", "directed"))
    assert (columns["source"], directed) == (["Köln", "007"], True)
    columns, _, directed = read(tmp_path, "a.graphml", GRAPHML.replace('"7"/>\n', '"7" directed="true"/>\n'))
    assert (columns["source"], columns["target"], directed) == (
        ["Köln", "007", "007"],
        ["007", "7", "Köln"],
        True,
    )


@pytest.mark.sql
@pytest.mark.parametrize("layout", ["{}\n\n{}\n", "[\n  {},\n  {}\n]"])
def test_json(tmp_path, layout):
    text = layout.format(
        '{"u": 17.0, "v": 18446744073709551617, "a/b": "2024-01-01"}',
        '{"v": "007", "u": 9007199254740993, "w": 0.1}',
    )
    assert list(read(tmp_path, "a.json", text)[0].items()) == [
        ("u", [17, 2**53 + 1]),
        ("v", ["18446744073709551617", "007"]),
        ("a/b", ["2024-01-01", None]),
        ("w", [None, "0.1"]),
    ]


@pytest.mark.sql
def test_one_json_row_may_hold_a_list(tmp_path):
    assert read(tmp_path, "a.jsonl", '{"u": 1, "v": 2, "tags": []}')[0] == {
        "u": [1],
        "v": [2],
        "tags": ["[]"],
    }


@pytest.mark.sql
def test_parquet_keeps_its_types(tmp_path):
    path = tmp_path / "a.parquet"
    vertex = uuid.UUID(int=7)
    with duckdb.connect() as con:
        con.execute(f"""COPY (SELECT UUID '{vertex}' AS " u ", '7' AS v, 3::UTINYINT AS w) TO '{path}'""")
    table = read_edges(path).table
    assert table.schema.types == [pa.uuid(), pa.string(), pa.uint8()]
    assert table.to_pylist() == [{"u": vertex, "v": "7", "w": 3}]


def test_parquet_leaves_out_the_pandas_index(tmp_path):
    pd.DataFrame({"u": [1, 2, 3], "v": [2, 3, 4]}, index=[9, 4, 5]).to_parquet(tmp_path / "a.parquet")
    assert read_table(tmp_path / "a.parquet").to_pydict() == {"u": [1, 2, 3], "v": [2, 3, 4]}


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_workbook(tmp_path):
    rows = [
        ["Roads"],
        [],
        [None, "From ", "To", "km"],
        [None, 1, "007", 0.1234567890123],
        [],
        [None, 2, 7, "2"],
    ]
    path = workbook(tmp_path / "a.xlsx", notes=[["Surveyed in May"]], roads=rows)
    expected = {"From": [1, 2], "To": ["007", "7"], "km": ["0.1234567890123", "2"]}
    assert read_edges(path).table.to_pydict() == expected


def test_workbook_with_several_tables(tmp_path):
    sheets = {"north": [["u", "v"], [1, 2]], "south": [["u", "v"], [3, 4]]}
    with pytest.raises(AdoError, match="which sheet to read: north, south"):
        read_edges(workbook(tmp_path / "a.xlsx", **sheets))
    path = workbook(tmp_path / "a.xlsx", **sheets, Edges=[[5, 6]])
    assert read_edges(path).table.to_pydict() == {"source": [5], "target": [6]}


def test_a_workbook_with_a_far_cell_is_refused(tmp_path):
    book = openpyxl.Workbook()
    book.active.append([1, 2])
    book.active["XFD1048576"].number_format = "0.00"
    book.save(tmp_path / "a.xlsx")
    assert read_edges(tmp_path / "a.xlsx").table.to_pydict() == {"source": [1], "target": [2]}
    book.active["XFD1048576"] = "x"
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(AdoError, match="column XFD and row 1,048,576"):
        read_edges(tmp_path / "a.xlsx")


def test_files_that_expand_too_far_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(compression, "_FREE_BYTES", 1000)
    monkeypatch.setattr(compression, "_MAX_RATIO", 10)
    text = b"1,2\n" * 100_000
    (tmp_path / "a.csv.gz").write_bytes(gzip.compress(text))
    (tmp_path / "a.csv.xz").write_bytes(lzma.compress(text))
    pd.DataFrame({"u": [1] * 100_000, "v": 2}).to_parquet(tmp_path / "a.parquet")
    workbook(tmp_path / "a.xlsx", edges=[["x" * 30_000, "y"]] * 50 + [[f"{i}" * 9000, "y"] for i in range(9)])
    for path in tmp_path.iterdir():
        with pytest.raises(AdoError, match="expand to more than 10 times"):
            read_edges(path)


@pytest.mark.skipif("ADO_DUCK_DATA" not in os.environ, reason="ADO_DUCK_DATA does not name the public graphs")
@pytest.mark.parametrize(
    ("name", "rows", "columns", "vertices", "directed"),
    [
        ("USA-road-d.NY.gr.gz", 733_846, "source target weight", 264_346, None),
        ("FLA.gr.xz", 1_343_951, "source target", 1_070_376, False),
        ("bremen-time.gr.gz", 86_475, "source target weight", None, None),
        ("email-Enron.txt.gz", 367_662, "FromNodeId ToNodeId", None, None),
        ("deezer-HU.csv.gz", 222_887, "node_1 node_2", None, None),
        ("openflights.csv", 18_930, "src dst km", None, None),
        ("graphalytics/example-directed.e", 17, "source target weight", 10, None),
        ("formats/LFAT5.mtx", 30, "source target weight", 14, False),
        ("formats/Ragusa16.mtx", 81, "source target weight", 24, True),
        ("formats/chesapeake.mtx", 170, "source target", 39, False),
        ("formats/karate.graph", 156, "source target", 34, False),
        ("formats/lesmis.graph", 508, "source target weight", 77, False),
        ("formats/piedmont.graphml", 945, "source target length", 351, True),
    ],
)
def test_public_graphs(name, rows, columns, vertices, directed):
    edges = read_edges(Path(os.environ["ADO_DUCK_DATA"], name))
    assert set(columns.split()) <= set(edges.table.column_names)
    assert (edges.table.num_rows, edges.directed) == (rows, directed)
    assert (None if edges.vertices is None else len(edges.vertices)) == vertices
