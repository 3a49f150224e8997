"""Make the two tables, with a vertex of its own for each approach and exit that a turn restriction sets apart.

An *arc* is an open direction of a street. Its number is its row in the table of streets, and one less than its edge.
"""

import numpy as np
import pyarrow as pa

from ado_duck.core.arrays import Array
from ado_duck.maps.osm.lines import wkt_lines
from ado_duck.maps.osm.nodes import UNITS_IN_A_DEGREE
from ado_duck.maps.osm.objects import Ways
from ado_duck.maps.osm.streets import Junctions, Streets
from ado_duck.maps.osm.workspace import Workspace


def make_tables(
    streets: Streets, junctions: Junctions, ways: Ways, location: Array, segment_nodes: Array, work: Workspace
) -> tuple[pa.Table, pa.Table]:
    """Return the table of streets and that of junctions. `location` is as in Nodes."""
    arcs = np.flatnonzero(streets.kmh.T)  # twice the street, plus the direction
    sources, targets = _restricted_ends(arcs, streets, junctions, ways, work)
    names = ways.names.combine_chunks()
    parts = []
    for part in work.batches("writing the map's streets", len(arcs)):
        street, direction = np.divmod(arcs[part], 2)
        way = streets.way[street]
        numbers = {
            "edge": np.arange(part.start, part.stop) + 1,
            "source": sources[part],
            "target": targets[part],
            "metres": streets.metres[street].round(3),
            "kmh": streets.kmh[direction, street].round(6),
            "delay": streets.delay[direction, street],
            "way": ways.id[way],
        }
        rows = work.query("streets", arcs=pa.table(numbers))
        for name in names.column_names:
            rows = rows.append_column(name, names[name].take(way))
        first, stop = streets.bounds[street], streets.bounds[street + 1]
        parts.append(
            rows.append_column("line", wkt_lines(location, segment_nodes, first, stop, direction == 1))
        )
    parts.append(work.query("streets", arcs=work.query("passages")))
    return pa.concat_tables(parts, promote_options="default"), _junction_table(junctions, location, work)


def _restricted_ends(
    arcs: Array, streets: Streets, junctions: Junctions, ways: Ways, work: Workspace
) -> tuple[Array, Array]:
    """Run osm:restrictions, and return the ids of the vertices at which each arc then starts and ends."""
    way, sources, targets = (np.empty(len(arcs), np.int64) for _ in range(3))
    for part in work.batches("applying the map's turn restrictions", len(arcs)):
        street, direction = np.divmod(arcs[part], 2)
        way[part] = ways.id[streets.way[street]]
        sources[part], targets[part] = junctions.id[streets.ends[[direction, 1 - direction], street]]
    along_ways = {"arc": np.arange(len(arcs)), "way": way, "source": sources, "target": targets}
    across_divides = {
        "arc": len(arcs) + np.arange(junctions.divides.size),
        "source": junctions.divides.ravel(),
        "target": junctions.divides[::-1].ravel(),
    }
    work.run(
        "restrictions",
        street_arcs=pa.table(along_ways),
        crossings=pa.table(across_divides),
        spare=min(junctions.id[0], 0) - 1,
    )
    for ends, section in (sources, "departures"), (targets, "arrivals"):
        moved = work.query(section, count=len(arcs))
        ends[moved["arc"].to_numpy()] = moved["vertex"].to_numpy()
    return sources, targets


def _junction_table(junctions: Junctions, location: Array, work: Workspace) -> pa.Table:
    """Return id, lon and lat of the junctions, after those of the vertices that restrictions add."""
    added = work.query("added_vertices")
    nodes = junctions.node[np.searchsorted(junctions.id, added["junction"].to_numpy())]
    lon, lat = location.take(np.r_[nodes, junctions.node], axis=1) / UNITS_IN_A_DEGREE
    return pa.table({"id": np.r_[added["vertex"].to_numpy(), junctions.id], "lon": lon, "lat": lat})
