"""A distance matrix as input: formats, detection, checks and promises."""

import bz2
import dataclasses
import gzip
import lzma
import tracemalloc
import zipfile

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse.csgraph import shortest_path
from scipy.spatial.distance import cdist

import ado_duck
from ado_duck.core.execution.job import Job
from ado_duck.errors import AdoError, AdoWarning
from ado_duck.inputs.formats.matrices import tsplib
from ado_duck.inputs.matrices import matrix as blocks
from ado_duck.inputs.matrices.graphs import complete_graph
from ado_duck.methods import parse_options
from ado_duck.methods.pipeline import build_from_matrix
from tests.support.graphs import assert_promise, sample, samples, seeds
from tests.support.inputs import open_matrix

pytestmark = pytest.mark.filterwarnings("error::ado_duck.errors.AdoWarning")


def metric(n, seed=0):
    points = np.random.default_rng(seed).integers(1000, size=(n, 3))
    return cdist(points, points, "cityblock")


def build(matrix, **options):
    with Job() as job:
        return build_from_matrix(matrix, parse_options(options), job)


def all_answers(built):
    numbers = np.argsort(built.order).astype(np.int32)
    n = len(numbers)
    return built.shape.distances(np.repeat(numbers, n), np.tile(numbers, n)).reshape(n, n)


def read(given, wanted=None):
    """The ids in order, and the distances between them."""
    graph = complete_graph(open_matrix(given, wanted))
    cells = np.where(np.eye(len(graph.ids)), 0, np.inf)
    cells[graph.sources, graph.targets] = cells[graph.targets, graph.sources] = graph.weights
    return graph.ids.to_pylist(), cells


def as_csv(cells, ids=None, header=False, column=False, separator=",", corner=("",)):
    rows = [
        [ids[i]] * column + [f"{x:g}" for x in row] if ids else [f"{x:g}" for x in row]
        for i, row in enumerate(cells)
    ]
    top = [[*corner * column, *ids]] if header else []
    return "".join(separator.join(row) + "\n" for row in top + rows)


def as_tsplib(numbers, n, layout):
    return (
        f"NAME : test\nDIMENSION : {n}\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout} \n"
        f"EDGE_WEIGHT_SECTION\n{' '.join(f'{x:g}' for x in numbers)}\nDISPLAY_DATA_SECTION\n1 2 3\nEOF\n"
    )


@pytest.fixture
def file(tmp_path):
    def write(text, name="matrix.csv"):
        (tmp_path / name).write_bytes(text.encode() if isinstance(text, str) else text)
        return tmp_path / name

    return write


@pytest.fixture
def small_blocks(monkeypatch):
    monkeypatch.setattr(blocks, "_BLOCK_CELLS", 50)
    monkeypatch.setattr(tsplib, "_CHUNK_CHARACTERS", 13)


@settings(max_examples=150)
@given(samples(60), st.sampled_from([1, 2, 2, 3, 4, 1000]), seeds)
@pytest.mark.quick
def test_one_pass_keeps_the_promise(edges, k, seed):
    truth = edges.truth()
    graph, built = build(open_matrix(truth, None), method="thorup_zwick", k=k, seed=seed)
    assert (len(graph.ids), len(graph.weights), built.stretch) == (edges.n, 0, 2 * k - 1)
    assert_promise(all_answers(built), truth, 2 * k - 1)


@pytest.mark.parametrize(
    "options",
    [
        {"method": "pruned", "stretch": 1},
        {"method": "thorup_zwick", "deterministic": True},
        {"method": "thorup_zwick", "spanner": 3},
        {"method": "ramsey"},
        {"method": "ramsey_frt"},
    ],
    ids=str,
)
def test_other_builds_keep_their_promises(options):
    truth = sample("sparse", "zeros", 50).truth()
    _, built = build(open_matrix(truth, None), **options)
    assert_promise(all_answers(built), truth, built.stretch)


def test_a_ramsey_oracle_goes_through_a_spanner_within_the_stretch_asked_for():
    matrix = open_matrix(metric(30), None)
    assert build(matrix, method="ramsey", k=1)[1].stretch == 3 * 129
    assert build(matrix, method="ramsey", stretch=800)[1].stretch == 3 * 258
    assert build(matrix, method="ramsey", stretch=300)[1].stretch == 258
    with pytest.raises(AdoError, match="stretch 100"):
        build(matrix, method="ramsey", stretch=100)


