"""TNTP, of the traffic assignment problems: `<NAME> VALUE` lines, a header after `~`, then one-way links."""

import re

import numpy as np
import pyarrow.compute as pc

from ado_duck.inputs.direction import direction_of_arcs
from ado_duck.inputs.edge_file import EdgeFile
from ado_duck.inputs.formats import unsupported
from ado_duck.inputs.formats.counts import COUNT, check_exact_edge_count
from ado_duck.inputs.formats.graphs.numbered import edge_table, numbered_vertices, vertex_numbers
from ado_duck.inputs.formats.source import Source
from ado_duck.inputs.formats.text.headers import column_names
from ado_duck.inputs.formats.text.lines import Lines, first_true

_USUAL_NAMES = ["capacity", "length", "free_flow_time", "b", "power", "speed", "toll", "link_type"]
_HEADER = r"(?i)~?\s*(init|tail|from|start|source)"
_PHRASES = r"(?:init|term|from|to|tail|head) node|free flow time|speed limit|link type"


def read(source: Source) -> EdgeFile:
    """Read a TNTP network. Its columns get the header's names, or else the usual ones."""
    lines = Lines.of(source)
    is_metadata = lines.starting("<")
    metadata = "\n".join(lines.without(~is_metadata).texts.to_pylist()).upper()
    counts = {name: int(count) for name, count in re.findall(rf"<([A-Z ]+)>[ \t]*{COUNT}\b", metadata)}
    if lines.starting("Origin").any():
        raise unsupported.refusal(
            source, "a TNTP table of trips", "Give the network, whose name ends in _net.tntp."
        )

    lines = lines._replace(texts=pc.replace_substring_regex(lines.texts, r"\s*;.*", ""))
    lines = lines.without(is_metadata | lines.blank())
    top = first_true(lines.starting(*"0123456789"))
    above = lines.part(0, top).texts.to_pylist()
    lines = lines.part(len(above))
    lines = lines.without(lines.starting("~"))
    columns = lines.columns(max(len(lines.text(0).split()), 2) if lines.size else 2)
    if "NUMBER OF LINKS" in counts:
        check_exact_edge_count(source, counts["NUMBER OF LINKS"], lines.size)

    ends = [vertex_numbers(lines, column) for column in columns[:2]]
    headers = [text for text in above if re.match(_HEADER, text)]
    names = _attribute_names(source, headers[-1] if headers else None, len(columns)) if lines.size else []
    table = edge_table(source, ends, columns[2:]).rename_columns(column_names(["source", "target", *names]))
    _warn_of_zones(source, ends, counts.get("FIRST THRU NODE", 0))
    # Some networks keep the ids of their source, and only count them.
    count, vertices = counts.get("NUMBER OF NODES", 0), None
    if count and all(((end >= 1) & (end <= count)).all() for end in ends):
        vertices = numbered_vertices(lines, count, ends)
    return EdgeFile(table, vertices, direction_of_arcs(table))


def _warn_of_zones(source: Source, ends: list[np.ndarray], first_through_node: int) -> None:
    if first_through_node != 1 and any((end < first_through_node).any() for end in ends):
        source.warn(
            f"The vertices below <FIRST THRU NODE> {first_through_node} are zones, which a route may not "
            "pass through. Here it may, so distances can be too short. To prevent that, give the links "
            "that leave a zone a source id of their own, and build with directed."
        )


def _attribute_names(source: Source, header: str | None, width: int) -> list[str | None]:
    """The names of the columns after the ends. `Free Flow Time (min)` becomes `free_flow_time`."""
    if header is not None:
        text = re.sub(r"\(.*?\)|~", "", header.lower()).strip()
        spaced = re.sub(_PHRASES, lambda phrase: phrase[0].replace(" ", "_"), text)
        for cells in re.split(r"\s*\t\s*", text), re.split(r"\s{2,}|\t", text), spaced.split():
            if len(cells) == width:
                return ["_".join(cell.split()) for cell in cells[2:]]
        source.warn(
            f"The header does not name the {width} columns one by one, so they were taken in the usual order: "
            f"the ends, {', '.join(_USUAL_NAMES[: width - 2])}. If that is wrong, correct the header."
        )
    return [*_USUAL_NAMES, *[None] * width][: width - 2]
