"""What the readers of GraphML and GEXF share: one pass over the XML, in which no tree is built."""

import re
from typing import NamedTuple
from xml.parsers import expat

import numpy as np
import pyarrow as pa

from ado_duck.errors import AdoError
from ado_duck.inputs.cells import trimmed
from ado_duck.inputs.edge_file import EdgeFile
from ado_duck.inputs.formats import unsupported
from ado_duck.inputs.formats.graphs.attributes import attributed_graph
from ado_duck.inputs.formats.source import Source


class Element(NamedTuple):
    tag: str  # without its namespace prefix
    attributes: dict[str, str]
    row: int  # of a node or an edge, its place among them


class Attributes:
    """Of the nodes, or of the edges."""

    def __init__(self) -> None:
        self.names: dict[str, str] = {}  # by key
        self.defaults: dict[str, str] = {}  # by name
        self.values: dict[str, dict[int, str]] = {}  # by name and row
        self.texts: set[str] = set()  # the names of those that are declared as no numbers

    def put(self, name: str, row: int, value: str) -> None:
        self.values.setdefault(name, {})[row] = value

    def columns(self, count: int) -> dict[str, pa.Array]:
        columns = {}
        for name in dict.fromkeys([*self.names.values(), *self.values]):
            values, default = self.values.get(name, {}), self.defaults.get(name)
            if values or default is not None:
                columns[name] = _text([values.get(row, default) for row in range(count)])
        return columns


class Collector:
    """A format says in `start` and `end` what its elements mean."""

    format: str

    def __init__(self, source: Source) -> None:
        self.source = source
        self.of = {"node": Attributes(), "edge": Attributes()}
        self.directed: bool | None = None
        self.open = [Element("", {}, -1)]  # around the element at hand
        self._nodes: list[str] = []
        self._sources: list[str] = []
        self._targets: list[str] = []
        self._one_way: list[bool] = []
        self._text: list[str] = []
        self._graphs = 0
        self._parser = expat.ParserCreate("utf-8")
        self._parser.buffer_text = True
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = self._end
        self._parser.CharacterDataHandler = self._text.append

    def start(self, tag: str, attributes: dict[str, str], parent: Element) -> int | None:
        """Gives the row of a node or an edge."""
        raise NotImplementedError

    def end(self, element: Element, parent: Element, text: str) -> None:
        raise NotImplementedError

    def read(self) -> EdgeFile:
        try:
            self._parser.Parse(_as_utf8(self.source).lstrip(), True)
        except expat.ExpatError as error:
            raise self.source.error(
                f"The XML is cut off or damaged ({error}). Export it again, as UTF-8."
            ) from None
        if not self._graphs:
            raise self.source.error(
                f"There is no <graph> in a <{self.format.lower()}> element. Export it as {self.format}."
            )
        return attributed_graph(
            (_text(self._sources), _text(self._targets), _text(self._nodes)),
            self.of["edge"].columns(len(self._sources)),
            self.of["node"].columns(len(self._nodes)),
            self.of["edge"].texts,
            np.array(self._one_way, bool),
            self.directed,
        )

    def add_graph(self, directed: bool | None) -> None:
        self._graphs += 1
        if self._graphs > 1:
            raise self.error("A second graph starts here. Save each graph in a file of its own.")
        self.directed = directed

    def add_node(self, attributes: dict[str, str]) -> int:
        self._nodes.append(self.required("node", attributes, "id"))
        return len(self._nodes) - 1

    def add_edge(self, attributes: dict[str, str], is_one_way: bool) -> int:
        self._sources.append(self.required("edge", attributes, "source"))
        self._targets.append(self.required("edge", attributes, "target"))
        self._one_way.append(is_one_way)
        return len(self._sources) - 1

    def required(self, tag: str, attributes: dict[str, str], name: str) -> str:
        if not attributes.get(name, "").strip():
            raise self.error(f"This <{tag}> has no {name}. Add one, or delete the element.")
        return attributes[name]

    def error(self, problem: str) -> AdoError:
        return self.source.error(problem, self._parser.CurrentLineNumber)

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        tag = name.rpartition(":")[2]
        if len(self.open) == 1 and tag in ("graphml", "gexf") and tag != self.format.lower():
            raise self.error(f"This is not {self.format}. Give the file the suffix .{tag}.")
        if len(self.open) == 1 and tag != self.format.lower():
            raise unsupported.other_xml(self.source, tag)
        self._text.clear()
        row = self.start(tag, attributes, self.open[-1])
        self.open.append(Element(tag, attributes, -1 if row is None else row))

    def _end(self, _name: str) -> None:
        element = self.open.pop()
        self.end(element, self.open[-1], "".join(self._text))
        self._text.clear()


def _as_utf8(source: Source) -> bytes:
    # Editors save in another encoding and leave `encoding="utf-8"` in place, so only others are believed.
    declared = re.match(rb"""<\?xml[^>]*encoding=["']((?!(?i:utf))[\w.-]+)""", source.data)
    if not declared:
        return source.text
    try:
        return source.data.decode(declared[1].decode()).encode()
    except (LookupError, UnicodeError):
        raise source.error(
            f"The text is not in the encoding that it declares, {declared[1].decode()}. Export it as UTF-8."
        ) from None


def _text(values: list[str] | list[str | None]) -> pa.Array:
    return trimmed(pa.array(values, pa.large_string()))
