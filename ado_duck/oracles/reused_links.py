"""Take an oracle's links over for an input in which only weights and `along` have changed.

The result is what `links_of` would make, but no line is read, nothing is sorted, and the snapping index stays.
"""

from dataclasses import replace

import numpy as np

from ado_duck.core.arrays import Array
from ado_duck.core.execution.job import Job
from ado_duck.core.graphs.graph import Graph
from ado_duck.core.graphs.input_edges import Links, one_chunk
from ado_duck.inputs.tables.edge_attributes import LinkInput, links_of, weighed
from ado_duck.oracles.id_lookup import find_integers, new_slots
from ado_duck.oracles.info import link_tables
from ado_duck.oracles.loaded import Loaded
from ado_duck.snapping.segments import with_main_network


def reused_or_new_links(old: Loaded, graph: Graph, given: LinkInput, job: Job) -> Links:
    """The links of a graph: those of the old oracle with new weights if all else is the same, or else new ones."""
    job.report("comparing links", 0, 1)
    if not _has_same_columns(old, graph, given):
        return links_of(graph, given, job)
    numbers = old.numbers(one_chunk(graph.ids))
    directions = _directions(old.links, given) if _has_same_vertices(old, numbers, given.points) else None
    if directions is None:
        return links_of(graph, given, job)
    links = weighed(replace(old.links, earlier_numbers=numbers), given, directions)
    was_open, is_open = (one.columns("links", "weight")[0] < np.inf for one in (old.links, links))
    if links.has_coordinates and not np.array_equal(was_open, is_open):
        job.report("finding the main network", 0, 1)
        return with_main_network(links)
    return links


def _has_same_columns(old: Loaded, graph: Graph, given: LinkInput) -> bool:
    """Whether the oracle has links, and they were made of columns with the same roles and types."""
    found = {
        "id_type": graph.id_type,
        "edge_type": given.selected.edge_type,
        "along_column": given.selected.route_columns.along,
        "line_column": given.selected.route_columns.line,
        "has_coordinates": given.points is not None,
    }
    return bool(link_tables(old.info)) and found.items() <= old.info.items()


def _has_same_vertices(old: Loaded, numbers: Array, points: Array | None) -> bool:
    """Whether the vertices with these old numbers are all that there were, and lie where they did."""
    if len(numbers) != len(old.ids) or numbers.min(initial=0) < 0:
        return False
    if points is None:
        return True
    lons, lats = old.links.columns("positions", "lon", "lat")
    return np.array_equal(lons[numbers], points.real) and np.array_equal(lats[numbers], points.imag)


def _directions(links: Links, given: LinkInput) -> Array | None:
    """Each link's direction in `given`, or None unless the fingerprints of the two match one to one."""
    [stored] = links.columns("links", "fingerprint")
    if len(stored) != len(given.weights):
        return None
    fingerprints = given.fingerprints()
    # Rows mostly come in the same order as the last time, which is quicker to confirm than to find again.
    directions = links.lasting.get("directions")
    if directions is None or not np.array_equal(fingerprints[directions], stored):
        directions = links.lasting["directions"] = _matched(stored, fingerprints)
    return directions


def _matched(stored: Array, fingerprints: Array) -> Array | None:
    """The place of each stored fingerprint among equally many others, or None unless each of those is one's."""
    fingerprints.flags.writeable = False  # as the ids are that the kernel is compiled for
    slots, directions = new_slots(len(stored)), np.empty(len(stored), np.int32)
    find_integers(slots, fingerprints, True, directions)
    find_integers(slots, stored, False, directions)
    is_matched = np.zeros(len(stored) + 1, np.bool_)  # The last entry is for -1.
    is_matched[directions] = True
    return directions if is_matched[:-1].all() else None
