"""Recognise formats that are not read, so that a sound file is neither called damaged nor taken for an edge list."""

import re
from typing import NamedTuple

from ado_duck.errors import AdoError
from ado_duck.inputs.formats.source import Source

# Advice on what to do with such a file.
JSON_ADVICE = 'Write an object for each row, such as {"source": 1, "target": 2}.'
_EXPORT = "Export its edges as CSV, Parquet or GraphML."
_PYTHON = "Load it in Python, and give the graph, table or matrix to ado_duck.build."
_DUCKDB = "Make a view of its edges in DuckDB, and name that."
_LINES = "Make a table: of its lines' ends and lengths, as momepy or pgRouting does, or of its points' id, lon and lat."
_OSM = "Give it to ado_build, which makes a table of its streets."
_UNPACK = "Unpack it, and name the file of edges."
_OSM_CHANGES = "an OpenStreetMap change file", "Apply it to its map, as osmium apply-changes does."
OSM_SUFFIXES, OSM_PBF = ".osm .pbf .o5m", rb".{4}\n\tOSMHeader"


class _Unsupported(NamedTuple):
    """A format that is not read: its name and the advice for a message, and the signs by which it is known."""

    name: str
    advice: str
    suffixes: str
    magic: bytes | None = None  # a pattern for the first bytes


_DOT = rb'(?:\s|(?://|#)[^\n]*|/\*.*?\*/)*+(?i:(?:strict\s+)?(?:di)?graph)\b\s*(?:"[^"]*"|[\w.\x80-\xff]*)\s*\{(?![\'}])'
_FORMATS = [
    _Unsupported("Graphviz DOT", _EXPORT, ".dot .gv", _DOT),
    _Unsupported(
        "graph6 or sparse6", _PYTHON, ".g6 .s6 .d6 .graph6 .sparse6", rb">>(?:(?:di)?graph|sparse)6<<"
    ),
    _Unsupported(
        "a Python pickle", _PYTHON, ".pkl .pickle .gpickle", rb"\x80[\x02-\x03][a-z}\](]|\x80[\x04\x05]\x95"
    ),
    _Unsupported("a NumPy or SciPy .npz archive", _PYTHON, ".npz", rb"PK\x03\x04.{26}[\w .-]+\.npy"),
    _Unsupported("a NumPy array that is no square matrix in a plain .npy file", _PYTHON, "", rb"\x93NUMPY"),
    _Unsupported("a PyTorch file", _PYTHON, ".pt .pth"),
    _Unsupported("a MATLAB file", _PYTHON, "", rb"MATLAB \d\.\d MAT-file"),
    _Unsupported("HDF5", _PYTHON, ".h5 .hdf5 .hdf .omx", rb"\x89HDF\r\n"),
    _Unsupported("NetCDF", _PYTHON, "", rb"CDF[\x01\x02\x05]"),
    _Unsupported("Arrow IPC (Feather)", _PYTHON, ".arrow .arrows .feather", rb"(?:ARROW1|FEA1)\0"),
    _Unsupported("ORC", _PYTHON, ".orc"),
    _Unsupported("Avro", _DUCKDB, ".avro", rb"Obj\x01"),
    _Unsupported("a GeoPackage", _DUCKDB, ".gpkg", rb"SQLite format 3\0.{52}GP"),
    _Unsupported("an SQLite database", _DUCKDB, ".sqlite .sqlite3", rb"SQLite format 3\0"),
    _Unsupported(
        "a DuckDB database", "Open or attach it, and name its table of edges.", "", rb".{8}DUCK.\0\0\0"
    ),
    _Unsupported("a shapefile", _LINES, ".shp .shx", rb"\0\0\x27\x0a\0\0"),
    _Unsupported("a dBASE table, as of a shapefile", _DUCKDB, ".dbf"),
    _Unsupported("FlatGeobuf", _LINES, ".fgb", rb"fgb\x03"),
    _Unsupported("KML", _LINES, ".kml .kmz"),
    _Unsupported("OpenStreetMap data", _OSM, OSM_SUFFIXES, OSM_PBF),
    _Unsupported(*_OSM_CHANGES, ".osc"),
    _Unsupported("R data", _EXPORT, ".rds .rda .rdata", rb"X\n\0\0\0[\x02\x03]|RDX[23]\nX\n"),
    _Unsupported("Stata, SPSS or SAS data", _EXPORT, ".sav .sas7bdat", rb"<stata_dta>|\$FL[23]@"),
    _Unsupported("a graph-tool file", _EXPORT, "", rb"\xe2\x9b\xbe gt"),
    _Unsupported("a Gephi or Cytoscape project", _EXPORT, ".gephi .cys"),
    _Unsupported("GDF", _EXPORT, ".gdf", rb"(?i:nodedef>)"),
    _Unsupported("UCINET DL", _EXPORT, "", rb"\s*(?i:dl[\s,]+n[rcm]?\s*=)"),
    _Unsupported("Netdraw VNA", _EXPORT, ".vna", rb"\s*(?i:\*(?:node|tie) data)"),
    _Unsupported("a Tulip file", _EXPORT, ".tlp", rb'\(tlp "'),
    _Unsupported("a LEDA graph", _EXPORT, ".leda", rb"(?:#[^\n]*\n|\s)*+LEDA\.GRAPH"),
    _Unsupported("a LEMON graph", _EXPORT, ".lgf"),
    _Unsupported("a SteinLib graph", _EXPORT, "", rb"(?i:33D32945 STP)"),
    _Unsupported("YAML", _EXPORT, ".yaml .yml"),
    _Unsupported("RDF", _EXPORT, ".ttl .nt .nq .n3"),
    _Unsupported("Trivial Graph Format", _EXPORT, ".tgf"),
    _Unsupported("an LGL or NetworkX adjacency list", _EXPORT, ".lgl .adjlist .multiline_adjlist"),
    _Unsupported("a Harwell-Boeing matrix", "Give its Matrix Market file.", ".rsa .rua .psa .pua"),
    _Unsupported(
        "a tar, 7z or RAR archive",
        _UNPACK,
        ".tar .tgz .7z .rar",
        rb".{257}ustar[\0 ]{1,2}[0\0]|7z\xbc\xaf|Rar!\x1a",
    ),
    _Unsupported("a PDF or a picture", "Give the graph's data.", "", rb"%PDF-\d|\x89PNG|\xff\xd8\xff"),
    _Unsupported("a web page", "Download the raw file.", "", rb"\s*(?i:<!doctype html|<html[\s>])"),
]
_BY_XML_ROOT = {
    "osm": ("OpenStreetMap data", _OSM),
    "osmChange": _OSM_CHANGES,
    "kml": ("KML", _LINES),
    "FeatureCollection": ("Geography Markup Language", _LINES),
    "graph": ("XGMML", _EXPORT),
    "gxl": ("GXL", _EXPORT),
}
TOP_BYTES = 1 << 14  # how much of a file the patterns see


