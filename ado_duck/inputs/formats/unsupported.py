"""Formats that are not read, so that a sound file is not called damaged, nor taken for an edge list."""

import re
from typing import NamedTuple

from ado_duck.errors import AdoError
from ado_duck.inputs.formats.source import Source

_EXPORT = "Export its edges as CSV, Parquet or GraphML."
_PYTHON = "Load it in Python, and give the graph, table or matrix to ado_duck.build."
_DUCKDB = "Make a view of its edges in DuckDB, and name that."
_LINES = "Make a table: of its lines' ends and lengths, as momepy or pgRouting does, or of its points' id, lon and lat."
_OSM = "Give it to ado_build, which makes a table of its streets."
_UNPACK = "Unpack it, and name the file of edges."
_CHANGES = "an OpenStreetMap change file", "Apply it to its map, as osmium apply-changes does."
OSM_SUFFIXES, OSM_PBF = ".osm .pbf .o5m", rb".{4}\n\tOSMHeader"


class _Unread(NamedTuple):
    name: str
    advice: str
    suffixes: str
    magic: bytes | None = None  # a pattern for the first bytes


_DOT = rb'(?:\s|(?://|#)[^\n]*|/\*.*?\*/)*+(?i:(?:strict\s+)?(?:di)?graph)\b\s*(?:"[^"]*"|[\w.\x80-\xff]*)\s*\{(?![\'}])'
_UNREAD = [
    _Unread("Graphviz DOT", _EXPORT, ".dot .gv", _DOT),
    _Unread("graph6 or sparse6", _PYTHON, ".g6 .s6 .d6 .graph6 .sparse6", rb">>(?:(?:di)?graph|sparse)6<<"),
    _Unread(
        "a Python pickle", _PYTHON, ".pkl .pickle .gpickle", rb"\x80[\x02-\x03][a-z}\](]|\x80[\x04\x05]\x95"
    ),
    _Unread("a NumPy or SciPy .npz archive", _PYTHON, ".npz", rb"PK\x03\x04.{26}[\w .-]+\.npy"),
    _Unread("a NumPy array that is no square matrix in a plain .npy file", _PYTHON, "", rb"\x93NUMPY"),
    _Unread("a PyTorch file", _PYTHON, ".pt .pth"),
    _Unread("a MATLAB file", _PYTHON, "", rb"MATLAB \d\.\d MAT-file"),
    _Unread("HDF5", _PYTHON, ".h5 .hdf5 .hdf .omx", rb"\x89HDF\r\n"),
    _Unread("NetCDF", _PYTHON, "", rb"CDF[\x01\x02\x05]"),
    _Unread("Arrow IPC (Feather)", _PYTHON, ".arrow .arrows .feather", rb"(?:ARROW1|FEA1)\0"),
    _Unread("ORC", _PYTHON, ".orc"),
    _Unread("Avro", _DUCKDB, ".avro", rb"Obj\x01"),
    _Unread("a GeoPackage", _DUCKDB, ".gpkg", rb"SQLite format 3\0.{52}GP"),
    _Unread("an SQLite database", _DUCKDB, ".sqlite .sqlite3", rb"SQLite format 3\0"),
    _Unread("a DuckDB database", "Open or attach it, and name its table of edges.", "", rb".{8}DUCK.\0\0\0"),
    _Unread("a shapefile", _LINES, ".shp .shx", rb"\0\0\x27\x0a\0\0"),
    _Unread("a dBASE table, as of a shapefile", _DUCKDB, ".dbf"),
    _Unread("FlatGeobuf", _LINES, ".fgb", rb"fgb\x03"),
    _Unread("KML", _LINES, ".kml .kmz"),
    _Unread("OpenStreetMap data", _OSM, OSM_SUFFIXES, OSM_PBF),
    _Unread(*_CHANGES, ".osc"),
    _Unread("R data", _EXPORT, ".rds .rda .rdata", rb"X\n\0\0\0[\x02\x03]|RDX[23]\nX\n"),
    _Unread("Stata, SPSS or SAS data", _EXPORT, ".sav .sas7bdat", rb"<stata_dta>|\$FL[23]@"),
    _Unread("a graph-tool file", _EXPORT, "", rb"\xe2\x9b\xbe gt"),
    _Unread("a Gephi or Cytoscape project", _EXPORT, ".gephi .cys"),
    _Unread("GDF", _EXPORT, ".gdf", rb"(?i:nodedef>)"),
    _Unread("UCINET DL", _EXPORT, "", rb"\s*(?i:dl[\s,]+n[rcm]?\s*=)"),
    _Unread("Netdraw VNA", _EXPORT, ".vna", rb"\s*(?i:\*(?:node|tie) data)"),
    _Unread("a Tulip file", _EXPORT, ".tlp", rb'\(tlp "'),
    _Unread("a LEDA graph", _EXPORT, ".leda", rb"(?:#[^\n]*\n|\s)*+LEDA\.GRAPH"),
    _Unread("a LEMON graph", _EXPORT, ".lgf"),
    _Unread("a SteinLib graph", _EXPORT, "", rb"(?i:33D32945 STP)"),
    _Unread("YAML", _EXPORT, ".yaml .yml"),
    _Unread("RDF", _EXPORT, ".ttl .nt .nq .n3"),
    _Unread("Trivial Graph Format", _EXPORT, ".tgf"),
    _Unread("an LGL or NetworkX adjacency list", _EXPORT, ".lgl .adjlist .multiline_adjlist"),
    _Unread("a Harwell-Boeing matrix", "Give its Matrix Market file.", ".rsa .rua .psa .pua"),
    _Unread(
        "a tar, 7z or RAR archive",
        _UNPACK,
        ".tar .tgz .7z .rar",
        rb".{257}ustar[\0 ]{1,2}[0\0]|7z\xbc\xaf|Rar!\x1a",
    ),
    _Unread("a PDF or a picture", "Give the graph's data.", "", rb"%PDF-\d|\x89PNG|\xff\xd8\xff"),
    _Unread("a web page", "Download the raw file.", "", rb"\s*(?i:<!doctype html|<html[\s>])"),
]
_XML = {
    "osm": ("OpenStreetMap data", _OSM),
    "osmChange": _CHANGES,
    "kml": ("KML", _LINES),
    "FeatureCollection": ("Geography Markup Language", _LINES),
    "graph": ("XGMML", _EXPORT),
    "gxl": ("GXL", _EXPORT),
}
TOP_BYTES = 1 << 14


