"""The steps from an OpenStreetMap file to its two tables.

Each step keeps only numbers, and lets go of what the next ones do not need. Text is made last, in batches.
"""

import pyarrow as pa

from ado_duck.core.execution.memory import release_memory
from ado_duck.core.execution.spilling import spilled
from ado_duck.errors import AdoError
from ado_duck.maps.osm.file import MapFile
from ado_duck.maps.osm.nodes import read_nodes
from ado_duck.maps.osm.objects import read_objects
from ado_duck.maps.osm.segments import segments_of
from ado_duck.maps.osm.streets import cut_into_streets
from ado_duck.maps.osm.tables import make_tables
from ado_duck.maps.osm.waits import junction_waits
from ado_duck.maps.osm.workspace import Workspace

# The peak of a whole build, in bytes for each way that can be travelled and for each mention of a node by one.
_WAY_BYTES, _MENTION_BYTES = 1330, 230
_MARGIN = 1.3  # by which that may be too high


def tables_of_map(path: str, work: Workspace) -> tuple[pa.Table, pa.Table]:
    """Return the streets and the junctions of the map in a file."""
    file = MapFile(path, work)
    ways, mentions, marks = read_objects(file, work)
    if not len(mentions):
        raise _lacks(
            path, "the nodes of its ways" if len(ways.id) else "ways that this profile can travel on"
        )
    size = _WAY_BYTES * len(ways.id) + _MENTION_BYTES * len(mentions)
    work.check_room(size, f"An oracle of the map's {len(ways.id):,} ways needs about", _MARGIN)
    release_memory()

    nodes, mentions = read_nodes(file, mentions, marks, work)
    segments = segments_of(ways, mentions, nodes, work)
    if not len(segments.way):
        raise _lacks(path, "the nodes of its ways")
    del mentions
    streets, junctions = cut_into_streets(ways, nodes, marks, segments, work)
    location, segment_nodes = nodes.location, segments.nodes
    del nodes, segments
    release_memory()

    streets.delay[:] += junction_waits(streets, junctions, ways, work)
    street_rows, junction_rows = make_tables(streets, junctions, ways, location, segment_nodes, work)
    del streets, junctions, ways, location, segment_nodes
    street_rows = spilled(street_rows, work.job.memory)  # They are read once now, and stored only at the end.
    release_memory()  # Arrow's allocator frees only the pages of the thread that asks.
    return street_rows, junction_rows


def _lacks(path: str, lack: str) -> AdoError:
    return AdoError(f"{path}: It lacks {lack}. Check that it is a whole extract, and the right one.")
