"""Text tables as people save them: each gives the right rows, or an error that names the cause."""

import bz2
import gzip
import io
import lzma
import subprocess
import sys
import warnings
import zipfile

import pyarrow as pa
import pytest

from ado_duck.errors import AdoError, AdoWarning
from ado_duck.inputs.formats import looks_like_file, read_table
from tests.support.inputs import read_edges

pytestmark = pytest.mark.filterwarnings("error::ado_duck.errors.AdoWarning")

CLEAN = "source,target,km\nKöln,New York,6050.25\nNew York,007,1200\n007,NA,0.75\n"
ROWS = {
    "source": ["Köln", "New York", "007"],
    "target": ["New York", "007", "NA"],
    "km": ["6050.25", "1200", "0.75"],
}
NUMBERS = {"source": [1, 2], "target": [2, 3], "weight": [5, 7]}


@pytest.fixture
def save(tmp_path):
    def save(contents, name="edges.csv"):
        path = tmp_path / name
        path.write_bytes(contents.encode() if isinstance(contents, str) else contents)
        return path

    return save


def zipped(**members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, text in members.items():
            archive.writestr(f"{name}.csv", text)
    return buffer.getvalue()


SPELLINGS = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last line feed": CLEAN.rstrip(),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "thousands points": CLEAN.replace(",", ";").replace("6050.25", "6.050,25").replace("0.75", "0,75"),
    "thousands commas": CLEAN.replace("6050.25", '"6,050.25"').replace("1200", '"1,200"'),
    "thousands spaces": CLEAN.replace("6050", "6\u202f050"),
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "title": "Flights, by distance\nExported 2024-01-01\n\n" + CLEAN,
    "padded title": "Flights,,\n,,\n" + CLEAN,
    "title as wide as the table": "Flights,exported,today\n" + CLEAN,
    "comments": "# flights\n" + CLEAN + "# the end\n",
    "commented header": "# " + CLEAN,
    "blank rows": CLEAN.replace("\n", "\n\n,,\n  \n"),
    "padding": CLEAN.replace(",", " , "),
    "padded quotes": CLEAN.replace(",New York", ', "New York"'),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "trailing separators below the header": CLEAN.replace("\n", ",\n").replace("km,", "km"),
    "trailing separator in the header": CLEAN.replace("km", "km,"),
    "empty first column": "," + CLEAN.replace("\n", "\n,"),
    "pandas index": ",source,target,km\n0,Köln,New York,6050.25\n1,New York,007,1200\n2,007,NA,0.75\n",
    "shuffled pandas index": ",source,target,km\n7,Köln,New York,6050.25\n2,New York,007,1200\n2,007,NA,0.75\n",
    "R's row names": '"source" "target" "km"\n"1" "Köln" "New York" 6050.25\n"2" "New York" "007" 1200\n'
    '"3" "007" "NA" 0.75\n',
    "a year as title": "2024\n" + CLEAN,
    "repeated header": CLEAN.replace("007,NA", "source,target,km\n007,NA"),
    "spaces and quotes": CLEAN.replace(",", "  ").replace("New York", '"New York"'),
    "gzip": gzip.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode()),
    "bzip2": bz2.compress(CLEAN.encode()),
    "zstd": pa.compress(CLEAN.encode(), "zstd", asbytes=True),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.quick
def test_spellings_give_the_same_rows(save, spelling):
    assert read_edges(save(SPELLINGS[spelling])).table.to_pydict() == ROWS


def test_zip_with_one_file(save):
    assert read_edges(save(zipped(a=CLEAN), "edges.zip")).table.to_pydict() == ROWS
    with pytest.raises(AdoError, match="holds 2 files"):
        read_edges(save(zipped(a=CLEAN, b=CLEAN), "edges.zip"))


def test_western_code_page_is_read_with_a_warning(save):
    with pytest.warns(AdoWarning, match="Windows-1252: line 2 has 'Köln'"):
        assert read_edges(save(CLEAN.encode("cp1252"))).table.to_pydict() == ROWS


@pytest.mark.parametrize(("city", "encoding"), [("Москва", "cp1251"), ("Łódź", "cp1250"), ("東京", "cp932")])
def test_other_code_pages_are_refused(save, city, encoding):
    with pytest.raises(AdoError, match=r"line 2: .* code page"):
        read_edges(save(CLEAN.replace("Köln", city).encode(encoding)))


