"""GEXF 1.1 to 1.3, as Gephi writes it. An edge's weight, label and attributes become columns."""

from ado_duck.inputs.edge_file import EdgeFile
from ado_duck.inputs.formats.graphs.xml_graphs import Element, XmlGraphReader
from ado_duck.inputs.formats.source import Source

_IS_ONE_WAY = {"directed": True, "undirected": False, "mutual": False}
_NUMBER_TYPES = ("integer", "long", "float", "double", "short", "byte", "bigdecimal", "biginteger")


def read(source: Source) -> EdgeFile:
    """Read a GEXF file. Of an attribute that changes over time, the last value counts."""
    reader = _GexfReader(source)
    edges = reader.read()
    if reader.changing_attribute:
        source.warn(
            f"The edges' attribute {reader.changing_attribute!r} changes over time, and each edge's last "
            "value was read. For another moment, export the graph as it was then."
        )
    return edges


class _GexfReader(XmlGraphReader):
    format = "GEXF"
    changing_attribute: str | None = None  # one of the edges' numbers that has several values over time

    def start(self, tag: str, attributes: dict[str, str], parent: Element) -> int | None:
        if (tag, parent.tag) in (("node", "nodes"), ("edge", "edges")):
            return self._add_node_or_edge(tag, attributes)
        if tag == "attvalue" and parent.tag == "attvalues" and self.ancestors[-2].row >= 0:
            self._add_value(attributes, self.ancestors[-2])
        elif tag == "attribute" and (owner := self.attributes_of.get(parent.attributes.get("class", ""))):
            key = self.required(tag, attributes, "id")
            name = attributes.get("title", key)
            owner.names[key] = "weight" if name.lower() == "weight" else name
            if attributes.get("type", "double").lower() not in _NUMBER_TYPES:
                owner.texts.add(name)
        elif tag == "graph" and parent.tag == "gexf":
            self.add_graph(self._is_one_way(attributes.get("defaultedgetype", "undirected")))
        return None

    def end(self, element: Element, parent: Element, text: str) -> None:
        if element.tag == "default" and parent.tag == "attribute":
            owner = self.attributes_of.get(self.ancestors[-2].attributes.get("class", ""))
            if owner:
                owner.defaults[owner.names[parent.attributes["id"]]] = text

    def _add_node_or_edge(self, tag: str, attributes: dict[str, str]) -> int:
        owner = self.attributes_of[tag]
        if tag == "node":
            row = self.add_node(attributes)
        else:
            kind = attributes.get("type")
            row = self.add_edge(attributes, self._is_one_way(kind) if kind else bool(self.directed))
            if "weight" in attributes:
                owner.put("weight", row, attributes["weight"])
                owner.defaults.setdefault("weight", "1")  # Gephi leaves out a weight of 1.
        if "label" in attributes:
            owner.put("label", row, attributes["label"])
            owner.texts.add("label")
        return row

    def _add_value(self, attributes: dict[str, str], holder: Element) -> None:
        """Record an <attvalue> of the node or edge `holder`."""
        owner, value = self.attributes_of[holder.tag], attributes.get("value", "")
        key = attributes.get("for") or self.required("attvalue", attributes, "id")  # Early files say id.
        name = owner.names.get(key, key)
        earlier = owner.values.get(name, {}).get(holder.row, value)
        if holder.tag == "edge" and earlier != value and name not in owner.texts:
            self.changing_attribute = name
        owner.put(name, holder.row, value)

    def _is_one_way(self, kind: str) -> bool:
        if kind.lower() not in _IS_ONE_WAY:
            raise self.error(f"{kind!r} is no type of edge. Choose from: {', '.join(_IS_ONE_WAY)}.")
        return _IS_ONE_WAY[kind.lower()]