def test_sizes_stay_within_the_bound():
    for n in 100, 300, 900:
        matrix = open_matrix(metric(n), None)
        for k in 2, 3:
            sizes = [
                build(matrix, method="thorup_zwick", k=k, seed=seed)[1].shape.entries for seed in range(3)
            ]
            assert np.mean(sizes) <= 1.25 * k * n ** (1 + 1 / k)


@pytest.mark.parametrize("name", ["line.npy", "line.csv"])
def test_the_matrix_is_read_once_and_never_held(tmp_path, name, monkeypatch):
    monkeypatch.setattr(blocks, "_BLOCK_CELLS", 1 << 13)
    n = 1000
    cells = abs(np.arange(n)[:, None] - np.arange(n))
    np.save(tmp_path / name, cells) if name.endswith("npy") else np.savetxt(tmp_path / name, cells, "%d", ",")
    build(open_matrix(metric(5), None), method="thorup_zwick")  # loads the kernels
    matrix, passes = open_matrix(tmp_path / name, None), []
    counted = dataclasses.replace(matrix, read=lambda: passes.append(1) or matrix.read())
    tracemalloc.start()
    try:
        build(counted, method="thorup_zwick", k=4)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert len(passes) == 1
    assert peak < cells.nbytes / 3


@pytest.mark.usefixtures("small_blocks")
@pytest.mark.parametrize("separator", [",", ";", "\t", " ", "|"])
@pytest.mark.parametrize("n", [4, 11, 12, 30])
def test_csv_layouts(file, separator, n):
    cells = metric(n)
    cells[-1, :-1] = cells[:-1, -1] = np.inf
    assert np.array_equal(read(file(as_csv(cells, separator=separator)))[1], cells)
    for ids in [f"v{i}" for i in range(n)], list(range(n)), list(range(n, 0, -1)):
        order = np.argsort(ids)
        for header, column, corner in (1, 0, ()), (0, 1, ()), (1, 1, ("",)), (1, 1, ("id",)), (1, 1, ()):
            found, distances = read(
                file(as_csv(cells, list(map(str, ids)), header, column, separator, corner))
            )
            assert found == sorted(ids)
            assert np.array_equal(distances, cells[order][:, order])


def test_a_spreadsheet_export(file):
    text = 'sep=;\r\n;"Köln; Hbf";Ulm;\r\n"Köln; Hbf";0;1,5;\r\nUlm;1,5;0;\r\n;;;\r\n'
    for encoding in "utf-8-sig", "utf-16":
        ids, cells = read(file(text.encode(encoding)))
        assert (ids, cells[0, 1]) == (["Köln; Hbf", "Ulm"], 1.5)
    with pytest.raises(AdoError, match="not UTF-8"):
        read(file(text.encode("cp1252")))


def test_compressed_files(file, tmp_path):
    text = as_csv(metric(6)).encode()
    with zipfile.ZipFile(tmp_path / "m.zip", "w") as archive:
        archive.writestr("m.csv", text)
    packed = {"gz": gzip.compress(text), "xz": lzma.compress(text), "bz2": bz2.compress(text)}
    packed["zst"] = pa.compress(text, "zstd", asbytes=True)
    for path in tmp_path / "m.zip", *(file(data, f"m.csv.{suffix}") for suffix, data in packed.items()):
        assert np.array_equal(read(path)[1], metric(6))
    with pytest.raises(AdoError, match="Cannot read"):
        read(file(packed["gz"][:-20], "cut.csv.gz"), True)


@pytest.mark.parametrize(
    "text",
    [
        "",
        "1,0\n",
        "1,2,5\n2,3,5\n3,1,5\n",
        "0,1\n1,0\n1,2\n2,1\n",
        "0,1,2\n1,0,3\n2,3,0\n" * 9,
        "source,target\n0,1\n1,0\n",
        "source,target,weight\n0,1,2\n1,0,3\n2,3,0\n",
        "a,b,0\nb,c,0\n",
        "1,2\n2,1\n",
        "3,1,1\n0,2,1\n2,0,5\n3,0,0\n",
        "a,b,c,d\nb,c,1,1\nc,d,1,1\nd,e,1,1\ne,f,1,1\nf,a,1,1\n",
        "1,2,3\n2,3,4\n3,4,5\n",
        "3,1,1\n2,3,1\n1,2,3\n",
        "1,2,1\n3,1,1\n2,3,1\n",
        "a,b\n0,1\n2,0\n",
        "u,v,w\n0,1,2\n2,0,3\n1,2,0\n",
        "a,b,weight\n0,1,2\n2,0,3\n1,2,0\n",
        ",0,1,2\n0,1,2,5\n1,2,3,7\n2,3,1,4\n",
        "0,1,1,1\n2,1,1,1\n3,1,1,1\n",
        "1,2,3,4\n2,3,1,1\n3,4,1,1\n4,1,2,2\n",
        b"\x1f\x8b damaged",
    ],
)
def test_edges_are_not_taken_for_a_matrix(file, text):
    assert open_matrix(file(text), None) is None


