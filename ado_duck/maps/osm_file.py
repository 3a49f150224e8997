"""Copy what a profile needs of an OpenStreetMap file into DuckDB.

libosmium filters the objects, gives the ways their coordinates and writes them as lines of text (OPL), which SQL
takes apart. So Python handles no node and no way.
"""

import itertools
import shutil
from pathlib import Path
from typing import Any

from ado_duck.core import sql
from ado_duck.core.execution.job import Job
from ado_duck.core.sql import Connection
from ado_duck.errors import AdoError, needing_extra
from ado_duck.inputs.formats.compression import DAMAGE, decompressed
from ado_duck.inputs.formats.osm import encoding_of
from ado_duck.maps.profiles import Profile

with needing_extra("osm", "osmium"):
    import osmium
    from osmium.filter import KeyFilter, TagFilter
    from osmium.osm import NODE, RELATION, WAY

_OPL_FORMAT = "opl,add_metadata=false,locations_on_ways=true"
_ONE_VERSION = "Give a plain extract, as `osmium time-filter` makes."


def load_objects(work: Connection, path: str, profile: Profile, scratch: Path, job: Job) -> None:
    """Make the tables of osm:objects in `work`, from the objects in the file that the profile needs."""
    file = _MapFile(path, scratch, job)
    index = osmium.index.create_map("flex_mem")
    locations = osmium.NodeLocationsForWays(index)
    locations.ignore_errors()  # Ways are cut off at an extract's edge.
    marked = KeyFilter("barrier", *(tag.partition("=")[0] for tag in profile["delay"]))
    tags: list[Any] = [tuple(tag.split("=", 1)) for tag in (*profile["speed"], *profile["permitted"])]
    tags += [("type", "restriction"), *(("type", f"restriction:{mode}") for mode in profile["mode"])]
    # It takes two passes, as Overpass puts the ways before their nodes.
    nodes = file.write_lines("nodes", NODE, locations, marked)
    others = file.write_lines("others", WAY | RELATION, locations, TagFilter(*tags))
    del locations, index
    work.execute(sql.render("osm:objects", nodes=nodes, others=others))

    if repeated := sql.rows(work, "SELECT kind || id FROM objects GROUP BY ALL HAVING count(*) > 1 LIMIT 1"):
        raise AdoError(f"{path}: It holds several versions of {repeated[0][0]}. {_ONE_VERSION}")
    # Nodes that were drawn in an editor have negative ids, which the index skips.
    if sql.value(work, "EXISTS (FROM points WHERE node < 0)"):
        work.execute(sql.render("osm:new_nodes", nodes=file.write_lines("all", NODE)))


class _MapFile:
    """An OpenStreetMap file that libosmium can read in several passes."""

    def __init__(self, path: str, scratch: Path, job: Job) -> None:
        self._path, self._scratch, self._job = path, scratch, job
        self._pool = osmium.io.ThreadPool(min(job.threads, 32))
        plain = self._unpacked()
        encoding = encoding_of(plain)
        if encoding is None:
            raise AdoError(
                f"{path}: It is named like OpenStreetMap data, but is not: it may be empty, a web page or a map "
                "tile. Download an .osm.pbf or .osm extract."
            )
        self._file = osmium.io.File(plain, encoding)

    def write_lines(self, name: str, kinds: Any, *handlers: Any) -> str:
        """Write the objects that pass the handlers to a file, and return its path as SQL."""
        target = str(self._scratch / f"{name}.opl")
        # libosmium keeps the interpreter's lock until an object comes out, so this filter lets a few out, at which
        # the job can be cancelled. It needs a name, because libosmium keeps no handler alive.
        heartbeat = KeyFilter("barrier", "bridge")
        try:
            with (
                osmium.io.Reader(self._file, kinds, self._pool) as reader,
                osmium.SimpleWriter(osmium.io.File(target, _OPL_FORMAT), thread_pool=self._pool) as writer,
            ):
                has_history = reader.header().has_multiple_object_versions
                for _ in itertools.islice(
                    osmium.OsmFileIterator(reader, *handlers, writer, heartbeat), 0, None, 1000
                ):
                    self._job.check()
        except AdoError:
            raise
        except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
            raise self._damaged(error) from None
        if has_history:
            raise AdoError(f"{self._path}: It holds the map's history. {_ONE_VERSION}")
        return sql.literal(target)

    def _unpacked(self) -> str:
        """The path of the file, or of a decompressed copy in the scratch folder."""
        try:
            file = open(self._path, "rb")  # noqa: SIM115
        except OSError as error:
            raise AdoError(
                f"{self._path}: {error.strerror}. Give the path of a readable, local file."
            ) from None
        try:
            with file, decompressed(self._path, file) as contents:
                if contents is file:
                    return self._path
                with open(self._scratch / "unpacked", "wb") as copy:
                    shutil.copyfileobj(contents, copy)
                return copy.name
        except DAMAGE as error:
            raise self._damaged(error) from None

    def _damaged(self, error: Exception) -> AdoError:
        return AdoError(
            f"{self._path}: Cannot read this OpenStreetMap file ({error}). "
            "It is cut off or damaged: download or copy it again."
        )
