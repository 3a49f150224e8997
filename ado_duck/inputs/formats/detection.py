"""Declare the formats, and tell which one a file has: from its first bytes where they say, else from its name.

A new format is a module of this package and a line here. No other code knows a format by name.
"""

import importlib
import os
import re
from types import ModuleType
from typing import NamedTuple

from ado_duck.inputs.formats import unsupported
from ado_duck.inputs.formats.source import Source, suffix_of


class Format(NamedTuple):
    """A file format: the module that reads it, and the signs by which it is known."""

    module: str  # relative to this package
    suffixes: str = ""  # separated by spaces
    magic: bytes | None = None  # a pattern for the first bytes, of a format that is told before any decoding
    opening: bytes | None = None  # a pattern for the start of the text
    shares_magic: bool = False  # whether unsupported formats start with the same bytes, as any zip does
    companion_suffix: str | None = None  # that of a file beside it, which lists the vertices
    may_hold_adjacency: bool = (
        False  # whether the module has `read_adjacency(source) -> DistanceMatrix | None`
    )

    def reader(self) -> ModuleType:
        """The format's module. It is loaded on first use, with the libraries that it needs."""
        return importlib.import_module(f"{__package__}.{self.module}")

    def companion_of(self, path: str) -> str | None:
        """The file of vertices that lies beside a file of edges in this format, if there is one."""
        if self.companion_suffix is None:
            return None
        suffixes = "|".join(map(re.escape, self.suffixes.split()))
        sibling = re.sub(rf"(?:{suffixes})(\.\w+)?\Z", rf"{self.companion_suffix}\1", path)
        return sibling if sibling != path and os.path.isfile(os.path.expanduser(sibling)) else None


XML_ROOT = rb"(?s)(?:\xef\xbb\xbf)?(?:\s|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^>]*>)*+<(?:[\w.-]+:)?%s[\s>/]"
_GML = rb'(?:\s|#.*|(?i:creator|version|comment)\s+(?:"[^"]*"|\S+))*+(?i:graph)\s*\['
_PAJEK = rb"(?i)(?:[%#].*\n|\s)*+\*\s*(?:network\b.*\n(?:%.*\n|\s)*+\*|vertices\s)"
_TNTP = (
    rb"(?i)(?:~.*\n|\s)*+<(?:NUMBER OF \w+|FIRST THRU NODE|TOTAL OD FLOW|END OF METADATA)>|\s*~\s*init.node"
)
_DIMACS = rb"(?:c\b.*\n|\s)*+p[ \t]+[a-z]{2,}[ \t]+\d+[ \t]+\d+[ \t]*\n"

# A file that shows no sign of another format is taken to have one of these two.
_TEXT_TABLE = Format(
    "text.delimited", ".csv .tsv .tab .psv .txt .dat .edges .edgelist .el .wel .ncol .v .net .tntp"
)
_TEXT_MATRIX = Format("matrices.matrix_csv", ".csv .tsv .tab .psv .txt .dat .adj", may_hold_adjacency=True)

# Each module has `read(source) -> EdgeFile`. Of two formats that fit, the first wins.
_TABLES = [
    Format("parquet", ".parquet .pq", magic=rb"PAR1\x15"),
    Format("workbook", ".xlsx .xlsm .xls .ods", magic=rb"PK\x03\x04|\xd0\xcf\x11\xe0", shares_magic=True),
    Format("graphs.gexf", ".gexf", magic=XML_ROOT % b"gexf"),  # XML names its own encoding.
    # This reader also says what any other XML is.
    Format("graphs.graphml", ".graphml", magic=XML_ROOT % b"graphml" + rb"|(?:\xef\xbb\xbf)?\s*<\?xml"),
    Format("graphs.gml", ".gml", opening=_GML),
    Format("graphs.pajek", ".paj", opening=_PAJEK),  # Its usual suffix, .net, is that of edge lists too.
    Format("graphs.tntp", opening=_TNTP),
    Format("graphs.matrix_market", ".mtx", opening=rb"(?i)\s*%%?MatrixMarket"),
    Format("graphs.dimacs", ".gr .dimacs", opening=_DIMACS),
    Format("text.json_lines", ".jsonl .ndjson .json", opening=rb'\s*(?:\[\s*)?\{\s*"[^"\n]*"\s*:'),
    Format("graphs.networkx_list", opening=rb"(?:# .*\n|\s)*+\S++ ++\S++ ++\{(?:\}\n|')"),
    Format("graphs.sif", ".sif"),
    Format("graphs.metis", ".graph .metis"),
    Format("text.delimited", ".e", companion_suffix=".v"),  # LDBC Graphalytics
    _TEXT_TABLE,
]
# Each module has `read(source, wanted) -> DistanceMatrix | None`, and gives None for a file that holds a table.
_MATRICES = [
    Format("matrices.npy", ".npy", may_hold_adjacency=True),
    Format("matrices.tsplib", ".tsp .atsp"),
    _TEXT_MATRIX,
]


def looks_like_file(name: str) -> bool:
    """Whether the name ends in the suffix of a format of tables, compressed or not.

    >>> looks_like_file("roads.GR.gz"), looks_like_file("main.roads")
    (True, False)
    """
    return _with_suffix(_TABLES, suffix_of(name)) is not None


def companion_of(path: str) -> str | None:
    """The other file that may be read with a file of edges, if there is one."""
    return next((companion for known in _TABLES if (companion := known.companion_of(path))), None)


def matrix_format(source: Source, wanted: bool) -> Format | None:
    """The format in which the file may hold a matrix. Only its name counts, since a matrix is never loaded."""
    suffix = suffix_of(source.path)
    if wanted:
        unsupported.refuse_by_suffix(source)
    if by_suffix := _with_suffix(_MATRICES, suffix):
        return by_suffix
    return _TEXT_MATRIX if wanted or not suffix else None


def table_format(source: Source) -> Format:
    """The format in which to read the file's rows. Raises for a format that is known but not supported."""
    # This comes first, because reading a zip settles its suffix.
    unsupported.refuse_by_contents(source)
    for known in _TABLES:
        if known.magic and re.match(known.magic, source.data):
            if known.shares_magic:
                unsupported.refuse_by_suffix(source)
            return known
    by_suffix = _with_suffix(_TABLES, source.suffix) or _TEXT_TABLE
    if by_suffix.magic:  # Its reader will say what is wrong with the first bytes.
        return by_suffix
    unsupported.refuse_by_suffix(source)
    by_opening = (known for known in _TABLES if known.opening and re.match(known.opening, source.text))
    return next(by_opening, by_suffix)


def _with_suffix(formats: list[Format], suffix: str) -> Format | None:
    return next((known for known in formats if suffix in known.suffixes.split()), None)
