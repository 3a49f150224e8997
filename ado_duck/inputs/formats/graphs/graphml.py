"""GraphML. An edge's attributes become columns, under their names."""

from ado_duck.inputs.columns.names import names_length
from ado_duck.inputs.edge_file import EdgeFile
from ado_duck.inputs.formats.graphs.xml_graphs import Attributes, Collector, Element
from ado_duck.inputs.formats.source import Source


def read(source: Source) -> EdgeFile:
    reader = _GraphML(source)
    return reader.read()._replace(crs=reader.crs)


class _GraphML(Collector):
    format = "GraphML"
    crs: str | None = None
    _crs_key: str | None = None

    def start(self, tag: str, attributes: dict[str, str], parent: Element) -> int | None:
        if tag == "edge" and parent.tag == "graph":
            default = parent.attributes.get("edgedefault") == "directed"
            return self.add_edge(
                attributes, attributes.get("directed", str(default)).lower() in ("true", "1")
            )
        if tag == "node" and parent.tag == "graph":
            return self.add_node(attributes)
        if tag == "key" and parent.tag in ("graphml", "graph"):
            if attributes.get("attr.name") == "crs" and attributes.get("for") == "graph":
                self._crs_key = attributes.get("id")
            for owner in self._owners(attributes):
                key = self.required(tag, attributes, "id")
                owner.names[key] = attributes.get("attr.name", key)
                if attributes.get("attr.type") in ("string", "boolean"):
                    owner.texts.add(owner.names[key])
        elif tag == "graph" and parent.tag == "graphml":
            self.add_graph({"directed": True, "undirected": False}.get(attributes.get("edgedefault", "")))
        elif tag == "hyperedge":
            raise self.error("A hyperedge has no single source and target. Replace it with edges.")
        return None

    def end(self, element: Element, parent: Element, text: str) -> None:
        if element.tag == "data" and parent.row >= 0:
            key = element.attributes.get("key", "")
            # Files written by hand may not declare their weight.
            if name := self.of[parent.tag].names.get(key, key if names_length(key) else None):
                self.of[parent.tag].put(name, parent.row, text)
        elif element.tag == "data" and element.attributes.get("key", "") == self._crs_key:
            self.crs = text.strip()
        elif element.tag == "default" and parent.tag == "key":
            for owner in self._owners(parent.attributes):
                if name := owner.names.get(parent.attributes.get("id", "")):
                    owner.defaults[name] = text
        elif element.tag == "NodeLabel" and text.strip():  # yEd keeps it in the node's drawing
            for node in [outer for outer in self.open if outer.tag == "node" and outer.row >= 0][-1:]:
                self.of["node"].values.setdefault("label", {}).setdefault(node.row, text)

    def _owners(self, key: dict[str, str]) -> list[Attributes]:
        if "yfiles.type" in key:  # an editor's drawing
            return []
        return [owner for kind, owner in self.of.items() if key.get("for", "all") in (kind, "all")]