@pytest.mark.parametrize(
    "text",
    [
        "1,2,5\n2,3,7\n",
        "1, 2, 5\n2, 3, 7\n",
        "1 2 5\n2 3 7\n",
        "  1   2\t5 \n\n 2 3\t\t7\n",
        "1\t2\t5\n2 3 7\n",
        "1\t\t2\t5\n2\t3\t7\n",
        "1.0,2.0,5.0\n2.0,3.0,7.0\n",
        "1,0;2,0;5\n2,0;3,0;7\n",
        "1.00,2.00,5\n2.00,3.00,7\n",
        f"{1:.18e} {2:.18e} 5\n{2:.18e} {3:.18e} 7\n",
        "Roads of Ulm in 2024\n1 2 5\n2 3 7\n",
        "Roads\n1,2,5\n2,3,7\n",
        "#three word comment\n1 2 5\n#9 9 9\n% more\n2 3 7\n",
        "# Format: source target\n1 2 5\n2 3 7\n",
        "#source,target,weight\n1,2,5\n2,3,7\n",
        "1,2,5,\n2,3,7,\n",
        "1 2 {'weight': 5}\n2 3 {'weight': np.int64(7)}\n",
    ],
)
def test_lists_of_numbers(save, text):
    assert read_edges(save(text, "edges.txt")).table.to_pydict() == NUMBERS


@pytest.mark.parametrize(
    ("text", "names", "first_row"),
    [
        (" Source , TARGET \nx,y\n", ["Source", "TARGET"], ["x", "y"]),
        ("a,b\n1,2\n2,3\n", ["a", "b"], [1, 2]),
        ("a,b,w\na,b,1\nb,c,2\n", ["a", "b", "w"], ["a", "b", 1]),
        ("Report\nvon;nach;Länge\nUlm;Bonn;1,5\n", ["von", "nach", "Länge"], ["Ulm", "Bonn", "1.5"]),
        ("one,other\nJFK,LAX\nLHR,SYD\n", ["one", "other"], ["JFK", "LAX"]),
        ("from,to,2020\n1,2,3\n", ["from", "to", "2020"], [1, 2, 3]),
        (",a,b\n5,1,2\n3,2,3\n", ["a", "b"], [1, 2]),
        ("person1,person2\nAl,Bo\nBo,Cy\n", ["person1", "person2"], ["Al", "Bo"]),
        ("town1,town2\ntown2,town3\n", ["source", "target"], ["town1", "town2"]),
        ("0,1\nx,y\ny,z\n", ["0", "1"], ["x", "y"]),
        ("#,from,to\n1,x,y\n", ["#", "from", "to"], [1, "x", "y"]),
        ("u,v,w,w\n1,2,3,4\n", ["u", "v", "w", "w_"], [1, 2, 3, 4]),
        ("# id u v\n7 1 2\n", ["id", "u", "v"], [7, 1, 2]),
        ("0,1\n1,2\n", ["source", "target"], [0, 1]),
        ("Ulm,Bonn\nBonn,Kiel\n", ["source", "target"], ["Ulm", "Bonn"]),
        ("JFK,LAX\nLHR,SYD\n", ["source", "target"], ["JFK", "LAX"]),
        ("u,v\nv,w\n", ["source", "target"], ["u", "v"]),
        ("a,b\nu,v\nb,u\n", ["source", "target"], ["a", "b"]),
        ("v1 v2\nv2 v3\n", ["source", "target"], ["v1", "v2"]),
        ("#duckdb #sql\n#sql data\n", ["source", "target"], ["#duckdb", "#sql"]),
        ("u,v,3\nx,y,4\n", ["source", "target", "weight"], ["u", "v", 3]),
        (
            "New York,San Jose,3\nLa Paz,El Alto,4\n",
            ["source", "target", "weight"],
            ["New York", "San Jose", 3],
        ),
        ("1 2 0,5\n2 3 1\n3 4 2,5\n", ["source", "target", "weight"], [1, 2, "0.5"]),
        ("1;2;0,5\n2;3;1,5\n", ["source", "target", "weight"], [1, 2, "0.5"]),
        ("1\t2\t\n2\t3\t4\n", ["source", "target", "weight"], [1, 2, None]),
        ('"a\nb",c,1\nc,d,2\n', ["source", "target", "weight"], ["a\nb", "c", 1]),
        ("% sym positive\n1 2 3 4\n", ["source", "target", "weight", "column4"], [1, 2, 3, 4]),
    ],
)
def test_header_or_data(save, text, names, first_row):
    table = read_edges(save(text)).table
    assert table.column_names == names
    assert list(table.to_pylist()[0].values()) == first_row


@pytest.mark.parametrize(
    "odd", ["007", "NA", "NAN", "null", "1e5", "+7", "-0", "0x1F", "1.5", "9223372036854775808", "2024-01-01"]
)
def test_one_odd_id_keeps_its_column_as_text(save, odd):
    table = read_edges(save(f"u,v\n1,2\n{odd},3\n")).table
    assert table.to_pydict() == {"u": ["1", odd], "v": [2, 3]}
    assert table.schema.types == [pa.string(), pa.int64()]


