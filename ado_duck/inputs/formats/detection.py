"""Tell a file's format: from its first bytes where they say, else from its name.

A new format is a module of this package and a line here.
"""

import os
import re
from typing import NamedTuple

from ado_duck.inputs.formats import unsupported
from ado_duck.inputs.formats.source import Source, suffix_of


class _Format(NamedTuple):
    module: str
    suffixes: str = ""
    magic: bytes | None = None  # a pattern for the first bytes, of a format that is told before any decoding
    opening: bytes | None = None  # a pattern for the start of the text


XML_ROOT = rb"(?s)(?:\xef\xbb\xbf)?(?:\s|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^>]*>)*+<(?:[\w.-]+:)?%s[\s>/]"
_GML = rb'(?:\s|#.*|(?i:creator|version|comment)\s+(?:"[^"]*"|\S+))*+(?i:graph)\s*\['
_PAJEK = rb"(?i)(?:[%#].*\n|\s)*+\*\s*(?:network\b.*\n(?:%.*\n|\s)*+\*|vertices\s)"
_TNTP = (
    rb"(?i)(?:~.*\n|\s)*+<(?:NUMBER OF \w+|FIRST THRU NODE|TOTAL OD FLOW|END OF METADATA)>|\s*~\s*init.node"
)

# Each module has `read(source) -> EdgeFile`. Of two that fit, the first wins.
_TABLES = [
    _Format("parquet", ".parquet .pq", magic=rb"PAR1\x15"),
    _Format("workbook", ".xlsx .xlsm .xls .ods", magic=rb"PK\x03\x04|\xd0\xcf\x11\xe0"),
    _Format("graphs.gexf", ".gexf", magic=XML_ROOT % b"gexf"),  # XML names its encoding
    # This reader also says what any other XML is.
    _Format("graphs.graphml", ".graphml", magic=XML_ROOT % b"graphml" + rb"|(?:\xef\xbb\xbf)?\s*<\?xml"),
    _Format("graphs.gml", ".gml", opening=_GML),
    _Format("graphs.pajek", ".paj", opening=_PAJEK),  # edge lists are called .net too
    _Format("graphs.tntp", opening=_TNTP),
    _Format("graphs.matrix_market", ".mtx", opening=rb"(?i)\s*%%?MatrixMarket"),
    _Format(
        "graphs.dimacs", ".gr .dimacs", opening=rb"(?:c\b.*\n|\s)*+p[ \t]+[a-z]{2,}[ \t]+\d+[ \t]+\d+[ \t]*\n"
    ),
    _Format("text.json_lines", ".jsonl .ndjson .json", opening=rb'\s*(?:\[\s*)?\{\s*"[^"\n]*"\s*:'),
    _Format("graphs.networkx_list", opening=rb"(?:# .*\n|\s)*+\S++ ++\S++ ++\{(?:\}\n|')"),
    _Format("graphs.sif", ".sif"),
    _Format("graphs.metis", ".graph .metis"),
    _Format("graphs.graphalytics", ".e"),
    _Format("text.delimited", ".csv .tsv .tab .psv .txt .dat .edges .edgelist .el .wel .ncol .v .net .tntp"),
]
# Each has `read(source, wanted) -> DistanceMatrix | None`, and gives None for a file that holds a table.
_MATRICES = [
    _Format("matrices.npy", ".npy"),
    _Format("matrices.tsplib", ".tsp .atsp"),
    _Format("matrices.matrix_csv", ".csv .tsv .tab .psv .txt .dat .adj"),
]


def looks_like_file(name: str) -> bool:
    """Whether the name ends in the suffix of a format of tables, compressed or not.

    >>> looks_like_file("roads.GR.gz"), looks_like_file("main.roads")
    (True, False)
    """
    return _named(_TABLES, suffix_of(name)) is not None


def companion_of(path: str) -> str | None:
    """The other file that is read with a file of edges, if there is one: Graphalytics' vertices."""
    sibling = re.sub(r"\.e(\.\w+)?\Z", r".v\1", path)
    return sibling if sibling != path and os.path.isfile(os.path.expanduser(sibling)) else None


def matrix_format(source: Source, wanted: bool) -> str | None:
    """The format in which the file may hold a matrix. Only its name counts, since a matrix is never loaded."""
    suffix = suffix_of(source.path)
    if wanted:
        unsupported.refuse_by_suffix(source)
    return _named(_MATRICES, suffix) or ("matrices.matrix_csv" if wanted or not suffix else None)


def adjacency_format(source: Source) -> str | None:
    """Its module has `read_adjacency(source) -> DistanceMatrix | None`, for what may be an adjacency matrix."""
    name = matrix_format(source, False)
    return None if name == "matrices.tsplib" else name


def table_format(source: Source) -> str:
    unsupported.refuse_by_contents(source)  # first, as reading settles the suffix
    if module := next((f.module for f in _TABLES if f.magic and re.match(f.magic, source.data)), None):
        if module == "workbook":  # or any other zip
            unsupported.refuse_by_suffix(source)
        return module
    named = _named(_TABLES, source.suffix) or "text.delimited"
    if any(f.magic and f.module == named for f in _TABLES):
        return named
    unsupported.refuse_by_suffix(source)
    return next((f.module for f in _TABLES if f.opening and re.match(f.opening, source.text)), named)


def _named(formats: list[_Format], suffix: str) -> str | None:
    return next((f.module for f in formats if suffix in f.suffixes.split()), None)
