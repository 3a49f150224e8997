"""What the comments above an edge list declare, in the conventions of SNAP and KONECT."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ado_duck.graph.files.declared import COUNT
from ado_duck.graph.files.headers import names_endpoints
from ado_duck.graph.files.separators import split
from ado_duck.graph.files.source import Source

MARKS = ("#", "%")


class Declarations(NamedTuple):
    header: list[str] | None
    edges: int  # 0 if no number is promised
    directed: bool | None


def declarations(source: Source, comments: Sequence[str], separator: str, width: int) -> Declarations:
    header = None
    edges = 0
    directed = None
    konect = False
    for comment in comments:
        text = comment.lstrip("#%").strip()
        if kind := re.match(r"%\s*(sym|asym|bip)(\s+\w+)?$", comment):
            if kind[1] == "bip":
                raise source.error(
                    "This KONECT graph is bipartite (`% bip`): each side numbers its vertices from 1, so equal "
                    "ids are different vertices. Give the sides distinct ids, and delete that line."
                )
            konect, directed = True, kind[1] == "asym"
        elif konect and (counts := re.fullmatch(rf"{COUNT}\s+\d+\s+\d+", text)):
            edges = int(counts[1])
        elif counts := re.fullmatch(rf"Nodes:\s*\d+\s+Edges:\s*{COUNT}", text):
            edges = int(counts[1])
        elif text.startswith("Undirected graph"):
            # SNAP's "Directed graph" heads undirected graphs too, and so says nothing.
            directed = False
        elif len(cells := split(text, separator)) == width and names_endpoints(cells):
            header = cells
    return Declarations(header, edges, directed)