def refuse_by_contents(source: Source) -> None:
    """Raise if the file starts as an unsupported format does."""
    top = source.data[:TOP_BYTES].removeprefix(b"\xef\xbb\xbf")
    for name, advice, _, magic in _FORMATS:
        if magic and re.match(magic, top, re.DOTALL):
            raise refusal(source, name, advice)


def refuse_by_suffix(source: Source) -> None:
    """Raise if the file has the suffix of an unsupported format."""
    for name, advice, suffixes, _ in _FORMATS:
        if source.suffix in suffixes.split():
            raise refusal(source, name, advice)


def other_xml(source: Source, root: str) -> AdoError:
    """The error for XML that is neither GraphML nor GEXF, by the tag of its root."""
    return refusal(source, *_BY_XML_ROOT.get(root, (f"XML with the root <{root}>", _EXPORT)))


def json_document(source: Source, keys: list[str]) -> AdoError:
    """The error for a file that holds one JSON object with these keys, in place of rows."""
    if "features" in keys:
        return refusal(source, "GeoJSON", _LINES)
    if "nodes" in keys and ("links" in keys or "edges" in keys):
        return refusal(
            source, "node-link JSON", f"{JSON_ADVICE} Or give networkx.node_link_graph's result to build."
        )
    return refusal(source, "one JSON object in place of rows", JSON_ADVICE)


def refusal(source: Source, name: str, advice: str) -> AdoError:
    """The error for a file in the unsupported format `name`."""
    reader = "this call" if advice is _OSM else "ado_duck"
    return source.error(f"This is {name}, a format that {reader} does not read. {advice}")
