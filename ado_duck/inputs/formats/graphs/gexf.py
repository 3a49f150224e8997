"""GEXF 1.1 to 1.3, as Gephi writes it. An edge's weight, label and attributes become columns."""

from ado_duck.inputs.edge_file import EdgeFile
from ado_duck.inputs.formats.graphs.xml_graphs import Collector, Element
from ado_duck.inputs.formats.source import Source

_IS_ONE_WAY = {"directed": True, "undirected": False, "mutual": False}
_NUMBERS = ("integer", "long", "float", "double", "short", "byte", "bigdecimal", "biginteger")


def read(source: Source) -> EdgeFile:
    collector = _Gexf(source)
    edges = collector.read()
    if collector.changing:
        source.warn(
            f"The edges' attribute {collector.changing!r} changes over time, and each edge's last value was read. "
            "For another moment, export the graph as it was then."
        )
    return edges


class _Gexf(Collector):
    format = "GEXF"
    changing: str | None = None

    def start(self, tag: str, attributes: dict[str, str], parent: Element) -> int | None:
        if (tag, parent.tag) in (("node", "nodes"), ("edge", "edges")):
            return self._add(tag, attributes)
        if tag == "attvalue" and parent.tag == "attvalues" and self.open[-2].row >= 0:
            self._add_value(attributes, self.open[-2])
        elif tag == "attribute" and (owner := self.of.get(parent.attributes.get("class", ""))):
            key = self.required(tag, attributes, "id")
            name = attributes.get("title", key)
            owner.names[key] = "weight" if name.lower() == "weight" else name
            if attributes.get("type", "double").lower() not in _NUMBERS:
                owner.texts.add(name)
        elif tag == "graph" and parent.tag == "gexf":
            self.add_graph(self._is_one_way(attributes.get("defaultedgetype", "undirected")))
        return None

    def end(self, element: Element, parent: Element, text: str) -> None:
        if element.tag == "default" and parent.tag == "attribute":
            owner = self.of.get(self.open[-2].attributes.get("class", ""))
            if owner:
                owner.defaults[owner.names[parent.attributes["id"]]] = text

    def _add(self, tag: str, attributes: dict[str, str]) -> int:
        owner = self.of[tag]
        if tag == "node":
            row = self.add_node(attributes)
        else:
            kind = attributes.get("type")
            row = self.add_edge(attributes, self._is_one_way(kind) if kind else bool(self.directed))
            if "weight" in attributes:
                owner.put("weight", row, attributes["weight"])
                owner.defaults.setdefault("weight", "1")  # which Gephi leaves out
        if "label" in attributes:
            owner.put("label", row, attributes["label"])
            owner.texts.add("label")
        return row

    def _add_value(self, attributes: dict[str, str], holder: Element) -> None:
        owner, value = self.of[holder.tag], attributes.get("value", "")
        key = attributes.get("for") or self.required("attvalue", attributes, "id")  # id in early files
        name = owner.names.get(key, key)
        if holder.tag == "edge" and owner.values.get(name, {}).get(holder.row, value) != value:
            self.changing = self.changing if name in owner.texts else name
        owner.put(name, holder.row, value)

    def _is_one_way(self, kind: str) -> bool:
        if kind.lower() not in _IS_ONE_WAY:
            raise self.error(f"{kind!r} is no type of edge. Choose from: {', '.join(_IS_ONE_WAY)}.")
        return _IS_ONE_WAY[kind.lower()]
