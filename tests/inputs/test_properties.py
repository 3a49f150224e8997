"""Any contents give a table or an AdoError, and what a CSV writer wrote is read back."""

import contextlib
import csv
import gzip
import io

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ado_duck.errors import AdoError
from ado_duck.inputs.formats import read_table
from ado_duck.inputs.matrices.graphs import complete_graph
from tests.support.inputs import open_matrix, read_edges

pytestmark = pytest.mark.filterwarnings("ignore::ado_duck.errors.AdoWarning")
seeded = settings(derandomize=True, database=None, deadline=None)


def binary_samples():
    parquet, xlsx = io.BytesIO(), io.BytesIO()
    pq.write_table(pa.table({"u": [1, 2], "v": ["a", "b"]}), parquet)
    book = openpyxl.Workbook()
    book.active.append([1, 2])
    book.save(xlsx)
    return {"a.parquet": parquet.getvalue(), "a.xlsx": xlsx.getvalue()}


SAMPLES = {
    "a.csv": b'Title\nu;v;w\n1;"a b";2,5\n2;c;1.000,5\n',
    "a.tsv": b"a\tb\nb\tc\n",
    "a.txt": b"% sym positive\n% 2 3 3\n# from to w\n1 2 3\n2 3 4.5\n",
    "a.edgelist": b"1 2 {'weight': 3, 'kind': 'road'}\n2 3 {}\n",
    "a.edges": b"# Directed graph\n# Nodes: 3 Edges: 2\n1 2\n2 1\n",
    "a.dat": b'"Source" "Target" "Type"\n"1" 1 "a" Directed\n"2" 2 "b" Undirected\n',
    "m.csv": b"Title\n,a,b,c\na,0,1,2\nb,1,0,1\nc,2,1,0\n",
    "m.txt": b"0 1 2 3\n1 0 1 2\n2 1 0 1\n3 2 1 0\n",
    "m.tsp": b"DIMENSION: 3\nEDGE_WEIGHT_FORMAT: UPPER_ROW\nEDGE_WEIGHT_SECTION\n1 2\n1\nEOF\n",
    "a.v": b"id\n1\n2\n",
    "a.gr": b"c hi\np sp 3 2\na 1 2 5\na 2 3 7\n",
    "a.mtx": b"%%MatrixMarket matrix coordinate real general\n3 3 2\n1 2 .5\n2 3 4\n",
    "a.graph": b"3 2 11\n9 2 5\n9 1 5 3 7\n9 2 7\n",
    "a.graphml": b'<graphml><key id="w"/><graph><node id="1"/>'
    b'<edge source="1" target="2"><data key="w">3</data></edge></graph></graphml>',
    "a.gexf": b'<gexf><graph><nodes><node id="1"/></nodes><edges><edge source="1" target="2"/></edges></graph></gexf>',
    "a.gml": b'graph [ node [ id 1 label "a" ] edge [ source 1 target 2 w 3 ] ]',
    "a.net": b'*Vertices 2\n1 "a"\n*Arcs\n1 2 3\n*Edgeslist\n1 2\n*Matrix\n0 1\n1 0\n',
    "a.sif": b"a pp b c\nd\n",
    "a.tntp": b"<NUMBER OF NODES> 2\n~ from to length ;\n1 2 3 ;\n",
    "a.jsonl": b'{"u": 1, "v": "a"}\n{"u": 2, "v": null}\n',
    "a.json": b'[{"u": 1, "v": 2}]',
    "a.csv.gz": gzip.compress(b"u,v\n1,2\n", mtime=0),
    **binary_samples(),
}
PIECES = st.sampled_from(
    [
        *(bytes([byte]) for byte in b"\n\r\t ,;|\"'#%.-019apc{}[]<>\\\0\x0c\x1f\xe9"),
        *(
            b"\xef\xbb\xbf",
            b"\xff\xfe",
            b"\xc2\xa0",
            b"9" * 20,
            b"source",
            b"target",
            b"sep=;\n",
            b"1 2\n",
            b"",
        ),
    ]
)
EDITS = st.lists(st.tuples(st.integers(0, 10_000), st.integers(0, 3), PIECES), max_size=4)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("files")


def read_or_refuse(path, contents):
    path.write_bytes(contents)
    with contextlib.suppress(AdoError):
        table = read_edges(path).table
        table.validate(full=True)
        assert len(set(table.column_names)) == table.num_columns >= 2
    with contextlib.suppress(AdoError):
        read_table(path).validate(full=True)
    for wanted in None, True:
        with contextlib.suppress(AdoError):
            if matrix := open_matrix(path, wanted):
                assert len(complete_graph(matrix).ids) == matrix.size


@pytest.mark.parametrize("name", SAMPLES)
@settings(seeded, max_examples=20)
@given(edits=EDITS, cut=st.none() | st.integers(0, 100))
def test_damaged_files(folder, name, edits, cut):
    contents = bytearray(SAMPLES[name])
    for at, length, piece in edits:
        at %= len(contents) + 1
        contents[at : at + length] = piece
    read_or_refuse(folder / name, contents[:cut])


@settings(seeded, max_examples=200)
@given(name=st.sampled_from(list(SAMPLES)), contents=st.binary() | st.lists(PIECES).map(b"".join))
def test_arbitrary_contents(folder, name, contents):
    read_or_refuse(folder / name, contents)


IDS = st.text("ab07 ,;|\t\"'#%.é\n", min_size=1, max_size=5).map(lambda text: f"{text.strip()}x".lstrip())


@settings(seeded, max_examples=100)
@given(
    rows=st.lists(st.tuples(IDS, IDS, st.integers(0, 10**6)), min_size=1, max_size=8),
    separator=st.sampled_from(",;\t|"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL, csv.QUOTE_NONNUMERIC]),
)
def test_written_rows_are_read_back(folder, rows, separator, encoding, quoting):
    with open(folder / "written.csv", "w", encoding=encoding, newline="") as file:
        csv.writer(file, delimiter=separator, quoting=quoting).writerows(
            [("source", "target", "weight"), *rows]
        )
    assert [tuple(row.values()) for row in read_edges(folder / "written.csv").table.to_pylist()] == rows
