"""What the comments above an edge list declare, in the conventions of SNAP and KONECT."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ado_duck.inputs.formats.counts import COUNT
from ado_duck.inputs.formats.source import Source
from ado_duck.inputs.formats.text.headers import has_endpoint_names, is_id_name, is_weight_name
from ado_duck.inputs.formats.text.separators import split

COMMENT_MARKS = ("#", "%")
_SNAP_COUNTS = rf"Nodes:\s*(?P<vertices>{COUNT}),?\s+Edges:\s*(?P<edges>{COUNT})"
_KONECT_COUNTS = rf"(?P<edges>{COUNT})\s+(?P<vertices>{COUNT})\s+\d+"


class Declarations(NamedTuple):
    """What the comments at the top of a file say about its columns and its graph."""

    header: list[str] | None
    edges: int  # 0 if no number is promised
    vertices: int  # 0 if no number is promised
    directed: bool | None
    lists_arcs: bool  # SNAP's "Directed graph", which heads undirected graphs too
    is_konect: bool


def is_plain_comment(line: str) -> bool:
    """Whether the line is a comment whatever the table is like, which a line such as `#duckdb,1` is not."""
    return re.match(r"[#%]([ #%]|$)", line) is not None


def declarations(source: Source, comments: Sequence[str], separator: str) -> Declarations:
    """Read the header, the counts and the direction from comments. Raises for a bipartite KONECT graph."""
    header = None
    edges = vertices = 0
    directed, lists_arcs = None, False
    counts_line = _SNAP_COUNTS
    for comment in comments:
        text = comment.lstrip("#%").strip()
        if kind := re.match(r"%\s*(sym|asym|bip)(\s+\w+)?$", comment):
            if kind[1] == "bip":
                raise source.error(
                    "This KONECT graph is bipartite (`% bip`): each side numbers its vertices from 1, so "
                    "equal ids are different vertices. Give the sides distinct ids, and delete that line."
                )
            counts_line, directed = _KONECT_COUNTS, kind[1] == "asym"
        elif counts := re.fullmatch(counts_line, text):
            edges, vertices = int(counts["edges"]), int(counts["vertices"])
        elif text.startswith("Undirected graph"):
            directed = False
        elif text.startswith("Directed graph"):
            lists_arcs = True
        else:
            header = _column_names(text, separator) or header
    return Declarations(header, edges, vertices, directed, lists_arcs, counts_line == _KONECT_COUNTS)


def _column_names(comment: str, separator: str) -> list[str] | None:
    """The names in `FromNodeId ToNodeId` or `Columns: id u v`, but none from `roads from A to B`."""
    cells = [cell for cell in split(re.sub(r"^\w+:\s*", "", comment), separator) if cell]
    after_first = cells[1:3] if cells and (is_id_name(cells[0]) or is_weight_name(cells[0])) else []
    return cells if has_endpoint_names(cells[:2]) or has_endpoint_names(after_first) else None
