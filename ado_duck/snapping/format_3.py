"""Convert the snapping index of format 3, whose segments held their own coordinates."""

import numpy as np
import pyarrow as pa

from ado_duck.core.execution.job import Job
from ado_duck.core.graphs.input_edges import Links, as_numpy
from ado_duck.core.graphs.lines import Lines
from ado_duck.snapping.pieces import Pieces, metres_passed
from ado_duck.snapping.segments import indexed

# The columns after `number` of those tables that have changed since.
OLD_COLUMNS = {
    "lines": ("lons", "lats"),
    "segments": ("ball", "line", "first_end", "last_end", "start", "stop", "x", "y", "z", "dx", "dy", "dz"),
    "balls": ("parent", "x", "y", "z", "radius"),
}


def with_converted_index(links: Links, segments: pa.Table) -> Links:
    """The links with the index that these old segments stand for.

    The segments keep their order. It settles ties, which must come out as in the oracle's stored macros.
    """
    lines, line = Lines.of(links.tables["lines"]), as_numpy(segments["line"])
    passed, firsts, lasts = metres_passed(lines), lines.offsets[line], lines.offsets[line + 1] - 1
    starts, stops = (as_numpy(segments[share]) * passed[lasts] for share in ("start", "stop"))
    middles = (starts + stops) / 2
    # Complex numbers sort by their real part, and then by the imaginary one.
    places = np.repeat(np.arange(lines.line_count), np.diff(lines.offsets)) + 1j * passed
    corners = np.clip(np.searchsorted(places, line + 1j * middles), firsts + 1, lasts) - 1
    parts = np.rint((passed[corners + 1] - passed[corners]) / (stops - starts))
    part = np.floor((middles - passed[corners]) / (stops - starts))
    with Job() as job:
        return indexed(links, Pieces(*np.array([line, corners - firsts, part, parts], np.int32)), job)
