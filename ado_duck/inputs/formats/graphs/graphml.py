"""GraphML. An edge's attributes become columns, under their names."""

from ado_duck.inputs.columns.names import is_length_name
from ado_duck.inputs.edge_file import EdgeFile
from ado_duck.inputs.formats.graphs.xml_graphs import Attributes, Element, XmlGraphReader
from ado_duck.inputs.formats.source import Source


def read(source: Source) -> EdgeFile:
    """Read a GraphML file, with the coordinate reference system that OSMnx stores in it."""
    reader = _GraphMLReader(source)
    return reader.read()._replace(crs=reader.crs)


class _GraphMLReader(XmlGraphReader):
    format = "GraphML"
    crs: str | None = None
    _crs_key: str | None = None

    def start(self, tag: str, attributes: dict[str, str], parent: Element) -> int | None:
        if tag == "edge" and parent.tag == "graph":
            default = parent.attributes.get("edgedefault") == "directed"
            is_one_way = attributes.get("directed", str(default)).lower() in ("true", "1")
            return self.add_edge(attributes, is_one_way)
        if tag == "node" and parent.tag == "graph":
            return self.add_node(attributes)
        if tag == "key" and parent.tag in ("graphml", "graph"):
            self._declare_attribute(attributes)
        elif tag == "graph" and parent.tag == "graphml":
            self.add_graph({"directed": True, "undirected": False}.get(attributes.get("edgedefault", "")))
        elif tag == "hyperedge":
            raise self.error("A hyperedge has no single source and target. Replace it with edges.")
        return None

    def end(self, element: Element, parent: Element, text: str) -> None:
        if element.tag == "data":
            key = element.attributes.get("key", "")
            if parent.row >= 0:
                owner = self.attributes_of[parent.tag]
                # Files written by hand may not declare their weight.
                if name := owner.names.get(key, key if is_length_name(key) else None):
                    owner.put(name, parent.row, text)
            elif key == self._crs_key:
                self.crs = text.strip()
        elif element.tag == "default" and parent.tag == "key":
            self._set_default(parent.attributes, text)
        elif element.tag == "NodeLabel" and text.strip():
            self._add_drawn_label(text)

    def _declare_attribute(self, key: dict[str, str]) -> None:
        """Record the name and the type that a <key> declares."""
        if key.get("attr.name") == "crs" and key.get("for") == "graph":
            self._crs_key = key.get("id")
        for owner in self._owners(key):
            key_id = self.required("key", key, "id")
            owner.names[key_id] = key.get("attr.name", key_id)
            if key.get("attr.type") in ("string", "boolean"):
                owner.texts.add(owner.names[key_id])

    def _set_default(self, key: dict[str, str], value: str) -> None:
        for owner in self._owners(key):
            if name := owner.names.get(key.get("id", "")):
                owner.defaults[name] = value

    def _add_drawn_label(self, label: str) -> None:
        """Give the innermost open node the label that yEd keeps in its drawing, unless it has one."""
        nodes = [element for element in self.ancestors if element.tag == "node" and element.row >= 0]
        if nodes:
            self.attributes_of["node"].values.setdefault("label", {}).setdefault(nodes[-1].row, label)

    def _owners(self, key: dict[str, str]) -> list[Attributes]:
        """The attributes that a <key> adds to: the nodes', the edges', both or neither."""
        if "yfiles.type" in key:  # It holds an editor's drawing.
            return []
        return [owner for kind, owner in self.attributes_of.items() if key.get("for", "all") in (kind, "all")]