def test_odd_id_on_a_late_row(save):
    table = read_edges(save("a,b\n" + "1,2\n" * 500_000 + "007,3\n")).table
    assert table.num_rows == 500_001
    assert table.take([0, 500_000]).to_pydict() == {"a": ["1", "007"], "b": [2, 3]}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("u,v\n-9223372036854775808,9007199254740993\n", [[-(2**63)], [2**53 + 1]]),
        ("u,v,w\n17.0,2,17.0\n,3,0.5\n", [[17, None], [2, 3], ["17.0", "0.5"]]),
        ("u,v\n1.0,1.10\n2.0,1.0\n", [["1.0", "2.0"], ["1.10", "1.0"]]),
        ("u;v;w\n1,5;1.000;2,5\n", [["1,5"], ["1.000"], ["2.5"]]),
        (
            "a;toll;b;c\nx;0,5;1,2;3,4\ny;1,5;3,4;5,6\n",
            [["x", "y"], ["0.5", "1.5"], ["1,2", "3,4"], ["3,4", "5,6"]],
        ),
        ('from,to\n"a,""b""",c;d\n# e,%f\n"g\nh",it\'s\n', [['a,"b"', "# e", "g\nh"], ["c;d", "%f", "it's"]]),
        ("source,target\nsource,target\nsource,x\n", [["source", "source"], ["target", "x"]]),
        ("source,target\n", [[], []]),
        ("# FromNodeId\tToNodeId\n", [[], []]),
    ],
)
def test_ids_keep_their_value(save, text, expected):
    with warnings.catch_warnings(action="ignore"):
        assert list(read_edges(save(text)).table.to_pydict().values()) == expected


def test_ids_in_a_number_format_draw_a_warning(save):
    with pytest.warns(AdoWarning, match=r"'1\.23457E\+11'"):
        assert read_edges(save("u,v\n1.23457E+11,2\n")).table["u"].to_pylist() == ["1.23457E+11"]


@pytest.mark.parametrize(
    ("contents", "message"),
    [
        ("", "empty"),
        ("Ulm,Bonn\nKiel,Trier\n", "line 1: Cannot tell whether the first row, 'Ulm, Bonn', is a header"),
        ("v1,v2\nv3,v4\n", "is a header or data"),
        ("station,Ulm\nBonn,Kiel\n", "is a header or data"),
        ("JFK,LAX,#DIV/0!\nLAX,SYD,12\n", "is a header or data"),
        (",LAX,3\n,SYD,12\n", "first column is empty"),
        ("NA,NA\n1,2\n", "is a header or data"),
        ("Roads 2024\n1 2\n2 3\n", "is a header or data"),
        ("u,v,w\n1,2,3\n\n2,3,4\n3,4", "line 5: '3,4' has 2 values instead of 3.*cut off"),
        ("u,v,w\n1,2,3\n2,3,4,5\n", "line 3: '2,3,4,5' has 4 values instead of 3"),
        ("1 2\n2 3 4\n3 4 5\n", "line 1: '1 2' has 2 values instead of 3"),
        ("x,y\nb,c,3\nc,d,4\n", "line 1: 'x,y' has 2 values instead of 3"),
        ('u,v\n1,"a\n2,b\n3,c\n', "line 2: A double quote .* is not closed"),
        ('u,v\n1,"a\n2,"b\n3,c\n', "line 2: A double quote .* is not closed"),
        ('u,v,w\n1,2,"1,234"\n2,3,20\n', "'1,234' in column 'w' is ambiguous"),
        ("u;v;w\n1;2;1.234\n2;3;20\n", "'1.234' in column 'w' is ambiguous"),
        ("u;v;w\n1;2;1.5\n2;3;2,5\n", r"mixes decimal points \('1.5'\) and decimal commas \('2,5'\)"),
        ("u,v\n1,2\n#2,3\n3,4\n", "'#2'.* is an id or starts a comment"),
        ("1\n2\n", "only one column"),
        ("# Nodes: 3 Edges: 3\n1 2\n2 3\n", "promises 3 edges, but only 2 follow"),
        ("% asym unweighted\n% 3 3 3\n1 2\n", "promises 3 edges, but only 1 follow"),
        ("% bip unweighted\n1 1\n", "bipartite"),
        ("1 2 {'weight': 5}\n2 3 {'wei", "line 2: .* cut off"),
        (gzip.compress(CLEAN.encode())[:-9], "cut off"),
        (lzma.compress(CLEAN.encode())[:-9], "cut off"),
        (SPELLINGS["zstd"][:-9], "cut off"),
        (CLEAN.encode("utf-16")[:-1], "UTF-16 text is cut off"),
        (CLEAN.encode() + b"\0\0\0", "line 5: There is a zero byte"),
    ],
)
def test_errors_name_the_file_and_the_cause(save, contents, message):
    with pytest.raises(AdoError, match=rf"edges\.csv\W.*{message}"):
        read_edges(save(contents))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("u;v\n24.208;7\n7;1.004\n", "number format"),
        ("u,v\nid,id\n1,2\n", "row with 'id, id'"),
        ("Roads, 2024\na,b\n1,2\n2,3\n", "row with 'a, b'"),
        ("from|to\n---|---\nx|y\n", "row with '---, ---'"),
        ("u,v\n1,2\nTotal,2\n", "row with 'Total, 2'"),
        ("from,to\nx,y\n# north, later\n", "row with '# north, later'"),
        ("u,v\n17.0,2\nx,17\n", r"'17\.0' and '17' were read as two"),
        ("u,v\nK\xf6ln,x\nx,Ko\u0308ln\n", "were read as two"),
        ("u,v\nLa Paz,x\nx,La\xa0Paz\n", "were read as two"),
        ("1,2,1,5\n2,3,2,25\n", "no header, so the 4 columns"),
        ("# Nodes: 5 Edges: 2\n1 2\n2 3\n", "declares 5 vertices, but only 3"),
        ("% sym unweighted\n% 1 3 3\n1 2\n", "declares 3 vertices, but only 2"),
    ],
)
def test_doubtful_files_draw_a_warning(save, text, message):
    with pytest.warns(AdoWarning, match=message):
        read_edges(save(text))