def refuse_by_contents(source: Source) -> None:
    top = source.data[:TOP_BYTES].removeprefix(b"\xef\xbb\xbf")
    for name, advice, _, magic in _UNREAD:
        if magic and re.match(magic, top, re.DOTALL):
            raise refusal(source, name, advice)


def refuse_by_suffix(source: Source) -> None:
    for name, advice, suffixes, _ in _UNREAD:
        if source.suffix in suffixes.split():
            raise refusal(source, name, advice)


def other_xml(source: Source, root: str) -> AdoError:
    return refusal(source, *_XML.get(root, (f"XML with the root <{root}>", _EXPORT)))


def json_document(source: Source, keys: list[str]) -> AdoError:
    """For one object with these keys, in place of rows."""
    advice = 'Write an object for each row, such as {"source": 1, "target": 2}.'
    if "features" in keys:
        return refusal(source, "GeoJSON", _LINES)
    if "nodes" in keys and ("links" in keys or "edges" in keys):
        return refusal(
            source, "node-link JSON", f"{advice} Or give networkx.node_link_graph's result to build."
        )
    return refusal(source, "one JSON object in place of rows", advice)


def refusal(source: Source, name: str, advice: str) -> AdoError:
    reader = "this call" if advice is _OSM else "ado_duck"
    return source.error(f"This is {name}, a format that {reader} does not read. {advice}")
