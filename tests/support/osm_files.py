"""Small OpenStreetMap files. Node 12 lies in row 1 and column 2 of a grid of 100 m, on the equator."""

import math
from xml.sax.saxutils import quoteattr

STEP = math.degrees(100 / 6_371_008.8)


def _tags(text):
    pairs = (tag.split("=", 1) for tag in text.split("|") if tag)
    return "".join(f"<tag k={quoteattr(key)} v={quoteattr(value)}/>" for key, value in pairs)


def xml(ways, nodes=None, restrictions=(), missing=(), ways_first=False):
    """`ways` are (nodes, 'key=value|...'), numbered from 1. `restrictions` are (from, via, to, tags)."""
    points = [
        f'<node id="{node}" lon="{abs(node) % 10 * STEP:.7f}" lat="{abs(node) // 10 * STEP:.7f}">'
        f"{_tags((nodes or {}).get(node, ''))}</node>"
        for node in sorted({node for path, _ in ways for node in path} - set(missing), reverse=ways_first)
    ]
    lines = [
        f'<way id="{number}">' + "".join(f'<nd ref="{node}"/>' for node in path) + f"{_tags(tags)}</way>"
        for number, (path, tags) in enumerate(ways, 1)
    ]
    signs = [
        f'<relation id="{number}"><member type="way" ref="{origin}" role="from"/>'
        f'<member type="node" ref="{via}" role="via"/><member type="way" ref="{goal}" role="to"/>'
        f"{_tags('type=restriction|' + tags)}</relation>"
        for number, (origin, via, goal, tags) in enumerate(restrictions, 1)
    ]
    body = lines + points if ways_first else points + lines
    return "\n".join(['<?xml version="1.0"?>', '<osm version="0.6">', *body, *signs, "</osm>"])


def write(folder, *town, name="town.osm", **parts):
    (folder / name).write_text(xml(*town, **parts), encoding="utf-8")
    return str(folder / name)