def test_unreadable_paths(tmp_path):
    with pytest.raises(AdoError, match=r"absent\.csv: No such file"):
        read_edges(tmp_path / "absent.csv")
    with pytest.raises(AdoError, match="readable, local file"):
        read_table(tmp_path)


@pytest.mark.parametrize(
    ("comments", "names", "directed"),
    [
        (
            "# Directed graph: a.txt\n# Nodes: 3 Edges: 2\n# FromNodeId\tToNodeId\n",
            ["FromNodeId", "ToNodeId"],
            True,
        ),
        ("# Undirected graph: a.txt\n# roads from A to B\n", ["source", "target"], False),
        ("% asym unweighted\n% 2 3 3\n", ["source", "target"], True),
        ("% sym unweighted\n", ["source", "target"], False),
    ],
)
def test_snap_and_konect_comments(save, comments, names, directed):
    edges = read_edges(save(comments + "1\t2\n2\t3\n", "out.roads"))
    assert edges.table.to_pydict() == dict(zip(names, [[1, 2], [2, 3]], strict=True))
    assert (edges.vertices, edges.directed) == (None, directed)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("3\n1\n3\n", {"vertex": [3, 1, 3]}),
        ("7", {"vertex": [7]}),
        ("# depots\nshop\n3\n\n# more\n1\n", {"shop": [3, 1]}),
        ("id\nNew York\nSan Jose\n", {"id": ["New York", "San Jose"]}),
        ('Our depots\nid\n"Washington, DC"\nUlm\n', {"id": ["Washington, DC", "Ulm"]}),
        ("id\nid7\nNA\n", {"id": ["id7", "NA"]}),
        ("shop_id\nUlm\nBonn\n", {"shop_id": ["Ulm", "Bonn"]}),
        ("JFK\nLAX\n", {"vertex": ["JFK", "LAX"]}),
        ("1 2\n1 2\n2 1\n", {"source": [1, 1, 2], "target": [2, 2, 1]}),
        (
            "Ulm,Bonn\nKiel,Ulm\nUlm,Bonn\n",
            {"source": ["Ulm", "Kiel", "Ulm"], "target": ["Bonn", "Ulm", "Bonn"]},
        ),
        (
            "pickup;dropoff;fare\n1;2;1.234\n1;;2,5\n",
            {"pickup": [1, 1], "dropoff": [2, None], "fare": ["1.234", "2,5"]},
        ),
    ],
)
def test_pairs_and_vertices(save, text, expected):
    assert read_table(save(text)).to_pydict() == expected


def test_a_column_of_names_needs_a_header(save):
    with pytest.raises(AdoError, match=r"'Ulm', is a header or data.*\(id\)"):
        read_table(save("Ulm\nBonn\n"))


def test_looks_like_file():
    assert all(map(looks_like_file, ["a.csv", "x/A.TSV.GZ", "a.b.gr.xz", "a.parquet", "a.xlsx", "a.mtx.zip"]))
    assert not any(map(looks_like_file, ["csv", "edges", "main.roads", "a.gz", "a.csv.bak", '"a.csv"']))


def test_the_format_libraries_load_on_demand():
    code = "import sys, ado_duck.inputs.formats; print({'pyarrow.csv', 'python_calamine'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
