"""TNTP, Pajek, GML, GEXF, SIF, adjacency matrices, labels, and the formats that are not read."""

import contextlib
import gzip
import io
import pickle

import duckdb
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
from scipy.sparse.csgraph import dijkstra

import ado_duck
from ado_duck import AdoError, AdoWarning
from ado_duck.inputs.reading import read_input
from ado_duck.options import Options

pytestmark = pytest.mark.filterwarnings("error::ado_duck.errors.AdoWarning")

TNTP = """<NUMBER OF ZONES> 1\t\t
<NUMBER OF NODES> 4
<FIRST THRU NODE> 1
<NUMBER OF LINKS> 2
<END OF METADATA>

~ \tInit node \tTerm node \tCapacity \tLength (ft) \tFree Flow Time (min)\t;
\t1\t2\t900\t4\t0.5\t;
~ a remark
\t2\t3\t900\t5\t3;
"""
PAJEK = """% towns
*Network roads
*Vertices 5
1 "New Ash" 0.1 0.2 box
2 oak
3 "elm"
4 "fir"
5 "yew"
*Arcs :1 "lanes"
1 2 2.5 c Blue
2 3 l "no weight" [1-2]
*Edges
2: 3 4 7
*Partition kinds
*Vertices 5
1
"""
GML = """Creator "someone [x]"
graph [ # a remark
  directed 1
  node [ id 1 label "K&#246;ln #1" graphics [ id 9 x 1.5 ] ] node [ id 2 label "a&region" ]
  edge [ source 1 target 2 ref "66" graphics [ weight 8 ] ]
]"""
GEXF = """<gexf xmlns:viz="v"><graph defaultedgetype="directed">
<attributes class="node"><attribute id="0" title="code" type="string"><default>Z</default></attribute></attributes>
<nodes><node id="a"><nodes><node id="b"/></nodes><attvalues><attvalue for="0" value="X"/></attvalues></node>
<node id="c"><viz:size value="3"/><attvalues><attvalue id="0" value="Y"/></attvalues></node></nodes>
<edges><edge source="a" target="b" weight="2.5" label="7"/><edge source="b" target="c" type="mutual"/></edges>
</graph></gexf>"""
GRAPHML = """<!-- by hand --><g:graphml xmlns:g="http://graphml.graphdrawing.org/xmlns">
<g:key id="n" for="node" attr.name="name"/><g:key id="e" for="edge" attr.name="ref" attr.type="string"/>
<g:graph edgedefault="undirected">
<g:node id="1"><g:data key="n">ash</g:data></g:node><g:node id="1.0"><g:data key="n">oak</g:data></g:node>
<g:edge source="1" target="1.0"><g:data key="e">66</g:data></g:edge></g:graph></g:graphml>"""
SIF = "a pp b c\nd\nc pd e\n"
MTX = "%%MatrixMarket matrix coordinate "


@pytest.fixture(scope="module")
def read():
    """The vertices, and the weights by arc."""

    def read(given, **options):
        graph, _ = read_input(con, given, Options(**{"directed": True} | options))
        ids = graph.ids.to_pylist()
        arcs = zip(graph.sources, graph.targets, graph.weights, strict=True)
        return ids, {(ids[a], ids[b]): weight for a, b, weight in arcs}

    with duckdb.connect() as con:
        yield read


@pytest.fixture
def file(tmp_path):
    def write(name, contents):
        (tmp_path / name).write_bytes(contents.encode() if isinstance(contents, str) else contents)
        return tmp_path / name

    return write


def both_ways(arcs):
    return arcs | {(b, a): weight for (a, b), weight in arcs.items()}