@pytest.mark.parametrize("text", ["0,1\n1,0\n", "0,1,2\n1,0,3\n2,3,0\n", "u,v,w\n0,1,2\n1,0,3\n2,3,0\n"])
def test_a_small_file_that_could_be_either_needs_the_option(file, text):
    with pytest.raises(AdoError, match="Set matrix"):
        open_matrix(file(text), None)
    assert open_matrix(file(text), False) is None
    assert read(file(text), True)[1][0, 1] == 1


@pytest.mark.parametrize("n", [3, 4, 5, 11, 12, 20])
@pytest.mark.parametrize(("header", "column"), [(0, 0), (1, 0), (0, 1), (1, 1)])
def test_a_faulty_matrix_is_never_taken_for_edges(file, n, header, column):
    cells, ids = metric(n), [f"town{i}" for i in range(n)]
    uneven, high = cells + np.triu(cells), 99999 * np.eye(n)

    def text(cells):
        return as_csv(cells, [*ids, "Total"][: len(cells)], header, column)

    def with_totals(cells):
        return text(cells) + "Total," * column + as_csv([cells.sum(axis=0)])

    framed = np.block([[uneven, uneven.sum(axis=1)[:, None]], [uneven.sum(axis=0), uneven.sum()]])
    faults = [
        (text(cells + high), "diagonal"),
        (text(uneven + high), "diagonal"),
        (text(cells + high).replace("99999", "-"), "'-', which is no number"),
        (text(uneven), "not symmetric"),
        (with_totals(cells), "totals"),
        (with_totals(uneven), "totals"),
        (text(framed), "diagonal"),
    ]
    for contents, message in faults:
        with pytest.raises(AdoError, match=f"{message}|Set matrix"):
            read(file(contents))
        with pytest.raises(AdoError, match=message):
            read(file(contents), True)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-32"])
@pytest.mark.parametrize("n", [4, 20])
def test_a_title_above_a_matrix(file, n, encoding):
    text = "Distances, 2024\nIn km,,,\n\n" + as_csv(metric(n))
    assert np.array_equal(read(file(text.encode(encoding)))[1], metric(n))


def test_what_is_no_matrix(file):
    edges = file("1,2\n2,3\n3,4\n4,5\n")
    for other in "edges", None, pa.table({"a": [0]}), np.zeros((3, 5)), np.zeros((2, 2), bool), edges:
        assert open_matrix(other, None) is None
        with pytest.raises(AdoError, match="matrix"):
            open_matrix(other, True)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (as_csv(metric(20)[:15]), "15 rows of 20"),
        (as_csv(metric(8)[:6]), "6 rows of 8"),
        (as_csv(metric(20)) * 2, "40 rows of 20"),
        (as_csv(metric(5) + np.eye(5)), "row 0, column 0 is 1.0"),
        (as_csv(metric(20))[:-3], "line 20: Expected 20 distances, but found 19"),
        ("0,1,1,1\n1,0,NA,1\n1,1,0,1\n1,1,1,0\n", "line 2: Distance 3 is 'NA'"),
        (as_csv(metric(4), list("abca"), header=True), "'a' comes 2 times"),
        (as_csv(metric(4), list("pqrs"), True, True).replace("q", "x", 1), "'x' where the id column has 'q'"),
        (as_csv(1.234 - 1.234 * np.eye(4), separator=";"), "thousands"),
    ],
    ids=range(9),
)
def test_faulty_csv(file, text, message):
    with pytest.raises(AdoError, match=message):
        read(file(text))


