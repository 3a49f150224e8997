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
    """An XML element that has been opened."""

    tag: str  # without its namespace prefix
    attributes: dict[str, str]
    row: int  # its place among the nodes or among the edges, or -1 if it is neither


class Attributes:
    """The attributes of all nodes, or those of all edges."""

    def __init__(self) -> None:
        self.names: dict[str, str] = {}  # by key
        self.defaults: dict[str, str] = {}  # by name
        self.values: dict[str, dict[int, str]] = {}  # by name and row
        self.texts: set[str] = set()  # the names of those that are declared as no numbers

    def put(self, name: str, row: int, value: str) -> None:
        """Set one attribute of one node or edge."""
        self.values.setdefault(name, {})[row] = value

    def columns(self, count: int) -> dict[str, pa.Array]:
        """A column of text with `count` rows for each attribute that has a value or a default."""
        columns = {}
        for name in dict.fromkeys([*self.names.values(), *self.values]):
            values, default = self.values.get(name, {}), self.defaults.get(name)
            if values or default is not None:
                columns[name] = _text_column([values.get(row, default) for row in range(count)])
        return columns


class XmlGraphReader:
    """Collects nodes and edges while the XML is parsed. A subclass says what its format's elements mean."""

    format: str  # the name, which in lower case is the tag of the root

    def __init__(self, source: Source) -> None:
        self.source = source
        self.attributes_of = {"node": Attributes(), "edge": Attributes()}
        self.directed: bool | None = None
        self.ancestors = [Element("", {}, -1)]  # of the element at hand, the outermost first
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
        """Handle an opening tag. Returns the row of the node or edge that it adds, if it adds one."""
        raise NotImplementedError

    def end(self, element: Element, parent: Element, text: str) -> None:
        """Handle a closing tag. `text` is what stands between the previous tag and this one."""
        raise NotImplementedError

    def read(self) -> EdgeFile:
        """Parse the file, and return its graph."""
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
            (_text_column(self._sources), _text_column(self._targets), _text_column(self._nodes)),
            self.attributes_of["edge"].columns(len(self._sources)),
            self.attributes_of["node"].columns(len(self._nodes)),
            self.attributes_of["edge"].texts,
            np.array(self._one_way, bool),
            self.directed,
        )

    def add_graph(self, directed: bool | None) -> None:
        """Note the start of the graph, and its default direction. Raises for a second graph."""
        self._graphs += 1
        if self._graphs > 1:
            raise self.error("A second graph starts here. Save each graph in a file of its own.")
        self.directed = directed

    def add_node(self, attributes: dict[str, str]) -> int:
        """Add the node with these XML attributes, and return its row."""
        self._nodes.append(self.required("node", attributes, "id"))
        return len(self._nodes) - 1

    def add_edge(self, attributes: dict[str, str], is_one_way: bool) -> int:
        """Add the edge with these XML attributes, and return its row."""
        self._sources.append(self.required("edge", attributes, "source"))
        self._targets.append(self.required("edge", attributes, "target"))
        self._one_way.append(is_one_way)
        return len(self._sources) - 1

    def required(self, tag: str, attributes: dict[str, str], name: str) -> str:
        """The value of an XML attribute that the element must have."""
        if not attributes.get(name, "").strip():
            raise self.error(f"This <{tag}> has no {name}. Add one, or delete the element.")
        return attributes[name]

    def error(self, problem: str) -> AdoError:
        """The error for a problem in the line that is being parsed."""
        return self.source.error(problem, self._parser.CurrentLineNumber)

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        tag = name.rpartition(":")[2]
        if len(self.ancestors) == 1 and tag in ("graphml", "gexf") and tag != self.format.lower():
            raise self.error(f"This is not {self.format}. Give the file the suffix .{tag}.")
        if len(self.ancestors) == 1 and tag != self.format.lower():
            raise unsupported.other_xml(self.source, tag)
        self._text.clear()
        row = self.start(tag, attributes, self.ancestors[-1])
        self.ancestors.append(Element(tag, attributes, -1 if row is None else row))

    def _end(self, _name: str) -> None:
        element = self.ancestors.pop()
        self.end(element, self.ancestors[-1], "".join(self._text))
        self._text.clear()


def _as_utf8(source: Source) -> bytes:
    """The file's text as UTF-8, from the encoding that its XML declaration names if that is another."""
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


def _text_column(values: list[str] | list[str | None]) -> pa.Array:
    return trimmed(pa.array(values, pa.large_string()))
