"""The shapes of edges, as compressed rows of points."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from ado_duck.core.arrays import Array, offsets_of, ranges
from ado_duck.core.graphs.input_edges import as_numpy, numbered_table, one_chunk


class Lines(NamedTuple):
    """Lines in degrees. The points of line i are those from offsets[i] up to offsets[i + 1]."""

    offsets: Array
    lons: Array
    lats: Array

    @classmethod
    def of(cls, table: pa.Table) -> "Lines":
        """Return the lines of the table `lines`, whose points are not copied."""
        lons, lats = one_chunk(table["lons"]), one_chunk(table["lats"])
        return cls(
            offsets_of(as_numpy(lons.value_lengths())), as_numpy(lons.flatten()), as_numpy(lats.flatten())
        )

    @property
    def line_count(self) -> int:
        """The number of lines."""
        return len(self.offsets) - 1

    def as_table(self) -> pa.Table:
        """Return the table `lines`, with the ends that say that no point snaps to any."""
        lons, lats = (pa.LargeListArray.from_arrays(self.offsets, part) for part in (self.lons, self.lats))
        none = np.full(self.line_count, -1, np.int32)
        return numbered_table(lons=lons, lats=lats, first_end=none, last_end=none)

    def points(self, places: Array | slice = slice(None)) -> Array:
        """Return all points or some, each as longitude + 1j * latitude."""
        return self.lons[places] + 1j * self.lats[places]

    def take(self, chosen: Array) -> "Lines":
        """Return a copy of some lines."""
        sizes = self.offsets[chosen + 1] - self.offsets[chosen]
        places = ranges(self.offsets[chosen], sizes)
        lons, lats = self.lons[places], self.lats[places]
        lons.flags.writeable = lats.flags.writeable = (
            False  # as those of a table, so that the same kernels serve
        )
        return Lines(offsets_of(sizes), lons, lats)