@pytest.mark.parametrize(
    ("name", "text", "options", "ids", "arcs"),
    [
        ("a.tntp", TNTP, {}, [1, 2, 3, 4], {(1, 2): 4, (2, 3): 5}),
        ("a.txt", TNTP, {"weight": "free_flow_time"}, [1, 2, 3, 4], {(1, 2): 0.5, (2, 3): 3}),
        ("a.tntp", "<NUMBER OF NODES> 2\n70 80 900 4 1 ;", {}, [70, 80], {(70, 80): 4}),
        ("a.tntp", "<END OF METADATA>\n~from to time length\n1 2 3 4", {}, [1, 2], {(1, 2): 4}),
        ("a.paj", PAJEK, {}, [1, 2, 3, 4, 5], {(1, 2): 2.5, (2, 3): 1, (3, 4): 7, (4, 3): 7}),
        (
            "a.net",
            "*vertices 3\n*arcslist\n1 2 3\n2\n*edgeslist\n2 3",
            {},
            [1, 2, 3],
            {(1, 2): 1, (1, 3): 1, (2, 3): 1, (3, 2): 1},
        ),
        ("a.net", "*Vertices 2\n*Arcs\n*Edges\n1 2", {}, [1, 2], both_ways({(1, 2): 1})),
        ("a.net", "*Vertices 2\n*Matrix\n0.0 0.5\n0 0", {}, [1, 2], {(1, 2): 0.5}),
        ("a.net", "*Vertices 3 1\n*Matrix\n0 4", {}, [1, 2, 3], both_ways({(1, 3): 4})),
        ("a.net", "*Vertices 2", {}, [1, 2], None),
        ("a.net", "1 2 5\n", {}, [1, 2], {(1, 2): 5}),
        ("a.gml", GML, {}, [1, 2], {(1, 2): 1}),
        ("a.txt", GML, {"vertex_label": "label"}, ["Köln #1", "a&region"], {("Köln #1", "a&region"): 1}),
        ("a.xml", GEXF, {}, list("abc"), {("a", "b"): 2.5, ("b", "c"): 1, ("c", "b"): 1}),
        (
            "a.gexf",
            GEXF,
            {"vertex_label": "code"},
            list("XYZ"),
            {("X", "Z"): 2.5, ("Z", "Y"): 1, ("Y", "Z"): 1},
        ),
        ("a.xml", GRAPHML, {}, ["1", "1.0"], both_ways({("1", "1.0"): 1})),
        ("a.graphml", GRAPHML, {"weight": "ref"}, ["1", "1.0"], both_ways({("1", "1.0"): 66})),
        (
            "a.graphml",
            GRAPHML.replace("ref", "travel_time"),
            {"vertex_label": "NAME"},
            ["ash", "oak"],
            both_ways({("ash", "oak"): 66}),
        ),
        ("a.sif", SIF, {}, list("abcde"), {("a", "b"): 1, ("a", "c"): 1, ("c", "e"): 1}),
        ("a.sif", "p 53\tbinds to\tq\t\n", {}, ["p 53", "q"], {("p 53", "q"): 1}),
        ("a.sif", "source type target\n1 -1 2\n", {}, [1, 2], {(1, 2): 1}),
        ("a.dimacs", "p min 2 1\nn 1 4\na 1 2 0 4 3\n", {}, [1, 2], {(1, 2): 3}),
        ("a.max", "p max 2 1\nn 1 s\na 1 2 9\n", {"weight": "capacity"}, [1, 2], {(1, 2): 9}),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 12 else "",
)
@pytest.mark.quick
def test_files_mean_what_their_formats_say(read, file, name, text, options, ids, arcs):
    with contextlib.nullcontext() if arcs else pytest.warns(AdoWarning, match="no edges"):
        assert read(file(name, text), **options) == (ids, arcs or {})


@pytest.mark.parametrize("kind", [nx.MultiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize("suffix", ["gml", "gexf", "graphml", "pajek"])
def test_what_networkx_writes(read, tmp_path, suffix, kind):
    random, graph = np.random.default_rng(0), kind()
    names = [f"ä & {i}" for i in range(20)]
    graph.add_nodes_from((name, {"label": name} if suffix == "graphml" else {}) for name in names)
    graph.add_weighted_edges_from(
        (names[a], names[b], w / 4) for a, b, w in random.integers(18, size=(60, 3)).tolist()
    )
    getattr(nx, f"write_{suffix}")(graph, tmp_path / f"a.{suffix}")
    ids, arcs = read(tmp_path / f"a.{suffix}", vertex_label="label")
    lightest = {
        (a, b): min(e["weight"] for e in graph[a][b].values()) for a in graph for b in graph[a] if a != b
    }
    assert (ids, arcs) == (sorted(names), lightest)


@pytest.mark.parametrize(
    ("name", "text", "message", "settled"),
    [
        ("a.tntp", TNTP.replace("NODE> 1", "NODE> 2"), "zones", None),
        ("a.max", "p max 2 1\na 1 2 9\n", "capacities and no lengths", {"weighted": False}),
        ("a.csv", "from,to\n2999,3000\n3e3,3001\n", "'3000' and '3e3'", None),
        (
            "a.net",
            '*Vertices 2\n1 "2"\n2 "3"\n*Edges\n1 2',
            "Vertex 1 has the label 2",
            {"vertex_label": "id"},
        ),
        ("a.json", '[{"u": "1", "v": "1.0"}]', "two vertices", None),
        ("a.sif", "a\tpp\tb\nb pp c\n", "'b pp c' was read as one vertex", None),
        ("a.mtx", MTX + "pattern general\n2 2 2\n1 2\n1 2\n", "more than once", {"weighted": False}),
    ],
    ids=range(7),
)
def test_doubts(read, file, name, text, message, settled):
    with pytest.warns(AdoWarning, match=message):
        _, arcs = read(file(name, text))
    assert 9 not in arcs.values()
    if settled:
        read(file(name, text), **settled)


@pytest.mark.parametrize(
    ("name", "text", "label", "message"),
    [
        ("a.tntp", TNTP.replace("LINKS> 2", "LINKS> 3"), None, "promises 3 edges"),
        ("a.net", "*Vertices 2\n*Arcs\n1 3", None, "line 3: .* outside"),
        ("a.net", "*Vertices 2\n*Arcs\n1", None, "line 3: .* only one end"),
        ("a.net", "*Vertices 2\n*Matrix\n0 1 1", None, "2 rows of 2"),
        ("a.paj", PAJEK + "*Network b\n*Vertices 1", None, "second network"),
        ("a.gml", GML[:-1], None, "cut off"),
        ("a.gml", GML.replace("target 2", ""), None, "line 5: 'edge' has no target"),
        ("a.gexf", GEXF.replace("mutual", "both"), None, "no type of edge"),
        ("a.sif", "a b\n", None, "line 1: .* no target"),
        ("a.paj", PAJEK.replace("yew", "oak"), "label", "2 and 5 have the same label, 'oak'"),
        ("a.paj", PAJEK.replace('5 "yew"', ""), "label", "missing on 1 of the vertices, such as 5"),
        ("a.gml", GML.replace("target 2", "target 3"), "label", "Vertex 3 .* not declared"),
        ("a.gml", GML, "name", "no vertex attribute 'name'.* label"),
        ("a.csv", "u,v\n1,2", "name", "no attributes"),
    ],
    ids=range(14),
)
def test_faults(read, file, name, text, label, message):
    with pytest.raises(AdoError, match=message):
        read(file(name, text), vertex_label=label)


def npz():
    np.savez(buffer := io.BytesIO(), a=np.eye(2))
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("name", "contents", "kind"),
    [
        ("a.txt", "// roads\nstrict digraph G {\n a -> b\n}", "DOT"),
        ("a.g6", "DQc\n", "graph6"),
        ("a.tgf", "1 a\n2 b\n#\n1 2\n", "Trivial Graph"),
        ("a.bin.gz", gzip.compress(pickle.dumps([(1, 2)])), "pickle"),
        ("a.dat", npz(), "npz"),
        ("a.shp", b"\0\0\x27\x0a\0\0", "shapefile"),
        ("a.db", b"SQLite format 3\0", "SQLite"),
        ("a.gpkg", b"SQLite format 3\0" + bytes(52) + b"GPKG", "GeoPackage"),
        ("a.mat", b"\x89HDF\r\n\x1a\n", "HDF5"),
        ("a.gephi", b"PK\x03\x04", "Gephi"),
        ("a.json", '{\n"nodes": [],\n"links": []\n}', "node-link"),
        ("a.geojson", '{"type": "FeatureCollection", "features": []}', "GeoJSON"),
        ("a.gml", '<?xml version="1.0"?><ogr:FeatureCollection/>', "Geography"),
        ("a.xml", '<?xml version="1.0"?><osm/>', "OpenStreetMap"),
        ("a.osc", "<osmChange/>", "change file"),
        ("a.xml", '<?xml version="1.0"?><osmChange/>', "change file"),
        ("a.csv", "<!DOCTYPE html>\n<html>", "web page"),
        ("a.tntp", "<NUMBER OF ZONES> 2\nOrigin 1\n2 : 5.0;", "trips"),
    ],
    ids=range(18),
)
def test_formats_that_are_not_read_are_named(read, file, name, contents, kind):
    with pytest.raises(AdoError, match=f"{name}: This is .*{kind}.* does not read"):
        read(file(name, contents))


@pytest.mark.parametrize("n", [3, 5, 14])
@pytest.mark.parametrize("is_symmetric", [False, True])
def test_adjacency_matrices(read, file, tmp_path, n, is_symmetric):
    cells = np.triu(np.random.default_rng(n).random((n, n)) < 0.3, 1)
    cells[0, 1], cells[0, 2] = True, False
    cells = (cells | cells.T if is_symmetric else cells).astype(int)
    names = [f"v{i:02}" for i in range(n)]
    frame = pd.DataFrame(cells, names, names)
    np.save(tmp_path / "a.npy", cells.astype(bool))
    numbered = [
        cells,
        np.asfortranarray(cells, float),
        tmp_path / "a.npy",
        file("a.csv", pd.DataFrame(cells).to_csv()),
    ]
    numbered.append(file("b.txt", frame.to_csv(sep=" ", header=False, index=False)))
    named = [
        frame,
        *(
            file(f"{h}{i}.csv", frame.to_csv(header=h, index=i))
            for h, i in [(True, True), (True, False), (False, True)]
        ),
    ]
    for ids, inputs in (list(range(n)), numbered), (names, named):
        expected = ids, {(ids[a], ids[b]): 1 for a, b in np.argwhere(cells)}
        for matrix in inputs:
            assert read(matrix, matrix=False) == expected
        with pytest.warns(AdoWarning, match="adjacency.* Set matrix"):
            assert read(inputs[-1]) == expected
    with contextlib.nullcontext() if is_symmetric else pytest.warns(AdoWarning, match="directed"):
        read(cells, matrix=False, directed=None)


@pytest.mark.parametrize("kind", ["csr", "csc", "coo"])
@pytest.mark.parametrize("dtype", [float, np.float32, int])
def test_repeated_entries_agree_with_scipy(read, kind, dtype):
    matrix = scipy.sparse.csr_array((np.array([2, 3], dtype), [1, 1], [0, 2, 2]), shape=(2, 2)).asformat(kind)
    assert read(matrix)[1] == {(0, 1): dijkstra(matrix.copy())[0, 1]}
    assert matrix.nnz == 2


@pytest.mark.parametrize("kind", ["real general", "integer symmetric"])
def test_repeated_entries_of_a_file_agree_with_scipy(read, file, kind):
    path = file("a.mtx", f"{MTX}{kind}\n3 3 4\n2 1 2\n2 1 3\n1 2 4\n3 2 1\n")
    cells = scipy.io.mmread(path).toarray()
    assert read(path)[1] == {(a + 1, b + 1): cells[a, b] for a, b in np.argwhere(cells)}


def test_networkx_labels_and_text(read):
    graph = nx.DiGraph([((0, 0), (0, 1), {"ref": "66"})])
    nx.set_node_attributes(graph, {(0, 0): "a", (0, 1): "b"}, "name")
    nx.set_node_attributes(graph, "town", "kind")
    assert read(graph, vertex_label="name")[1] == {("a", "b"): 1}
    assert read(graph, vertex_label="name", weight="ref")[1] == {("a", "b"): 66}
    with pytest.raises(AdoError, match="the same kind"):
        read(graph, vertex_label="kind")


@pytest.mark.sql
def test_labels_in_sql_and_verify(con, file):
    path = file("a.paj", PAJEK)
    options = "vertex_label := 'label', directed := true"
    con.execute(f"CALL ado_build('{path}', {options})")
    assert con.execute("SELECT ado_distance('New Ash', 'fir')").fetchone() == (10.5,)
    assert ("elm", 1) in con.execute(f"FROM ado_sssp('{path}', 'oak', {options})").fetchall()
    assert con.execute("SELECT up_to_date FROM ado_verify()").fetchone() == (True,)
    file("a.paj", PAJEK.replace("2.5", "3"))
    assert "(weights changed: 1)" in con.execute("SELECT detail FROM ado_verify()").fetchone()[0]


@pytest.mark.parametrize(("matrix", "distance"), [(True, 0), (False, 2)])
def test_verify_reads_zeros_and_ones_as_the_build_did(con, file, matrix, distance):
    path = file("a.csv", "0,1,0\n1,0,1\n0,1,0\n")
    assert ado_duck.build(con, path, matrix=matrix).distance(0, 2) == distance
    assert con.execute("SELECT up_to_date FROM ado_verify()").fetchone() == (True,)