@pytest.mark.usefixtures("small_blocks")
@pytest.mark.parametrize("layout", tsplib._LAYOUTS)
@pytest.mark.parametrize("n", [1, 2, 13])
def test_tsplib_layouts(file, layout, n):
    cells = metric(n)
    pairs = [(j, i) if layout.endswith("COL") else (i, j) for i in range(n) for j in range(n)]
    sides = {"FULL": (-1, 0, 1), "UPPER": (1,), "LOWER": (-1,)}[layout.split("_")[0]] + (0,) * (
        "DIAG" in layout
    )
    numbers = [cells[i, j] for i, j in pairs if np.sign(j - i) in sides]
    ids, found = read(file(as_tsplib(numbers, n, layout), "m.tsp"))
    assert ids == list(range(1, n + 1))
    assert np.array_equal(found, cells)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("DIMENSION: 1\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\nEOF\n", "coordinates"),
        ("", "no EDGE_WEIGHT_SECTION"),
        (as_tsplib([1, 1], 3, "UPPER_ROW"), "has 2 numbers"),
        (as_tsplib([0] * 10, 3, "FULL_MATRIX"), "has 10 numbers"),
        (as_tsplib([1, 1, 1], "three", "UPPER_ROW"), "DIMENSION"),
        (as_tsplib([1, 1, 1], 3, "FUNCTION"), "Choose from"),
        (as_tsplib([1, 7, 1], 3, "UPPER_ROW").replace("7", "x"), "'x' in the"),
        (as_tsplib([1, -1, 1], 3, "UPPER_ROW"), "row 1, column 3 is negative"),
    ],
    ids=range(8),
)
def test_faulty_tsplib(file, text, message):
    with pytest.raises(AdoError, match=message):
        read(file(text, "m.tsp"))


@pytest.mark.usefixtures("small_blocks")
@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("method", ["thorup_zwick", "pruned"])
@pytest.mark.parametrize(
    ("column", "value", "message"),
    [
        (3, -1, "negative"),
        (3, np.nan, "NaN"),
        (3, 1e308, "too large"),
        (3, 0.5, "symmetric"),
        (3, np.inf, "symmetric"),
        (17, 2, "diagonal"),
    ],
)
def test_a_bad_cell_is_named(order, method, column, value, message):
    cells = np.array(metric(20), order=order)
    cells[17, column] = value
    with pytest.raises(AdoError, match=message) as error:
        build(open_matrix(cells, None), method=method)
    assert f"row 17, column {column}" in str(error.value)


def test_rounding_is_no_asymmetry():
    cells = metric(40)
    noisy = cells * np.random.default_rng(0).uniform(1, 1 + 5e-10, cells.shape)
    np.fill_diagonal(noisy, -0.0)
    assert np.allclose(read(noisy)[1], cells)


def test_a_broken_triangle_draws_a_warning():
    cells = np.array([[0, 1, 5], [1, 0, 1], [5, 1, 0]])
    with pytest.warns(AdoWarning, match="from 0 to 2 is 5, but by way of 1 only 2"):
        _, built = build(open_matrix(cells, None), stretch=1)
    assert all_answers(built)[0, 2] == 2


@pytest.mark.parametrize("middle", range(0, 40, 3))
def test_a_long_side_between_two_sampled_rows_draws_a_warning(middle):
    cells = 10 - 10 * np.eye(40)
    cells[middle] = cells[:, middle] = 4
    cells[middle, middle] = 0
    with pytest.warns(AdoWarning, match=f"is 10, but by way of {middle} only 8"):
        read(cells)


@pytest.mark.parametrize("method", ["thorup_zwick", "pruned"])
@pytest.mark.parametrize("n", [0, 1])
def test_the_smallest_matrices(con, method, n):
    assert ado_duck.build(con, np.zeros((n, n)), method=method).info["vertices"] == n


@pytest.mark.sql
@pytest.mark.parametrize("method", ["thorup_zwick", "pruned"])
def test_sql_builds_from_a_file(con, engine, file, method):
    cells, ids = metric(9), list("zyxwvutsr")
    path = file(as_csv(cells, ids, column=True))
    con.execute(f"CALL ado_build('{path}', method := '{method}', stretch := 1)")
    assert engine(con).execute("SELECT ado_distance('z', 'w')").fetchone() == (cells[0, 3],)
    assert con.execute("SELECT input FROM ado_oracles()").fetchone() == (str(path),)


@pytest.mark.parametrize(
    ("name", "n", "first"), [("bays29", 29, 107), ("brazil58", 58, 2635), ("gr17", 17, 633)]
)
def test_tsplib_samples(data, name, n, first):
    path = data / "formats" / f"{name}.tsp"
    with pytest.warns(AdoWarning, match="triangle"):
        ids, cells = read(path)
    assert (ids[-1], cells[0, 1]) == (n, first)
    for method, stretch in ("pruned", 3), ("thorup_zwick", None):
        with pytest.warns(AdoWarning, match="triangle"):
            _, built = build(open_matrix(path, None), method=method, stretch=3)
        assert_promise(all_answers(built), shortest_path(cells), stretch)
